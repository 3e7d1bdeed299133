//! Lemmas about all values, and the steps by which they are proved.

use crate::conditions::{Condition, Sum};
use crate::program::Label;
use crate::term::{Number, Term};

pub(crate) type LemmaId = u32;

/// In every stable model, and for all values of the universal variables: if the premises hold, then so does some case,
/// for some values of its other variables. Without a case it says that the premises never hold together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lemma {
    /// The variables below this number are universal.
    pub universals: u32,
    pub premises: Vec<Condition>,
    pub cases: Vec<Vec<Condition>>,
}

/// How the lemmas that have been stated are to be proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Directly,
    /// On how the atom of each one's first premise is derived.
    Induction,
}

/// Replaces the first open branch by those that it divides into. A `usize` is the number of a condition on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LemmaStep {
    Use(LemmaId, Vec<Term>),
    Apply(Label, Vec<Term>),
    /// A case of the lemma that is being proved, at these values of its own variables.
    Case(usize, Vec<Term>),
    Decide(Condition),
    Open(usize),
    /// A false built-in, and one of its alternatives.
    Meet(usize, usize),
    /// A true atom and a false one.
    Apart(usize, usize),
    /// The forms that a variable can have.
    Forms(Term),
    /// A new variable for the integer part of the sum.
    Floor(Sum),
    /// A new variable for the value of the sum.
    Name(Sum),
    Sum(Vec<(Number, usize)>),
    /// A threshold, and all its elements that can be true.
    Tally(usize, Vec<Term>),
}
