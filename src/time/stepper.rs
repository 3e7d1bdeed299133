//! A solver for one step: the stable models of a slice, between two states.

use rustc_hash::FxHashSet;

use super::state::{Bit, Cube, State};
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::regular::{Slice, SliceId, System};
use crate::stable::{Extent, StepSolver, Strength};

pub(super) struct Stepper<'a> {
    pub slice: &'a Slice,
    pub solver: StepSolver<'a>,
    /// How many of the dead cubes it has been told of.
    pub known_dead: usize,
    /// The literals of the state before that the slice itself defines.
    defined: Vec<Lit>,
}

impl<'a> Stepper<'a> {
    pub fn new(system: &'a System, id: SliceId, budget: &Budget) -> Result<Self, Limit> {
        let slice = &system.slices[id];
        let mut solver = StepSolver::new(&slice.module, budget)?;
        for clause in system.pending_clauses(id) {
            solver.require_one(&clause);
        }
        let defined = slice.before.iter().copied().filter(|literal| !slice.module.is_input(literal.atom())).collect();
        Ok(Self { slice, solver, known_dead: 0, defined })
    }

    /// Whether there is a step that has these literals.
    pub fn allows(&mut self, assumptions: &[Lit]) -> Result<bool, Limit> {
        self.solver.allows(assumptions, Extent::Whole)
    }

    /// The same, but it finds only as much of a step as [`Self::source`] needs. It can overlook what follows from lemmas.
    pub fn may_allow(&mut self, assumptions: &[Lit]) -> Result<bool, Limit> {
        self.solver.allows(assumptions, Extent::Explaining(&self.defined))
    }

    /// After [`Self::may_allow`]: a cube whose states all have such a step.
    pub fn source(&self) -> Cube {
        let needed = self.slice.before.iter().enumerate().filter(|(_, literal)| self.solver.rests_on(**literal));
        needed.map(|(variable, &literal)| Bit::new(variable, self.solver.is_true(literal))).collect()
    }

    /// A new literal under which the clause holds.
    pub fn switch_for(&mut self, mut clause: Vec<Lit>, strength: Strength) -> Lit {
        let switch = self.solver.new_literal();
        clause.push(!switch);
        self.solver.add(&clause, strength);
        switch
    }

    /// Turns a switch off for good, so that the solver can drop its clauses.
    pub fn retire(&mut self, switch: Lit) {
        self.solver.add(&[!switch], Strength::Lemma);
    }

    /// The state after the step just found.
    pub fn after(&self) -> State {
        self.values(&self.slice.after)
    }

    pub fn values(&self, literals: &[Lit]) -> State {
        literals.iter().map(|&literal| self.solver.is_true(literal)).collect()
    }

    /// The bits of a cube that the refutation of these assumptions used. `literals` are those of its state.
    pub fn core(&self, assumptions: &[Lit], cube: &[Bit], literals: &[Lit]) -> Cube {
        let failed: FxHashSet<_> = self.solver.core(assumptions).into_iter().collect();
        cube.iter().copied().filter(|bit| failed.contains(&bit.literal(literals))).collect()
    }
}

/// A stepper for each slice, made when it is first needed.
pub(super) struct Steppers<'a> {
    system: &'a System,
    all: Vec<Option<Stepper<'a>>>,
    budget: Budget,
}

impl<'a> Steppers<'a> {
    pub fn new(system: &'a System, budget: &Budget) -> Self {
        Self { system, all: system.slices.iter().map(|_| None).collect(), budget: budget.clone() }
    }

    pub fn get(&mut self, id: SliceId) -> Result<&mut Stepper<'a>, Limit> {
        let stepper = match self.all[id].take() {
            Some(stepper) => stepper,
            None => Stepper::new(self.system, id, &self.budget)?,
        };
        Ok(self.all[id].insert(stepper))
    }
}
