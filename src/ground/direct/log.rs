//! The rule instances on the machine's present path, which are the derivation of an answer when it reaches one.

use super::heap::{Cell, Heap};
use crate::budget::Limit;
use crate::ground::ledger::Derivation;
use crate::program::{Context, RuleId};
use crate::term::Term;

/// The budget is looked at after this many instances.
const BATCH: usize = 1 << 12;

/// An instance is entered before those that prove its body.
#[derive(Default)]
pub(super) struct Log {
    /// Each rule, and where the values of its variables begin.
    entries: Vec<(RuleId, u32)>,
    values: Vec<Cell>,
}

impl Log {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// How many entries and values it holds.
    pub fn size(&self) -> usize {
        self.entries.len() + self.values.len()
    }

    /// Adds an instance whose values are yet to come, and gives their place.
    pub fn enter(&mut self, rule: RuleId, variables: usize) -> u32 {
        let place = self.values.len();
        self.entries.push((rule, place as u32));
        self.values.resize(place + variables, Cell::Reference(0));
        place as u32
    }

    pub fn set_values(&mut self, place: u32, values: &[Cell]) {
        self.values[place as usize..][..values.len()].copy_from_slice(values);
    }

    pub fn truncate(&mut self, length: usize) {
        if let Some(&(_, place)) = self.entries.get(length) {
            self.values.truncate(place as usize);
            self.entries.truncate(length);
        }
    }

    /// The derivation of `head`, whose variables have the numbers of their addresses.
    pub fn derivation(&self, cx: &mut Context, heap: &mut Heap, head: Term) -> Result<Derivation, Limit> {
        let mut rules = Vec::with_capacity(self.entries.len());
        let mut values = Vec::with_capacity(self.values.len());
        let mut done = vec![None; heap.cells.len()];
        let mut end = self.values.len();
        for batch in self.entries.rchunks(BATCH) {
            cx.budget.poll()?;
            for &(rule, place) in batch.iter().rev() {
                rules.push(rule);
                for &cell in &self.values[place as usize..end] {
                    values.push(heap.term_with(cx.terms, cell, &mut done));
                }
                end = place as usize;
            }
        }
        Ok(Derivation { head, rules, values, reliances: Vec::new() })
    }
}
