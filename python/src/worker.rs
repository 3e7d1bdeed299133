//! The thread that a search lives on. A search borrows its program and cannot move, so the thread owns both. It works
//! only between a request and its reply.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Instant;

use pyo3::prelude::*;
use skepsis::{Answer, Answers, Diagnostic, Error, Options, Program};

use crate::interruptible::{receive, thread};
use crate::results::Conclusion;

/// How many answers a reply can have.
const BATCH: usize = 1024;

/// The reply to a request for an answer. It has those too that have taken no further search.
pub struct Batch {
    pub answers: Vec<Answer>,
    /// About the query. Each is in only one batch.
    pub warnings: Vec<Diagnostic>,
    /// If the search is over.
    pub end: Option<Result<Conclusion, Error>>,
}

pub struct Worker {
    requests: Sender<()>,
    replies: Receiver<Batch>,
    thread: JoinHandle<Program>,
    interrupt: Arc<AtomicBool>,
    /// The process that has the thread. One that is forked from it has not.
    process: u32,
}

impl Worker {
    pub fn start(mut program: Program, query: String, options: Options) -> PyResult<Self> {
        let (requests, inbox) = mpsc::channel();
        let (outbox, replies) = mpsc::channel();
        let interrupt = options.interrupt.clone();
        let thread = thread().spawn(move || {
            match program.answers(&query, &options) {
                Ok(mut answers) => serve(&mut answers, &inbox, &outbox),
                Err(error) => {
                    drop(outbox.send(Batch { answers: Vec::new(), warnings: Vec::new(), end: Some(Err(error)) }))
                }
            }
            program
        })?;
        Ok(Self { requests, replies, thread, interrupt, process: std::process::id() })
    }

    pub fn next(&mut self, py: Python<'_>) -> PyResult<Batch> {
        // A query with a mistake has its reply already, and nobody takes the request.
        let _ = self.requests.send(());
        receive(py, &mut self.replies, &self.interrupt)
    }

    pub fn has_thread(&self) -> bool {
        self.process == std::process::id()
    }

    /// Ends the search, and gives the program back unless it has been lost with the thread.
    pub fn stop(self) -> Option<Program> {
        if !self.has_thread() {
            std::mem::forget(self);
            return None;
        }
        self.interrupt.store(true, Ordering::Relaxed);
        drop(self.requests);
        self.thread.join().ok()
    }
}

fn serve(answers: &mut Answers<'_>, requests: &Receiver<()>, replies: &Sender<Batch>) {
    let mut warnings = answers.warnings().to_vec();
    let mut idle_since = Instant::now();
    // The batches grow, so that a caller who wants one answer does not pay for a thousand.
    let mut size = 1;
    while requests.recv().is_ok() {
        answers.discount(idle_since.elapsed());
        let mut batch = next_batch(answers, size);
        batch.warnings.splice(0..0, warnings.drain(..));
        size = BATCH.min(size * 4);
        idle_since = Instant::now();
        let is_last = batch.end.is_some();
        if replies.send(batch).is_err() || is_last {
            return;
        }
    }
}

fn next_batch(answers: &mut Answers<'_>, size: usize) -> Batch {
    let mut batch = Batch { answers: Vec::new(), warnings: Vec::new(), end: None };
    // An error ends the answers, and the outcome gives it again.
    while let Some(Ok(answer)) = answers.next() {
        batch.answers.push(answer);
        let is_closed = answers.variables().is_empty();
        if !is_closed && (batch.answers.len() == size || !answers.is_next_at_hand()) {
            return batch;
        }
    }
    let end = answers.outcome();
    if let Ok(outcome) = &end {
        batch.warnings = outcome.warnings[answers.warnings().len()..].to_vec();
    }
    batch.end = Some(end.map(|outcome| Conclusion { outcome, has_variables: !answers.variables().is_empty() }));
    batch
}
