//! A pattern with conditions, in the form in which an answer is shown.

use super::condition::{Condition, Test};
use super::sum::Sum;
use crate::program::Context;
use crate::term::{Comparison, Number, Numbers, Range, Term, Terms};

/// The shape in an exception has variables from this number on, which no pattern has.
const SHAPE_VARIABLES: u32 = 1 << 21;

/// The instances of the pattern at which the conditions hold, and that are instances of no exception.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restriction {
    /// They are canonical.
    pub exceptions: Vec<Term>,
    /// On numbers, and over the parameters of the pattern.
    pub conditions: Vec<Condition>,
}

impl Restriction {
    /// For a canonical pattern. Gives that with parameters for its variables. A disequality between numbers is an
    /// exception only where no other condition is left.
    pub fn new(cx: &mut Context, pattern: Term, conditions: &[Condition]) -> (Term, Self) {
        let are_all_exceptions = conditions.iter().all(|condition| condition.exception(cx).is_some());
        let parameters: Vec<_> = (0..cx.terms.variable_bound(pattern)).map(Term::parameter).collect();
        let mut restriction = Self::default();
        for condition in conditions {
            match condition.exception(cx).filter(|_| are_all_exceptions || condition.sum().is_none()) {
                Some((left, right)) => {
                    let instance = cx.terms.unify(left, right).map(|unifier| unifier.apply(cx.terms, pattern));
                    restriction.exceptions.extend(instance.map(|instance| cx.terms.canonical(instance)));
                }
                None => restriction.conditions.push(condition.instantiate(cx.terms, &parameters)),
            }
        }
        restriction.exceptions.sort_by(|&left, &right| cx.terms.compare(left, right));
        (cx.terms.instantiate(pattern, &parameters), restriction)
    }
}

impl Condition {
    /// Those that put a variable in the range. `None` for a lineage, which no conditions describe.
    pub fn of_range(terms: &Terms, variable: Term, range: &Range) -> Option<Vec<Self>> {
        let is_number = Self::Is(Test::Number(variable));
        let values = match range {
            Range::Integers(values) => values,
            Range::NonNumbers => return Some(vec![is_number.negated()]),
            Range::Lineage(_) => return None,
        };
        let less = |amount: i128| Sum::unknown(variable) - &Sum::from(Number::from(amount));
        let mut conditions = vec![is_number];
        conditions.extend(values.first.map(|first| Self::Linear(less(first), Comparison::AtLeast)));
        conditions.extend(values.last.map(|last| Self::Linear(less(last), Comparison::AtMost)));
        if values.step > 1 || terms.numbers == Numbers::Rationals {
            let quotient = less(values.residue) * &(Number::ONE / Number::from(values.step));
            conditions.push(Self::Is(Test::Integral(quotient)));
        }
        Some(conditions)
    }

    /// The two terms that it keeps from being equal, if that is all that it does.
    pub fn exception(&self, cx: &mut Context) -> Option<(Term, Term)> {
        match *self {
            Self::Not(Test::Equal(left, right)) => Some((left, right)),
            Self::Not(Test::Shape(term, function)) => {
                let shape = cx.terms.most_general(function);
                Some((term, cx.terms.shift(shape, SHAPE_VARIABLES)))
            }
            Self::Linear(ref sum, Comparison::Unequal) if cx.program.universe.has_only_numbers() => match sum.parts() {
                [(variable, slope)] => Some((*variable, cx.terms.number(&(-&sum.constant / slope)).ok()?)),
                [(first, slope), (second, other)] if sum.constant.is_zero() && *slope == -other => {
                    Some((*first, *second))
                }
                _ => None,
            },
            _ => None,
        }
    }
}
