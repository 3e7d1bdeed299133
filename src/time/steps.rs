//! Proves what one step does, for a whole class of moments at once, and that the dead cubes are dead.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::live::Fates;
use super::script::{Clause, Script, gap};
use super::state::Bit;
use crate::ground::{Lit, Module, Recording};
use crate::program::{Context, Stop};
use crate::proof::ClauseLiteral;
use crate::regular::{SliceId, System};
use crate::stable::{Definition, Gaps, Section, Solved, Solver};
use crate::term::Term;

/// A clause about the moment of a slice. It may have a literal for each of some dead cubes.
#[derive(Clone)]
pub(super) struct StepClause {
    slice: SliceId,
    clause: Clause,
    dead: Vec<usize>,
}

/// A solver for one slice that keeps its proofs.
struct Prover {
    solver: Solver,
    section: Section,
    /// Its literal for each positive literal of the script that it has been given.
    literals: FxHashMap<ClauseLiteral, Lit>,
}

pub(super) struct Steps<'a> {
    system: &'a System,
    fates: &'a Fates,
    pub script: Script,
    provers: FxHashMap<SliceId, Prover>,
    /// For each dead cube that has been needed: that no state at the moment of its node is in it.
    pub dead: BTreeMap<usize, Clause>,
    /// For each slice: the dead cubes at its moment, as far as they have been written out.
    entered: FxHashMap<SliceId, Vec<(usize, ClauseLiteral)>>,
}

impl<'a> Steps<'a> {
    pub fn new(cx: &mut Context, system: &'a System, fates: &'a Fates) -> Self {
        let script = Script::new(cx.terms);
        Self {
            system,
            fates,
            script,
            provers: FxHashMap::default(),
            dead: BTreeMap::new(),
            entered: FxHashMap::default(),
        }
    }

    /// That the state after a moment is in the cube.
    pub fn cube(&mut self, cx: &mut Context, cube: &[Bit], moment: Term) -> ClauseLiteral {
        let literal =
            |bit: &Bit| self.script.atom(self.system.atom_after(cx.terms, bit.variable(), moment), bit.truth());
        let parts = cube.iter().map(literal).collect();
        self.script.all(parts)
    }

    /// A literal of a slice, at its own moment.
    pub fn literal(&mut self, slice: SliceId, literal: Lit) -> ClauseLiteral {
        self.script.atom(self.system.slices[slice].module.atom(literal.atom()), literal.is_positive())
    }

    /// Proves that no step of the slice has all these literals, unless it enters a dead cube.
    pub fn refute(
        &mut self,
        cx: &mut Context,
        slice: SliceId,
        assumptions: Vec<ClauseLiteral>,
    ) -> Result<StepClause, Stop> {
        let step = self.refute_among(cx, slice, assumptions, self.fates.dead.len())?;
        self.prove_dead(cx, &step.dead)?;
        Ok(step)
    }

    /// The step's clause at one of its moments, and that the dead cubes in it are dead there.
    pub fn at(&mut self, cx: &mut Context, step: &StepClause, moment: Term) -> Result<Vec<Clause>, Stop> {
        let calendar = &self.system.calendar;
        let binding = |cx: &mut Context, general| {
            calendar.binding(cx.terms, general, moment).ok_or_else(|| gap("a moment is of another class"))
        };
        let of_slice = binding(cx, self.system.slices[step.slice].moment)?;
        let mut clauses = vec![self.script.instance(cx, &step.clause, of_slice)?];
        for number in &step.dead {
            let of_node = binding(cx, self.fates.nodes[self.fates.dead[*number].node].moment)?;
            clauses.push(self.script.instance(cx, &self.dead[number], of_node)?);
        }
        Ok(clauses)
    }

    /// Only the first so many dead cubes count.
    fn refute_among(
        &mut self,
        cx: &mut Context,
        slice: SliceId,
        mut assumptions: Vec<ClauseLiteral>,
        known: usize,
    ) -> Result<StepClause, Stop> {
        let dead: Vec<_> = self.dead_after(cx, slice)?.into_iter().filter(|it| it.0 < known).collect();
        assumptions.extend(dead.iter().map(|it| !it.1));
        let module = &self.system.slices[slice].module;
        let mut prover = match self.provers.remove(&slice) {
            Some(prover) => prover,
            None => {
                let solver = Solver::new(module, Gaps::Strict, Recording::On, cx.budget)?;
                Prover { solver, section: Section::default(), literals: FxHashMap::default() }
            }
        };
        let own =
            assumptions.iter().map(|&it| prover.import(&self.script, module, it)).collect::<Result<Vec<_>, _>>()?;
        cx.budget.spend(prover.solver.variable_count())?;
        if prover.solver.solve(&own, None)? != Solved::Refuted {
            return Err(gap("a step leaves the invariant"));
        }
        let failed = prover.solver.core(&own);
        std::mem::swap(&mut prover.section.numbering, &mut self.script.numbering);
        let certified = prover.solver.certify_failure(cx, module, &mut prover.section, &failed);
        std::mem::swap(&mut prover.section.numbering, &mut self.script.numbering);
        let (lines, id) = certified?.ok_or_else(|| gap("the solver has no trace"))?;
        self.script.lines.extend(lines);
        self.provers.insert(slice, prover);
        let mut failed = failed.into_iter().peekable();
        let used = assumptions.into_iter().zip(own).filter(|(_, literal)| failed.next_if_eq(literal).is_some());
        let literals = ClauseLiteral::set(used.map(|(assumption, _)| !assumption).collect());
        let dead = dead.into_iter().filter(|it| literals.binary_search(&it.1).is_ok()).map(|it| it.0).collect();
        Ok(StepClause { slice, clause: Clause { id, literals }, dead })
    }

    fn dead_after(&mut self, cx: &mut Context, slice: SliceId) -> Result<Vec<(usize, ClauseLiteral)>, Stop> {
        cx.budget.spend(self.fates.dead.len())?;
        if !self.entered.contains_key(&slice) {
            let moment = self.system.slices[slice].moment;
            let dead =
                self.fates.dead.iter().enumerate().filter(|(_, dead)| Some(dead.node) == self.fates.entered[slice]);
            let literals = dead.map(|(number, dead)| (number, self.cube(cx, &dead.cube, moment))).collect();
            self.entered.insert(slice, literals);
        }
        Ok(self.entered[&slice].clone())
    }

    /// Proves these cubes dead, after the earlier ones that they rest on.
    fn prove_dead(&mut self, cx: &mut Context, numbers: &[usize]) -> Result<(), Stop> {
        let mut open = numbers.to_vec();
        let mut steps = BTreeMap::new();
        while let Some(number) = open.pop() {
            if self.dead.contains_key(&number) || steps.contains_key(&number) {
                continue;
            }
            let dead = &self.fates.dead[number];
            let slice = self.fates.nodes[dead.node].children[dead.child].0;
            let before = self.system.calendar.back(cx.terms, self.system.slices[slice].moment, 1);
            let cube = self.cube(cx, &dead.cube, before);
            let step = self.refute_among(cx, slice, vec![cube], number)?;
            open.extend(&step.dead);
            steps.insert(number, step);
        }
        for (number, step) in steps {
            let dead = &self.fates.dead[number];
            let moment = self.fates.nodes[dead.node].moment;
            let child = self.system.calendar.successors(cx.terms, moment)[dead.child];
            let premises = self.at(cx, &step, child)?;
            let goal = vec![!self.cube(cx, &dead.cube, moment)];
            self.dead.insert(number, self.script.derive(cx, goal, &premises)?);
        }
        Ok(())
    }
}

impl Prover {
    /// The solver's literal for one of the script's, which is over the slice's atoms.
    fn import(&mut self, script: &Script, module: &Module, literal: ClauseLiteral) -> Result<Lit, Stop> {
        if !literal.is_positive() {
            return Ok(!self.import(script, module, !literal)?);
        }
        if let Some(&known) = self.literals.get(&literal) {
            return Ok(known);
        }
        let own = match script.numbering.definition(literal) {
            Definition::Atom(atom) => module.number(*atom).ok_or_else(|| gap("a slice lacks an atom"))?.positive(),
            Definition::Gate(parts) => {
                let parts =
                    parts.iter().map(|&part| self.import(script, module, part)).collect::<Result<Vec<_>, _>>()?;
                self.solver.conjunction(&parts)
            }
        };
        self.literals.insert(literal, own);
        Ok(own)
    }
}
