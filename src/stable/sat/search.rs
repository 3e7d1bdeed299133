//! The search for a model, by decisions and learning from conflicts.
//!
//! All the assumptions share the first decision level, which is there even without any. Every clause that is learnt
//! holds without them.

use super::clauses::PERMANENT;
use super::learn::Learner;
use super::pace::{Mode, Pace};
use super::preferred::Preferred;
use super::record::Outcome;
use super::simplify::Probes;
use super::state::{Conflict, State};
use crate::budget::{Budget, Limit};
use crate::stable::assignment::{Assignment, Reason};
use crate::stable::code::{Clause, Code, Variable, normalise};
use crate::stable::origin::Lemma;

/// The level of the assumptions.
const ASSUMED: u32 = 1;
/// The steps for probing before a search.
const STEPS_TO_PROBE: usize = 30_000;
/// The steps of search that earn one of probing and one of shortening learnt clauses.
const SEARCH_PER_UPKEEP: usize = 50;
/// The steps of propagation that count as one of the budget's.
const WORK_PER_STEP: usize = 4;

/// How a search for a model ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Model,
    /// No model has the assumptions.
    Refuted,
    /// The conflicts that it was allowed ran out.
    GaveUp,
}

/// A test that only a total assignment can be put to.
pub(in crate::stable) trait ModelTest {
    /// A clause that every stable model satisfies and the candidate does not, if the candidate fails.
    fn refute(&mut self, candidate: &Assignment) -> Result<Option<Lemma>, Limit>;
}

#[derive(Default)]
pub(super) struct Search {
    pub state: State,
    pub tests: Vec<Box<dyn ModelTest>>,
    pub preferred: Preferred,
    /// For each variable, the value to start from.
    pub first_phases: Vec<bool>,
    /// The assumptions that the last refutation used, in the order of codes.
    pub failed: Vec<Code>,
    learner: Learner,
    pub probes: Probes,
    /// Whether a clause has come that could let probing find more.
    pub is_probing_due: bool,
    pub pace: Pace,
    /// The largest assignment without a conflict since the mode began, and its size.
    pub target: Vec<Option<bool>>,
    target_size: usize,
    /// The count of steps that the budget has been told of, and that after the last work at the root.
    charged: usize,
    tidied: usize,
    /// How many literals the root had then.
    applied_units: usize,
}

impl Search {
    /// After a model, the assignment is that model.
    pub fn run(&mut self, assumptions: &[Code], conflicts: Option<usize>, budget: &Budget) -> Result<Solved, Limit> {
        let last_conflict = conflicts.map_or(usize::MAX, |conflicts| self.pace.conflicts.saturating_add(conflicts));
        self.state.backtrack(0);
        if std::mem::take(&mut self.is_probing_due) {
            self.state.settle();
            self.probes.next = 0;
            self.state.probe(&mut self.probes, STEPS_TO_PROBE, budget)?;
            self.tidy();
        }
        self.failed.clear();
        self.preferred.begin();
        self.forget_target();
        loop {
            let steps = (self.state.work - self.charged) / WORK_PER_STEP;
            self.charged += steps * WORK_PER_STEP;
            budget.spend(steps)?;
            if self.state.is_refuted || self.state.assignment.level() == 0 && !self.assume(assumptions) {
                return Ok(Solved::Refuted);
            }
            let conflict = match self.state.propagate() {
                Err(conflict) => conflict,
                Ok(()) if self.pace.conflicts >= last_conflict => return Ok(Solved::GaveUp),
                Ok(()) if self.takes_break(budget)? || self.decide() => continue,
                Ok(()) => match self.test()? {
                    None => return Ok(Solved::Model),
                    Some(lemma) => match self.add_false_clause(lemma) {
                        Some(conflict) => conflict,
                        None => continue,
                    },
                },
            };
            if self.state.assignment.level() == ASSUMED {
                self.blame_assumptions(&conflict);
                return Ok(Solved::Refuted);
            }
            self.learn(&conflict);
        }
    }

    /// From the root. Gives false if the assumptions fail at once.
    fn assume(&mut self, assumptions: &[Code]) -> bool {
        self.state.settle();
        if self.state.is_refuted {
            return false;
        }
        self.state.assignment.descend();
        for &code in assumptions {
            if self.state.assignment.is_false(code) {
                self.learner.blame_decisions(&mut self.state, &[code]);
                self.learner.clause.push(!code);
                self.fail(Outcome::Implied(!code));
                return false;
            }
            if self.state.assignment.is_open(code) {
                self.state.assignment.assign(code, Reason::None);
            }
            if let Err(conflict) = self.state.propagate_units() {
                self.blame_assumptions(&conflict);
                return false;
            }
        }
        true
    }

    fn blame_assumptions(&mut self, conflict: &Conflict) {
        let mut literals = Vec::new();
        self.state.literals_of(conflict, &mut literals);
        self.learner.blame_decisions(&mut self.state, &literals);
        self.fail(Outcome::Conflict(conflict));
    }

    /// The learner's clause has the negations of the assumptions that have failed. One alone is false for good.
    fn fail(&mut self, outcome: Outcome) {
        let clause = &self.learner.clause;
        self.failed = clause.iter().map(|&code| !code).collect();
        self.failed.sort_unstable();
        let id = self.state.record(clause, outcome);
        if let Some(trace) = &mut self.state.trace {
            trace.of_assumptions = Some(id);
        }
        self.state.retract(0);
        if clause.len() <= 1 {
            self.state.add_clause(clause, PERMANENT, id);
        }
    }

    fn learn(&mut self, conflict: &Conflict) {
        self.note_target();
        let glue = self.learner.analyse(&mut self.state, conflict, self.pace.mode());
        let clause = &self.learner.clause;
        let id = self.state.record(clause, Outcome::Conflict(conflict));
        self.pace.conflicts += 1;
        self.preferred.note_conflict();
        self.state.order.decay(self.pace.mode().decay());
        let level = clause.get(1).map_or(0, |&second| self.state.assignment.detail(second).level);
        self.go_back(level);
        let clause = &self.learner.clause;
        if clause.len() == 1 {
            return self.state.add_clause(clause, PERMANENT, id);
        }
        let reason = self.state.clauses.add(clause, glue, id);
        self.state.assignment.assign(clause[0], reason);
    }

    fn go_back(&mut self, level: u32) {
        if self.pace.mode().saves_phases(self.state.assignment.level() - level) {
            self.state.backtrack(level);
        } else {
            self.state.retract(level);
        }
    }

    fn forget_target(&mut self) {
        self.target.clear();
        self.target_size = 0;
    }

    fn note_target(&mut self) {
        let assignment = &self.state.assignment;
        let size = assignment.end_of(assignment.level() - 1);
        if self.pace.mode() == Mode::Aiming && size > self.target_size {
            self.target_size = size;
            self.target.resize(assignment.variable_count(), None);
            for code in &assignment.trail[assignment.end_of(0)..size] {
                self.target[code.variable().index()] = Some(code.is_positive());
            }
        }
    }

    fn most_active(&mut self) -> Option<Variable> {
        if self.state.assignment.trail.len() == self.state.assignment.variable_count() {
            return None;
        }
        loop {
            let variable = self.state.order.first()?;
            if self.state.assignment.is_open(variable.positive()) {
                return Some(variable);
            }
            self.state.order.remove_first();
        }
    }

    /// Gives false if each variable has a value.
    fn decide(&mut self) -> bool {
        let decision = self.preferred.decide(&self.state.assignment).or_else(|| {
            let variable = self.most_active()?;
            let target = self.target.get(variable.index()).copied().flatten();
            let saved = &self.state.phases;
            Some(variable.positive().with_sign(target.unwrap_or(saved[variable.index()])))
        });
        decision.inspect(|&code| self.state.decide(code)).is_some()
    }

    /// Restarts, or works at the root, if that is due.
    fn takes_break(&mut self, budget: &Budget) -> Result<bool, Limit> {
        if self.pace.reduces() {
            self.go_back(0);
            self.state.reduce();
            let steps = self.state.work - self.tidied;
            self.state.settle();
            self.state.probe(&mut self.probes, steps / SEARCH_PER_UPKEEP, budget)?;
            self.state.vivify(&mut self.learner, steps / SEARCH_PER_UPKEEP);
            self.tidy();
        } else if self.pace.switches(self.state.work) {
            self.state.backtrack(ASSUMED);
            self.forget_target();
            if self.pace.mode() == Mode::Brisk {
                self.state.phases.clone_from(&self.first_phases);
            }
        } else if self.pace.restarts() {
            let level = self.reusable_level();
            self.go_back(level);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The last level whose decision a restart would make again.
    fn reusable_level(&mut self) -> u32 {
        let Some(next) = self.most_active() else { return self.state.assignment.level() };
        let State { assignment, order, .. } = &self.state;
        let is_kept =
            |level: &u32| order.activity(assignment.trail[assignment.end_of(*level)].variable()) > order.activity(next);
        ASSUMED + (ASSUMED..assignment.level()).take_while(is_kept).count() as u32
    }

    /// At the root: frees the clauses that are no longer needed.
    pub fn tidy(&mut self) {
        self.state.settle();
        if !self.state.is_refuted && self.applied_units < self.state.assignment.trail.len() {
            self.applied_units = self.state.assignment.trail.len();
            self.state.apply_units();
        }
        self.state.record_units();
        self.state.clauses.collect_garbage();
        self.state.work += self.state.clauses.size() / 8;
        self.tidied = self.state.work;
    }

    fn test(&mut self) -> Result<Option<Lemma>, Limit> {
        for test in &mut self.tests {
            if let Some(lemma) = test.refute(&self.state.assignment)? {
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }

    /// Keeps the clause for good, since what a test finds is too dear to find twice. Goes back to where it implies a
    /// literal, or else gives it as a conflict.
    fn add_false_clause(&mut self, lemma: Lemma) -> Option<Conflict> {
        let state = &mut self.state;
        let mut clause: Clause = lemma.clause();
        normalise(&mut clause);
        let id = state.trace.as_mut().map_or(0, |trace| trace.add_lemma(lemma.clone()));
        clause.sort_by_key(|&code| std::cmp::Reverse(state.assignment.detail(code).level));
        let level = |place: usize| clause.get(place).map_or(0, |&code| state.assignment.detail(code).level);
        let (highest, second) = (level(0), level(1));
        self.preferred.note_conflict();
        if second == 0 {
            state.backtrack(0);
            state.add_clause(&clause, PERMANENT, id);
            return None;
        }
        state.backtrack(second);
        let reason = state.clauses.add(&clause, PERMANENT, id);
        if highest == second {
            return Some(Conflict::Lemma(lemma));
        }
        self.pace.conflicts += 1;
        for code in &clause {
            state.order.bump(code.variable(), 1.0);
        }
        state.assignment.assign(clause[0], reason);
        None
    }
}
