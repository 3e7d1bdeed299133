//! The commands that start with a colon.

use std::path::{Path, PathBuf};

use super::help::{COMMANDS, print_help};
use super::query::Models;
use super::state::Repl;
use super::supports::Listed;
use crate::cli::args::{MODELS, MODULES};
use crate::cli::ask::Shown;
use crate::cli::status::Status;
use crate::cli::{analyze, consistent, modules};

impl Repl<'_> {
    /// `line` is what follows the colon.
    pub fn command(&mut self, line: &str) -> Result<(), Status> {
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let name = name.trim_end_matches('.');
        let argument = argument.trim();
        let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
            return Err(self.session.out.error(&format!("there is no command :{name}; :help lists them")));
        };
        if argument.is_empty() && command.needs_argument() {
            return Err(self.session.out.error(&format!("write :{name} {}", command.argument)));
        }
        match (name, argument) {
            ("load", _) => self.load_and_announce(&paths(argument))?,
            ("reload", _) => self.load_and_announce(&[])?,
            ("add", _) => self.add(argument).map(|()| self.announce())?,
            ("retract", _) => self.retract(argument).map(|()| self.announce())?,
            ("list", _) => self.list(argument),
            ("assume", _) => self.assume(argument)?,
            ("credulous", "") => self.set(name, if self.session.options.credulous { "off" } else { "on" })?,
            ("trace", "") => self.set(name, if self.shown.derivations { "off" } else { "on" })?,
            ("credulous" | "trace", "on" | "off") => self.set(name, argument)?,
            ("credulous", _) => self.ask(argument, Models::Some, Shown::default())?,
            ("trace", _) => self.ask(argument, Models::All, Shown { derivations: true, ..Shown::default() })?,
            ("why", _) => self.explain(name, argument, Shown { why: true, why_not: true, ..Shown::default() })?,
            ("whynot", _) => self.explain(name, argument, Shown { why_not: true, ..Shown::default() })?,
            ("step", _) => self.step(argument)?,
            ("supports", _) => self.supports(argument, Listed::Supports)?,
            ("countersupports", _) => self.supports(argument, Listed::CounterSupports)?,
            ("consistent", _) => self.consistent()?,
            ("modules", _) => self.modules(argument)?,
            ("analyze", _) => analyze::show(self.session)?,
            ("save", _) => self.save(Path::new(argument.trim_matches('"')))?,
            ("set", "") => self.print_settings(),
            ("set", _) => {
                let (name, value) = argument.split_once([' ', '=']).unwrap_or((argument, ""));
                self.set(name, value.trim())?;
            }
            _ => print_help(&mut self.session.out),
        }
        Ok(())
    }

    /// About a query, or else the last one.
    fn explain(&mut self, command: &str, query: &str, shown: Shown) -> Result<(), Status> {
        let query = if query.is_empty() { self.last_query.clone() } else { Some(query.into()) };
        let query = self.session.report(query.ok_or(format!("there has been no query yet; write :{command} Q")))?;
        self.ask(&query, Models::All, shown)
    }

    fn consistent(&mut self) -> Result<(), Status> {
        let options = self.session.options_for_query();
        consistent::decide(self.session, options).map(drop)
    }

    fn modules(&mut self, count: &str) -> Result<(), Status> {
        let count = if count.is_empty() { Ok(MODULES) } else { count.parse() };
        let count = self.session.report(count.map_err(|_| "expected a number of modules".into()))?;
        modules::show(self.session, count, MODELS).map(drop)
    }
}

/// One file whose name may have spaces, or else several.
fn paths(argument: &str) -> Vec<PathBuf> {
    let whole = PathBuf::from(argument.trim_matches(['"', '\'']).replace("\\ ", " "));
    if whole.exists() { vec![whole] } else { argument.split_whitespace().map(PathBuf::from).collect() }
}
