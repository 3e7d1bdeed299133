//! When the search restarts and drops clauses, and which of its modes it is in.
//!
//! No one way to search suits all programs, so the modes take turns: a brisk one, then a longer one of the other two.

/// The conflicts of the first brisk turn. Each round of the modes adds as many.
const BRISK_CONFLICTS: usize = 1000;
/// The work of another turn, as a multiple of that of the brisk turn before it.
const LONGER_TURN: usize = 2;
/// Each round adds this to the multiple of the steady turn, since a search that lasts is likely to be a refutation.
const GROWTH_OF_STEADY_TURN: usize = 3;
/// In the brisk mode, a jump over this many levels undoes enough work for its values to be saved.
const LONG_JUMP: u32 = 160;
/// The conflicts between two reductions: this many, and a multiple of the root of all those so far.
const CONFLICTS_TO_REDUCE: usize = 500;
const GROWTH_OF_REDUCTIONS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Restarts often and keeps to the first phases: atoms false, bodies true. That finds most models of encodings.
    Brisk,
    /// Restarts seldom and returns to the last values, which suits refutations.
    Steady,
    /// Heads for the largest assignment without a conflict so far, which suits models that are hard to find.
    Aiming,
}

const ROUND: [Mode; 4] = [Mode::Brisk, Mode::Aiming, Mode::Brisk, Mode::Steady];

impl Mode {
    /// The conflicts between the closest restarts.
    fn restart_unit(self) -> usize {
        match self {
            Self::Brisk => 60,
            Self::Steady => 1024,
            Self::Aiming => 256,
        }
    }

    /// What is left of each activity after a conflict.
    pub fn decay(self) -> f32 {
        match self {
            Self::Brisk => 0.92,
            Self::Steady | Self::Aiming => 0.95,
        }
    }

    /// Whether the reasons for the literals of a learnt clause gain activity too.
    pub fn bumps_reasons(self) -> bool {
        self != Self::Brisk
    }

    /// Whether the values are kept as phases when the search goes back by this many levels.
    pub fn saves_phases(self, levels: u32) -> bool {
        self != Self::Brisk || levels >= LONG_JUMP
    }
}

#[derive(Default)]
pub(super) struct Pace {
    pub conflicts: usize,
    /// The mode, if they do not take turns.
    pub only: Option<Mode>,
    /// The count of conflicts at the last restart, and at the last reduction.
    restarted: usize,
    reduced: usize,
    restarts_in_turn: usize,
    turns: usize,
    /// The counts of conflicts and of steps when the turn began.
    turn_began: (usize, usize),
    /// The steps that the last brisk turn took.
    brisk_work: usize,
}

/// 1, 1, 2, 1, 1, 2, 4, 1 and so on, from place 1.
fn luby(mut place: usize) -> usize {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Pace {
    pub fn mode(&self) -> Mode {
        self.only.unwrap_or(ROUND[self.turns % ROUND.len()])
    }

    /// Whether to restart now.
    pub fn restarts(&mut self) -> bool {
        let is_due = self.conflicts - self.restarted >= self.mode().restart_unit() * luby(self.restarts_in_turn + 1);
        if is_due {
            self.restarted = self.conflicts;
            self.restarts_in_turn += 1;
        }
        is_due
    }

    /// Whether to drop learnt clauses now.
    pub fn reduces(&mut self) -> bool {
        let is_due = self.conflicts - self.reduced >= CONFLICTS_TO_REDUCE + GROWTH_OF_REDUCTIONS * self.reduced.isqrt();
        if is_due {
            self.reduced = self.conflicts;
        }
        is_due
    }

    /// Whether the mode changes now, after this many steps in all.
    pub fn switches(&mut self, work: usize) -> bool {
        if self.only.is_some() {
            return false;
        }
        let (first_conflict, first_step) = self.turn_began;
        let round = self.turns / ROUND.len();
        let growth = if self.mode() == Mode::Steady { GROWTH_OF_STEADY_TURN * round } else { 0 };
        if self.mode() == Mode::Brisk {
            if self.conflicts - first_conflict < BRISK_CONFLICTS * (round + 1) {
                return false;
            }
            self.brisk_work = work - first_step;
        } else if work - first_step < (LONGER_TURN + growth) * self.brisk_work {
            return false;
        }
        self.turns += 1;
        self.turn_began = (self.conflicts, work);
        self.restarted = self.conflicts;
        self.restarts_in_turn = 0;
        true
    }
}
