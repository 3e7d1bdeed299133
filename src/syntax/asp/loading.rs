//! Takes in the statements of a file in ASP spelling. Each has its effect at once, but for the rules of an
//! incremental program.

use super::directives::{Constant, Directive, Precedence};
use super::statements::{Statement, StatementParse, statement};
use crate::program::Span;
use crate::syntax::constants::NOT_GROUND;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::externals::External;
use crate::syntax::loaded::Loaded;
use crate::syntax::loader::{Loader, Progress};
use crate::syntax::prolog::Manner;
use crate::syntax::scope::Scope;
use crate::syntax::sources::Opened;
use crate::syntax::tree::{Formula, Head, WrittenRule};
use crate::term::{Functor, Kind};

impl Loader<'_> {
    pub(in crate::syntax) fn asp_statement(&mut self, parse: &StatementParse<'_>) -> Parsed<Progress> {
        let span = parse.span;
        let first_new = self.loaded.terms.next_functor();
        let parameter = self.parts.current.parameter().cloned();
        let mut builder = self.loaded.builder(self.budget);
        builder.parameter = parameter;
        let statement = statement(&mut builder, parse)?;
        let scope = builder.scope;
        match statement {
            Statement::Rule(..) if self.pass_over_if_retracted(span) => _ = self.loaded.program.add_statement(span),
            Statement::Rule(head, body) => self.asp_rule(head, body, scope, span)?,
            Statement::Query(text) => self.loaded.queries.push(text),
            Statement::Directive(directive) => return self.asp_directive(directive, scope, span, first_new),
        }
        Ok(Progress::Continue)
    }

    /// `first_new` is the first functor that this statement has made.
    fn asp_directive(
        &mut self,
        directive: Directive,
        scope: Scope,
        span: Span,
        first_new: Functor,
    ) -> Parsed<Progress> {
        match directive {
            Directive::Constant(constant) => self.constant(constant, first_new)?,
            Directive::External(external) => self.external(external, scope, span)?,
            Directive::Show(predicate) => self.loaded.program.shown.get_or_insert_default().extend(predicate),
            Directive::ShowTerm(term, body) => {
                let atom = self.loaded.terms.build("show", Kind::Internal, &[term]);
                self.loaded.program.shown_terms = Some(self.loaded.terms.predicate(atom));
                self.asp_rule(Head::Disjunction(vec![Formula::atom(atom, span)]), body, scope, span)?;
            }
            Directive::Defined(predicate) => _ = self.loaded.meanings.declared.insert(predicate),
            Directive::Template(template) => self.add_template(template),
            Directive::Include(file, place) => {
                if let Opened::New(source) = self.open_from(&file, Manner::Consult, place)? {
                    return Ok(Progress::First(vec![source]));
                }
            }
            Directive::Incremental => self.parts.include(&mut self.loaded.program, span),
            Directive::Part(part) => self.parts.enter(part, span),
            Directive::Nothing => {}
        }
        Ok(Progress::Continue)
    }

    fn constant(&mut self, constant: Constant, first_new: Functor) -> Parsed<()> {
        let Constant { name, value, text, precedence } = constant;
        let Loaded { terms, program, declarations, .. } = &mut self.loaded;
        let overrides = match precedence {
            Precedence::Default if self.overridden.contains(&name) => return Ok(()),
            Precedence::Default => false,
            Precedence::Override => self.overridden.insert(name.clone()),
        };
        let earlier = self.constants.insert(name.clone(), program.text(text).into());
        if !overrides && earlier.as_ref().is_some_and(|earlier| earlier != program.text(text)) {
            return Err(Mistake::new(text, format!("the constant {name} has another value already")));
        }
        if self.given_constants.contains(&name) || earlier.is_some() && !overrides {
            return Ok(());
        }
        self.has_late_constant |= earlier.is_some() || terms.functor(&name, 0, Kind::Name) < first_new;
        if !terms.is_ground(value) {
            return Err(Mistake::new(text, NOT_GROUND));
        }
        declarations.constants.insert(name, value);
        Ok(())
    }

    /// Only a true or a free one is a statement.
    fn external(&mut self, external: External, scope: Scope, span: Span) -> Parsed<()> {
        let head = external.head();
        if head.is_some() && self.pass_over_if_retracted(span) {
            self.loaded.program.add_statement(span);
            return Ok(());
        }
        self.externals.declare(&mut self.loaded, &external, &scope, span);
        head.map_or(Ok(()), |head| self.asp_rule(head, external.condition, scope, span))
    }

    fn asp_rule(&mut self, head: Head, body: Formula, scope: Scope, span: Span) -> Parsed<()> {
        let statement = self.loaded.program.add_statement(span);
        let rule = WrittenRule { statement, head, body, helpers: Vec::new(), scope };
        self.lint(&rule);
        match self.parts.hold(&self.loaded.terms, rule) {
            Some(rule) => self.add_rule(rule),
            None => Ok(()),
        }
    }
}
