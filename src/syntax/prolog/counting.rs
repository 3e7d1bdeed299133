//! `aggregate_all/3` with `count`, `sum(E)`, `max(E)` or `min(E)`, as an aggregate over the solutions of its goal. The
//! last two fail where there is no solution.

use super::phrase::Node;
use super::translator::Translator;
use super::variables::Locality;
use crate::program::{Function, Literal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element, Formula, Identity, Shape};
use crate::term::{Comparison, Numbers, Sort, Term};

/// An `aggregate_all` whose goal is yet to be translated.
pub(super) struct Count {
    pub goal: Node,
    function: Function,
    weight: Term,
    /// The variables that only the function and the goal have.
    local: Vec<Term>,
    result: Term,
}

impl Translator<'_> {
    /// A mistake here is a reason to refuse the goal.
    pub(super) fn count(&mut self, template: Node, goal: Node, result: Node, span: Span) -> Parsed<Count> {
        let one = Node::leaf(self.terms.integer(1), span);
        let name = self.terms.shape(template.term).map(|(name, _)| name);
        let (function, weight) = match (name, &self.phrase.arguments(self.terms, template)[..]) {
            (Some("count"), []) => (Function::Count, one),
            (Some("sum"), &[weight]) => (Function::Sum, weight),
            (Some("max"), &[weight]) => (Function::Max, weight),
            (Some("min"), &[weight]) => (Function::Min, weight),
            _ => {
                let instead = "its functions are count, sum, max and min";
                return Err(Mistake::unsupported(span, "this form of aggregate_all/3", instead));
            }
        };
        let weight = self.number(weight)?;
        self.binders += 1;
        let both = self.terms.tuple(&[template.term, goal.term]);
        let both = Node::leaf(both, Span { end: goal.span.end, ..template.span });
        let local = self.local_variables(both, Locality::OtherScopes);
        Ok(Count { goal, function, weight, local, result: result.term })
    }

    /// The formula for the count, given that of its goal.
    pub(super) fn counted(&self, count: Count, goal: Formula, span: Span) -> Formula {
        let Count { function, weight, local, result, .. } = count;
        // As a conjunct, even a disjunction shares its variables with the weight.
        let condition = Formula::new(Shape::And(vec![goal]), span).exists(local);
        let is_extreme = matches!(function, Function::Max | Function::Min);
        let identity = if is_extreme { Identity::Tuple(vec![weight]) } else { Identity::Solution(weight) };
        let elements = vec![Element { identity, literal: None, condition }];
        let aggregate = Aggregate { function, elements, guards: vec![(Comparison::Equal, result)], span };
        let mut parts = vec![Formula::aggregate(aggregate, span)];
        if is_extreme {
            let sort = if self.terms.numbers == Numbers::Rationals { Sort::Number } else { Sort::Integer };
            parts.push(Formula::new(Shape::Test(Literal::OfSort(sort, result)), span));
        }
        self.with_anonymous(Formula::all(parts, span), result)
    }
}
