//! Follows the solver's assignment, and gives it the clauses that were not spelt out beforehand.
//!
//! Each clause that it hands over holds in every stable model, and it lets no other model pass.

use pindakaas::solver::propagation::{
    self, ClauseBuilder, ClausePersistence, PropagatorConfig, SearchDecision, Solution, SolvingActions,
};
use rustc_hash::FxHashMap;

use super::assignment::Assignment;
use super::code::{Clause, Code, Variable, normalise};
use super::loops::Loops;
use super::origin::{Cause, Implied, Lemma, Origin, Origins};
use super::phases::PreferredPhases;
use super::sums::Sums;

/// A test that only a total assignment can be put to.
pub(super) trait ModelTest {
    /// The literals whose values it reads.
    fn codes(&self) -> Vec<Code>;
    /// A clause that every stable model satisfies and the candidate does not, if the candidate fails.
    fn refute(&mut self, candidate: &Assignment) -> Option<Lemma>;
}

/// A clause that the assignment makes false.
struct Conflict {
    lemma: Lemma,
    persistence: ClausePersistence,
}

#[derive(Default)]
pub(super) struct Propagator {
    assignment: Assignment,
    sums: Sums,
    loops: Loops,
    tests: Vec<Box<dyn ModelTest>>,
    pub phases: PreferredPhases,
    /// What has been found to follow, and not yet told to the solver.
    implied: Vec<Implied>,
    /// For each literal that it has been told, the latest cause.
    causes: FxHashMap<Code, Cause>,
    conflict: Option<Conflict>,
    pub origins: Option<Origins>,
}

impl Propagator {
    pub fn new(
        sums: Sums,
        loops: Loops,
        tests: Vec<Box<dyn ModelTest>>,
        phases: PreferredPhases,
        origins: Option<Origins>,
    ) -> Self {
        Self { sums, loops, tests, phases, origins, ..Self::default() }
    }

    pub fn of_sums(sums: Sums) -> Self {
        Self { sums, ..Self::default() }
    }

    /// Gets ready to follow this many variables.
    pub fn index(&mut self, variables: usize) {
        self.sums.index(variables);
        self.loops.index(variables);
        self.assignment = Assignment::new(variables);
    }

    /// The variables whose values it needs.
    pub fn observed(&self) -> Vec<Variable> {
        let tested = self.tests.iter().flat_map(|test| test.codes());
        let codes = self.sums.codes().chain(self.loops.codes()).chain(tested).chain(self.phases.codes());
        let mut variables: Vec<_> = codes.map(Code::variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn assign_all(&mut self, literals: &[pindakaas::Lit]) {
        for &literal in literals {
            let code = Code::from(literal);
            if self.assignment.is_open(code) {
                self.assignment.assign(code);
                self.sums.falsify(!code);
                self.loops.falsify(!code);
            }
        }
    }

    /// The next implied literal that has no value. One that is false leaves a conflict instead.
    fn next_implied(&mut self) -> Option<Code> {
        while self.conflict.is_none() {
            let Some(Implied { code, cause }) = self.implied.pop() else {
                if self.find_implied() {
                    continue;
                }
                break;
            };
            if self.assignment.is_open(code) {
                self.causes.insert(code, cause);
                return Some(code);
            }
            if self.assignment.is_false(code) {
                self.conflict =
                    Some(Conflict { lemma: self.lemma(&cause), persistence: ClausePersistence::Forgettable });
            }
        }
        None
    }

    /// Looks at one sum, or else for an unfounded set. Gives false if there is nothing left to look at.
    fn find_implied(&mut self) -> bool {
        self.sums.propagate(&self.assignment, &mut self.implied)
            || self.loops.propagate(&self.assignment, &mut self.implied)
    }

    fn lemma(&self, cause: &Cause) -> Lemma {
        match cause {
            Cause::Sum { sum, place } => self.sums.explain(&self.assignment, *sum, *place),
            Cause::Loop { negation, external } => {
                Lemma { literals: [&[*negation], &external.literals[..]].concat(), why: external.why.clone() }
            }
        }
    }

    fn hand_over(&mut self, lemma: Lemma, mut builder: ClauseBuilder<'_>) {
        let mut coded: Clause = lemma.literals.iter().map(|literal| literal.code).collect();
        normalise(&mut coded);
        builder.extend(coded.iter().copied().map(pindakaas::Lit::from));
        if let Some(origins) = &mut self.origins {
            origins.entry(coded).or_insert_with(|| Origin {
                plain: lemma.literals.iter().map(|literal| literal.plain).collect(),
                why: lemma.why,
            });
        }
    }
}

impl propagation::Propagator for Propagator {
    fn notify_assignment(&mut self, literals: &[pindakaas::Lit]) {
        self.assign_all(literals);
    }

    fn notify_new_decision_level(&mut self) {
        self.assignment.descend();
        self.phases.descend();
    }

    fn notify_backtrack(&mut self, level: usize, _: bool) {
        self.assignment.backtrack(level, |code| {
            self.sums.restore(!code);
            self.loops.restore(!code);
        });
        // What a sum implied may still follow at this level.
        for implied in self.implied.drain(..) {
            if let Cause::Sum { sum, .. } = implied.cause {
                self.sums.revisit(sum);
            }
        }
        self.loops.backtrack();
        self.phases.backtrack(level);
    }

    fn propagate(&mut self, _: &mut dyn SolvingActions) -> Option<pindakaas::Lit> {
        self.next_implied().map(Into::into)
    }

    fn decide(&mut self, _: &mut dyn SolvingActions) -> SearchDecision {
        match self.phases.decide(&self.assignment) {
            Some(code) => SearchDecision::Assign(code.into()),
            None => SearchDecision::Free,
        }
    }

    fn explain_propagation(&mut self, implied: pindakaas::Lit, builder: ClauseBuilder<'_>) {
        if let Some(cause) = self.causes.get(&implied.into()) {
            self.hand_over(self.lemma(cause), builder);
        }
    }

    fn provide_clause(&mut self, _: &mut dyn SolvingActions, builder: ClauseBuilder<'_>) -> Option<ClausePersistence> {
        let conflict = self.conflict.take()?;
        self.hand_over(conflict.lemma, builder);
        Some(conflict.persistence)
    }

    /// Tests the candidate afresh, so that a model does not depend on every notification having come.
    fn check_solution(&mut self, _: &mut dyn SolvingActions, solution: Solution<'_>) -> bool {
        self.assign_all(solution.literals());
        self.sums.revisit_all();
        self.next_implied();
        if self.conflict.is_none()
            && let Some(lemma) = self.tests.iter_mut().find_map(|test| test.refute(&self.assignment))
        {
            // What a test finds is too dear to find twice.
            self.conflict = Some(Conflict { lemma, persistence: ClausePersistence::Irredundant });
        }
        self.conflict.is_none()
    }
}

impl PropagatorConfig for Propagator {
    const REASON_PERSISTENCE: ClausePersistence = ClausePersistence::Forgettable;
}
