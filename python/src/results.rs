//! Answers, models and conclusions. Their terms become Python values only when they are asked for.

use pyo3::prelude::*;
use skepsis::Derivation;

use crate::errors::diagnostics;
use crate::values::values;

type Values<'py> = Vec<Bound<'py, PyAny>>;

#[pyclass(frozen, module = "skepsis._native")]
pub struct Answer(pub skepsis::Answer);

#[pymethods]
impl Answer {
    #[getter]
    fn text(&self) -> String {
        self.0.to_string()
    }

    /// Each variable with the text of its value.
    #[getter]
    fn bindings(&self) -> &[(String, String)] {
        self.0.bindings()
    }

    /// Each variable with its value.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyAny>)>> {
        let variables = self.0.bindings().iter().map(|(variable, _)| variable.as_str());
        Ok(variables.zip(values(py, self.0.values())?).collect())
    }

    fn exceptions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Values<'py>>> {
        self.0.excepted_values().map(|terms| values(py, terms)).collect()
    }

    #[getter]
    fn exception_texts(&self) -> Vec<&[(String, String)]> {
        self.0.exceptions().collect()
    }

    #[getter]
    fn conditions(&self) -> &[String] {
        self.0.conditions()
    }

    #[getter]
    fn vacuous(&self) -> bool {
        self.0.is_vacuous()
    }

    #[getter]
    fn model(&self) -> Option<Model> {
        self.0.model().cloned().map(Model)
    }

    #[getter]
    fn trace(&self) -> Vec<String> {
        self.0.derivations().iter().flat_map(Derivation::lines).collect()
    }

    #[getter]
    fn explanation(&self) -> Option<String> {
        self.0.explanation().map(ToString::to_string)
    }

    #[getter]
    fn invariant(&self) -> Option<&[String]> {
        self.0.invariant()
    }
}

#[pyclass(frozen, module = "skepsis._native")]
pub struct Model(skepsis::Model);

/// The atoms of each step, the step that follows the last, and the lines of the text.
type Timeline<'py> = (Vec<Values<'py>>, Option<usize>, Vec<String>);

#[pymethods]
impl Model {
    #[getter]
    fn text(&self) -> String {
        self.0.to_string()
    }

    #[getter]
    fn whole(&self) -> bool {
        self.0.is_whole()
    }

    #[getter]
    fn instance(&self) -> &str {
        self.0.instance()
    }

    fn true_atoms<'py>(&self, py: Python<'py>) -> PyResult<Values<'py>> {
        values(py, self.0.true_atoms())
    }

    fn false_atoms<'py>(&self, py: Python<'py>) -> PyResult<Values<'py>> {
        values(py, self.0.false_atoms())
    }

    fn timeline<'py>(&self, py: Python<'py>) -> PyResult<Option<Timeline<'py>>> {
        let Some(timeline) = self.0.timeline() else { return Ok(None) };
        let steps = timeline.steps().map(|atoms| values(py, atoms)).collect::<PyResult<_>>()?;
        Ok(Some((steps, timeline.loop_step(), timeline.lines())))
    }
}

/// An outcome, without its answers.
#[pyclass(frozen, module = "skepsis._native")]
pub struct Conclusion {
    pub outcome: skepsis::Outcome,
    #[pyo3(get)]
    pub has_variables: bool,
}

#[pymethods]
impl Conclusion {
    #[getter]
    fn verdict(&self) -> String {
        self.outcome.verdict.to_string()
    }

    #[getter]
    fn complete(&self) -> bool {
        self.outcome.complete
    }

    #[getter]
    fn vacuous(&self) -> bool {
        self.outcome.vacuous
    }

    #[getter]
    fn reason(&self) -> Option<&str> {
        self.outcome.reason.as_deref()
    }

    #[getter]
    fn proof(&self) -> Option<&str> {
        self.outcome.proof.as_deref()
    }

    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Values<'py>> {
        diagnostics(py, &self.outcome.warnings)
    }

    #[getter]
    fn countermodels(&self) -> Vec<Model> {
        self.outcome.countermodels.iter().cloned().map(Model).collect()
    }

    #[getter]
    fn model(&self) -> Option<Model> {
        self.outcome.model.clone().map(Model)
    }

    #[getter]
    fn cost(&self) -> Option<&[i64]> {
        self.outcome.cost.as_deref()
    }

    #[getter]
    fn optimal(&self) -> bool {
        self.outcome.optimal
    }

    #[getter]
    fn kernel(&self) -> Vec<String> {
        self.outcome.kernel.iter().map(ToString::to_string).collect()
    }

    #[getter]
    fn invariant(&self) -> Option<&[String]> {
        self.outcome.invariant.as_deref()
    }

    #[getter]
    fn false_in_all(&self) -> Option<bool> {
        self.outcome.false_in_all
    }

    #[getter]
    fn indefinite(&self) -> &[String] {
        &self.outcome.indefinite
    }

    #[getter]
    fn hint(&self) -> Option<&str> {
        self.outcome.hint.as_deref()
    }

    #[getter]
    fn explanation(&self) -> Option<String> {
        self.outcome.explanation.as_ref().map(ToString::to_string)
    }
}
