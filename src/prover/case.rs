//! Cases: sets of instances of the query's atom, each given by a pattern and a constraint.
//!
//! A pattern with variables is decided like a ground atom, with parameters in their place. What that shows holds
//! wherever no near miss comes true, so the near misses make up the constraint.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use crate::budget::Limit;
use crate::ground::{Module, witness};
use crate::program::Context;
use crate::term::{Term, Terms};

/// The instances of `pattern` that are instances of none of the `exceptions`. All are canonical.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub pattern: Term,
    pub exceptions: Vec<Term>,
}

/// Whether a case has an instance in the universe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inhabitation {
    /// It has no constraint.
    Evident,
    Witness(Term),
    Empty,
}

impl Case {
    pub fn unconstrained(pattern: Term) -> Self {
        Self { pattern, exceptions: Vec::new() }
    }

    pub fn is_unconstrained(&self) -> bool {
        self.exceptions.is_empty()
    }

    pub fn inhabitation(&self, cx: &mut Context) -> Result<Inhabitation, Limit> {
        if self.is_unconstrained() {
            return Ok(Inhabitation::Evident);
        }
        Ok(witness(cx, self.pattern, &self.exceptions)?.map_or(Inhabitation::Empty, Inhabitation::Witness))
    }

    /// Whether it plainly has every instance of the other.
    pub fn covers(&self, cx: &mut Context, other: &Self) -> Result<bool, Limit> {
        cx.budget.tick()?;
        if !cx.terms.covers(self.pattern, other.pattern) {
            return Ok(false);
        }
        cx.budget.spend(self.exceptions.len())?;
        Ok(self.exceptions.iter().all(|&exception| other.excludes(cx.terms, exception)))
    }

    /// Whether it plainly has no instance of a canonical pattern.
    fn excludes(&self, terms: &mut Terms, pattern: Term) -> bool {
        if terms.is_ground(self.pattern) {
            return !terms.covers(pattern, self.pattern);
        }
        let Some(common) = terms.meet(self.pattern, pattern) else { return true };
        self.exceptions.iter().any(|&exception| terms.covers(exception, common))
    }
}

/// Hands out parameters. No two patterns get the same, since the tables note a near miss only once.
#[derive(Clone, Default)]
pub(super) struct Parameters {
    next: Rc<Cell<u32>>,
}

impl Parameters {
    /// The pattern with new parameters for its variables.
    pub fn freeze(&self, terms: &mut Terms, pattern: Term) -> Term {
        let first = self.next.get();
        self.next.set(first + terms.unknowns(&[pattern]).len() as u32);
        terms.freeze(pattern, first)
    }
}

/// The patterns without those that are instances of others.
pub(super) fn most_general(cx: &mut Context, patterns: Vec<Term>) -> Result<Vec<Term>, Limit> {
    let mut patterns = cx.budget.sorted(patterns, |left, right| cx.terms.compare(left, right))?;
    patterns.dedup();
    let general: Vec<_> = patterns.iter().copied().filter(|&pattern| !cx.terms.is_ground(pattern)).collect();
    let mut kept = Vec::new();
    for pattern in patterns {
        cx.budget.spend(1 + general.len())?;
        if !general.iter().any(|&other| other != pattern && cx.terms.covers(other, pattern)) {
            kept.push(pattern);
        }
    }
    Ok(kept)
}

/// Notes as a near miss each way for two atoms of the module to become one. A model needs them to stay distinct.
pub(super) fn note_coincidences(cx: &mut Context, module: &Module) -> Result<(), Limit> {
    let mut by_predicate = BTreeMap::<_, Vec<Term>>::new();
    for &atom in module.atoms() {
        by_predicate.entry(cx.terms.predicate(atom)).or_default().push(atom);
    }
    for atoms in by_predicate.values() {
        for (place, &atom) in atoms.iter().enumerate() {
            if !cx.terms.has_parameter(atom) {
                continue;
            }
            for (other_place, &other) in atoms.iter().enumerate() {
                cx.budget.tick()?;
                if other_place < place || !cx.terms.has_parameter(other) {
                    cx.unify(atom, other);
                }
            }
        }
    }
    Ok(())
}
