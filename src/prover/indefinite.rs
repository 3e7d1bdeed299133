//! Indefinite answers: a few instances of which every stable model has one, as in "X = ann or X = bob". They are a
//! courtesy, with a small budget.

use super::engine::GLANCE_CONFLICTS;
use super::work::Work;
use crate::budget::Limit;
use crate::ground::{Atom, Builder, Recording, Required, first_terms};
use crate::program::{Context, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Term;

/// The tables, answers and atoms that the search may take.
const EFFORT: usize = 50_000;
/// The steps that it may take: this many, or one for so many that the query has taken.
const STEPS: usize = 300_000;
const SHARE: usize = 20;
/// How many terms stand in for the variables of a candidate, and how many instances are tried one by one.
const VALUES: usize = 8;
const TRIES: usize = 64;

/// Instances of a canonical call. There are none if no such set was found.
pub(super) fn indefinite_answer(cx: &mut Context, work: &mut Work, call: Term) -> Vec<Term> {
    let steps = STEPS.max(cx.budget.steps() / SHARE);
    cx.budget.clone().within(steps, || search(cx, work, call)).and_then(Result::ok).unwrap_or_default()
}

fn search(cx: &mut Context, work: &mut Work, call: Term) -> Result<Vec<Term>, Stop> {
    work.bench.tables.effort = EFFORT;
    let mut builder = Builder::default();
    let mut open = Vec::new();
    for instance in ground_candidates(cx, work, call)? {
        match builder.require(cx, &mut work.bench.tables, instance)? {
            Required::Open(atom) => open.push(atom),
            Required::Certain(_) => return Ok(vec![instance]),
            Required::Impossible => {}
        }
    }
    open.sort_unstable();
    open.dedup();
    work.add_sources(cx, &mut builder)?;
    let mut solver = Solver::new(&builder.module, Gaps::Lax, Recording::Off, cx.budget)?;
    let Some(mut needed) = sufficient_part(&mut solver, &open)? else { return Ok(Vec::new()) };
    let terms = |atoms: Vec<Atom>| atoms.into_iter().map(|atom| builder.module.atom(atom)).collect();
    if work.bench.query.witness.is_some() {
        for &atom in open.iter().take(TRIES) {
            if let Some(definite) = sufficient_part(&mut solver, &[atom])? {
                return Ok(terms(definite));
            }
        }
    }
    for atom in needed.clone().into_iter().rev().take(TRIES) {
        let others: Vec<_> = needed.iter().copied().filter(|&other| other != atom).collect();
        needed = sufficient_part(&mut solver, &others)?.unwrap_or(needed);
    }
    Ok(terms(needed))
}

fn ground_candidates(cx: &mut Context, work: &mut Work, call: Term) -> Result<Vec<Term>, Stop> {
    let values = first_terms(cx, VALUES)?;
    let mut instances = Vec::new();
    for candidate in work.bench.tables.candidates(cx, call)?.answers {
        let variables = cx.terms.variable_bound(candidate.atom) as usize;
        if variables == 0 {
            instances.push(candidate.atom);
            continue;
        }
        for &value in &values {
            instances.push(cx.terms.instantiate(candidate.atom, &vec![value; variables]));
        }
    }
    Ok(instances)
}

/// Some of the atoms, if every stable model is seen to have one of those.
fn sufficient_part(solver: &mut Solver, atoms: &[Atom]) -> Result<Option<Vec<Atom>>, Limit> {
    let all_false: Vec<_> = atoms.iter().map(|atom| atom.negative()).collect();
    if solver.solve(&all_false, Some(GLANCE_CONFLICTS))? != Solved::Refuted {
        return Ok(None);
    }
    Ok(Some(atoms.iter().copied().filter(|atom| solver.is_failed(atom.negative())).collect()))
}
