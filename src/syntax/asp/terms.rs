//! Terms in ASP spelling, by operator precedence over a stack of open brackets.

use crate::program::{Dialect, Fixity};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::lexer::{self, Class, Token};
use crate::syntax::parser::Parser;
use crate::syntax::tree::Definition;
use crate::term::{Kind, Operator, TUPLE, Term};

/// The priority of `-` and `~` before a term, which bind most tightly.
const PREFIX: u32 = 100;

fn infix(token: Token<'_>) -> Option<Fixity> {
    let (priority, kind) = match token.text {
        _ if token.class != Class::Symbol => return None,
        ".." => (690, "yfx"),
        "^" => (680, "yfx"),
        "?" => (670, "yfx"),
        "&" => (660, "yfx"),
        "+" | "-" => (500, "yfx"),
        "*" | "/" | "\\" => (400, "yfx"),
        "**" => (200, "xfy"),
        _ => return None,
    };
    Some(Fixity::new(priority, kind))
}

/// Whether the token shows that what came before it is a term.
pub(super) fn continues_term(token: Token<'_>) -> bool {
    infix(token).is_some() || super::statements::comparison(token).is_some()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Outermost,
    Call,
    Round,
    Square,
    /// A list after its `|`.
    Tail,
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
    pub fn asp_term(&mut self) -> Parsed<Term> {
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
            if let Some(fixity) = infix(self.peek()) {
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

    /// Reads an operand, which gives true, or else what opens one.
    fn operand(&mut self, stacks: &mut Stacks<'a>) -> Parsed<bool> {
        let (token, next) = (self.peek(), self.ahead(1));
        let named = token.class == Class::QuotedName || token.class == Class::Name && token.text != "not";
        let operand = match (token.class, token.text) {
            (Class::Variable, _) => self.variable(token)?,
            (Class::Integer, _) => self.terms.integer(token.value(false)?.ok_or_else(|| token.too_large())?),
            (Class::String, _) => self.terms.build(&token.content()?, Kind::String, &[]),
            (Class::Keyword, "#inf" | "#infimum") => self.terms.infimum(),
            (Class::Keyword, "#sup" | "#supremum") => self.terms.supremum(),
            (Class::Symbol, "-") if next.class == Class::Integer => {
                self.advance();
                self.terms.integer(next.value(true)?.ok_or_else(|| next.too_large())?)
            }
            // To clingo these quotes are part of another name.
            (Class::QuotedName, _) if lexer::is_name(&token.content()?, Dialect::Asp) && token.text != "'not'" => {
                return Err(Mistake::with_help(
                    token.span,
                    "this name needs no quotes",
                    "a string is in double quotes",
                ));
            }
            (Class::Symbol, "[") if next.text == "]" => {
                self.advance();
                self.terms.list(&[], None)
            }
            (Class::Symbol, "@") => {
                return Err(Mistake::unsupported(token.span, "an external function", "load its values as facts"));
            }
            (Class::Symbol, ")" | ";") if self.may_end_without_item(stacks) => return self.separator(stacks),
            (Class::Symbol, ",") if self.previous().text == "(" && stacks.frame.bracket == Bracket::Round => {
                self.advance();
                return if matches!(next.text, ")" | ";") { self.separator(stacks) } else { Err(self.expected("`)`")) };
            }
            _ if named && next.text == "(" => {
                stacks.open(Bracket::Call, self.advance());
                self.advance();
                return Ok(false);
            }
            (Class::Symbol, "-" | "~") => {
                stacks.operators.push(Pending {
                    token: self.advance(),
                    fixity: Fixity::new(PREFIX, "fy"),
                    prefix: true,
                });
                return Ok(false);
            }
            _ if named => self.constant(&token.content()?),
            (_, text) => {
                let bracket = match text {
                    "(" => Bracket::Round,
                    "[" => Bracket::Square,
                    "|" => Bracket::Absolute,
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
            (Call | Round | Absolute, ";") => false,
            (Call | Round, ")") | (Square | Tail, "]") | (Absolute, "|") => true,
            (Call | Round, _) => return Err(self.expected("`,` or `)`")),
            (Square, _) => return Err(self.expected("`,`, `|` or `]`")),
            (Tail, _) => return Err(self.expected("`]`")),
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
            stacks.operands.push(if let [only] = pool[..] { only } else { self.scope.define(Definition::Pool(pool)) });
        }
        Ok(closes)
    }

    fn bracketed(&mut self, frame: &Frame<'_>, items: &[Term]) -> Parsed<Term> {
        Ok(match (frame.bracket, items) {
            (Bracket::Call, []) => self.constant(&frame.opener.content()?),
            (Bracket::Call, _) => self.terms.build(&frame.opener.content()?, Kind::Name, items),
            (Bracket::Round, &[only]) if self.previous().text != "," => only,
            (Bracket::Square, _) => self.terms.list(items, None),
            (Bracket::Tail, [items @ .., tail]) => self.terms.list(items, Some(*tail)),
            (Bracket::Absolute, &[only]) => {
                self.scope.operation(self.terms, Operator::Absolute, [only; 2], frame.opener.span)?
            }
            _ => self.terms.build(TUPLE, Kind::Name, items),
        })
    }

    /// Applies the frame's pending operators that have at most this priority.
    fn reduce(&mut self, stacks: &mut Stacks<'_>, priority: u32) -> Parsed<()> {
        while stacks.operators.len() > stacks.frame.operators
            && let Some(pending) = stacks.operators.pop_if(|pending| pending.fixity.priority <= priority)
        {
            let operands = stacks.operands.split_off(stacks.operands.len() - if pending.prefix { 1 } else { 2 });
            let term = self.applied(&pending, operands[0], operands[operands.len() - 1])?;
            stacks.operands.push(term);
        }
        Ok(())
    }

    fn applied(&mut self, pending: &Pending<'_>, left: Term, right: Term) -> Parsed<Term> {
        let operator = match pending.token.text {
            ".." => {
                self.scope.arithmetic = true;
                return Ok(self.scope.define(Definition::Range(left, right)));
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
        self.scope.operation(self.terms, operator, [left, right], pending.token.span)
    }

    /// A name or compound term, or a pool of them, under the other sign.
    fn opposite(&mut self, term: Term) -> Option<Term> {
        let mut pool = self.scope.alternatives(term);
        for term in &mut pool {
            self.terms.functor_of(*term)?;
            *term = self.terms.compute(Operator::Negate, *term, *term).ok()?;
        }
        Some(if let [only] = pool[..] { only } else { self.scope.define(Definition::Pool(pool)) })
    }
}
