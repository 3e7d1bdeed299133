//! What a program is made of: its inputs, and what has been added and retracted since.

use std::fmt;
use std::sync::Arc;

use super::error::{Error, error_of_failure};
use crate::budget::Budget;
use crate::syntax::{Loaded, Origin};

/// What positions call the statements that have been added.
const ADDED: &str = "<added>";

/// The texts of a program at one moment, from which [`from_snapshot`](crate::Program::from_snapshot) reads it again.
/// Threads can share it, and so each have a program of their own.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// The inputs, with the texts of the files as they were read.
    pub(super) origin: Origin,
    /// What comes after the inputs.
    pub(super) added: Vec<Addition>,
}

#[derive(Clone)]
pub(super) enum Addition {
    /// Those that follow one another are one source.
    Statements(Arc<str>),
    Source {
        name: String,
        text: Arc<String>,
    },
}

impl Addition {
    fn statements(&self) -> Option<&str> {
        match self {
            Self::Statements(text) => Some(text),
            Self::Source { .. } => None,
        }
    }
}

/// The additions, grouped by the source that they make.
fn by_source(added: &[Addition]) -> impl DoubleEndedIterator<Item = &[Addition]> {
    added.chunk_by(|first, second| first.statements().is_some() && second.statements().is_some())
}

/// Translates the texts. The snapshot keeps those of the files that had to be opened for it.
pub(super) fn read(snapshot: &mut Snapshot, budget: &Budget) -> Result<Loaded, Error> {
    let mut origin = snapshot.origin.clone();
    for additions in by_source(&snapshot.added) {
        if let [Addition::Source { name, text }] = additions {
            origin.add_text(name.clone(), text.clone());
        } else {
            let texts: Vec<_> = additions.iter().filter_map(Addition::statements).collect();
            origin.add_text(ADDED.into(), Arc::new(texts.join("\n")));
        }
    }
    let loaded = origin.load(budget).map_err(error_of_failure)?;
    snapshot.origin.keep_files_of(&loaded);
    Ok(loaded)
}

/// Lets the mistakes in the statements that were added last count their lines from the start of those.
pub(super) fn counted_from_last_addition(snapshot: &Snapshot, mut error: Error) -> Error {
    let (Some([earlier @ .., _]), Error::Invalid(mistakes)) = (by_source(&snapshot.added).next_back(), &mut error)
    else {
        return error;
    };
    let lines = earlier.iter().filter_map(Addition::statements).map(|text| text.split('\n').count()).sum();
    for mistake in mistakes {
        mistake.skip_lines(ADDED, lines);
    }
    error
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
