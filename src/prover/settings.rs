//! What a search is asked for, and the verdicts that it can come to.

use std::fmt;

/// The query that only an inconsistent program entails.
pub(crate) const INCONSISTENCY: &str = "#false";

/// Which method looks for answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A short turn for resolution, and then modules and rewriting by turns.
    #[default]
    Auto,
    /// Derivations in the five-rule calculus, for normal programs: rewriting, and a search over Splits in a ground
    /// module for the goals that it finds hard. It calls a SAT solver only to choose among the atoms of
    /// rules with constraints on numbers.
    Resolution,
    /// A SAT solver on ever larger modules.
    Modules,
    /// The search that rewrites s-goals, alone. It proves, and never says no.
    Rewriting,
}

/// How an answer may speak of numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnswerForm {
    /// It gives their values. The answers are complete where those are finitely many.
    #[default]
    Values,
    /// It can have conditions on them, as in `A >= 18`.
    Constraints,
}

/// Its name on the command line.
impl fmt::Display for AnswerForm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Values => "values",
            Self::Constraints => "constraints",
        })
    }
}

/// The result of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// An instance holds in every stable model.
    Yes,
    /// Each instance is false in some stable model.
    No,
    /// Neither was established.
    Unknown,
}

/// Its name on the command line.
impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Auto => "auto",
            Self::Resolution => "resolution",
            Self::Modules => "modules",
            Self::Rewriting => "rewriting",
        })
    }
}

/// `yes`, `no` or `unknown`.
impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    /// An answer holds in every stable model.
    #[default]
    Skeptical,
    /// An answer holds in some. The engines are then asked about the opposite of each case, and a model that refutes
    /// that gives an answer.
    Credulous,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub engine: Engine,
    pub mode: Mode,
    pub form: AnswerForm,
    /// The most answers to give.
    pub most: Option<usize>,
    /// Gives the lines of a proof with each answer. Answers can then share a certificate.
    pub proof: bool,
    /// Gives each answer a checked proof of its own, as a derivation and an argument where that is feasible.
    pub argument: bool,
    /// Gives an unstable kernel with a finding of inconsistency.
    pub kernel: bool,
    /// Says why the query fails in the first countermodel.
    pub why_not: bool,
    /// The search is for a model of the program, so that one is shown whole where it is small.
    pub whole_model: bool,
}

impl Settings {
    pub(super) fn wants_evidence(self) -> bool {
        self.proof || self.argument || self.kernel
    }
}
