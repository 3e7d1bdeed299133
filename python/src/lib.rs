//! The native part of the Python package. What users see is written in Python, on top of this.

mod errors;
mod interruptible;
mod options;
mod program;
mod readings;
mod results;
mod search;
mod spelling;
mod values;
mod worker;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::program::Program;
    #[pymodule_export]
    use crate::results::{Answer, Conclusion, Model};
    #[pymodule_export]
    use crate::search::Search;
    #[pymodule_export]
    use crate::spelling::{facts, show, spell};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `skepsis` command, and gives its exit code.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| skepsis::run_command(arguments))
    }
}
