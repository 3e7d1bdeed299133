//! What the directives of Prolog and s(CASP) say. A term that is none of them is the body of a denial.

use super::meanings::Selection;
use super::{atom_name, items};
use crate::program::{Affix, Fixity};
use crate::syntax::parser::Quotation;
use crate::term::{CONS, Functor, Kind, NIL, Term, Terms};

/// The directives that s(CASP) writes after `#` or `:-` without brackets.
pub(super) const OF_S_CASP: &[&str] = &["pred", "show", "abducible"];
/// The operators that ask s(CASP) a query. They differ only in what it prints.
pub(super) const S_CASP_QUERIES: &[&str] = &["?", "??", "?--", "?+-", "?-+", "?++", "?+++", "??+-", "??-+", "??++"];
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

#[derive(Clone)]
pub(super) struct Declaration {
    pub name: String,
    pub affix: Affix,
    pub fixity: Fixity,
}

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

/// The goals of a conjunction.
pub(super) fn conjuncts(terms: &Terms, goal: Term) -> Vec<Term> {
    let mut goals = Vec::new();
    let mut rest = goal;
    while let Some((",", &[first, others])) = terms.shape(rest) {
        goals.push(first);
        rest = others;
    }
    goals.push(rest);
    goals
}

pub(super) fn is_inert(terms: &Terms, goal: Term) -> bool {
    terms.shape(goal).is_some_and(|(name, _)| INERT.contains(&name))
}

/// The predicate of `name/arity`, `-name/arity` or `name//arity`.
pub(super) fn indicator(terms: &mut Terms, term: Term) -> Option<Functor> {
    let (slash @ ("/" | "//"), &[name, arity]) = terms.shape(term)? else { return None };
    let arity = usize::from(u16::try_from(terms.as_integer(arity)?).ok()?) + if slash == "//" { 2 } else { 0 };
    let (name, kind) = match terms.shape(name)? {
        ("-", &[positive]) => (atom_name(terms, positive)?, Kind::Negated),
        _ => (atom_name(terms, name)?, Kind::Name),
    };
    let name = name.to_owned();
    Some(terms.functor(&name, arity, kind))
}

/// The items of a list or a conjunction, each with the module that is written before it, and without what `not` or
/// `as` adds to it.
fn listed_with_modules(terms: &Terms, term: Term) -> Vec<(Option<Term>, Term)> {
    let mut found = Vec::new();
    let mut stack = vec![(None, term)];
    while let Some((module, term)) = stack.pop() {
        match terms.shape(term) {
            Some(("," | CONS, &[first, rest])) => stack.extend([(module, rest), (module, first)]),
            Some((":", &[module, inner])) => stack.push((Some(module), inner)),
            Some(("as", &[inner, _]) | ("not", &[inner])) => stack.push((module, inner)),
            Some((NIL, [])) => {}
            _ => found.push((module, term)),
        }
    }
    found
}

fn listed(terms: &Terms, term: Term) -> Vec<Term> {
    listed_with_modules(terms, term).into_iter().map(|(_, item)| item).collect()
}

fn declaration(terms: &mut Terms, predicates: Term) -> Directive {
    let mut declared = Vec::new();
    for (module, item) in listed_with_modules(terms, predicates) {
        let module = module.and_then(|module| atom_name(terms, module)).map(str::to_owned);
        declared.extend(indicator(terms, item).map(|predicate| (module, predicate)));
    }
    Directive::Declare(declared)
}

/// The predicates that a term lists.
pub(super) fn indicators(terms: &mut Terms, term: Term) -> Vec<Functor> {
    listed(terms, term).into_iter().filter_map(|item| indicator(terms, item)).collect()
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

/// The arguments of `op/3`.
fn operators(terms: &Terms, arguments: &[Term]) -> Option<Vec<Declaration>> {
    let &[priority, kind, names] = arguments else { return None };
    let priority = u32::try_from(terms.as_integer(priority)?).ok().filter(|&priority| priority <= 1200)?;
    let kind = atom_name(terms, kind)?;
    let (affix, fixity) = (Affix::of_kind(kind)?, Fixity::new(priority, kind));
    let declaration = |name| {
        let name = atom_name(terms, name).filter(|&name| name != ",")?;
        Some(Declaration { name: name.into(), affix, fixity })
    };
    listed(terms, names).into_iter().map(declaration).collect()
}

/// The operators that a library declares.
pub(super) fn operators_of_library(library: &str) -> Vec<Declaration> {
    let table: &[(u32, &str, &str)] = match library.trim_start_matches("clp/") {
        "clpfd" => &[
            (760, "yfx", "#<==>"),
            (750, "xfy", "#==>"),
            (750, "yfx", "#<=="),
            (740, "yfx", "#\\/"),
            (730, "yfx", "#\\"),
            (720, "yfx", "#/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "in"),
            (700, "xfx", "ins"),
            (700, "xfx", "in_set"),
            (450, "xfx", ".."),
            (150, "fx", "#"),
        ],
        "clpb" => &[(300, "fy", "~"), (500, "yfx", "#")],
        "bounds" => &[
            (760, "yfx", "#<=>"),
            (750, "xfy", "#=>"),
            (750, "yfx", "#<="),
            (740, "yfx", "#\\/"),
            (730, "yfx", "#\\"),
            (720, "yfx", "#/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "in"),
            (550, "xfx", ".."),
        ],
        "scasp" => &S_CASP_QUERIES.iter().chain(&["scasp_dynamic"]).map(|&name| (1150, "fx", name)).collect::<Vec<_>>(),
        _ => &[],
    };
    let declaration = |&(priority, kind, name): &(u32, &str, &str)| {
        Some(Declaration { name: name.into(), affix: Affix::of_kind(kind)?, fixity: Fixity::new(priority, kind) })
    };
    table.iter().filter_map(declaration).collect()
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
    let (mut plain, mut moded) = (Vec::new(), Vec::new());
    for item in listed(terms, specification) {
        if let Some(predicate) = indicator(terms, item) {
            plain.push(predicate);
            continue;
        }
        let (_, modes) = terms.shape(item).filter(|(_, modes)| !modes.is_empty())?;
        let is_index = |&mode: &Term| mode.is_unknown() || matches!(atom_name(terms, mode), Some("index" | "+"));
        if modes.iter().all(is_index) { &mut plain } else { &mut moded }.push(terms.predicate(item));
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
