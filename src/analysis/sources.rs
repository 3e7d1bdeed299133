//! The rules that could leave a program without a stable model.
//!
//! Without them every stable model of a module extends to the whole program: a normal program is consistent if it is
//! order consistent (Fages), and a disjunctive one if no cycle through a disjunction has a negative edge.

use std::collections::BTreeSet;

use super::measure::Measures;
use super::rule_graph::{self, Edge};
use super::{Dependencies, Sign};
use crate::budget::{Budget, Limit};
use crate::program::{Program, RuleId};
use crate::term::Terms;

/// The denials, and the rules of each component that is not shown harmless.
pub(crate) fn sources(
    terms: &mut Terms,
    program: &Program,
    graph: &Dependencies,
    budget: &Budget,
) -> Result<Vec<RuleId>, Limit> {
    let mut found: BTreeSet<_> = program.denials().map(|(id, _)| id).collect();
    let cycles = rule_graph::cycles(terms, program, graph, budget)?;
    for edges in remaining(terms, program, budget, cycles, |edges| can_be_inconsistent(program, edges))? {
        // Each cycle goes through a rule of the user's, whose instances bring in those of the auxiliary rules.
        let is_users = |rule: &RuleId| !program.rule(*rule).heads.iter().all(|&head| program.is_made_up(terms, head));
        found.extend(edges.iter().filter_map(|edge| Some(edge.step?.0)).filter(is_users));
    }
    Ok(found.into_iter().collect())
}

fn can_be_inconsistent(program: &Program, edges: &[Edge]) -> bool {
    let is_disjunctive = edges.iter().filter_map(|edge| edge.step).any(|step| program.rule(step.0).heads.len() > 1);
    if is_disjunctive { edges.iter().any(|edge| edge.sign == Sign::Negative) } else { rule_graph::has_odd_cycle(edges) }
}

/// The components that `is_suspect` accepts even after every edge on which a measure falls has been taken out.
pub(super) fn remaining(
    terms: &Terms,
    program: &Program,
    budget: &Budget,
    mut open: Vec<Vec<Edge>>,
    is_suspect: impl Fn(&[Edge]) -> bool,
) -> Result<Vec<Vec<Edge>>, Limit> {
    open.retain(|edges| is_suspect(edges));
    if open.is_empty() {
        return Ok(open);
    }
    let (measures, mut found) = (Measures::new(terms, program, budget)?, Vec::new());
    while let Some(edges) = open.pop() {
        match measures.level_edges(&edges)? {
            Some(level) => open.extend(rule_graph::components(&level).into_iter().filter(|edges| is_suspect(edges))),
            None => found.push(edges),
        }
    }
    budget.poll()?;
    Ok(found)
}
