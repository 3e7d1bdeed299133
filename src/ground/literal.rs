//! The atoms and literals of a module, as numbers.
//!
//! A number means something only in the module that gave it out.

use std::num::{NonZeroI32, NonZeroU32};
use std::ops::Not;

/// An atom of a module. Atoms are ordered as they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(NonZeroU32);

/// An atom, or `not` that atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(NonZeroI32);

impl Atom {
    /// The atom with this [`index`](Self::index).
    pub fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    /// Its place in a list of the module's atoms, from 0.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    pub fn positive(self) -> Lit {
        Lit(self.0.cast_signed())
    }

    pub fn negative(self) -> Lit {
        !self.positive()
    }
}

impl Lit {
    pub fn new(atom: Atom, is_positive: bool) -> Self {
        if is_positive { atom.positive() } else { atom.negative() }
    }

    pub fn atom(self) -> Atom {
        Atom(self.0.unsigned_abs())
    }

    pub fn is_positive(self) -> bool {
        self.0.is_positive()
    }

    /// Its place in a list that has both literals of each atom.
    pub fn slot(self) -> u32 {
        2 * self.atom().index() as u32 + u32::from(!self.is_positive())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}
