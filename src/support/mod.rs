//! Supports and CounterSupp, as the paper defines them.
//!
//! The engines find the counter-support that a branch needs from the atoms that are true in it. This folder lists them
//! for a person: at the REPL, and in a derivation made by hand.

mod counter;
mod relevant;

pub(crate) use counter::{CounterSupp, CounterSupport};
