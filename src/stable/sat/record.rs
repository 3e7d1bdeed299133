//! Writes into the trace how a clause follows, by going back through the reasons of the present assignment.

use rustc_hash::FxHashSet;

use super::state::{Conflict, State};
use crate::stable::assignment::Reason;
use crate::stable::code::Code;
use crate::stable::trace::{Trace, TraceId};

/// What the negations of a clause's literals lead to.
pub(super) enum Outcome<'a> {
    Conflict(&'a Conflict),
    /// This literal of the clause is implied.
    Implied(Code),
    /// The clause with this id has only those literals, and others that are false at the root.
    Given(TraceId),
}

impl State {
    /// Gives the clause's id, which means nothing unless there is a trace.
    pub fn record(&mut self, clause: &[Code], outcome: Outcome) -> TraceId {
        let Some(mut trace) = self.trace.take() else { return 0 };
        self.record_units_in(&mut trace);
        let last = match outcome {
            Outcome::Conflict(Conflict::Binary(pair)) => trace.find(pair),
            Outcome::Conflict(&Conflict::Clause(clause)) => Some(self.clauses.trace_id(clause)),
            Outcome::Conflict(Conflict::Lemma(lemma)) => Some(trace.add_lemma(lemma.clone())),
            Outcome::Implied(code) => self.reason_in(&mut trace, code),
            Outcome::Given(id) => Some(id),
        };
        // An assumption has no reason, so a clause against two opposite ones rests on nothing.
        let antecedents = last.map_or_else(Vec::new, |last| self.antecedents(&mut trace, clause, last));
        let id = trace.add_derived(clause, &antecedents);
        self.trace = Some(trace);
        id
    }

    /// Gives each literal of the root a clause of its own, so that its reason is no longer needed.
    pub fn record_units(&mut self) {
        if let Some(mut trace) = self.trace.take() {
            self.record_units_in(&mut trace);
            self.trace = Some(trace);
        }
    }

    fn record_units_in(&mut self, trace: &mut Trace) {
        while self.traced_units < self.assignment.end_of(0) {
            let code = self.assignment.trail[self.traced_units];
            if let Some(reason) = self.reason_in(trace, code) {
                let antecedents = self.antecedents(trace, &[code], reason);
                trace.add_derived(&[code], &antecedents);
            }
            self.traced_units += 1;
        }
    }

    /// The clause that has implied a true literal.
    fn reason_in(&self, trace: &mut Trace, code: Code) -> Option<TraceId> {
        let detail = self.assignment.detail(code);
        match detail.reason {
            _ if (detail.time as usize) < self.traced_units => trace.find(&[code]),
            Reason::None => trace.find(&[code]),
            Reason::Binary(other) => trace.find(&[code, other]),
            Reason::Clause(clause) => Some(self.clauses.trace_id(clause)),
            Reason::Sum(entry) => Some(trace.add_lemma(self.sums.lemma(entry))),
            Reason::Loop(set) => Some(trace.add_lemma(self.loops.lemma(set, code))),
        }
    }

    /// The reasons by which the negations of the clause's literals make `last` false, in the order of the trail.
    fn antecedents(&self, trace: &mut Trace, clause: &[Code], last: TraceId) -> Vec<TraceId> {
        let mut seen: FxHashSet<_> = clause.iter().map(|code| code.variable()).collect();
        let mut open = trace.literals(last).to_vec();
        let mut timed = Vec::new();
        while let Some(code) = open.pop() {
            if seen.insert(code.variable())
                && let Some(reason) = self.reason_in(trace, !code)
            {
                timed.push((self.assignment.detail(code).time, reason));
                open.extend(trace.literals(reason));
            }
        }
        timed.sort_unstable();
        timed.into_iter().map(|(_, id)| id).chain([last]).collect()
    }

    /// For a conflict at the root.
    pub fn refute(&mut self, conflict: &Conflict) {
        self.record(&[], Outcome::Conflict(conflict));
        self.is_refuted = true;
    }

    /// At the root.
    pub fn settle(&mut self) {
        if !self.is_refuted
            && let Err(conflict) = self.propagate()
        {
            self.refute(&conflict);
        }
    }

    /// At the root: adds a normalised clause that has this id, without its false literals.
    pub fn add_clause(&mut self, clause: &[Code], glue: u32, mut id: TraceId) {
        if self.is_refuted || clause.iter().any(|&code| self.assignment.is_true(code)) {
            return;
        }
        let open: crate::stable::code::Clause =
            clause.iter().copied().filter(|&code| self.assignment.is_open(code)).collect();
        if open.len() < clause.len() {
            id = self.record(&open, Outcome::Given(id));
        }
        match open[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.assignment.assign(unit, Reason::None);
                if let Err(conflict) = self.propagate_units() {
                    self.refute(&conflict);
                }
            }
            _ => _ = self.clauses.add(&open, glue, id),
        }
    }
}
