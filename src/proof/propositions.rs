//! The variables and literals of a certificate's clauses.
//!
//! Each is the number that the text has, so it can be anything. The checker uses none before it has seen it defined.

use std::ops::Not;

pub(crate) type ClauseId = u64;

/// A propositional variable. They count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Proposition(pub(super) i32);

/// A variable's number, or minus that for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ClauseLiteral(pub(super) i32);

impl Proposition {
    /// The variable that is defined after `index` others.
    pub fn at(index: usize) -> Self {
        Self(index as i32 + 1)
    }

    pub fn literal(self, is_positive: bool) -> ClauseLiteral {
        ClauseLiteral(if is_positive { self.0 } else { -self.0 })
    }
}

impl ClauseLiteral {
    /// The literals in order, each once.
    pub fn set(mut literals: Vec<Self>) -> Vec<Self> {
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    /// Whether its variable is among the first `count`.
    pub(super) fn is_among(self, count: usize) -> bool {
        (1..=count).contains(&(self.0.unsigned_abs() as usize))
    }

    /// How many variables were defined before its variable.
    pub fn index(self) -> usize {
        self.0.unsigned_abs() as usize - 1
    }

    pub fn is_positive(self) -> bool {
        self.0 > 0
    }
}

impl Not for ClauseLiteral {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}
