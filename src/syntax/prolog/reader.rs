//! Prolog terms, by operator precedence over a stack of open brackets.
//!
//! Whatever SWI-Prolog reads is read as the same term. Where it finds a clash of priorities, as in `a = b = c`, the
//! later operator goes into the operand of the earlier one.

use crate::program::{Affix, Dialect, Fixity, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::lexer::{self, Class, Token};
use crate::syntax::parser::{Parser, Quantifier, Quotation};
use crate::term::{Kind, Term, Terms};

/// The priority of a whole clause.
pub(super) const CLAUSE: u32 = 1200;
/// The internal names of the quantifiers of a query. Their arguments are a tuple of variables and a goal.
pub(super) const EXISTS: &str = "exists";
pub(super) const FORALL: &str = "forall";

/// A term with its place in the text.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub term: Term,
    pub span: Span,
    pub is_bracketed: bool,
    /// Where the nodes of its arguments begin, if they were kept.
    first_argument: Option<u32>,
}

impl Node {
    pub fn leaf(term: Term, span: Span) -> Self {
        Self { term, span, is_bracketed: false, first_argument: None }
    }
}

/// A term as it was read.
pub(super) struct Phrase {
    pub root: Node,
    nodes: Vec<Node>,
    /// The first thing in it that no term stands for, such as a float. A variable has its place.
    pub unsupported: Option<Mistake>,
}

impl Phrase {
    pub fn arguments(&self, terms: &Terms, node: Node) -> Vec<Node> {
        let arguments = terms.arguments(node.term);
        match node.first_argument {
            Some(first) => self.nodes[first as usize..][..arguments.len()].to_vec(),
            None => arguments.iter().map(|&argument| Node::leaf(argument, node.span)).collect(),
        }
    }
}

/// Only a query has quantifiers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Genre {
    Clause,
    Query,
}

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

struct Frame<'a> {
    bracket: Bracket,
    opener: Token<'a>,
    /// How much of the stacks belongs to the frames around this one.
    operands: usize,
    operators: usize,
}

/// An operator that waits for its right operand.
struct Pending<'a> {
    token: Token<'a>,
    priority: u32,
    role: Role,
}

enum Role {
    Prefix,
    Infix,
    Quantifier(Quantifier),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    Operand,
    Operator,
}

struct Reader<'p, 'a> {
    parser: &'p mut Parser<'a>,
    genre: Genre,
    frame: Frame<'a>,
    outer: Vec<Frame<'a>>,
    operands: Vec<Node>,
    operators: Vec<Pending<'a>>,
    nodes: Vec<Node>,
    unsupported: Option<Mistake>,
}

/// Reads a term whose outermost operators have at most this priority.
pub(super) fn read(parser: &mut Parser<'_>, genre: Genre, priority: u32) -> Parsed<Phrase> {
    let frame = Frame { bracket: Bracket::Outermost, opener: parser.peek(), operands: 0, operators: 0 };
    let mut reader = Reader {
        parser,
        genre,
        frame,
        outer: Vec::new(),
        operands: Vec::new(),
        operators: Vec::new(),
        nodes: Vec::new(),
        unsupported: None,
    };
    let mut expecting = Expecting::Operand;
    loop {
        reader.parser.budget.tick()?;
        if expecting == Expecting::Operand {
            expecting = reader.operand()?;
        } else if let Some(next) = reader.operator(priority)? {
            expecting = next;
        } else {
            reader.reduce(u32::MAX)?;
            if reader.frame.bracket == Bracket::Outermost {
                return Ok(Phrase { root: reader.operands[0], nodes: reader.nodes, unsupported: reader.unsupported });
            }
            expecting = reader.separator()?;
        }
    }
}

fn is_punctuation(token: Token<'_>) -> bool {
    token.class == Class::Symbol && matches!(token.text, "(" | ")" | "[" | "]" | "{" | "}" | "," | "|")
}

/// Whether no operand can start with the token.
pub(super) fn ends_operand(token: Token<'_>) -> bool {
    matches!(token.class, Class::Stop | Class::End) || is_punctuation(token) && !matches!(token.text, "(" | "[" | "{")
}

pub(super) fn opens_arguments(name: Token<'_>, next: Token<'_>) -> bool {
    next.text == "(" && name.touches(next)
}

impl<'a> Reader<'_, 'a> {
    fn fixity(&self, token: Token<'_>, affix: Affix) -> Option<Fixity> {
        let is_quoted_punctuation = matches!(token.text, "','" | "'|'");
        if !matches!(token.class, Class::Name | Class::Symbol | Class::Sign) && !is_quoted_punctuation {
            return None;
        }
        self.parser.declarations.notation.operators.get(&token.content().ok()?, affix)
    }

    /// Reads an operand, or else what opens one.
    fn operand(&mut self) -> Parsed<Expecting> {
        let (token, next) = (self.parser.peek(), self.parser.ahead(1));
        let is_name = matches!(token.class, Class::Name | Class::QuotedName | Class::Symbol | Class::Sign);
        let notation = &self.parser.declarations.notation;
        let term = match (token.class, token.text) {
            // s(CASP) has such names for predicates, and to Prolog the text is no term.
            (Class::Variable, text) if lexer::is_name(text, Dialect::Asp) && opens_arguments(token, next) => {
                self.parser.advance();
                return Ok(self.open(Bracket::Call, token));
            }
            (Class::Variable, _) => self.parser.variable(token)?,
            (Class::Integer | Class::Character | Class::Float, _) => self.number(token, false)?,
            (Class::Symbol, "-") if matches!(next.class, Class::Integer | Class::Character) && token.touches(next) => {
                self.parser.advance();
                self.number(next, true)?
            }
            (Class::String, _) => self.quoted(token, notation.double_quotes.unwrap_or(Quotation::String))?,
            (Class::Codes, _) => self.quoted(token, notation.back_quotes.unwrap_or(Quotation::Codes))?,
            (Class::Symbol, "#")
                if token.touches(next) && matches!(next.text, "inf" | "infimum" | "sup" | "supremum") =>
            {
                self.parser.advance();
                if next.text.starts_with("inf") { self.parser.terms.infimum() } else { self.parser.terms.supremum() }
            }
            (Class::Symbol, "[" | "{") if matches!((token.text, next.text), ("[", "]") | ("{", "}")) => {
                self.parser.advance();
                if opens_arguments(next, self.parser.ahead(1)) {
                    self.parser.advance();
                    return Ok(self.open(Bracket::Call, token));
                }
                self.parser.terms.build(&name_of(token)?, Kind::Name, &[])
            }
            (Class::Symbol, "(") => return Ok(self.open(Bracket::Round, token)),
            (Class::Symbol, "[") => return Ok(self.open(Bracket::Square, token)),
            (Class::Symbol, "{") => return Ok(self.open(Bracket::Curly, token)),
            _ if !is_name || is_punctuation(token) => return Err(self.parser.expected("a term")),
            _ if opens_arguments(token, next) => {
                self.parser.advance();
                return Ok(self.open(Bracket::Call, token));
            }
            _ if self.genre == Genre::Query && self.parser.at_quantifier() => {
                let role = Role::Quantifier(self.parser.open_quantifier()?);
                self.operators.push(Pending { token, priority: CLAUSE + 1, role });
                return Ok(Expecting::Operand);
            }
            _ if let Some(fixity) = self.fixity(token, Affix::Prefix).filter(|&fixity| self.has_operand(fixity)) => {
                self.operators.push(Pending {
                    token: self.parser.advance(),
                    priority: fixity.priority,
                    role: Role::Prefix,
                });
                return Ok(Expecting::Operand);
            }
            (Class::Sign, _) if !ends_operand(next) && self.fixity(next, Affix::Infix).is_none() => {
                return Err(self.parser.expected("a term"));
            }
            _ => self.parser.constant(&token.content()?),
        };
        self.parser.advance();
        self.operands.push(Node::leaf(term, self.parser.since(token.span)));
        Ok(Expecting::Operator)
    }

    /// Whether the prefix operator at the cursor has an operand. If not it is an atom, as in `f(-)` and `- = X`.
    fn has_operand(&self, own: Fixity) -> bool {
        let (next, after) = (self.parser.ahead(1), self.parser.ahead(2));
        if ends_operand(next) {
            return false;
        }
        if opens_arguments(next, after) || self.fixity(next, Affix::Prefix).is_some() {
            return true;
        }
        if let Some(infix) = self.fixity(next, Affix::Infix) {
            let is_operator_next = self.fixity(after, Affix::Infix).is_some();
            return ends_operand(after) || own.priority >= infix.left && is_operator_next;
        }
        self.fixity(next, Affix::Postfix).is_none_or(|postfix| own.priority >= postfix.left)
    }

    fn number(&mut self, token: Token<'_>, negative: bool) -> Parsed<Term> {
        if let Some(mistake) = token.mistake() {
            return Ok(self.placeholder(mistake));
        }
        Ok(match token.value(negative)? {
            Some(value) => self.parser.terms.integer(value),
            None => self.placeholder(token.too_large()),
        })
    }

    fn placeholder(&mut self, mistake: Mistake) -> Term {
        self.unsupported.get_or_insert(mistake);
        self.parser.scope.new_variable("_")
    }

    fn quoted(&mut self, token: Token<'_>, quotation: Quotation) -> Parsed<Term> {
        Ok(quotation.term(self.parser.terms, &token.content()?))
    }

    /// Passes the bracket at the cursor.
    fn open(&mut self, bracket: Bracket, opener: Token<'a>) -> Expecting {
        self.parser.advance();
        let inner = Frame { bracket, opener, operands: self.operands.len(), operators: self.operators.len() };
        self.outer.push(std::mem::replace(&mut self.frame, inner));
        Expecting::Operand
    }

    /// Reads an infix or a postfix operator, if one comes next. `priority` is the most for one outside all brackets.
    fn operator(&mut self, priority: u32) -> Parsed<Option<Expecting>> {
        let token = self.parser.peek();
        let ceiling = match (self.frame.bracket, token.text) {
            (Bracket::Call | Bracket::Square | Bracket::Tail, ",") | (Bracket::Square | Bracket::Tail, "|") => 0,
            (Bracket::Outermost, _) => priority,
            _ => CLAUSE,
        };
        let fixity = |affix| self.fixity(token, affix).filter(|fixity| fixity.priority <= ceiling);
        match (fixity(Affix::Infix), fixity(Affix::Postfix)) {
            (Some(infix), postfix) if postfix.is_none() || !ends_operand(self.parser.ahead(1)) => {
                self.reduce(infix.left)?;
                self.operators.push(Pending {
                    token: self.parser.advance(),
                    priority: infix.priority,
                    role: Role::Infix,
                });
                Ok(Some(Expecting::Operand))
            }
            (_, Some(postfix)) => {
                self.reduce(postfix.left)?;
                self.parser.advance();
                let first = self.operands.len() - 1;
                self.compose(&token.content()?, Kind::Name, first, self.parser.since(self.operands[first].span));
                Ok(Some(Expecting::Operator))
            }
            _ => Ok(None),
        }
    }

    /// Applies the frame's pending operators that have at most this priority.
    fn reduce(&mut self, priority: u32) -> Parsed<()> {
        while self.operators.len() > self.frame.operators
            && let Some(Pending { token, role, .. }) = self.operators.pop_if(|pending| pending.priority <= priority)
        {
            let last = self.operands.len() - 1;
            let from = |start: Span| Span { end: self.operands[last].span.end, ..start };
            match role {
                Role::Prefix => self.compose(&token.content()?, Kind::Name, last, from(token.span)),
                Role::Infix => {
                    self.compose(&token.content()?, Kind::Name, last - 1, from(self.operands[last - 1].span))
                }
                Role::Quantifier(quantifier) => {
                    let span = from(token.span);
                    self.parser.close_quantifier(&quantifier);
                    self.operands.insert(last, Node::leaf(self.parser.terms.tuple(&quantifier.variables), token.span));
                    self.compose(if quantifier.is_universal { FORALL } else { EXISTS }, Kind::Internal, last, span);
                }
            }
        }
        Ok(())
    }

    /// Replaces the operands from `first` on by the term that has them as its arguments.
    fn compose(&mut self, name: &str, kind: Kind, first: usize, span: Span) {
        let arguments: Vec<_> = self.operands[first..].iter().map(|node| node.term).collect();
        let term = self.parser.terms.build(name, kind, &arguments);
        let first_argument = Some(self.nodes.len() as u32);
        self.nodes.extend(self.operands.drain(first..));
        self.operands.push(Node { first_argument, ..Node::leaf(term, span) });
    }

    /// Reads what follows an item in brackets.
    fn separator(&mut self) -> Parsed<Expecting> {
        use Bracket::*;
        match (self.frame.bracket, self.parser.peek().text) {
            (Call | Square, ",") => {}
            (Square, "|") => self.frame.bracket = Tail,
            (Call | Round, ")") | (Square | Tail, "]") | (Curly, "}") => return self.close(),
            (Call | Round | Outermost, _) => return Err(self.parser.expected("`,` or `)`")),
            (Square, _) => return Err(self.parser.expected("`,`, `|` or `]`")),
            (Tail, _) => return Err(self.parser.expected("`]`")),
            (Curly, _) => return Err(self.parser.expected("`}`")),
        }
        self.parser.advance();
        Ok(Expecting::Operand)
    }

    fn close(&mut self) -> Parsed<Expecting> {
        self.parser.advance();
        let Frame { bracket, opener, operands: first, .. } = self.frame;
        let span = self.parser.since(opener.span);
        match bracket {
            Bracket::Call | Bracket::Curly => self.compose(&name_of(opener)?, Kind::Name, first, span),
            Bracket::Square | Bracket::Tail => {
                let mut items: Vec<_> = self.operands.drain(first..).map(|node| node.term).collect();
                let tail = if bracket == Bracket::Tail { items.pop() } else { None };
                self.operands.push(Node::leaf(self.parser.terms.list(&items, tail), span));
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

/// The name that a token starts.
fn name_of<'a>(token: Token<'a>) -> Parsed<std::borrow::Cow<'a, str>> {
    match token.text {
        "[" => Ok(crate::term::NIL.into()),
        "{" => Ok("{}".into()),
        _ => token.content(),
    }
}

impl Quotation {
    pub(super) fn term(self, terms: &mut Terms, text: &str) -> Term {
        let items: Vec<_> = match self {
            Self::String => return terms.build(text, Kind::String, &[]),
            Self::Atom => return terms.build(text, Kind::Name, &[]),
            Self::Codes => text.chars().map(|character| terms.integer(u32::from(character).into())).collect(),
            Self::Characters => {
                text.chars().map(|character| terms.build(&character.to_string(), Kind::Name, &[])).collect()
            }
        };
        terms.list(&items, None)
    }
}
