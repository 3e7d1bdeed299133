//! From a program and a query to their systems, or to the rule that is in the way.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::assemble::{Assembler, Plan, Question};
use super::calendar::{Calendar, Marks};
use super::clocked::Clocked;
use super::draft::Site;
use super::grounder::{Grounder, StaticsAlone};
use super::guess::Guess;
use super::irregular::{Irregular, Irregularity};
use super::layout::{Layout, Part, Scope};
use super::moments::{size, widen, without_moments};
use super::preamble::preamble;
use super::safety::{clock_events, first_unsafe_rule, unsafe_denials};
use super::statics::Statics;
use super::survey::{Findings, Survey};
use super::system::System;
use crate::budget::Budget;
use crate::ground::Recording;
use crate::program::{Clocks, Context, Program, Query, RuleId, Stop};
use crate::proof::Line;
use crate::term::{Functor, Range, Term, Terms};

/// How often a calendar is refined for one question.
const REFINEMENTS: usize = 60;

/// Some instances of a query with free variables. They have all that can be true.
#[derive(Clone, Copy)]
pub(crate) enum Candidate {
    /// Variable 0 is a time, and the only variable.
    Timed(Term),
    Timeless(Term),
}

/// A program that has been restated and surveyed.
pub(crate) struct Regular {
    query: Rc<Query>,
    scope: Scope,
    grounder: Grounder,
    survey: Survey,
    marks: Marks,
    static_sources: Vec<RuleId>,
    unsafe_rules: Vec<RuleId>,
}

impl Regular {
    /// Tries each guess. There may be `most` atoms beside the clock.
    pub fn new(
        cx: &mut Context,
        clocked: &Clocked,
        recording: Recording,
        most: usize,
    ) -> Result<Result<Self, Irregularity>, Stop> {
        let mut first_obstacle = None;
        for guess in &clocked.guesses {
            match Self::by_guess(cx, clocked, guess, recording, most)? {
                Ok(regular) => return Ok(Ok(regular)),
                Err(irregularity) => first_obstacle = first_obstacle.or(Some(irregularity)),
            }
        }
        first_obstacle.map(Err).ok_or(Stop::Effort)
    }

    fn by_guess(
        cx: &mut Context,
        clocked: &Clocked,
        guess: &Guess,
        recording: Recording,
        most: usize,
    ) -> Result<Result<Self, Irregularity>, Stop> {
        let mut layout = Layout::new(cx, guess.clone(), clocked.formulas.clone(), clocked.rules.clone())?;
        let mut statics = Statics::new(clocked.graph.clone(), recording, most / 16);
        let (clocks, unsafe_rules) = match lay_out(cx.terms, cx.budget, &clocked.query, &mut layout, &mut statics) {
            Ok(laid_out) => laid_out,
            Err(stop) => return Irregularity::of(&layout.program, stop).map(Err),
        };
        let is_static = |&id: &RuleId| {
            cx.program.rule(id).heads.first().is_some_and(|&head| layout.part(cx.terms.predicate(head)) == Part::Static)
        };
        let static_sources = clocked.sources.iter().copied().filter(is_static).collect();
        let layout = Rc::new(layout);
        let cx = &mut Context::new(cx.terms, &layout.program, cx.budget);
        let mut grounder = Grounder::new(layout.clone(), clocks, statics);
        let regular = Survey::new(cx, &mut grounder, most).and_then(|survey| {
            let (query, scope) = (clocked.query.clone(), clocked.scope);
            let mut regular =
                Self { query, scope, grounder, survey, marks: Marks::default(), static_sources, unsafe_rules };
            regular.settle(cx).map(|()| regular)
        });
        regular.map(Ok).or_else(|stop| Irregularity::of(&layout.program, stop).map(Err))
    }

    /// Does some work on the restated program. A fault in that is an irregularity.
    pub fn with<T>(
        &mut self,
        cx: &mut Context,
        work: impl FnOnce(&mut Context, &mut Self) -> Result<T, Stop>,
    ) -> Result<Result<T, Irregularity>, Stop> {
        let layout = self.grounder.layout.clone();
        let result = work(&mut Context::new(cx.terms, &layout.program, cx.budget), self);
        result.map(Ok).or_else(|stop| Irregularity::of(&layout.program, stop).map(Err))
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    /// For a query about all values: the atom that is true where it fails, and the rule `#query :- not #counter`.
    pub fn counter(&self) -> Option<(Term, RuleId)> {
        self.grounder.layout.counter
    }

    /// The user's predicates that have a clock, each with its place.
    pub fn clocks(&self) -> Vec<(Functor, usize)> {
        self.grounder.layout.guess.places.iter().map(|(&predicate, &place)| (predicate, place)).collect()
    }

    pub fn has_integer_time(&self) -> bool {
        self.grounder.layout.guess.holes.is_empty()
    }

    pub fn is_tree(&self) -> bool {
        matches!(&self.grounder.clocks.moments, Range::Lineage(it) if it.roots.len() > 1 || it.successors.len() > 1)
    }

    /// The moments after one of a lineage, or else the first ones.
    pub fn successors(&self, terms: &mut Terms, moment: Option<Term>) -> Vec<Term> {
        match (&self.grounder.clocks.moments, moment) {
            (Range::Lineage(lineage), Some(moment)) => lineage.children(terms, moment),
            (Range::Lineage(lineage), None) => lineage.roots.clone(),
            (moments, _) => Vec::from_iter(self.moment_at(terms, size(moments))),
        }
    }

    /// On a line: the term for a time.
    pub fn moment_at(&self, terms: &mut Terms, time: i128) -> Option<Term> {
        let Range::Lineage(lineage) = &self.grounder.clocks.moments else {
            return Some(terms.integer(time.try_into().ok()?));
        };
        Some((0..time).fold(lineage.roots[0], |moment, _| terms.instantiate(lineage.successors[0], &[moment])))
    }

    /// Whether the scope has all the rules of the program that is read here.
    pub fn has_all_rules(&self, program: &Program) -> bool {
        let rules = &self.grounder.layout.rules;
        rules.iter().filter(|&&id| id < self.query.rule).count() == program.own_rules().count()
    }

    /// Surveys the rules until the store, the moments and their classes no longer change.
    fn settle(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let rule = self.survey.listed.first().copied().unwrap_or(self.query.rule);
        let mut surveyed = None;
        for _ in 0..REFINEMENTS {
            self.find_successors(cx)?;
            let basis = (size(&self.grounder.clocks.moments), self.marks.clone());
            if let Some((_, trouble)) = surveyed.take_if(|(earlier, _)| *earlier == basis) {
                let stands_still =
                    matches!(&self.grounder.clocks.moments, Range::Lineage(it) if it.successors.is_empty());
                return Option::or(trouble, stands_still.then(|| Irregular::NoMoment.at(rule))).map_or(Ok(()), Err);
            }
            let calendar = Calendar::new(cx.terms, &self.grounder.clocks.moments, &self.marks)
                .ok_or(Irregular::TooMany.at(rule))?;
            let mut findings = Findings::new(self.marks.clone());
            self.survey.run(cx, &mut self.grounder, &calendar, &mut findings)?;
            if let Some(rule) = findings.hopeless {
                return Err(Irregular::Undecided.at(rule));
            }
            self.marks = findings.marks;
            surveyed = Some((basis, findings.trouble));
        }
        Err(Irregular::TooMany.at(rule))
    }

    /// In a lineage, the actions can depend on what is possible.
    fn find_successors(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let layout = self.grounder.layout.clone();
        if layout.guess.holes.is_empty() {
            return Ok(());
        }
        self.grounder.forget();
        let mut clocks = Clocks { places: layout.guess.places.clone(), ..self.grounder.clocks.clone() };
        self.grounder.clocks = clocks.clone();
        widen(cx, &mut clocks, &layout.guess, &self.survey.listed, &mut self.grounder)?;
        self.unsafe_rules = clock_events(cx, &layout, &mut clocks, &mut self.grounder)?;
        self.unsafe_rules.extend(unsafe_denials(cx, &layout, &mut clocks, &mut self.grounder)?);
        self.grounder.clocks = clocks;
        Ok(())
    }

    /// The system for a question.
    pub fn system(&mut self, cx: &mut Context, question: &Question) -> Result<System, Stop> {
        let mut marks = self.marks.clone();
        let mut lags = FxHashMap::default();
        let mut near_misses = Vec::new();
        let mut last_trouble = None;
        for _ in 0..REFINEMENTS {
            let too_many = last_trouble.take().unwrap_or(Irregular::TooMany.at(self.query.rule));
            let calendar = Calendar::new(cx.terms, &self.grounder.clocks.moments, &marks).ok_or(too_many)?;
            self.grounder.forget();
            self.find_successors(cx)?;
            let stock = self.grounder.store.len();
            let mut findings = Findings::new(marks.clone());
            let mut site = Site::new(&mut self.grounder, &calendar, &mut findings, lags.clone());
            let plan = Plan {
                survey: &self.survey,
                scope: self.scope,
                query_rule: self.query.rule,
                static_sources: &self.static_sources,
                unsafe_rules: &self.unsafe_rules,
            };
            let is_outdated = |site: &Site| {
                site.findings.marks != marks || !site.longer_lags.is_empty() || site.grounder.store.len() > stock
            };
            let system = Assembler::new(&mut site, &plan).system(cx, question, is_outdated)?;
            let can_go_on = is_outdated(&site);
            lags.extend(site.longer_lags);
            near_misses.append(&mut findings.near_misses);
            match (system, findings.trouble) {
                (Some(system), _) => return Ok(System { near_misses, ..system }),
                (None, Some(trouble)) if !can_go_on => return Err(trouble),
                (None, trouble) => (marks, last_trouble) = (findings.marks, trouble),
            }
            if self.grounder.store.len() > stock {
                self.settle(cx)?;
            }
        }
        Err(last_trouble.unwrap_or(Irregular::TooMany.at(self.query.rule)))
    }

    /// The lines with which a proof about the last system begins.
    pub fn preamble(&mut self, cx: &mut Context, system: &System) -> Result<Vec<Line>, Stop> {
        preamble(cx, &mut self.grounder, &system.calendar)
    }

    /// For a query with free variables.
    pub fn candidates(&mut self, cx: &mut Context) -> Result<Vec<Candidate>, Stop> {
        let times = self.time_variables(cx)?;
        self.grounder.forget();
        let answers = self.grounder.answers(cx, self.query.atom)?.unwrap_or_default();
        let mut patterns = Vec::new();
        for answer in answers {
            let mut values = cx.terms.arguments(answer).to_vec();
            let open: Vec<_> = times.iter().copied().filter(|&place| !cx.terms.is_ground(values[place])).collect();
            if let &[place] = &open[..] {
                values[place] = Term::variable(cx.terms.variable_bound(answer));
            }
            let pattern = cx.terms.instantiate(self.query.atom, &values);
            let pattern = cx.terms.canonical(pattern);
            match (open.len(), cx.terms.variable_bound(pattern)) {
                (0, _) | (1, 1) => patterns.push((pattern, open.len() == 1)),
                (1, _) => return Err(Irregular::Unbound.at(self.query.rule)),
                _ => return Err(Irregular::TwoTimes.at(self.query.rule)),
            }
        }
        patterns.sort_by(|left, right| cx.terms.compare(left.0, right.0));
        patterns.dedup();
        let general: Vec<_> = patterns.iter().map(|it| it.0).filter(|&pattern| !cx.terms.is_ground(pattern)).collect();
        cx.budget.spend(general.len() * patterns.len())?;
        patterns
            .retain(|&(pattern, _)| !general.iter().any(|&other| other != pattern && cx.terms.covers(other, pattern)));
        Ok(patterns
            .into_iter()
            .map(|(it, is_timed)| if is_timed { Candidate::Timed(it) } else { Candidate::Timeless(it) })
            .collect())
    }

    /// The numbers of the query's variables that are times.
    fn time_variables(&self, cx: &mut Context) -> Result<Vec<usize>, Stop> {
        let mut numbers = Vec::new();
        for id in self.query_rules(cx) {
            let variables = self.grounder.layout.restating().time_variables(cx, id)?;
            numbers.extend(variables.into_iter().filter_map(Term::as_variable).map(|number| number as usize));
        }
        numbers.retain(|&number| number < self.query.free);
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }

    fn query_rules(&self, cx: &Context) -> Vec<RuleId> {
        let definition = cx.program.predicate(cx.terms.predicate(self.query.atom));
        definition.map_or(Vec::new(), |definition| definition.rules.iter().map(|rule| rule.0).collect())
    }

    /// Whether a timed candidate is plainly false wherever its time is no moment.
    pub fn holds_only_at_moments(&self, cx: &Context, pattern: Term) -> bool {
        let Some(place) = cx.terms.arguments(pattern).iter().position(|value| value.is_unknown()) else { return false };
        let is_moment = |id| {
            self.grounder.clocks.is_moment(
                cx.terms,
                &cx.program.universe,
                &cx.program.rule(id).body,
                Term::variable(place as u32),
            )
        };
        self.query_rules(cx).into_iter().all(is_moment)
    }
}

/// Restates the program. Among integers it also finds the moments, and the rules that go beyond them.
fn lay_out(
    terms: &mut Terms,
    budget: &Budget,
    query: &Query,
    layout: &mut Layout,
    statics: &mut Statics,
) -> Result<(Clocks, Vec<RuleId>), Stop> {
    if query.is_universal() {
        layout.add_counter(terms, query)?;
    }
    layout.restate(terms, budget, query, None)?;
    let mut clocks = without_moments(&layout.guess);
    if !layout.guess.holes.is_empty() {
        return layout.find_anchors(terms, budget).map(|()| (clocks, Vec::new()));
    }
    let cx = &mut Context::new(terms, &layout.program, budget);
    let tables = &mut StaticsAlone { layout, statics, instances: Vec::new() };
    widen(cx, &mut clocks, &layout.guess, &layout.rules, tables)?;
    let mut unsafe_rules = clock_events(cx, layout, &mut clocks, tables)?;
    layout.restate(terms, budget, query, Some(&mut clocks))?;
    layout.find_anchors(terms, budget)?;
    let cx = &mut Context::new(terms, &layout.program, budget);
    let tables = &mut StaticsAlone { layout, statics, instances: Vec::new() };
    for &past in &layout.latched {
        if let Some(rule) = first_unsafe_rule(cx, layout, &mut clocks, past, tables)? {
            return Err(Irregular::Future.at(rule));
        }
    }
    unsafe_rules.extend(unsafe_denials(cx, layout, &mut clocks, tables)?);
    Ok((clocks, unsafe_rules))
}
