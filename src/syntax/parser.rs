//! The state of parsing one statement: a cursor over its tokens, and its variables.

use rustc_hash::FxHashMap;

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{Class, Token};
use super::operators::Operators;
use super::tree::{Definition, Variable};
use crate::budget::Budget;
use crate::program::{Dialect, Span};
use crate::term::{Term, Terms};

/// What earlier statements have declared about the reading of later ones.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(super) constants: FxHashMap<String, Term>,
    pub(super) operators: Operators,
}

/// What a statement's terms refer to.
#[derive(Default)]
pub(super) struct Scope {
    pub variables: Vec<Variable>,
    /// There was an arithmetic operation or an interval, even if it has been worked out.
    pub arithmetic: bool,
}

pub(super) struct Parser<'a> {
    pub terms: &'a mut Terms,
    pub declarations: &'a mut Declarations,
    pub budget: &'a Budget,
    pub dialect: Dialect,
    pub scope: Scope,
    pub names: FxHashMap<Box<str>, Term>,
    /// The last one is a stop or the end, and the cursor never passes it.
    tokens: &'a [Token<'a>],
    at: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        terms: &'a mut Terms,
        declarations: &'a mut Declarations,
        budget: &'a Budget,
        dialect: Dialect,
        tokens: &'a [Token<'a>],
    ) -> Self {
        Self {
            terms,
            declarations,
            budget,
            dialect,
            scope: Scope::default(),
            names: FxHashMap::default(),
            tokens,
            at: 0,
        }
    }

    pub fn is_prolog(&self) -> bool {
        self.dialect == Dialect::Prolog
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token<'a> {
        self.tokens[self.at.saturating_sub(1)]
    }

    pub fn rest(&self) -> &'a [Token<'a>] {
        &self.tokens[self.at..]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn is_finished(&self) -> bool {
        self.at == self.tokens.len() - 1
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text && !self.is_finished();
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Checks that only the stop is left. `others` says what else could have come.
    pub fn finish(&self, others: &str) -> Parsed<()> {
        if self.peek().class == Class::Stop { Ok(()) } else { Err(self.expected(&format!("{others}`.`"))) }
    }

    pub fn expected(&self, what: &str) -> Mistake {
        let token = self.peek();
        token.mistake().unwrap_or_else(|| match token.class {
            Class::End => Mistake::new(token.span, format!("expected {what}, but the text ends here")),
            _ => {
                let shown: String = token.text.chars().take(40).collect();
                Mistake::new(token.span, format!("expected {what}, found `{shown}`"))
            }
        })
    }

    /// The text from the start of `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.previous().span.end.max(first.start), ..first }
    }

    pub fn new_variable(&mut self, name: &str, definition: Option<Definition>) -> Term {
        self.scope.variables.push(Variable { name: name.into(), definition, occurrences: Vec::new() });
        Term::variable(self.scope.variables.len() as u32 - 1)
    }

    pub fn define(&mut self, definition: Definition) -> Term {
        self.new_variable("_", Some(definition))
    }

    /// The variable that a token names. Each `_` is a new one.
    pub fn variable(&mut self, token: Token<'_>) -> Parsed<Term> {
        let name = token.content()?;
        let variable = self.names.get(&*name).copied().unwrap_or_else(|| self.new_variable(&name, None));
        if name != "_" {
            self.names.entry(name.into()).or_insert(variable);
        }
        self.scope.variables[variable.as_variable().unwrap_or_default() as usize].occurrences.push(token.span);
        Ok(variable)
    }
}

impl Scope {
    pub fn variable(&self, term: Term) -> Option<&Variable> {
        self.variables.get(term.as_variable()? as usize)
    }

    pub fn definition(&self, term: Term) -> Option<&Definition> {
        self.variable(term)?.definition.as_ref()
    }

    /// The term, or the alternatives that it stands for if it is a pool.
    pub fn alternatives(&self, term: Term) -> Vec<Term> {
        let (mut found, mut stack) = (Vec::new(), vec![term]);
        while let Some(term) = stack.pop() {
            match self.definition(term) {
                Some(Definition::Pool(alternatives)) => stack.extend(alternatives.iter().rev()),
                _ => found.push(term),
            }
        }
        found
    }
}
