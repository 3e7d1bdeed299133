//! The state of parsing one statement: a cursor over its tokens, and its variables.

use rustc_hash::FxHashMap;

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{Class, Token};
use super::tree::{Definition, Variable};
use crate::budget::Budget;
use crate::program::{Operators, Span};
use crate::term::{Kind, Operator, Term, Terms, Undefined};

/// What earlier statements have declared about the reading of later ones.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(super) constants: FxHashMap<String, Term>,
    pub(super) notation: Notation,
}

/// What Prolog's directives can change about the reading of terms.
#[derive(Clone, Default)]
pub(super) struct Notation {
    pub operators: Operators,
    /// `None` until a directive sets them.
    pub double_quotes: Option<Quotation>,
    pub back_quotes: Option<Quotation>,
}

/// What quoted text stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotation {
    String,
    Atom,
    Codes,
    Characters,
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
    pub declarations: &'a Declarations,
    pub budget: &'a Budget,
    pub scope: Scope,
    pub names: FxHashMap<Box<str>, Term>,
    /// The last one is a stop or the end, and the cursor never passes it.
    tokens: &'a [Token<'a>],
    at: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        terms: &'a mut Terms,
        declarations: &'a Declarations,
        budget: &'a Budget,
        tokens: &'a [Token<'a>],
    ) -> Self {
        Self { terms, declarations, budget, scope: Scope::default(), names: FxHashMap::default(), tokens, at: 0 }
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

    /// Checks that nothing is left after a query, whose stop is optional.
    pub fn finish_query(&self) -> Parsed<()> {
        if self.is_finished() { Ok(()) } else { Err(self.expected("`,`, `|`, `:-` or the end of the query")) }
    }

    pub fn expected(&self, what: &str) -> Mistake {
        let token = self.peek();
        token.mistake().unwrap_or_else(|| match token.class {
            Class::End => Mistake::new(token.span, format!("expected {what}, but the text ends here")),
            _ => {
                let shown: String = token.text.chars().take(40).collect();
                let message = format!("expected {what}, found `{shown}`");
                if self.at > 0 && self.previous().text.contains('\n') {
                    Mistake::with_help(token.span, message, "the quote before it opens on an earlier line")
                } else {
                    Mistake::new(token.span, message)
                }
            }
        })
    }

    /// The text from the start of `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.previous().span.end.max(first.start), ..first }
    }

    /// The variable that a token names. Each `_` is a new one.
    pub fn variable(&mut self, token: Token<'_>) -> Parsed<Term> {
        let name = token.content()?;
        let variable = self.names.get(&*name).copied().unwrap_or_else(|| self.scope.new_variable(&name));
        if name != "_" {
            self.names.entry(name.into()).or_insert(variable);
        }
        self.scope.variables[variable.as_variable().unwrap_or_default() as usize].occurrences.push(token.span);
        Ok(variable)
    }

    /// The term that a name without arguments stands for.
    pub fn constant(&mut self, name: &str) -> Term {
        self.declarations.constants.get(name).copied().unwrap_or_else(|| self.terms.build(name, Kind::Name, &[]))
    }

    /// Whether `exists X` or `forall X` comes next.
    pub fn at_quantifier(&self) -> bool {
        matches!(self.peek().text, "exists" | "forall") && self.ahead(1).class == Class::Variable
    }

    /// Reads `exists X, Y:` or `forall X, Y:`. Its variables are new ones until it is closed.
    pub fn open_quantifier(&mut self) -> Parsed<Quantifier> {
        let is_universal = self.advance().text == "forall";
        let mut quantifier = Quantifier { is_universal, variables: Vec::new(), shadowed: Vec::new() };
        while quantifier.variables.is_empty() || self.eat(",") {
            if self.peek().class != Class::Variable {
                return Err(self.expected("a variable"));
            }
            let token = self.advance();
            let name: Box<str> = token.content()?.into();
            quantifier.shadowed.push((self.names.remove(&name), name));
            quantifier.variables.push(self.variable(token)?);
        }
        self.expect(":")?;
        Ok(quantifier)
    }

    pub fn close_quantifier(&mut self, quantifier: &Quantifier) {
        for (outer, name) in quantifier.shadowed.iter().rev() {
            match outer {
                Some(outer) => self.names.insert(name.clone(), *outer),
                None => self.names.remove(name),
            };
        }
    }
}

/// The `exists X, Y:` or `forall X, Y:` of a query.
pub(super) struct Quantifier {
    pub is_universal: bool,
    pub variables: Vec<Term>,
    /// Each name with what it stood for before.
    shadowed: Vec<(Option<Term>, Box<str>)>,
}

impl Scope {
    pub fn new_variable(&mut self, name: &str) -> Term {
        self.variables.push(Variable { name: name.into(), definition: None, occurrences: Vec::new() });
        Term::variable(self.variables.len() as u32 - 1)
    }

    pub fn define(&mut self, definition: Definition) -> Term {
        self.variables.push(Variable { name: "_".into(), definition: Some(definition), occurrences: Vec::new() });
        Term::variable(self.variables.len() as u32 - 1)
    }

    /// The value of an operation if it is known now, and otherwise a variable defined as it.
    pub fn operation(
        &mut self,
        terms: &mut Terms,
        operator: Operator,
        operands: [Term; 2],
        span: Span,
    ) -> Parsed<Term> {
        let [left, right] = operands;
        self.arithmetic = true;
        if terms.is_ground(left) && terms.is_ground(right) {
            match terms.compute(operator, left, right) {
                Ok(value) => return Ok(value),
                Err(Undefined::Operand) => {}
                Err(error) => return Err(Mistake::new(span, error.to_string())),
            }
        }
        Ok(self.define(Definition::Compute(operator, left, right)))
    }

    /// Whether the term is a written `_`.
    pub fn is_anonymous(&self, term: Term) -> bool {
        self.variable(term).is_some_and(|variable| &*variable.name == "_" && !variable.occurrences.is_empty())
    }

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
