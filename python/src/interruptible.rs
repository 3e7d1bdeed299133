//! Work that runs on a thread of its own, while the caller waits without the interpreter lock and looks out for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::Builder;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use skepsis::{Error, Options};

use crate::errors::exception;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(25);
/// As much as the command has on its main thread.
const STACK: usize = 8 << 20;

pub fn thread() -> Builder {
    Builder::new().name("skepsis".into()).stack_size(STACK)
}

/// Waits for a message. If a signal's handler raises, the work is told to stop, and that exception is the result.
pub fn receive<T: Send>(py: Python<'_>, messages: &mut Receiver<T>, interrupt: &AtomicBool) -> PyResult<T> {
    loop {
        let messages = &mut *messages;
        match py.detach(move || messages.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(message) => return Ok(message),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("a thread of skepsis has failed"));
            }
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| interrupt.store(true, Ordering::Relaxed))?;
            }
        }
    }
}

/// The work must heed these options.
pub fn run<T: Send>(py: Python<'_>, options: &Options, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let (sender, mut results) = mpsc::channel();
    std::thread::scope(|scope| {
        let handle = thread().spawn_scoped(scope, move || drop(sender.send(work())))?;
        let result = receive(py, &mut results, &options.interrupt);
        py.detach(move || drop(handle.join()));
        result?.map_err(|error| exception(py, &error))
    })
}
