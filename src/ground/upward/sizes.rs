//! How many rows of a relation fit a literal, measured on a sample.
//!
//! The chance that two rows of the sample agree on some variables tells how many rows share their values. That sees
//! which arguments go together, as counts for each argument alone would not.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::pattern::Matcher;
use super::relations::Row;
use super::scope::{Variables, variables};
use crate::term::{Term, Terms};

const SAMPLED: usize = 128;

pub(super) struct Sample {
    /// How many rows fit the literal.
    pub count: f64,
    /// For each row of the sample that fits, the values of the rule's variables.
    values: Vec<Term>,
    width: usize,
    own: Variables,
    sharers: FxHashMap<Variables, f64>,
}

/// The numbers of the variables.
pub(super) fn members(mut set: Variables) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl Sample {
    /// For a term of a rule that has `width` variables.
    pub fn new(terms: &Terms, rows: &[Row], pattern: Term, width: usize) -> Self {
        let matcher = Matcher::new(terms, pattern, 0);
        let taken = rows.len().min(SAMPLED);
        let mut values = Vec::new();
        let mut places: Vec<_> = (0..taken)
            .map(|number| if taken == rows.len() { number } else { scattered(number) % rows.len() })
            .collect();
        places.sort_unstable();
        places.dedup();
        for &place in &places {
            let start = values.len();
            values.resize(start + width, pattern);
            if !matcher.fits(terms, rows[place].term, &mut values[start..]) {
                values.truncate(start);
            }
        }
        let fitting = (values.len() / width.max(1)) as f64;
        let count = (fitting * rows.len() as f64 / places.len().max(1) as f64)
            .max(0.5 * rows.len() as f64 / SAMPLED as f64)
            .max(0.5);
        Self { count, values, width, own: variables(terms, pattern), sharers: FxHashMap::default() }
    }

    /// How many rows a row shares the values of these variables with, itself included.
    pub fn sharers(&mut self, bound: Variables) -> f64 {
        let bound = bound & self.own;
        if bound == 0 {
            return self.count;
        }
        *self.sharers.entry(bound).or_insert_with(|| {
            let key = |row: &[Term]| {
                let mut hasher = FxHasher::default();
                members(bound).for_each(|variable| row[variable].hash(&mut hasher));
                hasher.finish()
            };
            let mut keys: Vec<_> = self.values.chunks(self.width).map(key).collect();
            keys.sort_unstable();
            let agreeing: usize = keys.chunk_by(u64::eq).map(|run| run.len() * (run.len() - 1)).sum();
            let pairs = keys.len() * keys.len().saturating_sub(1);
            1.0 + (self.count - 1.0).max(0.0) * agreeing as f64 / pairs.max(1) as f64
        })
    }

    /// How many values these variables have together.
    pub fn distinct(&mut self, variables: Variables) -> f64 {
        self.count / self.sharers(variables)
    }
}

/// Rows come in runs, so a regular stride would miss the neighbours that share their values.
fn scattered(number: usize) -> usize {
    let mixed = (number as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as usize
}
