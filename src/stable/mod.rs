//! Stable models of a finite module, on a SAT solver.
//!
//! `encode` gives the completion as clauses, and `probe` simplifies them. During the search `loops` finds unfounded sets, `sums` propagates large
//! aggregates, and `minimality` tests candidates where head cycles or recursive aggregates make that necessary.
//! Each clause keeps its origin where a certificate is wanted, and `certify` writes out those that a refutation used.

mod certify;
mod encode;
mod formula;
mod loops;
mod minimality;
mod probe;
mod propagator;
mod sat;
mod shorten;
mod solver;
mod sums;
mod trace;
mod wishes;

pub(crate) use certify::{Core, Section};
pub(crate) use encode::Gaps;
pub(crate) use solver::Solver;
