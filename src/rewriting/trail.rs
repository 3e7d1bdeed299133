//! Moves that have been made and can be taken back, with the composition of their substitutions.

use rustc_hash::FxHashMap;

use super::moves::Move;
use crate::budget::Limit;
use crate::calculus::Derivation;
use crate::program::{Context, Literal};
use crate::term::{Substitution, Term, Terms};

#[derive(Default)]
pub(super) struct Trail {
    made: Vec<(Move, Substitution)>,
    /// Each variable is bound once, to a term that may have variables which were bound later.
    bindings: FxHashMap<Term, Term>,
}

impl Trail {
    pub fn len(&self) -> usize {
        self.made.len()
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.made.iter().map(|(made, _)| made)
    }

    /// Gives false if the move does not apply. The derivation is then spoilt.
    pub fn make(&mut self, cx: &mut Context, derivation: &mut Derivation, next: Move) -> Result<bool, Limit> {
        let Some(unifier) = next.apply(cx, derivation)? else { return Ok(false) };
        self.bindings.extend(unifier.bindings());
        self.made.push((next, unifier));
        Ok(true)
    }

    pub fn truncate(&mut self, length: usize) {
        for (_, unifier) in self.made.drain(length..) {
            for (variable, _) in unifier.bindings() {
                self.bindings.remove(&variable);
            }
        }
    }

    pub fn binding(&self, variable: Term) -> Option<Term> {
        self.bindings.get(&variable).copied()
    }

    /// The term under the substitution so far.
    pub fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        terms.resolve(term, &mut FxHashMap::default(), |unknown| self.binding(unknown).unwrap_or(unknown))
    }

    pub fn instance(&self, terms: &mut Terms, literal: Literal) -> Literal {
        literal.map(|term| self.apply(terms, term))
    }
}
