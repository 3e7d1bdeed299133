//! The dependency graph of rules: one leads to another where an atom of its body unifies with the other's head.
//! Every path of the ground dependency graph follows a path here.

use rustc_hash::FxHashMap;

use super::dependencies::{Call, Dependencies, Sign, calls};
use crate::budget::{Budget, Limit};
use crate::graph::{Components, Lists};
use crate::program::{Program, Rule, RuleId};
use crate::term::{Functor, Term, Terms};

/// The nodes are head atoms of rules, and calls. Going through calls keeps the number of edges linear.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub sign: Sign,
    /// `None` on an edge from a call to a head.
    pub step: Option<Step>,
}

/// A dependency within one rule, with both atoms as the rule writes them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub rule: RuleId,
    pub head: Term,
    pub call: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// The head atom at a place of a rule.
    Head(RuleId, u32),
    /// A canonical call.
    Call(Term),
}

/// Numbers things from 0, in the order in which they come up.
fn number<T: Eq + std::hash::Hash>(numbers: &mut FxHashMap<T, u32>, thing: T) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(thing).or_insert(next)
}

struct GraphBuilder<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    predicates: &'a Dependencies,
    budget: &'a Budget,
    nodes: FxHashMap<Node, u32>,
    edges: Vec<Edge>,
}

/// The edges of each component that has a cycle. Only the rules of recursive predicates can lie there.
pub(super) fn cycles(
    terms: &mut Terms,
    program: &Program,
    predicates: &Dependencies,
    budget: &Budget,
) -> Result<Vec<Vec<Edge>>, Limit> {
    let mut builder =
        GraphBuilder { terms, program, predicates, budget, nodes: FxHashMap::default(), edges: Vec::new() };
    for (id, rule) in program.own_rules() {
        for place in 0..rule.heads.len() as u32 {
            builder.add_head(id, place)?;
        }
    }
    Ok(components(&builder.edges))
}

impl GraphBuilder<'_> {
    /// Adds the edges from a head atom to the calls of its rule that are in the component of its predicate.
    fn add_head(&mut self, id: RuleId, place: u32) -> Result<(), Limit> {
        let rule = self.program.rule(id);
        let head = rule.heads[place as usize];
        let component = self.predicates.component(self.terms.predicate(head)).number;
        let mut called: Vec<_> = calls(self.terms, rule).collect();
        // An atom of a disjunction depends only on the others.
        if let Some(itself) = called.iter().position(|call| call.sign == Sign::Head && call.atom == Some(head)) {
            called.remove(itself);
        }
        for Call { predicate, atom, sign } in called {
            self.budget.tick()?;
            if self.predicates.component(predicate).number != component {
                continue;
            }
            let written = atom.unwrap_or_else(|| elements(self.terms, rule, predicate));
            let call = self.terms.canonical(written);
            let is_new = !self.nodes.contains_key(&Node::Call(call));
            let from = number(&mut self.nodes, Node::Head(id, place));
            let to = number(&mut self.nodes, Node::Call(call));
            self.edges.push(Edge { from, to, sign, step: Some(Step { rule: id, head, call: written }) });
            if is_new {
                self.add_call(to, call)?;
            }
        }
        Ok(())
    }

    /// Adds the edges from a call to the head atoms that unify with it.
    fn add_call(&mut self, from: u32, call: Term) -> Result<(), Limit> {
        let Some(definition) = self.program.predicate(self.terms.predicate(call)) else { return Ok(()) };
        let mut rows = Vec::new();
        definition.heads.select(self.terms, call, |row| rows.push(row));
        for row in rows {
            self.budget.tick()?;
            if self.terms.meet(call, definition.heads.rows()[row]).is_some() {
                let (rule, place) = definition.rules[row];
                let to = number(&mut self.nodes, Node::Head(rule, place));
                self.edges.push(Edge { from, to, sign: Sign::Positive, step: None });
            }
        }
        Ok(())
    }
}

/// The call of a threshold rule's elements, over variables that the rule does not have.
fn elements(terms: &mut Terms, rule: &Rule, predicate: Functor) -> Term {
    let fresh = rule.variables.len() as u32;
    let aggregate = rule.body.iter().find_map(|literal| literal.aggregate());
    let key = aggregate.map_or(Term::variable(fresh + 2), |aggregate| aggregate.key);
    terms.apply(predicate, &[key, Term::variable(fresh), Term::variable(fresh + 1)])
}

/// The ends of each edge, with the nodes numbered from 0, and the number of nodes.
fn compact(edges: &[Edge]) -> (Vec<(u32, u32)>, usize) {
    let mut numbers = FxHashMap::default();
    let ends = edges.iter().map(|edge| (number(&mut numbers, edge.from), number(&mut numbers, edge.to))).collect();
    (ends, numbers.len())
}

/// The edges that lie on a cycle, by component.
pub(super) fn components(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let (ends, nodes) = compact(edges);
    let components = Components::new(nodes, &ends);
    let mut inside = Vec::new();
    for (&(from, to), &edge) in ends.iter().zip(edges) {
        if components.same(from, to) {
            inside.push((components.of[from as usize], edge));
        }
    }
    let lists = Lists::new(components.cyclic.len(), &inside);
    (0..lists.keys() as u32).map(|key| lists.of(key).to_vec()).filter(|edges| !edges.is_empty()).collect()
}

pub(super) fn steps(edges: &[Edge]) -> impl Iterator<Item = Step> + '_ {
    edges.iter().filter_map(|edge| edge.step)
}

/// The rules that the edges go through, perhaps repeated.
pub(super) fn rules(edges: &[Edge]) -> impl Iterator<Item = RuleId> + '_ {
    steps(edges).map(|step| step.rule)
}

pub(super) fn has_negation(edges: &[Edge]) -> bool {
    edges.iter().any(|edge| edge.sign == Sign::Negative)
}

/// Whether a component has a cycle with an odd number of negative edges.
pub(super) fn has_odd_cycle(edges: &[Edge]) -> bool {
    // Each node gets a copy for each parity of the negations on the way to it. An odd cycle joins the two.
    let (ends, nodes) = compact(edges);
    let mut doubled = Vec::new();
    for (&(from, to), edge) in ends.iter().zip(edges) {
        let flip = u32::from(edge.sign == Sign::Negative);
        for parity in [0, 1] {
            doubled.push((2 * from + parity, 2 * to + (parity ^ flip)));
        }
    }
    Components::new(2 * nodes, &doubled).same(0, 1)
}
