//! Iterative deepening with fair interleaving.
//!
//! A search to one depth ends, but can take so long that a deeper one would have succeeded first. So it is not waited
//! for: once it has met its bound, each cycle starts a deeper one, and gives every unfinished search a slice of steps.
//! Slices are counted in steps of the budget, so the result does not depend on the machine.

use super::bounded::BoundedSearch;
use super::depth::Depth;
use super::known::KnownAnswers;
use super::moves::Move;
use super::shared::Shared;
use super::splitting::Splitting;
use crate::budget::Limit;
use crate::calculus::Derivation;
use crate::program::Context;
use crate::support::Progress;

/// The steps of the shallowest search in the first cycle.
const FIRST_SLICE: usize = 8000;
/// A speculative search starts each time the depth has become this many times its own.
const LAG: usize = 4;

/// What a turn came to.
pub(crate) enum Turn {
    /// These moves make the derivation successful. Its answer is no instance of an earlier one.
    Found(Vec<Move>),
    OutOfSteps,
    /// No depth has anything more.
    Exhausted,
}

/// A search from one s-goal. It can be resumed after each turn.
pub(crate) struct Deepening {
    start: Derivation,
    /// The unfinished searches, oldest first.
    searches: Vec<BoundedSearch>,
    /// `None` once a greater depth cannot find more.
    next_depth: Option<Depth>,
    /// How the searches to those depths Split.
    splitting: Splitting,
    next_speculative_depth: Depth,
    deepest: Depth,
    slice: usize,
    /// The place of the search whose slice it is, and the steps that it has had of that.
    place: usize,
    used: usize,
    answers: KnownAnswers,
}

impl Deepening {
    /// For a derivation that is not successful yet.
    pub fn new(start: Derivation) -> Self {
        Self {
            start,
            searches: Vec::new(),
            next_depth: Some(Depth::FIRST),
            splitting: Splitting::Needed,
            next_speculative_depth: Depth::FIRST,
            deepest: Depth(0),
            slice: FIRST_SLICE,
            place: 0,
            used: 0,
            answers: KnownAnswers::default(),
        }
    }

    pub fn start(&self) -> &Derivation {
        &self.start
    }

    pub fn is_exhausted(&self) -> bool {
        self.searches.is_empty() && self.next_depth.is_none()
    }

    /// The greatest depth at which a search has begun.
    pub fn depth(&self) -> usize {
        self.deepest.0
    }

    /// Goes on for about this many steps of the budget.
    pub fn turn(&mut self, cx: &mut Context, shared: &mut Shared, steps: usize) -> Result<Turn, Limit> {
        let end = cx.budget.steps().saturating_add(steps);
        while cx.budget.steps() < end {
            if self.place >= self.searches.len() {
                self.begin_cycle();
            }
            let Some(search) = self.searches.get_mut(self.place) else { return Ok(Turn::Exhausted) };
            let before = cx.budget.steps();
            // What a search meets on its way is no exception of the answer, and no cause for a warning.
            let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
            let progress = search.step(apart, shared, &self.answers)?;
            self.used += cx.budget.steps() - before;
            match progress {
                Progress::Found(path) => {
                    let answer = cx.terms.canonical(path.derivation.answer);
                    if self.answers.cover(cx, answer)? {
                        continue;
                    }
                    tracing::debug!("a derivation succeeds within depth {}", search.depth.0);
                    self.answers.add(cx.terms, answer);
                    if cx.terms.covers(answer, self.start.answer) {
                        self.end();
                    }
                    return Ok(Turn::Found(path.moves()));
                }
                Progress::Finished => self.finish_search(),
                Progress::Working if self.used > self.present_slice() => {
                    self.place += 1;
                    self.used = 0;
                }
                Progress::Working => {}
            }
        }
        Ok(Turn::OutOfSteps)
    }

    /// The deepest search gets a whole slice, since a derivation that is only long takes few steps.
    fn present_slice(&self) -> usize {
        let is_deepest = self.searches.iter().all(|other| other.depth <= self.searches[self.place].depth);
        if is_deepest { self.slice } else { self.slice / (self.place + 1) }
    }

    fn begin_cycle(&mut self) {
        self.place = 0;
        self.used = 0;
        if !self.searches.is_empty() {
            self.slice = self.slice.saturating_add(self.slice / 4);
        }
        let Some(depth) = self.next_depth else { return };
        if self.searches.iter().any(|search| search.splitting == self.splitting && !search.has_met_bound) {
            // A deeper search would only do the same again.
            return;
        }
        self.next_depth = depth.next();
        self.begin_search(depth, self.splitting);
        let lagging = self.next_speculative_depth;
        if self.splitting == Splitting::Needed && lagging.0 * LAG <= depth.0 {
            self.next_speculative_depth = Depth(2 * lagging.0);
            self.begin_search(lagging, Splitting::Speculative);
        }
    }

    fn begin_search(&mut self, depth: Depth, splitting: Splitting) {
        match splitting {
            Splitting::Needed => tracing::debug!("rewriting to depth {}", depth.0),
            Splitting::Speculative => tracing::debug!("rewriting to depth {}, with speculative Splits", depth.0),
        }
        self.deepest = self.deepest.max(depth);
        self.searches.push(BoundedSearch::new(self.start.clone(), depth, splitting));
    }

    /// A search that its depth did not cut off has found all that any can with its kind of Split.
    fn finish_search(&mut self) {
        let search = self.searches.remove(self.place);
        self.used = 0;
        if search.was_cut {
            return;
        }
        self.end();
        if search.splitting == Splitting::Needed {
            self.splitting = Splitting::Speculative;
            self.next_depth = Some(search.depth);
        }
    }

    fn end(&mut self) {
        self.searches.clear();
        self.next_depth = None;
    }
}
