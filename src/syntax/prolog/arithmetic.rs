//! The expressions of `is` and of the numeric comparisons.

use super::phrase::Node;
use super::translator::Translator;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::scope::Definition;
use crate::term::{Numbers, Operator, Term};

const FUNCTIONS: &str = r"the functions are + - * // / div mod rem ** ^ min max abs sign floor ceiling round truncate gcd << >> /\ \/ xor \";

impl Translator<'_> {
    /// The number that an expression gives.
    pub(super) fn number(&mut self, expression: Node) -> Parsed<Term> {
        self.scope.arithmetic = true;
        let mut values = Vec::new();
        // Each term with whether the values of its operands are ready.
        let mut stack = vec![(expression.term, false)];
        while let Some((term, is_ready)) = stack.pop() {
            self.budget.tick()?;
            if term.is_unknown() {
                values.push(self.scope.define(Definition::Compute(Operator::Identity, term, term)));
                continue;
            }
            if self.terms.is_number(term) {
                values.push(term);
                continue;
            }
            let (name, arguments) = self.terms.shape(term).unwrap_or(("a string", &[]));
            let Some(operator) = Operator::from_prolog(name, arguments.len()) else {
                return Err(Mistake::unsupported(expression.span, &format!("`{name}` in arithmetic"), FUNCTIONS));
            };
            if !is_ready {
                stack.push((term, true));
                stack.extend(arguments.iter().rev().map(|&argument| (argument, false)));
                continue;
            }
            let operands = values.split_off(values.len() - arguments.len());
            let right = operands[operands.len() - 1];
            // A minus gives no name the other sign here.
            let (operator, left) = match operator {
                Operator::Negate => (Operator::Subtract, self.terms.integer(0)),
                _ if operator.rounds() && self.terms.numbers != Numbers::Rationals => (Operator::Identity, operands[0]),
                _ => (operator, operands[0]),
            };
            values.push(self.scope.operation(self.terms, operator, [left, right], expression.span)?);
        }
        Ok(values[0])
    }
}
