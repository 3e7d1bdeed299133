//! The rules that could leave a program without a stable model.
//!
//! Without them every stable model of a module extends to the whole program: a normal program is consistent if it is
//! order consistent (Fages), and a disjunctive one if no cycle through a disjunction has a negative edge.

use std::collections::BTreeSet;

use super::dependencies::Dependencies;
use super::measure::{Descent, remaining};
use super::rule_graph::{self, Edge};
use crate::budget::{Budget, Limit};
use crate::program::{Program, RuleId};
use crate::term::Terms;

pub(crate) struct Sources {
    /// The denials, and the rules of each component that is not shown harmless.
    pub rules: Vec<RuleId>,
    /// The measures by which components have been shown harmless.
    pub descents: Vec<Descent>,
}

pub(crate) fn sources(
    terms: &mut Terms,
    program: &Program,
    graph: &Dependencies,
    budget: &Budget,
) -> Result<Sources, Limit> {
    let mut found: BTreeSet<_> = program.denials().map(|(id, _)| id).collect();
    let cycles = rule_graph::cycles(terms, program, graph, budget)?;
    // Each cycle goes through a rule of the user's, whose instances bring in those of the auxiliary rules.
    let is_auxiliary = |rule: RuleId| program.rule(rule).heads.iter().all(|&head| program.is_made_up(terms, head));
    let remainder = remaining(terms, program, budget, cycles, |edges| can_be_inconsistent(program, edges))?;
    for edges in remainder.components {
        found.extend(rule_graph::rules(&edges).filter(|&rule| !is_auxiliary(rule)));
    }
    Ok(Sources { rules: found.into_iter().collect(), descents: remainder.descents })
}

fn can_be_inconsistent(program: &Program, edges: &[Edge]) -> bool {
    let is_disjunctive = rule_graph::rules(edges).any(|rule| program.rule(rule).heads.len() > 1);
    if is_disjunctive { rule_graph::has_negation(edges) } else { rule_graph::has_odd_cycle(edges) }
}
