//! Formulas with brackets: the queries of both dialects, and the bodies of Prolog clauses.

use super::diagnostic::{Mistake, Parsed};
use super::lexer::Class;
use super::parser::Parser;
use super::tree::{Formula, Shape};
use crate::program::Span;
use crate::term::{CONS, Kind, NIL, TUPLE, Term};

/// Formulas, unlike terms, are handled by recursion.
const MAX_NESTING: usize = 100;

#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    query: bool,
    /// Under `not`, where a variable belongs to the whole rule however seldom it occurs.
    negated: bool,
}

impl Parser<'_> {
    /// Reads all that is left as a query.
    pub fn query(&mut self) -> Parsed<Formula> {
        let formula = self.quantified(Context { depth: 0, query: true, negated: false })?;
        if self.is_finished() { Ok(formula) } else { Err(self.expected("`,`, `|`, `:-` or the end of the query")) }
    }

    pub fn prolog_body(&mut self) -> Parsed<Formula> {
        self.disjunction(Context { depth: 0, query: false, negated: false })
    }

    fn at_quantifier(&self, context: Context) -> bool {
        context.query && matches!(self.peek().text, "exists" | "forall") && self.ahead(1).class == Class::Variable
    }

    fn quantified(&mut self, context: Context) -> Parsed<Formula> {
        let start = self.peek().span;
        if !self.at_quantifier(context) {
            let conclusion = self.disjunction(context)?;
            if !context.query || !self.eat(":-") {
                return Ok(conclusion);
            }
            let hypotheses = self.disjunction(context)?;
            return Ok(Formula::new(Shape::If(conclusion.into(), hypotheses.into()), self.since(start)));
        }
        let universal = self.advance().text == "forall";
        let (mut variables, mut shadowed) = (Vec::new(), Vec::new());
        while variables.is_empty() || self.eat(",") {
            if self.peek().class != Class::Variable {
                return Err(self.expected("a variable"));
            }
            let token = self.advance();
            let name: Box<str> = token.content()?.into();
            shadowed.push((self.names.remove(&name), name));
            variables.push(self.variable(token)?);
        }
        self.expect(":")?;
        let body = self.quantified(self.deeper(context)?)?;
        for (outer, name) in shadowed.into_iter().rev() {
            self.names.remove(&name);
            self.names.extend(outer.map(|outer| (name, outer)));
        }
        let formula = if universal { body.negated().exists(variables).negated() } else { body.exists(variables) };
        Ok(Formula { span: self.since(start), ..formula })
    }

    fn deeper(&self, context: Context) -> Parsed<Context> {
        if context.depth >= MAX_NESTING {
            return Err(Mistake::new(self.peek().span, format!("a formula can nest at most {MAX_NESTING} deep")));
        }
        Ok(Context { depth: context.depth + 1, ..context })
    }

    fn disjunction(&mut self, mut context: Context) -> Parsed<Formula> {
        let start = self.peek().span;
        let (mut parts, mut failed) = (Vec::new(), Vec::new());
        while parts.is_empty() || self.eat("|") || self.eat(";") {
            let from = self.peek().span;
            let (mut part, tokens) = (failed.clone(), self.rest());
            part.push(self.conjunction(context)?);
            if self.is_prolog() && matches!(self.peek().text, "->" | "*->") {
                let condition = part[part.len() - 1].clone();
                // A condition that only compares values has no solutions to cut away.
                let taken = &tokens[..tokens.len() - self.rest().len()];
                let mut binds = taken.iter().any(|token| matches!(token.text, "=" | "is"));
                condition.visit_atoms(true, &mut |_, _, positive| binds |= positive);
                if binds {
                    let instead = "write `( C, Then ; \\+ C, Else )`; a condition that only compares values can stay";
                    return Err(Mistake::unsupported(self.peek().span, "if-then-else, which hides a cut,", instead));
                }
                self.advance();
                context = self.deeper(context)?;
                failed.push(condition.negated());
                part.push(self.conjunction(context)?);
            }
            parts.push(Formula::all(part, self.since(from)));
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let formula = Formula::new(Shape::Or(parts), self.since(start));
        Ok(if context.query || context.negated { formula } else { self.localised(formula) })
    }

    fn conjunction(&mut self, context: Context) -> Parsed<Formula> {
        let start = self.peek().span;
        let mut parts = vec![self.negation(context)?];
        while self.eat(",") {
            parts.push(self.negation(context)?);
        }
        Ok(Formula::all(parts, self.since(start)))
    }

    fn negation(&mut self, context: Context) -> Parsed<Formula> {
        let start = self.peek().span;
        let inner = if self.eat("not") {
            self.negation(Context { negated: true, ..self.deeper(context)? })?
        } else if self.is_prolog() && self.eat("\\+") {
            let inner = self.negation(Context { negated: false, ..self.deeper(context)? })?;
            self.localised(inner)
        } else if self.at_quantifier(context) {
            return self.quantified(self.deeper(context)?);
        } else if self.peek().text == "(" && !self.brackets_start_a_term() {
            self.advance();
            let inner = self.quantified(self.deeper(context)?)?;
            self.expect(")")?;
            return Ok(Formula { span: self.since(start), ..inner });
        } else if self.is_prolog() {
            return self.prolog_goal();
        } else {
            return self.asp_literal();
        };
        Ok(Formula { span: self.since(start), ..inner.negated() })
    }

    /// Whether an operator follows the bracket that matches the next one, as in `(X + 1) * 2 < Y`.
    fn brackets_start_a_term(&self) -> bool {
        let mut depth = 0;
        let closer = self.rest().iter().position(|token| {
            depth += i64::from(token.text == "(") - i64::from(token.text == ")");
            depth == 0
        });
        let after = self.ahead(closer.unwrap_or(0) + 1);
        closer.is_some()
            && (self.infix(after).is_some_and(|f| f.priority < 900) || super::asp::comparison(after).is_some())
    }

    /// Binds in the formula the variables that occur nowhere else in the statement.
    fn localised(&mut self, formula: Formula) -> Formula {
        let later = |name: &str| name != "_" && self.rest().iter().any(|token| token.text == name);
        let inside = |span: &Span| span.start >= formula.span.start;
        let local = (0..)
            .zip(&self.scope.variables)
            .filter(|(_, variable)| variable.occurrences.first().is_some_and(inside) && !later(&variable.name));
        let local = local.map(|(number, _)| Term::variable(number)).collect();
        formula.exists(local)
    }

    /// Binds each `_` made since there were `count` variables.
    pub fn with_anonymous(&self, formula: Formula, count: usize) -> Formula {
        let new = (0..).zip(&self.scope.variables).skip(count);
        let anonymous = new.filter(|(_, variable)| &*variable.name == "_" && variable.definition.is_none());
        formula.exists(anonymous.map(|(number, _)| Term::variable(number)).collect())
    }

    /// Checks that a term can stand as an atom.
    pub fn atom(&self, term: Term, span: Span) -> Parsed<Formula> {
        let is_atom = |&term: &Term| {
            self.terms.functor_of(term).is_some_and(|functor| {
                matches!(self.terms.kind(functor), Kind::Name | Kind::Negated)
                    && !matches!(self.terms.name(functor), TUPLE | CONS | NIL)
            })
        };
        if self.scope.alternatives(term).iter().all(is_atom) {
            return Ok(Formula::new(Shape::Atom(term), span));
        }
        let message = "expected an atom or a comparison";
        Err(match self.scope.variable(term) {
            Some(variable) if variable.definition.is_none() => {
                Mistake::with_help(span, message, "this is a variable; a predicate starts with a small letter")
            }
            _ => Mistake::new(span, message),
        })
    }
}
