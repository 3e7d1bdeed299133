//! The sorts of terms that Prolog's type tests tell apart. A term's outermost symbol decides them.

use super::{Kind, NIL, Term, Terms, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Integer,
    /// An integer or a fraction.
    Number,
    /// A name without arguments. As in SWI-Prolog, `[]` is none.
    Atom,
    String,
    /// Whatever has no arguments.
    Atomic,
    Compound,
    /// An atom or a compound term.
    Callable,
}

impl Sort {
    /// The name of the test.
    pub fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Atom => "atom",
            Self::String => "string",
            Self::Atomic => "atomic",
            Self::Compound => "compound",
            Self::Callable => "callable",
        }
    }
}

impl Terms {
    /// `None` for a variable or a parameter.
    pub fn has_sort(&self, term: Term, sort: Sort) -> Option<bool> {
        let actual = match self.view(term) {
            View::Variable(_) | View::Parameter(_) => return None,
            View::Integer(_) => Sort::Integer,
            _ if self.is_fraction(term) => Sort::Number,
            View::Apply(_, [_, ..]) => Sort::Compound,
            View::Apply(functor, _) if self.kind(functor) == Kind::String => Sort::String,
            View::Apply(functor, _) if self.name(functor) == NIL => Sort::Atomic,
            View::Apply(..) => Sort::Atom,
        };
        Some(match sort {
            Sort::Number => matches!(actual, Sort::Integer | Sort::Number),
            Sort::Atomic => actual != Sort::Compound,
            Sort::Callable => matches!(actual, Sort::Atom | Sort::Compound),
            _ => actual == sort,
        })
    }
}
