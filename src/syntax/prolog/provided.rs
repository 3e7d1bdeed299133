//! What SWI-Prolog provides, so that none of it is taken as false for want of a rule.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

/// Predicates by name and arity.
type Predicates = FxHashSet<(&'static str, usize)>;

/// Each library with its predicates. In the file a library's name ends in a colon, and a predicate is `name/arity`.
static LIBRARIES: LazyLock<FxHashMap<&str, Predicates>> = LazyLock::new(|| {
    let lines = include_str!("provided.txt").lines().filter(|line| !line.starts_with('%'));
    let mut libraries = FxHashMap::<&str, Predicates>::default();
    let mut library = "";
    for word in lines.flat_map(str::split_whitespace) {
        library = word.strip_suffix(':').unwrap_or(library);
        let predicates = libraries.entry(library).or_default();
        if let Some((name, arity)) = word.rsplit_once('/')
            && let Ok(arity) = arity.parse()
        {
            predicates.insert((name, arity));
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

static AUTOLOADED: LazyLock<Predicates> = LazyLock::new(|| {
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
    (">>", "give the goal a predicate of its own, and pass its name"),
    ("#<==> #==> #<== #\\/ #/\\ #\\", "write the cases with `;`, and the constraints in each"),
    ("functor arg =.. clause apply", "write a clause for each shape of term"),
];

/// Whether every program has the predicate, since it is built in or autoloaded.
pub(super) fn has_predicate(name: &str, arity: usize) -> bool {
    AUTOLOADED.contains(&(name, arity))
}

fn predicates_of(path: &str) -> Option<&'static Predicates> {
    let name = if path.starts_with("scasp/") { "scasp" } else { path.trim_start_matches("clp/") };
    LIBRARIES.get(name)
}

/// Whether all that a library exports is known, as for `lists` and `dcg/basics`.
pub(super) fn has_library(path: &str) -> bool {
    predicates_of(path).is_some()
}

pub(super) fn exports(library: &str, name: &str, arity: usize) -> bool {
    predicates_of(library).is_some_and(|predicates| predicates.contains(&(name, arity)))
}

/// What to write instead of a built-in.
pub(super) fn advice(name: &str) -> &'static str {
    let advice = ADVICE.iter().find(|(names, _)| names.split(' ').any(|refused| refused == name));
    advice.map_or("define it by clauses, or declare it `dynamic` if it is meant to be false", |(_, instead)| instead)
}
