//! From a query to its answers and its verdict.
//!
//! A `search` goes through rounds whose bounds grow. It cuts the query into cases, which wait on the `agenda`. An
//! `attempt` builds the module of some cases and asks an `engine`, which proves a case, refutes it with a model, or
//! names an `obstacle`. A model counts only with an `extension`, the argument that it extends to the whole program.
//! `results` turns what is found into answers, and `conclusion` into the verdict. Where the rounds come to a
//! constraint on numbers, a `symbolic_turn` decides whole regions of cases at once. Where the program has a clock, a
//! `time_turn` decides it over all of time. Where most of a finite program is needed, the `grounder` gets there before
//! the rounds. With an objective, the `optimum` is found before all this.

mod agenda;
mod answer_text;
mod attempt;
mod bench;
mod case;
mod conclusion;
mod copies;
mod costs;
mod engine;
mod evidence;
mod extension;
mod generic;
mod grounder;
mod horizons;
mod indefinite;
mod kernel;
mod kernel_apart;
mod model;
mod obstacle;
mod optimal_model;
mod optimum;
mod over_time;
mod pass;
mod probe;
mod proof_text;
mod results;
mod schedule;
mod search;
mod sequence;
mod settings;
mod stage;
mod symbolic_turn;
mod time_schedule;
mod time_turn;
mod turns;
mod warnings;
mod whole_model;
mod why_not;
mod work;

pub(crate) use answer_text::{AnswerText, claim_names, names};
pub(crate) use conclusion::Conclusion;
pub(crate) use evidence::{Evidence, RuleInstance};
pub(crate) use extension::{Extension, Future, Harmlessness};
pub(crate) use model::{Model, shown};
pub(crate) use obstacle::{Ending, ModuleSummary, Obstacle};
pub(crate) use optimum::{Optimum, optimum};
pub(crate) use proof_text::ProofText;
pub(crate) use results::Found;
pub(crate) use search::Search;
pub(crate) use sequence::{Stage, sequence};
pub use settings::{AnswerForm, Engine, Verdict};
pub(crate) use settings::{INCONSISTENCY, Mode, Settings};
pub(crate) use why_not::{Blocked, WhyNot};
