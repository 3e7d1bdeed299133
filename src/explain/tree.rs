//! A statement with its reasons below it. A reason that is used twice is one node with two parents.
//!
//! No statement is among its own reasons, except that of an atom in an unfounded set, which is marked.

use crate::graph::Components;
use crate::program::Label;
use crate::term::Functor;

/// What marks the false atoms whose rules need one another.
pub(super) const UNFOUNDED: &str = "in an unfounded set";

/// What a node says, apart from its terms.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    True(Functor),
    False(Functor),
    /// A case, a rule, a built-in or a remark.
    #[default]
    Other,
}

#[derive(Clone, Default)]
pub(crate) struct Node {
    pub text: String,
    pub(super) subject: Subject,
    /// The rule, or the kind of reason.
    pub note: String,
    pub rule: Option<Label>,
    pub children: Vec<usize>,
    pub is_unfounded: bool,
}

impl Node {
    pub fn new(text: impl Into<String>, children: Vec<usize>) -> Self {
        Self { text: text.into(), children, ..Self::default() }
    }

    pub fn noted(self, note: &str) -> Self {
        Self { note: note.into(), ..self }
    }
}

#[derive(Default)]
pub(crate) struct Tree {
    pub nodes: Vec<Node>,
    pub root: usize,
}

impl Tree {
    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds empty nodes that are to be filled in, and gives the first.
    pub(super) fn reserve(&mut self, count: usize) -> usize {
        let first = self.nodes.len();
        self.nodes.resize_with(first + count, Node::default);
        first
    }

    /// Takes in the nodes of another tree, and gives its root.
    pub(super) fn graft(&mut self, other: Self) -> usize {
        let offset = self.nodes.len();
        for mut node in other.nodes {
            for child in &mut node.children {
                *child += offset;
            }
            self.nodes.push(node);
        }
        offset + other.root
    }

    /// The node, unless it only repeats its one reason, as a goal or a subformula that is one literal does.
    fn past_repetitions(&self, mut id: usize) -> usize {
        while let [only] = self.nodes[id].children[..]
            && self.nodes[only].text == self.nodes[id].text
            && self.nodes[only].subject != self.nodes[id].subject
            && self.nodes[id].note.is_empty()
        {
            id = only;
        }
        id
    }

    /// Sets the root, drops repetitions, and marks the unfounded sets.
    pub(super) fn finish(mut self, root: usize) -> Self {
        let root = self.past_repetitions(root);
        for id in 0..self.nodes.len() {
            self.nodes[id].children =
                self.nodes[id].children.iter().map(|&child| self.past_repetitions(child)).collect();
        }
        let mut edges = Vec::new();
        for (id, node) in (0..).zip(&self.nodes) {
            edges.extend(node.children.iter().map(|&child| (id, child as u32)));
        }
        let components = Components::new(self.nodes.len(), &edges);
        for (id, node) in (0..).zip(&mut self.nodes) {
            if components.on_cycle(id) && matches!(node.subject, Subject::False(_)) {
                node.is_unfounded = true;
                node.note = UNFOUNDED.into();
            }
        }
        Self { root, ..self }
    }
}
