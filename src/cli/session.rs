//! What every command works with: the options, the loaded program and the output.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::json;

use super::output::Output;
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Query};
use crate::syntax::{Failure, Input, Loaded, load};
use crate::{Options, Verdict};

/// How a command ends. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Yes,
    No,
    Unknown,
    Error,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Yes => 0,
            Status::No => 1,
            Status::Error => 2,
            Status::Unknown => 3,
        })
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Yes => Self::Yes,
            Verdict::No => Self::No,
            Verdict::Unknown => Self::Unknown,
        }
    }
}

pub struct Session {
    pub options: Options,
    pub out: Output,
    pub loaded: Loaded,
    /// The budget that loading began, which the first query goes on with.
    pub started: Option<Budget>,
    /// The memory of the last query, which is freed before the next.
    pub remains: Option<Box<dyn Any>>,
}

impl Session {
    pub fn new(options: Options, out: Output) -> Self {
        Self { options, out, loaded: Loaded::default(), started: None, remains: None }
    }

    pub fn budget(&mut self) -> Budget {
        self.remains = None;
        self.started.take().unwrap_or_else(|| self.options.budget(self.out.observer()))
    }

    /// Loads the files. If a limit stops that, each of the `queries` is unknown.
    pub fn open(&mut self, files: &[PathBuf], queries: &[String]) -> Result<(), Status> {
        let budget = self.budget();
        let input = |path: &PathBuf| {
            if path == Path::new("-") { Input::from_standard_input(&budget) } else { Ok(Input::File(path.clone())) }
        };
        let inputs = files.iter().map(input).collect::<Result<Vec<_>, _>>();
        match inputs.and_then(|inputs| load(&inputs, &self.options.loading(), &budget)) {
            Ok(loaded) => self.loaded = loaded,
            Err(Failure::Limit(limit)) => return Err(self.give_up(limit, queries)),
            Err(failure) => return Err(self.fail(&failure, None)),
        }
        self.out.diagnostics(&self.loaded.warnings);
        self.started = Some(budget);
        Ok(())
    }

    /// Reports that a limit was reached before any of the `queries`, if there are any, could be asked.
    pub fn give_up(&mut self, limit: Limit, queries: &[String]) -> Status {
        if queries.is_empty() {
            self.fail(&limit.into(), None);
        }
        for query in queries {
            self.fail(&limit.into(), Some(query));
        }
        Status::Unknown
    }

    /// Reports that the program, or a query, could not be read or has no meaning.
    pub fn fail(&mut self, failure: &Failure, query: Option<&str>) -> Status {
        match failure {
            Failure::Invalid(errors) => {
                self.out.diagnostics(errors);
                query
                    .into_iter()
                    .for_each(|query| self.out.record(|| json!({"query": query, "error": errors[0].message()})));
                Status::Error
            }
            Failure::Limit(limit) => {
                self.out.headline(Verdict::Unknown, "unknown", &format!(": {limit}"));
                self.out.record(|| json!({"query": query, "verdict": "unknown", "complete": false, "vacuous": false, "answers": [], "reason": limit.to_string()}));
                Status::Unknown
            }
        }
    }

    pub fn pose(&mut self, text: &str, dialect: Dialect, budget: &Budget) -> Result<Query, Status> {
        let (query, warnings) = self
            .loaded
            .pose(text, self.options.reading(dialect), budget)
            .map_err(|failure| self.fail(&failure, Some(text)))?;
        self.out.diagnostics(&warnings);
        Ok(query)
    }

    /// Gives an error's status after reporting it.
    pub fn report<T>(&mut self, result: Result<T, String>) -> Result<T, Status> {
        result.map_err(|message| {
            self.out.error(&message);
            Status::Error
        })
    }
}
