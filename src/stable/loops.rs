//! Unfounded sets within positive cycles.
//!
//! Each atom on a cycle points to a source: an instance that is not false, and whose atoms on the same cycle got their
//! sources earlier. Sources survive backtracking, so only those that become false cost work.

use std::ops::Range;
use std::rc::Rc;

use super::assignment::{Assignment, Reason};
use super::code::{Code, Coded};
use super::origin::{Lemma, Why};
use crate::graph::Lists;
use crate::ground::Atom;

const NONE: u32 = u32::MAX;

/// An atom on a cycle.
pub(super) struct Node {
    atom: Coded,
    bodies: Range<u32>,
    source: u32,
    /// When it got a source after having none.
    rank: u64,
    /// Whether it is in `unsourced` or `stranded`.
    is_listed: bool,
    /// Whether it is in the unfounded set that is being grown.
    is_member: bool,
}

impl Node {
    pub fn new(atom: Coded, bodies: Range<u32>) -> Self {
        Self { atom, bodies, source: NONE, rank: 0, is_listed: true, is_member: false }
    }
}

/// What can support a node.
pub(super) struct Body {
    pub head: u32,
    pub condition: Condition,
    /// How many of its positive atoms on the head's cycle have no source, beyond those that it could do without.
    pub missing: i32,
}

#[derive(Clone, Copy)]
pub(super) enum Condition {
    /// It is an instance that can be false only where its head or an atom on the cycle is.
    Always,
    /// It is an instance that cannot support its head where this is false.
    Literal(Coded),
    /// The head stands for the threshold with this number.
    Threshold(u32),
}

pub(super) struct Weighed {
    pub literal: Coded,
    pub weight: u64,
    /// Set where it is an atom on the threshold's cycle.
    pub node: Option<u32>,
}

/// An unfounded set whose atoms have been made false.
struct Unfounded {
    /// Where the first of them is on the trail.
    time: u32,
    /// The false literals that could have supported it.
    externals: Range<u32>,
    members: Range<u32>,
}

/// The cycles of a module.
#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub bodies: Vec<Body>,
    /// Each with its bound.
    pub thresholds: Vec<(Vec<Weighed>, i128)>,
    /// For each body, the nodes of its positive atoms on the head's cycle.
    pub internal: Lists,
    /// For each node, the bodies where it is internal.
    pub uses: Lists,
    /// For each code, the bodies that may need it.
    pub bodies_by_code: Lists,
}

#[derive(Default)]
pub(super) struct Loops {
    graph: Graph,
    clock: u64,
    /// Sources that may no longer be any.
    lost: Vec<u32>,
    /// The nodes for which a source is to be looked for.
    unsourced: Vec<u32>,
    /// The nodes for which no source was found under the present assignment.
    stranded: Vec<u32>,
    /// For each decision level, the nodes that have no source and need none, since they are false from there on.
    dormant: Vec<Vec<u32>>,
    ready: Vec<u32>,
    sets: Vec<Unfounded>,
    externals: Vec<Coded>,
    members: Vec<u32>,
}

impl Loops {
    pub fn new(graph: Graph) -> Self {
        Self { unsourced: (0..graph.nodes.len() as u32).collect(), graph, ..Self::default() }
    }

    #[inline]
    pub fn falsify(&mut self, code: Code) {
        if code.slot() >= self.graph.bodies_by_code.keys() {
            return;
        }
        for &body in self.graph.bodies_by_code.of(code.0) {
            if self.graph.nodes[self.graph.bodies[body as usize].head as usize].source == body {
                self.lost.push(body);
            }
        }
    }

    /// Goes back to a decision level, which ends at this place of the trail.
    pub fn backtrack(&mut self, level: u32, time: usize) {
        self.unsourced.append(&mut self.stranded);
        for number in self.dormant.iter_mut().skip(level as usize + 1).flat_map(|nodes| nodes.drain(..)) {
            let node = &mut self.graph.nodes[number as usize];
            if node.source == NONE && !std::mem::replace(&mut node.is_listed, true) {
                self.unsourced.push(number);
            }
        }
        self.dormant.truncate(level as usize + 1);
        while let Some(set) = self.sets.pop_if(|set| set.time as usize >= time) {
            self.externals.truncate(set.externals.start as usize);
            self.members.truncate(set.members.start as usize);
        }
    }

    /// Makes the atoms of one unfounded set false, if there is one. An error is a false clause. Adds its steps to `work`.
    pub fn propagate(&mut self, assignment: &mut Assignment, work: &mut usize) -> Result<(), Lemma> {
        while let Some(body) = self.lost.pop() {
            *work += 1;
            self.replace_source(assignment, body);
        }
        while let Some(number) = self.unsourced.pop() {
            *work += 1;
            self.find_source(assignment, number);
            self.stranded.push(number);
        }
        while let Some(&number) = self.stranded.last() {
            let node = &mut self.graph.nodes[number as usize];
            if node.source == NONE && !assignment.is_false(node.atom.code) {
                return self.refute(assignment, number);
            }
            if node.source == NONE {
                let level = assignment.detail(node.atom.code).level as usize;
                self.dormant.resize_with(self.dormant.len().max(level + 1), Vec::new);
                self.dormant[level].push(number);
            }
            node.is_listed = false;
            self.stranded.pop();
        }
        Ok(())
    }

    /// Whether the body can support its head through nodes that have had their sources since before `rank`.
    #[inline]
    fn can_be_source(&self, assignment: &Assignment, number: u32, rank: u64) -> bool {
        let body = &self.graph.bodies[number as usize];
        let is_earlier = |node: u32| {
            let node = &self.graph.nodes[node as usize];
            node.source != NONE && node.rank < rank
        };
        match body.condition {
            _ if body.missing > 0 => false,
            Condition::Literal(literal) if assignment.is_false(literal.code) => false,
            Condition::Always | Condition::Literal(_) => {
                rank == u64::MAX || self.graph.internal.of(number).iter().all(|&node| is_earlier(node))
            }
            Condition::Threshold(threshold) => {
                let (entries, mut lacking) =
                    (&self.graph.thresholds[threshold as usize].0, self.graph.thresholds[threshold as usize].1);
                let counts =
                    |entry: &&Weighed| !assignment.is_false(entry.literal.code) && entry.node.is_none_or(is_earlier);
                lacking <= 0
                    || entries.iter().filter(counts).any(|entry| {
                        lacking -= i128::from(entry.weight);
                        lacking <= 0
                    })
            }
        }
    }

    /// A node keeps its rank if another body can do without the nodes that came after it. Otherwise those that it is
    /// the source of lose theirs too.
    fn replace_source(&mut self, assignment: &Assignment, body: u32) {
        let number = self.graph.bodies[body as usize].head;
        let node = &self.graph.nodes[number as usize];
        if node.source != body {
            return;
        }
        let other = node.bodies.clone().find(|&other| self.can_be_source(assignment, other, node.rank));
        let node = &mut self.graph.nodes[number as usize];
        node.source = other.unwrap_or(NONE);
        if other.is_some() {
            return;
        }
        // A stranded node that got a source since must be tried again too.
        node.is_listed = true;
        self.unsourced.push(number);
        for &user in self.graph.uses.of(number) {
            let body = &mut self.graph.bodies[user as usize];
            body.missing += 1;
            if self.graph.nodes[body.head as usize].source == user {
                self.lost.push(user);
            }
        }
    }

    /// Gives the node a source if it has a body that can be one, and so on for the bodies that this completes.
    fn find_source(&mut self, assignment: &Assignment, number: u32) {
        let node = &self.graph.nodes[number as usize];
        if node.source != NONE || assignment.is_false(node.atom.code) {
            return;
        }
        let mut ready = std::mem::take(&mut self.ready);
        ready.extend(node.bodies.clone().find(|&body| self.can_be_source(assignment, body, u64::MAX)));
        let mut next = 0;
        while let Some(&body) = ready.get(next) {
            next += 1;
            let head = self.graph.bodies[body as usize].head;
            let node = &mut self.graph.nodes[head as usize];
            if node.source != NONE {
                continue;
            }
            self.clock += 1;
            node.source = body;
            node.rank = self.clock;
            for &user in self.graph.uses.of(head) {
                let body = &mut self.graph.bodies[user as usize];
                body.missing -= 1;
                if body.missing <= 0
                    && self.graph.nodes[body.head as usize].source == NONE
                    && self.can_be_source(assignment, user, u64::MAX)
                {
                    ready.push(user);
                }
            }
        }
        ready.clear();
        self.ready = ready;
    }

    fn enlist(nodes: &mut [Node], members: &mut Vec<u32>, number: u32) {
        if !std::mem::replace(&mut nodes[number as usize].is_member, true) {
            members.push(number);
        }
    }

    /// Grows an unfounded set from one node, taking in just enough to make each instance false or internal.
    fn grow_set(&mut self, assignment: &Assignment, first: u32) {
        let Graph { nodes, bodies, internal, thresholds, .. } = &mut self.graph;
        let mut next = self.members.len();
        Self::enlist(nodes, &mut self.members, first);
        while let Some(&member) = self.members.get(next) {
            next += 1;
            for body in nodes[member as usize].bodies.clone() {
                match bodies[body as usize].condition {
                    Condition::Literal(literal) if assignment.is_false(literal.code) => {}
                    Condition::Always | Condition::Literal(_) => {
                        let inside = internal.of(body);
                        if !inside.iter().any(|&node| nodes[node as usize].is_member)
                            && let Some(&node) = inside.iter().find(|&&node| nodes[node as usize].source == NONE)
                        {
                            Self::enlist(nodes, &mut self.members, node);
                        }
                    }
                    Condition::Threshold(number) => {
                        let (entries, bound) = &thresholds[number as usize];
                        let open = entries.iter().filter(|entry| !assignment.is_false(entry.literal.code));
                        let is_outside =
                            |entry: &&Weighed| entry.node.is_none_or(|node| !nodes[node as usize].is_member);
                        let mut weight: i128 =
                            open.clone().filter(is_outside).map(|entry| i128::from(entry.weight)).sum();
                        for entry in open {
                            if weight >= *bound
                                && let Some(node) = entry.node
                                && nodes[node as usize].source == NONE
                                && !nodes[node as usize].is_member
                            {
                                weight -= i128::from(entry.weight);
                                Self::enlist(nodes, &mut self.members, node);
                            }
                        }
                    }
                }
            }
        }
    }

    /// Lists the false literals that could support the set whose members come last.
    fn list_externals(&mut self, assignment: &Assignment, first_member: usize) {
        let Graph { nodes, bodies, internal, thresholds, .. } = &self.graph;
        for body in self.members[first_member..].iter().flat_map(|&member| nodes[member as usize].bodies.clone()) {
            match bodies[body as usize].condition {
                Condition::Literal(literal)
                    if !internal.of(body).iter().any(|&node| nodes[node as usize].is_member) =>
                {
                    self.externals.push(literal);
                }
                Condition::Threshold(number) => {
                    let literals = thresholds[number as usize].0.iter().map(|entry| entry.literal);
                    self.externals.extend(literals.filter(|literal| assignment.is_false(literal.code)));
                }
                _ => {}
            }
        }
    }

    /// Makes the atoms false of an unfounded set that has this node.
    fn refute(&mut self, assignment: &mut Assignment, first: u32) -> Result<(), Lemma> {
        let first_member = self.members.len();
        let first_external = self.externals.len();
        self.grow_set(assignment, first);
        self.list_externals(assignment, first_member);
        let number = self.sets.len() as u32;
        self.sets.push(Unfounded {
            time: assignment.trail.len() as u32,
            externals: first_external as u32..self.externals.len() as u32,
            members: first_member as u32..self.members.len() as u32,
        });
        let mut conflict = None;
        for &member in &self.members[first_member..] {
            let node = &mut self.graph.nodes[member as usize];
            node.is_member = false;
            if assignment.is_open(node.atom.code) {
                assignment.assign(!node.atom.code, Reason::Loop(number));
            } else if assignment.is_true(node.atom.code) {
                let time = |code| assignment.detail(code).time;
                conflict = conflict.filter(|&other| time(other) < time(node.atom.code)).or(Some(node.atom.code));
            }
        }
        conflict.map_or(Ok(()), |atom| Err(self.lemma(number, !atom)))
    }

    /// Adds the false literals that make a set unfounded.
    pub fn explain(&self, set: u32, causes: &mut Vec<Code>) {
        causes.extend(self.externals_of(set).iter().map(|literal| literal.code));
    }

    fn externals_of(&self, set: u32) -> &[Coded] {
        let range = &self.sets[set as usize].externals;
        &self.externals[range.start as usize..range.end as usize]
    }

    /// The clause by which a set implies the negation of one of its atoms.
    pub fn lemma(&self, set: u32, negation: Code) -> Lemma {
        let members = self.sets[set as usize].members.clone();
        let atoms = members.map(|place| self.graph.nodes[self.members[place as usize] as usize].atom);
        let mut literals = self.externals_of(set).to_vec();
        literals.extend(atoms.clone().find(|atom| atom.code == !negation).map(|atom| !atom));
        let atoms: Rc<[Atom]> = atoms.map(|atom| atom.plain.atom()).collect();
        Lemma { literals, why: Why::Unfounded(atoms) }
    }
}
