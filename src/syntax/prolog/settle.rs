//! What happens to the Prolog clauses once all files have been read, and each name has its meaning.

use std::rc::Rc;

use super::clauses::{Body, Clause, Translation};
use super::consult::{Exporter, Load};
use super::directives::{self, Manner};
use super::goals::Home;
use super::initialization;
use super::meanings::{Import, ModuleId, Selection};
use crate::syntax::diagnostic::{Diagnostic, Mistake, Parsed};
use crate::syntax::load::{Loaded, Loader};
use crate::syntax::signature;
use crate::term::Functor;

impl Loader<'_> {
    /// Translates the clauses, now that all files have been read.
    pub(in crate::syntax) fn translate_clauses(&mut self) -> Parsed<()> {
        self.number_late_statements();
        self.settle_meanings();
        self.refuse_changed_predicates()?;
        let mut translated = Vec::new();
        for (statement, clause) in std::mem::take(&mut self.consult.clauses) {
            let source = clause.phrase.root.span.source;
            match self.translate(statement, clause) {
                Ok(translation) => translated.extend(translation.map(|translation| (source, translation))),
                Err(mistake) => self.report(mistake)?,
            }
        }
        let faulty = self.refuse_faulty_modules();
        for (source, translation) in translated {
            if !faulty.contains(&self.consult.files[source as usize].module)
                && let Err(mistake) = self.add_clause(translation)
            {
                self.report(mistake)?;
            }
        }
        Ok(())
    }

    /// Refuses what the modules that could not be loaded define or export, and gives those modules.
    fn refuse_faulty_modules(&mut self) -> Vec<ModuleId> {
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let mut faulty = Vec::new();
        for file in &self.consult.files {
            let Some(fault) = file.fault.clone().map(Rc::new) else { continue };
            faulty.push(file.module);
            let module = meanings.module(file.module);
            for predicate in module.defined.union(&module.exports).copied().collect::<Vec<_>>() {
                let own = meanings.own(terms, file.module, predicate).unwrap_or(predicate);
                meanings.declared.insert(own);
                program.refused.insert(own, fault.clone());
            }
        }
        faulty
    }

    fn settle_meanings(&mut self) {
        let Loaded { terms, program, meanings, declarations, .. } = &mut self.loaded;
        program.operators = declarations.notation.operators.clone();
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
                Exporter::Source(source) => self.consult.files[source as usize].declared.as_ref().map(|own| own.0),
            };
            let is_exported_again = manner == Manner::Reexport;
            meanings.module(importer).imports.extend(from.map(|from| Import { from, selection, is_exported_again }));
        }
        meanings.reveal_private_predicates(terms);
        for &(module, predicate) in &self.consult.declared {
            let own = meanings.own(terms, module, predicate);
            meanings.declared.extend(own);
        }
        for &(module, predicate) in &self.consult.tabled {
            let own = meanings.own(terms, module, predicate);
            meanings.tabled.extend(own);
        }
    }

    /// Refuses the predicates of which a directive keeps other answers than their clauses give.
    fn refuse_changed_predicates(&mut self) -> Parsed<()> {
        for (module, predicate, mistake) in std::mem::take(&mut self.consult.altered) {
            let own = self.loaded.meanings.own(&mut self.loaded.terms, module, predicate).unwrap_or(predicate);
            self.refuse(own, mistake)?;
        }
        for (goal, span) in std::mem::take(&mut self.consult.initializations) {
            let clauses = self.consult.clauses.iter().map(|(_, clause)| clause);
            let changes = initialization::changes(&self.loaded.terms, goal, clauses, self.budget)?;
            if changes.loads {
                let what = "an initialization that loads a file";
                self.report(Mistake::unsupported(span, what, "load it with `:- consult(File).`"))?;
            }
            let module = self.file(span).module;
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
        let is_run = clause.directive_goal(&self.loaded.terms).is_some() && self.is_in_used_module(span);
        let Loaded { terms, meanings, .. } = &mut self.loaded;
        let is_denial = clause.heads.is_empty();
        if let (Body::Goal(goal), true) = (&clause.body, is_denial) {
            let goals = directives::conjuncts(terms, goal.term);
            let is_inert = |goal| {
                directives::is_inert(terms, goal) && meanings.own(terms, clause.module, terms.predicate(goal)).is_none()
            };
            if goals.into_iter().all(is_inert) {
                return Ok(None);
            }
        }
        let home = Home::Module(clause.module);
        let mut translation = clause.translate(terms, meanings, self.budget, (statement, home))?;
        if !is_run {
            return Ok(Some(translation));
        }
        if !translation.refusals.is_empty() {
            return Err(translation.refusals.remove(0).1.into());
        }
        let warning = Diagnostic::warning("this goal of a module is not run");
        self.loaded.warn(span, warning.help("for a denial, write `false :- Goal`"));
        Ok(None)
    }

    fn add_clause(&mut self, Translation { rule, refusals }: Translation) -> Parsed<()> {
        match refusals.first() {
            Some((_, refusal)) => self.loaded.warn_of(refusal.clone()),
            None => self.lint(&rule),
        }
        self.loaded
            .program
            .refused
            .extend(refusals.into_iter().map(|(predicate, refusal)| (predicate, Rc::new(refusal))));
        self.add_rule(rule)
    }
}
