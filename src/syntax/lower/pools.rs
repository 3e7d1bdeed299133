//! Pools. One that is outside all elements makes copies of its rule, and one inside an element makes copies of that.

use super::lowering::Lowering;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::scope::Definition;
use crate::syntax::tree::Formula;
use crate::term::Term;

/// Pools are expanded by recursion.
const MAX_POOLS: usize = 100;

impl<'a> Lowering<'a> {
    /// Runs `lower` once for each way to choose from the open pools of the terms, leftmost pool slowest. The
    /// definitions of the `given` variables are not looked into.
    pub(super) fn for_each_choice(
        &mut self,
        terms: &[Term],
        given: &[Term],
        lower: &mut dyn FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let Some((pool, alternatives)) = self.open_pool(terms, given) else { return lower(self) };
        if self.chosen.len() >= MAX_POOLS {
            let span = self.program.span(self.statement).unwrap_or_default();
            return Err(Mistake::new(span, format!("a rule can have at most {MAX_POOLS} pools")));
        }
        for &alternative in alternatives {
            self.budget.spend(16)?;
            self.chosen.insert(pool, alternative);
            self.for_each_choice(terms, given, lower)?;
        }
        self.chosen.remove(&pool);
        Ok(())
    }

    /// Runs `lower` with the pools inside the formula's elements open again. A head's element is also counted in its
    /// rule's body.
    pub(super) fn with_open_elements(
        &mut self,
        formula: &Formula,
        lower: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        if self.chosen.is_empty() || !formula.has_elements() {
            return lower(self);
        }
        let all = self.chosen.clone();
        let outer = self.reachable(&self.outer_terms, &[]);
        self.chosen.retain(|pool, _| outer.contains(pool));
        let result = lower(self);
        self.chosen = all;
        result
    }

    /// An outermost pool in the terms that has not been chosen from.
    pub(super) fn open_pool(&self, terms: &[Term], given: &[Term]) -> Option<(Term, &'a [Term])> {
        if !self.has_pool {
            return None;
        }
        self.reachable(terms, given).into_iter().find_map(|variable| match self.scope.definition(variable) {
            Some(Definition::Pool(alternatives)) if !self.chosen.contains_key(&variable) => {
                Some((variable, &alternatives[..]))
            }
            _ => None,
        })
    }
}
