//! Which predicate a name stands for. All share one program, so one that a module keeps to itself is named `module:name`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::provided;
use crate::program::Span;
use crate::term::{Functor, Kind, Terms};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ModuleId(usize);

impl ModuleId {
    /// The module of the first file, of files that declare none, and of queries.
    pub const USER: Self = Self(0);
}

/// Which of a module's exports are imported.
#[derive(Clone)]
pub(super) enum Selection {
    /// Each under the name that it gets, with the name that it has.
    Only(Vec<(Functor, Functor)>),
    Except(Vec<Functor>),
}

impl Selection {
    pub const ALL: Self = Self::Except(Vec::new());

    /// The exported predicate that this name could stand for.
    fn original(&self, predicate: Functor) -> Option<Functor> {
        match self {
            Self::Only(names) => names.iter().find(|name| name.0 == predicate).map(|name| name.1),
            Self::Except(left_out) => (!left_out.contains(&predicate)).then_some(predicate),
        }
    }
}

pub(super) struct Import {
    pub from: ModuleId,
    pub selection: Selection,
    pub is_exported_again: bool,
}

#[derive(Default)]
pub(super) struct Module {
    pub name: String,
    pub exports: FxHashSet<Functor>,
    pub imports: Vec<Import>,
    /// The libraries of SWI-Prolog that it imports from.
    pub libraries: Vec<(String, Selection)>,
    /// The predicates that it has clauses for, or declares `dynamic` or `multifile`.
    pub defined: FxHashSet<Functor>,
    /// An initialization of its own that may add clauses for a predicate that the text does not name.
    pub open_initialization: Option<Span>,
    /// The predicates that it does not export, and that others see all the same since the name has no other meaning.
    revealed: FxHashSet<Functor>,
}

pub(crate) struct Meanings {
    modules: Vec<Module>,
    /// The predicates that the program mentions and need not give rules. The library does not define them.
    pub(in crate::syntax) declared: FxHashSet<Functor>,
    /// The predicates whose answers Prolog gives once each, by their names in the program.
    pub(super) tabled: FxHashSet<Functor>,
}

impl Default for Meanings {
    fn default() -> Self {
        Self { modules: vec![Module::default()], declared: FxHashSet::default(), tabled: FxHashSet::default() }
    }
}

impl Meanings {
    pub(super) fn module(&mut self, id: ModuleId) -> &mut Module {
        &mut self.modules[id.0]
    }

    pub(super) fn find_module(&self, name: &str) -> Option<ModuleId> {
        if name == "user" {
            Some(ModuleId::USER)
        } else {
            self.modules.iter().position(|own| own.name == name).map(ModuleId)
        }
    }

    /// The module of this name, which is made if it is new.
    pub(super) fn named_module(&mut self, name: &str) -> ModuleId {
        self.find_module(name).unwrap_or_else(|| {
            self.modules.push(Module { name: name.into(), ..Module::default() });
            ModuleId(self.modules.len() - 1)
        })
    }

    /// The program's own predicate that a goal in this module calls, if there is one.
    pub(super) fn own(&self, terms: &mut Terms, module: ModuleId, predicate: Functor) -> Option<Functor> {
        if self.library_import(terms, module, predicate).is_some() && self.visible(module, predicate).is_none() {
            return None;
        }
        let Some(definition) = self.definition(module, predicate) else {
            return self.declared.contains(&predicate).then_some(predicate);
        };
        let (home, original) = definition;
        if self.definition(ModuleId::USER, original) == Some(definition) {
            return Some(original);
        }
        let name = format!("{}:{}", self.modules[home.0].name, terms.name(original));
        Some(terms.functor(&name, terms.arity(original), terms.kind(original)))
    }

    /// Each predicate that some module knows under this name.
    pub(super) fn namesakes(&self, terms: &mut Terms, predicate: Functor) -> Vec<Functor> {
        let modules = (0..self.modules.len()).map(ModuleId);
        modules.map(|module| self.own(terms, module, predicate).unwrap_or(predicate)).collect()
    }

    /// The library's own name for a predicate that the module imports from it.
    pub(super) fn library_import(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<Functor> {
        self.modules[module.0].libraries.iter().find_map(|(library, selection)| {
            let original = selection.original(predicate)?;
            let is_exported = provided::exports(library, terms.name(original), terms.arity(original));
            (is_exported && terms.kind(original) == Kind::Name).then_some(original)
        })
    }

    /// Whether the module has the predicate from a library, by an import of its own or of the module that all inherit.
    pub(super) fn is_from_library(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> bool {
        [module, ModuleId::USER].into_iter().any(|module| self.library_import(terms, module, predicate).is_some())
    }

    /// A library whose exports are not known, and from which the module may have the predicate.
    pub(super) fn unknown_library(&self, module: ModuleId, predicate: Functor) -> Option<&str> {
        let mut libraries = [module, ModuleId::USER].into_iter().flat_map(|module| &self.modules[module.0].libraries);
        let may_export = |(library, selection): &&(String, Selection)| {
            !provided::has_library(library) && selection.original(predicate).is_some()
        };
        libraries.find(may_export).map(|library| library.0.as_str())
    }

    /// An initialization that may give clauses to any predicate of the module that has none.
    pub(super) fn open_initialization(&self, module: ModuleId) -> Option<Span> {
        self.modules[module.0].open_initialization.or(self.modules[ModuleId::USER.0].open_initialization)
    }

    /// Whether `current_predicate` holds in the module, if that is known before the imports are settled.
    pub(super) fn is_current(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<bool> {
        if [module, ModuleId::USER].iter().any(|module| self.modules[module.0].defined.contains(&predicate)) {
            return Some(true);
        }
        // Whether a library's predicate is current depends on what has been called.
        let is_provided = provided::has_predicate(terms.name(predicate), terms.arity(predicate))
            || self.is_from_library(terms, module, predicate)
            || self.unknown_library(module, predicate).is_some();
        let is_exported = self.modules.iter().any(|module| module.exports.contains(&predicate));
        (!is_provided && !is_exported).then_some(false)
    }

    /// Shows queries the predicates that only one module has, unless `is_provided` says that they would hide another.
    pub(super) fn reveal_private_predicates(&mut self, is_provided: impl Fn(Functor) -> bool) {
        let mut homes = FxHashMap::<Functor, Vec<ModuleId>>::default();
        for (number, module) in self.modules.iter().enumerate().skip(1) {
            for &predicate in &module.defined {
                homes.entry(predicate).or_default().push(ModuleId(number));
            }
        }
        let mut revealed = vec![FxHashSet::default(); self.modules.len()];
        for (predicate, homes) in homes {
            let is_free = self.definition(ModuleId::USER, predicate).is_none() && !is_provided(predicate);
            if let [home] = homes[..]
                && is_free
            {
                revealed[home.0].insert(predicate);
            }
        }
        for (module, revealed) in self.modules.iter_mut().zip(revealed) {
            module.revealed = revealed;
        }
    }

    /// The module that has the clauses for a name, and its own name for them.
    fn definition(&self, module: ModuleId, predicate: Functor) -> Option<(ModuleId, Functor)> {
        let revealing = || self.modules.iter().position(|module| module.revealed.contains(&predicate));
        self.visible(module, predicate)
            .or_else(|| self.visible(ModuleId::USER, predicate))
            .or_else(|| Some((ModuleId(revealing()?), predicate)))
    }

    /// What the module defines or imports under this name.
    fn visible(&self, module: ModuleId, predicate: Functor) -> Option<(ModuleId, Functor)> {
        // With each place to look: whether only what it exports counts.
        let mut open = vec![(module, predicate, false)];
        let mut next = 0;
        while let Some(&(id, predicate, is_imported)) = open.get(next) {
            next += 1;
            let module = &self.modules[id.0];
            let is_visible = !is_imported || module.exports.contains(&predicate);
            if is_visible && module.defined.contains(&predicate) {
                return Some((id, predicate));
            }
            for import in module.imports.iter().filter(|import| is_visible || import.is_exported_again) {
                if let Some(original) = import.selection.original(predicate)
                    && !open.contains(&(import.from, original, true))
                {
                    open.push((import.from, original, true));
                }
            }
        }
        None
    }
}
