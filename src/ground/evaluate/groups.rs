//! The life of a table: it is opened, gathers answers and goals that wait for them, and is finished with its group.
//!
//! A table is dirty while some goal has not had all its answers. A group is finished only when none of its tables is.

use smallvec::SmallVec;

use super::state::{Assignment, Certainty, Consumer, Evaluation, NewCall, Open, Task};
use crate::ground::bounds::Growth;
use crate::ground::reliance::TableId;
use crate::ground::tables::{Candidate, Quality, Tables};
use crate::program::{Alternatives, Context, Stop};
use crate::term::Term;

/// A new answer is compared with this many of its table's answers that have variables.
const SUBSUMERS: usize = 16;

impl Evaluation<'_> {
    /// Opens a table as a group of its own, with the facts as its first answers and its rules as the next task.
    pub fn open(&mut self, cx: &mut Context, NewCall { call, growth, calls }: NewCall) -> Result<TableId, Stop> {
        self.tables.spend_effort()?;
        let slot = self.open.len() as u32;
        let id = self.tables.add_table(call, Some(slot));
        self.open.push(Open {
            id,
            growth,
            calls,
            consumers: Vec::new(),
            assignments: Vec::new(),
            schemas: Vec::new(),
            dirty_base: self.dirty.len(),
            is_dirty: false,
            is_settled: false,
        });
        self.leaders.push(slot);
        for fact in cx.facts(call) {
            self.add_answer(cx, id, Candidate { atom: fact, is_certain: true })?;
        }
        let mut rows = if self.is_out_of_range(cx, id, growth)? { SmallVec::new() } else { Tables::rows(cx, call) };
        rows.reverse();
        self.tasks.push(Task::Finish(id));
        self.tasks.push(Task::Rules(id, rows));
        Ok(id)
    }

    /// Ranges are worked out only for a recursion that has gone below zero or has kept growing.
    fn is_out_of_range(&mut self, cx: &mut Context, id: TableId, growth: Growth) -> Result<bool, Stop> {
        let call = self.tables.table(id).call;
        let is_negative = |&argument: &Term| cx.terms.as_integer(argument).is_some_and(|value| value < 0);
        if !growth.is_steady() && !cx.terms.arguments(call).iter().any(is_negative) {
            return Ok(false);
        }
        let component = self.tables.graph.component(cx.terms.predicate(call));
        let table = self.tables.is_recording().then_some(id);
        Ok(component.recursive && component.builds && self.tables.pruning.rules_out(cx, call, table)?)
    }

    pub fn add_consumer(&mut self, slot: u32, consumer: Consumer) {
        self.open[slot as usize].consumers.push(consumer);
        self.join_group(slot);
        self.mark_dirty(slot);
    }

    pub fn add_assignment(&mut self, slot: u32, assignment: Assignment) {
        self.open[slot as usize].assignments.push(assignment);
        self.join_group(slot);
        self.mark_dirty(slot);
    }

    /// Puts the tables that were opened after this one in its group, since one of them waits for it.
    fn join_group(&mut self, slot: u32) {
        while self.leaders.pop_if(|leader| *leader > slot).is_some() {}
    }

    fn mark_dirty(&mut self, slot: u32) {
        let open = &mut self.open[slot as usize];
        let is_awaited = !open.consumers.is_empty() || !open.assignments.is_empty();
        if is_awaited && !open.is_dirty {
            open.is_dirty = true;
            self.dirty.push(slot);
        }
    }

    /// Adds an answer. One that has become certain is added again, so that its consumers learn of it.
    pub fn add_answer(&mut self, cx: &Context, id: TableId, candidate: Candidate) -> Result<(), Stop> {
        let answer = candidate.atom;
        let is_certain = self.tables.note_answer(cx, candidate);
        let slot = self.slot(id);
        let table = self.tables.table(id);
        let subsumes = |&schema: &Term| {
            schema != answer && (!is_certain || self.tables.is_certain(schema)) && cx.terms.covers(schema, answer)
        };
        let is_new = if !cx.terms.has_variable(table.call) {
            is_certain || table.answers.rows().is_empty()
        } else if self.open[slot].schemas.iter().any(subsumes) {
            false
        } else {
            self.added.insert((id, answer), is_certain).is_none_or(|was_certain| is_certain && !was_certain)
        };
        if !is_new {
            return Ok(());
        }
        let open = &mut self.open[slot];
        open.is_settled |= is_certain && answer == table.call;
        if cx.terms.has_variable(answer) && open.schemas.len() < SUBSUMERS {
            open.schemas.push(answer);
        }
        self.tables.table_mut(id).answers.push(answer);
        self.mark_dirty(slot as u32);
        self.tables.spend_effort()
    }

    /// Feeds the consumers of one table of the group, or finishes the group if all are fed. Does nothing unless the
    /// table leads its group.
    pub fn finish(&mut self, cx: &mut Context, id: TableId) -> Result<(), Stop> {
        let first = self.slot(id);
        if self.leaders.last() != Some(&(first as u32)) {
            return Ok(());
        }
        if self.dirty.len() > self.open[first].dirty_base
            && let Some(slot) = self.dirty.pop()
        {
            self.tasks.push(Task::Finish(id));
            return self.feed(cx, slot as usize);
        }
        let qualities = self.open[first..].iter().map(|open| self.tables.table(open.id).quality);
        let worst = qualities.max().unwrap_or(Quality::Final);
        for slot in first..self.open.len() {
            self.finish_table(cx, slot, worst);
        }
        self.open.truncate(first);
        self.leaders.pop();
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.tick();
        }
        Ok(())
    }

    /// `worst` is the worst quality in the table's group.
    fn finish_table(&mut self, cx: &Context, slot: usize, worst: Quality) {
        let open = &self.open[slot];
        let id = open.id;
        let table = self.tables.table_mut(id);
        let call = table.call;
        // A table that has its own call as an answer can miss nothing.
        let is_trivial =
            (!open.schemas.is_empty() || !cx.terms.has_variable(call)) && table.answers.rows().contains(&call);
        table.quality = if open.is_settled {
            Quality::Final
        } else if is_trivial {
            worst.min(Quality::Provisional)
        } else {
            worst
        };
        table.slot = None;
        self.drop_repeated_answers(cx, id);
        if self.serves_all_calls(cx, id) {
            self.tables.general.insert(cx.terms.predicate(call), id);
        }
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.finish(id);
            if is_trivial {
                ledger.rely_on_nothing(id);
            }
        }
    }

    fn drop_repeated_answers(&mut self, cx: &Context, id: TableId) {
        let table = self.tables.table_mut(id);
        let has_variable = cx.terms.has_variable(table.call);
        let answers = std::mem::take(&mut table.answers);
        for (place, &answer) in answers.rows().iter().enumerate() {
            let is_first = if has_variable { self.added.remove(&(id, answer)).is_some() } else { place == 0 };
            if is_first {
                table.answers.push(answer);
            }
        }
    }

    /// Whether a finished table can stand in for that of any other call of its predicate.
    fn serves_all_calls(&self, cx: &Context, id: TableId) -> bool {
        let table = self.tables.table(id);
        let arguments = cx.terms.arguments(table.call);
        let is_most_general = !arguments.is_empty()
            && arguments.iter().zip(0..).all(|(&argument, number)| argument == Term::variable(number));
        // An uncertain answer with variables says less than the table of a more specific call would.
        let is_exact = |&answer: &Term| !cx.terms.has_variable(answer) || self.tables.is_certain(answer);
        is_most_general && table.quality != Quality::Partial && table.answers.rows().iter().all(is_exact)
    }

    /// Gives the goals that wait for an open table its new answers. Of a table that can grow they get only the first.
    fn feed(&mut self, cx: &mut Context, slot: usize) -> Result<(), Stop> {
        let open = &mut self.open[slot];
        open.is_dirty = false;
        let table = &mut self.tables.tables[open.id.index()];
        let bounds = &mut self.tables.bounds;
        let mut count = table.answers.rows().len();
        if count > bounds.width && self.tables.graph.component(cx.terms.predicate(table.call)).grows {
            count = bounds.width;
            table.quality = Quality::Partial;
            bounds.was_reached = true;
        }
        for consumer in open.consumers.iter_mut().rev().filter(|consumer| consumer.taken < count) {
            let answers = table.answers.rows()[consumer.taken..count].to_vec();
            consumer.taken = count;
            let alternatives = Alternatives::Answers(consumer.place, answers.into_iter());
            self.tasks.push(Task::Branch(consumer.goal.clone(), alternatives, Certainty::AsTabled));
        }
        self.feed_assignments(cx, slot, count)
    }

    /// Gives each goal that waits on the open table at `slot` the new values that its first `count` answers allow.
    fn feed_assignments(&mut self, cx: &mut Context, slot: usize, count: usize) -> Result<(), Stop> {
        let open = &mut self.open[slot];
        let table = self.tables.table(open.id);
        for mut assignment in std::mem::take(&mut open.assignments) {
            let call = assignment.aggregate.call(cx.terms);
            let mut elements = table.answers.rows()[..count].to_vec();
            elements.retain(|&element| cx.terms.meet(call, element).is_some());
            elements.sort_unstable();
            elements.dedup();
            if !assignment.aggregate.can_count(cx.terms, &elements) {
                assignment.goal.partial.postpone(assignment.place);
                self.tasks.push(Task::Resume(assignment.goal, None));
                continue;
            }
            // No element is known to be certain yet, so any of them may be missing.
            let mut values = cx.values(assignment.goal.partial.rule, assignment.aggregate, &[], &elements)?;
            values.retain(|&value| assignment.given.insert(value));
            let alternatives = Alternatives::Terms(assignment.value, values.into_iter());
            self.tasks.push(Task::Branch(assignment.goal.clone(), alternatives, Certainty::All));
            open.assignments.push(assignment);
        }
        Ok(())
    }
}
