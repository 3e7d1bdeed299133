//! What can be settled only once all the statements are known: recursion through aggregates, strong negation, and
//! predicates without rules.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::Mistake;
use super::load::{Loaded, MAX_REPORTS};
use super::parser::Scope;
use super::tree::{Formula, Head};
use super::{library, lint};
use crate::budget::Budget;
use crate::graph::Components;
use crate::program::{Dialect, Literal, Rule, Span};
use crate::term::{Functor, Kind, Terms};

/// A rule as it was parsed.
pub(super) struct Deferred {
    pub statement: u32,
    pub head: Head,
    pub body: Formula,
    pub scope: Scope,
}

#[derive(Default)]
pub(super) struct Links {
    /// The rules whose lowering depends on what is recursive.
    pub deferred: Vec<Deferred>,
    /// The first use of each predicate in a body.
    used: FxHashMap<Functor, (u32, Span)>,
    /// The first statement with each strongly negated predicate in its head.
    negated: BTreeMap<Functor, u32>,
    /// From the predicate of a head to those of the positive atoms that it rests on.
    edges: FxHashSet<(Functor, Functor)>,
}

impl Deferred {
    /// Each predicate in the formula with its place, and whether it is under no `not`.
    fn predicates(&self, terms: &Terms, formula: &Formula) -> Vec<(Functor, Span, bool)> {
        let mut found = Vec::new();
        formula.visit_atoms(true, &mut |atom, span, positive| {
            found.extend(self.scope.alternatives(atom).into_iter().map(|atom| (terms.predicate(atom), span, positive)));
        });
        found
    }

    fn heads(&self, terms: &Terms) -> Vec<Functor> {
        let atoms = self.head.literals().into_iter().flat_map(|(literal, _)| self.predicates(terms, literal));
        let mut heads: Vec<_> = atoms.filter(|atom| atom.2).map(|atom| atom.0).collect();
        heads.sort();
        heads.dedup();
        heads
    }
}

impl Links {
    pub fn note(&mut self, terms: &Terms, rule: &Deferred) {
        let heads = rule.heads(terms);
        let conditions = rule.head.literals().into_iter().filter_map(|(_, condition)| condition);
        for (predicate, span, positive) in conditions.chain([&rule.body]).flat_map(|part| rule.predicates(terms, part))
        {
            self.used.entry(predicate).or_insert((rule.statement, span));
            self.edges.extend(heads.iter().filter(|_| positive).map(|&head| (head, predicate)));
        }
        for head in heads.into_iter().filter(|&head| terms.kind(head) == Kind::Negated) {
            self.negated.entry(head).or_insert(rule.statement);
        }
    }

    pub fn resolve(self, loaded: &mut Loaded, budget: &Budget) -> Vec<Mistake> {
        let mut mistakes = self.lower_deferred(loaded, budget);
        for (&negated, &statement) in &self.negated {
            let Loaded { terms, program, .. } = loaded;
            let (name, arity) = (terms.name(negated).to_owned(), terms.arity(negated));
            let positive = terms.functor(&name, arity, Kind::Name);
            if program.predicate(positive).is_some() {
                let body = [negated, positive].map(|predicate| Literal::Positive(terms.most_general(predicate))).into();
                let variables = (1..=arity).map(|place| format!("X{place}").into()).collect();
                program.add_rule(terms, statement, Rule { body, variables, ..Rule::default() });
            }
        }
        let mut used: Vec<_> = self.used.into_iter().collect();
        used.sort_by_key(|&(predicate, (statement, span))| (statement, span.start, predicate));
        for (predicate, (statement, span)) in used {
            let Loaded { terms, program, declared, warnings, .. } = loaded;
            if program.predicate(predicate).is_some() || declared.contains(&predicate) {
                continue;
            }
            let is_prolog = program.sources[span.source as usize].dialect == Dialect::Prolog;
            match is_prolog.then(|| library::supply(terms, program, declared, budget, (predicate, statement, span))) {
                Some(Ok(true)) => {}
                Some(Err(mistake)) => mistakes.push(mistake),
                _ if warnings.len() >= MAX_REPORTS => {}
                _ => {
                    let warning = lint::undefined(terms, program, predicate);
                    loaded.warn(span, warning);
                }
            }
            loaded.declared.extend(loaded.program.predicate(predicate).is_none().then_some(predicate));
        }
        mistakes
    }

    fn lower_deferred(&self, loaded: &mut Loaded, budget: &Budget) -> Vec<Mistake> {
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
        let lower = |rule: &Deferred| {
            let own: FxHashSet<_> = rule.heads(&loaded.terms).into_iter().filter_map(cycle).collect();
            rule.lower(loaded, budget, &|predicate| cycle(predicate).is_some_and(|cycle| own.contains(&cycle))).err()
        };
        self.deferred.iter().filter_map(lower).take(MAX_REPORTS).collect()
    }
}
