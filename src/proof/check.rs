//! Checks a whole proof against a program, a line at a time.
//!
//! The proof's queries are posed to the program anew, so nothing about either is taken from the text on trust.

use std::io::BufRead;

use super::checker::{Case, Checker};
use super::line::{Line, Reason};
use super::optimum::check_model;
use super::read::Reader;
use super::rejection::Rejection;
use super::time_line::TimeLine;
use super::time_section::TimeSection;
use super::writer::Writer;
use crate::budget::{Budget, Phase};
use crate::conditions::Condition;
use crate::program::{Context, Cost, Edition, Literal, Query, Stop};
use crate::syntax::{Failure, Loaded, Names, Reading};
use crate::term::{Numbers, Term};

/// Which stable models a claim is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Models {
    All,
    Optimal,
    /// Those that are no worse than this. There may be none.
    Within(Vec<Cost>),
}

/// An answer that has been verified. Its terms are instances of the query's atom.
pub(crate) struct Claim<'a> {
    pub query: &'a Query,
    pub open_universe: bool,
    pub models: &'a Models,
    pub answer: Term,
    pub exceptions: &'a [Term],
    pub conditions: &'a [Condition],
    pub names: &'a Names,
}

/// Checks a whole proof, and hands each claim to `claim`. They count only if the result is not an error.
///
/// `wanted` is the query that all the claims must answer, if any. The universe must be the one that `reading` says.
pub(crate) fn check(
    loaded: &mut Loaded,
    proof: impl BufRead,
    (wanted, reading): (Option<&str>, Reading),
    budget: &Budget,
    mut claim: impl FnMut(&Loaded, Claim),
) -> Result<(), Rejection> {
    budget.enter(Phase::Checking);
    let mut reader = Reader::new(proof)?;
    let mut earlier;
    let loaded = if reader.edition == loaded.program.edition {
        loaded
    } else {
        earlier = loaded
            .in_edition(reader.edition, budget)
            .map_err(|failure| reader.reject(unfit(failure, Reason::BadProgram)))?;
        &mut earlier
    };
    let mut has_claim = false;
    let mut next = reader.line(&mut loaded.terms, budget)?;
    while let Some(first) = next {
        let Line::Query { dialect, open_universe, text } = first else { return Err(reader.reject(Reason::OutOfPlace)) };
        let stated = (&*text, Reading { dialect, open_universe, credulous: false, ignores_costs: false });
        let mut query = pose(loaded, stated, (wanted, reading), budget).map_err(|reason| reader.reject(reason))?;
        let mut first = reader.line(&mut loaded.terms, budget)?;
        let mut models = Models::All;
        if let Some(Line::Cost(costs)) = first {
            query = pose_within(loaded, &query, (stated.1, reading), &costs, budget)
                .map_err(|reason| reader.reject(reason))?;
            let has_model;
            (has_model, first) = check_model(loaded, &mut reader, budget)?;
            models = if has_model { Models::Optimal } else { Models::Within(costs) };
        }
        next = check_query(loaded, &mut reader, &query, first, budget, |loaded, case, names| {
            has_claim = true;
            claim(
                loaded,
                Claim {
                    query: &query,
                    open_universe,
                    models: &models,
                    answer: case.pattern,
                    exceptions: &case.exceptions,
                    conditions: &case.conditions,
                    names,
                },
            );
        })?;
    }
    if has_claim { Ok(()) } else { Err(reader.reject(Reason::NoClaim)) }
}

/// Checks the lines about one query, and hands each answer on. Gives the next `query` line, if there is one.
fn check_query(
    loaded: &mut Loaded,
    reader: &mut Reader<impl BufRead>,
    query: &Query,
    mut first: Option<Line>,
    budget: &Budget,
    mut accept: impl FnMut(&Loaded, Case, &Names),
) -> Result<Option<Line>, Rejection> {
    let mut checker = Checker::new(query);
    let mut near_misses = Vec::new();
    loop {
        let next = if first.is_some() { first.take() } else { reader.line(&mut loaded.terms, budget)? };
        let line = match next {
            end @ (None | Some(Line::Query { .. })) => {
                checker.finish().map_err(|reason| reader.reject(reason))?;
                return Ok(end);
            }
            Some(line) => line,
        };
        if line == Line::Time(TimeLine::Begin) && checker.is_at_rest() && loaded.program.edition == Edition::Third {
            checker.cases.extend(check_time_section(loaded, reader, query, budget, &mut accept)?);
            continue;
        }
        let mut cx = Context { near_misses, ..Context::new(&mut loaded.terms, &loaded.program, budget) };
        let answer = checker.apply(&mut cx, &line).map_err(|reason| reader.reject(reason))?;
        near_misses = cx.near_misses;
        if let Some(answer) = answer {
            accept(loaded, answer, reader.names());
        }
    }
}

/// Checks the lines up to an `end`, and hands each answer on. Gives the cases that they establish.
fn check_time_section(
    loaded: &mut Loaded,
    reader: &mut Reader<impl BufRead>,
    query: &Query,
    budget: &Budget,
    mut accept: impl FnMut(&Loaded, Case, &Names),
) -> Result<Vec<Case>, Rejection> {
    let mut section =
        TimeSection::new(&mut loaded.terms, &loaded.program, query, budget).map_err(|reason| reader.reject(reason))?;
    loop {
        let line = reader.line(&mut loaded.terms, budget)?.ok_or_else(|| reader.reject(Reason::Unfinished))?;
        if line == Line::Time(TimeLine::End) {
            return section.finish(&mut loaded.terms).map_err(|reason| reader.reject(reason));
        }
        if let Some(answer) = section.apply(&mut loaded.terms, &line).map_err(|reason| reader.reject(reason))? {
            accept(loaded, answer, reader.names());
        }
    }
}

/// Why a proof does not fit, where the text that it is about cannot be read.
fn unfit(failure: Failure, reason: fn(String) -> Reason) -> Reason {
    match failure {
        Failure::Limit(limit) => Stop::Limit(limit).into(),
        Failure::Invalid(errors) => reason(errors[0].message().into()),
    }
}

/// Poses the query that the proof states, which must lower to the same rules and universe as the wanted one.
fn pose(
    loaded: &mut Loaded,
    (stated, stated_reading): (&str, Reading),
    (wanted, reading): (Option<&str>, Reading),
    budget: &Budget,
) -> Result<Query, Reason> {
    if stated_reading.open_universe != reading.open_universe && (wanted.is_some() || reading.open_universe) {
        return Err(Reason::OtherUniverse(if stated_reading.open_universe { "open" } else { "closed" }));
    }
    let bad_query = |failure| unfit(failure, Reason::BadQuery);
    let mut wanted_outline = None;
    if let Some(wanted) = wanted {
        let (query, _) = loaded.pose(wanted, reading, budget).map_err(bad_query)?;
        wanted_outline = Some(outline(loaded, &query));
    }
    let (query, _) = loaded.pose(stated, stated_reading, budget).map_err(bad_query)?;
    if wanted_outline.is_some_and(|wanted| wanted != outline(loaded, &query)) {
        return Err(Reason::OtherQuery);
    }
    Ok(query)
}

/// Poses the query again, with a bound on the cost.
fn pose_within(
    loaded: &mut Loaded,
    query: &Query,
    (stated, wanted): (Reading, Reading),
    costs: &[Cost],
    budget: &Budget,
) -> Result<Query, Reason> {
    if loaded.program.objective.is_none() || wanted.ignores_costs || loaded.program.edition != Edition::Third {
        return Err(Reason::NoObjective);
    }
    if !costs.is_sorted_by(|higher, lower| higher.priority > lower.priority) {
        return Err(Reason::BadPriorities);
    }
    budget.spend(costs.len().saturating_pow(2)).map_err(Stop::from)?;
    loaded.pose_within(query, stated, costs, budget).map_err(|failure| unfit(failure, Reason::BadQuery))
}

/// A query in a form that does not depend on names or layout.
#[derive(PartialEq)]
struct Outline {
    free: usize,
    has_all_integers: bool,
    numbers: Numbers,
    rules: Vec<RuleOutline>,
}

#[derive(PartialEq)]
struct RuleOutline {
    heads: usize,
    /// The literals of the body, with one variable for all their terms.
    literals: Vec<Literal>,
    /// The terms of the head and the body, written out.
    terms: String,
}

/// For the query that has been posed last.
fn outline(loaded: &Loaded, query: &Query) -> Outline {
    let mut rules = Vec::new();
    for (_, rule) in loaded.program.rules().skip(query.rule.0 as usize) {
        let body_terms = rule.body.iter().flat_map(|literal| literal.terms());
        let mut writer = Writer::default();
        writer.line(&loaded.terms, &Line::Except(rule.heads.iter().copied().chain(body_terms).collect()));
        let literals = rule.body.iter().map(|literal| literal.map(|_| Term::variable(0))).collect();
        rules.push(RuleOutline { heads: rule.heads.len(), literals, terms: writer.take() });
    }
    let has_all_integers = loaded.program.universe.has_all_integers();
    Outline { free: query.free, has_all_integers, numbers: loaded.terms.numbers, rules }
}
