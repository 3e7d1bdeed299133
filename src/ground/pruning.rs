//! Calls that need no evaluation, since they have an integer outside the range of its argument.

use rustc_hash::FxHashMap;

use super::reliance::TableId;
use crate::analysis::Argument;
use crate::program::{Context, Stop};
use crate::proof::Line;
use crate::regions::{Certifier, Ranges};
use crate::term::Term;

#[derive(Default)]
pub(super) struct Pruning {
    ranges: Ranges,
    certifier: Certifier,
    /// Where a proof is wanted: the lemmas for each range that has been exceeded, unless they were too large, and the
    /// tables that rest on them.
    lemmas: FxHashMap<Argument, Option<Vec<Line>>>,
    tables: FxHashMap<TableId, Argument>,
}

impl Pruning {
    /// Whether the call has no answer. Where its table is given, the proof of that is kept.
    pub fn rules_out(&mut self, cx: &mut Context, call: Term, table: Option<TableId>) -> Result<bool, Stop> {
        let Some(argument) = self.ranges.exceeded(cx, call)? else { return Ok(false) };
        if let Some(table) = table {
            if !self.lemmas.contains_key(&argument) {
                let lines = match self.ranges.prove(cx, &mut self.certifier, argument) {
                    Ok(_) => Some(std::mem::take(&mut self.certifier.lines)),
                    Err(Stop::Effort) => {
                        self.certifier.abandon();
                        None
                    }
                    Err(stop) => return Err(stop),
                };
                self.lemmas.insert(argument, lines);
            }
            if self.lemmas[&argument].is_none() {
                return Ok(false);
            }
            self.tables.insert(table, argument);
        }
        Ok(true)
    }

    /// The range that a table rests on, with its lemmas.
    pub fn lemmas(&self, table: TableId) -> Option<(Argument, &[Line])> {
        let argument = self.tables.get(&table)?;
        Some((*argument, self.lemmas[argument].as_deref()?))
    }
}
