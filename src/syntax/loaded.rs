//! A program that has been read, with all that it takes to pose a query to it or to read it again.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::decode::{Input, is_normalised, normalise};
use super::diagnostic::Diagnostic;
use super::notation::Declarations;
use super::prolog::{Flows, Meanings, Supplier};
use super::spelling::squeezed;
use crate::budget::Budget;
use crate::program::{Dialect, Program, Span};
use crate::term::{Functor, Kind, Mark, Terms};

/// No more errors, and no more warnings, than this are reported.
pub(super) const MAX_REPORTS: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct LoadOptions {
    /// Overrides what the files' extensions say.
    pub dialect: Option<Dialect>,
    /// Names with the text of their values. They override `#const`.
    pub constants: Vec<(String, String)>,
    /// The [`squeezed`] text of statements to pass over. They keep their numbers.
    pub retracted: FxHashSet<String>,
}

impl LoadOptions {
    /// The text under which a statement has been retracted, if it has.
    pub(super) fn retraction_of(&self, statement: &str) -> Option<String> {
        if self.retracted.is_empty() {
            return None;
        }
        Some(squeezed(statement)).filter(|text| self.retracted.contains(text))
    }
}

/// A program, ready for queries.
#[derive(Default)]
pub(crate) struct Loaded {
    pub terms: Terms,
    pub program: Program,
    /// The queries in the files.
    pub queries: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
    /// For each text that has been retracted: how many statements have it.
    pub passed_over: FxHashMap<String, usize>,
    /// The dialect of queries that come from no file.
    pub dialect: Dialect,
    pub(super) declarations: Declarations,
    pub(super) meanings: Meanings,
    pub(super) flows: Option<Flows>,
    /// Where the terms of the current query begin.
    pub(super) mark: Option<Mark>,
    pub(super) origin: Origin,
    /// Once a query has brought in the rationals: the reading over the numbers that are not in use just now.
    pub(super) other_reading: Option<Box<Loaded>>,
}

/// What a program was read from. It has the texts, so that a second reading opens no file or pipe again.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub(super) roots: Vec<Root>,
    pub options: LoadOptions,
    pub(super) texts: FxHashMap<PathBuf, Arc<String>>,
}

#[derive(Clone)]
pub(super) enum Root {
    File(PathBuf),
    Text { name: String, text: Arc<String> },
}

impl Origin {
    pub fn extend(&mut self, inputs: impl IntoIterator<Item = Input>) {
        for input in inputs {
            match input {
                Input::File(path) => self.roots.push(Root::File(path)),
                Input::Text { name, text } => self.add_text(name, Arc::new(text)),
            }
        }
    }

    pub fn add_text(&mut self, name: String, text: Arc<String>) {
        let text = if is_normalised(&text) { text } else { Arc::new(normalise(Arc::unwrap_or_clone(text))) };
        self.roots.push(Root::Text { name, text });
    }

    /// The next reading opens the files again.
    pub fn forget_files(&mut self) {
        self.texts.clear();
    }

    /// The next reading takes the files as they were when this program was read.
    pub fn keep_files_of(&mut self, loaded: &Loaded) {
        self.texts.clone_from(&loaded.origin.texts);
    }
}

impl Loaded {
    pub(super) fn builder<'a>(&'a mut self, budget: &'a Budget) -> Builder<'a> {
        Builder::new(&mut self.terms, &self.declarations, budget)
    }

    pub(super) fn supplier<'a>(&'a mut self, statement: u32, budget: &'a Budget) -> Supplier<'a> {
        Supplier { terms: &mut self.terms, program: &mut self.program, meanings: &self.meanings, budget, statement }
    }

    pub(super) fn warn(&mut self, span: Span, warning: Diagnostic) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(warning.at(&self.program.sources[span.source as usize], span));
        }
    }

    /// Whether the user has called a predicate, and has neither given it rules nor said that it needs none.
    pub(super) fn is_undefined(&self, predicate: Functor) -> bool {
        self.program.predicate(predicate).is_none()
            && !self.meanings.declared.contains(&predicate)
            && self.terms.kind(predicate) != Kind::Internal
    }
}

#[cfg(test)]
mod tests {
    use super::{Diagnostic, Loaded};

    #[test]
    fn programs_and_diagnostics_can_leave_their_thread() {
        fn is_send<T: Send>() {}
        fn is_shared<T: Send + Sync>() {}
        is_send::<Loaded>();
        is_shared::<Diagnostic>();
    }
}
