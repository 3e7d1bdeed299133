//! What can be settled only once all the statements are known: recursion through aggregates, strong negation, and
//! predicates without rules.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::{Mistake, Parsed};
use super::lint;
use super::loaded::{Loaded, MAX_REPORTS};
use super::lower::{Lowering, Solutions};
use super::prolog;
use super::tree::{Formula, Polarity, WrittenRule};
use crate::budget::Budget;
use crate::graph::Components;
use crate::program::{Dialect, Literal, Rule, Span};
use crate::term::{Functor, Kind, Terms};

/// A call of a predicate.
#[derive(Clone, Copy)]
struct Use {
    statement: u32,
    span: Span,
    dialect: Dialect,
}

#[derive(Default)]
pub(super) struct Links {
    /// The rules whose lowering depends on what is recursive.
    deferred: Vec<WrittenRule>,
    /// The first use of each predicate in a body, or the first in Prolog if there is one.
    used: FxHashMap<Functor, Use>,
    /// The first statement with each strongly negated predicate in its head.
    negated: BTreeMap<Functor, u32>,
    /// From the predicate of a head to those of the positive atoms that it rests on.
    edges: FxHashSet<(Functor, Functor)>,
}

fn dialect_of(loaded: &Loaded, rule: &WrittenRule) -> Dialect {
    loaded.program.sources[rule.body.span.source as usize].dialect
}

/// Adds the rules of a statement to the program, and gives its aggregates over solutions.
fn lower(
    loaded: &mut Loaded,
    rule: &WrittenRule,
    budget: &Budget,
    is_recursive: &dyn Fn(Functor) -> bool,
) -> Parsed<Vec<Solutions>> {
    let dialect = dialect_of(loaded, rule);
    let Loaded { terms, program, .. } = loaded;
    let is_shown = program.shown_terms.is_some_and(|shown| rule.heads(terms) == [shown]);
    let first = program.next_rule();
    let mut lowering = Lowering::new(terms, program, budget, &rule.scope, rule.statement, dialect);
    lowering.is_recursive = is_recursive;
    lowering.extends_universe = !is_shown;
    lowering.rule(&rule.head, &rule.body)?;
    lowering.helpers(&rule.helpers)?;
    let solutions = lowering.finish(None);
    if dialect == Dialect::Asp && !is_shown {
        lint::unbound_variables(loaded, rule, first);
    }
    Ok(solutions)
}

impl Links {
    /// Lowers the rule, unless that has to wait for the others.
    pub fn add(&mut self, loaded: &mut Loaded, mut rule: WrittenRule, budget: &Budget) -> Parsed<()> {
        let dialect = dialect_of(loaded, &rule);
        let terms = &loaded.terms;
        let heads = rule.heads(terms);
        let conditions: Vec<_> = rule.head.literals().filter_map(|(_, condition)| condition).collect();
        for formula in conditions.iter().copied().chain([&rule.body]) {
            self.note(terms, &rule, dialect, &heads, formula);
        }
        for (head, body) in &rule.helpers {
            self.note(terms, &rule, dialect, &[terms.predicate(*head)], body);
        }
        for head in heads.into_iter().filter(|&head| terms.kind(head) == Kind::Negated) {
            let first = self.negated.entry(head).or_insert(rule.statement);
            *first = rule.statement.min(*first);
        }
        let has_elements = rule.body.has_elements() || rule.helpers.iter().any(|(_, body)| body.has_elements());
        if has_elements || !conditions.is_empty() {
            rule.scope.variables.shrink_to_fit();
            self.deferred.push(rule);
        } else {
            lower(loaded, &rule, budget, &|_| false)?;
        }
        Ok(())
    }

    /// Notes that the heads rest on a formula of the rule.
    fn note(&mut self, terms: &Terms, rule: &WrittenRule, dialect: Dialect, heads: &[Functor], formula: &Formula) {
        formula.visit_predicates(terms, &rule.scope, &mut |predicate, span, polarity| {
            let here = Use { statement: rule.statement, span, dialect };
            let first = self.used.entry(predicate).or_insert(here);
            if first.dialect != Dialect::Prolog && dialect == Dialect::Prolog {
                *first = here;
            }
            if polarity == Polarity::Positive {
                self.edges.extend(heads.iter().map(|&head| (head, predicate)));
            }
        });
    }

    /// The predicates that the rules which wait are to define.
    pub fn deferred_heads<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Functor> + 'a {
        self.deferred.iter().flat_map(|rule| rule.heads(terms))
    }

    pub fn resolve(mut self, loaded: &mut Loaded, budget: &Budget) -> Vec<Mistake> {
        let mut mistakes = Vec::new();
        let counts = self.lower_deferred(loaded, budget, &mut mistakes);
        self.deny_contradictions(loaded);
        if let Err(mistake) = self.complete(loaded, &counts, budget) {
            mistakes.push(mistake);
        }
        mistakes
    }

    /// Adds what the program calls and has no rules for, and then refuses what rests on a refusal.
    fn complete(&self, loaded: &mut Loaded, counts: &[(Solutions, u32)], budget: &Budget) -> Parsed<()> {
        self.supply_library(loaded, budget)?;
        for (aggregate, statement) in counts {
            match prolog::count_solutions(loaded.supplier(*statement, budget), aggregate) {
                Err(Mistake::At(span, error)) => loaded.refuse(aggregate.elements, error.into_refusal(span)),
                other => other?,
            }
        }
        Ok(loaded.spread_refusals(budget)?)
    }

    /// Adds `:- -p(X), p(X)`.
    fn deny_contradictions(&self, loaded: &mut Loaded) {
        for (&negated, &statement) in &self.negated {
            let Loaded { terms, program, .. } = loaded;
            let name = terms.name(negated).to_owned();
            let arity = terms.arity(negated);
            let positive = terms.functor(&name, arity, Kind::Name);
            if program.predicate(positive).is_some() {
                let body = [negated, positive].map(|predicate| Literal::Positive(terms.most_general(predicate))).into();
                let variables = (1..=arity).map(|place| format!("X{place}").into()).collect();
                program.add_rule(terms, statement, Rule { body, variables, ..Rule::default() });
            }
        }
    }

    /// Gives each predicate without rules the library's clauses, or a warning.
    fn supply_library(&self, loaded: &mut Loaded, budget: &Budget) -> Parsed<()> {
        let mut used: Vec<_> = self.used.iter().map(|(&predicate, &first)| (predicate, first)).collect();
        used.retain(|&(predicate, _)| loaded.is_undefined(predicate));
        used.sort_by_cached_key(|&(predicate, first)| {
            let is_later = first.dialect == Dialect::Prolog && !prolog::is_of_first_edition(&loaded.terms, predicate);
            (first.statement, is_later, first.span.start, predicate)
        });
        for (predicate, Use { statement, span, dialect }) in used {
            if !loaded.is_undefined(predicate) {
                continue;
            }
            if dialect == Dialect::Prolog && loaded.supplier(statement, budget).supply(predicate)? {
                continue;
            }
            loaded.meanings.declared.insert(predicate);
            if loaded.warnings.len() < MAX_REPORTS {
                let warning = lint::undefined(&loaded.terms, &loaded.program, predicate);
                loaded.warn(span, warning);
            }
        }
        Ok(())
    }

    /// Gives the aggregates over solutions, each with its statement.
    fn lower_deferred(
        &mut self,
        loaded: &mut Loaded,
        budget: &Budget,
        mistakes: &mut Vec<Mistake>,
    ) -> Vec<(Solutions, u32)> {
        if self.deferred.is_empty() {
            return Vec::new();
        }
        let mut nodes = FxHashMap::default();
        let mut node = |predicate| {
            let next = nodes.len() as u32;
            *nodes.entry(predicate).or_insert(next)
        };
        let edges: Vec<_> = self.edges.iter().map(|&(from, to)| (node(from), node(to))).collect();
        let components = Components::new(nodes.len(), &edges);
        let cycle = |predicate| {
            nodes.get(&predicate).filter(|&&node| components.on_cycle(node)).map(|&node| components.of[node as usize])
        };
        let mut counts = Vec::new();
        for rule in std::mem::take(&mut self.deferred) {
            let head_cycles: FxHashSet<_> = rule.heads(&loaded.terms).into_iter().filter_map(cycle).collect();
            let is_recursive = |predicate| cycle(predicate).is_some_and(|cycle| head_cycles.contains(&cycle));
            match lower(loaded, &rule, budget, &is_recursive) {
                Ok(solutions) => counts.extend(solutions.into_iter().map(|solutions| (solutions, rule.statement))),
                Err(mistake) => mistakes.push(mistake),
            }
            if mistakes.len() >= MAX_REPORTS {
                break;
            }
        }
        counts
    }
}
