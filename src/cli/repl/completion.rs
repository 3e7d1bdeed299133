//! What the editor does beside taking keys: it completes commands, files and predicates, and colours the line.

use std::borrow::Cow;
use std::cell::Cell;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};

use super::help::COMMANDS;
use super::highlight::highlighted;
use crate::Dialect;

/// The beginnings of the lines that go on with files.
const BEFORE_FILES: &[&str] = &[":load ", ":save ", "[", "consult(", "ensure_loaded("];

/// The commands of a Prolog top level that are completed where no predicate fits.
const HABITS: &[&str] = &["assertz(", "consult(", "halt.", "listing", "make.", "retract("];

#[derive(Default)]
pub(super) struct Helper {
    /// As `name/arity`.
    pub predicates: Vec<String>,
    pub dialect: Dialect,
    files: FilenameCompleter,
    has_colour: bool,
    /// Whether the line has been entered, so that no bracket stays marked in it.
    is_entered: Cell<bool>,
}

impl Helper {
    pub fn new(has_colour: bool) -> Self {
        Self { has_colour, ..Self::default() }
    }

    /// The file's name starts after the first `skipped` bytes of the line.
    fn complete_file(&self, before: &str, skipped: usize) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, pairs) = self.files.complete_path(&before[skipped..], before.len() - skipped)?;
        Ok((skipped + start, pairs))
    }

    fn predicate_pairs(&self) -> Vec<Pair> {
        let pair = |signature: &String| {
            let (name, arity) = signature.trim_start_matches('-').rsplit_once('/')?;
            let replacement = if arity == "0" { name.into() } else { format!("{name}(") };
            Some(Pair { display: signature.clone(), replacement })
        };
        self.predicates.iter().filter_map(pair).collect()
    }
}

fn command_pairs() -> Vec<Pair> {
    COMMANDS
        .iter()
        .map(|command| Pair { display: command.name.into(), replacement: format!("{} ", command.name) })
        .collect()
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        if let Some(beginning) = BEFORE_FILES.iter().find(|&beginning| before.starts_with(beginning)) {
            return self.complete_file(before, beginning.len());
        }
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let mut pairs = if &before[..start] == ":" { command_pairs() } else { self.predicate_pairs() };
        pairs.retain(|pair| pair.replacement.starts_with(&before[start..]));
        if pairs.is_empty() && start == 0 {
            let habits = HABITS.iter().filter(|habit| habit.starts_with(before));
            pairs.extend(habits.map(|&habit| Pair { display: habit.into(), replacement: habit.into() }));
        }
        Ok((start, pairs))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let cursor = (!self.is_entered.get()).then_some(cursor);
        if self.has_colour { highlighted(line, cursor, self.dialect).into() } else { line.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_entered.set(kind == CmdKind::ForcedRefresh);
        self.has_colour
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
