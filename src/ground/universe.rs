//! Terms of the universe: a fair enumeration of them, and one that escapes a list of exceptions.

use rustc_hash::FxHashMap;

use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Term, View};

pub(super) fn any_term(cx: &mut Context) -> Term {
    cx.program.universe.constants().first().copied().unwrap_or_else(|| cx.terms.integer(0))
}

/// The term with `value` for each of its variables. Parameters stay.
pub(super) fn fill_variables(cx: &mut Context, term: Term, value: Term) -> Term {
    cx.terms.map_unknowns(term, |unknown| if unknown.as_variable().is_some() { value } else { unknown })
}

/// The first terms of an enumeration in which constants, integers and each function symbol take turns.
pub(crate) fn first_terms(cx: &mut Context, count: usize) -> Result<Vec<Term>, Limit> {
    let (universe, mut found) = (&cx.program.universe, Vec::new());
    let constants: Vec<_> = universe
        .constants()
        .iter()
        .filter(|&&c| !universe.has_all_integers() || cx.terms.as_integer(c).is_none())
        .collect();
    for turn in 0usize.. {
        if found.len() >= count || universe.is_finite() && turn >= constants.len() {
            break;
        }
        found.extend(constants.get(turn).copied());
        found.extend(
            universe
                .has_all_integers()
                .then(|| cx.terms.integer(if turn % 2 == 0 { -(turn as i64) / 2 } else { (turn as i64 + 1) / 2 })),
        );
        for &function in universe.functions() {
            cx.budget.tick()?;
            // Dealing the bits of `turn` out to the arguments gives each tuple of places once.
            let arity = cx.terms.arity(function);
            let place = |argument: usize| {
                (argument..usize::BITS as usize)
                    .step_by(arity)
                    .enumerate()
                    .map(|(to, from)| (turn >> from & 1) << to)
                    .sum::<usize>()
            };
            let arguments: Vec<_> = (0..arity).map(|argument| found[place(argument)]).collect();
            found.push(cx.terms.apply(function, &arguments));
        }
    }
    found.truncate(count);
    Ok(found)
}

/// A ground instance of a canonical pattern that is an instance of no exception, if the universe has one.
pub(crate) fn witness(cx: &mut Context, pattern: Term, exceptions: &[Term]) -> Result<Option<Term>, Limit> {
    let mut stack = vec![(pattern, exceptions.to_vec())];
    'cases: while let Some((pattern, exceptions)) = stack.pop() {
        // What each exception that meets the pattern makes of its variables.
        let variables = cx.terms.unknowns(&[pattern]);
        let (tuple, mut relevant) = (cx.terms.tuple(&variables), Vec::new());
        for exception in exceptions {
            cx.budget.tick()?;
            let apart = cx.terms.shift(exception, variables.len() as u32);
            let Some(unifier) = cx.terms.unify(pattern, apart) else { continue };
            let values = unifier.apply(cx.terms, tuple);
            if cx.terms.canonical(values) == tuple {
                continue 'cases;
            }
            relevant.push((exception, values));
        }
        // In an infinite universe, exceptions that repeat a variable never use up what the others leave.
        let is_finite = cx.program.universe.is_finite();
        let restricting = relevant.iter().find(|entry| is_finite || is_linear(cx, entry.1));
        let Some(&(_, values)) = restricting else { return escape(cx, pattern, variables.len(), &relevant).map(Some) };
        let place = cx.terms.arguments(values).iter().position(|value| !value.is_unknown()).unwrap_or(0);
        let (mut by_shape, mut others) = (FxHashMap::<Term, Vec<Term>>::default(), Vec::new());
        for (exception, values) in relevant {
            match shape(cx, cx.terms.arguments(values)[place]) {
                Some(shape) => by_shape.entry(shape).or_default().push(exception),
                None => others.push(exception),
            }
        }
        let mut shapes = cx.program.universe.shapes(cx.terms);
        if cx.program.universe.has_all_integers() {
            shapes.extend((0..).map(|value| cx.terms.integer(value)).find(|integer| !by_shape.contains_key(integer)));
        }
        // Where repeated variables cannot matter, a shape that no exception has is as good as any other.
        let unmentioned =
            shapes.iter().copied().find(|shape| !by_shape.contains_key(shape)).filter(|_| others.is_empty());
        shapes.sort_by_key(|shape| by_shape.contains_key(shape));
        for shape in unmentioned.map_or(shapes, |shape| vec![shape]).into_iter().rev() {
            cx.budget.spend(1 + others.len())?;
            let mut values = variables.clone();
            values[place] = cx.terms.shift(shape, variables.len() as u32);
            let narrowed = cx.terms.instantiate(pattern, &values);
            stack.push((
                cx.terms.canonical(narrowed),
                [&others[..], by_shape.get(&shape).map_or(&[], |own| own)].concat(),
            ));
        }
    }
    Ok(None)
}

/// The term's outermost symbol, over variables.
fn shape(cx: &mut Context, term: Term) -> Option<Term> {
    match cx.terms.view(term) {
        View::Apply(functor, _) => Some(cx.terms.most_general(functor)),
        View::Integer(_) => Some(term),
        _ => None,
    }
}

fn is_linear(cx: &Context, term: Term) -> bool {
    let (mut seen, mut stack) = (rustc_hash::FxHashSet::default(), vec![term]);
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

/// An instance whose variables have values far enough apart for every exception to miss it.
fn escape(cx: &mut Context, pattern: Term, count: usize, exceptions: &[(Term, Term)]) -> Result<Term, Limit> {
    let mut stride = 0;
    loop {
        let terms = first_terms(cx, count * stride + 1)?;
        let values: Vec<_> = (1..=count).map(|place| terms[place * stride]).collect();
        let instance = cx.terms.instantiate(pattern, &values);
        cx.budget.spend(1 + exceptions.len())?;
        if !exceptions.iter().any(|exception| cx.terms.covers(exception.0, instance)) {
            return Ok(instance);
        }
        stride += 1;
    }
}
