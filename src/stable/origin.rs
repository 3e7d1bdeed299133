//! Why a clause that the solver is given holds in every stable model.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Clause, Code, Coded, PlainClause};
use crate::ground::Atom;

#[derive(Clone, Debug)]
pub(super) enum Why {
    /// By the definition of a gate.
    Gate,
    /// By the instance with this number.
    Rule(u32),
    /// The atom alone would be unfounded.
    Support(Atom),
    Unfounded(Rc<[Atom]>),
    /// It is the opposite of what is to be proved.
    Assumed,
}

#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub plain: PlainClause,
    pub why: Why,
}

/// By normalised coded clause. The solver does not tell which of its ids a clause that it was given gets.
pub(super) type Origins = FxHashMap<Clause, Origin>;

/// A clause that is found during the search.
#[derive(Clone)]
pub(super) struct Lemma {
    pub literals: Vec<Coded>,
    pub why: Why,
}

/// Why a literal is implied. The lemma is made only if the solver asks for it.
#[derive(Clone)]
pub(super) enum Cause {
    /// It is the entry at this place of a sum.
    Sum { sum: u32, place: u32 },
    /// It is the negation of an atom in an unfounded set, of which `external` has what could have supported it.
    Loop { negation: Coded, external: Rc<Lemma> },
}

/// A literal that follows from the assignment.
pub(super) struct Implied {
    pub code: Code,
    pub cause: Cause,
}
