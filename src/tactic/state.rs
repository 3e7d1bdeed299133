//! What holds on the present branch of a search, with the reason for each literal. `infer` adds to it.
//!
//! Each change is on a trail, so that it can be undone. Nodes outlive that, since a closed branch still needs them.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::node::{Basis, Children, Node, NodeId};
use crate::graph::Lists;
use crate::ground::{Atom, Cycles, Instance, Lit, Module};
use crate::stable::Core;

/// Which inferences may be made.
#[derive(Clone, Copy)]
pub(crate) enum Licence<'a> {
    /// Those of the calculus, which has no use for a disjunctive rule or an aggregate.
    Calculus,
    /// Those whose rule instances and unfounded sets a certificate has. A false hypothesis blocks a rule at once.
    Certificate(&'a Core),
}

impl Licence<'_> {
    pub(super) fn is_calculus(self) -> bool {
        matches!(self, Self::Calculus)
    }

    /// Whether the instance with this number may make its head true.
    pub(super) fn allows_instance(self, module: &Module, number: usize) -> bool {
        let instance = &module.instances[number];
        let Self::Certificate(core) = self else {
            return !instance.is_gap && module.is_normal_instance(instance);
        };
        // A disjunctive instance is listed under each head atom, and the certificate may have any of those copies.
        let is_cited_copy =
            |other: usize| core.instances.contains(&(other as u32)) && is_copy(&module.instances[other], instance);
        core.instances.contains(&(number as u32))
            || instance.other_heads.iter().any(|&head| module.definition(head).any(is_cited_copy))
    }

    pub(super) fn allows_failure(self, atom: Atom) -> bool {
        match self {
            Self::Calculus => true,
            Self::Certificate(core) => core.completed.contains(&atom),
        }
    }
}

/// Whether `copy` is of the same rule, and needs no more than `instance` does but the falsity of its head.
fn is_copy(copy: &Instance, instance: &Instance) -> bool {
    let is_shared = |literal: Lit| {
        Some(literal) == instance.head.map(Atom::negative) || instance.needed().any(|needed| needed == literal)
    };
    copy.rule == instance.rule && copy.needed().all(is_shared)
}

/// What is known about an atom.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub truth: Option<NodeId>,
    pub falsity: Option<NodeId>,
    /// Falsity that rests on Failure. A hypothesis `not a` is no counter-support for what depends on a.
    pub failure: Option<NodeId>,
    /// How many of its instances are not blocked.
    pub alive: u32,
}

/// What is known about an instance.
#[derive(Clone, Copy)]
struct Progress {
    /// How many of the literals that it needs do not hold yet.
    wanting: u32,
    blocker: Option<NodeId>,
}

#[derive(Clone, Copy)]
enum Change {
    /// The atom, and what was known about it before.
    Atom(Atom, Known),
    Denied,
    /// One more literal holds of those that this instance needs.
    Satisfied(u32),
    Blocked(u32),
}

pub(super) struct State<'a> {
    pub module: &'a Module,
    pub licence: Licence<'a>,
    pub goal: Option<Atom>,
    pub cycles: Cycles,
    /// The atoms of each component of `cycles`.
    pub members: Lists<Atom>,
    /// For each literal, the instances that need it.
    needs: Lists,
    /// For each atom, the thresholds that count it.
    counters: Lists<Atom>,
    /// The atoms whose values an inference could use, unless that is all.
    relevant: Option<FxHashSet<Atom>>,

    pub nodes: Vec<Node>,
    known: Vec<Known>,
    progress: Vec<Progress>,
    /// Whether a denial has fired.
    is_denied: bool,
    trail: Vec<Change>,
    /// The nodes whose consequences are still to be drawn.
    pub queue: VecDeque<NodeId>,
    /// The components that may have a new unfounded set.
    pub unsettled_cycles: BTreeSet<u32>,
    /// A measure of the work so far, which does not depend on the machine.
    pub steps: usize,
}

impl<'a> State<'a> {
    /// A state in which nothing holds yet.
    pub fn new(module: &'a Module, licence: Licence<'a>, goal: Option<Atom>) -> Self {
        let mut needs = Vec::new();
        let mut progress = Vec::with_capacity(module.instances.len());
        for (number, instance) in (0..).zip(&module.instances) {
            needs.extend(instance.needed().map(|literal| (literal.slot(), number)));
            progress.push(Progress { wanting: instance.needed().count() as u32, blocker: None });
        }
        let mut counters = Vec::new();
        for (&threshold, sum) in &module.thresholds {
            counters.extend(sum.literals.iter().map(|(literal, _)| (literal.atom().index() as u32, threshold)));
        }
        let cycles = module.positive_cycles();
        let on_cycles = module.numbers().filter(|&atom| cycles.on_cycle(atom));
        let nothing_known = |atom| Known { alive: module.definition(atom).len() as u32, ..Known::default() };
        Self {
            module,
            licence,
            goal,
            members: cycles.members(),
            unsettled_cycles: on_cycles.map(|atom| cycles.component(atom)).collect(),
            cycles,
            needs: Lists::new(2 * module.atom_count(), &needs),
            counters: Lists::new(module.atom_count(), &counters),
            relevant: if let Licence::Certificate(core) = licence { Some(core.atoms(module)) } else { None },
            nodes: Vec::new(),
            known: module.numbers().map(nothing_known).collect(),
            progress,
            is_denied: false,
            trail: Vec::new(),
            queue: VecDeque::new(),
            steps: 0,
        }
    }

    /// The instances that need the literal: in their body, or as the negation of another head atom.
    pub fn needing(&self, literal: Lit) -> &[u32] {
        self.needs.of(literal.slot())
    }

    /// The thresholds that count the atom.
    pub fn counting(&self, atom: Atom) -> &[Atom] {
        self.counters.of(atom.index() as u32)
    }

    pub fn known(&self, atom: Atom) -> Known {
        self.known[atom.index()]
    }

    /// The node by which the literal holds.
    pub fn holds(&self, literal: Lit) -> Option<NodeId> {
        let known = self.known(literal.atom());
        if literal.is_positive() { known.truth } else { known.falsity }
    }

    /// Whether an instance with this head has nothing left to give.
    pub fn is_derived(&self, head: Option<Atom>) -> bool {
        head.map_or(self.is_denied, |atom| self.known(atom).truth.is_some())
    }

    pub fn is_open(&self, atom: Atom) -> bool {
        let known = self.known(atom);
        known.truth.is_none() && known.falsity.is_none()
    }

    /// Whether a Split on the atom could be of use.
    pub fn can_split(&self, atom: Atom) -> bool {
        self.is_open(atom)
            && Some(atom) != self.goal
            && self.relevant.as_ref().is_none_or(|relevant| relevant.contains(&atom))
    }

    pub fn blocker(&self, instance: usize) -> Option<NodeId> {
        self.progress[instance].blocker
    }

    pub fn is_blocked(&self, instance: usize) -> bool {
        self.blocker(instance).is_some()
    }

    /// How many literals the instance still needs.
    pub fn wanting(&self, instance: usize) -> u32 {
        self.progress[instance].wanting
    }

    pub fn is_licensed(&self, instance: usize) -> bool {
        self.licence.allows_instance(self.module, instance)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Goes back to a mark that was made when nothing was left to follow.
    pub fn undo(&mut self, mark: usize) {
        self.queue.clear();
        self.unsettled_cycles.clear();
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Atom(atom, known) => self.known[atom.index()] = known,
                Change::Denied => self.is_denied = false,
                Change::Satisfied(number) => self.progress[number as usize].wanting += 1,
                Change::Blocked(number) => self.progress[number as usize].blocker = None,
            }
        }
    }

    fn edit(&mut self, atom: Atom) -> &mut Known {
        self.trail.push(Change::Atom(atom, self.known(atom)));
        &mut self.known[atom.index()]
    }

    /// Makes a literal hold, or with `None` a denial fire. A literal that holds already keeps its first node.
    pub fn add(&mut self, literal: Option<Lit>, basis: Basis, children: Children) -> NodeId {
        let id = self.nodes.len() as NodeId;
        self.nodes.push(Node { literal, basis, children });
        self.queue.push_back(id);
        let Some(literal) = literal else {
            self.is_denied = true;
            self.trail.push(Change::Denied);
            return id;
        };
        let known = self.edit(literal.atom());
        if literal.is_positive() {
            known.truth.get_or_insert(id);
        } else {
            known.falsity.get_or_insert(id);
        }
        if basis == Basis::Failure {
            known.failure.get_or_insert(id);
        }
        id
    }

    pub fn assume(&mut self, literal: Lit) -> NodeId {
        self.add(Some(literal), Basis::Hypothesis, Children::new())
    }

    /// Counts one more literal of the instance as holding.
    pub fn satisfy(&mut self, instance: u32) {
        self.progress[instance as usize].wanting -= 1;
        self.trail.push(Change::Satisfied(instance));
    }

    /// Blocks an instance that is not blocked yet.
    pub fn block(&mut self, instance: u32, blocker: NodeId) {
        self.progress[instance as usize].blocker = Some(blocker);
        self.trail.push(Change::Blocked(instance));
        if let Some(head) = self.module.instances[instance as usize].head {
            self.edit(head).alive -= 1;
        }
    }

    /// Notes that the atom may have lost a support, which matters to the others of its cycle.
    pub fn unsettle(&mut self, atom: Atom) {
        if self.cycles.on_cycle(atom) {
            self.unsettled_cycles.insert(self.cycles.component(atom));
        }
    }
}
