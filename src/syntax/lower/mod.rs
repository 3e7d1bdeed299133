//! From the tree of a statement to rules of the core language.
//!
//! A subformula that is no literal becomes an auxiliary predicate over its free variables. Proofs name these
//! predicates and rules, so the lowering is part of the proof format: docs/proofs.md states it, and it must not change
//! within an [`Edition`](crate::program::Edition), except where it is wrong.

mod aggregates;
mod conditionals;
mod costs;
mod disjuncts;
mod drafts;
mod elements;
mod formulas;
mod heads;
mod lowering;
mod pools;
mod provisos;
mod quantifiers;
mod query;
mod requirements;
mod tidy;
mod variables;

pub(super) use lowering::{Lowering, Solutions, note_symbols};
pub(crate) use query::Reading;
pub(super) use variables::Contents;
