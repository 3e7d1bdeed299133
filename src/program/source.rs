//! Program text and places in it.

use std::sync::{Arc, OnceLock};

/// The spelling in which a program or query is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// ASP-Core-2, as clingo and DLV read it.
    #[default]
    Asp,
    /// Pure Prolog, and s(CASP).
    Prolog,
}

/// A range of bytes in one of the program's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone)]
pub(crate) struct Source {
    pub name: String,
    pub text: Arc<String>,
    pub dialect: Dialect,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(name: String, text: impl Into<Arc<String>>, dialect: Dialect) -> Self {
        Self { name, text: text.into(), dialect, line_starts: OnceLock::new() }
    }

    /// A query that is in no file.
    pub fn query(text: &str, dialect: Dialect) -> Self {
        Self::new("<query>".into(), text.to_owned(), dialect)
    }

    /// The line of a byte offset, from 1.
    pub fn line(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The line and the column, in characters, of a byte offset, both from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line(offset);
        let before = self.text.get(self.line_starts()[line - 1] as usize..offset as usize).unwrap_or_default();
        (line, before.chars().count() + 1)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        })
    }
}
