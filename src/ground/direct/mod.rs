//! Plain depth-first resolution, for calls that need no tables.
//!
//! A computation over lists can make millions of calls that never repeat, and a table for each is wasted. This machine
//! runs such a query as Prolog would, with the occurs check. Its result counts only if it ends, or proves a closed
//! query. It keeps no proof, and on anything unusual it gives up and leaves the query to the tables.

mod compile;
mod heap;
mod machine;

use super::tables::{Quality, Recording, Tables};
use crate::program::{Context, Stop};
use crate::term::Term;
use machine::{Machine, Progress};

const FIRST_STEPS: usize = 1 << 14;
/// The most steps: in all, and where the tables find the query infinite.
const STEPS: usize = 1 << 28;
const STEPS_IF_INFINITE: usize = 1 << 22;
/// Between the machine's turns the tables get one unit of effort for this many of its steps.
const STEPS_PER_EFFORT: usize = 4000;

impl Tables {
    /// Fills the table of a canonical call without evaluating its subgoals' tables, where that pays and there are at
    /// most `most` answers.
    pub fn try_directly(&mut self, cx: &mut Context, call: Term, most: usize) -> Result<(), Stop> {
        if self.is_recording() || !self.suits_machine(cx, call) {
            return Ok(());
        }
        let (mut machine, mut steps) = (Machine::new(cx, self, call), FIRST_STEPS);
        loop {
            match machine.run(cx, steps, most)? {
                Progress::Finished => {
                    self.install(call, &machine.answers);
                    return Ok(());
                }
                Progress::GaveUp => return Ok(()),
                Progress::Paused => steps *= 4,
            }
            match self.sound_out(cx, call, 200 + steps / STEPS_PER_EFFORT) {
                Ok(Quality::Partial) if steps <= STEPS_IF_INFINITE => {}
                Err(Stop::Effort) if steps <= STEPS => {}
                Ok(_) | Err(Stop::Effort) => return Ok(()),
                Err(stop) => return Err(stop),
            }
        }
    }

    /// Whether the rules are normal, and all their recursion builds terms. Recursion that does not needs tables to end.
    fn suits_machine(&self, cx: &Context, call: Term) -> bool {
        let cone = self.graph.cone([cx.terms.predicate(call)]);
        let rules =
            cone.iter().filter_map(|&predicate| cx.program.predicate(predicate)).flat_map(|predicate| &predicate.rules);
        let is_normal = rules
            .map(|own| cx.program.rule(own.0))
            .all(|rule| rule.heads.len() == 1 && rule.body.iter().all(|literal| literal.aggregate().is_none()));
        let mut recursive = cone
            .iter()
            .map(|&predicate| self.graph.component(predicate))
            .filter(|component| component.recursive)
            .peekable();
        is_normal && recursive.peek().is_some() && recursive.all(|component| component.builds && !component.finite)
    }

    /// How far scratch tables get in a few rounds.
    fn sound_out(&self, cx: &mut Context, call: Term, effort: usize) -> Result<Quality, Stop> {
        let mut scratch = Self::new(self.graph.clone(), Recording::Off);
        scratch.effort = effort;
        if scratch.candidates(cx, call)?.quality != Quality::Partial {
            return Ok(Quality::Final);
        }
        scratch.next_round(cx)?;
        Ok(scratch.candidates(cx, call)?.quality)
    }
}
