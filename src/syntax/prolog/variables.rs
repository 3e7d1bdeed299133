//! Which variables of a clause are local to a goal: those that Prolog would reach the goal with unbound.

use super::phrase::{EXISTS, FORALL, Node};
use super::translator::{Genre, Setting, Translator};
use crate::program::Span;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::Formula;
use crate::term::{Kind, Term};

/// Where else a variable may occur and still be local to a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Locality {
    Nowhere,
    /// In another branch of a disjunction.
    OtherBranches,
    /// Also in another goal that leaves its variables unbound, such as a second `\+` or `forall`.
    OtherScopes,
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Translator<'_> {
    pub(super) fn local_variables(&self, goal: Node, locality: Locality) -> Vec<Term> {
        let scopes = if locality == Locality::OtherScopes { self.scopes_beside(goal) } else { Vec::new() };
        let is_apart = |&at: &Span| {
            let is_in_other_branch = |&(whole, branch): &(Span, Span)| contains(whole, at) && !contains(branch, at);
            contains(goal.span, at)
                || locality >= Locality::OtherBranches
                    && self.genre == Genre::Clause
                    && self.branches.iter().any(is_in_other_branch)
                || scopes[..scopes.partition_point(|scope| scope.start <= at.start)]
                    .last()
                    .is_some_and(|&scope| contains(scope, at))
        };
        let mut variables = self.terms.unknowns(&[goal.term]);
        variables.retain(|&variable| {
            let occurrences = self.scope.variable(variable).map_or(&[][..], |variable| &variable.occurrences);
            !occurrences.is_empty() && occurrences.iter().all(is_apart)
        });
        variables
    }

    /// Finds the goals of a body that leave their variables unbound. A term that only looks like one, as in an
    /// argument, is none.
    pub(super) fn find_scopes(&mut self, body: Node, setting: Setting) -> Parsed<()> {
        // With each goal: whether it is a part of a grammar rule.
        let mut stack = vec![(body, setting.lists.is_some())];
        while let Some((node, is_grammar)) = stack.pop() {
            self.budget.tick()?;
            let Some(predicate) = self.terms.functor_of(node.term) else { continue };
            let name = self.terms.name(predicate).to_owned();
            let arguments = self.phrase.arguments(self.terms, node);
            let is_built_in = |this: &mut Self| !is_grammar && this.program_predicate(predicate, setting).is_none();
            let goals = match (name.as_str(), &arguments[..]) {
                _ if self.is_compound_goal(node) => &arguments[..],
                ("{}", &[goal]) if is_grammar => {
                    stack.push((goal, false));
                    continue;
                }
                (":", [_, _]) => &arguments[1..],
                ("not" | "call", [_]) if is_built_in(self) => &arguments[..],
                (EXISTS | FORALL, [_, _]) if self.terms.kind(predicate) == Kind::Internal => &arguments[1..],
                ("\\+", [_]) => {
                    self.scopes.push(node.span);
                    &arguments[..]
                }
                ("forall", [_, _]) | ("tnot" | "not_exists", [_]) if is_built_in(self) => {
                    self.scopes.push(node.span);
                    &arguments[..]
                }
                ("aggregate_all", [function, goal, _]) if is_built_in(self) => {
                    self.scopes.push(Span { end: goal.span.end, ..function.span });
                    &arguments[1..2]
                }
                _ => continue,
            };
            stack.extend(goals.iter().rev().map(|&goal| (goal, is_grammar)));
        }
        Ok(())
    }

    /// The outermost scopes that are not around this goal, in the order of the text.
    fn scopes_beside(&self, goal: Node) -> Vec<Span> {
        let mut beside = Vec::new();
        for &scope in self.scopes.iter().filter(|&&scope| !contains(scope, goal.span)) {
            if beside.last().is_none_or(|&last| !contains(last, scope)) {
                beside.push(scope);
            }
        }
        // Without looking at the limit, a clause of very many such goals would take quadratic time unwatched.
        let _ = self.budget.spend(self.scopes.len());
        beside
    }

    /// Binds each `_` of the goal in its formula.
    pub(super) fn with_anonymous(&self, formula: Formula, goal: Term) -> Formula {
        if !self.has_anonymous {
            return formula;
        }
        let mut variables = self.terms.unknowns(&[goal]);
        variables.retain(|&variable| self.scope.is_anonymous(variable));
        formula.exists(variables)
    }

    /// Whether the term is a variable that nothing can give a value: an `_`, or one that a clause has only once.
    pub(super) fn is_unbound(&self, term: Term) -> bool {
        self.scope.is_anonymous(term) || self.is_singleton(term) && self.genre == Genre::Clause
    }

    pub(super) fn has_unbound(&self, term: Term) -> bool {
        self.terms.unknowns(&[term]).into_iter().any(|variable| self.is_unbound(variable))
    }

    /// Whether the term has a variable that occurs nowhere else in the statement, and so is a pattern.
    pub(super) fn is_pattern(&self, term: Term) -> bool {
        self.terms.unknowns(&[term]).into_iter().any(|variable| self.is_singleton(variable))
    }

    fn is_singleton(&self, term: Term) -> bool {
        self.scope.variable(term).is_some_and(|variable| variable.occurrences.len() == 1)
    }
}
