//! What a refutation took from its module. The same refutation goes through in any module that has that much.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::coding::Coding;
use super::origin::{Origin, Why};
use crate::ground::{Atom, Lit, Module, Reliance};

#[derive(Default)]
pub(crate) struct Core {
    /// The numbers of the instances that it applied.
    pub instances: BTreeSet<u32>,
    /// The atoms whose instances it needed in full.
    pub completed: BTreeSet<Atom>,
    /// The unfounded sets of more than one atom.
    pub loops: BTreeSet<Rc<[Atom]>>,
}

impl Core {
    /// For a refutation that proves `goal` from clauses with these origins.
    pub(super) fn new<'a>(
        module: &Module,
        coding: &Coding,
        origins: impl Iterator<Item = &'a Origin>,
        goal: Option<Lit>,
    ) -> Self {
        let mut core = Self::default();
        let mut literals = Vec::from_iter(goal);
        for origin in origins {
            literals.extend(&origin.plain);
            core.add(&origin.why);
        }
        // An alias is equated with its literal by its one instance.
        let mut aliases = FxHashSet::default();
        while let Some(atom) = literals.pop().map(Lit::atom) {
            if let Some(literal) = coding.aliased(module, atom)
                && aliases.insert(atom)
            {
                core.instances.insert(module.definition(atom).start as u32);
                core.completed.insert(atom);
                literals.push(literal);
            }
        }
        core
    }

    fn add(&mut self, why: &Why) {
        match why {
            Why::Rule(number) => _ = self.instances.insert(*number),
            Why::Support(atom) => _ = self.completed.insert(*atom),
            Why::Unfounded(atoms) => {
                self.completed.extend(atoms.iter());
                if atoms.len() > 1 {
                    self.loops.insert(atoms.clone());
                }
            }
            Why::Gate | Why::Assumed => {}
        }
    }

    /// The atoms that it mentions.
    pub fn atoms(&self, module: &Module) -> FxHashSet<Atom> {
        let applied = self.instances.iter().map(|&number| number as usize);
        let defining = self.completed.iter().flat_map(|&atom| module.definition(atom));
        applied.chain(defining).flat_map(|number| module.atoms_of(number)).collect()
    }

    /// What it takes from the tables.
    pub(super) fn reliances(&self, module: &Module) -> Vec<Reliance> {
        let mut reliances = Vec::new();
        for &number in &self.instances {
            reliances.extend(module.records[number as usize].premises.iter().map(|premise| premise.reliance));
        }
        for atom in &self.completed {
            reliances.extend(&module.reliances[atom.index()]);
        }
        reliances
    }
}
