//! Nests the flat pieces of a phrase by the operator table, over a stack of open brackets.
//!
//! Whatever SWI-Prolog reads is read as the same term. Where it finds a clash of priorities, as in `a = b = c`, the
//! later operator goes into the operand of the earlier one.

use std::borrow::Cow;
use std::num::NonZeroU32;

use smallvec::SmallVec;

use super::phrase::{EXISTS, FORALL, Node, Phrase};
use super::pieces::{Piece, Pieces, ends_operand};
use crate::program::{Affix, Fixity, Span};
use crate::syntax::builder::{Builder, Quantifier};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::notation::Quotation;
use crate::syntax::spelling::Sign;
use crate::syntax::token::{Class, Token};
use crate::syntax::tree::Quantity;
use crate::term::{Kind, NIL, Numbers, Operator, Term, parse_number};

/// The priority of a whole clause.
pub(super) const CLAUSE: u32 = 1200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Outermost,
    Call,
    Round,
    Square,
    /// A list after its `|`.
    Tail,
    Curly,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    bracket: Bracket,
    /// The bracket, or the atom before it.
    opener: Piece<'a>,
    /// How much of the stacks belongs to the frames around this one.
    operands: usize,
    operators: usize,
}

/// An operator that waits for its right operand.
struct Pending<'a> {
    piece: Piece<'a>,
    priority: u32,
    role: Role<'a>,
}

enum Role<'a> {
    Prefix,
    Infix,
    Quantifier(Box<Quantifier<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    Operand,
    Operator,
}

struct Reader<'r, 'a> {
    builder: &'r mut Builder<'a>,
    pieces: &'r mut Pieces<'a>,
    frame: Frame<'a>,
    outer: SmallVec<[Frame<'a>; 4]>,
    operands: SmallVec<[Node; 16]>,
    operators: SmallVec<[Pending<'a>; 8]>,
    nodes: Vec<Node>,
    unsupported: Option<Box<Mistake>>,
}

/// Reads a term whose outermost operators have at most this priority, and leaves the pieces that do not continue it.
pub(super) fn read<'a>(builder: &mut Builder<'a>, pieces: &mut Pieces<'a>, priority: u32) -> Parsed<Phrase> {
    let opener = pieces.peek().ok_or_else(|| pieces.expected("a term"))?;
    let mut reader = Reader {
        builder,
        pieces,
        frame: Frame { bracket: Bracket::Outermost, opener, operands: 0, operators: 0 },
        outer: SmallVec::new(),
        operands: SmallVec::new(),
        operators: SmallVec::new(),
        nodes: Vec::with_capacity(32),
        unsupported: None,
    };
    let mut expecting = Expecting::Operand;
    loop {
        reader.builder.budget.tick()?;
        if expecting == Expecting::Operand {
            expecting = reader.operand()?;
        } else if let Some(next) = reader.operator(priority)? {
            expecting = next;
        } else {
            reader.reduce(u32::MAX)?;
            if reader.frame.bracket == Bracket::Outermost {
                let nodes = reader.nodes[..].into();
                return Ok(Phrase { root: reader.operands[0], nodes, unsupported: reader.unsupported });
            }
            expecting = reader.separator()?;
        }
    }
}

/// The name of an atom, or of the terms that a curly bracket makes.
fn name_of(piece: Piece<'_>) -> Parsed<Cow<'_, str>> {
    match piece.rule() {
        Rule::nil => Ok(NIL.into()),
        Rule::curly | Rule::empty_braces => Ok("{}".into()),
        _ => piece.token().content(),
    }
}

impl<'a> Reader<'_, 'a> {
    fn fixity(&self, piece: Option<Piece<'_>>, affix: Affix) -> Option<Fixity> {
        super::pieces::fixity(&self.builder.declarations.notation.operators, piece?, affix)
    }

    /// Reads an operand, or else what opens one.
    fn operand(&mut self) -> Parsed<Expecting> {
        let piece = self.pieces.peek().filter(|&piece| !ends_operand(Some(piece)));
        let piece = piece.ok_or_else(|| self.pieces.expected("a term"))?;
        self.pieces.advance();
        let notation = &self.builder.declarations.notation;
        let term = match piece.rule() {
            Rule::variable => self.builder.variable(piece.token())?,
            Rule::integer | Rule::character | Rule::float => self.number(piece, Sign::Plus)?,
            Rule::minus => {
                let digits = self.pieces.take()?;
                self.number(digits, Sign::Minus)?
            }
            Rule::hash => match self.pieces.take()?.text() {
                "inf" | "infimum" => self.builder.terms.infimum(),
                _ => self.builder.terms.supremum(),
            },
            Rule::string => self.quoted(piece, notation.double_quotes.unwrap_or(Quotation::String))?,
            Rule::codes => self.quoted(piece, notation.back_quotes.unwrap_or(Quotation::Codes))?,
            Rule::round | Rule::arguments => return Ok(self.open(Bracket::Round, piece)),
            Rule::square => return Ok(self.open(Bracket::Square, piece)),
            Rule::curly => return Ok(self.open(Bracket::Curly, piece)),
            Rule::quantifier => return self.quantifier(piece),
            _ => return self.atom(piece),
        };
        self.operands.push(Node::leaf(term, self.pieces.since(piece)));
        Ok(Expecting::Operator)
    }

    /// An atom that has been passed. It begins a compound term, or is a prefix operator, or stands alone.
    fn atom(&mut self, atom: Piece<'a>) -> Parsed<Expecting> {
        let next = self.pieces.peek();
        if next.is_some_and(|next| next.rule() == Rule::arguments) {
            self.pieces.advance();
            return Ok(self.open(Bracket::Call, atom));
        }
        if let Some(prefix) = self.fixity(Some(atom), Affix::Prefix)
            && self.has_operand(prefix)
        {
            self.operators.push(Pending { piece: atom, priority: prefix.priority, role: Role::Prefix });
            return Ok(Expecting::Operand);
        }
        if atom.rule() == Rule::sign && !ends_operand(next) && self.fixity(next, Affix::Infix).is_none() {
            return Err(atom.instead_of("a term"));
        }
        self.operands.push(Node::leaf(self.builder.constant(&name_of(atom)?), atom.span()));
        Ok(Expecting::Operator)
    }

    /// Whether the prefix operator that has been passed has an operand. If not it is an atom, as in `f(-)` and `- = X`.
    fn has_operand(&self, prefix: Fixity) -> bool {
        let next = self.pieces.peek();
        if ends_operand(next) {
            return false;
        }
        let after = self.pieces.second();
        if after.is_some_and(|after| after.rule() == Rule::arguments) || self.fixity(next, Affix::Prefix).is_some() {
            return true;
        }
        if let Some(infix) = self.fixity(next, Affix::Infix) {
            let is_operator_next = self.fixity(after, Affix::Infix).is_some();
            return ends_operand(after) || prefix.priority >= infix.left && is_operator_next;
        }
        self.fixity(next, Affix::Postfix).is_none_or(|postfix| prefix.priority >= postfix.left)
    }

    fn quantifier(&mut self, pair: Piece<'a>) -> Parsed<Expecting> {
        let mut parts = pair.inner();
        let word = parts.take()?;
        let mut quantifier = Quantifier::new(word.text());
        while let Some(part) = parts.next()? {
            if part.rule() == Rule::variable {
                self.builder.quantify(&mut quantifier, part.token())?;
            }
        }
        self.operators.push(Pending { piece: word, priority: CLAUSE + 1, role: Role::Quantifier(quantifier.into()) });
        Ok(Expecting::Operand)
    }

    /// A variable stands for a number that is refused.
    fn number(&mut self, digits: Piece<'_>, sign: Sign) -> Parsed<Term> {
        let token = digits.token();
        let mistake = match token.class {
            Class::Float => match self.rational(token, sign) {
                Ok(number) => return Ok(number),
                Err(mistake) => mistake,
            },
            _ => match token.value(sign)? {
                Some(value) => return Ok(self.builder.terms.integer(value)),
                None => token.too_large(),
            },
        };
        self.unsupported.get_or_insert(mistake.into());
        Ok(self.builder.scope.new_variable("_"))
    }

    fn rational(&mut self, token: Token<'_>, sign: Sign) -> Parsed<Term> {
        let instead = "write a finite number of up to 2,000 digits, and no denominator of 0";
        let value = parse_number(token.text).ok_or_else(|| Mistake::unsupported(token.span, "this number", instead))?;
        let value = if sign == Sign::Minus { -value } else { value };
        let number = self.builder.terms.number(&value).map_err(|error| Mistake::new(token.span, error.to_string()))?;
        self.builder.scope.needs_rationals = true;
        Ok(number)
    }

    fn quoted(&mut self, piece: Piece<'_>, quotation: Quotation) -> Parsed<Term> {
        Ok(quotation.term(self.builder.terms, &piece.token().content()?))
    }

    fn open(&mut self, bracket: Bracket, opener: Piece<'a>) -> Expecting {
        self.outer.push(self.frame);
        self.frame = Frame { bracket, opener, operands: self.operands.len(), operators: self.operators.len() };
        Expecting::Operand
    }

    /// Reads an infix or a postfix operator, if one comes next. `priority` is the most for one outside all brackets.
    fn operator(&mut self, priority: u32) -> Parsed<Option<Expecting>> {
        self.pieces.dissolve_quantifier();
        let Some(piece) = self.pieces.peek() else { return Ok(None) };
        let ceiling = match (self.frame.bracket, piece.rule()) {
            (Bracket::Call | Bracket::Square | Bracket::Tail, Rule::comma) => return Ok(None),
            (Bracket::Square | Bracket::Tail, Rule::bar) => return Ok(None),
            (Bracket::Outermost, _) => priority,
            _ => CLAUSE,
        };
        let fixity = |affix| self.fixity(Some(piece), affix).filter(|fixity| fixity.priority <= ceiling);
        match (fixity(Affix::Infix), fixity(Affix::Postfix)) {
            (Some(infix), postfix) if postfix.is_none() || !ends_operand(self.pieces.second()) => {
                self.reduce(infix.left)?;
                self.pieces.advance();
                self.operators.push(Pending { piece, priority: infix.priority, role: Role::Infix });
                Ok(Some(Expecting::Operand))
            }
            (_, Some(postfix)) => {
                self.reduce(postfix.left)?;
                self.pieces.advance();
                let last = self.operands.len() - 1;
                let span = Span { end: piece.span().end, ..self.operands[last].span };
                self.compose(&name_of(piece)?, Kind::Name, last, span);
                Ok(Some(Expecting::Operator))
            }
            _ => Ok(None),
        }
    }

    /// Applies the frame's pending operators that have at most this priority.
    fn reduce(&mut self, priority: u32) -> Parsed<()> {
        while self.operators[self.frame.operators..].last().is_some_and(|pending| pending.priority <= priority)
            && let Some(Pending { piece, role, .. }) = self.operators.pop()
        {
            let last = self.operands.len() - 1;
            let span = Span { end: self.operands[last].span.end, ..piece.span() };
            match role {
                Role::Prefix => self.compose(&name_of(piece)?, Kind::Name, last, span),
                Role::Infix => {
                    let start = self.operands[last - 1].span.start;
                    self.compose(&name_of(piece)?, Kind::Name, last - 1, Span { start, ..span });
                }
                Role::Quantifier(quantifier) => {
                    self.builder.close(&quantifier);
                    let variables = self.builder.terms.tuple(&quantifier.variables);
                    self.operands.insert(last, Node::leaf(variables, piece.span()));
                    let name = if quantifier.quantity == Quantity::All { FORALL } else { EXISTS };
                    self.compose(name, Kind::Internal, last, span);
                }
            }
        }
        Ok(())
    }

    /// Replaces the operands from `first` on by the term that has them as its arguments.
    fn compose(&mut self, name: &str, kind: Kind, first: usize, span: Span) {
        let arguments: SmallVec<[Term; 8]> = self.operands[first..].iter().map(|node| node.term).collect();
        let terms = &mut *self.builder.terms;
        if let ("/", &[numerator, denominator], Numbers::Rationals) = (name, &arguments[..], terms.numbers)
            && let Ok(quotient) = terms.compute(Operator::ExactDivide, numerator, denominator)
        {
            self.operands.truncate(first);
            return self.operands.push(Node::leaf(quotient, span));
        }
        let term = terms.build(name, kind, &arguments);
        self.nodes.extend(self.operands.drain(first..));
        let end_of_arguments = NonZeroU32::new(self.nodes.len() as u32);
        self.operands.push(Node { end_of_arguments, ..Node::leaf(term, span) });
    }

    /// Reads what follows an item in brackets.
    fn separator(&mut self) -> Parsed<Expecting> {
        use Bracket::*;
        match (self.frame.bracket, self.pieces.peek().map(Piece::rule)) {
            (_, Some(Rule::close)) => return self.close(),
            (Call | Square, Some(Rule::comma)) => {}
            (Square, Some(Rule::bar)) => self.frame.bracket = Tail,
            (Call | Round | Outermost, _) => return Err(self.pieces.expected("`,` or `)`")),
            (Square, _) => return Err(self.pieces.expected("`,`, `|` or `]`")),
            (Tail, _) => return Err(self.pieces.expected("`]`")),
            (Curly, _) => return Err(self.pieces.expected("`}`")),
        }
        self.pieces.advance();
        Ok(Expecting::Operand)
    }

    fn close(&mut self) -> Parsed<Expecting> {
        self.pieces.advance();
        let Frame { bracket, opener, operands: first, .. } = self.frame;
        let span = self.pieces.since(opener);
        match bracket {
            Bracket::Call | Bracket::Curly => self.compose(&name_of(opener)?, Kind::Name, first, span),
            Bracket::Square | Bracket::Tail => {
                let mut items: Vec<_> = self.operands.drain(first..).map(|node| node.term).collect();
                let tail = if bracket == Bracket::Tail { items.pop() } else { None };
                self.operands.push(Node::leaf(self.builder.terms.list(&items, tail), span));
            }
            Bracket::Round | Bracket::Outermost => {
                self.operands[first] = Node { span, is_bracketed: true, ..self.operands[first] }
            }
        }
        if let Some(outer) = self.outer.pop() {
            self.frame = outer;
        }
        Ok(Expecting::Operator)
    }
}
