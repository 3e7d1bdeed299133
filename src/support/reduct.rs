//! The reduct of a relevant module by a set of atoms K.
//!
//! K contradicts every support for the atom exactly when the atom is not in the least model of that reduct. The test
//! takes linear time. It gives a support that K leaves, or else the unfounded set that a proof lists.

use rustc_hash::FxHashMap;

use super::relevant::{AtomSet, Instance, RelevantModule};
use crate::program::Label;
use crate::term::Term;

/// An atom of an unfounded set, with what blocks each of its instances.
pub(crate) struct Unfounded {
    pub atom: Term,
    pub blocked: Vec<(Label, Blocker)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Blocker {
    /// An atom of K, which the body has under `not`.
    Contradicted(Term),
    /// The place in the unfounded set of an atom that the body needs.
    Unfounded(usize),
}

impl Instance {
    fn contradicted_by(&self, atoms: &AtomSet) -> Option<Term> {
        self.negative.iter().copied().find(|atom| atoms.contains(atom))
    }
}

impl RelevantModule {
    /// For each atom of the least model of the reduct, the instance that first gives it.
    fn least_model(&self, atoms: &AtomSet) -> Vec<Option<&Instance>> {
        let mut missing: Vec<_> = self.instances.iter().map(|instance| instance.positive.len()).collect();
        let mut ready: Vec<_> = self.instances.iter().filter(|instance| instance.positive.is_empty()).collect();
        let mut reasons = vec![None; self.atoms.len()];
        while let Some(instance) = ready.pop() {
            if reasons[instance.head].is_some() || instance.contradicted_by(atoms).is_some() {
                continue;
            }
            reasons[instance.head] = Some(instance);
            for &user in self.uses.of(instance.head as u32) {
                missing[user] -= 1;
                if missing[user] == 0 {
                    ready.push(&self.instances[user]);
                }
            }
        }
        reasons
    }

    /// A support that these atoms do not contradict.
    pub(super) fn uncontradicted_support(&self, atoms: &AtomSet) -> Option<AtomSet> {
        let mut reasons = self.least_model(atoms);
        let mut stack = vec![reasons[0].take()?];
        let mut support = AtomSet::new();
        while let Some(instance) = stack.pop() {
            support.extend(&instance.negative);
            stack.extend(instance.positive.iter().filter_map(|&atom| reasons[atom].take()));
        }
        Some(support)
    }

    /// An unfounded set that starts with the atom, if these atoms are a counter-support for it.
    pub fn unfounded_set(&self, counter_support: &AtomSet) -> Option<Vec<Unfounded>> {
        let reasons = self.least_model(counter_support);
        if reasons[0].is_some() {
            return None;
        }
        let mut members = vec![0];
        let mut places = FxHashMap::from_iter([(0, 0)]);
        let mut set = Vec::new();
        while let Some(&member) = members.get(set.len()) {
            let mut blocked = Vec::new();
            for instance in self.instances_for(member) {
                if let Some(atom) = instance.contradicted_by(counter_support) {
                    blocked.push((instance.label, Blocker::Contradicted(atom)));
                    continue;
                }
                let needed = instance.positive.iter().copied().find(|&atom| reasons[atom].is_none())?;
                let place = *places.entry(needed).or_insert_with(|| {
                    members.push(needed);
                    members.len() - 1
                });
                blocked.push((instance.label, Blocker::Unfounded(place)));
            }
            set.push(Unfounded { atom: self.atoms[member], blocked });
        }
        Some(set)
    }
}
