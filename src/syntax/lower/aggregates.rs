//! The guards of an aggregate, as thresholds over the predicate of its elements.
//!
//! A lower bound is a threshold atom and an upper bound is a negated one. That is clingo's meaning wherever the
//! aggregate is convex or not recursive, and the rest is refused.

use super::drafts::Draft;
use super::lowering::{Lowering, Stretch, text};
use crate::program::{self, Function, Literal, Piece, Role, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element};
use crate::term::{Comparison, Term};

/// What a threshold says of its bound.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Reached,
    Passed,
}

impl Lowering<'_> {
    pub(super) fn guards(&mut self, aggregate: &Aggregate, set: program::Aggregate, draft: &mut Draft) -> Parsed<()> {
        self.note_values(aggregate);
        for &(comparison, bound) in &aggregate.guards {
            let bound = self.resolve(bound, draft);
            self.note_terms(&[bound]);
            let comparison = if set.function == Function::Min { comparison.flipped() } else { comparison };
            self.guard(set, comparison, bound, aggregate.span, &mut draft.body)?;
        }
        Ok(())
    }

    /// Adds to the universe what the aggregate can have as its value.
    fn note_values(&mut self, aggregate: &Aggregate) {
        if self.extends_universe {
            self.program.universe.add_all_integers();
        }
        let mut values = match aggregate.function {
            Function::Min => vec![self.terms.supremum()],
            Function::Max => vec![self.terms.infimum()],
            _ => Vec::new(),
        };
        for &term in aggregate.elements.iter().flat_map(Element::tuple) {
            values.extend(self.scope.alternatives(term));
        }
        self.note_terms(&values);
    }

    /// `comparison` is in the direction in which the aggregate grows.
    fn guard(
        &mut self,
        set: program::Aggregate,
        comparison: Comparison,
        bound: Term,
        span: Span,
        body: &mut Vec<Literal>,
    ) -> Parsed<()> {
        let mut threshold = |kind| self.threshold(set, bound, kind, span);
        match comparison {
            Comparison::AtLeast => body.push(Literal::Positive(threshold(Bound::Reached))),
            Comparison::Greater => body.push(Literal::Positive(threshold(Bound::Passed))),
            Comparison::Less => body.push(Literal::Negative(threshold(Bound::Reached))),
            Comparison::AtMost => body.push(Literal::Negative(threshold(Bound::Passed))),
            Comparison::Equal => {
                body.extend(self.exactly(set, bound, span));
                if self.terms.has_variable(bound) {
                    body.push(Literal::Value { aggregate: set, value: bound });
                }
            }
            Comparison::Unequal if set.recursive => {
                let instead = "write one rule with `<` and one with `>`, if that is what you mean";
                return Err(Mistake::unsupported(span, "`!=` on a recursive aggregate", instead));
            }
            Comparison::Unequal => {
                let exactly = self.exactly(set, bound, span);
                let arguments = [self.terms.arguments(set.key), &[bound]].concat();
                let last = Stretch::Piece(Piece::Argument(arguments.len() - 1));
                let equal = self.auxiliary(Role::Formula, vec![Stretch::Source(span), text(" = "), last], &arguments);
                self.add_rule(vec![equal], exactly.into());
                body.push(Literal::Negative(equal));
            }
        }
        Ok(())
    }

    fn exactly(&mut self, set: program::Aggregate, bound: Term, span: Span) -> [Literal; 2] {
        let reached = self.threshold(set, bound, Bound::Reached, span);
        let passed = self.threshold(set, bound, Bound::Passed, span);
        [Literal::Positive(reached), Literal::Negative(passed)]
    }

    /// The bound is an argument of the atom, so that one rule serves every value.
    fn threshold(&mut self, aggregate: program::Aggregate, bound: Term, kind: Bound, span: Span) -> Term {
        let symbol = match (aggregate.function, kind) {
            (Function::Min, Bound::Reached) => " <= ",
            (Function::Min, Bound::Passed) => " < ",
            (_, Bound::Reached) => " >= ",
            (_, Bound::Passed) => " > ",
        };
        let shared = self.terms.arguments(aggregate.key).to_vec();
        let any_bound = Term::variable(self.scope.variables.len() as u32);
        let reading = vec![Stretch::Source(span), text(symbol), Stretch::Piece(Piece::Argument(shared.len()))];
        let head = self.auxiliary(Role::Threshold, reading, &[&shared[..], &[any_bound]].concat());
        let strict = kind == Bound::Passed;
        self.add_rule(vec![head], vec![Literal::Threshold { aggregate, bound: any_bound, strict }]);
        self.terms.apply(self.terms.predicate(head), &[&shared[..], &[bound]].concat())
    }
}
