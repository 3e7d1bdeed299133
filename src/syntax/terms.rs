//! Terms of both dialects, by operator precedence over a stack of open brackets.

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{Class, Token};
use super::operators::Fixity;
use super::parser::Parser;
use super::tree::Definition;
use crate::program::Span;
use crate::term::{Kind, Operator, TUPLE, Term, Undefined};

/// The priority of an argument or a list item.
pub(super) const ARGUMENT: u32 = 999;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Outermost,
    Call,
    Round,
    Square,
    /// A list after its `|`.
    Tail,
    Curly,
    Absolute,
}

struct Frame<'a> {
    bracket: Bracket,
    opener: Token<'a>,
    /// How much of the stacks belongs to the frames around this one.
    operands: usize,
    operators: usize,
    /// The alternatives of a pool so far.
    pool: Vec<Term>,
}

struct Pending<'a> {
    token: Token<'a>,
    fixity: Fixity,
    prefix: bool,
}

struct Stacks<'a> {
    frame: Frame<'a>,
    outer: Vec<Frame<'a>>,
    operands: Vec<Term>,
    operators: Vec<Pending<'a>>,
}

impl<'a> Stacks<'a> {
    fn open(&mut self, bracket: Bracket, opener: Token<'a>) {
        let (operands, operators) = (self.operands.len(), self.operators.len());
        let inner = Frame { bracket, opener, operands, operators, pool: Vec::new() };
        self.outer.push(std::mem::replace(&mut self.frame, inner));
    }
}

impl<'a> Parser<'a> {
    /// Reads a term whose outermost operators have at most this priority.
    pub fn term(&mut self, priority: u32) -> Parsed<Term> {
        let frame =
            Frame { bracket: Bracket::Outermost, opener: self.peek(), operands: 0, operators: 0, pool: Vec::new() };
        let mut stacks = Stacks { frame, outer: Vec::new(), operands: Vec::new(), operators: Vec::new() };
        let mut has_operand = false;
        loop {
            self.budget.tick()?;
            if !has_operand {
                has_operand = self.operand(&mut stacks)?;
                continue;
            }
            let token = self.peek();
            let ceiling = match stacks.frame.bracket {
                Bracket::Outermost => priority,
                Bracket::Round | Bracket::Curly => 1200,
                _ => ARGUMENT,
            };
            if let Some(fixity) = self.infix(token).filter(|fixity| fixity.priority <= ceiling) {
                self.reduce(&mut stacks, fixity.left)?;
                stacks.operators.push(Pending { token: self.advance(), fixity, prefix: false });
                has_operand = false;
                continue;
            }
            self.reduce(&mut stacks, u32::MAX)?;
            if stacks.frame.bracket == Bracket::Outermost {
                return stacks.operands.pop().ok_or_else(|| self.expected("a term"));
            }
            has_operand = self.separator(&mut stacks)?;
        }
    }

    pub fn infix(&self, token: Token<'_>) -> Option<Fixity> {
        let could_be = matches!(token.class, Class::Symbol | Class::Name);
        could_be.then(|| self.declarations.operators.infix(self.dialect, token.text)).flatten()
    }

    /// Reads an operand, which gives true, or else what opens one.
    fn operand(&mut self, stacks: &mut Stacks<'a>) -> Parsed<bool> {
        let (token, next, prolog) = (self.peek(), self.ahead(1), self.is_prolog());
        let touching = token.span.end == next.span.start;
        let punctuation = |text| matches!(text, "(" | ")" | "[" | "]" | "{" | "}" | "," | "|");
        let named = matches!(token.class, Class::Name | Class::QuotedName) && (prolog || token.text != "not")
            || prolog && token.class == Class::Symbol && !punctuation(token.text);
        let ends_operand = matches!(next.text, ")" | "]" | "}" | "," | "|" | "." | "" | "=") && prolog;
        let operand = match (token.class, token.text) {
            (Class::Variable, _) => self.variable(token)?,
            (Class::Integer | Class::Character, _) => self.terms.integer(token.integer(false)?),
            (Class::String, _) => self.terms.build(&token.content()?, Kind::String, &[]),
            (Class::Keyword, "#inf" | "#infimum") => self.terms.infimum(),
            (Class::Keyword, "#sup" | "#supremum") => self.terms.supremum(),
            (Class::Symbol, "-") if next.class == Class::Integer && (touching || !prolog) => {
                self.advance();
                self.terms.integer(next.integer(true)?)
            }
            (Class::Symbol, "[") if next.text == "]" => {
                self.advance();
                self.terms.list(&[], None)
            }
            (Class::Symbol, "@") if !prolog => {
                return Err(Mistake::unsupported(token.span, "an external function", "load its values as facts"));
            }
            (Class::Symbol, ")" | ";") if !prolog && self.may_end_without_item(stacks) => {
                return self.separator(stacks);
            }
            _ if named && next.text == "(" && (touching || !prolog) => {
                stacks.open(Bracket::Call, self.advance());
                self.advance();
                return Ok(false);
            }
            (Class::Symbol | Class::Name, text)
                if let Some(fixity) = self.declarations.operators.prefix(self.dialect, text)
                    && !ends_operand =>
            {
                stacks.operators.push(Pending { token: self.advance(), fixity, prefix: true });
                return Ok(false);
            }
            _ if named => {
                let name = token.content()?;
                let constant = self.declarations.constants.get(&*name).copied();
                constant.unwrap_or_else(|| self.terms.build(&name, Kind::Name, &[]))
            }
            (_, text) => {
                let bracket = match text {
                    "(" => Bracket::Round,
                    "[" => Bracket::Square,
                    "{" if prolog => Bracket::Curly,
                    "|" if !prolog => Bracket::Absolute,
                    _ => return Err(self.expected("a term")),
                };
                stacks.open(bracket, self.advance());
                return Ok(false);
            }
        };
        self.advance();
        stacks.operands.push(operand);
        Ok(true)
    }

    /// Whether this is the end of `()`, `f()` or `(a,)`.
    fn may_end_without_item(&self, stacks: &Stacks<'_>) -> bool {
        let frame = &stacks.frame;
        stacks.operators.len() == frame.operators
            && (frame.bracket == Bracket::Round
                || frame.bracket == Bracket::Call && stacks.operands.len() == frame.operands)
    }

    /// Reads what follows an item in brackets. Gives true if that closes them.
    fn separator(&mut self, stacks: &mut Stacks<'a>) -> Parsed<bool> {
        use Bracket::*;
        let (bracket, text) = (stacks.frame.bracket, self.peek().text);
        let closes = match (bracket, text) {
            (Call | Round | Square, ",") | (Square, "|") => false,
            (Call | Round | Absolute, ";") if !self.is_prolog() => false,
            (Call | Round, ")") | (Square | Tail, "]") | (Curly, "}") | (Absolute, "|") => true,
            (Call | Round, _) => return Err(self.expected("`,` or `)`")),
            (Square, _) => return Err(self.expected("`,`, `|` or `]`")),
            (Tail, _) => return Err(self.expected("`]`")),
            (Curly, _) => return Err(self.expected("`}`")),
            (Absolute | Outermost, _) => return Err(self.expected("`|`")),
        };
        if closes || text == ";" {
            let items = stacks.operands.split_off(stacks.frame.operands);
            let term = self.bracketed(&stacks.frame, &items)?;
            stacks.frame.pool.push(term);
        } else if text == "|" {
            stacks.frame.bracket = Tail;
        }
        self.advance();
        if closes && let Some(outer) = stacks.outer.pop() {
            let pool = std::mem::replace(&mut stacks.frame, outer).pool;
            stacks.operands.push(if let [only] = pool[..] { only } else { self.define(Definition::Pool(pool)) });
        }
        Ok(closes)
    }

    fn bracketed(&mut self, frame: &Frame<'_>, items: &[Term]) -> Parsed<Term> {
        Ok(match (frame.bracket, items) {
            (Bracket::Call, _) => self.terms.build(&frame.opener.content()?, Kind::Name, items),
            (Bracket::Round, &[only]) if self.previous().text != "," => only,
            (Bracket::Square, _) => self.terms.list(items, None),
            (Bracket::Tail, [items @ .., tail]) => self.terms.list(items, Some(*tail)),
            (Bracket::Curly, _) => self.terms.build("{}", Kind::Name, items),
            (Bracket::Absolute, &[only]) => self.operation(Operator::Absolute, only, only, frame.opener.span)?,
            _ => self.terms.build(TUPLE, Kind::Name, items),
        })
    }

    /// Applies the frame's pending operators that have at most this priority.
    fn reduce(&mut self, stacks: &mut Stacks<'_>, priority: u32) -> Parsed<()> {
        while stacks.operators.len() > stacks.frame.operators
            && let Some(pending) = stacks.operators.pop_if(|pending| pending.fixity.priority <= priority)
        {
            let operands = stacks.operands.split_off(stacks.operands.len() - if pending.prefix { 1 } else { 2 });
            let term = if self.is_prolog() {
                self.terms.build(pending.token.text, Kind::Name, &operands)
            } else {
                self.asp_operator(&pending, operands[0], operands[operands.len() - 1])?
            };
            stacks.operands.push(term);
        }
        Ok(())
    }

    fn asp_operator(&mut self, pending: &Pending<'_>, left: Term, right: Term) -> Parsed<Term> {
        let operator = match pending.token.text {
            ".." => {
                self.scope.arithmetic = true;
                return Ok(self.define(Definition::Range(left, right)));
            }
            "-" if pending.prefix => match self.opposite(left) {
                Some(opposite) => return Ok(opposite),
                None => Operator::Negate,
            },
            "~" => Operator::Complement,
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Divide,
            "\\" => Operator::Remainder,
            "**" => Operator::Power,
            "&" => Operator::And,
            "?" => Operator::Or,
            _ => Operator::Xor,
        };
        self.operation(operator, left, right, pending.token.span)
    }

    /// A name or compound term, or a pool of them, under the other sign.
    pub fn opposite(&mut self, term: Term) -> Option<Term> {
        let mut pool = self.scope.alternatives(term);
        for term in &mut pool {
            self.terms.functor_of(*term)?;
            *term = self.terms.compute(Operator::Negate, *term, *term).ok()?;
        }
        Some(if let [only] = pool[..] { only } else { self.define(Definition::Pool(pool)) })
    }

    /// The value of an operation if it is known now, and otherwise a variable defined as it.
    pub fn operation(&mut self, operator: Operator, left: Term, right: Term, span: Span) -> Parsed<Term> {
        self.scope.arithmetic = true;
        if self.terms.is_ground(left) && self.terms.is_ground(right) {
            match self.terms.compute(operator, left, right) {
                Ok(value) => return Ok(value),
                Err(Undefined::Operand) => {}
                Err(error) => return Err(Mistake::new(span, error.to_string())),
            }
        }
        Ok(self.define(Definition::Compute(operator, left, right)))
    }
}
