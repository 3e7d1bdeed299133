//! The order in which to join a body, by the measured sizes of its relations. The written order only breaks ties.
//!
//! A literal that only tests, or computes one value, comes as soon as it can. Of those that branch, the one that leaves
//! the fewest partial instances comes next, and each is tried as the first.

use super::scope::{Variables, output, variables};
use super::sizes::{Sample, members};
use crate::program::Literal;
use crate::term::{Comparison, Terms};

/// With more literals that branch, only the smallest is tried as the first.
const STARTS: usize = 10;
/// The values of an interval or an aggregate, where they are not known.
const UNKNOWN_BRANCHES: f64 = 20.0;
/// What it costs to look a key up, where a row costs 1.
const LOOKUP: f64 = 3.0;

/// What a literal does in a join.
pub(super) enum Kind {
    /// It takes the rows of a relation. There is no sample where the order leaves no choice.
    Rows(Option<Sample>),
    /// It takes the values of an aggregate, of which there are so many for a key, which has these variables.
    Values {
        key: Variables,
        branches: f64,
    },
    BuiltIn(Literal),
    /// It is a cheap test, once its variables are bound.
    Test,
    /// It comes after all others, since it has work done for each instance that gets to it.
    Last,
}

pub(super) struct Item {
    pub kind: Kind,
    pub variables: Variables,
}

/// An order in the making.
#[derive(Clone)]
struct Draft {
    order: Vec<usize>,
    is_placed: Vec<bool>,
    bound: Variables,
    /// For each bound variable, how many values it has.
    domains: Vec<f64>,
    /// How many partial instances there are, and how much work they have taken.
    size: f64,
    cost: f64,
}

pub(super) struct Ordering<'a> {
    pub terms: &'a Terms,
    pub items: &'a mut [Item],
    /// Whether the values of an aggregate are proposed only where nothing else can give any.
    pub avoids_values: bool,
}

impl Ordering<'_> {
    /// The places of the items. `given` are bound from the start, and the `first` item comes before all others.
    pub fn best(&mut self, given: Variables, width: usize, first: Option<usize>) -> Vec<usize> {
        let mut start = Draft {
            order: Vec::new(),
            is_placed: vec![false; self.items.len()],
            bound: given,
            domains: vec![1.0; width],
            size: 1.0,
            cost: 0.0,
        };
        match first {
            Some(first) => self.place(&mut start, first),
            None => self.place_tests(&mut start),
        }
        let mut drafts = self.extensions(&start);
        if drafts.is_empty() || drafts.len() > STARTS {
            drafts = vec![start];
        }
        let drafts: Vec<_> = drafts.into_iter().map(|draft| self.complete(draft)).collect();
        let best = drafts.into_iter().min_by(|left, right| left.cost.total_cmp(&right.cost));
        best.map_or_else(Vec::new, |Draft { mut order, is_placed, .. }| {
            order.extend((0..is_placed.len()).filter(|&place| !is_placed[place]));
            order
        })
    }

    fn complete(&mut self, mut draft: Draft) -> Draft {
        loop {
            let worth = |next: &Draft| next.size + (next.cost - draft.cost) / 4.0;
            match self.extensions(&draft).into_iter().min_by(|left, right| worth(left).total_cmp(&worth(right))) {
                Some(next) => draft = next,
                None => return draft,
            }
        }
    }

    /// The draft with each literal that can branch now, and the tests that can follow it.
    fn extensions(&mut self, draft: &Draft) -> Vec<Draft> {
        let can_branch = |&place: &usize| match self.items[place].kind {
            _ if draft.is_placed[place] => false,
            Kind::Rows(_) => true,
            Kind::Values { key, .. } => key & !draft.bound == 0,
            Kind::BuiltIn(literal) => output(self.terms, literal, draft.bound).is_some(),
            Kind::Test | Kind::Last => false,
        };
        let mut places: Vec<_> = (0..self.items.len()).filter(can_branch).collect();
        let is_values = |&place: &usize| matches!(self.items[place].kind, Kind::Values { .. });
        if self.avoids_values && !places.iter().all(is_values) {
            places.retain(|place| !is_values(place));
        } else if self.avoids_values {
            places.truncate(1);
        }
        let extend = |place| {
            let mut next = draft.clone();
            self.place(&mut next, place);
            next
        };
        places.into_iter().map(extend).collect()
    }

    /// Places an item that may branch, and then the tests.
    fn place(&mut self, draft: &mut Draft, place: usize) {
        self.place_one(draft, place);
        self.place_tests(draft);
    }

    /// Built-ins come before the tests that look an atom up.
    fn place_tests(&mut self, draft: &mut Draft) {
        loop {
            let urgency = |place: usize| {
                let is_bound = self.items[place].variables & !draft.bound == 0;
                match self.items[place].kind {
                    _ if draft.is_placed[place] => None,
                    Kind::BuiltIn(_) | Kind::Values { .. } if is_bound => Some(0),
                    Kind::Rows(_) if is_bound => Some(1),
                    Kind::Test if is_bound => Some(2),
                    Kind::BuiltIn(Literal::Range { .. }) => None,
                    Kind::BuiltIn(literal) => output(self.terms, literal, draft.bound).map(|_| 3),
                    _ => None,
                }
            };
            match (0..self.items.len()).filter_map(|place| Some((urgency(place)?, place))).min() {
                Some((_, place)) => self.place_one(draft, place),
                None => return,
            }
        }
    }

    fn place_one(&mut self, draft: &mut Draft, place: usize) {
        let item = &mut self.items[place];
        let known = item.variables & draft.bound;
        let new = item.variables & !draft.bound;
        let widest = members(known).map(|variable| draft.domains[variable]).fold(1.0, f64::max);
        let (overhead, branches) = match &mut item.kind {
            Kind::Rows(Some(sample)) => (LOOKUP, fitting_rows(sample, known, new, &mut draft.domains)),
            Kind::Rows(None) | Kind::Test | Kind::Last => (LOOKUP, 0.8),
            &mut Kind::Values { branches, .. } => (LOOKUP, if new == 0 { 1.0 } else { branches }),
            &mut Kind::BuiltIn(literal) => (0.5, branches_of(self.terms, literal, new, widest)),
        };
        if !matches!(item.kind, Kind::Rows(Some(_))) {
            members(new).for_each(|variable| draft.domains[variable] = widest.max(branches));
        }
        draft.cost += draft.size * (overhead + branches);
        draft.size *= branches;
        draft.bound |= item.variables;
        draft.is_placed[place] = true;
        draft.order.push(place);
    }
}

/// How many rows fit one partial instance. Narrows the domains of the variables to what the relation has.
fn fitting_rows(sample: &mut Sample, known: Variables, new: Variables, domains: &mut [f64]) -> f64 {
    let mut inside = 1.0;
    let mut combinations = 1.0;
    for variable in members(known) {
        let own = sample.distinct(1 << variable);
        inside *= (own / domains[variable]).min(1.0);
        combinations *= own;
        domains[variable] = domains[variable].min(own).max(1.0);
    }
    for variable in members(new) {
        domains[variable] = sample.distinct(1 << variable).max(1.0);
    }
    // The values may have been put together in any way, or may come from rows like these.
    let density = (sample.distinct(known) / combinations).min(1.0).sqrt();
    sample.sharers(known) * inside * density
}

fn branches_of(terms: &Terms, literal: Literal, new: Variables, widest: f64) -> f64 {
    match literal {
        Literal::Range { value, low, high } if variables(terms, value) & new != 0 => {
            match (terms.as_integer(low), terms.as_integer(high)) {
                (Some(low), Some(high)) => (high as f64 - low as f64 + 1.0).max(0.5),
                _ => UNKNOWN_BRANCHES,
            }
        }
        _ if new != 0 => 1.0,
        Literal::Compare(Comparison::Equal, ..) | Literal::Compute { .. } => 1.0 / widest.max(2.0),
        Literal::Compare(Comparison::Unequal, ..) => 0.9,
        _ => 0.5,
    }
}
