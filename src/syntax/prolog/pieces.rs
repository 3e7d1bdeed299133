//! The pieces of a phrase in the order of the text. They run on from a head into its body, since the operator table
//! and not the grammar says how tightly a neck binds.

use crate::program::{Affix, Fixity, Operators, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::pairs::{Pair, Pairs};

/// A token, or a whole quantifier.
pub(super) type Piece<'a> = Pair<'a, Rule>;

#[derive(Clone)]
pub(super) struct Pieces<'a> {
    phrase: Pair<'a, Rule>,
    /// The first of them is a piece, unless none is left.
    rest: Pairs<'a, Rule>,
    /// Where the last piece that was passed ends.
    end: u32,
}

impl<'a> Pieces<'a> {
    pub fn of(phrase: Pair<'a, Rule>) -> Self {
        let mut pieces = Self { phrase, rest: phrase.inner(), end: phrase.span().start };
        pieces.find_piece();
        pieces
    }

    fn find_piece(&mut self) {
        while let Some(pair) = self.rest.peek() {
            match pair.rule() {
                Rule::head | Rule::body | Rule::question => self.rest.enter(),
                // A quantifier that has been dissolved misses nothing.
                Rule::no_variable | Rule::no_colon => self.rest.skip(),
                _ => break,
            }
        }
    }

    pub fn peek(&self) -> Option<Piece<'a>> {
        self.rest.peek()
    }

    pub fn second(&self) -> Option<Piece<'a>> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.peek()
    }

    pub fn advance(&mut self) {
        if let Some(piece) = self.peek() {
            self.end = piece.span().end;
            self.rest.skip();
            self.find_piece();
        }
    }

    pub fn take(&mut self) -> Parsed<Piece<'a>> {
        let piece = self.peek().ok_or_else(|| self.expected("a term"))?;
        self.advance();
        Ok(piece)
    }

    /// Takes a quantifier that comes next as its tokens. After an operand, its first word can only be an operator.
    pub fn dissolve_quantifier(&mut self) {
        if self.peek().is_some_and(|piece| piece.rule() == Rule::quantifier) {
            self.rest.enter();
        }
    }

    /// The text from the start of `first` to the last piece that was passed.
    pub fn since(&self, first: Piece<'_>) -> Span {
        Span { end: self.end, ..first.span() }
    }

    /// The mistake that `what` should come next.
    pub fn expected(&self, what: &str) -> Mistake {
        match self.peek() {
            Some(piece) => piece.instead_of(what),
            None => self.phrase.not_followed_by(what),
        }
    }

    /// Checks that none is left. `what` should have come in its place.
    pub fn finish(&self, what: &str) -> Parsed<()> {
        if self.peek().is_some() { Err(self.expected(what)) } else { Ok(()) }
    }
}

/// Whether no operand can start here.
pub(super) fn ends_operand(piece: Option<Piece<'_>>) -> bool {
    piece.is_none_or(|piece| matches!(piece.rule(), Rule::close | Rule::comma | Rule::bar))
}

/// What the piece is as an operator. A name in quotes is none, unless it is punctuation without them.
pub(super) fn fixity(operators: &Operators, piece: Piece<'_>, affix: Affix) -> Option<Fixity> {
    match piece.rule() {
        Rule::quoted if matches!(piece.text(), "','" | "'|'") => operators.get(&piece.text()[1..2], affix),
        Rule::quoted | Rule::string | Rule::codes | Rule::nil | Rule::empty_braces | Rule::quantifier => None,
        Rule::variable | Rule::hidden_name | Rule::integer | Rule::character | Rule::float => None,
        Rule::round | Rule::arguments | Rule::square | Rule::curly | Rule::close => None,
        _ => operators.get(&piece.token().content().ok()?, affix),
    }
}
