//! Queries in ASP spelling.

use crate::syntax::diagnostic::Parsed;
use crate::syntax::parser::Parser;
use crate::syntax::tree::{Formula, Nesting, Shape};

impl Parser<'_> {
    /// Reads all that is left as a query.
    pub fn asp_query(&mut self) -> Parsed<Formula> {
        let formula = self.quantified(Nesting::default())?;
        self.finish_query()?;
        Ok(formula)
    }

    fn quantified(&mut self, nesting: Nesting) -> Parsed<Formula> {
        let start = self.peek().span;
        if !self.at_quantifier() {
            let conclusion = self.disjunction(nesting)?;
            if !self.eat(":-") {
                return Ok(conclusion);
            }
            let hypotheses = self.disjunction(nesting)?;
            return Ok(Formula::new(Shape::If(conclusion.into(), hypotheses.into()), self.since(start)));
        }
        let quantifier = self.open_quantifier()?;
        let body = self.quantified(nesting.deeper(self.peek().span)?)?;
        self.close_quantifier(&quantifier);
        let variables = quantifier.variables;
        let formula = if quantifier.is_universal { body.for_all(variables) } else { body.exists(variables) };
        Ok(Formula { span: self.since(start), ..formula })
    }

    fn disjunction(&mut self, nesting: Nesting) -> Parsed<Formula> {
        let start = self.peek().span;
        let mut parts = vec![self.conjunction(nesting)?];
        while self.eat("|") || self.eat(";") {
            parts.push(self.conjunction(nesting)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Formula::new(Shape::Or(parts), self.since(start)) })
    }

    fn conjunction(&mut self, nesting: Nesting) -> Parsed<Formula> {
        let start = self.peek().span;
        let mut parts = vec![self.negation(nesting)?];
        while self.eat(",") {
            parts.push(self.negation(nesting)?);
        }
        Ok(Formula::all(parts, self.since(start)))
    }

    fn negation(&mut self, nesting: Nesting) -> Parsed<Formula> {
        let start = self.peek().span;
        let formula = if self.eat("not") {
            self.negation(nesting.deeper(self.peek().span)?)?.negated()
        } else if self.at_quantifier() {
            self.quantified(nesting.deeper(start)?)?
        } else if self.peek().text == "(" && !self.brackets_start_a_term() {
            self.advance();
            let inner = self.quantified(nesting.deeper(self.peek().span)?)?;
            self.expect(")")?;
            inner
        } else {
            self.query_literal()?
        };
        Ok(Formula { span: self.since(start), ..formula })
    }

    /// Whether an operator follows the bracket that matches the next one, as in `(X + 1) * 2 < Y`.
    fn brackets_start_a_term(&self) -> bool {
        let mut depth = 0;
        let closer = self.rest().iter().position(|token| {
            depth += i64::from(token.text == "(") - i64::from(token.text == ")");
            depth == 0
        });
        closer.is_some_and(|closer| super::terms::continues_term(self.ahead(closer + 1)))
    }
}
