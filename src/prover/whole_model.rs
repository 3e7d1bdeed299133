//! Extends a model to all the atoms that the program shows, where that is cheap. No verdict depends on this.

use super::bench::Bench;
use super::engine::GLANCE_CONFLICTS;
use super::model::{Model, is_shown};
use super::work::{UpwardState, Work};
use crate::ground::Module;
use crate::ground::{Builder, Lit, Quality, Recording, Required, Sighting, Tables};
use crate::program::{Context, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Term;
use rustc_hash::FxHashMap;

/// The tables, answers and atoms that it may take: when the program says what to show, and when not.
const EFFORT_WITH_SHOW: usize = 300_000;
const EFFORT: usize = 2_000;
/// The steps from the bottom up that count as one of those.
const STEPS_PER_EFFORT: usize = 20;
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
    if work.is_grounded() {
        let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
        if let Ok(Some(atoms)) = on_top_of(apart, work, model) {
            model.true_atoms = atoms.into();
            model.is_whole = true;
        }
        if model.is_whole || model.true_atoms.len() + model.false_atoms.len() > EFFORT {
            return;
        }
    }
    let mut scratch = work.bench.scratch(Recording::Off, if has_show(cx) { EFFORT_WITH_SHOW } else { EFFORT });
    // What only the display evaluates is no cause for a warning.
    let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
    if let Ok(Some(atoms)) = true_atoms(apart, work, &mut scratch, model) {
        model.true_atoms = atoms.into();
        model.is_whole = true;
    }
}

/// The same where the model is of a module that was copied from a grounding. That has all the sources, so only the atoms
/// above it need a solver.
fn on_top_of(cx: &mut Context, work: &mut Work, part: &Model) -> Result<Option<Vec<Term>>, Stop> {
    let Work { upward: UpwardState::Adopted(grounder), bench: Bench { tables, .. }, .. } = work else {
        return Ok(None);
    };
    let effort = if has_show(cx) { EFFORT_WITH_SHOW } else { EFFORT };
    let shown: Vec<_> =
        cx.program.predicates().map(|(predicate, _)| predicate).filter(|&it| cx.program.shows(cx.terms, it)).collect();
    if !has_show(cx) && part.true_atoms.len() + part.false_atoms.len() > effort
        || !grounder.extend(cx, tables, &shown, Some(effort * STEPS_PER_EFFORT))?
    {
        return Ok(None);
    }
    tables.effort = effort;
    let possible = possible_atoms(cx, tables);
    tables.effort = usize::MAX;
    let Some(possible) = possible?.filter(|atoms| has_show(cx) || atoms.len() <= effort) else { return Ok(None) };
    let mut given: FxHashMap<_, _> = part.false_atoms.iter().map(|&atom| (atom, false)).collect();
    given.extend(part.true_atoms.iter().map(|&atom| (atom, true)));
    true_above(cx, tables, &given, possible)
}

/// Those of the atoms that are true in a stable model with the `given` values, which are those of a module that has all
/// the sources.
pub(super) fn true_above(
    cx: &mut Context,
    tables: &mut Tables,
    given: &FxHashMap<Term, bool>,
    atoms: Vec<Term>,
) -> Result<Option<Vec<Term>>, Stop> {
    let mut builder = Builder::default();
    builder.given = given.keys().copied().collect();
    let (known, others): (Vec<_>, Vec<_>) = atoms.into_iter().partition(|atom| given.contains_key(atom));
    let statuses = others.iter().map(|&atom| builder.require(cx, tables, atom)).collect::<Result<Vec<_>, _>>()?;
    builder.close(cx, tables)?;
    let module = &builder.module;
    let inputs = module.numbers().filter(|&number| module.is_input(number));
    let assumptions: Vec<_> = inputs.map(|number| Lit::new(number, given[&module.atom(number)])).collect();
    let found = true_among(cx, module, &assumptions, others.into_iter().zip(statuses))?;
    Ok(found.map(|atoms| known.into_iter().filter(|atom| given[atom]).chain(atoms).collect()))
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
    true_among(cx, &builder.module, &assumptions, possible.into_iter().zip(statuses))
}

/// Those of the atoms that are true in a stable model of the module that has the assumptions, if one is easy to find.
fn true_among(
    cx: &Context,
    module: &Module,
    assumptions: &[Lit],
    atoms: impl Iterator<Item = (Term, Required)>,
) -> Result<Option<Vec<Term>>, Stop> {
    let mut solver = Solver::new(module, Gaps::Strict, Recording::Off, cx.budget)?;
    if solver.solve(assumptions, Some(GLANCE_CONFLICTS))? != Solved::Model {
        return Ok(None);
    }
    let is_true = |status: &Required| match *status {
        Required::Open(number) => solver.is_true(number.positive()),
        Required::Certain(_) => true,
        Required::Impossible => false,
    };
    Ok(Some(atoms.filter(|(_, status)| is_true(status)).map(|(atom, _)| atom).collect()))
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
