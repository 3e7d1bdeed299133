//! An unstable kernel, after a refutation that has kept no records.
//!
//! A refutation that is easy is made again, and tells which denials it needs. Otherwise the kernel has them all.

use super::engine::{Brief, Decision, Effort, Need, Target, Workload, engine_for};
use super::evidence::RuleInstance;
use super::grounder::{Goal, Grounder};
use super::kernel::Listing;
use super::work::Work;
use crate::ground::{Builder, Recording};
use crate::program::{Context, Stop};

pub(super) fn kernel_apart(cx: &mut Context, work: &mut Work) -> Result<Vec<RuleInstance>, Stop> {
    let mut bench = work.bench.scratch(Recording::On, usize::MAX);
    let sources = work.sources(cx)?;
    if let Some(grounder) = Grounder::new(cx, &bench, Goal::Query(&[]), sources.rules(), Recording::On)? {
        grounder.run(cx, usize::MAX)?;
        grounder.swap_tables(&mut bench.tables);
    }
    let mut builder = Builder::default();
    sources.add_to(cx, &mut bench, &mut builder)?;
    let module = &builder.module;
    let brief = Brief { need: Need::Lines, ..Brief::aside(&bench, Effort::Glance) };
    let mut engine = engine_for(cx, &bench, module, brief, Workload::Many(Vec::new()))?;
    match engine.decide(cx, &bench, module, Target { case: brief.most_general_case, literal: None })? {
        Decision::Proved(proof) => Ok(proof.evidence.map(|evidence| evidence.kernel).unwrap_or_default()),
        _ => Listing::default().instances(cx, &bench.tables, module, 0..module.instances.len(), Vec::new()),
    }
}
