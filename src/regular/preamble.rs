//! The first lines of a section over time: the restatements, the clocks, and the tables that the slices rest on.

use std::collections::BTreeSet;

use super::calendar::Calendar;
use super::grounder::Grounder;
use super::layout::Part;
use crate::program::{Context, Restatement, Stop, bound_arguments};
use crate::proof::{Line, TimeLine};
use crate::term::Functor;

/// All but the ranges, of which a proof can add more.
pub(super) fn preamble(cx: &mut Context, grounder: &mut Grounder, calendar: &Calendar) -> Result<Vec<Line>, Stop> {
    let layout = grounder.layout.clone();
    let restate = |restatement: &Restatement| Line::Time(TimeLine::Restate(restatement.clone()));
    // The range of all moments is the calendar's first.
    let mut lines = vec![Line::Time(TimeLine::Moments(0))];
    lines.extend(layout.restatements.iter().map(restate));
    grounder.statics.supply(cx, &mut lines)?;
    let mut clocks: Vec<_> = grounder.clocks.places.iter().map(|(&predicate, &place)| (predicate, place)).collect();
    clocks.sort_unstable();
    clocks.retain(|clock| !layout.latched.contains(&clock.0));
    add_clocks(cx, &clocks, &mut lines);
    add_latches(cx, grounder, &mut lines)?;
    add_orders(cx, grounder, &mut lines)?;
    lines.push(Line::Time(TimeLine::Pieces(calendar.classes.clone())));
    let heads = layout.rules.iter().flat_map(|&id| &cx.program.rule(id).heads);
    let mut predicates: Vec<_> = heads.map(|&head| cx.terms.predicate(head)).collect();
    predicates.sort_unstable();
    predicates.dedup();
    for predicate in predicates {
        let (call, rows) = (cx.terms.most_general(predicate), grounder.store.rows(predicate).to_vec());
        match layout.part(predicate) {
            Part::Clocked => lines.push(Line::Time(TimeLine::Stock(call, rows))),
            Part::Lasting => lines.push(Line::Table(call, rows)),
            _ => {}
        }
    }
    let informative =
        grounder.calls.iter().filter(|(call, answers)| cx.terms.has_variable(*call) || answers.is_empty());
    lines.extend(informative.map(|(call, answers)| Line::Table(*call, answers.clone())));
    lines.push(Line::Closed);
    Ok(lines)
}

fn add_clocks(cx: &mut Context, clocks: &[(Functor, usize)], lines: &mut Vec<Line>) {
    lines.extend(
        clocks.iter().map(|&(predicate, place)| Line::Time(TimeLine::Clock(cx.terms.most_general(predicate), place))),
    );
}

/// A latch needs the clocks to be checked, and makes the checker forget all else.
fn add_latches(cx: &mut Context, grounder: &Grounder, lines: &mut Vec<Line>) -> Result<(), Stop> {
    for (latch, &past) in grounder.layout.latches.iter().zip(&grounder.layout.latched) {
        lines.extend([Line::Closed, Line::Time(TimeLine::Restate(latch.clone()))]);
        grounder.statics.supply(cx, lines)?;
        add_clocks(cx, &[(past, grounder.clocks.places[&past])], lines);
    }
    Ok(())
}

/// Adds the orders for calls that bind nothing, all, the clock, or what a formula has been called with.
fn add_orders(cx: &mut Context, grounder: &mut Grounder, lines: &mut Vec<Line>) -> Result<(), Stop> {
    let layout = grounder.layout.clone();
    let calls = grounder.calls.iter().map(|&(call, _)| (cx.terms.predicate(call), bound_arguments(cx.terms, call)));
    let calls: BTreeSet<_> = calls.collect();
    for &id in &layout.rules {
        let rule = cx.program.rule(id);
        for (place, &head) in (0..).zip(&rule.heads).filter(|_| rule.body.len() > 1 && !rule.variables.is_empty()) {
            let predicate = cx.terms.predicate(head);
            let all = ((1u64 << cx.terms.arity(predicate).min(32)) - 1) as u32;
            let clock = grounder.clocks.places.get(&predicate).and_then(|&place| 1u32.checked_shl(place as u32));
            let called = calls.range((predicate, 0)..=(predicate, u32::MAX)).map(|call| call.1);
            for bound in [0, all].into_iter().chain(clock).chain(called).collect::<BTreeSet<_>>() {
                cx.budget.spend(rule.body.len())?;
                let order = grounder.order_for_call(cx, id, place, bound);
                lines.push(Line::Order { rule: rule.label, place, bound, order });
            }
        }
    }
    Ok(())
}
