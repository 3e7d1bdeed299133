//! Whole statements, and where they end.

use super::directives::{Directive, constant, directive, external};
use super::objectives::{objective, penalty, weak_constraint};
use super::queries::query;
use super::rules::rule;
use crate::budget::{Budget, Limit};
use crate::program::Span;
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::asp::Rule;
use crate::syntax::lexer::Place;
use crate::syntax::pairs::{Pair, Parse};
use crate::syntax::parse::parse;
use crate::syntax::tree::{Formula, Head};

/// What the grammar has made of a statement. Some go on after their stop, with an *annotation* in square brackets.
pub(in crate::syntax) struct StatementParse<'a> {
    pub up_to_stop: Parse<'a, Rule>,
    annotation: Option<Parse<'a, Rule>>,
    /// The whole statement, with its annotation.
    pub span: Span,
}

pub(in crate::syntax) enum Statement {
    Rule(Head, Formula),
    /// The query's text, without `?-` or the stop.
    Query(Span),
    Directive(Directive),
}

impl<'a> StatementParse<'a> {
    /// `None` at the end of the text.
    pub fn at(place: Place<'a>, budget: &'a Budget) -> Result<Option<Self>, Limit> {
        let up_to_stop = parse(Rule::next_statement, place, budget)?;
        let Some(statement) = up_to_stop.pairs().peek() else { return Ok(None) };
        let mut span = up_to_stop.span()?;
        let after_stop = Place { offset: span.end as usize, ..place };
        let annotation = annotation_rule(statement).map(|start| parse(start, after_stop, budget)).transpose()?;
        if let Some(pair) = annotation.as_ref().and_then(|annotation| annotation.pairs().peek())
            && !pair.text().is_empty()
        {
            span.end = pair.span().end;
        }
        Ok(Some(Self { up_to_stop, annotation, span }))
    }

    fn annotation(&'a self) -> Parsed<Pair<'a, Rule>> {
        self.annotation.as_ref().expect("this kind of statement has an annotation").pairs().take()
    }
}

/// The rule for what can follow the statement's stop.
fn annotation_rule(statement: Pair<'_, Rule>) -> Option<Rule> {
    let phrase = statement.inner().peek()?;
    match phrase.rule() {
        Rule::weak_constraint => Some(Rule::after_weak_constraint),
        Rule::constant => Some(Rule::after_constant),
        Rule::external_atom => Some(Rule::after_external),
        Rule::passed_over if phrase.text().starts_with("#heuristic") => Some(Rule::after_heuristic),
        _ => None,
    }
}

pub(in crate::syntax) fn statement<'a>(builder: &mut Builder<'a>, parse: &'a StatementParse<'a>) -> Parsed<Statement> {
    let mut parts = parse.up_to_stop.pairs().take()?.inner();
    let phrase = parts.take()?;
    let missing_stop = parts.take_if(Rule::no_stop).filter(|_| phrase.rule() != Rule::passed_over);
    let stop = || missing_stop.map_or(Ok(()), |place| Err(place.instead_of(what_could_follow(phrase))));
    let statement = match phrase.rule() {
        Rule::rule => {
            let (head, body) = rule(builder, phrase)?;
            Statement::Rule(head, body)
        }
        Rule::query => {
            query(builder, phrase)?;
            Statement::Query(phrase.span())
        }
        Rule::objective => Statement::Rule(objective(builder, phrase)?, Formula::truth(phrase.span())),
        Rule::weak_constraint => {
            let body = weak_constraint(builder, phrase)?;
            stop()?;
            Statement::Rule(penalty(builder, parse.annotation()?)?, body)
        }
        Rule::constant => Statement::Directive(constant(builder, phrase, parse.annotation()?)?),
        Rule::external_atom => Statement::Directive(external(builder, phrase, parse.annotation()?)?),
        _ => Statement::Directive(directive(builder, phrase)?),
    };
    stop()?;
    Ok(statement)
}

fn what_could_follow(phrase: Pair<'_, Rule>) -> &'static str {
    if !matches!(phrase.rule(), Rule::rule | Rule::weak_constraint) {
        return "`.`";
    }
    let mut parts = phrase.inner();
    while parts.peek().is_some_and(|part| part.rule() != Rule::body) {
        parts.skip();
    }
    if parts.peek().is_some() { "`,` or `.`" } else { "`:-` or `.`" }
}
