//! A fair enumeration of the universe: each term comes once, and a longer list begins with a shorter one.

use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Number, Numbers, Term};

pub(super) fn any_term(cx: &mut Context) -> Term {
    cx.program.universe.constants().first().copied().unwrap_or_else(|| cx.terms.integer(0))
}

/// The term with `value` for each of its variables. Parameters stay.
pub(super) fn fill_variables(cx: &mut Context, term: Term, value: Term) -> Term {
    cx.terms.map_unknowns(term, |unknown| if unknown.as_variable().is_some() { value } else { unknown })
}

/// The first terms of an enumeration in which constants, numbers and each function symbol take turns.
pub(crate) fn first_terms(cx: &mut Context, count: usize) -> Result<Vec<Term>, Limit> {
    let universe = &cx.program.universe;
    let mut constants = universe.constants().to_vec();
    if universe.has_all_integers() {
        constants.retain(|&constant| !cx.terms.is_number(constant));
    }
    let turns = if universe.is_finite() { constants.len() } else { usize::MAX };
    let mut found = Vec::new();
    for turn in 0..turns {
        if found.len() >= count {
            break;
        }
        cx.budget.tick()?;
        if let Some(&constant) = constants.get(turn) {
            found.push(constant);
        }
        if universe.has_all_integers() {
            found.push(cx.terms.integer(nth_integer(turn)));
        }
        if cx.terms.numbers == Numbers::Rationals {
            found.extend(cx.terms.number(&nth_fraction(turn)));
        }
        for &function in universe.functions() {
            cx.budget.tick()?;
            let arity = cx.terms.arity(function);
            let arguments: Vec<_> = (0..arity).map(|argument| found[nth_place(turn, argument, arity)]).collect();
            found.push(cx.terms.apply(function, &arguments));
        }
    }
    found.truncate(count);
    Ok(found)
}

/// Every tuple of this length over the terms. The first item changes fastest.
pub(crate) fn tuples(terms: &[Term], length: u32) -> impl Iterator<Item = Vec<Term>> {
    let base = terms.len();
    let tuple = move |number| (0..length).map(|place| terms[number / base.saturating_pow(place) % base]).collect();
    (0..base.saturating_pow(length)).map(tuple)
}

/// 0, 1, -1, 2, -2 and so on.
fn nth_integer(turn: usize) -> i64 {
    let turn = turn as i64;
    if turn % 2 == 0 { -turn / 2 } else { (turn + 1) / 2 }
}

/// Each fraction once: an integer, plus `q / (1 + q)` for a node `q` of the Calkin-Wilf tree.
fn nth_fraction(turn: usize) -> Number {
    let path = nth_place(turn, 0, 2) + 1;
    let mut numerator = 1u64;
    let mut denominator = 1u64;
    for bit in (0..path.ilog2()).rev() {
        if path >> bit & 1 == 1 { numerator += denominator } else { denominator += numerator }
    }
    Number::from(nth_integer(nth_place(turn, 1, 2))) + Number::from(numerator) / Number::from(numerator + denominator)
}

/// Which earlier term an argument is. Dealing the bits of `turn` out to the arguments gives each tuple of places once.
fn nth_place(turn: usize, argument: usize, arity: usize) -> usize {
    let dealt = (argument..usize::BITS as usize).step_by(arity);
    dealt.enumerate().map(|(to, from)| (turn >> from & 1) << to).sum()
}
