//! One statement can become several rules. Where an undefined term or an empty interval drops an instance of the
//! statement, it must drop that instance of each of them, so each has the *requirements* of the others.

use super::lowering::Lowering;
use crate::program::Span;
use crate::syntax::tree::{Formula, Shape};
use crate::term::Term;

impl Lowering<'_> {
    /// That each of the terms has a value, leaving out those that plainly have one.
    pub(super) fn defined(&self, terms: &[Term], span: Span) -> Vec<Formula> {
        let all = terms.iter().map(|&term| Formula::new(Shape::Defined(term), span));
        all.filter(|formula| self.has_definitions(formula)).collect()
    }

    /// Adds that a disjunct has a value, to the conjuncts of the body or to the requirements.
    pub(super) fn require_value(
        &self,
        literal: &Formula,
        condition: Option<&Formula>,
        body: &mut Vec<Formula>,
        requirements: &mut Vec<Formula>,
    ) {
        let defined = self.defined(&literal.terms(), literal.span);
        match condition {
            // Each value of an interval makes a rule of its own.
            None if self.has_alternatives(literal) => body.extend(defined),
            None => requirements.extend(defined),
            // A disjunct without a value is an empty conjunction, so it is true wherever its condition is.
            Some(condition) => requirements.extend(defined.into_iter().map(|defined| {
                Formula::new(Shape::Conditional(defined.into(), condition.clone().into()), literal.span)
            })),
        }
    }
}
