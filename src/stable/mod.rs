//! Stable models of a finite module, on a SAT solver.
//!
//! `encode` gives the completion as clauses, and `probe` simplifies them. During the search the `propagator` has
//! `loops` find unfounded sets and `sums` propagate large aggregates, and `minimality` tests candidates where head
//! cycles or recursive aggregates make that necessary. Each clause keeps its `origin` where a certificate is wanted,
//! and `certify` writes out those that a refutation used.

mod assignment;
mod certify;
mod choices;
mod code;
mod coding;
mod core;
mod cycle;
mod encode;
mod formula;
mod loops;
mod minimality;
mod origin;
mod phases;
mod probe;
mod propagator;
mod sat;
mod section;
mod shorten;
mod solver;
mod sums;
mod trace;

pub(crate) use self::core::Core;
pub(crate) use certify::{Certified, Retention};
pub(crate) use choices::{Exclusion, choose};
pub(crate) use encode::Gaps;
pub(crate) use sat::Solved;
pub(crate) use section::Section;
pub(crate) use solver::Solver;
