//! What SWI-Prolog provides, so that none of it is taken as false for want of a rule.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// A library's name ends in a colon, and its predicates follow as `name/arity`.
static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    include_str!("provided.txt").lines().filter(|line| !line.starts_with('%')).flat_map(str::split_whitespace).collect()
});

/// The commonest built-ins that are refused, each kind with what to write instead.
const ADVICE: &[(&str, &str)] = &[
    ("assert asserta assertz retract retractall abolish nb_setval b_setval", "pass the state along as an argument"),
    ("findall bagof setof aggregate", "ask for the answers, or use aggregate_all/3 with count, sum, max or min"),
    ("once ignore memberchk selectchk catch throw repeat halt", "it hides a cut or a jump; call the goal itself"),
    ("write writeln writeq print nl tab format read put_char get_char", "ask for the value as an answer"),
    ("var nonvar ground copy_term", "a clause speaks of all its instances, in which every variable has a value"),
    ("functor arg =.. clause apply", "write a clause for each shape of term"),
];

pub(super) fn has_predicate(name: &str, arity: usize) -> bool {
    WORDS.contains(format!("{name}/{arity}").as_str())
}

/// Whether all that a library exports is known, as for `lists` and `dcg/basics`.
pub(super) fn has_library(path: &str) -> bool {
    let name = path.strip_prefix("clp/").unwrap_or(path);
    WORDS.contains(format!("{name}:").as_str()) || name.starts_with("scasp/")
}

/// What to write instead of a built-in.
pub(super) fn advice(name: &str) -> &'static str {
    let advice = ADVICE.iter().find(|(names, _)| names.split(' ').any(|refused| refused == name));
    advice.map_or("define it by clauses, or declare it `dynamic` if it is meant to be false", |(_, instead)| instead)
}
