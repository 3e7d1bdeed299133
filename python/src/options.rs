//! The keyword arguments of a call, as the library's options.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use skepsis::{AnswerForm, Dialect, Engine, Options};

/// `skepsis._options.Limits`.
#[derive(FromPyObject)]
pub struct Limits {
    timeout: Option<f64>,
    max_memory: Option<usize>,
}

/// `skepsis._options.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    limits: Limits,
    engine: String,
    answers: String,
    max_answers: Option<usize>,
    credulous: bool,
    open_universe: bool,
    ignore_costs: bool,
    proof: bool,
    explain: bool,
    trace: bool,
}

impl Limits {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        // A time that is too long to count is no limit.
        options.timeout = self.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        // The library's limit is on the whole process, of which the caller's own data can be the larger part.
        let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        options.max_memory = self.max_memory.map(|bytes| bytes.saturating_add(resident));
        options
    }
}

impl Settings {
    pub fn options(&self) -> PyResult<Options> {
        let engines = [Engine::Auto, Engine::Rewriting, Engine::Resolution, Engine::Modules];
        let mut options = self.limits.options();
        options.engine = choose("engine", &self.engine, &engines)?;
        options.answer_form = choose("answers", &self.answers, &[AnswerForm::Values, AnswerForm::Constraints])?;
        options.max_answers = self.max_answers;
        options.credulous = self.credulous;
        options.open_universe = self.open_universe;
        options.ignore_costs = self.ignore_costs;
        options.proof = self.proof;
        options.explain = self.explain;
        options.derivations = self.trace;
        Ok(options)
    }
}

fn choose<T: Copy + ToString>(option: &str, name: &str, choices: &[T]) -> PyResult<T> {
    let names: Vec<_> = choices.iter().map(T::to_string).collect();
    let place = names.iter().position(|choice| choice == name);
    let mistake = || PyValueError::new_err(format!("{option} is one of {}, and not {name:?}", names.join(", ")));
    place.map(|place| choices[place]).ok_or_else(mistake)
}

pub fn dialect(name: &str) -> PyResult<Dialect> {
    match name {
        "asp" => Ok(Dialect::Asp),
        "prolog" => Ok(Dialect::Prolog),
        _ => Err(PyValueError::new_err(format!("dialect is asp or prolog, and not {name:?}"))),
    }
}
