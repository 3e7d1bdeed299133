//! Proofs as data, their file format, and the checker.
//!
//! This folder and those that it imports are all that a user must trust. The checker does no search and calls no
//! solver. docs/proofs.md is the reference for the format.

mod certificate;
mod check;
mod clauses;
mod knowledge;
mod line;
mod propositions;
mod read;
mod unfounded;
mod write;

pub(crate) use check::{Checker, Claim, Rejection, check};
pub(crate) use knowledge::Knowledge;
pub(crate) use line::{ClauseId, Line, Reason};
pub(crate) use propositions::{ClauseLiteral, Proposition};
pub(crate) use write::{HEADER, Writer};
