//! The rule forms of Šimkus and Eiter's FDNC: unary and binary atoms about an individual X and one neighbour, which is
//! Y or f(X), where information flows along the edge between them.
//!
//! Only the arguments of atoms matter, never their predicates.

use crate::program::{Literal, Rule};
use crate::term::{Term, Terms};

/// Whether a ground atom is over one or two constants.
pub(super) fn is_fdnc_fact(terms: &Terms, atom: Term) -> bool {
    let arguments = terms.arguments(atom);
    matches!(arguments.len(), 1 | 2) && arguments.iter().all(|&argument| terms.arguments(argument).is_empty())
}

pub(super) fn is_fdnc_rule(terms: &Terms, rule: &Rule) -> bool {
    if rule.variables.is_empty() {
        return rule.body.is_empty() && rule.heads.iter().all(|&head| is_fdnc_fact(terms, head));
    }
    let mut form = Form { terms, heads: &rule.heads, body: Vec::new(), positive: Vec::new() };
    for &literal in &rule.body {
        let Some(atom) = literal.atom() else { return false };
        form.body.push(atom);
        if let Literal::Positive(_) = literal {
            form.positive.push(atom);
        }
    }
    let is_safe = terms.unknowns(&form.positive).len() == rule.variables.len();
    let mut arguments = form.body.iter().map(|&atom| terms.arguments(atom));
    let edge_or_first = arguments.clone().find(|arguments| arguments.len() == 2).or_else(|| arguments.next());
    match edge_or_first {
        Some(&[x]) => is_safe && form.is_about_individual(x),
        Some(&[x, y]) => is_safe && form.is_about_edge(x, y),
        _ => false,
    }
}

/// The atoms of a rule that has no built-in.
struct Form<'a> {
    terms: &'a Terms,
    heads: &'a [Term],
    body: Vec<Term>,
    /// Those of the body that are not under `not`.
    positive: Vec<Term>,
}

impl Form<'_> {
    /// What holds of X gives more of X, or edges to its successors.
    fn is_about_individual(&self, x: Term) -> bool {
        x.is_unknown()
            && self.are_over(&self.body, &[&[x]])
            && (self.are_over(self.heads, &[&[x]]) || self.makes_edges_from(x))
    }

    /// An edge gives further edges, or with what holds of its two ends it gives more of the second.
    fn is_about_edge(&self, x: Term, y: Term) -> bool {
        let is_edge = x.is_unknown() && x != y && (y.is_unknown() || self.is_successor(y, x));
        let is_guarded = self.positive.iter().any(|&atom| self.terms.arguments(atom) == [x, y]);
        let gives_edges = self.are_over(&self.body, &[&[x, y]])
            && (self.are_over(self.heads, &[&[x, y]]) || y.is_unknown() && self.makes_edges_from(x));
        let describes_neighbour =
            self.are_over(&self.body, &[&[x, y], &[x], &[y]]) && self.are_over(self.heads, &[&[y]]);
        is_edge && is_guarded && (gives_edges || describes_neighbour)
    }

    /// Whether each atom has one of these lists of arguments.
    fn are_over(&self, atoms: &[Term], allowed: &[&[Term]]) -> bool {
        atoms.iter().all(|&atom| allowed.contains(&self.terms.arguments(atom)))
    }

    fn makes_edges_from(&self, x: Term) -> bool {
        let is_new_edge =
            |&head: &Term| matches!(*self.terms.arguments(head), [from, to] if from == x && self.is_successor(to, x));
        self.heads.iter().all(is_new_edge)
    }

    /// Whether the term is f(X) for some f.
    fn is_successor(&self, term: Term, x: Term) -> bool {
        self.terms.arguments(term) == [x]
    }
}
