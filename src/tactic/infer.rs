//! All that follows from some hypotheses without a Split.
//!
//! An atom is true by Resolution, from a rule whose body holds. It fails when the true atoms contradict all its
//! supports, which is when it drops out of the least model of the reduct by them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Basis, Children, End, NodeId};
use super::state::{Known, Licence, State};
use crate::ground::{Atom, Lit};
use crate::program::Threshold;
use crate::stable::Core;

/// Where the drawing of consequences stopped.
#[derive(Clone, Copy)]
pub(super) enum Propagated {
    Closed(End),
    /// Nothing more follows.
    Open,
    OutOfSteps,
}

/// Atoms that are to fail together, each with the node that it is going to get.
type Failing = FxHashMap<Atom, NodeId>;

impl State<'_> {
    /// Makes the inferences that need no premise.
    pub fn start(&mut self) {
        for number in 0..self.module.instances.len() as u32 {
            self.fire(number);
        }
        for atom in self.module.numbers() {
            self.tally(atom);
            self.fail_if_unsupported(atom);
        }
    }

    /// Draws the consequences, up to the end of the branch or until the count of steps passes `deadline`.
    pub fn propagate(&mut self, deadline: usize) -> Propagated {
        loop {
            while let Some(id) = self.queue.pop_front() {
                let Some(literal) = self.nodes[id as usize].literal else { return Propagated::Closed(End::Denial(id)) };
                if Some(literal) == self.goal.map(Atom::positive) {
                    return Propagated::Closed(End::Goal(id));
                }
                if let Known { truth: Some(truth), falsity: Some(falsity), .. } = self.known(literal.atom()) {
                    return Propagated::Closed(End::Clash(truth, falsity));
                }
                self.follow(id, literal);
                if self.steps > deadline {
                    return Propagated::OutOfSteps;
                }
            }
            let Some(cycle) = self.unsettled_cycles.pop_first() else { return Propagated::Open };
            match self.licence {
                Licence::Calculus => self.fail_unfounded(cycle),
                Licence::Certificate(core) => self.fail_cited_sets(core, cycle),
            }
        }
    }

    /// Draws the direct consequences of one node.
    fn follow(&mut self, id: NodeId, literal: Lit) {
        let is_first = self.holds(literal) == Some(id);
        if is_first {
            for place in 0..self.needing(literal).len() {
                let number = self.needing(literal)[place];
                self.satisfy(number);
                self.fire(number);
            }
        }
        // In the calculus only a true atom or a failed one takes a support away.
        if literal.is_positive() || !self.licence.is_calculus() || self.nodes[id as usize].basis == Basis::Failure {
            for place in 0..self.needing(!literal).len() {
                self.contradict(self.needing(!literal)[place], !literal, id);
            }
        }
        for place in 0..self.counting(literal.atom()).len() {
            self.tally(self.counting(literal.atom())[place]);
        }
    }

    /// Blocks an instance, since the node contradicts a literal that it needs.
    fn contradict(&mut self, number: u32, needed: Lit, node: NodeId) {
        let instance = &self.module.instances[number as usize];
        self.steps += 1;
        if let Some(head) = instance.head {
            self.unsettle(head);
        }
        // The calculus knows nothing of other head atoms.
        if self.is_blocked(number as usize) || self.licence.is_calculus() && !instance.body.contains(&needed) {
            return;
        }
        self.block(number, node);
        if let Some(head) = instance.head {
            self.fail_if_unsupported(head);
        }
    }

    /// Derives the head of an instance, if all that it needs holds.
    fn fire(&mut self, number: u32) {
        let instance = &self.module.instances[number as usize];
        self.steps += 1;
        if self.wanting(number as usize) == 0
            && !self.is_derived(instance.head)
            && self.is_licensed(number as usize)
            && self.module.threshold_of(instance).is_none()
        {
            let children = instance.needed().filter_map(|literal| self.holds(literal)).collect();
            self.add(instance.head.map(Atom::positive), Basis::Rule(number), children);
        }
    }

    /// Decides an atom that is a threshold, if its elements are known well enough.
    fn tally(&mut self, atom: Atom) {
        if self.licence.is_calculus() {
            return;
        }
        let Some(sum) = self.module.thresholds.get(&atom) else { return };
        let number = self.module.definition(atom).start;
        self.steps += sum.literals.len();
        if self.known(atom).truth.is_none()
            && self.is_licensed(number)
            && let Some(children) = self.enough_elements(sum)
        {
            self.add(Some(atom.positive()), Basis::Rule(number as u32), children);
        }
        self.unsettle(atom);
        self.fail(&[atom]);
    }

    /// The first elements that hold and together reach the bound.
    fn enough_elements(&self, sum: &Threshold<Lit>) -> Option<Children> {
        let mut missing = sum.bound;
        let mut children = Children::new();
        for &(literal, weight) in &sum.literals {
            if missing <= 0 {
                break;
            }
            if let Some(node) = self.holds(literal) {
                children.push(node);
                missing -= i128::from(weight);
            }
        }
        (missing <= 0).then_some(children)
    }

    fn fail_if_unsupported(&mut self, atom: Atom) {
        if self.known(atom).alive == 0 {
            self.fail(&[atom]);
        }
    }

    /// Tries the unfounded sets that a certificate has within a cycle, the single atoms last.
    fn fail_cited_sets(&mut self, core: &Core, cycle: u32) {
        let single_atoms = core.completed.iter().map(std::slice::from_ref);
        for set in core.loops.iter().map(|set| &set[..]).chain(single_atoms) {
            if self.cycles.component(set[0]) == cycle {
                self.fail(set);
            }
        }
    }

    /// Fails the atoms of a cycle that no chain of unblocked instances reaches from outside it.
    fn fail_unfounded(&mut self, cycle: u32) {
        let mut atoms = self.members.of(cycle).to_vec();
        atoms.retain(|&atom| self.known(atom).failure.is_none());
        // For each unblocked instance, how many atoms of its body are on the cycle and not reached yet.
        let mut missing = FxHashMap::default();
        let mut ready = Vec::new();
        for &atom in &atoms {
            for number in self.module.definition(atom).filter(|&number| !self.is_blocked(number)) {
                let body = &self.module.instances[number].body;
                let inside = body.iter().filter(|&&literal| self.cycles.is_inside(literal, cycle)).count();
                missing.insert(number as u32, inside);
                if inside == 0 {
                    ready.push(atom);
                }
            }
        }
        let mut reached = FxHashSet::default();
        while let Some(atom) = ready.pop() {
            if !reached.insert(atom) {
                continue;
            }
            for number in self.needing(atom.positive()) {
                let Some(count) = missing.get_mut(number) else { continue };
                *count -= 1;
                if *count == 0 {
                    ready.extend(self.module.instances[*number as usize].head);
                }
            }
        }
        self.steps += atoms.len() + missing.len();
        atoms.retain(|atom| !reached.contains(atom));
        self.fail(&atoms);
    }

    /// Makes the atoms fail together, if they are an unfounded set.
    fn fail(&mut self, atoms: &[Atom]) {
        let is_new = atoms.iter().any(|&atom| self.known(atom).failure.is_none());
        if !is_new || !atoms.iter().all(|&atom| self.licence.allows_failure(atom)) {
            return;
        }
        self.steps += atoms.len();
        let failing: Failing = atoms.iter().copied().zip(self.nodes.len() as NodeId..).collect();
        let reasons: Option<Vec<_>> = atoms.iter().map(|&atom| self.reasons_to_fail(atom, &failing)).collect();
        let Some(reasons) = reasons else { return };
        for (atom, children) in atoms.iter().zip(reasons) {
            self.add(Some(atom.negative()), Basis::Failure, children);
        }
    }

    /// What keeps each instance or element from supporting the atom, once the failing atoms are false.
    fn reasons_to_fail(&self, atom: Atom, failing: &Failing) -> Option<Children> {
        let Some(sum) = self.module.thresholds.get(&atom) else {
            return self.module.definition(atom).map(|number| self.reason_not_to_apply(number, failing)).collect();
        };
        let against = |literal: Lit| node_of(failing, literal).or_else(|| self.holds(!literal));
        if self.licence.is_calculus() || sum.is_reached(|literal| against(literal).is_none()) {
            return None;
        }
        Some(sum.literals.iter().filter_map(|&(literal, _)| against(literal)).collect())
    }

    fn reason_not_to_apply(&self, number: usize, failing: &Failing) -> Option<NodeId> {
        let instance = &self.module.instances[number];
        let blocker = if self.licence.is_calculus() {
            self.blocker(number)
        } else {
            let outside_heads = instance.other_heads.iter().filter(|head| !failing.contains_key(head));
            let needed = instance.body.iter().copied().chain(outside_heads.map(|head| head.negative()));
            needed.filter_map(|literal| self.holds(!literal)).min()
        };
        blocker.or_else(|| instance.body.iter().find_map(|&literal| node_of(failing, literal)))
    }
}

/// The node that is going to contradict the literal, if it is one of the failing atoms.
fn node_of(failing: &Failing, literal: Lit) -> Option<NodeId> {
    if literal.is_positive() { failing.get(&literal.atom()).copied() } else { None }
}
