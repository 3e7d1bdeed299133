//! When the symbolic search gets a turn, and how long that is. Each turn starts afresh, with more width than the last.

use super::obstacle::Obstacle;
use crate::ground::{Sighting, Tables};
use crate::program::Context;

/// The steps of the first turn: where the rounds cannot list a constraint, where they can, and where they have met none.
const STEPS_IF_NEEDED: usize = 20_000_000;
pub(super) const STEPS_IF_OF_USE: usize = 2_000_000;
const STEPS_ON_CHANCE: usize = 200_000;
/// Without a constraint, it gets one step for so many of the rounds'.
const RATIO_ON_CHANCE: usize = 8;
pub(super) const FIRST_WIDTH: usize = 32;

/// What one turn leaves for the next.
#[derive(Default)]
pub(super) struct Schedule {
    pub sighting: Sighting,
    turns: u32,
    steps: usize,
    /// The budget's count of steps when the last turn ended.
    pub ended: usize,
    /// Whether the last turn has met a product of variables, which no number of steps gets it past.
    pub is_stuck: bool,
    /// More steps and more width would change nothing.
    pub is_spent: bool,
}

impl Schedule {
    pub fn has_started(&self) -> bool {
        self.turns > 0
    }

    pub fn may_go_further(&self) -> bool {
        self.has_started() && !self.is_spent && self.sighting != Sighting::None
    }

    /// Whether the search is worth a turn after a round that has left the query open.
    pub fn is_due(&self, cx: &Context, tables: &Tables, obstacle: Option<&Obstacle>) -> bool {
        let mut literals = cx.program.query_rules().flat_map(|(_, rule)| &rule.body);
        let may_prune = literals.any(|literal| literal.is_test()) && tables.was_bounded();
        let has_gap = obstacle.is_some_and(Obstacle::has_gap);
        let must_wait = self.is_stuck && cx.budget.steps() - self.ended < self.steps / RATIO_ON_CHANCE;
        !self.is_spent && !must_wait && (self.sighting != Sighting::None || may_prune || has_gap)
    }

    /// The steps and the width of the next turn.
    pub fn begin_turn(&mut self, cx: &Context) -> (usize, usize) {
        let of_rounds = cx.budget.steps() - self.ended;
        self.steps = match self.sighting {
            Sighting::Unlisted => STEPS_IF_NEEDED.max(self.steps.saturating_mul(3)).max(of_rounds),
            Sighting::Listed => STEPS_IF_OF_USE.max(of_rounds / RATIO_ON_CHANCE),
            Sighting::None => STEPS_ON_CHANCE.max(of_rounds / RATIO_ON_CHANCE),
        };
        self.turns += 1;
        (self.steps, FIRST_WIDTH << (2 * (self.turns - 1)).min(20))
    }
}
