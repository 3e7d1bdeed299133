//! Checks any text as a proof against the program of the sample proofs, in which `never` is false.
#![no_main]

use skepsis::{Options, Program};

libfuzzer_sys::fuzz_target!(|proof: &str| {
    let mut options = Options::default();
    options.timeout = Some(std::time::Duration::from_millis(200));
    let Ok(mut program) = Program::from_text(include_str!("../../tests/proofs/1/sample.lp"), &options) else { return };
    let claims = program.check(proof, None, &options).map_err(|error| error.to_string()).unwrap_or_default();
    assert!(!claims.iter().any(|claim| claim == "?- never." || claim == "the program has no stable model"));
});
