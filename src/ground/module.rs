//! A finite ground program over the atoms that the tables leave open.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ledger::{Premise, Reliance};
use crate::graph::Components;
use crate::program::{RuleId, Threshold};
use crate::term::Term;

/// The number of an atom, which counts from 1, or minus that for its negation.
pub(crate) type Lit = i32;

/// A rule instance, without the literals that the tables settle. A disjunctive one is listed under each head atom.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub rule: RuleId,
    /// 0 for a denial.
    pub head: Lit,
    pub other_heads: SmallVec<[Lit; 2]>,
    pub body: SmallVec<[Lit; 4]>,
    /// It stands for instances that are not known in full. They have these literals, and perhaps more.
    pub is_gap: bool,
}

/// What a proof needs about an instance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub values: SmallVec<[Term; 6]>,
    /// What the settled literals rely on.
    pub premises: SmallVec<[Premise; 2]>,
}

#[derive(Default)]
pub(crate) struct Module {
    pub(super) atoms: Vec<Term>,
    pub(super) numbers: FxHashMap<Term, Lit>,
    pub instances: Vec<Instance>,
    /// For each atom, its instances. No other instance of the program can support it.
    pub(super) definitions: Vec<Range<u32>>,
    /// The atoms that stand for a threshold. Each has one instance, with no body.
    pub thresholds: FxHashMap<Lit, Threshold<Lit>>,
    /// Where the tables are recording: one for each instance.
    pub records: Vec<Record>,
    /// Where the tables are recording: for each atom, what the completeness of its definition relies on.
    pub reliances: Vec<Vec<Reliance>>,
    /// The rule of some gap. Without one, the module is downward closed.
    pub gap: Option<RuleId>,
}

impl Module {
    pub fn atom_count(&self) -> Lit {
        self.atoms.len() as Lit
    }

    pub fn atoms(&self) -> &[Term] {
        &self.atoms
    }

    /// The atom of a literal.
    pub fn atom(&self, literal: Lit) -> Term {
        self.atoms[literal.unsigned_abs() as usize - 1]
    }

    pub fn number(&self, atom: Term) -> Option<Lit> {
        self.numbers.get(&atom).copied()
    }

    /// The numbers of the instances with this head.
    pub fn definition(&self, atom: Lit) -> Range<usize> {
        let range = &self.definitions[atom as usize - 1];
        range.start as usize..range.end as usize
    }

    pub fn rules_for(&self, atom: Lit) -> &[Instance] {
        &self.instances[self.definition(atom)]
    }

    /// The atoms that the instance with this number mentions.
    pub fn atoms_of(&self, number: usize) -> impl Iterator<Item = Lit> + '_ {
        let instance = &self.instances[number];
        let elements =
            self.thresholds.get(&instance.head).into_iter().flat_map(|sum| sum.literals.iter().map(|entry| &entry.0));
        let all = instance.body.iter().chain(&instance.other_heads).chain([&instance.head]).chain(elements);
        all.filter(|&&literal| literal != 0).map(|literal| literal.abs())
    }

    /// Whether each instance has at most one head atom, and there is no aggregate.
    pub fn is_normal(&self) -> bool {
        self.thresholds.is_empty() && self.instances.iter().all(|instance| instance.other_heads.is_empty())
    }

    /// The atoms, each after those that it depends on unless they share a cycle.
    pub fn upward(&self) -> Vec<Lit> {
        let components = Components::new(self.atoms.len(), &self.edges(|_| true));
        let mut atoms: Vec<_> = (1..=self.atom_count()).collect();
        atoms.sort_by_key(|&atom| components.of[atom as usize - 1]);
        atoms
    }

    /// The components of the positive dependencies, with atoms counted from 0.
    pub fn positive_cycles(&self) -> Components {
        Components::new(self.atoms.len(), &self.edges(|literal| literal > 0))
    }

    /// From each atom, counted from 0, to the atoms of the literals that it depends on and that `counts` accepts.
    fn edges(&self, counts: impl Fn(Lit) -> bool) -> Vec<(u32, u32)> {
        let bodies = self.instances.iter().filter(|instance| instance.head != 0);
        let bodies = bodies.flat_map(|instance| instance.body.iter().map(|&literal| (instance.head, literal)));
        let sums =
            self.thresholds.iter().flat_map(|(&atom, sum)| sum.literals.iter().map(move |entry| (atom, entry.0)));
        bodies
            .chain(sums)
            .filter(|edge| counts(edge.1))
            .map(|(from, to)| (from as u32 - 1, to.unsigned_abs() - 1))
            .collect()
    }
}
