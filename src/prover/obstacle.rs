//! Why a case stays open, and why a search ends. The sentences for these are made in `explain`.

use crate::budget::Limit;
use crate::ground::Module;
use crate::program::RuleId;
use crate::regular::Irregularity;
use crate::symbolic::Hindrance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModuleSummary {
    pub atoms: usize,
    /// A rule of which it lacks instances.
    pub gap: Option<RuleId>,
}

impl ModuleSummary {
    pub(super) fn of(module: &Module) -> Self {
        Self { atoms: module.atom_count(), gap: module.gap }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The engine has not got to an end in this module, or has found no model that needs nothing from a gap.
    Undecided(ModuleSummary),
    /// The engine has used up the steps or conflicts of this round.
    OutOfEffort(ModuleSummary),
    /// The case is false in a stable model of this module, which is not known to extend to the program.
    PartialModel(ModuleSummary),
    /// The case depends on an aggregate or a disjunction, for which the calculus has no rule.
    BeyondTheCalculus,
    /// Rewriting has found no derivation yet, and has got to this depth.
    Depth(usize),
    /// Rewriting has tried everything.
    NoDerivation,
    /// Rewriting has found a counter-support for an atom with variables, and could not list the module of the instance
    /// that the proof needs.
    UnwritableDerivation,
    /// Rewriting was asked for a model, and it only proves.
    NeedsModel,
    /// The checker has rejected a proof that an engine found. That is a bug.
    RejectedProof,
    /// The rule has a variable that nothing binds, which is often a slip.
    UnboundVariable { rule: RuleId, name: String },
    /// The elements of the objective that begins at this statement cannot be listed.
    EndlessObjective(u32),
    /// The best model so far has these costs.
    NotOptimal(Vec<i64>),
    /// The symbolic search could not be exact.
    Symbolic(Hindrance),
    /// The program has a clock, and is not regular.
    Irregular(Irregularity),
}

impl Obstacle {
    pub(super) fn has_gap(&self) -> bool {
        matches!(self, Self::Undecided(module) | Self::OutOfEffort(module) | Self::PartialModel(module) if module.gap.is_some())
    }

    /// Whether the greater effort of the next round could get past it.
    pub(super) fn may_yield_to_effort(&self) -> bool {
        matches!(self, Self::OutOfEffort(_) | Self::Depth(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Every instance of the query is decided, as far as the verdict needs.
    Complete,
    EnoughAnswers,
    /// The caller has asked for the conclusion before the end.
    Abandoned,
    Limit(Limit),
    /// Another round would do no more than the last.
    NothingLeftToTry,
}
