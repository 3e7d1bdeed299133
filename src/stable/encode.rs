//! The completion of a module: each rule holds, and each true atom has a rule that supports it.
//!
//! Every stable model satisfies it. Without positive cycles every model of it is stable.

use super::code::PlainClause;
use super::formula::Formula;
use super::origin::Why;
use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Instance, Lit, Module};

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

/// Gives, for each instance whose head has others too, a literal that is false only where it cannot support that head.
/// There is none for one that needs nothing.
///
/// The denials come first, so that what they fix needs no gate and only half of a threshold.
pub(super) fn encode(
    module: &Module,
    gaps: Gaps,
    formula: &mut Formula,
    budget: &Budget,
) -> Result<Vec<Option<Lit>>, Limit> {
    for (number, instance) in (0..).zip(&module.instances) {
        if instance.head.is_none() && gaps.must_hold(instance) {
            budget.tick()?;
            formula.clause(&rule_clause(instance), Why::Rule(number));
        }
    }
    let mut supports = vec![None; module.instances.len()];
    for atom in module.numbers().filter(|atom| !module.thresholds.contains_key(atom)) {
        define(module, atom, gaps, formula, &mut supports, budget)?;
    }
    for (number, instance) in (0..).zip(&module.instances) {
        if let Some((head, sum)) = instance.head.zip(module.threshold_of(instance)) {
            budget.spend(1 + sum.literals.len())?;
            formula.threshold(head, number, sum);
        }
    }
    Ok(supports)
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

/// The atom's instances hold, and it is false unless all that one of them needs is true.
fn define(
    module: &Module,
    atom: Atom,
    gaps: Gaps,
    formula: &mut Formula,
    supports: &mut [Option<Lit>],
    budget: &Budget,
) -> Result<(), Limit> {
    let count = module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance)).count();
    let mut support_clause =
        (count != 1 && !module.is_input(atom)).then(|| PlainClause::from_slice(&[atom.negative()]));
    for number in module.definition(atom) {
        budget.tick()?;
        let instance = &module.instances[number];
        let why = Why::Rule(number as u32);
        let mut is_stated = !gaps.must_hold(instance) || is_later_copy(module, instance);
        if gaps.can_support(instance) && count == 1 {
            // The atom can stand for the body, which saves a gate.
            for literal in instance.needed().filter(|_| !module.is_input(atom)) {
                formula.clause(&[atom.negative(), literal], Why::Support(atom));
            }
        } else if gaps.can_support(instance) {
            let (support, others) = support_of(formula, atom, instance.needed());
            supports[number] = support;
            match (&mut support_clause, support) {
                (Some(clause), Some(support)) => clause.push(support),
                _ => support_clause = None,
            }
            if !instance.is_gap {
                let body = others.into_iter().chain(support).map(|literal| !literal);
                formula.clause(&PlainClause::from_iter(body.chain([atom.positive()])), why.clone());
                is_stated |= instance.other_heads.is_empty();
            }
        }
        if !is_stated {
            formula.clause(&rule_clause(instance), why);
        }
    }
    if let Some(clause) = support_clause {
        formula.clause(&clause, Why::Support(atom));
    }
    Ok(())
}

/// A literal for those of the needed ones that could keep an instance from supporting its head, and then the others.
/// One that is the same as the head, as in a choice, is true wherever support matters.
pub(super) fn support_of(
    formula: &mut Formula,
    head: Atom,
    needed: impl Iterator<Item = Lit>,
) -> (Option<Lit>, PlainClause) {
    let own_code = formula.coding.code(head.positive());
    let (mut others, open): (PlainClause, PlainClause) =
        needed.partition(|&literal| formula.is_fixed(literal) || formula.coding.code(literal) == own_code);
    if let Some(&blocker) = open.iter().find(|&&literal| formula.is_fixed(!literal)) {
        others.extend(open);
        return (Some(blocker), others);
    }
    (formula.conjunction(&open), others)
}
