//! Unification with the occurs check, and one-sided matching.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Term, Terms, View};

/// An idempotent substitution for variables and parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution(FxHashMap<Term, Term>);

impl Substitution {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it holds only for some values of the parameters.
    pub fn binds_parameter(&self) -> bool {
        self.0.keys().any(|unknown| unknown.as_parameter().is_some())
    }

    /// Each unknown with its value.
    pub fn bindings(&self) -> impl Iterator<Item = (Term, Term)> + '_ {
        self.0.iter().map(|(&unknown, &value)| (unknown, value))
    }

    pub fn values(&self) -> impl Iterator<Item = Term> + '_ {
        self.0.values().copied()
    }

    pub fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        terms.map_unknowns(term, |unknown| self.0.get(&unknown).copied().unwrap_or(unknown))
    }
}

impl Terms {
    /// The most general unifier. It binds a parameter only where no binding of variables alone would do, and of two
    /// variables it binds the one with the higher number.
    pub fn unify(&mut self, left: Term, right: Term) -> Option<Substitution> {
        let mut bound = FxHashMap::<Term, Term>::default();
        let mut seen = FxHashSet::default();
        let mut stack: SmallVec<[(Term, Term); 8]> = smallvec![(left, right)];
        let mut steps = 0usize;
        while let Some((mut left, mut right)) = stack.pop() {
            for side in [&mut left, &mut right] {
                while let Some(&value) = side.is_unknown().then(|| bound.get(side)).flatten() {
                    *side = value;
                }
            }
            if left == right {
                continue;
            }
            let readiness = |term: Term| (term.as_variable().is_some(), term.is_unknown(), term);
            if readiness(left) < readiness(right) {
                std::mem::swap(&mut left, &mut right);
            }
            if left.is_unknown() {
                bound.insert(left, right);
                continue;
            }
            let (View::Apply(f, xs), View::Apply(g, ys)) = (self.view(left), self.view(right)) else { return None };
            if f != g || self.is_ground(left) && self.is_ground(right) {
                return None;
            }
            steps += 1;
            // Remembering pairs makes shared subterms cheap, and ends the walk round a cyclic binding.
            if steps < 32 || seen.insert((left, right)) {
                stack.extend(xs.iter().copied().zip(ys.iter().copied()).rev());
            }
        }
        if bound.values().all(|&value| self.is_ground(value)) {
            return Some(Substitution(bound));
        }
        if self.is_cyclic(&bound) {
            return None;
        }
        let mut done = FxHashMap::default();
        let lookup = |unknown| bound.get(&unknown).copied().unwrap_or(unknown);
        Some(Substitution(bound.keys().map(|&key| (key, self.resolve(key, &mut done, lookup))).collect()))
    }

    /// The occurs check, for all the bindings at once.
    fn is_cyclic(&self, bound: &FxHashMap<Term, Term>) -> bool {
        let mut finished = FxHashMap::<Term, bool>::default();
        let mut stack: Vec<_> = bound.keys().map(|&unknown| (unknown, false)).collect();
        while let Some((term, leaving)) = stack.pop() {
            if leaving {
                finished.insert(term, true);
            } else if finished.get(&term) == Some(&false) {
                return true;
            } else if !self.is_ground(term) && !finished.contains_key(&term) {
                finished.insert(term, false);
                stack.push((term, true));
                stack.extend(bound.get(&term).into_iter().chain(self.arguments(term)).map(|&part| (part, false)));
            }
        }
        false
    }

    /// The values for the variables of `pattern` that make it `instance`, whose own unknowns stay fixed.
    pub fn matching(&self, pattern: Term, instance: Term) -> Option<Substitution> {
        let mut bound = FxHashMap::default();
        let mut seen = FxHashMap::default();
        let mut stack: SmallVec<[(Term, Term); 8]> = smallvec![(pattern, instance)];
        while let Some((part, other)) = stack.pop() {
            let agrees = if !self.has_variable(part) {
                part == other
            } else if part.is_unknown() {
                *bound.entry(part).or_insert(other) == other
            } else if let Some(earlier) = (part != pattern).then(|| seen.insert(part, other)).flatten() {
                earlier == other
            } else {
                stack.extend(self.arguments(part).iter().copied().zip(self.arguments(other).iter().copied()));
                self.functor_of(part) == self.functor_of(other)
            };
            if !agrees {
                return None;
            }
        }
        Some(Substitution(bound))
    }

    /// Whether `instance` is an instance of `pattern`.
    pub fn covers(&self, pattern: Term, instance: Term) -> bool {
        pattern == instance || self.has_variable(pattern) && self.matching(pattern, instance).is_some()
    }

    /// The most general common instance of two terms whose variables are independent, canonical.
    pub fn meet(&mut self, left: Term, right: Term) -> Option<Term> {
        let right = self.shift(right, self.variable_bound(left));
        let common = self.unify(left, right)?.apply(self, left);
        Some(self.canonical(common))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Kind;

    const X: Term = Term::variable(0);
    const Y: Term = Term::variable(1);

    #[test]
    fn a_variable_cannot_contain_itself() {
        let mut terms = Terms::default();
        let (fx, fy) = (terms.build("f", Kind::Name, &[X]), terms.build("f", Kind::Name, &[Y]));
        let (left, right) = (terms.tuple(&[X, Y, X]), terms.tuple(&[fy, fx, Y]));
        assert!(terms.unify(X, fx).is_none());
        assert!(terms.unify(left, right).is_none());
    }

    #[test]
    fn variables_are_bound_before_parameters() {
        let mut terms = Terms::default();
        let (p, q) = (Term::parameter(0), Term::parameter(1));
        let (twice, same, different) = (terms.tuple(&[X, X]), terms.tuple(&[p, p]), terms.tuple(&[p, q]));
        assert!(!terms.unify(twice, same).unwrap().binds_parameter());
        assert!(terms.unify(twice, different).unwrap().binds_parameter());
    }

    #[test]
    fn deep_and_shared_terms_unify() {
        let mut terms = Terms::default();
        let seven = terms.integer(7);
        let [left, right] = [X, seven].map(|leaf| (0..200_000).fold(leaf, |term, _| terms.tuple(&[term, term])));
        assert_eq!(terms.unify(left, right).unwrap().apply(&mut terms, left), right);
        assert!(terms.covers(left, right) && !terms.covers(right, left));
    }
}
