//! Single questions to a regular program, with the model or the proof that answers each.

use super::bounded::Brevity;
use super::certify::{Goal, certify};
use super::history::{History, history};
use super::invariant::Invariant;
use super::periodic::times_without_model;
use super::search::{FiniteCases, Found, Inquiry, Refutation};
use super::times::Times;
use crate::ground::Lit;
use crate::program::{Context, Stop};
use crate::proof::{Line, TimeLine};
use crate::regular::{Calendar, Irregular, Question, Regular, Target};
use crate::term::{Progression, Substitution, Term};

/// The steps that a look at a further question may take, beyond half of those that the first one took.
const GLANCE: usize = 150_000;

/// What is to come with a decision.
#[derive(Clone, Copy)]
pub(crate) struct Wants {
    pub brevity: Brevity,
    pub invariant: bool,
    pub proof: bool,
    pub finite_cases: FiniteCases,
    /// After a model, whether to look for one with the opposite of the target.
    pub opposite: bool,
    /// After a refutation, whether to look if there is any model. This is then the query's atom with parameters.
    pub vacuity: Option<Term>,
}

/// A section over time, if one is wanted, and its invariant.
pub(crate) struct Induction {
    pub lines: Vec<Line>,
    pub invariant: Invariant,
}

pub(crate) enum Decision {
    /// With whether the opposite of the target has a model too, where that was cheap to learn.
    Model(Box<History>, Option<bool>),
    Refuted(Option<Induction>),
    Inconsistent(Option<Induction>),
}

/// The context is that of the restated program. `case` is the instance of the query that a refutation proves. Also
/// gives the values of its parameters for which the decision may not hold.
pub(crate) fn decide(
    cx: &mut Context,
    regular: &mut Regular,
    question: &Question,
    case: Term,
    wants: Wants,
) -> Result<(Decision, Vec<Substitution>), Stop> {
    let start = cx.budget.steps();
    let system = regular.system(cx, question)?;
    tracing::debug!(
        slices = system.slices.len(),
        bits = system.variables.len(),
        steps = cx.budget.steps() - start,
        "a system"
    );
    let mut inquiry = Inquiry::new(cx, &system, regular.query().rule)?;
    inquiry.finite_cases = wants.finite_cases;
    let found = inquiry.find(cx, system.target, &[], wants.brevity)?;
    let steps = GLANCE + (cx.budget.steps() - start) / 2;
    tracing::debug!(
        steps = cx.budget.steps() - start,
        dead = inquiry.live.fates.dead.len(),
        "a question over time is decided"
    );
    let mut glance = |cx: &Context, target: Option<Lit>| {
        cx.budget.within(steps, || inquiry.find(cx, target, &[], Brevity::Any).ok()).flatten()
    };
    let decision = match found {
        Found::Model(run) => {
            let history = history(cx, &system, regular.query(), &run, system.target)?;
            let opposite = system.target.filter(|_| wants.opposite).and_then(|target| glance(cx, Some(!target)));
            Decision::Model(Box::new(history), opposite.map(|found| matches!(found, Found::Model(_))))
        }
        Found::Refuted(refutation) if system.target.is_none() => {
            Decision::Inconsistent(induction(cx, regular, &inquiry, refutation, Goal::Case(case), wants)?)
        }
        Found::Refuted(refutation) => {
            match wants.vacuity.and_then(|everything| Some((everything, glance(cx, None)?))) {
                Some((everything, Found::Refuted(refutation))) => {
                    Decision::Inconsistent(induction(cx, regular, &inquiry, refutation, Goal::Case(everything), wants)?)
                }
                _ => {
                    let goal = goal(cx, regular, question, case);
                    Decision::Refuted(induction(cx, regular, &inquiry, refutation, goal, wants)?)
                }
            }
        }
    };
    Ok((decision, system.near_misses.clone()))
}

fn goal(cx: &mut Context, regular: &Regular, question: &Question, case: Term) -> Goal {
    match (regular.counter(), &question.target) {
        (Some((_, rule)), _) => Goal::NoCounter(case, rule),
        (_, Some(Target { outside: Some(range), atom, .. })) => {
            let parameter = Calendar::parameter(cx.terms, range.clone());
            Goal::Case(cx.terms.instantiate(*atom, parameter.as_slice()))
        }
        _ => Goal::Case(case),
    }
}

fn induction(
    cx: &mut Context,
    regular: &mut Regular,
    inquiry: &Inquiry,
    refutation: Refutation,
    goal: Goal,
    wants: Wants,
) -> Result<Option<Induction>, Stop> {
    if !wants.proof && !wants.invariant {
        return Ok(None);
    }
    let (body, invariant) = certify(cx, inquiry, refutation, goal)?;
    let mut lines = Vec::new();
    if wants.proof {
        let mut ranges = Vec::from_iter(cx.terms.ranges.clone());
        ranges.sort_by_key(|&(number, _)| number);
        lines.push(Line::Time(TimeLine::Begin));
        lines.extend(ranges.into_iter().map(|(number, range)| Line::Time(TimeLine::Range(number, range))));
        lines.extend(regular.preamble(cx, inquiry.system)?);
        lines.extend(body);
        lines.push(Line::Time(TimeLine::End));
    }
    Ok(Some(Induction { lines, invariant }))
}

/// The values of an atom's one variable, divided by whether some model gives it a truth.
pub(crate) struct Division {
    /// The least value for which the atom can depend on a moment. Numerals count from 0.
    pub first: i128,
    pub without_model: Times,
}

/// `None` in a tree.
pub(crate) fn divide(
    cx: &mut Context,
    regular: &mut Regular,
    atom: Term,
    truth: bool,
) -> Result<Option<Division>, Stop> {
    if regular.is_tree() {
        return Ok(None);
    }
    let system = regular.system(cx, &Question { watch: Some((atom, truth)), ..Question::default() })?;
    let Some(line) = &system.calendar.line else { return Ok(None) };
    let lag = system.events[0].lag as i128;
    let first = if system.calendar.lineage().is_some() { line.origin } else { line.origin - lag };
    let mut inquiry = Inquiry::new(cx, &system, regular.query().rule)?;
    let times = times_without_model(cx, &mut inquiry, line, first + lag)?;
    Ok(Some(Division { first, without_model: Times(times.0.into_iter().map(|times| times.shifted(-lag)).collect()) }))
}

/// For an atom of the query that has been found to hold at all these integers: the proof of that.
pub(crate) fn prove_throughout(
    cx: &mut Context,
    regular: &mut Regular,
    atom: Term,
    times: Progression,
    wants: Wants,
) -> Result<Option<Induction>, Stop> {
    if !wants.proof && !wants.invariant {
        return Ok(None);
    }
    let rule = regular.query().rule;
    let system = regular.system(cx, &Question { watch: Some((atom, false)), ..Question::default() })?;
    let mut inquiry = Inquiry::new(cx, &system, rule)?;
    match inquiry.find(cx, None, &[times.shifted(system.events[0].lag as i128)], Brevity::Any)? {
        Found::Refuted(refutation) => induction(cx, regular, &inquiry, refutation, Goal::Throughout(times), wants),
        Found::Model(_) => Err(Irregular::Undecided.at(rule)),
    }
}

/// In a tree: whether some model has the atom true in some situation.
pub(crate) fn happens_somewhere(cx: &mut Context, regular: &mut Regular, atom: Term) -> Result<bool, Stop> {
    let system = regular.system(cx, &Question { watch: Some((atom, true)), ..Question::default() })?;
    let found = Inquiry::new(cx, &system, regular.query().rule)?.find(cx, None, &[], Brevity::Any)?;
    Ok(matches!(found, Found::Model(_)))
}
