//! One engine's pass over the open targets of one module.
//!
//! A model that refutes one target often refutes others, which are then not asked about.

use std::rc::Rc;

use super::bench::{Bench, Method};
use super::engine::{Brief, Decide, Decision, Target, Valuation, Workload, engine_for};
use super::extension::Extension;
use crate::budget::Limit;
use crate::ground::Module;
use crate::program::{Context, Stop};

/// What a pass is to find out beside its targets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Consistency {
    /// Whether the module has a model.
    Wanted,
    /// Nothing, and the module may have none.
    Doubtful,
    /// Nothing, since it has one.
    Given,
}

pub(super) struct Pass {
    engine: Box<dyn Decide>,
    /// The last is asked first.
    questions: Vec<Target>,
    /// Why the models that the engine finds are models of the program. Without this they only spare it some questions.
    pub extension: Option<Rc<Extension>>,
}

impl Pass {
    /// The last of the `targets` is asked about first.
    pub fn new(
        cx: &Context,
        bench: &Bench,
        module: &Module,
        brief: Brief,
        targets: &[Target],
        consistency: Consistency,
        extension: Option<Rc<Extension>>,
    ) -> Result<Self, Limit> {
        let mut questions: Vec<_> = targets.iter().copied().filter(|target| target.literal.is_some()).collect();
        let needs_model = consistency == Consistency::Wanted || questions.len() < targets.len();
        let workload = if questions.len() == 1 && !needs_model {
            Workload::One { is_consistent: consistency == Consistency::Given }
        } else {
            Workload::Many(questions.iter().filter_map(|target| target.literal).collect())
        };
        // Any model settles the targets without a literal. The solver's first one is also chosen to settle many others.
        let any_model = Target { case: brief.most_general_case, literal: None };
        if bench.method == Method::Solver && questions.len() > 1 {
            questions.push(any_model);
        } else if needs_model {
            questions.insert(0, any_model);
        }
        let engine = engine_for(cx, bench, module, brief, workload)?;
        Ok(Self { engine, questions, extension })
    }

    /// Decides the next target. One without a literal is the question whether the module has a model.
    pub fn next(
        &mut self,
        cx: &mut Context,
        bench: &Bench,
        module: &Module,
    ) -> Result<Option<(Target, Decision)>, Stop> {
        let Some(target) = self.questions.pop() else { return Ok(None) };
        let decision = self.engine.decide(cx, bench, module, target)?;
        match &decision {
            Decision::Refuted(values) => self.sift(values),
            Decision::Proved(proof) if proof.is_by_contradiction => self.questions.clear(),
            Decision::Proved(_) | Decision::Open(_) => {}
        }
        Ok(Some((target, decision)))
    }

    fn sift(&mut self, values: &Valuation) {
        self.questions.retain(|&target| values.satisfies(target));
    }

    pub fn is_finished(&self) -> bool {
        self.questions.is_empty()
    }
}
