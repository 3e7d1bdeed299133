//! Adds a predicate of the library to a program that calls it. Its clauses become further parts of the statement that
//! calls it first, which is how proofs name them.

use super::library::{self, BETWEEN};
use super::meanings::Meanings;
use super::shapes::with_predicate;
use super::translator::Home;
use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Program, Role, Rule};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::lower::Lowering;
use crate::term::{Functor, Kind, Term, Terms};

/// What it takes to add further parts to a statement.
pub(in crate::syntax) struct Supplier<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
    pub meanings: &'a Meanings,
    pub budget: &'a Budget,
    pub statement: u32,
}

impl Supplier<'_> {
    /// Defines the predicate and what it calls. Gives whether the library has it.
    pub fn supply(&mut self, predicate: Functor) -> Parsed<bool> {
        if self.terms.kind(predicate) != Kind::Name {
            return Ok(false);
        }
        let name = library::plain_name(self.terms, predicate).to_owned();
        let arity = self.terms.arity(predicate);
        let clauses = library::clauses(self.terms, &name, arity, self.budget)?;
        let is_between = (name.as_str(), arity) == BETWEEN;
        if clauses.is_empty() && !is_between {
            return Ok(false);
        }
        self.program.declare_auxiliary(predicate, Auxiliary { role: Role::Library, reading: Vec::new() });
        if is_between {
            self.define_between(predicate);
        }
        let home = if name == self.terms.name(predicate) { Home::Library } else { Home::QualifiedLibrary };
        let mut called = Vec::new();
        for (number, mut clause) in clauses.into_iter().enumerate() {
            clause.heads[0].atom = with_predicate(self.terms, predicate, clause.heads[0].atom);
            let rule = clause.translate(self.terms, self.meanings, self.budget, self.statement, home)?.rule;
            rule.body.visit_predicates(self.terms, &rule.scope, &mut |other, _, _| called.push(other));
            let prefix = format!("{}_{arity}_{number}", self.terms.name(predicate));
            let mut lowering =
                Lowering::new(self.terms, self.program, self.budget, &rule.scope, self.statement, Dialect::Prolog);
            lowering.prefix = Some(prefix);
            lowering.rule(&rule.head, &rule.body)?;
            lowering.finish(Some(&library::TEXT));
        }
        for other in called {
            if self.program.predicate(other).is_none() {
                self.supply(other)?;
            }
        }
        Ok(true)
    }

    fn define_between(&mut self, predicate: Functor) {
        let [low, high, value] = [0, 1, 2].map(Term::variable);
        let heads = vec![self.terms.most_general(predicate)];
        let body = vec![Literal::Range { value, low, high }];
        let variables = ["Low", "High", "X"].map(Into::into).into();
        self.program.add_rule(self.terms, self.statement, Rule { heads, body, variables, ..Rule::default() });
        self.program.universe.add_all_integers();
    }
}
