//! Literals and conditions. Outside a head's atoms, each `_` is bound at its own literal.

use smallvec::SmallVec;

use super::terms::term;
use crate::program::{Literal, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::asp::Rule;
use crate::syntax::pairs::{Pair, Pairs};
use crate::syntax::tree::{Formula, Shape};
use crate::term::{CONS, Comparison, Kind, NIL, TUPLE, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// A disjunct of a head.
    Head,
    Elsewhere,
}

/// The places of the `not`s before a literal.
pub(super) struct Nots(SmallVec<[Span; 2]>);

impl Nots {
    pub fn take(parts: &mut Pairs<'_, Rule>) -> Self {
        let mut spans = SmallVec::new();
        while let Some(not) = parts.take_if(Rule::not) {
            spans.push(not.span());
        }
        Self(spans)
    }

    pub fn apply(&self, mut formula: Formula) -> Formula {
        let end = formula.span.end;
        for &not in self.0.iter().rev() {
            formula = formula.negated().at(Span { end, ..not });
        }
        formula
    }

    /// Whether the formula says under them that two terms are equal.
    fn make_an_equation(&self, formula: &Formula) -> bool {
        let Shape::Test(Literal::Compare(comparison, ..)) = formula.shape else { return false };
        comparison == if self.0.len() == 1 { Comparison::Unequal } else { Comparison::Equal }
    }
}

pub(super) fn comparison(symbol: Pair<'_, Rule>) -> Comparison {
    match symbol.text() {
        "=" | "==" => Comparison::Equal,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => Comparison::Unequal,
    }
}

/// A literal, with the condition that comes next among the pairs if there is one.
pub(super) fn conditional<'a>(
    builder: &mut Builder<'a>,
    first: Pair<'a, Rule>,
    rest: &mut Pairs<'a, Rule>,
    position: Position,
) -> Parsed<Formula> {
    let literal = literal(builder, first, position)?;
    let Some(pair) = rest.take_if(Rule::condition) else { return Ok(literal) };
    let span = Span { end: pair.span().end, ..first.span() };
    Ok(Formula::new(Shape::Conditional(literal.into(), condition(builder, pair)?.into()), span))
}

pub(super) fn condition<'a>(builder: &mut Builder<'a>, condition: Pair<'a, Rule>) -> Parsed<Formula> {
    let mut parts = condition.inner();
    let colon = parts.take()?;
    let start = parts.peek().map_or(colon.span().end, |first| first.span().start);
    let mut literals = Vec::new();
    while let Some(part) = parts.next()? {
        literals.push(literal(builder, part, Position::Elsewhere)?);
    }
    Ok(Formula::all(literals, Span { start, ..condition.span() }))
}

pub(super) fn literal<'a>(builder: &mut Builder<'a>, literal: Pair<'a, Rule>, position: Position) -> Parsed<Formula> {
    let mut parts = literal.inner();
    let nots = Nots::take(&mut parts);
    let first_variable = builder.scope.variables.len() as u32;
    let formula = unsigned(builder, parts)?;
    if position == Position::Head && nots.0.is_empty() {
        return Ok(formula);
    }
    let variables = (first_variable..builder.scope.variables.len() as u32).map(Term::variable);
    let anonymous = variables.filter(|&variable| builder.scope.is_anonymous(variable)).collect();
    // An equation gives its `_` a value, however it is spelt.
    if nots.make_an_equation(&formula) {
        return Ok(nots.apply(formula).exists(anonymous));
    }
    Ok(nots.apply(formula.exists(anonymous)))
}

/// A literal after its `not`s.
fn unsigned<'a>(builder: &mut Builder<'a>, mut parts: Pairs<'a, Rule>) -> Parsed<Formula> {
    let first = parts.take()?;
    let mut span = first.span();
    match first.rule() {
        Rule::truth if first.text() == "#true" => return Ok(Formula::truth(span)),
        Rule::truth => return Ok(Formula::falsity(span)),
        Rule::theory_atom => {
            return Err(Mistake::unsupported(span, "a theory atom", "state the constraint with integer arithmetic"));
        }
        _ => {}
    }
    if parts.peek().is_none() {
        let atom = match proposition(builder, first)? {
            Some(atom) => atom,
            None => atom(builder, first)?,
        };
        return Ok(Formula::atom(atom, span));
    }
    let mut chain = Vec::new();
    let mut left = term(builder, first)?;
    while let Some(symbol) = parts.next()? {
        let operand = parts.take()?;
        let right = term(builder, operand)?;
        span.end = operand.span().end;
        chain.push(Formula::comparison(comparison(symbol), left, right, span));
        left = right;
    }
    Ok(Formula::all(chain, span))
}

/// The atom `p`, `-p` or `p()`, which is not replaced even if a constant has its name.
fn proposition(builder: &mut Builder<'_>, term: Pair<'_, Rule>) -> Parsed<Option<Term>> {
    let mut pieces = term.inner();
    let kind = match pieces.take_if(Rule::prefix) {
        None => Kind::Name,
        Some(prefix) if prefix.text() == "-" => Kind::Negated,
        Some(_) => return Ok(None),
    };
    let Some(name) = pieces.take_if(Rule::name) else { return Ok(None) };
    let has_arguments = pieces.take_if(Rule::round).is_some()
        && (pieces.take_if(Rule::omitted).is_none() || pieces.take_if(Rule::close).is_none());
    if has_arguments || pieces.peek().is_some() {
        return Ok(None);
    }
    Ok(Some(builder.terms.build(&name.token().content()?, kind, &[])))
}

/// A term that must be able to stand as an atom.
pub(super) fn atom<'a>(builder: &mut Builder<'a>, pair: Pair<'a, Rule>) -> Parsed<Term> {
    let atom = term(builder, pair)?;
    let terms = &builder.terms;
    let is_atom = |&alternative: &Term| {
        terms.functor_of(alternative).is_some_and(|functor| {
            matches!(terms.kind(functor), Kind::Name | Kind::Negated)
                && !matches!(terms.name(functor), TUPLE | CONS | NIL)
        })
    };
    if builder.scope.alternatives(atom).iter().all(is_atom) {
        return Ok(atom);
    }
    Err(match builder.scope.variable(atom) {
        Some(variable) if variable.definition.is_none() => Mistake::variable_as_atom(pair.span()),
        _ => Mistake::not_callable(pair.span()),
    })
}
