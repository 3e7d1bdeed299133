//! Reads the text of a proof, a line at a time, and knows which line it is at.

use std::io::BufRead;

use super::fields::{Fields, Vocabulary};
use super::line::{Line, Reason};
use super::parse::parse_line;
use super::rejection::{Rejection, Unreadable};
use super::write::HEADER;
use crate::budget::Budget;
use crate::calculus::Misstep;
use crate::program::{Edition, Stop};
use crate::syntax::Names;
use crate::term::Terms;

pub(super) struct Reader<R> {
    input: R,
    /// The present line, and its number.
    text: String,
    number: usize,
    vocabulary: Vocabulary,
    /// The translation that the proof's version speaks of.
    pub edition: Edition,
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Result<Self, Rejection> {
        let mut reader = Self {
            input,
            text: String::new(),
            number: 0,
            vocabulary: Vocabulary::default(),
            edition: Edition::default(),
        };
        if !reader.advance()? {
            return Ok(reader);
        }
        reader.edition = match reader.text.trim() {
            HEADER | "skepsis proof 3" => Edition::Third,
            "skepsis proof 2" => Edition::Second,
            "skepsis proof 1" => Edition::First,
            line if line.starts_with(HEADER.trim_end_matches(char::is_numeric)) => {
                return Err(reader.unreadable(0, "this release does not know that version of the proof format"));
            }
            _ => return Err(reader.unreadable(0, format!("expected `{HEADER}`"))),
        };
        Ok(reader)
    }

    /// The names that the text has given the parameters.
    pub fn names(&self) -> &Names {
        &self.vocabulary.names
    }

    /// Rejects the proof at the present line.
    pub fn reject(&self, reason: Reason) -> Rejection {
        match reason {
            Reason::Misstep(Misstep::Stopped(Stop::Limit(limit))) => Rejection::Limit(limit),
            reason => {
                Rejection::Invalid { line: self.number, step: self.text.trim().chars().take(100).collect(), reason }
            }
        }
    }

    fn unreadable(&self, offset: usize, message: impl Into<String>) -> Rejection {
        let column = self.text.get(..offset).map_or(0, |before| before.chars().count()) + 1;
        Rejection::Unreadable(Unreadable {
            line: self.number.max(1),
            column,
            message: message.into(),
            text: self.text.trim_end().into(),
        })
    }

    /// Reads up to the next line that is not blank or a comment. Gives false at the end.
    fn advance(&mut self) -> Result<bool, Rejection> {
        loop {
            self.text.clear();
            let length = self.input.read_line(&mut self.text);
            if let Ok(0) = length {
                return Ok(false);
            }
            self.number += 1;
            length.map_err(|error| self.unreadable(0, error.to_string()))?;
            if self.number == 1 {
                self.text = self.text.trim_start_matches('\u{FEFF}').into();
            }
            if !matches!(self.text.trim_start().bytes().next(), None | Some(b'%')) {
                return Ok(true);
            }
        }
    }

    pub fn line(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Line>, Rejection> {
        while self.advance()? {
            budget.spend(1 + self.text.len() / 16).map_err(Rejection::Limit)?;
            let mut fields =
                Fields { rest: &self.text, terms, vocabulary: &mut self.vocabulary, allows_variables: false };
            let line = parse_line(&mut fields);
            let offset = self.text.len() - fields.rest.len();
            if let Some(line) = line.map_err(|message| self.unreadable(offset, message))? {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }
}
