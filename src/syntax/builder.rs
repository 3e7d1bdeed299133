//! What both dialects need to build the tree of a statement from its pairs: the terms, and the variables by name.
//!
//! Variables are numbered in the order of the text, and proofs rely on that.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, Parsed};
use super::notation::Declarations;
use super::scope::Scope;
use super::token::Token;
use super::tree::{Quantity, Template};
use crate::budget::Budget;
use crate::program::{Literal, Piece};
use crate::term::{Kind, Term, Terms};

pub(super) struct Builder<'a> {
    pub terms: &'a mut Terms,
    pub declarations: &'a Declarations,
    pub budget: &'a Budget,
    pub scope: Scope,
    /// In a part of an incremental program: the name of its parameter, which is read as a variable.
    pub parameter: Option<Rc<str>>,
    names: FxHashMap<Cow<'a, str>, Term>,
}

/// The `exists X, Y:` or `forall X, Y:` of a query. Its variables are new ones until it is closed.
pub(super) struct Quantifier<'a> {
    pub quantity: Quantity,
    pub variables: Vec<Term>,
    /// Each name with what it stood for before.
    shadowed: Vec<(Cow<'a, str>, Option<Term>)>,
}

impl Quantifier<'_> {
    /// One without variables as yet.
    pub fn new(word: &str) -> Self {
        let quantity = if word == "forall" { Quantity::All } else { Quantity::Some };
        Self { quantity, variables: Vec::new(), shadowed: Vec::new() }
    }
}

impl<'a> Builder<'a> {
    pub fn new(terms: &'a mut Terms, declarations: &'a Declarations, budget: &'a Budget) -> Self {
        Self { terms, declarations, budget, scope: Scope::default(), parameter: None, names: FxHashMap::default() }
    }

    /// The variable that a token names. Each `_` is a new one.
    pub fn variable(&mut self, token: Token<'a>) -> Parsed<Term> {
        let name = token.content()?;
        let variable = if name == "_" {
            self.scope.new_variable("_")
        } else {
            *self.names.entry(name).or_insert_with_key(|name| self.scope.new_variable(name))
        };
        self.scope.variables[variable.as_variable().unwrap_or_default() as usize].occurrences.push(token.span);
        Ok(variable)
    }

    /// The term that a name without arguments stands for.
    pub fn constant(&mut self, name: &str) -> Term {
        match self.declarations.constants.get(name) {
            Some(&value) => value,
            None => self.terms.build(name, Kind::Name, &[]),
        }
    }

    /// Adds the variable that the token names to the quantifier.
    pub fn quantify(&mut self, quantifier: &mut Quantifier<'a>, token: Token<'a>) -> Parsed<()> {
        let name = token.content()?;
        let outer = self.names.remove(&name);
        quantifier.shadowed.push((name, outer));
        quantifier.variables.push(self.variable(token)?);
        Ok(())
    }

    pub fn close(&mut self, quantifier: &Quantifier<'a>) {
        for (name, outer) in quantifier.shadowed.iter().rev() {
            match outer {
                Some(outer) => self.names.insert(name.clone(), *outer),
                None => self.names.remove(name),
            };
        }
    }

    /// The template whose sentence is `'some text about @(X)'`. A slot that names no variable stays as text.
    pub fn template(&self, literal: Literal, sentence: Token<'_>) -> Parsed<Template> {
        let content = sentence.content()?;
        let mut template = Template { literal, pieces: Vec::new(), warnings: Vec::new() };
        let mut rest = &*content;
        while let Some((text, after)) = rest.split_once("@(")
            && let Some((slot, after)) = after.split_once(')')
        {
            template.pieces.push(Piece::Text(text.into()));
            let name = slot.split(':').next().unwrap_or(slot).trim();
            if let Some(number) = self.names.get(name).and_then(|variable| variable.as_variable()) {
                template.pieces.push(Piece::Argument(number as usize));
            } else {
                template.pieces.push(Piece::Text(format!("@({slot})")));
                let warning = Diagnostic::warning(format!("the atom has no variable `{name}`"));
                template.warnings.push((sentence.span, warning));
            }
            rest = after;
        }
        template.pieces.push(Piece::Text(rest.into()));
        Ok(template)
    }
}
