//! The pairs that pest gives for one statement, kept in one list in the order of the text.
//!
//! They take a fifth of the room of pest's own, can leave the thread that parsed them, and have their places in the
//! whole source. A phrase ends with its last token, never with white space.

use std::ops::Range;

use super::diagnostic::{Mistake, Parsed};
use super::grammar::Production;
use super::lexer::{self, Place};
use super::token::{Class, Token};
use crate::budget::{Budget, Limit};
use crate::program::Span;

pub(super) struct Node<R> {
    pub rule: R,
    start: u32,
    pub end: u32,
    /// The index of the first node that is not inside it.
    after: u32,
}

/// Runs the rule on a window of the text.
pub(super) fn nodes<R: Production>(rule: R, text: &str, window: Range<usize>) -> Result<Vec<Node<R>>, Limit> {
    let base = window.start as u32;
    let marks = rule.apply_total(&text[window])?.tokens();
    let mut nodes = Vec::with_capacity(marks.len() / 2);
    let mut open = Vec::new();
    let mut end_of_last_token = base;
    for mark in marks {
        match mark {
            pest::Token::Start { rule, pos } => {
                let start = base + pos.pos() as u32;
                open.push(nodes.len());
                nodes.push(Node { rule, start, end: start, after: 0 });
            }
            pest::Token::End { pos, .. } => {
                let Some(index) = open.pop() else { break };
                let after = nodes.len();
                let end = base + pos.pos() as u32;
                let node = &mut nodes[index];
                if after == index + 1 && end > node.start {
                    end_of_last_token = end;
                }
                node.end = end_of_last_token.max(node.start);
                node.after = after as u32;
            }
        }
    }
    Ok(nodes)
}

/// What the grammar has made of one statement.
pub(super) struct Parse<'a, R> {
    nodes: Vec<Node<R>>,
    place: Place<'a>,
    budget: &'a Budget,
}

impl<'a, R: Production> Parse<'a, R> {
    pub fn new(nodes: Vec<Node<R>>, place: Place<'a>, budget: &'a Budget) -> Self {
        Self { nodes, place, budget }
    }

    /// The outermost pairs.
    pub fn pairs(&'a self) -> Pairs<'a, R> {
        Pairs { parse: self, next: 0, end: self.nodes.len() }
    }

    /// From the first token to the stop, or to the last token of the text, even if a mistake lies between.
    pub fn span(&self) -> Result<Span, Limit> {
        if let [first, .., last] = &self.nodes[..]
            && last.rule.class() == Class::Stop
        {
            return Ok(Span { source: self.place.source, start: first.start, end: last.end });
        }
        let tokens = self.tokens()?;
        Ok(Span { end: tokens[tokens.len() - 1].span.end, ..tokens[0].span })
    }

    pub fn tokens(&self) -> Result<Vec<Token<'a>>, Limit> {
        lexer::tokens::<R>(self.place, self.budget)
    }

    /// The mistake that the first token from `offset` on is not `what`.
    pub fn expected(&self, offset: u32, what: &str) -> Mistake {
        match self.tokens() {
            Ok(tokens) => lexer::expected(&tokens, offset, what),
            Err(limit) => limit.into(),
        }
    }
}

/// A rule that has matched.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a, R> {
    parse: &'a Parse<'a, R>,
    index: usize,
}

impl<'a, R: Production> Pair<'a, R> {
    fn node(self) -> &'a Node<R> {
        &self.parse.nodes[self.index]
    }

    pub fn rule(self) -> R {
        self.node().rule
    }

    pub fn span(self) -> Span {
        Span { source: self.parse.place.source, start: self.node().start, end: self.node().end }
    }

    pub fn text(self) -> &'a str {
        &self.parse.place.text[self.node().start as usize..self.node().end as usize]
    }

    pub fn token(self) -> Token<'a> {
        Token { class: self.rule().class(), text: self.text(), span: self.span(), dialect: R::DIALECT }
    }

    /// The pairs directly inside it.
    pub fn inner(self) -> Pairs<'a, R> {
        Pairs { parse: self.parse, next: self.index + 1, end: self.node().after as usize }
    }

    /// The mistake that `what` should stand where this does.
    pub fn instead_of(self, what: &str) -> Mistake {
        self.parse.expected(self.node().start, what)
    }

    /// The mistake that `what` should follow this.
    pub fn not_followed_by(self, what: &str) -> Mistake {
        self.parse.expected(self.node().end, what)
    }
}

/// A row of pairs, and how far it has been read.
#[derive(Clone)]
pub(super) struct Pairs<'a, R> {
    parse: &'a Parse<'a, R>,
    next: usize,
    end: usize,
}

impl<'a, R: Production> Pairs<'a, R> {
    pub fn peek(&self) -> Option<Pair<'a, R>> {
        (self.next < self.end).then_some(Pair { parse: self.parse, index: self.next })
    }

    /// Passes the next pair, whatever it is.
    pub fn skip(&mut self) {
        if let Some(pair) = self.peek() {
            self.next = pair.node().after as usize;
        }
    }

    /// Puts the pairs inside the next one in its place.
    pub fn enter(&mut self) {
        self.next += 1;
    }

    /// The next pair. One that stands for something missing is a mistake, so whoever reads pairs in order meets the
    /// first mistake of a statement first.
    pub fn next(&mut self) -> Parsed<Option<Pair<'a, R>>> {
        let Some(pair) = self.peek() else { return Ok(None) };
        if let Some(what) = pair.rule().missing() {
            return Err(pair.instead_of(what));
        }
        self.skip();
        Ok(Some(pair))
    }

    /// The next pair, where the grammar always has one.
    pub fn take(&mut self) -> Parsed<Pair<'a, R>> {
        Ok(self.next()?.expect("the grammar has a pair here"))
    }

    /// The next pair, if it is of this rule.
    pub fn take_if(&mut self, rule: R) -> Option<Pair<'a, R>> {
        let pair = self.peek().filter(|pair| pair.rule() == rule)?;
        self.skip();
        Some(pair)
    }

    /// Checks that nothing is missing among the pairs that are left.
    pub fn finish(mut self) -> Parsed<()> {
        while self.next()?.is_some() {}
        Ok(())
    }
}
