//! Disjunctive heads with conditions that can have a head cycle, in rules of fixed width and of linear size.
//!
//! As in clingo, an element `A : C` has one disjunct for each value of A's variables, and C is true for it if some
//! instance is. The disjunct is `not not C, (C -> A)`. Call it *true* if C and A are in the model. Where only one is true,
//! it is supported like a choice. Where several are, a subset of the model that keeps the body must keep the atom of one,
//! or lose its condition. These rules say that by saturation, with G the global variables and J a disjunct:
//!
//! ```text
//! on(G) :- Body, not not (several disjuncts have their condition), no literal that is not an atom is true.
//! open(G,J) :- on(G), C, not not A.
//! A | spare(G,J) :- open(G,J).
//! spare(G,J) :- full(G), open(G,J), A.
//! A :- full(G), open(G,J).
//! full(G) :- on(G), each true disjunct has its spare.
//! full(G) :- on(G), each true disjunct has open(G,J) and A.
//! ```
//!
//! A subset that keeps all the conditions and none of the atoms has all the spares, so `full`, and so the atoms after
//! all. The last rule puts `full` and the spares in the model, so that subsets can have them.

use super::lowering::{Lowering, Stretch, text};
use crate::program::{Aggregate, Function, Literal, Role, Span};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Head, Shape};
use crate::term::Term;

/// An element of the head, whose literal has one value at most.
struct Element {
    literal: Formula,
    condition: Formula,
}

/// The auxiliary atoms and the sets of disjuncts that all the elements of a head share.
struct Saturation {
    globals: Vec<Term>,
    on: Formula,
    full: Formula,
    /// A literal that is not an atom is true, with its condition.
    is_met_otherwise: Term,
    with_condition: Aggregate,
    true_ones: Aggregate,
    /// These two weigh each true disjunct -1, and +1 again for its spare, or for its atom.
    spared: Aggregate,
    derived: Aggregate,
}

impl Lowering<'_> {
    /// The pools of the literals without conditions have been chosen from.
    pub(super) fn saturated(&mut self, head: &Head, span: Span, body: &Formula) -> Parsed<()> {
        let mut parts = vec![body.clone()];
        let mut requirements = Vec::new();
        let mut elements = Vec::new();
        for (literal, condition) in head.literals() {
            let literal = match condition {
                Some(condition) if self.has_alternatives(literal) => self.conjunction(literal, condition, body)?,
                _ => {
                    self.require_value(literal, condition, &mut parts, &mut requirements);
                    literal.clone()
                }
            };
            elements.push(Element { literal, condition: condition.cloned().unwrap_or(Formula::truth(span)) });
        }
        let body = Formula::all(parts, span);
        let applies = Formula::all([std::slice::from_ref(&body), &requirements].concat(), span);
        let saturation = self.saturation(&elements, span);
        let is_one_at_most = self.at_least(2, saturation.true_ones, "several are true of ", span).negated();
        let mut numbers = 0..;
        for element in &elements {
            self.for_each_choice(&element.condition.terms(), &[], &mut |this| {
                let number = numbers.next().unwrap_or_default();
                this.disjunct(element, number, &saturation, [&applies, &is_one_at_most])
            })?;
        }
        let is_none = self.at_least(1, saturation.true_ones, "one is true of ", span).negated();
        self.denial(&[&body, &is_none], &requirements)?;
        self.saturate(&saturation, &applies, span)
    }

    fn saturation(&mut self, elements: &[Element], span: Span) -> Saturation {
        let conditional = |Element { literal, condition }: &Element| {
            Formula::new(Shape::Conditional(literal.clone().into(), condition.clone().into()), span)
        };
        let globals = self.free_variables(&Formula::all(elements.iter().map(conditional).collect(), span));
        let mut atom = |words| self.auxiliary(Role::Formula, vec![text(words), Stretch::Source(span)], &globals);
        Saturation {
            on: Formula::atom(atom("an atom must be chosen from "), span),
            full: Formula::atom(atom("the choice is settled in "), span),
            is_met_otherwise: atom("a test or a negation is true in "),
            with_condition: self.element_predicate(Function::Count, &globals),
            true_ones: self.element_predicate(Function::Count, &globals),
            spared: self.element_predicate(Function::Sum, &globals),
            derived: self.element_predicate(Function::Sum, &globals),
            globals,
        }
    }

    /// The rules for the disjuncts of one element, whose condition's pools have been chosen from. `is_alone` says that
    /// the statement applies and no other disjunct is true.
    fn disjunct(
        &mut self,
        Element { literal, condition }: &Element,
        number: i64,
        saturation: &Saturation,
        is_alone: [&Formula; 2],
    ) -> Parsed<()> {
        let mut locals = self.free_variables(literal);
        locals.retain(|variable| !saturation.globals.contains(variable));
        let number = self.terms.integer(number);
        let name = self.terms.tuple(&[&[number], &locals[..]].concat());
        self.add_element(saturation.true_ones, 1, name, &[condition, literal])?;
        let Shape::Atom(atom) = literal.shape else {
            return self.clause(&[saturation.is_met_otherwise], &[condition, literal], &[]);
        };
        let is_chosen = literal.clone().negated().negated();
        self.statement_clause(&[atom], &[is_alone[0], condition, is_alone[1], &is_chosen])?;
        self.add_element(saturation.with_condition, 1, name, &[condition])?;

        let arguments = [&saturation.globals[..], &locals].concat();
        let [open, spare] = [" is a true disjunct", " is a spare disjunct"]
            .map(|words| self.auxiliary(Role::Formula, vec![Stretch::Source(literal.span), text(words)], &arguments));
        let is_open = Formula::atom(open, literal.span);
        self.clause(&[open], &[&saturation.on, condition, &is_chosen], &[])?;
        self.clause(&[atom, spare], &[&is_open], &[])?;
        self.clause(&[spare], &[&saturation.full, &is_open, literal], &[])?;
        self.clause(&[atom], &[&saturation.full, &is_open], &[])?;
        self.add_element(saturation.spared, -1, name, &[&is_open])?;
        self.add_element(saturation.spared, 1, name, &[&Formula::atom(spare, literal.span)])?;
        self.add_element(saturation.derived, -1, name, &[&is_open])?;
        self.add_element(saturation.derived, 1, name, &[&is_open, literal])
    }

    /// The rules for `on` and `full`.
    fn saturate(&mut self, saturation: &Saturation, applies: &Formula, span: Span) -> Parsed<()> {
        let is_wide = self.at_least(2, saturation.with_condition, "several conditions hold in ", span);
        let is_met_otherwise = Formula::atom(saturation.is_met_otherwise, span);
        let body = [applies, &is_wide.negated().negated(), &is_met_otherwise.negated()];
        self.statement_clause(&saturation.on.terms(), &body)?;
        for (set, words) in [(saturation.spared, "all are spare in "), (saturation.derived, "all are derived in ")] {
            let has_all = self.at_least(0, set, words, span);
            self.clause(&saturation.full.terms(), &[&saturation.on, &has_all], &[])?;
        }
        Ok(())
    }

    /// A literal that is true where all the values of this one are. For an atom it also derives them.
    fn conjunction(&mut self, literal: &Formula, condition: &Formula, body: &Formula) -> Parsed<Formula> {
        let span = literal.span;
        let Shape::Atom(atom) = literal.shape else { return Ok(self.named(&literal.clone().negated())?.negated()) };
        let variables = self.free_variables(literal);
        let whole = self.auxiliary(Role::Formula, vec![Stretch::Source(span)], &variables);
        let values = self.element_predicate(Function::Sum, &variables);
        self.add_element(values, -1, atom, &[])?;
        self.add_element(values, 1, atom, &[literal])?;
        let has_all = self.at_least(0, values, "all of ", span);
        self.statement_clause(&[whole], &[body, condition, &has_all])?;
        let whole = Formula::atom(whole, span);
        self.clause(&[atom], &[&whole], &[])?;
        Ok(whole)
    }

    fn add_element(&mut self, set: Aggregate, weight: i64, name: Term, body: &[&Formula]) -> Parsed<()> {
        let weight = self.terms.integer(weight);
        let head = self.terms.apply(set.elements, &[set.key, weight, name]);
        self.clause(&[head], body, &[])
    }

    /// A threshold atom, which reads as the words and then the text of the span.
    fn at_least(&mut self, bound: i64, aggregate: Aggregate, words: &str, span: Span) -> Formula {
        let shared = self.terms.arguments(aggregate.key).to_vec();
        let head = self.auxiliary(Role::Threshold, vec![text(words), Stretch::Source(span)], &shared);
        let bound = self.terms.integer(bound);
        self.add_rule(vec![head], vec![Literal::Threshold { aggregate, bound, strict: false }]);
        Formula::atom(head, span)
    }
}
