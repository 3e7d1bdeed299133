//! What the search for the steps of a lemma is told to use.

use super::region::Region;
use crate::program::Label;
use crate::proof::LemmaId;
use crate::term::Term;

/// A statement that can be applied wherever its instances have a certain term.
#[derive(Clone)]
pub(crate) struct Instances {
    pub statement: Statement,
    /// Its pattern is a pair: what the branch must supply, and the tuple of the statement's variables.
    pub region: Region,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statement {
    Rule(Label),
    Lemma(LemmaId),
}

/// What the proof of one lemma may use. Lemmas share some *parameters*, which keep their values throughout.
#[derive(Clone)]
pub(crate) struct Hints {
    /// The tuple of the parameters, over the lemma's variables.
    pub parameters: Term,
    /// Each says that the atom of its first premise cannot be as that has it, outside its cases. With it comes the
    /// pair of that atom and the parameters, which has all its universal variables.
    pub about_atoms: Vec<(LemmaId, Term)>,
    /// Applied in turn where nothing else helps, each with the term that it is given, over the lemma's variables.
    pub instances: Vec<(Instances, Term)>,
    /// For aggregates: elements that may be true, as atoms over the variables of their keys.
    pub elements: Vec<Term>,
    /// Whether the proof goes through the ways in which the atom of the first premise can be derived.
    pub begins_with_supports: bool,
}

impl Hints {
    pub fn new(parameters: Term) -> Self {
        Self {
            parameters,
            about_atoms: Vec::new(),
            instances: Vec::new(),
            elements: Vec::new(),
            begins_with_supports: false,
        }
    }
}
