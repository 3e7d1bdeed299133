//! The dependency graph of rules: one leads to another where an atom of its body unifies with the other's head.
//! Every path of the ground dependency graph follows a path here.

use rustc_hash::FxHashMap;

use super::dependencies::{Call, Dependencies, Sign, calls};
use crate::budget::{Budget, Limit};
use crate::graph::{Components, Lists};
use crate::program::{Program, RuleId};
use crate::term::{Term, Terms};

/// The nodes are head atoms of rules, and calls. Going through calls keeps the number of edges linear.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub sign: Sign,
    /// On an edge from a head to a call: the rule, and both atoms as it writes them.
    pub step: Option<(RuleId, Term, Term)>,
}

/// The edges of each cycle-bearing component, where only the rules of recursive predicates can lie.
pub(super) fn cycles(
    terms: &mut Terms,
    program: &Program,
    graph: &Dependencies,
    budget: &Budget,
) -> Result<Vec<Vec<Edge>>, Limit> {
    let (mut heads, mut called, mut edges) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
    let mut count = 0;
    let mut new_node = || {
        count += 1;
        count - 1
    };
    for (id, rule) in program.own_rules() {
        for (place, &head) in (0u32..).zip(&rule.heads) {
            let component = graph.component(terms.predicate(head));
            let from = *heads.entry((id, place)).or_insert_with(&mut new_node);
            let mut own = true;
            for Call { predicate, atom, sign } in calls(terms, rule).collect::<Vec<_>>() {
                budget.tick()?;
                let is_itself = sign == Sign::Head && atom == Some(head) && std::mem::take(&mut own);
                if is_itself || graph.component(predicate).number != component.number {
                    continue;
                }
                let atom = atom.unwrap_or_else(|| elements(terms, rule, predicate));
                let call = terms.canonical(atom);
                let is_new = !called.contains_key(&call);
                let to = *called.entry(call).or_insert_with(&mut new_node);
                edges.push(Edge { from, to, sign, step: Some((id, head, atom)) });
                let Some(definition) = program.predicate(predicate).filter(|_| is_new) else { continue };
                let mut rows = Vec::new();
                definition.heads.select(terms, call, |row| rows.push(row));
                for row in rows {
                    budget.tick()?;
                    if terms.meet(call, definition.heads.rows()[row]).is_some() {
                        let target = *heads.entry(definition.rules[row]).or_insert_with(&mut new_node);
                        edges.push(Edge { from: to, to: target, sign: Sign::Positive, step: None });
                    }
                }
            }
        }
    }
    Ok(components(&edges))
}

/// The call of a threshold rule's elements, over variables that the rule does not have.
fn elements(terms: &mut Terms, rule: &crate::program::Rule, predicate: crate::term::Functor) -> Term {
    let fresh = rule.variables.len() as u32;
    let key = rule
        .body
        .iter()
        .find_map(|literal| literal.aggregate())
        .map_or(Term::variable(fresh + 2), |aggregate| aggregate.key);
    terms.apply(predicate, &[key, Term::variable(fresh), Term::variable(fresh + 1)])
}

/// The edges with their nodes numbered from 0, and the number of nodes.
fn compact(edges: &[Edge]) -> (Vec<(u32, u32)>, usize) {
    let mut numbers = FxHashMap::default();
    let mut number = |node| {
        let next = numbers.len() as u32;
        *numbers.entry(node).or_insert(next)
    };
    (edges.iter().map(|edge| (number(edge.from), number(edge.to))).collect(), numbers.len())
}

/// The edges that lie on a cycle, by component.
pub(super) fn components(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let (pairs, nodes) = compact(edges);
    let components = Components::new(nodes, &pairs);
    let inside = pairs.iter().zip(edges).filter(|((from, to), _)| components.same(*from, *to));
    let grouped: Vec<_> = inside.map(|(&(from, _), &edge)| (components.of[from as usize], edge)).collect();
    let lists = Lists::new(components.cyclic.len(), &grouped);
    (0..lists.keys() as u32).map(|key| lists.of(key).to_vec()).filter(|edges| !edges.is_empty()).collect()
}

/// Whether a component has a cycle with an odd number of negative edges.
pub(super) fn has_odd_cycle(edges: &[Edge]) -> bool {
    let (pairs, nodes) = compact(edges);
    let doubled = pairs.iter().zip(edges).flat_map(|(&(from, to), edge)| {
        [0, 1].map(|parity| (2 * from + parity, 2 * to + (parity ^ u32::from(edge.sign == Sign::Negative))))
    });
    Components::new(2 * nodes, &doubled.collect::<Vec<_>>()).same(0, 1)
}
