//! The Prolog reader, the printer and the library, against SWI-Prolog.

use std::collections::BTreeSet;
use std::ops::Range;
use std::process::Command;

use serde_json::Value;
use skepsis::{Dialect, Engine, Options, Program};

use crate::tape::{self, Tape};
use crate::{Oracle, common, prolog, seeds};

fn start() -> Option<Oracle> {
    Oracle::start(Command::new("swipl").arg("tests/oracles/oracle.pl"))
}

fn options() -> Options {
    let mut options = common::options(Engine::Auto);
    options.dialect = Some(Dialect::Prolog);
    options
}

/// `None` where SWI-Prolog reports an error.
fn ask(swipl: &mut Oracle, request: &str) -> Option<String> {
    Some(swipl.ask(request)).filter(|reply| reply != "error")
}

/// Runs a property for each seed, and adds up what it gives. None of them may fail.
fn count_over(seeds: Range<u64>, mut property: impl FnMut(&mut Tape) -> Result<usize, String>) -> usize {
    let mut count = 0;
    let mut failures = Vec::new();
    for seed in seeds {
        match tape::run(seed, &mut property) {
            Ok(own) => count += own,
            Err(failure) => failures.push(failure),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    count
}

/// How the text's term is printed.
fn printed(program: &mut Program, text: &str) -> Result<String, String> {
    let query = format!("'='(t(X, Y, Term), t(x, y, ( {text} )))");
    let outcome = program.prove(&query, &options()).map_err(|error| error.to_string())?;
    Ok(outcome.answers[0].bindings()[2].1.clone())
}

#[test]
fn terms_are_read_as_swi_prolog_reads_them_and_printed_so_that_they_read_back() {
    let Some(mut swipl) = start() else { return };
    let compared = count_over(seeds(3000), |tape| {
        let declarations = prolog::declarations(tape);
        let text = prolog::term(tape, 3);
        let mut read = |text: &str| {
            ask(
                &mut swipl,
                &format!("read({}, {})", Value::from(declarations.clone()), Value::from(format!("( {text} )"))),
            )
        };
        let Some(plain) = read(&text) else { return Ok(0) };
        let directives: String = declarations.iter().map(|declaration| format!(":- {declaration}. ")).collect();
        let context = |fault: String| format!("{directives}{text}\n{fault}");
        let program = &mut Program::from_text(&directives, &options()).map_err(|error| context(error.to_string()))?;
        let expected = printed(program, &plain).map_err(context)?;
        let found = printed(program, &text).map_err(context)?;
        if found != expected {
            return Err(context(format!("is read as {found}, and should be {expected}")));
        }
        let read_by_swipl = read(&found).map(|plain| printed(program, &plain)).transpose().map_err(context)?;
        if printed(program, &found).map_err(context)? != found || read_by_swipl.as_ref() != Some(&found) {
            return Err(context(format!("is printed as {found}, which does not read back")));
        }
        Ok(1)
    });
    println!("{compared} terms");
    assert!(2 * compared > seeds(3000).count(), "{compared}");
}

#[test]
fn the_library_gives_the_solutions_that_swi_prolog_gives() {
    let Some(mut swipl) = start() else { return };
    assert!(ask(&mut swipl, &format!("consult({})", Value::from(prolog::CLAUSES))).is_some());
    let mut program = Program::from_text(prolog::CLAUSES, &options()).unwrap();
    let solved = count_over(seeds(1500), |tape| {
        let goal = prolog::goal(tape);
        let Some(solutions) = ask(&mut swipl, &format!("solve({})", Value::from(goal.as_str()))) else {
            return Ok(0);
        };
        let mut answers = |query: &str| {
            let outcome = program.prove(query, &options()).map_err(|error| format!("{goal}: {error}"))?;
            if let Some(proof) = &outcome.proof {
                program.check(proof, Some(query), &options()).map_err(|error| format!("{goal}: {error}"))?;
            }
            let values = |answer: &skepsis::Answer| {
                answer.bindings().iter().map(|own| own.1.clone()).collect::<Vec<_>>().join(",")
            };
            let all: BTreeSet<_> = outcome.answers.iter().map(values).collect();
            outcome.reason.map_or(Ok(all), |reason| Err(format!("{goal}: {reason}")))
        };
        let found: BTreeSet<_> = answers(&goal)?.into_iter().map(|values| format!("[{values}]")).collect();
        let expected = answers(&format!("member(Values, {solutions})"))?;
        if found == expected {
            Ok(usize::from(!found.is_empty()))
        } else {
            Err(format!("{goal}: {found:?}, not {expected:?}"))
        }
    });
    println!("{solved} goals with solutions");
    assert!(2 * solved > seeds(1500).count(), "{solved}");
}
