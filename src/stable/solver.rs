//! Questions about the stable models of one module. What the solver learns from one, it keeps for the next.
//!
//! The solver does not hold its module. Every literal that it is given must be of the module that it was made from.

use super::code::{Clause, PlainClause, is_tautology, normalise};
use super::coding::Coding;
use super::encode::{Gaps, encode};
use super::formula::Formula;
use super::loops::Loops;
use super::minimality::minimality_tests;
use super::origin::{Origin, Why};
use super::phases::PreferredPhases;
use super::probe::simplify;
use super::propagator::Propagator;
use super::sat::{Sat, Solved, Usage};
use super::trace::Trace;
use crate::budget::{Budget, Limit, Phase};
use crate::ground::{Lit, Module, Recording};

pub(crate) struct Solver {
    pub(super) coding: Coding,
    pub(super) sat: Sat,
    /// The literal that has been supposed false for good.
    pub(super) supposed_false: Option<Lit>,
}

impl Solver {
    pub fn new(module: &Module, gaps: Gaps, budget: &Budget) -> Result<Self, Limit> {
        Self::with(module, gaps, &[], Recording::Off, budget)
    }

    /// Each model that it finds has as many as it can of the `preferred` literals that no model before it had.
    /// If it is recording it can give certificates. The module must then have records.
    pub fn with(
        module: &Module,
        gaps: Gaps,
        preferred: &[Lit],
        recording: Recording,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::build(module, gaps, preferred, recording, Usage::Module, budget)
    }

    /// For a module that has no gaps, and that steps of time make up.
    pub fn over_time(module: &Module, usage: Usage, recording: Recording, budget: &Budget) -> Result<Self, Limit> {
        Self::build(module, Gaps::Strict, &[], recording, usage, budget)
    }

    fn build(
        module: &Module,
        gaps: Gaps,
        preferred: &[Lit],
        recording: Recording,
        usage: Usage,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.enter(Phase::Solving);
        let cycles = module.positive_cycles();
        let mut formula = Formula::new(Coding::new(module, &cycles), recording);
        encode(module, gaps, &mut formula, budget)?;
        let loops = Loops::new(module, &cycles, gaps, &mut formula);
        let Formula { coding, clauses, sums, origins, .. } = formula;
        let tests = minimality_tests(module, &cycles, gaps, &coding, budget)?;
        let variables = coding.variable_count();
        tracing::debug!(
            atoms = module.atom_count(),
            instances = module.instances.len(),
            variables,
            ?gaps,
            "solving a module"
        );

        let mut trace = (recording == Recording::On).then(Trace::default);
        let upward = module.upward().into_iter().map(|atom| coding.code(atom.positive()));
        let simplified = simplify(variables, &clauses, upward, trace.as_mut(), budget)?;
        drop(clauses);

        let propagator = Propagator::new(sums, loops, tests, PreferredPhases::new(coding.codes(preferred)), origins);
        let sat = Sat::new(variables, &simplified, propagator, trace, usage, budget)?;
        Ok(Self { coding, sat, supposed_false: None })
    }

    /// Looks for a stable model that has these literals, for up to this many conflicts.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<usize>) -> Result<Solved, Limit> {
        let solved = self.sat.solve(&self.coding.codes(assumptions), conflicts)?;
        let phases = &mut self.sat.propagator.borrow_mut().phases;
        if solved == Solved::Model {
            phases.drop_satisfied(|code| self.sat.is_true(code));
        }
        phases.restart();
        Ok(solved)
    }

    /// The literal's value in the model just found.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.sat.is_true(self.coding.code(literal))
    }

    /// Whether the refutation just found used this assumption.
    pub fn is_failed(&self, literal: Lit) -> bool {
        self.sat.failed.contains(&self.coding.code(literal))
    }

    /// Those of the assumptions just refuted that the refutation used.
    pub fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        let mut failed = self.sat.failed.iter().peekable();
        assumptions.iter().copied().filter(|&it| failed.next_if_eq(&&self.coding.code(it)).is_some()).collect()
    }

    pub fn variable_count(&self) -> usize {
        self.coding.variable_count()
    }

    /// A literal that is in no clause yet.
    pub fn new_literal(&mut self) -> Lit {
        self.sat.add_variable();
        self.coding.add_atom().positive()
    }

    /// A new gate for the conjunction of two or more literals. A certificate can have it.
    pub fn conjunction(&mut self, parts: &[Lit]) -> Lit {
        let gate = self.new_literal();
        if self.sat.trace.is_some() {
            self.coding.gates.insert(gate.atom(), parts.into());
        }
        for &part in parts {
            self.add_for_good(PlainClause::from_slice(&[!gate, part]), Why::Gate);
        }
        self.add_for_good(parts.iter().map(|&part| !part).chain([gate]).collect(), Why::Gate);
        gate
    }

    fn add_for_good(&mut self, plain: PlainClause, why: Why) {
        let mut clause: Clause = plain.iter().map(|&literal| self.coding.code(literal)).collect();
        normalise(&mut clause);
        if is_tautology(&clause) {
            return;
        }
        self.sat.add(&clause);
        if let Some(origins) = &mut self.sat.propagator.borrow_mut().origins {
            origins.entry(clause).or_insert(Origin { plain, why });
        }
    }

    /// Has the search make the literal true wherever it is free to.
    pub fn prefer(&mut self, literal: Lit) {
        self.sat.prefer(self.coding.code(literal));
    }

    /// Leaves only the models in which the literal is false, which lets the solver simplify more than an assumption
    /// does. A refutation then proves the literal. This can be done once.
    pub fn suppose_false(&mut self, literal: Lit) {
        self.add_for_good(PlainClause::from_slice(&[!literal]), Why::Assumed);
        self.supposed_false = Some(literal);
    }

    /// Leaves only the models with one of these literals. No certificate can be given afterwards.
    pub fn require_one(&mut self, literals: &[Lit]) {
        self.sat.add(&self.coding.codes(literals));
    }
}
