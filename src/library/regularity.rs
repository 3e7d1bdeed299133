//! Whether a program is regular, for its analysis.

use std::rc::Rc;

use crate::analysis::Dependencies;
use crate::budget::Limit;
use crate::ground::Recording;
use crate::program::{Context, Label, Query, RuleId, Stop};
use crate::regular::{Clocked, Irregular, Irregularity, Question, Regular, Scope};
use crate::term::{Functor, Kind, Terms};

/// How many atoms there may be beside the clock, and how many steps it may take to find them.
const ATOMS: usize = 200_000;
const STEPS: usize = 200_000_000;

pub(super) enum Regularity {
    /// With the user's predicates that have a clock, as in `light(_,_,T)`.
    Shown(Vec<String>),
    /// With the rule that is in the way.
    NotShown(String, Option<Label>),
}

/// `None` if no argument looks like a clock. `sources` are the rules that could make the program inconsistent.
pub(super) fn regularity(
    cx: &mut Context,
    graph: &Rc<Dependencies>,
    query: &Rc<Query>,
    sources: &[RuleId],
) -> Result<Option<Regularity>, Limit> {
    let Some(clocked) = Clocked::find(cx, graph, query, Scope::Whole, |_| Ok(sources.to_vec()))? else {
        return Ok(None);
    };
    Ok(Some(match cx.budget.within(STEPS, || clocks(cx, &clocked)) {
        Some(Ok(Ok(clocks))) => {
            let is_users = |&(predicate, _): &(Functor, usize)| {
                cx.terms.kind(predicate) != Kind::Internal && cx.program.auxiliary(predicate).is_none()
            };
            let mut clocks: Vec<_> = clocks.into_iter().filter(is_users).map(|it| spelt(cx.terms, it)).collect();
            clocks.sort();
            Regularity::Shown(clocks)
        }
        Some(Ok(Err(irregularity))) => Regularity::NotShown(irregularity.why.clone(), Some(irregularity.label())),
        Some(Err(Stop::Limit(limit))) => return Err(limit),
        Some(Err(_)) | None => Regularity::NotShown("the atoms of one moment are too many to list".into(), None),
    }))
}

fn clocks(cx: &mut Context, clocked: &Clocked) -> Result<Result<Vec<(Functor, usize)>, Irregularity>, Stop> {
    let mut regular = match Regular::new(cx, clocked, Recording::Off, ATOMS)? {
        Ok(regular) => regular,
        Err(irregularity) => return Ok(Err(irregularity)),
    };
    regular.with(cx, |cx, regular| {
        let system = regular.system(cx, &Question::default())?;
        match (system.provisos.first(), system.suspects.first()) {
            (Some(&(_, rule)), _) => Err(Irregular::Outside.at(rule)),
            (_, Some(&(_, rule))) => Err(Irregular::Loop.at(rule)),
            (None, None) => Ok(regular.clocks()),
        }
    })
}

fn spelt(terms: &Terms, (predicate, clock): (Functor, usize)) -> String {
    let sign = if terms.kind(predicate) == Kind::Negated { "-" } else { "" };
    let arguments: Vec<_> = (0..terms.arity(predicate)).map(|place| if place == clock { "T" } else { "_" }).collect();
    format!("{sign}{}({})", terms.name(predicate), arguments.join(","))
}
