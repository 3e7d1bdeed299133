//! Inequalities `weights of the true literals >= bound` that are too large for clauses, propagated by their slack.
//!
//! The first entry of a sum weighs enough alone: it is the literal under which the inequality is waived. A sum whose
//! slack has fallen is in the queue until what it implies has been listed.

use super::assignment::Assignment;
use super::code::{Code, Coded};
use super::origin::{Cause, Implied, Lemma, Why};
use crate::graph::Lists;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub literal: Coded,
    pub weight: i128,
}

struct Sum {
    /// By descending weight.
    entries: Vec<Entry>,
    /// What all the entries weigh beyond the bound.
    surplus: i128,
    /// What those that are not false do.
    slack: i128,
    why: Why,
}

/// Where a literal stands.
#[derive(Clone, Copy)]
struct Occurrence {
    sum: u32,
    place: u32,
}

/// The sums to look at, each once.
#[derive(Default)]
struct Queue {
    sums: Vec<u32>,
    is_queued: Vec<bool>,
}

impl Queue {
    fn push(&mut self, sum: u32) {
        if !std::mem::replace(&mut self.is_queued[sum as usize], true) {
            self.sums.push(sum);
        }
    }

    fn pop(&mut self) -> Option<u32> {
        let sum = self.sums.pop()?;
        self.is_queued[sum as usize] = false;
        Some(sum)
    }
}

#[derive(Default)]
pub(super) struct Sums {
    sums: Vec<Sum>,
    /// For each code.
    occurrences: Lists<Occurrence>,
    queue: Queue,
}

impl Sums {
    pub fn add(&mut self, entries: Vec<Entry>, bound: i128, why: Why) {
        let surplus = entries.iter().map(|entry| entry.weight).sum::<i128>() - bound;
        self.sums.push(Sum { entries, surplus, slack: surplus, why });
    }

    /// Gets ready for a search over this many variables. No sum can be added afterwards.
    pub fn index(&mut self, variables: usize) {
        let mut occurrences = Vec::new();
        for (number, sum) in (0..).zip(&self.sums) {
            for (place, entry) in (0..).zip(&sum.entries) {
                occurrences.push((entry.literal.code.slot(), Occurrence { sum: number, place }));
            }
        }
        self.occurrences = Lists::new(2 * variables, &occurrences);
        self.queue.is_queued = vec![false; self.sums.len()];
        self.revisit_all();
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.sums.iter().flat_map(|sum| &sum.entries).map(|entry| entry.literal.code)
    }

    pub fn revisit(&mut self, sum: u32) {
        self.queue.push(sum);
    }

    pub fn revisit_all(&mut self) {
        for sum in 0..self.sums.len() as u32 {
            self.queue.push(sum);
        }
    }

    pub fn falsify(&mut self, code: Code) {
        for occurrence in self.occurrences.of(code.slot()) {
            let sum = &mut self.sums[occurrence.sum as usize];
            sum.slack -= sum.entries[occurrence.place as usize].weight;
            self.queue.push(occurrence.sum);
        }
    }

    /// Takes back that the code is false.
    pub fn restore(&mut self, code: Code) {
        for occurrence in self.occurrences.of(code.slot()) {
            let sum = &mut self.sums[occurrence.sum as usize];
            sum.slack += sum.entries[occurrence.place as usize].weight;
        }
    }

    /// Lists what one changed sum implies. Gives false if no sum has changed.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implied>) -> bool {
        let Some(number) = self.queue.pop() else { return false };
        let sum = &self.sums[number as usize];
        let mut imply = |place: u32, entry: &Entry| {
            implied.push(Implied { code: entry.literal.code, cause: Cause::Sum { sum: number, place } });
        };
        if sum.slack < 0 {
            // The first entry, which alone is enough, is false. So this is a conflict.
            imply(0, &sum.entries[0]);
            return true;
        }
        for (place, entry) in (0..).zip(&sum.entries).take_while(|(_, entry)| entry.weight > sum.slack) {
            if assignment.is_open(entry.literal.code) {
                imply(place, entry);
            }
        }
        true
    }

    /// The clause that implies an entry: that entry, or one of enough others that were false before it.
    pub fn explain(&self, assignment: &Assignment, sum: u32, place: u32) -> Lemma {
        let sum = &self.sums[sum as usize];
        let implied = sum.entries[place as usize];
        let time = assignment.time(implied.literal.code);
        let mut literals = vec![implied.literal];
        let mut slack = sum.surplus - implied.weight;
        for (other, entry) in (0..).zip(&sum.entries) {
            let is_needed = slack >= 0 || other == 0;
            if other != place && is_needed && assignment.time(!entry.literal.code) < time {
                literals.push(entry.literal);
                slack -= entry.weight;
            }
        }
        Lemma { literals, why: sum.why.clone() }
    }
}
