//! A solver for clauses, sums and unfounded sets, which learns from conflicts.
//!
//! `state` propagates, `learn` analyses a conflict, and `search` decides by the `order` at the `pace` that suits.
//! `simplify` works between searches. Where a certificate is wanted, `record` keeps how each clause follows. Every search
//! stops when the budget is spent.

mod clauses;
mod learn;
mod order;
mod pace;
mod preferred;
mod record;
mod search;
mod simplify;
mod state;

pub(super) use search::ModelTest;
pub(crate) use search::Solved;

use super::code::{Clause, Code, Coded, Variable, is_tautology, normalise};
use super::loops::Loops;
use super::origin::{Origin, Why};
use super::sums::SumId;
use super::trace::Trace;
use crate::budget::{Budget, Limit};
use crate::ground::Recording;
use clauses::PERMANENT;
use search::Search;
use state::Conflict;

pub(super) struct Sat {
    search: Search,
    budget: Budget,
    /// The value of each variable in the last model.
    model: Vec<bool>,
}

impl Sat {
    pub fn new(variables: usize, recording: Recording, budget: &Budget) -> Self {
        let mut sat = Self { search: Search::default(), budget: budget.clone(), model: Vec::new() };
        sat.search.state.trace = (recording == Recording::On).then(Trace::default);
        sat.grow(variables);
        sat
    }

    /// Adds variables after the others, up to this count.
    pub fn grow(&mut self, variables: usize) {
        self.search.state.grow(variables);
        self.search.first_phases.resize(variables, false);
        self.model.resize(variables, false);
    }

    pub fn trace(&self) -> Option<&Trace> {
        self.search.state.trace.as_ref()
    }

    pub fn conflicts(&self) -> usize {
        self.search.pace.conflicts
    }

    /// For many easy questions that are much alike: each search starts from the values of the last.
    pub fn keep_steady(&mut self) {
        self.search.pace.only = Some(pace::Mode::Steady);
    }

    /// Has the search try the literal before its negation.
    pub fn set_phase(&mut self, code: Code) {
        self.search.state.backtrack(0);
        self.search.state.phases[code.variable().index()] = code.is_positive();
        self.search.first_phases[code.variable().index()] = code.is_positive();
    }

    /// Has the search decide these literals first, until a model has had them.
    pub fn prefer(&mut self, codes: Vec<Code>) {
        self.search.preferred.codes = codes;
    }

    /// Whether the literal is known to be true in every model.
    pub fn is_fixed(&self, code: Code) -> bool {
        self.search.state.assignment.is_fixed(code)
    }

    /// The origin is asked for only where there is a trace.
    pub fn add(&mut self, mut clause: Clause, origin: impl FnOnce() -> Origin) {
        let state = &mut self.search.state;
        state.backtrack(0);
        normalise(&mut clause);
        if !is_tautology(&clause) && !clause.iter().any(|&code| state.assignment.is_true(code)) {
            let id = state.trace.as_mut().map_or(0, |trace| trace.add_given(&clause, origin()));
            state.add_clause(&clause, PERMANENT, id);
        }
    }

    /// The true entries must weigh at least the bound. The weights descend, and the first is enough alone.
    pub fn add_sum(&mut self, entries: &[(Coded, i128)], bound: i128, why: Why) -> SumId {
        let state = &mut self.search.state;
        state.backtrack(0);
        state.settle();
        let sum = state.sums.add(&state.assignment, entries, bound, why);
        self.tighten(sum, 0);
        sum
    }

    /// Raises the bound of a sum, to no more than its first entry weighs.
    pub fn tighten(&mut self, sum: SumId, by: i128) {
        let state = &mut self.search.state;
        state.backtrack(0);
        state.record_units();
        state.sums.tighten(sum, by);
        if !state.is_refuted && state.sums.imply(sum, &mut state.assignment).is_err() {
            state.refute(&Conflict::Lemma(state.sums.conflict(sum)));
        }
        state.settle();
    }

    /// After the last clause of the program: adds its loops. The literals to probe come from the bottom up.
    pub fn complete(&mut self, loops: Loops, upward: impl Iterator<Item = Code>) {
        let Search { state, probes, .. } = &mut self.search;
        state.loops = loops;
        state.settle();
        let mut is_listed = vec![false; state.assignment.variable_count()];
        let is_new = |code: &Code| {
            state.assignment.is_open(*code) && !std::mem::replace(&mut is_listed[code.variable().index()], true)
        };
        probes.upward = upward.filter(is_new).collect();
        self.probe_again();
        self.rank_variables();
    }

    /// Has the next search begin by probing and simplifying.
    pub fn probe_again(&mut self) {
        self.search.is_probing_due = true;
    }

    pub fn add_test(&mut self, test: Box<dyn ModelTest>) {
        self.search.tests.push(test);
    }

    /// Before any conflict, a variable comes the sooner the more either of its values implies.
    fn rank_variables(&mut self) {
        let state = &mut self.search.state;
        let count = state.assignment.variable_count();
        let implications = |code: Code| {
            state.clauses.watches[code.slot()].partners.iter().filter(|&&other| state.assignment.is_open(other)).count()
                as f32
        };
        let score = |index: usize| {
            let [when_true, when_false] =
                [!Variable::at(index).positive(), Variable::at(index).positive()].map(implications);
            1024.0 * when_true * when_false + when_true + when_false
        };
        let scores: Vec<_> = (0..count).map(score).collect();
        let highest = scores.iter().copied().fold(1.0, f32::max);
        for (index, score) in scores.into_iter().enumerate() {
            state.order.bump(Variable::at(index), score / highest);
        }
    }

    /// Looks for a model with the assumptions, for up to this many conflicts.
    pub fn solve(&mut self, assumptions: &[Code], conflicts: Option<usize>) -> Result<Solved, Limit> {
        let solved = self.search.run(assumptions, conflicts, &self.budget)?;
        tracing::trace!(
            assumptions = assumptions.len(),
            ?solved,
            conflicts = self.conflicts(),
            work = self.search.state.work,
            "the solver has answered"
        );
        if solved == Solved::Model {
            let assignment = &self.search.state.assignment;
            for (index, value) in self.model.iter_mut().enumerate() {
                *value = assignment.is_true(Variable::at(index).positive());
            }
            self.search.preferred.codes.retain(|&code| !assignment.is_true(code));
        }
        Ok(solved)
    }

    /// The literal's value in the last model.
    pub fn is_true(&self, code: Code) -> bool {
        self.model[code.variable().index()] == code.is_positive()
    }

    /// Whether the last refutation used this assumption.
    pub fn has_failed(&self, code: Code) -> bool {
        self.search.failed.binary_search(&code).is_ok()
    }
}
