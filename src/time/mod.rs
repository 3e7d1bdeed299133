//! Decides what holds on the endless paths of a regular program's system.
//!
//! A stable model is a path on which each event that was guessed true happens, to a state that can go on for ever.
//! `live` finds the loop after such a state, or learns why it has none. Three searches look for the path, by turns, on
//! a `course` of positions: `bounded` for the shortest, `walk` for a deep one, and `pdr`, which can also show that
//! there is none. `pairs` guesses invariants for them. `certify` writes a refutation as an induction, and `history`
//! reads a path as a timeline. `periodic` finds the times at which a query holds, and `branches` has the trees in which
//! several events need paths of their own.

mod bounded;
mod branches;
mod certify;
mod course;
mod decide;
mod essence;
mod frames;
mod history;
mod invariant;
mod kinship;
mod live;
mod pairs;
mod pdr;
mod periodic;
mod pump;
mod run;
mod script;
mod search;
mod seen;
mod state;
mod stepper;
mod steps;
mod timeline;
mod times;
mod turns;
mod unrolling;
mod walk;

pub(crate) use bounded::Brevity;
pub(crate) use decide::{Decision, Induction, Wants, decide, divide, happens_somewhere, prove_throughout};
pub(crate) use history::History;
pub(crate) use invariant::{Invariant, Reading, Statement, Supposition};
pub(crate) use search::FiniteCases;
pub(crate) use timeline::{Moment, Timeline, displayed};
pub(crate) use times::Times;
