//! Which literal of a goal to work on. Any choice keeps the search complete, so this only makes it short.

use std::ops::Range;

use im::Vector;

use crate::program::{Context, Literal, RuleId, Solution};

/// How many literals are looked at in one part of a goal.
const WINDOW: usize = 32;

/// The most urgent comes first. Of equals, the leftmost is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// A built-in that can be evaluated, or a literal without variables that the facts decide.
    Decided,
    /// Another literal without variables. It has one result at most, so it narrows the search and never widens it.
    Test,
    Ready,
    /// A negative literal with variables. It has fewer counter-supports to try once they are bound.
    Unbound,
    /// A built-in that has too few values, or a fault.
    Waiting,
}

fn urgency(cx: &mut Context, literal: Literal) -> Urgency {
    let Some(atom) = literal.atom() else {
        return match cx.solve(literal, RuleId(0)) {
            Ok(Solution::Holds(_) | Solution::Equal(..)) => Urgency::Decided,
            Ok(Solution::Between(..)) => Urgency::Ready,
            Ok(Solution::Waiting) | Err(_) => Urgency::Waiting,
        };
    };
    if cx.terms.has_variable(atom) {
        return if matches!(literal, Literal::Positive(_)) { Urgency::Ready } else { Urgency::Unbound };
    }
    let is_data = !cx.program.is_derived(cx.terms.predicate(atom)) && !cx.program.is_made_up(cx.terms, atom);
    if is_data { Urgency::Decided } else { Urgency::Test }
}

fn most_urgent(cx: &mut Context, goal: &Vector<Literal>, places: Range<usize>) -> Option<(Urgency, usize)> {
    places.take(WINDOW).map(|place| (urgency(cx, goal[place]), place)).min()
}

/// The place of a literal among the subgoals of the latest rule, unless those had better wait and another is ready.
pub(super) fn select(cx: &mut Context, goal: &Vector<Literal>, subgoals: Range<usize>) -> Option<usize> {
    let before = subgoals.start.saturating_sub(WINDOW)..subgoals.start;
    let after = subgoals.end..goal.len();
    let (urgency, place) = most_urgent(cx, goal, subgoals)?;
    if urgency <= Urgency::Ready {
        return Some(place);
    }
    let elsewhere = [after, before].into_iter().filter_map(|places| most_urgent(cx, goal, places));
    let better = elsewhere.filter(|&(other, _)| other <= Urgency::Ready).map(|(_, place)| place).next();
    Some(better.unwrap_or(place))
}
