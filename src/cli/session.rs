//! What every command works with: the options, the program and the output.
//!
//! A function that gives `Err(status)` has reported why, and the command is to end with that status.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::output::Output;
use super::status::Status;
use crate::{Error, Input, Limit, Options, Program};

pub struct Session {
    pub options: Options,
    pub out: Output,
    pub program: Program,
    /// When the work began that counts toward the time of the next query.
    pub started: Option<Instant>,
}

/// `-` is standard input.
pub fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::StandardInput } else { Input::File(path.into()) }
}

impl Session {
    pub fn new(mut options: Options, out: Output) -> Self {
        options.progress = out.progress();
        options.improvement = out.improvement();
        Self { options, out, program: Program::default(), started: None }
    }

    /// The options for a query or another piece of work that has a time limit of its own.
    pub fn options_for_query(&mut self) -> Options {
        Options { started: self.started.take(), ..self.options.clone() }
    }

    /// The options for work that counts toward the next query.
    pub fn options_for_preparation(&mut self) -> Options {
        Options { started: Some(*self.started.get_or_insert_with(Instant::now)), ..self.options.clone() }
    }

    /// Loads the files. If a limit stops that, each of the `queries` is unknown.
    pub fn open(&mut self, files: &[PathBuf], queries: &[String]) -> Result<(), Status> {
        let options = self.options_for_preparation();
        match Program::from_inputs(files.iter().map(|path| input(path)), &options) {
            Ok(program) => self.program = program,
            Err(Error::Limit(limit)) => return Err(self.give_up(limit, queries)),
            Err(error) => return Err(self.out.fail(&error, None)),
        }
        self.out.diagnostics(self.program.warnings());
        Ok(())
    }

    /// Reports that a limit was reached before any of the `queries`, if there are any, could be asked.
    pub fn give_up(&mut self, limit: Limit, queries: &[String]) -> Status {
        if queries.is_empty() {
            self.out.fail(&Error::Limit(limit), None);
        }
        for query in queries {
            self.out.fail(&Error::Limit(limit), Some(query));
        }
        Status::Unknown
    }

    /// Reads a query without answering it, and reports its mistakes and slips.
    pub fn vet(&mut self, query: &str, options: &Options) -> Result<(), Status> {
        let answers = self.program.answers(query, options).map_err(|error| self.out.fail(&error, Some(query)))?;
        self.out.diagnostics(answers.warnings());
        Ok(())
    }

    /// Gives an error's status after reporting it.
    pub fn report<T>(&mut self, result: Result<T, String>) -> Result<T, Status> {
        result.map_err(|message| self.out.error(&message))
    }
}
