//! Carries out directives. One in a branch that may or may not be taken must be a mere declaration.

use super::branches;
use super::directives::Directive;
use super::meanings::ModuleId;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::loaded::Loaded;
use crate::syntax::loader::{Loader, Progress};
use crate::syntax::tree::Nesting;
use crate::term::{Term, Terms};

impl Loader<'_> {
    pub(super) fn carry_out(&mut self, directives: Vec<Directive>, span: Span) -> Parsed<Progress> {
        let module = self.consult.file(span).module;
        let mut sources = Vec::new();
        for directive in directives {
            if let Some(doubt) = self.consult.file(span).branches.doubt().filter(|_| !directive.is_only_declaration()) {
                return Err(doubt);
            }
            let Loaded { declarations, meanings, .. } = &mut self.loaded;
            match directive {
                Directive::Operators(operators) => self.declare(&operators),
                Directive::DoubleQuotes(quotation) => declarations.notation.double_quotes = Some(quotation),
                Directive::BackQuotes(quotation) => declarations.notation.back_quotes = Some(quotation),
                Directive::Module { name, exports, operators } => {
                    if self.import_s_casp(name.as_deref(), &exports, span) {
                        return Ok(Progress::EndOfFile);
                    }
                    self.begin_module(name, exports, operators, span);
                }
                Directive::Load { places, manner, selection } => {
                    for place in places {
                        if let Some(source) = self.load_place(place, manner, &selection, span)? {
                            sources.push(source);
                        }
                    }
                }
                Directive::Declare(predicates) => {
                    for (name, predicate) in predicates {
                        let module = name.map_or(module, |name| meanings.named_module(&name));
                        meanings.module(module).defined.insert(predicate);
                        self.consult.declared.push((module, predicate));
                    }
                }
                Directive::Table(plain, moded) => {
                    self.consult.tabled.extend(plain.into_iter().map(|predicate| (module, predicate)));
                    let refusal =
                        || Mistake::unsupported(span, "tabling with modes", "define the best value with `\\+`");
                    self.consult.altered.extend(moded.into_iter().map(|predicate| (module, predicate, refusal())));
                }
                Directive::MetaPredicates(predicates) => {
                    let refusal =
                        || Mistake::unsupported(span, "a predicate that is passed goals", "write one for each goal");
                    self.consult.altered.extend(predicates.into_iter().map(|predicate| (module, predicate, refusal())));
                }
                Directive::Export(predicates) => meanings.module(module).exports.extend(predicates),
                Directive::Initialization(goal) => self.consult.initializations.push((goal, span)),
                Directive::BeginTests(unit) => {
                    self.consult.file(span).module = meanings.named_module(&format!("plunit_{unit}"))
                }
                Directive::EndTests => {
                    let file = self.consult.file(span);
                    file.module = file.declared.as_ref().map_or(ModuleId::MAIN, |declared| declared.0);
                }
                Directive::If(goal) => {
                    let holds = self.holds(goal, span);
                    self.consult.file(span).branches.open(holds, span);
                }
                Directive::ElseIf(goal) => {
                    let holds = self.holds(goal, span);
                    self.consult.file(span).branches.next(holds, span)?;
                }
                Directive::Else => self.consult.file(span).branches.next(Some(true), span)?,
                Directive::EndIf => self.consult.file(span).branches.close(span)?,
                Directive::Unsupported(what, instead) => return Err(Mistake::unsupported(span, &what, instead)),
                Directive::Nothing => {}
            }
        }
        Ok(Progress::First(sources))
    }

    /// The value of the condition of `:- if`.
    fn holds(&mut self, goal: Term, span: Span) -> Option<bool> {
        let module = self.consult.file(span).module;
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let is_current = |terms: &Terms, predicate| match program.predicate(predicate) {
            Some(_) => Some(true),
            None => meanings.is_current(terms, module, predicate),
        };
        branches::condition(terms, goal, &is_current, Nesting::default())
    }
}
