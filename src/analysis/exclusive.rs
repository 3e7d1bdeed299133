//! Denials whose atoms exclude each other by their own rules, as in `-p(X) :- not p(X).`

use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Rule};
use crate::term::{Term, Terms};

/// Whether each way to derive some atom of the denial's body needs another of them to be false.
pub(crate) fn is_excluded_by_rules(
    terms: &mut Terms,
    program: &Program,
    denial: &Rule,
    budget: &Budget,
) -> Result<bool, Limit> {
    let positive = |literal: &Literal| if let Literal::Positive(atom) = *literal { Some(atom) } else { None };
    let atoms: Vec<_> = denial.body.iter().filter_map(positive).collect();
    if atoms.len() < 2 || !denial.heads.is_empty() || program.refusal(terms, denial).is_some() {
        return Ok(false);
    }
    for &atom in &atoms {
        let Some(definition) = program.predicate(terms.predicate(atom)) else { continue };
        let mut heads = definition.rules.iter().zip(definition.heads.rows());
        let mut excludes = |(&(rule, _), &head): (&(_, u32), &Term)| {
            let offset = denial.variables.len() as u32;
            let head = terms.shift(head, offset);
            let Some(unifier) = terms.unify(atom, head) else { return true };
            let own: Vec<_> = atoms.iter().map(|&other| unifier.apply(terms, other)).collect();
            program.rule(rule).body.iter().any(|literal| {
                let Literal::Negative(negated) = *literal else { return false };
                let negated = terms.shift(negated, offset);
                own.contains(&unifier.apply(terms, negated))
            })
        };
        if definition.facts.rows().is_empty()
            && !definition.rules.is_empty()
            && heads.all(|entry| budget.tick().is_ok() && excludes(entry))
        {
            return Ok(true);
        }
    }
    budget.tick().map(|()| false)
}
