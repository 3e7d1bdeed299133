//! Why a call gave no result.

use std::fmt;

use crate::budget::Limit;
use crate::syntax::{Diagnostic, Failure};

/// Why a call gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program, the query or the proof's text has mistakes.
    Invalid(Vec<Diagnostic>),
    /// The proof does not hold for this program. The text names the step and the reason.
    Rejected(String),
    /// The proof holds, but some of these claims are only about the models up to a cost. It does not show that there is
    /// one, as it cannot for an infinite program.
    Conditional(Vec<String>),
    /// A limit was reached while reading, checking or analysing.
    Limit(Limit),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(errors) => {
                let texts: Vec<_> = errors.iter().map(ToString::to_string).collect();
                out.write_str(&texts.join("\n"))
            }
            Self::Rejected(reason) => out.write_str(reason),
            Self::Conditional(claims) => write!(out, "no model of the cost is confirmed: {}", claims.join("; ")),
            Self::Limit(limit) => limit.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn error_of_failure(failure: Failure) -> Error {
    match failure {
        Failure::Invalid(errors) => Error::Invalid(errors),
        Failure::Limit(limit) => Error::Limit(limit),
    }
}
