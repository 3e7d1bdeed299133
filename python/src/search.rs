//! One run of a query, from which Python takes answers as it needs them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use pyo3::prelude::*;
use skepsis::Options;

use crate::errors::{diagnostics, exception};
use crate::interruptible::run;
use crate::readings::{Readings, Start};
use crate::results::Answer;
use crate::worker::{Batch, Worker};

static NEXT_NUMBER: AtomicU64 = AtomicU64::new(0);

/// The answers, the warnings, and if the search is over, its conclusion or the exception that ended it.
type Reply<'py> = (Vec<Answer>, Vec<Bound<'py, PyAny>>, Option<Py<PyAny>>);

#[pyclass(module = "skepsis._native")]
pub struct Search {
    readings: Arc<Readings>,
    number: u64,
    start: Start,
    /// The query and its options, until the first request.
    unstarted: Option<(String, Options)>,
}

impl Search {
    pub fn new(readings: Arc<Readings>, query: String, options: Options, start: Start) -> Self {
        Self { readings, number: NEXT_NUMBER.fetch_add(1, Ordering::Relaxed), start, unstarted: Some((query, options)) }
    }

    fn worker(&mut self, py: Python<'_>) -> PyResult<Option<Worker>> {
        let Some((query, mut options)) = self.unstarted.take() else { return Ok(self.readings.resume(self.number)) };
        options.started = Some(Instant::now());
        let program = match self.readings.take_idle() {
            Some(program) => program,
            None => run(py, &options, || self.readings.take(&options))?,
        };
        Worker::start(program, query, options).map(Some)
    }
}

#[pymethods]
impl Search {
    /// The next answers. `None` if the search has been displaced, and has to start again.
    fn advance<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Reply<'py>>> {
        let Some(mut worker) = self.worker(py)? else { return Ok(None) };
        let batch = worker.next(py);
        if batch.as_ref().is_ok_and(|batch| batch.end.is_none()) {
            self.readings.park(self.number, self.start, worker);
        } else {
            py.detach(|| self.readings.dismiss(worker));
        }
        let Batch { answers, warnings, end } = batch?;
        let end = match end {
            Some(Ok(conclusion)) => Some(Py::new(py, conclusion)?.into_any()),
            Some(Err(error)) => Some(exception(py, &error).into_value(py).into_any()),
            None => None,
        };
        Ok(Some((answers.into_iter().map(Answer).collect(), diagnostics(py, &warnings)?, end)))
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        if let Some(worker) = self.readings.resume(self.number) {
            self.readings.dismiss(worker);
        }
    }
}
