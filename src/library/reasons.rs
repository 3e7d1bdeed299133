//! Derivations and explanations, for people to read.

use std::fmt;
use std::sync::Arc;

use crate::explain::{Node, Trace, Tree, outline};

/// A successful skeptical derivation. Where none is feasible, as with aggregates, it stands for a module certificate.
///
/// It displays as `--trace` prints it.
#[derive(Clone)]
pub struct Derivation(pub(super) Arc<Trace>);

/// One line of a [`Derivation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The s-goal, shortened where it is long.
    pub s_goal: &'a str,
    /// The rule of the calculus that gave it, and what that used. Empty for the first s-goal.
    pub reason: &'a str,
}

impl Derivation {
    pub(super) fn new(trace: Trace) -> Self {
        Self(Arc::new(trace))
    }

    /// From the query to the empty s-goal. A certificate has none. A proof about numbers has one for each lemma.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        let lines = if let Trace::Derivation(lines) | Trace::Lemmas(lines) | Trace::Induction(lines) = &*self.0 {
            &lines[..]
        } else {
            &[]
        };
        lines.iter().map(|line| Step { s_goal: &line.s_goal, reason: &line.reason })
    }

    /// The lines of its text.
    pub fn lines(&self) -> Vec<String> {
        self.0.text()
    }
}

/// Why something holds or fails: a statement with its reasons below it.
///
/// It displays as `--explain` prints it.
#[derive(Clone)]
pub struct Explanation(pub(super) Arc<Tree>);

/// A statement in an [`Explanation`]. It can be a reason for several others. Only one that
/// [is unfounded](Self::is_unfounded) lies on a cycle of reasons.
#[derive(Clone, Copy)]
pub struct Reason<'a> {
    tree: &'a Tree,
    id: usize,
}

impl Explanation {
    pub(super) fn new(tree: Tree) -> Self {
        Self(Arc::new(tree))
    }

    /// What is explained.
    pub fn root(&self) -> Reason<'_> {
        Reason { tree: &self.0, id: self.0.root }
    }

    /// The lines of its text.
    pub fn lines(&self) -> Vec<String> {
        outline(&self.0)
    }
}

impl<'a> Reason<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.id]
    }

    /// Tells it from the other statements of its explanation.
    pub fn id(self) -> usize {
        self.id
    }

    /// A literal, a case or a remark.
    pub fn text(self) -> &'a str {
        &self.node().text
    }

    /// The rule that it rests on, with its place, or the kind of reason. It can be empty.
    pub fn note(self) -> &'a str {
        &self.node().note
    }

    /// Whether it says that an atom is false because it and others could only support one another.
    pub fn is_unfounded(self) -> bool {
        self.node().is_unfounded
    }

    /// The statements directly below it.
    pub fn reasons(self) -> impl Iterator<Item = Self> {
        self.node().children.iter().map(move |&id| Self { tree: self.tree, id })
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines().join("\n"))
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines().join("\n"))
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.lines()).finish()
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.lines()).finish()
    }
}

impl fmt::Debug for Reason<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reason").field("text", &self.text()).field("note", &self.note()).finish_non_exhaustive()
    }
}
