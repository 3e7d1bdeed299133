//! Choices and aggregates. Each guard is turned so that it reads `set comparison bound`.

use super::literals::{Nots, Position, comparison, condition, literal};
use super::terms::term;
use crate::program::{Function, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::{Pair, Pairs};
use crate::syntax::tree::{Aggregate, Element, Formula, Identity, Shape};
use crate::term::{Comparison, Term};

pub(super) fn choice<'a>(builder: &mut Builder<'a>, choice: Pair<'a, Rule>) -> Parsed<Aggregate> {
    guarded(builder, choice.inner())
}

pub(super) fn aggregate<'a>(builder: &mut Builder<'a>, aggregate: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut parts = aggregate.inner();
    let nots = Nots::take(&mut parts);
    let start = parts.peek().unwrap_or(aggregate).span().start;
    Ok(nots.apply(Formula::aggregate(guarded(builder, parts)?, Span { start, ..aggregate.span() })))
}

fn guarded<'a>(builder: &mut Builder<'a>, mut parts: Pairs<'a, Rule>) -> Parsed<Aggregate> {
    let mut guards = Vec::new();
    if let Some(guard) = parts.take_if(Rule::left_guard) {
        let mut guard = guard.inner();
        let bound = term(builder, guard.take()?)?;
        let written = guard.take_if(Rule::comparison).map_or(Comparison::AtMost, comparison);
        guards.push((written.flipped(), bound));
    }
    let set = parts.take()?;
    let mut contents = set.inner();
    let function = contents.take_if(Rule::function).map_or(Function::Count, function);
    let mut elements = Vec::new();
    while let Some(part) = contents.next()? {
        if part.rule() != Rule::closing_brace {
            elements.push(element(builder, part)?);
        }
    }
    elements.shrink_to_fit();
    if let Some(guard) = parts.take_if(Rule::right_guard) {
        let mut guard = guard.inner();
        let written = guard.take_if(Rule::comparison).map_or(Comparison::AtMost, comparison);
        guards.push((written, term(builder, guard.take()?)?));
    }
    Ok(Aggregate { function, elements, guards, span: set.span() })
}

fn function(keyword: Pair<'_, Rule>) -> Function {
    match keyword.text() {
        "#sum" => Function::Sum,
        "#sum+" => Function::PositiveSum,
        "#min" => Function::Min,
        "#max" => Function::Max,
        _ => Function::Count,
    }
}

fn element<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Element> {
    let end = Span { start: pair.span().end, ..pair.span() };
    let mut element = Element { identity: Identity::Literal, literal: None, condition: Formula::truth(end) };
    let mut parts = pair.inner();
    while let Some(part) = parts.next()? {
        match part.rule() {
            Rule::tuple => element.identity = Identity::Tuple(tuple(builder, part)?),
            Rule::literal => element.literal = Some(counted_literal(builder, part)?),
            Rule::condition => element.condition = condition(builder, part)?,
            _ => {}
        }
    }
    Ok(element)
}

fn tuple<'a>(builder: &mut Builder<'a>, tuple: Pair<'a, Rule>) -> Parsed<Vec<Term>> {
    let mut items = Vec::new();
    let mut parts = tuple.inner();
    while let Some(item) = parts.next()? {
        items.push(term(builder, item)?);
    }
    Ok(items)
}

/// Each instance of `p(_)` in braces counts, so the `_` is not bound at its atom.
fn counted_literal<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Formula> {
    let literal = literal(builder, pair, Position::Elsewhere)?;
    Ok(if let Shape::Exists(_, atom) = literal.shape { *atom } else { literal })
}
