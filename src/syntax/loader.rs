//! The state of one reading of a program, and the steps that both dialects take with it.
//!
//! A mistake costs only its own statement, and reading goes on until there are [`MAX_REPORTS`] errors.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{self, Definitions};
use super::diagnostic::{Diagnostic, Failure, Mistake, Parsed};
use super::externals::Externals;
use super::incremental::Parts;
use super::link::Links;
use super::lint;
use super::loaded::{Loaded, MAX_REPORTS, Origin};
use super::lower::note_symbols;
use super::prolog::Consult;
use super::tree::{Template, WrittenRule};
use crate::budget::{Budget, Limit};
use crate::program::{Edition, Span};
use crate::term::Numbers;

/// How reading goes on after a statement.
pub(super) enum Progress {
    Continue,
    /// These sources come before the rest of this one.
    First(Vec<u32>),
    EndOfFile,
}

pub(super) struct Loader<'a> {
    pub loaded: Loaded,
    pub budget: &'a Budget,
    pub links: Links,
    pub consult: Consult,
    pub parts: Parts,
    pub externals: Externals,
    pub errors: Vec<Diagnostic>,
    /// The sources of each file.
    pub files: FxHashMap<PathBuf, Vec<u32>>,
    /// The folder of each source, which its includes are relative to.
    pub folders: Vec<PathBuf>,
    /// The sources being read, innermost last, each with how far it has got.
    pub reading: Vec<(u32, usize)>,
    /// The `#const` directives so far.
    pub constants: Definitions,
    /// The names that one of them defines with `[override]`.
    pub overridden: FxHashSet<String>,
    /// The names that had their values before this reading.
    pub given_constants: FxHashSet<String>,
    /// Whether a `#const` came after a use of its name.
    pub has_late_constant: bool,
    /// Whether a clause has had a decimal, a fraction or a constraint over the rationals.
    pub needs_rationals: bool,
}

impl<'a> Loader<'a> {
    pub fn new(
        origin: Origin,
        edition: Edition,
        numbers: Numbers,
        budget: &'a Budget,
        definitions: &Definitions,
    ) -> Result<Self, Failure> {
        let mut loaded = Loaded { dialect: origin.options.dialect.unwrap_or_default(), origin, ..Loaded::default() };
        loaded.program.edition = edition;
        loaded.terms.numbers = numbers;
        constants::declare_all(&mut loaded.terms, &mut loaded.declarations, definitions, budget)?;
        Ok(Self {
            loaded,
            budget,
            links: Links::default(),
            consult: Consult::default(),
            parts: Parts::default(),
            externals: Externals::default(),
            errors: Vec::new(),
            files: FxHashMap::default(),
            folders: Vec::new(),
            reading: Vec::new(),
            constants: Definitions::new(),
            overridden: FxHashSet::default(),
            given_constants: definitions.keys().cloned().collect(),
            has_late_constant: false,
            needs_rationals: false,
        })
    }

    pub fn report(&mut self, mistake: Mistake) -> Result<(), Limit> {
        match mistake {
            Mistake::Limit(limit) => return Err(limit),
            Mistake::At(span, error) if self.consult.file(span).is_in_used_module() => self.refuse_module(span, error),
            Mistake::At(span, error) if self.errors.len() < MAX_REPORTS => {
                self.errors.push(error.at(&self.loaded.program.sources[span.source as usize], span));
            }
            Mistake::At(..) => {}
        }
        Ok(())
    }

    /// A mistake in a module that `use_module` loads costs only that module, whose predicates are refused.
    fn refuse_module(&mut self, span: Span, error: Diagnostic) {
        let file = self.consult.file(span);
        if file.fault.is_none() {
            let mut fault = error.into_refusal(span);
            fault.message = format!("this module cannot be loaded: {}", fault.message);
            file.fault = Some(fault.clone());
            self.loaded.warn_of(fault);
        }
    }

    /// Gives whether the statement has been retracted, and counts it if so.
    pub fn pass_over_if_retracted(&mut self, span: Span) -> bool {
        let Some(text) = self.loaded.origin.options.retraction_of(self.loaded.program.text(span)) else { return false };
        *self.loaded.passed_over.entry(text).or_default() += 1;
        true
    }

    pub fn add_template(&mut self, template: Template) {
        self.loaded.program.templates.push((template.literal, template.pieces));
        for (span, warning) in template.warnings {
            self.loaded.warn(span, warning);
        }
    }

    pub fn lint(&mut self, rule: &WrittenRule) {
        let quotients = lint::quotients(&self.loaded.terms, rule);
        for (place, warning) in lint::variables(rule).into_iter().chain(quotients) {
            self.loaded.warn(place, warning);
        }
    }

    pub fn add_rule(&mut self, rule: WrittenRule) -> Parsed<()> {
        let Loaded { terms, program, .. } = &mut self.loaded;
        if let Some(atom) = rule.fact(terms) {
            note_symbols(terms, program, terms.arguments(atom));
            program.set_fact(terms, rule.statement, atom);
            return Ok(());
        }
        self.links.add(&mut self.loaded, rule, self.budget)
    }
}
