//! Lists of ground terms that only grow, and their indexes.
//!
//! An index serves every literal that has the same *skeleton*: the literal with a slot for each largest part that is
//! bound, and one for each other variable. It has the values of the slots for each row that fits, chained by those of
//! the first kind in the order of the rows.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};

use super::pattern::Matcher;
use crate::ground::literal::Atom;
use crate::term::{Term, Terms};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RelationId(pub u32);

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub term: Term,
    /// `None` in a relation of demands or of values.
    pub atom: Option<Atom>,
}

#[derive(Default)]
pub(super) struct Relation {
    pub rows: Vec<Row>,
    /// The rows before this one were there before the last round, and those from there to the next came in it.
    pub old: u32,
    pub new: u32,
    /// Whether it has, or may get, an atom that is not certain.
    pub has_open_atoms: bool,
}

/// Which rows of a relation a literal takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rows {
    Old,
    New,
    All,
}

impl Relation {
    #[inline]
    pub fn end(&self, rows: Rows) -> u32 {
        if rows == Rows::Old { self.old } else { self.new }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub atom: Option<Atom>,
    /// The next entry with the same key.
    pub next: u32,
}

pub(super) struct Index {
    relation: RelationId,
    skeleton: Matcher,
    /// How many slots make the key, and how many there are. Those of the key come first.
    key_length: usize,
    width: usize,
    /// The first and the last entry of each key.
    chains: HashTable<(u32, u32)>,
    pub entries: Vec<Entry>,
    slots: Vec<Term>,
    rows_seen: usize,
}

fn hash(key: &[Term]) -> u64 {
    let mut hasher = FxHasher::default();
    key.iter().for_each(|term| term.hash(&mut hasher));
    hasher.finish()
}

impl Index {
    /// Takes in the relation's further rows, and gives how many those were.
    #[inline]
    pub fn update(&mut self, terms: &Terms, relations: &[Relation]) -> usize {
        let relation = &relations[self.relation.0 as usize];
        let count = relation.new as usize - self.rows_seen;
        if count > 0 {
            self.extend(terms, relation);
        }
        count
    }

    fn extend(&mut self, terms: &Terms, relation: &Relation) {
        let Self { key_length, width, .. } = *self;
        for (number, row) in (self.rows_seen as u32..relation.new).zip(&relation.rows[self.rows_seen..]) {
            let start = self.slots.len();
            self.slots.resize(start + width, row.term);
            if !self.skeleton.fits(terms, row.term, &mut self.slots[start..]) {
                self.slots.truncate(start);
                continue;
            }
            let entry = self.entries.len() as u32;
            self.entries.push(Entry { row: number, atom: row.atom, next: END });
            let key_of = |entry: u32| &self.slots[entry as usize * width..][..key_length];
            let key = key_of(entry);
            match self.chains.find_mut(hash(key), |chain| key_of(chain.0) == key) {
                Some((_, last)) => self.entries[std::mem::replace(last, entry) as usize].next = entry,
                None => _ = self.chains.insert_unique(hash(key), (entry, entry), |chain| hash(key_of(chain.0))),
            }
        }
        self.rows_seen = relation.new as usize;
    }

    #[inline]
    pub fn first(&self, key: &[Term]) -> u32 {
        let has_key = |chain: &(u32, u32)| {
            self.slots[chain.0 as usize * self.width..].iter().zip(key).all(|(own, other)| own == other)
        };
        self.chains.find(hash(key), has_key).map_or(END, |chain| chain.0)
    }

    /// The values of an entry's other slots.
    #[inline]
    pub fn values(&self, entry: u32) -> &[Term] {
        &self.slots[entry as usize * self.width..][self.key_length..self.width]
    }
}

#[derive(Default)]
pub(super) struct Indexes {
    pub all: Vec<Index>,
    numbers: FxHashMap<(RelationId, Term, usize), u32>,
}

impl Indexes {
    /// The number of the index for a skeleton, whose variables are its slots.
    pub fn number(&mut self, terms: &Terms, relation: RelationId, skeleton: Term, key_length: usize) -> u32 {
        *self.numbers.entry((relation, skeleton, key_length)).or_insert_with(|| {
            self.all.push(Index {
                relation,
                skeleton: Matcher::new(terms, skeleton, 0),
                key_length,
                width: terms.variable_bound(skeleton) as usize,
                chains: HashTable::new(),
                entries: Vec::new(),
                slots: Vec::new(),
                rows_seen: 0,
            });
            self.all.len() as u32 - 1
        })
    }
}
