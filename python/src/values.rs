//! Terms as Python values. Nothing recurses on the depth of a term, and a subterm that occurs twice is made once.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple};
use rustc_hash::FxHashMap;
use skepsis::{Term, View};

/// The name of the function that makes a list, and that of Prolog's pairs in round brackets.
const CONS: &str = "[|]";
const COMMA: &str = ",";

/// What `skepsis._terms` has for making and telling values.
pub struct Classes {
    pub compound: Py<PyAny>,
    pub symbol: Py<PyAny>,
    pub special: Py<PyAny>,
    pub variable: Py<PyAny>,
    fraction_of_digits: Py<PyAny>,
    pub ratio: Py<PyAny>,
    pub row: Py<PyAny>,
}

pub fn classes(py: Python<'_>) -> PyResult<&Classes> {
    static CLASSES: PyOnceLock<Classes> = PyOnceLock::new();
    CLASSES.get_or_try_init(py, || {
        let module = py.import("skepsis._terms")?;
        let item = |name| module.getattr(name).map(Bound::unbind);
        Ok(Classes {
            compound: item("Compound")?,
            symbol: item("Symbol")?,
            special: item("Special")?,
            variable: item("Variable")?,
            fraction_of_digits: item("fraction_of_digits")?,
            ratio: item("ratio")?,
            row: item("row")?,
        })
    })
}

enum Task {
    Visit(Term),
    /// The values of its parts are the last so many.
    Build(Term, usize),
}

#[expect(clippy::mutable_key_type, reason = "a term only caches its text, on which its hash does not depend")]
pub fn values<'py>(py: Python<'py>, terms: &[Term]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let mut made: FxHashMap<Term, Bound<'py, PyAny>> = FxHashMap::default();
    let mut values = Vec::new();
    let mut tasks: Vec<_> = terms.iter().rev().cloned().map(Task::Visit).collect();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(term) if let Some(value) = made.get(&term) => values.push(value.clone()),
            Task::Visit(term) => {
                let parts = parts(term.view());
                tasks.push(Task::Build(term, parts.len()));
                tasks.extend(parts.into_iter().rev().map(Task::Visit));
            }
            Task::Build(term, count) => {
                let value = build(py, term.view(), values.split_off(values.len() - count))?;
                values.push(value.clone());
                made.insert(term, value);
            }
        }
    }
    Ok(values)
}

/// The items of `(a,b,c)` in Prolog are those of a tuple.
fn parts(view: View<'_>) -> Vec<Term> {
    match view {
        View::Function { name: COMMA, mut arguments, .. } if arguments.len() == 2 => {
            while let Some(View::Function { name: COMMA, arguments: rest, .. }) = arguments.last().map(Term::view)
                && rest.len() == 2
            {
                arguments.pop();
                arguments.extend(rest);
            }
            arguments
        }
        View::Function { arguments, .. } | View::Special { arguments, .. } | View::Tuple(arguments) => arguments,
        View::List { mut items, tail, .. } => {
            items.extend(tail);
            items
        }
        _ => Vec::new(),
    }
}

fn build<'py>(py: Python<'py>, view: View<'_>, parts: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
    let classes = classes(py)?;
    let compound = |name: &str, parts| classes.compound.bind(py).call1((name, PyTuple::new(py, parts)?));
    match view {
        View::Integer(value) => value.into_bound_py_any(py),
        View::Fraction { numerator, denominator, .. } => {
            classes.fraction_of_digits.bind(py).call1((numerator, denominator))
        }
        View::String(text) => text.into_bound_py_any(py),
        View::Variable(name) => classes.variable.bind(py).call1((name,)),
        View::Function { name, is_negated: true, .. } => compound(&format!("-{name}"), parts),
        View::Function { name, .. } if parts.is_empty() => classes.symbol.bind(py).call1((name,)),
        View::Function { name: COMMA, arguments, .. } if arguments.len() == 2 => {
            Ok(PyTuple::new(py, parts)?.into_any())
        }
        View::Function { name, .. } => compound(name, parts),
        View::Tuple(_) => Ok(PyTuple::new(py, parts)?.into_any()),
        View::List { tail: None, .. } => Ok(PyList::new(py, parts)?.into_any()),
        View::List { .. } => {
            let mut backwards = parts.into_iter().rev();
            let tail = backwards.next().unwrap_or_else(|| py.None().into_bound(py));
            backwards.try_fold(tail, |rest, item| compound(CONS, vec![item, rest]))
        }
        View::Special { name, .. } => classes.special.bind(py).call1((name, PyTuple::new(py, parts)?)),
        _ => Err(PyNotImplementedError::new_err("this kind of term has no Python value")),
    }
}
