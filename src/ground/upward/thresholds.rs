//! What the elements found so far say about an aggregate: whether it reaches a bound, and which values it can have.

use super::relations::Row;
use super::state::State;
use crate::ground::grounding::{Bounded, Truth};
use crate::program::{Aggregate, Context, Function, RuleId, Stop};
use crate::term::Term;

impl State {
    /// As if the group had all its elements, and those that are not certain now never became so.
    pub fn reach(&mut self, cx: &mut Context, bounded: Bounded) -> Result<Truth, Stop> {
        let Bounded { rule, aggregate, bound, strict, group } = bounded;
        let grounding = &self.tables.grounding;
        let is_sum = !matches!(aggregate.function, Function::Min | Function::Max);
        let (can, must) = match cx.terms.as_integer(bound) {
            Some(bound) if is_sum => {
                let (lowest, highest) = self.range(cx, bounded)?;
                let bound = i128::from(bound) + i128::from(strict);
                (highest >= bound, lowest >= bound)
            }
            _ => {
                let sum = cx.threshold(rule, aggregate, bound, strict, &grounding.elements(group))?;
                let is_certain =
                    |element| grounding.find(element).is_some_and(|atom| grounding.truth(atom) == Truth::Certain);
                let can = sum.is_reached(|(element, is_positive)| is_positive || !is_certain(element));
                (can, sum.is_reached(|(element, is_positive)| is_positive && is_certain(element)))
            }
        };
        Ok(match (can, must) {
            (false, _) => Truth::Absent,
            (true, false) => Truth::Possible,
            (true, true) => Truth::Certain,
        })
    }

    /// The least and the greatest value of a sum.
    fn range(&mut self, cx: &mut Context, bounded: Bounded) -> Result<(i128, i128), Stop> {
        let grounding = &self.tables.grounding;
        let group = &mut self.groups[bounded.group as usize];
        let elements = &grounding.groups[bounded.group as usize];
        cx.budget.spend(elements.len() - group.counted)?;
        for element in elements[group.counted..].iter().map(|&element| grounding.atom(element)) {
            let weight = i128::from(bounded.aggregate.addend(cx.terms, element.term));
            if weight <= 0 {
                // This finds a weight that is not supported.
                cx.threshold(bounded.rule, bounded.aggregate, bounded.bound, bounded.strict, &[element.term])?;
            }
            let is_certain = element.truth == Truth::Certain;
            group.lowest += if is_certain { weight } else { weight.min(0) };
            group.highest += if is_certain { weight } else { weight.max(0) };
        }
        group.counted = elements.len();
        Ok((group.lowest, group.highest))
    }

    /// For a group that has all its elements.
    pub fn values_of(
        &mut self,
        cx: &mut Context,
        rule: RuleId,
        aggregate: Aggregate,
        group: u32,
    ) -> Result<Vec<Term>, Stop> {
        let grounding = &self.tables.grounding;
        let mut lists = [Vec::new(), Vec::new()];
        for element in grounding.groups[group as usize].iter().map(|&element| grounding.atom(element)) {
            lists[usize::from(element.truth == Truth::Certain)].push(element.term);
        }
        cx.budget.spend(lists[0].len() + lists[1].len())?;
        if self.tables.is_recording() {
            let call = aggregate.call(cx.terms);
            self.reliances.extend(self.reliances_of_group(cx, call, group));
        }
        cx.values(rule, aggregate, &lists[1], &lists[0])
    }

    /// At the end of a round: makes possible the thresholds that new elements can reach, and lists new values.
    pub fn look_at_changed_groups(&mut self, cx: &mut Context) -> Result<(), Stop> {
        while let Some(number) = self.changed_groups.pop() {
            self.groups[number as usize].is_changed = false;
            let mut reached = Vec::new();
            for atom in std::mem::take(&mut self.groups[number as usize].waiting) {
                cx.budget.tick()?;
                match self.reach(cx, self.tables.grounding.thresholds[&atom])? {
                    Truth::Absent => self.groups[number as usize].waiting.push(atom),
                    _ => reached.push(atom),
                }
            }
            for atom in reached {
                let predicate = self.predicate_id(cx, cx.terms.predicate(self.tables.grounding.atom(atom).term));
                self.raise(cx, predicate, atom, Truth::Possible);
            }
            self.propose(cx, number)?;
        }
        Ok(())
    }

    /// No element of a recursive aggregate is taken as certain, so any of them may be missing.
    fn propose(&mut self, cx: &mut Context, number: u32) -> Result<(), Stop> {
        let Some(mut proposal) = self.groups[number as usize].proposal.take() else { return Ok(()) };
        let (rule, aggregate, given) = &mut *proposal;
        let elements = self.predicate_id(cx, aggregate.elements);
        for value in cx.values(*rule, *aggregate, &[], &self.tables.grounding.elements(number))? {
            if given.insert(value) {
                let term = cx.terms.tuple(&[aggregate.key, value]);
                self.add_row(self.predicate(elements).values, Row { term, atom: None });
            }
        }
        self.groups[number as usize].proposal = Some(proposal);
        Ok(())
    }
}
