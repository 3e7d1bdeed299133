//! Python values as program text. Every string and name goes through the library's quoting, so none can be taken for
//! anything but data. Nothing recurses on the depth of a value.

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList, PyString, PyTuple};
use rustc_hash::FxHashSet;
use skepsis::Dialect;

use crate::options;
use crate::values::{Classes, classes};

/// As for a file. A small value can have a long text, if it has the same parts over and over.
const MAX_BYTES: usize = 1 << 30;
const VALUES_PER_SIGNAL_CHECK: usize = 1 << 14;

/// What a plain `str` stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strings {
    AsStrings,
    AsConstants,
}

/// What the text is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    /// It must read back as the same ground term.
    Program,
    /// It can have variables, fractions in any dialect, and unnamed symbols.
    Person,
}

enum Task<'py> {
    Value(Bound<'py, PyAny>),
    Text(&'static str),
    /// The end of a list.
    Leave(Bound<'py, PyAny>),
}

struct Speller<'py> {
    py: Python<'py>,
    classes: &'py Classes,
    dialect: Dialect,
    strings: Strings,
    reader: Reader,
    text: String,
    tasks: Vec<Task<'py>>,
    /// The addresses of the lists that have begun and not ended. Only a list can contain itself.
    open_lists: FxHashSet<usize>,
    value_count: usize,
}

#[pyfunction]
pub fn spell(value: Bound<'_, PyAny>, dialect: &str) -> PyResult<String> {
    Speller::new(value.py(), options::dialect(dialect)?)?.term(value)
}

#[pyfunction]
pub fn show(value: Bound<'_, PyAny>) -> PyResult<String> {
    Speller { reader: Reader::Person, ..Speller::new(value.py(), Dialect::Asp)? }.term(value)
}

/// One fact a line.
#[pyfunction]
pub fn facts(name: &str, rows: &Bound<'_, PyAny>, dialect: &str, symbols: bool) -> PyResult<String> {
    let strings = if symbols { Strings::AsConstants } else { Strings::AsStrings };
    Speller { strings, ..Speller::new(rows.py(), options::dialect(dialect)?)? }.facts(name, rows)
}

/// The name without the minus sign of strong negation, if it has one.
fn negated(name: &str) -> Option<&str> {
    name.strip_prefix('-').filter(|rest| rest.starts_with(|first: char| first.is_alphabetic() || first == '_'))
}

impl<'py> Speller<'py> {
    fn new(py: Python<'py>, dialect: Dialect) -> PyResult<Self> {
        Ok(Self {
            py,
            classes: classes(py)?,
            dialect,
            strings: Strings::AsStrings,
            reader: Reader::Program,
            text: String::new(),
            tasks: Vec::new(),
            open_lists: FxHashSet::default(),
            value_count: 0,
        })
    }

    fn term(mut self, value: Bound<'py, PyAny>) -> PyResult<String> {
        self.tasks.push(Task::Value(value));
        self.work()?;
        Ok(self.text)
    }

    fn facts(mut self, name: &str, rows: &Bound<'py, PyAny>) -> PyResult<String> {
        self.name(name);
        let predicate = std::mem::take(&mut self.text);
        for (number, row) in rows.try_iter()?.enumerate() {
            let row = row?;
            self.text += &predicate;
            self.fact(row).map_err(|error| self.in_row(error, number))?;
        }
        Ok(self.text)
    }

    fn fact(&mut self, row: Bound<'py, PyAny>) -> PyResult<()> {
        self.tasks.push(Task::Text(".\n"));
        if let Ok(tuple) = row.cast::<PyTuple>() {
            self.arguments(tuple);
        } else if let Ok(list) = row.cast::<PyList>() {
            self.arguments(&list.to_tuple());
        } else if row.is_instance_of::<PyInt>() || row.is_instance_of::<PyString>() {
            self.sequence("(", std::iter::once(row), ")");
        } else {
            self.arguments(&self.classes.row.bind(self.py).call1((row,))?.cast_into()?);
        }
        self.work()
    }

    fn in_row(&self, error: PyErr, number: usize) -> PyErr {
        let located = self
            .py
            .import("skepsis._terms")
            .and_then(|terms| terms.call_method1("in_row", (error.value(self.py), number)));
        located.map_or(error, PyErr::from_value)
    }

    fn work(&mut self) -> PyResult<()> {
        while let Some(task) = self.tasks.pop() {
            self.value_count += 1;
            if self.value_count.is_multiple_of(VALUES_PER_SIGNAL_CHECK) {
                self.py.check_signals()?;
            }
            match task {
                Task::Value(value) => self.value(value)?,
                Task::Text(text) => self.text += text,
                Task::Leave(list) => _ = self.open_lists.remove(&list.as_ptr().addr()),
            }
            if self.text.len() > MAX_BYTES {
                return Err(PyValueError::new_err("the text is larger than the limit of 1 GiB"));
            }
        }
        Ok(())
    }

    fn value(&mut self, value: Bound<'py, PyAny>) -> PyResult<()> {
        let is_a = |class: &Py<PyAny>| value.is_instance(class.bind(self.py));
        if value.is_exact_instance_of::<PyInt>() {
            self.integer(&value)?;
        } else if let Ok(string) = value.cast::<PyString>() {
            let is_symbol = !value.is_exact_instance_of::<PyString>() && is_a(&self.classes.symbol)?;
            if is_symbol || self.strings == Strings::AsConstants {
                self.constant(string.to_str()?)?;
            } else {
                self.dialect.write_string(string.to_str()?, &mut self.text);
            }
        } else if let Ok(tuple) = value.cast::<PyTuple>() {
            self.tuple(tuple)?;
        } else if let Ok(list) = value.cast::<PyList>() {
            self.list(list)?;
        } else if is_a(&self.classes.compound)? {
            self.name(value.getattr("name")?.extract()?);
            self.arguments(&value.getattr("args")?.cast_into()?);
        } else if is_a(&self.classes.special)? {
            self.special(value.getattr("name")?.extract()?)?;
            self.arguments(&value.getattr("args")?.cast_into()?);
        } else if is_a(&self.classes.variable)? {
            self.variable(value.getattr("name")?.extract()?)?;
        } else {
            self.number(&value)?;
        }
        Ok(())
    }

    fn constant(&mut self, name: &str) -> PyResult<()> {
        if name.is_empty() && self.dialect == Dialect::Asp && self.reader == Reader::Program {
            return Err(PyValueError::new_err("ASP spelling has no constant with an empty name"));
        }
        self.dialect.write_name(name, &mut self.text);
        Ok(())
    }

    fn integer(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let too_large = |_| PyOverflowError::new_err("an integer needs more than 64 bits");
        self.text += itoa::Buffer::new().format(value.extract::<i64>().map_err(too_large)?);
        Ok(())
    }

    fn number(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let ratio = self.classes.ratio.bind(self.py).call1((value,))?;
        let (numerator, denominator): (Bound<'py, PyInt>, Bound<'py, PyInt>) = ratio.extract()?;
        if denominator == 1 {
            return self.integer(&numerator);
        }
        if self.dialect == Dialect::Asp && self.reader == Reader::Program {
            let message = format!("ASP spelling has only integers, and not {value}; scale it, as to cents");
            return Err(PyValueError::new_err(message));
        }
        self.text.extend([numerator.str()?.to_str()?, "r", denominator.str()?.to_str()?]);
        Ok(())
    }

    fn special(&mut self, name: &str) -> PyResult<()> {
        if self.reader == Reader::Program && !matches!(name, "inf" | "sup") {
            return Err(PyValueError::new_err(format!("#{name} has no name in a program")));
        }
        self.text.extend(["#", name]);
        Ok(())
    }

    fn variable(&mut self, name: &str) -> PyResult<()> {
        if self.reader == Reader::Program {
            return Err(PyValueError::new_err(format!("the variable {name} is no data")));
        }
        self.text += name;
        Ok(())
    }

    /// Of a function or a predicate.
    fn name(&mut self, name: &str) {
        let positive = negated(name).inspect(|_| self.text.push('-'));
        self.dialect.write_name(positive.unwrap_or(name), &mut self.text);
    }

    fn arguments(&mut self, arguments: &Bound<'py, PyTuple>) {
        if !arguments.is_empty() {
            self.sequence("(", arguments.iter(), ")");
        }
    }

    fn tuple(&mut self, tuple: &Bound<'py, PyTuple>) -> PyResult<()> {
        if tuple.len() < 2 && self.dialect == Dialect::Prolog {
            return Err(PyValueError::new_err("Prolog has no tuple of fewer than two items; use a list"));
        }
        self.sequence("(", tuple.iter(), if tuple.len() == 1 { ",)" } else { ")" });
        Ok(())
    }

    fn list(&mut self, list: &Bound<'py, PyList>) -> PyResult<()> {
        if !self.open_lists.insert(list.as_ptr().addr()) {
            return Err(PyValueError::new_err("a list contains itself"));
        }
        self.tasks.push(Task::Leave(list.clone().into_any()));
        self.sequence("[", list.to_tuple().iter(), "]");
        Ok(())
    }

    fn sequence(
        &mut self,
        opening: &str,
        items: impl DoubleEndedIterator<Item = Bound<'py, PyAny>>,
        closing: &'static str,
    ) {
        self.text += opening;
        self.tasks.push(Task::Text(closing));
        for (place, item) in items.rev().enumerate() {
            if place > 0 {
                self.tasks.push(Task::Text(","));
            }
            self.tasks.push(Task::Value(item));
        }
    }
}
