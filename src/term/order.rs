//! The total orders of ground terms.

use std::cmp::Ordering;

use super::{Kind, NIL, Term, Terms, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TermOrder {
    /// `#inf`, numbers, constants, strings, compound terms, `#sup`.
    Clingo,
    /// SWI-Prolog's standard order, in which strings and then `[]` come before the other constants.
    Standard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    /// The comparison with its sides swapped.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

impl Terms {
    /// `#inf`, the least term.
    pub fn infimum(&mut self) -> Term {
        self.build("inf", Kind::Internal, &[])
    }

    /// `#sup`, the greatest term.
    pub fn supremum(&mut self) -> Term {
        self.build("sup", Kind::Internal, &[])
    }

    /// Compares in clingo's order.
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        self.compare_in(TermOrder::Clingo, left, right)
    }

    /// Compound terms compare by sign, arity, name, then arguments. Unknowns come first, only to make sorting total.
    pub fn compare_in(&self, order: TermOrder, mut left: Term, mut right: Term) -> Ordering {
        while left != right {
            if self.is_fraction(left) && self.is_number(right) || self.is_fraction(right) && self.is_number(left) {
                return self.as_number(left).cmp(&self.as_number(right));
            }
            let ordering = self.rank(order, left).cmp(&self.rank(order, right));
            let mut pairs = self.arguments(left).iter().zip(self.arguments(right));
            match pairs.find(|(x, y)| x != y) {
                Some((&x, &y)) if ordering.is_eq() => (left, right) = (x, y),
                _ => return ordering,
            }
        }
        Ordering::Equal
    }

    fn rank(&self, order: TermOrder, term: Term) -> (u8, u8, i64, &str) {
        match self.view(term) {
            View::Variable(number) => (0, 0, number.into(), ""),
            View::Parameter(number) => (0, 1, number.into(), ""),
            View::Integer(value) => (2, 0, value, ""),
            View::Apply(functor, arguments) => {
                let (name, kind) = (self.name(functor), self.kind(functor));
                let class = match (kind, name, arguments.len()) {
                    (Kind::Internal, "inf", 0) => 1,
                    (Kind::Fraction, ..) => 2,
                    (Kind::Internal, "sup", 0) => 8,
                    (Kind::String, ..) if order == TermOrder::Standard => 3,
                    (Kind::Name, NIL, 0) if order == TermOrder::Standard => 4,
                    (Kind::String, ..) => 6,
                    (_, _, 0) => 5,
                    _ => 7,
                };
                let sign = u8::from(kind == Kind::Negated) + 2 * u8::from(kind == Kind::Internal);
                (class, sign, arguments.len() as i64, name)
            }
        }
    }
}
