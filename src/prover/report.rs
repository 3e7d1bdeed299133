//! What a run is asked for, and what it reports.

use super::WhyNot;
use crate::program::Label;
use crate::proof::Line;
use crate::search::Argument;
use crate::term::Term;

/// Which method looks for answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A short turn for resolution, then modules.
    #[default]
    Auto,
    /// Derivations in the five-rule calculus, for normal programs. It calls no SAT solver.
    Resolution,
    /// A SAT solver on ever larger modules.
    Modules,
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

impl Engine {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Resolution => "resolution",
            Self::Modules => "modules",
        }
    }
}

impl Verdict {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Yes => Self::No,
            Self::No => Self::Yes,
            Self::Unknown => Self::Unknown,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unknown => "unknown",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub engine: Engine,
    pub credulous: bool,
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
    /// The run is about a model of the program, so that one is shown whole where it is small.
    pub whole_model: bool,
}

impl Settings {
    /// What a stable model of a module shows, where it is not known to extend to the program.
    pub(super) fn partial_model_finding(self) -> &'static str {
        if self.whole_model {
            "there is a stable model of what is known"
        } else {
            "false in a stable model of what is known"
        }
    }

    pub(super) fn wants_evidence(self) -> bool {
        self.proof || self.argument || self.kernel
    }
}

/// A rule, and the values of its variables.
pub(crate) type RuleInstance = (Label, Vec<Term>);

/// The proof of one case of an answer.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    /// An instance of the query's atom, with parameters for its unknowns.
    pub case: Term,
    /// They start with `Line::Derivation`, or `Line::Certificate`, or else go on with the previous answer's certificate.
    pub lines: Vec<Line>,
    /// Where the lines have been checked: the instances of the case that they leave out.
    pub exceptions: Vec<Term>,
    pub argument: Option<Argument>,
    /// For the atoms that the argument takes to be impossible: where their rules fail.
    pub absences: Vec<WhyNot>,
    pub kernel: Vec<RuleInstance>,
}

impl Evidence {
    pub fn new(case: Term, lines: Vec<Line>) -> Self {
        Self { case, lines, exceptions: Vec::new(), argument: None, absences: Vec::new(), kernel: Vec::new() }
    }
}

/// The part of a stable model that a module has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// The instance of the query's atom that it was found for.
    pub case: Option<Term>,
    pub true_atoms: Vec<Term>,
    pub false_atoms: Vec<Term>,
    /// Whether `true_atoms` has every true atom that the program shows.
    pub is_whole: bool,
}

/// An answer.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// An instance of the query's atom, with parameters for its unknowns.
    pub pattern: Term,
    /// Canonical instances of the query's atom.
    pub exceptions: Vec<Term>,
    /// With exceptions: a ground instance that they leave.
    pub witness: Option<Term>,
    pub vacuous: bool,
    /// Whether it is plain that no answer can follow, unless the program turns out inconsistent.
    pub is_last: bool,
    pub evidence: Vec<Evidence>,
    /// For a credulous answer, where it is true.
    pub model: Option<Model>,
}

impl Found {
    /// The evidence that proves a case, rather than cutting one into others.
    pub fn proved_cases(&self) -> impl Iterator<Item = &Evidence> {
        self.evidence.iter().filter(|evidence| !matches!(evidence.lines[..], [Line::Shapes(..)]))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Conclusion {
    pub verdict: Verdict,
    pub complete: bool,
    pub vacuous: bool,
    pub engine: Engine,
    /// Why the search ended before it was complete, and what it had learnt.
    pub reason: Option<String>,
    pub countermodels: Vec<Model>,
    /// Why the stable models that were found extend to the whole program.
    pub extension: Option<String>,
    /// For a `no`, where it was cheap to learn: whether every instance is false in every stable model.
    pub false_in_all: Option<bool>,
    /// Instances of the query, or of what its `exists` binds, of which every stable model has one.
    pub indefinite: Vec<Term>,
    /// Whether the verdict could change if the universe had more terms.
    pub used_up_universe: bool,
    /// Why the query fails in the first countermodel. The first finding is about its atom.
    pub why_not: Vec<WhyNot>,
    pub warnings: Vec<crate::syntax::Diagnostic>,
}
