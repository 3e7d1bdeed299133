//! Samples the machine's calls now and then, to tell whether tables would do better.
//!
//! It also sets the heap's deadline. A walk over a term that passes it gives a wrong result, so the machine must not go
//! on, or finish, after one.

use rustc_hash::FxHashSet;

use super::heap::{Cell, Heap};
use crate::term::Terms;

/// The longest walk over one term.
const WALK: usize = 1 << 24;
/// A call is sampled after this many steps. Once this many samples have been seen before, tables would do better.
const SAMPLE_INTERVAL: usize = 4096;
const REPEATS: usize = 16;

#[derive(Default)]
pub(super) struct Watch {
    samples: FxHashSet<u64>,
    repeats: usize,
    /// The count of steps at which to look next.
    next_look: usize,
}

impl Watch {
    pub fn is_due(&self, heap: &Heap) -> bool {
        heap.steps >= self.next_look
    }

    /// Takes a sample if the machine is about to call a procedure with these arguments. Gives false if calls repeat, or
    /// a walk has been cut short.
    pub fn look(&mut self, terms: &Terms, heap: &mut Heap, procedure: Option<usize>, arguments: &[Cell]) -> bool {
        let before = heap.steps;
        let was_cut = self.next_look > 0 && heap.is_past_deadline();
        heap.deadline = before + 2 * WALK;
        if let Some(procedure) = procedure
            && !self.samples.insert(heap.fingerprint(terms, arguments, procedure))
        {
            self.repeats += 1;
        }
        // The interval varies, so that it keeps in step with no loop, and grows with what the sample has cost.
        let jitter = self.samples.len() & 7;
        let respite = (8 * (heap.steps - before)).min(WALK);
        self.next_look = heap.steps + SAMPLE_INTERVAL + jitter + respite;
        heap.deadline = self.next_look + WALK;
        !was_cut && self.repeats < REPEATS
    }
}
