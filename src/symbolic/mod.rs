//! Decides a query for whole regions of values at once, by tables whose answers have conditions.
//!
//! `evaluate` fills the `tables` with the regions in which atoms are certain and in which they are possible, under some
//! `hypotheses` about the negated atoms that cycles leave open. `join` takes a rule through its body for that.
//! `conflicts` finds where the hypotheses cannot hold, and `relevance` which atoms to make hypotheses of next. The
//! `search` takes one point of the query after another. It either refutes all hypotheses there, or finds some that fix a
//! stable model, and each result holds in a region around the point. `proofs` turns a refutation into lemmas.

mod account;
mod aggregates;
mod choices;
mod conflicts;
mod evaluate;
mod hypotheses;
mod join;
mod proofs;
mod relevance;
mod search;
mod tables;
mod values;

pub(crate) use account::{Account, Claim, Finding};
pub(crate) use proofs::Proofs;
pub(crate) use search::{Models, Question, Solution};
pub(crate) use tables::Hindrance;
pub(crate) use values::Values;
