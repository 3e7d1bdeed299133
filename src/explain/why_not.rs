//! False literals as a tree by rules: below each atom, what blocks each rule that could give it.

use rustc_hash::FxHashMap;

use super::Tree;
use super::tree::Node;
use super::wording::Wording;
use crate::program::{Context, Query};
use crate::prover::{Blocked, WhyNot};

pub(super) const BLOCKED: &str = "blocked:";
pub(super) const NO_RULE: &str = "no rule gives it";

impl Tree {
    /// Why the query fails in a countermodel. `None` where nothing was found.
    pub fn why_not(cx: &mut Context, query: &Query, findings: &[WhyNot]) -> Option<Self> {
        // The first finding is a case of the query's atom, whose first rule is its goal.
        let case = findings.first()?;
        let goal = case.rules.as_ref()?.first()?;
        let root = *goal.by.first()?;
        let mut tree = Self::default();
        let drawing = Findings { findings, first: tree.reserve(findings.len()), proofs: FxHashMap::default() };
        drawing.draw(&mut Wording::new(cx, query, case.literal.atom()?), &mut tree);
        Some(tree.finish(root))
    }
}

pub(super) struct Findings<'a> {
    pub findings: &'a [WhyNot],
    /// The first of the nodes that are reserved for them, one each.
    pub first: usize,
    /// For the places of some findings, the nodes that prove them and are shown instead.
    pub proofs: FxHashMap<usize, Vec<usize>>,
}

impl Findings<'_> {
    pub fn draw(&self, wording: &mut Wording, tree: &mut Tree) {
        for (place, finding) in self.findings.iter().enumerate() {
            let mut node = wording.denying(finding.literal);
            for rule in finding.rules.iter().flatten() {
                let blockers = self.blockers(tree, rule);
                if wording.role(finding.literal).is_some() {
                    node.children.extend(blockers);
                } else {
                    let text = if blockers.is_empty() { "no instance applies" } else { BLOCKED };
                    node.children.push(tree.add(wording.citing(rule.label, Node::new(text, blockers))));
                }
            }
            if finding.omitted > 0 {
                node.children.push(tree.add(Node::new(format!("and {} more rules", finding.omitted), Vec::new())));
            }
            node.children.extend(self.nodes(&finding.others));
            if finding.rules.as_ref().is_some_and(Vec::is_empty) {
                node.note = NO_RULE.into();
            }
            tree.nodes[self.first + place] = node;
        }
    }

    fn blockers(&self, tree: &mut Tree, rule: &Blocked) -> Vec<usize> {
        let mut nodes = self.nodes(&rule.by);
        if rule.omitted > 0 {
            nodes.push(tree.add(Node::new(format!("and {} more for other instances", rule.omitted), Vec::new())));
        }
        nodes
    }

    fn nodes(&self, places: &[usize]) -> Vec<usize> {
        let mut nodes = Vec::new();
        for place in places {
            match self.proofs.get(place) {
                Some(proof) => nodes.extend(proof),
                None => nodes.push(self.first + place),
            }
        }
        nodes
    }
}
