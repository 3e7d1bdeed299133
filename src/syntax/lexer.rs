//! The tokens of a statement that has a mistake: they tell what was found there, and where reading goes on.
//!
//! The grammar runs a few tokens at a time here, so the limits are looked at however long the statement is.

use std::sync::Arc;

use super::diagnostic::Mistake;
use super::grammar::Production;
use super::token::{Class, Token};
use crate::budget::{Budget, Limit};
use crate::program::Span;

/// How many characters of an unexpected token a message shows.
const SHOWN: usize = 40;

/// A place in a source from which to read.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub text: &'a Arc<String>,
    pub source: u32,
    pub offset: usize,
}

impl<'a> Place<'a> {
    /// The start of a text that is no source of the program.
    pub fn start_of(text: &'a Arc<String>) -> Self {
        Self { text, source: 0, offset: 0 }
    }
}

/// The tokens up to and including the next stop, or the end. There is at least one.
pub(super) fn tokens<'a, R: Production>(place: Place<'a>, budget: &Budget) -> Result<Vec<Token<'a>>, Limit> {
    let token = |class, start: usize, end: usize| {
        let span = Span { source: place.source, start: start as u32, end: end as u32 };
        Token { class, text: &place.text[start..end], span, dialect: R::DIALECT }
    };
    let mut tokens = Vec::new();
    let mut offset = place.offset;
    loop {
        budget.poll()?;
        let base = offset;
        for pair in R::TOKEN_RUN.apply_total(&place.text[base..])? {
            offset = base + pair.as_span().end();
            tokens.push(token(pair.as_rule().class(), base + pair.as_span().start(), offset));
        }
        if offset == base {
            tokens.push(token(Class::End, offset, offset));
        }
        if tokens.last().is_some_and(|token| matches!(token.class, Class::Stop | Class::End)) {
            return Ok(tokens);
        }
    }
}

/// The mistake that the first of a statement's tokens from `offset` on is not `what`.
pub(super) fn expected(tokens: &[Token<'_>], offset: u32, what: &str) -> Mistake {
    let index = tokens.partition_point(|token| token.span.start < offset).min(tokens.len() - 1);
    let found = tokens[index];
    if let Some(mistake) = found.mistake() {
        return mistake;
    }
    if found.class == Class::End {
        return Mistake::new(found.span, format!("expected {what}, but the text ends here"));
    }
    let shown: String = found.text.chars().take(SHOWN).collect();
    let message = format!("expected {what}, found `{shown}`");
    if index > 0 && tokens[index - 1].text.contains('\n') {
        return Mistake::with_help(found.span, message, "the quote before it opens on an earlier line");
    }
    Mistake::new(found.span, message)
}
