//! The Prolog dialect, with the directives of s(CASP).
//!
//! `statements` and `reader` make one term of the pairs of each statement. `consult` carries out a directive at once
//! and keeps a clause for later, since what a goal means depends on what the whole program defines: `meanings` knows
//! that. Then `settle` has `goals` turn each body into a formula. A goal that has no logical meaning becomes a
//! *refusal*, which is an error only for the queries that reach it.

mod arithmetic;
mod branches;
mod builtins;
mod calls;
mod clauses;
mod closures;
mod constraints;
mod consult;
mod counting;
mod directives;
mod effects;
mod expressions;
mod files;
mod goals;
mod grammar_rules;
mod indicators;
mod initialization;
mod library;
mod meanings;
mod modules;
mod numbering;
mod operators;
mod phrase;
mod pieces;
mod provided;
mod reader;
mod settle;
mod shapes;
mod solutions;
mod statements;
mod supply;
mod translation;
mod translator;
mod variables;

pub(super) use clauses::is_prolog;
pub(super) use directives::Manner;
pub(super) use expressions::Flows;
pub(super) use files::{Consult, Opening};
pub(super) use library::is_of_first_edition;
pub(super) use meanings::Meanings;
pub(super) use solutions::count_solutions;
pub(super) use supply::Supplier;
pub(super) use translation::query;
