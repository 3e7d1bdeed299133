//! Decides single cases of a query by the search over time, and turns what that gives into findings.

use std::rc::Rc;

use super::attempt::Finding;
use super::case::{Case, most_general};
use super::evidence::Evidence;
use super::extension::{Extension, Future};
use super::generic::Decided;
use super::model::Model;
use super::settings::INCONSISTENCY;
use super::work::Work;
use crate::ground::Recording;
use crate::program::{Context, Stop};
use crate::regular::{Clocked, Irregularity, Question, Regular, Scope, Target};
use crate::term::Term;
use crate::time::{Brevity, Decision, FiniteCases, History, Induction, Wants, decide};

/// The steps that showing all of a model may take, beyond twice those that it took to find.
const STEPS_FOR_DISPLAY: usize = 1_000_000;
/// How many models are shown so.
const WHOLE_MODELS: usize = 3;

pub(super) struct OverTime {
    pub regular: Regular,
    /// The same with all that a model shows, if that is more. It is made when it is first needed.
    whole: Option<Option<Regular>>,
    displays_left: usize,
    /// The budget's count of steps at which the turn ends.
    pub last_step: usize,
    /// How many atoms there may be beside the clock.
    most: usize,
}

/// Notes an irregularity as what is in the way, and gives it as a lack of effort.
pub(super) fn noting<T>(work: &mut Work, result: Result<Result<T, Irregularity>, Stop>) -> Result<T, Stop> {
    result?.map_err(|irregularity| {
        tracing::debug!(?irregularity, "the program is not regular");
        work.time.is_spent = !irregularity.may_yield_to_effort();
        work.notes.irregularity = Some(irregularity);
        Stop::Effort
    })
}

impl OverTime {
    /// A plan is hard to find, so an incremental program is taken whole from the start if it can be.
    pub fn new(cx: &mut Context, work: &mut Work, clocked: &Clocked, most: usize) -> Result<Self, Stop> {
        let recording = Recording::when(work.bench.settings.proof);
        if cx.program.incremental.is_some()
            && let Some(regular) = whole(cx, work, recording, most)?
        {
            return Ok(Self { regular, whole: Some(None), displays_left: 0, last_step: usize::MAX, most });
        }
        let regular = noting(work, Regular::new(cx, clocked, recording, most))?;
        let whole = regular.has_all_rules(cx.program).then_some(None);
        Ok(Self { regular, whole, displays_left: WHOLE_MODELS, last_step: usize::MAX, most })
    }

    pub fn wants(cx: &mut Context, work: &mut Work) -> Result<Wants, Stop> {
        let (settings, is_credulous) = (work.bench.settings, work.bench.is_credulous());
        let query = work.bench.query.clone();
        let brevity = match (is_credulous || settings.whole_model, cx.program.incremental.is_some()) {
            (false, _) => Brevity::Any,
            (true, false) => Brevity::Preferred,
            (true, true) => Brevity::Required,
        };
        let may_be_vacuous = work.consistency.is_none() && !work.sources(cx)?.rules().is_empty();
        Ok(Wants {
            brevity,
            invariant: settings.argument || settings.kernel,
            proof: settings.proof,
            finite_cases: if work.time.may_leave_to_rounds(cx) && query.free == 0 {
                FiniteCases::Leave
            } else {
                FiniteCases::Prove
            },
            opposite: query.free == 0 && !is_credulous && !settings.whole_model,
            vacuity: may_be_vacuous.then(|| work.bench.freeze(cx.terms, query.atom)),
        })
    }

    /// Decides a canonical pattern of the query's atom, but for some exceptions.
    pub fn decide(&mut self, cx: &mut Context, work: &mut Work, pattern: Term) -> Result<Decided, Stop> {
        let frozen = work.bench.freeze(cx.terms, pattern);
        let is_credulous = work.bench.is_credulous();
        let question = move |regular: &Regular| {
            let (atom, truth) = regular.counter().map_or((frozen, is_credulous), |(counter, _)| (counter, true));
            Question { target: Some(Target { atom, truth, outside: None }), ..Question::default() }
        };
        let is_about_models = work.bench.query.text == INCONSISTENCY && !is_credulous;
        let wants = Self::wants(cx, work)?;
        let question = move |regular: &Regular| if is_about_models { Question::default() } else { question(regular) };
        let start = cx.budget.steps();
        let decided = self.regular.with(cx, |cx, regular| decide(cx, regular, &question(regular), frozen, wants));
        let (decision, near_misses) = noting(work, decided)?;
        cx.near_misses = near_misses;
        let exceptions = cx.exceptions(frozen, 0)?;
        cx.near_misses.clear();
        let mut case = Case { pattern, exceptions: most_general(cx, exceptions)? };
        let finding = match decision {
            Decision::Refuted(induction) => Finding::Holds { case: frozen, evidence: evidence(frozen, induction) },
            Decision::Inconsistent(induction) => {
                let everything = if is_about_models { frozen } else { wants.vacuity.unwrap_or(frozen) };
                case.exceptions.clear();
                Finding::Inconsistent { case: everything, evidence: evidence(everything, induction) }
            }
            Decision::Model(history, opposite) => {
                work.notes.false_in_all =
                    if is_about_models { Some(true) } else { opposite.map(|has_model| !has_model) };
                let spent = cx.budget.steps() - start;
                let history = self.shown_whole(cx, work, question, (frozen, wants), spent).unwrap_or(*history);
                case.pattern = history.counterexample.map_or(pattern, |instance| cx.terms.canonical(instance));
                let instance = if case.pattern == pattern { frozen } else { work.bench.freeze(cx.terms, case.pattern) };
                Finding::Fails(model(history, instance, &self.regular))
            }
        };
        Ok(Decided { case, finding: Some(finding) })
    }

    /// A model for the same question that has all the program's predicates, where that is cheap.
    fn shown_whole(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        question: impl Fn(&Regular) -> Question,
        (case, wants): (Term, Wants),
        spent: usize,
    ) -> Option<History> {
        self.displays_left = self
            .displays_left
            .checked_sub(1)
            .filter(|_| !cx.terms.has_parameter(case) || work.bench.query.free == 0)?;
        let wants = Wants { invariant: false, proof: false, opposite: false, vacuity: None, ..wants };
        let steps = (STEPS_FOR_DISPLAY + 2 * spent).min(self.last_step.saturating_sub(cx.budget.steps()) / 2);
        let found = cx.budget.clone().within(steps, || {
            let most = self.most;
            let regular =
                self.whole.get_or_insert_with(|| whole(cx, work, Recording::Off, most).ok().flatten()).as_mut()?;
            regular.with(cx, |cx, regular| decide(cx, regular, &question(regular), case, wants)).ok()?.ok()
        });
        if let Some((Decision::Model(history, _), _)) = found.flatten() { Some(*history) } else { None }
    }
}

/// The program with all that a model shows, if that is regular.
fn whole(cx: &mut Context, work: &mut Work, recording: Recording, most: usize) -> Result<Option<Regular>, Stop> {
    let (graph, query) = (work.bench.graph.clone(), work.bench.query.clone());
    let sources = |cx: &mut Context| Ok(work.sources(cx)?.rules().to_vec());
    let Some(clocked) = Clocked::find(cx, &graph, &query, Scope::Whole, sources)? else { return Ok(None) };
    let Ok(mut regular) = Regular::new(cx, &clocked, recording, most)? else { return Ok(None) };
    let has_system = regular.with(cx, |cx, regular| regular.system(cx, &Question::default()).map(drop))?.is_ok();
    Ok(has_system.then_some(regular))
}

pub(super) fn evidence(case: Term, induction: Option<Induction>) -> Vec<Evidence> {
    let evidence = |Induction { lines, invariant }| Evidence {
        invariant: Some(Rc::new(invariant)),
        ..Evidence::unchecked(case, lines)
    };
    Vec::from_iter(induction.map(evidence))
}

pub(super) fn model(history: History, case: Term, regular: &Regular) -> Model {
    let future = match &history.timeline {
        Some(timeline) if timeline.loop_step.is_none() => Future::Stops,
        _ if regular.is_tree() => Future::Branches,
        _ => Future::Loops,
    };
    Model {
        case,
        true_atoms: history.true_atoms.into(),
        false_atoms: history.false_atoms.into(),
        is_whole: history.is_whole,
        timeline: history.timeline.map(Rc::new),
        extension: Rc::new(Extension::over_time(future)),
    }
}
