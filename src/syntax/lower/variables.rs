//! Which variables a formula has, as its pools are chosen just now.

use rustc_hash::FxHashSet;

use super::Lowering;
use crate::program::{Piece, Span};
use crate::syntax::parser::Scope;
use crate::syntax::tree::{Definition, Element, Formula, Shape};
use crate::term::Term;

impl Formula {
    /// The terms that belong to the rule whose body this is, rather than to an auxiliary rule.
    pub(in crate::syntax) fn outer_terms(&self, through_not: bool, found: &mut Vec<Term>) {
        match &self.shape {
            Shape::Atom(term) | Shape::Defined(term) => found.push(*term),
            Shape::Test(test) => found.extend(test.terms()),
            Shape::Aggregate(aggregate) => found.extend(aggregate.guards.iter().map(|guard| guard.1)),
            Shape::Not(_) if !through_not => {}
            Shape::Conditional(..) | Shape::Or(_) | Shape::If(..) => {}
            _ => self.parts().into_iter().for_each(|part| part.outer_terms(through_not, found)),
        }
    }

    /// The terms of a literal or of a conjunction of literals.
    pub(in crate::syntax) fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        self.outer_terms(true, &mut terms);
        terms
    }

    /// Collects the terms outside and inside elements, and the variables that quantifiers bind.
    pub(in crate::syntax) fn collect(&self, inside: bool, terms: &mut [Vec<Term>; 2], bound: &mut FxHashSet<Term>) {
        match &self.shape {
            Shape::Atom(_) | Shape::Test(_) | Shape::Defined(_) => {
                self.outer_terms(false, &mut terms[usize::from(inside)])
            }
            Shape::Exists(variables, _) => bound.extend(variables),
            Shape::Aggregate(aggregate) => {
                self.outer_terms(false, &mut terms[0]);
                terms[1].extend(aggregate.elements.iter().flat_map(Element::tuple));
            }
            _ => {}
        }
        let inside = inside || matches!(self.shape, Shape::Aggregate(_) | Shape::Conditional(..));
        self.parts().into_iter().for_each(|part| part.collect(inside, terms, bound));
    }
}

impl Scope {
    /// The text of the span, cut at the occurrences of the arguments.
    pub(super) fn reading(&self, text: &str, span: Span, arguments: &[Term]) -> Vec<Piece> {
        let occurrences = |(place, &argument)| {
            self.variable(argument)
                .into_iter()
                .flat_map(move |variable| variable.occurrences.iter().map(move |&at| (at, place)))
        };
        let mut slots: Vec<(Span, usize)> = arguments.iter().enumerate().flat_map(occurrences).collect();
        slots.sort_by_key(|slot| (slot.0.start, std::cmp::Reverse(slot.0.end)));
        let literal = |from: u32, to: u32| Piece::Text(text[from as usize..to as usize].replace('\n', " "));
        let (mut pieces, mut at) = (Vec::new(), span.start);
        for (slot, place) in slots {
            if slot.start >= at && slot.end <= span.end {
                pieces.extend([literal(at, slot.start), Piece::Argument(place)]);
                at = slot.end;
            }
        }
        pieces.push(literal(at, span.end));
        pieces
    }
}

impl Lowering<'_> {
    /// The variables of the terms and of their definitions, in a fixed order. Those in `given` are not looked into.
    pub(super) fn reachable(&self, terms: &[Term], given: &[Term]) -> Vec<Term> {
        let mut found = self.terms.unknowns(terms);
        let mut seen: FxHashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&variable) = found.get(next) {
            next += 1;
            let parts = match (self.chosen.get(&variable), self.scope.definition(variable)) {
                (Some(&choice), _) => vec![choice],
                (_, None) => continue,
                _ if given.contains(&variable) => continue,
                (_, Some(Definition::Compute(_, left, right) | Definition::Range(left, right))) => vec![*left, *right],
                (_, Some(Definition::Pool(alternatives))) => alternatives.clone(),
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
        let mut terms = Default::default();
        formula.collect(false, &mut terms, &mut FxHashSet::default());
        self.terms.unknowns(&terms.concat()).into_iter().any(|variable| self.scope.definition(variable).is_some())
    }

    /// The variables that the formula shares with its surroundings, in the order of the statement. With `hoisted`,
    /// an operation outside elements counts as a variable in place of its operands.
    pub(super) fn free_variables(&mut self, formula: &Formula, hoisted: bool) -> Vec<Term> {
        let (mut terms, mut bound) = (Default::default(), FxHashSet::default());
        formula.collect(false, &mut terms, &mut bound);
        let [outer, inner] = terms;
        let outer: Vec<_> = outer.into_iter().map(|term| self.choose(term)).collect();
        let mut free = if hoisted { self.terms.unknowns(&outer) } else { self.written(&outer) };
        // Outside ASP's rules, a quantifier binds each variable that is local.
        let is_global = |variable: &Term| !self.hoists || self.global.contains(variable);
        free.extend(self.varying(&inner).into_iter().filter(is_global));
        free.retain(|variable| !bound.contains(variable));
        free.sort();
        free.dedup();
        free
    }
}
