//! Clauses and sums on their way to the solver. They are written over plain literals and kept as codes.
//!
//! Where there are origins, each clause that is kept has one.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Clause, Clauses, PlainClause, is_tautology, normalise};
use super::coding::Coding;
use super::origin::{Origin, Origins, Why};
use super::sums::{Entry, Sums};
use crate::ground::{Atom, Lit, Recording};
use crate::program::Threshold;

/// How many literals the clauses of a sum may have, beyond a few for each entry. At-most-one and its like
/// propagate best as clauses, so they get more.
const ROOM: usize = 1000;
const ROOM_IF_SIMPLE: usize = 8000;

pub(super) struct Formula {
    pub coding: Coding,
    pub clauses: Clauses,
    pub sums: Sums,
    pub origins: Option<Origins>,
    /// The gate of each sorted conjunction.
    gate_of: FxHashMap<Rc<[Lit]>, Atom>,
}

impl Formula {
    pub fn new(coding: Coding, recording: Recording) -> Self {
        let origins = (recording == Recording::On).then(Origins::default);
        Self { coding, clauses: Clauses::default(), sums: Sums::default(), origins, gate_of: FxHashMap::default() }
    }

    pub fn clause(&mut self, plain: &[Lit], why: Why) {
        let mut coded: Clause = plain.iter().map(|&literal| self.coding.code(literal)).collect();
        normalise(&mut coded);
        if is_tautology(&coded) {
            return;
        }
        self.clauses.push(&coded);
        if let Some(origins) = &mut self.origins {
            origins.insert(coded, Origin { plain: plain.into(), why });
        }
    }

    /// A literal that is true where all of these are; `None` if there are none.
    pub fn conjunction(&mut self, literals: &[Lit]) -> Option<Lit> {
        let mut parts = PlainClause::from_slice(literals);
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return parts.first().copied();
        }
        let gate = match self.gate_of.get(&parts[..]) {
            Some(&gate) => gate,
            None => self.add_gate(&parts),
        };
        Some(gate.positive())
    }

    fn add_gate(&mut self, parts: &[Lit]) -> Atom {
        let gate = self.coding.add_atom();
        let shared = Rc::<[Lit]>::from(parts);
        if self.origins.is_some() {
            self.coding.gates.insert(gate, shared.clone());
        }
        self.gate_of.insert(shared, gate);
        for &part in parts {
            self.clause(&[gate.negative(), part], Why::Gate);
        }
        let converse: PlainClause = parts.iter().map(|&part| !part).chain([gate.positive()]).collect();
        self.clause(&converse, Why::Gate);
        gate
    }

    /// Makes `atom` true exactly where the threshold is reached. `instance` is the rule instance that says so.
    pub fn threshold(&mut self, atom: Atom, instance: u32, sum: &Threshold<Lit>) {
        let total: i128 = sum.literals.iter().map(|&(_, weight)| i128::from(weight)).sum();
        let literals = sum.literals.iter().map(|&(literal, weight)| (!literal, weight)).collect();
        let falls_short = Threshold { literals, bound: total - sum.bound + 1 };
        self.reach_unless(atom.negative(), sum.clone(), &Why::Unfounded([atom].into()));
        self.reach_unless(atom.positive(), falls_short, &Why::Rule(instance));
    }

    /// `unless` is true, or the threshold is reached. A small sum is spelt out as clauses.
    fn reach_unless(&mut self, unless: Lit, Threshold { mut literals, bound }: Threshold<Lit>, why: &Why) {
        if bound <= 0 {
            return;
        }
        literals.sort_by_key(|&(_, weight)| Reverse(weight));
        if let Some(clauses) = spell_out(&literals, bound) {
            for clause in clauses {
                self.clause(&[&[unless], &clause[..]].concat(), why.clone());
            }
            return;
        }
        let mut entries = vec![Entry { literal: self.coding.coded(unless), weight: bound }];
        for (literal, weight) in literals {
            entries.push(Entry { literal: self.coding.coded(literal), weight: bound.min(weight.into()) });
        }
        self.sums.add(entries, bound, why.clone());
    }
}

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
    let mut room = 4 * literals.len() + if is_simple { ROOM_IF_SIMPLE } else { ROOM };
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
