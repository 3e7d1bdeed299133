//! Clauses and sums on their way into the solver. They are written over plain literals and kept as codes.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::PlainClause;
use super::coding::Coding;
use super::origin::{Origin, Why};
use super::sat::Sat;
use super::sums::SumId;
use crate::budget::Budget;
use crate::ground::{Atom, Lit, Recording};
use crate::program::Threshold;

pub(super) struct Formula {
    pub coding: Coding,
    pub sat: Sat,
    /// The gate of each sorted conjunction.
    gate_of: FxHashMap<PlainClause, Atom>,
}

impl Formula {
    pub fn new(coding: Coding, recording: Recording, budget: &Budget) -> Self {
        Self { sat: Sat::new(coding.variable_count(), recording, budget), coding, gate_of: FxHashMap::default() }
    }

    /// Whether the literal is known to be true in every model.
    pub fn is_fixed(&self, literal: Lit) -> bool {
        self.sat.is_fixed(self.coding.code(literal))
    }

    /// A literal that is in no clause yet.
    pub fn new_literal(&mut self) -> Lit {
        let atom = self.coding.add_atom();
        self.sat.grow(self.coding.variable_count());
        atom.positive()
    }

    pub fn clause(&mut self, plain: &[Lit], why: Why) {
        let coded = plain.iter().map(|&literal| self.coding.code(literal)).collect();
        self.sat.add(coded, || Origin { plain: plain.into(), why });
    }

    /// A literal that is true where all of these are; `None` if there are none.
    pub fn conjunction(&mut self, literals: &[Lit]) -> Option<Lit> {
        let mut parts = PlainClause::from_slice(literals);
        // A certificate's gate must have the very literals of the rule.
        if self.sat.trace().is_none() {
            parts.iter_mut().for_each(|part| *part = self.coding.representative(self.coding.code(*part)));
        }
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return parts.first().copied();
        }
        if let Some(gate) = self.gate_of.get(&parts) {
            return Some(gate.positive());
        }
        let gate = self.new_gate(&parts);
        self.gate_of.insert(parts, gate.atom());
        Some(gate)
    }

    /// For two or more literals.
    pub fn new_gate(&mut self, parts: &[Lit]) -> Lit {
        let gate = self.new_literal();
        if self.sat.trace().is_some() {
            self.coding.gates.insert(gate.atom(), Rc::from(parts));
        }
        self.sat.set_phase(self.coding.code(gate));
        for &part in parts {
            self.clause(&[!gate, part], Why::Gate);
        }
        let converse: PlainClause = parts.iter().map(|&part| !part).chain([gate]).collect();
        self.clause(&converse, Why::Gate);
        gate
    }

    /// Later conjunctions get gates of their own.
    pub fn forget_gates(&mut self) {
        self.gate_of = FxHashMap::default();
    }

    /// Makes `atom` true exactly where the threshold is reached. `instance` is the rule instance that says so.
    pub fn threshold(&mut self, atom: Atom, instance: u32, sum: &Threshold<Lit>) {
        if !self.is_fixed(atom.negative()) {
            self.reach_unless(atom.negative(), sum.clone(), &Why::Unfounded([atom].into()));
        }
        if !self.is_fixed(atom.positive()) {
            let total: i128 = sum.literals.iter().map(|&(_, weight)| i128::from(weight)).sum();
            let literals = sum.literals.iter().map(|&(literal, weight)| (!literal, weight)).collect();
            self.reach_unless(
                atom.positive(),
                Threshold { literals, bound: total - sum.bound + 1 },
                &Why::Rule(instance),
            );
        }
    }

    /// `unless` is true, or the threshold is reached. A small sum is spelt out as clauses.
    pub fn reach_unless(&mut self, unless: Lit, mut sum: Threshold<Lit>, why: &Why) {
        if sum.bound <= 0 {
            return;
        }
        sum.literals.sort_by_key(|&(_, weight)| Reverse(weight));
        match spell_out(&sum.literals, sum.bound) {
            Some(clauses) => {
                clauses.iter().for_each(|clause| self.clause(&[&[unless], &clause[..]].concat(), why.clone()))
            }
            None => {
                let weighed = sum.literals.iter().map(|&(literal, weight)| (literal, sum.bound.min(weight.into())));
                self.add_sum([(unless, sum.bound)].into_iter().chain(weighed), sum.bound, why.clone());
            }
        }
    }

    /// See [`Sat::add_sum`].
    pub fn add_sum(&mut self, entries: impl IntoIterator<Item = (Lit, i128)>, bound: i128, why: Why) -> SumId {
        let entries: Vec<_> =
            entries.into_iter().map(|(literal, weight)| (self.coding.coded(literal), weight)).collect();
        self.sat.add_sum(&entries, bound, why)
    }
}

/// The literals that the clauses for a sum may have, beyond four for each of its own. A simple sum needs one or two of
/// its literals, or all but one.
const ROOM_FOR_SUM: usize = 30;
const ROOM_FOR_SIMPLE_SUM: usize = 200;

/// The minimal sets of literals without which the others fall short, unless they are many. The weights descend.
fn spell_out(literals: &[(Lit, u64)], bound: i128) -> Option<Vec<Vec<Lit>>> {
    let (literals, weights): (Vec<Lit>, Vec<i128>) =
        literals.iter().map(|&(literal, weight)| (literal, i128::from(weight))).unzip();
    // What the literals from each place on weigh.
    let mut rest = vec![0; literals.len() + 1];
    for place in (0..literals.len()).rev() {
        rest[place] = rest[place + 1] + weights[place];
    }
    let is_simple = bound <= 2 || rest[0] - bound <= 1;
    let mut room = 4 * literals.len() + if is_simple { ROOM_FOR_SIMPLE_SUM } else { ROOM_FOR_SUM };
    let mut clauses = Vec::new();
    // Backtracking over the places. `missing` is the weight that must still be chosen for the others to fall short.
    let mut chosen = Vec::new();
    let mut missing = rest[0] - bound + 1;
    let mut next = 0;
    loop {
        if missing <= 0 {
            room = room.checked_sub(chosen.len() + 1)?;
            clauses.push(chosen.iter().map(|&place| literals[place]).collect());
        }
        if missing > 0 && rest[next] >= missing {
            chosen.push(next);
            missing -= weights[next];
            next += 1;
        } else if let Some(last) = chosen.pop() {
            missing += weights[last];
            next = last + 1;
        } else {
            return Some(clauses);
        }
    }
}
