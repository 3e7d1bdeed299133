//! Which predicate a name stands for. All share one program, so one that a module keeps to itself is named `module:name`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::provided;
use crate::program::Span;
use crate::term::{Functor, Kind, Terms};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::syntax) struct ModuleId(usize);

impl ModuleId {
    /// The module of the first file, of queries, and of the other files on the command line that declare none.
    pub const MAIN: Self = Self(0);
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

    /// The names that `as` gives.
    pub fn aliases(&self) -> Vec<Functor> {
        match self {
            Self::Only(names) => names.iter().filter(|name| name.0 != name.1).map(|name| name.0).collect(),
            Self::Except(_) => Vec::new(),
        }
    }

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
    /// Whether it stands for the library of SWI-Prolog that has its name.
    is_library: bool,
    /// The predicates that it has clauses for, or declares `dynamic` or `multifile`.
    pub defined: FxHashSet<Functor>,
    /// An initialization of its own that may add clauses for a predicate that the text does not name.
    pub open_initialization: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    /// The module that has the clauses, and its own name for them.
    Own(ModuleId, Functor),
    /// The library's own name for a predicate that is imported from it.
    Library(Functor),
}

pub(crate) struct Meanings {
    modules: Vec<Module>,
    /// The module that all others inherit from. It is the main one, unless the first file gives that another name.
    pub(super) user: ModuleId,
    /// The predicates that the program mentions and need not give rules. The library does not define them.
    pub(in crate::syntax) declared: FxHashSet<Functor>,
    /// The predicates that a module does not export, and that others see all the same since no other has the name.
    revealed: FxHashMap<Functor, ModuleId>,
    /// The predicates whose answers Prolog gives once each, by their names in the program.
    pub(super) tabled: FxHashSet<Functor>,
    /// Whether some file uses `library(clpfd)`.
    pub(super) has_finite_domains: bool,
}

impl Default for Meanings {
    fn default() -> Self {
        Self {
            modules: vec![Module { name: "user".into(), ..Module::default() }],
            user: ModuleId::MAIN,
            revealed: FxHashMap::default(),
            declared: FxHashSet::default(),
            tabled: FxHashSet::default(),
            has_finite_domains: false,
        }
    }
}

impl Meanings {
    pub(super) fn module(&mut self, id: ModuleId) -> &mut Module {
        &mut self.modules[id.0]
    }

    pub(super) fn find_module(&self, name: &str) -> Option<ModuleId> {
        self.modules.iter().position(|module| module.name == name && !module.is_library).map(ModuleId)
    }

    /// Gives the main module its name. What it exports goes to `user`.
    pub(super) fn name_main_module(&mut self, name: String) {
        self.module(ModuleId::MAIN).name = name;
        self.user = self.named_module("user");
        let import = Import { from: ModuleId::MAIN, selection: Selection::ALL, is_exported_again: false };
        self.module(self.user).imports.push(import);
    }

    /// The module that stands for a library of SWI-Prolog.
    pub(super) fn library(&mut self, name: String) -> ModuleId {
        let known = self.modules.iter().position(|module| module.name == name && module.is_library);
        ModuleId(known.unwrap_or_else(|| {
            self.modules.push(Module { name, is_library: true, ..Module::default() });
            self.modules.len() - 1
        }))
    }

    /// The module of this name, which is made if it is new.
    pub(super) fn named_module(&mut self, name: &str) -> ModuleId {
        self.find_module(name).unwrap_or_else(|| {
            self.modules.push(Module { name: name.into(), ..Module::default() });
            ModuleId(self.modules.len() - 1)
        })
    }

    /// The program's own predicate that a goal in this module calls, if there is one.
    pub(super) fn resolve(&self, terms: &mut Terms, module: ModuleId, predicate: Functor) -> Option<Functor> {
        let meaning = self.meaning(terms, module, predicate);
        let (home, original) = match meaning {
            Some(Meaning::Own(home, original)) => (home, original),
            Some(Meaning::Library(_)) => return None,
            None if module != ModuleId::MAIN && is_autoloaded(terms, predicate) => return None,
            None => return self.declared.contains(&predicate).then_some(predicate),
        };
        let is_asked_in_main = module == ModuleId::MAIN && original == predicate;
        if is_asked_in_main || self.meaning(terms, ModuleId::MAIN, original) == meaning {
            return Some(original);
        }
        let name = format!("{}:{}", self.modules[home.0].name, terms.name(original));
        Some(terms.functor(&name, terms.arity(original), terms.kind(original)))
    }

    /// Each predicate that some module knows under this name.
    pub(super) fn namesakes(&self, terms: &mut Terms, predicate: Functor) -> Vec<Functor> {
        let modules = (0..self.modules.len()).filter(|&number| !self.modules[number].is_library).map(ModuleId);
        modules.map(|module| self.resolve(terms, module, predicate).unwrap_or(predicate)).collect()
    }

    /// The library's own name for a predicate that the module has from it by an import.
    pub(super) fn library_import(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<Functor> {
        if let Meaning::Library(original) = self.meaning(terms, module, predicate)? { Some(original) } else { None }
    }

    /// A library whose exports are not known, and from which the module may have the predicate.
    pub(super) fn unknown_library(&self, module: ModuleId, predicate: Functor) -> Option<&str> {
        let unknown = |id: ModuleId, _| self.modules[id.0].is_unknown_library().then_some(id);
        let library = self.search(module, predicate, unknown).or_else(|| self.search(self.user, predicate, unknown))?;
        Some(&self.modules[library.0].name)
    }

    /// An initialization that may give clauses to any predicate of the module that has none.
    pub(super) fn open_initialization(&self, module: ModuleId) -> Option<Span> {
        self.modules[module.0].open_initialization.or(self.modules[self.user.0].open_initialization)
    }

    /// Whether `current_predicate` holds in the module, if that is known before the imports are settled.
    pub(super) fn is_current(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<bool> {
        if [module, self.user].iter().any(|module| self.modules[module.0].defined.contains(&predicate)) {
            return Some(true);
        }
        let may_export = |module: &Module| {
            module.exports.contains(&predicate) || module.provides(terms, predicate) || module.is_unknown_library()
        };
        // Whether an autoloaded predicate is current depends on what has been called.
        (!is_autoloaded(terms, predicate) && !self.modules.iter().any(may_export)).then_some(false)
    }

    /// Shows all modules the predicates that only one has, unless they would hide another.
    pub(super) fn reveal_private_predicates(&mut self, terms: &Terms) {
        let mut homes = FxHashMap::<Functor, Vec<ModuleId>>::default();
        for (number, module) in self.modules.iter().enumerate().skip(1) {
            for &predicate in &module.defined {
                homes.entry(predicate).or_default().push(ModuleId(number));
            }
        }
        for (predicate, homes) in homes {
            let is_free = self.meaning(terms, ModuleId::MAIN, predicate).is_none() && !is_autoloaded(terms, predicate);
            if let [home] = homes[..]
                && is_free
            {
                self.revealed.insert(predicate, home);
            }
        }
    }

    /// What a name stands for in a module. Where Prolog would find nothing, it is a predicate of another module.
    fn meaning(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<Meaning> {
        let of_main = || self.visible(terms, ModuleId::MAIN, predicate).filter(|_| !is_autoloaded(terms, predicate));
        self.visible(terms, module, predicate)
            .or_else(|| self.visible(terms, self.user, predicate))
            .or_else(of_main)
            .or_else(|| Some(Meaning::Own(*self.revealed.get(&predicate)?, predicate)))
    }

    /// What the module defines or imports under this name.
    fn visible(&self, terms: &Terms, module: ModuleId, predicate: Functor) -> Option<Meaning> {
        self.search(module, predicate, |id, original| {
            let module = &self.modules[id.0];
            if module.defined.contains(&original) {
                return Some(Meaning::Own(id, original));
            }
            module.provides(terms, original).then_some(Meaning::Library(original))
        })
    }

    /// Tries the module and then those that it could import the name from, each with its own name for the predicate.
    fn search<T>(
        &self,
        module: ModuleId,
        predicate: Functor,
        test: impl Fn(ModuleId, Functor) -> Option<T>,
    ) -> Option<T> {
        // With each place to look: whether only what it exports counts. It does not for a name that is asked for.
        let mut open: SmallVec<[_; 4]> = smallvec![(module, predicate, false)];
        let mut next = 0;
        while let Some(&(id, predicate, must_be_exported)) = open.get(next) {
            next += 1;
            let module = &self.modules[id.0];
            let is_visible = !must_be_exported || module.is_library || module.exports.contains(&predicate);
            if is_visible && let Some(found) = test(id, predicate) {
                return Some(found);
            }
            for import in module.imports.iter().filter(|import| is_visible || import.is_exported_again) {
                let Some(original) = import.selection.original(predicate) else { continue };
                let place = (import.from, original, matches!(import.selection, Selection::Except(_)));
                if !open.contains(&place) {
                    open.push(place);
                }
            }
        }
        None
    }
}

impl Module {
    /// Whether it is a library that is known to export the predicate.
    fn provides(&self, terms: &Terms, predicate: Functor) -> bool {
        self.is_library
            && terms.kind(predicate) == Kind::Name
            && provided::exports(&self.name, terms.name(predicate), terms.arity(predicate))
    }

    fn is_unknown_library(&self) -> bool {
        self.is_library && !provided::has_library(&self.name)
    }
}

fn is_autoloaded(terms: &Terms, predicate: Functor) -> bool {
    provided::has_predicate(terms.name(predicate), terms.arity(predicate))
}
