//! Fills the tables with what has been found, and their ledger with why, so that proofs are written as for any tables.
//!
//! A predicate that is listed whole gets the table of its most general call. Where a proof is wanted, so does each call
//! on demand that has ruled something out. The tables of one component form a group, and all rely on whatever any does.

use rustc_hash::FxHashSet;

use super::scope::Evaluation;
use super::state::{PredicateId, State};
use crate::ground::grounding::Truth;
use crate::ground::ledger::Trail;
use crate::ground::literal::Atom;
use crate::ground::reliance::{Premise, Reliance, TableId};
use crate::ground::tables::Candidate;
use crate::program::{Context, Literal, RuleId, Stop};
use crate::term::Term;

impl State {
    #[inline]
    pub fn rely_on_fact(&mut self, atom: Atom) {
        if self.tables.is_recording() {
            self.reliances.push(Reliance::fact(self.tables.grounding.atom(atom).term));
        }
    }

    /// On the table that serves a call, if that is finished. One of the same group needs no note.
    pub fn rely_on_table(&mut self, cx: &Context, call: Term) {
        if self.tables.is_recording() {
            self.reliances.extend(self.tables.find(cx, call).map(Reliance::Table));
        }
    }

    /// On the tables of the predicates whose atoms the rule takes.
    pub fn rely_on_body(&mut self, cx: &mut Context, rule: RuleId) {
        if !self.tables.is_recording() {
            return;
        }
        for literal in &cx.program.rule(rule).body {
            if let Literal::Positive(atom) = *literal {
                let call = cx.terms.most_general(cx.terms.predicate(atom));
                self.rely_on_table(cx, call);
            }
        }
    }

    /// What it takes to know the least and the greatest value of an aggregate.
    pub fn reliances_of_group(&self, cx: &Context, call: Term, group: u32) -> Vec<Reliance> {
        let grounding = &self.tables.grounding;
        let elements = grounding.groups[group as usize].iter().map(|&element| grounding.atom(element));
        let facts =
            elements.filter(|element| element.truth == Truth::Certain).map(|element| Reliance::fact(element.term));
        facts.chain(self.tables.find(cx, call).map(Reliance::Table)).collect()
    }

    /// Notes the instance by which an atom has become certain. What its negations need has a finished table.
    pub fn note_certain(&mut self, cx: &mut Context, atom: Atom, rule: RuleId, values: &[Term]) -> Result<(), Stop> {
        if !self.tables.is_recording() {
            return Ok(());
        }
        let mut premises = Vec::new();
        for (place, literal) in (0..).zip(&cx.program.rule(rule).body) {
            let reliances = match literal.map(|term| cx.terms.instantiate(term, values)) {
                Literal::Negative(atom) => Vec::from_iter(self.tables.find(cx, atom).map(Reliance::Table)),
                Literal::Threshold { aggregate, .. } => {
                    let call = aggregate.call(cx.terms);
                    let group = self.group_id(aggregate.elements, aggregate.key);
                    self.reliances_of_group(cx, call, group)
                }
                _ => continue,
            };
            premises.extend(reliances.into_iter().map(|reliance| Premise { place, reliance }));
        }
        cx.budget.spend(premises.len())?;
        let term = self.tables.grounding.atom(atom).term;
        self.tables.note_answer(cx, Candidate { atom: term, is_certain: true });
        if let Some(ledger) = &mut self.tables.ledger {
            let trail = premises.into_iter().fold(Trail::EMPTY, |trail, premise| ledger.extend(trail, premise));
            ledger.derive(term, rule, values, trail);
        }
        Ok(())
    }

    /// Adds a group of tables: for these predicates and calls on demand. It relies on what has been noted since `mark`.
    pub fn add_tables(
        &mut self,
        cx: &mut Context,
        predicates: &[PredicateId],
        calls: &[Term],
        mark: usize,
    ) -> Result<(), Stop> {
        let mut tables = Vec::new();
        for &id in predicates {
            let functor = self.predicate(id).functor;
            let atoms: Vec<_> =
                self.relation(self.predicate(id).relation).rows.iter().filter_map(|row| row.atom).collect();
            let table = self.add_table(cx, None, id, &atoms)?;
            self.tables.general.insert(functor, table);
            tables.push(table);
        }
        for &call in calls {
            let id = self.predicate_id(cx, cx.terms.predicate(call));
            if self.predicate(id).evaluation == Evaluation::ByKey {
                let group = self.group_id(cx.terms.predicate(call), cx.terms.arguments(call)[0]);
                let elements = self.tables.grounding.groups[group as usize].clone();
                tables.push(self.add_table(cx, Some(call), id, &elements)?);
            } else if self
                .tables
                .grounding
                .find(call)
                .is_some_and(|atom| self.tables.grounding.truth(atom) == Truth::Absent)
            {
                tables.push(self.add_table(cx, Some(call), id, &[])?);
            }
        }
        let mut reliances = self.reliances.split_off(mark);
        tables.retain(|&table| self.tables.is_informative(cx, table));
        let (Some(ledger), Some(&hub)) = (&mut self.tables.ledger, tables.first()) else { return Ok(()) };
        let mut seen = FxHashSet::default();
        reliances.retain(|&reliance| seen.insert(reliance));
        reliances.into_iter().for_each(|reliance| ledger.rely(hub, reliance));
        for &table in &tables[1..] {
            ledger.rely(table, Reliance::Table(hub));
            ledger.rely(hub, Reliance::Table(table));
        }
        ledger.tick();
        Ok(())
    }

    /// Without a call, it is for the most general one.
    fn add_table(
        &mut self,
        cx: &mut Context,
        call: Option<Term>,
        id: PredicateId,
        atoms: &[Atom],
    ) -> Result<TableId, Stop> {
        let call = call.unwrap_or_else(|| cx.terms.most_general(self.predicate(id).functor));
        let table = self.tables.add_table(call, None);
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.finish(table);
        }
        for &atom in atoms {
            cx.budget.tick()?;
            let entry = *self.tables.grounding.atom(atom);
            self.tables.table_mut(table).answers.push(entry.term);
            self.tables.note_answer(cx, Candidate { atom: entry.term, is_certain: entry.truth == Truth::Certain });
        }
        Ok(table)
    }
}
