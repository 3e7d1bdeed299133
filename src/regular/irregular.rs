//! What keeps a program with a clock from being decided over all of time.

use crate::program::{Label, Program, RuleId, Stop};

/// Each reads as a clause about one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Irregular {
    #[error("it can give a time that is no moment, or leaves time without a first one")]
    NoMoment,
    #[error("it depends on a later moment")]
    Future,
    #[error("it relates situations on different branches, or looks ahead")]
    Branches,
    #[error("its head has atoms of different moments")]
    Disjunction,
    #[error("it relates two times other than by an earlier one and a later")]
    TwoTimes,
    #[error("an argument beside the clock takes ever more values")]
    Values,
    #[error("it keeps a time in an argument that is no clock")]
    TimeAsValue,
    #[error("no positive atom gives one of its variables finitely many values")]
    Unbound,
    #[error("a test or an operation on time in it does not repeat")]
    Undecided,
    #[error("the elements of its aggregate cannot be listed for one moment")]
    Uncounted,
    #[error("it tells too many moments apart")]
    TooMany,
    #[error("it also speaks of terms that are no moments")]
    Outside,
    #[error("it lies on a positive loop through the whole of time")]
    Loop,
}

impl Irregular {
    /// It ends the work as a fault does. Faults count as irregularities too, since the atoms that can be true at some
    /// moment are more than are ever true together, so an overflow among them is no error.
    pub fn at(self, rule: RuleId) -> Stop {
        Stop::Fault(rule, self.to_string())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Irregularity {
    pub statement: u32,
    pub why: String,
}

impl Irregularity {
    /// Tells a fault in a rule of this program from the other reasons to stop.
    pub fn of(program: &Program, stop: Stop) -> Result<Self, Stop> {
        match stop {
            Stop::Fault(rule, why) => Ok(Self { statement: program.rule(rule).label.statement, why }),
            other => Err(other),
        }
    }

    /// Whether it may only be that the program is large.
    pub fn may_yield_to_effort(&self) -> bool {
        self.why == Irregular::Values.to_string()
    }

    pub fn label(&self) -> Label {
        Label { statement: self.statement, part: 0 }
    }
}
