//! Limits on time and memory, and interruption. Every loop whose length the input decides calls [`Budget::tick`].

mod memory;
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

/// What is being worked on, for a progress line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Reading,
    Instantiating,
    Solving,
    Deriving,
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
        self.0.started.set(Instant::now());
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
        let left = (self.0.countdown.get() as usize).saturating_sub(steps);
        self.0.countdown.set(left as u32);
        if left == 0 { self.poll() } else { Ok(()) }
    }

    /// The limit that has ended the work, if one has.
    pub fn reached(&self) -> Option<Limit> {
        self.0.reached.get()
    }

    /// Looks at the limits now.
    #[cold]
    pub fn poll(&self) -> Result<(), Limit> {
        if let Some(limit) = self.0.reached.get().or_else(|| self.exceeded()) {
            self.0.reached.set(Some(limit));
            self.0.countdown.set(0);
            return Err(limit);
        }
        self.0.countdown.set(TICKS_PER_POLL);
        Ok(())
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
