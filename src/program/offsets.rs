//! Which variables of a body differ by a constant, as T and `T+1` do.

use rustc_hash::FxHashMap;

use super::rule::Literal;
use crate::term::{Comparison, Operator, Term, Terms};

/// For each variable that is not the first of its group: an earlier one, and how much greater it is than that.
#[derive(Default)]
pub(crate) struct Offsets(FxHashMap<Term, (Term, i128)>);

impl Offsets {
    pub fn new(terms: &Terms, body: impl IntoIterator<Item = Literal>) -> Self {
        let mut offsets = Self::default();
        for literal in body {
            let constant = |term| terms.as_integer(term).map(i128::from);
            match literal {
                Literal::Compare(Comparison::Equal, result, left)
                | Literal::Compute { operator: Operator::Identity | Operator::Evaluate, result, left, .. } => {
                    offsets.link(result, left, 0);
                }
                Literal::Compute { operator, result, left, right } => match (operator, constant(left), constant(right))
                {
                    (Operator::Add, _, Some(amount)) => offsets.link(result, left, amount),
                    (Operator::Add, Some(amount), _) => offsets.link(result, right, amount),
                    (Operator::Subtract, _, Some(amount)) => offsets.link(result, left, -amount),
                    _ => {}
                },
                _ => {}
            }
        }
        offsets
    }

    /// Notes that `later = earlier + amount`, if both are variables.
    pub fn link(&mut self, later: Term, earlier: Term, amount: i128) {
        let (later, above) = self.position(later);
        let (earlier, below) = self.position(earlier);
        if later != earlier && later.is_unknown() && earlier.is_unknown() {
            self.0.insert(later, (earlier, amount + below - above));
        }
    }

    /// The variable that stands for the term's group, and how much greater the term is.
    pub fn position(&self, mut term: Term) -> (Term, i128) {
        let mut offset = 0;
        while let Some(&(next, amount)) = self.0.get(&term) {
            (term, offset) = (next, offset + amount);
        }
        (term, offset)
    }

    pub fn group(&self, term: Term) -> Term {
        self.position(term).0
    }

    /// The first less the second, if they are in one group.
    pub fn distance(&self, first: Term, second: Term) -> Option<i128> {
        let (first, second) = (self.position(first), self.position(second));
        (first.0 == second.0).then_some(first.1 - second.1)
    }
}
