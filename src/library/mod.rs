//! The public interface of the crate. The commands that answer queries are written against it alone.
//!
//! Nothing that it hands out borrows from a program, except the iterator of answers.

mod analysis;
mod answer;
mod answers;
mod asking;
mod checking;
mod error;
mod input;
mod model;
mod options;
mod outcome;
mod program;
mod reasons;
mod regularity;
mod report;
mod snapshot;
mod term;
mod timeline;
mod writing;

pub use analysis::{Analysis, Membership};
pub use answer::Answer;
pub use answers::Answers;
pub use error::Error;
pub(crate) use error::error_of_failure;
pub use input::Input;
pub use model::{Instance, Model};
pub(crate) use model::{instances, set_text};
pub use options::{Improvement, Options, Progress};
pub(crate) use options::{budget, reading};
pub use outcome::Outcome;
pub(crate) use program::internals;
pub use program::{Program, Statement, WrittenQuery};
pub use reasons::{Derivation, Explanation, Reason, Step};
pub use report::Report;
pub use snapshot::Snapshot;
pub use term::{Term, View};
pub use timeline::Timeline;
