//! Follows the solver's assignment, and gives it the clauses that were not spelt out beforehand.

use std::rc::Rc;

use pindakaas::solver::propagation::{
    self, ClauseBuilder, ClausePersistence, PropagatorConfig, SearchDecision, Solution, SolvingActions,
};
use rustc_hash::FxHashMap;

use super::formula::{Clause, Code, normalise};
use super::loops::Loops;
use super::minimality::Tester;
use super::sat::literal;
use super::sums::Sums;
use super::trace::{Origin, Origins, Why};
use super::wishes::Wishes;
use crate::ground::Lit;

/// Where a list indexed by literal keeps this one.
pub(super) fn slot(code: Code) -> u32 {
    2 * (code.unsigned_abs() - 1) + u32::from(code < 0)
}

#[derive(Default)]
pub(super) struct Assignment {
    /// For each variable, its true literal or 0, and where that is on the trail.
    values: Vec<(Code, u32)>,
    trail: Vec<Code>,
    levels: Vec<usize>,
}

impl Assignment {
    pub fn is_true(&self, code: Code) -> bool {
        self.values[code.unsigned_abs() as usize - 1].0 == code
    }

    pub fn is_open(&self, code: Code) -> bool {
        self.values[code.unsigned_abs() as usize - 1].0 == 0
    }

    /// How many literals were true before this one; as many as can be if it is not true.
    pub fn time(&self, code: Code) -> u32 {
        if self.is_true(code) { self.values[code.unsigned_abs() as usize - 1].1 } else { u32::MAX }
    }
}

/// A clause with each literal both plain and coded.
#[derive(Clone)]
pub(super) struct Lemma {
    pub literals: Vec<(Lit, Code)>,
    pub why: Why,
}

/// Why a literal is implied. The clause is made only if the solver asks for it.
#[derive(Clone)]
pub(super) enum Cause {
    /// An entry of a sum.
    Sum(u32, u32),
    /// The negation of an atom in an unfounded set, and what could have supported the set.
    Loop((Lit, Code), Rc<Lemma>),
}

#[derive(Default)]
pub(super) struct Propagator {
    assignment: Assignment,
    sums: Sums,
    loops: Loops,
    testers: Vec<Tester>,
    pub wishes: Wishes,
    implied: Vec<(Code, Cause)>,
    causes: FxHashMap<Code, Cause>,
    conflict: Option<Lemma>,
    /// Whether the conflict came from a tester, and so is too dear to find twice.
    is_costly: bool,
    pub origins: Option<Origins>,
}

impl Propagator {
    pub fn new(sums: Sums, loops: Loops, testers: Vec<Tester>, wishes: Wishes, origins: Option<Origins>) -> Self {
        Self { sums, loops, testers, wishes, origins, ..Self::default() }
    }

    /// Gets ready to follow this many variables.
    pub fn index(&mut self, variables: usize) {
        self.sums.index(variables);
        self.loops.index(variables);
        self.assignment.values = vec![(0, 0); variables];
    }

    /// The variables whose values it needs.
    pub fn observed(&self) -> Vec<Code> {
        let all = self.sums.codes().chain(self.loops.codes()).chain(self.testers.iter().flat_map(Tester::codes));
        let mut variables: Vec<_> = all.chain(self.wishes.codes()).map(Code::abs).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn assign(&mut self, code: Code) {
        if self.assignment.is_open(code) {
            self.assignment.values[code.unsigned_abs() as usize - 1] = (code, self.assignment.trail.len() as u32);
            self.assignment.trail.push(code);
            self.sums.falsify(-code);
            self.loops.falsify(-code);
        }
    }

    /// The next implied literal that has no value. One that is false leaves a conflict instead.
    fn next_implied(&mut self) -> Option<Code> {
        while self.conflict.is_none() {
            match self.implied.pop() {
                Some((code, _)) if self.assignment.is_true(code) => {}
                Some((code, cause)) if self.assignment.is_true(-code) => self.conflict = Some(self.lemma(&cause)),
                Some((code, cause)) => {
                    self.causes.insert(code, cause);
                    return Some(code);
                }
                None if self.sums.propagate(&self.assignment, &mut self.implied) => {}
                None if self.loops.propagate(&self.assignment, &mut self.implied) => {}
                None => break,
            }
        }
        None
    }

    fn lemma(&self, cause: &Cause) -> Lemma {
        match cause {
            Cause::Sum(sum, entry) => self.sums.explain(&self.assignment, *sum, *entry),
            Cause::Loop(atom, external) => {
                Lemma { literals: [&[*atom], &external.literals[..]].concat(), why: external.why.clone() }
            }
        }
    }

    fn hand_over(&mut self, lemma: Lemma, mut builder: ClauseBuilder<'_>) {
        let mut coded: Clause = lemma.literals.iter().map(|pair| pair.1).collect();
        normalise(&mut coded);
        builder.extend(coded.iter().copied().map(literal));
        if let Some(origins) = &mut self.origins {
            origins.entry(coded).or_insert_with(|| Origin {
                plain: lemma.literals.iter().map(|pair| pair.0).collect(),
                why: lemma.why,
            });
        }
    }
}

impl propagation::Propagator for Propagator {
    fn notify_assignment(&mut self, literals: &[pindakaas::Lit]) {
        literals.iter().for_each(|&literal| self.assign(literal.into()));
    }

    fn notify_new_decision_level(&mut self) {
        self.assignment.levels.push(self.assignment.trail.len());
        self.wishes.descend();
    }

    fn notify_backtrack(&mut self, level: usize, _: bool) {
        let kept = self.assignment.levels.get(level).copied().unwrap_or(self.assignment.trail.len());
        self.assignment.levels.truncate(level);
        for code in self.assignment.trail.drain(kept..) {
            self.assignment.values[code.unsigned_abs() as usize - 1].0 = 0;
            self.sums.restore(-code);
            self.loops.restore(-code);
        }
        for (_, cause) in self.implied.drain(..) {
            if let Cause::Sum(sum, _) = cause {
                self.sums.revisit(sum);
            }
        }
        self.loops.backtrack();
        self.wishes.backtrack(level);
    }

    fn propagate(&mut self, _: &mut dyn SolvingActions) -> Option<pindakaas::Lit> {
        self.next_implied().map(literal)
    }

    fn decide(&mut self, _: &mut dyn SolvingActions) -> SearchDecision {
        self.wishes.decide(&self.assignment).map_or(SearchDecision::Free, |code| SearchDecision::Assign(literal(code)))
    }

    fn explain_propagation(&mut self, implied: pindakaas::Lit, builder: ClauseBuilder<'_>) {
        if let Some(lemma) = self.causes.get(&implied.into()).map(|cause| self.lemma(cause)) {
            self.hand_over(lemma, builder);
        }
    }

    fn provide_clause(&mut self, _: &mut dyn SolvingActions, builder: ClauseBuilder<'_>) -> Option<ClausePersistence> {
        let lemma = self.conflict.take()?;
        self.hand_over(lemma, builder);
        Some(if std::mem::take(&mut self.is_costly) {
            ClausePersistence::Irredundant
        } else {
            ClausePersistence::Forgettable
        })
    }

    /// Tests the candidate afresh, so that a model does not depend on every notification having come.
    fn check_solution(&mut self, _: &mut dyn SolvingActions, solution: Solution<'_>) -> bool {
        solution.literals().iter().for_each(|&literal| self.assign(literal.into()));
        self.sums.revisit_all();
        self.next_implied();
        if self.conflict.is_none() {
            self.conflict = self.testers.iter_mut().find_map(|tester| tester.refute(&self.assignment));
            self.is_costly = self.conflict.is_some();
        }
        self.conflict.is_none()
    }
}

impl PropagatorConfig for Propagator {
    const REASON_PERSISTENCE: ClausePersistence = ClausePersistence::Forgettable;
}
