//! Queries. The grammar limits how deep they nest, so the recursion here is limited too.

use super::literals::{Position, literal};
use crate::syntax::builder::{Builder, Quantifier};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::Pair;
use crate::syntax::tree::{Formula, Nesting, Shape};

pub(in crate::syntax) fn query<'a>(builder: &mut Builder<'a>, query: Pair<'a, Rule>) -> Parsed<Formula> {
    enclosed(builder, query)
}

/// The formula of a query or a group, which may lack its end.
fn enclosed<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut parts = pair.inner();
    let inner = formula(builder, parts.take()?)?;
    parts.finish()?;
    Ok(inner)
}

fn formula<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Formula> {
    let span = pair.span();
    match pair.rule() {
        Rule::quantified => quantified(builder, pair),
        Rule::implication => implication(builder, pair),
        Rule::any_of => Ok(Formula::any(operands(builder, pair)?, span)),
        Rule::all_of => Ok(Formula::all(operands(builder, pair)?, span)),
        Rule::negation => {
            let mut parts = pair.inner();
            let _not = parts.take()?;
            Ok(formula(builder, parts.take()?)?.negated().at(span))
        }
        Rule::group => Ok(enclosed(builder, pair)?.at(span)),
        Rule::too_deep => Err(Nesting::too_deep(span)),
        Rule::aggregate_in_query => {
            let instead = "define a predicate by a rule with the aggregate, and ask about that";
            Err(Mistake::unsupported(span, "an aggregate in a query", instead))
        }
        _ => literal(builder, pair, Position::Elsewhere),
    }
}

fn operands<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Vec<Formula>> {
    let mut operands = Vec::new();
    let mut parts = pair.inner();
    while let Some(part) = parts.next()? {
        operands.push(formula(builder, part)?);
    }
    Ok(operands)
}

fn implication<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut parts = pair.inner();
    let conclusion = formula(builder, parts.take()?)?;
    let Some(hypotheses) = parts.next()? else { return Ok(conclusion) };
    Ok(Formula::new(Shape::If(conclusion.into(), formula(builder, hypotheses)?.into()), pair.span()))
}

fn quantified<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut parts = pair.inner();
    let mut words = parts.take()?.inner();
    let mut quantifier = Quantifier::new(words.take()?.text());
    while let Some(variable) = words.take_if(Rule::variable) {
        builder.quantify(&mut quantifier, variable.token())?;
    }
    words.finish()?;
    let body = formula(builder, parts.take()?)?;
    builder.close(&quantifier);
    Ok(body.quantified(quantifier.quantity, quantifier.variables).at(pair.span()))
}
