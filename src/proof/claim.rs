//! The answer that a lemma amounts to.

use super::lemma::Lemma;
use super::lemmas::check_universe;
use super::line::Reason;
use crate::conditions::{Condition, Test};
use crate::program::{Context, Dialect, Literal, Query};
use crate::term::{Comparison, Term};

/// For a lemma that the query's atom cannot be false under some conditions: that atom, and the conditions. The
/// witness gives values to the lemma's variables at which they hold.
pub(super) fn claim(
    cx: &mut Context,
    query: &Query,
    lemma: &Lemma,
    witness: &[Term],
) -> Result<(Term, Vec<Condition>), Reason> {
    let ([Condition::Not(Test::Atom(atom)), conditions @ ..], []) = (&lemma.premises[..], &lemma.cases[..]) else {
        return Err(Reason::NoAnswer);
    };
    let is_query = cx.terms.covers(query.atom, *atom) && cx.terms.canonical(*atom) == *atom;
    let has_all_variables = cx.terms.variable_bound(*atom) == lemma.universals;
    let is_whole = query.free > 0 || *atom == query.atom && conditions.is_empty();
    if !is_query
        || !has_all_variables
        || !is_whole
        || !conditions.iter().all(|it| can_be_shown(cx, query, it, conditions))
    {
        return Err(Reason::NoAnswer);
    }
    if witness.len() != lemma.universals as usize || !witness.iter().all(|&value| cx.terms.is_ground(value)) {
        return Err(Reason::NoWitness);
    }
    let instance = cx.terms.instantiate(*atom, witness);
    let values = cx.terms.arguments(instance).to_vec();
    check_universe(cx, &values)?;
    if !conditions.iter().all(|condition| condition.instantiate(cx.terms, witness).truth(cx) == Some(true)) {
        return Err(Reason::NoWitness);
    }
    Ok((*atom, conditions.to_vec()))
}

/// Whether the text of an answer can say just what the condition does.
fn can_be_shown(cx: &mut Context, query: &Query, condition: &Condition, all: &[Condition]) -> bool {
    let is_simple = |term: Term| term.is_unknown() || cx.terms.is_number(term);
    match *condition {
        Condition::Not(Test::Equal(..)) => true,
        Condition::Not(Test::Shape(term, _) | Test::Number(term)) | Condition::Is(Test::Number(term)) => {
            term.is_unknown()
        }
        Condition::Is(Test::BuiltIn(Literal::Compare(comparison, left, right))) => {
            let is_lower_bound = matches!(comparison, Comparison::Greater | Comparison::AtLeast);
            query.dialect == Dialect::Asp && is_lower_bound && left.is_unknown() && is_simple(right)
        }
        _ => condition.sum().is_some_and(|sum| {
            let mut sorts = sum.unknowns().map(|variable| Condition::Is(Test::Number(variable)));
            sum.as_constant().is_none() && sorts.all(|sort| all.contains(&sort) || sort.truth(cx) == Some(true))
        }),
    }
}
