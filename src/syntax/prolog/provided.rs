//! What SWI-Prolog provides, so that none of it is taken as false for want of a rule.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

/// Each library with its predicates, as `name/arity`. In the file a library's name ends in a colon.
static LIBRARIES: LazyLock<FxHashMap<&str, FxHashSet<&str>>> = LazyLock::new(|| {
    let lines = include_str!("provided.txt").lines().filter(|line| !line.starts_with('%'));
    let mut libraries = FxHashMap::<&str, FxHashSet<&str>>::default();
    let mut library = "";
    for word in lines.flat_map(str::split_whitespace) {
        match word.strip_suffix(':') {
            Some(name) => {
                library = name;
                libraries.entry(library).or_default();
            }
            None => _ = libraries.entry(library).or_default().insert(word),
        }
    }
    libraries
});

/// The libraries whose predicates a program has only if it imports them.
const NOT_AUTOLOADED: &[&str] = &[
    "bounds",
    "clp_distinct",
    "clp_events",
    "clpb",
    "clpfd",
    "clpq",
    "clpr",
    "dcg/basics",
    "dcg/high_order",
    "inclpr",
    "scasp",
    "simplex",
];

static AUTOLOADED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let libraries = LIBRARIES.iter().filter(|(library, _)| !NOT_AUTOLOADED.contains(library));
    libraries.flat_map(|(_, predicates)| predicates).copied().collect()
});

/// The commonest built-ins that are refused, each kind with what to write instead.
const ADVICE: &[(&str, &str)] = &[
    ("assert asserta assertz retract retractall abolish nb_setval b_setval", "pass the state along as an argument"),
    ("findall bagof setof aggregate", "ask for the answers, or use aggregate_all/3 with count, sum, max or min"),
    ("once ignore selectchk catch throw repeat halt", "it hides a cut or a jump; call the goal itself"),
    ("write writeln writeq print nl tab format read put_char get_char", "ask for the value as an answer"),
    ("var nonvar ground copy_term", "a clause speaks of all its instances, in which every variable has a value"),
    ("functor arg =.. clause apply", "write a clause for each shape of term"),
];

/// Whether every program has the predicate, since it is built in or autoloaded.
pub(super) fn has_predicate(name: &str, arity: usize) -> bool {
    AUTOLOADED.contains(format!("{name}/{arity}").as_str())
}

fn predicates_of(path: &str) -> Option<&'static FxHashSet<&'static str>> {
    let name = if path.starts_with("scasp/") { "scasp" } else { path.trim_start_matches("clp/") };
    LIBRARIES.get(name)
}

/// Whether all that a library exports is known, as for `lists` and `dcg/basics`.
pub(super) fn has_library(path: &str) -> bool {
    predicates_of(path).is_some()
}

pub(super) fn exports(library: &str, name: &str, arity: usize) -> bool {
    predicates_of(library).is_some_and(|predicates| predicates.contains(format!("{name}/{arity}").as_str()))
}

/// What to write instead of a built-in.
pub(super) fn advice(name: &str) -> &'static str {
    let advice = ADVICE.iter().find(|(names, _)| names.split(' ').any(|refused| refused == name));
    advice.map_or("define it by clauses, or declare it `dynamic` if it is meant to be false", |(_, instead)| instead)
}
