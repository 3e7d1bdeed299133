//! Tabled evaluation, depth first, on a stack of tasks.
//!
//! A new call is evaluated at once. Tables that wait for each other's answers form a group, which is run to a fixpoint
//! and finished together. A negated atom is decided if its table is finished by then, and otherwise left undecided,
//! which makes the answer possible but not certain.
//!
//! `state` has the stacks. `groups` opens, feeds and finishes tables. `calls` finds what serves a call, and `goals` and
//! `aggregates` take a rule instance through its body.

mod aggregates;
mod calls;
mod goals;
mod groups;
mod state;

use smallvec::SmallVec;

use super::bounds::Growth;
use super::ledger::Trail;
use super::reliance::{Reliance, TableId};
use super::tables::Tables;
use crate::program::{Alternatives, Context, Stop};
use crate::term::Term;
pub(super) use state::Calls;
use state::{Certainty, Evaluation, Goal, NewCall, Task};

/// Evaluates a new call, and all that it leads to.
pub(super) fn evaluate(tables: &mut Tables, cx: &mut Context, call: Term, calls: Calls) -> Result<TableId, Stop> {
    let mut evaluation = Evaluation::new(tables);
    let id = evaluation.open(cx, NewCall { call, growth: Growth::start(cx.terms.weight(call)), calls })?;
    while let Some(task) = evaluation.tasks.pop() {
        cx.budget.tick()?;
        evaluation.tables.yield_to_rivals(cx)?;
        evaluation.perform(cx, task)?;
    }
    Ok(id)
}

impl Evaluation<'_> {
    fn perform(&mut self, cx: &mut Context, task: Task) -> Result<(), Stop> {
        match task {
            Task::Finish(id) => self.finish(cx, id),
            Task::Rules(table, _) | Task::Resume(Goal { table, .. }, _) | Task::Branch(Goal { table, .. }, ..)
                if self.open[self.slot(table)].is_settled =>
            {
                Ok(())
            }
            Task::Rules(table, rows) => self.try_next_rule(cx, table, rows),
            Task::Resume(goal, need) => self.run(cx, goal, need),
            Task::Branch(goal, alternatives, certainty) => self.try_next_alternative(cx, goal, alternatives, certainty),
        }
    }

    fn try_next_rule(&mut self, cx: &mut Context, table: TableId, mut rows: SmallVec<[u32; 4]>) -> Result<(), Stop> {
        let call = self.tables.table(table).call;
        while let Some(row) = rows.pop() {
            let Some((partial, head)) = self.tables.start(cx, call, row) else { continue };
            if !rows.is_empty() {
                self.tasks.push(Task::Rules(table, rows));
            }
            return self.run(cx, Goal { table, head, partial, is_certain: true, trail: Trail::EMPTY }, None);
        }
        Ok(())
    }

    fn try_next_alternative(
        &mut self,
        cx: &mut Context,
        goal: Goal,
        mut alternatives: Alternatives,
        certainty: Certainty,
    ) -> Result<(), Stop> {
        let Some((partial, taken)) = alternatives.extend(cx, &goal.partial)? else { return Ok(()) };
        let is_certain = goal.is_certain && (certainty == Certainty::All || self.tables.is_certain(taken));
        let mut next = Goal { partial, is_certain, ..goal };
        // An answer without variables needs no note, since the instance shows it.
        if let Alternatives::Answers(place, _) = alternatives
            && self.tables.is_recording()
            && cx.terms.has_variable(taken)
        {
            self.add_premise(&mut next, place, Reliance::fact(taken));
        }
        if !alternatives.is_empty() {
            self.tasks.push(Task::Branch(goal, alternatives, certainty));
        }
        self.run(cx, next, None)
    }
}
