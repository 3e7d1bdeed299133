//! A branch in the proof of a lemma: conditions on some variables, which are to be shown contradictory.

use std::ops::Range;

use super::line::Reason;
use crate::conditions::{Condition, Test};
use crate::program::{Context, Stop};
use crate::term::{Numbers, Term};

/// No variable has a higher number, so that adding to one cannot overflow.
pub(super) const MOST_VARIABLES: u32 = 1 << 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct Branch {
    /// In the order in which they were added. Each equation has been solved, and its unifier applied to all.
    pub conditions: Vec<Condition>,
    /// The lemma that it belongs to, by its place among those that are being proved.
    pub lemma: usize,
    /// What the equations have made of the lemma's universal variables.
    pub values: Vec<Term>,
    /// No variable so far has this number or a higher one.
    pub fresh: u32,
    /// In an induction: the conditions whose atoms are derived before that of the first premise.
    pub earlier: Range<usize>,
}

impl Branch {
    /// The branch with more conditions. `None` if one is plainly false, or is the opposite of a test on it.
    pub fn with(&self, cx: &mut Context, added: Vec<Condition>) -> Result<Option<Self>, Reason> {
        cx.budget.spend(4 + self.conditions.len() + added.len()).map_err(Stop::from)?;
        let mut branch = self.clone();
        for term in added.iter().flat_map(Condition::terms) {
            branch.fresh = branch.fresh.max(cx.terms.variable_bound(term));
        }
        let mut first_changed = branch.conditions.len();
        branch.conditions.extend(added);
        for place in self.conditions.len()..branch.conditions.len() {
            if branch.fresh > MOST_VARIABLES {
                return Err(Reason::BadUnknown);
            }
            let (left, right) = match branch.conditions[place] {
                Condition::Is(Test::Equal(left, right)) if left != right => (left, right),
                Condition::Is(Test::Shape(term, function)) if term.is_unknown() => {
                    let shape = cx.terms.most_general(function);
                    let shape = cx.terms.shift(shape, branch.fresh);
                    branch.fresh += cx.terms.arity(function) as u32;
                    (term, shape)
                }
                _ => continue,
            };
            if !branch.equate(cx, left, right)? {
                return Ok(None);
            }
            first_changed = 0;
        }
        for condition in &branch.conditions[first_changed..] {
            cx.budget.spend(1 + branch.conditions.len() / 16).map_err(Stop::from)?;
            let is_test = !matches!(condition, Condition::Linear(..));
            if condition.truth(cx) == Some(false) || is_test && branch.conditions.contains(&condition.negated()) {
                return Ok(None);
            }
        }
        Ok(Some(branch))
    }

    fn equate(&mut self, cx: &mut Context, left: Term, right: Term) -> Result<bool, Stop> {
        let Some(unifier) = cx.terms.unify(left, right) else { return Ok(false) };
        for condition in &mut self.conditions {
            cx.budget.tick()?;
            *condition = condition.map(cx.terms, |terms, term| unifier.apply(terms, term));
        }
        for value in &mut self.values {
            *value = unifier.apply(cx.terms, *value);
        }
        Ok(true)
    }

    pub fn get(&self, place: usize) -> Result<&Condition, Reason> {
        self.conditions.get(place).ok_or(Reason::WrongCondition)
    }

    /// Whether the variable is known to count as an integer in a sum.
    pub fn is_integer(&self, cx: &Context, variable: Term) -> bool {
        let says_so = |condition: &Condition| matches!(condition, Condition::Is(Test::Integral(sum)) if sum.as_unknown() == Some(variable));
        cx.terms.numbers != Numbers::Rationals || self.conditions.iter().any(says_so)
    }

    /// Whether the atom is on the branch as true or as false.
    pub fn truth_of(&self, atom: Term) -> Option<bool> {
        [true, false].into_iter().find(|&is_true| self.conditions.contains(&Condition::of_atom(atom, is_true)))
    }
}
