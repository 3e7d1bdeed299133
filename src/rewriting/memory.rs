//! What the tries at one h-goal have learnt: the literals that fail, and those that stay open.
//!
//! A literal that fails by a loop fails only as long as the ancestor in the loop has no proof. When that ancestor is
//! proved, the failures below it are forgotten.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Literal;
use crate::term::{Term, Terms};

/// A literal together with the hypotheses that can differ between two of its occurrences, up to a renaming.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Call(Literal);

impl Call {
    /// `context` has those hypotheses, if there are any.
    pub fn new(terms: &mut Terms, context: Option<Term>, literal: Literal) -> Self {
        Self(literal.map(|atom| {
            let whole = context.map_or(atom, |context| terms.tuple(&[atom, context]));
            terms.canonical(whole)
        }))
    }
}

/// Why a literal stayed open. The best reason for a Split comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Openness {
    /// It met itself through negation.
    Loop,
    /// Its counter-supports cannot all be listed.
    Unlisted,
    /// The search below it was cut off.
    Deep,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenLiteral {
    /// Canonical.
    pub literal: Literal,
    pub openness: Openness,
}

/// The state of the memory when the work on a literal began.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    failures: usize,
    cuts: usize,
}

#[derive(Default)]
pub(super) struct Memory {
    /// For each call that failed, how much depth it had left, or `None` if that made no difference.
    failures: FxHashMap<Call, Option<usize>>,
    /// The same calls, oldest first.
    history: Vec<Call>,
    /// How often the depth or one of its shares has cut the search off.
    cuts: usize,
    /// In the order in which they came up.
    pub open: Vec<OpenLiteral>,
    noted: FxHashSet<(Literal, Openness)>,
}

impl Memory {
    pub fn mark(&self) -> Mark {
        Mark { failures: self.history.len(), cuts: self.cuts }
    }

    pub fn note_cut(&mut self) {
        self.cuts += 1;
    }

    /// Whether a greater depth could find more.
    pub fn was_cut(&self) -> bool {
        self.cuts > 0
    }

    pub fn was_cut_since(&self, mark: Mark) -> bool {
        self.cuts > mark.cuts
    }

    pub fn note_open(&mut self, literal: Literal, openness: Openness) {
        if self.noted.insert((literal, openness)) {
            self.open.push(OpenLiteral { literal, openness });
        }
    }

    pub fn note_failure(&mut self, call: Call, depth_left: usize, began: Mark) {
        let depth_left = self.was_cut_since(began).then_some(depth_left);
        self.failures.insert(call, depth_left);
        self.history.push(call);
    }

    /// Whether the call has failed with at least this much depth left.
    pub fn has_failed(&mut self, call: Call, depth_left: usize) -> bool {
        match self.failures.get(&call) {
            Some(None) => true,
            Some(&Some(tried)) if tried >= depth_left => {
                self.note_cut();
                true
            }
            _ => false,
        }
    }

    pub fn forget_failures_since(&mut self, mark: Mark) {
        for call in self.history.drain(mark.failures.min(self.history.len())..) {
            self.failures.remove(&call);
        }
    }
}
