//! Tabled, goal-directed instantiation.
//!
//! `tables` and `evaluate` find which atoms can be true and which certainly are. `build` collects the rule instances of
//! the atoms in between into a `module`. Both work within the `bounds` of a round, and mark what a bound has cut off,
//! so that a later round can go further. `ledger` remembers why, where a proof is wanted.

mod ask;
mod bounds;
mod build;
mod direct;
mod evaluate;
mod ledger;
mod module;
mod plan;
mod tables;
mod universe;

pub(crate) use ask::Status;
pub(crate) use build::Builder;
pub(crate) use ledger::{Fact, Premise, Reliance, Supply};
pub(crate) use module::{Instance, Lit, Module};
pub(crate) use tables::{Quality, TableId, Tables};
pub(crate) use universe::{first_terms, witness};
