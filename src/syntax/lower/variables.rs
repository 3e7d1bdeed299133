//! Which variables a formula has, as its pools are chosen just now.

use rustc_hash::FxHashSet;

use super::lowering::{Hoisting, Lowering};
use crate::syntax::scope::Definition;
use crate::syntax::tree::{Element, Formula, Shape};
use crate::term::Term;

impl Formula {
    /// The terms that belong to the rule whose body this is, rather than to an auxiliary rule.
    pub(super) fn outer_terms(&self, hoisting: Hoisting, found: &mut Vec<Term>) {
        match &self.shape {
            Shape::Atom(term) | Shape::Defined(term) => found.push(*term),
            Shape::Test(test) => found.extend(test.terms()),
            Shape::Aggregate(aggregate) => found.extend(aggregate.guards.iter().map(|guard| guard.1)),
            Shape::Not(_) if hoisting == Hoisting::Inside => {}
            Shape::Conditional(..) | Shape::Or(_) | Shape::If(..) => {}
            _ => {
                for part in self.parts() {
                    part.outer_terms(hoisting, found);
                }
            }
        }
    }

    /// The terms of a literal or of a conjunction of literals.
    pub(super) fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        self.outer_terms(Hoisting::Outside, &mut terms);
        terms
    }
}

/// All the terms of a formula, and the variables that its quantifiers bind.
#[derive(Default)]
pub(in crate::syntax) struct Contents {
    outside_elements: Vec<Term>,
    inside_elements: Vec<Term>,
    pub quantified: FxHashSet<Term>,
}

#[derive(Clone, Copy)]
enum Region {
    OutsideElements,
    InsideElements,
}

impl Contents {
    pub fn of(formula: &Formula) -> Self {
        let mut contents = Self::default();
        contents.add(formula, Region::OutsideElements);
        contents
    }

    fn add(&mut self, formula: &Formula, mut region: Region) {
        match &formula.shape {
            Shape::Atom(_) | Shape::Test(_) | Shape::Defined(_) => {
                let terms = match region {
                    Region::OutsideElements => &mut self.outside_elements,
                    Region::InsideElements => &mut self.inside_elements,
                };
                formula.outer_terms(Hoisting::Inside, terms);
            }
            Shape::Exists(variables, _) => self.quantified.extend(variables),
            Shape::Aggregate(aggregate) => {
                formula.outer_terms(Hoisting::Inside, &mut self.outside_elements);
                self.inside_elements.extend(aggregate.elements.iter().flat_map(Element::tuple));
                region = Region::InsideElements;
            }
            Shape::Conditional(..) => region = Region::InsideElements,
            _ => {}
        }
        for part in formula.parts() {
            self.add(part, region);
        }
    }
}

impl Lowering<'_> {
    /// The variables of the terms and of their definitions, in a fixed order. Those in `given` are not looked into.
    pub(super) fn reachable(&self, terms: &[Term], given: &[Term]) -> Vec<Term> {
        let mut found = self.terms.unknowns(terms);
        if !self.has_defined_variable {
            return found;
        }
        let mut seen: FxHashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&variable) = found.get(next) {
            next += 1;
            let parts = match (self.chosen.get(&variable), self.scope.definition(variable)) {
                (Some(&choice), _) => vec![choice],
                (_, None) => continue,
                _ if given.contains(&variable) => continue,
                (_, Some(Definition::Compute(_, left, right) | Definition::Range(left, right))) => vec![*left, *right],
                (_, Some(Definition::Pool(alternatives))) => alternatives.to_vec(),
            };
            found.extend(self.terms.unknowns(&parts).into_iter().filter(|&variable| seen.insert(variable)));
        }
        found
    }

    /// The variables that the user wrote in the terms.
    pub(super) fn written(&self, terms: &[Term]) -> Vec<Term> {
        let mut variables = self.reachable(terms, &[]);
        variables.retain(|&variable| self.scope.definition(variable).is_none());
        variables
    }

    /// The variables that an instance of the terms gives a value to: the written ones, and those of intervals.
    pub(super) fn varying(&self, terms: &[Term]) -> Vec<Term> {
        let mut variables = self.reachable(terms, &[]);
        variables.retain(|&variable| matches!(self.scope.definition(variable), None | Some(Definition::Range(..))));
        variables
    }

    /// Whether a literal has a pool or an interval.
    pub(super) fn has_alternatives(&self, literal: &Formula) -> bool {
        let variables = self.reachable(&literal.terms(), &[]);
        let mut definitions = variables.into_iter().filter_map(|variable| self.scope.definition(variable));
        definitions.any(|definition| !matches!(definition, Definition::Compute(..)))
    }

    pub(super) fn has_definitions(&self, formula: &Formula) -> bool {
        if !self.has_defined_variable {
            return false;
        }
        let contents = Contents::of(formula);
        let variables = self.terms.unknowns(&[contents.outside_elements, contents.inside_elements].concat());
        variables.into_iter().any(|variable| self.scope.definition(variable).is_some())
    }

    /// The variables that the formula shares with its surroundings, in the order of the statement.
    pub(super) fn free_variables(&mut self, formula: &Formula) -> Vec<Term> {
        self.arguments_for(formula, Hoisting::Inside)
    }

    /// The same, where an operation that is worked out outside the formula counts in place of its operands.
    pub(super) fn arguments_for(&mut self, formula: &Formula, hoisting: Hoisting) -> Vec<Term> {
        let contents = Contents::of(formula);
        let outer: Vec<_> = contents.outside_elements.into_iter().map(|term| self.choose(term)).collect();
        let mut free = match hoisting {
            Hoisting::Outside => self.terms.unknowns(&outer),
            Hoisting::Inside => self.written(&outer),
        };
        // Outside ASP's rules, a quantifier binds each variable that is local.
        let is_global = |variable: &Term| self.hoisting == Hoisting::Inside || self.global.contains(variable);
        free.extend(self.varying(&contents.inside_elements).into_iter().filter(is_global));
        free.retain(|variable| !contents.quantified.contains(variable));
        free.sort();
        free.dedup();
        free
    }

    /// The term with each pool that has been chosen from replaced by the choice.
    pub(super) fn choose(&mut self, mut term: Term) -> Term {
        while !self.chosen.is_empty() {
            let next =
                self.terms.map_unknowns(term, |variable| self.chosen.get(&variable).copied().unwrap_or(variable));
            if std::mem::replace(&mut term, next) == next {
                break;
            }
        }
        term
    }
}
