//! A tree of cases over the program's own atoms and rules, down to what the tables settled.
//! Derivations and explanations are both written from it.
//!
//! A claim rests only on claims that are no later than it, and that hold in its case.

use crate::ground::TableId;
use crate::program::{Label, Literal};
use crate::term::Term;

pub(crate) type ClaimId = usize;

/// Why a literal holds in a case.
#[derive(Clone, Debug)]
pub(crate) enum Ground {
    Hypothesis,
    /// A built-in that is true.
    Evaluation,
    /// An instance of a rule. Its premises are the literals of its body, or the elements that count, and then the
    /// negations of its other head atoms.
    Rule(Label, Vec<Term>),
    /// Nothing supports the atom. Its premises are what blocks each open instance, and `labels` has their rules. After
    /// those come the true atoms for which the tables left other instances out. It needs some `pure`
    /// tables, which hold outright, and some that are `conditional` on those atoms.
    Failure {
        labels: Vec<Label>,
        pure: Vec<TableId>,
        conditional: Vec<TableId>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    /// `None` where a denial fires.
    pub literal: Option<Literal>,
    pub ground: Ground,
    pub premises: Vec<ClaimId>,
    /// 0 for what the tables settled. Otherwise claims are ordered by it, and hold from their time on in their case.
    pub time: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub splits: Vec<Distinction>,
    pub ending: Ending,
}

/// The two cases of a Split.
#[derive(Clone, Debug)]
pub(crate) struct Distinction {
    /// The hypothesis of the first case.
    pub first: ClaimId,
    /// The proof of the first case.
    pub inner: Branch,
    /// The opposite hypothesis, under which the rest of the outer branch goes on.
    pub second: ClaimId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    /// The query's atom is true.
    Goal(ClaimId),
    Denial(ClaimId),
    /// An atom and its negation.
    Clash(ClaimId, ClaimId),
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub claims: Vec<Claim>,
    pub root: Branch,
}
