//! What a finding of the tables rests on: certain atoms, and tables that are complete.

use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TableId(u32);

impl TableId {
    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An atom without variables, and the certain answer of which it is an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub atom: Term,
    pub answer: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reliance {
    /// The table lists every instance of its call that can be true.
    Table(TableId),
    Fact(Fact),
}

impl Reliance {
    /// On an atom that is itself a certain answer.
    pub fn fact(atom: Term) -> Self {
        Self::Fact(Fact { atom, answer: atom })
    }
}

/// What the body literal at a place relies on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    pub place: u32,
    pub reliance: Reliance,
}

/// What the tables know about an atom without variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// It is true in every stable model.
    Certain(Fact),
    /// It is true in none. A table shows that, unless its predicate has only facts.
    Impossible(Option<TableId>),
    Possible,
    /// A bound cut its evaluation off.
    Unexplored,
}

impl Status {
    /// What a proof of it starts from.
    pub(super) fn reliance(self) -> Option<Reliance> {
        match self {
            Self::Certain(fact) => Some(Reliance::Fact(fact)),
            Self::Impossible(table) => table.map(Reliance::Table),
            Self::Possible | Self::Unexplored => None,
        }
    }
}
