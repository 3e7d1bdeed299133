//! Preferred phases: literals that the search decides first, so that one model has as many of them as it can.
//!
//! They steer the search and exclude no model.

use super::assignment::Assignment;
use super::code::Code;

/// How often one search may backtrack before it is left to the solver's heuristics.
const PATIENCE: usize = 200;

#[derive(Default)]
pub(super) struct PreferredPhases {
    codes: Vec<Code>,
    /// Those before this one have values.
    next: usize,
    /// For each decision level, where `next` stood.
    levels: Vec<usize>,
    backtracks: usize,
}

impl PreferredPhases {
    pub fn new(codes: Vec<Code>) -> Self {
        Self { codes, ..Self::default() }
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.codes.iter().copied()
    }

    /// Stops preferring the literals that a model has had.
    pub fn drop_satisfied(&mut self, is_true: impl Fn(Code) -> bool) {
        self.codes.retain(|&code| !is_true(code));
    }

    /// Gets ready for another search.
    pub fn restart(&mut self) {
        self.levels.fill(0);
        self.next = 0;
        self.backtracks = 0;
    }

    pub fn descend(&mut self) {
        self.levels.push(self.next);
    }

    pub fn backtrack(&mut self, level: usize) {
        if let Some(&next) = self.levels.get(level) {
            self.next = next;
        }
        self.levels.truncate(level);
        self.backtracks += 1;
    }

    /// The first preferred literal that is open.
    pub fn decide(&mut self, assignment: &Assignment) -> Option<Code> {
        if self.backtracks >= PATIENCE {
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
