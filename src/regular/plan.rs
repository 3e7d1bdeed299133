//! The order in which to join a body for one moment. The cheapest literal comes next, by the sizes that are known.

use rustc_hash::FxHashSet;

use crate::program::{Context, Literal, Order, Rule};
use crate::term::{Comparison, Term};

/// Longer bodies are ordered once by their first costs, since choosing step by step is quadratic.
const PLANNED: usize = 100;
const NOT_READY: f64 = f64::INFINITY;
/// The cost of a call that may leave variables unbound.
pub(super) const DOUBTFUL: f64 = 1e9;

/// What is expected of the answers to an atom.
pub(super) enum Expectation {
    /// It only tests.
    Test,
    Rows(f64),
    /// The same, but nothing can be said until this clock is bound.
    RowsAt(f64, Term),
}

/// For a body in which the variables of the `given` terms are bound from the start.
pub(super) fn plan(cx: &Context, rule: &Rule, given: &[Term], expect: impl Fn(Term) -> Expectation) -> Order {
    let mut bound: FxHashSet<_> = cx.terms.unknowns(given).into_iter().collect();
    let mut pending: Vec<_> = (0..rule.body.len() as u32).map(|place| (0.0, place)).collect();
    let mut order = Vec::new();
    while !pending.is_empty() {
        for (price, place) in &mut pending {
            *price = cost(cx, &bound, rule.body[*place as usize], &expect);
        }
        pending.sort_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)));
        let is_all_bound = bound.len() == rule.variables.len();
        let taken = if pending.len() > PLANNED || is_all_bound { pending.len() } else { 1 };
        for (_, place) in pending.drain(..taken) {
            let output = match rule.body[place as usize] {
                Literal::Positive(atom) => Some(atom),
                literal => literal.outputs(|term| is_bound(cx, &bound, term)),
            };
            bound.extend(cx.terms.unknowns(output.as_slice()));
            order.push(place);
        }
    }
    order.into()
}

fn is_bound(cx: &Context, bound: &FxHashSet<Term>, term: Term) -> bool {
    if term.is_unknown() {
        return bound.contains(&term);
    }
    cx.terms.is_ground(term) || cx.terms.unknowns(&[term]).iter().all(|variable| bound.contains(variable))
}

fn cost(cx: &Context, bound: &FxHashSet<Term>, literal: Literal, expect: impl Fn(Term) -> Expectation) -> f64 {
    let is_bound = |term| is_bound(cx, bound, term);
    let Literal::Positive(atom) = literal else {
        return match literal {
            Literal::Negative(atom) if is_bound(atom) => 2.0,
            _ if literal.terms().into_iter().all(is_bound) => 0.0,
            _ if literal.outputs(is_bound).is_none() => NOT_READY,
            Literal::Compare(Comparison::Equal, ..) | Literal::Compute { .. } => 0.5,
            Literal::Range { .. } => 50.0,
            _ => DOUBTFUL / 2.0,
        };
    };
    let arguments = cx.terms.arguments(atom);
    let free = arguments.iter().filter(|&&argument| !is_bound(argument)).count();
    let (rows, arity) = match expect(atom) {
        Expectation::Test => return if free == 0 { 3.0 } else { NOT_READY },
        Expectation::Rows(rows) if free == 0 => return if rows < DOUBTFUL { 1.0 } else { 4.0 },
        Expectation::RowsAt(_, _) if free == 0 => return 1.0,
        Expectation::Rows(DOUBTFUL) => return DOUBTFUL,
        Expectation::RowsAt(rows, clock) if !is_bound(clock) => return DOUBTFUL / 4.0 + rows,
        Expectation::Rows(rows) => (rows, arguments.len()),
        Expectation::RowsAt(rows, _) => (rows, arguments.len() - 1),
    };
    5.0 + rows.powf(free as f64 / arity as f64)
}
