//! The bound of one search. Each stream of choices that can be infinite gets a share that grows with the depth, so a
//! search to one depth ends, and every derivation is within some depth.

use crate::support::{Reach, Shares};

/// How many literals may lie one below the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Depth(pub usize);

impl Depth {
    pub const FIRST: Self = Self(8);
    /// No derivation that is deeper fits in memory.
    const LAST: Self = Self(1 << 26);

    pub fn next(self) -> Option<Self> {
        (self < Self::LAST).then_some(Self(self.0 + self.0 / 4))
    }

    /// How many Splits a branch may have, apart from lemmas.
    pub fn splits(self) -> usize {
        2 * self.0
    }

    /// How many ground terms stand in for a variable.
    pub fn values(self) -> usize {
        self.0 / 2
    }

    /// How many variants of a literal with variables may lie above it.
    pub fn variants(self) -> usize {
        self.0 / 4
    }

    /// The steps that a try at an h-goal gets at first.
    pub fn patience(self) -> usize {
        self.0.saturating_mul(2000)
    }

    pub fn counter_supports(self) -> Shares {
        let reach = Reach((self.0 / 4).max(1).ilog(3));
        Shares { reach, narrowings: self.0 / 4, values: self.values() }
    }
}
