//! A list of atoms of one predicate, indexed on demand on whichever arguments a call binds.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::term::{Term, Terms};

/// Up to this many rows a scan is as fast as an index.
const SCANNED: usize = 8;
const END: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(crate) struct Relation {
    rows: SmallVec<[Term; 2]>,
    indexes: RefCell<Vec<Index>>,
}

/// Hash chains over the rows that are ground in the arguments of `mask`.
#[derive(Clone)]
struct Index {
    mask: u32,
    first: Vec<u32>,
    next: Vec<u32>,
    /// The other rows, which any call could fit.
    loose: Vec<u32>,
}

fn selected(arguments: &[Term], mask: u32) -> impl Iterator<Item = Term> + '_ {
    arguments.iter().take(32).enumerate().filter(move |(place, _)| mask >> place & 1 == 1).map(|(_, &term)| term)
}

impl Index {
    fn new(terms: &Terms, rows: &[Term], mask: u32) -> Self {
        let first = vec![END; rows.len().next_power_of_two()];
        let mut index = Self { mask, first, next: vec![END; rows.len()], loose: Vec::new() };
        for (row, &atom) in rows.iter().enumerate().rev() {
            let arguments = terms.arguments(atom);
            if terms.is_ground(atom) || selected(arguments, mask).all(|term| terms.is_ground(term)) {
                let bucket = index.bucket(arguments);
                index.next[row] = std::mem::replace(&mut index.first[bucket], row as u32);
            } else {
                index.loose.push(row as u32);
            }
        }
        index
    }

    fn bucket(&self, arguments: &[Term]) -> usize {
        let mut hasher = FxHasher::default();
        selected(arguments, self.mask).for_each(|term| term.hash(&mut hasher));
        hasher.finish() as usize & (self.first.len() - 1)
    }
}

impl Relation {
    pub fn push(&mut self, atom: Term) {
        self.rows.push(atom);
        self.indexes.get_mut().clear();
    }

    pub fn rows(&self) -> &[Term] {
        &self.rows
    }

    /// Visits, by number, at least the rows that unify with `call`.
    pub fn select(&self, terms: &Terms, call: Term, mut visit: impl FnMut(usize)) {
        let arguments = terms.arguments(call);
        let mask = if self.rows.len() <= SCANNED { 0 } else { ground_arguments(terms, call) };
        if mask == 0 {
            return (0..self.rows.len()).for_each(visit);
        }
        let mut indexes = self.indexes.borrow_mut();
        let place = indexes.iter().position(|index| index.mask == mask).unwrap_or_else(|| {
            indexes.push(Index::new(terms, &self.rows, mask));
            indexes.len() - 1
        });
        let index = &indexes[place];
        let mut row = index.first[index.bucket(arguments)];
        while row != END {
            if selected(terms.arguments(self.rows[row as usize]), mask).eq(selected(arguments, mask)) {
                visit(row as usize);
            }
            row = index.next[row as usize];
        }
        index.loose.iter().rev().for_each(|&row| visit(row as usize));
    }

    /// At least the rows that unify with `call`.
    pub fn candidates(&self, terms: &Terms, call: Term) -> Vec<Term> {
        let mut found = Vec::new();
        self.select(terms, call, |row| found.push(self.rows[row]));
        found
    }

    /// Whether a row has `atom` as an instance.
    pub fn covers(&self, terms: &Terms, atom: Term) -> bool {
        let mut found = false;
        self.select(terms, atom, |row| found = found || terms.covers(self.rows[row], atom));
        found
    }
}

/// A bit for each of the atom's first 32 arguments that is ground.
fn ground_arguments(terms: &Terms, atom: Term) -> u32 {
    let arguments = terms.arguments(atom).iter().take(32).enumerate();
    arguments.fold(0, |mask, (place, &term)| mask | u32::from(terms.is_ground(term)) << place)
}
