//! Which variables of a rule its built-ins give values to.

use rustc_hash::FxHashSet;

use super::{Literal, Rule};
use crate::term::{Comparison, Term, Terms};

impl Rule {
    /// Adds the variables that the built-ins give finitely many values, once those in `bound` have one.
    pub fn bind_by_builtins(&self, terms: &Terms, bound: &mut FxHashSet<Term>) {
        loop {
            let before = bound.len();
            for &literal in &self.body {
                let outputs =
                    literal.outputs(|term| terms.unknowns(&[term]).iter().all(|variable| bound.contains(variable)));
                bound.extend(terms.unknowns(outputs.as_slice()));
            }
            if bound.len() == before {
                return;
            }
        }
    }
}

impl Literal {
    /// The term to which a built-in gives finitely many values, if the terms that `is_bound` accepts have one.
    pub fn outputs(self, is_bound: impl Fn(Term) -> bool) -> Option<Term> {
        use crate::term::Operator::*;
        match self {
            Self::Compare(Comparison::Equal, left, right) if is_bound(left) => Some(right),
            Self::Compare(Comparison::Equal, left, right) if is_bound(right) => Some(left),
            Self::Compute { result, left, right, .. } if is_bound(left) && is_bound(right) => Some(result),
            Self::Compute { operator: Identity | Negate | Complement, result, left, .. } if is_bound(result) => {
                Some(left)
            }
            Self::Compute { operator: Add | Subtract | Multiply, result, left, right } if is_bound(result) => {
                if is_bound(left) {
                    Some(right)
                } else {
                    is_bound(right).then_some(left)
                }
            }
            Self::Range { value, low, high } if is_bound(low) && is_bound(high) => Some(value),
            Self::Value { aggregate, value } if is_bound(aggregate.key) => Some(value),
            _ => None,
        }
    }
}
