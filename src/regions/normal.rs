//! The normal form of a conjunction of conditions.
//!
//! Equations between terms are solved. A disequality is between a variable and a term, or between tuples of such. Each
//! direction in the space of numbers has at most one lower and one upper bound, or else one equation.

use std::collections::BTreeMap;

use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::term::Comparison::{self, AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::term::{Number, Numbers, Term};

/// What some conditions say outright about the sorts of their variables.
pub(super) struct Sorts {
    numbers: Vec<Term>,
    others: Vec<Term>,
    integers: Vec<Term>,
    has_only_numbers: bool,
    has_fractions: bool,
}

impl Sorts {
    pub fn new(cx: &Context, conditions: &[Condition]) -> Self {
        let mut sorts = Self {
            numbers: Vec::new(),
            others: Vec::new(),
            integers: Vec::new(),
            has_only_numbers: cx.program.universe.has_only_numbers(),
            has_fractions: cx.terms.numbers == Numbers::Rationals,
        };
        for condition in conditions {
            match condition {
                Condition::Is(Test::Number(term)) => sorts.numbers.push(*term),
                Condition::Not(Test::Number(term)) => sorts.others.push(*term),
                Condition::Is(Test::Integral(sum)) => sorts.integers.extend(sum.as_unknown()),
                _ => {}
            }
        }
        sorts
    }

    /// Whether the term is a number, if that is known.
    pub fn is_number(&self, cx: &Context, term: Term) -> Option<bool> {
        if !term.is_unknown() {
            Some(cx.terms.is_number(term))
        } else if self.has_only_numbers || self.numbers.contains(&term) {
            Some(true)
        } else {
            self.others.contains(&term).then_some(false)
        }
    }

    /// For a variable that is a number.
    pub fn is_integer(&self, variable: Term) -> bool {
        !self.has_fractions || self.integers.contains(&variable)
    }
}

/// The pattern and the conditions in normal form. `None` if they plainly contradict each other.
pub(super) fn normalise(
    cx: &mut Context,
    mut pattern: Term,
    mut conditions: Vec<Condition>,
) -> Result<Option<(Term, Vec<Condition>)>, Stop> {
    loop {
        cx.budget.spend(8 + 8 * conditions.len())?;
        if let Some((left, right)) = take_equations(cx, pattern, &mut conditions) {
            let Some(unifier) = cx.terms.unify(left, right) else { return Ok(None) };
            pattern = unifier.apply(cx.terms, pattern);
            for condition in &mut conditions {
                *condition = condition.map(cx.terms, |terms, term| unifier.apply(terms, term));
            }
            continue;
        }
        let mut pass =
            Pass { sorts: Sorts::new(cx, &conditions), tests: Vec::new(), lines: BTreeMap::new(), is_settled: true };
        for condition in &conditions {
            if condition.sum().is_some_and(Sum::is_too_long) {
                return Err(Stop::Effort);
            }
            if pass.add(cx, condition, &conditions).is_none() {
                return Ok(None);
            }
        }
        let Some(is_settled) = pass.finish(cx, &mut conditions) else { return Ok(None) };
        if is_settled {
            return Ok(Some((pattern, conditions)));
        }
    }
}

/// Removes the equations between terms, and gives them as one. A shape counts as one too.
fn take_equations(cx: &mut Context, pattern: Term, conditions: &mut Vec<Condition>) -> Option<(Term, Term)> {
    let is_open_shape = |it: &Condition| matches!(it, Condition::Is(Test::Shape(term, _)) if term.is_unknown());
    if let Some(place) = conditions.iter().position(is_open_shape)
        && let Condition::Is(Test::Shape(variable, function)) = conditions[place]
    {
        let shape = cx.terms.most_general(function);
        let fresh = variable_bound(cx, pattern, conditions);
        return Some((variable, cx.terms.shift(shape, fresh)));
    }
    let mut sides = (Vec::new(), Vec::new());
    conditions.retain(|condition| {
        let Condition::Is(Test::Equal(left, right)) = *condition else { return true };
        sides.0.push(left);
        sides.1.push(right);
        false
    });
    match (&sides.0[..], &sides.1[..]) {
        ([], _) => None,
        (&[left], &[right]) => Some((left, right)),
        (lefts, rights) => Some((cx.terms.tuple(lefts), cx.terms.tuple(rights))),
    }
}

/// One more than the highest number of a variable in the pattern or the conditions.
pub(super) fn variable_bound(cx: &Context, pattern: Term, conditions: &[Condition]) -> u32 {
    let terms = conditions.iter().flat_map(Condition::terms).chain([pattern]);
    let bound = |term: Term| term.as_variable().map_or_else(|| cx.terms.variable_bound(term), |number| number + 1);
    terms.map(bound).max().unwrap_or(0)
}

/// The values that the conditions leave one direction.
#[derive(Default)]
struct Stretch {
    /// Each with whether it is strict.
    low: Option<(Number, bool)>,
    high: Option<(Number, bool)>,
    left_out: Vec<Number>,
}

/// One pass over the conditions. Its methods give `None` at a contradiction.
struct Pass {
    sorts: Sorts,
    tests: Vec<Condition>,
    /// By a sum without a constant whose first coefficient is positive.
    lines: BTreeMap<Sum, Stretch>,
    /// False once something has been found that calls for another pass.
    is_settled: bool,
}

impl Pass {
    fn add(&mut self, cx: &mut Context, condition: &Condition, all: &[Condition]) -> Option<()> {
        if let Some(holds) = condition.truth(cx) {
            return holds.then_some(());
        }
        match *condition {
            Condition::Linear(ref sum, comparison) => self.add_linear(sum.clone(), comparison),
            Condition::Not(Test::Equal(left, right)) => self.add_disequality(cx, left, right, all),
            Condition::Not(Test::Shape(variable, _)) if self.sorts.is_number(cx, variable) == Some(true) => Some(()),
            Condition::Is(Test::Integral(ref sum)) => self.add_congruence(sum, true),
            Condition::Not(Test::Integral(ref sum)) => self.add_congruence(sum, false),
            _ => self.add_test(condition.clone()),
        }
    }

    fn add_test(&mut self, test: Condition) -> Option<()> {
        if self.tests.contains(&test.negated()) {
            return None;
        }
        if !self.tests.contains(&test) {
            self.tests.push(test);
        }
        Some(())
    }

    fn add_disequality(&mut self, cx: &mut Context, left: Term, right: Term, all: &[Condition]) -> Option<()> {
        let Some(unifier) = cx.terms.unify(left, right) else { return Some(()) };
        let mut bindings: Vec<_> = unifier.bindings().collect();
        bindings.sort_unstable();
        let differs = |&(variable, value): &(Term, Term)| {
            let sorts = [variable, value].map(|term| self.sorts.is_number(cx, term));
            let shape = cx.terms.functor_of(value).map(|function| Condition::Not(Test::Shape(variable, function)));
            matches!(sorts, [Some(first), Some(second)] if first != second) || shape.is_some_and(|it| all.contains(&it))
        };
        if bindings.iter().any(differs) {
            return Some(());
        }
        if let [(variable, value)] = bindings[..] {
            if [variable, value].iter().all(|&term| self.sorts.is_number(cx, term) == Some(true)) {
                return self.add_linear(Sum::unknown(variable) - &Sum::of(cx.terms, value), Unequal);
            }
            return self.add_test(Condition::equal(variable, value).negated());
        }
        let (variables, values): (Vec<_>, Vec<_>) = bindings.into_iter().unzip();
        self.add_test(Condition::equal(cx.terms.tuple(&variables), cx.terms.tuple(&values)).negated())
    }

    fn add_linear(&mut self, sum: Sum, comparison: Comparison) -> Option<()> {
        let (mut sum, mut comparison) = sum.reduced(comparison, |variable| self.sorts.is_integer(variable));
        let Some((_, first)) = sum.parts().first() else {
            return comparison.accepts(sum.constant.cmp(&Number::ZERO)).then_some(());
        };
        if *first < Number::ZERO {
            (sum, comparison) = (sum * &Number::NEG_ONE, comparison.flipped());
        }
        let value = -std::mem::take(&mut sum.constant);
        let stretch = self.lines.entry(sum).or_default();
        let bound = (value, matches!(comparison, Less | Greater));
        if matches!(comparison, Greater | AtLeast | Equal) && stretch.low.as_ref().is_none_or(|low| bound > *low) {
            stretch.low = Some(bound.clone());
        }
        let is_below = |high: &(Number, bool)| (&bound.0, !bound.1) < (&high.0, !high.1);
        if matches!(comparison, Less | AtMost | Equal) && stretch.high.as_ref().is_none_or(is_below) {
            stretch.high = Some(bound.clone());
        }
        if comparison == Unequal {
            stretch.left_out.push(bound.0);
        }
        Some(())
    }

    /// Whole multiples of integers are dropped. A congruence on one integer becomes `(X - r) / m`.
    fn add_congruence(&mut self, sum: &Sum, holds: bool) -> Option<()> {
        let test = |sum| if holds { Condition::Is(Test::Integral(sum)) } else { Condition::Not(Test::Integral(sum)) };
        if holds
            && self.sorts.has_fractions
            && let [(variable, coefficient)] = sum.parts()
        {
            let is_integer = (Number::ONE / coefficient).is_int() && (&sum.constant / coefficient).is_int();
            if is_integer {
                self.is_settled &= self.sorts.is_integer(*variable);
                self.add_test(Condition::Is(Test::Integral(Sum::unknown(*variable))))?;
            }
        }
        let mut rest = Sum::from(fractional(&sum.constant));
        for (variable, coefficient) in sum.parts() {
            let is_integer = self.sorts.is_integer(*variable);
            rest.add_part(*variable, if is_integer { fractional(coefficient) } else { coefficient.clone() });
        }
        if let Some(constant) = rest.as_constant() {
            return (constant.is_zero() == holds).then_some(());
        }
        if let [(variable, coefficient)] = rest.parts()
            && self.sorts.is_integer(*variable)
        {
            let modulus = Number::from(coefficient.denominator().clone());
            let target = -&rest.constant * &modulus;
            if !target.is_int() {
                return (!holds).then_some(());
            }
            let remainder = target * inverse(coefficient * &modulus, modulus.clone());
            let is_other_half = !holds && modulus == Number::from(2);
            let mut congruence =
                Sum::from(fractional(&((Number::from(u8::from(is_other_half)) - remainder) / &modulus)));
            congruence.add_part(*variable, Number::ONE / modulus);
            return self.add_test(if is_other_half { test(congruence).negated() } else { test(congruence) });
        }
        self.is_settled &= !holds || rest.as_unknown().is_none_or(|variable| self.sorts.is_integer(variable));
        self.add_test(test(rest))
    }

    /// Writes the conditions out, and gives whether they are in normal form.
    fn finish(mut self, cx: &mut Context, conditions: &mut Vec<Condition>) -> Option<bool> {
        let mut equations = Vec::new();
        for (direction, mut stretch) in std::mem::take(&mut self.lines) {
            stretch.trim(direction.unknowns().all(|variable| self.sorts.is_integer(variable)));
            let compared =
                |comparison, value: &Number| Condition::Linear(direction.clone() - &value.clone().into(), comparison);
            match (&stretch.low, &stretch.high) {
                (Some(low), Some(high)) if low.0 > high.0 || low.0 == high.0 && (low.1 || high.1) => return None,
                (Some(low), Some(high)) if low.0 == high.0 => equations.push(direction.clone() - &low.0.clone().into()),
                (low, high) => {
                    self.tests.extend(low.iter().map(|low| compared(if low.1 { Greater } else { AtLeast }, &low.0)));
                    self.tests.extend(high.iter().map(|high| compared(if high.1 { Less } else { AtMost }, &high.0)));
                    self.tests.extend(stretch.left_out.iter().map(|value| compared(Unequal, value)));
                }
            }
        }
        self.add_equations(cx, equations);
        *conditions = self.tests;
        Some(self.is_settled)
    }

    /// Each keeps its last variable to itself. One that gives a variable a term becomes an equation between terms.
    fn add_equations(&mut self, cx: &mut Context, mut equations: Vec<Sum>) {
        for place in 0..equations.len() {
            let solved = equations[place].clone();
            let Some((pivot, coefficient)) = solved.parts().last() else { continue };
            for (_, other) in equations.iter_mut().enumerate().filter(|(other, _)| *other != place) {
                if let Some(factor) = other.coefficient(*pivot).map(|own| -own / coefficient) {
                    *other = std::mem::take(other).plus(&factor, &solved);
                    self.is_settled = false;
                }
            }
        }
        for sum in equations {
            let value = match sum.parts() {
                [(_, coefficient)] => cx.terms.number(&(-&sum.constant / coefficient)).ok(),
                [(_, first), (other, second)] if sum.constant.is_zero() && *first == -second => Some(*other),
                _ => None,
            };
            match value.filter(|_| self.is_settled) {
                Some(value) => self.tests.push(Condition::equal(sum.parts()[0].0, value)),
                None => self.tests.push(Condition::Linear(sum, Equal)),
            }
        }
        self.is_settled &= !self.tests.iter().any(|test| matches!(test, Condition::Is(Test::Equal(..))));
    }
}

impl Stretch {
    /// Moves the bounds past the values that are left out at them, and drops those that lie outside.
    fn trim(&mut self, is_integer: bool) {
        self.left_out.sort();
        self.left_out.dedup();
        for (bound, step) in [(&mut self.low, Number::ONE), (&mut self.high, Number::NEG_ONE)] {
            while let Some((value, is_strict @ false)) = bound
                && self.left_out.binary_search(value).is_ok()
            {
                if is_integer { *value += &step } else { *is_strict = true }
            }
        }
        let is_above = |value: &Number| self.low.as_ref().is_none_or(|low| *value > low.0);
        let is_below = |value: &Number| self.high.as_ref().is_none_or(|high| *value < high.0);
        self.left_out.retain(|value| is_above(value) && is_below(value));
    }
}

/// From 0 up to 1.
pub(super) fn fractional(number: &Number) -> Number {
    number - Number::from(number.floor())
}

/// The inverse of an integer under a modulus that shares no factor with it.
fn inverse(integer: Number, modulus: Number) -> Number {
    let mut old = (modulus, Number::ZERO);
    let mut new = (integer, Number::ONE);
    while !new.0.is_zero() {
        let quotient = Number::from((&old.0 / &new.0).floor());
        let next = (&old.0 - &quotient * &new.0, &old.1 - &quotient * &new.1);
        old = std::mem::replace(&mut new, next);
    }
    old.1
}
