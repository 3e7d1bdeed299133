//! What can be settled only once all the statements are known: recursion through aggregates, strong negation, and
//! predicates without rules.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::{Mistake, Parsed};
use super::lint;
use super::load::{Loaded, MAX_REPORTS};
use super::lower::{Lowering, Solutions};
use super::parser::Scope;
use super::prolog::{library, solutions};
use super::tree::{Formula, Head, Shape};
use crate::budget::Budget;
use crate::graph::Components;
use crate::program::{Dialect, Literal, Rule, Span};
use crate::term::{Functor, Kind, Term, Terms};

/// A rule as it was parsed.
pub(super) struct Deferred {
    pub statement: u32,
    pub head: Head,
    pub body: Formula,
    /// The clauses that stand for its `maplist` and the like.
    pub helpers: Vec<(Term, Formula)>,
    pub scope: Scope,
}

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
    deferred: Vec<Deferred>,
    /// The first use of each predicate in a body, or the first in Prolog if there is one.
    used: FxHashMap<Functor, Use>,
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

    /// The atom, where the rule says only that one ground atom holds.
    pub fn fact(&self, terms: &Terms) -> Option<Term> {
        let Head::Disjunction(heads) = &self.head else { return None };
        let [Formula { shape: Shape::Atom(atom), .. }] = heads[..] else { return None };
        let is_plain = terms.is_ground(atom) && terms.kind(terms.predicate(atom)) == Kind::Name;
        (is_plain && self.body.conjuncts().is_empty() && !self.scope.arithmetic).then_some(atom)
    }

    fn lower(
        &self,
        loaded: &mut Loaded,
        budget: &Budget,
        is_recursive: &dyn Fn(Functor) -> bool,
    ) -> Parsed<Vec<Solutions>> {
        let Loaded { terms, program, .. } = loaded;
        let dialect = program.sources[self.body.span.source as usize].dialect;
        let is_shown = program.shown_terms.is_some_and(|shown| self.heads(terms) == [shown]);
        let first = program.next_rule();
        let mut lowering = Lowering::new(terms, program, budget, &self.scope, self.statement, dialect);
        lowering.is_recursive = is_recursive;
        lowering.extends_universe = !is_shown;
        lowering.rule(&self.head, &self.body)?;
        lowering.helpers(&self.helpers)?;
        let solutions = lowering.finish(None);
        if dialect == Dialect::Asp && !is_shown {
            lint::unbound_variables(loaded, self, first);
        }
        Ok(solutions)
    }
}

impl Links {
    /// Lowers the rule, unless that has to wait for the others.
    pub fn add(&mut self, loaded: &mut Loaded, rule: Deferred, budget: &Budget) -> Parsed<()> {
        let dialect = loaded.program.sources[rule.body.span.source as usize].dialect;
        let terms = &loaded.terms;
        let heads = rule.heads(terms);
        let conditions: Vec<_> = rule.head.literals().into_iter().filter_map(|(_, condition)| condition).collect();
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
        if !conditions.is_empty()
            || rule.body.has_elements()
            || rule.helpers.iter().any(|helper| helper.1.has_elements())
        {
            self.deferred.push(rule);
            return Ok(());
        }
        rule.lower(loaded, budget, &|_| false).map(drop)
    }

    /// Notes that the heads rest on a formula of the rule.
    fn note(&mut self, terms: &Terms, rule: &Deferred, dialect: Dialect, heads: &[Functor], formula: &Formula) {
        for (predicate, span, is_positive) in rule.predicates(terms, formula) {
            let own = Use { statement: rule.statement, span, dialect };
            let first = self.used.entry(predicate).or_insert(own);
            if first.dialect != Dialect::Prolog && dialect == Dialect::Prolog {
                *first = own;
            }
            if is_positive {
                self.edges.extend(heads.iter().map(|&head| (head, predicate)));
            }
        }
    }

    /// The predicates that the rules which wait are to define.
    pub fn deferred_heads<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Functor> + 'a {
        self.deferred.iter().flat_map(|rule| rule.heads(terms))
    }

    pub fn resolve(self, loaded: &mut Loaded, budget: &Budget) -> Vec<Mistake> {
        let mut mistakes = Vec::new();
        let counts = self.lower_deferred(loaded, budget, &mut mistakes);
        self.deny_contradictions(loaded);
        let result = self.supply_library(loaded, budget).and_then(|()| {
            for (aggregate, statement) in &counts {
                let Loaded { terms, program, meanings, .. } = loaded;
                match solutions::count(terms, program, meanings, budget, (aggregate, *statement)) {
                    Err(Mistake::At(span, error)) => loaded.refuse(aggregate.elements, error.into_refusal(span)),
                    other => other?,
                }
            }
            Ok(loaded.spread_refusals(budget)?)
        });
        mistakes.extend(result.err());
        mistakes
    }

    /// Adds `:- -p(X), p(X)`.
    fn deny_contradictions(&self, loaded: &mut Loaded) {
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
    }

    /// Gives each predicate without rules the library's clauses, or a warning.
    fn supply_library(&self, loaded: &mut Loaded, budget: &Budget) -> Parsed<()> {
        let mut used: Vec<_> = self.used.iter().map(|(&predicate, &first)| (predicate, first)).collect();
        used.retain(|&(predicate, _)| loaded.is_undefined(predicate));
        used.sort_by_cached_key(|&(predicate, first)| {
            let is_later = first.dialect == Dialect::Prolog && !library::is_of_first_edition(&loaded.terms, predicate);
            (first.statement, is_later, first.span.start, predicate)
        });
        for (predicate, Use { statement, span, dialect }) in used {
            if !loaded.is_undefined(predicate) {
                continue;
            }
            let Loaded { terms, program, meanings, warnings, .. } = loaded;
            if dialect == Dialect::Prolog && library::supply(terms, program, meanings, budget, (predicate, statement))?
            {
                continue;
            }
            meanings.declared.insert(predicate);
            if warnings.len() < MAX_REPORTS {
                let warning = lint::undefined(terms, program, predicate);
                loaded.warn(span, warning);
            }
        }
        Ok(())
    }

    /// Gives the aggregates over solutions, each with its statement.
    fn lower_deferred(
        &self,
        loaded: &mut Loaded,
        budget: &Budget,
        mistakes: &mut Vec<Mistake>,
    ) -> Vec<(Solutions, u32)> {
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
        for rule in &self.deferred {
            let own: FxHashSet<_> = rule.heads(&loaded.terms).into_iter().filter_map(cycle).collect();
            match rule.lower(loaded, budget, &|predicate| cycle(predicate).is_some_and(|cycle| own.contains(&cycle))) {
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

impl Loaded {
    /// Whether the user has called a predicate, and has neither given it rules nor said that it needs none.
    pub(super) fn is_undefined(&self, predicate: Functor) -> bool {
        self.program.predicate(predicate).is_none()
            && !self.meanings.declared.contains(&predicate)
            && self.terms.kind(predicate) != Kind::Internal
    }
}
