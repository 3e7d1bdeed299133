//! All the ways to complete a partial instance, given finished tables.

use std::ops::RangeInclusive;

use super::{Aggregate, Context, Literal, Need, Offsets, Partial, RuleId, Stop};
use crate::term::Term;

const WIDEST_WINDOW: i128 = 1000;

/// What a join asks. Where a list is not to be had the literal waits, and so excludes nothing.
pub(crate) trait Oracle {
    /// Atoms that cover every true instance of the call.
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop>;
    /// Whether the atom is known to be true.
    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop>;
    /// Takes a complete instance. It may instead name a variable of it, and values to try for that.
    fn complete(&mut self, cx: &mut Context, instance: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop>;

    /// The distinct elements of an aggregate, if they can be counted.
    fn elements(&mut self, cx: &mut Context, aggregate: Aggregate) -> Result<Option<Vec<Term>>, Stop> {
        let call = aggregate.call(cx.terms);
        let Some(mut elements) = self.answers(cx, call)? else { return Ok(None) };
        // The table can be that of a more general call, for an objective or over time.
        elements.retain(|&element| {
            let key = cx.terms.arguments(element)[0];
            key == aggregate.key || !cx.terms.is_ground(key) || !cx.terms.is_ground(aggregate.key)
        });
        if !cx.terms.ranges.is_empty() {
            elements.retain(|&element| {
                let key = cx.terms.arguments(element)[0];
                cx.terms.has_variable(key) || cx.terms.has_variable(aggregate.key) || cx.fits(key, aggregate.key)
            });
        }
        elements.sort_unstable();
        elements.dedup();
        let can_count = aggregate.can_count(cx.terms, &elements) || cx.can_count_at_moments(aggregate, &elements)?;
        Ok(can_count.then_some(elements))
    }

    fn values(&mut self, cx: &mut Context, rule: RuleId, aggregate: Aggregate) -> Result<Option<Vec<Term>>, Stop> {
        let Some(elements) = self.elements(cx, aggregate)? else { return Ok(None) };
        let mut groups = [Vec::new(), Vec::new()];
        for element in elements {
            groups[usize::from(self.is_true(cx, element)?)].push(element);
        }
        cx.values(rule, aggregate, &groups[1], &groups[0]).map(Some)
    }
}

/// The alternatives that remain at one literal.
#[derive(Clone, Debug)]
pub(crate) enum Alternatives {
    /// Answers for the atom at this place.
    Answers(u32, std::vec::IntoIter<Term>),
    Terms(Term, std::vec::IntoIter<Term>),
    Integers(Term, RangeInclusive<i64>),
}

impl Alternatives {
    /// The next extension of `partial`, with the answer or value that it took.
    pub fn extend(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<(Partial, Term)>, Stop> {
        loop {
            cx.budget.tick()?;
            let taken = match self {
                Self::Answers(_, rest) | Self::Terms(_, rest) => rest.next(),
                Self::Integers(_, rest) => rest.next().map(|value| cx.terms.integer(value)),
            };
            let Some(taken) = taken else { return Ok(None) };
            let mut next = partial.clone();
            let fits = match *self {
                Self::Answers(place, _) => {
                    let pattern = cx.program.rule(partial.rule).body[place as usize].atom();
                    pattern.is_some_and(|pattern| next.bind(cx, pattern, taken))
                }
                Self::Terms(term, _) | Self::Integers(term, _) => next.equate(cx, term, taken),
            };
            if fits {
                return Ok(Some((next, taken)));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Answers(_, rest) | Self::Terms(_, rest) => rest.len() == 0,
            Self::Integers(_, rest) => rest.is_empty(),
        }
    }
}

/// Over time, an interval of a fixed width can wait with its bounds known or with its value. This gives a variable of it,
/// and the values that the variable can have.
fn window(cx: &mut Context, partial: &Partial) -> Option<(Term, Vec<Term>)> {
    if cx.terms.ranges.is_empty() {
        return None;
    }
    let body = &cx.program.rule(partial.rule).body;
    partial.waiting.iter().find_map(|&place| {
        let Literal::Range { value, low, high } = body[place as usize] else { return None };
        let written = Offsets::new(cx.terms, body.iter().copied()).distance(high, low);
        let [value, low, high] = [value, low, high].map(|term| partial.instance(cx.terms, term));
        let width = cx.terms.distance(high, low).or(written).filter(|&width| width <= WIDEST_WINDOW)?;
        let (variable, first) = match (value.as_variable(), low.as_variable()) {
            (Some(_), None) => (value, low),
            (None, Some(_)) => (low, cx.terms.plus(value, -width)?),
            _ => return None,
        };
        Some((variable, (0..=width).map(|offset| cx.terms.plus(first, offset)).collect::<Option<_>>()?))
    })
}

/// Gives the oracle every completion of `start` that what it knows does not rule out. Thresholds are left waiting.
pub(crate) fn join(cx: &mut Context, start: Partial, oracle: &mut impl Oracle) -> Result<(), Stop> {
    let mut current = Some(start);
    let mut choices = Vec::<(Partial, Alternatives)>::new();
    loop {
        while let Some(mut partial) = current.take() {
            let (place, alternatives) = match partial.advance(cx)? {
                Need::Failed(_) => break,
                Need::Negation(_, atom) => {
                    current = (!oracle.is_true(cx, atom)?).then_some(partial);
                    continue;
                }
                Need::Answers(place, call) => {
                    (place, oracle.answers(cx, call)?.map(|all| Alternatives::Answers(place, all.into_iter())))
                }
                Need::Values(place, aggregate, value) => (
                    place,
                    oracle.values(cx, partial.rule, aggregate)?.map(|all| Alternatives::Terms(value, all.into_iter())),
                ),
                Need::Threshold(place, ..) => (place, None),
                Need::Integers(value, low, high) => (0, Some(Alternatives::Integers(value, low..=high))),
                Need::Complete if let Some((value, moments)) = window(cx, &partial) => {
                    (0, Some(Alternatives::Terms(value, moments.into_iter())))
                }
                Need::Complete => match oracle.complete(cx, &partial)? {
                    Some((variable, values)) => (0, Some(Alternatives::Terms(variable, values.into_iter()))),
                    None => break,
                },
            };
            match alternatives {
                Some(alternatives) => choices.push((partial, alternatives)),
                None => current.insert(partial).postpone(place),
            }
        }
        let Some((partial, alternatives)) = choices.last_mut() else { return Ok(()) };
        current = alternatives.extend(cx, partial)?.map(|(next, _)| next);
        if alternatives.is_empty() {
            choices.pop();
        }
    }
}
