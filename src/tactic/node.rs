//! The inferences that a search has made. A node's children are older than it, or fail along with it.

use smallvec::SmallVec;

use crate::ground::Lit;

/// Nodes are numbered in the order in which they were made.
pub(super) type NodeId = u32;
pub(super) type Children = SmallVec<[NodeId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Hypothesis,
    /// The instance with this number, from the nodes of its open literals and then of its other head atoms.
    Rule(u32),
    /// No support is left. The children block the instances, one each, or are the elements that cannot count.
    Failure,
}

pub(super) struct Node {
    /// `None` where a denial fires.
    pub literal: Option<Lit>,
    pub basis: Basis,
    pub children: Children,
}

/// How a branch ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Goal(NodeId),
    Denial(NodeId),
    /// An atom and its negation.
    Clash(NodeId, NodeId),
}

impl End {
    pub fn nodes(self) -> Vec<NodeId> {
        match self {
            Self::Goal(node) | Self::Denial(node) => vec![node],
            Self::Clash(truth, falsity) => vec![truth, falsity],
        }
    }
}
