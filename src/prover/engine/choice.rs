//! The engine that decides a module under the present method.

use super::interface::{Brief, Decide, Workload};
use super::sat::Sat;
use super::tactic::Tactic;
use crate::budget::Limit;
use crate::ground::Module;
use crate::program::Context;
use crate::prover::bench::{Bench, Method};

pub fn engine_for(
    cx: &Context,
    bench: &Bench,
    module: &Module,
    brief: Brief,
    workload: Workload,
) -> Result<Box<dyn Decide>, Limit> {
    Ok(match bench.method {
        Method::Solver => Box::new(Sat::new(cx, bench, module, brief, workload)?),
        Method::Resolution | Method::BriefResolution | Method::Rewriting => Box::new(Tactic::new(cx, module, brief)),
    })
}
