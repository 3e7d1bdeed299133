//! The library's errors and warnings, as the classes of `skepsis._errors`.

use pyo3::prelude::*;
use skepsis::{Diagnostic, Error};

const MODULE: &str = "skepsis._errors";

pub fn diagnostics<'py>(py: Python<'py>, diagnostics: &[Diagnostic]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let convert = |diagnostic: &Diagnostic| {
        let position = diagnostic.position();
        let file = position.map(|(file, _, _)| file);
        let line = position.map(|(_, line, _)| line);
        let column = position.map(|(_, _, column)| column);
        py.import(MODULE)?
            .call_method1("Diagnostic", (diagnostic.message(), file, line, column, diagnostic.to_string()))
    };
    diagnostics.iter().map(convert).collect()
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let instance = py.import(MODULE).and_then(|classes| match error {
        Error::Invalid(mistakes) => classes.call_method1("InputError", (diagnostics(py, mistakes)?,)),
        Error::Rejected(reason) => classes.call_method1("ProofRejected", (reason,)),
        Error::Conditional(claims) => classes.call_method1("ProofConditional", (claims,)),
        Error::Limit(limit) => classes.call_method1("LimitReached", (limit.to_string(),)),
        _ => classes.call_method1("Error", (error.to_string(),)),
    });
    instance.map_or_else(|failure| failure, PyErr::from_value)
}
