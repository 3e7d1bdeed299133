//! Puts terms in the place of variables in the text of a query. It goes by tokens, so a string or a comment stays as it is.

use std::sync::Arc;

use super::diagnostic::{Diagnostic, Failure};
use super::grammar;
use super::lexer::{self, Place};
use super::token::Token;
use crate::budget::Budget;
use crate::program::Dialect;

/// Each value is the name of a variable, with the text of a term.
pub(crate) fn substitute(
    query: &str,
    values: &[(String, String)],
    dialect: Dialect,
    budget: &Budget,
) -> Result<String, Failure> {
    let text = Arc::new(query.to_owned());
    let tokens = match dialect {
        Dialect::Asp => lexer::tokens::<grammar::asp::Rule>(Place::start_of(&text), budget)?,
        Dialect::Prolog => lexer::tokens::<grammar::prolog::Rule>(Place::start_of(&text), budget)?,
    };
    for (name, _) in values {
        if !name.starts_with(|first: char| first.is_uppercase() || first == '_')
            || !tokens.iter().any(|token| token.text == name)
        {
            return Err(Diagnostic::error(format!("the query has no variable {name}")).into());
        }
    }
    let mut result = String::new();
    let mut copied = 0;
    for (place, token) in tokens.iter().enumerate() {
        let Some((_, term)) = values.iter().find(|(name, _)| name == token.text) else { continue };
        result += &query[copied..token.span.start as usize];
        copied = token.span.end as usize;
        if is_whole_argument(&tokens, place) { result += term } else { result.extend(["(", term, ")"]) }
    }
    Ok(result + &query[copied..])
}

/// Elsewhere a term needs brackets, or it could run together with an operator.
fn is_whole_argument(tokens: &[Token<'_>], place: usize) -> bool {
    let is_among = |place: Option<usize>, marks: [&str; 3]| {
        place.and_then(|place| tokens.get(place)).is_some_and(|token| marks.contains(&token.text))
    };
    is_among(place.checked_sub(1), ["(", "[", ","]) && is_among(Some(place + 1), [")", "]", ","])
}
