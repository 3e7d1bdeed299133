//! Aggregates over a known list of element atoms.

use std::collections::BTreeSet;

use super::{Aggregate, Context, Function, Relation, RuleId, Stop};
use crate::term::{Comparison, Operator, Term, Terms, Undefined};

/// True where the weights of the true literals add up to `bound` or more.
#[derive(Clone, Debug)]
pub(crate) struct Threshold<L = (Term, bool)> {
    pub literals: Vec<(L, u64)>,
    pub bound: i128,
}

impl<L: Copy> Threshold<L> {
    /// Whether the literals that `counts` accepts weigh enough.
    pub fn is_reached(&self, mut counts: impl FnMut(L) -> bool) -> bool {
        self.literals.iter().filter(|entry| counts(entry.0)).map(|entry| i128::from(entry.1)).sum::<i128>()
            >= self.bound
    }
}

impl Aggregate {
    /// The call whose answers are its elements.
    pub fn call(self, terms: &mut Terms) -> Term {
        terms.apply(self.elements, &[self.key, Term::variable(0), Term::variable(1)])
    }

    /// Whether these element atoms are distinct whatever their unknowns are, and have known weights.
    pub fn can_count(self, terms: &Terms, elements: &[Term]) -> bool {
        elements.iter().all(|&element| {
            matches!(*terms.arguments(element), [key, weight, rest] if key == self.key && terms.is_ground(weight) && terms.is_ground(rest))
        })
    }

    fn refuse_fractions(self, terms: &Terms, rule: RuleId, elements: &[Term]) -> Result<(), Stop> {
        let is_fraction = |&element: &Term| terms.is_fraction(terms.arguments(element)[1]);
        if self.function != Function::Count && elements.iter().any(is_fraction) {
            let message = "a fraction as a weight in a sum is not supported; add the numbers up by recursion";
            return Err(Stop::Fault(rule, message.into()));
        }
        Ok(())
    }

    pub fn addend(self, terms: &Terms, element: Term) -> i64 {
        let weight = terms.as_integer(terms.arguments(element)[1]).unwrap_or(0);
        match self.function {
            Function::Sum => weight,
            Function::PositiveSum => weight.max(0),
            _ => 1,
        }
    }

    /// The value of `#min` or `#max` over no element, and the comparison by which a weight improves on a value.
    pub fn extreme(self, terms: &mut Terms) -> Option<(Term, Comparison)> {
        match self.function {
            Function::Min => Some((terms.supremum(), Comparison::Less)),
            Function::Max => Some((terms.infimum(), Comparison::Greater)),
            _ => None,
        }
    }
}

impl Context<'_> {
    /// Like [`Aggregate::can_count`], for elements whose tuples have parameters with ranges. Where two of them could
    /// be the same, that is a near miss.
    pub fn can_count_at_moments(&mut self, aggregate: Aggregate, elements: &[Term]) -> Result<bool, Stop> {
        let mut tuples = Relation::default();
        for &element in elements {
            let &[key, weight, rest] = self.terms.arguments(element) else { return Ok(false) };
            let are_ranged = self.terms.unknowns(&[weight, rest]).iter().all(|unknown| unknown.as_ranged().is_some());
            let has_weight = aggregate.function == Function::Count || self.terms.is_ground(weight);
            if key != aggregate.key || !has_weight || !are_ranged {
                return Ok(false);
            }
            tuples.push(element);
        }
        for &element in elements {
            let mut alike = Vec::new();
            tuples.select(self.terms, element, |row| alike.push(elements[row]));
            self.budget.spend(alike.len())?;
            for other in alike.into_iter().filter(|&other| other != element) {
                self.unify(element, other);
            }
        }
        Ok(true)
    }

    /// A threshold literal of `rule` as a sum. The elements are distinct, and [`Aggregate::can_count`] holds of them.
    pub fn threshold(
        &mut self,
        rule: RuleId,
        aggregate: Aggregate,
        bound: Term,
        strict: bool,
        elements: &[Term],
    ) -> Result<Threshold, Stop> {
        self.budget.spend(elements.len())?;
        if let Some((empty, improves)) = aggregate.extreme(self.terms) {
            let reaches = |weight| improves.accepts(self.terms.compare(weight, bound)) || !strict && weight == bound;
            let reaching = elements.iter().filter(|&&element| reaches(self.terms.arguments(element)[1]));
            return Ok(Threshold {
                literals: reaching.map(|&element| ((element, true), 1)).collect(),
                bound: (!reaches(empty)).into(),
            });
        }
        aggregate.refuse_fractions(self.terms, rule, elements)?;
        // A sum is an integer, so it reaches a fraction where it passes the integer below.
        let strict = strict || self.terms.is_fraction(bound);
        let bound = self.terms.compute(Operator::Floor, bound, bound).unwrap_or(bound);
        let Some(bound) = self.terms.as_integer(bound) else {
            return Ok(Threshold { literals: Vec::new(), bound: (bound != self.terms.infimum()).into() });
        };
        let mut threshold = Threshold { literals: Vec::new(), bound: i128::from(bound) + i128::from(strict) };
        for &element in elements {
            let weight = aggregate.addend(self.terms, element);
            if weight < 0 && aggregate.recursive {
                let message = "a negative weight in a recursive #sum is not supported; keep what it subtracts out of the recursion";
                return Err(Stop::Fault(rule, message.into()));
            }
            threshold.bound -= i128::from(weight.min(0));
            if weight != 0 {
                threshold.literals.push(((element, weight > 0), weight.unsigned_abs()));
            }
        }
        Ok(threshold)
    }

    /// The values that the aggregate has when the `certain` elements and any of the `optional` ones are true.
    pub fn values(
        &mut self,
        rule: RuleId,
        aggregate: Aggregate,
        certain: &[Term],
        optional: &[Term],
    ) -> Result<Vec<Term>, Stop> {
        if let Some((empty, improves)) = aggregate.extreme(self.terms) {
            let weight = |&element: &Term| self.terms.arguments(element)[1];
            let better = |new, old| improves.accepts(self.terms.compare(new, old));
            let least = certain.iter().map(weight).fold(empty, |old, new| if better(new, old) { new } else { old });
            let values: BTreeSet<_> =
                optional.iter().map(weight).filter(|&new| better(new, least)).chain([least]).collect();
            return Ok(values.into_iter().collect());
        }
        aggregate.refuse_fractions(self.terms, rule, certain)?;
        aggregate.refuse_fractions(self.terms, rule, optional)?;
        let addend = |&element: &Term| i128::from(aggregate.addend(self.terms, element));
        let mut sums = vec![certain.iter().map(addend).sum::<i128>()];
        for weight in optional.iter().map(addend) {
            self.budget.spend(sums.len())?;
            sums.extend_from_within(..);
            let half = sums.len() / 2;
            sums[half..].iter_mut().for_each(|sum| *sum += weight);
            sums.sort();
            sums.dedup();
        }
        let overflow = |_| Stop::Fault(rule, Undefined::Overflow.to_string());
        sums.into_iter().map(|sum| Ok(self.terms.integer(i64::try_from(sum).map_err(overflow)?))).collect()
    }
}
