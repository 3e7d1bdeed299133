//! A program that has been read, and changes to it. A change that fails leaves the program as it was.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::error::{Error, error_of_failure};
use super::input::{Input, take_in};
use super::options::{Options, budget, loading};
use super::snapshot::{Addition, Snapshot, counted_from_last_addition, read};
use crate::program::{Dialect, Label, Span};
use crate::syntax::{Diagnostic, LoadOptions, Loaded, signature, squeezed};
use crate::term::{Kind, Term};

/// A program that has been read. Its indexes are built on demand and kept from one query to the next.
///
/// It can be sent to another thread. The default has no statements.
#[derive(Default)]
pub struct Program {
    pub(super) loaded: Loaded,
    parts: Snapshot,
}

/// A fact or a rule, or a directive that stands for some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement<'a> {
    /// The number by which proofs name it.
    pub number: u32,
    /// As it was written.
    pub text: &'a str,
}

/// A query that is written in a program, as `?- Q.`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenQuery<'a> {
    /// Without `?-` and the full stop.
    pub text: &'a str,
    /// The dialect of its file, for [`Options::query_dialect`].
    pub dialect: Dialect,
    /// The name of its file.
    pub file: &'a str,
    /// Its line, from 1.
    pub line: usize,
    /// The rest of the file, where comments may say what is expected of it.
    pub following: &'a str,
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program").field("statements", &self.loaded.program.statement_count()).finish()
    }
}

/// For the commands that teach, which show what the public types hide.
pub(crate) fn internals(program: &mut Program) -> &mut Loaded {
    &mut program.loaded
}

impl Program {
    /// Reads a program from text. An `#include` in it is relative to the working directory.
    pub fn from_text(text: &str, options: &Options) -> Result<Self, Error> {
        Self::from_inputs([Input::Text { name: "<text>".into(), text: text.into() }], options)
    }

    /// Reads files as one program.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &Options) -> Result<Self, Error> {
        Self::from_inputs(paths.into_iter().map(|path| Input::File(path.as_ref().into())), options)
    }

    /// Reads files, texts and standard input as one program.
    pub fn from_inputs(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Self, Error> {
        let mut program = Self::default();
        program.reload_with(inputs, options)?;
        Ok(program)
    }

    /// Reads a program as it was when the snapshot was taken. It opens no file. Only the limits of the options count.
    pub fn from_snapshot(snapshot: &Snapshot, options: &Options) -> Result<Self, Error> {
        let mut program = Self::default();
        program.replace(snapshot.clone(), options)?;
        Ok(program)
    }

    /// The program's texts as they are now. Taking it copies none of them.
    pub fn snapshot(&self) -> Snapshot {
        self.parts.clone()
    }

    /// Reads the files again, and then the further inputs, with the dialect and the constants of these options. What has
    /// been added or retracted stays so.
    pub fn reload_with(&mut self, inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<(), Error> {
        let options = &Options { started: options.started.or(Some(std::time::Instant::now())), ..options.clone() };
        let mut parts = self.parts.clone();
        parts.origin.forget_files();
        parts.origin.extend(take_in(inputs, &budget(options)).map_err(error_of_failure)?);
        parts.origin.options = LoadOptions { retracted: parts.origin.options.retracted, ..loading(options) };
        self.replace(parts, options)
    }

    /// Adds statements, which come after all the inputs. One that has been retracted gets its old place back.
    ///
    /// The whole program is translated again, from the texts in memory, so many statements are best added at once. Only
    /// the limits of the options count.
    pub fn add(&mut self, statements: &str, options: &Options) -> Result<(), Error> {
        let mut parts = self.parts.clone();
        let retracted = &mut parts.origin.options.retracted;
        if !retracted.is_empty() && retracted.remove(&squeezed(statements)) {
            return self.replace(parts, options);
        }
        self.extend(Addition::Statements(statements.into()), options)
    }

    /// Like [`add`](Self::add), for a text that is read as a file of its own would be. Positions call it by the name,
    /// and a `#program` among the statements that were added before does not reach it.
    pub fn add_source(&mut self, name: &str, text: String, options: &Options) -> Result<(), Error> {
        self.extend(Addition::Source { name: name.into(), text: Arc::new(text) }, options)
    }

    fn extend(&mut self, addition: Addition, options: &Options) -> Result<(), Error> {
        let budget = budget(options);
        let mut parts = self.parts.clone();
        parts.added.push(addition);
        let mut loaded = read(&mut parts, &budget).map_err(|error| counted_from_last_addition(&parts, error))?;
        // A retraction that now passes over more statements than before has met one of the new ones, and is undone.
        let retracted = &mut parts.origin.options.retracted;
        let retraction_count = retracted.len();
        retracted.retain(|text| loaded.passed_over.get(text) <= self.loaded.passed_over.get(text));
        if retracted.len() < retraction_count {
            loaded = read(&mut parts, &budget)?;
        }
        *self = Self { loaded, parts };
        Ok(())
    }

    /// Takes out each statement that has this text, whatever its spacing. Where there is none and the text is a fact, it
    /// takes out that fact however it is spelt. The others keep their numbers. Gives false if there is none. It costs as
    /// much as [`add`](Self::add).
    pub fn retract(&mut self, statement: &str, options: &Options) -> Result<bool, Error> {
        let key = squeezed(statement);
        let is_there = self.statements().any(|statement| squeezed(statement.text) == key);
        let keys = if is_there { vec![key] } else { self.other_spellings(statement, options)? };
        if keys.is_empty() {
            return Ok(false);
        }
        let mut parts = self.parts.clone();
        parts.origin.options.retracted.extend(keys);
        self.replace(parts, options).map(|()| true)
    }

    /// The squeezed texts of the facts that are the same as this one, as `p('a').` is the same as `p(a).`
    fn other_spellings(&self, fact: &str, options: &Options) -> Result<Vec<String>, Error> {
        let dialect = self.dialect();
        let alone = match Self::from_text(fact, &Options { dialect: Some(dialect), ..options.clone() }) {
            Ok(alone) if alone.loaded.program.statement_count() == 1 => alone,
            Err(Error::Limit(limit)) => return Err(Error::Limit(limit)),
            _ => return Ok(Vec::new()),
        };
        let Some(wanted) = alone.fact(1) else { return Ok(Vec::new()) };
        let is_wanted = |own| self.loaded.terms.is_same_as(own, &alone.loaded.terms, wanted);
        let same = self.statements().filter(|statement| self.fact(statement.number).is_some_and(is_wanted));
        Ok(same.map(|statement| squeezed(statement.text)).collect())
    }

    fn fact(&self, statement: u32) -> Option<Term> {
        self.loaded.program.fact(Label { statement, part: 0 })
    }

    fn replace(&mut self, mut parts: Snapshot, options: &Options) -> Result<(), Error> {
        self.loaded = read(&mut parts, &budget(options))?;
        self.parts = parts;
        Ok(())
    }

    /// Likely slips in the program.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.warnings
    }

    /// The dialect in which queries are read, unless the options say otherwise.
    pub fn dialect(&self) -> Dialect {
        self.loaded.dialect
    }

    /// The names of all that was read, included files too.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.loaded.program.sources.iter().map(|source| source.name.as_str())
    }

    /// The statements in order, without those that have been retracted.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let program = &self.loaded.program;
        let numbers = (1..=program.statement_count()).filter(|&number| program.has_statement(number));
        numbers.filter_map(|number| Some(Statement { number, text: program.text(program.span(number)?) }))
    }

    /// The predicates that have a fact or a rule, as `name/arity`, in alphabetical order.
    pub fn predicates(&self) -> Vec<String> {
        let Loaded { terms, program, .. } = &self.loaded;
        let named = program.predicates().filter(|&(predicate, _)| terms.kind(predicate) != Kind::Internal);
        let mut signatures: Vec<_> = named.map(|(predicate, _)| signature(terms, predicate)).collect();
        signatures.sort();
        signatures
    }

    /// The queries that are written in the program.
    pub fn queries(&self) -> impl Iterator<Item = WrittenQuery<'_>> {
        self.loaded.queries.iter().map(|&span| self.written_query(span))
    }

    fn written_query(&self, span: Span) -> WrittenQuery<'_> {
        let source = &self.loaded.program.sources[span.source as usize];
        WrittenQuery {
            text: self.loaded.program.text(span),
            dialect: source.dialect,
            file: &source.name,
            line: source.line(span.start),
            following: &source.text[span.end as usize..],
        }
    }
}
