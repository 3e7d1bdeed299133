//! Integer arithmetic, one operation at a time. The integers are the mathematical ones, so overflow is an error.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Kind, Term, Terms, View};

/// An operation on one or two integers. A unary one ignores its second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero.
    Divide,
    /// Has the sign of the dividend.
    Remainder,
    /// Rounds down: Prolog's `div`.
    FloorDivide,
    /// Has the sign of the divisor: Prolog's `mod`.
    Modulo,
    /// Prolog's `/`, where a fraction would be a float.
    ExactDivide,
    /// A negative exponent gives 0, as in clingo.
    Power,
    /// Prolog's `^`, where a negative exponent could give a float.
    ExactPower,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Rounds down.
    ShiftRight,
    Gcd,
    Sign,
    /// The operand, which must be an integer.
    Identity,
    /// The value of an integer or of an expression such as `1 + 2`, as Prolog's `is` sees it.
    Evaluate,
    /// Also gives a name or compound term the other sign.
    Negate,
    Absolute,
    Complement,
}

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Undefined {
    /// An operand is not an integer, or a divisor is zero: the rule instance does not exist.
    #[error("an operation is undefined, so the rule instance is dropped")]
    Operand,
    /// The value needs more than 64 bits: an error.
    #[error("arithmetic overflow: a value needs more than 64 bits")]
    Overflow,
    /// The value is not an integer: an error.
    #[error("the value is a float, and floats are not supported; `//` divides and rounds")]
    Fraction,
    /// The values have no end: an error.
    #[error("between/3 without an upper bound is not supported")]
    Unbounded,
    /// An expression has a function of Prolog's that is not among the operators: an error.
    #[error("an expression has the function {0}, which is not supported")]
    Function(&'static str),
}

/// The functions of SWI-Prolog that are not among the operators, by arity. Most of them give floats. `e` is left out,
/// since it is far more often just a name.
const OTHER_FUNCTIONS: [&str; 4] = [
    "cputime epsilon inf infinite max_integer max_tagged_integer min_integer min_tagged_integer nan pi random \
     random_float realtime",
    "acos acosh asin asinh atan atanh cos cosh cot denominator erf erfc eval exp float float_fractional_part \
     float_integer_part lgamma log log10 log2 lsb msb numerator popcount random rational rationalize sin sinh sqrt tan \
     tanh",
    "atan atan2 copysign getbit lcm log nexttoward rdiv roundtoward",
    "powm",
];

/// The name of a function that SWI-Prolog evaluates and no [`Operator`] stands for.
pub(crate) fn other_function(name: &str, arity: usize) -> Option<&'static str> {
    OTHER_FUNCTIONS.get(arity)?.split_ascii_whitespace().find(|&function| function == name)
}

impl Operator {
    pub fn is_unary(self) -> bool {
        matches!(self, Self::Identity | Self::Evaluate | Self::Sign | Self::Negate | Self::Absolute | Self::Complement)
    }

    /// The operation that a Prolog term with this name and arity stands for under `is`.
    pub fn from_prolog(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("+", 2) => Self::Add,
            ("-", 2) => Self::Subtract,
            ("*", 2) => Self::Multiply,
            ("//", 2) => Self::Divide,
            ("rem", 2) => Self::Remainder,
            ("div", 2) => Self::FloorDivide,
            ("mod", 2) => Self::Modulo,
            ("/", 2) => Self::ExactDivide,
            ("**" | "^", 2) => Self::ExactPower,
            ("min", 2) => Self::Min,
            ("max", 2) => Self::Max,
            ("/\\", 2) => Self::And,
            ("\\/", 2) => Self::Or,
            ("xor", 2) => Self::Xor,
            ("<<", 2) => Self::ShiftLeft,
            (">>", 2) => Self::ShiftRight,
            ("gcd", 2) => Self::Gcd,
            ("sign", 1) => Self::Sign,
            ("+" | "integer" | "truncate" | "floor" | "ceiling" | "ceil" | "round", 1) => Self::Identity,
            ("-", 1) => Self::Negate,
            ("abs", 1) => Self::Absolute,
            ("\\", 1) => Self::Complement,
            _ => return None,
        })
    }

    pub fn on_integers(self, x: i64, y: i64) -> Result<i64, Undefined> {
        let (x, y) = (i128::from(x), i128::from(y));
        let value = match self {
            Self::Divide | Self::Remainder | Self::FloorDivide | Self::Modulo | Self::ExactDivide if y == 0 => {
                return Err(Undefined::Operand);
            }
            Self::ExactDivide if x % y != 0 => return Err(Undefined::Fraction),
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide | Self::ExactDivide => (x as i64).checked_div(y as i64).map_or(-x, i128::from),
            Self::Remainder => (x as i64).wrapping_rem(y as i64).into(),
            Self::FloorDivide => (x - (x % y + y) % y) / y,
            Self::Modulo => (x % y + y) % y,
            Self::Power | Self::ExactPower if y < 0 && x == 0 => return Err(Undefined::Operand),
            Self::Power if y < 0 => 0,
            Self::Power | Self::ExactPower if x.abs() <= 1 && y != 0 => x.pow(2 + (y & 1) as u32),
            Self::ExactPower if y < 0 => return Err(Undefined::Fraction),
            Self::Power | Self::ExactPower => {
                u32::try_from(y).ok().and_then(|y| x.checked_pow(y)).ok_or(Undefined::Overflow)?
            }
            Self::Min => x.min(y),
            Self::Max => x.max(y),
            Self::And => x & y,
            Self::Or => x | y,
            Self::Xor => x ^ y,
            Self::ShiftLeft => shifted(x, y),
            Self::ShiftRight => shifted(x, -y),
            Self::Gcd => gcd(x.abs(), y.abs()),
            Self::Sign => x.signum(),
            Self::Identity | Self::Evaluate => x,
            Self::Negate => -x,
            Self::Absolute => x.abs(),
            Self::Complement => !x,
        };
        i64::try_from(value).map_err(|_| Undefined::Overflow)
    }
}

/// A 64-bit integer shifted left, or right by a negative distance. A value too wide for 64 bits stays so.
fn shifted(value: i128, distance: i128) -> i128 {
    if distance < 0 { value >> (-distance).min(64) } else { value << distance.min(64) }
}

fn gcd(mut x: i128, mut y: i128) -> i128 {
    while y != 0 {
        (x, y) = (y, x % y);
    }
    x
}

impl Terms {
    /// The value of an operation on ground terms.
    pub fn compute(&mut self, operator: Operator, left: Term, right: Term) -> Result<Term, Undefined> {
        if let (Operator::Negate, View::Apply(functor, arguments)) = (operator, self.view(left)) {
            let opposite = match self.kind(functor) {
                Kind::Name => Kind::Negated,
                Kind::Negated => Kind::Name,
                _ => return Err(Undefined::Operand),
            };
            let (name, arguments) = (self.name(functor).to_owned(), arguments.to_vec());
            return Ok(self.build(&name, opposite, &arguments));
        }
        let x = if operator == Operator::Evaluate {
            self.evaluate(left)?
        } else {
            self.as_integer(left).ok_or(Undefined::Operand)?
        };
        let y = if operator.is_unary() { 0 } else { self.as_integer(right).ok_or(Undefined::Operand)? };
        Ok(self.integer(operator.on_integers(x, y)?))
    }

    fn evaluate(&self, root: Term) -> Result<i64, Undefined> {
        if let Some(value) = self.as_integer(root) {
            return Ok(value);
        }
        let mut values = FxHashMap::<Term, i64>::default();
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            let value = match self.view(term) {
                View::Integer(value) => value,
                View::Apply(functor, arguments) if self.kind(functor) == Kind::Name => {
                    let name = self.name(functor);
                    let Some(operator) = Operator::from_prolog(name, arguments.len()) else {
                        return Err(
                            other_function(name, arguments.len()).map_or(Undefined::Operand, Undefined::Function)
                        );
                    };
                    if let Some(&open) = arguments.iter().find(|argument| !values.contains_key(argument)) {
                        stack.push(open);
                        continue;
                    }
                    let operands: SmallVec<[i64; 2]> = arguments.iter().map(|argument| values[argument]).collect();
                    operator.on_integers(operands[0], operands[operands.len() - 1])?
                }
                _ => return Err(Undefined::Operand),
            };
            values.insert(term, value);
            stack.pop();
        }
        Ok(values[&root])
    }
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
