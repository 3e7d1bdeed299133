//! Linear sums, in exact arithmetic.

use std::ops::{Add, Mul, Sub};

use crate::term::{Comparison, Number, Term, Terms, is_too_long, magnitude};

pub(crate) const MOST_PARTS: usize = 250;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sum {
    /// Each unknown with its coefficient, which is not 0, in the order of the unknowns.
    parts: Vec<(Term, Number)>,
    pub constant: Number,
}

impl Sum {
    pub fn unknown(unknown: Term) -> Self {
        Self { parts: vec![(unknown, Number::ONE)], constant: Number::ZERO }
    }

    /// The value of a term.
    pub fn of(terms: &Terms, term: Term) -> Self {
        if term.is_unknown() { Self::unknown(term) } else { terms.as_number(term).unwrap_or_default().into() }
    }

    pub fn parts(&self) -> &[(Term, Number)] {
        &self.parts
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Term> + '_ {
        self.parts.iter().map(|part| part.0)
    }

    /// The unknown, if the sum is just that.
    pub fn as_unknown(&self) -> Option<Term> {
        let [(unknown, coefficient)] = &self.parts[..] else { return None };
        (coefficient.is_one() && self.constant.is_zero()).then_some(*unknown)
    }

    pub fn as_constant(&self) -> Option<&Number> {
        self.parts.is_empty().then_some(&self.constant)
    }

    /// Whether its constant and all its coefficients are integers.
    pub fn is_whole(&self) -> bool {
        self.constant.is_int() && self.parts.iter().all(|(_, coefficient)| coefficient.is_int())
    }

    pub fn coefficient(&self, unknown: Term) -> Option<&Number> {
        self.parts.iter().find(|part| part.0 == unknown).map(|part| &part.1)
    }

    pub fn add_part(&mut self, unknown: Term, coefficient: Number) {
        match self.parts.binary_search_by_key(&unknown, |part| part.0) {
            _ if coefficient.is_zero() => {}
            Err(place) => self.parts.insert(place, (unknown, coefficient)),
            Ok(place) => {
                self.parts[place].1 += coefficient;
                if self.parts[place].1.is_zero() {
                    self.parts.remove(place);
                }
            }
        }
    }

    /// This sum, and `factor` times the other.
    pub fn plus(mut self, factor: &Number, other: &Self) -> Self {
        for (unknown, coefficient) in &other.parts {
            self.add_part(*unknown, factor * coefficient);
        }
        self.constant += factor * &other.constant;
        self
    }

    /// The sum with the value of a term in the place of each unknown.
    pub fn map(&self, terms: &mut Terms, mut replace: impl FnMut(&mut Terms, Term) -> Term) -> Self {
        let mut mapped = Self::from(self.constant.clone());
        for (unknown, coefficient) in &self.parts {
            let term = replace(terms, *unknown);
            if term.is_unknown() {
                mapped.add_part(term, coefficient.clone());
            } else if let Some(value) = terms.as_number(term) {
                mapped.constant += coefficient * value;
            }
        }
        mapped
    }

    /// Whether it is too large to go on with. That keeps each operation short.
    pub fn is_too_long(&self) -> bool {
        let mut numbers = self.parts.iter().map(|part| &part.1).chain([&self.constant]);
        if self.parts.len() > MOST_PARTS || numbers.any(is_too_long) {
            return true;
        }
        let mut common_denominator = Number::ONE;
        self.parts.iter().filter(|part| !part.1.is_int()).any(|(_, coefficient)| {
            common_denominator *= Number::from((coefficient * &common_denominator).denominator().clone());
            is_too_long(&common_denominator)
        })
    }

    /// The greatest number of which each coefficient is a whole multiple. It is 0 for a constant.
    pub fn divisor(&self) -> Number {
        let is_unit = |part: &(Term, Number)| part.1.is_one() || part.1 == Number::NEG_ONE;
        if self.parts.iter().any(is_unit) && self.parts.iter().all(|part| part.1.is_int()) {
            return Number::ONE;
        }
        let mut coefficients = self.parts.iter().map(|part| &part.1);
        let Some(first) = coefficients.next() else { return Number::ZERO };
        // In lowest terms, the denominator of their quotient is how often the common divisor goes into the second.
        coefficients.fold(magnitude(first), |divisor, coefficient| {
            let times = (coefficient / &divisor).denominator().clone();
            divisor / Number::from(times)
        })
    }

    /// `self comparison 0` in lowest terms, without `<` or `<=`. Where the unknowns are integers the constant is
    /// rounded, and an equation that no integers satisfy becomes `1 = 0`.
    pub fn reduced(self, comparison: Comparison, is_integer: impl Fn(Term) -> bool) -> (Self, Comparison) {
        use Comparison::*;
        let (mut sum, mut comparison) = match comparison {
            Less | AtMost => (self * &Number::NEG_ONE, comparison.flipped()),
            _ => (self, comparison),
        };
        let divisor = sum.divisor();
        if divisor.is_zero() {
            return (sum, comparison);
        }
        if !divisor.is_one() {
            sum = sum * &(Number::ONE / divisor);
        }
        if sum.unknowns().all(is_integer) {
            match comparison {
                Greater => (sum.constant, comparison) = (Number::from(sum.constant.ceil()) - Number::ONE, AtLeast),
                _ if sum.constant.is_int() => {}
                AtLeast => sum.constant = sum.constant.floor().into(),
                _ => sum = Number::ONE.into(),
            }
        }
        (sum, comparison)
    }
}

impl From<Number> for Sum {
    fn from(constant: Number) -> Self {
        Self { parts: Vec::new(), constant }
    }
}

impl Add<&Self> for Sum {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        self.plus(&Number::ONE, other)
    }
}

impl Sub<&Self> for Sum {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self.plus(&Number::NEG_ONE, other)
    }
}

impl Mul<&Number> for Sum {
    type Output = Self;

    fn mul(mut self, factor: &Number) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        for (_, coefficient) in &mut self.parts {
            *coefficient *= factor;
        }
        self.constant *= factor;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(coefficients: &[i64], constant: i64) -> Sum {
        let mut sum = Sum::from(Number::from(constant));
        for (number, &coefficient) in (0..).zip(coefficients) {
            sum.add_part(Term::variable(number), coefficient.into());
        }
        sum
    }

    #[test]
    fn only_a_sum_of_integers_is_rounded() {
        use Comparison::*;
        assert_eq!(sum(&[4, -6], 3).reduced(AtLeast, |_| true), (sum(&[2, -3], 1), AtLeast));
        assert_eq!(sum(&[4, -6], 4).reduced(Less, |_| true), (sum(&[-2, 3], -3), AtLeast));
        assert_eq!(sum(&[4, -6], 3).reduced(Equal, |_| true), (sum(&[], 1), Equal));
        let is_first = |unknown| unknown == Term::variable(0);
        assert_eq!(sum(&[4, -6], 4).reduced(Greater, is_first), (sum(&[2, -3], 2), Greater));
    }
}
