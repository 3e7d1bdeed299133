//! Arithmetic on ground terms, one operation at a time.

use rustc_hash::FxHashMap;

use super::number::{MOST_DIGITS, Number, magnitude, number_text};
use super::operator::{Operator, Undefined, other_function};
use super::{Kind, Numbers, Term, Terms, View};

impl Terms {
    /// The value of an operation on ground terms.
    pub fn compute(&mut self, operator: Operator, left: Term, right: Term) -> Result<Term, Undefined> {
        match (operator, self.view(left)) {
            (Operator::Negate, View::Apply(functor, arguments)) if !self.is_fraction(left) => {
                let opposite = match self.kind(functor) {
                    Kind::Name => Kind::Negated,
                    Kind::Negated => Kind::Name,
                    _ => return Err(Undefined::Operand),
                };
                let (name, arguments) = (self.name(functor).to_owned(), arguments.to_vec());
                Ok(self.build(&name, opposite, &arguments))
            }
            (Operator::Evaluate, _) => self.evaluate(left),
            _ => self.on_numbers(operator, left, if operator.is_unary() { left } else { right }),
        }
    }

    fn on_numbers(&mut self, operator: Operator, left: Term, right: Term) -> Result<Term, Undefined> {
        if let (Some(x), Some(y)) = (self.as_integer(left), self.as_integer(right)) {
            match operator.on_integers(x, y) {
                Err(Undefined::Fraction) if self.numbers == Numbers::Rationals => {}
                value => return Ok(self.integer(value?)),
            }
        }
        let (Some(x), Some(y)) = (self.as_number(left), self.as_number(right)) else { return Err(Undefined::Operand) };
        self.number(&operator.on_rationals(&x, &y)?)
    }

    fn evaluate(&mut self, root: Term) -> Result<Term, Undefined> {
        if self.is_number(root) {
            return Ok(root);
        }
        let mut values = FxHashMap::<Term, Term>::default();
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            let value = match self.shape(term) {
                _ if self.is_number(term) => term,
                Some((name, arguments)) => {
                    let Some(operator) = Operator::from_prolog(name, arguments.len()) else {
                        return Err(
                            other_function(name, arguments.len()).map_or(Undefined::Operand, Undefined::Function)
                        );
                    };
                    if let Some(&open) = arguments.iter().find(|argument| !values.contains_key(argument)) {
                        stack.push(open);
                        continue;
                    }
                    self.on_numbers(operator, values[&arguments[0]], values[&arguments[arguments.len() - 1]])?
                }
                None => return Err(Undefined::Operand),
            };
            values.insert(term, value);
            stack.pop();
        }
        Ok(values[&root])
    }
}

impl Operator {
    /// The value where an operand or the result is a fraction.
    fn on_rationals(self, x: &Number, y: &Number) -> Result<Number, Undefined> {
        Ok(match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::ExactDivide if !y.is_zero() => x / y,
            Self::ExactPower => power(x, y)?,
            Self::Min => x.min(y).clone(),
            Self::Max => x.max(y).clone(),
            Self::Sign => Number::from(x.cmp(&Number::ZERO) as i8),
            Self::Identity | Self::Evaluate => x.clone(),
            Self::Negate => -x,
            Self::Absolute => magnitude(x),
            Self::Floor => x.floor().into(),
            Self::Ceiling => x.ceil().into(),
            Self::Truncate => x.trunc().into(),
            Self::Round => x.round().into(),
            _ => return Err(Undefined::Operand),
        })
    }
}

fn power(base: &Number, exponent: &Number) -> Result<Number, Undefined> {
    if !exponent.is_int() {
        return Err(Undefined::Irrational);
    }
    let exponent = isize::try_from(exponent.numerator()).map_err(|_| Undefined::LongFraction)?;
    if number_text(base).len().saturating_mul(exponent.unsigned_abs()) > 16 * MOST_DIGITS {
        return Err(Undefined::LongFraction);
    }
    Ok(base.pow(exponent))
}

#[cfg(test)]
mod tests {
    use super::{Operator::*, Undefined};

    #[test]
    fn divisions_round_as_named() {
        let values = [Divide, Remainder, FloorDivide, Modulo].map(|operator| operator.on_integers(-7, 2));
        assert_eq!(values, [Ok(-3), Ok(-1), Ok(-4), Ok(1)]);
        assert_eq!(ExactDivide.on_integers(7, 2), Err(Undefined::Fraction));
        assert_eq!(Divide.on_integers(1, 0), Err(Undefined::Operand));
    }

    #[test]
    fn shifts_go_either_way() {
        let values =
            [(ShiftLeft, 1, 3), (ShiftLeft, 1, -1), (ShiftRight, -5, 1), (ShiftRight, 1, -1), (ShiftLeft, 0, 99)];
        assert_eq!(values.map(|(operator, x, y)| operator.on_integers(x, y)), [Ok(8), Ok(0), Ok(-3), Ok(2), Ok(0)]);
        assert_eq!(ShiftLeft.on_integers(i64::MIN, i64::MAX), Err(Undefined::Overflow));
    }

    #[test]
    fn overflow_is_reported() {
        for (operator, x, y) in [(Add, i64::MAX, 1), (Divide, i64::MIN, -1), (Power, 2, 63), (Negate, i64::MIN, 0)] {
            assert_eq!(operator.on_integers(x, y), Err(Undefined::Overflow));
        }
        assert_eq!(Power.on_integers(-1, i64::MAX), Ok(-1));
    }
}
