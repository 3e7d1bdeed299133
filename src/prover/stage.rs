//! Where a search stands.

use super::attempt::Attempt;
use super::symbolic_turn::Turn;
use super::time_turn::TimeTurn;

/// What comes next. After the start, each round goes through the others in order.
pub(super) enum Stage {
    Start,
    /// A few short looks before the first round.
    Glances,
    Candidates,
    /// With how many more patterns may be tried in this round.
    GenericCases(usize),
    GroundCases(Box<Attempt>),
    EndOfRound,
    /// The rewriting engine's search on the query as it was asked.
    Proposals,
    /// Once, after the first turn of `auto`.
    TurnToSolver,
    /// The depth-first machine's one try.
    Directly,
    /// A turn of the symbolic search, once it has begun, and what comes after it.
    Symbolic(Option<Box<Turn>>, Box<Stage>),
    /// The same for the search over time.
    Time(Option<Box<TimeTurn>>, Box<Stage>),
    /// A turn of trying horizons, until the budget's count of steps is this.
    Horizons(usize, Box<Stage>),
    NextRound,
}

impl Stage {
    /// Puts a turn before this stage.
    pub fn postpone_for(&mut self, turn: impl FnOnce(Box<Self>) -> Self) {
        let after = std::mem::replace(self, Self::Start);
        *self = turn(Box::new(after));
    }

    pub fn put_time_first(&mut self) {
        self.postpone_for(|after| Self::Time(None, after));
    }
}
