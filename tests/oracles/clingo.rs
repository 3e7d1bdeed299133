//! The stable models of random programs, against clingo 5.8's. `SKEPSIS_PYTHON` names a Python that has its module.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use skepsis::{Engine, Error, Options, Outcome, Program, Verdict};

use crate::tape::Tape;
use crate::{Oracle, asp, common, seeds, tape};

/// What came of a program, unless the two differ.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Agreement {
    Consistent,
    Inconsistent,
    /// Mostly for an unsafe variable.
    RefusedByClingo,
    /// For a construct that is documented as not supported.
    Refused(String),
    /// A failure too, which would take too long to shrink.
    OutOfTime(String),
}

/// Why a comparison ends early.
enum Exit {
    Refused(String),
    OutOfTime(String),
    Differs(String),
}

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        match &error {
            Error::Invalid(errors) if errors[0].message().contains("not supported") => {
                Self::Refused(errors[0].message().into())
            }
            _ => Self::Differs(error.to_string()),
        }
    }
}

fn atoms(list: &Value) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|atom| atom.as_str().unwrap().to_owned()).collect()
}

struct Subject {
    program: Program,
    options: Options,
}

impl Subject {
    /// A complete outcome, whose proof has been checked.
    fn ask(&mut self, query: &str, credulous: bool) -> Result<Outcome, Exit> {
        self.options.credulous = credulous;
        let outcome = self.program.prove(query, &self.options)?;
        if let Some(proof) = &outcome.proof {
            self.program.check(proof, Some(query), &self.options)?;
        }
        match &outcome.reason {
            Some(reason) if reason.starts_with("the time limit") => Err(Exit::OutOfTime(format!("{query}: {reason}"))),
            Some(reason) => Err(Exit::Differs(format!("{query} is not decided: {reason}"))),
            None => Ok(outcome),
        }
    }

    fn expect(&mut self, query: &str, credulous: bool, verdict: Verdict) -> Result<(), Exit> {
        let found = self.ask(query, credulous)?.verdict;
        if found == verdict { Ok(()) } else { Err(Exit::Differs(format!("{query}: {found:?}, credulous {credulous}"))) }
    }

    /// The atoms that are true in some model, or in all.
    fn consequences(&mut self, credulous: bool) -> Result<BTreeSet<String>, Exit> {
        let mut found = BTreeSet::new();
        for pattern in asp::DERIVED {
            for answer in self.ask(pattern, credulous)?.answers {
                let name = pattern.split('(').next().unwrap();
                let values: Vec<_> = answer.bindings().iter().map(|binding| binding.1.as_str()).collect();
                found.insert(if values.is_empty() { name.into() } else { format!("{name}({})", values.join(",")) });
            }
        }
        Ok(found)
    }
}

/// The formula that is true in just this model.
fn description(model: &Value, brave: &BTreeSet<String>) -> String {
    let model = atoms(model);
    let literal = |atom: &String| if model.contains(atom) { atom.clone() } else { format!("not {atom}") };
    brave.iter().map(literal).chain(["#true".into()]).collect::<Vec<_>>().join(", ")
}

fn compare(text: &str, expected: &Value, engine: Engine) -> Result<Agreement, Exit> {
    let mut options = common::options(engine);
    options.timeout = Some(Duration::from_secs(20));
    let mut subject = Subject { program: Program::from_text(text, &options)?, options };
    let models = expected["models"].as_array().unwrap();
    subject.expect("#false", false, if models.is_empty() { Verdict::Yes } else { Verdict::No })?;
    if models.is_empty() {
        return Ok(Agreement::Inconsistent);
    }
    for (field, credulous) in [("brave", true), ("cautious", false)] {
        let found = subject.consequences(credulous)?;
        if found != atoms(&expected[field]) {
            return Err(Exit::Differs(format!("{field}: {found:?}")));
        }
    }
    let brave = atoms(&expected["brave"]);
    let descriptions: Vec<_> = models.iter().map(|model| description(model, &brave)).collect();
    for description in &descriptions {
        subject.expect(description, true, Verdict::Yes)?;
    }
    if expected["all"] == true {
        subject.expect(&descriptions.join(" | "), false, Verdict::Yes)?;
    }
    Ok(Agreement::Consistent)
}

#[test]
fn programs_have_the_stable_models_that_clingo_finds() {
    compare_all(asp::program, seeds(400));
}

#[test]
fn conditions_in_head_cycles_have_the_meaning_that_clingo_gives_them() {
    compare_all(asp::head_cycles, seeds(120));
}

#[test]
fn external_atoms_have_the_meaning_that_clingo_gives_them_or_are_refused() {
    compare_all(asp::externals, seeds(200));
}

fn compare_all(program: fn(&mut Tape) -> String, seeds: Range<u64>) {
    let python = std::env::var("SKEPSIS_PYTHON").unwrap_or("python3".into());
    let Some(mut clingo) = Oracle::start(Command::new(python).arg("tests/oracles/models.py")) else { return };
    let mut tally = BTreeMap::<Agreement, usize>::new();
    let mut failures = Vec::new();
    for seed in seeds {
        let result = tape::run(seed, |tape| {
            let text = program(tape);
            let expected: Value = serde_json::from_str(&clingo.ask(&Value::from(text.as_str()).to_string())).unwrap();
            if expected.is_null() {
                return Ok(Agreement::RefusedByClingo);
            }
            match compare(&text, &expected, if seed % 2 == 0 { Engine::Auto } else { Engine::Modules }) {
                Ok(agreement) => Ok(agreement),
                Err(Exit::Refused(what)) => Ok(Agreement::Refused(what)),
                Err(Exit::OutOfTime(how)) => Ok(Agreement::OutOfTime(format!("seed {seed}: {how}\n{text}"))),
                Err(Exit::Differs(how)) => Err(format!("{how}\nclingo: {}\n{text}", expected["models"])),
            }
        });
        match result {
            Ok(Agreement::OutOfTime(failure)) | Err(failure) => {
                println!("{failure}");
                failures.push(seed);
            }
            Ok(agreement) => *tally.entry(agreement).or_default() += 1,
        }
    }
    println!("{tally:#?}");
    assert_eq!(failures, [0; 0]);
    assert!(2 * tally[&Agreement::Consistent] > tally.values().sum(), "{tally:?}");
}
