//! Reads any text as a program in each dialect, and its last line as a query.
#![no_main]

use skepsis::{Dialect, Options, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An include would read whatever file the text names.
    if ["include", "consult", "ensure_loaded"].iter().any(|word| text.contains(word)) {
        return;
    }
    let (rules, query) = text.rsplit_once('\n').unwrap_or((text, "p(X)"));
    for dialect in [Dialect::Asp, Dialect::Prolog] {
        let mut options = Options::default();
        (options.dialect, options.timeout, options.proof) = (Some(dialect), Some(std::time::Duration::from_millis(20)), true);
        let _ = Program::from_text(rules, &options).and_then(|mut program| program.prove(query, &options)).map_err(|error| error.to_string());
    }
});
