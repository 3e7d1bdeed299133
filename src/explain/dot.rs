//! Graphs for Graphviz.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Tree;
use crate::analysis::{Sign, calls};
use crate::program::Program;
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
    let is_own = |predicate: Functor| terms.kind(predicate) != Kind::Internal;
    let name = |predicate| quoted(&signature(terms, predicate));
    let mut lines: BTreeSet<_> =
        program.predicates().filter(|own| is_own(own.0)).map(|own| format!("  {};\n", name(own.0))).collect();
    for (_, rule) in program.own_rules() {
        let heads: Vec<_> =
            rule.heads.iter().map(|&head| terms.predicate(head)).filter(|&head| is_own(head)).map(name).collect();
        let sources = if rule.heads.is_empty() { vec![quoted("denials")] } else { heads };
        // An auxiliary predicate stands for what its rules call.
        let (mut stack, mut seen): (Vec<_>, _) =
            (calls(terms, rule).map(|call| (call.predicate, call.sign)).collect(), BTreeSet::new());
        while let Some((predicate, sign)) = stack.pop().filter(|_| !sources.is_empty()) {
            if is_own(predicate) {
                let style = [(Sign::Negative, " [style=dashed, label=\"not\"]"), (Sign::Head, " [style=dotted]")]
                    .into_iter()
                    .find(|own| own.0 == sign);
                let sources = sources.iter().filter(|&source| sign != Sign::Head || *source != name(predicate));
                lines
                    .extend(sources.map(|source| {
                        format!("  {source} -> {}{};\n", name(predicate), style.map_or("", |own| own.1))
                    }));
            } else if let Some(definition) = program.predicate(predicate).filter(|_| seen.insert((predicate, sign))) {
                let inner = definition.rules.iter().flat_map(|own| calls(terms, program.rule(own.0)));
                stack.extend(inner.map(|call| (call.predicate, sign.max(call.sign))));
            }
        }
    }
    format!("digraph dependencies {{\n{}}}\n", lines.into_iter().collect::<String>())
}
