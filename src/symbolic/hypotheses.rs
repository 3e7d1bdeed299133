//! Suppositions about atoms that the tables leave open.
//!
//! The *parameters* are the values of the query's variables, and of any further terms that a hypothesis needs. A region
//! of atoms has a pair as its pattern: the atom, and the tuple of the parameters.

use rustc_hash::FxHashMap;

use crate::regions::Region;
use crate::term::{Functor, Term, Terms};

pub(super) type HypothesisId = usize;

/// A hypothesis, with whether its atoms are taken to be true.
pub(super) type Assumption = (HypothesisId, bool);

/// A set of assumptions, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Assumptions(Vec<Assumption>);

impl Assumptions {
    /// Gives whether it is new.
    pub fn add(&mut self, assumption: Assumption) -> bool {
        let Err(place) = self.0.binary_search(&assumption) else { return false };
        self.0.insert(place, assumption);
        true
    }

    /// Gives whether any is new.
    pub fn add_all(&mut self, others: &Self) -> bool {
        let mut has_grown = false;
        for assumption in others.iter() {
            has_grown |= self.add(assumption);
        }
        has_grown
    }

    pub fn with(mut self, assumption: Assumption) -> Self {
        self.add(assumption);
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = Assumption> + '_ {
        self.0.iter().copied()
    }
}

pub(super) struct Hypothesis {
    pub region: Region,
    /// For a *point*, which is one atom at each value of the parameters: that atom, in which variable `i` is parameter
    /// `i`. Any other is a *block*. That its atoms all have one value is only a guess, so no proof can rest on it.
    pub atom: Option<Term>,
}

/// All the hypotheses that there have been, and the values of those in force.
#[derive(Default)]
pub(super) struct Hypotheses {
    pub all: Vec<Hypothesis>,
    pub in_force: FxHashMap<Functor, Vec<Assumption>>,
}

impl Hypotheses {
    pub fn add_point(&mut self, terms: &mut Terms, atom: Term, parameters: Term) -> HypothesisId {
        self.all.push(Hypothesis { region: Region::whole(terms.tuple(&[atom, parameters])), atom: Some(atom) });
        let added = self.all.len() - 1;
        self.all[added].region.pattern = terms.canonical(self.all[added].region.pattern);
        added
    }

    pub fn add_block(&mut self, region: Region) -> HypothesisId {
        self.all.push(Hypothesis { region, atom: None });
        self.all.len() - 1
    }

    pub fn predicate(&self, terms: &Terms, id: HypothesisId) -> Functor {
        terms.predicate(atom_of(terms, &self.all[id].region))
    }

    pub fn about(&self, predicate: Functor) -> &[Assumption] {
        self.in_force.get(&predicate).map_or(&[], Vec::as_slice)
    }
}

/// The first part of a region's pair.
pub(super) fn atom_of(terms: &Terms, region: &Region) -> Term {
    terms.arguments(region.pattern)[0]
}

pub(super) fn parameters_of(terms: &Terms, region: &Region) -> Term {
    terms.arguments(region.pattern)[1]
}

/// The tuple of so many variables, from a number on.
pub(super) fn variables(terms: &mut Terms, first: u32, count: usize) -> Term {
    terms.tuple(&(first..).take(count).map(Term::variable).collect::<Vec<_>>())
}
