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
//!
//! | to | see |
//! | --- | --- |
//! | read a program, and add or retract statements | [`Program`], [`Input`] |
//! | put data into a program or a query | [`Dialect::write_string`], [`Dialect::substitute`] |
//! | answer a query at once, or one answer at a time | [`Program::prove`], [`Program::answers`] |
//! | take the values of an answer apart | [`Answer::get`], [`Term::view`] |
//! | get a stable model or a countermodel | [`Program::consistent`], [`Outcome::countermodels`], [`Answer::model`] |
//! | read why | [`Derivation`], [`Explanation`], [`Report`] |
//! | read a model or a proof over unbounded time | [`Timeline`], [`Answer::invariant`] |
//! | check a proof | [`Program::check`] |
//! | learn what can be decided | [`Program::analyze`] |

mod analysis;
mod budget;
mod calculus;
mod cli;
mod conditions;
mod explain;
mod graph;
mod ground;
mod library;
mod program;
mod proof;
mod prover;
mod regions;
mod regular;
mod rewriting;
mod stable;
mod support;
mod symbolic;
mod syntax;
mod tactic;
mod term;
mod time;

pub use budget::{Limit, Phase};
#[doc(hidden)]
pub use cli::{run_command, run_command_line};
pub use library::{
    Analysis, Answer, Answers, Derivation, Error, Explanation, Improvement, Input, Instance, Membership, Model,
    Options, Outcome, Program, Progress, Reason, Report, Snapshot, Statement, Step, Term, Timeline, View, WrittenQuery,
};
pub use program::Dialect;
pub use prover::{AnswerForm, Engine, Verdict};
pub use syntax::Diagnostic;
