//! Plain clauses over some choices, with the resolution steps of a refutation.

use rustc_hash::FxHashMap;

use super::code::{Code, Variable};
use super::origin::{Origin, Why};
use super::sat::{Sat, Solved};
use crate::budget::{Budget, Limit};
use crate::ground::Recording;

/// A choice, by its number from 0, with a value for it.
pub(crate) type Choice = (usize, bool);

/// A conjunction of choices that is ruled out.
pub(crate) enum Exclusion {
    /// The one at this place among those that were given.
    Given(usize),
    /// Unit propagation refutes it, through these earlier exclusions in order.
    Derived(Vec<Choice>, Vec<usize>),
}

/// A value for each choice under which none of the conjunctions holds, or else a refutation. That ends in the empty
/// conjunction, and has only what this needs.
pub(crate) fn choose(
    count: usize,
    excluded: &[Vec<Choice>],
    budget: &Budget,
) -> Result<Result<Vec<bool>, Vec<Exclusion>>, Limit> {
    if let Some(place) = excluded.iter().position(Vec::is_empty) {
        return Ok(Err(vec![Exclusion::Given(place)]));
    }
    if excluded.is_empty() {
        return Ok(Ok(vec![true; count]));
    }
    budget.spend(2000 + 8 * excluded.len())?;
    let mut sat = Sat::new(count, Recording::On, budget);
    (0..count).for_each(|choice| sat.set_phase(code(choice)));
    for (place, conjunction) in (0..).zip(excluded) {
        let clause = conjunction.iter().map(|&(choice, value)| code(choice).with_sign(!value)).collect();
        sat.add(clause, || Origin { plain: Default::default(), why: Why::Rule(place) });
    }
    if sat.solve(&[], None)? == Solved::Model {
        return Ok(Ok((0..count).map(|choice| sat.is_true(code(choice))).collect()));
    }
    let Some(trace) = sat.trace() else { return Ok(Err(Vec::new())) };
    let mut needed = std::collections::BTreeSet::new();
    let mut stack = Vec::from_iter(trace.conclusion(None));
    while let Some(id) = stack.pop() {
        budget.tick()?;
        if needed.insert(id) {
            stack.extend(trace.antecedents(id));
        }
    }
    let numbers: FxHashMap<_, _> = needed.iter().copied().zip(0..).collect();
    let exclusion = |id| match trace.origin(id) {
        Some(&Origin { why: Why::Rule(place), .. }) => Exclusion::Given(place as usize),
        _ => Exclusion::Derived(
            trace.literals(id).iter().map(|code| (code.variable().index(), !code.is_positive())).collect(),
            trace.antecedents(id).iter().map(|antecedent| numbers[antecedent]).collect(),
        ),
    };
    Ok(Err(needed.into_iter().map(exclusion).collect()))
}

fn code(choice: usize) -> Code {
    Variable::at(choice).positive()
}
