//! A theorem prover for answer set programs with function symbols.
//!
//! It tells what holds in *every* stable model, working from the goal, and gives a proof that a small checker accepts.
//!
//! ```
//! use skepsis::{Options, Program, Verdict};
//!
//! let mut options = Options::default();
//! options.proof = true;
//! let mut program = Program::from_text(
//!     "p(X) :- not q(X).     q(X) :- not p(X).
//!      r(f(X)) :- not p(X).  r(f(X)) :- not q(X).",
//!     &options,
//! )?;
//!
//! let outcome = program.prove("r(Y)", &options)?;
//! assert_eq!(outcome.verdict, Verdict::Yes);
//! assert_eq!(outcome.answers[0].to_string(), "Y = f(X)");
//!
//! let claims = program.check(&outcome.proof.unwrap(), Some("r(Y)"), &options)?;
//! assert_eq!(claims, ["?- r(Y). Y = f(X)"]);
//! # Ok::<(), skepsis::Error>(())
//! ```

mod analysis;
mod budget;
mod calculus;
mod cli;
mod explain;
mod graph;
mod ground;
mod program;
mod proof;
mod prover;
mod search;
mod stable;
mod support;
mod syntax;
mod term;

pub use budget::Limit;
#[doc(hidden)]
pub use cli::run_command_line;
pub use program::Dialect;
pub use prover::{Answer, Engine, Error, Options, Outcome, Program, Verdict};
pub use syntax::Diagnostic;
