//! Graphs for Graphviz.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Tree;
use crate::analysis::{Sign, calls};
use crate::program::{Program, Rule};
use crate::syntax::{printable, signature};
use crate::term::{Functor, Kind, Terms};

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}

/// One graph with all the trees.
pub(crate) fn tree_dot<'a>(trees: impl Iterator<Item = &'a Tree>) -> String {
    let mut out = String::from("digraph proof {\n  node [shape=box, fontname=\"monospace\"];\n");
    for (number, tree) in trees.enumerate() {
        for id in tree.rows().into_iter().map(|row| row.node).collect::<BTreeSet<_>>() {
            let node = &tree.nodes[id];
            let _ = writeln!(
                out,
                "  n{number}_{id} [label={}];",
                quoted(format!("{}\n{}", node.text, node.note).trim_end())
            );
            for child in &node.children {
                let _ = writeln!(out, "  n{number}_{id} -> n{number}_{child};");
            }
        }
    }
    out + "}\n"
}

/// The dependency graph of the user's predicates. Negative edges are dashed, and those within a head dotted.
pub(crate) fn dependency_dot(terms: &Terms, program: &Program) -> String {
    let is_named = |&predicate: &Functor| terms.kind(predicate) != Kind::Internal;
    let name = |predicate| quoted(&signature(terms, predicate));
    let predicates = program.predicates().map(|(predicate, _)| predicate).filter(is_named);
    let mut lines: BTreeSet<_> = predicates.map(|predicate| format!("  {};\n", name(predicate))).collect();
    for (_, rule) in program.own_rules() {
        let mut heads: Vec<_> =
            rule.heads.iter().map(|&head| terms.predicate(head)).filter(is_named).map(name).collect();
        if rule.heads.is_empty() {
            heads.push(quoted("denials"));
        }
        if heads.is_empty() {
            continue;
        }
        for (predicate, sign) in named_calls(terms, program, rule) {
            let called = name(predicate);
            let style = match sign {
                Sign::Positive => "",
                Sign::Negative => " [style=dashed, label=\"not\"]",
                Sign::Head => " [style=dotted]",
            };
            for head in heads.iter().filter(|&head| sign != Sign::Head || *head != called) {
                lines.insert(format!("  {head} -> {called}{style};\n"));
            }
        }
    }
    format!("digraph dependencies {{\n{}}}\n", lines.into_iter().collect::<String>())
}

/// The user's predicates that a rule calls. An auxiliary predicate stands for what its rules call.
fn named_calls(terms: &Terms, program: &Program, rule: &Rule) -> Vec<(Functor, Sign)> {
    let mut stack: Vec<_> = calls(terms, rule).map(|call| (call.predicate, call.sign)).collect();
    let mut seen = BTreeSet::new();
    let mut named = Vec::new();
    while let Some((predicate, sign)) = stack.pop() {
        if terms.kind(predicate) != Kind::Internal {
            named.push((predicate, sign));
        } else if let Some(definition) = program.predicate(predicate)
            && seen.insert((predicate, sign))
        {
            let inner = definition.rules.iter().flat_map(|&(id, _)| calls(terms, program.rule(id)));
            stack.extend(inner.map(|call| (call.predicate, sign.max(call.sign))));
        }
    }
    named
}
