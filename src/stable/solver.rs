//! Questions about the stable models of one module. What the solver learns from one, it keeps for the next.
//!
//! The solver does not hold its module. Every literal that it is given must be of the module that it was made from.

use super::coding::Coding;
use super::encode::{Gaps, encode};
use super::formula::Formula;
use super::loops::Loops;
use super::minimality::minimality_tests;
use super::origin::Why;
use super::sat::Solved;
use super::sources::graph_of;
use crate::budget::{Budget, Limit, Phase};
use crate::ground::{Lit, Module, Recording};

pub(crate) struct Solver {
    pub(super) formula: Formula,
    /// The literal that has been supposed false for good.
    pub(super) supposed_false: Option<Lit>,
}

impl Solver {
    /// If it is recording it can give certificates. The module must then have records.
    pub fn new(module: &Module, gaps: Gaps, recording: Recording, budget: &Budget) -> Result<Self, Limit> {
        budget.enter(Phase::Solving);
        let cycles = module.positive_cycles();
        let mut formula = Formula::new(Coding::new(module), recording, budget);
        let supports = encode(module, gaps, &mut formula, budget)?;
        let loops = Loops::new(graph_of(module, &cycles, gaps, &supports, &mut formula, budget)?);
        formula.forget_gates();
        let Formula { coding, sat, .. } = &mut formula;
        let variables = coding.variable_count();
        tracing::debug!(
            atoms = module.atom_count(),
            instances = module.instances.len(),
            variables,
            ?gaps,
            "solving a module"
        );
        sat.complete(loops, module.upward().into_iter().map(|atom| coding.code(atom.positive())));
        for test in minimality_tests(module, &cycles, gaps, &formula, budget)? {
            formula.sat.add_test(test);
        }
        Ok(Self { formula, supposed_false: None })
    }

    /// Each model that it finds has as many as it can of these literals that no model before it had.
    pub fn prefer(&mut self, literals: &[Lit]) {
        self.formula.sat.prefer(self.formula.coding.codes(literals));
    }

    /// Looks for a stable model that has these literals, for up to this many conflicts.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<usize>) -> Result<Solved, Limit> {
        self.formula.sat.solve(&self.formula.coding.codes(assumptions), conflicts)
    }

    /// The literal's value in the model just found.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.formula.sat.is_true(self.formula.coding.code(literal))
    }

    /// Whether the refutation just found used this assumption.
    pub fn is_failed(&self, literal: Lit) -> bool {
        self.formula.sat.has_failed(self.formula.coding.code(literal))
    }

    /// Those of the assumptions just refuted that the refutation used.
    pub fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        assumptions.iter().copied().filter(|&literal| self.is_failed(literal)).collect()
    }

    pub fn variable_count(&self) -> usize {
        self.formula.coding.variable_count()
    }

    /// A literal that is in no clause yet.
    pub fn new_literal(&mut self) -> Lit {
        self.formula.new_literal()
    }

    /// A new gate for the conjunction of two or more literals. A certificate can have it.
    pub fn conjunction(&mut self, parts: &[Lit]) -> Lit {
        self.formula.new_gate(parts)
    }

    /// Has the search try the literal before its negation.
    pub fn set_phase(&mut self, literal: Lit) {
        self.formula.sat.set_phase(self.formula.coding.code(literal));
    }

    /// Leaves only the models in which the literal is false, which lets the solver simplify more than an assumption
    /// does. A refutation then proves the literal. This can be done once.
    pub fn suppose_false(&mut self, literal: Lit) {
        self.formula.clause(&[!literal], Why::Assumed);
        self.formula.sat.probe_again();
        self.supposed_false = Some(literal);
    }

    /// Leaves only the models with one of these literals. No certificate can be given afterwards.
    pub fn require_one(&mut self, literals: &[Lit]) {
        self.formula.clause(literals, Why::Assumed);
    }
}
