//! Unfounded sets within positive cycles.
//!
//! Each atom on a cycle points to a source: an instance that is not false, and whose atoms on the same cycle have
//! sources that do not lead back. Sources survive backtracking, so only those that become false cost work.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::assignment::Assignment;
use super::code::{Code, Coded, PlainClause};
use super::encode::Gaps;
use super::formula::Formula;
use super::origin::{Cause, Implied, Lemma, Why};
use crate::graph::Lists;
use crate::ground::{Atom, Cycles, Module};

/// An atom on a cycle.
struct Node {
    atom: Coded,
    bodies: Range<u32>,
    source: Option<u32>,
    /// Whether it is in `unsourced` or `stranded`.
    is_listed: bool,
}

/// An instance whose head is a node.
struct Body {
    head: u32,
    /// False where the instance cannot support its head; `None` if it always can.
    literal: Option<Coded>,
    /// The nodes of its positive atoms on the head's cycle.
    internal: SmallVec<[u32; 2]>,
    /// How many of those have no source.
    missing: u32,
}

impl Body {
    fn is_false(&self, assignment: &Assignment) -> bool {
        self.literal.is_some_and(|literal| assignment.is_false(literal.code))
    }

    fn can_be_source(&self, assignment: &Assignment) -> bool {
        self.missing == 0 && !self.is_false(assignment)
    }

    fn is_external_to(&self, set: &FxHashSet<u32>) -> bool {
        !self.internal.iter().any(|node| set.contains(node))
    }
}

#[derive(Default)]
pub(super) struct Loops {
    nodes: Vec<Node>,
    bodies: Vec<Body>,
    /// For each node, the bodies where it is internal.
    uses: Lists,
    bodies_by_code: Lists,
    nodes_by_code: Lists,
    /// Sources that have become false.
    lost: Vec<u32>,
    /// The nodes for which a source is to be looked for.
    unsourced: Vec<u32>,
    /// The nodes for which no source was found under the present assignment.
    stranded: Vec<u32>,
}

impl Loops {
    /// Other head atoms on the same cycle are left out here, and so are thresholds. The minimality test has those.
    pub fn new(module: &Module, cycles: &Cycles, gaps: Gaps, formula: &mut Formula) -> Self {
        let atoms: Vec<Atom> = module.numbers().filter(|&atom| cycles.on_cycle(atom)).collect();
        let node_of = |atom: Atom| atoms.partition_point(|&other| other < atom) as u32;
        let mut nodes = Vec::new();
        let mut bodies = Vec::new();
        let mut uses = Vec::new();
        for (head, &atom) in (0..).zip(&atoms) {
            let cycle = cycles.component(atom);
            let first = bodies.len() as u32;
            for instance in module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance)) {
                let mut needed = PlainClause::from_slice(&instance.body);
                let outside_heads = instance.other_heads.iter().filter(|&&other| cycles.component(other) != cycle);
                needed.extend(outside_heads.map(|other| other.negative()));
                let literal = formula.conjunction(&needed).map(|literal| formula.coding.coded(literal));
                let inside = instance.body.iter().filter(|&&literal| cycles.is_inside(literal, cycle));
                let internal: SmallVec<_> = inside.map(|literal| node_of(literal.atom())).collect();
                uses.extend(internal.iter().map(|&node| (node, bodies.len() as u32)));
                bodies.push(Body { head, literal, missing: internal.len() as u32, internal });
            }
            let atom = formula.coding.coded(atom.positive());
            nodes.push(Node { atom, bodies: first..bodies.len() as u32, source: None, is_listed: true });
        }
        let unsourced = (0..atoms.len() as u32).collect();
        Self { nodes, bodies, uses: Lists::new(atoms.len(), &uses), unsourced, ..Self::default() }
    }

    /// Gets ready for a search over this many variables.
    pub fn index(&mut self, variables: usize) {
        let bodies = (0..).zip(&self.bodies).filter_map(|(number, body)| Some((body.literal?.code.slot(), number)));
        self.bodies_by_code = Lists::new(2 * variables, &bodies.collect::<Vec<_>>());
        let nodes = (0..).zip(&self.nodes).map(|(number, node)| (node.atom.code.slot(), number));
        self.nodes_by_code = Lists::new(2 * variables, &nodes.collect::<Vec<_>>());
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        let atoms = self.nodes.iter().map(|node| node.atom);
        let bodies = self.bodies.iter().filter_map(|body| body.literal);
        atoms.chain(bodies).map(|literal| literal.code)
    }

    pub fn falsify(&mut self, code: Code) {
        for &body in self.bodies_by_code.of(code.slot()) {
            let head = self.bodies[body as usize].head;
            if self.nodes[head as usize].source == Some(body) {
                self.lost.push(body);
            }
        }
    }

    /// An atom that is no longer false needs a source again.
    pub fn restore(&mut self, code: Code) {
        for &number in self.nodes_by_code.of(code.slot()) {
            let node = &mut self.nodes[number as usize];
            if node.source.is_none() && !node.is_listed {
                node.is_listed = true;
                self.unsourced.push(number);
            }
        }
    }

    pub fn backtrack(&mut self) {
        self.unsourced.append(&mut self.stranded);
    }

    /// Lists the negations of the atoms of an unfounded set. Gives false if there is none.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implied>) -> bool {
        self.lost.retain(|&body| self.bodies[body as usize].is_false(assignment));
        while let Some(body) = self.lost.pop() {
            self.drop_source(body);
        }
        while let Some(number) = self.unsourced.pop() {
            self.find_source(assignment, number);
            self.stranded.push(number);
        }
        while let Some(&number) = self.stranded.last() {
            if self.needs_source(assignment, number) {
                self.report(assignment, number, implied);
                return true;
            }
            self.nodes[number as usize].is_listed = false;
            self.stranded.pop();
        }
        false
    }

    fn needs_source(&self, assignment: &Assignment, number: u32) -> bool {
        let node = &self.nodes[number as usize];
        node.source.is_none() && !assignment.is_false(node.atom.code)
    }

    fn drop_source(&mut self, body: u32) {
        let number = self.bodies[body as usize].head;
        let node = &mut self.nodes[number as usize];
        if node.source != Some(body) {
            return;
        }
        node.source = None;
        // A stranded node that got a source since must be tried again too.
        node.is_listed = true;
        self.unsourced.push(number);
        for &user in self.uses.of(number) {
            self.bodies[user as usize].missing += 1;
            if self.bodies[user as usize].missing == 1 {
                self.lost.push(user);
            }
        }
    }

    /// Gives the node a source if it has a body that can be one, and so on for the bodies that this completes.
    fn find_source(&mut self, assignment: &Assignment, number: u32) {
        if !self.needs_source(assignment, number) {
            return;
        }
        let mut bodies = self.nodes[number as usize].bodies.clone();
        let Some(first) = bodies.find(|&body| self.bodies[body as usize].can_be_source(assignment)) else { return };
        let mut ready = SmallVec::<[u32; 16]>::from_slice(&[first]);
        while let Some(body) = ready.pop() {
            let head = self.bodies[body as usize].head;
            if self.nodes[head as usize].source.is_some() {
                continue;
            }
            self.nodes[head as usize].source = Some(body);
            for &user in self.uses.of(head) {
                self.bodies[user as usize].missing -= 1;
                if self.bodies[user as usize].can_be_source(assignment) {
                    ready.push(user);
                }
            }
        }
    }

    fn bodies_of(&self, node: u32) -> &[Body] {
        let range = &self.nodes[node as usize].bodies;
        &self.bodies[range.start as usize..range.end as usize]
    }

    /// Grows an unfounded set from one node, taking in just enough to make each instance false or internal.
    /// Gives its nodes as a list and as a set.
    fn unfounded_set(&self, assignment: &Assignment, first: u32) -> (Vec<u32>, FxHashSet<u32>) {
        let mut members = vec![first];
        let mut set = FxHashSet::from_iter([first]);
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            for body in self.bodies_of(member) {
                if !body.is_false(assignment)
                    && body.is_external_to(&set)
                    && let Some(&node) = body.internal.iter().find(|&&node| self.nodes[node as usize].source.is_none())
                {
                    set.insert(node);
                    members.push(node);
                }
            }
        }
        (members, set)
    }

    /// Lists the negations of the atoms of an unfounded set that has this node.
    fn report(&self, assignment: &Assignment, first: u32, implied: &mut Vec<Implied>) {
        let (members, set) = self.unfounded_set(assignment, first);
        let bodies = members.iter().flat_map(|&member| self.bodies_of(member));
        let literals = bodies.filter(|body| body.is_external_to(&set)).filter_map(|body| body.literal).collect();
        let atoms = members.iter().map(|&member| self.nodes[member as usize].atom);
        let why = Why::Unfounded(atoms.clone().map(|atom| atom.plain.atom()).collect());
        let external = Rc::new(Lemma { literals, why });
        let negate = |atom: Coded| Implied {
            code: !atom.code,
            cause: Cause::Loop { negation: !atom, external: external.clone() },
        };
        // A true atom is a conflict, which makes the others needless.
        match atoms.clone().find(|atom| assignment.is_true(atom.code)) {
            Some(conflicting) => implied.push(negate(conflicting)),
            None => implied.extend(atoms.map(negate)),
        }
    }
}
