//! Whole rules: disjunctions, choices and their bounds.

use super::Lowering;
use crate::program::{Function, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element, Formula, Head, Shape};
use crate::term::{Comparison, Term};

impl Lowering<'_> {
    pub fn rule(&mut self, head: &Head, body: &Formula) -> Parsed<()> {
        let mut outer = Vec::new();
        body.outer_terms(true, &mut outer);
        match head {
            Head::Choice(choice) => outer.extend(choice.guards.iter().map(|guard| guard.1)),
            Head::Disjunction(literals) => literals.iter().for_each(|literal| literal.outer_terms(true, &mut outer)),
        }
        self.global = self.written(&outer).into_iter().collect();
        match head {
            Head::Choice(choice) => self.choice(choice, body),
            Head::Disjunction(literals) if literals.iter().any(Formula::has_elements) => {
                self.shifted(head, literals[0].span, body)
            }
            Head::Disjunction(literals) => {
                let (mut atoms, mut others) = (Vec::new(), Vec::new());
                for literal in literals {
                    match &literal.shape {
                        Shape::Atom(atom) => atoms.push(*atom),
                        Shape::Or(_) => {}
                        _ => others.push(literal.clone().negated()),
                    }
                }
                self.clause(&atoms, &[body].into_iter().chain(&others).collect::<Vec<_>>(), &[])
            }
        }
    }

    /// `{ a : c } :- body` is `a :- body, c, not not a`, and its bounds are denials.
    fn choice(&mut self, choice: &Aggregate, body: &Formula) -> Parsed<()> {
        self.choices(choice, &[body])?;
        for &(comparison, bound) in &choice.guards {
            let broken = match comparison {
                Comparison::Equal => vec![Comparison::Less, Comparison::Greater],
                _ => vec![comparison.negated()],
            };
            for comparison in broken {
                let broken = Aggregate { guards: vec![(comparison, bound)], ..choice.clone() };
                // A denial supports nothing, so nothing in it is recursive.
                let outer = std::mem::replace(&mut self.is_recursive, &|_| false);
                self.clause(&[], &[body, &Formula::new(Shape::Aggregate(broken), choice.span)], &[])?;
                self.is_recursive = outer;
            }
        }
        Ok(())
    }

    fn choices(&mut self, choice: &Aggregate, body: &[&Formula]) -> Parsed<()> {
        for element in &choice.elements {
            if let Some(literal @ Formula { shape: Shape::Atom(atom), .. }) = &element.literal {
                let chosen = literal.clone().negated().negated();
                self.clause(&[*atom], &[body, &[&element.condition, &chosen]].concat(), &[])?;
            }
        }
        Ok(())
    }

    /// A disjunction with conditions has no fixed width. Without a head cycle it says that some atom is true, and
    /// supports an atom that is the only true one.
    fn shifted(&mut self, head: &Head, span: Span, body: &Formula) -> Parsed<()> {
        let mut elements = Vec::new();
        for (literal, condition) in head.literals() {
            if self.depends_on_head(literal) || condition.is_some_and(|condition| self.depends_on_head(condition)) {
                let instead = "write the disjuncts out, or use a choice rule with bounds";
                return Err(Mistake::unsupported(literal.span, "a condition in a recursive disjunctive head", instead));
            }
            if self.has_alternatives(literal) {
                let (what, instead) =
                    ("a pool or an interval in a disjunctive head with conditions", "write a rule for each value");
                return Err(Mistake::unsupported(literal.span, what, instead));
            }
            let condition = condition.cloned().unwrap_or(Formula::all(Vec::new(), span));
            elements.push(Element { tuple: None, literal: Some(literal.clone()), condition });
        }
        let choice = Aggregate { function: Function::Count, elements, guards: Vec::new(), span };
        let [none, at_most_one] = [0, 1].map(|most| {
            let guards: Vec<(_, Term)> = vec![(Comparison::Greater, self.terms.integer(most))];
            Formula::new(Shape::Aggregate(Aggregate { guards, ..choice.clone() }), span).negated()
        });
        self.choices(&choice, &[body, &at_most_one])?;
        self.clause(&[], &[body, &none], &[])
    }
}
