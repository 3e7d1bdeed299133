//! The relevant modules that a search has asked for. Building one takes a limited number of steps, and never fails.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::relevant::{Extent, Reach, RelevantModule};
use crate::analysis::Dependencies;
use crate::budget::Limit;
use crate::ground::Recording;
use crate::program::{Context, Stop};
use crate::term::Term;

/// The steps for one module at the least reach.
const STEPS: usize = 8000;

pub(crate) struct Catalogue {
    pub graph: Rc<Dependencies>,
    /// For each canonical atom, its module at the greatest reach so far.
    modules: FxHashMap<Term, (Rc<RelevantModule>, Reach)>,
    greatest_reach: Reach,
}

impl Catalogue {
    pub fn new(graph: Rc<Dependencies>) -> Self {
        Self { graph, modules: FxHashMap::default(), greatest_reach: Reach(0) }
    }

    /// No module has needed more.
    pub fn greatest_reach(&self) -> Reach {
        self.greatest_reach
    }

    pub(super) fn module(&mut self, cx: &mut Context, atom: Term, reach: Reach) -> Result<Rc<RelevantModule>, Limit> {
        if let Some((module, reached)) = self.modules.get(&atom)
            && (module.extent != Extent::Cut || *reached >= reach)
        {
            return Ok(module.clone());
        }
        let budget = cx.budget;
        let build = || RelevantModule::new(cx, &self.graph, atom, reach, Recording::Off);
        let module = match budget.within(reach.scale(STEPS), build) {
            Some(Ok((module, _))) => module,
            Some(Err(Stop::Limit(limit))) => return Err(limit),
            // Negation is ignored here, so an overflow may lie in an instance that never applies.
            Some(Err(Stop::Fault(..))) => RelevantModule::unexplored(cx.terms, atom, Extent::Inexact),
            Some(Err(Stop::Effort | Stop::Overtaken)) | None => RelevantModule::unexplored(cx.terms, atom, Extent::Cut),
        };
        let module = Rc::new(module);
        self.modules.insert(atom, (module.clone(), reach));
        self.greatest_reach = self.greatest_reach.max(reach);
        Ok(module)
    }
}
