//! What instantiating rules needs at hand, and what can stop it.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::{Program, RuleId};
use crate::budget::{Budget, Limit};
use crate::term::{Substitution, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit(Limit),
    /// The program has no meaning here, as with overflow.
    Fault(RuleId, String),
    /// A piece of optional work took more steps than it was given.
    Effort,
    /// Another search has found what this work was for.
    Overtaken,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(crate) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a Program,
    pub budget: &'a Budget,
    /// Values of the parameters at which some unification would have succeeded that was taken to fail. Whatever has
    /// been worked out about parameters holds for all their other values.
    pub near_misses: Vec<Substitution>,
    /// The rules that lost an instance to an undefined operation.
    pub undefined: BTreeSet<RuleId>,
}

impl<'a> Context<'a> {
    pub fn new(terms: &'a mut Terms, program: &'a Program, budget: &'a Budget) -> Self {
        Self { terms, program, budget, near_misses: Vec::new(), undefined: BTreeSet::new() }
    }

    /// The unifier that leaves the parameters alone. If there is only one that does not, that is a near miss,
    /// unless it takes a parameter out of its range.
    pub fn unify(&mut self, left: Term, right: Term) -> Option<Substitution> {
        let unifier = self.terms.unify(left, right)?;
        if unifier.binds_parameter() {
            let is_never = |(left, right)| self.terms.is_never(left, right) || self.terms.is_never(right, left);
            if self.terms.ranges.is_empty() || !unifier.bindings().any(is_never) {
                self.near_misses.push(unifier);
            }
            return None;
        }
        Some(unifier)
    }

    /// Whether a term without variables is an instance of `pattern`, noting a near miss.
    pub fn fits(&mut self, pattern: Term, term: Term) -> bool {
        let is_generic = self.terms.has_parameter(pattern) || self.terms.has_parameter(term);
        if is_generic { self.unify(pattern, term).is_some() } else { self.terms.covers(pattern, term) }
    }

    /// The ground facts that are instances of the call.
    pub fn facts(&mut self, call: Term) -> SmallVec<[Term; 4]> {
        let mut found = SmallVec::new();
        if let Some(predicate) = self.program.predicate(self.terms.predicate(call)) {
            predicate.facts.select(self.terms, call, |row| found.push(predicate.facts.rows()[row]));
        }
        found.retain(|&mut fact| self.fits(call, fact));
        found
    }

    /// The case with a parameter replaced by each shape that a term of the universe can have, as canonical patterns.
    pub fn shapes(&mut self, case: Term, parameter: Term) -> Vec<Term> {
        let shapes = self.program.universe.shapes(self.terms);
        let narrow = |shape| {
            let instance = self.terms.map_unknowns(case, |unknown| if unknown == parameter { shape } else { unknown });
            self.terms.generalise(instance)
        };
        shapes.into_iter().map(narrow).collect()
    }

    /// The instances of a case that the near misses from number `first` on leave out, as canonical patterns.
    pub fn exceptions(&mut self, case: Term, first: usize) -> Result<Vec<Term>, Limit> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut found = Vec::new();
        for near_miss in &self.near_misses[first..] {
            self.budget.tick()?;
            let instance = near_miss.apply(self.terms, case);
            let pattern = self.terms.generalise(instance);
            if seen.insert(pattern) {
                found.push(pattern);
            }
        }
        Ok(found)
    }
}
