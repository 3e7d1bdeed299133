//! The REPL. A line is a query, or a command that starts with a colon.

mod commands;
mod editor;
mod step;
mod supports;
mod workspace;

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::ask::Asking;
use super::output::Output;
use super::session::{Session, Status};
use editor::Lines;
use workspace::Workspace;

struct Repl<'a> {
    session: &'a mut Session,
    lines: Lines,
    workspace: Workspace,
    trace: bool,
    explain: bool,
    /// Whether to wait for `;` after each answer.
    pause: bool,
    /// What `:assume` has added to every query.
    assumptions: Vec<String>,
    last_query: Option<String>,
    /// The last query that had answers, with its hypotheses, and how many were shown.
    last_proved: Option<(String, usize)>,
}

/// As a script it ends with an error's status if any line had one.
pub fn run(session: &mut Session, files: &[PathBuf]) -> Result<Status, Status> {
    let (lines, workspace, assumptions, last_query, last_proved) =
        (Lines::new(), Workspace::default(), Vec::new(), None, None);
    let pause = !session.out.json;
    let mut repl =
        Repl { session, lines, workspace, trace: false, explain: false, pause, assumptions, last_query, last_proved };
    if repl.lines.is_interactive() {
        repl.session.out.line(&format!("skepsis {}. Type a query, or :help.", env!("CARGO_PKG_VERSION")));
    }
    let mut has_failed = repl.change(|workspace| workspace.files.extend_from_slice(files)).is_err();
    if has_failed && !repl.lines.is_interactive() {
        return Err(Status::Error);
    }
    // The files stay listed, so that `:reload` can pick up a correction.
    repl.workspace.files = files.into();
    loop {
        repl.session.out.flush();
        let Some(line) = repl.lines.statement("?- ").filter(|_| !repl.session.out.is_closed()) else { break };
        repl.session.options.interrupt.store(false, Ordering::Relaxed);
        let result = match line.trim() {
            ":quit" | ":q" | ":exit" | "halt." => break,
            ";" => {
                repl.session.out.line("There is no further answer.");
                Ok(())
            }
            line if line.is_empty() || line.starts_with('%') => Ok(()),
            line => match line.strip_prefix(':').filter(|rest| !rest.starts_with('-')) {
                Some(command) => repl.command(command),
                None => repl.ask(line, Asking { trace: repl.trace, explain: repl.explain, ..Asking::default() }),
            },
        };
        has_failed |= result == Err(Status::Error);
    }
    Ok(if has_failed && !repl.lines.is_interactive() { Status::Error } else { Status::Yes })
}

impl Repl<'_> {
    /// The query with the assumptions as its hypotheses. For a credulous one they are conditions on the model.
    fn assuming(&self, query: &str) -> String {
        let (query, assumptions) =
            (query.trim().trim_start_matches("?-").trim().trim_end_matches('.'), self.assumptions.join(", "));
        match (assumptions.is_empty(), self.session.options.credulous) {
            (true, _) => query.into(),
            (false, true) => format!("({query}), {assumptions}"),
            (false, false) => format!("({query}) :- {assumptions}"),
        }
    }

    fn ask(&mut self, query: &str, asking: Asking) -> Result<(), Status> {
        let (text, dialect, mut wants_all) = (self.assuming(query), self.session.loaded.dialect, !self.pause);
        let mut more = |out: &mut Output| {
            out.flush();
            let reply = if wants_all { None } else { self.lines.reply() };
            wants_all |= reply == Some('a');
            wants_all || reply.is_some()
        };
        let Asking { trace, explain, why_not, .. } = asking;
        let mut asking = Asking { trace, explain, why_not, more: Some(&mut more), ..Asking::default() };
        let status = asking.ask(self.session, &text, dialect);
        let count = asking.answers.len();
        if status == Status::Error {
            return Err(status);
        }
        self.last_query = Some(query.into());
        if count > 0 && !self.session.options.credulous {
            self.last_proved = Some((text, count));
        }
        Ok(())
    }
}
