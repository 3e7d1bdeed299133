//! The engine that decides a module with the SAT solver, and proves by certificates.
//!
//! It has three procedures: look for a model, sift one of many targets, and prove a target that is the only one.

use super::interface::{Brief, Decide, Decision, Effort, Need, Proof, Target, Valuation, Workload};
use super::tactic::{GroundGoal, Tactic, derive};
use crate::budget::Limit;
use crate::ground::{Lit, Module, Recording};
use crate::program::{Context, Stop};
use crate::proof::Line;
use crate::prover::bench::Bench;
use crate::prover::costs::levels_in;
use crate::prover::evidence::{Evidence, report_rejection};
use crate::prover::kernel::unstable_kernel;
use crate::prover::obstacle::{ModuleSummary, Obstacle};
use crate::stable::{Certified, Core, Gaps, Retention, Section, Solved, Solver};
use crate::tactic::{Argument, Licence, Searched};

pub const GLANCE_CONFLICTS: usize = 1000;
const CONFLICTS_PER_WIDTH: usize = 100;
/// The steps for finding a tree of cases after the solver has found a proof: this many, and some for each instance.
const TREE_STEPS: usize = 2_000_000;
const TREE_STEPS_PER_INSTANCE: usize = 400;

pub(super) struct Sat {
    solver: Solver,
    /// Under a bound on the cost, where models are hard to find: the literals of one, until they have been tried.
    known_model: Vec<Lit>,
    brief: Brief,
    workload: Workload,
    /// The certificate that the proofs so far share.
    section: Section,
    /// Once the conflicts have run out, the other targets wait for the next round.
    has_given_up: bool,
}

/// What a search of the solver came to.
enum Finding {
    Model,
    /// There is no stable model in which the target's literal is false.
    Entailed,
    NoModel,
    GaveUp,
}

impl Sat {
    pub fn new(cx: &Context, bench: &Bench, module: &Module, brief: Brief, workload: Workload) -> Result<Self, Limit> {
        let preferred: Vec<_> = match &workload {
            Workload::One { .. } => Vec::new(),
            Workload::Many(literals) => literals.iter().map(|&literal| !literal).collect(),
        };
        let certifies = brief.gaps == Gaps::Lax && matches!(brief.need, Need::Lines | Need::Checked);
        let mut solver = Solver::new(module, brief.gaps, Recording::when(certifies), cx.budget)?;
        let known = |atom| Some(Lit::new(atom, *bench.guidance.model.get(&module.atom(atom))?));
        let known_model =
            if bench.guidance.model.is_empty() { Vec::new() } else { module.numbers().filter_map(known).collect() };
        // A module on which the effort has no limit has all the sources, so its optimal models are those within the bound.
        if bench.guidance.needs_cores && brief.effort == Effort::Unlimited && !certifies {
            solver.optimise(&levels_in(cx, module), &known_model, &mut |_| {})?;
        }
        solver.prefer(&preferred);
        Ok(Self { solver, known_model, brief, workload, section: Section::default(), has_given_up: false })
    }

    fn conflict_budget(&self, bench: &Bench) -> Option<usize> {
        match self.brief.effort {
            Effort::Glance => Some(GLANCE_CONFLICTS),
            Effort::Share => Some(bench.tables.width().saturating_mul(CONFLICTS_PER_WIDTH)),
            Effort::Unlimited => None,
        }
    }

    fn look_for_model(&mut self, conflicts: Option<usize>) -> Result<Finding, Limit> {
        let known_model = std::mem::take(&mut self.known_model);
        if !known_model.is_empty() && self.solver.solve(&known_model, Some(GLANCE_CONFLICTS))? == Solved::Model {
            return Ok(Finding::Model);
        }
        Ok(match self.solver.solve(&[], conflicts)? {
            Solved::Model => Finding::Model,
            Solved::Refuted => Finding::NoModel,
            Solved::GaveUp => Finding::GaveUp,
        })
    }

    /// Assumes the opposite of the literal for one search, so that the solver can go on to other targets.
    fn sift(&mut self, literal: Lit, conflicts: Option<usize>) -> Result<Finding, Limit> {
        Ok(match self.solver.solve(&[!literal], conflicts)? {
            Solved::Model => Finding::Model,
            Solved::Refuted if self.solver.is_failed(!literal) => Finding::Entailed,
            Solved::Refuted => Finding::NoModel,
            Solved::GaveUp => Finding::GaveUp,
        })
    }

    /// Supposes the opposite for good, which is faster. A refutation would then not tell whether there is a model at
    /// all, so that gets a glance first.
    fn prove_alone(&mut self, literal: Lit, conflicts: Option<usize>) -> Result<Finding, Limit> {
        if let Workload::One { is_consistent: false } = self.workload {
            match self.look_for_model(Some(GLANCE_CONFLICTS))? {
                Finding::Model if self.solver.is_true(literal) => {}
                Finding::GaveUp => return self.sift(literal, conflicts),
                settled => return Ok(settled),
            }
        }
        self.solver.suppose_false(literal);
        Ok(match self.look_for_model(conflicts)? {
            Finding::NoModel => Finding::Entailed,
            other => other,
        })
    }

    /// After a refutation. Without a literal it is one of the module itself.
    fn prove(&mut self, cx: &mut Context, bench: &Bench, module: &Module, target: Target) -> Result<Decision, Stop> {
        let is_by_contradiction = target.literal.is_none();
        if matches!(self.brief.need, Need::Nothing | Need::Verdict) {
            return Ok(Decision::Proved(Proof { is_by_contradiction, evidence: None }));
        }
        if self.brief.need == Need::Checked {
            self.section = Section::default();
        }
        let retention = match self.workload {
            Workload::One { .. } => Retention::Forget,
            Workload::Many(_) => Retention::Keep,
        };
        let certified = self.solver.certify(cx, module, &bench.tables, &mut self.section, target.literal, retention)?;
        let Some(Certified { mut lines, clause, core }) = certified else {
            report_rejection("it has no last clause");
            return Ok(Decision::Open(Obstacle::RejectedProof));
        };
        lines.push(Line::Holds(cx.terms.arguments(target.case).to_vec(), Some(clause)));
        let mut evidence = match self.brief.need {
            _ if bench.settings.argument => self.evidence_for_people(cx, bench, module, target, &core, lines)?,
            Need::Checked => Evidence::checked(cx, &bench.query, target.case, lines)?,
            _ => Some(Evidence::unchecked(target.case, lines)),
        };
        if let Some(evidence) = &mut evidence
            && is_by_contradiction
            && bench.settings.kernel
        {
            evidence.kernel = unstable_kernel(cx, &bench.tables, module, &core)?;
        }
        Ok(Decision::proved_by(evidence, is_by_contradiction))
    }

    /// A derivation, if the tactic finds one. Otherwise the certificate, with a tree of cases if that can be found.
    fn evidence_for_people(
        &self,
        cx: &mut Context,
        bench: &Bench,
        module: &Module,
        target: Target,
        core: &Core,
        certificate: Vec<Line>,
    ) -> Result<Option<Evidence>, Stop> {
        let tactic = Tactic::new(cx, module, self.brief);
        let goal = GroundGoal::new(cx, bench, module, target);
        let steps = TREE_STEPS + TREE_STEPS_PER_INSTANCE * module.instances.len();
        let mut used = core.instances.iter().map(|&number| &module.instances[number as usize]);
        let is_normal = used.all(|instance| module.is_normal_instance(instance));
        if is_normal && let Searched::Found(tree) = tactic.search(cx, module, Licence::Calculus, &goal, steps)? {
            let argument = Argument::from_tree(cx, &bench.tables, &tree)?;
            if let Decision::Proved(proof) = derive(cx, bench, argument, target.case, target.literal.is_none())? {
                return Ok(proof.evidence);
            }
        }
        let argument = match tactic.search(cx, module, Licence::Certificate(core), &goal, steps)? {
            Searched::Found(tree) => Some(Argument::from_tree(cx, &bench.tables, &tree)?),
            Searched::Stuck(_) | Searched::GaveUp => None,
        };
        let evidence = Evidence::checked(cx, &bench.query, target.case, certificate)?;
        Ok(evidence.map(|evidence| Evidence { argument, ..evidence }))
    }
}

impl Decide for Sat {
    fn decide(&mut self, cx: &mut Context, bench: &Bench, module: &Module, target: Target) -> Result<Decision, Stop> {
        let conflicts = self.conflict_budget(bench);
        let finding = match (target.literal, &self.workload) {
            _ if self.has_given_up => Finding::GaveUp,
            (None, _) => self.look_for_model(conflicts)?,
            (Some(literal), Workload::One { .. }) if self.brief.gaps == Gaps::Lax => {
                self.prove_alone(literal, conflicts)?
            }
            (Some(literal), _) => self.sift(literal, conflicts)?,
        };
        match finding {
            Finding::Model => Ok(Decision::Refuted(Valuation::of(module, &self.solver))),
            Finding::GaveUp => {
                self.has_given_up = true;
                Ok(Decision::Open(Obstacle::OutOfEffort(ModuleSummary::of(module))))
            }
            // Strict gaps take models away, so that finding none proves nothing.
            Finding::Entailed | Finding::NoModel if self.brief.gaps == Gaps::Strict => {
                Ok(Decision::Open(Obstacle::Undecided(ModuleSummary::of(module))))
            }
            Finding::Entailed => self.prove(cx, bench, module, target),
            Finding::NoModel => {
                self.prove(cx, bench, module, Target { case: self.brief.most_general_case, literal: None })
            }
        }
    }
}
