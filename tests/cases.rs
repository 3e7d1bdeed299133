//! The programs in `tests/cases`, each with its queries and their true verdicts.
//!
//! An ask has `q` and `is`. `has` and `lacks` are values that the answers must and must not cover, `always` those that
//! one answer without exceptions must, and `exactly` all the answers. `may_be_unknown` also accepts unknown. An
//! error `says` a part of its message. With `constraints` the answers can have conditions, and are `at_most` so many.

mod common;

use std::time::Duration;

use common::pattern::covers;
use common::{assert_has, files, options, proved};
use skepsis::{AnswerForm, Dialect, Engine, Error, Options, Program, Verdict};
use toml::{Table, Value};

fn strings<'a>(ask: &'a Table, key: &str) -> Vec<&'a str> {
    ask.get(key).and_then(Value::as_array).into_iter().flatten().map(|value| value.as_str().unwrap()).collect()
}

fn flag(table: &Table, key: &str) -> Option<bool> {
    table.get(key).map(|value| value.as_bool().unwrap())
}

/// Whether the verdict is the expected one. Where unknown is allowed, the search is cut short.
fn agrees(expected: &str, may_be_unknown: bool, options: &mut Options, ask: impl FnOnce(&Options) -> Verdict) -> bool {
    if may_be_unknown {
        options.timeout = Some(Duration::from_millis(200));
    }
    match ask(options) {
        Verdict::Yes => expected == "yes",
        Verdict::No => expected == "no",
        _ => may_be_unknown,
    }
}

fn run_ask(text: &str, ask: &Table, mut options: Options, name: &str) {
    let (query, expected, arguments) = (ask["q"].as_str().unwrap(), ask["is"].as_str().unwrap(), strings(ask, "args"));
    options.open_universe = arguments.contains(&"--open-universe");
    options.ignore_costs = arguments.contains(&"--ignore-costs");
    options.constants = arguments
        .iter()
        .filter_map(|own| own.split_once('='))
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    options.credulous = flag(ask, "credulous").unwrap_or(false);
    if flag(ask, "constraints") == Some(true) {
        options.answer_form = AnswerForm::Constraints;
    }
    let number = |key| ask.get(key).map(|value: &Value| value.as_integer().unwrap() as usize);
    options.max_answers = Some(number("n").unwrap_or(10)).filter(|&most| most > 0 && !ask.contains_key("exactly"));
    let program = Program::from_text(text, &options);
    if expected == "error" {
        let result = program.and_then(|mut program| program.prove(query, &options));
        let Err(Error::Invalid(errors)) = result else { panic!("{name}: {query}: {result:?}") };
        return assert_has(errors[0].message(), ask["says"].as_str().unwrap());
    }
    let only_proves = options.engine == Engine::Rewriting;
    let may_be_unknown = flag(ask, "may_be_unknown").unwrap_or(false) || only_proves && expected == "no";
    let check = |options: &Options| {
        let outcome = proved(&mut program.unwrap(), query, options);
        let is_covered = |values: &&str| outcome.answers.iter().any(|answer| covers(answer, values));
        assert!(
            [strings(ask, "has"), strings(ask, "exactly")].concat().iter().all(is_covered),
            "{name}: {query}: {outcome:?}"
        );
        assert!(!strings(ask, "lacks").iter().any(is_covered), "{name}: {query}: {outcome:?}");
        for values in strings(ask, "always") {
            assert!(
                outcome.answers.iter().any(|answer| covers(answer, values) && answer.exceptions().count() == 0),
                "{name}: {query}"
            );
        }
        if ask.contains_key("exactly") {
            assert_eq!(
                (outcome.answers.len(), outcome.complete),
                (strings(ask, "exactly").len(), true),
                "{name}: {query}"
            );
        }
        assert!(outcome.answers.len() <= number("at_most").unwrap_or(usize::MAX), "{name}: {query}: {outcome:?}");
        if let Some(complete) = flag(ask, "complete") {
            assert!(complete == outcome.complete || complete && only_proves, "{name}: {query}");
        }
        assert_eq!(flag(ask, "vacuous").unwrap_or(outcome.vacuous), outcome.vacuous, "{name}: {query}");
        outcome.verdict
    };
    assert!(agrees(expected, may_be_unknown, &mut options, check), "{name}: {query} is not {expected}");
}

fn run_file(path: &std::path::Path, engine: Engine) {
    let file: Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    for case in file["case"].as_array().unwrap().iter().map(|case| case.as_table().unwrap()) {
        let (name, text, mut options) =
            (case["name"].as_str().unwrap(), case["program"].as_str().unwrap(), options(engine));
        options.dialect = case.get("suffix").map(|_| Dialect::Prolog);
        for ask in case["asks"].as_array().unwrap() {
            run_ask(text, ask.as_table().unwrap(), options.clone(), name);
        }
        if let Some(expected) = case.get("consistent").and_then(Value::as_str) {
            let decide = |options: &Options| {
                let mut program = Program::from_text(text, options).unwrap();
                let outcome = program.consistent(options).unwrap();
                let claims = outcome.proof.map(|proof| program.check(&proof, None, options).unwrap());
                assert_eq!(
                    claims,
                    (outcome.verdict == Verdict::No).then(|| vec!["the program has no stable model".into()]),
                    "{name}"
                );
                outcome.verdict
            };
            assert!(
                agrees(expected, flag(case, "consistent_may_be_unknown").unwrap_or(false), &mut options, decide),
                "{name}"
            );
        }
    }
}

#[test]
fn auto_passes_every_case() {
    files("tests/cases", "toml").iter().for_each(|path| run_file(path, Engine::Auto));
}

#[test]
fn modules_passes_every_case() {
    files("tests/cases", "toml").iter().for_each(|path| run_file(path, Engine::Modules));
}

#[test]
fn resolution_passes_the_cases_of_the_calculus() {
    run_file("tests/cases/calculus.toml".as_ref(), Engine::Resolution);
}

#[test]
fn resolution_passes_the_cases_about_numbers() {
    run_file("tests/cases/constraints.toml".as_ref(), Engine::Resolution);
}

#[test]
fn rewriting_proves_the_cases_of_the_calculus() {
    run_file("tests/cases/calculus.toml".as_ref(), Engine::Rewriting);
}
