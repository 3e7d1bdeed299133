//! Extends a model to all the atoms that the program shows, where that is cheap. No verdict depends on this.

use super::bench::Bench;
use super::engine::GLANCE_CONFLICTS;
use super::model::{Model, is_shown};
use super::work::Work;
use crate::ground::{Builder, Lit, Quality, Recording, Required, Sighting, Tables};
use crate::program::{Context, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Term;

/// The tables, answers and atoms that it may take: when the program says what to show, and when not.
const EFFORT_WITH_SHOW: usize = 300_000;
const EFFORT: usize = 2_000;
/// How often the bounds are widened for one predicate.
const ROUNDS: usize = 4;

pub(super) fn has_show(cx: &Context) -> bool {
    cx.program.shown.is_some() || cx.program.shown_terms.is_some()
}

/// Leaves the model as it is where it cannot be completed.
pub(super) fn complete(cx: &mut Context, work: &mut Work, model: &mut Model) {
    if cx.terms.has_parameter(model.case)
        || model.extension.is_over_time()
        || work.schedule.sighting == Sighting::Unlisted
    {
        return;
    }
    let mut scratch = work.bench.scratch(Recording::Off, if has_show(cx) { EFFORT_WITH_SHOW } else { EFFORT });
    // What only the display evaluates is no cause for a warning.
    let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
    if let Ok(Some(atoms)) = true_atoms(apart, work, &mut scratch, model) {
        model.true_atoms = atoms.into();
        model.is_whole = true;
    }
}

/// The shown atoms of some stable model that agrees with `part`.
fn true_atoms(cx: &mut Context, work: &mut Work, bench: &mut Bench, part: &Model) -> Result<Option<Vec<Term>>, Stop> {
    let Some(possible) = possible_atoms(cx, &mut bench.tables)? else { return Ok(None) };
    let mut builder = Builder::default();
    let mut assumptions = Vec::new();
    for (atoms, is_true) in [(&part.true_atoms, true), (&part.false_atoms, false)] {
        for &atom in atoms.iter() {
            if let Required::Open(number) = builder.require(cx, &mut bench.tables, atom)? {
                assumptions.push(Lit::new(number, is_true));
            }
        }
    }
    let mut statuses = Vec::new();
    for &atom in &possible {
        statuses.push(builder.require(cx, &mut bench.tables, atom)?);
    }
    work.sources(cx)?.add_to(cx, bench, &mut builder)?;
    let mut solver = Solver::new(&builder.module, Gaps::Strict, Recording::Off, cx.budget)?;
    if solver.solve(&assumptions, Some(GLANCE_CONFLICTS))? != Solved::Model {
        return Ok(None);
    }
    let is_true = |status: &Required| match *status {
        Required::Open(number) => solver.is_true(number.positive()),
        Required::Certain(_) => true,
        Required::Impossible => false,
    };
    Ok(Some(possible.into_iter().zip(statuses).filter(|(_, status)| is_true(status)).map(|(atom, _)| atom).collect()))
}

/// The shown atoms that can be true, if they are finitely many.
pub(super) fn possible_atoms(cx: &mut Context, tables: &mut Tables) -> Result<Option<Vec<Term>>, Stop> {
    let mut predicates: Vec<_> = cx.program.predicates().collect();
    predicates.sort_by_key(|&(predicate, _)| predicate);
    let mut atoms = Vec::new();
    for (predicate, definition) in predicates {
        let call = cx.terms.most_general(predicate);
        if !is_shown(cx, call) {
            continue;
        }
        if cx.program.refused.contains_key(&predicate) {
            return Ok(None);
        }
        tables.effort = tables.effort.checked_sub(definition.facts.rows().len()).ok_or(Stop::Effort)?;
        let mut candidates = tables.candidates(cx, call)?;
        for _ in 0..ROUNDS {
            if candidates.quality == Quality::Partial {
                tables.next_round(cx)?;
                candidates = tables.candidates(cx, call)?;
            }
        }
        let is_ground = candidates.answers.iter().all(|candidate| cx.terms.is_ground(candidate.atom));
        if candidates.quality == Quality::Partial || !is_ground {
            return Ok(None);
        }
        atoms.extend(candidates.answers.into_iter().map(|candidate| candidate.atom));
    }
    Ok(Some(atoms))
}
