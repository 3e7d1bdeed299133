//! A term as it was read, with the places of its parts. The items of a list have the place of the list.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use crate::program::Span;
use crate::syntax::diagnostic::Mistake;
use crate::term::{Term, Terms};

/// The internal names of the quantifiers of a query. Their arguments are a tuple of variables and a goal.
pub(super) const EXISTS: &str = "exists";
pub(super) const FORALL: &str = "forall";

/// A term with its place in the text.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub term: Term,
    pub span: Span,
    pub is_bracketed: bool,
    /// Where the nodes of its arguments end among those of the phrase, if they were kept.
    pub end_of_arguments: Option<NonZeroU32>,
}

impl Node {
    pub fn leaf(term: Term, span: Span) -> Self {
        Self { term, span, is_bracketed: false, end_of_arguments: None }
    }
}

pub(super) struct Phrase {
    pub root: Node,
    pub nodes: Box<[Node]>,
    /// The first thing in it that no term stands for, such as a float. A variable has its place.
    pub unsupported: Option<Box<Mistake>>,
}

impl Phrase {
    pub fn arguments(&self, terms: &Terms, node: Node) -> SmallVec<[Node; 4]> {
        let arguments = terms.arguments(node.term);
        let Some(end) = node.end_of_arguments.map(|end| end.get() as usize) else {
            return arguments.iter().map(|&argument| Node::leaf(argument, node.span)).collect();
        };
        SmallVec::from_slice(&self.nodes[end - arguments.len()..end])
    }
}
