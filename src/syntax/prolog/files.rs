//! What is kept of the Prolog files while they are read: the state of each, and all that waits for the last to end.

use super::branches::Branches;
use super::clauses::Clause;
use super::directives::Manner;
use super::meanings::{ModuleId, Selection};
use super::operators::Declaration;
use crate::program::{Edition, Refusal, Span};
use crate::syntax::diagnostic::Mistake;
use crate::syntax::notation::Notation;
use crate::term::{Functor, Term};

/// The predicates by which a program rewrites its own text as it is read.
pub(super) const EXPANSIONS: [&str; 2] = ["term_expansion", "goal_expansion"];

/// How one source asks for another.
#[derive(Clone, Copy)]
pub(in crate::syntax) struct Opening {
    pub by: u32,
    pub manner: Manner,
}

/// What a source has come to, as far as it has been read.
#[derive(Default)]
pub(in crate::syntax) struct File {
    pub(super) module: ModuleId,
    /// The module that its first statement is read in.
    first_module: ModuleId,
    /// The module that it declares, and the operators that this exports.
    pub(super) declared: Option<(ModuleId, Vec<Declaration>)>,
    /// For a module that a directive loads: the notation to go back to after it.
    pub(super) outer_notation: Option<Notation>,
    /// `None` for a file on the command line.
    pub(super) opening: Option<Opening>,
    /// Whether `use_module` has led to it.
    pub(super) is_used: bool,
    /// Whether its statements wait for their numbers.
    pub(super) is_late: bool,
    /// For the module of a used file: the first mistake in it.
    pub fault: Option<Refusal>,
    pub(super) branches: Branches,
}

#[derive(Clone, Copy)]
pub(super) enum Exporter {
    /// It exports nothing unless it turns out to declare a module.
    Source(u32),
    Library(ModuleId),
}

/// A source or a library that a module loads.
pub(super) struct Load {
    pub(super) importer: ModuleId,
    pub(super) exporter: Exporter,
    pub(super) manner: Manner,
    pub(super) selection: Selection,
    pub(super) span: Span,
}

#[derive(Default)]
pub(in crate::syntax) struct Consult {
    /// One for each source.
    pub(super) files: Vec<File>,
    /// With their statements' numbers.
    pub(super) clauses: Vec<(u32, Clause)>,
    pub(super) loads: Vec<Load>,
    /// The statements that wait for their numbers, each with its clause if it is one.
    pub(super) late: Vec<(Span, Option<Clause>)>,
    pub(super) declared: Vec<(ModuleId, Functor)>,
    pub(super) tabled: Vec<(ModuleId, Functor)>,
    /// The predicates that a directive gives other answers than their clauses do.
    pub(super) altered: Vec<(ModuleId, Functor, Mistake)>,
    pub(super) initializations: Vec<(Term, Span)>,
}

impl File {
    /// Whether it is in a module that `use_module` has led to.
    pub fn is_in_used_module(&self) -> bool {
        self.is_used && self.module != ModuleId::MAIN
    }
}

impl Consult {
    /// Notes a new source.
    pub fn begin(&mut self, opening: Option<Opening>, edition: Edition) {
        let mut file = File { opening, ..File::default() };
        if let Some(Opening { by, manner }) = opening {
            let loader = &self.files[by as usize];
            file.module = loader.module;
            file.first_module = loader.module;
            file.is_used = loader.is_used || manner.is_use();
            file.is_late = file.is_used && edition == Edition::First;
        }
        self.files.push(file);
    }

    /// Whether a source serves one more request for its file. An included text belongs to each module that asks for it.
    pub fn serves(&self, source: u32, opening: Option<Opening>) -> bool {
        let file = &self.files[source as usize];
        let module = opening.map_or(ModuleId::MAIN, |opening| self.files[opening.by as usize].module);
        let is_included =
            [file.opening, opening].into_iter().flatten().any(|opening| opening.manner == Manner::Include);
        !is_included || file.first_module == module || file.declared.is_some()
    }

    /// The file that a place is in.
    pub fn file(&mut self, span: Span) -> &mut File {
        &mut self.files[span.source as usize]
    }

    /// Whether the statement that the text starts with can be added at once, if it is a plain fact.
    pub fn takes_plain_fact(&self, source: u32, notation: &Notation, text: &str) -> bool {
        let file = &self.files[source as usize];
        file.module == ModuleId::MAIN
            && !file.is_late
            && file.branches.are_all_taken()
            && notation.double_quotes.is_none()
            && !EXPANSIONS.iter().any(|name| text.starts_with(name))
    }
}
