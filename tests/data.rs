//! Data that a program writes into facts and queries reads back as the same data.

mod common;

use common::{Random, answers, load, seeds};
use skepsis::{Dialect, Options, Program, View};

const DIALECTS: [Dialect; 2] = [Dialect::Asp, Dialect::Prolog];
const PIECES: &[&str] = &[
    "a", "X", "not", "_", " ", "\"", "'", "`", "\\", "\\n", "\n", "\r", "\t", "\0", ").", ":-", "%", "%*", "*%", "/*",
    "é", "日", "\u{FFFD}", "\u{FEFF}", "\u{85}", "-", "1", ",", "|", "{}", "#",
];

fn read(text: &str, dialect: Dialect) -> Option<Program> {
    let mut options = Options::default();
    options.dialect = Some(dialect);
    Program::from_text(text, &options).ok()
}

fn pieces(seed: u64, choices: &[&'static str]) -> Vec<&'static str> {
    let mut random = Random(seed);
    (0..=random.below(4)).map(|_| random.pick(choices)).collect()
}

/// Fails with the fewest pieces that still show the fault.
fn assert_of_pieces(mut pieces: Vec<&str>, holds: impl Fn(&str) -> bool) {
    if holds(&pieces.concat()) {
        return;
    }
    for place in (0..pieces.len()).rev() {
        let fewer = [&pieces[..place], &pieces[place + 1..]].concat();
        if !holds(&fewer.concat()) {
            pieces = fewer;
        }
    }
    panic!("{:?}", pieces.concat());
}

fn reads_back(text: &str, dialect: Dialect) -> bool {
    let [mut string, mut name] = [String::new(), String::new()];
    dialect.write_string(text, &mut string);
    dialect.write_name(text, &mut name);
    let options = Options::default();
    let Some(mut program) = read(&format!("p({string},{name})."), dialect) else { return false };
    let answer = program.prove("p(S,N)", &options).unwrap().answers.remove(0);
    let values = [("S".into(), string), ("N".into(), name)];
    let query = dialect.substitute("p(S,N), p(A,B), A = S, N = B", &values, &options).unwrap();
    program.statements().count() == 1
        && answer.values()[0].view() == View::String(text)
        && matches!(answer.values()[1].view(), View::Function { name, is_negated: false, .. } if name == text)
        && program.prove(&query, &options).is_ok_and(|outcome| outcome.answers.len() == 1)
}

#[test]
fn strings_and_names_read_back() {
    for seed in seeds(400) {
        assert_of_pieces(pieces(seed, PIECES), |text| text.is_empty() || DIALECTS.iter().all(|&d| reads_back(text, d)));
    }
}

/// A space before the full stop keeps a fact from the short cut past the grammar.
fn is_read_alike(argument: &str, dialect: Dialect) -> bool {
    let meaning = |stop: &str| {
        let mut program = read(&format!("p({argument}){stop}\nany(X) :- X = X.\n"), dialect)?;
        let mut ask = |query| program.prove(query, &Options::default()).ok().map(|outcome| answers(&outcome));
        // The second tells what the fact has brought into the universe.
        Some((ask("p(X)"), ask("exists X, Y: (any(X), any(Y), not X = Y)")))
    };
    meaning(".") == meaning(" .")
}

#[test]
fn the_short_cut_for_facts_agrees_with_the_grammar() {
    let numbers = ["-", "0", "7", "9223372036854775807", "9223372036854775808", "_", "x", "'", "+"];
    for (seed, dialect) in seeds(400).flat_map(|seed| DIALECTS.map(|dialect| (seed, dialect))) {
        assert_of_pieces(pieces(seed, &numbers), |text| is_read_alike(text, dialect));
        for mark in ['"', '\''] {
            let inside = [PIECES, &["e\u{301}", "[]", "\\\\", "\\\"", "\\'"]].concat();
            assert_of_pieces(pieces(seed, &inside), |text| is_read_alike(&format!("{mark}{text}{mark}"), dialect));
        }
    }
}

#[test]
fn only_whole_variables_are_replaced() {
    let put = |dialect: Dialect, query: &str, name: &str| {
        dialect.substitute(query, &[(name.into(), "-1".into())], &Options::default()).map_err(|error| error.to_string())
    };
    assert_eq!(put(Dialect::Asp, "p(X,X',XX,\"X\"), Y = 2-X % X", "X").unwrap(), "p(-1,X',XX,\"X\"), Y = 2-(-1) % X");
    assert_eq!(put(Dialect::Prolog, "p('X', 0'X, [X|T]) /* X */.", "X").unwrap(), "p('X', 0'X, [(-1)|T]) /* X */.");
    assert_eq!(put(Dialect::Asp, "p(\"X\")", "X").unwrap_err(), "error: the query has no variable X");
    assert_eq!(put(Dialect::Asp, "p(a)", "a").unwrap_err(), "error: the query has no variable a");
}

#[test]
fn a_constant_in_place_of_a_string_gets_a_warning() {
    let warnings = |text: &str, query: &str| {
        let mut program = load(text);
        let of_query = program.prove(query, &Options::default()).unwrap().warnings;
        program.warnings().iter().chain(&of_query).map(|warning| warning.message().to_owned()).collect::<Vec<_>>()
    };
    let rules = "role(\"ann\",\"admin\"). may(U) :- role(U,admin).";
    assert_eq!(
        warnings(rules, "may(ann)"),
        ["no fact has admin, but one has \"admin\"", "no fact has ann, but one has \"ann\""]
    );
    assert_eq!(warnings("p(a).", "p(\"a\")"), ["no fact has \"a\", but one has a"]);
    let join = "user(\"eve\"). barred(eve). ok(X) :- user(X), not barred(X).";
    assert_eq!(warnings(join, "ok(X)"), ["user/1 has \"eve\" where barred/1 has eve, so they do not match here"]);
    assert!(warnings("label(red,\"red\"). hot(red). say(S) :- hot(C), label(C,S).", "say(S)").is_empty());
    assert!(warnings("label(red,\"red\"). ok :- label(red,_).", "label(_,\"red\")").is_empty());
    assert!(warnings("name(\"red\"). colour(red) :- name(_).", "colour(red)").is_empty());
}
