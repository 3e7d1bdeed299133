//! The grammar of a proof's lines: which fields each one has. A word that is not listed here is no step.

use super::fields::{Fields, Read, Vocabulary};
use super::line::Line;
use super::propositions::Proposition;
use super::{parse_lemma, parse_time};
use crate::calculus::{Inference, Step};
use crate::program::{Cost, Dialect};

/// `None` for a line that only names a term.
pub(super) fn parse_line(fields: &mut Fields) -> Read<Option<Line>> {
    let keyword = fields.word();
    fields.allows_variables =
        matches!(keyword, "let" | "model" | "table" | "except" | "stock" | "range" | "clock" | "event")
            || parse_lemma::KEYWORDS.contains(&keyword);
    let line = if keyword == "let" {
        fields.expect('$', "expected `$` and a number")?;
        let number = fields.number()?;
        let term = fields.term()?;
        fields.vocabulary.shared.insert(number, term);
        None
    } else {
        Some(line(keyword, fields)?)
    };
    if fields.at_end() { Ok(line) } else { Err("expected the end of the line") }
}

fn line(keyword: &str, fields: &mut Fields) -> Read<Line> {
    Ok(match keyword {
        "query" => query(fields)?,
        "cost" => Line::Cost(fields.list(|fields| Ok(Cost { priority: fields.number()?, value: fields.number()? }))?),
        "model" => Line::Model(fields.list(Fields::atom)?, fields.section(Fields::atom)?),
        "smaller" => Line::Smaller(fields.list(Fields::atom)?, fields.section(Fields::atom)?),
        "derivation" => Line::Derivation(fields.list(Fields::term)?),
        "certificate" => Line::Certificate,
        "order" => Line::Order {
            rule: fields.label()?,
            place: fields.number()?,
            bound: fields.number()?,
            order: fields.section(Fields::number)?.into(),
        },
        "table" => Line::Table(fields.atom()?, fields.section(Fields::atom)?),
        "closed" => Line::Closed,
        "fact" => Line::Fact(fields.label()?, fields.section(Fields::term)?),
        "atom" => Line::Atom(Proposition(fields.number()?), fields.atom()?),
        "and" => Line::And(Proposition(fields.number()?), fields.clause()?),
        "gate" => Line::Gate(fields.number()?, fields.clause()?),
        "rule" => {
            let id = fields.number()?;
            let clause = fields.clause()?;
            fields.expect(':', "expected `:` and a rule")?;
            Line::Rule(id, clause, fields.label()?, fields.section(Fields::term)?)
        }
        "unfounded" => Line::Unfounded(fields.number()?, fields.clause()?, fields.section(Fields::atom)?),
        "clause" => Line::Clause(fields.number()?, fields.clause()?, fields.section(Fields::number)?),
        "forget" => Line::Forget(fields.list(Fields::number)?),
        "holds" => Line::Holds(fields.list(Fields::term)?, if fields.eat(':') { Some(fields.number()?) } else { None }),
        "shapes" => {
            let values = fields.list(Fields::term)?;
            fields.expect(':', "expected `:` and a parameter")?;
            Line::Shapes(values, fields.term()?)
        }
        "except" => Line::Except(fields.list(Fields::term)?),
        "answer" => Line::Answer(fields.list(Fields::term)?, fields.optional_section(Fields::term)?),
        _ if parse_lemma::KEYWORDS.contains(&keyword) => parse_lemma::line(keyword, fields)?,
        _ if let Some(line) = parse_time::line(keyword, fields)? => Line::Time(line),
        "at" => {
            let h_goal = place(fields)?;
            let literal = place(fields)?;
            Line::Step(Step { h_goal, literal, inference: inference(fields.word(), fields)? })
        }
        _ => Line::Step(Step { h_goal: 0, literal: 0, inference: inference(keyword, fields)? }),
    })
}

fn query(fields: &mut Fields) -> Read<Line> {
    *fields.vocabulary = Vocabulary::default();
    let dialect = match fields.word() {
        "asp" => Dialect::Asp,
        "prolog" => Dialect::Prolog,
        _ => return Err("expected `asp` or `prolog`"),
    };
    let open_universe = match fields.word() {
        "closed" => false,
        "open" => true,
        _ => return Err("expected `closed` or `open`"),
    };
    fields.expect('"', "expected the query in quotes")?;
    Ok(Line::Query { dialect, open_universe, text: fields.quoted('"')? })
}

fn inference(keyword: &str, fields: &mut Fields) -> Read<Inference> {
    Ok(match keyword {
        "resolution" => Inference::Resolution(fields.label()?, fields.optional_section(Fields::term)?),
        "hypothesis" => Inference::Hypothesis(if fields.at_end() { None } else { Some(fields.literal()?) }),
        "contradiction" => Inference::Contradiction(fields.literal()?),
        "split" => Inference::Split(fields.literal()?),
        "success" => Inference::Success,
        "evaluation" => Inference::Evaluation,
        "failure" => Inference::Failure {
            atom: fields.atom()?,
            counter_support: fields.section(Fields::atom)?,
            unfounded: fields.section(Fields::atom)?,
        },
        _ => return Err("unknown step"),
    })
}

fn place(fields: &mut Fields) -> Read<usize> {
    fields.number::<usize>()?.checked_sub(1).ok_or("places count from 1")
}
