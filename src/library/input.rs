//! Where a program or a proof comes from.

use std::path::PathBuf;

use crate::budget::Budget;
use crate::syntax::{self, Failure};

/// A part of a program, or a proof. Waiting for a pipe or for standard input counts toward the time limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// A file, or a pipe.
    File(PathBuf),
    /// Text in memory. An `#include` in it is relative to the working directory.
    Text {
        /// What positions call it. Its extension gives the dialect, as that of a file does.
        name: String,
        /// The text itself.
        text: String,
    },
    /// All of the process's standard input.
    StandardInput,
}

/// The inputs in a form that can be read more than once.
pub(super) fn take_in(inputs: impl IntoIterator<Item = Input>, budget: &Budget) -> Result<Vec<syntax::Input>, Failure> {
    let take = |input| match input {
        Input::File(path) => Ok(syntax::Input::File(path)),
        Input::Text { name, text } => Ok(syntax::Input::Text { name, text }),
        Input::StandardInput => syntax::Input::from_standard_input(budget),
    };
    inputs.into_iter().map(take).collect()
}
