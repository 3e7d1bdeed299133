//! Warnings about likely slips.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::diagnostic::Diagnostic;
use super::loaded::Loaded;
use super::lower::Contents;
use super::spelling::signature;
use super::tree::{Formula, Head, Shape, WrittenRule};
use crate::program::{Literal, Program, Role, Rule, RuleId, Span};
use crate::term::{Functor, Numbers, Term, Terms};

/// The spans of the outermost negated atoms and formulas.
fn negations(formula: &Formula, spans: &mut Vec<Span>) {
    match &formula.shape {
        Shape::Not(inner) if !matches!(inner.shape, Shape::Test(_)) && !inner.has_elements() => {
            spans.push(formula.span)
        }
        _ => {
            for part in formula.parts() {
                negations(part, spans);
            }
        }
    }
}

/// Among the rationals `5/2` is a number, so a pattern such as `X/Y` no longer takes it apart.
pub(super) fn quotients(terms: &Terms, rule: &WrittenRule) -> Option<(Span, Diagnostic)> {
    if terms.numbers != Numbers::Rationals {
        return None;
    }
    let mut formulas: Vec<_> = rule.head.literals().map(|(literal, _)| literal).chain([&rule.body]).collect();
    while let Some(formula) = formulas.pop() {
        let written = match formula.shape {
            Shape::Atom(atom) => vec![atom],
            Shape::Test(test) => test.terms().to_vec(),
            _ => Vec::new(),
        };
        if has_quotient_pattern(terms, written) {
            let warning = Diagnostic::warning("this `/` matches no quotient of numbers, such as `5/2`");
            return Some((formula.span, warning.help("among the rationals that is one number; use `-` for a pair")));
        }
        formulas.extend(formula.parts());
    }
    None
}

fn has_quotient_pattern(terms: &Terms, mut stack: Vec<Term>) -> bool {
    let may_be_number = |&term: &Term| term.is_unknown() || terms.is_number(term);
    while let Some(term) = stack.pop() {
        match terms.shape(term) {
            _ if terms.is_ground(term) => {}
            Some(("/", operands @ [_, _])) if operands.iter().all(may_be_number) => return true,
            _ => stack.extend(terms.arguments(term)),
        }
    }
    false
}

/// Singleton variables, and variables that occur only under `not`.
pub(super) fn variables(rule: &WrittenRule) -> Vec<(Span, Diagnostic)> {
    let WrittenRule { head, body, scope, .. } = rule;
    let mut found = Vec::new();
    if scope.variables.is_empty() {
        return found;
    }
    let mut negated = Vec::new();
    negations(body, &mut negated);
    let quantified = LazyCell::new(|| Contents::of(body).quantified);
    let is_chosen =
        |at: &Span| matches!(head, Head::Choice(choice) if choice.guards.is_empty() && at.end <= choice.span.end);
    let is_negated = |at: &Span| {
        let before = negated.partition_point(|span| span.start <= at.start);
        before > 0 && at.end <= negated[before - 1].end
    };
    for (number, variable) in (0..).zip(&scope.variables) {
        let Some(&first) = variable.occurrences.first() else { continue };
        let name = &variable.name;
        // A name in lower case is the parameter of a program part.
        if name.starts_with(|first: char| first == '_' || first.is_lowercase()) {
            continue;
        }
        if variable.occurrences.iter().all(is_negated) && !quantified.contains(&Term::variable(number)) {
            let help = format!(
                "the rule applies if there is any {name} for which that holds; `_` would say that there is none"
            );
            found.push((first, Diagnostic::warning(format!("the variable {name} occurs only under `not`")).help(help)));
        } else if variable.occurrences.len() == 1 && !is_chosen(&first) {
            let warning = Diagnostic::warning(format!("the variable {name} occurs only once"));
            found.push((first, warning.help("if that is meant, write `_`")));
        }
    }
    found
}

/// Warns of a variable that ranges over all terms where that is unlikely to be meant: in a statement that counts, or
/// where only some alternatives of a pool bind it. The statement's rules are those from `first` on.
pub(super) fn unbound_variables(loaded: &mut Loaded, statement: &WrittenRule, first: RuleId) {
    let Loaded { terms, program, .. } = &*loaded;
    let rules = (first.0..program.next_rule().0).map(|id| program.rule(RuleId(id)));
    let counts = rules.clone().any(|rule| rule.body.iter().any(|literal| literal.aggregate().is_some()));
    let has_pool = statement.scope.has_pool();
    if !counts && !has_pool {
        return;
    }
    let mut bound = FxHashSet::default();
    let mut unbound = Vec::new();
    for rule in rules {
        let Some(variables) = bound_variables(terms, program, rule) else { continue };
        for (number, name) in (0..).zip(&rule.variables) {
            if variables.contains(&Term::variable(number)) {
                bound.insert(name);
            } else {
                unbound.push(name);
            }
        }
    }
    let slip = unbound.into_iter().find(|&name| &**name != "_" && (counts || bound.contains(name)));
    let Some(name) = slip.cloned() else { return };
    let Some(variable) = statement.scope.variables.iter().find(|variable| variable.name == name) else { return };
    let is_warned = |(span, _): &(Span, Diagnostic)| *span == variable.occurrences[0];
    let warning = if has_pool && bound.contains(&name) {
        Diagnostic::warning(format!("one alternative of a pool leaves the variable {name} unbound"))
            .help("a `;` in brackets makes a rule for each alternative, and there it ranges over all terms")
    } else {
        Diagnostic::warning(format!("nothing binds the variable {name}"))
            .help("it ranges over all terms; give it a domain by an atom")
    };
    if !variables(statement).iter().any(is_warned) {
        loaded.warn(variable.occurrences[0], warning);
    }
    loaded.program.unbound.push((statement.statement, name));
}

/// The variables that a rule's own body binds. `None` for an auxiliary rule whose callers bind them.
fn bound_variables(terms: &Terms, program: &Program, rule: &Rule) -> Option<FxHashSet<Term>> {
    let role = |atom| program.role(terms.predicate(atom));
    let mut binders = Vec::new();
    match rule.heads.first().map(|&head| (head, role(head))) {
        Some((head, Some(Role::Element))) => binders.push(terms.arguments(head)[0]),
        Some((_, Some(_))) => return None,
        _ => {}
    }
    for literal in &rule.body {
        if let Literal::Positive(atom) = *literal
            && role(atom) != Some(Role::Threshold)
        {
            binders.push(atom);
        }
    }
    let mut bound = terms.unknowns(&binders).into_iter().collect();
    rule.bind_by_builtins(terms, &mut bound);
    Some(bound)
}

/// The warning for a predicate without rules, which suggests a defined one with a near name or another arity.
pub(super) fn undefined(terms: &Terms, program: &Program, predicate: Functor) -> Diagnostic {
    let name = terms.name(predicate);
    let allowed = (name.len() / 3).min(2);
    let mut candidates = Vec::new();
    for (other, definition) in program.predicates() {
        let other_name = terms.name(other);
        if definition.auxiliary.is_some() || other_name.len().abs_diff(name.len()) > allowed || name.len() >= 100 {
            continue;
        }
        let distance = edit_distance(name, other_name);
        if distance <= allowed {
            candidates.push((distance, terms.arity(other).abs_diff(terms.arity(predicate)), other));
        }
    }
    let warning = Diagnostic::warning(format!("{} has no rule, so it is always false", signature(terms, predicate)));
    match candidates.into_iter().min() {
        Some((_, _, other)) => warning.help(format!("did you mean {}?", signature(terms, other))),
        None => warning,
    }
}

/// Insertions, deletions, replacements and swaps of neighbours.
fn edit_distance(left: &str, right: &str) -> usize {
    let left = left.as_bytes();
    let right = right.as_bytes();
    let mut table: Vec<Vec<_>> = (0..=left.len()).map(|i| (i..=i + right.len()).collect()).collect();
    for i in 1..=left.len() {
        for j in 1..=right.len() {
            let replaced = table[i - 1][j - 1] + usize::from(left[i - 1] != right[j - 1]);
            table[i][j] = replaced.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
            if i > 1 && j > 1 && (left[i - 1], left[i - 2]) == (right[j - 2], right[j - 1]) {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
    }
    table[left.len()][right.len()]
}
