//! The answers that the searches to all depths have found. No search goes on with an instance of one.

use rustc_hash::FxHashSet;

use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Term, Terms};

#[derive(Default)]
pub(super) struct KnownAnswers {
    ground: FxHashSet<Term>,
    general: Vec<Term>,
}

impl KnownAnswers {
    pub fn add(&mut self, terms: &Terms, answer: Term) {
        if terms.has_variable(answer) {
            self.general.push(answer);
        } else {
            self.ground.insert(answer);
        }
    }

    pub fn cover(&self, cx: &mut Context, instance: Term) -> Result<bool, Limit> {
        cx.budget.spend(self.general.len())?;
        Ok(self.ground.contains(&instance) || self.general.iter().any(|&answer| cx.terms.covers(answer, instance)))
    }
}
