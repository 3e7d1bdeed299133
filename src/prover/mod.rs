//! Runs the engines under a budget and gives verdicts. `library` is the crate's front door.
//!
//! Both engines share `run`, which cuts a query into cases and widens the instantiation round by round, and `attempt`,
//! which builds a module for some cases. They differ in how they decide a module: by `search`, or by `stable`.

mod agenda;
mod answer;
mod attempt;
mod decide;
mod display;
mod evidence;
mod excuse;
mod generic;
mod indefinite;
mod library;
mod report;
mod run;
mod sequence;
mod why_not;

pub use answer::Answer;
pub(crate) use answer::{ProofText, claim_text, names};
pub use library::{Error, Options, Outcome, Program};
pub(crate) use report::{Conclusion, Evidence, Found, Model, RuleInstance, Settings};
pub use report::{Engine, Verdict};
pub(crate) use run::{INCONSISTENCY, prove};
pub(crate) use sequence::{Stage, sequence};
pub(crate) use why_not::{Blocked, WhyNot};
