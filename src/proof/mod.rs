//! Proofs as data, their file format, and the checker.
//!
//! This folder and those that it imports are all that a user must trust. The checker does no search and calls no
//! solver. docs/proofs.md is the reference for the format.

mod branch;
mod certificate;
mod check;
mod checker;
mod claim;
mod clauses;
mod division;
mod fields;
mod induction;
mod knowledge;
mod lemma;
mod lemmas;
mod line;
mod optimum;
mod parse;
mod parse_lemma;
mod parse_time;
mod pieces;
mod propositions;
mod read;
mod reduct;
mod rejection;
mod stability;
mod time_line;
mod time_section;
mod unfounded;
mod write;
mod write_lemma;
mod write_time;
mod writer;

pub(crate) use branch::Branch;
pub(crate) use check::{Claim, Models, check};
pub(crate) use checker::Checker;
pub(crate) use knowledge::Knowledge;
pub(crate) use lemma::{Lemma, LemmaId, LemmaStep, Method};
pub(crate) use lemmas::Lemmas;
pub(crate) use line::{Line, Reason};
pub(crate) use propositions::{ClauseId, ClauseLiteral, Proposition};
pub(crate) use rejection::Rejection;
pub(crate) use stability::reduct;
pub(crate) use time_line::{TimeLine, beyond, start_of_lineage};
pub(crate) use write::HEADER;
pub(crate) use writer::Writer;
