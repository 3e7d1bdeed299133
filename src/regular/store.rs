//! The atoms that can be true, as a set that grows while it is searched. A clocked one has a variable for its clock.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::term::{Functor, Term, Terms};

/// Up to this many rows a scan is as fast as an index.
const SCANNED: usize = 8;

#[derive(Default)]
pub(super) struct Store {
    atoms: FxHashSet<Term>,
    predicates: FxHashMap<Functor, Rows>,
}

#[derive(Default)]
struct Rows {
    atoms: Vec<Term>,
    /// For each mask of arguments that has been asked by: the atoms, by the hash of those arguments.
    indexes: Vec<(u32, FxHashMap<u64, Vec<Term>>)>,
}

fn key(terms: &Terms, atom: Term, mask: u32) -> u64 {
    let mut hasher = FxHasher::default();
    let arguments = terms.arguments(atom).iter().take(32).enumerate();
    arguments.filter(|(place, _)| mask >> place & 1 == 1).for_each(|(_, argument)| argument.hash(&mut hasher));
    hasher.finish()
}

impl Store {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn contains(&self, atom: Term) -> bool {
        self.atoms.contains(&atom)
    }

    pub fn rows(&self, predicate: Functor) -> &[Term] {
        self.predicates.get(&predicate).map_or(&[], |rows| &rows.atoms)
    }

    /// Gives whether the atom is new.
    pub fn insert(&mut self, terms: &Terms, atom: Term) -> bool {
        if !self.atoms.insert(atom) {
            return false;
        }
        let rows = self.predicates.entry(terms.predicate(atom)).or_default();
        rows.atoms.push(atom);
        for (mask, index) in &mut rows.indexes {
            index.entry(key(terms, atom, *mask)).or_default().push(atom);
        }
        true
    }

    /// At least the atoms that agree with the ground arguments of the call, but for the one at `clock`.
    pub fn select(&mut self, terms: &Terms, call: Term, clock: Option<usize>) -> Vec<Term> {
        let Some(rows) = self.predicates.get_mut(&terms.predicate(call)) else { return Vec::new() };
        let arguments = terms.arguments(call).iter().take(32).enumerate();
        let bound = arguments.filter(|&(place, &argument)| Some(place) != clock && terms.is_ground(argument));
        let mask = bound.fold(0, |mask, (place, _)| mask | 1 << place);
        if mask == 0 || rows.atoms.len() <= SCANNED {
            return rows.atoms.clone();
        }
        let place = rows.indexes.iter().position(|index| index.0 == mask).unwrap_or_else(|| {
            let mut index = FxHashMap::<u64, Vec<Term>>::default();
            rows.atoms.iter().for_each(|&atom| index.entry(key(terms, atom, mask)).or_default().push(atom));
            rows.indexes.push((mask, index));
            rows.indexes.len() - 1
        });
        rows.indexes[place].1.get(&key(terms, call, mask)).cloned().unwrap_or_default()
    }
}
