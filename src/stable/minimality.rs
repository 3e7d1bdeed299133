//! The test for an unfounded set in a candidate model, by a second solver, for a positive cycle that has two atoms of
//! one head or a threshold. The candidate comes in as assumptions, so the solver keeps what it learns.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::{Gaps, support};
use super::formula::{Clause, Code, Formula};
use super::loops::Loops;
use super::propagator::{Assignment, Lemma, Propagator};
use super::sat::Sat;
use super::trace::Why;
use crate::budget::{Budget, Limit};
use crate::graph::Components;
use crate::ground::{Instance, Lit, Module};
use crate::program::Threshold;

pub(super) struct Tester {
    sat: Box<Sat>,
    members: Vec<Member>,
    /// For each atom that the cycle's rules mention: its code in the outer solver, and its copy in this one.
    inputs: FxHashMap<Lit, (Code, Code)>,
    /// Those atoms, in a fixed order.
    order: Vec<Lit>,
}

struct Member {
    atom: Lit,
    /// True where the atom is true and in the unfounded set.
    dropped: Code,
    instances: Vec<Instance>,
    threshold: Option<Threshold<Lit>>,
}

pub(super) fn testers(
    module: &Module,
    cycles: &Components,
    gaps: Gaps,
    outer: &Formula,
    budget: &Budget,
) -> Result<Vec<Tester>, Limit> {
    let component = |atom: Lit| cycles.of[atom as usize - 1];
    let shared_heads = module
        .instances
        .iter()
        .filter(|instance| instance.other_heads.iter().any(|&other| component(other) == component(instance.head)));
    let atoms = shared_heads.map(|instance| instance.head).chain(module.thresholds.keys().copied());
    let hard: BTreeSet<_> = atoms.filter(|&atom| cycles.on_cycle(atom as u32 - 1)).map(component).collect();
    let members = if hard.is_empty() { Default::default() } else { cycles.members() };
    let atoms = |number| members.of(number).iter().map(|&node| node as Lit + 1).collect();
    hard.into_iter().map(|number| Tester::new(module, atoms(number), gaps, outer, budget)).collect()
}

impl Tester {
    fn new(module: &Module, atoms: Vec<Lit>, gaps: Gaps, outer: &Formula, budget: &Budget) -> Result<Self, Limit> {
        let (mut formula, mut inputs, mut order) = (Formula::default(), FxHashMap::default(), Vec::new());
        let mut input = |formula: &mut Formula, literal: Lit| {
            let (_, copy) = *inputs.entry(literal.abs()).or_insert_with(|| {
                order.push(literal.abs());
                (outer.code(literal.abs()), formula.variable())
            });
            copy * literal.signum()
        };
        // Each true atom of the cycle is either kept or dropped.
        let (mut kept, mut members) = (FxHashMap::default(), Vec::new());
        for &atom in &atoms {
            let (is_true, keep, dropped) = (input(&mut formula, atom), formula.variable(), formula.variable());
            for clause in [&[-keep, is_true][..], &[-dropped, is_true], &[-keep, -dropped], &[-is_true, keep, dropped]]
            {
                formula.clause(clause, Why::Gate);
            }
            kept.insert(atom, keep);
            let instances =
                module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance)).cloned().collect();
            members.push(Member { atom, dropped, instances, threshold: module.thresholds.get(&atom).cloned() });
        }
        formula.clause(&members.iter().map(|member| member.dropped).collect::<Clause>(), Why::Gate);
        for member in &members {
            let mut after_drop = |formula: &mut Formula, literal: Lit| {
                kept.get(&literal).copied().unwrap_or_else(|| input(formula, literal))
            };
            if let Some(sum) = &member.threshold {
                let literals =
                    sum.literals.iter().map(|&(literal, weight)| (after_drop(&mut formula, literal), weight)).collect();
                let reached = formula.variable();
                formula.threshold(reached, 0, &Threshold { literals, bound: sum.bound });
                formula.clause(&[-member.dropped, -reached], Why::Gate);
                continue;
            }
            for instance in &member.instances {
                budget.tick()?;
                let mut clause: Clause =
                    instance.body.iter().map(|&literal| -after_drop(&mut formula, literal)).collect();
                clause.extend(
                    instance.other_heads.iter().map(|&head| after_drop(&mut formula, head)).chain([-member.dropped]),
                );
                formula.clause(&clause, Why::Gate);
            }
        }
        let variables = formula.codes.len();
        let propagator = Propagator::new(variables, formula.sums, Loops::default(), Vec::new(), None);
        Ok(Self { sat: Box::new(Sat::new(variables, &formula.clauses, propagator, budget)?), members, inputs, order })
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.inputs.values().map(|input| input.0)
    }

    fn outer(&self, literal: Lit) -> Code {
        self.inputs[&literal.abs()].0 * literal.signum()
    }

    /// A clause that every stable model satisfies and the candidate does not, if the candidate is not minimal.
    pub fn refute(&mut self, candidate: &Assignment) -> Option<Lemma> {
        if !self.members.iter().any(|member| candidate.is_true(self.outer(member.atom))) {
            return None;
        }
        let assumed =
            |atom| if candidate.is_true(self.inputs[atom].0) { self.inputs[atom].1 } else { -self.inputs[atom].1 };
        let assumptions: Vec<_> = self.order.iter().map(assumed).collect();
        self.sat.solve(&assumptions, None).ok()??.then_some(())?;
        let dropped: Vec<_> = self.members.iter().filter(|member| self.sat.is_true(member.dropped)).collect();
        let set: FxHashSet<_> = dropped.iter().map(|member| member.atom).collect();
        let is_false = |literal: &Lit| candidate.is_true(-self.outer(*literal));
        // The atom with the most instances tends to be the one that the others hang on.
        let mut clause = BTreeSet::from([-dropped.iter().max_by_key(|member| member.instances.len())?.atom]);
        for member in &dropped {
            if let Some(sum) = &member.threshold {
                clause.extend(sum.literals.iter().map(|entry| entry.0).filter(is_false));
                continue;
            }
            for instance in
                member.instances.iter().filter(|instance| !instance.body.iter().any(|literal| set.contains(literal)))
            {
                let needed = support(instance, |head| !set.contains(&head));
                if !needed.iter().any(|literal| clause.contains(literal)) {
                    clause.extend(needed.into_iter().find(is_false));
                }
            }
        }
        let literals = clause.into_iter().map(|literal| (literal, self.outer(literal))).collect();
        Some(Lemma { literals, why: Why::Unfounded(dropped.iter().map(|member| member.atom).collect()) })
    }
}
