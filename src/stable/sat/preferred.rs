//! Preferred literals: the search decides them first, so that one model has as many of them as it can.
//!
//! They steer the search and exclude no model.

use crate::stable::assignment::Assignment;
use crate::stable::code::Code;

/// The conflicts after which a search is left to itself.
const PATIENCE: usize = 50;

#[derive(Default)]
pub(super) struct Preferred {
    pub codes: Vec<Code>,
    /// Those before this one have values.
    next: usize,
    /// The conflicts of the present search.
    conflicts: usize,
}

impl Preferred {
    /// Gets ready for another search.
    pub fn begin(&mut self) {
        self.next = 0;
        self.conflicts = 0;
    }

    pub fn note_conflict(&mut self) {
        self.next = 0;
        self.conflicts += 1;
    }

    /// The first that is open, unless they have led to so many conflicts that the search is better left alone.
    pub fn decide(&mut self, assignment: &Assignment) -> Option<Code> {
        if self.conflicts >= PATIENCE {
            return None;
        }
        while let Some(&code) = self.codes.get(self.next) {
            if assignment.is_open(code) {
                return Some(code);
            }
            self.next += 1;
        }
        None
    }
}
