//! What a rule's body shows about its integers: that one has a floor, or lies a fixed distance from another.
//!
//! A term has a floor if it has a least integer value over the instances whose bodies can hold.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Rule};
use crate::term::{Comparison, Functor, Operator, Term, Terms};

/// How many built-ins are followed from an argument of a head, and from one of a call.
const HEAD_DEPTH: u32 = 8;
const CALL_DEPTH: u32 = 4;
/// How many terms are looked at in finding the distance between two.
const NEIGHBOURS: usize = 8;

/// A term's value is `base + amount`.
#[derive(Clone, Copy)]
struct Offset {
    base: Term,
    amount: i128,
}

/// Over which instances a floor must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Span {
    OneStep,
    /// It must survive recursion, so it may not subtract from what an atom gives.
    Recursion,
}

pub(super) struct Integers<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    /// The arguments in which true atoms could have ever lower integers.
    unbounded: FxHashSet<(Functor, usize)>,
}

impl<'a> Integers<'a> {
    pub fn new(terms: &'a Terms, program: &Program, budget: &'a Budget) -> Result<Self, Limit> {
        let mut integers = Self { terms, budget, unbounded: FxHashSet::default() };
        loop {
            let before = integers.unbounded.len();
            for (_, rule) in program.own_rules().filter(|(_, rule)| !rule.variables.is_empty()) {
                budget.spend(rule.body.len())?;
                integers.note_unbounded(rule);
            }
            if integers.unbounded.len() == before {
                return Ok(integers);
            }
        }
    }

    fn note_unbounded(&mut self, rule: &Rule) {
        for &head in &rule.heads {
            for (place, &argument) in self.terms.arguments(head).iter().enumerate() {
                if !self.has_floor_over(Span::Recursion, rule, argument, HEAD_DEPTH) {
                    self.unbounded.insert((self.terms.predicate(head), place));
                }
            }
        }
    }

    pub fn has_floor(&self, rule: &Rule, term: Term) -> bool {
        self.has_floor_over(Span::OneStep, rule, term, CALL_DEPTH)
    }

    fn has_floor_over(&self, span: Span, rule: &Rule, term: Term, depth: u32) -> bool {
        if self.budget.tick().is_err() {
            return false;
        }
        let has_floor = |other| depth > 0 && self.has_floor_over(span, rule, other, depth - 1);
        let gives_floor = |&literal: &Literal| match literal {
            Literal::Positive(atom) => self.is_bounded_argument(atom, term),
            Literal::Compare(comparison, left, right) => {
                left == term && self.is_lower_bound(comparison, right)
                    || right == term && self.is_lower_bound(comparison.flipped(), left)
            }
            Literal::Range { value, low, .. } => value == term && has_floor(low),
            Literal::Compute { operator: Operator::Identity | Operator::Evaluate, result, left, .. }
                if left == term =>
            {
                has_floor(result)
            }
            _ => self
                .offset(literal, term)
                .is_some_and(|offset| (offset.amount >= 0 || span == Span::OneStep) && has_floor(offset.base)),
        };
        term.as_variable().is_none() || rule.body.iter().any(gives_floor)
    }

    fn is_bounded_argument(&self, atom: Term, term: Term) -> bool {
        let mut arguments = self.terms.arguments(atom).iter().enumerate();
        arguments.any(|(place, &argument)| {
            argument == term && !self.unbounded.contains(&(self.terms.predicate(atom), place))
        })
    }

    /// Whether `X comparison other` keeps X at or above an integer.
    fn is_lower_bound(&self, comparison: Comparison, other: Term) -> bool {
        matches!(comparison, Comparison::Equal | Comparison::Greater | Comparison::AtLeast)
            && self.value(other).is_some()
    }

    fn value(&self, term: Term) -> Option<i128> {
        self.terms.as_integer(term).map(i128::from)
    }

    /// What the literal says of the term, if it adds a constant to it or to get it.
    fn offset(&self, literal: Literal, term: Term) -> Option<Offset> {
        let Literal::Compute { operator, result, left, right } = literal else { return None };
        let of_result = match operator {
            Operator::Identity => Offset { base: left, amount: 0 },
            Operator::Add if let Some(amount) = self.value(right) => Offset { base: left, amount },
            Operator::Add => Offset { base: right, amount: self.value(left)? },
            Operator::Subtract => Offset { base: left, amount: -self.value(right)? },
            _ => return None,
        };
        if term == result {
            Some(of_result)
        } else if term == of_result.base {
            Some(Offset { base: result, amount: -of_result.amount })
        } else {
            None
        }
    }

    /// `high - low`, where that is the same in every instance of the rule.
    pub fn difference(&self, rule: &Rule, high: Term, low: Term) -> Option<i128> {
        let mut offsets = vec![Offset { base: high, amount: 0 }];
        for next in 0..NEIGHBOURS {
            let Some(&reached) = offsets.get(next) else { break };
            for further in rule.body.iter().filter_map(|&literal| self.offset(literal, reached.base)) {
                if !offsets.iter().any(|known| known.base == further.base) {
                    offsets.push(Offset { base: further.base, amount: reached.amount + further.amount });
                }
            }
        }
        match offsets.iter().find(|offset| offset.base == low) {
            Some(offset) => Some(offset.amount),
            None => Some(self.value(high)? - self.value(low)?),
        }
    }
}
