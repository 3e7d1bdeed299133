//! Finds the argument by which an atom tells the step that derives it.

use rustc_hash::FxHashMap;

use super::driver::query_is_reserved;
use super::parts::Staged;
use crate::budget::Budget;
use crate::program::{Literal, Offsets};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::loaded::Loaded;
use crate::syntax::scope::{Definition, Scope};
use crate::syntax::tree::{Formula, Shape, WrittenRule};
use crate::term::{Functor, Kind, Term, Terms};

/// An argument that is always the step at which the atom is derived, plus an offset. In `base` it can be less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub place: usize,
    pub offset: i128,
}

impl Stamp {
    fn allows_in_base(self, terms: &Terms, atom: Term) -> bool {
        terms.as_integer(terms.arguments(atom)[self.place]).is_some_and(|time| i128::from(time) <= self.offset)
    }
}

/// For each predicate that a step derives: its stamp, if it has one.
pub(super) type Stamps = FxHashMap<Functor, Option<Stamp>>;

pub(super) fn find(loaded: &Loaded, query: Functor, rules: &[Staged], budget: &Budget) -> Parsed<Stamps> {
    let Loaded { terms, program, .. } = loaded;
    let mut candidates = FxHashMap::<Functor, Vec<Stamp>>::default();
    let (base, timed): (Vec<_>, Vec<_>) = rules.iter().partition(|rule| terms.is_ground(rule.step));
    for rule in timed.into_iter().chain(base) {
        budget.spend(rule.written.body.size())?;
        for (atom, offsets) in derived_atoms(terms, &rule.written) {
            let predicate = terms.predicate(atom);
            if predicate == query {
                return Err(query_is_reserved(rule.written.body.span));
            }
            if terms.is_ground(rule.step) {
                candidates.entry(predicate).and_modify(|it| it.retain(|stamp| stamp.allows_in_base(terms, atom)));
            } else if terms.kind(predicate) != Kind::Internal {
                let own = stamps_of(terms, atom, &offsets, rule.step);
                candidates.entry(predicate).and_modify(|it| it.retain(|stamp| own.contains(stamp))).or_insert(own);
            }
        }
    }
    let mut stamps = FxHashMap::from_iter([(query, Some(Stamp { place: 0, offset: 0 }))]);
    for (predicate, candidates) in candidates {
        let facts = program.predicate(predicate).map_or(&[][..], |definition| definition.facts.rows());
        let fits = |stamp: &Stamp| facts.iter().all(|&fact| stamp.allows_in_base(terms, fact));
        stamps.insert(predicate, candidates.into_iter().rfind(fits));
    }
    Ok(stamps)
}

/// The atoms that the rule can derive, each with what the body and its own condition say of its variables.
fn derived_atoms(terms: &Terms, rule: &WrittenRule) -> Vec<(Term, Offsets)> {
    let mut atoms = Vec::new();
    for (literal, condition) in rule.head.literals() {
        let Shape::Atom(written) = literal.shape else { continue };
        let formulas: Vec<_> = [&rule.body].into_iter().chain(condition).collect();
        let with_offsets = |atom| (atom, offsets_of(terms, &rule.scope, &formulas));
        atoms.extend(rule.scope.alternatives(written).into_iter().map(with_offsets));
    }
    atoms
}

/// Where all these formulas hold.
pub(super) fn offsets_of(terms: &Terms, scope: &Scope, formulas: &[&Formula]) -> Offsets {
    let operations = (0..).map(Term::variable).zip(&scope.variables).filter_map(|(result, variable)| {
        let Some(Definition::Compute(operator, left, right)) = variable.definition else { return None };
        Some(Literal::Compute { operator, result, left, right })
    });
    let tests = formulas.iter().flat_map(|formula| formula.conjuncts()).filter_map(|conjunct| match conjunct.shape {
        Shape::Test(test) => Some(test),
        _ => None,
    });
    Offsets::new(terms, operations.chain(tests))
}

fn stamps_of(terms: &Terms, atom: Term, offsets: &Offsets, step: Term) -> Vec<Stamp> {
    let stamp = |(place, &argument)| Some(Stamp { place, offset: offsets.distance(argument, step)? });
    terms.arguments(atom).iter().enumerate().filter_map(stamp).collect()
}
