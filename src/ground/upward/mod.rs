//! Instantiation from the bottom up, for predicates whose rules are safe.
//!
//! The components of the dependency graph are taken in turn, each to a fixpoint in which every instance is made once.
//! An auxiliary predicate is evaluated only for the atoms that some instance asks about. The work can pause anywhere,
//! and does not end on an infinite program.
//!
//! | file | job |
//! | --- | --- |
//! | `scope` | which predicates can be instantiated so, and which on demand |
//! | `relations`, `pattern` | the atoms found so far, their indexes, and the terms of rules as small programs |
//! | `sizes`, `order`, `plan` | a sample of each relation, the order of a body that follows from it, and its steps |
//! | `state`, `thresholds`, `join` | running a plan, and what its instances make possible or certain |
//! | `settle` | what else is certain once a component is finished |
//! | `journal` | the tables, and what a proof needs about them |
//! | `components` | the rounds |

mod components;
mod join;
mod journal;
mod order;
mod pattern;
mod plan;
mod relations;
mod scope;
mod settle;
mod sizes;
mod state;
mod thresholds;

pub(crate) use components::{Ending, Outline, Upward};
