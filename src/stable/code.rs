//! The variables, literals and clauses of the SAT solver. Its literals are called codes, to tell them from a module's.

use std::ops::Not;

use smallvec::SmallVec;

use crate::ground::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable(u32);

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Code(pub u32);

impl Variable {
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place in a list of the variables, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn positive(self) -> Code {
        Code(2 * self.0)
    }
}

impl Code {
    pub fn variable(self) -> Variable {
        Variable(self.0 / 2)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The code if `is_same`, and otherwise its negation.
    pub fn with_sign(self, is_same: bool) -> Self {
        if is_same { self } else { !self }
    }

    /// Its place in a list that has both codes of each variable.
    pub fn slot(self) -> usize {
        self.0 as usize
    }
}

impl Not for Code {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A plain literal with its code. Several literals can have one code, and a certificate must name the right one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Coded {
    pub plain: Lit,
    pub code: Code,
}

impl Not for Coded {
    type Output = Self;

    fn not(self) -> Self {
        Self { plain: !self.plain, code: !self.code }
    }
}

pub(super) type Clause = SmallVec<[Code; 8]>;
pub(super) type PlainClause = SmallVec<[Lit; 8]>;

/// Sorts a clause by variable and drops repeats.
pub(super) fn normalise(clause: &mut Clause) {
    clause.sort_unstable();
    clause.dedup();
}

/// Whether a normalised clause has both codes of a variable.
pub(super) fn is_tautology(clause: &[Code]) -> bool {
    clause.windows(2).any(|pair| pair[0] == !pair[1])
}
