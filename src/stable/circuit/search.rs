//! Finds a model of a circuit, or only as much of one as explains the assumptions and the constraints.
//!
//! A true gate is explained by all its parts, and a false one by a false part. The inputs that such an explanation
//! ends in give the same result whatever the other inputs are.

use super::build::{Gates, truth};
use super::clauses::{Clauses, Conflict};
use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Lit, Module};
use crate::stable::Solved;

/// How many watches are looked at in the time of one of the budget's steps.
const EFFORT_PER_STEP: usize = 4;

/// How much of a model is wanted.
#[derive(Clone, Copy)]
pub(crate) enum Extent<'a> {
    Whole,
    /// What it takes to explain the assumptions, the constraints and the values of these literals.
    Explaining(&'a [Lit]),
}

/// What a clause that is added means for a part of a model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strength {
    /// The part satisfies it.
    Constraint,
    /// The part does not falsify it.
    Lemma,
}

pub(crate) struct Circuit {
    gates: Gates,
    /// How many nodes the module has. Those that have been added follow them.
    own_nodes: usize,
    clauses: Clauses,
    /// The value to try first, for each node.
    phases: Vec<bool>,
    /// For each node, the last explanation that has had it. They are numbered.
    explained: Vec<usize>,
    explanation: usize,
    /// The assumptions that the last refutation used, in order.
    failed: Vec<Lit>,
    /// In all its searches.
    pub conflicts: usize,
    budget: Budget,
}

impl Circuit {
    /// `None` if the module is none.
    pub fn new(module: &Module, budget: &Budget) -> Result<Option<Self>, Limit> {
        let Some(gates) = Gates::new(module, budget)? else { return Ok(None) };
        let mut clauses = Clauses::default();
        clauses.grow_to(gates.parts.len());
        clauses.add(&[truth()]);
        for (node, parts) in gates.parts.iter().enumerate().filter(|(_, parts)| !parts.is_empty()) {
            budget.spend(parts.len())?;
            let gate = Atom::at(node).positive();
            parts.iter().for_each(|&part| clauses.add(&[!gate, part]));
            clauses.add(&Vec::from_iter(parts.iter().map(|&part| !part).chain([gate])));
        }
        gates.constraints.iter().for_each(|constraint| clauses.add(constraint));
        let (phases, explained) = (vec![false; gates.parts.len()], vec![0; gates.parts.len()]);
        let budget = budget.clone();
        let own_nodes = gates.parts.len();
        Ok(Some(Self {
            gates,
            own_nodes,
            clauses,
            phases,
            explained,
            explanation: 0,
            failed: Vec::new(),
            conflicts: 0,
            budget,
        }))
    }

    pub fn variable_count(&self) -> usize {
        self.phases.len()
    }

    /// A literal that is in no clause yet.
    pub fn new_literal(&mut self) -> Lit {
        self.phases.push(false);
        self.explained.push(0);
        self.clauses.grow_to(self.phases.len());
        self.gates.add_atom().positive()
    }

    /// Where there is a choice, the last literal of a constraint is made true first.
    pub fn add(&mut self, literals: &[Lit], strength: Strength) {
        let clause: Vec<_> = literals.iter().map(|&literal| self.gates.code(literal)).collect();
        self.clauses.add(&clause);
        if strength == Strength::Constraint {
            self.gates.constraints.push(clause);
        }
    }

    /// Has a whole model try these values for its inputs first.
    pub fn set_phases(&mut self, mut phase: impl FnMut() -> bool) {
        let inputs =
            self.phases[..self.own_nodes].iter_mut().zip(&self.gates.parts).filter(|(_, parts)| parts.is_empty());
        inputs.for_each(|(own, _)| *own = phase());
    }

    /// The literal's value in the model just found, until a clause is added.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.clauses.is_true(self.gates.code(literal))
    }

    /// Whether the part of a model that was just found rests on the literal's value.
    pub fn rests_on(&self, literal: Lit) -> bool {
        self.explained[self.gates.code(literal).atom().index()] == self.explanation
    }

    /// Those of the assumptions just refuted that the refutation used.
    pub fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        let is_used = |&literal: &Lit| self.failed.binary_search(&self.gates.code(literal)).is_ok();
        assumptions.iter().copied().filter(is_used).collect()
    }

    /// The values of some literals where the assumptions and the phases give the inputs. `None` if that is no model
    /// with the assumptions. It overlooks the lemmas.
    pub fn simulate(&self, assumptions: &[Lit], literals: &[Lit]) -> Result<Option<Vec<bool>>, Limit> {
        self.budget.spend(self.phases.len() / 8)?;
        let assumptions: Vec<_> =
            assumptions.iter().map(|&literal| self.gates.code(literal)).chain([truth()]).collect();
        let mut values = self.phases.clone();
        assumptions.iter().for_each(|literal| values[literal.atom().index()] = literal.is_positive());
        let is_true = |values: &[bool], literal: Lit| values[literal.atom().index()] == literal.is_positive();
        for (node, parts) in self.gates.parts.iter().enumerate().filter(|(_, parts)| !parts.is_empty()) {
            values[node] = parts.iter().fold(true, |all, &part| all & is_true(&values, part));
        }
        let is_model = assumptions.iter().all(|&literal| is_true(&values, literal))
            && self.gates.constraints.iter().all(|clause| clause.iter().any(|&literal| is_true(&values, literal)));
        Ok(is_model.then(|| literals.iter().map(|&literal| is_true(&values, self.gates.code(literal))).collect()))
    }

    pub fn solve(&mut self, assumptions: &[Lit], extent: Extent, conflicts: usize) -> Result<Solved, Limit> {
        let assumptions: Vec<_> = assumptions.iter().map(|&literal| self.gates.code(literal)).collect();
        let most = self.conflicts + conflicts;
        self.clauses.backtrack(0);
        self.failed.clear();
        let mut attempt = Ok(());
        let solved = loop {
            if attempt.is_ok() {
                self.budget.spend(1 + std::mem::take(&mut self.clauses.effort) / EFFORT_PER_STEP)?;
            }
            attempt = match attempt {
                Err(conflict) => {
                    self.conflicts += 1;
                    self.clauses.learn(conflict)
                }
                Ok(()) if self.clauses.is_refuted => break Solved::Refuted,
                Ok(()) if self.conflicts > most => break Solved::GaveUp,
                Ok(()) => match self.descend(&assumptions, extent) {
                    Ok(solved) => break solved,
                    Err(conflict) => Err(conflict),
                },
            };
        };
        self.budget.spend(std::mem::take(&mut self.clauses.effort) / EFFORT_PER_STEP)?;
        Ok(solved)
    }

    /// Decides until there is a conflict or an answer. Each assumption has a level of its own.
    fn descend(&mut self, assumptions: &[Lit], extent: Extent) -> Result<Solved, Conflict> {
        while let Some(&assumption) = assumptions.get(self.clauses.level()) {
            if self.clauses.is_true(!assumption) {
                self.failed = self.clauses.decisions_for(!assumption);
                self.failed.push(assumption);
                self.failed.sort_unstable();
                return Ok(Solved::Refuted);
            }
            self.clauses.decide(assumption)?;
        }
        match extent {
            Extent::Whole => self.complete()?,
            Extent::Explaining(observed) => self.explain(assumptions, observed)?,
        }
        Ok(Solved::Model)
    }

    fn complete(&mut self) -> Result<(), Conflict> {
        self.clauses.effort += self.phases.len() / 4;
        for (node, &phase) in self.phases.iter().enumerate() {
            let literal = Lit::new(Atom::at(node), phase);
            if self.clauses.is_open(literal) {
                self.clauses.decide(literal)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, assumptions: &[Lit], observed: &[Lit]) -> Result<(), Conflict> {
        self.explanation += 1;
        let Self { gates, clauses, explained, explanation, .. } = self;
        let is_switched_off = |&literal: &Lit| literal.atom().index() >= self.own_nodes && clauses.is_fixed(literal);
        gates.constraints.retain(|constraint| !constraint.last().is_some_and(is_switched_off));
        let mut explainer = Explainer { gates, clauses, explained, explanation: *explanation, open: Vec::new() };
        for &assumption in assumptions {
            explainer.explain(assumption)?;
        }
        for constraint in gates.constraints.iter().rev() {
            let literal = explainer.satisfy(constraint.iter().rev().copied())?;
            explainer.explain(literal)?;
        }
        for code in observed.iter().map(|&literal| gates.code(literal)) {
            let literal = explainer.satisfy([!code, code].into_iter())?;
            explainer.explain(literal)?;
        }
        Ok(())
    }
}

struct Explainer<'a> {
    gates: &'a Gates,
    clauses: &'a mut Clauses,
    explained: &'a mut [usize],
    explanation: usize,
    /// True literals that are yet to be explained.
    open: Vec<Lit>,
}

impl Explainer<'_> {
    fn explain(&mut self, literal: Lit) -> Result<(), Conflict> {
        self.open.push(literal);
        while let Some(literal) = self.open.pop() {
            let node = literal.atom().index();
            let parts = &self.gates.parts[node];
            if std::mem::replace(&mut self.explained[node], self.explanation) == self.explanation || parts.is_empty() {
                continue;
            }
            if literal.is_positive() {
                self.clauses.effort += parts.len();
                self.open.extend(parts);
            } else {
                let part = self.satisfy(parts.iter().map(|&part| !part))?;
                self.open.push(part);
            }
        }
        Ok(())
    }

    /// One of the literals that is true, and at best explained already. If there is none, it decides on the first
    /// that is open. They are not all false, since there has been no conflict.
    fn satisfy(&mut self, literals: impl Iterator<Item = Lit>) -> Result<Lit, Conflict> {
        let (mut first_true, mut first_open) = (None, None);
        for literal in literals {
            self.clauses.effort += 1;
            if !self.clauses.is_true(literal) {
                first_open = first_open.or(self.clauses.is_open(literal).then_some(literal));
            } else if self.explained[literal.atom().index()] == self.explanation {
                return Ok(literal);
            } else {
                first_true.get_or_insert(literal);
            }
        }
        if let (None, Some(literal)) = (first_true, first_open) {
            self.clauses.decide(literal)?;
        }
        Ok(first_true.or(first_open).unwrap_or(truth()))
    }
}
