//! All that a search works on, and propagation.

use super::clauses::{Clauses, Watches};
use super::order::Order;
use crate::stable::assignment::{Assignment, Reason};
use crate::stable::code::Code;
use crate::stable::loops::Loops;
use crate::stable::origin::Lemma;
use crate::stable::sums::Sums;
use crate::stable::trace::Trace;

/// A clause whose literals are all false.
pub(super) enum Conflict {
    Binary([Code; 2]),
    Clause(u32),
    Lemma(Lemma),
}

#[derive(Default)]
pub(super) struct State {
    pub assignment: Assignment,
    pub clauses: Clauses,
    pub sums: Sums,
    pub loops: Loops,
    pub order: Order,
    /// For each variable, the value that it had last.
    pub phases: Vec<bool>,
    /// How many literals of the trail have been through the clauses of two, and through all else.
    binaries_done: usize,
    others_done: usize,
    /// Counts the small steps of propagation.
    pub work: usize,
    pub trace: Option<Trace>,
    /// How many literals of the root have a clause of their own in the trace.
    pub traced_units: usize,
    /// Whether there is no model at all.
    pub is_refuted: bool,
}

impl State {
    pub fn grow(&mut self, variables: usize) {
        self.assignment.grow(variables);
        self.clauses.watches.resize_with(2 * variables, Watches::default);
        self.order.grow(variables);
        self.phases.resize(variables, false);
    }

    /// Through the clauses and the sums.
    pub fn propagate_units(&mut self) -> Result<(), Conflict> {
        loop {
            while let Some(&code) = self.assignment.trail.get(self.binaries_done) {
                self.binaries_done += 1;
                let partners = &self.clauses.watches[(!code).slot()].partners;
                self.work += 1 + partners.len() / 8;
                for &partner in partners {
                    match self.assignment.value(partner) {
                        0 => self.assignment.assign(partner, Reason::Binary(!code)),
                        ..0 => return Err(Conflict::Binary([!code, partner])),
                        _ => {}
                    }
                }
            }
            let Some(&code) = self.assignment.trail.get(self.others_done) else { return Ok(()) };
            self.others_done += 1;
            self.clauses.falsify(!code, &mut self.assignment, &mut self.work).map_err(Conflict::Clause)?;
            self.sums.falsify(!code, &mut self.assignment).map_err(|sum| Conflict::Lemma(self.sums.conflict(sum)))?;
            self.loops.falsify(!code);
        }
    }

    /// Through the unfounded sets too.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            self.propagate_units()?;
            self.loops.propagate(&mut self.assignment, &mut self.work).map_err(Conflict::Lemma)?;
            if self.others_done == self.assignment.trail.len() {
                return Ok(());
            }
        }
    }

    pub fn decide(&mut self, code: Code) {
        self.assignment.descend();
        self.assignment.assign(code, Reason::None);
    }

    /// Goes back to a decision level, and keeps the values that are undone as phases.
    pub fn backtrack(&mut self, level: u32) {
        for &code in &self.assignment.trail[self.assignment.end_of(level)..] {
            self.phases[code.variable().index()] = code.is_positive();
        }
        self.retract(level);
    }

    /// Goes back to a decision level, and leaves the phases alone.
    pub fn retract(&mut self, level: u32) {
        if level >= self.assignment.level() {
            return;
        }
        let time = self.assignment.end_of(level);
        self.sums.backtrack(time);
        self.loops.backtrack(level, time);
        self.assignment.backtrack(level, |code| self.order.insert(code.variable()));
        self.binaries_done = self.binaries_done.min(time);
        self.others_done = self.others_done.min(time);
    }

    /// Adds the false literals that have implied a true one.
    #[inline]
    pub fn explain(&self, code: Code, causes: &mut Vec<Code>) {
        match self.assignment.detail(code).reason {
            Reason::None => {}
            Reason::Binary(other) => causes.push(other),
            Reason::Clause(clause) => {
                let literals = self.clauses.literals(clause);
                causes.push(Code(literals[0].0 ^ literals[1].0 ^ code.0));
                causes.extend_from_slice(&literals[2..]);
            }
            Reason::Sum(entry) => self.sums.explain(entry, causes),
            Reason::Loop(set) => self.loops.explain(set, causes),
        }
    }

    pub fn literals_of(&self, conflict: &Conflict, literals: &mut Vec<Code>) {
        match conflict {
            Conflict::Binary(pair) => literals.extend(pair),
            Conflict::Clause(clause) => literals.extend(self.clauses.literals(*clause)),
            Conflict::Lemma(lemma) => literals.extend(lemma.literals.iter().map(|literal| literal.code)),
        }
    }
}
