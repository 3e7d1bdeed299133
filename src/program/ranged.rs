//! Built-ins on parameters that have a range. One is solved only where it comes out alike for all their values.

use std::cmp::Ordering;

use super::rule::Literal;
use super::solution::Solution;
use crate::term::{Comparison, Operator, Range, Sort, Term, TermOrder, Terms};

/// `None` where no term of the literal is such a parameter, or where its outcome depends on the value.
pub(super) fn solve_ranged(terms: &mut Terms, literal: Literal) -> Option<Solution> {
    if terms.ranges.is_empty() || !literal.terms().iter().any(|term| term.as_ranged().is_some()) {
        return None;
    }
    let holds = match literal {
        Literal::Compare(comparison, left, right) => compare(terms, TermOrder::Clingo, comparison, left, right)?,
        Literal::Precede(comparison, left, right) => compare(terms, TermOrder::Standard, comparison, left, right)?,
        Literal::OfSort(sort, term) => has_sort(terms, term, sort)?,
        Literal::NotOfSort(sort, term) => !has_sort(terms, term, sort)?,
        Literal::Range { value, .. } if is_no_number(terms, value) => false,
        Literal::Range { value, low, high } => {
            let are_integers = [value, low, high].iter().all(|&term| terms.integers_of(term).is_some());
            let at_most = |left, right| compare(terms, TermOrder::Clingo, Comparison::AtMost, left, right);
            match [at_most(low, value), at_most(value, high)] {
                tests if are_integers && tests.contains(&Some(false)) => false,
                [Some(true), Some(true)] if are_integers => true,
                _ => return None,
            }
        }
        Literal::Compute { operator, result, left, right } => return compute(terms, operator, result, left, right),
        _ => return None,
    };
    Some(Solution::Holds(holds))
}

fn is_no_number(terms: &Terms, term: Term) -> bool {
    terms.lies_in(term, &Range::NonNumbers) == Some(true)
}

fn has_sort(terms: &mut Terms, term: Term, sort: Sort) -> Option<bool> {
    if terms.integers_of(term).is_some() {
        let zero = terms.integer(0);
        return terms.has_sort(zero, sort);
    }
    (is_no_number(terms, term) && matches!(sort, Sort::Integer | Sort::Number)).then_some(false)
}

fn compare(terms: &Terms, order: TermOrder, comparison: Comparison, left: Term, right: Term) -> Option<bool> {
    if let Some(distance) = terms.distance(left, right) {
        return Some(comparison.accepts(distance.cmp(&0)));
    }
    // All integers lie on one side of a term that is no number.
    let any_integer = Term::small_integer(0)?;
    let is_other = |term| terms.is_ground(term) && !terms.is_number(term);
    let (left, right) = match (terms.integers_of(left), terms.integers_of(right)) {
        (Some(left), Some(right)) => (left, right),
        (Some(_), None) if is_other(right) => {
            return Some(comparison.accepts(terms.compare_in(order, any_integer, right)));
        }
        (None, Some(_)) if is_other(left) => {
            return Some(comparison.accepts(terms.compare_in(order, left, any_integer)));
        }
        _ => return None,
    };
    let possible = [
        (Ordering::Less, !right.is_before(left.shifted(1))),
        (Ordering::Equal, !left.is_apart_from(right)),
        (Ordering::Greater, !left.is_before(right.shifted(1))),
    ];
    let mut outcomes = possible.into_iter().filter(|it| it.1).map(|(ordering, _)| comparison.accepts(ordering));
    let first = outcomes.next()?;
    outcomes.all(|outcome| outcome == first).then_some(first)
}

fn compute(terms: &mut Terms, operator: Operator, result: Term, left: Term, right: Term) -> Option<Solution> {
    use Operator::*;
    let takes_only_numbers = !matches!(operator, Negate | Evaluate);
    if takes_only_numbers && [result, left, right].iter().any(|&term| is_no_number(terms, term)) {
        return Some(Solution::Holds(false));
    }
    let [x, y] = [left, right].map(|term| terms.as_integer(term).map(i128::from));
    let is_free = |term: Term| term.as_variable().is_some();
    let (unknown, value) = match (operator, x, y) {
        (Identity, ..) if is_free(left) => (left, terms.plus(result, 0)?),
        (Identity | Evaluate, ..) => (result, terms.plus(left, 0)?),
        (Add, _, Some(y)) if is_free(left) => (left, terms.plus(result, -y)?),
        (Add, _, Some(y)) => (result, terms.plus(left, y)?),
        (Add, Some(x), _) if is_free(right) => (right, terms.plus(result, -x)?),
        (Add, Some(x), _) => (result, terms.plus(right, x)?),
        (Subtract, _, Some(y)) if is_free(left) => (left, terms.plus(result, y)?),
        (Subtract, _, Some(y)) => (result, terms.plus(left, -y)?),
        (Subtract, ..) => (result, Term::small_integer(terms.distance(left, right)? as i64)?),
        (Remainder | Modulo, _, Some(divisor @ 1..)) => {
            let values = terms.integers_of(left).filter(|values| values.step % divisor == 0)?;
            let remainder = values.residue % divisor;
            let is_from_zero = operator == Modulo || remainder == 0 || values.first.is_some_and(|first| first >= 0);
            let is_up_to_zero = values.last.is_some_and(|last| last <= 0);
            let value = if is_from_zero { remainder } else { is_up_to_zero.then_some(remainder - divisor)? };
            (result, terms.integer(value as i64))
        }
        _ => return None,
    };
    Some(Solution::Equal(unknown, value))
}
