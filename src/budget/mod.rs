//! Limits on time and memory, and interruption. Every loop whose length the input decides calls [`Budget::tick`].

mod memory;
mod sorting;
mod waiting;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use memory::Allowance;
pub(crate) use waiting::Helper;

const TICKS_PER_POLL: u32 = 512;
const MEMORY_POLL_INTERVAL: Duration = Duration::from_millis(5);

/// The limit that ended a piece of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit was reached")]
    Time,
    /// The process reached its memory limit.
    #[error("the memory limit was reached")]
    Memory,
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
}

/// What is being worked on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reading a program or a query.
    Reading,
    /// Filling tables and building modules.
    Instantiating,
    /// Running the SAT solver.
    Solving,
    /// Searching for a derivation.
    Deriving,
    /// Checking a proof.
    Checking,
}

/// Hears the phase and the time spent, every few milliseconds.
pub(crate) type Observer = Rc<dyn Fn(Phase, Duration)>;

/// A shared handle on the limits of one piece of work. A limit once reached stays reached.
#[derive(Clone)]
pub(crate) struct Budget(Rc<State>);

struct State {
    started: Cell<Instant>,
    time: Option<Duration>,
    memory: Allowance,
    interrupt: Arc<AtomicBool>,
    observer: Option<Observer>,
    phase: Cell<Phase>,
    countdown: Cell<u32>,
    /// What the count of steps will be when the countdown ends.
    steps_at_poll: Cell<usize>,
    /// While [`Budget::within`] runs: the count of steps at which its work ends.
    last_step: Cell<usize>,
    next_memory_poll: Cell<Duration>,
    reached: Cell<Option<Limit>>,
}

impl Budget {
    pub fn new(
        time: Option<Duration>,
        memory: Option<usize>,
        interrupt: Arc<AtomicBool>,
        observer: Option<Observer>,
    ) -> Self {
        Self::start(time, Allowance::Limited(memory), interrupt, observer)
    }

    /// For handing over results, which goes on after memory has run out.
    pub fn for_waiting(time: Option<Duration>, interrupt: Arc<AtomicBool>) -> Self {
        Self::start(time, Allowance::Unwatched, interrupt, None)
    }

    fn start(
        time: Option<Duration>,
        memory: Allowance,
        interrupt: Arc<AtomicBool>,
        observer: Option<Observer>,
    ) -> Self {
        Self(Rc::new(State {
            started: Cell::new(Instant::now()),
            time,
            memory,
            interrupt,
            observer,
            phase: Cell::new(Phase::Reading),
            countdown: Cell::new(TICKS_PER_POLL),
            steps_at_poll: Cell::new(TICKS_PER_POLL as usize),
            last_step: Cell::new(usize::MAX),
            next_memory_poll: Cell::new(MEMORY_POLL_INTERVAL),
            reached: Cell::new(None),
        }))
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(None, None, Arc::default(), None)
    }

    /// Starts the clock again, after waiting for a person.
    pub fn restart(&self) {
        self.count_from(Instant::now());
    }

    /// Leaves some of the time that has passed out of the count.
    pub fn discount(&self, time: Duration) {
        let started = self.0.started.get();
        self.0.started.set(started + time.min(started.elapsed()));
    }

    pub fn count_from(&self, started: Instant) {
        self.0.started.set(started);
        self.0.next_memory_poll.set(MEMORY_POLL_INTERVAL);
    }

    pub fn enter(&self, phase: Phase) {
        self.0.phase.set(phase);
    }

    /// Counts one small step, and now and then looks at the limits.
    #[inline]
    pub fn tick(&self) -> Result<(), Limit> {
        self.spend(1)
    }

    /// Counts `steps` small steps.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Limit> {
        let left = self.0.countdown.get() as usize;
        if steps < left {
            self.0.countdown.set((left - steps) as u32);
            return Ok(());
        }
        self.0.steps_at_poll.set(self.0.steps_at_poll.get().saturating_add(steps - left));
        self.0.countdown.set(0);
        self.poll()
    }

    /// The small steps so far. Engines take turns by this count, which is the same on every machine.
    #[inline]
    pub fn steps(&self) -> usize {
        self.0.steps_at_poll.get() - self.0.countdown.get() as usize
    }

    /// Does some work, unless it takes more than about this many steps. To the work that looks like the time limit.
    pub fn within<T>(&self, steps: usize, work: impl FnOnce() -> T) -> Option<T> {
        let outer = self.0.last_step.get();
        let last_step = outer.min(self.steps().saturating_add(steps));
        self.0.last_step.set(last_step);
        let result = work();
        self.0.last_step.set(outer);
        (self.steps() < last_step || self.reached().is_some()).then_some(result)
    }

    /// The limit that has ended the work, if one has.
    pub fn reached(&self) -> Option<Limit> {
        self.0.reached.get()
    }

    /// Looks at the limits now.
    #[cold]
    pub fn poll(&self) -> Result<(), Limit> {
        let steps = self.steps();
        self.0.reached.set(self.0.reached.get().or_else(|| self.exceeded()));
        let limit = self.0.reached.get().or((steps >= self.0.last_step.get()).then_some(Limit::Time));
        let countdown = if limit.is_some() { 0 } else { TICKS_PER_POLL };
        self.0.countdown.set(countdown);
        self.0.steps_at_poll.set(steps.saturating_add(countdown as usize));
        limit.map_or(Ok(()), Err)
    }

    fn exceeded(&self) -> Option<Limit> {
        let state = &*self.0;
        let elapsed = state.started.get().elapsed();
        if state.interrupt.load(Ordering::Relaxed) {
            return Some(Limit::Interrupted);
        }
        if state.time.is_some_and(|time| elapsed >= time) {
            return Some(Limit::Time);
        }
        if elapsed < state.next_memory_poll.get() {
            return None;
        }
        state.next_memory_poll.set(elapsed + MEMORY_POLL_INTERVAL);
        if let Some(observer) = &state.observer {
            observer(state.phase.get(), elapsed);
        }
        state.memory.is_used_up().then_some(Limit::Memory)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_that_is_discounted_is_not_used_up() {
        let minute = Duration::from_secs(60);
        let after_two_minutes = |discounted| {
            let budget = Budget::new(Some(minute), None, Arc::default(), None);
            budget.count_from(Instant::now() - 2 * minute);
            budget.discount(discounted);
            budget.poll()
        };
        assert_eq!(after_two_minutes(minute / 2), Err(Limit::Time));
        assert_eq!(after_two_minutes(2 * minute), Ok(()));
        assert_eq!(after_two_minutes(Duration::MAX), Ok(()));
    }
}
