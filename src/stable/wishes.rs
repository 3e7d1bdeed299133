//! Literals that the search decides first, so that one model has as many of them as it can.

use super::formula::Code;
use super::propagator::Assignment;

/// How often one search may backtrack before it is left to its own heuristics.
const PATIENCE: usize = 200;

#[derive(Default)]
pub(super) struct Wishes {
    codes: Vec<Code>,
    /// Those before this one have values. For each decision level, where it stood.
    next: usize,
    levels: Vec<usize>,
    backtracks: usize,
}

impl Wishes {
    pub fn new(codes: Vec<Code>) -> Self {
        Self { codes, ..Self::default() }
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.codes.iter().copied()
    }

    /// Gets ready for another search. If the last one found a model, the wishes that are true in it are dropped.
    pub fn renew(&mut self, model: Option<impl Fn(Code) -> bool>) {
        model.into_iter().for_each(|is_true| self.codes.retain(|&code| !is_true(code)));
        self.levels.fill(0);
        (self.next, self.backtracks) = (0, 0);
    }

    pub fn descend(&mut self) {
        self.levels.push(self.next);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.next = self.levels.get(level).map_or(self.next, |&next| next);
        self.levels.truncate(level);
        self.backtracks += 1;
    }

    pub fn decide(&mut self, assignment: &Assignment) -> Option<Code> {
        let open = self
            .codes
            .get(self.next..)
            .filter(|_| self.backtracks < PATIENCE)?
            .iter()
            .position(|&code| assignment.is_open(code));
        self.next = open.map_or(self.codes.len(), |offset| self.next + offset);
        self.codes.get(self.next).copied()
    }
}
