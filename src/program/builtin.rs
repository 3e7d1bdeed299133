//! Comparisons, arithmetic and intervals, once enough of their variables are bound.

use super::solution::Solution;
use super::{Context, Dialect, Edition, Literal, RuleId, Stop};
use crate::term::{Comparison, Operator, Term, TermOrder, Undefined};

pub(crate) const PROLOG_INFINITIES: [&str; 2] = ["inf", "infinite"];

impl Context<'_> {
    /// Solves a built-in literal of `rule`. Any other literal waits.
    pub fn solve(&mut self, literal: Literal, rule: RuleId) -> Result<Solution, Stop> {
        if let Some(solution) = super::ranged::solve_ranged(self.terms, literal) {
            return Ok(solution);
        }
        let ground = |term| self.terms.is_ground(term);
        let solved = match literal {
            Literal::Compare(Comparison::Equal, left, right) => Ok(Solution::Equal(left, right)),
            Literal::Compare(Comparison::Unequal, left, right) => Ok(self.differ(left, right)),
            Literal::Compare(comparison, left, right) if ground(left) && ground(right) || left == right => {
                Ok(Solution::Holds(comparison.accepts(self.terms.compare(left, right))))
            }
            Literal::Precede(comparison, left, right) if ground(left) && ground(right) || left == right => {
                Ok(Solution::Holds(comparison.accepts(self.terms.compare_in(TermOrder::Standard, left, right))))
            }
            Literal::OfSort(sort, term) | Literal::NotOfSort(sort, term) => match self.terms.has_sort(term, sort) {
                Some(has_sort) => Ok(Solution::Holds(has_sort == matches!(literal, Literal::OfSort(..)))),
                None => Ok(Solution::Waiting),
            },
            Literal::Compute { operator, result, left, right } if ground(left) && ground(right) => {
                self.compute(operator, result, left, right)
            }
            Literal::Compute { operator, result, left, right } if ground(result) => {
                self.invert(operator, result, left, right)
            }
            Literal::Range { value, low, high } if ground(low) && ground(high) => {
                match [low, high, value].map(|term| self.terms.as_integer(term)) {
                    [Some(low), Some(high), _] if value.is_unknown() => Ok(Solution::Between(value, low, high)),
                    [Some(low), Some(high), value] => Ok(Solution::Holds(value.is_some_and(|n| low <= n && n <= high))),
                    _ if self.is_prolog_infinity(high) => Err(Undefined::Unbounded),
                    _ => Err(Undefined::Operand),
                }
            }
            _ => Ok(Solution::Waiting),
        };
        solved.or_else(|undefined| {
            if undefined != Undefined::Operand {
                return Err(Stop::Fault(rule, undefined.to_string()));
            }
            self.undefined.insert(rule);
            Ok(Solution::Holds(false))
        })
    }

    /// Whether the bound is one that Prolog's `between/3` takes as no bound. In ASP it is just a name.
    pub fn is_prolog_infinity(&self, bound: Term) -> bool {
        let is_infinity = |name| self.terms.arity(name) == 0 && PROLOG_INFINITIES.contains(&self.terms.name(name));
        let has_prolog = || self.program.sources.iter().any(|source| source.dialect == Dialect::Prolog);
        self.terms.functor_of(bound).is_some_and(is_infinity) && has_prolog()
    }

    fn compute(&mut self, operator: Operator, result: Term, left: Term, right: Term) -> Result<Solution, Undefined> {
        match self.terms.compute(operator, left, right) {
            Ok(value) => Ok(Solution::Equal(result, value)),
            // The value is none that a term can be, so it is not the given one.
            Err(Undefined::Overflow | Undefined::Fraction | Undefined::LongFraction)
                if operator != Operator::Evaluate && self.terms.is_ground(result) =>
            {
                Ok(Solution::Holds(false))
            }
            Err(undefined) => Err(undefined),
        }
    }

    fn differ(&mut self, left: Term, right: Term) -> Solution {
        if left == right || self.terms.is_ground(left) && self.terms.is_ground(right) {
            Solution::Holds(left != right)
        } else if !self.terms.has_variable(left) && !self.terms.has_variable(right) {
            Solution::Holds(self.unify(left, right).is_none())
        } else if self.terms.unify(left, right).is_none() {
            Solution::Holds(true)
        } else {
            Solution::Waiting
        }
    }

    /// Solves `result = left operator right` for its one unknown operand, where that has at most one value.
    fn invert(&mut self, operator: Operator, result: Term, left: Term, right: Term) -> Result<Solution, Undefined> {
        use Operator::*;
        let (unknown, known) = if self.terms.is_ground(right) { (left, right) } else { (right, left) };
        if operator != Negate && !self.terms.is_number(result) {
            return Ok(Solution::Holds(false));
        }
        // Proofs of version 1 have their tables for the calls that are made when this waits.
        let is_first_edition = self.program.edition == Edition::First;
        if operator == Identity && is_first_edition && self.program.universe.has_expressions() {
            return Ok(Solution::Waiting);
        }
        if !operator.is_unary() && !self.terms.is_number(known) {
            return Ok(Solution::Waiting);
        }
        let value = match operator {
            Identity | Negate | Complement => self.terms.compute(operator, result, result),
            Add => self.terms.compute(Subtract, result, known),
            Subtract if unknown == left => self.terms.compute(Add, result, known),
            Subtract => self.terms.compute(Subtract, known, result),
            Multiply if self.terms.as_integer(known) != Some(0) => self.terms.compute(ExactDivide, result, known),
            _ => return Ok(Solution::Waiting),
        };
        match value {
            Err(Undefined::Operand | Undefined::Fraction) => Ok(Solution::Holds(false)),
            _ => Ok(Solution::Equal(unknown, value?)),
        }
    }
}
