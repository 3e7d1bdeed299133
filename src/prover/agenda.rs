//! The patterns that are still to be decided. They are canonical instances of the query's atom.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::Candidate;
use crate::term::{Term, Terms};

/// Up to this many ground patterns are also put in the order of terms, for the reader's sake.
const SORTED: usize = 10_000;
/// Nor are heavier ones, since a comparison can take as many steps.
const SORTED_WEIGHT: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Closed,
}

/// The least comes first: the lightest, and of those the most general, so that an answer comes before its instances.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    weight: u32,
    variables: Reverse<usize>,
    pattern: Term,
}

#[derive(Default)]
pub(super) struct Agenda {
    states: FxHashMap<Term, State>,
    open_count: usize,
    generic: BinaryHeap<Reverse<Ranked>>,
    /// The generic patterns that this round has tried.
    tried: Vec<Term>,
    ground: Vec<Term>,
    /// The generic patterns that the tables found certain.
    certain: FxHashSet<Term>,
    /// Whether the tables have proposed a candidate that they did not find certain.
    pub has_doubtful_candidate: bool,
}

impl Agenda {
    /// Adds a pattern that it has never had.
    pub fn add(&mut self, terms: &Terms, pattern: Term) {
        if !self.states.contains_key(&pattern) {
            self.open(terms, pattern);
        }
    }

    pub fn add_candidate(&mut self, terms: &Terms, Candidate { atom, is_certain }: Candidate) {
        self.add(terms, atom);
        self.has_doubtful_candidate |= !is_certain;
        if is_certain && terms.has_variable(atom) {
            self.certain.insert(atom);
        }
    }

    /// Adds a pattern, even if it has been closed before.
    pub fn open(&mut self, terms: &Terms, pattern: Term) {
        if self.states.insert(pattern, State::Open) != Some(State::Open) {
            self.open_count += 1;
            self.queue(terms, pattern);
        }
    }

    fn queue(&mut self, terms: &Terms, pattern: Term) {
        if terms.is_ground(pattern) {
            self.ground.push(pattern);
        } else {
            let variables = Reverse(terms.unknowns(&[pattern]).len());
            self.generic.push(Reverse(Ranked { weight: terms.weight(pattern), variables, pattern }));
        }
    }

    /// Closes a pattern, and keeps it from being added later.
    pub fn close(&mut self, pattern: Term) {
        if self.states.insert(pattern, State::Closed) == Some(State::Open) {
            self.open_count -= 1;
        }
    }

    pub fn is_closed(&self, pattern: Term) -> bool {
        self.states.get(&pattern) == Some(&State::Closed)
    }

    pub fn is_certain(&self, pattern: Term) -> bool {
        self.certain.contains(&pattern)
    }

    pub fn is_empty(&self) -> bool {
        self.open_count == 0
    }

    pub fn begin_round(&mut self, terms: &Terms) {
        for pattern in std::mem::take(&mut self.tried) {
            self.queue(terms, pattern);
        }
    }

    /// An open pattern with variables that this round has not tried.
    pub fn next_generic(&mut self) -> Option<Term> {
        while let Some(Reverse(Ranked { pattern, .. })) = self.generic.pop() {
            if !self.is_closed(pattern) {
                self.tried.push(pattern);
                return Some(pattern);
            }
        }
        None
    }

    pub fn has_untried(&self) -> bool {
        !self.generic.is_empty()
    }

    /// The open ground patterns, small ones first.
    pub fn ground(&mut self, terms: &Terms) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        self.ground.retain(|&pattern| self.states[&pattern] == State::Open && seen.insert(pattern));
        self.ground.sort_by_key(|&pattern| terms.weight(pattern));
        if self.ground.len() <= SORTED {
            let groups = self.ground.chunk_by_mut(|&left, &right| terms.weight(left) == terms.weight(right));
            for group in groups.filter(|group| terms.weight(group[0]) <= SORTED_WEIGHT) {
                group.sort_by(|&left, &right| terms.compare(left, right));
            }
        }
        self.ground.clone()
    }
}
