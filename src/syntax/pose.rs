//! Adds a query to a loaded program, in place of the one before.

use super::builder::Builder;
use super::diagnostic::{Diagnostic, Failure, Mistake, Parsed};
use super::grammar::{self, Production};
use super::lexer::{self, Place};
use super::loaded::{Loaded, MAX_REPORTS};
use super::lower::{Lowering, Reading};
use super::namesakes::namesakes;
use super::pairs::Parse;
use super::parse::parse;
use super::prolog::{self, Flows};
use super::scope::Scope;
use super::token::Class;
use super::tree::Formula;
use super::{asp, decode, lint};
use crate::budget::Budget;
use crate::program::{Cost, Dialect, Label, Query, Source, Span};
use crate::term::{Functor, Numbers, Term};

/// A query that is yet to be lowered.
struct WrittenQuery {
    formula: Formula,
    /// The clauses that stand for its `maplist` and the like.
    helpers: Vec<(Term, Formula)>,
    scope: Scope,
}

impl Loaded {
    /// Gives the query and the warnings about it. The terms made since the previous query are forgotten.
    pub fn pose(&mut self, text: &str, reading: Reading, budget: &Budget) -> Result<(Query, Vec<Diagnostic>), Failure> {
        self.withdraw();
        let source = Source::query(&decode::normalise(text.trim().into()), reading.dialect);
        if self.terms.numbers == Numbers::Integers && self.needs_rationals(&source, budget) {
            if self.other_reading.is_none() {
                self.other_reading = Some(Box::new(self.over_rationals(budget)?));
            }
            self.change_reading();
        }
        self.mark = Some(self.terms.mark());
        self.add_query(&source, reading, budget)
    }

    /// Poses the current query again, to the models that are no worse than these costs. The terms are kept.
    pub fn pose_within(
        &mut self,
        query: &Query,
        reading: Reading,
        costs: &[Cost],
        budget: &Budget,
    ) -> Result<Query, Failure> {
        self.program.withdraw_query(&self.terms);
        self.program.bound_cost(&mut self.terms, costs);
        Ok(self.add_query(&Source::query(&query.text, reading.dialect), reading, budget)?.0)
    }

    fn add_query(
        &mut self,
        source: &Source,
        reading: Reading,
        budget: &Budget,
    ) -> Result<(Query, Vec<Diagnostic>), Failure> {
        self.program.universe.begin_query();
        let (query, warnings) = self.lower_query(source, reading, budget).map_err(|mistake| mistake.locate(source))?;
        if let Some(error) = self.reached_refusal() {
            return Err(error.into());
        }
        Flows::admit_expressions(&mut self.flows, &self.terms, &mut self.program, budget)?;
        Ok((query, warnings.into_iter().map(|(span, warning)| warning.at(source, span)).collect()))
    }

    /// Leaves the program alone, without a query.
    pub fn withdraw(&mut self) {
        self.program.withdraw_query(&self.terms);
        if let Some(mark) = self.mark.take() {
            self.terms.truncate(mark);
        }
        if self.terms.numbers == Numbers::Rationals {
            self.change_reading();
        }
    }

    fn change_reading(&mut self) {
        if let Some(mut other) = self.other_reading.take() {
            std::mem::swap(self, &mut other);
            self.other_reading = Some(other);
        }
    }

    /// Whether the query has a decimal, a fraction or a constraint over the rationals. Its mistakes come up later.
    fn needs_rationals(&mut self, source: &Source, budget: &Budget) -> bool {
        if source.dialect == Dialect::Asp {
            return false;
        }
        let Ok(parse) = parse_all(grammar::prolog::Rule::lone_query, source, budget) else { return false };
        let mark = self.terms.mark();
        let mut builder = Builder::new(&mut self.terms, &self.declarations, budget);
        let _ = prolog::query(&mut builder, parse.pairs(), &self.meanings);
        let needs_rationals = builder.scope.needs_rationals;
        self.terms.truncate(mark);
        needs_rationals
    }

    fn read_query(&mut self, source: &Source, budget: &Budget) -> Parsed<WrittenQuery> {
        match source.dialect {
            Dialect::Asp => {
                let parse = parse_all(grammar::asp::Rule::lone_query, source, budget)?;
                let mut builder = self.builder(budget);
                let formula = asp::query(&mut builder, parse.pairs().take()?)?;
                Ok(WrittenQuery { formula, helpers: Vec::new(), scope: builder.scope })
            }
            Dialect::Prolog => {
                let parse = parse_all(grammar::prolog::Rule::lone_query, source, budget)?;
                let mut builder = Builder::new(&mut self.terms, &self.declarations, budget);
                let (formula, helpers) = prolog::query(&mut builder, parse.pairs(), &self.meanings)?;
                Ok(WrittenQuery { formula, helpers, scope: builder.scope })
            }
        }
    }

    fn lower_query(
        &mut self,
        source: &Source,
        reading: Reading,
        budget: &Budget,
    ) -> Parsed<(Query, Vec<(Span, Diagnostic)>)> {
        let WrittenQuery { formula, helpers, scope } = self.read_query(source, budget)?;
        let mut used = Vec::new();
        for body in [&formula].into_iter().chain(helpers.iter().map(|(_, body)| body)) {
            body.visit_predicates(&self.terms, &scope, &mut |predicate, span, _| used.push((predicate, span)));
        }
        let mut lowering =
            Lowering::new(&mut self.terms, &mut self.program, budget, &scope, Label::QUERY, reading.dialect);
        let query = lowering.query(formula, &source.text, reading)?;
        lowering.helpers(&helpers)?;
        let counts = lowering.finish(Some(&source.text));
        let rules = self.program.query_rules().map(|(_, rule)| rule);
        let namesakes = namesakes(&self.terms, &self.program, rules, budget)?;
        let mut warnings = self.supply_query(used, reading.dialect, budget)?;
        let whole = Span { source: 0, start: 0, end: source.text.len() as u32 };
        warnings.extend(namesakes.into_iter().map(|(_, warning)| (whole, warning)));
        for aggregate in &counts {
            prolog::count_solutions(self.supplier(Label::QUERY, budget), aggregate)?;
        }
        self.program.universe.finish_query(&mut self.terms, reading.open_universe);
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
        used.sort_by_cached_key(|&(predicate, _)| is_prolog && !prolog::is_of_first_edition(&self.terms, predicate));
        let mut warnings = Vec::new();
        for (predicate, span) in used {
            if !self.is_undefined(predicate) {
                continue;
            }
            let is_supplied = is_prolog && self.supplier(Label::QUERY, budget).supply(predicate)?;
            if !is_supplied && warnings.len() < MAX_REPORTS {
                warnings.push((span, lint::undefined(&self.terms, &self.program, predicate)));
            }
        }
        Ok(warnings)
    }
}

/// Parses a query, and checks that nothing follows its stop.
fn parse_all<'a, R: Production>(rule: R, source: &'a Source, budget: &'a Budget) -> Parsed<Parse<'a, R>> {
    let start = Place::start_of(&source.text);
    let parse = parse(rule, start, budget)?;
    let next = lexer::tokens::<R>(Place { offset: parse.span()?.end as usize, ..start }, budget)?[0];
    if next.class != Class::End {
        return Err(Mistake::new(next.span, "expected the end of the query after its full stop"));
    }
    Ok(parse)
}
