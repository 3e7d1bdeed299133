//! What every command works with: the options, the loaded program and the output.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use serde_json::json;

use super::output::{Output, WholeFile};
use crate::budget::Budget;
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
            if path == Path::new("-") { standard_input(&budget) } else { Ok(Input::File(path.clone())) }
        };
        let inputs = files.iter().map(input).collect::<Result<Vec<_>, _>>();
        match inputs.and_then(|inputs| load(&inputs, &self.options.loading(), &budget)) {
            Ok(loaded) => self.loaded = loaded,
            Err(failure @ Failure::Limit(_)) if !queries.is_empty() => {
                return Err(queries
                    .iter()
                    .map(|query| self.fail(&failure, Some(query)))
                    .fold(Status::Yes, Status::max));
            }
            Err(failure) => return Err(self.fail(&failure, None)),
        }
        self.out.diagnostics(&self.loaded.warnings);
        self.started = Some(budget);
        Ok(())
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

    /// Starts an output file, unless it would replace one of the program's.
    pub fn create(&mut self, path: &Path) -> Result<WholeFile, Status> {
        let identity = path.canonicalize().ok();
        let is_source = identity.is_some()
            && self.loaded.program.sources.iter().any(|source| Path::new(&source.name).canonicalize().ok() == identity);
        self.report(if is_source {
            Err(format!("{} is part of the program, so it is not overwritten", path.display()))
        } else {
            WholeFile::create(path)
        })
    }

    /// Where `--dot` or `--latex` goes: a file, or else standard output in place of the usual text.
    pub fn destination(&mut self, path: &Path) -> Result<Option<WholeFile>, Status> {
        if path != Path::new("-") {
            return self.create(path).map(Some);
        }
        self.out.is_muted = true;
        self.report(if self.out.json {
            Err("with --json, name a file for this output, as in --dot=FILE".into())
        } else {
            Ok(None)
        })
    }

    pub fn deliver(&mut self, destination: Option<WholeFile>, text: &str) -> Result<(), Status> {
        match destination {
            Some(file) => self.report(file.save(text)),
            None => {
                self.out.raw(text);
                Ok(())
            }
        }
    }
}

/// Reads on another thread, so that the limits hold even if the input stalls.
fn standard_input(budget: &Budget) -> Result<Input, Failure> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        sender.send(Input::from_reader("<stdin>", std::io::stdin().lock(), &Budget::unlimited()))
    });
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(input) => return input,
            Err(_) => budget.poll()?,
        }
    }
}
