//! The search for skeptical derivations. It calls no SAT solver.
//!
//! The calculus proves a goal by a tree of Splits, in which each leaf has either the goal or a contradiction. `state`
//! finds all that follows from a leaf's hypotheses by Resolution and Failure. `splits` searches for the tree by
//! iterative deepening. `argument` puts the tree in terms of atoms and rules, and `steps` spells it out in the calculus.

mod argument;
mod by_hand;
mod earliest;
mod splits;
mod state;
mod steps;

pub(crate) use argument::{Argument, Branch, Claim, ClaimId, Ending, Ground};
pub(crate) use by_hand::Moves;
pub(crate) use earliest::Earliest;
pub(crate) use splits::{Search, Task, Tree, search};
pub(crate) use state::Licence;
