//! What the machine has still to do: frames for what is left of each body, and choices to come back to.
//!
//! A frame is kept for as long as the present continuation or some choice leads to it.

use smallvec::SmallVec;

use super::heap::Cell;
use crate::term::Term;

/// What to do after a goal has succeeded.
#[derive(Clone, Copy)]
pub(super) enum Then {
    Answer,
    Resume {
        frame: u32,
        instruction: u32,
    },
    /// A negated goal has succeeded, so the choices from this one on are dropped and the search backtracks.
    Deny {
        choice: u32,
    },
}

/// A clause whose body is being run.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub procedure: u32,
    pub clause: u32,
    /// Where its variables end among the slots.
    pub slots: u32,
    /// Where their values go in the log, if there is one.
    pub logged: u32,
    pub then: Then,
}

pub(super) enum Alternative {
    /// The clauses of a procedure from `first` on.
    Clauses { procedure: usize, first: usize, arguments: SmallVec<[Cell; 4]> },
    /// Ground terms to unify a cell with.
    Terms(Cell, Box<dyn Iterator<Item = Term>>),
    /// A negated goal has failed.
    Succeed,
}

pub(super) struct Choice {
    pub alternative: Alternative,
    pub then: Then,
    /// The sizes to go back to.
    pub cells: usize,
    pub trail: usize,
    pub frames: usize,
    pub log: usize,
}

/// Where the machine stands.
pub(super) enum State {
    /// It tries the clauses of a procedure from `first` on, with its present arguments.
    Call {
        procedure: usize,
        first: usize,
        then: Then,
    },
    Proceed(Then),
    Backtrack,
    GiveUp,
}

impl State {
    pub fn proceed_if(holds: bool, then: Then) -> Self {
        if holds { Self::Proceed(then) } else { Self::Backtrack }
    }
}
