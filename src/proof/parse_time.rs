//! The grammar of the lines of a section over time.

use super::fields::{Fields, Read};
use super::propositions::{ClauseId, ClauseLiteral};
use super::time_line::TimeLine;
use crate::program::Restatement;
use crate::term::{Lineage, Progression, Range};

/// `None` for a keyword that is none of theirs.
pub(super) fn line(keyword: &str, fields: &mut Fields) -> Read<Option<TimeLine>> {
    Ok(Some(match keyword {
        "time" => TimeLine::Begin,
        "end" => TimeLine::End,
        "counter" => TimeLine::Restate(Restatement::Counter),
        "unfold" => TimeLine::Restate(Restatement::Unfold(fields.label()?, fields.number()?)),
        "unequal" => TimeLine::Restate(Restatement::Apart(fields.label()?, fields.number()?)),
        "event" => {
            let kept = fields.list(Fields::number)?;
            let parts = fields.section(|fields| Ok((fields.label()?, fields.term()?)))?;
            TimeLine::Restate(Restatement::Event(kept, parts))
        }
        "latch" => {
            TimeLine::Restate(Restatement::Latch(fields.label()?, fields.number()?, fields.section(Fields::number)?))
        }
        "range" => TimeLine::Range(range_number(fields)?, range(fields)?),
        "moments" => TimeLine::Moments(range_number(fields)?),
        "clock" => TimeLine::Clock(fields.atom()?, fields.number()?),
        "pieces" => TimeLine::Pieces(fields.list(Fields::term)?),
        "stock" => TimeLine::Stock(fields.atom()?, fields.section(Fields::atom)?),
        "witness" => {
            TimeLine::Witness { witness: fields.number()?, range: range_number(fields)?, literal: fields.literal()? }
        }
        "ahead" => {
            let (id, clause) = clause(fields)?;
            let (witness, start) = (fields.number()?, fields.term()?);
            let event = if fields.at_end() { None } else { Some(fields.atom()?) };
            TimeLine::Ahead { id, clause, witness, start, event }
        }
        "advance" => {
            let (id, clause) = clause(fields)?;
            TimeLine::Advance { id, clause, witness: fields.number()?, from: fields.term()? }
        }
        "instance" => {
            let (id, clause) = clause(fields)?;
            TimeLine::Instance {
                id,
                clause,
                source: fields.number()?,
                range: range_number(fields)?,
                value: fields.term()?,
            }
        }
        "induct" => {
            let (id, clause) = clause(fields)?;
            let &[literal] = &clause[..] else { return Err("expected one literal") };
            TimeLine::Induct {
                id,
                literal,
                range: range_number(fields)?,
                step: fields.number()?,
                end: fields.number()?,
            }
        }
        "throughout" => {
            let values = fields.list(Fields::term)?;
            fields.expect(':', "expected `:` and a clause")?;
            TimeLine::Throughout(values, fields.number()?)
        }
        _ => return Ok(None),
    }))
}

/// A clause with its number, up to and including the colon.
fn clause(fields: &mut Fields) -> Read<(ClauseId, Vec<ClauseLiteral>)> {
    let numbered = (fields.number()?, fields.clause()?);
    fields.expect(':', "expected `:`")?;
    Ok(numbered)
}

fn range_number(fields: &mut Fields) -> Read<u32> {
    match fields.term()?.as_ranged() {
        Some((number, 0)) => Ok(number),
        _ => Err("expected the parameter of a range, such as `@1`"),
    }
}

fn range(fields: &mut Fields) -> Read<Range> {
    Ok(match fields.word() {
        "integers" => {
            let [low, high] = [bound(fields)?, bound(fields)?];
            let [step, sample]: [i64; 2] = [fields.number()?, fields.number()?];
            Range::Integers(Progression::new(low, high, step.into(), sample.into()).ok_or("the range is empty")?)
        }
        "lineage" => {
            Range::Lineage(Lineage { roots: fields.list(Fields::term)?, successors: fields.section(Fields::term)? })
        }
        "others" => Range::NonNumbers,
        _ => return Err("expected `integers`, `lineage` or `others`"),
    })
}

fn bound(fields: &mut Fields) -> Read<Option<i128>> {
    if fields.eat('*') { Ok(None) } else { fields.number::<i64>().map(|bound| Some(bound.into())) }
}
