//! A stable model over unbounded time, step by step.

use std::fmt;

use super::term::{Export, Spelling, Term};
use crate::explain::{Row, timeline_rows};
use crate::syntax::Printer;

/// The steps of a stable model over time, and how they go on. It has only the atoms that `#show` shows.
///
/// It displays as a row for each step with what has changed, and then a line such as `then from step 2 again`.
///
/// ```
/// use skepsis::{Options, Program};
///
/// let options = Options::default();
/// let text = "on(0).  off(T+1) :- on(T).  on(T+1) :- off(T).  :- on(T), off(T).";
/// let model = Program::from_text(text, &options)?.consistent(&options)?.model.unwrap();
/// let timeline = model.timeline().unwrap();
/// assert_eq!(timeline.steps().map(|atoms| atoms[0].to_string()).collect::<Vec<_>>(), ["on(0)", "off(1)"]);
/// assert_eq!(timeline.loop_step(), Some(0));
/// # Ok::<(), skepsis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timeline {
    atoms: Vec<Term>,
    /// Where each step's atoms end.
    ends: Vec<usize>,
    loop_step: Option<usize>,
    pub(super) rows: Vec<Row>,
    pub(super) ending: String,
}

impl Timeline {
    pub(super) fn new(printer: Printer, spelling: &Spelling, timeline: &crate::time::Timeline) -> Self {
        let mut export = Export::new(printer);
        let mut ends = Vec::new();
        for step in &timeline.steps {
            step.atoms.iter().for_each(|&atom| export.add(atom));
            ends.push(ends.last().unwrap_or(&0) + step.atoms.len());
        }
        let (rows, ending) = timeline_rows(printer, timeline);
        Self { atoms: export.finish(spelling), ends, loop_step: timeline.loop_step, rows, ending }
    }

    /// The true atoms of each moment, from the first on, in the order of terms.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &[Term]> {
        let start = |step: usize| step.checked_sub(1).map_or(0, |earlier| self.ends[earlier]);
        (0..self.ends.len()).map(move |step| &self.atoms[start(step)..self.ends[step]])
    }

    /// The step that follows the last, counted from 0. From there the steps repeat for ever, with their clocks running
    /// on. `None` where time stops, as it does in an incremental program.
    pub fn loop_step(&self) -> Option<usize> {
        self.loop_step
    }

    /// The lines of its text. The middle of a long one is left out.
    pub fn lines(&self) -> Vec<String> {
        let rows = self.rows.iter().map(|row| format!("{}: {}", row.time, row.change));
        rows.chain([self.ending.clone()]).collect()
    }
}

impl fmt::Display for Timeline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines().join("\n"))
    }
}
