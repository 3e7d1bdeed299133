//! A small solver for the many easy questions about one step of time.
//!
//! A module without a positive cycle is a circuit, whose inputs are its choices and the atoms that are defined
//! elsewhere. A question about a few atoms touches only the gates that lead to them, where a general solver must give
//! each variable a value. `build` makes the circuit, `clauses` propagates and learns, and `search` decides.

mod build;
mod clauses;
mod search;

pub(crate) use search::{Circuit, Extent, Strength};
