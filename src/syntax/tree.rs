//! Statements as the user wrote them, in either dialect.
//!
//! Terms are already plain: each operation, interval and pool is a variable with a [`Definition`].

use super::diagnostic::{Mistake, Parsed};
use super::template::Template;
use crate::program::{Function, Literal, Span};
use crate::term::{Comparison, Functor, Operator, Term};

#[derive(Clone, Debug)]
pub(super) enum Definition {
    Compute(Operator, Term, Term),
    Range(Term, Term),
    Pool(Vec<Term>),
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub name: Box<str>,
    pub definition: Option<Definition>,
    pub occurrences: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub shape: Shape,
    pub span: Span,
}

/// How deep a formula lies in its statement. Formulas, unlike terms, are handled by recursion, so that is limited.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting(usize);

impl Nesting {
    const MOST: usize = 100;

    pub fn deeper(self, at: Span) -> Parsed<Self> {
        if self.0 >= Self::MOST {
            return Err(Mistake::new(at, format!("a formula can nest at most {} deep", Self::MOST)));
        }
        Ok(Self(self.0 + 1))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Atom(Term),
    /// A literal of which [`Literal::is_test`] holds.
    Test(Literal),
    /// The term has a value: its operations are defined, and its intervals are not empty.
    Defined(Term),
    Not(Box<Formula>),
    /// True if empty.
    And(Vec<Formula>),
    /// False if empty.
    Or(Vec<Formula>),
    /// `conclusion :- hypotheses`, in queries only.
    If(Box<Formula>, Box<Formula>),
    Exists(Vec<Term>, Box<Formula>),
    /// `literal : condition`.
    Conditional(Box<Formula>, Box<Formula>),
    Aggregate(Aggregate),
}

#[derive(Clone, Debug)]
pub(super) struct Aggregate {
    pub function: Function,
    pub elements: Vec<Element>,
    /// Each reads `aggregate comparison term`.
    pub guards: Vec<(Comparison, Term)>,
    /// The aggregate without its guards.
    pub span: Span,
}

/// What tells the instances of an aggregate's elements apart. Those that are alike count once.
#[derive(Clone, Debug)]
pub(super) enum Identity {
    Tuple(Vec<Term>),
    /// In plain braces there is no tuple, and the literal itself is counted.
    Literal,
    /// Each solution that Prolog would find counts, with this weight.
    Solution(Term),
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub identity: Identity,
    pub literal: Option<Formula>,
    pub condition: Formula,
}

#[derive(Clone, Debug)]
pub(super) enum Head {
    Disjunction(Vec<Formula>),
    Choice(Aggregate),
}

/// A statement in ASP spelling.
pub(super) enum Statement {
    Rule(Head, Formula),
    /// The query's text, without `?-` or the stop.
    Query(Span),
    /// A constant's name, its value, and the text of its value.
    Constant(String, Term, Span),
    Show(Vec<Functor>),
    ShowTerm(Term, Formula),
    Defined(Vec<Functor>),
    Include(String, Span),
    Template(Template),
    /// A directive that changes no meaning.
    Nothing,
}

impl Formula {
    pub fn new(shape: Shape, span: Span) -> Self {
        Self { shape, span }
    }

    pub fn comparison(comparison: Comparison, left: Term, right: Term, span: Span) -> Self {
        Self::new(Shape::Test(Literal::Compare(comparison, left, right)), span)
    }

    pub fn truth(span: Span) -> Self {
        Self::new(Shape::And(Vec::new()), span)
    }

    pub fn falsity(span: Span) -> Self {
        Self::new(Shape::Or(Vec::new()), span)
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Self::new(Shape::Not(Box::new(self)), span)
    }

    pub fn all(mut parts: Vec<Self>, span: Span) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::new(Shape::And(parts), span) }
    }

    pub fn exists(self, variables: Vec<Term>) -> Self {
        let span = self.span;
        if variables.is_empty() { self } else { Self::new(Shape::Exists(variables, Box::new(self)), span) }
    }

    pub fn for_all(self, variables: Vec<Term>) -> Self {
        self.negated().exists(variables).negated()
    }

    /// The conjuncts, with nested conjunctions flattened.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match &self.shape {
            Shape::And(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The formulas directly inside this one.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.shape {
            Shape::Atom(_) | Shape::Test(_) | Shape::Defined(_) => Vec::new(),
            Shape::Not(inner) | Shape::Exists(_, inner) => vec![inner],
            Shape::And(parts) | Shape::Or(parts) => parts.iter().collect(),
            Shape::If(first, second) | Shape::Conditional(first, second) => vec![first, second],
            Shape::Aggregate(aggregate) => aggregate.parts(),
        }
    }

    /// How many formulas it is made of, itself included.
    pub fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Self::size).sum::<usize>()
    }

    /// Visits each atom with its span and whether it is under no `not`.
    pub fn visit_atoms(&self, positive: bool, visit: &mut impl FnMut(Term, Span, bool)) {
        match &self.shape {
            Shape::Atom(atom) => visit(*atom, self.span, positive),
            Shape::Not(inner) => inner.visit_atoms(false, visit),
            _ => self.parts().into_iter().for_each(|part| part.visit_atoms(positive, visit)),
        }
    }

    /// Whether it has an aggregate or a conditional literal.
    pub fn has_elements(&self) -> bool {
        matches!(self.shape, Shape::Aggregate(_) | Shape::Conditional(..))
            || self.parts().into_iter().any(Self::has_elements)
    }
}

impl Element {
    /// The terms that are written for its identity.
    pub fn tuple(&self) -> &[Term] {
        match &self.identity {
            Identity::Tuple(tuple) => tuple,
            Identity::Literal => &[],
            Identity::Solution(weight) => std::slice::from_ref(weight),
        }
    }

    pub fn parts(&self) -> Vec<&Formula> {
        self.literal.iter().chain([&self.condition]).collect()
    }
}

impl Aggregate {
    pub fn parts(&self) -> Vec<&Formula> {
        self.elements.iter().flat_map(Element::parts).collect()
    }
}

impl Head {
    /// Each head literal, and the condition that it has if any.
    pub fn literals(&self) -> Vec<(&Formula, Option<&Formula>)> {
        match self {
            Self::Choice(choice) => {
                choice.elements.iter().filter_map(|e| Some((e.literal.as_ref()?, Some(&e.condition)))).collect()
            }
            Self::Disjunction(literals) => (literals.iter())
                .map(|literal| match &literal.shape {
                    Shape::Conditional(literal, condition) => (&**literal, Some(&**condition)),
                    _ => (literal, None),
                })
                .collect(),
        }
    }
}
