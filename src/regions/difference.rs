//! What is left of a region outside others.

use super::region::Region;
use crate::conditions::{Condition, Test};
use crate::program::{Context, Stop};
use crate::term::{Term, Terms};

/// A region in pieces that do not overlap.
#[derive(Default)]
pub(crate) struct Parts {
    /// Each with the place of the first of the other regions that has it.
    pub inside: Vec<(Region, usize)>,
    pub outside: Vec<Region>,
}

/// Cuts a region by whether `focus`, a term over its variables, lies in one of the others.
pub(crate) fn partition<'a>(
    cx: &mut Context,
    region: &Region,
    focus: Term,
    others: impl IntoIterator<Item = &'a Region>,
) -> Result<Parts, Stop> {
    // Each piece has its focus with it, since a cut can bind variables.
    let mut rest = vec![region.over(cx.terms.tuple(&[focus, region.pattern]))];
    let mut inside = Vec::new();
    for (place, other) in others.into_iter().enumerate() {
        for piece in std::mem::take(&mut rest) {
            match piece.meet(cx, cx.terms.arguments(piece.pattern)[0], other)? {
                Some(common) => {
                    if common != piece {
                        cut(cx, piece, other, &mut rest)?;
                    }
                    inside.push((common, place));
                }
                None => rest.push(piece),
            }
        }
        if rest.is_empty() {
            break;
        }
    }
    let unwrapped = |piece: Region| Region { pattern: cx.terms.arguments(piece.pattern)[1], ..piece };
    Ok(Parts {
        inside: inside.into_iter().map(|(piece, place)| (unwrapped(piece), place)).collect(),
        outside: rest.into_iter().map(unwrapped).collect(),
    })
}

/// The pieces of the regions that lie in none of the others.
pub(crate) fn subtract<'a>(
    cx: &mut Context,
    regions: &[Region],
    others: impl IntoIterator<Item = &'a Region> + Clone,
) -> Result<Vec<Region>, Stop> {
    let mut rest = Vec::new();
    for region in regions {
        rest.extend(partition(cx, region, region.pattern, others.clone())?.outside);
    }
    Ok(rest)
}

/// Whether the others together have all of the region.
pub(crate) fn covers<'a>(
    cx: &mut Context,
    others: impl IntoIterator<Item = &'a Region> + Clone,
    region: &Region,
) -> Result<bool, Stop> {
    let sample = region.sample(cx)?;
    let mut has_sample = false;
    for other in others.clone() {
        cx.budget.spend(2)?;
        if other == region {
            return Ok(true);
        }
        has_sample = has_sample || other.contains(cx, sample);
    }
    Ok(has_sample && partition(cx, region, region.pattern, others)?.outside.is_empty())
}

/// Adds the pieces in which the focus fails the first test of the other region, then the second, and so on.
fn cut(cx: &mut Context, mut piece: Region, other: &Region, outside: &mut Vec<Region>) -> Result<(), Stop> {
    loop {
        let focus = cx.terms.arguments(piece.pattern)[0];
        let test = match align(cx.terms, other.pattern, focus) {
            Err(test) => test,
            Ok(values) => {
                let conditions: Vec<_> = other.conditions.iter().map(|it| it.instantiate(cx.terms, &values)).collect();
                return cut_by_conditions(cx, &piece, conditions, outside);
            }
        };
        outside.extend(piece.with(cx, &[test.negated()])?);
        match piece.with(cx, &[test])? {
            Some(passed) => piece = passed,
            None => return Ok(()),
        }
    }
}

fn cut_by_conditions(
    cx: &mut Context,
    piece: &Region,
    mut conditions: Vec<Condition>,
    outside: &mut Vec<Region>,
) -> Result<(), Stop> {
    // A variable is found to be a number before a sum with it is tested.
    let is_sort = |condition: &Condition| matches!(condition, Condition::Is(Test::Number(_)));
    conditions.sort_by_key(|condition| !is_sort(condition));
    let mut passed = Vec::new();
    for condition in conditions {
        if piece.conditions.contains(&condition) {
            continue;
        }
        let failing = piece.with(cx, &[&passed[..], &[condition.negated()]].concat())?;
        if failing.is_some() || is_sort(&condition) {
            passed.push(condition);
        }
        outside.extend(failing);
    }
    Ok(())
}

/// The values for the pattern's variables that make it the term. If the term is not specific enough for that, the
/// first test that it would have to pass. A variable that the pattern lacks keeps its number as its value.
pub(super) fn align(terms: &Terms, pattern: Term, term: Term) -> Result<Vec<Term>, Condition> {
    let mut values = vec![None; terms.variable_bound(pattern) as usize];
    let mut pairs = vec![(pattern, term)];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((part, other)) = pairs.pop() {
        let expected = match (part.as_variable(), terms.functor_of(part)) {
            (Some(number), _) => *values[number as usize].get_or_insert(other),
            (_, Some(function)) if !terms.is_ground(part) => {
                if terms.functor_of(other) != Some(function) {
                    return Err(Condition::Is(Test::Shape(other, function)));
                }
                if seen.insert((part, other)) {
                    pairs.extend(
                        terms.arguments(part).iter().copied().zip(terms.arguments(other).iter().copied()).rev(),
                    );
                }
                continue;
            }
            _ => part,
        };
        if expected != other {
            return Err(Condition::equal(other, expected));
        }
    }
    Ok((0..).zip(values).map(|(number, value)| value.unwrap_or(Term::variable(number))).collect())
}
