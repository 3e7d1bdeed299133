//! The variables, literals and clauses of the SAT solver. Its literals are called codes, to tell them from a module's.

use std::num::NonZeroI32;
use std::ops::Not;

use smallvec::SmallVec;

use crate::ground::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Variable(u32);

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Code(NonZeroI32);

impl Variable {
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place in a list of the variables, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn positive(self) -> Code {
        Code(std::num::NonZeroU32::MIN.saturating_add(self.0).cast_signed())
    }
}

impl Code {
    pub fn variable(self) -> Variable {
        Variable(self.0.unsigned_abs().get() - 1)
    }

    pub fn is_positive(self) -> bool {
        self.0.is_positive()
    }

    /// The code if `is_same`, and otherwise its negation.
    pub fn with_sign(self, is_same: bool) -> Self {
        if is_same { self } else { !self }
    }

    /// Its place in a list that has both codes of each variable.
    pub fn slot(self) -> u32 {
        2 * self.variable().0 + u32::from(!self.is_positive())
    }
}

impl Not for Code {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

impl From<Code> for pindakaas::Lit {
    fn from(code: Code) -> Self {
        Self::from_raw(code.0)
    }
}

impl From<pindakaas::Lit> for Code {
    fn from(literal: pindakaas::Lit) -> Self {
        Self(literal.into())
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
    clause.sort_unstable_by_key(|code| (code.variable(), code.is_positive()));
    clause.dedup();
}

/// Whether a normalised clause has both codes of a variable.
pub(super) fn is_tautology(clause: &[Code]) -> bool {
    clause.windows(2).any(|pair| pair[0] == !pair[1])
}

/// A list of clauses in one allocation. They are numbered from 0.
pub(super) struct Clauses {
    codes: Vec<Code>,
    /// Where each clause starts, and then where the last one ends.
    bounds: Vec<u32>,
}

impl Default for Clauses {
    fn default() -> Self {
        Self { codes: Vec::new(), bounds: vec![0] }
    }
}

impl Clauses {
    pub fn push(&mut self, clause: &[Code]) {
        self.codes.extend_from_slice(clause);
        self.bounds.push(self.codes.len() as u32);
    }

    pub fn get(&self, number: u32) -> &[Code] {
        &self.codes[self.bounds[number as usize] as usize..self.bounds[number as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Code]> {
        self.bounds.windows(2).map(|bounds| &self.codes[bounds[0] as usize..bounds[1] as usize])
    }
}
