//! Takes in the statements of a Prolog file: each directive has its effect at once, and the clauses wait until all
//! files have been read.

use super::clauses::Clause;
use super::directives::{self, Directive, OF_S_CASP, RESERVED};
use super::files::EXPANSIONS;
use super::indicators::indicators;
use super::meanings::ModuleId;
use super::phrase::Phrase;
use super::shapes::conjuncts;
use super::statements::Statement;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::lexer::Place;
use crate::syntax::loaded::Loaded;
use crate::syntax::loader::{Loader, Progress};
use crate::syntax::lower::note_symbols;
use crate::syntax::pairs::Pair;
use crate::syntax::parse::parse;
use crate::syntax::scope::Scope;
use crate::syntax::spelling::signature;
use crate::term::{Functor, Term};

impl Loader<'_> {
    pub(in crate::syntax) fn prolog_statement(&mut self, pair: Pair<'_, Rule>, span: Span) -> Parsed<Progress> {
        let statement = Statement::new(pair.inner())?;
        let is_left_out = self.consult.file(span).branches.leave_out() && statement.kind() != Rule::conditional;
        if is_left_out || self.pass_over_if_retracted(span) {
            self.number_without_clause(statement, span);
            return Ok(Progress::Continue);
        }
        if statement.is_named_directive(&self.loaded.declarations.notation.operators) {
            return self.named_directive(statement.first_words()[1], statement, span);
        }
        let mut builder = self.loaded.builder(self.budget);
        let phrase = statement.read(&mut builder)?;
        let scope = builder.scope;
        let is_query = statement.kind() == Rule::query;
        let goal = match self.loaded.terms.shape(phrase.root.term) {
            _ if is_query => Some(phrase.root.term),
            Some((":-", &[goal])) => Some(goal),
            Some(("end_of_file", [])) => return Ok(Progress::EndOfFile),
            _ => None,
        };
        if let Some(goal) = goal {
            if !is_query && let Some(name) = self.s_casp_directive(goal) {
                return self.named_directive(name, statement, span);
            }
            if let Some(directives) = self.directives(goal, statement, span) {
                self.number_without_clause(statement, span);
                return self.carry_out(directives, span);
            }
        }
        if is_query {
            self.loaded.queries.push(phrase.root.span);
        } else {
            self.clause(phrase, scope, span)?;
        }
        Ok(Progress::Continue)
    }

    /// The name, where `:- name(...)` is a directive of s(CASP) rather than a denial.
    fn s_casp_directive(&mut self, goal: Term) -> Option<&'static str> {
        let terms = &mut self.loaded.terms;
        let (written, &[argument]) = terms.shape(goal)? else { return None };
        let name = *OF_S_CASP.iter().find(|&&name| name == written)?;
        let is_directive = match name {
            "pred" => matches!(terms.shape(argument), Some(("::", [_, _]))),
            "show" => !indicators(terms, argument).is_empty(),
            _ => terms.shape(argument).is_some(),
        };
        is_directive.then_some(name)
    }

    /// A directive whose argument is all that follows its name.
    fn named_directive(&mut self, name: &str, statement: Statement<'_>, span: Span) -> Parsed<Progress> {
        let unknown = || Mistake::new(statement.heading(), format!("unknown directive `#{name}`"));
        match name {
            "pred" => self.template(span)?,
            "show" => self.show(statement)?,
            "abducible" => self.abducible(statement, span)?,
            _ if RESERVED.contains(&name) => {
                let argument = statement.read_argument(&mut self.loaded.builder(self.budget))?.root.term;
                let is_list = statement.has_argument_list() && !matches!(name, "table" | "dynamic");
                let arguments = if is_list { conjuncts(&self.loaded.terms, argument) } else { vec![argument] };
                let directive = directives::directive(&mut self.loaded.terms, name, &arguments).ok_or_else(unknown)?;
                return self.carry_out(vec![directive], span);
            }
            _ => return Err(unknown()),
        }
        Ok(Progress::Continue)
    }

    /// Reads the statement again as a template, since only its term can show that `:- pred ...` is one.
    fn template(&mut self, span: Span) -> Parsed<()> {
        let text = self.loaded.program.sources[span.source as usize].text.clone();
        let place = Place { text: &text, source: span.source, offset: span.start as usize };
        let parse = parse(Rule::lone_template, place, self.budget)?;
        let template = Statement::new(parse.pairs())?.read_template(&mut self.loaded.builder(self.budget))?;
        self.add_template(template);
        Ok(())
    }

    fn show(&mut self, statement: Statement<'_>) -> Parsed<()> {
        let mut predicates = Vec::new();
        if statement.has_argument() {
            let argument = statement.read_argument(&mut self.loaded.builder(self.budget))?.root.term;
            predicates = indicators(&mut self.loaded.terms, argument);
        }
        self.loaded.program.shown.get_or_insert_default().extend(predicates);
        Ok(())
    }

    fn abducible(&mut self, statement: Statement<'_>, span: Span) -> Parsed<()> {
        let mut builder = self.loaded.builder(self.budget);
        let mut phrase = statement.read_argument(&mut builder)?;
        let scope = builder.scope;
        self.note_doubt(&mut phrase, span);
        let module = self.consult.file(span).module;
        let clause = Clause::abducible(&mut self.loaded.terms, &mut self.loaded.meanings, module, phrase, scope)?;
        self.keep(clause, span);
        Ok(())
    }

    /// What the goal after `:-` or `?-` says, if it has only directives. In a query only reserved names are.
    fn directives(&mut self, goal: Term, statement: Statement<'_>, span: Span) -> Option<Vec<Directive>> {
        let module = self.consult.file(span).module;
        let mut found = Vec::new();
        for goal in conjuncts(&self.loaded.terms, goal) {
            let name = self.loaded.terms.shape(goal)?.0.to_owned();
            let is_defined = self.is_defined(module, self.loaded.terms.predicate(goal));
            let is_reserved = RESERVED.contains(&name.as_str());
            let may_be_directive = match statement.kind() {
                Rule::query => is_reserved && !is_defined,
                _ => is_reserved || !is_defined,
            };
            if !may_be_directive {
                return None;
            }
            let arguments = self.loaded.terms.arguments(goal).to_vec();
            found.push(directives::directive(&mut self.loaded.terms, &name, &arguments)?);
        }
        Some(found)
    }

    /// Whether a clause for the predicate has been read.
    fn is_defined(&mut self, module: ModuleId, predicate: Functor) -> bool {
        self.loaded.program.predicate(predicate).is_some()
            || self.loaded.meanings.module(module).defined.contains(&predicate)
    }

    /// Refuses a clause in a branch that may or may not be taken.
    fn note_doubt(&mut self, phrase: &mut Phrase, span: Span) {
        if let Some(doubt) = self.consult.file(span).branches.doubt() {
            phrase.unsupported = Some(doubt.into());
        }
    }

    fn clause(&mut self, mut phrase: Phrase, scope: Scope, span: Span) -> Parsed<()> {
        self.note_doubt(&mut phrase, span);
        self.needs_rationals |= scope.needs_rationals;
        let file = self.consult.file(span);
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let clause = Clause::new(terms, meanings, file.module, phrase, scope)?;
        for head in &clause.heads {
            let predicate = terms.predicate(head.atom);
            if EXPANSIONS.contains(&terms.name(predicate)) && matches!(terms.arity(predicate), 2 | 4) {
                let instead = "write the expanded clauses out";
                return Err(Mistake::unsupported(head.span, &signature(terms, predicate), instead));
            }
        }
        match clause.fact(terms) {
            Some(fact) if fact.module == ModuleId::MAIN && !file.is_late => {
                note_symbols(terms, program, terms.arguments(fact.atom));
                program.add_fact(terms, fact.atom, span);
            }
            _ => self.keep(clause, span),
        }
        Ok(())
    }

    fn keep(&mut self, clause: Clause, span: Span) {
        let Loaded { terms, meanings, .. } = &mut self.loaded;
        for head in &clause.heads {
            meanings.module(head.module).defined.insert(terms.predicate(head.atom));
        }
        if let Some(goal) = clause.directive_goal(terms)
            && self.consult.file(span).is_in_used_module()
        {
            self.consult.initializations.push((goal, span));
        }
        self.number(span, Some(clause));
    }
}
