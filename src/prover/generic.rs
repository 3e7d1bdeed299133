//! Cases with variables.
//!
//! The variables become parameters, and the case is decided like a ground one. The near misses are the exceptions of
//! what is found, and become cases of their own.

use super::attempt::{Attempt, Finding, Purpose, explain_absences, need};
use super::case::{Case, most_general};
use super::engine::{Certain, Decision, Proof};
use super::evidence::Evidence;
use super::work::Work;
use crate::ground::{Fact, Recording, first_terms};
use crate::program::{Context, Stop};
use crate::term::Term;

/// How many levels of exceptions, and how many in all, are tried at once to see whether they are answers too.
const LEVELS: usize = 3;
const TRIES: usize = 100;

/// What came of a pattern.
pub(super) struct Decided {
    /// The pattern, less the instances that are left to other cases.
    pub case: Case,
    pub finding: Option<Finding>,
}

/// For a pattern that the tables found certain. `None` if the engine cannot prove it from that.
pub(super) fn prove_certain(cx: &mut Context, work: &mut Work, pattern: Term) -> Result<Option<Decided>, Stop> {
    let frozen = work.bench.freeze(cx.terms, pattern);
    // A certain answer has no exceptions for a checker to find.
    let need = need(work, Purpose::Ground);
    let fact = Fact { atom: frozen, answer: pattern };
    let Decision::Proved(Proof { mut evidence, .. }) = Certain::new(need).prove(cx, &work.bench, fact)? else {
        return Ok(None);
    };
    if let Some(evidence) = &mut evidence {
        explain_absences(cx, work, evidence)?;
    }
    let finding = Finding::Holds { case: frozen, evidence: Vec::from_iter(evidence) };
    Ok(Some(Decided { case: Case::unconstrained(pattern), finding: Some(finding) }))
}

/// Decides a pattern. If it is an answer, so many of its exceptions as are answers too become part of it.
pub(super) fn decide(cx: &mut Context, work: &mut Work, pattern: Term) -> Result<Decided, Stop> {
    let mut decided = attempt(cx, work, pattern)?;
    let is_answer = work.bench.query.free > 0 && !work.bench.is_credulous();
    if is_answer && let Some(Finding::Holds { evidence, .. }) = &mut decided.finding {
        let exceptions = std::mem::take(&mut decided.case.exceptions);
        decided.case.exceptions = Absorption { tries_left: TRIES }.absorb(cx, work, exceptions, evidence, LEVELS)?.rest;
    }
    Ok(decided)
}

fn attempt(cx: &mut Context, work: &mut Work, pattern: Term) -> Result<Decided, Stop> {
    if !work.bench.tables.is_recording() && !work.bench.is_credulous() {
        // Only a proof tells which near misses matter.
        work.bench.tables = work.bench.tables.restarted(Recording::On);
    }
    let frozen = work.bench.freeze(cx.terms, pattern);
    cx.near_misses.clear();
    let mut attempt = Attempt::new(cx, work, vec![frozen], Purpose::Generic);
    let finding = attempt.next(cx, work)?;
    let mut exceptions = match &finding {
        Some(Finding::Holds { evidence, .. }) if !work.bench.is_credulous() => {
            evidence.iter().flat_map(|evidence| evidence.exceptions.clone()).collect()
        }
        _ => cx.exceptions(frozen, 0)?,
    };
    if finding.is_none() && attempt.is_stuck() {
        // A built-in needs a value, so only instances can be decided.
        work.notes.deserves_more_effort = true;
        exceptions.extend(first_instances(cx, pattern, work.bench.tables.width())?);
    }
    Ok(Decided { case: Case { pattern, exceptions: most_general(cx, exceptions)? }, finding })
}

/// The pattern with one variable replaced by one of the first terms of the universe, in every way.
fn first_instances(cx: &mut Context, pattern: Term, count: usize) -> Result<Vec<Term>, Stop> {
    let values = first_terms(cx, count)?;
    let mut instances = Vec::new();
    for variable in cx.terms.unknowns(&[pattern]) {
        for &value in &values {
            cx.budget.tick()?;
            let instance = cx.terms.map_unknowns(pattern, |other| if other == variable { value } else { other });
            instances.push(cx.terms.canonical(instance));
        }
    }
    Ok(instances)
}

struct Absorption {
    tries_left: usize,
}

struct Absorbed {
    /// The exceptions that remain.
    rest: Vec<Term>,
    /// Whether each has been tried, so that none remains only for lack of tries.
    is_thorough: bool,
}

impl Absorption {
    /// Proves what it can of the exceptions of an answer, and adds that to its evidence.
    fn absorb(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        exceptions: Vec<Term>,
        evidence: &mut Vec<Evidence>,
        levels: usize,
    ) -> Result<Absorbed, Stop> {
        if levels == 0 || exceptions.len() > self.tries_left {
            return Ok(Absorbed { is_thorough: exceptions.is_empty(), rest: exceptions });
        }
        self.tries_left -= exceptions.len();
        let mut rest = Vec::new();
        let mut is_thorough = true;
        for exception in exceptions {
            let Decided { case, finding } = attempt(cx, work, exception)?;
            let Some(Finding::Holds { evidence: mut further, .. }) = finding else {
                rest.push(exception);
                continue;
            };
            let inner = self.absorb(cx, work, case.exceptions, &mut further, levels - 1)?;
            if inner.is_thorough {
                evidence.append(&mut further);
                rest.extend(inner.rest);
            } else {
                rest.push(exception);
                is_thorough = false;
            }
        }
        Ok(Absorbed { rest: most_general(cx, rest)?, is_thorough })
    }
}
