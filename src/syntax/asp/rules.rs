//! The heads and the bodies of rules.

use super::aggregates::{aggregate, choice};
use super::literals::{Position, conditional, literal};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::Pair;
use crate::syntax::tree::{Formula, Head};

/// The head and the body. A fact has an empty body, and a denial an empty head.
pub(super) fn rule<'a>(builder: &mut Builder<'a>, rule: Pair<'a, Rule>) -> Parsed<(Head, Formula)> {
    let mut head = Head::Disjunction(Vec::new());
    let mut parts = rule.inner();
    while let Some(part) = parts.next()? {
        head = match part.rule() {
            Rule::body => return Ok((head, body(builder, part)?)),
            Rule::choice => Head::Choice(choice(builder, part)?),
            Rule::disjunction => Head::Disjunction(disjunction(builder, part)?),
            _ => Head::Disjunction(vec![literal(builder, part, Position::Head)?]),
        };
    }
    Ok((head, Formula::truth(rule.span())))
}

fn disjunction<'a>(builder: &mut Builder<'a>, disjunction: Pair<'a, Rule>) -> Parsed<Vec<Formula>> {
    let mut disjuncts = Vec::with_capacity(1);
    let mut parts = disjunction.inner();
    while let Some(part) = parts.next()? {
        match part.rule() {
            Rule::vee => {}
            Rule::misplaced_choice => {
                choice(builder, part.inner().take()?)?;
                return Err(Mistake::new(part.span(), "a choice must be the whole head"));
            }
            _ => disjuncts.push(conditional(builder, part, &mut parts, Position::Head)?),
        }
    }
    Ok(disjuncts)
}

pub(super) fn body<'a>(builder: &mut Builder<'a>, body: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut conjuncts = Vec::new();
    let mut parts = body.inner();
    while let Some(part) = parts.next()? {
        conjuncts.push(match part.rule() {
            Rule::aggregate => aggregate(builder, part)?,
            _ => conditional(builder, part, &mut parts, Position::Elsewhere)?,
        });
    }
    Ok(Formula::all(conjuncts, body.span()))
}
