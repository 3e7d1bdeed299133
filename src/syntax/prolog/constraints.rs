//! The constraints of s(CASP), CLP(Q) and CLP(FD). Each is a comparison of numbers, as `<` is.

use super::phrase::Node;
use super::translator::Translator;
use crate::program::{Literal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::scope::Definition;
use crate::syntax::tree::{Formula, Shape};
use crate::term::{Comparison, Numbers, Operator, Sort, Term};

/// The closure by which `ins` goes through a list. Its arguments are the domain and an item.
pub(super) const IN_DOMAIN: &str = "$in";

/// For a constraint in any spelling, or a comparison in braces.
fn relation(name: &str) -> Option<Comparison> {
    Some(match name.trim_matches(['#', '.']) {
        "=" | "=:=" => Comparison::Equal,
        "\\=" | "<>" | "=\\=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "=<" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

impl Translator<'_> {
    /// A goal such as `X #< Y` or `{ X < Y, Y < 3 }`. A mistake here is a reason to refuse it.
    pub(super) fn constraint(&mut self, goal: Node) -> Parsed<Formula> {
        let name = self.terms.shape(goal.term).map_or("", |(name, _)| name);
        let is_over_integers = self.meanings.has_finite_domains && name.starts_with('#');
        let mut rest = vec![if name == "{}" { self.phrase.arguments(self.terms, goal)[0] } else { goal }];
        self.scope.needs_rationals |= !is_over_integers;
        self.binders += 1;
        let mut parts = Vec::new();
        while let Some(node) = rest.pop() {
            match self.operands(node, &[","]) {
                Some((first, others)) => rest.extend([others, first]),
                None => parts.push(self.comparison(node)?),
            }
        }
        if is_over_integers && self.terms.numbers == Numbers::Rationals {
            for variable in self.terms.unknowns(&[goal.term]) {
                let value = self.scope.define(Definition::Compute(Operator::Identity, variable, variable));
                parts.push(integer(value, goal.span));
            }
        }
        Ok(Formula::all(parts, goal.span))
    }

    fn comparison(&mut self, node: Node) -> Parsed<Formula> {
        let comparison = self.terms.shape(node.term).and_then(|(name, _)| relation(name));
        let (Some(comparison), &[left, right]) = (comparison, &self.phrase.arguments(self.terms, node)[..]) else {
            let instead = "write comparisons of numbers, with commas between them";
            return Err(Mistake::unsupported(node.span, "this constraint", instead));
        };
        Ok(Formula::comparison(comparison, self.number(left)?, self.number(right)?, node.span))
    }

    /// `value in Domain`, where the domain is an integer, `Low..High` or a union of those.
    pub(super) fn in_domain(&mut self, value: Term, domain: Node) -> Parsed<Formula> {
        self.scope.arithmetic = true;
        self.binders += 1;
        let mut rest = vec![domain];
        let mut intervals = Vec::new();
        while let Some(node) = rest.pop() {
            if let Some((first, second)) = self.operands(node, &["\\/"]) {
                rest.extend([second, first]);
            } else if node.term.is_unknown() {
                return Err(Mistake::unsupported(node.span, "a variable as a domain", "write `Low..High`"));
            } else {
                let (low, high) = self.operands(node, &[".."]).unwrap_or((node, node));
                intervals.push(self.interval(value, low, high, node.span)?);
            }
        }
        Ok(Formula::any(intervals, domain.span))
    }

    fn interval(&mut self, value: Term, low: Node, high: Node, span: Span) -> Parsed<Formula> {
        let low = self.end_of_interval(low, "inf")?;
        let high = self.end_of_interval(high, "sup")?;
        let mut parts = vec![integer(value, span)];
        parts.extend(low.map(|low| Formula::comparison(Comparison::AtLeast, value, low, span)));
        parts.extend(high.map(|high| Formula::comparison(Comparison::AtMost, value, high, span)));
        if let (Some(low), Some(high)) = (low, high) {
            let each = self.scope.define(Definition::Range(low, high));
            parts.push(Formula::comparison(Comparison::Equal, value, each, span));
        }
        Ok(Formula::all(parts, span))
    }

    /// `None` for the name that stands for no end.
    fn end_of_interval(&mut self, end: Node, unbounded: &str) -> Parsed<Option<Term>> {
        if self.terms.shape(end.term) == Some((unbounded, &[])) { Ok(None) } else { self.number(end).map(Some) }
    }
}

fn integer(term: Term, span: Span) -> Formula {
    Formula::new(Shape::Test(Literal::OfSort(Sort::Integer, term)), span)
}
