//! The shapes that Prolog gives a meaning to in any term: atoms, lists, conjunctions and signs.

use crate::term::{CONS, Functor, NIL, Operator, Term, Terms};

pub(super) fn atom_name(terms: &Terms, term: Term) -> Option<&str> {
    terms.shape(term).filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
}

/// The items of a proper list.
pub(super) fn items(terms: &Terms, mut list: Term) -> Option<Vec<Term>> {
    let mut items = Vec::new();
    loop {
        match terms.shape(list)? {
            (NIL, []) => return Some(items),
            (CONS, &[item, rest]) => {
                items.push(item);
                list = rest;
            }
            _ => return None,
        }
    }
}

/// The goals of a conjunction.
pub(super) fn conjuncts(terms: &Terms, goal: Term) -> Vec<Term> {
    let mut goals = Vec::new();
    let mut rest = goal;
    while let Some((",", &[first, others])) = terms.shape(rest) {
        goals.push(first);
        rest = others;
    }
    goals.push(rest);
    goals
}

/// The term as an atom, with an outermost minus read as strong negation.
pub(super) fn signed(terms: &mut Terms, term: Term) -> Option<Term> {
    match terms.shape(term)? {
        (CONS | NIL, _) => None,
        ("-", &[inner]) => {
            terms.shape(inner).filter(|(name, _)| !matches!(*name, CONS | NIL))?;
            terms.compute(Operator::Negate, inner, inner).ok()
        }
        _ => Some(term),
    }
}

/// The predicate over the arguments of the atom.
pub(super) fn with_predicate(terms: &mut Terms, predicate: Functor, atom: Term) -> Term {
    if terms.predicate(atom) == predicate {
        return atom;
    }
    let arguments = terms.arguments(atom).to_vec();
    terms.apply(predicate, &arguments)
}
