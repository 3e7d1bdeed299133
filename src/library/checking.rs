//! Checking proofs.

use std::io::{BufRead, BufReader, Read};

use super::error::Error;
use super::input::Input;
use super::options::{Options, budget, reading};
use super::program::Program;
use crate::budget::Budget;
use crate::program::Dialect;
use crate::proof::{Claim, Models, Rejection, check};
use crate::prover::{AnswerText, INCONSISTENCY, claim_names};
use crate::syntax::{Diagnostic, Loaded, Printer, Reading};

const BUFFER: usize = 1 << 16;

impl Program {
    /// Checks a proof, and gives the claims that it proves, as text. With a query, they must all be answers to it.
    pub fn check(&mut self, proof: &str, query: Option<&str>, options: &Options) -> Result<Vec<String>, Error> {
        self.check_lines("<proof>", proof.as_bytes(), query, options, &budget(options))
    }

    /// Like [`check`](Self::check). A file or standard input is read a line at a time, so it need not fit in memory.
    pub fn check_input(&mut self, proof: &Input, query: Option<&str>, options: &Options) -> Result<Vec<String>, Error> {
        let budget = budget(options);
        let (name, opened): (_, std::io::Result<Box<dyn Read>>) = match proof {
            Input::File(path) => (path.display().to_string(), budget.open(path)),
            Input::StandardInput => ("-".into(), budget.standard_input()),
            Input::Text { name, text } => return self.check_lines(name, text.as_bytes(), query, options, &budget),
        };
        let unreadable = |error| Error::Invalid(vec![Diagnostic::error(format!("cannot read {name}: {error}"))]);
        let lines = BufReader::with_capacity(BUFFER, opened.map_err(unreadable)?);
        self.check_lines(&name, lines, query, options, &budget)
    }

    fn check_lines(
        &mut self,
        name: &str,
        lines: impl BufRead,
        query: Option<&str>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Vec<String>, Error> {
        let dialect = options.query_dialect.unwrap_or(self.loaded.dialect);
        let reading = Reading { credulous: false, ..reading(options, dialect) };
        let mut claims = Vec::new();
        let mut is_conditional = false;
        let add_claim = |loaded: &Loaded, claim: Claim| {
            is_conditional |= matches!(claim.models, Models::Within(_));
            claims.push(claim_text(loaded, &claim));
        };
        match (check(&mut self.loaded, lines, (query, reading), budget, add_claim), budget.reached()) {
            (Ok(()), _) if is_conditional => Err(Error::Conditional(claims)),
            (Ok(()), _) => Ok(claims),
            // One that ends the wait for more of the proof reaches the checker as a failure to read.
            (Err(_), Some(limit)) => Err(Error::Limit(limit)),
            (Err(rejection), None) => Err(error_of_rejection(rejection, name)),
        }
    }
}

fn error_of_rejection(rejection: Rejection, file: &str) -> Error {
    match rejection {
        Rejection::Unreadable(error) => {
            Error::Invalid(vec![Diagnostic::error(error.message).at_line(file, error.line, error.column, &error.text)])
        }
        Rejection::Invalid { line, step, reason } if step.is_empty() => {
            Error::Rejected(format!("{file}:{}:1: {reason}", line.max(1)))
        }
        Rejection::Invalid { line, step, reason } => Error::Rejected(format!("{file}:{line}:1: `{step}`: {reason}")),
        Rejection::Limit(limit) => Error::Limit(limit),
    }
}

/// What a verified claim says, in words.
fn claim_text(loaded: &Loaded, claim: &Claim) -> String {
    let Claim { query, answer, exceptions, conditions, .. } = *claim;
    let universe = if claim.open_universe { " (open universe)" } else { "" };
    let models = match claim.models {
        Models::All => String::new(),
        Models::Optimal => " (in every optimal model)".into(),
        Models::Within(costs) => {
            let costs: Vec<_> = costs.iter().map(|cost| format!("{}@{}", cost.value, cost.priority)).collect();
            format!(" (in every stable model that costs at most {}, if there is one)", costs.join(" "))
        }
    };
    if query.text == INCONSISTENCY && *claim.models == Models::All {
        return format!("the program has no stable model{universe}");
    }
    let printer = Printer::new(&loaded.terms, &loaded.program, query.dialect);
    let names = claim_names(printer, query, answer, claim.names);
    let printer = printer.with_names(&names);
    let answer =
        AnswerText::restricted(printer, &query.variables[..query.free], answer, exceptions, conditions).sentence;
    let spelling = match query.dialect {
        dialect if dialect == loaded.dialect => "",
        Dialect::Prolog => " (in Prolog spelling)",
        Dialect::Asp => " (in ASP spelling)",
    };
    let space = if query.free > 0 { " " } else { "" };
    format!("?- {}.{space}{answer}{models}{universe}{spelling}", query.text.trim_end_matches('.'))
}
