//! Likely slips that come to light while a query is answered.

use std::collections::BTreeSet;

use super::bench::Bench;
use super::obstacle::Obstacle;
use crate::program::{Context, Literal, Rule, RuleId};
use crate::syntax::Diagnostic;
use crate::term::{Comparison, Term, Undefined};

/// For how many rules undefined arithmetic is reported.
const UNDEFINED_RULES: usize = 10;

/// `undefined` are the rules that lost an instance to an undefined operation.
pub(super) fn warnings(cx: &Context, bench: &Bench, undefined: &BTreeSet<RuleId>) -> Vec<Diagnostic> {
    let warn = |rule: RuleId, message: &str| {
        Diagnostic::warning(message).at_statement(cx.program, cx.program.rule(rule).label, &bench.query)
    };
    let message = Undefined::Operand.to_string();
    let mut warnings: Vec<_> = undefined.iter().take(UNDEFINED_RULES).map(|&rule| warn(rule, &message)).collect();
    if let Some(rule) = rule_with_larger_range(cx, bench) {
        let message = "the query has symbols that the program lacks, and a variable of this rule ranges over them too";
        warnings.push(warn(rule, message));
    }
    warnings
}

/// An unsafe rule to which the query's own symbols give instances that can matter to the program's own atoms.
fn rule_with_larger_range(cx: &Context, bench: &Bench) -> Option<RuleId> {
    if !cx.program.universe.has_symbols_of_query() {
        return None;
    }
    let cone = bench.graph.cone([cx.terms.predicate(bench.query.atom)]);
    let matters = |rule: &Rule| rule.heads.iter().all(|&head| cone.contains(&cx.terms.predicate(head)));
    let (id, _) = cx.program.own_rules().find(|(_, rule)| matters(rule) && has_ranging_variable(cx, bench, rule))?;
    Some(id)
}

/// Whether a variable is neither in the head nor in a literal that gives it values.
fn has_ranging_variable(cx: &Context, bench: &Bench, rule: &Rule) -> bool {
    let binds = |literal: &&Literal| match literal {
        Literal::Positive(atom) => {
            let component = bench.graph.component(cx.terms.predicate(*atom));
            component.finite || component.builds
        }
        Literal::Negative(_) | Literal::Compare(Comparison::Unequal, ..) => false,
        _ => true,
    };
    let mut bound = rule.heads.clone();
    bound.extend(rule.body.iter().filter(binds).flat_map(|literal| literal.terms()));
    for literal in &rule.body {
        if let Literal::Positive(atom) = *literal {
            bound.extend(listed_arguments(cx, atom));
        }
    }
    cx.terms.unknowns(&bound).len() < rule.variables.len()
}

/// The arguments of an atom in whose place each rule for it has a ground term.
fn listed_arguments<'a>(cx: &'a Context, atom: Term) -> impl Iterator<Item = Term> + 'a {
    let predicate = cx.program.predicate(cx.terms.predicate(atom));
    let heads = predicate.map_or(&[][..], |predicate| predicate.heads.rows());
    let is_listed = move |place: usize| heads.iter().all(|&head| cx.terms.is_ground(cx.terms.arguments(head)[place]));
    cx.terms.arguments(atom).iter().enumerate().filter(move |&(place, _)| is_listed(place)).map(|(_, &term)| term)
}

/// A variable that has been warned about, in a rule that the query or a denial depends on.
pub(super) fn unbound_variable(cx: &Context, bench: &Bench) -> Option<Obstacle> {
    if cx.program.unbound.is_empty() {
        return None;
    }
    let denied = cx.program.denials().flat_map(|(_, rule)| rule.predicates(cx.terms));
    let cone = bench.graph.cone(denied.chain([cx.terms.predicate(bench.query.atom)]));
    cx.program.own_rules().find_map(|(id, rule)| {
        let (_, name) = cx.program.unbound.iter().find(|(statement, _)| *statement == rule.label.statement)?;
        let matters = rule.heads.iter().all(|&head| cone.contains(&cx.terms.predicate(head)));
        matters.then(|| Obstacle::UnboundVariable { rule: id, name: name.to_string() })
    })
}
