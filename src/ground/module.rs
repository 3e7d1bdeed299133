//! A finite ground program over the atoms that the tables leave open.
//!
//! Each atom comes with every instance of the program that can support it, or with a gap that stands for them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::literal::{Atom, Lit};
use super::reliance::{Premise, Reliance};
use crate::graph::{Components, Lists};
use crate::program::{RuleId, Threshold};
use crate::term::Term;

/// A rule instance, without the literals that the tables settle. A disjunctive one is listed under each head atom.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub rule: RuleId,
    /// `None` for a denial.
    pub head: Option<Atom>,
    pub other_heads: SmallVec<[Atom; 2]>,
    pub body: SmallVec<[Lit; 4]>,
    /// It stands for instances that are not known in full. They have these literals, and perhaps more.
    pub is_gap: bool,
}

impl Instance {
    /// An instance with no open literal.
    pub fn bare(rule: RuleId, head: Option<Atom>) -> Self {
        Self { rule, head, other_heads: SmallVec::new(), body: SmallVec::new(), is_gap: false }
    }

    /// What must hold for it to support its head: its body, and then the negations of its other head atoms.
    pub fn needed(&self) -> impl Iterator<Item = Lit> + '_ {
        self.body.iter().copied().chain(self.other_heads.iter().map(|head| head.negative()))
    }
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
    pub(super) numbers: FxHashMap<Term, Atom>,
    pub instances: Vec<Instance>,
    /// For each atom, its instances. No other instance of the program can support it.
    pub(super) definitions: Vec<Range<u32>>,
    /// The atoms that stand for a threshold. Each has one instance, with no body.
    pub thresholds: FxHashMap<Atom, Threshold<Lit>>,
    /// Where the tables are recording: one for each instance.
    pub records: Vec<Record>,
    /// Where the tables are recording: for each atom, what the completeness of its definition relies on.
    pub reliances: Vec<Vec<Reliance>>,
    /// The rule of some gap. Without one, the module is downward closed.
    pub gap: Option<RuleId>,
    /// For each atom, whether it is defined elsewhere, and so is free here. Empty if none is.
    pub(super) inputs: Vec<bool>,
}

/// The pieces of a module, in any order.
#[derive(Default)]
pub(crate) struct Assembly {
    pub atoms: Vec<Term>,
    /// For each atom, whether it is defined elsewhere.
    pub inputs: Vec<bool>,
    /// The atoms that can be found by their terms.
    pub numbers: FxHashMap<Term, Atom>,
    pub instances: Vec<(Instance, Record)>,
    pub thresholds: FxHashMap<Atom, Threshold<Lit>>,
}

impl Assembly {
    pub fn add_atom(&mut self, atom: Term, is_input: bool) -> Atom {
        self.atoms.push(atom);
        self.inputs.push(is_input);
        Atom::at(self.atoms.len() - 1)
    }

    pub fn finish(mut self) -> Module {
        self.instances.sort_by_key(|(instance, _)| instance.head);
        let mut definitions = vec![0..0; self.atoms.len()];
        let mut end = 0;
        for group in self.instances.chunk_by(|left, right| left.0.head == right.0.head) {
            end += group.len() as u32;
            if let Some(head) = group[0].0.head {
                definitions[head.index()] = end - group.len() as u32..end;
            }
        }
        let Self { atoms, inputs, numbers, instances, thresholds } = self;
        let (instances, records) = instances.into_iter().unzip();
        Module { atoms, numbers, instances, definitions, thresholds, records, inputs, ..Module::default() }
    }
}

impl Module {
    pub fn has_inputs(&self) -> bool {
        !self.inputs.is_empty()
    }

    pub fn is_input(&self, atom: Atom) -> bool {
        self.inputs.get(atom.index()) == Some(&true)
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// The atoms as terms, in the order of their numbers.
    pub fn atoms(&self) -> &[Term] {
        &self.atoms
    }

    /// The atoms by their numbers, in order.
    pub fn numbers(&self) -> impl DoubleEndedIterator<Item = Atom> + Clone + use<> {
        (0..self.atoms.len()).map(Atom::at)
    }

    /// The term that a number stands for.
    pub fn atom(&self, atom: Atom) -> Term {
        self.atoms[atom.index()]
    }

    pub fn number(&self, atom: Term) -> Option<Atom> {
        self.numbers.get(&atom).copied()
    }

    /// The numbers of the instances with this head.
    pub fn definition(&self, atom: Atom) -> Range<usize> {
        let range = &self.definitions[atom.index()];
        range.start as usize..range.end as usize
    }

    pub fn rules_for(&self, atom: Atom) -> &[Instance] {
        &self.instances[self.definition(atom)]
    }

    /// The sum that the instance stands for, if its head is a threshold.
    pub fn threshold_of(&self, instance: &Instance) -> Option<&Threshold<Lit>> {
        self.thresholds.get(&instance.head?)
    }

    /// The atoms that the instance counts, if its head is a threshold.
    pub fn elements_of(&self, instance: &Instance) -> impl Iterator<Item = Atom> + '_ {
        let counted = self.threshold_of(instance).into_iter().flat_map(|sum| &sum.literals);
        counted.map(|(literal, _)| literal.atom())
    }

    /// The atoms that the instance with this number mentions.
    pub fn atoms_of(&self, number: usize) -> impl Iterator<Item = Atom> + '_ {
        let instance = &self.instances[number];
        instance.needed().map(Lit::atom).chain(instance.head).chain(self.elements_of(instance))
    }

    /// Whether the instance has at most one head atom, and stands for no aggregate.
    pub fn is_normal_instance(&self, instance: &Instance) -> bool {
        instance.other_heads.is_empty() && self.threshold_of(instance).is_none()
    }

    /// Whether each instance has at most one head atom, and there is no aggregate.
    pub fn is_normal(&self) -> bool {
        self.thresholds.is_empty() && self.instances.iter().all(|instance| instance.other_heads.is_empty())
    }

    /// The atoms, each after those that it depends on unless they share a cycle.
    pub fn upward(&self) -> Vec<Atom> {
        let components = self.components(|_| true);
        let mut atoms: Vec<_> = self.numbers().collect();
        atoms.sort_by_key(|atom| components.of[atom.index()]);
        atoms
    }

    pub fn positive_cycles(&self) -> Cycles {
        Cycles { components: self.components(Lit::is_positive) }
    }

    /// The components of the dependencies through the literals that `counts` accepts.
    fn components(&self, counts: impl Fn(Lit) -> bool) -> Components {
        let mut edges = Vec::new();
        let mut depend = |atom: Atom, literal: Lit| {
            if counts(literal) {
                edges.push((atom.index() as u32, literal.atom().index() as u32));
            }
        };
        for instance in &self.instances {
            let Some(head) = instance.head else { continue };
            for &literal in &instance.body {
                depend(head, literal);
            }
        }
        for (&atom, sum) in &self.thresholds {
            for &(literal, _) in &sum.literals {
                depend(atom, literal);
            }
        }
        Components::new(self.atoms.len(), &edges)
    }
}

/// The strongly connected components of a module's positive dependencies.
pub(crate) struct Cycles {
    components: Components,
}

impl Cycles {
    pub fn component(&self, atom: Atom) -> u32 {
        self.components.of[atom.index()]
    }

    /// Whether the atom depends positively on itself.
    pub fn on_cycle(&self, atom: Atom) -> bool {
        self.components.on_cycle(atom.index() as u32)
    }

    /// Whether the literal is an atom of this component.
    pub fn is_inside(&self, literal: Lit, component: u32) -> bool {
        literal.is_positive() && self.component(literal.atom()) == component
    }

    /// The atoms of each component.
    pub fn members(&self) -> Lists<Atom> {
        let pairs: Vec<_> = self.components.of.iter().copied().zip((0..).map(Atom::at)).collect();
        Lists::new(self.components.cyclic.len(), &pairs)
    }
}
