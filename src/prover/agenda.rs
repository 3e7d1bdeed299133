//! The cases of a query that are still open, and the answers so far. Cases are canonical instances of the query's atom.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Term, Terms};

/// Up to this many ground cases are also put in the order of terms, for the reader's sake.
const SORTED: usize = 10_000;

#[derive(Default)]
pub(super) struct Agenda {
    /// Every case so far, and whether it is open.
    cases: FxHashMap<Term, bool>,
    open: usize,
    /// Lightest first, and then most general first, so that an answer comes before its instances.
    generic: BinaryHeap<Reverse<(u32, Reverse<usize>, Term)>>,
    /// The generic cases that this round has tried.
    tried: Vec<Term>,
    ground: Vec<Term>,
    /// The cases with variables that the tables found certain.
    pub certain: FxHashSet<Term>,
    /// The answers with variables, and their exceptions.
    general_answers: Vec<(Term, Vec<Term>)>,
}

impl Agenda {
    /// With `again`, a case that was closed is opened once more.
    pub fn add(&mut self, terms: &Terms, case: Term, again: bool) {
        if self.cases.get(&case).is_none_or(|&is_open| again && !is_open) {
            self.cases.insert(case, true);
            self.open += 1;
            self.queue(terms, case);
        }
    }

    fn queue(&mut self, terms: &Terms, case: Term) {
        if terms.is_ground(case) {
            self.ground.push(case);
        } else {
            self.generic.push(Reverse((terms.weight(case), Reverse(terms.unknowns(&[case]).len()), case)));
        }
    }

    pub fn close(&mut self, case: Term) {
        if let Some(is_open) = self.cases.get_mut(&case) {
            self.open -= usize::from(std::mem::take(is_open));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.open == 0
    }

    pub fn begin_round(&mut self, terms: &Terms) {
        std::mem::take(&mut self.tried).into_iter().for_each(|case| self.queue(terms, case));
    }

    pub fn next_generic(&mut self) -> Option<Term> {
        let case = std::iter::from_fn(|| self.generic.pop()).map(|entry| entry.0.2).find(|case| self.cases[case])?;
        self.tried.push(case);
        Some(case)
    }

    pub fn has_untried(&self) -> bool {
        !self.generic.is_empty()
    }

    /// The open ground cases, small ones first.
    pub fn ground(&mut self, terms: &Terms) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        self.ground.retain(|&case| self.cases[&case] && seen.insert(case));
        if self.ground.len() <= SORTED {
            self.ground.sort_by(|&left, &right| terms.compare(left, right));
        }
        self.ground.sort_by_key(|&case| terms.weight(case));
        self.ground.clone()
    }

    pub fn note_answer(&mut self, terms: &Terms, case: Term, exceptions: &[Term]) {
        self.general_answers.extend((!terms.is_ground(case)).then(|| (case, exceptions.to_vec())));
    }

    /// Whether an earlier answer has all the instances of the case that its own exceptions leave.
    pub fn is_covered(&self, cx: &mut Context, case: Term, own: &[Term]) -> Result<bool, Limit> {
        for (answer, exceptions) in &self.general_answers {
            cx.budget.tick()?;
            if cx.terms.covers(*answer, case) {
                cx.budget.spend(exceptions.len())?;
                let is_harmless = |&exception: &Term| match cx.terms.is_ground(case) {
                    true => !cx.terms.covers(exception, case),
                    false => cx
                        .terms
                        .meet(case, exception)
                        .is_none_or(|common| own.iter().any(|&own| cx.terms.covers(own, common))),
                };
                if exceptions.iter().all(is_harmless) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
