//! Why a clause that the solver is given holds in every stable model.

use std::rc::Rc;

use super::code::{Clause, Coded, PlainClause};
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

/// A clause that is found during the search.
#[derive(Clone)]
pub(super) struct Lemma {
    pub literals: Vec<Coded>,
    pub why: Why,
}

impl Lemma {
    pub fn clause(&self) -> Clause {
        self.literals.iter().map(|literal| literal.code).collect()
    }

    pub fn origin(self) -> Origin {
        Origin { plain: self.literals.iter().map(|literal| literal.plain).collect(), why: self.why }
    }
}
