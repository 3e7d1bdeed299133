//! Rules and queries of the core language.

use std::fmt;

use super::Dialect;
use crate::term::{Comparison, Functor, Operator, Sort, Term, Terms};

/// The name of the atom that the calculus gives a denial as its head.
pub(crate) const DENIAL: &str = "denial";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u32);

/// How a proof names a rule: the number of its statement, and which of that statement's core rules it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label {
    pub statement: u32,
    pub part: u32,
}

impl Label {
    /// The statement number of the query's rules.
    pub const QUERY: u32 = 0;
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.part {
            0 => write!(out, "{}", self.statement),
            part => write!(out, "{}.{part}", self.statement),
        }
    }
}

/// A disjunction of atoms that holds if the body does. Without a head it is a denial.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub heads: Vec<Term>,
    pub body: Vec<Literal>,
    /// The name of each variable. One that the user did not name is `_`.
    pub variables: Vec<Box<str>>,
    pub label: Label,
    /// Only in [`Edition::First`](super::Edition::First), for a denial that has instances which the program lacks: an
    /// atom over its variables, with [`Role::Proviso`], that is true for those. A proof may use only the others.
    pub proviso: Option<Term>,
}

impl Rule {
    /// Whether it has neither a disjunction nor an aggregate, so that the calculus can use it.
    pub fn is_normal(&self) -> bool {
        self.heads.len() <= 1 && self.body.iter().all(|literal| literal.aggregate().is_none())
    }

    /// The predicates of its head, of its body and of its aggregates' elements.
    pub fn predicates<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Functor> + 'a {
        let atoms = self.heads.iter().copied().chain(self.body.iter().filter_map(|literal| literal.atom()));
        let elements = self.body.iter().filter_map(|literal| Some(literal.aggregate()?.elements));
        atoms.map(|atom| terms.predicate(atom)).chain(elements)
    }
}

/// A body literal. Its terms hold no arithmetic: each operation is a literal of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Positive(Term),
    Negative(Term),
    Compare(Comparison, Term, Term),
    /// A comparison in Prolog's standard order of terms, as by `@<`.
    Precede(Comparison, Term, Term),
    /// The term is of the sort.
    OfSort(Sort, Term),
    NotOfSort(Sort, Term),
    /// `result = left operator right`. For a unary operator `right` repeats `left`.
    Compute {
        operator: Operator,
        result: Term,
        left: Term,
        right: Term,
    },
    /// `value` is an integer from `low` to `high`.
    Range {
        value: Term,
        low: Term,
        high: Term,
    },
    /// The aggregate reaches the bound, or passes it if `strict`: upward, but downward for `#min`. It is always the
    /// whole body of the only rule of a predicate with [`Role::Threshold`].
    Threshold {
        aggregate: Aggregate,
        bound: Term,
        strict: bool,
    },
    /// Proposes each value that the aggregate could have. Thresholds beside it say that it has that value, so the
    /// literal adds nothing to the rule's meaning.
    Value {
        aggregate: Aggregate,
        value: Term,
    },
}

/// A function over the true atoms `elements(Key, Weight, Rest)` whose first argument is `key`.
///
/// An atom of negative weight counts as if under `not`, which makes every threshold monotone in the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    pub function: Function,
    pub elements: Functor,
    /// The tuple of the variables that the elements share with the rule around them.
    pub key: Term,
    /// The elements may depend positively on the rule's head, so a negative weight is an error.
    pub recursive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Count,
    /// Passes over weights that are not integers.
    Sum,
    /// Passes over weights that are not positive integers.
    PositiveSum,
    Min,
    Max,
}

impl Literal {
    /// The atom of a positive or negative literal.
    pub fn atom(self) -> Option<Term> {
        if let Self::Positive(atom) | Self::Negative(atom) = self { Some(atom) } else { None }
    }

    pub fn signed(atom: Term, positive: bool) -> Self {
        if positive { Self::Positive(atom) } else { Self::Negative(atom) }
    }

    /// The opposite of a positive or negative literal.
    pub fn complement(self) -> Option<Self> {
        Some(Self::signed(self.atom()?, matches!(self, Self::Negative(_))))
    }

    /// Whether it is a built-in that compares or classifies terms, and computes none.
    pub fn is_test(self) -> bool {
        matches!(self, Self::Compare(..) | Self::Precede(..) | Self::OfSort(..) | Self::NotOfSort(..))
    }

    /// The test that holds where this one does not.
    pub fn opposite_test(self) -> Option<Self> {
        match self {
            Self::Compare(comparison, left, right) => Some(Self::Compare(comparison.negated(), left, right)),
            Self::Precede(comparison, left, right) => Some(Self::Precede(comparison.negated(), left, right)),
            Self::OfSort(sort, term) => Some(Self::NotOfSort(sort, term)),
            Self::NotOfSort(sort, term) => Some(Self::OfSort(sort, term)),
            _ => None,
        }
    }

    pub fn aggregate(self) -> Option<Aggregate> {
        if let Self::Threshold { aggregate, .. } | Self::Value { aggregate, .. } = self {
            Some(aggregate)
        } else {
            None
        }
    }

    /// The literal with each of its terms rewritten.
    pub fn map(self, mut f: impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Positive(atom) => Self::Positive(f(atom)),
            Self::Negative(atom) => Self::Negative(f(atom)),
            Self::Compare(comparison, left, right) => Self::Compare(comparison, f(left), f(right)),
            Self::Precede(comparison, left, right) => Self::Precede(comparison, f(left), f(right)),
            Self::OfSort(sort, term) => Self::OfSort(sort, f(term)),
            Self::NotOfSort(sort, term) => Self::NotOfSort(sort, f(term)),
            Self::Compute { operator, result, left, right } => {
                Self::Compute { operator, result: f(result), left: f(left), right: f(right) }
            }
            Self::Range { value, low, high } => Self::Range { value: f(value), low: f(low), high: f(high) },
            Self::Threshold { aggregate, bound, strict } => {
                Self::Threshold { aggregate: Aggregate { key: f(aggregate.key), ..aggregate }, bound: f(bound), strict }
            }
            Self::Value { aggregate, value } => {
                Self::Value { aggregate: Aggregate { key: f(aggregate.key), ..aggregate }, value: f(value) }
            }
        }
    }

    pub fn terms(self) -> smallvec::SmallVec<[Term; 4]> {
        let mut terms = smallvec::SmallVec::new();
        self.map(|term| {
            terms.push(term);
            term
        });
        terms
    }
}

/// A predicate that stands for a piece of the user's text.
#[derive(Clone, Debug)]
pub(crate) struct Auxiliary {
    pub role: Role,
    /// How an atom of it reads in the user's own syntax; the pieces name its arguments by place.
    pub reading: Vec<Piece>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Its one rule is `this :- not a`. Under `not` it makes `not not a`, and so a choice.
    Complement,
    /// A subformula: a projection, a disjunction, a counterexample to a conditional literal.
    Formula,
    /// The tuples of an aggregate.
    Element,
    /// Defined by one [`Literal::Threshold`]. It is asked only about atoms without variables.
    Threshold,
    /// A predicate that Prolog programs take for granted.
    Library,
    /// Says which instances of a denial an undefined term drops: see [`Rule::proviso`]. Proofs cannot name its rules.
    Proviso,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Text(String),
    Argument(usize),
}

/// A query, lowered to the h-goal `(goal | hypotheses)` over the variables of `atom`.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub text: String,
    pub dialect: Dialect,
    /// The names of the free variables in order of appearance, then of the universal ones.
    pub variables: Vec<String>,
    /// How many are free. Only a skeptical query without free variables has universal ones.
    pub free: usize,
    /// `#query(X0, X1, ...)` over all those variables. It is true exactly where the query is.
    pub atom: Term,
    /// The rule `atom :- goal`. Each hypothesis `h` has a rule `atom :- complement of h`.
    pub rule: RuleId,
    /// Positive and negative literals and comparisons, over the variables of `atom` only.
    pub goal: Vec<Literal>,
    /// Positive and negative literals, over the variables of `atom` only.
    pub hypotheses: Vec<Literal>,
    pub witness: Option<Witness>,
}

impl Query {
    /// Whether it has no free variable, but says that something holds for all values.
    pub fn is_universal(&self) -> bool {
        self.variables.len() > self.free
    }
}

/// For a closed query `exists X, Y: F`: the auxiliary atom over X and Y that is true where F is.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub atom: Term,
    pub variables: Vec<String>,
}
