//! A theorem prover for answer set programs with function symbols.

mod analysis;
mod budget;
mod calculus;
mod graph;
mod ground;
mod program;
mod proof;
mod search;
mod stable;
mod support;
mod syntax;
mod term;
