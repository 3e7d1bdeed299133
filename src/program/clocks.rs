//! Clocks: the arguments of predicates that are moments in every true atom.
//!
//! That holds by minimality if each fact has a moment there, and each rule has one in its head wherever the positive
//! atoms of its body do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::partial::Partial;
use super::rule::Literal;
use super::universe::Universe;
use crate::term::{Comparison, Functor, Lineage, Numbers, Operator, Range, Term, Terms};

#[derive(Clone, Debug)]
pub(crate) struct Clocks {
    /// All the integers from one on, or a lineage.
    pub moments: Range,
    /// The place of each predicate's clock among its arguments.
    pub places: FxHashMap<Functor, usize>,
}

/// Terms that are integers, each with a lower bound if it is known to have one.
type Floors = FxHashMap<Term, Option<i128>>;

impl Clocks {
    pub fn clock_of(&self, terms: &Terms, atom: Term) -> Option<Term> {
        terms.arguments(atom).get(*self.places.get(&terms.predicate(atom))?).copied()
    }

    /// The atom of a clocked predicate, with another term as its clock.
    pub fn at(&self, terms: &mut Terms, atom: Term, moment: Term) -> Term {
        let predicate = terms.predicate(atom);
        let mut arguments = smallvec::SmallVec::<[Term; 8]>::from_slice(terms.arguments(atom));
        arguments[self.places[&predicate]] = moment;
        terms.apply(predicate, &arguments)
    }

    /// Whether the atom's clock is no moment, so that it is false.
    pub fn rules_out(&self, terms: &Terms, atom: Term) -> bool {
        self.clock_of(terms, atom).is_some_and(|clock| terms.lies_in(clock, &self.moments) == Some(false))
    }

    /// Whether the term is a moment wherever the body holds.
    pub fn is_moment(&self, terms: &Terms, universe: &Universe, body: &[Literal], term: Term) -> bool {
        match &self.moments {
            Range::Integers(moments) => self.floor(terms, universe, body, term).is_some_and(|it| it >= moments.first),
            Range::Lineage(lineage) => {
                let of_body = self.of_body(terms, body).flat_map(|clock| known_ancestry(terms, lineage, clock));
                let known: FxHashSet<_> = of_body.chain(lineage.roots.iter().copied()).collect();
                has_every_term(terms, lineage, universe) && term.as_variable().is_some()
                    || lineage.ancestry(terms, term).any(|ancestor| known.contains(&ancestor))
            }
            Range::NonNumbers => false,
        }
    }

    /// The same for a term of a rule, in an instance that may still have variables.
    pub fn is_moment_at(&self, cx: &mut Context, instance: &Partial, term: Term) -> bool {
        let body = &cx.program.rule(instance.rule).body;
        let body: Vec<_> = body.iter().map(|literal| literal.map(|term| instance.instance(cx.terms, term))).collect();
        let term = instance.instance(cx.terms, term);
        self.is_moment(cx.terms, &cx.program.universe, &body, term)
    }

    /// The clocks of the body's positive atoms.
    pub fn of_body<'a>(&'a self, terms: &'a Terms, body: &'a [Literal]) -> impl Iterator<Item = Term> + 'a {
        body.iter().filter_map(|literal| match *literal {
            Literal::Positive(atom) => self.clock_of(terms, atom),
            _ => None,
        })
    }

    /// Where moments are integers: `Some` if the term is an integer wherever the body holds, with a lower bound.
    pub fn floor(&self, terms: &Terms, universe: &Universe, body: &[Literal], term: Term) -> Option<Option<i128>> {
        let Range::Integers(moments) = self.moments else { return None };
        let mut floors: Floors = self.of_body(terms, body).map(|clock| (clock, moments.first)).collect();
        if universe.has_only_numbers() && terms.numbers == Numbers::Integers {
            let written: Vec<_> = body.iter().flat_map(|literal| literal.terms()).collect();
            for variable in terms.unknowns(&written) {
                floors.entry(variable).or_default();
            }
        }
        // A bound is sound after any number of rounds. A body that never holds could raise one for ever.
        for _ in 0..ROUNDS {
            let before = floors.clone();
            for &literal in body {
                raise_floors(terms, literal, &mut floors);
            }
            if floors == before {
                break;
            }
        }
        floor_in(terms, &floors, term)
    }
}

const ROUNDS: usize = 8;

/// A moment, and those of its ancestors that must be moments too, since it is no root.
fn known_ancestry<'a>(terms: &'a Terms, lineage: &'a Lineage, moment: Term) -> impl Iterator<Item = Term> + 'a {
    let is_like_root = |term| lineage.roots.iter().any(|&root| terms.functor_of(root) == terms.functor_of(term));
    let parent = move |&term: &Term| Some(lineage.parent(terms, term).filter(|_| !is_like_root(term))?.0);
    std::iter::successors(Some(moment), parent)
}

fn has_every_term(terms: &Terms, lineage: &Lineage, universe: &Universe) -> bool {
    let is_successor =
        |&function| terms.arity(function) == 1 && lineage.successors.iter().any(|&it| terms.predicate(it) == function);
    !universe.has_all_integers()
        && universe.constants().iter().all(|constant| lineage.roots.contains(constant))
        && universe.functions().iter().all(is_successor)
}

fn floor_in(terms: &Terms, floors: &Floors, term: Term) -> Option<Option<i128>> {
    match terms.as_integer(term) {
        Some(value) => Some(Some(value.into())),
        None => floors.get(&term).copied(),
    }
}

/// Adds what one literal says, given the floors so far.
fn raise_floors(terms: &Terms, literal: Literal, floors: &mut Floors) {
    let of = |term| floor_in(terms, floors, term);
    let constant = |term| terms.as_integer(term).map(i128::from);
    let plus = |term, amount: Option<i128>| Some(of(term)?.zip(amount).and_then(|(a, b)| a.checked_add(b)));
    let found = match literal {
        Literal::Compare(Comparison::Equal, left, right)
        | Literal::Compute { operator: Operator::Identity, result: left, left: right, .. } => {
            vec![(left, of(right)), (right, of(left))]
        }
        Literal::Compute { operator: Operator::Evaluate, result, left, .. } => vec![(result, of(left))],
        Literal::Compute { operator: Operator::Add, result, left, right } => vec![
            (result, of(right).and_then(|amount| plus(left, amount))),
            (left, constant(right).and_then(|amount| plus(result, Some(-amount)))),
            (right, constant(left).and_then(|amount| plus(result, Some(-amount)))),
        ],
        Literal::Compute { operator: Operator::Subtract, result, left, right } => vec![
            (result, constant(right).and_then(|amount| plus(left, Some(-amount)))),
            (left, of(right).and_then(|amount| plus(result, amount))),
        ],
        Literal::Range { value, low, .. } => vec![(value, Some(of(low).flatten()))],
        Literal::Compare(comparison, left, right) | Literal::Precede(comparison, left, right) => {
            let (later, earlier, gap) = match comparison {
                Comparison::Greater => (left, right, 1),
                Comparison::AtLeast => (left, right, 0),
                Comparison::Less => (right, left, 1),
                Comparison::AtMost => (right, left, 0),
                _ => return,
            };
            vec![(later, of(later).and(plus(earlier, Some(gap))))]
        }
        _ => return,
    };
    for (term, floor) in found {
        if let Some(floor) = floor {
            let known = floors.entry(term).or_default();
            *known = floor.max(*known);
        }
    }
}
