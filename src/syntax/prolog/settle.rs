//! What happens to the Prolog clauses once all files have been read, and each name has its meaning.

use std::sync::Arc;

use super::clauses::{Body, Clause};
use super::directives::{self, Manner};
use super::files::{Exporter, Load};
use super::initialization;
use super::meanings::{Import, ModuleId, Selection};
use super::shapes::conjuncts;
use super::translation::Translation;
use super::translator::Home;
use crate::syntax::diagnostic::{Diagnostic, Mistake, Parsed};
use crate::syntax::loaded::Loaded;
use crate::syntax::loader::Loader;
use crate::syntax::spelling::signature;
use crate::term::Functor;

impl Loader<'_> {
    /// Translates the clauses and adds them to the program, in order.
    pub(in crate::syntax) fn translate_clauses(&mut self) -> Parsed<()> {
        self.number_late_statements();
        self.settle_meanings();
        self.refuse_changed_predicates()?;
        let clauses = std::mem::take(&mut self.consult.clauses);
        // A mistake in a used module takes all its clauses away, so none is added before the last is translated.
        let is_used = |(_, clause): &(u32, Clause)| self.consult.file(clause.phrase.root.span).is_in_used_module();
        let doubtful = clauses.iter().rposition(is_used).map_or(0, |last| last + 1);
        let mut clauses = clauses.into_iter();
        let mut waiting = Vec::new();
        for (statement, clause) in clauses.by_ref().take(doubtful) {
            if let Some(translation) = self.translate_or_report(statement, clause)? {
                waiting.push(translation);
            }
        }
        let faulty = self.refuse_faulty_modules();
        for translation in waiting {
            self.add_clause(translation, &faulty)?;
        }
        for (statement, clause) in clauses {
            if let Some(translation) = self.translate_or_report(statement, clause)? {
                self.add_clause(translation, &faulty)?;
            }
        }
        Ok(())
    }

    fn translate_or_report(&mut self, statement: u32, clause: Clause) -> Parsed<Option<Translation>> {
        self.translate(statement, clause).or_else(|mistake| {
            self.report(mistake)?;
            Ok(None)
        })
    }

    /// Refuses what the modules that could not be loaded define or export, and gives those modules.
    fn refuse_faulty_modules(&mut self) -> Vec<ModuleId> {
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let mut faulty = Vec::new();
        for file in &self.consult.files {
            let Some(fault) = file.fault.clone().map(Arc::new) else { continue };
            faulty.push(file.module);
            let module = meanings.module(file.module);
            for predicate in module.defined.union(&module.exports).copied().collect::<Vec<_>>() {
                let resolved = meanings.resolve(terms, file.module, predicate).unwrap_or(predicate);
                meanings.declared.insert(resolved);
                program.refused.insert(resolved, fault.clone());
            }
        }
        faulty
    }

    fn settle_meanings(&mut self) {
        let Loaded { terms, program, meanings, declarations, .. } = &mut self.loaded;
        program.operators = declarations.notation.operators.clone();
        program.has_finite_domains = meanings.has_finite_domains;
        let main = &mut meanings.module(ModuleId::MAIN).defined;
        main.extend(program.predicates().map(|(predicate, _)| predicate));
        main.extend(self.links.deferred_heads(terms));
        // The first import of a name counts, but one that lists the name comes before the others.
        self.consult.loads.sort_by_key(|load| matches!(load.selection, Selection::Except(_)));
        for Load { importer, exporter, manner, selection, span } in self.consult.loads.drain(..) {
            // Prolog defines such a name by a clause, which it keeps beside the module's own.
            for alias in selection.aliases() {
                if meanings.module(importer).defined.contains(&alias) {
                    let what = format!("`as` with the name of {}, which has clauses,", signature(terms, alias));
                    self.consult.altered.push((
                        importer,
                        alias,
                        Mistake::unsupported(span, &what, "choose another name"),
                    ));
                }
            }
            let from = match exporter {
                Exporter::Library(library) => Some(library),
                Exporter::Source(source) => {
                    self.consult.files[source as usize].declared.as_ref().map(|&(module, _)| module)
                }
            };
            if let Some(from) = from {
                let is_exported_again = manner == Manner::Reexport;
                meanings.module(importer).imports.push(Import { from, selection, is_exported_again });
            }
        }
        meanings.reveal_private_predicates(terms);
        for &(module, predicate) in &self.consult.declared {
            if let Some(resolved) = meanings.resolve(terms, module, predicate) {
                meanings.declared.insert(resolved);
            }
        }
        for &(module, predicate) in &self.consult.tabled {
            if let Some(resolved) = meanings.resolve(terms, module, predicate) {
                meanings.tabled.insert(resolved);
            }
        }
    }

    /// Refuses the predicates of which a directive keeps other answers than their clauses give.
    fn refuse_changed_predicates(&mut self) -> Parsed<()> {
        for (module, predicate, mistake) in std::mem::take(&mut self.consult.altered) {
            let resolved = self.loaded.meanings.resolve(&mut self.loaded.terms, module, predicate).unwrap_or(predicate);
            self.refuse(resolved, mistake)?;
        }
        for (goal, span) in std::mem::take(&mut self.consult.initializations) {
            let clauses = self.consult.clauses.iter().map(|(_, clause)| clause);
            let changes = initialization::changes(&self.loaded.terms, goal, clauses, self.budget)?;
            if changes.loads {
                let what = "an initialization that loads a file";
                self.report(Mistake::unsupported(span, what, "load it with `:- consult(File).`"))?;
            }
            let module = self.consult.file(span).module;
            let Loaded { terms, meanings, .. } = &mut self.loaded;
            let namesakes = changes.predicates.iter().flat_map(|&predicate| meanings.namesakes(terms, predicate));
            let mut changed: Vec<_> = namesakes.collect();
            if changes.is_open {
                changed.extend(&meanings.declared);
                meanings.module(module).open_initialization.get_or_insert(span);
            }
            changed.sort();
            changed.dedup();
            for predicate in changed {
                self.loaded.meanings.declared.insert(predicate);
                self.refuse(predicate, initialization::may_change(&signature(&self.loaded.terms, predicate), span))?;
            }
        }
        Ok(())
    }

    fn refuse(&mut self, predicate: Functor, mistake: Mistake) -> Parsed<()> {
        let Mistake::At(span, error) = mistake else { return Err(mistake) };
        self.loaded.refuse(predicate, error.into_refusal(span));
        Ok(())
    }

    /// `None` for a directive that changes no meaning.
    fn translate(&mut self, statement: u32, clause: Clause) -> Parsed<Option<Translation>> {
        let span = clause.phrase.root.span;
        // In a used module, `:- Goal` is for Prolog to run as it loads the file, and is no denial.
        let is_run = clause.directive_goal(&self.loaded.terms).is_some() && self.consult.file(span).is_in_used_module();
        let Loaded { terms, meanings, .. } = &mut self.loaded;
        if let Body::Goal(goal) = &clause.body
            && clause.heads.is_empty()
        {
            let goals = conjuncts(terms, goal.term);
            let is_inert = |goal| {
                directives::is_inert(terms, goal)
                    && meanings.resolve(terms, clause.module, terms.predicate(goal)).is_none()
            };
            if goals.into_iter().all(is_inert) {
                return Ok(None);
            }
        }
        let home = Home::Module(clause.module);
        let mut translation = clause.translate(terms, meanings, self.budget, statement, home)?;
        if !is_run {
            self.needs_rationals |= translation.rule.scope.needs_rationals;
            return Ok(Some(translation));
        }
        if !translation.refusals.is_empty() {
            return Err(translation.refusals.remove(0).1.into());
        }
        let warning = Diagnostic::warning("this goal of a module is not run");
        self.loaded.warn(span, warning.help("for a denial, write `false :- Goal`"));
        Ok(None)
    }

    /// Adds a clause, unless it is in one of the `faulty` modules.
    fn add_clause(&mut self, translation: Translation, faulty: &[ModuleId]) -> Parsed<()> {
        let Translation { rule, refusals } = translation;
        if faulty.contains(&self.consult.file(rule.body.span).module) {
            return Ok(());
        }
        match refusals.first() {
            Some((_, refusal)) => self.loaded.warn_of(refusal.clone()),
            None => self.lint(&rule),
        }
        for (predicate, refusal) in refusals {
            self.loaded.program.refused.insert(predicate, Arc::new(refusal));
        }
        Ok(self.add_rule(rule).or_else(|mistake| self.report(mistake))?)
    }
}
