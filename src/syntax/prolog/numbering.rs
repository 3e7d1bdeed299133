//! The numbers by which proofs name statements. They follow the order of reading, with one exception: the first
//! edition did not carry out `use_module`, so there the statements of such a file come after all others.

use super::clauses::Clause;
use crate::program::Span;
use crate::syntax::load::Loader;

impl Loader<'_> {
    /// Gives a statement its number, now or later, and keeps its clause if it is one.
    pub(super) fn number(&mut self, span: Span, clause: Option<Clause>) {
        if self.file(span).is_late {
            self.consult.late.push((span, clause));
        } else {
            self.number_now(span, clause);
        }
    }

    fn number_now(&mut self, span: Span, clause: Option<Clause>) {
        let statement = self.loaded.program.add_statement(span);
        self.consult.clauses.extend(clause.map(|clause| (statement, clause)));
    }

    /// Numbers what waits of a source that the program asks for a second time, where the first edition read it.
    pub(in crate::syntax) fn number_late_source(&mut self, source: u32) {
        let files = &self.consult.files;
        let consulter = |&own: &u32| Some(files[own as usize].opening.filter(|opening| !opening.manner.is_use())?.by);
        let belongs = |span: Span| std::iter::successors(Some(span.source), consulter).any(|own| own == source);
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
