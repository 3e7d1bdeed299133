//! What a built-in says about its variables, as a choice between conjunctions of conditions.
//!
//! Wherever the built-in holds, one of its alternatives does. In each, a term is said to be a number before it stands in
//! a sum. Proofs name alternatives by their order.

use super::condition::{Condition, Test};
use super::sum::Sum;
use crate::program::{Context, Literal, PROLOG_INFINITIES, Solution};
use crate::term::Comparison::{self, AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::term::{Kind, Number, Numbers, Operator, Sort, Term, magnitude};

#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub conditions: Vec<Condition>,
    /// Whether the built-in holds wherever the conditions do. It is not so for what is nonlinear.
    pub is_exact: bool,
}

/// The stretches of the order of terms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Infimum,
    Number,
    Above,
}

fn exact(conditions: Vec<Condition>) -> Alternative {
    Alternative { conditions, is_exact: true }
}

fn inexact(conditions: Vec<Condition>) -> Alternative {
    Alternative { conditions, is_exact: false }
}

fn number(term: Term) -> Condition {
    Condition::Is(Test::Number(term))
}

fn integral(sum: &Sum) -> Condition {
    Condition::Is(Test::Integral(sum.clone()))
}

fn compared(left: &Sum, comparison: Comparison, right: &Sum) -> Condition {
    Condition::Linear(left.clone() - right, comparison)
}

impl Context<'_> {
    /// Those that are plainly false are left out. An aggregate has one alternative that says nothing.
    pub fn alternatives(&mut self, literal: Literal) -> Vec<Alternative> {
        let mut alternatives = match (self.solve_apart(literal), literal) {
            (None, _) => vec![inexact(Vec::new())],
            (Some(Solution::Holds(holds)), _) => Vec::from_iter(holds.then(|| exact(Vec::new()))),
            (Some(Solution::Equal(left, right)), _) => vec![exact(vec![Condition::equal(left, right)])],
            (_, Literal::Compare(Unequal, left, right)) => vec![exact(vec![Condition::equal(left, right).negated()])],
            _ if !self.program.universe.has_all_integers() => vec![inexact(Vec::new())],
            (_, Literal::Compare(comparison, left, right) | Literal::Precede(comparison, left, right)) => {
                self.of_order(comparison, left, right)
            }
            (_, Literal::OfSort(sort, term)) => of_sort(sort, term, true),
            (_, Literal::NotOfSort(sort, term)) => of_sort(sort, term, false),
            (_, Literal::Range { value, low, high }) => self.of_range(value, low, high),
            (_, Literal::Compute { operator, result, left, right }) => self.of_operation(operator, result, left, right),
            _ => vec![inexact(Vec::new())],
        };
        alternatives.retain(|it| it.conditions.iter().all(|condition| condition.truth(self) != Some(false)));
        alternatives
    }

    fn of_order(&mut self, comparison: Comparison, left: Term, right: Term) -> Vec<Alternative> {
        let infimum = self.terms.infimum();
        let has_infimum = [left, right].contains(&infimum) || self.program.universe.has_symbol(self.terms, infimum);
        let ranked = |term, rank| match rank {
            Rank::Infimum => vec![Condition::equal(term, infimum)],
            Rank::Number => vec![number(term)],
            Rank::Above if has_infimum => vec![number(term).negated(), Condition::equal(term, infimum).negated()],
            Rank::Above => vec![number(term).negated()],
        };
        let ranks = &[Rank::Number, Rank::Above, Rank::Infimum][..2 + usize::from(has_infimum)];
        let mut alternatives = Vec::new();
        for &first in ranks {
            for &second in ranks {
                let mut conditions = [ranked(left, first), ranked(right, second)].concat();
                if (first, second) == (Rank::Number, Rank::Number) {
                    conditions.push(compared(&Sum::of(self.terms, left), comparison, &Sum::of(self.terms, right)));
                    alternatives.push(exact(conditions));
                } else if (first, second) == (Rank::Above, Rank::Above) {
                    alternatives.push(inexact(conditions));
                } else if comparison.accepts(first.cmp(&second)) {
                    alternatives.push(exact(conditions));
                }
            }
        }
        alternatives
    }

    fn of_range(&mut self, value: Term, low: Term, high: Term) -> Vec<Alternative> {
        let sums = [value, low, high].map(|term| Sum::of(self.terms, term));
        let mut conditions = vec![number(value), number(low), number(high)];
        conditions.extend(sums.iter().map(integral));
        conditions.extend([compared(&sums[0], AtLeast, &sums[1]), compared(&sums[0], AtMost, &sums[2])]);
        let mut alternatives = vec![exact(conditions)];
        for name in PROLOG_INFINITIES {
            let infinity = self.terms.build(name, Kind::Name, &[]);
            let is_possible = high == infinity || self.program.universe.has_symbol(self.terms, infinity);
            if is_possible && self.is_prolog_infinity(infinity) {
                alternatives.push(inexact(vec![Condition::equal(high, infinity)]));
            }
        }
        alternatives
    }

    fn of_operation(&self, operator: Operator, result: Term, left: Term, right: Term) -> Vec<Alternative> {
        let numbers = vec![number(left), number(right), number(result)];
        let [z, x, y] = [result, left, right].map(|term| Sum::of(self.terms, term));
        let is_linear = operator != Operator::ExactDivide || self.terms.numbers == Numbers::Rationals;
        let mut alternatives = match linear_cases(operator, &z, &x, &y).filter(|_| is_linear) {
            Some(cases) => cases.into_iter().map(|case| exact([numbers.clone(), case].concat())).collect(),
            None => vec![inexact(numbers)],
        };
        // These two also take an operand that is no number.
        match operator {
            Operator::Evaluate => alternatives.push(inexact(vec![number(left).negated(), number(result)])),
            Operator::Negate => alternatives.push(inexact(vec![number(left).negated(), number(result).negated()])),
            _ => {}
        }
        alternatives
    }
}

/// Where the test of a variable comes out as `outcome`.
fn of_sort(sort: Sort, term: Term, outcome: bool) -> Vec<Alternative> {
    let mut alternatives = Vec::new();
    if sort == Sort::Integer {
        let is_integer = integral(&Sum::unknown(term));
        alternatives.push(exact(vec![number(term), if outcome { is_integer } else { is_integer.negated() }]));
    } else if outcome == matches!(sort, Sort::Number | Sort::Atomic) {
        alternatives.push(exact(vec![number(term)]));
    }
    match sort {
        Sort::Integer | Sort::Number if outcome => {}
        Sort::Integer | Sort::Number => alternatives.push(exact(vec![number(term).negated()])),
        _ => alternatives.push(inexact(vec![number(term).negated()])),
    }
    alternatives
}

/// The cases in which `z = x operator y` among numbers, unless that is nonlinear.
fn linear_cases(operator: Operator, z: &Sum, x: &Sum, y: &Sum) -> Option<Vec<Vec<Condition>>> {
    use Operator::*;
    let zero = &Sum::default();
    let is = |value: Sum| compared(z, Equal, &value);
    let constant = |value: i8| Sum::from(Number::from(value));
    // z is the integer next to `value`, below it or above it.
    let floor =
        |value: Sum| vec![integral(z), compared(z, AtMost, &value), compared(z, Greater, &(value - &constant(1)))];
    let ceiling =
        |value: Sum| vec![integral(z), compared(z, AtLeast, &value), compared(z, Less, &(value + &constant(1)))];
    let by_sign = |from_zero: Vec<Condition>, below_zero: Vec<Condition>| {
        vec![
            [vec![compared(x, AtLeast, zero)], from_zero].concat(),
            [vec![compared(x, Less, zero)], below_zero].concat(),
        ]
    };
    let half = &Sum::from(Number::ONE / Number::from(2));
    Some(match (operator, x.as_constant(), y.as_constant()) {
        (Identity | Evaluate, ..) => vec![vec![is(x.clone())]],
        (Add, ..) => vec![vec![is(x.clone() + y)]],
        (Subtract, ..) => vec![vec![is(x.clone() - y)]],
        (Negate, ..) => vec![vec![is(zero.clone() - x)]],
        (Complement, ..) => vec![vec![integral(x), is(constant(-1) - x)]],
        (Multiply, Some(factor), _) => vec![vec![is(y.clone() * factor)]],
        (Multiply, _, Some(factor)) => vec![vec![is(x.clone() * factor)]],
        (ExactDivide | Divide | Remainder | FloorDivide | Modulo, _, Some(divisor)) if divisor.is_zero() => Vec::new(),
        (ExactDivide, _, Some(divisor)) => vec![vec![compared(&(z.clone() * divisor), Equal, x)]],
        (ExactDivide, ..) => {
            vec![vec![compared(y, Unequal, zero), compared(&(y.clone() * z.as_constant()?), Equal, x)]]
        }
        (Divide | Remainder | FloorDivide | Modulo, _, Some(divisor)) => {
            let quotient = x.clone() * &(Number::ONE / divisor);
            let size = &Sum::from(magnitude(divisor));
            let congruent = integral(&((x.clone() - z) * &(Number::ONE / divisor)));
            let from_zero = vec![congruent.clone(), compared(z, AtLeast, zero), compared(z, Less, size)];
            let up_to_zero = vec![congruent, compared(z, AtMost, zero), compared(z, Greater, &(zero.clone() - size))];
            let cases = match (operator, *divisor > Number::ZERO) {
                (FloorDivide, _) => vec![floor(quotient)],
                (Modulo, true) => vec![from_zero],
                (Modulo, false) => vec![up_to_zero],
                (Divide, true) => by_sign(floor(quotient.clone()), ceiling(quotient)),
                (Divide, false) => by_sign(ceiling(quotient.clone()), floor(quotient)),
                _ => by_sign(from_zero, up_to_zero),
            };
            cases.into_iter().map(|case| [vec![integral(x), integral(y), integral(z)], case].concat()).collect()
        }
        (Min, ..) => vec![vec![compared(x, AtMost, y), is(x.clone())], vec![compared(x, Greater, y), is(y.clone())]],
        (Max, ..) => vec![vec![compared(x, AtLeast, y), is(x.clone())], vec![compared(x, Less, y), is(y.clone())]],
        (Absolute, ..) => by_sign(vec![is(x.clone())], vec![is(zero.clone() - x)]),
        (Sign, ..) => {
            let signs = [(Less, -1), (Equal, 0), (Greater, 1)];
            signs.map(|(comparison, sign)| vec![compared(x, comparison, zero), is(constant(sign))]).into()
        }
        (Floor, ..) => vec![floor(x.clone())],
        (Ceiling, ..) => vec![ceiling(x.clone())],
        (Truncate, ..) => by_sign(floor(x.clone()), ceiling(x.clone())),
        (Round, ..) => by_sign(floor(x.clone() + half), ceiling(x.clone() - half)),
        _ => return None,
    })
}
