//! Which variables a formula has, and the small rewritings of a body that depend on that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::program::{Literal, Piece, Span};
use crate::syntax::parser::Scope;
use crate::syntax::tree::{Definition, Formula, Shape};
use crate::term::{Comparison, Term};

impl Formula {
    /// The terms that belong to the rule whose body this is, rather than to an auxiliary rule.
    pub(in crate::syntax) fn outer_terms(&self, through_not: bool, found: &mut Vec<Term>) {
        match &self.shape {
            Shape::Atom(atom) => found.push(*atom),
            Shape::Compare(_, left, right) => found.extend([left, right]),
            Shape::Aggregate(aggregate) => found.extend(aggregate.guards.iter().map(|guard| guard.1)),
            Shape::Not(_) if !through_not => {}
            Shape::Conditional(..) | Shape::Or(_) | Shape::If(..) => {}
            _ => self.parts().into_iter().for_each(|part| part.outer_terms(through_not, found)),
        }
    }

    /// Collects the terms outside and inside elements, and the variables that quantifiers bind.
    pub(in crate::syntax) fn collect(&self, inside: bool, terms: &mut [Vec<Term>; 2], bound: &mut FxHashSet<Term>) {
        match &self.shape {
            Shape::Atom(_) | Shape::Compare(..) => self.outer_terms(false, &mut terms[usize::from(inside)]),
            Shape::Exists(variables, _) => bound.extend(variables),
            Shape::Aggregate(aggregate) => {
                self.outer_terms(false, &mut terms[0]);
                terms[1].extend(aggregate.elements.iter().flat_map(|element| element.tuple.iter().flatten()));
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

impl<'a> Lowering<'a> {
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

    /// The variables of the terms and of their definitions, in a fixed order. Those in `given` are not looked into.
    fn reachable(&self, terms: &[Term], given: &[Term]) -> Vec<Term> {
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

    /// An outermost pool in the terms that has not been chosen from.
    pub(super) fn open_pool(&self, terms: &[Term], given: &[Term]) -> Option<(Term, &'a [Term])> {
        self.reachable(terms, given).into_iter().find_map(|variable| match self.scope.definition(variable) {
            Some(Definition::Pool(alternatives)) if !self.chosen.contains_key(&variable) => {
                Some((variable, &alternatives[..]))
            }
            _ => None,
        })
    }

    /// Whether a literal has a pool or an interval.
    pub(super) fn has_alternatives(&self, literal: &Formula) -> bool {
        let mut terms = Vec::new();
        literal.outer_terms(true, &mut terms);
        let mut definitions =
            self.reachable(&terms, &[]).into_iter().filter_map(|variable| self.scope.definition(variable));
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
        free.extend(self.written(&inner).into_iter().filter(|variable| self.global.contains(variable)));
        free.retain(|variable| !bound.contains(variable));
        free.sort();
        free.dedup();
        free
    }

    /// Turns `V = Y + 1, X = V` into `X = Y + 1`, where V stands for the operation and occurs nowhere else.
    pub(super) fn merge_assignments(&self, heads: &[Term], body: &mut Vec<Literal>) {
        if !self.scope.arithmetic {
            return;
        }
        let mut uses = FxHashMap::<Term, usize>::default();
        for term in heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())) {
            self.terms.unknowns(&[term]).into_iter().for_each(|variable| *uses.entry(variable).or_default() += 1);
        }
        let mut definitions = FxHashMap::default();
        for literal in std::mem::take(body) {
            if let Literal::Compare(Comparison::Equal, left, right) = literal
                && let Some((own, other)) = [(right, left), (left, right)]
                    .into_iter()
                    .find(|(own, _)| definitions.contains_key(own) && uses[own] == 2)
            {
                let place: usize = definitions[&own];
                body[place] = body[place].map(|term| if term == own { other } else { term });
                continue;
            }
            if let Literal::Compute { result: own, .. } | Literal::Range { value: own, .. } = literal {
                definitions.insert(own, body.len());
            }
            body.push(literal);
        }
    }

    /// Adds `X = 0..9` for `X >= 0, X < 10` where no atom binds X. Only integers lie between integers, so this changes
    /// no meaning.
    pub(super) fn bound_integers(&mut self, body: &mut Vec<Literal>) {
        let mut bounds = std::collections::BTreeMap::<Term, [Option<i64>; 2]>::new();
        for literal in body.iter() {
            let Literal::Compare(comparison, left, right) = *literal else { continue };
            for (comparison, variable, bound) in [(comparison, left, right), (comparison.flipped(), right, left)] {
                let (Some(_), Some(bound)) = (variable.as_variable(), self.terms.as_integer(bound)) else { continue };
                let [low, high] = bounds.entry(variable).or_default();
                let at_most = |own: i64| Some(high.map_or(own, |high| high.min(own)));
                match comparison {
                    Comparison::AtLeast => *low = (*low).max(Some(bound)),
                    Comparison::Greater => *low = (*low).max(Some(bound.saturating_add(1))),
                    Comparison::AtMost => *high = at_most(bound),
                    Comparison::Less => *high = at_most(bound.saturating_sub(1)),
                    _ => {}
                }
            }
        }
        let atoms: Vec<_> =
            body.iter().filter(|l| matches!(l, Literal::Positive(_))).filter_map(|l| l.atom()).collect();
        for (value, bounds) in bounds {
            if let [Some(low), Some(high)] = bounds
                && !self.terms.unknowns(&atoms).contains(&value)
            {
                body.push(Literal::Range { value, low: self.terms.integer(low), high: self.terms.integer(high) });
            }
        }
    }
}
