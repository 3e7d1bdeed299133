//! Parameters that have a range, by which one argument speaks of many moments at once.
//!
//! Such a parameter stands for any term of its range. One that ranges over integers also comes with offsets, so that
//! `T + 1` is a term, and atoms about neighbouring moments differ as plainly as `p(4)` and `p(5)` do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::progression::Progression;
use super::store::{Lineage, Range, Term, Terms};
use super::unify::Substitution;

/// Whether a lineage has a term stays undecided where that takes more comparisons with its successors.
const MOST_COMPARISONS: usize = 1 << 20;

/// The number of a parameter with a range has this bit, then the number of the range, and then the offset.
const RANGED: u32 = 1 << 29;
const OFFSET_BITS: u32 = 15;
const NO_OFFSET: i128 = 1 << (OFFSET_BITS - 1);

/// Ranges have numbers below this.
pub(crate) const MOST_RANGES: u32 = RANGED >> OFFSET_BITS;

impl Lineage {
    /// The term of which this one is a successor, with the place of that successor.
    pub fn parent(&self, terms: &Terms, term: Term) -> Option<(Term, usize)> {
        let functor = terms.functor_of(term)?;
        let hole = Term::variable(0);
        self.successors.iter().enumerate().find_map(|(place, &successor)| {
            let mut pairs = terms.arguments(successor).iter().zip(terms.arguments(term));
            let fits = pairs.clone().all(|(&fixed, &argument)| fixed == hole || fixed == argument);
            let (_, &parent) = pairs.find(|(fixed, _)| **fixed == hole)?;
            (fits && terms.predicate(successor) == functor).then_some((parent, place))
        })
    }

    /// The term, its parent, and so on.
    pub fn ancestry<'a>(&'a self, terms: &'a Terms, term: Term) -> impl Iterator<Item = Term> + 'a {
        std::iter::successors(Some(term), move |&term| Some(self.parent(terms, term)?.0))
    }

    pub fn children(&self, terms: &mut Terms, term: Term) -> Vec<Term> {
        self.successors.iter().map(|&successor| terms.instantiate(successor, &[term])).collect()
    }

    /// Whether it has every value of the term, or none.
    fn has(&self, terms: &Terms, term: Term) -> Option<bool> {
        let ancestors: Vec<_> = self.ancestry(terms, term).take(self.most_ancestors()).collect();
        if self.has_root_among(&ancestors) {
            return Some(true);
        }
        let oldest = *ancestors.last().filter(|_| ancestors.len() < self.most_ancestors())?;
        match terms.range_of(oldest) {
            Some(Range::Lineage(other)) => self.includes(terms, other).then_some(true),
            _ => terms.is_ground(oldest).then_some(false),
        }
    }

    /// Whether it plainly has all the terms of the other.
    fn includes(&self, terms: &Terms, other: &Self) -> bool {
        if self == other {
            return true;
        }
        let [roots, successors] = [&self.roots, &self.successors].map(FxHashSet::from_iter);
        let mut comparisons = 0..self.most_ancestors();
        let has_root = |&root: &Term| {
            self.ancestry(terms, root).zip(&mut comparisons).any(|(ancestor, _)| roots.contains(&ancestor))
        };
        other.successors.iter().all(|it| successors.contains(it)) && other.roots.iter().all(has_root)
    }

    fn has_root_among(&self, terms: &[Term]) -> bool {
        if self.roots.len().min(terms.len()) <= 8 {
            return terms.iter().any(|term| self.roots.contains(term));
        }
        let terms = FxHashSet::from_iter(terms);
        self.roots.iter().any(|root| terms.contains(root))
    }

    fn most_ancestors(&self) -> usize {
        MOST_COMPARISONS / self.successors.len().max(1)
    }
}

impl Term {
    /// The parameter of a range, plus an offset. `None` if either number is too large.
    pub fn ranged(range: u32, offset: i128) -> Option<Self> {
        let fits = range < MOST_RANGES && offset.abs() < NO_OFFSET;
        fits.then(|| Self::parameter(RANGED | range << OFFSET_BITS | (offset + NO_OFFSET) as u32))
    }

    /// The number of its range, and its offset.
    pub fn as_ranged(self) -> Option<(u32, i128)> {
        let number = self.as_parameter()?.checked_sub(RANGED)?;
        Some((number >> OFFSET_BITS, i128::from(number & ((1 << OFFSET_BITS) - 1)) - NO_OFFSET))
    }
}

impl Terms {
    /// For a parameter that has one. Its offset is left aside, and only integers can have one.
    pub fn range_of(&self, parameter: Term) -> Option<&Range> {
        let (number, offset) = parameter.as_ranged()?;
        self.ranges.get(&number).filter(|range| offset == 0 || matches!(range, Range::Integers(_)))
    }

    pub fn has_ranged(&self, term: Term) -> bool {
        self.has_parameter(term) && self.unknowns(&[term]).iter().any(|unknown| unknown.as_ranged().is_some())
    }

    /// Whether the substitution binds a parameter with a range, or has one in a value.
    pub fn touches_ranged(&self, substitution: &Substitution) -> bool {
        substitution.bindings().any(|(unknown, value)| self.has_ranged(unknown) || self.has_ranged(value))
    }

    /// The values of an integer, or of a parameter that ranges over integers.
    pub fn integers_of(&self, term: Term) -> Option<Progression> {
        match self.range_of(term) {
            Some(Range::Integers(values)) => Some(values.shifted(term.as_ranged()?.1)),
            _ => Some(Progression::only(self.as_integer(term)?.into())),
        }
    }

    /// The sum, for a term that has [`integers_of`](Self::integers_of). `None` if no term stands for it.
    pub fn plus(&mut self, term: Term, amount: i128) -> Option<Term> {
        let values = self.integers_of(term)?;
        match term.as_ranged() {
            Some((range, offset)) => Term::ranged(range, offset + amount),
            None => Some(self.integer(i64::try_from(values.first? + amount).ok()?)),
        }
    }

    /// The first less the second, where both are offsets of one parameter that ranges over integers.
    pub fn distance(&self, left: Term, right: Term) -> Option<i128> {
        let (left_range, left_offset) = left.as_ranged()?;
        let (right_range, right_offset) = right.as_ranged()?;
        (left_range == right_range && self.integers_of(left).is_some()).then_some(left_offset - right_offset)
    }

    /// Whether every value of the term is in the range, or none is.
    pub fn lies_in(&self, term: Term, range: &Range) -> Option<bool> {
        let is_no_number =
            self.range_of(term) == Some(&Range::NonNumbers) || !term.is_unknown() && !self.is_number(term);
        match (range, self.integers_of(term)) {
            (Range::Lineage(lineage), _) => lineage.has(self, term),
            (Range::Integers(all), Some(values)) if all.includes(values) => Some(true),
            (Range::Integers(all), Some(values)) => all.is_apart_from(values).then_some(false),
            (Range::Integers(_), None) => (is_no_number || self.is_fraction(term)).then_some(false),
            (Range::NonNumbers, Some(_)) => Some(false),
            (Range::NonNumbers, None) => is_no_number.then_some(true),
        }
    }

    /// Whether the first is a parameter with a range, and differs from the term at each of its values.
    pub fn is_never(&self, parameter: Term, term: Term) -> bool {
        match (self.range_of(parameter), self.integers_of(parameter)) {
            (None, _) => false,
            _ if let Some(distance) = self.distance(parameter, term) => distance != 0,
            (_, Some(values)) => self.lies_in(term, &Range::Integers(values)) == Some(false),
            (Some(range), None) => self.lies_in(term, range) == Some(false),
        }
    }

    /// The term where the parameter of a range has this value. `None` if an offset grows too large, or the range
    /// can have none.
    pub fn at_value(&mut self, term: Term, range: u32, value: Term) -> Option<Term> {
        if !self.has_parameter(term) {
            return Some(term);
        }
        let mut values = FxHashMap::default();
        for unknown in self.unknowns(&[term]) {
            match unknown.as_ranged() {
                Some((number, 0)) if number == range => values.insert(unknown, value),
                Some((number, offset)) if number == range => {
                    self.range_of(unknown)?;
                    values.insert(unknown, self.plus(value, offset)?)
                }
                _ => None,
            };
        }
        Some(self.map_unknowns(term, |unknown| values.get(&unknown).copied().unwrap_or(unknown)))
    }
}
