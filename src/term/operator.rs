//! The arithmetic operations, and their values on integers. The integers are the mathematical ones, so overflow is an
//! error.

/// An operation on one or two numbers. A unary one ignores its second operand.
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
    /// Prolog's `/`. Among the integers, a fraction is an error.
    ExactDivide,
    /// A negative exponent gives 0, as in clingo.
    Power,
    /// Prolog's `^`. Among the integers, a fraction is an error.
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
    Floor,
    Ceiling,
    Truncate,
    /// A half goes away from zero.
    Round,
    /// The operand, which must be a number.
    Identity,
    /// The value of a number or of an expression such as `1 + 2`, as Prolog's `is` sees it.
    Evaluate,
    /// Also gives a name or compound term the other sign.
    Negate,
    Absolute,
    Complement,
}

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Undefined {
    /// An operand is not a number of the right sort, or a divisor is zero: the rule instance does not exist.
    #[error("an operation is undefined, so the rule instance is dropped")]
    Operand,
    /// The value needs more than 64 bits: an error.
    #[error("arithmetic overflow: a value needs more than 64 bits")]
    Overflow,
    /// The value is not an integer: an error.
    #[error("the value is a fraction; `//` divides and rounds, and a decimal or `#=` brings in the rationals")]
    Fraction,
    /// An error.
    #[error("arithmetic overflow: a fraction needs more than 2,000 digits")]
    LongFraction,
    /// An error.
    #[error("a power with a fraction as its exponent is not supported")]
    Irrational,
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
        self.rounds()
            || matches!(
                self,
                Self::Identity | Self::Evaluate | Self::Sign | Self::Negate | Self::Absolute | Self::Complement
            )
    }

    /// Whether it gives an integer near its operand.
    pub fn rounds(self) -> bool {
        matches!(self, Self::Floor | Self::Ceiling | Self::Truncate | Self::Round)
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
            ("+", 1) => Self::Identity,
            ("floor", 1) => Self::Floor,
            ("ceiling" | "ceil", 1) => Self::Ceiling,
            ("truncate", 1) => Self::Truncate,
            ("round" | "integer", 1) => Self::Round,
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
            Self::Identity | Self::Evaluate | Self::Floor | Self::Ceiling | Self::Truncate | Self::Round => x,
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
