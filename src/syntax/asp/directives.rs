//! Directives. One that would change the program's meaning is refused by name, and never passed over.

use super::literals::{Position, atom, literal};
use super::rules::body;
use super::terms::term;
use crate::program::{Literal, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::externals::{External, Value};
use crate::syntax::grammar::asp::Rule;
use crate::syntax::incremental::Part;
use crate::syntax::pairs::{Pair, Pairs};
use crate::syntax::tree::{Formula, Shape, Template};
use crate::term::{Functor, Kind, Term};

pub(in crate::syntax) enum Directive {
    Constant(Constant),
    External(External),
    /// `None` for `#show.`
    Show(Option<Functor>),
    ShowTerm(Term, Formula),
    Defined(Functor),
    Include(String, Span),
    /// `#include <incmode>`.
    Incremental,
    /// The statements that follow belong to this part.
    Part(Part),
    Template(Template),
    /// One that changes no meaning.
    Nothing,
}

/// `#const name = value. [precedence]`
pub(in crate::syntax) struct Constant {
    pub name: String,
    pub value: Term,
    /// The text of the value.
    pub text: Span,
    pub precedence: Precedence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::syntax) enum Precedence {
    Default,
    Override,
}

pub(super) fn directive<'a>(builder: &mut Builder<'a>, directive: Pair<'a, Rule>) -> Parsed<Directive> {
    let mut parts = directive.inner();
    let keyword = parts.take()?;
    match directive.rule() {
        Rule::show => show(builder, keyword, parts),
        Rule::defined => Ok(Directive::Defined(signature(builder, parts.take()?)?)),
        Rule::include => include(keyword, parts),
        Rule::template => template(builder, parts),
        Rule::program_part => program_part(keyword, parts),
        Rule::passed_over => Ok(Directive::Nothing),
        _ => Err(refusal(keyword)),
    }
}

/// Why a statement that begins with this token is not read.
fn refusal(first: Pair<'_, Rule>) -> Mistake {
    let (what, instead) = match first.text() {
        "#include" => ("a built-in include other than <incmode>", "name a file in double quotes"),
        "#program" => {
            ("a program part other than `base`, `step(t)` and `check(t)`", "make its parameters variables of its rules")
        }
        "#theory" => ("a theory definition", "state the constraints with integer arithmetic"),
        "#edge" => ("#edge", "define reachability by rules, and deny cycles"),
        other => return Mistake::new(first.span(), format!("unknown directive `{other}`")),
    };
    Mistake::unsupported(first.span(), what, instead)
}

pub(super) fn constant<'a>(
    builder: &mut Builder<'a>,
    directive: Pair<'a, Rule>,
    annotation: Pair<'a, Rule>,
) -> Parsed<Directive> {
    let mut parts = directive.inner();
    let _keyword = parts.take()?;
    let name = parts.take()?.token().content()?.into_owned();
    let _equals = parts.take()?;
    let written = parts.take()?;
    let precedence = match annotation.inner().peek() {
        Some(word) if word.text() == "override" => Precedence::Override,
        _ => Precedence::Default,
    };
    Ok(Directive::Constant(Constant { name, value: term(builder, written)?, text: written.span(), precedence }))
}

fn show<'a>(builder: &mut Builder<'a>, keyword: Pair<'a, Rule>, mut parts: Pairs<'a, Rule>) -> Parsed<Directive> {
    let Some(shown) = parts.next()? else { return Ok(Directive::Show(None)) };
    if shown.rule() == Rule::signature {
        return Ok(Directive::Show(Some(signature(builder, shown)?)));
    }
    let shown = term(builder, shown)?;
    let condition = match parts.take_if(Rule::colon) {
        Some(_) => body(builder, parts.take()?)?,
        None => Formula::truth(keyword.span()),
    };
    Ok(Directive::ShowTerm(shown, condition))
}

fn signature(builder: &mut Builder<'_>, signature: Pair<'_, Rule>) -> Parsed<Functor> {
    let mut parts = signature.inner();
    let kind = if parts.take_if(Rule::minus).is_some() { Kind::Negated } else { Kind::Name };
    let name = parts.take()?.token().content()?;
    let digits = parts.take()?;
    let Ok(arity) = digits.text().parse::<u16>() else {
        return Err(Mistake::new(digits.span(), format!("an arity is at most {}", u16::MAX)));
    };
    Ok(builder.terms.functor(&name, arity.into(), kind))
}

fn include(keyword: Pair<'_, Rule>, mut parts: Pairs<'_, Rule>) -> Parsed<Directive> {
    let file = parts.take()?;
    if file.rule() == Rule::built_in_file {
        let is_incmode = parts.take_if(Rule::incmode).is_some() && parts.take()?.text() == ">";
        return if is_incmode { Ok(Directive::Incremental) } else { Err(refusal(keyword)) };
    }
    parts.finish()?;
    Ok(Directive::Include(file.token().content()?.into_owned(), file.span()))
}

fn program_part(keyword: Pair<'_, Rule>, mut parts: Pairs<'_, Rule>) -> Parsed<Directive> {
    let name = parts.take_if(Rule::word).map(|name| name.text());
    let parameter = parts.take_if(Rule::word).map(|parameter| parameter.text().into());
    Ok(Directive::Part(match (name, parameter) {
        (Some("base"), None) => Part::Base,
        (Some("step"), Some(parameter)) => Part::Step(parameter),
        (Some("check"), Some(parameter)) => Part::Check(parameter),
        _ => return Err(refusal(keyword)),
    }))
}

pub(super) fn external<'a>(
    builder: &mut Builder<'a>,
    directive: Pair<'a, Rule>,
    annotation: Pair<'a, Rule>,
) -> Parsed<Directive> {
    let mut parts = directive.inner();
    let _keyword = parts.take()?;
    let atom = literal(builder, parts.take()?, Position::Head)?;
    let Shape::Atom(term) = atom.shape else { return Err(Mistake::new(atom.span, "expected an atom")) };
    let condition = match parts.take_if(Rule::colon) {
        Some(_) => body(builder, parts.take()?)?,
        None if is_goal_switch(builder, term) => return Ok(Directive::Nothing),
        None => Formula::truth(atom.span),
    };
    Ok(Directive::External(External { atom, condition, value: truth_value(builder, annotation)? }))
}

/// Whether it is `query(t)`, which an incremental program has anyway.
fn is_goal_switch(builder: &Builder<'_>, atom: Term) -> bool {
    let Some(("query", &[step])) = builder.terms.shape(atom) else { return false };
    builder.scope.variable(step).is_some_and(|step| builder.parameter.as_deref() == Some(&*step.name))
}

fn truth_value<'a>(builder: &mut Builder<'a>, annotation: Pair<'a, Rule>) -> Parsed<Value> {
    let mut parts = annotation.inner();
    let Some(written) = parts.next()? else { return Ok(Value::False) };
    let value = term(builder, written)?;
    let value = match builder.terms.shape(value) {
        Some(("false" | "release", [])) => Value::False,
        Some(("true", [])) => Value::True,
        Some(("free", [])) => Value::Free,
        _ => return Err(written.instead_of("`true`, `false`, `free` or `release`")),
    };
    parts.finish()?;
    Ok(value)
}

fn template<'a>(builder: &mut Builder<'a>, mut parts: Pairs<'a, Rule>) -> Parsed<Directive> {
    let signed = if parts.take_if(Rule::not).is_some() { Literal::Negative } else { Literal::Positive };
    let literal = signed(atom(builder, parts.take()?)?);
    let _colons = [parts.take()?, parts.take()?];
    Ok(Directive::Template(builder.template(literal, parts.take()?.token())?))
}
