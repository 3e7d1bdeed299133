//! When the search restarts, and which of its two modes it is in.
//!
//! The focused mode restarts as soon as the learnt clauses get worse, which suits refutations. The stable one restarts
//! seldom and heads for the largest assignment without a conflict so far, which suits models. They get equal work.

use super::tune;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Mode {
    #[default]
    Focused,
    Stable,
}

/// An exponential moving average, which starts as a plain one.
#[derive(Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.count = window.min(self.count + 1.0);
        self.value += (sample - self.value) / self.count;
    }
}

#[derive(Default)]
pub(super) struct Pace {
    pub mode: Mode,
    pub conflicts: usize,
    recent_glue: Average,
    usual_glue: Average,
    /// The count of conflicts at the last restart, and at the last reduction.
    restarted: usize,
    reduced: usize,
    stable_restarts: usize,
    switches: usize,
    /// The counts of conflicts and of steps when the mode began.
    mode_began: (usize, usize),
    /// The steps that the last focused mode took.
    focused_work: usize,
}

/// 1, 1, 2, 1, 1, 2, 4, 1 and so on, from place 1.
fn luby(mut place: usize) -> usize {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Pace {
    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.recent_glue.add(glue.into(), 32.0);
        self.usual_glue.add(glue.into(), 8192.0);
    }

    pub fn decay(&self) -> f32 {
        if self.mode == Mode::Stable { tune().stable_decay } else { tune().focused_decay }
    }

    /// Whether to restart now.
    pub fn restarts(&mut self) -> bool {
        let since = self.conflicts - self.restarted;
        let is_due = match self.mode {
            Mode::Focused => since >= tune().least_restart && self.recent_glue.value > 1.1 * self.usual_glue.value,
            Mode::Stable => since >= tune().luby * luby(self.stable_restarts + 1),
        };
        if is_due {
            self.restarted = self.conflicts;
            self.stable_restarts += usize::from(self.mode == Mode::Stable);
        }
        is_due
    }

    /// Whether to drop learnt clauses now.
    pub fn reduces(&mut self) -> bool {
        let is_due = self.conflicts - self.reduced >= tune().reduce_base + tune().reduce * self.reduced.isqrt();
        if is_due {
            self.reduced = self.conflicts;
        }
        is_due
    }

    /// Whether the mode changes now, after this many steps in all.
    pub fn switches(&mut self, work: usize) -> bool {
        if tune().only > 0 {
            self.mode = if tune().only == 1 { Mode::Focused } else { Mode::Stable };
            return false;
        }
        let (first_conflict, first_step) = self.mode_began;
        self.mode = match self.mode {
            Mode::Focused if self.conflicts - first_conflict >= tune().mode * (self.switches / 2 + 1).pow(2) => {
                self.focused_work = work - first_step;
                Mode::Stable
            }
            Mode::Stable if work - first_step >= self.focused_work * tune().stable_share / 100 => Mode::Focused,
            _ => return false,
        };
        self.switches += 1;
        self.mode_began = (self.conflicts, work);
        self.restarted = self.conflicts;
        self.stable_restarts = 0;
        true
    }
}
