//! Questions about the stable models of one module. What the solver learns from one, it keeps for the next.

use super::encode::{Gaps, encode};
use super::formula::{Clause, Formula};
use super::loops::Loops;
use super::minimality::testers;
use super::probe::simplify;
use super::propagator::Propagator;
use super::sat::Sat;
use super::trace::{Origin, Trace, Why};
use super::wishes::Wishes;
use crate::budget::{Budget, Limit, Phase};
use crate::graph::Components;
use crate::ground::{Lit, Module};

pub(crate) struct Solver<'a> {
    pub module: &'a Module,
    pub(super) cycles: Components,
    pub(super) formula: Formula,
    pub(super) sat: Sat,
    /// The opposite of the literal that has been supposed for good.
    pub(super) supposed_false: Option<Lit>,
}

impl<'a> Solver<'a> {
    pub fn new(module: &'a Module, gaps: Gaps, budget: &Budget) -> Result<Self, Limit> {
        Self::with(module, gaps, &[], false, budget)
    }

    /// Each model that it finds has as many as it can of the `wishes` that no model before it had.
    /// With `recording`, it can give certificates. The module must then have records.
    pub fn with(
        module: &'a Module,
        gaps: Gaps,
        wishes: &[Lit],
        recording: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.enter(Phase::Solving);
        let cycles = module.positive_cycles();
        let mut formula = Formula::default();
        formula.origins = recording.then(Default::default);
        encode(module, &cycles, gaps, &mut formula, budget)?;
        let loops = Loops::new(module, &cycles, gaps, &mut formula);
        let testers = testers(module, &cycles, gaps, &formula, budget)?;
        let (variables, clauses) = (formula.representatives.len(), std::mem::take(&mut formula.clauses));
        tracing::debug!(
            atoms = module.atom_count(),
            instances = module.instances.len(),
            variables,
            ?gaps,
            "solving a module"
        );
        let wishes = Wishes::new(wishes.iter().map(|&literal| formula.code(literal)).collect());
        let propagator =
            Propagator::new(std::mem::take(&mut formula.sums), loops, testers, wishes, formula.origins.take());
        let (mut trace, upward) =
            (recording.then(Trace::default), module.upward().into_iter().map(|atom| formula.code(atom)));
        let simplified = simplify(variables, &clauses, upward, trace.as_mut(), budget)?;
        drop(clauses);
        let sat = Sat::new(variables, &simplified, propagator, trace, budget)?;
        Ok(Self { module, cycles, formula, sat, supposed_false: None })
    }

    /// Whether a stable model has these literals; `None` if the conflicts ran out first.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<usize>) -> Result<Option<bool>, Limit> {
        let found = self
            .sat
            .solve(&assumptions.iter().map(|&literal| self.formula.code(literal)).collect::<Vec<_>>(), conflicts)?;
        self.sat.propagator.borrow_mut().wishes.renew((found == Some(true)).then_some(|code| self.sat.is_true(code)));
        Ok(found)
    }

    /// The literal's value in the model just found.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.sat.is_true(self.formula.code(literal))
    }

    /// Whether the refutation just found used this assumption.
    pub fn is_failed(&self, literal: Lit) -> bool {
        self.sat.failed.contains(&self.formula.code(literal))
    }

    /// Leaves only the models in which the literal is false, which lets the solver simplify more than an assumption
    /// does. A refutation then proves the literal. This can be done once.
    pub fn suppose_false(&mut self, literal: Lit) {
        let clause = Clause::from_slice(&[self.formula.code(-literal)]);
        self.sat.add(&clause);
        self.supposed_false = Some(literal);
        if let Some(origins) = &mut self.sat.propagator.borrow_mut().origins {
            origins.entry(clause).or_insert(Origin { plain: Clause::from_slice(&[-literal]), why: Why::Assumed });
        }
    }

    /// Leaves only the models with one of these literals. No certificate can be given afterwards.
    pub fn require_one(&mut self, literals: &[Lit]) {
        self.sat.add(&literals.iter().map(|&literal| self.formula.code(literal)).collect::<Vec<_>>());
    }
}
