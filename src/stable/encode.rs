//! The completion of a module: each rule holds, and each true atom has a rule that supports it.

use super::formula::{Clause, Formula};
use super::trace::Why;
use crate::budget::{Budget, Limit};
use crate::graph::Components;
use crate::ground::{Instance, Lit, Module};

/// How to read the instances that are not known in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gaps {
    /// They may support their heads, and force nothing. Every stable model of the program is left in, so a refutation
    /// holds for the program.
    Lax,
    /// They support nothing, and must be satisfied by their known part. So a model holds whatever they are.
    Strict,
}

impl Gaps {
    pub(super) fn can_support(self, instance: &Instance) -> bool {
        !instance.is_gap || self == Self::Lax
    }
}

/// The literal that an atom equals because its only rule is `atom :- literal`.
pub(super) fn alias(module: &Module, cycles: &Components, atom: Lit) -> Option<Lit> {
    let [Instance { is_gap: false, body, other_heads, .. }] = module.rules_for(atom) else { return None };
    (body.len() == 1 && other_heads.is_empty() && !cycles.on_cycle(atom as u32 - 1)).then(|| body[0])
}

fn assign_codes(module: &Module, cycles: &Components, formula: &mut Formula) {
    const ON_PATH: i32 = i32::MAX;
    formula.codes = vec![0; module.atom_count() as usize];
    let mut path = Vec::new();
    for first in 1..=module.atom_count() {
        let mut atom = first;
        while let (0, Some(literal)) = (formula.codes[atom as usize - 1], alias(module, cycles, atom)) {
            formula.codes[atom as usize - 1] = ON_PATH;
            path.push((atom, literal));
            atom = literal.abs();
        }
        if matches!(formula.codes[atom as usize - 1], 0 | ON_PATH) {
            formula.representatives.push(atom);
            formula.codes[atom as usize - 1] = formula.representatives.len() as i32;
        }
        while let Some((aliased, literal)) = path.pop() {
            if aliased != atom {
                formula.codes[aliased as usize - 1] = formula.code(literal);
            }
        }
    }
}

/// What must hold for the instance to support its head.
pub(super) fn support(instance: &Instance, counts: impl Fn(Lit) -> bool) -> Clause {
    instance
        .body
        .iter()
        .copied()
        .chain(instance.other_heads.iter().filter(|&&head| counts(head)).map(|head| -head))
        .collect()
}

pub(super) fn encode(
    module: &Module,
    cycles: &Components,
    gaps: Gaps,
    formula: &mut Formula,
    budget: &Budget,
) -> Result<(), Limit> {
    assign_codes(module, cycles, formula);
    for (number, instance) in (0..).zip(&module.instances) {
        budget.tick()?;
        if let Some(sum) = module.thresholds.get(&instance.head) {
            budget.spend(sum.literals.len())?;
            formula.threshold(instance.head, number, sum);
        } else if !instance.is_gap || gaps == Gaps::Strict {
            // A disjunctive instance is listed under each head atom. Without gaps, the first can speak for all.
            let is_stated = |&head: &Lit| head < instance.head && module.gap.is_none();
            if !instance.other_heads.iter().any(is_stated) {
                let others = instance.other_heads.iter().filter(|_| !instance.is_gap);
                let heads = others.chain([&instance.head]).copied().filter(|&head| head != 0);
                formula.clause(
                    &instance.body.iter().map(|literal| -literal).chain(heads).collect::<Clause>(),
                    Why::Rule(number),
                );
            }
        }
    }
    for atom in (1..=module.atom_count()).filter(|atom| !module.thresholds.contains_key(atom)) {
        let supports = || module.definition(atom).filter(|&number| gaps.can_support(&module.instances[number]));
        let why = Why::Support(atom);
        if supports().count() == 1 {
            for literal in supports().flat_map(|number| support(&module.instances[number], |_| true)) {
                formula.clause(&[-atom, literal], why.clone());
            }
            continue;
        }
        let (mut clause, mut is_needed) = (Clause::from_slice(&[-atom]), true);
        for number in supports() {
            budget.tick()?;
            let (instance, literals) = (&module.instances[number], support(&module.instances[number], |_| true));
            let Some(body) = formula.conjunction(&literals) else {
                is_needed = false;
                break;
            };
            if literals.len() > 1 && !instance.is_gap {
                formula.clause(&[-body, atom], Why::Rule(number as u32));
            }
            clause.push(body);
        }
        if is_needed {
            formula.clause(&clause, why);
        }
    }
    Ok(())
}
