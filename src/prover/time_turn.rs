//! One turn of the search over time. On a regular program it settles the query. Otherwise the rounds go on.
//!
//! A query with free variables is cut into candidates. One that has a time is first divided into the times at which it
//! holds and the others. Its answers are then progressions, or else their values, the earliest first.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::attempt::Finding;
use super::obstacle::Ending;
use super::over_time::{OverTime, evidence, model, noting};
use super::results::{Found, Results};
use super::settings::{AnswerForm, Engine};
use super::work::Work;
use crate::conditions::{Condition, Restriction};
use crate::program::{Context, Stop};
use crate::regions::Region;
use crate::regular::{Candidate, Clocked, Question, Target};
use crate::term::{Numbers, Progression, Range, Term};
use crate::time::{Brevity, Decision, Times, Wants, decide, divide, happens_somewhere, prove_throughout};

/// What is still to be done. In a pattern with a time, that is variable 0.
enum Task {
    Start,
    Case(Term),
    Divide(Term),
    /// It holds at all these times.
    Throughout(Term, Progression),
    /// Its time ranges over terms that are no moments.
    Outside(Term, Range),
    /// In a tree: this situation, and then those below it.
    Situation(Term, Term),
}

/// The times of a pattern whose values are being listed.
struct Listed {
    pattern: Term,
    times: Times,
    /// 1, or -1 for the integers before time, which are listed downward by their negations.
    sign: i128,
}

pub(super) struct TimeTurn {
    over_time: OverTime,
    tasks: VecDeque<Task>,
    patterns: FxHashSet<Term>,
    listed: Vec<Listed>,
    /// The next time of each of them.
    next: BinaryHeap<Reverse<(i128, usize)>>,
    /// An instance to show a countermodel for, if there is no answer and no other.
    sample: Option<Term>,
    is_complete: bool,
    /// The steps that are left for situations.
    to_list: usize,
}

impl TimeTurn {
    /// `None` if the program is not regular, or needs more steps than it has to see that.
    pub fn new(cx: &mut Context, work: &mut Work, clocked: &Clocked) -> Result<Option<Self>, Stop> {
        let effort = work.time.begin_turn(cx);
        let budget = cx.budget.clone();
        let mut over_time = match budget.within(effort.to_survey, || OverTime::new(cx, work, clocked, effort.atoms)) {
            Some(Ok(over_time)) => over_time,
            None | Some(Err(Stop::Effort)) => return Ok(None),
            Some(Err(stop)) => return Err(stop),
        };
        over_time.last_step = cx.budget.steps().saturating_add(effort.to_search);
        Ok(Some(Self {
            over_time,
            tasks: VecDeque::from([Task::Start]),
            patterns: FxHashSet::default(),
            listed: Vec::new(),
            next: BinaryHeap::new(),
            sample: None,
            is_complete: true,
            to_list: effort.to_list,
        }))
    }

    /// The next answer. Without one the turn is over, and the results have what else it has found.
    pub fn next(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        let budget = cx.budget.clone();
        while results.ending.is_none() {
            let steps = self.over_time.last_step.saturating_sub(budget.steps());
            // An answer must not be lost to the end of the turn, so it is put aside as soon as there is one.
            let mut result = Ok(None);
            let has_ended = budget.within(steps, || result = self.advance(cx, work, results)).is_some();
            match result {
                Ok(Some(found)) => return Ok(Some(Found { engine: Some(Engine::Modules), ..found })),
                Ok(None) if self.over_time.last_step > budget.steps() => {}
                Err(stop) if has_ended && stop != Stop::Effort => return Err(stop),
                _ => break,
            }
        }
        Ok(None)
    }

    fn advance(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        match self.tasks.pop_front() {
            Some(Task::Start) => self.start(cx, work, results),
            Some(Task::Case(pattern)) => self.case(cx, work, results, pattern),
            Some(Task::Divide(pattern)) => self.divide(cx, work, pattern).map(|()| None),
            Some(Task::Throughout(pattern, times)) => self.throughout(cx, work, results, pattern, times),
            Some(Task::Outside(pattern, range)) => self.outside(cx, work, results, pattern, range),
            Some(Task::Situation(pattern, situation)) => {
                let children = self.over_time.regular.successors(cx.terms, Some(situation));
                self.tasks.extend(children.into_iter().map(|child| Task::Situation(pattern, child)));
                let instance = cx.terms.instantiate(pattern, &[situation]);
                let start = cx.budget.steps();
                let found = self.case(cx, work, results, instance)?;
                self.to_list = self.to_list.saturating_sub(1 + cx.budget.steps() - start);
                if found.is_none() && self.to_list == 0 { Err(Stop::Effort) } else { Ok(found) }
            }
            None => match self.next.pop() {
                Some(Reverse((time, number))) => self.value(cx, work, results, number, time),
                None => self.finish(cx, work, results),
            },
        }
    }

    /// An inconsistent program has its one answer, so with free variables that is looked at first.
    fn start(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        let atom = work.bench.query.atom;
        if work.bench.query.free == 0 {
            self.tasks.push_back(Task::Case(atom));
            return Ok(None);
        }
        let candidates = noting(work, self.over_time.regular.with(cx, |cx, regular| regular.candidates(cx)))?;
        self.tasks.extend(candidates.into_iter().map(|candidate| match candidate {
            Candidate::Timeless(pattern) => Task::Case(pattern),
            Candidate::Timed(pattern) => Task::Divide(pattern),
        }));
        if work.consistency.is_some() {
            return Ok(None);
        }
        let everything = work.bench.freeze(cx.terms, atom);
        match self.ask(cx, work, &Question::default(), everything)? {
            Decision::Model(history, _) => {
                work.consistency = Some(model(*history, everything, &self.over_time.regular).extension);
                Ok(None)
            }
            Decision::Refuted(induction) | Decision::Inconsistent(induction) => Ok(results.take_ground(
                cx,
                work,
                Finding::Inconsistent { case: everything, evidence: evidence(everything, induction) },
            )?),
        }
    }

    fn ask(&mut self, cx: &mut Context, work: &mut Work, question: &Question, case: Term) -> Result<Decision, Stop> {
        let wants = Wants { vacuity: None, brevity: Brevity::Any, ..OverTime::wants(cx, work)? };
        let decided = self.over_time.regular.with(cx, |cx, regular| decide(cx, regular, question, case, wants));
        Ok(noting(work, decided)?.0)
    }

    fn case(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        results: &mut Results,
        pattern: Term,
    ) -> Result<Option<Found>, Stop> {
        let query = work.bench.query.clone();
        let is_known = cx.terms.is_ground(pattern) && results.agenda.is_closed(pattern)
            || results.close_if_covered(cx, pattern)?;
        if is_known && query.free > 0 {
            return Ok(None);
        }
        let mut decided = self.over_time.decide(cx, work, pattern)?;
        let exceptions = decided.case.exceptions.iter().filter(|&&exception| self.patterns.insert(exception));
        self.tasks.extend(exceptions.map(|&exception| Task::Case(exception)));
        work.notes.is_settled_over_time = query.free == 0;
        if query.is_universal()
            && let Some(Finding::Holds { evidence, .. }) = &mut decided.finding
        {
            return Ok(Some(results.take_universal(cx, work, std::mem::take(evidence))));
        }
        Ok(results.take(cx, work, decided)?)
    }

    fn divide(&mut self, cx: &mut Context, work: &mut Work, pattern: Term) -> Result<(), Stop> {
        let is_credulous = work.bench.is_credulous();
        let regular = &mut self.over_time.regular;
        let (is_only_at_moments, division) = noting(
            work,
            regular.with(cx, |cx, regular| {
                Ok((regular.holds_only_at_moments(cx, pattern), divide(cx, regular, pattern, is_credulous)?))
            }),
        )?;
        let first_moments = regular.successors(cx.terms, None);
        self.sample.get_or_insert(cx.terms.instantiate(pattern, &first_moments));
        self.is_complete &= is_only_at_moments || regular.has_integer_time() && cx.terms.numbers == Numbers::Integers;
        let Some(division) = division else {
            if self.may_hold_in_tree(cx, work, pattern)? {
                self.tasks.extend(first_moments.into_iter().map(|root| Task::Situation(pattern, root)));
            }
            return Ok(());
        };
        let mut times = division.without_model;
        if is_credulous {
            times = Times::starting(division.first).without(&times, cx.budget)?.merged(cx.budget)?;
        }
        if regular.has_integer_time() && work.bench.settings.form == AnswerForm::Constraints {
            self.tasks.extend(times.0.into_iter().map(|times| Task::Throughout(pattern, times)));
        } else {
            self.list(Listed { pattern, times, sign: 1 }, division.first);
        }
        if !is_only_at_moments && self.over_time.regular.has_integer_time() {
            let earlier = Progression::new(None, Some(division.first - 1), 1, 0).map(Range::Integers);
            let others = (!cx.program.universe.has_only_numbers()).then_some(Range::NonNumbers);
            self.tasks.extend(earlier.into_iter().chain(others).map(|range| Task::Outside(pattern, range)));
        }
        Ok(())
    }

    /// False where one model, or the lack of one, shows that there is no answer in any situation.
    fn may_hold_in_tree(&mut self, cx: &mut Context, work: &mut Work, pattern: Term) -> Result<bool, Stop> {
        let wants = Wants { proof: false, invariant: false, vacuity: None, ..OverTime::wants(cx, work)? };
        let is_credulous = work.bench.is_credulous();
        let may_hold = self.over_time.regular.with(cx, |cx, regular| {
            if is_credulous {
                return happens_somewhere(cx, regular, pattern);
            }
            let question = Question { nowhere: Some(pattern), ..Question::default() };
            Ok(!matches!(decide(cx, regular, &question, pattern, wants)?.0, Decision::Model(..)))
        });
        Ok(may_hold?.unwrap_or(true))
    }

    fn list(&mut self, listed: Listed, first: i128) {
        self.next.extend(listed.times.next_from(first).map(|time| Reverse((time, self.listed.len()))));
        self.listed.push(listed);
    }

    fn value(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        results: &mut Results,
        number: usize,
        time: i128,
    ) -> Result<Option<Found>, Stop> {
        let Listed { pattern, ref times, sign } = self.listed[number];
        self.next.extend(times.next_from(time + 1).map(|time| Reverse((time, number))));
        cx.budget.spend(8)?;
        let moment = self.over_time.regular.moment_at(cx.terms, sign * time).ok_or(Stop::Effort)?;
        let case = cx.terms.instantiate(pattern, &[moment]);
        if work.bench.settings.wants_evidence() || work.bench.is_credulous() {
            return self.case(cx, work, results, case);
        }
        if results.agenda.is_closed(case) || results.close_if_covered(cx, case)? {
            return Ok(None);
        }
        Ok(results.take_ground(cx, work, Finding::Holds { case, evidence: Vec::new() })?)
    }

    fn throughout(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        results: &mut Results,
        pattern: Term,
        times: Progression,
    ) -> Result<Option<Found>, Stop> {
        let first =
            times.first.and_then(|first| self.over_time.regular.moment_at(cx.terms, first)).ok_or(Stop::Effort)?;
        let first = cx.terms.instantiate(pattern, &[first]);
        if times.as_only().is_some() {
            return self.case(cx, work, results, first);
        }
        let mut found = Found::new(pattern, Vec::new());
        if work.bench.is_credulous() {
            let Some(Finding::Fails(model)) = self.over_time.decide(cx, work, first)?.finding else {
                return Err(Stop::Effort);
            };
            found.model = Some(model);
        } else {
            let wants = OverTime::wants(cx, work)?;
            let induction =
                self.over_time.regular.with(cx, |cx, regular| prove_throughout(cx, regular, pattern, times, wants));
            found.evidence = evidence(pattern, noting(work, induction)?);
        }
        answer_in_range(cx, results, found, &Range::Integers(times))
    }

    /// The query does not depend on which term of the range it is, or else the program counts as irregular.
    fn outside(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        results: &mut Results,
        pattern: Term,
        range: Range,
    ) -> Result<Option<Found>, Stop> {
        let is_credulous = work.bench.is_credulous();
        let target = Target { atom: pattern, truth: is_credulous, outside: Some(range.clone()) };
        let mut found = Found::new(pattern, Vec::new());
        match self.ask(cx, work, &Question { target: Some(target), ..Question::default() }, pattern) {
            Ok(Decision::Model(history, _)) if is_credulous => {
                found.model = Some(model(*history, pattern, &self.over_time.regular))
            }
            Ok(Decision::Refuted(induction)) if !is_credulous => found.evidence = evidence(pattern, induction),
            Ok(_) => return Ok(None),
            Err(Stop::Effort) => {
                self.is_complete = false;
                return Ok(None);
            }
            Err(stop) => return Err(stop),
        }
        match (work.bench.settings.form, &range) {
            (AnswerForm::Constraints, _) => return answer_in_range(cx, results, found, &range),
            (_, Range::Integers(Progression { last: Some(last), .. })) => {
                self.list(Listed { pattern, times: Times::starting(-last), sign: -1 }, -last);
            }
            _ => self.is_complete = false,
        }
        Ok(None)
    }

    fn finish(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        let lacks_countermodel =
            results.answer_count == 0 && results.countermodels.is_empty() && !work.bench.is_credulous();
        if let Some(sample) = self.sample.take().filter(|_| lacks_countermodel) {
            let decided = self.over_time.decide(cx, work, sample)?;
            return Ok(results.take(cx, work, decided)?);
        }
        if work.bench.query.free > 0 {
            work.notes.false_in_all = None;
        }
        work.notes.is_settled_over_time = self.is_complete;
        work.time.is_spent = true;
        results.ending = self.is_complete.then_some(Ending::Complete);
        if self.is_complete { Ok(None) } else { Err(Stop::Effort) }
    }
}

/// Gives an answer the conditions that put its one variable in the range, unless earlier answers have all of it.
fn answer_in_range(
    cx: &mut Context,
    results: &mut Results,
    mut found: Found,
    range: &Range,
) -> Result<Option<Found>, Stop> {
    let conditions = Condition::of_range(cx.terms, Term::variable(0), range).ok_or(Stop::Effort)?;
    let region = Region::of_numbers(cx, found.pattern, &conditions)?;
    if results.has_given(cx, &region)? {
        return Ok(None);
    }
    if results.has_enough_answers() {
        results.ending = Some(Ending::EnoughAnswers);
        return Ok(None);
    }
    (found.pattern, found.restriction) = Restriction::new(cx, found.pattern, &conditions);
    found.evidence.iter_mut().for_each(|evidence| evidence.case = found.pattern);
    results.count_symbolic(cx, region);
    Ok(Some(found))
}
