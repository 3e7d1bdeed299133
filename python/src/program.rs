//! A program at one moment. A change gives a new one, so an outcome goes on speaking of the one that it was asked of.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use skepsis::{Diagnostic, Dialect, Error, Input, Options, Report, Verdict};

use crate::errors::diagnostics;
use crate::interruptible::run;
use crate::options::{self, Limits, Settings};
use crate::readings::{Readings, Start};
use crate::results::{Answer, Conclusion};
use crate::search::Search;

/// What positions call a program's text, the facts from `add_facts`, and a proof's text.
const TEXT: &str = "<text>";
const FACTS: &str = "<facts>";
const PROOF: &str = "<proof>";

/// A `str` is the text itself, and anything else is the path of a file.
#[derive(FromPyObject)]
enum Source {
    Text(String),
    File(PathBuf),
}

impl Source {
    fn input(self, name: &str) -> Input {
        match self {
            Self::Text(text) => Input::Text { name: name.into(), text },
            Self::File(path) => Input::File(path),
        }
    }
}

#[pyclass(frozen, module = "skepsis._native")]
pub struct Program {
    readings: Arc<Readings>,
    dialect: Dialect,
    warnings: Vec<Diagnostic>,
}

impl Program {
    fn of(program: skepsis::Program) -> Self {
        let dialect = program.dialect();
        let warnings = program.warnings().to_vec();
        Self { readings: Arc::new(Readings::new(program)), dialect, warnings }
    }

    /// The program after an edit, or `None` if the edit says that it has changed nothing.
    fn changed(
        &self,
        py: Python<'_>,
        limits: &Limits,
        edit: impl FnOnce(&mut skepsis::Program, &Options) -> Result<bool, Error> + Send,
    ) -> PyResult<Option<Self>> {
        let options = limits.options();
        let changed = run(py, &options, || {
            let mut program = self.readings.take(&options)?;
            let has_changed = edit(&mut program, &options);
            if matches!(has_changed, Ok(true)) {
                return Ok(Some(Self::of(program)));
            }
            self.readings.give_back(program);
            has_changed.map(|_| None)
        })?;
        if changed.is_some() {
            py.detach(|| self.readings.outdate());
        }
        Ok(changed)
    }

    fn read_only<T: Send>(
        &self,
        py: Python<'_>,
        options: &Options,
        work: impl FnOnce(&mut skepsis::Program) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        run(py, options, || self.readings.with(options, work))
    }
}

#[pymethods]
impl Program {
    #[new]
    fn new(
        py: Python<'_>,
        sources: Vec<Source>,
        dialect: Option<&str>,
        constants: Vec<(String, String)>,
        limits: Limits,
    ) -> PyResult<Self> {
        let mut options = limits.options();
        options.dialect = dialect.map(options::dialect).transpose()?;
        options.constants = constants;
        let inputs = sources.into_iter().map(|source| source.input(TEXT));
        run(py, &options, || skepsis::Program::from_inputs(inputs, &options).map(Self::of))
    }

    #[getter]
    fn dialect(&self) -> &'static str {
        if self.dialect == Dialect::Prolog { "prolog" } else { "asp" }
    }

    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, &self.warnings)
    }

    fn statements(&self, py: Python<'_>, limits: Limits) -> PyResult<Vec<String>> {
        self.read_only(py, &limits.options(), |program| {
            Ok(program.statements().map(|statement| statement.text.into()).collect())
        })
    }

    fn add(&self, py: Python<'_>, statements: &str, limits: Limits) -> PyResult<Option<Self>> {
        self.changed(py, &limits, |program, options| program.add(statements, options).map(|()| true))
    }

    fn add_facts(&self, py: Python<'_>, text: String, limits: Limits) -> PyResult<Option<Self>> {
        self.changed(py, &limits, |program, options| program.add_source(FACTS, text, options).map(|()| true))
    }

    fn retract(&self, py: Python<'_>, statement: &str, limits: Limits) -> PyResult<Option<Self>> {
        self.changed(py, &limits, |program, options| program.retract(statement, options))
    }

    fn substitute(
        &self,
        py: Python<'_>,
        query: &str,
        values: Vec<(String, String)>,
        limits: Limits,
    ) -> PyResult<String> {
        let options = limits.options();
        run(py, &options, || self.dialect.substitute(query, &values, &options))
    }

    fn search(&self, query: String, settings: Settings, is_restart: bool) -> PyResult<Search> {
        let start = if is_restart { Start::Again } else { Start::First };
        Ok(Search::new(self.readings.clone(), query, settings.options()?, start))
    }

    fn consistent(&self, py: Python<'_>, settings: Settings) -> PyResult<Conclusion> {
        let options = settings.options()?;
        self.read_only(py, &options, |program| program.consistent(&options))
            .map(|outcome| Conclusion { outcome, has_variables: false })
    }

    fn check(&self, py: Python<'_>, proof: Source, query: Option<&str>, settings: Settings) -> PyResult<Vec<String>> {
        let options = settings.options()?;
        self.read_only(py, &options, |program| program.check_input(&proof.input(PROOF), query, &options))
    }

    /// The page for some answers, or for the conclusion if that is no yes.
    fn page(
        &self,
        py: Python<'_>,
        query: &str,
        answers: Vec<Py<Answer>>,
        conclusion: &Conclusion,
        limits: Limits,
    ) -> PyResult<String> {
        let mut report = Report::default();
        for answer in answers {
            report.add_answer(query, &answer.get().0);
        }
        if conclusion.outcome.verdict != Verdict::Yes {
            report.add_verdict(query, &conclusion.outcome);
        }
        self.read_only(py, &limits.options(), |program| Ok(report.html(program)))
    }
}
