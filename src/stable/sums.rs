//! Inequalities `weights of the true literals >= bound` that are too large for clauses, propagated by their slack.

use super::formula::Code;
use super::propagator::{Assignment, Cause, Lemma, slot};
use super::trace::Why;
use crate::graph::Lists;
use crate::ground::Lit;

struct Sum {
    /// By descending weight.
    entries: Vec<(Lit, Code, i128)>,
    /// What all the entries weigh beyond the bound.
    surplus: i128,
    /// What those that are not false do.
    slack: i128,
    is_queued: bool,
    why: Why,
}

#[derive(Default)]
pub(super) struct Sums {
    sums: Vec<Sum>,
    /// For each literal, the sums and entries where it stands.
    occurrences: Lists<(u32, u32)>,
    queue: Vec<u32>,
}

impl Sums {
    pub fn add(&mut self, entries: Vec<(Lit, Code, i128)>, bound: i128, why: Why) {
        let surplus = entries.iter().map(|entry| entry.2).sum::<i128>() - bound;
        self.sums.push(Sum { entries, surplus, slack: surplus, is_queued: false, why });
        self.revisit(self.sums.len() as u32 - 1);
    }

    pub fn index(&mut self, variables: usize) {
        let places = (0..).zip(&self.sums).flat_map(|(number, sum)| {
            (0..).zip(&sum.entries).map(move |(place, entry)| (slot(entry.1), (number, place)))
        });
        self.occurrences = Lists::new(2 * variables, &places.collect::<Vec<_>>());
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.sums.iter().flat_map(|sum| sum.entries.iter().map(|entry| entry.1))
    }

    pub fn revisit(&mut self, number: u32) {
        if !std::mem::replace(&mut self.sums[number as usize].is_queued, true) {
            self.queue.push(number);
        }
    }

    pub fn revisit_all(&mut self) {
        (0..self.sums.len() as u32).for_each(|number| self.revisit(number));
    }

    pub fn falsify(&mut self, code: Code) {
        for &(number, place) in self.occurrences.of(slot(code)) {
            let sum = &mut self.sums[number as usize];
            sum.slack -= sum.entries[place as usize].2;
            if !std::mem::replace(&mut sum.is_queued, true) {
                self.queue.push(number);
            }
        }
    }

    pub fn restore(&mut self, code: Code) {
        for &(number, place) in self.occurrences.of(slot(code)) {
            let sum = &mut self.sums[number as usize];
            sum.slack += sum.entries[place as usize].2;
        }
    }

    /// Lists what one changed sum implies. Gives false if no sum has changed.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<(Code, Cause)>) -> bool {
        let Some(number) = self.queue.pop() else { return false };
        let sum = &mut self.sums[number as usize];
        sum.is_queued = false;
        // Without slack the first entry, which alone is enough, is false.
        let needed =
            (0..).zip(&sum.entries).take_while(|(place, entry)| entry.2 > sum.slack && (sum.slack >= 0 || *place == 0));
        let open = needed.filter(|(_, entry)| sum.slack < 0 || assignment.is_open(entry.1));
        implied.extend(open.map(|(place, entry)| (entry.1, Cause::Sum(number, place))));
        true
    }

    /// The entry, or enough of those that were false before it.
    pub fn explain(&self, assignment: &Assignment, number: u32, place: u32) -> Lemma {
        let sum = &self.sums[number as usize];
        let (plain, code, weight) = sum.entries[place as usize];
        let (mut literals, mut slack) = (vec![(plain, code)], sum.surplus - weight);
        for (other, &(plain, false_code, weight)) in (0..).zip(&sum.entries) {
            if other != place && (slack >= 0 || other == 0) && assignment.time(-false_code) < assignment.time(code) {
                literals.push((plain, false_code));
                slack -= weight;
            }
        }
        Lemma { literals, why: sum.why.clone() }
    }
}
