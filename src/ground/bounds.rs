//! How far one round of instantiation may go. Every bound grows from round to round, so each atom is reached in time.

use crate::term::MAX_WEIGHT;

/// The steps of growth that cost no fuel. Finite programs seldom need more.
const FREE_STEPS: u32 = 3;

/// How often the atoms on a chain of calls have set a new record for weight. An infinite chain does so infinitely
/// often.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Growth {
    peak: u32,
    steps: u32,
}

impl Growth {
    pub fn start(weight: u32) -> Self {
        Self { peak: weight, steps: 0 }
    }

    pub fn is_steady(self) -> bool {
        self.steps > FREE_STEPS
    }

    /// The growth of the chain with one more atom, of this weight.
    pub fn then(self, weight: u32) -> Self {
        let is_record = weight > self.peak || weight == MAX_WEIGHT;
        Self { peak: self.peak.max(weight), steps: self.steps + u32::from(is_record) }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bounds {
    /// The steps of growth along one chain.
    depth: u32,
    /// How many answers of a growing table feed its recursion, and how many instances a free variable gets.
    pub width: usize,
    /// How many atoms may be reached by growth. This stops growth that branches.
    fuel: usize,
    /// Whether the fuel has run out in this round.
    ran_dry: bool,
    /// Whether a bound has cut anything off in this round.
    pub was_reached: bool,
}

impl Bounds {
    const FUEL_PER_WIDTH: usize = 64;
    /// Rounds that are quick reach it within the time limit. The bounds that are multiples of it must not overflow.
    const MOST_WIDTH: usize = usize::MAX >> 12;

    pub fn first() -> Self {
        Self { depth: 12, width: 16, fuel: 16 * Self::FUEL_PER_WIDTH, ran_dry: false, was_reached: false }
    }

    /// While the fuel runs out the depth stays, so that each depth is explored in full.
    pub fn widen(&mut self) {
        if !self.ran_dry {
            self.depth = self.depth.saturating_mul(3);
        }
        self.width = (self.width * 3).min(Self::MOST_WIDTH);
        self.ran_dry = false;
        self.was_reached = false;
        self.refuel();
    }

    pub fn refuel(&mut self) {
        self.fuel = self.width * Self::FUEL_PER_WIDTH;
    }

    /// Whether an atom that has grown so far may be explored. If it may, that can cost fuel.
    pub fn allows(&mut self, growth: Growth) -> bool {
        if growth.steps <= FREE_STEPS {
            return true;
        }
        self.ran_dry |= self.fuel == 0;
        if self.fuel == 0 || growth.steps > self.depth {
            self.was_reached = true;
            return false;
        }
        self.fuel -= 1;
        true
    }
}
