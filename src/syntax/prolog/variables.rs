//! Which variables of a clause are local to a goal: those that Prolog would reach the goal with unbound.

use super::goals::{Setting, Translator};
use super::reader::{Genre, Node};
use super::shape;
use crate::program::Span;
use crate::syntax::tree::Formula;
use crate::term::Term;

/// Where else a variable may occur and still be local to a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Locality {
    Nowhere,
    /// In another branch of a disjunction.
    OtherBranches,
    /// Also in another goal that leaves its variables unbound, such as a second `forall`.
    OtherScopes,
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Translator<'_> {
    /// The variables of a query's disjunction are answered, and those under `not` belong to the rule.
    pub(super) fn branch_locality(&self, setting: Setting) -> Locality {
        if self.genre == Genre::Query || setting.is_under_not { Locality::Nowhere } else { Locality::OtherBranches }
    }

    pub(super) fn local_variables(&self, goal: Node, locality: Locality) -> Vec<Term> {
        let scopes = if locality == Locality::OtherScopes { self.scopes_beside(goal) } else { Vec::new() };
        let is_apart = |&at: &Span| {
            let is_in_other_branch = |&(whole, own): &(Span, Span)| contains(whole, at) && !contains(own, at);
            contains(goal.span, at)
                || locality >= Locality::OtherBranches
                    && self.genre == Genre::Clause
                    && self.branches.iter().any(is_in_other_branch)
                || scopes.iter().any(|&scope| contains(scope, at))
        };
        let mut variables = self.terms.unknowns(&[goal.term]);
        variables.retain(|&variable| {
            let occurrences = self.scope.variable(variable).map_or(&[][..], |variable| &variable.occurrences);
            !occurrences.is_empty() && occurrences.iter().all(is_apart)
        });
        variables
    }

    /// The places of the other goals that leave their variables unbound, without those around this one.
    fn scopes_beside(&self, goal: Node) -> Vec<Span> {
        let mut scopes = Vec::new();
        for node in self.phrase.nodes.iter().filter(|node| !contains(node.span, goal.span)) {
            match shape(self.terms, node.term) {
                Some(("forall", [_, _]) | ("\\+", [_])) => scopes.push(node.span),
                Some(("aggregate_all", [_, _, _])) => {
                    scopes.extend(self.phrase.arguments(self.terms, *node)[..2].iter().map(|argument| argument.span));
                }
                _ => {}
            }
        }
        // Without looking at the limit, a clause of very many such goals would take quadratic time unwatched.
        let _ = self.budget.spend(self.phrase.nodes.len());
        scopes
    }

    pub(super) fn anonymous_variables(&self, term: Term) -> Vec<Term> {
        let mut variables = self.terms.unknowns(&[term]);
        variables.retain(|&variable| self.scope.is_anonymous(variable));
        variables
    }

    /// Binds each `_` of the goal in its formula.
    pub(super) fn with_anonymous(&self, formula: Formula, goal: Term) -> Formula {
        formula.exists(self.anonymous_variables(goal))
    }

    /// Whether the term has a variable that occurs nowhere else in the statement, and so is a pattern.
    pub(super) fn is_pattern(&self, term: Term) -> bool {
        let variables = self.terms.unknowns(&[term]);
        variables.into_iter().filter_map(|variable| self.scope.variable(variable)).any(|own| own.occurrences.len() == 1)
    }
}
