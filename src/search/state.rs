//! All that follows from some hypotheses without a Split, with the reason for each literal, and undoable.
//!
//! An atom is true by Resolution, from a rule whose body holds. It fails when the true atoms contradict all its
//! supports, which is when it drops out of the least model of the reduct by them.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::{Components, Lists};
use crate::ground::{Instance, Lit, Module};
use crate::stable::Core;

pub(super) type NodeId = u32;

/// Which inferences may be made.
#[derive(Clone, Copy)]
pub(crate) enum Licence<'a> {
    /// Those of the calculus, which has no use for a disjunctive rule or an aggregate.
    Calculus,
    /// Those whose rule instances and unfounded sets a certificate has. A false hypothesis blocks a rule at once.
    Certificate(&'a Core),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Hypothesis,
    /// The instance with this number, from the nodes of its open literals and then of its other head atoms.
    Rule(u32),
    /// No support is left. The children block the instances, one each, or are the elements that cannot count.
    Failure,
}

pub(super) struct Node {
    /// 0 where a denial fires.
    pub literal: Lit,
    pub basis: Basis,
    pub children: SmallVec<[NodeId; 4]>,
}

/// How a branch ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Goal(NodeId),
    Denial(NodeId),
    /// An atom and its negation.
    Clash(NodeId, NodeId),
}

impl End {
    pub fn nodes(self) -> Vec<NodeId> {
        match self {
            Self::Goal(node) | Self::Denial(node) => vec![node],
            Self::Clash(truth, falsity) => vec![truth, falsity],
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub truth: Option<NodeId>,
    pub falsity: Option<NodeId>,
    /// Falsity that rests on Failure. A hypothesis `not a` is no counter-support for what depends on a.
    pub failure: Option<NodeId>,
    /// How many of its instances are not blocked.
    alive: u32,
}

#[derive(Clone, Copy)]
enum Change {
    Atom(Lit, Known),
    Satisfied(u32),
    Blocked(u32),
}

pub(super) struct State<'a> {
    pub module: &'a Module,
    licence: Licence<'a>,
    pub goal: Option<Lit>,
    pub nodes: Vec<Node>,
    known: Vec<Known>,
    /// For each instance: how many of the literals that it needs do not hold yet, and what blocks it.
    instances: Vec<(u32, Option<NodeId>)>,
    /// For each literal, the instances that need it: in their body, or as the negation of another head atom.
    needs: Lists,
    /// For each atom, the thresholds that count it.
    sums: Lists<Lit>,
    relevant: Option<FxHashSet<Lit>>,
    cycles: Components,
    members: Lists,
    unsettled_cycles: BTreeSet<u32>,
    queue: VecDeque<NodeId>,
    trail: Vec<Change>,
    pub steps: usize,
}

fn slot(literal: Lit) -> u32 {
    2 * literal.unsigned_abs() + u32::from(literal < 0)
}

fn needed(instance: &Instance) -> impl Iterator<Item = Lit> + '_ {
    instance.body.iter().copied().chain(instance.other_heads.iter().map(|head| -head))
}

impl<'a> State<'a> {
    pub fn new(module: &'a Module, licence: Licence<'a>, goal: Option<Lit>) -> Self {
        let atoms = module.atom_count() as usize + 1;
        let pairs: Vec<_> = (0..)
            .zip(&module.instances)
            .flat_map(|(number, instance)| needed(instance).map(move |literal| (slot(literal), number)))
            .collect();
        let counted: Vec<_> = module
            .thresholds
            .iter()
            .flat_map(|(&atom, sum)| sum.literals.iter().map(move |entry| (entry.0.unsigned_abs(), atom)))
            .collect();
        let cycles = module.positive_cycles();
        let alive = |atom| if atom == 0 { 0 } else { module.definition(atom).len() as u32 };
        let mut state = Self {
            module,
            licence,
            goal,
            nodes: Vec::new(),
            known: (0..atoms as Lit).map(|atom| Known { alive: alive(atom), ..Known::default() }).collect(),
            instances: module.instances.iter().map(|instance| (needed(instance).count() as u32, None)).collect(),
            needs: Lists::new(2 * atoms, &pairs),
            sums: Lists::new(atoms, &counted),
            relevant: if let Licence::Certificate(core) = licence { Some(core.atoms(module)) } else { None },
            members: cycles.members(),
            unsettled_cycles: (0..).zip(&cycles.cyclic).filter(|pair| *pair.1).map(|pair| pair.0).collect(),
            cycles,
            queue: VecDeque::new(),
            trail: Vec::new(),
            steps: 0,
        };
        (0..module.instances.len() as u32).for_each(|number| state.fire(number));
        for atom in 1..atoms as Lit {
            state.tally(atom);
            if state.known(atom).alive == 0 {
                state.fail(&[atom]);
            }
        }
        state
    }

    pub fn known(&self, literal: Lit) -> Known {
        self.known[literal.unsigned_abs() as usize]
    }

    /// The node by which the literal holds.
    pub fn holds(&self, literal: Lit) -> Option<NodeId> {
        if literal > 0 { self.known(literal).truth } else { self.known(literal).falsity }
    }

    pub fn is_open(&self, literal: Lit) -> bool {
        self.holds(literal).or(self.holds(-literal)).is_none()
    }

    pub fn is_blocked(&self, instance: usize) -> bool {
        self.instances[instance].1.is_some()
    }

    /// How many literals the instance still needs.
    pub fn wanting(&self, instance: usize) -> u32 {
        self.instances[instance].0
    }

    pub fn is_licensed(&self, number: usize) -> bool {
        let instance = &self.module.instances[number];
        match self.licence {
            Licence::Calculus => {
                !instance.is_gap
                    && instance.other_heads.is_empty()
                    && !self.module.thresholds.contains_key(&instance.head)
            }
            Licence::Certificate(core) => {
                let is_twin = |other: usize| {
                    self.module.instances[other].rule == instance.rule
                        && core.instances.contains(&(other as u32))
                        && needed(&self.module.instances[other])
                            .filter(|&literal| literal != -instance.head)
                            .all(|literal| needed(instance).any(|own| own == literal))
                };
                core.instances.contains(&(number as u32))
                    || instance.other_heads.iter().any(|&head| self.module.definition(head).any(is_twin))
            }
        }
    }

    /// Whether any inference could use the atom's value.
    pub fn is_relevant(&self, atom: Lit) -> bool {
        self.relevant.as_ref().is_none_or(|relevant| relevant.contains(&atom))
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
                Change::Atom(atom, known) => self.known[atom as usize] = known,
                Change::Satisfied(number) => self.instances[number as usize].0 += 1,
                Change::Blocked(number) => self.instances[number as usize].1 = None,
            }
        }
    }

    fn edit(&mut self, literal: Lit) -> &mut Known {
        self.trail.push(Change::Atom(literal.abs(), self.known(literal)));
        &mut self.known[literal.unsigned_abs() as usize]
    }

    fn add(&mut self, literal: Lit, basis: Basis, children: SmallVec<[NodeId; 4]>) -> NodeId {
        let id = self.nodes.len() as NodeId;
        self.nodes.push(Node { literal, basis, children });
        let known = self.edit(literal);
        if literal >= 0 {
            known.truth.get_or_insert(id)
        } else {
            known.falsity.get_or_insert(id)
        };
        known.failure = known.failure.or((basis == Basis::Failure).then_some(id));
        self.queue.push_back(id);
        id
    }

    pub fn assume(&mut self, literal: Lit) -> NodeId {
        self.add(literal, Basis::Hypothesis, SmallVec::new())
    }

    /// Draws the consequences, up to the end of the branch or until the count of steps reaches `most`.
    /// Gives an error if it stopped early.
    pub fn propagate(&mut self, most: usize) -> Result<Option<End>, ()> {
        loop {
            while let Some(id) = self.queue.pop_front() {
                let literal = self.nodes[id as usize].literal;
                match (literal, self.known(literal)) {
                    (0, _) => return Ok(Some(End::Denial(id))),
                    _ if Some(literal) == self.goal => return Ok(Some(End::Goal(id))),
                    (_, Known { truth: Some(truth), falsity: Some(falsity), .. }) => {
                        return Ok(Some(End::Clash(truth, falsity)));
                    }
                    _ => self.follow(id, literal),
                }
                if self.steps > most {
                    return Err(());
                }
            }
            match (self.unsettled_cycles.pop_first(), self.licence) {
                (None, _) => return Ok(None),
                (Some(cycle), Licence::Calculus) => self.settle_cycle(cycle),
                (Some(cycle), Licence::Certificate(core)) => {
                    let single = core
                        .completed
                        .iter()
                        .filter(|&&atom| self.cycles.of[atom as usize - 1] == cycle)
                        .map(std::slice::from_ref);
                    let sets = core
                        .loops
                        .iter()
                        .map(|set| &set[..])
                        .filter(|set| self.cycles.of[set[0] as usize - 1] == cycle);
                    sets.chain(single).collect::<Vec<_>>().into_iter().for_each(|set| self.fail(set));
                }
            }
        }
    }

    fn follow(&mut self, id: NodeId, literal: Lit) {
        let is_first = self.holds(literal) == Some(id);
        for place in 0..if is_first { self.needs.of(slot(literal)).len() } else { 0 } {
            let number = self.needs.of(slot(literal))[place];
            self.instances[number as usize].0 -= 1;
            self.trail.push(Change::Satisfied(number));
            self.fire(number);
        }
        let is_calculus = matches!(self.licence, Licence::Calculus);
        let blocks = literal > 0 || !is_calculus || self.nodes[id as usize].basis == Basis::Failure;
        for place in 0..if blocks { self.needs.of(slot(-literal)).len() } else { 0 } {
            let number = self.needs.of(slot(-literal))[place];
            let instance = &self.module.instances[number as usize];
            self.steps += 1;
            if instance.head != 0 && self.cycles.on_cycle(instance.head as u32 - 1) {
                self.unsettled_cycles.insert(self.cycles.of[instance.head as usize - 1]);
            }
            if !self.is_blocked(number as usize) && (!is_calculus || instance.body.contains(&-literal)) {
                self.instances[number as usize].1 = Some(id);
                self.trail.push(Change::Blocked(number));
                if instance.head != 0 {
                    self.edit(instance.head).alive -= 1;
                    if self.known(instance.head).alive == 0 {
                        self.fail(&[instance.head]);
                    }
                }
            }
        }
        for place in 0..self.sums.of(literal.unsigned_abs()).len() {
            self.tally(self.sums.of(literal.unsigned_abs())[place]);
        }
    }

    fn fire(&mut self, number: u32) {
        let instance = &self.module.instances[number as usize];
        self.steps += 1;
        let is_ready = self.wanting(number as usize) == 0 && self.known(instance.head).truth.is_none();
        if is_ready && self.is_licensed(number as usize) && !self.module.thresholds.contains_key(&instance.head) {
            self.add(
                instance.head,
                Basis::Rule(number),
                needed(instance).filter_map(|literal| self.holds(literal)).collect(),
            );
        }
    }

    /// Decides a threshold, if its elements are known well enough.
    fn tally(&mut self, atom: Lit) {
        let Some(sum) = self.module.thresholds.get(&atom).filter(|_| matches!(self.licence, Licence::Certificate(_)))
        else {
            return;
        };
        let (number, mut missing) = (self.module.definition(atom).start, sum.bound);
        self.steps += sum.literals.len();
        if self.known(atom).truth.is_none()
            && self.is_licensed(number)
            && sum.is_reached(|literal| self.holds(literal).is_some())
        {
            let counted = sum.literals.iter().filter_map(|&(literal, weight)| Some((self.holds(literal)?, weight)));
            let enough = counted.take_while(|&(_, weight)| {
                missing -= i128::from(weight);
                missing + i128::from(weight) > 0
            });
            self.add(atom, Basis::Rule(number as u32), enough.map(|entry| entry.0).collect());
        }
        if self.cycles.on_cycle(atom as u32 - 1) {
            self.unsettled_cycles.insert(self.cycles.of[atom as usize - 1]);
        }
        self.fail(&[atom]);
    }

    /// Fails the atoms of a cycle that no chain of unblocked instances reaches from outside it.
    fn settle_cycle(&mut self, cycle: u32) {
        let atoms: Vec<_> = self
            .members
            .of(cycle)
            .iter()
            .map(|&node| node as Lit + 1)
            .filter(|&atom| self.known(atom).failure.is_none())
            .collect();
        let (mut missing, mut ready, mut reached) = (FxHashMap::default(), Vec::new(), FxHashSet::default());
        for number in
            atoms.iter().flat_map(|&atom| self.module.definition(atom)).filter(|&number| !self.is_blocked(number))
        {
            let instance = &self.module.instances[number];
            let inside = instance
                .body
                .iter()
                .filter(|&&literal| literal > 0 && self.cycles.of[literal as usize - 1] == cycle)
                .count();
            missing.insert(number as u32, inside);
            ready.extend((inside == 0).then_some(instance.head));
        }
        while let Some(atom) = ready.pop() {
            for number in self.needs.of(slot(atom)).iter().filter(|_| !reached.contains(&atom)) {
                if let Some(count) = missing.get_mut(number) {
                    *count -= 1;
                    ready.extend((*count == 0).then_some(self.module.instances[*number as usize].head));
                }
            }
            reached.insert(atom);
        }
        self.steps += atoms.len() + missing.len();
        self.fail(&atoms.into_iter().filter(|atom| !reached.contains(atom)).collect::<Vec<_>>());
    }

    /// Makes the atoms fail together, if they are an unfounded set.
    fn fail(&mut self, atoms: &[Lit]) {
        let is_licensed = |atom| !matches!(self.licence, Licence::Certificate(core) if !core.completed.contains(atom));
        if atoms.iter().all(|&atom| self.known(atom).failure.is_some()) || !atoms.iter().all(is_licensed) {
            return;
        }
        let own: FxHashMap<_, _> = atoms.iter().copied().zip(self.nodes.len() as NodeId..).collect();
        let is_calculus = matches!(self.licence, Licence::Calculus);
        // What keeps a literal from holding once the set is false.
        let against = |literal: Lit| own.get(&literal).copied().or_else(|| self.holds(-literal));
        let blocker = |number: usize| {
            let instance = &self.module.instances[number];
            let inside = || instance.body.iter().find_map(|literal| own.get(literal).copied());
            if is_calculus {
                return self.instances[number].1.or_else(inside);
            }
            let others = instance.other_heads.iter().filter(|head| !own.contains_key(head)).map(|head| -head);
            instance.body.iter().copied().chain(others).filter_map(|literal| self.holds(-literal)).min().or_else(inside)
        };
        let children = |&atom: &Lit| match self.module.thresholds.get(&atom) {
            Some(sum) if is_calculus || sum.is_reached(|literal| against(literal).is_none()) => None,
            Some(sum) => Some(sum.literals.iter().filter_map(|entry| against(entry.0)).collect()),
            None => self.module.definition(atom).map(blocker).collect(),
        };
        let all: Option<Vec<_>> = atoms.iter().map(children).collect();
        self.steps += atoms.len();
        for (&atom, children) in atoms.iter().zip(all.into_iter().flatten()) {
            self.add(-atom, Basis::Failure, children);
        }
    }
}
