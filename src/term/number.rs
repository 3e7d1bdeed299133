//! Exact rational numbers, and the terms that stand for them.
//!
//! A number has one term: an integer, or else a constant of [`Kind::Fraction`] that is named as `5r2` is written.

use dashu_int::IBig;

use super::operator::Undefined;
use super::{Kind, Term, Terms, View};

pub(crate) type Number = dashu_ratio::RBig;

/// The longest text of a fraction. Without a limit, one operation could outlast any timeout.
pub(super) const MOST_DIGITS: usize = 2000;

/// Reads `-7`, `5r2`, `2.5` or `1.5e-3`. `None` for other text, a denominator of 0, or a number that is too long.
pub(crate) fn parse_number(text: &str) -> Option<Number> {
    if text.len() > MOST_DIGITS {
        return None;
    }
    if let Some((numerator, denominator)) = text.split_once('r') {
        let denominator = parse_digits(denominator).filter(|denominator| *denominator > IBig::ZERO)?;
        return Some(Number::from_parts_signed(parse_digits(numerator)?, denominator));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = parse_digits(&format!("{whole}{decimals}"))?;
    let exponent = isize::from(exponent.parse::<i16>().ok()?) - decimals.len() as isize;
    Some(Number::from(digits) * Number::from(10).pow(exponent))
}

fn parse_digits(text: &str) -> Option<IBig> {
    let is_plain = text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit());
    if is_plain { text.parse().ok() } else { None }
}

/// As in `-7` and `5r2`.
pub(crate) fn number_text(number: &Number) -> String {
    if number.is_int() {
        number.numerator().to_string()
    } else {
        format!("{}r{}", number.numerator(), number.denominator())
    }
}

/// Whether its text may be longer than a number's may.
pub(crate) fn is_too_long(number: &Number) -> bool {
    let words = number.numerator().as_sign_words().1.len() + number.denominator().as_words().len();
    words * dashu_int::Word::BITS as usize > 3 * MOST_DIGITS
}

pub(crate) fn magnitude(number: &Number) -> Number {
    if *number < Number::ZERO { -number } else { number.clone() }
}

impl Terms {
    pub fn number(&mut self, value: &Number) -> Result<Term, Undefined> {
        if value.is_int() {
            let integer = i64::try_from(value.numerator()).map_err(|_| Undefined::Overflow)?;
            return Ok(self.integer(integer));
        }
        let text = number_text(value);
        if text.len() > MOST_DIGITS { Err(Undefined::LongFraction) } else { Ok(self.build(&text, Kind::Fraction, &[])) }
    }

    pub fn is_fraction(&self, term: Term) -> bool {
        self.functor_of(term).is_some_and(|functor| self.kind(functor) == Kind::Fraction)
    }

    pub fn is_number(&self, term: Term) -> bool {
        self.as_integer(term).is_some() || self.is_fraction(term)
    }

    pub fn as_number(&self, term: Term) -> Option<Number> {
        match self.view(term) {
            View::Integer(value) => Some(value.into()),
            View::Apply(functor, _) if self.kind(functor) == Kind::Fraction => parse_number(self.name(functor)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_number_is_read_exactly() {
        let read = |text| parse_number(text).map(|number| number_text(&number));
        for (text, value) in [("2.5", "5r2"), ("10r4", "5r2"), ("-0.1", "-1r10"), ("2.0", "2"), ("15e-1", "3r2")] {
            assert_eq!(read(text).as_deref(), Some(value));
        }
        for text in ["1r0", "1r-2", "1.0Inf", "1.5NaN", "1e99999", "", "-", "1_0"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
