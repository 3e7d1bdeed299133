//! In clingo a rule sees only the atoms that its own step or an earlier one derives. This rewrites the rules to match.
//!
//! Most predicates have the step as an argument, give or take a constant, and most rules plainly look no further than
//! their own. Then nothing changes. Any other atom `p(X)` at step t becomes `#seen(X,t)`, with one such predicate for
//! each `p`:
//!
//! - If an argument of `p` tells its step, `#seen(X,T)` is `p(X)` with that step at most T.
//! - Otherwise it is named `'p@seen'`, and the heads are rewritten too. It lasts from step to step, and `p(X)` holds if it ever does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::Staged;
use super::stamps::{Stamps, offsets_of};
use crate::syntax::scope::Scope;
use crate::syntax::tree::{Formula, Polarity, Shape};
use crate::term::{Functor, Kind, Term, Terms};

pub(super) struct Sight<'a> {
    stamps: &'a Stamps,
    /// Each predicate that needs a `#seen`, with that.
    pub seen: Vec<(Functor, Functor)>,
    numbers: FxHashMap<Functor, usize>,
}

impl<'a> Sight<'a> {
    pub fn new(stamps: &'a Stamps) -> Self {
        Self { stamps, seen: Vec::new(), numbers: FxHashMap::default() }
    }

    /// Rewrites all the calls of a predicate in the rule, or none, so that an aggregate counts each atom once.
    pub fn confine(&mut self, terms: &mut Terms, rule: &mut Staged) {
        let Staged { written, step, first_step } = rule;
        let offsets = offsets_of(terms, &written.scope, &[&written.body]);
        let stamps = self.stamps;
        let mut calls = vec![&mut written.body];
        for (literal, condition) in written.head.literals_mut() {
            calls.extend(condition);
            if let Shape::Atom(_) = literal.shape {
                self.rewrite(terms, &mut written.scope, literal, *step, &|it| stamps.get(&it) == Some(&None));
            } else {
                calls.push(literal);
            }
        }
        let is_in_sight = |atom: Term| match stamps.get(&terms.predicate(atom)) {
            None => true,
            Some(None) => false,
            Some(Some(stamp)) => {
                let time = terms.arguments(atom)[stamp.place];
                let ahead = terms.as_integer(time).map(|time| i128::from(time) - *first_step);
                ahead.or(offsets.distance(time, *step)).is_some_and(|ahead| ahead <= stamp.offset)
            }
        };
        let mut doubtful = FxHashSet::default();
        for formula in &calls {
            formula.visit_atoms(Polarity::Positive, &mut |atom, _, _| {
                let alternatives = written.scope.alternatives(atom).into_iter();
                doubtful.extend(alternatives.filter(|&atom| !is_in_sight(atom)).map(|atom| terms.predicate(atom)));
            });
        }
        for formula in calls {
            self.rewrite(terms, &mut written.scope, formula, *step, &|predicate| doubtful.contains(&predicate));
        }
    }

    /// Has the atoms of some predicates say that they have been seen by the step.
    fn rewrite(
        &mut self,
        terms: &mut Terms,
        scope: &mut Scope,
        formula: &mut Formula,
        step: Term,
        is_wanted: &dyn Fn(Functor) -> bool,
    ) {
        let Shape::Atom(written) = &mut formula.shape else {
            return formula.parts_mut().into_iter().for_each(|part| self.rewrite(terms, scope, part, step, is_wanted));
        };
        let before = scope.alternatives(*written);
        let mut after = before.clone();
        for atom in &mut after {
            if is_wanted(terms.predicate(*atom)) {
                *atom = self.seen_by(terms, *atom, step);
            }
        }
        if after != before {
            *written = scope.pool(&after);
        }
    }

    fn seen_by(&mut self, terms: &mut Terms, atom: Term, step: Term) -> Term {
        let predicate = terms.predicate(atom);
        let arguments = [terms.arguments(atom), &[step]].concat();
        let sign = if terms.kind(predicate) == Kind::Negated { "-" } else { "" };
        let next = self.seen.len();
        let number = *self.numbers.entry(predicate).or_insert(next);
        // One that takes the place of heads is not internal, since a cycle of rules can have no other predicate.
        let seen = match self.stamps[&predicate] {
            Some(_) => terms.build(&format!("seen{number}"), Kind::Internal, &arguments),
            None => terms.build(&format!("{sign}{}@seen", terms.name(predicate)), Kind::Name, &arguments),
        };
        if number == next {
            self.seen.push((predicate, terms.predicate(seen)));
        }
        seen
    }
}
