//! A pattern with conditions on its variables.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::normal::{normalise, variable_bound};
use super::sample::sample;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::term::{Comparison, Term, Terms};

/// The instances of the pattern at which the conditions hold. It is never empty. The conditions are in normal form, are
/// on the pattern's variables, and have no atom and no built-in. A variable in a sum is a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Region {
    pub pattern: Term,
    pub conditions: Vec<Condition>,
}

impl Region {
    /// All the instances of a pattern.
    pub fn whole(pattern: Term) -> Self {
        Self { pattern, conditions: Vec::new() }
    }

    /// `None` if no instance satisfies the conditions.
    pub fn new(cx: &mut Context, pattern: Term, conditions: Vec<Condition>) -> Result<Option<Self>, Stop> {
        let Some((pattern, conditions)) = normalise(cx, pattern, conditions)? else { return Ok(None) };
        let is_inhabited = conditions.iter().all(is_plain) || sample(cx, pattern, &conditions)?.is_some();
        Ok(is_inhabited.then_some(Self { pattern, conditions }))
    }

    /// The part of some conditions with comparisons of terms in which those terms are numbers.
    pub fn of_numbers(cx: &mut Context, pattern: Term, conditions: &[Condition]) -> Result<Self, Stop> {
        let mut plain = Vec::new();
        for condition in conditions {
            match *condition {
                Condition::Is(Test::BuiltIn(literal)) => {
                    plain.extend(cx.alternatives(literal).into_iter().take(1).flat_map(|it| it.conditions))
                }
                _ => plain.push(condition.clone()),
            }
        }
        Self::new(cx, pattern, plain)?.ok_or(Stop::Effort)
    }

    pub fn with(&self, cx: &mut Context, added: &[Condition]) -> Result<Option<Self>, Stop> {
        Self::new(cx, self.pattern, [&self.conditions, added].concat())
    }

    /// The same conditions with another pattern, which has all their variables.
    pub fn over(&self, pattern: Term) -> Self {
        Self { pattern, conditions: self.conditions.clone() }
    }

    /// The part in which `focus`, a term over its variables, lies in the other region.
    pub fn meet(&self, cx: &mut Context, focus: Term, other: &Self) -> Result<Option<Self>, Stop> {
        cx.budget.spend(4)?;
        if cx.terms.is_ground(focus) {
            return Ok(other.contains(cx, focus).then(|| self.clone()));
        }
        if clash(cx.terms, focus, other.pattern) {
            return Ok(None);
        }
        let other = other.shifted(cx.terms, self.fresh(cx));
        let Some(unifier) = cx.terms.unify(focus, other.pattern) else { return Ok(None) };
        let both = self.conditions.iter().chain(&other.conditions);
        let conditions = both.map(|it| it.map(cx.terms, |terms, term| unifier.apply(terms, term))).collect();
        let pattern = unifier.apply(cx.terms, self.pattern);
        Self::new(cx, pattern, conditions)
    }

    pub fn contains(&self, cx: &mut Context, ground: Term) -> bool {
        let Some(matching) = cx.terms.matching(self.pattern, ground) else { return false };
        let holds =
            |it: &Condition| it.map(cx.terms, |terms, term| matching.apply(terms, term)).truth(cx) == Some(true);
        self.conditions.iter().all(holds)
    }

    /// One of its terms, with numbers near 0.
    pub fn sample(&self, cx: &mut Context) -> Result<Term, Stop> {
        sample(cx, self.pattern, &self.conditions)?.ok_or(Stop::Effort)
    }

    /// No variable of it has this number or a higher one.
    pub fn fresh(&self, cx: &Context) -> u32 {
        variable_bound(cx, self.pattern, &self.conditions)
    }

    pub fn shifted(&self, terms: &mut Terms, offset: u32) -> Self {
        let conditions = self.conditions.iter().map(|it| it.map(terms, |terms, term| terms.shift(term, offset)));
        Self { conditions: conditions.collect(), pattern: terms.shift(self.pattern, offset) }
    }

    /// With its variables numbered in order of appearance, and its conditions in a fixed order that has sorts first.
    pub fn canonical(&self, cx: &mut Context) -> Result<Self, Stop> {
        let pattern = cx.terms.canonical(self.pattern);
        if self.conditions.is_empty() {
            return Ok(Self::whole(pattern));
        }
        let renaming = cx.terms.matching(self.pattern, pattern).unwrap_or_default();
        let renamed = self.conditions.iter().map(|it| it.map(cx.terms, |terms, term| renaming.apply(terms, term)));
        let renamed = renamed.collect();
        let (normal, mut conditions) = normalise(cx, pattern, renamed)?.ok_or(Stop::Effort)?;
        if normal != pattern {
            return Self { pattern: normal, conditions }.canonical(cx);
        }
        conditions.sort_by_cached_key(|condition| (rank(condition), FxBuildHasher.hash_one(condition)));
        Ok(Self { pattern, conditions })
    }

    /// For another region with the same pattern: the region with those of these conditions that the other satisfies.
    pub fn widened_to(&self, cx: &mut Context, other: &Self) -> Result<Self, Stop> {
        let mut conditions = Vec::new();
        for condition in &self.conditions {
            let mut sorts =
                condition.sum().into_iter().flat_map(Sum::unknowns).map(|it| Condition::Is(Test::Number(it)));
            let has_sorts = sorts.all(|sort| conditions.contains(&sort) || sort.truth(cx) == Some(true));
            if has_sorts && other.with(cx, &[condition.negated()])?.is_none() {
                conditions.push(condition.clone());
            }
        }
        Ok(Self { pattern: self.pattern, conditions })
    }

    /// Canonical, and without the conditions on numbers that the others imply.
    pub fn simplified(&self, cx: &mut Context) -> Result<Self, Stop> {
        let mut region = self.canonical(cx)?;
        if region.conditions.iter().all(is_plain) {
            return Ok(region);
        }
        for place in (0..region.conditions.len()).rev() {
            if region.conditions[place].sum().is_some() && rank(&region.conditions[place]) > 1 {
                let mut others = region.conditions.clone();
                others[place] = others[place].negated();
                if sample(cx, region.pattern, &others)?.is_none() {
                    region.conditions.remove(place);
                }
            }
        }
        Ok(region)
    }
}

/// Whether the normal form leaves such a condition no way to be part of a contradiction.
fn is_plain(condition: &Condition) -> bool {
    match condition {
        Condition::Is(Test::Number(_)) => true,
        Condition::Is(Test::Integral(sum)) => sum.as_unknown().is_some(),
        Condition::Linear(sum, _) => sum.parts().len() == 1,
        _ => false,
    }
}

fn rank(condition: &Condition) -> u8 {
    match condition {
        Condition::Is(Test::Number(_)) | Condition::Not(Test::Number(_)) => 0,
        Condition::Is(Test::Integral(sum)) if Sum::as_unknown(sum).is_some() => 1,
        Condition::Linear(_, Comparison::Equal) => 2,
        Condition::Linear(sum, _) if sum.parts().len() == 1 => 3,
        Condition::Linear(..) => 4,
        _ => 5,
    }
}

/// A quick look at whether two terms have different symbols somewhere near their roots.
pub(super) fn clash(terms: &Terms, left: Term, right: Term) -> bool {
    fn look(terms: &Terms, left: Term, right: Term, depth: u32) -> bool {
        if left == right || left.is_unknown() || right.is_unknown() {
            return false;
        }
        if terms.is_ground(left) && terms.is_ground(right) || terms.functor_of(left) != terms.functor_of(right) {
            return true;
        }
        let mut pairs = terms.arguments(left).iter().zip(terms.arguments(right)).take(8);
        depth > 0 && pairs.any(|(&left, &right)| look(terms, left, right, depth - 1))
    }
    look(terms, left, right, 3)
}
