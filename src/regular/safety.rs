//! Finds the events and denials that also have instances at terms which are no moments. Those are *unsafe*.

use super::layout::Layout;
use super::moments::{Instances, admit_in_rule};
use crate::program::{Clocks, Context, RuleId, Stop};
use crate::term::{Functor, Term};

/// Whether a term of a rule is a moment wherever the body holds. A lineage gets the successors that this takes.
fn is_safe(
    cx: &mut Context,
    layout: &Layout,
    clocks: &mut Clocks,
    (id, term): (RuleId, Term),
    tables: &mut impl Instances,
) -> Result<bool, Stop> {
    let before = clocks.moments.clone();
    let is_admitted = admit_in_rule(cx, clocks, &layout.guess, id, term, tables)?;
    let is_safe = is_admitted && (clocks.moments == before || !layout.guess.holes.is_empty());
    if !is_safe {
        clocks.moments = before;
    }
    Ok(is_safe)
}

/// A rule that can give the predicate a last argument that is no moment.
pub(super) fn first_unsafe_rule(
    cx: &mut Context,
    layout: &Layout,
    clocks: &mut Clocks,
    predicate: Functor,
    tables: &mut impl Instances,
) -> Result<Option<RuleId>, Stop> {
    for &(id, _) in cx.program.predicate(predicate).map_or(&[][..], |definition| &definition.rules) {
        let time = cx.terms.arguments(cx.program.rule(id).heads[0])[cx.terms.arity(predicate) - 1];
        if !is_safe(cx, layout, clocks, (id, time), tables)? {
            return Ok(Some(id));
        }
    }
    Ok(None)
}

/// Gives a clock to each event that happens only at moments. Gives a rule of each other one.
pub(super) fn clock_events(
    cx: &mut Context,
    layout: &Layout,
    clocks: &mut Clocks,
    tables: &mut impl Instances,
) -> Result<Vec<RuleId>, Stop> {
    let mut whens: Vec<_> = layout.events.values().copied().collect();
    whens.sort_unstable();
    let mut unsafe_rules = Vec::new();
    for when in whens {
        match first_unsafe_rule(cx, layout, clocks, when, tables)? {
            Some(rule) => unsafe_rules.push(rule),
            None => _ = clocks.places.insert(when, cx.terms.arity(when) - 1),
        }
    }
    Ok(unsafe_rules)
}

pub(super) fn unsafe_denials(
    cx: &mut Context,
    layout: &Layout,
    clocks: &mut Clocks,
    tables: &mut impl Instances,
) -> Result<Vec<RuleId>, Stop> {
    let mut unsafe_rules = Vec::new();
    for &id in &layout.rules {
        if let Some(&anchor) = layout.anchors.get(&id)
            && cx.program.rule(id).heads.is_empty()
            && !is_safe(cx, layout, clocks, (id, anchor), tables)?
        {
            unsafe_rules.push(id);
        }
    }
    Ok(unsafe_rules)
}
