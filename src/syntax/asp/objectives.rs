//! `#minimize`, `#maximize` and weak constraints, as rules whose heads are costs.

use super::literals::condition;
use super::rules::body;
use super::terms::term;
use crate::program::Objective;
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::Pair;
use crate::syntax::tree::{Formula, Head, Shape};
use crate::term::Operator;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Minimize,
    Maximize,
}

pub(super) fn objective<'a>(builder: &mut Builder<'a>, objective: Pair<'a, Rule>) -> Parsed<Head> {
    let mut parts = objective.inner();
    let keyword = parts.take()?;
    let direction = if keyword.text().starts_with("#max") { Direction::Maximize } else { Direction::Minimize };
    let mut costs = Vec::new();
    while let Some(part) = parts.next()? {
        if part.rule() == Rule::cost_element {
            costs.push(element(builder, part, direction)?);
        }
    }
    Ok(Head::Costs(costs))
}

pub(super) fn weak_constraint<'a>(builder: &mut Builder<'a>, constraint: Pair<'a, Rule>) -> Parsed<Formula> {
    body(builder, constraint.inner().take()?)
}

/// The square brackets after a weak constraint.
pub(super) fn penalty<'a>(builder: &mut Builder<'a>, annotation: Pair<'a, Rule>) -> Parsed<Head> {
    let mut parts = annotation.inner();
    let cost = cost(builder, parts.take()?, Direction::Minimize)?;
    parts.finish()?;
    Ok(Head::Costs(vec![cost]))
}

fn element<'a>(builder: &mut Builder<'a>, element: Pair<'a, Rule>, direction: Direction) -> Parsed<Formula> {
    let mut parts = element.inner();
    let cost = cost(builder, parts.take()?, direction)?;
    let Some(pair) = parts.next()? else { return Ok(cost) };
    let condition = condition(builder, pair)?;
    Ok(Formula::new(Shape::Conditional(cost.into(), condition.into()), element.span()))
}

/// The atom `#cost((Priority,), Weight, Terms)`.
fn cost<'a>(builder: &mut Builder<'a>, cost: Pair<'a, Rule>, direction: Direction) -> Parsed<Formula> {
    let zero = builder.terms.integer(0);
    let mut parts = cost.inner();
    let written = parts.take()?;
    let mut weight = term(builder, written)?;
    if direction == Direction::Maximize {
        weight = builder.scope.operation(builder.terms, Operator::Subtract, [zero, weight], written.span())?;
    }
    let priority = match parts.take_if(Rule::at) {
        Some(_) => term(builder, parts.take()?)?,
        None => zero,
    };
    let mut items = Vec::new();
    while let Some(item) = parts.next()? {
        items.push(term(builder, item)?);
    }
    let terms = &mut *builder.terms;
    let predicate = Objective::predicate(terms);
    let arguments = [terms.tuple(&[priority]), weight, terms.tuple(&items)];
    Ok(Formula::atom(terms.apply(predicate, &arguments), cost.span()))
}
