//! One try at some cases, within the bounds of a round. It gives its findings one at a time, and can be left at any.
//!
//! The module of the cases alone often proves them, however large the rest of the program is. A model counts only in a
//! module that also has every source of inconsistency.

use std::collections::VecDeque;
use std::rc::Rc;

use super::bench::Method;
use super::case::note_coincidences;
use super::engine::{Brief, Certain, Decide, Decision, Effort, Need, Proof, Target, Valuation, Workload, engine_for};
use super::evidence::Evidence;
use super::extension::Extension;
use super::model::Model;
use super::obstacle::{ModuleSummary, Obstacle};
use super::pass::{Consistency, Pass};
use super::why_not::{absences, why_not};
use super::work::Work;
use crate::budget::Phase;
use crate::ground::{Builder, Lit, Required};
use crate::program::{Context, Stop};
use crate::stable::Gaps;
use crate::term::Term;

/// A module of at most this many instances or atoms is small: it is not worth a try without its sources, and all its
/// coincidences are worth becoming cases.
const SMALL: usize = 5000;
/// After falling short at this many cases in a round, rewriting leaves the others to the tactic.
const HARD_CASES: usize = 3;

/// What was found about a case. For a credulous query it is about the opposite of the case.
pub(super) enum Finding {
    /// It holds in every stable model. There is no evidence unless some is needed.
    Holds { case: Term, evidence: Vec<Evidence> },
    /// Its case is false in this stable model.
    Fails(Model),
    /// The program has no stable model. The case is the most general one.
    Inconsistent { case: Term, evidence: Vec<Evidence> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Cases without parameters.
    Ground,
    /// The same, and whether the program has a stable model.
    GroundAndConsistency,
    /// One case by itself, with its near misses. What is found holds only where none of them comes true.
    Generic,
}

/// What comes next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Each case goes to the rewriting engine, then to the tables, and else into the module.
    Cases,
    /// The sources are added.
    WithSources,
    /// The module has gaps, so a model must need nothing from them.
    StrictGaps,
    End,
}

pub(super) struct Attempt {
    purpose: Purpose,
    stage: Stage,
    cases: std::vec::IntoIter<Term>,
    case_count: usize,
    /// The case that an inconsistent program proves.
    most_general_case: Term,
    /// Rewriting's proof of a generic case, if it has exceptions. The other engines may do without those, so they go first.
    proof_in_reserve: Option<Proof>,
    certain: Certain,
    builder: Builder,
    /// The cases that are in the module and still open. From the first pass on, the last comes first.
    targets: Vec<Target>,
    extension: Option<Rc<Extension>>,
    pass: Option<Pass>,
    findings: VecDeque<Finding>,
}

impl Attempt {
    /// The cases have no variables.
    pub fn new(cx: &mut Context, work: &Work, cases: Vec<Term>, purpose: Purpose) -> Self {
        let most_general_case = match (purpose, &cases[..]) {
            (Purpose::Generic, &[only]) => only,
            _ => work.bench.freeze(cx.terms, work.bench.query.atom),
        };
        Self {
            purpose,
            stage: Stage::Cases,
            case_count: cases.len(),
            cases: cases.into_iter(),
            most_general_case,
            proof_in_reserve: None,
            certain: Certain::new(need(work, purpose)),
            builder: Builder::default(),
            targets: Vec::new(),
            extension: None,
            pass: None,
            findings: VecDeque::new(),
        }
    }

    /// Whether a built-in could not be decided for a parameter.
    pub fn is_stuck(&self) -> bool {
        self.builder.is_stuck
    }

    /// Whether some case has not been looked at yet.
    pub fn has_fresh_case(&self) -> bool {
        self.cases.len() > 0
    }

    pub fn next(&mut self, cx: &mut Context, work: &mut Work) -> Result<Option<Finding>, Stop> {
        while self.findings.is_empty() {
            if self.pass.is_some() {
                self.go_on_with_pass(cx, work)?;
            } else if let Some(case) = self.cases.next() {
                self.take_case(cx, work, case)?;
            } else if self.stage == Stage::End || self.targets.is_empty() && !self.wants_model(work) {
                self.finish(cx, work)?;
                break;
            } else {
                self.begin_stage(cx, work)?;
            }
        }
        Ok(self.findings.pop_front())
    }

    fn wants_model(&self, work: &Work) -> bool {
        self.purpose == Purpose::GroundAndConsistency && work.consistency.is_none()
    }

    fn take_case(&mut self, cx: &mut Context, work: &mut Work, case: Term) -> Result<(), Stop> {
        if self.rewrite(cx, work, case)? || work.bench.method == Method::Rewriting {
            return Ok(());
        }
        cx.budget.enter(Phase::Instantiating);
        let is_credulous = work.bench.is_credulous();
        match self.builder.require(cx, &mut work.bench.tables, case)? {
            Required::Open(atom) => self.targets.push(Target { case, literal: Some(Lit::new(atom, !is_credulous)) }),
            Required::Impossible if is_credulous => {
                self.findings.push_back(Finding::Holds { case, evidence: Vec::new() })
            }
            Required::Certain(fact) if !is_credulous => match self.certain.prove(cx, &work.bench, fact)? {
                Decision::Proved(proof) => self.accept_from_tables(cx, work, case, proof)?,
                Decision::Open(obstacle) => work.notes.meet(obstacle),
                Decision::Refuted(_) => {}
            },
            Required::Impossible | Required::Certain(_) => self.targets.push(Target { case, literal: None }),
        }
        Ok(())
    }

    /// Gives the rewriting engine a turn at a case, if the method has that. Gives whether it proved the case.
    fn rewrite(&mut self, cx: &mut Context, work: &mut Work, case: Term) -> Result<bool, Stop> {
        let is_alone = work.bench.method == Method::Rewriting;
        let has_turn = is_alone || work.bench.method != Method::Solver && work.notes.hard_cases < HARD_CASES;
        let Some(rewriter) = work.rewriter.as_mut().filter(|_| has_turn) else { return Ok(false) };
        match rewriter.decide(cx, &work.bench, &self.builder.module, Target { case, literal: None })? {
            Decision::Proved(proof) if !is_alone && proof.has_exceptions() => {
                work.notes.hard_cases += 1;
                self.proof_in_reserve = Some(proof);
            }
            Decision::Proved(proof) => {
                self.accept(cx, work, case, proof);
                return Ok(true);
            }
            Decision::Open(obstacle) if is_alone => work.notes.meet(obstacle),
            Decision::Open(_) | Decision::Refuted(_) => work.notes.hard_cases += 1,
        }
        Ok(false)
    }

    fn begin_stage(&mut self, cx: &mut Context, work: &mut Work) -> Result<(), Stop> {
        match self.stage {
            Stage::Cases => {
                self.stage = Stage::WithSources;
                self.close_module(cx, work)?;
                self.try_without_sources(cx, work)
            }
            Stage::WithSources => self.try_with_sources(cx, work),
            Stage::StrictGaps => {
                self.stage = Stage::End;
                self.begin_pass(cx, work, Gaps::Strict, self.extension.clone())
            }
            Stage::End => Ok(()),
        }
    }

    /// After the last case: adds all that the targets depend on.
    fn close_module(&mut self, cx: &mut Context, work: &mut Work) -> Result<(), Stop> {
        self.targets.reverse();
        cx.budget.enter(Phase::Instantiating);
        self.builder.close(cx, &mut work.bench.tables)
    }

    /// Where there are sources, and they are not known to be small.
    fn try_without_sources(&mut self, cx: &mut Context, work: &mut Work) -> Result<(), Stop> {
        let is_grounded = work.is_grounded();
        let sources = work.sources(cx)?;
        let are_sources_cheap =
            is_grounded || sources.rules().is_empty() || sources.size().is_some_and(|size| size <= SMALL);
        if are_sources_cheap || !self.has_open_literal() {
            return Ok(());
        }
        self.begin_pass(cx, work, Gaps::Lax, None)
    }

    fn try_with_sources(&mut self, cx: &mut Context, work: &mut Work) -> Result<(), Stop> {
        let extension = match &work.consistency {
            // The targets are false in every stable model, and there is one.
            Some(known) if !self.has_open_literal() => known.clone(),
            _ => work.add_sources(cx, &mut self.builder)?,
        };
        work.notes.used_up_universe |= self.builder.used_up_universe;
        self.stage = Stage::End;
        let module = &self.builder.module;
        if module.instances.is_empty() && module.atom_count() == 0 {
            return self.accept_model(cx, work, &Valuation::default(), extension);
        }
        if module.gap.is_none() {
            return self.begin_pass(cx, work, Gaps::Lax, Some(extension));
        }
        if work.bench.method == Method::Solver {
            self.stage = Stage::StrictGaps;
            self.extension = Some(extension);
        }
        self.begin_pass(cx, work, Gaps::Lax, None)
    }

    fn has_open_literal(&self) -> bool {
        self.targets.iter().any(|target| target.literal.is_some())
    }

    /// With an `extension`, the models that the pass finds count.
    fn begin_pass(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        gaps: Gaps,
        extension: Option<Rc<Extension>>,
    ) -> Result<(), Stop> {
        let module = &self.builder.module;
        if gaps == Gaps::Lax {
            work.notes.obstacle = Some(Obstacle::Undecided(ModuleSummary::of(module)));
        }
        let is_final = extension.is_some() && module.gap.is_none();
        let effort = if is_final { Effort::Unlimited } else { Effort::Share };
        let brief = Brief { most_general_case: self.most_general_case, need: need(work, self.purpose), effort, gaps };
        let consistency = if self.wants_model(work) {
            Consistency::Wanted
        } else if work.sources(cx)?.rules().is_empty() {
            Consistency::Given
        } else {
            Consistency::Doubtful
        };
        self.pass = Some(Pass::new(cx, &work.bench, module, brief, &self.targets, consistency, extension)?);
        Ok(())
    }

    fn go_on_with_pass(&mut self, cx: &mut Context, work: &mut Work) -> Result<(), Stop> {
        let Some(pass) = &mut self.pass else { return Ok(()) };
        let module = &self.builder.module;
        let Some((target, decision)) = pass.next(cx, &work.bench, module)? else {
            self.pass = None;
            return Ok(());
        };
        match (decision, pass.extension.clone()) {
            (Decision::Proved(proof), _) => {
                if self.purpose == Purpose::Generic && work.bench.is_credulous() && !module.is_normal() {
                    // No checker will say where this refutation needs its atoms to stay distinct.
                    note_coincidences(cx, module)?;
                }
                self.accept_from_tables(cx, work, target.case, proof)?;
            }
            (Decision::Refuted(values), Some(extension)) => self.accept_model(cx, work, &values, extension)?,
            (Decision::Refuted(_), None) if pass.is_finished() => {
                work.notes.meet(Obstacle::PartialModel(ModuleSummary::of(module)));
            }
            (Decision::Refuted(_), None) => {}
            (Decision::Open(obstacle), _) => work.notes.meet(obstacle),
        }
        Ok(())
    }

    /// Takes a proof that may rest on what the tables have ruled out.
    fn accept_from_tables(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        case: Term,
        mut proof: Proof,
    ) -> Result<(), Stop> {
        if let Some(evidence) = &mut proof.evidence {
            explain_absences(cx, work, evidence)?;
        }
        self.accept(cx, work, case, proof);
        Ok(())
    }

    fn accept(&mut self, cx: &mut Context, work: &Work, case: Term, proof: Proof) {
        let is_inconsistent = match self.purpose {
            Purpose::Generic => proof.refutes_program(cx.terms, &work.bench.query),
            Purpose::Ground | Purpose::GroundAndConsistency => proof.is_by_contradiction,
        };
        let evidence = proof.evidence;
        if is_inconsistent {
            let case = evidence.as_ref().map_or(self.most_general_case, |evidence| evidence.case);
            self.findings.push_back(Finding::Inconsistent { case, evidence: Vec::from_iter(evidence) });
            self.cases = Vec::new().into_iter();
            self.stage = Stage::End;
            return;
        }
        if let Some(place) = self.targets.iter().rposition(|target| target.case == case) {
            self.targets.remove(place);
        }
        self.findings.push_back(Finding::Holds { case, evidence: Vec::from_iter(evidence) });
    }

    /// Takes a stable model of the program, and closes the targets that are false in it.
    fn accept_model(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        values: &Valuation,
        extension: Rc<Extension>,
    ) -> Result<(), Stop> {
        let module = &self.builder.module;
        // A model of a module with parameters shows nothing where the exceptions leave no instance.
        if self.purpose != Purpose::Generic {
            work.consistency = Some(extension.clone());
        }
        let refuted: Vec<_> = self.targets.extract_if(.., |target| !values.satisfies(*target)).collect();
        let refutes_all = !refuted.is_empty() && refuted.len() == self.case_count;
        work.notes.has_model_without_instance |= refutes_all && self.purpose != Purpose::Generic;
        self.note_why_not(cx, work, values, refuted.last())?;
        let Some(&first) = refuted.last() else { return Ok(()) };
        if self.purpose == Purpose::Generic {
            note_coincidences(cx, module)?;
        }
        if work.bench.query.variables.is_empty() && !work.bench.is_credulous() {
            self.note_whether_false_in_all(cx, work, first);
        }
        let model = Model::new(cx, &self.builder.module, values, extension, first.case);
        for target in refuted.into_iter().rev() {
            self.findings.push_back(Finding::Fails(Model { case: target.case, ..model.clone() }));
        }
        Ok(())
    }

    /// Explains the first model, if that is asked for. It is about the first target that the model refutes, or else
    /// about the query as it stands.
    fn note_why_not(
        &self,
        cx: &mut Context,
        work: &mut Work,
        values: &Valuation,
        refuted: Option<&Target>,
    ) -> Result<(), Stop> {
        let Work { bench, notes, .. } = work;
        let is_about_query = refuted.is_some() || bench.query.free > 0;
        if bench.settings.why_not && is_about_query && !notes.has_answer && notes.why_not.is_empty() {
            let case = refuted.map_or(bench.query.atom, |target| target.case);
            let value = |atom| self.builder.module.number(atom).map(|number| values.is_true(number.positive()));
            notes.why_not = why_not(cx, &mut bench.tables, case, &value)?;
        }
        Ok(())
    }

    /// For the only target, which a model has refuted. The `no` stands even if a limit ends this.
    fn note_whether_false_in_all(&mut self, cx: &mut Context, work: &mut Work, target: Target) {
        // Its solver is freed before another is made.
        self.pass = None;
        work.notes.false_in_all = self.is_false_in_all(cx, work, target).unwrap_or(None);
    }

    /// A glance at the opposite of a target. An engine that gives no evidence instantiates nothing, so only a limit can
    /// stop it.
    fn is_false_in_all(&self, cx: &mut Context, work: &Work, target: Target) -> Result<Option<bool>, Stop> {
        let Some(literal) = target.literal else { return Ok(Some(true)) };
        let module = &self.builder.module;
        let brief = Brief::aside(&work.bench, Effort::Glance);
        let mut engine = engine_for(cx, &work.bench, module, brief, Workload::Many(Vec::new()))?;
        Ok(match engine.decide(cx, &work.bench, module, Target { literal: Some(!literal), ..target })? {
            Decision::Proved(_) => Some(true),
            Decision::Refuted(_) if module.gap.is_none() => Some(false),
            Decision::Refuted(_) | Decision::Open(_) => None,
        })
    }

    /// Where a generic case stays open, its instances in which two atoms meet may be easier.
    fn finish(&mut self, cx: &mut Context, work: &Work) -> Result<(), Stop> {
        if let Some(proof) = self.proof_in_reserve.take() {
            self.accept(cx, work, self.most_general_case, proof);
        }
        let module = &self.builder.module;
        if self.purpose == Purpose::Generic && !self.targets.is_empty() && module.atom_count() <= SMALL {
            note_coincidences(cx, module)?;
        }
        Ok(())
    }
}

pub(super) fn need(work: &Work, purpose: Purpose) -> Need {
    let settings = work.bench.settings;
    if work.bench.is_credulous() {
        Need::Nothing
    } else if settings.argument || purpose == Purpose::Generic {
        Need::Checked
    } else if settings.wants_evidence() && !work.is_grounded() {
        Need::Lines
    } else {
        Need::Verdict
    }
}

/// Where people are to read the argument, adds why the atoms are impossible that it takes from the tables as such.
pub(super) fn explain_absences(cx: &mut Context, work: &mut Work, evidence: &mut Evidence) -> Result<(), Stop> {
    if let Some(argument) = &evidence.argument
        && work.bench.settings.argument
    {
        evidence.absences = absences(cx, &mut work.bench.tables, argument)?;
    }
    Ok(())
}
