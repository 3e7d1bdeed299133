//! Skeptical resolution: h-goals, s-goals and the five rules, with the evaluation of built-ins. There is no search here.
//!
//! An h-goal `(G | H)` says that G holds in every stable model where H does. Each rule keeps this invariant: if every
//! h-goal holds, so does the first h-goal of the derivation, under the substitution so far.

mod goal;
mod rules;

pub(crate) use goal::{Derivation, HGoal};
pub(crate) use rules::{Inference, Misstep, Step, Theory, Trusting, denial_atom};
