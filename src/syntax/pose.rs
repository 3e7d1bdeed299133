//! Adds a query to a loaded program, in place of the one before.

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class};
use super::load::Loaded;
use super::lower::Lowering;
use super::parser::Parser;
use super::prolog::{self, Flows, library, solutions};
use super::{Diagnostic, Failure, decode, lint};
use crate::budget::Budget;
use crate::program::{Dialect, Label, Query, Source, Span};
use crate::term::Functor;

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
        if let Some(error) = self.reached_refusal() {
            return Err(error.into());
        }
        Flows::admit_expressions(&mut self.flows, &self.terms, &mut self.program, budget)?;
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
        let Self { terms, program, declarations, meanings, .. } = self;
        let tokens = lexer::statement(text, 0, 0, reading.dialect, budget)?;
        let end = tokens[tokens.len() - 1].span.end as usize;
        let after = lexer::statement(text, 0, end, reading.dialect, budget)?[0];
        if after.class != Class::End {
            return Err(Mistake::new(after.span, "expected the end of the query after its full stop"));
        }
        let mut parser = Parser::new(terms, declarations, budget, &tokens);
        parser.eat("?-");
        let (formula, helpers) = match reading.dialect {
            Dialect::Asp => (parser.asp_query()?, Vec::new()),
            Dialect::Prolog => prolog::query(&mut parser, meanings)?,
        };
        let scope = parser.scope;
        let mut used = Vec::new();
        for body in [&formula].into_iter().chain(helpers.iter().map(|helper| &helper.1)) {
            body.visit_atoms(true, &mut |atom, span, _| {
                used.extend(scope.alternatives(atom).into_iter().map(|atom| (terms.predicate(atom), span)));
            });
        }
        let mut lowering = Lowering::new(terms, program, budget, &scope, Label::QUERY, reading.dialect);
        let query = lowering.query(formula, text, reading.dialect, reading.credulous)?;
        lowering.helpers(&helpers)?;
        let counts = lowering.finish(Some(text));
        let warnings = self.supply_query(used, reading.dialect, budget)?;
        let Self { terms, program, meanings, .. } = self;
        for aggregate in &counts {
            solutions::count(terms, program, meanings, budget, (aggregate, Label::QUERY))?;
        }
        program.universe.finish_query(terms, reading.open_universe);
        Ok((query, warnings))
    }

    /// Gives each predicate of the query that has no rules the library's clauses, or a warning.
    fn supply_query(
        &mut self,
        mut used: Vec<(Functor, Span)>,
        dialect: Dialect,
        budget: &Budget,
    ) -> Parsed<Vec<(Span, Diagnostic)>> {
        let is_prolog = dialect == Dialect::Prolog;
        used.sort_by_cached_key(|&(predicate, _)| is_prolog && !library::is_of_first_edition(&self.terms, predicate));
        let mut warnings = Vec::new();
        for (predicate, span) in used {
            if !self.is_undefined(predicate) {
                continue;
            }
            let Self { terms, program, meanings, .. } = self;
            let is_supplied =
                is_prolog && library::supply(terms, program, meanings, budget, (predicate, Label::QUERY))?;
            if !is_supplied && warnings.len() < super::load::MAX_REPORTS {
                warnings.push((span, lint::undefined(terms, program, predicate)));
            }
        }
        Ok(warnings)
    }
}
