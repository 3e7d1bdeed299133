//! The files that a command writes, and what the user is told about them.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::output::Format;
use super::session::Session;
use super::status::Status;
use super::target::has_old_content;
use super::whole_file::WholeFile;
use crate::Diagnostic;
use crate::budget::Budget;
use crate::library::budget;

/// Where `--dot` or `--latex` goes.
pub enum Destination {
    File(WholeFile),
    /// In place of the usual text.
    StandardOutput,
}

impl Session {
    /// Starts an output file, unless it would replace one of the program's. The wait for a pipe's reader counts toward
    /// the first query. If a limit ends it, each of the `queries` is unknown.
    pub fn create(&mut self, path: &Path, queries: &[String]) -> Result<WholeFile, Status> {
        let identity = path.canonicalize().ok();
        let is_source = identity.is_some()
            && self.program.sources().any(|source| Path::new(source).canonicalize().ok() == identity);
        if is_source {
            return self.report(Err(format!("{} is part of the program, so it is not overwritten", path.display())));
        }
        let budget = budget(&self.options_for_preparation());
        match (WholeFile::create(path, &budget), budget.reached()) {
            (Ok(file), _) => Ok(file),
            (Err(_), Some(limit)) => {
                self.warn(format!("nothing has opened {} for reading", path.display()));
                Err(self.give_up(limit, queries))
            }
            (Err(error), None) => self.report(Err(unwritable(path, &error))),
        }
    }

    /// Puts a file in place, unless there is nothing in it.
    pub fn commit(&mut self, file: WholeFile) -> Result<(), Status> {
        let path = file.path.clone();
        if file.is_empty() {
            self.warn_of_old_content(&path);
            return Ok(());
        }
        self.out.flush();
        // What was found before a Ctrl-C is still written.
        let was_interrupted = self.options.interrupt.load(Ordering::Relaxed);
        let interrupt = if was_interrupted { Arc::default() } else { self.options.interrupt.clone() };
        let result = file.commit(&Budget::for_waiting(self.options.timeout, interrupt));
        self.report(result.map_err(|error| unwritable(&path, &error)))
    }

    pub fn save(&mut self, mut file: WholeFile, text: &str) -> Result<(), Status> {
        file.write(text);
        self.commit(file)
    }

    /// For a command that has ended with `status` before it could start on its proof.
    pub fn abandon_proof(&mut self, status: Status, path: Option<&Path>) {
        if let (Status::Unknown, Some(path)) = (status, path) {
            self.warn_of_old_content(path);
        }
    }

    /// For a file that gets nothing, so that what it has is not taken for the result of this run.
    fn warn_of_old_content(&mut self, path: &Path) {
        if has_old_content(path) {
            self.warn(format!("there is nothing to write to {}, so it still has its old content", path.display()));
        }
    }

    fn warn(&mut self, message: String) {
        self.out.diagnostics(&[Diagnostic::warning(message)]);
    }

    pub fn destination(&mut self, path: &Path, queries: &[String]) -> Result<Destination, Status> {
        if path != Path::new("-") {
            return self.create(path, queries).map(Destination::File);
        }
        if self.out.is_json() {
            return self.report(Err("with --json, name a file for this output, as in --dot=FILE".into()));
        }
        self.out.format = Format::Raw;
        Ok(Destination::StandardOutput)
    }

    pub fn deliver(&mut self, destination: Destination, text: &str) -> Result<(), Status> {
        match destination {
            Destination::File(file) => self.save(file, text),
            Destination::StandardOutput => {
                self.out.raw(text);
                Ok(())
            }
        }
    }
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
