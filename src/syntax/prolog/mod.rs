//! The Prolog dialect, with the directives of s(CASP).
//!
//! `reader` reads each statement as one term. `consult` carries out a directive at once and keeps a clause for later,
//! since what a goal means depends on what the whole program defines: `meanings` knows that. Then `settle` has `goals`
//! and its helpers turn each body into a formula. A goal that has no logical meaning becomes a *refusal*, which is an
//! error only for the queries that reach it.

mod arithmetic;
mod branches;
mod builtins;
mod clauses;
mod closures;
mod consult;
mod directives;
mod expressions;
mod goals;
mod grammar_rules;
mod initialization;
pub(super) mod library;
mod meanings;
mod modules;
mod numbering;
mod provided;
mod reader;
mod settle;
pub(super) mod solutions;
mod variables;

pub(super) use clauses::{is_clause, query};
pub(super) use consult::{Consult, Opening};
pub(super) use directives::Manner;
pub(super) use expressions::Flows;
pub(super) use meanings::Meanings;

use crate::term::{CONS, NIL, Term, Terms};

/// The name of an atom.
fn atom_name(terms: &Terms, term: Term) -> Option<&str> {
    terms.shape(term).filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
}

/// The items of a proper list.
fn items(terms: &Terms, mut list: Term) -> Option<Vec<Term>> {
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
