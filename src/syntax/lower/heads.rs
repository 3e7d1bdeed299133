//! Whole rules: disjunctions, choices and their bounds.

use super::lowering::Lowering;
use crate::program::{Edition, Function, Literal, Span};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Aggregate, Element, Formula, Head, Identity, Shape};
use crate::term::{Comparison, Sort};

impl Lowering<'_> {
    pub fn rule(&mut self, head: &Head, body: &Formula) -> Parsed<()> {
        let has_elements = match head {
            Head::Choice(_) => true,
            Head::Disjunction(literals) | Head::Costs(literals) => literals.iter().any(Formula::has_elements),
        };
        if has_elements || body.has_elements() {
            self.find_global_variables(head, body);
            self.note_surroundings(body);
        }
        match head {
            Head::Choice(choice) => self.choice(choice, body),
            Head::Costs(_) => self.costs(head, body),
            Head::Disjunction(literals) if has_elements => {
                let [first, last] = [0, literals.len() - 1].map(|place| literals[place].span);
                let unconditional: Vec<_> = literals.iter().flat_map(Formula::terms).collect();
                self.for_each_choice(&unconditional, &[], &mut |this| {
                    if this.can_shift(head) {
                        this.shifted(head, first, body)
                    } else {
                        this.saturated(head, Span { end: last.end, ..first }, body)
                    }
                })
            }
            Head::Disjunction(literals) => self.disjunction(literals, body),
        }
    }

    fn find_global_variables(&mut self, head: &Head, body: &Formula) {
        self.outer_terms = body.terms();
        match head {
            Head::Choice(choice) => self.outer_terms.extend(choice.guards.iter().map(|guard| guard.1)),
            Head::Disjunction(literals) | Head::Costs(literals) => {
                self.outer_terms.extend(literals.iter().flat_map(Formula::terms))
            }
        }
        self.global = self.varying(&self.outer_terms).into_iter().collect();
    }

    /// A literal of the head that is no atom moves to the body, negated.
    fn disjunction(&mut self, literals: &[Formula], body: &Formula) -> Parsed<()> {
        let mut atoms = Vec::new();
        let mut moved = Vec::new();
        for literal in literals {
            match &literal.shape {
                Shape::Atom(atom) => atoms.push(*atom),
                Shape::Or(_) => {}
                _ => moved.push(literal.clone().negated()),
            }
        }
        self.statement_clause(&atoms, &[body].into_iter().chain(&moved).collect::<Vec<_>>())
    }

    /// `{ a : c } :- body` is `a :- body, c, not not a`, and its bounds are denials.
    fn choice(&mut self, choice: &Aggregate, body: &Formula) -> Parsed<()> {
        let bounds: Vec<_> = choice.guards.iter().map(|guard| guard.1).collect();
        self.choices(choice, &[body], &self.defined(&bounds, choice.span))?;
        for (place, &(comparison, bound)) in choice.guards.iter().enumerate() {
            let mut other_bounds = bounds.clone();
            other_bounds.remove(place);
            let requirements = self.defined(&other_bounds, choice.span);
            let broken = match comparison {
                Comparison::Equal => vec![Comparison::Less, Comparison::Greater],
                _ => vec![comparison.negated()],
            };
            for comparison in broken {
                let broken = Aggregate { guards: vec![(comparison, bound)], ..choice.clone() };
                let broken = Formula::aggregate(broken, choice.span);
                self.outside_recursion(|this| this.denial(&[body, &broken], &requirements))?;
            }
        }
        Ok(())
    }

    /// The rules that let each atom of a head be chosen.
    fn choices(&mut self, choice: &Aggregate, body: &[&Formula], requirements: &[Formula]) -> Parsed<()> {
        for element in &choice.elements {
            let Some(literal @ Formula { shape: Shape::Atom(atom), .. }) = &element.literal else { continue };
            let is_chosen = literal.clone().negated().negated();
            let tuple_counts = self.tuple_requirements(choice.function, element, choice.span);
            let mut parts = body.to_vec();
            parts.push(&element.condition);
            // More choices only add stable models, so the first edition is sound without the requirements.
            if self.program.edition != Edition::First {
                parts.extend(requirements);
                parts.extend(&tuple_counts);
            }
            parts.push(&is_chosen);
            self.statement_clause(&[*atom], &parts)?;
        }
        Ok(())
    }

    /// An element is dropped whole if its tuple is undefined, or is none that the function can use.
    fn tuple_requirements(&self, function: Function, element: &Element, span: Span) -> Vec<Formula> {
        let Identity::Tuple(tuple) = &element.identity else { return Vec::new() };
        let mut requirements = self.defined(tuple, span);
        match (function, tuple.first()) {
            (Function::Count, _) => {}
            (_, None) => requirements.push(Formula::falsity(span)),
            (Function::Sum | Function::PositiveSum, Some(&weight)) if self.terms.as_integer(weight).is_none() => {
                requirements.push(Formula::new(Shape::Test(Literal::OfSort(Sort::Integer, weight)), span));
            }
            _ => {}
        }
        requirements
    }

    /// A disjunction with conditions has no fixed width. Without a head cycle it says that some literal is true, and
    /// supports an atom that is the only true one. The pools of its literals without conditions have been chosen from.
    fn shifted(&mut self, head: &Head, span: Span, body: &Formula) -> Parsed<()> {
        let mut body = vec![body.clone()];
        let mut elements = Vec::new();
        let mut requirements = Vec::new();
        for (literal, condition) in head.literals() {
            self.require_value(literal, condition, &mut body, &mut requirements);
            let condition = condition.cloned().unwrap_or(Formula::truth(span));
            elements.push(Element { identity: Identity::Literal, literal: Some(literal.clone()), condition });
        }
        let body = Formula::all(body, span);
        let choice = Aggregate { function: Function::Count, elements, guards: Vec::new(), span };
        let [none, at_most_one] = [0, 1].map(|most| {
            let guards = vec![(Comparison::Greater, self.terms.integer(most))];
            Formula::aggregate(Aggregate { guards, ..choice.clone() }, span).negated()
        });
        self.choices(&choice, &[&body, &at_most_one], &requirements)?;
        self.denial(&[&body, &none], &requirements)
    }

    /// Whether the head cannot have a head cycle. A pool or an interval before a condition can make one.
    fn can_shift(&self, head: &Head) -> bool {
        head.literals().all(|(literal, condition)| {
            let has_cycle_through = |condition| self.depends_on_head(condition) || self.has_alternatives(literal);
            !self.depends_on_head(literal) && !condition.is_some_and(has_cycle_through)
        })
    }
}
