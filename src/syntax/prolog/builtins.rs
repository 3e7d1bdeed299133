//! The built-ins that have no goals among their arguments: equality, arithmetic, order and type tests.

use super::constraints::IN_DOMAIN;
use super::phrase::Node;
use super::shapes::atom_name;
use super::translator::{Genre, Setting, Translator};
use super::variables::Locality;
use crate::program::{Literal, Span, is_constraint};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Shape};
use crate::term::{CONS, Comparison, Numbers, Sort, Term};

fn numeric_comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "=:=" => Comparison::Equal,
        "=\\=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "=<" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

fn term_comparison(name: &str) -> Option<Comparison> {
    numeric_comparison(name.strip_prefix('@')?)
        .filter(|order| !matches!(order, Comparison::Equal | Comparison::Unequal))
}

/// Among the integers, each test for a number is the same.
fn sort(name: &str, numbers: Numbers) -> Option<Sort> {
    Some(match name {
        "number" | "rational" if numbers == Numbers::Rationals => Sort::Number,
        "integer" | "number" | "rational" => Sort::Integer,
        "atom" => Sort::Atom,
        "string" => Sort::String,
        "atomic" => Sort::Atomic,
        "compound" => Sort::Compound,
        "callable" => Sort::Callable,
        _ => return None,
    })
}

impl Translator<'_> {
    /// The built-ins that no program can define otherwise.
    pub(super) fn reserved(
        &mut self,
        name: &str,
        arguments: &[Node],
        node: Node,
        setting: Setting,
    ) -> Parsed<Option<Formula>> {
        let span = node.span;
        let formula = match (name, arguments) {
            ("true", []) => Formula::truth(span),
            ("false" | "fail", []) => Formula::falsity(span),
            ("!", []) => {
                self.refuse(span, "the cut", "make the clauses exclude each other with `\\+` or a comparison")?
            }
            _ if matches!((name, arguments), ("{}", [_])) || arguments.len() == 2 && is_constraint(name) => {
                let formula = self.constraint(node);
                self.or_refusal(formula, node)?
            }
            // A variable without a value is identical to nothing else.
            ("==", [_, _]) if self.has_unbound(node.term) => Formula::falsity(span),
            ("\\==", [_, _]) if self.has_unbound(node.term) => Formula::truth(span),
            ("=" | "==", &[left, right]) => {
                self.binders += usize::from(name == "=");
                self.with_anonymous(equation(left, right, span), node.term)
            }
            ("\\==" | "!=", &[left, right]) => self.with_anonymous(equation(left, right, span), node.term).negated(),
            ("\\=", &[left, right]) => {
                equation(left, right, span).exists(self.pattern_variables(node, setting)).negated()
            }
            ("is", &[result, expression]) => {
                self.binders += 1;
                let value = self.number(expression);
                let formula = value.map(|value| Formula::comparison(Comparison::Equal, result.term, value, span));
                self.or_refusal(formula, node)?
            }
            (_, &[left, right]) if let Some(comparison) = numeric_comparison(name) => {
                let values = self.number(left).and_then(|left| Ok((left, self.number(right)?)));
                self.or_refusal(values.map(|(left, right)| Formula::comparison(comparison, left, right, span)), node)?
            }
            (_, &[left, right]) if let Some(comparison) = term_comparison(name) => {
                self.test(Literal::Precede(comparison, left.term, right.term), node)
            }
            _ => return Ok(None),
        };
        Ok(Some(formula))
    }

    /// The variables that a `\=` is about for all their values. A query answers its variables, unless they start with `_`.
    fn pattern_variables(&self, goal: Node, setting: Setting) -> Vec<Term> {
        // A variable under `not` belongs to the rule.
        let locality = if setting.is_under_not { Locality::Nowhere } else { Locality::OtherBranches };
        let mut variables = self.local_variables(goal, locality);
        if self.genre == Genre::Query {
            variables
                .retain(|&variable| self.scope.variable(variable).is_some_and(|known| known.name.starts_with('_')));
        }
        variables
    }

    fn has_unbound_tail(&self, mut list: Term) -> bool {
        while let Some((CONS, &[_, rest])) = self.terms.shape(list) {
            list = rest;
        }
        self.is_unbound(list)
    }

    fn test(&self, test: Literal, goal: Node) -> Formula {
        self.with_anonymous(Formula::new(Shape::Test(test), goal.span), goal.term)
    }

    fn or_refusal(&mut self, formula: Parsed<Formula>, goal: Node) -> Parsed<Formula> {
        match formula {
            Ok(formula) => Ok(self.with_anonymous(formula, goal.term)),
            Err(mistake) => self.refusal(mistake),
        }
    }

    /// The built-ins that give way to the program's own predicate of the same name.
    pub(super) fn built_in(
        &mut self,
        name: &str,
        arguments: &[Node],
        node: Node,
        setting: Setting,
    ) -> Parsed<Option<Formula>> {
        let span = node.span;
        let numbers = self.terms.numbers;
        let has_domains = self.meanings.has_finite_domains;
        let formula = match (name, arguments) {
            ("otherwise", []) => Formula::truth(span),
            // A query gives all the solutions in any case.
            ("label" | "indomain", [_]) | ("labeling", [_, _]) if has_domains => Formula::truth(span),
            ("in", &[value, domain]) | (IN_DOMAIN, &[domain, value]) if has_domains => {
                let formula = self.in_domain(value.term, domain);
                self.or_refusal(formula, node)?
            }
            ("float", [_]) if numbers == Numbers::Rationals => {
                self.refuse(span, "float/1", "a decimal is an exact number here; write `\\+ integer(X)`")?
            }
            ("float", [_]) => Formula::falsity(span),
            (_, &[term]) if sort(name, numbers).is_some() && self.is_unbound(term.term) => Formula::falsity(span),
            (_, &[term]) if let Some(sort) = sort(name, numbers) => self.test(Literal::OfSort(sort, term.term), node),
            ("dif", [_, _]) if self.has_unbound(node.term) => Formula::truth(span),
            ("dif", &[left, right]) => equation(left, right, span).negated(),
            ("is_list", &[list]) if self.has_unbound_tail(list.term) => Formula::falsity(span),
            ("unify_with_occurs_check", [_, _]) => return self.reserved("=", arguments, node, setting),
            ("memberchk", &[item, list]) if !self.terms.is_ground(item.term) || self.has_unbound_tail(list.term) => {
                let instead = "it can stay where its item has no variable, or at the end of a negation; write member/2";
                self.refuse(span, "memberchk/2 on a variable, which hides a cut,", instead)?
            }
            ("between", &[_, high, _]) if matches!(atom_name(self.terms, high.term), Some("inf" | "infinite")) => self
                .refuse(
                    span,
                    "between/3 without an upper bound",
                    "define the numbers by recursion, or write `X >= Low`",
                )?,
            _ => return Ok(None),
        };
        Ok(Some(formula))
    }
}

fn equation(left: Node, right: Node, span: Span) -> Formula {
    Formula::comparison(Comparison::Equal, left.term, right.term, span)
}
