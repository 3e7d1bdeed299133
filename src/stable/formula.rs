//! Clauses and sums on their way to the solver.
//!
//! They are written over *plain* literals: the module's atoms, then gates. The solver sees *codes*, in which atoms
//! that are equivalent by definition share a variable.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sums::Sums;
use super::trace::{Origin, Origins, Why};
use crate::ground::Lit;
use crate::program::Threshold;

pub(super) type Code = i32;
pub(super) type Clause = SmallVec<[i32; 8]>;

#[derive(Default)]
pub(super) struct Formula {
    /// The code of each plain variable.
    pub codes: Vec<Code>,
    /// For each of the solver's variables, a plain variable with that code.
    pub representatives: Vec<Lit>,
    /// The literals whose conjunction each gate is.
    pub gates: FxHashMap<Lit, Rc<[Lit]>>,
    gate_of: FxHashMap<Rc<[Lit]>, Lit>,
    /// Coded, each followed by 0.
    pub clauses: Vec<Code>,
    pub sums: Sums,
    pub origins: Option<Origins>,
}

impl Formula {
    pub fn code(&self, literal: Lit) -> Code {
        self.codes[literal.unsigned_abs() as usize - 1] * literal.signum()
    }

    /// A new plain variable with a code of its own.
    pub fn variable(&mut self) -> Lit {
        self.representatives.push(self.codes.len() as Lit + 1);
        self.codes.push(self.representatives.len() as Code);
        self.codes.len() as Lit
    }

    pub fn clause(&mut self, plain: &[Lit], why: Why) {
        let mut coded: Clause = plain.iter().map(|&literal| self.code(literal)).collect();
        if normalise(&mut coded) {
            self.clauses.extend(coded.iter().chain(&[0]));
            if let Some(origins) = &mut self.origins {
                origins.insert(coded, Origin { plain: plain.into(), why });
            }
        }
    }

    /// A literal that is true where all of these are; `None` if there are none.
    pub fn conjunction(&mut self, literals: &[Lit]) -> Option<Lit> {
        let mut parts = Clause::from_slice(literals);
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return parts.first().copied();
        }
        if let Some(&gate) = self.gate_of.get(&parts[..]) {
            return Some(gate);
        }
        let (gate, shared) = (self.variable(), Rc::<[Lit]>::from(&parts[..]));
        self.gate_of.insert(shared.clone(), gate);
        self.gates.extend(self.origins.is_some().then_some((gate, shared)));
        parts.iter().for_each(|&part| self.clause(&[-gate, part], Why::Gate));
        self.clause(&parts.iter().map(|part| -part).chain([gate]).collect::<Clause>(), Why::Gate);
        Some(gate)
    }

    /// Makes `atom` true exactly where the threshold is reached. `instance` is the rule instance that says so.
    pub fn threshold(&mut self, atom: Lit, instance: u32, sum: &Threshold<Lit>) {
        let total: i128 = sum.literals.iter().map(|entry| i128::from(entry.1)).sum();
        let opposite: Vec<_> = sum.literals.iter().map(|&(literal, weight)| (-literal, weight)).collect();
        self.at_least(-atom, sum.literals.clone(), sum.bound, &Why::Unfounded([atom].into()));
        self.at_least(atom, opposite, total - sum.bound + 1, &Why::Rule(instance));
    }

    /// `unless` is true, or the true literals weigh at least `bound`. A small sum is spelt out as clauses.
    fn at_least(&mut self, unless: Lit, mut literals: Vec<(Lit, u64)>, bound: i128, why: &Why) {
        literals.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        if bound <= 0 {
            return;
        }
        match spell_out(&literals, bound) {
            Some(clauses) => {
                clauses.into_iter().for_each(|clause| self.clause(&[&[unless], &clause[..]].concat(), why.clone()))
            }
            None => {
                let weighted = literals.iter().map(|&(literal, weight)| (literal, bound.min(weight.into())));
                let entries = [(unless, bound)]
                    .into_iter()
                    .chain(weighted)
                    .map(|(literal, weight)| (literal, self.code(literal), weight));
                self.sums.add(entries.collect(), bound, why.clone());
            }
        }
    }
}

/// Sorts a clause by variable and drops repeats. Gives false if it is a tautology.
pub(super) fn normalise(clause: &mut Clause) -> bool {
    clause.sort_unstable_by_key(|literal| (literal.abs(), *literal));
    clause.dedup();
    !clause.windows(2).any(|pair| pair[0] == -pair[1])
}

/// The minimal sets of literals without which the others fall short, unless they are many. The weights descend.
fn spell_out(literals: &[(Lit, u64)], bound: i128) -> Option<Vec<Vec<Lit>>> {
    let mut rest = vec![0; literals.len() + 1];
    for (place, entry) in literals.iter().enumerate().rev() {
        rest[place] = rest[place + 1] + i128::from(entry.1);
    }
    // At-most-one and its like propagate best as clauses, so they get more room.
    let is_simple = bound <= 2 || rest[0] - bound <= 1;
    let mut room = 4 * literals.len() + if is_simple { 8000 } else { 1000 };
    let (mut clauses, mut chosen) = (Vec::new(), Vec::<usize>::new());
    let (mut missing, mut next) = (rest[0] - bound + 1, 0);
    loop {
        if missing <= 0 {
            room = room.checked_sub(chosen.len() + 1)?;
            clauses.push(chosen.iter().map(|&place| literals[place].0).collect());
        }
        if missing > 0 && rest[next] >= missing {
            chosen.push(next);
            missing -= i128::from(literals[next].1);
        } else if let Some(last) = chosen.pop() {
            (missing, next) = (missing + i128::from(literals[last].1), last);
        } else {
            return Some(clauses);
        }
        next += 1;
    }
}
