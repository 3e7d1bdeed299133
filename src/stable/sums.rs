//! Inequalities `weights of the true literals >= bound` that are too large for clauses, propagated by their slack.
//!
//! The first entry of a sum weighs enough alone: it is the literal under which the inequality is waived. Each sum keeps
//! its false entries in the order of the trail, so an explanation takes no longer than it is long.

use std::ops::Range;

use super::assignment::{Assignment, Reason};
use super::code::{Code, Coded};
use super::origin::{Lemma, Why};
use crate::ground::Lit;

const NONE: u32 = u32::MAX;

/// The number of a sum.
#[derive(Clone, Copy)]
pub(super) struct SumId(u32);

struct Entry {
    weight: i128,
    code: Code,
    plain: Lit,
    sum: u32,
    /// The next entry with the same code.
    next: u32,
}

struct Sum {
    /// What all the entries weigh beyond the bound.
    surplus: i128,
    /// What those that are not false do.
    slack: i128,
    /// The entries that have not been implied, by descending weight.
    unscanned: Range<u32>,
    false_entries: Vec<u32>,
    why: Why,
}

/// What it takes to make an entry no longer false.
struct Undo {
    entry: u32,
    time: u32,
    first_unscanned: u32,
}

#[derive(Default)]
pub(super) struct Sums {
    sums: Vec<Sum>,
    entries: Vec<Entry>,
    /// For each code that has an entry, the first.
    first_entries: Vec<u32>,
    undo: Vec<Undo>,
}

impl Sums {
    /// At the root, after propagation. The weights descend. [`Self::imply`] must follow.
    pub fn add(&mut self, assignment: &Assignment, entries: &[(Coded, i128)], bound: i128, why: Why) -> SumId {
        let number = self.sums.len() as u32;
        let first = self.entries.len() as u32;
        let surplus = entries.iter().map(|entry| entry.1).sum::<i128>() - bound;
        let unscanned = first..first + entries.len() as u32;
        let mut sum = Sum { surplus, slack: surplus, unscanned, false_entries: Vec::new(), why };
        self.first_entries.resize(2 * assignment.variable_count(), NONE);
        for (entry, &(Coded { plain, code }, weight)) in (first..).zip(entries) {
            let next = std::mem::replace(&mut self.first_entries[code.slot()], entry);
            self.entries.push(Entry { weight, code, plain, sum: number, next });
            if assignment.is_false(code) {
                sum.slack -= weight;
                sum.false_entries.push(entry);
            }
        }
        self.sums.push(sum);
        SumId(number)
    }

    /// At the root: raises the bound. [`Self::imply`] must follow.
    pub fn tighten(&mut self, SumId(number): SumId, by: i128) {
        let sum = &mut self.sums[number as usize];
        sum.surplus -= by;
        sum.slack -= by;
    }

    /// Takes note of a false literal, and assigns what follows. An error is a sum that falls short.
    #[inline]
    pub fn falsify(&mut self, code: Code, assignment: &mut Assignment) -> Result<(), SumId> {
        let mut number = self.first_entries.get(code.slot()).copied().unwrap_or(NONE);
        while let Some(entry) = self.entries.get(number as usize) {
            let id = SumId(entry.sum);
            let sum = &mut self.sums[entry.sum as usize];
            sum.slack -= entry.weight;
            sum.false_entries.push(number);
            self.undo.push(Undo {
                entry: number,
                time: assignment.detail(code).time,
                first_unscanned: sum.unscanned.start,
            });
            number = entry.next;
            self.imply(id, assignment)?;
        }
        Ok(())
    }

    /// Makes each open entry true that the sum cannot do without.
    #[inline]
    pub fn imply(&mut self, id: SumId, assignment: &mut Assignment) -> Result<(), SumId> {
        let sum = &mut self.sums[id.0 as usize];
        if sum.slack < 0 {
            return Err(id);
        }
        while !sum.unscanned.is_empty() {
            let entry = &self.entries[sum.unscanned.start as usize];
            if entry.weight <= sum.slack {
                break;
            }
            if assignment.is_open(entry.code) {
                assignment.assign(entry.code, Reason::Sum(sum.unscanned.start));
            }
            sum.unscanned.start += 1;
        }
        Ok(())
    }

    /// Takes back the literals from this place of the trail on.
    pub fn backtrack(&mut self, time: usize) {
        while let Some(undo) = self.undo.pop_if(|undo| undo.time as usize >= time) {
            let entry = &self.entries[undo.entry as usize];
            let sum = &mut self.sums[entry.sum as usize];
            sum.slack += entry.weight;
            sum.false_entries.pop();
            sum.unscanned.start = undo.first_unscanned;
        }
    }

    /// Visits the earliest false entries that weigh more than the sum can spare, less those that are not needed for that.
    fn visit_causes(&self, sum: &Sum, can_spare: i128, mut visit: impl FnMut(&Entry)) {
        let mut excess = -can_spare - 1;
        let mut count = 0;
        while excess < 0 {
            excess += self.entries[sum.false_entries[count] as usize].weight;
            count += 1;
        }
        for entry in sum.false_entries[..count].iter().rev().map(|&number| &self.entries[number as usize]) {
            if entry.weight <= excess { excess -= entry.weight } else { visit(entry) }
        }
    }

    /// Adds the false literals that imply an entry.
    pub fn explain(&self, entry: u32, causes: &mut Vec<Code>) {
        let entry = &self.entries[entry as usize];
        let sum = &self.sums[entry.sum as usize];
        self.visit_causes(sum, sum.surplus - entry.weight, |cause| causes.push(cause.code));
    }

    /// The same as a clause that has the entry too.
    pub fn lemma(&self, entry: u32) -> Lemma {
        let entry = &self.entries[entry as usize];
        let mut lemma = self.lemma_beyond(&self.sums[entry.sum as usize], entry.weight);
        lemma.literals.push(Coded { plain: entry.plain, code: entry.code });
        lemma
    }

    /// The false clause of a sum that falls short.
    pub fn conflict(&self, SumId(number): SumId) -> Lemma {
        self.lemma_beyond(&self.sums[number as usize], 0)
    }

    fn lemma_beyond(&self, sum: &Sum, weight: i128) -> Lemma {
        let mut literals = Vec::new();
        self.visit_causes(sum, sum.surplus - weight, |cause| {
            literals.push(Coded { plain: cause.plain, code: cause.code })
        });
        Lemma { literals, why: sum.why.clone() }
    }
}
