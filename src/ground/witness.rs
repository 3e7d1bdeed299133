//! A ground instance of a pattern that escapes a list of exceptions.
//!
//! The pattern is narrowed by the shapes of one variable at a time, until an exception covers it or none is in the way.
//! Each case keeps all the exceptions that could meet it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::universe::first_terms;
use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Term, View};

struct Case {
    pattern: Term,
    exceptions: Vec<Term>,
}

/// An exception that has instances in common with a pattern.
struct Overlap {
    exception: Term,
    /// The tuple of what it makes of the pattern's variables.
    values: Term,
}

/// A ground instance of a canonical pattern that is an instance of no exception, if the universe has one.
pub(crate) fn witness(cx: &mut Context, pattern: Term, exceptions: &[Term]) -> Result<Option<Term>, Limit> {
    let mut stack = vec![Case { pattern, exceptions: exceptions.to_vec() }];
    while let Some(case) = stack.pop() {
        let variables = cx.terms.unknowns(&[case.pattern]);
        let Some(overlaps) = overlaps(cx, &case, &variables)? else { continue };
        // In an infinite universe, exceptions that repeat a variable never use up what the others leave.
        let is_finite = cx.program.universe.is_finite();
        let Some(restricting) = overlaps.iter().find(|overlap| is_finite || is_linear(cx, overlap.values)) else {
            return escape(cx, case.pattern, variables.len(), &overlaps).map(Some);
        };
        let place = cx.terms.arguments(restricting.values).iter().position(|value| !value.is_unknown()).unwrap_or(0);
        stack.extend(narrow(cx, case.pattern, &variables, place, &overlaps)?);
    }
    Ok(None)
}

/// The exceptions that meet the pattern. `None` if one of them covers it.
fn overlaps(cx: &mut Context, case: &Case, variables: &[Term]) -> Result<Option<Vec<Overlap>>, Limit> {
    let tuple = cx.terms.tuple(variables);
    let mut found = Vec::new();
    for &exception in &case.exceptions {
        cx.budget.tick()?;
        let apart = cx.terms.shift(exception, variables.len() as u32);
        let Some(unifier) = cx.terms.unify(case.pattern, apart) else { continue };
        let values = unifier.apply(cx.terms, tuple);
        if cx.terms.canonical(values) == tuple {
            return Ok(None);
        }
        found.push(Overlap { exception, values });
    }
    Ok(Some(found))
}

/// A case for each shape that is worth trying for the variable at `place`, the most promising last.
fn narrow(
    cx: &mut Context,
    pattern: Term,
    variables: &[Term],
    place: usize,
    overlaps: &[Overlap],
) -> Result<Vec<Case>, Limit> {
    let mut by_shape = FxHashMap::<Term, Vec<Term>>::default();
    let mut of_any_shape = Vec::new();
    for overlap in overlaps {
        match shape(cx, cx.terms.arguments(overlap.values)[place]) {
            Some(shape) => by_shape.entry(shape).or_default().push(overlap.exception),
            None => of_any_shape.push(overlap.exception),
        }
    }
    let mut shapes = cx.program.universe.shapes(cx.terms);
    if cx.program.universe.has_all_integers()
        && let Some(integer) =
            (0..).map(|value| cx.terms.integer(value)).find(|integer| !by_shape.contains_key(integer))
    {
        shapes.push(integer);
    }
    shapes.sort_by_key(|shape| by_shape.contains_key(shape));
    // Where repeated variables cannot matter, a shape that no exception has is as good as any other.
    if of_any_shape.is_empty() && shapes.first().is_some_and(|shape| !by_shape.contains_key(shape)) {
        shapes.truncate(1);
    }
    let mut cases = Vec::new();
    for shape in shapes.into_iter().rev() {
        cx.budget.spend(1 + of_any_shape.len())?;
        let mut values = variables.to_vec();
        values[place] = cx.terms.shift(shape, variables.len() as u32);
        let narrowed = cx.terms.instantiate(pattern, &values);
        let mut exceptions = of_any_shape.clone();
        exceptions.extend(by_shape.get(&shape).into_iter().flatten());
        cases.push(Case { pattern: cx.terms.canonical(narrowed), exceptions });
    }
    Ok(cases)
}

/// The term's outermost symbol, over variables.
fn shape(cx: &mut Context, term: Term) -> Option<Term> {
    match cx.terms.view(term) {
        View::Apply(functor, _) => Some(cx.terms.most_general(functor)),
        View::Integer(_) => Some(term),
        _ => None,
    }
}

/// Whether no variable occurs twice.
fn is_linear(cx: &Context, term: Term) -> bool {
    let mut seen = FxHashSet::default();
    let mut stack = vec![term];
    while let Some(term) = stack.pop() {
        if cx.terms.has_variable(term) {
            if !seen.insert(term) {
                return false;
            }
            stack.extend(cx.terms.arguments(term));
        }
    }
    true
}

/// An instance whose `count` variables have values far enough apart for every exception to miss it.
fn escape(cx: &mut Context, pattern: Term, count: usize, overlaps: &[Overlap]) -> Result<Term, Limit> {
    let mut stride = 0;
    loop {
        let terms = first_terms(cx, count * stride + 1)?;
        let values: Vec<_> = (1..=count).map(|place| terms[place * stride]).collect();
        let instance = cx.terms.instantiate(pattern, &values);
        cx.budget.spend(1 + overlaps.len())?;
        if !overlaps.iter().any(|overlap| cx.terms.covers(overlap.exception, instance)) {
            return Ok(instance);
        }
        stride += 1;
    }
}
