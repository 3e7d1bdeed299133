//! Adds a query to a loaded program, in place of the one before.

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class};
use super::load::Loaded;
use super::lower::Lowering;
use super::parser::Parser;
use super::{Diagnostic, Failure, decode, library, lint};
use crate::budget::Budget;
use crate::program::{Dialect, Label, Query, Source, Span};

/// How a query is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub dialect: Dialect,
    pub open_universe: bool,
    pub credulous: bool,
}

impl Loaded {
    /// Gives the query and the warnings about it. The terms made since the previous query are forgotten.
    pub fn pose(&mut self, text: &str, reading: Reading, budget: &Budget) -> Result<(Query, Vec<Diagnostic>), Failure> {
        self.withdraw();
        self.mark = Some(self.terms.mark());
        self.program.universe.begin_query();
        let source = Source::query(&decode::normalise(text.trim().into()), reading.dialect);
        let (query, warnings) =
            self.lower_query(&source.text, reading, budget).map_err(|mistake| mistake.locate(&source))?;
        Ok((query, warnings.into_iter().map(|(span, warning)| warning.at(&source, span)).collect()))
    }

    /// Leaves the program alone, without a query.
    pub fn withdraw(&mut self) {
        self.program.withdraw_query(&self.terms);
        if let Some(mark) = self.mark.take() {
            self.terms.truncate(mark);
        }
    }

    fn lower_query(
        &mut self,
        text: &str,
        reading: Reading,
        budget: &Budget,
    ) -> Parsed<(Query, Vec<(Span, Diagnostic)>)> {
        let Self { terms, program, declarations, declared, .. } = self;
        let tokens = lexer::statement(text, 0, 0, reading.dialect, budget)?;
        let end = tokens[tokens.len() - 1].span.end as usize;
        let after = lexer::statement(text, 0, end, reading.dialect, budget)?[0];
        if after.class != Class::End {
            return Err(Mistake::new(after.span, "expected the end of the query after its full stop"));
        }
        let mut parser = Parser::new(terms, declarations, budget, reading.dialect, &tokens);
        parser.eat("?-");
        let (formula, scope) = (parser.query()?, parser.scope);
        let mut used = Vec::new();
        formula.visit_atoms(true, &mut |atom, span, _| {
            used.extend(scope.alternatives(atom).into_iter().map(|atom| (terms.predicate(atom), Label::QUERY, span)));
        });
        let lowering = Lowering::new(terms, program, budget, &scope, Label::QUERY, reading.dialect);
        let query = lowering.query(formula, text, reading.dialect, reading.credulous)?;
        let mut warnings = Vec::new();
        for (predicate, statement, span) in used {
            let known = program.predicate(predicate).is_some() || declared.contains(&predicate);
            let is_prolog = reading.dialect == Dialect::Prolog;
            if !(known || is_prolog && library::supply(terms, program, declared, budget, (predicate, statement, span))?)
                && warnings.len() < super::load::MAX_REPORTS
            {
                warnings.push((span, lint::undefined(terms, program, predicate)));
            }
        }
        program.universe.finish_query(terms, reading.open_universe);
        Ok((query, warnings))
    }
}
