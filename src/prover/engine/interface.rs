//! The one question that an engine is asked, and the three answers that it can give.

use crate::ground::{Lit, Module};
use crate::program::{Context, Query, Stop};
use crate::prover::bench::Bench;
use crate::prover::evidence::Evidence;
use crate::prover::obstacle::Obstacle;
use crate::stable::{Gaps, Solver};
use crate::term::{Term, Terms};

pub trait Decide {
    /// Whether the target holds in every stable model of the module. An engine may learn from one target for the next,
    /// so it is always asked about the same module. It changes only its own state.
    fn decide(&mut self, cx: &mut Context, bench: &Bench, module: &Module, target: Target) -> Result<Decision, Stop>;
}

#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// An instance of the query's atom, with parameters for its unknowns.
    pub case: Term,
    /// What stands for it in the module. Without a literal it counts as false there, so that the module proves it only
    /// by having no stable model.
    pub literal: Option<Lit>,
}

pub enum Decision {
    Proved(Proof),
    /// The target is false in this stable model of the module. It takes an extension to make that one of the program.
    Refuted(Valuation),
    Open(Obstacle),
}

pub struct Proof {
    /// Whether it consists of contradictions alone. For a case without parameters it then shows that there is no stable
    /// model, and is a proof of the most general case.
    pub is_by_contradiction: bool,
    /// `None` if none is needed.
    pub evidence: Option<Evidence>,
}

impl Proof {
    pub fn has_exceptions(&self) -> bool {
        self.evidence.as_ref().is_some_and(|evidence| !evidence.exceptions.is_empty())
    }

    /// For a case with parameters: whether the proof shows that there is no stable model, and can be given as one of
    /// the most general case.
    pub fn refutes_program(&self, terms: &mut Terms, query: &Query) -> bool {
        let is_for_all =
            |evidence: &Evidence| evidence.exceptions.is_empty() && terms.generalise(evidence.case) == query.atom;
        self.is_by_contradiction && self.evidence.as_ref().is_some_and(is_for_all)
    }
}

/// The value of each atom of a module.
#[derive(Default)]
pub struct Valuation(pub(super) Vec<bool>);

impl Valuation {
    /// The model that the solver has just found.
    pub fn of(module: &Module, solver: &Solver) -> Self {
        Self(module.numbers().map(|atom| solver.is_true(atom.positive())).collect())
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.0[literal.atom().index()] == literal.is_positive()
    }

    pub fn satisfies(&self, target: Target) -> bool {
        target.literal.is_some_and(|literal| self.is_true(literal))
    }
}

/// What an engine is told before its first target.
#[derive(Clone, Copy, Debug)]
pub struct Brief {
    /// The case that a refutation of the module proves.
    pub most_general_case: Term,
    pub need: Need,
    pub effort: Effort,
    /// Lax gaps allow more models than the program has, so refutations hold. Strict ones allow only models that need
    /// nothing from a gap.
    pub gaps: Gaps,
}

/// Which evidence a proof must come with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// None can be given, since the target is not the query.
    Nothing,
    /// Only a derivation, which is checked as a precaution.
    Verdict,
    /// Lines that may go on with the certificate of the previous target.
    Lines,
    /// Lines that stand alone, and have been checked.
    Checked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For a question whose answer would only add to the report.
    Glance,
    /// In proportion to the round, for a module that a later round will replace.
    Share,
    Unlimited,
}

/// What lies ahead of an engine.
pub enum Workload {
    /// One target with a literal. Where the program has no source of inconsistency, the module is known to have a model.
    One { is_consistent: bool },
    /// Any number. A model that makes many of these literals false settles them all at once.
    Many(Vec<Lit>),
}

impl Brief {
    /// For a question about a literal of the module that is not the query's.
    pub fn aside(bench: &Bench, effort: Effort) -> Self {
        Self { most_general_case: bench.query.atom, need: Need::Nothing, effort, gaps: Gaps::Lax }
    }
}

impl Decision {
    /// A proof with its evidence, unless the checker has rejected that.
    pub(super) fn proved_by(evidence: Option<Evidence>, is_by_contradiction: bool) -> Self {
        match evidence {
            Some(evidence) => Self::Proved(Proof { is_by_contradiction, evidence: Some(evidence) }),
            None => Self::Open(Obstacle::RejectedProof),
        }
    }
}
