//! What the REPL remembers from one line to the next.

use std::path::PathBuf;

use super::editor::Lines;
use crate::cli::ask::Shown;
use crate::cli::session::Session;

pub(super) struct Repl<'a> {
    pub session: &'a mut Session,
    pub lines: Lines,
    /// The files of the command line, if they had a mistake. `:reload` picks up a correction.
    pub unread_files: Vec<PathBuf>,
    /// The statements that have been retracted, and not added again.
    pub retracted: Vec<String>,
    /// For queries without a command.
    pub shown: Shown,
    /// Whether to wait for `;` after each answer.
    pub pauses: bool,
    /// What `:assume` has added to every query.
    pub assumptions: Vec<String>,
    pub last_query: Option<String>,
    pub last_proved: Option<Proved>,
}

/// A skeptical query about the present program that had answers.
#[derive(Clone)]
pub(super) struct Proved {
    /// With its hypotheses.
    pub query: String,
    /// How many answers were shown.
    pub count: usize,
}

impl<'a> Repl<'a> {
    pub fn new(session: &'a mut Session) -> Self {
        Self {
            pauses: !session.out.is_json(),
            session,
            lines: Lines::new(),
            unread_files: Vec::new(),
            retracted: Vec::new(),
            shown: Shown::default(),
            assumptions: Vec::new(),
            last_query: None,
            last_proved: None,
        }
    }
}
