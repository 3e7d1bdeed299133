//! The grammar of the lines about lemmas.

use super::fields::{Fields, Read};
use super::lemma::{Lemma, LemmaStep, Method};
use super::line::Line;
use crate::conditions::{Condition, MOST_PARTS, Sum, Test};
use crate::program::Literal;
use crate::term::{Comparison, Number};

/// The longer symbols come first.
const COMPARISONS: [Comparison; 6] = {
    use Comparison::*;
    [Unequal, AtMost, AtLeast, Equal, Less, Greater]
};

/// The words that begin the lines about lemmas.
pub(super) const KEYWORDS: &[&str] = &[
    "lemma",
    "directly",
    "induction",
    "claim",
    "use",
    "apply",
    "case",
    "decide",
    "open",
    "meet",
    "apart",
    "forms",
    "floor",
    "name",
    "sum",
    "tally",
];

pub(super) fn line(keyword: &str, fields: &mut Fields) -> Read<Line> {
    let step = match keyword {
        "lemma" => return Ok(Line::Lemma(fields.number()?, lemma(fields)?)),
        "directly" => return Ok(Line::Prove(Method::Directly)),
        "induction" => return Ok(Line::Prove(Method::Induction)),
        "claim" => return Ok(Line::Claim(fields.number()?, fields.section(Fields::term)?)),
        "use" => LemmaStep::Use(fields.number()?, fields.section(Fields::term)?),
        "apply" => LemmaStep::Apply(fields.label()?, fields.section(Fields::term)?),
        "case" => LemmaStep::Case(fields.number()?, fields.section(Fields::term)?),
        "decide" => LemmaStep::Decide(condition(fields)?),
        "open" => LemmaStep::Open(fields.number()?),
        "meet" => LemmaStep::Meet(fields.number()?, fields.number()?),
        "apart" => LemmaStep::Apart(fields.number()?, fields.number()?),
        "forms" => LemmaStep::Forms(fields.term()?),
        "floor" => LemmaStep::Floor(sum(fields)?),
        "name" => LemmaStep::Name(sum(fields)?),
        "sum" => LemmaStep::Sum(fields.list(multiple)?),
        _ => LemmaStep::Tally(fields.number()?, fields.section(Fields::atom)?),
    };
    Ok(Line::LemmaStep(step))
}

fn lemma(fields: &mut Fields) -> Read<Lemma> {
    let universals = fields.number()?;
    fields.expect(':', "expected `:` and the premises")?;
    let premises = conditions(fields)?;
    let mut cases = Vec::new();
    while fields.eat(':') {
        cases.push(conditions(fields)?);
    }
    Ok(Lemma { universals, premises, cases })
}

fn conditions(fields: &mut Fields) -> Read<Vec<Condition>> {
    fields.list(|fields| {
        let condition = condition(fields)?;
        fields.eat(',');
        Ok(condition)
    })
}

fn condition(fields: &mut Fields) -> Read<Condition> {
    Ok(match fields.word() {
        "" => Condition::Linear(sum(fields)?, comparison_with_zero(fields)?),
        "not" => Condition::Not(test(fields.word(), fields)?),
        word => Condition::Is(test(word, fields)?),
    })
}

fn test(word: &str, fields: &mut Fields) -> Read<Test> {
    Ok(match word {
        "atom" => Test::Atom(fields.atom()?),
        "equal" => Test::Equal(fields.term()?, fields.term()?),
        "number" => Test::Number(fields.term()?),
        "integer" => Test::Integral(sum(fields)?),
        "shape" => {
            let term = fields.term()?;
            let sample = fields.atom()?;
            Test::Shape(term, fields.terms.predicate(sample))
        }
        "order" => {
            let left = fields.term()?;
            Test::BuiltIn(Literal::Compare(comparison(fields)?, left, fields.term()?))
        }
        _ => return Err("expected a condition"),
    })
}

fn comparison(fields: &mut Fields) -> Read<Comparison> {
    let text = fields.rest.trim_ascii_start();
    let found = COMPARISONS.into_iter().find(|it| text.starts_with(it.symbol())).ok_or("expected a comparison")?;
    fields.rest = &text[found.symbol().len()..];
    Ok(found)
}

fn comparison_with_zero(fields: &mut Fields) -> Read<Comparison> {
    let found = comparison(fields)?;
    if fields.word() == "0" { Ok(found) } else { Err("a sum is compared with 0") }
}

const TOO_LONG: &str = "this sum is too long";

/// As in `{2*_0 -1*_1 5}`.
fn sum(fields: &mut Fields) -> Read<Sum> {
    fields.expect('{', "expected a sum in braces")?;
    let mut sum = Sum::default();
    let mut count = 0;
    while !fields.eat('}') {
        let number = fields.rational()?;
        if fields.eat('*') {
            let variable = Some(fields.term()?).filter(|term| term.is_unknown()).ok_or("expected a variable")?;
            sum.add_part(variable, number);
        } else {
            sum.constant += number;
        }
        count += 1;
        if count > MOST_PARTS + 1 {
            return Err(TOO_LONG);
        }
    }
    if sum.is_too_long() { Err(TOO_LONG) } else { Ok(sum) }
}

/// As in `3*#4`.
fn multiple(fields: &mut Fields) -> Read<(Number, usize)> {
    let factor = fields.rational()?;
    fields.expect('*', "expected `*`")?;
    fields.expect('#', "expected `#` and the number of a condition")?;
    Ok((factor, fields.number()?))
}
