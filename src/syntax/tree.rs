//! Statements as the user wrote them, in either dialect, over the plain terms of a [`Scope`].
//!
//! A formula nests at most [`Nesting::MOST`] levels deep as it is written, so code may recurse on it.

use super::diagnostic::{Diagnostic, Mistake, Parsed};
use super::scope::Scope;
use crate::program::{Function, Literal, Piece, Span};
use crate::term::{Comparison, Functor, Kind, Term, Terms};

#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub shape: Shape,
    pub span: Span,
}

/// How deep a formula lies in its statement.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting(usize);

impl Nesting {
    /// The rule `too_deep` of the grammar has the same number.
    const MOST: usize = 100;

    pub fn deeper(self, at: Span) -> Parsed<Self> {
        if self.0 >= Self::MOST {
            return Err(Self::too_deep(at));
        }
        Ok(Self(self.0 + 1))
    }

    pub fn too_deep(at: Span) -> Mistake {
        Mistake::new(at, format!("a formula can nest at most {} deep", Self::MOST))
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
    /// `literal : condition`, as a disjunct of a head or a conjunct of a body only.
    Conditional(Box<Formula>, Box<Formula>),
    Aggregate(Box<Aggregate>),
}

/// What a quantifier says of its variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Some,
    All,
}

/// Whether an atom stands under a `not`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Polarity {
    Positive,
    Negative,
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
    /// Atoms of the objective, perhaps with conditions. Each is derived by itself.
    Costs(Vec<Formula>),
}

/// A rule that is yet to be lowered.
pub(super) struct WrittenRule {
    pub statement: u32,
    pub head: Head,
    pub body: Formula,
    /// The clauses that stand for its `maplist` and the like.
    pub helpers: Vec<(Term, Formula)>,
    pub scope: Scope,
}

/// The sentence that `#pred` gives a literal.
pub(super) struct Template {
    pub literal: Literal,
    pub pieces: Vec<Piece>,
    pub warnings: Vec<(Span, Diagnostic)>,
}

impl Formula {
    pub fn new(shape: Shape, span: Span) -> Self {
        Self { shape, span }
    }

    pub fn atom(atom: Term, span: Span) -> Self {
        Self::new(Shape::Atom(atom), span)
    }

    pub fn comparison(comparison: Comparison, left: Term, right: Term, span: Span) -> Self {
        Self::new(Shape::Test(Literal::Compare(comparison, left, right)), span)
    }

    pub fn aggregate(aggregate: Aggregate, span: Span) -> Self {
        Self::new(Shape::Aggregate(aggregate.into()), span)
    }

    pub fn truth(span: Span) -> Self {
        Self::new(Shape::And(Vec::new()), span)
    }

    pub fn falsity(span: Span) -> Self {
        Self::new(Shape::Or(Vec::new()), span)
    }

    /// The same formula, as one that is written at this place.
    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Self::new(Shape::Not(Box::new(self)), span)
    }

    pub fn all(mut parts: Vec<Self>, span: Span) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::new(Shape::And(parts), span) }
    }

    pub fn any(mut parts: Vec<Self>, span: Span) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::new(Shape::Or(parts), span) }
    }

    pub fn exists(self, variables: Vec<Term>) -> Self {
        let span = self.span;
        if variables.is_empty() { self } else { Self::new(Shape::Exists(variables, Box::new(self)), span) }
    }

    pub fn quantified(self, quantity: Quantity, variables: Vec<Term>) -> Self {
        match quantity {
            Quantity::Some => self.exists(variables),
            Quantity::All => self.negated().exists(variables).negated(),
        }
    }

    /// The conjuncts, with nested conjunctions flattened.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let mut found = Vec::new();
        self.add_conjuncts(&mut found);
        found
    }

    fn add_conjuncts<'a>(&'a self, found: &mut Vec<&'a Self>) {
        let Shape::And(parts) = &self.shape else { return found.push(self) };
        for part in parts {
            part.add_conjuncts(found);
        }
    }

    /// The formulas directly inside this one.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let (formulas, last, elements): (&[Self], Option<&Self>, &[Element]) = match &self.shape {
            Shape::Atom(_) | Shape::Test(_) | Shape::Defined(_) => (&[], None, &[]),
            Shape::Not(inner) | Shape::Exists(_, inner) => (&[], Some(inner), &[]),
            Shape::And(parts) | Shape::Or(parts) => (parts, None, &[]),
            Shape::If(first, second) | Shape::Conditional(first, second) => {
                (std::slice::from_ref(first), Some(second), &[])
            }
            Shape::Aggregate(aggregate) => (&[], None, &aggregate.elements),
        };
        formulas.iter().chain(last).chain(elements.iter().flat_map(Element::parts))
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.shape {
            Shape::Atom(_) | Shape::Test(_) | Shape::Defined(_) => Vec::new(),
            Shape::Not(inner) | Shape::Exists(_, inner) => vec![inner],
            Shape::And(parts) | Shape::Or(parts) => parts.iter_mut().collect(),
            Shape::If(first, second) | Shape::Conditional(first, second) => vec![first, second],
            Shape::Aggregate(aggregate) => aggregate.elements.iter_mut().flat_map(Element::parts_mut).collect(),
        }
    }

    /// How many formulas it is made of, itself included.
    pub fn size(&self) -> usize {
        1 + self.parts().map(Self::size).sum::<usize>()
    }

    /// Visits the predicate of each atom, in each alternative of a pool.
    pub fn visit_predicates(&self, terms: &Terms, scope: &Scope, visit: &mut impl FnMut(Functor, Span, Polarity)) {
        self.visit_atoms(Polarity::Positive, &mut |atom, span, polarity| {
            for alternative in scope.alternatives(atom) {
                visit(terms.predicate(alternative), span, polarity);
            }
        });
    }

    /// Its atoms, with each alternative of a pool.
    pub fn atoms(&self, scope: &Scope) -> Vec<Term> {
        let mut atoms = Vec::new();
        self.visit_atoms(Polarity::Positive, &mut |atom, _, _| atoms.extend(scope.alternatives(atom)));
        atoms
    }

    pub fn visit_atoms(&self, polarity: Polarity, visit: &mut impl FnMut(Term, Span, Polarity)) {
        match &self.shape {
            Shape::Atom(atom) => visit(*atom, self.span, polarity),
            Shape::Not(inner) => inner.visit_atoms(Polarity::Negative, visit),
            _ => {
                for part in self.parts() {
                    part.visit_atoms(polarity, visit);
                }
            }
        }
    }

    /// Whether it has an aggregate or a conditional literal.
    pub fn has_elements(&self) -> bool {
        matches!(self.shape, Shape::Aggregate(_) | Shape::Conditional(..)) || self.parts().any(Self::has_elements)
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

    pub fn parts(&self) -> impl Iterator<Item = &Formula> {
        self.literal.iter().chain([&self.condition])
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Formula> {
        self.literal.iter_mut().chain([&mut self.condition])
    }
}

impl Head {
    /// A choice without bounds or conditions.
    pub fn free_choice(atoms: impl IntoIterator<Item = Formula>, span: Span) -> Self {
        let element =
            |atom| Element { identity: Identity::Literal, literal: Some(atom), condition: Formula::truth(span) };
        let elements = atoms.into_iter().map(element).collect();
        Self::Choice(Aggregate { function: Function::Count, elements, guards: Vec::new(), span })
    }

    /// Each head literal, and the condition that it has if any.
    pub fn literals(&self) -> impl Iterator<Item = (&Formula, Option<&Formula>)> {
        let (disjuncts, elements): (&[Formula], &[Element]) = match self {
            Self::Disjunction(disjuncts) | Self::Costs(disjuncts) => (disjuncts, &[]),
            Self::Choice(choice) => (&[], &choice.elements),
        };
        let disjuncts = disjuncts.iter().map(|disjunct| match &disjunct.shape {
            Shape::Conditional(literal, condition) => (&**literal, Some(&**condition)),
            _ => (disjunct, None),
        });
        disjuncts
            .chain(elements.iter().filter_map(|element| Some((element.literal.as_ref()?, Some(&element.condition)))))
    }

    pub fn literals_mut(&mut self) -> Vec<(&mut Formula, Option<&mut Formula>)> {
        fn divided(disjunct: &mut Formula) -> (&mut Formula, Option<&mut Formula>) {
            match disjunct {
                Formula { shape: Shape::Conditional(literal, condition), .. } => (literal, Some(condition)),
                _ => (disjunct, None),
            }
        }
        match self {
            Self::Disjunction(disjuncts) | Self::Costs(disjuncts) => disjuncts.iter_mut().map(divided).collect(),
            Self::Choice(choice) => {
                let elements = choice.elements.iter_mut();
                elements.filter_map(|it| Some((it.literal.as_mut()?, Some(&mut it.condition)))).collect()
            }
        }
    }
}

impl WrittenRule {
    /// The predicates that it can derive, each once.
    pub fn heads(&self, terms: &Terms) -> Vec<Functor> {
        let mut heads = Vec::new();
        for (literal, _) in self.head.literals() {
            literal.visit_predicates(terms, &self.scope, &mut |predicate, _, polarity| {
                if polarity == Polarity::Positive {
                    heads.push(predicate);
                }
            });
        }
        heads.sort();
        heads.dedup();
        heads
    }

    /// The atom, where the rule says only that one ground atom holds.
    pub fn fact(&self, terms: &Terms) -> Option<Term> {
        let Head::Disjunction(heads) = &self.head else { return None };
        let [Formula { shape: Shape::Atom(atom), .. }] = heads[..] else { return None };
        let is_plain = terms.is_ground(atom) && terms.kind(terms.predicate(atom)) == Kind::Name;
        (is_plain && !self.scope.arithmetic && self.body.conjuncts().is_empty()).then_some(atom)
    }
}
