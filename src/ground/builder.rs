//! A module in the making. `build` has the ways to add to it.
//!
//! Atoms get their definitions in the order of their numbers, so those that still lack one are the last.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::bounds::Growth;
use super::literal::Atom;
use super::module::{Instance, Module, Record};
use super::reliance::Reliance;
use super::tables::Tables;
use crate::program::RuleId;
use crate::term::{Functor, Term};

#[derive(Default)]
pub(crate) struct Builder {
    pub module: Module,
    /// Whether a built-in could not be decided for a parameter.
    pub is_stuck: bool,
    /// Whether a variable has ranged over all of a finite universe.
    pub used_up_universe: bool,
    /// For each atom, how the chain of atoms that led to it has grown.
    pub(super) growth: Vec<Growth>,
    /// The instances that have been added as samples of a source.
    pub(super) samples: FxHashSet<(RuleId, SmallVec<[Term; 6]>)>,
    /// The first terms of the universe, as far as they have been needed.
    pub(super) first_terms: Vec<Term>,
    /// The predicates of which it has every open atom.
    pub(super) whole_predicates: FxHashSet<Functor>,
    /// For each atom of the grounding, its number here once it has been copied.
    pub(super) copies: Vec<Option<Atom>>,
    /// Atoms that get no definition, since their values are known from elsewhere.
    pub given: FxHashSet<Term>,
}

/// A state of a builder to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    atoms: usize,
    instances: usize,
    gap: Option<RuleId>,
}

impl Builder {
    pub fn mark(&self) -> Mark {
        Mark { atoms: self.module.atoms.len(), instances: self.module.instances.len(), gap: self.module.gap }
    }

    /// Takes back the sources added since the mark, if nothing has been closed since.
    pub fn undo(&mut self, mark: Mark) {
        for atom in self.module.atoms.drain(mark.atoms..) {
            self.module.numbers.remove(&atom);
        }
        self.growth.truncate(mark.atoms);
        self.module.instances.truncate(mark.instances);
        self.module.records.truncate(mark.instances);
        self.module.gap = mark.gap;
        self.whole_predicates.clear();
        self.copies.clear();
    }

    pub(super) fn add_atom(&mut self, atom: Term, growth: Growth) -> Atom {
        *self.module.numbers.entry(atom).or_insert_with(|| {
            self.module.atoms.push(atom);
            self.growth.push(growth);
            Atom::at(self.module.atoms.len() - 1)
        })
    }

    pub(super) fn first_undefined(&self) -> Option<Atom> {
        let defined = self.module.definitions.len();
        (defined < self.module.atoms.len()).then(|| Atom::at(defined))
    }

    /// Makes the instances from number `first` on the definition of the first atom that lacks one.
    pub(super) fn end_definition(&mut self, tables: &Tables, first: usize, reliances: Vec<Reliance>) {
        self.module.definitions.push(first as u32..self.module.instances.len() as u32);
        if tables.is_recording() {
            self.module.reliances.push(reliances);
        }
    }

    pub(super) fn push_gap(&mut self, tables: &Tables, rule: RuleId, head: Option<Atom>) {
        self.push(tables, Instance { is_gap: true, ..Instance::bare(rule, head) }, Record::default());
    }

    pub(super) fn push(&mut self, tables: &Tables, instance: Instance, record: Record) {
        if instance.is_gap {
            self.module.gap.get_or_insert(instance.rule);
        }
        self.module.instances.push(instance);
        if tables.is_recording() {
            self.module.records.push(record);
        }
    }
}
