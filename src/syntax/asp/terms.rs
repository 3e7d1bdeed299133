//! Nests the flat row of a term by the precedence of its operators, over a stack of open brackets.
//!
//! The grammar has seen to it that operands and operators alternate, and that each closer matches its opener.

use smallvec::SmallVec;

use crate::program::{Dialect, Fixity, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::asp::Rule;
use crate::syntax::grammar::is_name;
use crate::syntax::pairs::{Pair, Pairs};
use crate::syntax::scope::Definition;
use crate::syntax::spelling::Sign;
use crate::term::{Kind, Operator, TUPLE, Term};

/// The priority of `-` and `~` before a term, which bind most tightly.
const PREFIX: u32 = 100;

#[derive(Clone, Copy)]
enum Operation {
    Interval,
    Infix(Operator),
    Prefix(Operator),
}

fn infix(symbol: &str) -> (Operation, Fixity) {
    let (operator, priority, kind) = match symbol {
        ".." => return (Operation::Interval, Fixity::new(690, "yfx")),
        "^" => (Operator::Xor, 680, "yfx"),
        "?" => (Operator::Or, 670, "yfx"),
        "&" => (Operator::And, 660, "yfx"),
        "+" => (Operator::Add, 500, "yfx"),
        "-" => (Operator::Subtract, 500, "yfx"),
        "*" => (Operator::Multiply, 400, "yfx"),
        "/" => (Operator::Divide, 400, "yfx"),
        "\\" => (Operator::Remainder, 400, "yfx"),
        _ => (Operator::Power, 200, "xfy"),
    };
    (Operation::Infix(operator), Fixity::new(priority, kind))
}

/// An operator that waits for its right operand.
struct Pending {
    operation: Operation,
    priority: u32,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Outermost,
    Call,
    Round,
    /// Round brackets whose last item is followed by a comma.
    Tuple,
    Square,
    /// A list after its `|`.
    Tail,
    Absolute,
}

impl Bracket {
    fn what_follows_an_item(self) -> &'static str {
        match self {
            Self::Call | Self::Round | Self::Tuple => "`,` or `)`",
            Self::Square => "`,`, `|` or `]`",
            Self::Tail => "`]`",
            Self::Absolute | Self::Outermost => "`|`",
        }
    }
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    bracket: Bracket,
    /// The bracket, or the name before it.
    opener: Pair<'a, Rule>,
    /// Where on the stack of operands the alternatives of its pool begin, and after them the items of the next one.
    alternatives: usize,
    items: usize,
    /// Where on the stack of operators its own begin.
    operators: usize,
}

struct Nester<'b, 'a> {
    builder: &'b mut Builder<'a>,
    pieces: Pairs<'a, Rule>,
    frame: Frame<'a>,
    outer: SmallVec<[Frame<'a>; 4]>,
    operands: SmallVec<[Term; 8]>,
    operators: Vec<Pending>,
}

pub(in crate::syntax) fn term<'a>(builder: &mut Builder<'a>, term: Pair<'a, Rule>) -> Parsed<Term> {
    let mut nester = Nester {
        builder,
        pieces: term.inner(),
        frame: Frame { bracket: Bracket::Outermost, opener: term, alternatives: 0, items: 0, operators: 0 },
        outer: SmallVec::new(),
        operands: SmallVec::new(),
        operators: Vec::new(),
    };
    while let Some(piece) = nester.pieces.next()? {
        nester.builder.budget.tick()?;
        nester.piece(piece)?;
    }
    nester.reduce(u32::MAX)?;
    if nester.frame.bracket != Bracket::Outermost {
        return Err(term.not_followed_by(nester.frame.bracket.what_follows_an_item()));
    }
    Ok(nester.operands[0])
}

impl<'a> Nester<'_, 'a> {
    fn piece(&mut self, piece: Pair<'a, Rule>) -> Parsed<()> {
        match piece.rule() {
            Rule::name | Rule::quoted => self.named(piece)?,
            Rule::round => self.open(Bracket::Round, piece),
            Rule::square => self.open(Bracket::Square, piece),
            Rule::bar => self.open(Bracket::Absolute, piece),
            Rule::separator => self.separator(piece)?,
            Rule::close => self.close()?,
            Rule::omitted => self.omitted(piece)?,
            Rule::prefix => self.prefix(piece)?,
            Rule::infix => {
                let (operation, fixity) = infix(piece.text());
                self.reduce(fixity.left)?;
                self.operators.push(Pending { operation, priority: fixity.priority, span: piece.span() });
            }
            _ => {
                let value = self.value(piece)?;
                self.operands.push(value);
            }
        }
        Ok(())
    }

    fn value(&mut self, piece: Pair<'a, Rule>) -> Parsed<Term> {
        let terms = &mut self.builder.terms;
        Ok(match piece.rule() {
            Rule::variable => self.builder.variable(piece.token())?,
            Rule::integer => self.integer(piece, Sign::Plus)?,
            Rule::string => terms.build(&piece.token().content()?, Kind::String, &[]),
            Rule::nil => terms.list(&[], None),
            Rule::extreme if piece.text().starts_with("#inf") => terms.infimum(),
            Rule::extreme => terms.supremum(),
            _ => return Err(Mistake::unsupported(piece.span(), "an external function", "load its values as facts")),
        })
    }

    fn integer(&mut self, digits: Pair<'a, Rule>, sign: Sign) -> Parsed<Term> {
        let token = digits.token();
        Ok(self.builder.terms.integer(token.value(sign)?.ok_or_else(|| token.too_large())?))
    }

    /// A constant, or the start of a compound term.
    fn named(&mut self, piece: Pair<'a, Rule>) -> Parsed<()> {
        let token = piece.token();
        // To clingo these quotes are part of another name.
        if piece.rule() == Rule::quoted && is_name(&token.content()?, Dialect::Asp) && token.text != "'not'" {
            return Err(Mistake::with_help(token.span, "this name needs no quotes", "a string is in double quotes"));
        }
        if self.pieces.take_if(Rule::round).is_some() {
            self.open(Bracket::Call, piece);
        } else if self.builder.parameter.as_deref() == Some(token.text) {
            self.operands.push(self.builder.variable(token)?);
        } else {
            self.operands.push(self.builder.constant(&token.content()?));
        }
        Ok(())
    }

    fn prefix(&mut self, piece: Pair<'a, Rule>) -> Parsed<()> {
        let operator = if piece.text() == "-" { Operator::Negate } else { Operator::Complement };
        if operator == Operator::Negate
            && let Some(digits) = self.pieces.take_if(Rule::integer)
        {
            let integer = self.integer(digits, Sign::Minus)?;
            self.operands.push(integer);
        } else {
            self.operators.push(Pending {
                operation: Operation::Prefix(operator),
                priority: PREFIX,
                span: piece.span(),
            });
        }
        Ok(())
    }

    /// Checks that an item may be left out here: in `f()`, `()`, `(a,)` or `(,)`, or such an alternative of a pool.
    fn omitted(&mut self, piece: Pair<'a, Rule>) -> Parsed<()> {
        let frame = self.frame;
        let has_operator = self.operators.len() > frame.operators;
        let has_items = self.operands.len() > frame.items;
        match (frame.bracket, comma(&self.pieces)) {
            _ if has_operator => return Err(piece.instead_of("a term")),
            (Bracket::Call, None) if !has_items => {}
            (Bracket::Round, None) => self.frame.bracket = Bracket::Tuple,
            (Bracket::Round, Some(first)) if self.operands.len() == frame.alternatives => {
                self.pieces.skip();
                if self.pieces.take_if(Rule::omitted).is_none() || comma(&self.pieces).is_some() {
                    return Err(first.not_followed_by("`)`"));
                }
            }
            _ => return Err(piece.instead_of("a term")),
        }
        Ok(())
    }

    fn open(&mut self, bracket: Bracket, opener: Pair<'a, Rule>) {
        let items = self.operands.len();
        self.outer.push(self.frame);
        self.frame = Frame { bracket, opener, alternatives: items, items, operators: self.operators.len() };
    }

    fn separator(&mut self, piece: Pair<'a, Rule>) -> Parsed<()> {
        use Bracket::*;
        self.reduce(u32::MAX)?;
        match (self.frame.bracket, piece.text()) {
            (Call | Round | Square, ",") => {}
            (Square, "|") => self.frame.bracket = Tail,
            (Call | Round | Tuple | Absolute, ";") => self.end_alternative()?,
            (bracket, _) => return Err(piece.instead_of(bracket.what_follows_an_item())),
        }
        Ok(())
    }

    fn close(&mut self) -> Parsed<()> {
        self.reduce(u32::MAX)?;
        self.end_alternative()?;
        let pool = self.builder.scope.pool(&self.operands[self.frame.alternatives..]);
        self.operands.truncate(self.frame.alternatives);
        self.operands.push(pool);
        if let Some(outer) = self.outer.pop() {
            self.frame = outer;
        }
        Ok(())
    }

    /// Replaces the items since the opener or the last `;` by the term that they make.
    fn end_alternative(&mut self) -> Parsed<()> {
        let Frame { bracket, opener, .. } = self.frame;
        let builder = &mut *self.builder;
        let term = match (bracket, &self.operands[self.frame.items..]) {
            (Bracket::Call, []) => builder.constant(&opener.token().content()?),
            (Bracket::Call, items) => builder.terms.build(&opener.token().content()?, Kind::Name, items),
            (Bracket::Round, &[only]) => only,
            (Bracket::Square, items) => builder.terms.list(items, None),
            (Bracket::Tail, [items @ .., tail]) => builder.terms.list(items, Some(*tail)),
            (Bracket::Absolute, &[only]) => {
                builder.scope.operation(builder.terms, Operator::Absolute, [only; 2], opener.span())?
            }
            (_, items) => builder.terms.build(TUPLE, Kind::Name, items),
        };
        self.operands.truncate(self.frame.items);
        self.operands.push(term);
        self.frame.items += 1;
        if bracket == Bracket::Tuple {
            self.frame.bracket = Bracket::Round;
        }
        Ok(())
    }

    /// Applies the frame's pending operators that have at most this priority.
    fn reduce(&mut self, priority: u32) -> Parsed<()> {
        while self.operators.len() > self.frame.operators
            && let Some(pending) = self.operators.pop_if(|pending| pending.priority <= priority)
        {
            let arity = if let Operation::Prefix(_) = pending.operation { 1 } else { 2 };
            let first = self.operands.len() - arity;
            let term = applied(self.builder, &pending, self.operands[first], self.operands[first + arity - 1])?;
            self.operands.truncate(first);
            self.operands.push(term);
        }
        Ok(())
    }
}

/// The next piece, if it is a comma.
fn comma<'a>(pieces: &Pairs<'a, Rule>) -> Option<Pair<'a, Rule>> {
    pieces.peek().filter(|piece| piece.text() == ",")
}

fn applied(builder: &mut Builder<'_>, pending: &Pending, left: Term, right: Term) -> Parsed<Term> {
    match pending.operation {
        Operation::Interval => {
            builder.scope.arithmetic = true;
            Ok(builder.scope.define(Definition::Range(left, right)))
        }
        Operation::Prefix(Operator::Negate) if let Some(opposite) = opposite(builder, left) => Ok(opposite),
        Operation::Prefix(operator) | Operation::Infix(operator) => {
            builder.scope.operation(builder.terms, operator, [left, right], pending.span)
        }
    }
}

/// A name or compound term, or a pool of them, under the other sign.
fn opposite(builder: &mut Builder<'_>, term: Term) -> Option<Term> {
    let mut alternatives = builder.scope.alternatives(term);
    for term in &mut alternatives {
        builder.terms.functor_of(*term)?;
        *term = builder.terms.compute(Operator::Negate, *term, *term).ok()?;
    }
    Some(builder.scope.pool(&alternatives))
}
