//! A point on the path of one try: the derivation, and where the literals of its first goal have come from.

use im::{HashMap, Vector};
use rustc_hash::FxBuildHasher;

use super::moves::denial_of;
use crate::calculus::{Derivation, HGoal};
use crate::program::Literal;
use crate::term::{Term, Terms};

/// A copy costs little. Choice points are named by their numbers.
#[derive(Clone)]
pub(super) struct Position {
    pub derivation: Derivation,
    /// The choice point of the innermost literal that is being proved.
    pub parent: Option<usize>,
    /// For each literal of the goal, the choice point that brought it in. That is the parent when it is selected, unless
    /// it has had to wait for literals elsewhere.
    pub origins: Vector<Option<usize>>,
    /// What a `Call` must know of the hypotheses.
    pub context: Option<Term>,
    /// The literals without variables that have had a long proof on the way here.
    pub proved: HashMap<Literal, (), FxBuildHasher>,
}

/// Whether the latest hypothesis is one that only the present try supposes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Latest {
    Given,
    Supposed,
}

impl Position {
    /// At the start of the work on the first h-goal.
    pub fn new(terms: &mut Terms, derivation: Derivation, latest: Latest) -> Self {
        let h_goal = &derivation.s_goal[0];
        let origins = std::iter::repeat_n(None, h_goal.goal.len()).collect();
        let context = context(terms, h_goal, latest);
        Self { derivation, parent: None, origins, context, proved: HashMap::default() }
    }

    /// After a move has replaced the literal at a place by any number of others.
    pub fn note_replacement(&mut self, place: usize, origin: Option<usize>) {
        self.origins.remove(place);
        while self.origins.len() < self.derivation.s_goal[0].goal.len() {
            self.origins.insert(place, origin);
        }
    }
}

/// The hypotheses that a `Call` must tell apart: those with variables, and one that only this try supposes.
fn context(terms: &mut Terms, h_goal: &HGoal, latest: Latest) -> Option<Term> {
    let mut parts = Vec::new();
    for (place, &hypothesis) in h_goal.hypotheses.iter().enumerate() {
        let Some(atom) = hypothesis.atom() else { continue };
        let is_supposed = latest == Latest::Supposed && place + 1 == h_goal.hypotheses.len();
        // No other rule mentions the head of a denial.
        if (is_supposed || terms.has_variable(atom)) && denial_of(terms, atom).is_none() {
            let sign = terms.integer(matches!(hypothesis, Literal::Positive(_)).into());
            parts.extend([sign, atom]);
        }
    }
    (!parts.is_empty()).then(|| terms.tuple(&parts))
}
