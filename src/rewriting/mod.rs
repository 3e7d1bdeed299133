//! The rewriting engine: a search for a successful skeptical derivation, whose state is an s-goal.
//!
//! Every move is a rule of `calculus`, so the derivation is the path of the search, and the search can start from any
//! s-goal. It instantiates nothing ahead, and calls no solver. From the outside in:
//!
//! - `deepening` runs searches to ever greater depths, by turns.
//! - `bounded` is one of those. It closes the h-goals in order, and Splits one that does not close. `path` is the
//!   derivation so far, and `splitting` chooses the literal.
//! - `closing` tries to close one h-goal, by Resolution, Failure and Contradiction. `selection` chooses the literal,
//!   `alternatives` lists the moves for it, and `memory` has what has failed and what has stayed open.
//! - `written` turns the moves into the lines of a proof, and `reasons` into an argument for people.
//!
//! A Split takes no proof away, since both new h-goals have more hypotheses. So a Split is never taken back, and an
//! h-goal that has been closed is opened again only if closing it has bound a variable of the query.

mod alternatives;
mod bounded;
mod by_hand;
mod closing;
mod deepening;
mod depth;
mod known;
mod memory;
mod moves;
mod path;
mod position;
mod reasons;
mod selection;
mod shared;
mod splitting;
mod trail;
mod written;

pub(crate) use by_hand::{Assistant, proves_query};
pub(crate) use deepening::{Deepening, Turn};
pub(crate) use moves::Move;
pub(crate) use shared::Shared;
pub(crate) use written::Written;
