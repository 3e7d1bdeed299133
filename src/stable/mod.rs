//! Stable models of a finite module.
//!
//! `encode` gives the completion as clauses to `sat`, which searches. On the way it has `loops` find unfounded sets and
//! `sums` propagate large aggregates, and `minimality` tests candidates where head cycles make that necessary. Each
//! clause keeps its `origin` where a certificate is wanted, and `certify` writes out those that a refutation used. The
//! `step_solver` has the questions about one step of time, most of which a `circuit` answers faster.

mod assignment;
mod certify;
mod choices;
mod circuit;
mod code;
mod coding;
mod core;
mod cycle;
mod encode;
mod formula;
mod loops;
mod minimality;
mod numbering;
mod optimise;
mod origin;
mod sat;
mod section;
mod shorten;
mod solver;
mod sources;
mod step_solver;
mod sums;
mod trace;

pub(crate) use self::core::Core;
pub(crate) use certify::{Certified, Retention};
pub(crate) use choices::{Exclusion, choose};
pub(crate) use circuit::{Extent, Strength};
pub(crate) use encode::Gaps;
pub(crate) use numbering::{Definition, Numbering};
pub(crate) use optimise::{Closed, Level};
pub(crate) use sat::Solved;
pub(crate) use section::Section;
pub(crate) use solver::Solver;
pub(crate) use step_solver::StepSolver;
