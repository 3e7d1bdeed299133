//! One turn of the symbolic search, and how what it finds becomes answers and countermodels.
//!
//! If it does not settle the query, it hands over the answers that it has, and the rounds go on with the rest.

use std::collections::VecDeque;
use std::rc::Rc;

use super::attempt::Finding;
use super::evidence::Evidence;
use super::model::Model;
use super::obstacle::Ending;
use super::results::{Found, Results};
use super::schedule::{FIRST_WIDTH, STEPS_IF_OF_USE};
use super::settings::{AnswerForm, Engine};
use super::work::Work;
use crate::budget::Phase;
use crate::conditions::{Condition, Restriction, Test};
use crate::ground::Sighting;
use crate::program::{Context, Dialect, Stop};
use crate::regions::{Region, merged, over_all_terms};
use crate::symbolic::{Hindrance, Models, Proofs, Question, Solution, Values};
use crate::term::Term;

/// How many countermodels it hands over.
const COUNTERMODELS: usize = 3;
/// How many regions are looked at for the values to show.
const SAMPLES: usize = 20;

/// The answers that a turn has yet to hand over.
enum Pending {
    /// Each is a tuple of values, with conditions.
    Regions(VecDeque<(Term, Vec<Condition>)>),
    /// With how many more may be listed in this turn.
    Values(Values, usize),
}

pub(super) struct Turn {
    solution: Solution,
    proofs: Proofs,
    /// The union of its answers, as tuples of values.
    regions: Vec<Region>,
    pending: Pending,
}

impl Turn {
    pub fn new(cx: &mut Context, work: &mut Work) -> Result<Self, Stop> {
        cx.budget.enter(Phase::Instantiating);
        let (steps, width) = work.schedule.begin_turn(cx);
        let question = Question {
            atom: work.bench.query.atom,
            is_credulous: work.bench.is_credulous(),
            ends_at_model: work.bench.query.free == 0,
            sources: work.sources(cx)?.rules().to_vec(),
            overrides: Vec::new(),
            width,
        };
        let mut solution = Solution::new(cx, work.bench.graph.clone(), question);
        let has_ended = cx.budget.within(steps, || solution.search(cx)).transpose()?.is_some();
        tracing::debug!(width, steps, has_ended, is_complete = solution.is_complete(), hindrances = ?solution.hindrances(), "a symbolic turn");
        let may_widen =
            solution.hindrances().iter().any(|it| matches!(it, Hindrance::Recursion(_) | Hindrance::Choices(_)));
        work.schedule.is_spent = has_ended && !may_widen;
        work.schedule.is_stuck = solution.hindrances().iter().any(|it| matches!(it, Hindrance::Nonlinear(_)));
        if work.schedule.sighting != Sighting::None {
            work.notes.hindrance = solution.hindrances().first().copied();
        }
        let mut turn = Self {
            solution,
            proofs: Proofs::default(),
            regions: Vec::new(),
            pending: Pending::Regions(VecDeque::new()),
        };
        match turn.gather(cx, work, width) {
            Err(Stop::Effort) => turn.give_up(work, Hindrance::Size(None)),
            result => result?,
        }
        Ok(turn)
    }

    fn has_all_answers(&self) -> bool {
        self.solution.is_complete() || self.solution.is_false_elsewhere
    }

    /// Finds the answers, in the form that is asked for.
    fn gather(&mut self, cx: &mut Context, work: &Work, width: usize) -> Result<(), Stop> {
        let query = &work.bench.query;
        let solution = &self.solution;
        let is_credulous = work.bench.is_credulous();
        if solution.is_inconsistent || query.free == 0 {
            let holds = solution.is_complete() && solution.models.is_empty() != is_credulous;
            let values = cx.terms.arguments(query.atom).to_vec();
            let whole = (cx.terms.tuple(&values), Vec::new());
            self.pending = Pending::Regions((holds || solution.is_inconsistent).then_some(whole).into_iter().collect());
            return Ok(());
        }
        // The rounds are as good at a part of the answers, unless they have met a constraint.
        if !solution.is_complete() && work.schedule.sighting == Sighting::None {
            self.solution.is_false_elsewhere = false;
            return Ok(());
        }
        let mut regions: Vec<_> = if is_credulous {
            solution.models.iter().flat_map(|models| &models.regions).cloned().collect()
        } else {
            solution.refuted().cloned().collect()
        };
        // The first values of an endless list would only look like an interval.
        let is_merged = |region: &mut Region| {
            let is_wanted = self.has_all_answers() && work.schedule.sighting != Sighting::None;
            is_wanted || !cx.terms.is_ground(region.pattern)
        };
        let general: Vec<_> = regions.extract_if(.., is_merged).collect();
        self.regions = merged(cx, &general)?;
        let is_listed = work.bench.settings.form == AnswerForm::Values;
        let mut answers = over_all_terms(cx, &self.regions)?;
        // A comparison of terms is for ASP, and for the last turn, which need not tell a later one what it has given.
        let may_compare =
            query.dialect == Dialect::Asp && !is_listed && (self.has_all_answers() || work.schedule.is_spent);
        if !may_compare && answers.iter().any(|answer| answer.1.iter().any(compares_terms)) {
            answers = self.regions.iter().map(|region| (region.pattern, region.conditions.clone())).collect();
        }
        answers.extend(regions.iter().map(|region| (region.pattern, Vec::new())));
        self.regions.append(&mut regions);
        let has_conditions = answers.iter().flat_map(|answer| &answer.1).any(|it| it.exception(cx).is_none());
        self.pending = if is_listed && has_conditions {
            Pending::Values(Values::new(cx, &self.regions)?, if self.has_all_answers() { usize::MAX } else { width })
        } else {
            Pending::Regions(answers.into())
        };
        Ok(())
    }

    /// Leaves the query to the rounds, for good.
    fn give_up(&mut self, work: &mut Work, hindrance: Hindrance) {
        work.schedule.is_spent = true;
        work.notes.hindrance = Some(hindrance);
        self.solution.withdraw();
        self.regions.clear();
        self.pending = Pending::Regions(VecDeque::new());
    }

    /// The next answer. Without one the turn is over, and the results have what else it has found.
    pub fn next(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        match self.next_answer(cx, work, results) {
            Ok(None) => {}
            Err(Stop::Effort) => self.give_up(work, Hindrance::Size(None)),
            found => return found,
        }
        if results.ending.is_none() {
            self.finish(cx, work, results)?;
        }
        work.schedule.ended = cx.budget.steps();
        Ok(None)
    }

    fn next_answer(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        loop {
            let next = match &mut self.pending {
                Pending::Regions(answers) => answers.pop_front(),
                Pending::Values(_, 0) => None,
                Pending::Values(values, left) => {
                    *left -= 1;
                    values.next(cx)?.map(|region| (region.pattern, region.conditions))
                }
            };
            let Some((values, conditions)) = next else { return Ok(None) };
            let atom = at_values(cx, work.bench.query.atom, values);
            let region = Region::of_numbers(cx, values, &conditions)?;
            let atoms = region.over(at_values(cx, work.bench.query.atom, region.pattern));
            let is_all_numbers = !conditions.iter().any(compares_terms);
            if !self.solution.is_inconsistent && is_all_numbers && results.has_given(cx, &atoms)? {
                continue;
            }
            if results.has_enough_answers() && !self.solution.is_inconsistent {
                results.ending = Some(Ending::EnoughAnswers);
                return Ok(None);
            }
            let found = self.found(cx, work, atom, &conditions, &region)?;
            if self.solution.is_inconsistent {
                let finding = Finding::Inconsistent { case: found.pattern, evidence: found.evidence };
                return Ok(results
                    .take_ground(cx, work, finding)?
                    .map(|vacuous| Found { account: found.account, ..vacuous }));
            }
            results.count_symbolic(cx, atoms);
            if self.is_exhausted() && self.solution.is_complete() {
                self.finish(cx, work, results)?;
            }
            return Ok(Some(found));
        }
    }

    fn is_exhausted(&self) -> bool {
        match &self.pending {
            Pending::Regions(answers) => answers.is_empty(),
            Pending::Values(values, _) => values.is_empty(),
        }
    }

    /// An answer, with all that is to come with it.
    fn found(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        atom: Term,
        conditions: &[Condition],
        region: &Region,
    ) -> Result<Found, Stop> {
        let settings = work.bench.settings;
        let (pattern, restriction) = Restriction::new(cx, atom, conditions);
        let mut found =
            Found { restriction, engine: Some(credited(settings.engine)), ..Found::new(pattern, Vec::new()) };
        let sample = region.sample(cx)?;
        if work.bench.is_credulous() {
            let models =
                self.solution.models.iter().find(|models| models.regions.iter().any(|it| it.contains(cx, sample)));
            found.model = models.map(|models| model(cx, work, models, sample)).transpose()?;
            return Ok(found);
        }
        if settings.proof {
            cx.budget.enter(Phase::Deriving);
            let witness = at_values(cx, work.bench.query.atom, sample);
            let lines = self.proofs.of_answer(cx, &self.solution, atom, conditions, witness)?;
            found.evidence.push(Evidence::unchecked(pattern, lines));
        }
        if settings.argument {
            found.account = Some(self.solution.account_of_refutation(cx, region)?);
        }
        Ok(found)
    }

    fn finish(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<(), Stop> {
        let solution = &self.solution;
        let query = work.bench.query.clone();
        if let Some(models) = solution.models.first() {
            let extension = Rc::new(work.sources(cx)?.extension_of(models));
            work.consistency.get_or_insert(extension);
        }
        if !self.is_exhausted() {
            return Ok(());
        }
        for region in &self.regions {
            results.add_given(region.over(at_values(cx, query.atom, region.pattern)));
        }
        if !solution.is_complete() {
            results.has_all_answers |= solution.is_false_elsewhere && query.free > 0;
            return Ok(());
        }
        results.ending = Some(Ending::Complete);
        work.notes.is_settled_symbolically = true;
        if results.answer_count > 0 || work.bench.is_credulous() {
            return Ok(());
        }
        results.countermodels.clear();
        let is_false_in_all = solution.is_false_elsewhere && solution.refuted().next().is_none();
        work.notes.false_in_all = is_false_in_all.then_some(true);
        // With free variables, a query that is false in all models has no instance to show one for.
        for models in solution.models.iter().take(if is_false_in_all && query.free > 0 { 0 } else { COUNTERMODELS }) {
            let sample = plainest_sample(cx, &models.regions)?;
            results.countermodels.push(model(cx, work, models, sample)?);
        }
        if let Some(models) = solution.models.first().filter(|_| work.bench.settings.why_not) {
            work.notes.why_not.clear();
            work.notes.account = Some(solution.account_of_models(cx, models)?);
        }
        Ok(())
    }
}

/// The atom with the items of a tuple for its variables.
fn at_values(cx: &mut Context, atom: Term, tuple: Term) -> Term {
    let values = cx.terms.arguments(tuple).to_vec();
    cx.terms.instantiate(atom, &values)
}

fn compares_terms(condition: &Condition) -> bool {
    matches!(condition, Condition::Is(Test::BuiltIn(_)))
}

/// The symbolic search counts as a part of the engine that has been chosen, and under `auto` as one of modules.
pub(super) fn credited(chosen: Engine) -> Engine {
    if chosen == Engine::Resolution { Engine::Resolution } else { Engine::Modules }
}

/// The model for a tuple of values of the query's variables.
fn model(cx: &mut Context, work: &mut Work, models: &Models, values: Term) -> Result<Model, Stop> {
    let case = at_values(cx, work.bench.query.atom, values);
    let mut atoms = models.atoms_at(cx, values)?;
    // A model that is completed for display must keep the value of the query.
    atoms.push((case, work.bench.is_credulous()));
    let with_truth = |truth: bool| atoms.iter().filter(|atom| atom.1 == truth).map(|atom| atom.0).collect();
    let extension = Rc::new(work.sources(cx)?.extension_of(models));
    Ok(Model {
        case,
        true_atoms: with_truth(true),
        false_atoms: with_truth(false),
        is_whole: false,
        timeline: None,
        extension,
    })
}

/// After a proved `exists`: values for its variables at which its formula holds in every stable model.
pub(super) fn definite_witness(cx: &mut Context, work: &mut Work, atom: Term) -> Result<Term, Stop> {
    let sources = work.sources(cx)?.rules().to_vec();
    let question = Question {
        atom,
        is_credulous: false,
        ends_at_model: false,
        sources,
        overrides: Vec::new(),
        width: FIRST_WIDTH,
    };
    let mut solution = Solution::new(cx, work.bench.graph.clone(), question);
    cx.budget.within(STEPS_IF_OF_USE, || solution.search(cx)).transpose()?;
    let sample = plainest_sample(cx, solution.refuted())?;
    Ok(at_values(cx, atom, sample))
}

/// The lightest among the samples of the first regions, with numbers before other terms.
fn plainest_sample<'a>(cx: &mut Context, regions: impl IntoIterator<Item = &'a Region>) -> Result<Term, Stop> {
    let samples = regions.into_iter().take(SAMPLES).map(|region| region.sample(cx)).collect::<Result<Vec<_>, _>>()?;
    let others = |sample: Term| cx.terms.arguments(sample).iter().filter(|&&value| !cx.terms.is_number(value)).count();
    samples.into_iter().min_by_key(|&sample| (others(sample), cx.terms.weight(sample))).ok_or(Stop::Effort)
}
