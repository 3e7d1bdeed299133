//! A tree of Splits in which each branch is closed. It has only the Splits whose hypotheses are used.

use rustc_hash::FxHashSet;

use super::node::{End, Node, NodeId};
use crate::ground::Module;

pub(crate) struct Tree<'a> {
    pub(super) module: &'a Module,
    pub(super) nodes: Vec<Node>,
    pub(super) root: Block,
}

/// Splits whose second branches follow one another, and the end of the last.
pub(super) struct Block {
    pub splits: Vec<Split>,
    pub end: End,
    /// The older nodes that it uses.
    pub uses: Vec<NodeId>,
}

/// A hypothesis, the block that closes its branch, and the opposite hypothesis.
pub(super) struct Split {
    pub first: NodeId,
    pub branch: Block,
    pub second: NodeId,
}

impl Tree<'_> {
    /// Whether it shows that the module has no stable model at all, given how many hypotheses the search had.
    pub fn is_refutation(&self, hypotheses: usize) -> bool {
        let mut blocks = vec![&self.root];
        while let Some(block) = blocks.pop() {
            if matches!(block.end, End::Goal(_)) {
                return false;
            }
            blocks.extend(block.splits.iter().map(|split| &split.branch));
        }
        hypotheses == 0
    }
}

impl Block {
    /// The block without the Splits whose second hypothesis nothing uses. Nodes below `base` lie outside it.
    pub fn trimmed(nodes: &[Node], base: NodeId, splits: Vec<Split>, end: End) -> Self {
        let mut usage = Usage { nodes, base, seen: FxHashSet::default(), outside: Vec::new() };
        usage.add(end.nodes());
        let mut kept = Vec::new();
        for split in splits.into_iter().rev() {
            if usage.seen.contains(&split.second) {
                usage.add(split.branch.uses.clone());
                kept.push(split);
            }
        }
        kept.reverse();
        Self { splits: kept, end, uses: usage.outside }
    }
}

/// The nodes that a block is known to use.
struct Usage<'a> {
    nodes: &'a [Node],
    base: NodeId,
    seen: FxHashSet<NodeId>,
    /// Those below `base`, which are not followed further.
    outside: Vec<NodeId>,
}

impl Usage<'_> {
    fn add(&mut self, mut stack: Vec<NodeId>) {
        while let Some(id) = stack.pop() {
            if !self.seen.insert(id) {
                continue;
            }
            if id < self.base {
                self.outside.push(id);
            } else {
                stack.extend(&self.nodes[id as usize].children);
            }
        }
    }
}
