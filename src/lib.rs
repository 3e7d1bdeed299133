//! A theorem prover for answer set programs with function symbols.

mod budget;
mod calculus;
mod graph;
mod program;
mod proof;
mod syntax;
mod term;
