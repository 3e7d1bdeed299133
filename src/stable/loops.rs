//! Unfounded sets within positive cycles.
//!
//! Each atom on a cycle points to a source: an instance that is not false, and whose atoms on the same cycle have
//! sources that do not lead back. Sources survive backtracking, so only those that become false cost work.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::encode::{Gaps, support};
use super::formula::{Code, Formula};
use super::propagator::{Assignment, Cause, Lemma, slot};
use super::trace::Why;
use crate::graph::{Components, Lists};
use crate::ground::{Lit, Module};

struct Node {
    atom: (Lit, Code),
    bodies: std::ops::Range<u32>,
    source: Option<u32>,
    /// Whether it is in `unsourced` or `stranded`.
    is_listed: bool,
}

struct Body {
    head: u32,
    /// False where the instance cannot support its head; `None` if it always can.
    literal: Option<(Lit, Code)>,
    /// Its positive atoms on the head's cycle.
    internal: SmallVec<[u32; 2]>,
    /// How many of those have no source.
    missing: u32,
}

#[derive(Default)]
pub(super) struct Loops {
    nodes: Vec<Node>,
    bodies: Vec<Body>,
    /// For each node, the bodies where it is internal.
    uses: Lists,
    bodies_by_literal: Lists,
    nodes_by_literal: Lists,
    /// Sources that have become false.
    lost: Vec<u32>,
    unsourced: Vec<u32>,
    /// The nodes for which no source was found under the present assignment.
    stranded: Vec<u32>,
}

impl Body {
    fn is_false(&self, assignment: &Assignment) -> bool {
        self.literal.is_some_and(|literal| assignment.is_true(-literal.1))
    }
}

impl Loops {
    /// Other head atoms on the same cycle are left out here, and so are thresholds. The minimality test has those.
    pub fn new(module: &Module, cycles: &Components, gaps: Gaps, formula: &mut Formula) -> Self {
        let atoms: Vec<Lit> = (1..=module.atom_count()).filter(|&atom| cycles.on_cycle(atom as u32 - 1)).collect();
        let (mut loops, mut uses) = (Self::default(), Vec::new());
        for (head, &atom) in (0..).zip(&atoms) {
            let first = loops.bodies.len() as u32;
            let is_internal = |literal: Lit| literal > 0 && cycles.same(literal as u32 - 1, atom as u32 - 1);
            for instance in module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance)) {
                let literal = formula.conjunction(&support(instance, |other| !is_internal(other)));
                let internal = instance.body.iter().filter(|&&literal| is_internal(literal));
                let internal: SmallVec<_> =
                    internal.map(|atom| atoms.partition_point(|other| other < atom) as u32).collect();
                uses.extend(internal.iter().map(|&node| (node, loops.bodies.len() as u32)));
                let literal = literal.map(|literal| (literal, formula.code(literal)));
                loops.bodies.push(Body { head, literal, missing: internal.len() as u32, internal });
            }
            loops.nodes.push(Node {
                atom: (atom, formula.code(atom)),
                bodies: first..loops.bodies.len() as u32,
                source: None,
                is_listed: true,
            });
        }
        Self { uses: Lists::new(atoms.len(), &uses), unsourced: (0..atoms.len() as u32).collect(), ..loops }
    }

    pub fn index(&mut self, variables: usize) {
        let bodies = (0..).zip(&self.bodies).filter_map(|(number, body)| Some((slot(body.literal?.1), number)));
        self.bodies_by_literal = Lists::new(2 * variables, &bodies.collect::<Vec<_>>());
        let nodes = (0..).zip(&self.nodes).map(|(number, node)| (slot(node.atom.1), number));
        self.nodes_by_literal = Lists::new(2 * variables, &nodes.collect::<Vec<_>>());
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.nodes
            .iter()
            .map(|node| node.atom)
            .chain(self.bodies.iter().filter_map(|body| body.literal))
            .map(|pair| pair.1)
    }

    pub fn falsify(&mut self, code: Code) {
        let is_source = |&&body: &&u32| self.nodes[self.bodies[body as usize].head as usize].source == Some(body);
        self.lost.extend(self.bodies_by_literal.of(slot(code)).iter().filter(is_source));
    }

    /// An atom that is no longer false needs a source again.
    pub fn restore(&mut self, code: Code) {
        for &number in self.nodes_by_literal.of(slot(code)) {
            let node = &mut self.nodes[number as usize];
            if node.source.is_none() && !std::mem::replace(&mut node.is_listed, true) {
                self.unsourced.push(number);
            }
        }
    }

    pub fn backtrack(&mut self) {
        self.unsourced.append(&mut self.stranded);
    }

    /// Lists the negations of the atoms of an unfounded set. Gives false if there is none.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<(Code, Cause)>) -> bool {
        self.lost.retain(|&body| self.bodies[body as usize].is_false(assignment));
        while let Some(body) = self.lost.pop() {
            self.drop_source(body);
        }
        while let Some(number) = self.unsourced.pop() {
            self.find_source(assignment, number);
            self.stranded.push(number);
        }
        while let Some(&number) = self.stranded.last() {
            let node = &mut self.nodes[number as usize];
            if node.source.is_none() && !assignment.is_true(-node.atom.1) {
                self.report(assignment, number, implied);
                return true;
            }
            node.is_listed = false;
            self.stranded.pop();
        }
        false
    }

    fn drop_source(&mut self, body: u32) {
        let number = self.bodies[body as usize].head;
        let node = &mut self.nodes[number as usize];
        if node.source.take_if(|source| *source == body).is_some() {
            // A stranded node that got a source since must be tried again too.
            node.is_listed = true;
            self.unsourced.push(number);
            for &user in self.uses.of(number) {
                self.bodies[user as usize].missing += 1;
                self.lost.extend((self.bodies[user as usize].missing == 1).then_some(user));
            }
        }
    }

    fn find_source(&mut self, assignment: &Assignment, number: u32) {
        let node = &self.nodes[number as usize];
        if node.source.is_some() || assignment.is_true(-node.atom.1) {
            return;
        }
        let is_ready = |body: &Body| body.missing == 0 && !body.is_false(assignment);
        let mut ready: SmallVec<[u32; 16]> =
            node.bodies.clone().find(|&body| is_ready(&self.bodies[body as usize])).into_iter().collect();
        while let Some(body) = ready.pop() {
            let head = self.bodies[body as usize].head;
            if self.nodes[head as usize].source.is_none() {
                self.nodes[head as usize].source = Some(body);
                for &user in self.uses.of(head) {
                    self.bodies[user as usize].missing -= 1;
                    ready.extend(is_ready(&self.bodies[user as usize]).then_some(user));
                }
            }
        }
    }

    /// Grows an unfounded set from one atom, taking in just enough to make each instance false or internal.
    fn report(&self, assignment: &Assignment, first: u32, implied: &mut Vec<(Code, Cause)>) {
        let (mut members, mut set, mut next) = (vec![first], FxHashSet::from_iter([first]), 0);
        let bodies = |member: u32| self.nodes[member as usize].bodies.clone().map(|body| &self.bodies[body as usize]);
        while let Some(&member) = members.get(next) {
            next += 1;
            for body in bodies(member).filter(|body| !body.is_false(assignment)) {
                if !body.internal.iter().any(|node| set.contains(node)) {
                    let unsourced = body.internal.iter().find(|&&node| self.nodes[node as usize].source.is_none());
                    members.extend(unsourced.filter(|&&node| set.insert(node)));
                }
            }
        }
        let external = members
            .iter()
            .flat_map(|&member| bodies(member))
            .filter(|body| !body.internal.iter().any(|node| set.contains(node)));
        let atoms = members.iter().map(|&member| self.nodes[member as usize].atom);
        let why = Why::Unfounded(atoms.clone().map(|atom| atom.0).collect());
        let lemma = Rc::new(Lemma { literals: external.filter_map(|body| body.literal).collect(), why });
        // A true atom is a conflict, which makes the others needless.
        let conflicting = atoms.clone().find(|atom| assignment.is_true(atom.1));
        let chosen = atoms.filter(|&atom| conflicting.is_none_or(|conflicting| conflicting == atom));
        implied.extend(chosen.map(|(plain, code)| (-code, Cause::Loop((-plain, -code), lemma.clone()))));
    }
}
