//! Where a rule could have infinitely many instances, or lead to ever new calls, in an infinite universe.
//!
//! A variable is confined if facts and built-ins leave it finitely many values that can make the body true.

use rustc_hash::FxHashSet;

use super::dependencies::calls;
use super::rule_graph::Step;
use crate::program::{Literal, Program, Role, Rule};
use crate::term::{Term, Terms};

/// The variables that are confined once those of `given` have a value.
fn confined(terms: &Terms, program: &Program, rule: &Rule, given: Option<Term>) -> FxHashSet<Term> {
    let mut binders = Vec::from_iter(given);
    for &literal in &rule.body {
        if let Literal::Positive(atom) = literal
            && !program.is_derived(terms.predicate(atom))
        {
            binders.push(atom);
        }
    }
    let mut bound = terms.unknowns(&binders).into_iter().collect();
    rule.bind_by_builtins(terms, &mut bound);
    bound
}

/// Whether all the variables of the rule are confined.
pub(super) fn is_confined(terms: &Terms, program: &Program, rule: &Rule) -> bool {
    confined(terms, program, rule, None).len() == rule.variables.len()
}

/// A variable to which some head atom of the rule leaves infinitely many values.
pub(super) fn local_variable<'a>(terms: &Terms, program: &Program, rule: &'a Rule) -> Option<&'a str> {
    let is_threshold = calls(terms, rule).any(|call| call.atom.is_none());
    if is_threshold {
        return None;
    }
    for &head in &rule.heads {
        // The elements of an aggregate are called by their key alone.
        let given = if is_element(terms, program, head) { terms.arguments(head)[0] } else { head };
        let bound = confined(terms, program, rule, Some(given));
        for (number, name) in (0..).zip(&rule.variables) {
            if !bound.contains(&Term::variable(number)) {
                return Some(name);
            }
        }
    }
    None
}

/// Whether the call can have an argument that is neither part of the head nor from a finite set.
pub(super) fn leads_on(terms: &Terms, program: &Program, Step { rule, head, call }: Step) -> bool {
    if is_element(terms, program, call) {
        return false;
    }
    let fixed = confined(terms, program, program.rule(rule), None);
    let inherited = terms.unknowns(&[head]);
    terms.arguments(call).iter().any(|argument| {
        !inherited.contains(argument)
            && !terms.arguments(head).contains(argument)
            && !terms.unknowns(&[*argument]).iter().all(|variable| fixed.contains(variable))
    })
}

fn is_element(terms: &Terms, program: &Program, atom: Term) -> bool {
    program.role(terms.predicate(atom)) == Some(Role::Element)
}
