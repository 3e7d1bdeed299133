//! The completion of a module: each rule holds, and each true atom has a rule that supports it.
//!
//! Every stable model satisfies it. Without positive cycles every model of it is stable.

use super::code::PlainClause;
use super::formula::Formula;
use super::origin::Why;
use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Instance, Module};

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

    fn must_hold(self, instance: &Instance) -> bool {
        !instance.is_gap || self == Self::Strict
    }
}

pub(super) fn encode(module: &Module, gaps: Gaps, formula: &mut Formula, budget: &Budget) -> Result<(), Limit> {
    for (number, instance) in (0..).zip(&module.instances) {
        budget.tick()?;
        if let Some(head) = instance.head
            && let Some(sum) = module.thresholds.get(&head)
        {
            budget.spend(sum.literals.len())?;
            formula.threshold(head, number, sum);
        } else if gaps.must_hold(instance) && !is_later_copy(module, instance) {
            formula.clause(&rule_clause(instance), Why::Rule(number));
        }
    }
    for atom in module.numbers().filter(|&atom| !module.thresholds.contains_key(&atom) && !module.is_input(atom)) {
        require_support(module, atom, gaps, formula, budget)?;
    }
    Ok(())
}

/// A disjunctive instance is listed under each head atom. Without gaps, the first can speak for all.
fn is_later_copy(module: &Module, instance: &Instance) -> bool {
    module.gap.is_none() && instance.other_heads.iter().any(|&other| Some(other) < instance.head)
}

/// The body is false, or a head atom is true. A gap must do without its other head atoms.
fn rule_clause(instance: &Instance) -> PlainClause {
    let mut clause: PlainClause = instance.body.iter().map(|&literal| !literal).collect();
    if !instance.is_gap {
        clause.extend(instance.other_heads.iter().map(|other| other.positive()));
    }
    if let Some(head) = instance.head {
        clause.push(head.positive());
    }
    clause
}

/// The atom is false, or all that one of its instances needs is true.
fn require_support(
    module: &Module,
    atom: Atom,
    gaps: Gaps,
    formula: &mut Formula,
    budget: &Budget,
) -> Result<(), Limit> {
    let supports = module.definition(atom).filter(|&number| gaps.can_support(&module.instances[number]));
    if supports.clone().count() == 1 {
        // The atom can stand for the body, which saves a gate.
        for literal in supports.flat_map(|number| module.instances[number].needed()) {
            formula.clause(&[atom.negative(), literal], Why::Support(atom));
        }
        return Ok(());
    }
    let mut clause = PlainClause::from_slice(&[atom.negative()]);
    for number in supports {
        budget.tick()?;
        let instance = &module.instances[number];
        let needed: PlainClause = instance.needed().collect();
        // An instance that needs nothing always supports the atom.
        let Some(body) = formula.conjunction(&needed) else { return Ok(()) };
        if needed.len() > 1 && !instance.is_gap {
            formula.clause(&[!body, atom.positive()], Why::Rule(number as u32));
        }
        clause.push(body);
    }
    formula.clause(&clause, Why::Support(atom));
    Ok(())
}
