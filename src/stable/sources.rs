//! Makes the graph in which `loops` looks for sources, from the positive cycles of a module.
//!
//! Other head atoms on the same cycle are left out here. The minimality test has those.

use super::encode::{Gaps, support_of};
use super::formula::Formula;
use super::loops::{Body, Condition, Graph, Node, Weighed};
use crate::budget::{Budget, Limit};
use crate::graph::Lists;
use crate::ground::{Atom, Cycles, Lit, Module};
use crate::program::Threshold;

/// `supports` is what encoding the module gave.
pub(super) fn graph_of(
    module: &Module,
    cycles: &Cycles,
    gaps: Gaps,
    supports: &[Option<Lit>],
    formula: &mut Formula,
    budget: &Budget,
) -> Result<Graph, Limit> {
    let atoms: Vec<Atom> = module.numbers().filter(|&atom| cycles.on_cycle(atom)).collect();
    if atoms.is_empty() {
        return Ok(Graph::default());
    }
    let mut nodes = vec![0; module.atom_count()];
    (0..).zip(&atoms).for_each(|(node, atom)| nodes[atom.index()] = node);
    let mut graph = Graph::default();
    // Each body with an internal node, and each code with a body that needs it.
    let mut internal = Vec::new();
    let mut needs = Vec::new();
    for (head, &atom) in (0..).zip(&atoms) {
        let cycle = cycles.component(atom);
        let node_of = |literal: Lit| cycles.is_inside(literal, cycle).then(|| nodes[literal.atom().index()]);
        let first = graph.bodies.len() as u32;
        let instances = module.definition(atom).filter(|&number| gaps.can_support(&module.instances[number]));
        for (body, number) in (first..).zip(instances) {
            budget.tick()?;
            let instance = &module.instances[number];
            let before = internal.len();
            if let Some(sum) = module.threshold_of(instance) {
                let weighed = |&(literal, weight)| Weighed {
                    literal: formula.coding.coded(literal),
                    weight,
                    node: node_of(literal),
                };
                let entries: Vec<_> = sum.literals.iter().map(weighed).collect();
                internal.extend(entries.iter().filter_map(|entry| Some((body, entry.node?))));
                needs.extend(entries.iter().map(|entry| (entry.literal.code.0, body)));
                let condition = Condition::Threshold(graph.thresholds.len() as u32);
                graph.bodies.push(Body {
                    head,
                    condition,
                    missing: (internal.len() - before) as i32 - dispensable(sum),
                });
                graph.thresholds.push((entries, sum.bound));
                continue;
            }
            internal.extend(instance.body.iter().filter_map(|&literal| Some((body, node_of(literal)?))));
            let is_inside = |other: &Atom| cycles.component(*other) == cycle;
            let support = if instance.other_heads.iter().any(is_inside) {
                let outside_heads = instance.other_heads.iter().filter(|other| !is_inside(other));
                support_of(
                    formula,
                    atom,
                    instance.body.iter().copied().chain(outside_heads.map(|other| other.negative())),
                )
                .0
            } else {
                supports[number]
            };
            let condition = match support.map(|literal| formula.coding.coded(literal)) {
                Some(literal) => {
                    needs.push((literal.code.0, body));
                    Condition::Literal(literal)
                }
                None => Condition::Always,
            };
            graph.bodies.push(Body { head, condition, missing: (internal.len() - before) as i32 });
        }
        graph.nodes.push(Node::new(formula.coding.coded(atom.positive()), first..graph.bodies.len() as u32));
    }
    graph.internal = Lists::new(graph.bodies.len(), &internal);
    internal.iter_mut().for_each(|pair| *pair = (pair.1, pair.0));
    graph.uses = Lists::new(graph.nodes.len(), &internal);
    graph.bodies_by_code = Lists::new(2 * formula.coding.variable_count(), &needs);
    Ok(graph)
}

/// The most literals that a threshold can be reached without.
fn dispensable(sum: &Threshold<Lit>) -> i32 {
    let mut weights: Vec<_> = sum.literals.iter().map(|&(_, weight)| i128::from(weight)).collect();
    weights.sort_unstable();
    let mut surplus = weights.iter().sum::<i128>() - sum.bound;
    let is_spared = |weight: &i128| {
        surplus -= weight;
        surplus >= 0
    };
    weights.into_iter().take_while(is_spared).count() as i32
}
