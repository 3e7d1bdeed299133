//! Work at the root between searches: probing, shortening learnt clauses, and dropping those of little use.
//!
//! Each clause that is added here follows by unit propagation, and the trace shows how.

use std::cmp::Reverse;

use super::clauses::PERMANENT;
use super::learn::{CORE_GLUE, Learner, MIDDLE_GLUE};
use super::record::Outcome;
use super::state::State;
use crate::budget::{Budget, Limit};
use crate::stable::code::{Clause, Code, normalise};

/// The steps of probing that a refuted literal earns, beyond twice those that it took.
const STEPS_PER_SUCCESS: usize = 500;

/// The literals to probe, and the place of the next one.
#[derive(Default)]
pub(super) struct Probes {
    pub upward: Vec<Code>,
    pub next: usize,
}

impl State {
    /// Tries both values of each literal in turn, and fixes the opposite of one that is refuted. It goes on for about
    /// this many steps, and each success earns more than it took.
    ///
    /// A conclusion that floats at each step of a long chain falls to this in linear time, since the literals come from
    /// the bottom up. The search, which does not know the order of the steps, would take quadratic time.
    pub fn probe(&mut self, probes: &mut Probes, steps: usize, budget: &Budget) -> Result<(), Limit> {
        let mut last_step = self.work + steps;
        for _ in 0..2 * probes.upward.len() {
            if self.is_refuted || self.work > last_step {
                break;
            }
            probes.next %= 2 * probes.upward.len();
            let code = probes.upward[probes.next / 2].with_sign(probes.next % 2 == 1);
            probes.next += 1;
            if !self.assignment.is_open(code) {
                continue;
            }
            let before = self.work;
            self.decide(code);
            let refutation =
                self.propagate_units().err().map(|conflict| self.record(&[!code], Outcome::Conflict(&conflict)));
            self.retract(0);
            if let Some(id) = refutation {
                self.add_clause(&[!code], PERMANENT, id);
                self.settle();
                last_step += STEPS_PER_SUCCESS + 2 * (self.work - before);
            }
            budget.spend(1 + (self.work - before) / 4)?;
        }
        Ok(())
    }

    /// Drops the clauses that the root satisfies, and the literals that it makes false.
    pub fn apply_units(&mut self) {
        self.record_units();
        for clause in Vec::from_iter(self.clauses.all()) {
            let literals = self.clauses.literals(clause);
            if literals.iter().any(|&code| !self.assignment.is_open(code)) {
                let literals = Clause::from_slice(literals);
                self.clauses.discard(clause);
                self.add_clause(&literals, self.clauses.glue(clause), self.clauses.trace_id(clause));
            }
        }
        for (watches, slot) in self.clauses.watches.iter_mut().zip(0..) {
            if self.assignment.is_open(Code(slot)) {
                watches.partners.retain(|&partner| self.assignment.is_open(partner));
            } else {
                watches.partners = Vec::new();
            }
        }
    }

    /// Discards the worse part of the learnt clauses that have had no use lately.
    pub fn reduce(&mut self) {
        let mut idle: Vec<_> = self.clauses.all().filter(|&clause| self.clauses.glue(clause) > CORE_GLUE).collect();
        idle.retain(|&clause| !self.clauses.spend_credit(clause));
        idle.sort_by_key(|&clause| Reverse((self.clauses.glue(clause), self.clauses.literals(clause).len())));
        for &clause in &idle[..idle.len() * 3 / 4] {
            self.clauses.discard(clause);
        }
    }

    /// Shortens the best learnt clauses, for about this many steps: their literals are assumed false one by one, and
    /// those are kept that it takes to come to a conflict or to imply another.
    pub fn vivify(&mut self, learner: &mut Learner, steps: usize) {
        let is_candidate =
            |&clause: &u32| (1..=MIDDLE_GLUE).contains(&self.clauses.glue(clause)) && !self.clauses.is_vivified(clause);
        let mut candidates: Vec<_> = self.clauses.all().filter(is_candidate).collect();
        candidates.sort_by_key(|&clause| (self.clauses.glue(clause), self.clauses.literals(clause).len()));
        let last_step = self.work + steps;
        for clause in candidates {
            if self.is_refuted || self.work >= last_step {
                break;
            }
            self.clauses.mark_vivified(clause);
            self.shorten(learner, clause);
        }
    }

    fn shorten(&mut self, learner: &mut Learner, clause: u32) {
        let mut literals = self.clauses.literals(clause).to_vec();
        if literals.iter().any(|&code| self.assignment.is_true(code)) {
            return;
        }
        literals.sort_by(|left, right| {
            self.order.activity(right.variable()).total_cmp(&self.order.activity(left.variable()))
        });
        let mut shorter = None;
        for &code in &literals {
            if self.assignment.is_true(code) {
                learner.blame_decisions(self, &[!code]);
                learner.clause.push(code);
                if learner.clause.len() < literals.len() {
                    shorter = Some(self.record(&learner.clause, Outcome::Implied(code)));
                }
                break;
            }
            if self.assignment.is_false(code) {
                continue;
            }
            self.decide(!code);
            if let Err(conflict) = self.propagate_units() {
                let mut falsified = Vec::new();
                self.literals_of(&conflict, &mut falsified);
                learner.blame_decisions(self, &falsified);
                if learner.clause.len() < literals.len() {
                    shorter = Some(self.record(&learner.clause, Outcome::Conflict(&conflict)));
                }
                break;
            }
        }
        self.retract(0);
        let Some(id) = shorter else { return };
        let mut literals = Clause::from_slice(&learner.clause);
        normalise(&mut literals);
        let end = self.clauses.size();
        self.clauses.discard(clause);
        self.add_clause(&literals, self.clauses.glue(clause).min(literals.len() as u32), id);
        if self.clauses.size() > end {
            self.clauses.mark_vivified(end as u32);
        }
    }
}
