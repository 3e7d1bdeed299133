//! The numbers by which proofs name statements. They follow the order of reading, with one exception: the first
//! edition did not carry out `use_module`, so there the statements of such a file come after all others.

use super::clauses::Clause;
use super::directives::{OF_S_CASP, RESERVED};
use super::statements::Statement;
use crate::program::Span;
use crate::syntax::loader::Loader;

impl Loader<'_> {
    /// Gives a statement its number, now or later, and keeps its clause if it is one.
    pub(super) fn number(&mut self, span: Span, clause: Option<Clause>) {
        if self.consult.file(span).is_late {
            self.consult.late.push((span, clause));
        } else {
            self.number_now(span, clause);
        }
    }

    /// Numbers a statement that is a directive or is left out, if it is of a kind that takes a number even so.
    pub(super) fn number_without_clause(&mut self, statement: Statement<'_>, span: Span) {
        let is_numbered = match statement.first_words() {
            [_, "abducible"] => true,
            ["#" | "?-", _] => false,
            [":-", name] => !RESERVED.contains(&name) && !OF_S_CASP.contains(&name),
            _ => true,
        };
        if is_numbered {
            self.number(span, None);
        }
    }

    fn number_now(&mut self, span: Span, clause: Option<Clause>) {
        let statement = self.loaded.program.add_statement(span);
        if let Some(mut clause) = clause {
            clause.scope.variables.shrink_to_fit();
            self.consult.clauses.push((statement, clause));
        }
    }

    /// Numbers what waits of a source that the program asks for a second time, where the first edition read it.
    pub(in crate::syntax) fn number_late_source(&mut self, source: u32) {
        let files = &self.consult.files;
        let consulter = |&file: &u32| Some(files[file as usize].opening.filter(|opening| !opening.manner.is_use())?.by);
        let belongs = |span: Span| std::iter::successors(Some(span.source), consulter).any(|file| file == source);
        let statements: Vec<_> = self.consult.late.extract_if(.., |statement| belongs(statement.0)).collect();
        for (span, clause) in statements {
            self.number_now(span, clause);
        }
    }

    pub(super) fn number_late_statements(&mut self) {
        for (span, clause) in std::mem::take(&mut self.consult.late) {
            self.number_now(span, clause);
        }
    }
}
