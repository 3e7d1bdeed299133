//! Small rewritings of a finished body, which change no meaning.

use rustc_hash::FxHashMap;

use super::lowering::Lowering;
use crate::program::{Edition, Literal, Role};
use crate::term::{Comparison, Numbers, Term};

impl Lowering<'_> {
    /// Turns `V = Y + 1, X = V` into `X = Y + 1`, where V stands for the operation and occurs nowhere else.
    pub(super) fn merge_assignments(&self, heads: &[Term], body: &mut Vec<Literal>) {
        let is_equation = |literal: &Literal| matches!(literal, Literal::Compare(Comparison::Equal, ..));
        if !self.scope.arithmetic || !body.iter().any(is_equation) {
            return;
        }
        let mut uses = FxHashMap::<Term, usize>::default();
        for term in heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())) {
            if term.is_unknown() {
                *uses.entry(term).or_default() += 1;
            } else if !self.terms.is_ground(term) {
                for variable in self.terms.unknowns(&[term]) {
                    *uses.entry(variable).or_default() += 1;
                }
            }
        }
        let mut definitions = FxHashMap::<Term, usize>::default();
        for literal in std::mem::take(body) {
            if let Literal::Compare(Comparison::Equal, left, right) = literal
                && let Some((defined, other)) = [(right, left), (left, right)]
                    .into_iter()
                    .find(|(side, _)| definitions.contains_key(side) && uses[side] == 2)
            {
                let place = definitions[&defined];
                body[place] = body[place].map(|term| if term == defined { other } else { term });
                continue;
            }
            if let Literal::Compute { result: defined, .. } | Literal::Range { value: defined, .. } = literal {
                definitions.insert(defined, body.len());
            }
            body.push(literal);
        }
    }

    /// Adds `X = 0..9` for `X >= 0, X < 10` where no atom binds X. Without the rationals only integers lie
    /// between integers, so this changes no meaning.
    pub(super) fn bound_integers(&mut self, body: &mut Vec<Literal>) {
        let mut bounds = std::collections::BTreeMap::<Term, [Option<i64>; 2]>::new();
        for literal in body.iter() {
            let (Literal::Compare(comparison, left, right) | Literal::Precede(comparison, left, right)) = *literal
            else {
                continue;
            };
            for (comparison, variable, bound) in [(comparison, left, right), (comparison.flipped(), right, left)] {
                let Some(bound) = self.terms.as_integer(bound).filter(|_| variable.as_variable().is_some()) else {
                    continue;
                };
                let [low, high] = bounds.entry(variable).or_default();
                let at_most = |limit: i64| Some(high.map_or(limit, |high| high.min(limit)));
                match comparison {
                    Comparison::AtLeast => *low = (*low).max(Some(bound)),
                    Comparison::Greater => *low = (*low).max(Some(bound.saturating_add(1))),
                    Comparison::AtMost => *high = at_most(bound),
                    Comparison::Less => *high = at_most(bound.saturating_sub(1)),
                    _ => {}
                }
            }
        }
        if bounds.is_empty() || self.terms.numbers == Numbers::Rationals {
            return;
        }
        let atoms: Vec<_> = body.iter().filter_map(|&literal| self.binding_atom(literal)).collect();
        for (value, bounds) in bounds {
            if let [Some(low), Some(high)] = bounds
                && !self.terms.unknowns(&atoms).contains(&value)
            {
                body.push(Literal::Range { value, low: self.terms.integer(low), high: self.terms.integer(high) });
            }
        }
    }

    /// The atom of a positive literal, unless it is a threshold, which only tests. The first edition took those too.
    fn binding_atom(&self, literal: Literal) -> Option<Term> {
        let Literal::Positive(atom) = literal else { return None };
        let predicate = self.terms.predicate(atom);
        let is_threshold = self.role(predicate) == Some(Role::Threshold);
        (!is_threshold || self.program.edition == Edition::First).then_some(atom)
    }
}
