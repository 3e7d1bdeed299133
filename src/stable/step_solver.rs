//! Questions about one step of time. They go to a circuit where the module is one, until they turn out to be hard.

use super::circuit::{Circuit, Extent, Strength};
use super::encode::Gaps;
use super::sat::Solved;
use super::solver::Solver;
use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Lit, Module, Recording};

/// The conflicts that a circuit may have: for one question, and in all, since it forgets no clause.
const CONFLICTS: usize = 1000;
const ALL_CONFLICTS: usize = 100_000;
/// What it costs in the budget's steps to make the general solver, beyond its clauses, and to ask it.
const COST_OF_SOLVER: usize = 2000;
const COST_OF_QUESTION: usize = 100;

pub(crate) struct StepSolver<'a> {
    module: &'a Module,
    engine: Engine,
    /// How many atoms have been added. They are numbered after those of the module.
    added: usize,
    budget: Budget,
}

enum Engine {
    /// With the clauses that have been added.
    Circuit(Box<Circuit>, Vec<Vec<Lit>>),
    General(Box<General>),
}

struct General {
    solver: Solver,
    first_added: usize,
    /// Its own literal for each atom that has been added.
    added: Vec<Lit>,
}

impl General {
    fn new(module: &Module, added: usize, budget: &Budget) -> Result<Box<Self>, Limit> {
        budget.spend(COST_OF_SOLVER + 8 * module.instances.len())?;
        let mut solver = Solver::new(module, Gaps::Strict, Recording::Off, budget)?;
        let added = (0..added).map(|_| solver.new_literal()).collect();
        Ok(Box::new(Self { solver, first_added: module.atom_count(), added }))
    }

    fn literal(&self, literal: Lit) -> Lit {
        match literal.atom().index().checked_sub(self.first_added) {
            Some(number) => Lit::new(self.added[number].atom(), literal.is_positive()),
            None => literal,
        }
    }

    fn literals(&self, literals: &[Lit]) -> Vec<Lit> {
        literals.iter().map(|&literal| self.literal(literal)).collect()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.solver.require_one(&self.literals(clause));
    }

    fn allows(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<bool, Limit> {
        let is_allowed = self.solver.solve(&self.literals(assumptions), None)? == Solved::Model;
        let assigned = if is_allowed { self.solver.variable_count() } else { self.solver.variable_count() / 8 };
        budget.spend(COST_OF_QUESTION + 2 * assumptions.len() + 2 * assigned)?;
        Ok(is_allowed)
    }
}

impl<'a> StepSolver<'a> {
    pub fn new(module: &'a Module, budget: &Budget) -> Result<Self, Limit> {
        let engine = match Circuit::new(module, budget)? {
            Some(circuit) => Engine::Circuit(Box::new(circuit), Vec::new()),
            None => Engine::General(General::new(module, 0, budget)?),
        };
        Ok(Self { module, engine, added: 0, budget: budget.clone() })
    }

    /// Whether there is a stable model that has these literals. It can give more of one than is asked for.
    pub fn allows(&mut self, assumptions: &[Lit], extent: Extent) -> Result<bool, Limit> {
        let (circuit, clauses) = match &mut self.engine {
            Engine::General(general) => return general.allows(assumptions, &self.budget),
            Engine::Circuit(circuit, clauses) => (circuit, clauses),
        };
        self.budget.spend(4 + assumptions.len() / 2)?;
        let conflicts = CONFLICTS.min(ALL_CONFLICTS.saturating_sub(circuit.conflicts));
        match circuit.solve(assumptions, extent, conflicts)? {
            Solved::GaveUp => {
                let mut general = General::new(self.module, self.added, &self.budget)?;
                clauses.iter().for_each(|clause| general.add(clause));
                self.engine = Engine::General(general);
                self.allows(assumptions, extent)
            }
            solved => Ok(solved == Solved::Model),
        }
    }

    /// The values of some literals in a stable model that has the assumptions. It tries the phases as they are first.
    pub fn sample(&mut self, assumptions: &[Lit], literals: &[Lit]) -> Result<Option<Vec<bool>>, Limit> {
        if let Engine::Circuit(circuit, _) = &self.engine
            && let Some(values) = circuit.simulate(assumptions, literals)?
        {
            return Ok(Some(values));
        }
        let is_allowed = self.allows(assumptions, Extent::Whole)?;
        Ok(is_allowed.then(|| literals.iter().map(|&literal| self.is_true(literal)).collect()))
    }

    pub fn variable_count(&self) -> usize {
        match &self.engine {
            Engine::Circuit(circuit, _) => circuit.variable_count(),
            Engine::General(general) => general.solver.variable_count(),
        }
    }

    /// A literal that is in no clause yet.
    pub fn new_literal(&mut self) -> Lit {
        match &mut self.engine {
            Engine::Circuit(circuit, _) => _ = circuit.new_literal(),
            Engine::General(general) => general.added.push(general.solver.new_literal()),
        }
        self.added += 1;
        Atom::at(self.module.atom_count() + self.added - 1).positive()
    }

    /// Leaves only the models with one of these literals. A switch comes last.
    pub fn add(&mut self, clause: &[Lit], strength: Strength) {
        match &mut self.engine {
            Engine::Circuit(circuit, clauses) => {
                circuit.add(clause, strength);
                clauses.push(clause.to_vec());
            }
            Engine::General(general) => general.add(clause),
        }
    }

    pub fn require_one(&mut self, literals: &[Lit]) {
        self.add(literals, Strength::Constraint);
    }

    /// Has the next whole models make each free choice as the function says.
    pub fn set_phases(&mut self, mut phase: impl FnMut() -> bool) {
        match &mut self.engine {
            Engine::Circuit(circuit, _) => circuit.set_phases(phase),
            Engine::General(general) => {
                self.module.numbers().for_each(|atom| general.solver.set_phase(Lit::new(atom, phase())));
            }
        }
    }

    /// The literal's value in the model just found, until a clause is added.
    pub fn is_true(&self, literal: Lit) -> bool {
        match &self.engine {
            Engine::Circuit(circuit, _) => circuit.is_true(literal),
            Engine::General(general) => general.solver.is_true(general.literal(literal)),
        }
    }

    /// Whether the part of a model that was just found rests on the literal's value.
    pub fn rests_on(&self, literal: Lit) -> bool {
        match &self.engine {
            Engine::Circuit(circuit, _) => circuit.rests_on(literal),
            Engine::General(_) => true,
        }
    }

    /// Those of the assumptions just refuted that the refutation used.
    pub fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        match &self.engine {
            Engine::Circuit(circuit, _) => circuit.core(assumptions),
            Engine::General(general) => {
                let mut used = general.solver.core(&general.literals(assumptions)).into_iter().peekable();
                assumptions.iter().copied().filter(|&it| used.next_if_eq(&general.literal(it)).is_some()).collect()
            }
        }
    }
}
