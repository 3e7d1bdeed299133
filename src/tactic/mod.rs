//! The tactic for ground goals: a search that plans a skeptical derivation as a whole. It calls no SAT solver.
//!
//! The calculus proves a goal by a tree of Splits, in which each leaf has either the goal or a contradiction. `infer`
//! finds all that follows from a leaf's hypotheses by Resolution and Failure. `splits` searches for the `tree` by
//! iterative deepening. `claims` makes of it an `argument` in terms of atoms and rules, and `steps` spells that out in
//! the calculus.

mod argument;
mod choose;
mod claims;
mod earliest;
mod infer;
mod node;
mod splits;
mod state;
mod steps;
mod tree;

pub(crate) use argument::{Argument, Branch, Claim, ClaimId, Distinction, Ending, Ground};
pub(crate) use earliest::Earliest;
pub(crate) use splits::{Searched, Task, search};
pub(crate) use state::Licence;
