//! Tabled, goal-directed instantiation.
//!
//! `evaluate` fills the `tables` with the atoms that can be true and those that certainly are, and `ask` is the way to
//! them. `build` has `collect` gather the rule instances of the atoms in between into a `module`. Both work within the
//! `bounds` of a round, and mark what a bound has cut off, so that a later round can go further. Where a proof is
//! wanted the `ledger` remembers why, and `supply` writes that out.
//!
//! Where most of a finite program is needed, `upward` fills the tables and a `grounding` from the bottom up instead,
//! and a module can `copy` its instances from there.

mod ask;
mod binding;
mod bounds;
mod build;
mod builder;
mod collect;
mod copy;
mod direct;
mod evaluate;
mod grounding;
mod ledger;
mod literal;
mod module;
mod plan;
mod pruning;
mod reliance;
mod sighting;
mod supply;
mod tables;
mod universe;
mod upward;
mod witness;

pub(crate) use build::Required;
pub(crate) use builder::Builder;
pub(crate) use literal::{Atom, Lit};
pub(crate) use module::{Assembly, Cycles, Instance, Module, Record};
pub(crate) use reliance::{Fact, Premise, Reliance, Status, TableId};
pub(crate) use sighting::Sighting;
pub(crate) use supply::{Justification, Supplied, Supply};
pub(crate) use tables::{Candidate, Quality, Recording, Rival, Tables};
pub(crate) use universe::{first_terms, tuples};
pub(crate) use upward::{Ending, Outline, Upward};
pub(crate) use witness::witness;
