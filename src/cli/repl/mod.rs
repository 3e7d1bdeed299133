//! The REPL. A line is a query, a command that starts with a colon, or one of the goals that are commands in Prolog.

mod commands;
mod completion;
mod editor;
mod habits;
mod help;
mod highlight;
mod query;
mod reply;
mod settings;
mod state;
mod step;
mod supports;
mod tokens;
mod workspace;

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::session::Session;
use super::status::Status;
use habits::Habit;
use state::Repl;

/// As a script it ends with an error's status if any line had one.
pub fn run(session: &mut Session, files: &[PathBuf]) -> Result<Status, Status> {
    let mut repl = Repl::new(session);
    let is_interactive = repl.lines.is_interactive();
    if is_interactive {
        repl.session.out.line(&format!("skepsis {}. Type a query, or :help.", env!("CARGO_PKG_VERSION")));
    }
    if is_interactive && files.is_empty() && repl.session.options.dialect.is_none() {
        repl.session.out.line("The spelling is ASP, until you load a .pl file or type :set dialect prolog.");
    }
    if repl.load(files).is_err() {
        if !is_interactive {
            return Err(Status::Error);
        }
        repl.unread_files = files.into();
    }
    let mut has_failed = false;
    while let Some(line) = next_line(&mut repl) {
        repl.session.options.interrupt.store(false, Ordering::Relaxed);
        let result = match line.trim() {
            ":quit" | ":q" | ":exit" | "halt." => break,
            ";" => {
                repl.session.out.line("There is no further answer.");
                Ok(())
            }
            line if line.is_empty() || line.starts_with('%') => Ok(()),
            line if line.starts_with(':') && !line.starts_with(":-") => repl.command(&line[1..]),
            line => match Habit::of(line, &repl.session.program) {
                Some(Habit::Halt) => break,
                Some(Habit::Work(work)) => repl.do_as_in_prolog(work),
                None => repl.ask_as_set(line),
            },
        };
        has_failed |= result == Err(Status::Error);
    }
    Ok(if has_failed && !is_interactive { Status::Error } else { Status::Yes })
}

fn next_line(repl: &mut Repl) -> Option<String> {
    repl.session.out.flush();
    let line = repl.lines.statement()?;
    repl.session.out.columns = repl.lines.columns();
    (!repl.session.out.is_closed()).then_some(line)
}
