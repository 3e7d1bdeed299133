//! Proofs as data, their file format, and the checker.
//!
//! This folder and those that it imports are all that a user must trust. The checker does no search and calls no
//! solver. docs/proofs.md is the reference for the format.

mod certificate;
mod check;
mod checker;
mod clauses;
mod fields;
mod knowledge;
mod line;
mod parse;
mod propositions;
mod read;
mod rejection;
mod unfounded;
mod write;

pub(crate) use check::{Claim, check};
pub(crate) use checker::Checker;
pub(crate) use knowledge::Knowledge;
pub(crate) use line::{ClauseId, Line, Reason};
pub(crate) use propositions::{ClauseLiteral, Proposition};
pub(crate) use rejection::Rejection;
pub(crate) use write::{HEADER, Writer};
