//! Predicates whose meaning is not known, because of an impure clause.
//!
//! The rest of the program does not depend on them. So as long as no source of inconsistency does, they take no stable
//! model of the rest away, and a query that does not reach them has the same answers whatever they mean.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::loaded::Loaded;
use crate::budget::{Budget, Limit};
use crate::program::{Refusal, RuleId};
use crate::term::Functor;

impl Loaded {
    /// Refuses a predicate, and warns of that.
    pub(super) fn refuse(&mut self, predicate: Functor, refusal: Refusal) {
        self.warn_of(refusal.clone());
        self.program.refused.insert(predicate, Arc::new(refusal));
    }

    pub(super) fn warn_of(&mut self, mut refusal: Refusal) {
        refusal.message += ", so a query that reaches it is refused";
        self.warn(refusal.span, Diagnostic::refusal(&refusal).into_warning());
    }

    /// Refuses each predicate that depends on a refused one.
    pub(super) fn spread_refusals(&mut self, budget: &Budget) -> Result<(), Limit> {
        let mut open: Vec<_> =
            self.program.refused.iter().map(|(&predicate, refusal)| (predicate, refusal.clone())).collect();
        if open.is_empty() {
            return Ok(());
        }
        let mut users = FxHashMap::<Functor, Vec<RuleId>>::default();
        for (id, rule) in self.program.rules() {
            budget.spend(1 + rule.body.len())?;
            for predicate in rule.predicates(&self.terms) {
                users.entry(predicate).or_default().push(id);
            }
        }
        // Each predicate gets the nearest refusal, and of those the first in the text.
        open.sort_by_key(|(predicate, refusal)| (refusal.span.source, refusal.span.start, *predicate));
        let mut next = 0;
        while let Some((predicate, refusal)) = open.get(next).cloned() {
            next += 1;
            for rule in users.remove(&predicate).unwrap_or_default() {
                for head in self.program.rule(rule).heads.clone() {
                    budget.tick()?;
                    let user = self.terms.predicate(head);
                    if let Entry::Vacant(entry) = self.program.refused.entry(user) {
                        entry.insert(refusal.clone());
                        open.push((user, refusal.clone()));
                    }
                }
            }
        }
        Ok(())
    }

    /// The error for a refusal that the posed query or a denial reaches.
    pub(super) fn reached_refusal(&self) -> Option<Diagnostic> {
        if self.program.refused.is_empty() {
            return None;
        }
        let mut rules = self.program.query_rules().chain(self.program.denials());
        rules.find_map(|(_, rule)| Diagnostic::refusing(&self.terms, &self.program, rule))
    }
}
