//! The program at the REPL: files, with statements added and retracted. A change that fails leaves it as it was.

use std::path::PathBuf;

use super::state::Repl;
use crate::cli::status::Status;
use crate::{Error, Input, Options, Program, Statement};

/// How many statements `:list` shows.
const LISTED: usize = 500;

fn with_stop(statement: &str) -> String {
    if statement.ends_with('.') { statement.into() } else { format!("{statement}.") }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Whether the text has the name of a predicate, which can come with its arity. Any text has the empty name.
fn mentions(text: &str, predicate: &str) -> bool {
    let name = predicate.split('/').next().unwrap_or(predicate);
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_' && letter != '\'';
    name.is_empty() || text.split(is_separator).any(|word| word == name)
}

/// What comes before the neck of a rule.
fn head(statement: &str) -> &str {
    let neck = [":-", "-->"].iter().filter_map(|neck| statement.find(neck)).min();
    &statement[..neck.unwrap_or(statement.len())]
}

impl Repl<'_> {
    /// Makes a change, and reports the warnings that are new.
    fn change<T>(&mut self, edit: impl FnOnce(&mut Program, &Options) -> Result<T, Error>) -> Result<T, Status> {
        let options = self.session.options_for_query();
        let program = &mut self.session.program;
        let old_warnings = program.warnings().to_vec();
        let result = edit(program, &options).map_err(|error| self.session.out.fail(&error, None))?;
        let mut warnings = program.warnings().to_vec();
        warnings.retain(|warning| !old_warnings.contains(warning));
        self.session.out.diagnostics(&warnings);
        self.lines.know(program.predicates(), program.dialect());
        self.last_proved = None;
        Ok(result)
    }

    /// Reads the files again, and these too.
    pub fn load(&mut self, files: &[PathBuf]) -> Result<(), Status> {
        let inputs: Vec<_> = self.unread_files.iter().chain(files).cloned().map(Input::File).collect();
        self.change(|program, options| program.reload_with(inputs, options))?;
        self.unread_files.clear();
        Ok(())
    }

    /// The same at the user's word. What has been retracted stays out, which someone who reads a file again must hear.
    pub fn load_and_announce(&mut self, files: &[PathBuf]) -> Result<(), Status> {
        self.load(files)?;
        self.announce();
        if !self.retracted.is_empty() {
            self.session.out.line("It leaves out what you have retracted, which :add puts back:");
            self.session.out.indented(self.retracted.clone());
        }
        Ok(())
    }

    pub fn announce(&mut self) {
        let count = self.session.program.statements().count();
        self.session.out.line(&format!("The program has {count} statement{}.", if count == 1 { "" } else { "s" }));
    }

    pub fn add(&mut self, statement: &str) -> Result<(), Status> {
        self.add_text(&with_stop(statement))
    }

    pub fn add_text(&mut self, statements: &str) -> Result<(), Status> {
        self.change(|program, options| program.add(statements, options))?;
        let added = without_spaces(statements);
        self.retracted.retain(|text| without_spaces(text) != added);
        Ok(())
    }

    /// By its number or its text.
    pub fn retract(&mut self, which: &str) -> Result<(), Status> {
        let numbered = self.session.program.statements().find(|statement| which.parse() == Ok(statement.number));
        let text = numbered.map_or_else(|| with_stop(which), |statement| statement.text.into());
        if self.change(|program, options| program.retract(&text, options))? {
            self.retracted.push(text);
            return Ok(());
        }
        Err(self.session.out.error(&format!("the program has no statement {which}; :list shows them")))
    }

    /// The statements with their numbers, or those that mention a name.
    pub fn list(&mut self, name: &str) {
        self.list_some(|Statement { number, text }| mentions(text, name).then(|| format!("{number:3}  {text}")));
    }

    /// The statements as they were written, or those that have a predicate in their head.
    pub fn list_definition(&mut self, predicate: &str) {
        self.list_some(|Statement { text, .. }| mentions(head(text), predicate).then(|| text.into()));
    }

    fn list_some(&mut self, line_for: impl Fn(Statement<'_>) -> Option<String>) {
        let out = &mut self.session.out;
        let mut lines = self.session.program.statements().filter_map(line_for).peekable();
        if lines.peek().is_none() {
            out.line("There is no such statement.");
        }
        for line in lines.by_ref().take(LISTED) {
            out.line(&line);
        }
        let more = lines.count();
        if more > 0 {
            out.line(&format!("  and {more} more; `:list name` shows those that mention a name"));
        }
    }
}
