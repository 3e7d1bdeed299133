//! Files that load others, and the modules that they declare.

use super::directives::{Manner, Place};
use super::files::{Exporter, Load};
use super::meanings::{ModuleId, Selection};
use super::operators::{Declaration, operators_of_library};
use crate::program::Span;
use crate::syntax::diagnostic::{Diagnostic, Mistake, Parsed};
use crate::syntax::loaded::Loaded;
use crate::syntax::loader::Loader;
use crate::syntax::notation::Notation;
use crate::syntax::sources::Opened;
use crate::term::Functor;

impl Loader<'_> {
    pub(super) fn begin_module(
        &mut self,
        name: Option<String>,
        exports: Vec<Functor>,
        operators: Vec<Declaration>,
        span: Span,
    ) {
        let Loaded { program, meanings, declarations, .. } = &mut self.loaded;
        let name = name.unwrap_or_else(|| program.sources[span.source as usize].name.clone());
        // Queries are asked inside the module of the first file.
        let module = if span.source == 0 {
            meanings.name_main_module(name);
            ModuleId::MAIN
        } else {
            meanings.named_module(&name)
        };
        meanings.module(module).exports.extend(exports);
        let file = &mut self.consult.files[span.source as usize];
        if file.opening.is_some() {
            let inner = Notation { operators: declarations.notation.operators.clone(), ..Notation::default() };
            file.outer_notation = Some(std::mem::replace(&mut declarations.notation, inner));
        } else {
            let exporter = Exporter::Source(span.source);
            self.consult.loads.push(Load {
                importer: meanings.user,
                exporter,
                manner: Manner::Use,
                selection: Selection::ALL,
                span,
            });
        }
        self.declare(&operators);
        self.consult.file(span).module = module;
        self.consult.file(span).declared = Some((module, operators));
    }

    /// Gives the source to read now, if there is one.
    pub(super) fn load_place(
        &mut self,
        place: Place,
        manner: Manner,
        selection: &Selection,
        span: Span,
    ) -> Parsed<Option<u32>> {
        let file = match place {
            Place::File(file) => file,
            Place::Library(library) => {
                if library == "chr" {
                    return Err(Mistake::unsupported(span, "library(chr)", "write its rules as clauses"));
                }
                self.import_library(library, manner, selection.clone(), span);
                return Ok(None);
            }
            Place::Alias => {
                let warning = Diagnostic::warning("this file cannot be loaded, since search paths are not followed");
                self.loaded.warn(span, warning.help("give its path from this file"));
                return Ok(None);
            }
        };
        let opened = match self.open_from(&file, manner, span) {
            Ok(opened) => opened,
            Err(Mistake::At(_, error)) if manner.is_use() => {
                self.loaded.warn(span, error.into_warning().help("its predicates have no rules"));
                return Ok(None);
            }
            Err(mistake) => return Err(mistake),
        };
        let (Opened::New(source) | Opened::Known(source)) = opened;
        let importer = self.consult.file(span).module;
        self.consult.loads.push(Load {
            importer,
            exporter: Exporter::Source(source),
            manner,
            selection: selection.clone(),
            span,
        });
        if let Some((_, operators)) = &self.consult.files[source as usize].declared {
            self.declare(&operators.clone());
        }
        if let Opened::New(source) = opened {
            return Ok(Some(source));
        }
        if !manner.is_use() && !self.consult.file(span).is_late {
            self.number_late_source(source);
        }
        Ok(None)
    }

    fn import_library(&mut self, library: String, manner: Manner, selection: Selection, span: Span) {
        self.declare(&operators_of_library(&library));
        self.loaded.meanings.has_finite_domains |= library.trim_start_matches("clp/") == "clpfd";
        let importer = self.consult.file(span).module;
        let exporter = Exporter::Library(self.loaded.meanings.library(library));
        self.consult.loads.push(Load { importer, exporter, manner, selection, span });
    }

    /// Takes a used copy of s(CASP) itself as `library(scasp)`. Gives whether the module is one.
    pub(super) fn import_s_casp(&mut self, name: Option<&str>, exports: &[Functor], span: Span) -> bool {
        let embeds = exports.iter().any(|&export| self.loaded.terms.name(export) == "begin_scasp");
        let is_s_casp = name == Some("scasp") && embeds && self.consult.file(span).is_used;
        if is_s_casp {
            self.import_library("scasp".into(), Manner::Use, Selection::ALL, span);
        }
        is_s_casp
    }

    /// Ends a Prolog source.
    pub(in crate::syntax) fn end_prolog_file(&mut self, source: u32) -> Parsed<()> {
        let file = &mut self.consult.files[source as usize];
        if let Some(notation) = file.outer_notation.take() {
            self.loaded.declarations.notation = notation;
            let exported = file.declared.as_ref().map(|declared| declared.1.clone());
            self.declare(&exported.unwrap_or_default());
        }
        self.consult.files[source as usize].branches.finish()
    }

    pub(super) fn declare(&mut self, operators: &[Declaration]) {
        for Declaration { name, affix, fixity } in operators {
            self.loaded.declarations.notation.operators.declare(name, *affix, *fixity);
        }
    }
}
