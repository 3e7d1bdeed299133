//! What the directives of Prolog and s(CASP) say. A term that is none of them is the body of a denial.

use super::indicators::{indicator, indicators, listed, listed_with_modules};
use super::meanings::Selection;
use super::operators::{Declaration, operators};
use super::shapes::{atom_name, items};
use crate::syntax::notation::Quotation;
use crate::term::{CONS, Functor, Kind, Term, Terms};

/// The directives that s(CASP) writes after `#` or `:-` without brackets.
pub(super) const OF_S_CASP: &[&str] = &["pred", "show", "abducible"];
/// These are directives even where the program has a predicate of their name, and take no number among its statements.
pub(super) const RESERVED: &[&str] = &[
    "consult",
    "discontiguous",
    "dynamic",
    "encoding",
    "ensure_loaded",
    "include",
    "initialization",
    "module",
    "multifile",
    "op",
    "set_prolog_flag",
    "style_check",
    "table",
    "use_module",
];
/// Goals that change no meaning when they are run as directives.
const INERT: &[&str] = &[
    "begin_scasp",
    "create_prolog_flag",
    "debug",
    "det",
    "end_scasp",
    "format",
    "halt",
    "license",
    "listing",
    "mode",
    "module_transparent",
    "nl",
    "no_style_check",
    "nodebug",
    "noprofile",
    "predicate_options",
    "print",
    "print_message",
    "prompt",
    "public",
    "require",
    "run_tests",
    "set_test_options",
    "use_package",
    "volatile",
    "write",
    "writeln",
    "writeq",
];
/// The flags that change what a text means, each with the value that it is read under.
const FIXED_FLAGS: &[(&str, &str)] = &[
    ("allow_dot_in_atom", "false"),
    ("allow_variable_name_as_functor", "false"),
    ("character_escapes", "true"),
    ("char_conversion", "false"),
    ("iso", "false"),
    ("rational_syntax", "compatibility"),
    ("var_prefix", "false"),
];

pub(super) enum Place {
    File(String),
    Library(String),
    /// Under a search path, as in `app(util)`.
    Alias,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::syntax) enum Manner {
    Include,
    Consult,
    Use,
    Reexport,
}

impl Manner {
    /// Whether it asks for a module, which need not be there.
    pub fn is_use(self) -> bool {
        matches!(self, Self::Use | Self::Reexport)
    }
}

pub(super) enum Directive {
    Operators(Vec<Declaration>),
    DoubleQuotes(Quotation),
    BackQuotes(Quotation),
    Module {
        name: Option<String>,
        exports: Vec<Functor>,
        operators: Vec<Declaration>,
    },
    Load {
        places: Vec<Place>,
        manner: Manner,
        selection: Selection,
    },
    /// `dynamic` and its kin, which make predicates known. Each has the name of its module, if that is written.
    Declare(Vec<(Option<String>, Functor)>),
    /// The second list has those with modes, which keep only some of their answers.
    Table(Vec<Functor>, Vec<Functor>),
    /// The predicates with an argument to which Prolog adds the caller's module.
    MetaPredicates(Vec<Functor>),
    Export(Vec<Functor>),
    Initialization(Term),
    BeginTests(String),
    EndTests,
    /// `if`, `elif`, `else` and `endif` are followed even in text that is left out.
    If(Term),
    ElseIf(Term),
    Else,
    EndIf,
    /// What it is, and what to write instead.
    Unsupported(String, &'static str),
    Nothing,
}

impl Directive {
    /// Whether carrying it out changes nothing about a program that does not need it.
    pub fn is_only_declaration(&self) -> bool {
        match self {
            Self::Load { places, .. } => places.iter().all(|place| !matches!(place, Place::File(_))),
            Self::Operators(_) | Self::Declare(_) | Self::Table(..) | Self::Nothing => true,
            Self::MetaPredicates(_) => true,
            Self::If(_) | Self::ElseIf(_) | Self::Else | Self::EndIf => true,
            _ => false,
        }
    }
}

pub(super) fn is_inert(terms: &Terms, goal: Term) -> bool {
    terms.shape(goal).is_some_and(|(name, _)| INERT.contains(&name))
}

fn declaration(terms: &mut Terms, predicates: Term) -> Directive {
    let mut declared = Vec::new();
    for (module, item) in listed_with_modules(terms, predicates) {
        let module = module.and_then(|module| atom_name(terms, module)).map(str::to_owned);
        if let Some(predicate) = indicator(terms, item) {
            declared.push((module, predicate));
        }
    }
    Directive::Declare(declared)
}

/// `None` for a term that is no directive.
pub(super) fn directive(terms: &mut Terms, name: &str, arguments: &[Term]) -> Option<Directive> {
    let is_ground = arguments.iter().all(|&argument| terms.is_ground(argument));
    Some(match (name, arguments) {
        ("table", &[specification]) => return table(terms, specification),
        ("module", &[name, exports, ..]) if name.as_variable().is_some() || atom_name(terms, name).is_some() => {
            module(terms, name, exports)?
        }
        ("meta_predicate", &[heads, ..]) => meta_predicates(terms, heads),
        ("initialization", &[goal] | &[goal, _]) => Directive::Initialization(goal),
        ("if", &[condition]) => Directive::If(condition),
        ("elif", &[condition]) => Directive::ElseIf(condition),
        ("else", []) => Directive::Else,
        ("endif", []) => Directive::EndIf,
        ("use_module" | "autoload" | "reexport", &[files, ref imports @ ..]) => {
            let manner = if name == "reexport" { Manner::Reexport } else { Manner::Use };
            let selection = imports.first().map_or(Selection::ALL, |&imports| selection(terms, imports));
            Directive::Load { places: places(terms, files)?, manner, selection }
        }
        _ if !is_ground => return None,
        ("op", [_, _, _]) => match operators(terms, arguments) {
            Some(operators) => Directive::Operators(operators),
            None => {
                Directive::Unsupported("this op/3".into(), "give a priority up to 1200, a type such as xfy, and names")
            }
        },
        ("set_prolog_flag", &[flag, value]) => set_flag(atom_name(terms, flag)?, atom_name(terms, value)),
        ("dynamic" | "thread_local" | "multifile" | "discontiguous" | "scasp_dynamic", &[predicates, ..]) => {
            declaration(terms, predicates)
        }
        ("export", &[predicates]) => {
            Directive::Export(Some(indicators(terms, predicates)).filter(|all| !all.is_empty())?)
        }
        ("style_check" | "encoding", [_]) => Directive::Nothing,
        ("include" | "consult" | "ensure_loaded", &[files]) | ("load_files", &[files, ..]) => {
            let manner = if name == "include" { Manner::Include } else { Manner::Consult };
            Directive::Load { places: places(terms, files)?, manner, selection: Selection::ALL }
        }
        (CONS, &[first, rest]) => {
            let files = terms.list(&[first], Some(rest));
            Directive::Load { places: places(terms, files)?, manner: Manner::Consult, selection: Selection::ALL }
        }
        ("begin_tests", &[unit, ..]) => Directive::BeginTests(atom_name(terms, unit)?.into()),
        ("end_tests", [_]) => Directive::EndTests,
        ("expects_dialect" | "char_conversion" | "set_module" | "redefine_system_predicate", [_, ..]) => {
            Directive::Unsupported(
                format!("the directive {name}"),
                "write the program as SWI-Prolog reads it by default",
            )
        }
        _ => return None,
    })
}

fn set_flag(flag: &str, value: Option<&str>) -> Directive {
    let quotation = match value {
        Some("string") => Some(Quotation::String),
        Some("atom") => Some(Quotation::Atom),
        Some("codes") => Some(Quotation::Codes),
        Some("chars") => Some(Quotation::Characters),
        _ => None,
    };
    let is_changed = FIXED_FLAGS.iter().any(|&(fixed, default)| fixed == flag && Some(default) != value);
    match (flag, quotation) {
        ("double_quotes", Some(quotation)) => Directive::DoubleQuotes(quotation),
        ("back_quotes", Some(quotation)) => Directive::BackQuotes(quotation),
        _ if is_changed || matches!(flag, "double_quotes" | "back_quotes") => {
            Directive::Unsupported(format!("this value of the flag {flag}"), "write the program for its default value")
        }
        _ => Directive::Nothing,
    }
}

fn table(terms: &mut Terms, specification: Term) -> Option<Directive> {
    let mut plain = Vec::new();
    let mut moded = Vec::new();
    for item in listed(terms, specification) {
        if let Some(predicate) = indicator(terms, item) {
            plain.push(predicate);
            continue;
        }
        let (_, modes) = terms.shape(item).filter(|(_, modes)| !modes.is_empty())?;
        let is_index = |&mode: &Term| mode.is_unknown() || matches!(atom_name(terms, mode), Some("index" | "+"));
        if modes.iter().all(is_index) {
            plain.push(terms.predicate(item));
        } else {
            moded.push(terms.predicate(item));
        }
    }
    Some(Directive::Table(plain, moded))
}

fn meta_predicates(terms: &Terms, heads: Term) -> Directive {
    let is_goal =
        |&mode: &Term| terms.as_integer(mode).is_some() || matches!(atom_name(terms, mode), Some(":" | "^" | "//"));
    let mut heads = listed(terms, heads);
    heads.retain(|&head| terms.shape(head).is_some_and(|(_, modes)| modes.iter().any(is_goal)));
    Directive::MetaPredicates(heads.into_iter().map(|head| terms.predicate(head)).collect())
}

fn module(terms: &mut Terms, name: Term, exports: Term) -> Option<Directive> {
    let mut declared = Vec::new();
    for export in items(terms, exports).or_else(|| exports.as_variable().map(|_| Vec::new()))? {
        if let Some(("op", arguments)) = terms.shape(export) {
            declared.extend(operators(terms, arguments)?);
        }
    }
    let name = atom_name(terms, name).map(Into::into);
    Some(Directive::Module { name, exports: indicators(terms, exports), operators: declared })
}

fn selection(terms: &mut Terms, imports: Term) -> Selection {
    if let Some(("except", &[left_out])) = terms.shape(imports) {
        return Selection::Except(indicators(terms, left_out));
    }
    let mut names = Vec::new();
    for import in items(terms, imports).unwrap_or_default() {
        let (original, alias) = match terms.shape(import) {
            Some(("as", &[original, alias])) => (original, atom_name(terms, alias).map(str::to_owned)),
            _ => (import, None),
        };
        if let Some(original) = indicator(terms, original) {
            names.push((
                alias.map_or(original, |alias| terms.functor(&alias, terms.arity(original), Kind::Name)),
                original,
            ));
        }
    }
    Selection::Only(names)
}

pub(super) fn places(terms: &Terms, files: Term) -> Option<Vec<Place>> {
    let place = |file| match terms.shape(file) {
        Some(("library", &[library])) => path(terms, library).map(Place::Library),
        Some((_, [_])) => Some(Place::Alias),
        _ => path(terms, file).map(Place::File),
    };
    listed(terms, files).into_iter().map(place).collect()
}

/// The text of an atom or a string, or of several with `/` between.
fn path(terms: &Terms, mut term: Term) -> Option<String> {
    let text =
        |term| terms.functor_of(term).filter(|&functor| terms.arity(functor) == 0).map(|functor| terms.name(functor));
    let mut segments = Vec::new();
    while let Some(("/", &[folder, last])) = terms.shape(term) {
        segments.push(text(last)?);
        term = folder;
    }
    segments.push(text(term)?);
    segments.reverse();
    Some(segments.join("/"))
}
