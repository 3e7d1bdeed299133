//! Who has a program just now.
//!
//! A search needs a reading of the program to itself, and Python code can hold any number of searches, in any number of
//! threads. So a search that waits for its caller can be displaced by one that has work to do, and starts again if it is
//! asked for more. After that it keeps its reading, so that two nested loops do not displace each other for ever, and
//! the program is read once more for the other.

use std::sync::{Mutex, MutexGuard, PoisonError};

use skepsis::{Error, Options, Program, Snapshot};

use crate::worker::Worker;

/// How many searches can wait before even one that has started again is displaced.
const WAITING: usize = 8;
/// How many readings are kept while nobody needs them.
const IDLE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    First,
    Again,
}

struct Waiting {
    search: u64,
    start: Start,
    worker: Worker,
}

#[derive(Default)]
struct State {
    idle: Vec<Program>,
    /// The one that has waited longest comes first.
    waiting: Vec<Waiting>,
    /// Whether the program has changed since, so that only old outcomes ask for this one.
    is_outdated: bool,
}

/// The readings of one snapshot.
pub struct Readings {
    snapshot: Snapshot,
    state: Mutex<State>,
}

impl Readings {
    pub fn new(program: Program) -> Self {
        Self { snapshot: program.snapshot(), state: Mutex::new(State { idle: vec![program], ..State::default() }) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_idle(&self) -> Option<Program> {
        self.state().idle.pop()
    }

    /// An idle reading, or that of a search that waits, or else a new one.
    pub fn take(&self, options: &Options) -> Result<Program, Error> {
        let spare = self.take_idle().or_else(|| self.displace()?.stop());
        spare.map_or_else(|| Program::from_snapshot(&self.snapshot, options), Ok)
    }

    fn displace(&self) -> Option<Worker> {
        let waiting = &mut self.state().waiting;
        let first_starter = waiting.iter().position(|waiting| waiting.start == Start::First);
        let place = first_starter.or((waiting.len() >= WAITING).then_some(0))?;
        Some(waiting.remove(place).worker)
    }

    pub fn give_back(&self, program: Program) {
        let mut state = self.state();
        if !state.is_outdated && state.idle.len() < IDLE {
            state.idle.push(program);
        }
    }

    pub fn with<T>(&self, options: &Options, work: impl FnOnce(&mut Program) -> Result<T, Error>) -> Result<T, Error> {
        let mut program = self.take(options)?;
        let result = work(&mut program);
        self.give_back(program);
        result
    }

    /// Keeps a search until it is resumed or displaced.
    pub fn park(&self, search: u64, start: Start, worker: Worker) {
        self.state().waiting.push(Waiting { search, start, worker });
    }

    /// `None` if the search has been displaced, or has lost its thread in a fork.
    pub fn resume(&self, search: u64) -> Option<Worker> {
        let mut state = self.state();
        let place = state.waiting.iter().position(|waiting| waiting.search == search && waiting.worker.has_thread())?;
        Some(state.waiting.remove(place).worker)
    }

    pub fn dismiss(&self, worker: Worker) {
        if let Some(program) = worker.stop() {
            self.give_back(program);
        }
    }

    pub fn outdate(&self) {
        let mut state = self.state();
        state.is_outdated = true;
        state.idle.clear();
    }
}

impl Drop for Readings {
    fn drop(&mut self) {
        for waiting in std::mem::take(&mut self.state().waiting) {
            waiting.worker.stop();
        }
    }
}
