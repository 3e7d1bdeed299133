//! The predicates that a directive lists, each by an indicator such as `name/arity`.

use super::shapes::atom_name;
use crate::term::{CONS, Functor, Kind, NIL, Term, Terms};

/// The predicate of `name/arity`, `-name/arity` or `name//arity`.
pub(super) fn indicator(terms: &mut Terms, term: Term) -> Option<Functor> {
    let (slash @ ("/" | "//"), &[name, arity]) = terms.shape(term)? else { return None };
    let arity = usize::from(u16::try_from(terms.as_integer(arity)?).ok()?) + if slash == "//" { 2 } else { 0 };
    let (name, kind) = match terms.shape(name)? {
        ("-", &[positive]) => (atom_name(terms, positive)?, Kind::Negated),
        _ => (atom_name(terms, name)?, Kind::Name),
    };
    let name = name.to_owned();
    Some(terms.functor(&name, arity, kind))
}

/// The items of a list or a conjunction, each with the module that is written before it, and without what `not` or
/// `as` adds to it.
pub(super) fn listed_with_modules(terms: &Terms, term: Term) -> Vec<(Option<Term>, Term)> {
    let mut found = Vec::new();
    let mut stack = vec![(None, term)];
    while let Some((module, term)) = stack.pop() {
        match terms.shape(term) {
            Some(("," | CONS, &[first, rest])) => stack.extend([(module, rest), (module, first)]),
            Some((":", &[module, inner])) => stack.push((Some(module), inner)),
            Some(("as", &[inner, _]) | ("not", &[inner])) => stack.push((module, inner)),
            Some((NIL, [])) => {}
            _ => found.push((module, term)),
        }
    }
    found
}

pub(super) fn listed(terms: &Terms, term: Term) -> Vec<Term> {
    listed_with_modules(terms, term).into_iter().map(|(_, item)| item).collect()
}

/// The predicates that a term lists.
pub(super) fn indicators(terms: &mut Terms, term: Term) -> Vec<Functor> {
    listed(terms, term).into_iter().filter_map(|item| indicator(terms, item)).collect()
}
