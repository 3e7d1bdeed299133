//! Whether some terms, each ground or over a parameter with a range, have every moment among their values.

use rustc_hash::FxHashSet;

use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Lineage, Progression, Range, Term};

pub(super) fn cover(cx: &mut Context, moments: &Range, pieces: &[Term]) -> Result<bool, Limit> {
    match moments {
        Range::Integers(Progression { first: Some(first), .. }) => cover_integers(cx, *first, pieces),
        Range::Lineage(lineage) => cover_lineage(cx, lineage, pieces),
        _ => Ok(false),
    }
}

/// Goes up through each residue of the longest step, from piece to piece.
fn cover_integers(cx: &Context, first: i128, pieces: &[Term]) -> Result<bool, Limit> {
    let pieces: Vec<_> = pieces.iter().filter_map(|&piece| cx.terms.integers_of(piece)).collect();
    let step = pieces.iter().map(|piece| piece.step).max().unwrap_or(1);
    for start in first..first + step {
        let mut uncovered = Some(start);
        while let Some(next) = uncovered {
            cx.budget.spend(1 + pieces.len())?;
            let Some(piece) = pieces.iter().find(|piece| step % piece.step == 0 && piece.contains(next)) else {
                return Ok(false);
            };
            uncovered = piece.last.map(|last| last + step - (last - next) % step);
        }
    }
    Ok(true)
}

/// The pieces must have each descendant of one parameter at some depth, and each moment that is not so far below a
/// value of that parameter.
fn cover_lineage(cx: &mut Context, moments: &Lineage, pieces: &[Term]) -> Result<bool, Limit> {
    let listed: FxHashSet<_> = pieces.iter().copied().collect();
    let Some(&generic) = pieces.iter().find(|&&piece| !cx.terms.is_ground(piece)) else { return Ok(false) };
    let Some((depth, parameter)) = moments.ancestry(cx.terms, generic).enumerate().last() else { return Ok(false) };
    let Some(Range::Lineage(values)) = cx.terms.range_of(parameter).cloned() else { return Ok(false) };
    let mut generation = vec![parameter];
    for _ in 0..depth {
        cx.budget.spend(generation.len() * moments.successors.len())?;
        if generation.len() * moments.successors.len() > pieces.len() {
            return Ok(false);
        }
        generation = generation.iter().flat_map(|&term| moments.children(cx.terms, term)).collect();
    }
    if values.successors != moments.successors || !generation.iter().all(|term| listed.contains(term)) {
        return Ok(false);
    }
    let values = Range::Lineage(values);
    let mut open = moments.roots.clone();
    while let Some(moment) = open.pop() {
        cx.budget.spend(cx.terms.weight(moment) as usize + moments.successors.len())?;
        let ancestor = moments.ancestry(cx.terms, moment).nth(depth);
        if ancestor.is_none_or(|ancestor| cx.terms.lies_in(ancestor, &values) != Some(true)) {
            if !listed.contains(&moment) {
                return Ok(false);
            }
            open.extend(moments.children(cx.terms, moment));
        }
    }
    Ok(true)
}
