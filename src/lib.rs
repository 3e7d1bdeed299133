//! A theorem prover for answer set programs with function symbols.

mod budget;
mod graph;
mod program;
mod syntax;
mod term;
