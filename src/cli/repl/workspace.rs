//! The program at the REPL: files, with statements added and retracted. A change that fails leaves it as it was.

use std::path::PathBuf;

use super::Repl;
use crate::cli::session::Status;
use crate::program::Dialect;
use crate::syntax::{Input, LoadOptions, load, signature, squeezed};
use crate::term::Kind;

/// How many statements `:list` shows.
const LISTED: usize = 500;

#[derive(Clone, Default)]
pub(super) struct Workspace {
    pub files: Vec<PathBuf>,
    pub added: Vec<String>,
    retracted: Vec<String>,
}

fn with_stop(statement: &str) -> String {
    if statement.ends_with('.') { statement.into() } else { format!("{statement}.") }
}

impl Repl<'_> {
    pub fn change(&mut self, edit: impl FnOnce(&mut Workspace)) -> Result<(), Status> {
        let mut workspace = self.workspace.clone();
        edit(&mut workspace);
        let added = (!workspace.added.is_empty())
            .then(|| Input::Text { name: "<added>".into(), text: workspace.added.join("\n") });
        let inputs: Vec<_> = workspace.files.iter().cloned().map(Input::File).chain(added).collect();
        let options = LoadOptions { retracted: workspace.retracted.clone(), ..self.session.options.loading() };
        let loaded =
            load(&inputs, &options, &self.session.budget()).map_err(|failure| self.session.fail(&failure, None))?;
        let new: Vec<_> =
            loaded.warnings.iter().filter(|warning| !self.session.loaded.warnings.contains(warning)).cloned().collect();
        self.session.out.diagnostics(&new);
        let own = loaded.program.predicates().filter(|own| loaded.terms.kind(own.0) != Kind::Internal);
        self.lines.know(own.map(|own| signature(&loaded.terms, own.0)).collect(), loaded.dialect == Dialect::Prolog);
        (self.session.loaded, self.workspace, self.last_proved) = (loaded, workspace, None);
        Ok(())
    }

    pub fn announce(&mut self) {
        let program = &self.session.loaded.program;
        let count = (1..=program.statement_count()).filter(|&number| program.has_statement(number)).count();
        self.session.out.line(&format!("The program has {count} statement{}.", if count == 1 { "" } else { "s" }));
    }

    pub fn add(&mut self, statement: &str) -> Result<(), Status> {
        let (statement, key) = (with_stop(statement), squeezed(&with_stop(statement)));
        self.change(|workspace| {
            if workspace.retracted.extract_if(.., |text| *text == key).count() == 0 {
                workspace.added.push(statement);
            }
        })
    }

    /// By its number or its text.
    pub fn retract(&mut self, which: &str) -> Result<(), Status> {
        let program = &self.session.loaded.program;
        let text = |number| {
            program.span(number).filter(|_| program.has_statement(number)).map(|span| squeezed(program.text(span)))
        };
        let wanted = squeezed(&with_stop(which));
        let key = which
            .parse()
            .map_or_else(|_| (1..=program.statement_count()).filter_map(text).find(|text| *text == wanted), text);
        let key = self.session.report(key.ok_or(format!("the program has no statement {which}; :list shows them")))?;
        self.change(|workspace| workspace.retracted.push(key))
    }

    /// The statements, or those that mention a word.
    pub fn list(&mut self, word: &str) {
        let (program, word) = (&self.session.loaded.program, word.split('/').next().unwrap_or(word));
        let mentions = |text: &str| {
            word.is_empty()
                || text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').any(|own| own == word)
        };
        let mut numbers = (1..=program.statement_count()).filter(|&number| {
            program.has_statement(number) && program.span(number).is_some_and(|span| mentions(program.text(span)))
        });
        for statement in numbers.by_ref().take(LISTED) {
            self.session
                .out
                .line(&format!("{statement:3}  {}", program.span(statement).map_or("", |span| program.text(span))));
        }
        let more = numbers.count();
        self.session
            .out
            .indented((more > 0).then(|| format!("and {more} more; `:list name` shows those that mention a name")));
    }
}
