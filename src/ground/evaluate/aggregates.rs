//! Goals that have come to an aggregate: thresholds, assignments, and elements with variables.

use rustc_hash::FxHashSet;

use super::{Evaluation, Goal, Task};
use crate::ground::ask::Asker;
use crate::ground::ledger::Reliance;
use crate::ground::tables::{Quality, TableId};
use crate::program::{Aggregate, Alternatives, Context, Oracle, Role, Stop};
use crate::term::Term;

/// A goal that takes the values of an aggregate whose elements are the answers of an unfinished table.
pub(super) struct Assignment {
    goal: Goal,
    place: u32,
    aggregate: Aggregate,
    value: Term,
    /// The values that it has been given.
    given: FxHashSet<Term>,
}

impl Evaluation<'_> {
    /// Gives false if the bound is out of reach. Where the elements are not all known, it stays undecided.
    pub(super) fn threshold(
        &mut self,
        cx: &mut Context,
        goal: &mut Goal,
        place: u32,
        table: Option<TableId>,
        (aggregate, bound, strict): (Aggregate, Term, bool),
    ) -> Result<bool, Stop> {
        let is_cut = table.is_none() && cx.program.is_derived(aggregate.elements);
        let quality =
            table.map_or(if is_cut { Quality::Partial } else { Quality::Final }, |id| self.tables.table(id).quality);
        self.degrade(goal.table, quality.min(Quality::Provisional));
        let is_known = !is_cut && table.is_none_or(|id| self.tables.table(id).slot.is_none());
        let mut asker = Asker::new(self.tables);
        let Some(elements) = is_known.then(|| asker.elements(cx, aggregate)).transpose()?.flatten() else {
            goal.certain = false;
            return Ok(true);
        };
        let sum = cx.threshold(goal.partial.rule, aggregate, bound, strict, &elements)?;
        let certain: Vec<_> =
            sum.literals.iter().map(|entry| entry.0.0).filter(|&element| asker.tables.is_certain(element)).collect();
        let reliances = [asker.reliances, certain.into_iter().map(Reliance::fact).collect()].concat();
        if !sum.is_reached(|(element, positive)| positive || !self.tables.is_certain(element)) {
            reliances.into_iter().for_each(|reliance| self.rely(goal.table, reliance));
            return Ok(false);
        }
        goal.certain &= sum.is_reached(|(element, positive)| positive && self.tables.is_certain(element));
        if let Some(ledger) = self.tables.ledger.as_mut().filter(|_| goal.certain) {
            goal.trail =
                reliances.into_iter().fold(goal.trail, |trail, reliance| ledger.extend(trail, place, reliance));
        }
        Ok(true)
    }

    pub(super) fn values(
        &mut self,
        cx: &mut Context,
        mut goal: Goal,
        place: u32,
        table: Option<TableId>,
        (aggregate, value): (Aggregate, Term),
    ) -> Result<(), Stop> {
        if let Some(id) = table {
            if let Some(slot) = self.tables.table(id).slot {
                self.rely(goal.table, Reliance::Table(id));
                self.join_group(slot);
                let assignment = Assignment { goal, place, aggregate, value, given: FxHashSet::default() };
                self.open[slot as usize].assignments.push(assignment);
                self.mark_dirty(slot);
                return Ok(());
            }
            let quality = self.tables.table(id).quality;
            self.degrade(goal.table, quality);
            if quality == Quality::Partial {
                return Ok(());
            }
        }
        let mut asker = Asker::new(self.tables);
        let values = asker.values(cx, goal.partial.rule, aggregate)?;
        asker.reliances.into_iter().for_each(|reliance| self.rely(goal.table, reliance));
        match values {
            Some(values) => self.tasks.push(Task::Branch(goal, Alternatives::Terms(value, values.into_iter()), true)),
            None => {
                goal.partial.postpone(place);
                return self.run(cx, goal, None);
            }
        }
        Ok(())
    }

    /// Gives each goal that waits on the open table at `slot` the new values that its first `count` answers allow.
    pub(super) fn feed_assignments(&mut self, cx: &mut Context, slot: usize, count: usize) -> Result<(), Stop> {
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
            let values = Alternatives::Terms(assignment.value, values.into_iter());
            self.tasks.push(Task::Branch(assignment.goal.clone(), values, true));
            open.assignments.push(assignment);
        }
        Ok(())
    }
}

/// A variable of an aggregate's element, where the universe is small enough to count the element's instances.
pub(super) fn variable_to_count(cx: &Context, head: Term) -> Option<Term> {
    if !cx.terms.has_variable(head) || !cx.program.universe.is_finite() {
        return None;
    }
    cx.program.role(cx.terms.predicate(head)).filter(|&role| role == Role::Element)?;
    cx.terms.first_variable(head)
}
