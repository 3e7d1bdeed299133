//! Whole statements, and where they end.

use super::directives::{Directive, directive, refusal};
use super::queries::query;
use super::rules::rule;
use crate::program::Span;
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::Pair;
use crate::syntax::tree::{Formula, Head};

pub(in crate::syntax) enum Statement {
    Rule(Head, Formula),
    /// The query's text, without `?-` or the stop.
    Query(Span),
    Directive(Directive),
}

pub(in crate::syntax) fn statement<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Statement> {
    let mut parts = pair.inner();
    let phrase = parts.take()?;
    let statement = match phrase.rule() {
        Rule::rule => {
            let (head, body) = rule(builder, phrase)?;
            Statement::Rule(head, body)
        }
        Rule::query => {
            query(builder, phrase)?;
            Statement::Query(phrase.span())
        }
        Rule::weak_constraint => return Err(refusal(phrase)),
        _ => Statement::Directive(directive(builder, phrase)?),
    };
    match parts.take_if(Rule::no_stop) {
        Some(place) if phrase.rule() != Rule::passed_over => Err(place.instead_of(what_could_follow(phrase))),
        _ => Ok(statement),
    }
}

fn what_could_follow(phrase: Pair<'_, Rule>) -> &'static str {
    if phrase.rule() != Rule::rule {
        return "`.`";
    }
    let mut parts = phrase.inner();
    while parts.peek().is_some_and(|part| part.rule() != Rule::body) {
        parts.skip();
    }
    if parts.peek().is_some() { "`,` or `.`" } else { "`:-` or `.`" }
}

/// The offset after a statement whose stop is at `end`. Some of clingo's go on with a weight in square brackets.
pub(in crate::syntax) fn end_of_statement(statement: Pair<'_, Rule>, text: &str, end: usize) -> usize {
    let first = statement.inner().peek().and_then(|phrase| match phrase.rule() {
        Rule::weak_constraint => Some(phrase),
        Rule::passed_over | Rule::goal_switch | Rule::other_directive => phrase.inner().peek(),
        _ => None,
    });
    let has_weight = first.is_some_and(|first| matches!(first.text(), ":~" | "#external" | "#heuristic"));
    if has_weight && text[end..].trim_ascii_start().starts_with('[') {
        return end + text[end..].find(']').map_or(0, |length| length + 1);
    }
    end
}
