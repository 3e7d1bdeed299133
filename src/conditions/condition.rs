//! The kinds of conditions, and which of them are plainly true or false.

use smallvec::{SmallVec, smallvec};

use super::sum::Sum;
use crate::program::{Context, Literal, RuleId, Solution};
use crate::term::{Comparison, Functor, Number, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Is(Test),
    Not(Test),
    /// The sum compares so with 0.
    Linear(Sum, Comparison),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// The atom is in the stable model.
    Atom(Term),
    /// A literal that is no atom and no negated atom.
    BuiltIn(Literal),
    Equal(Term, Term),
    Number(Term),
    /// The term has this function symbol.
    Shape(Term, Functor),
    /// The sum is an integer. That also states a congruence, as in `(X - 1) / 3`.
    Integral(Sum),
}

impl Condition {
    pub fn equal(left: Term, right: Term) -> Self {
        Self::Is(Test::Equal(left, right))
    }

    pub fn of_atom(atom: Term, is_true: bool) -> Self {
        if is_true { Self::Is(Test::Atom(atom)) } else { Self::Not(Test::Atom(atom)) }
    }

    /// `None` for a literal that only proposes values.
    pub fn of_literal(literal: Literal) -> Option<Self> {
        match literal {
            Literal::Positive(atom) => Some(Self::Is(Test::Atom(atom))),
            Literal::Negative(atom) => Some(Self::Not(Test::Atom(atom))),
            Literal::Value { .. } => None,
            built_in => Some(Self::Is(Test::BuiltIn(built_in))),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Is(test) => Self::Not(test.clone()),
            Self::Not(test) => Self::Is(test.clone()),
            Self::Linear(sum, comparison) => Self::Linear(sum.clone(), comparison.negated()),
        }
    }

    pub fn sum(&self) -> Option<&Sum> {
        match self {
            Self::Linear(sum, _) | Self::Is(Test::Integral(sum)) | Self::Not(Test::Integral(sum)) => Some(sum),
            _ => None,
        }
    }

    /// Its terms, or the unknowns of its sum.
    pub fn terms(&self) -> SmallVec<[Term; 4]> {
        match self {
            Self::Linear(sum, _) => sum.unknowns().collect(),
            Self::Is(test) | Self::Not(test) => match *test {
                Test::Atom(term) | Test::Number(term) | Test::Shape(term, _) => smallvec![term],
                Test::BuiltIn(literal) => literal.terms(),
                Test::Equal(left, right) => smallvec![left, right],
                Test::Integral(ref sum) => sum.unknowns().collect(),
            },
        }
    }

    /// The condition with each of its terms rewritten.
    pub fn map(&self, terms: &mut Terms, replace: impl FnMut(&mut Terms, Term) -> Term) -> Self {
        match self {
            Self::Is(test) => Self::Is(test.map(terms, replace)),
            Self::Not(test) => Self::Not(test.map(terms, replace)),
            Self::Linear(sum, comparison) => Self::Linear(sum.map(terms, replace), *comparison),
        }
    }

    pub fn instantiate(&self, terms: &mut Terms, values: &[Term]) -> Self {
        self.map(terms, |terms, term| terms.instantiate(term, values))
    }

    /// Whether it holds, where that is plainly the same for all values and in all stable models. It must have no
    /// parameter.
    pub fn truth(&self, cx: &mut Context) -> Option<bool> {
        match self {
            Self::Is(test) => test.truth(cx),
            Self::Not(test) => test.truth(cx).map(|holds| !holds),
            Self::Linear(sum, comparison) => Some(comparison.accepts(sum.as_constant()?.cmp(&Number::ZERO))),
        }
    }
}

impl Test {
    fn map(&self, terms: &mut Terms, mut replace: impl FnMut(&mut Terms, Term) -> Term) -> Self {
        match *self {
            Self::Atom(atom) => Self::Atom(replace(terms, atom)),
            Self::BuiltIn(literal) => Self::BuiltIn(literal.map(|term| replace(terms, term))),
            Self::Equal(left, right) => Self::Equal(replace(terms, left), replace(terms, right)),
            Self::Number(term) => Self::Number(replace(terms, term)),
            Self::Shape(term, function) => Self::Shape(replace(terms, term), function),
            Self::Integral(ref sum) => Self::Integral(sum.map(terms, replace)),
        }
    }

    fn truth(&self, cx: &mut Context) -> Option<bool> {
        match *self {
            Self::Atom(atom) => cx.program.has_fact(cx.terms, atom).then_some(true),
            Self::BuiltIn(literal) => match cx.solve_apart(literal)? {
                Solution::Holds(holds) => Some(holds),
                Solution::Equal(left, right) => Self::Equal(left, right).truth(cx),
                Solution::Waiting | Solution::Between(..) => None,
            },
            Self::Equal(left, right) if left == right => Some(true),
            Self::Equal(left, right) => cx.terms.unify(left, right).is_none().then_some(false),
            Self::Number(term) if term.is_unknown() => cx.program.universe.has_only_numbers().then_some(true),
            Self::Number(term) => Some(cx.terms.is_number(term)),
            Self::Shape(term, function) => (!term.is_unknown()).then(|| cx.terms.functor_of(term) == Some(function)),
            Self::Integral(ref sum) => sum.as_constant().map(Number::is_int),
        }
    }
}

impl Context<'_> {
    /// Solves a built-in of no rule in particular, and notes nothing. `None` where it has a fault, such as overflow.
    pub(super) fn solve_apart(&mut self, literal: Literal) -> Option<Solution> {
        Context::new(self.terms, self.program, self.budget).solve(literal, RuleId(0)).ok()
    }
}
