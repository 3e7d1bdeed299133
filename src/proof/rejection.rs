//! The ways in which a proof as a whole is not accepted.

use super::line::Reason;
use crate::budget::Limit;

#[derive(Debug)]
pub(crate) enum Rejection {
    /// The file is no proof.
    Unreadable(Unreadable),
    /// The step on this line does not hold.
    Invalid {
        line: usize,
        step: String,
        reason: Reason,
    },
    Limit(Limit),
}

/// A place where the text is no proof. Lines and columns count from 1.
#[derive(Debug)]
pub(crate) struct Unreadable {
    pub line: usize,
    pub column: usize,
    pub message: String,
    pub text: String,
}
