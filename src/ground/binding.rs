//! Which variables of a rule are expected to have ground values at some point of its body.
//!
//! A mask has a bit for each of an atom's first 32 arguments that is bound.

use crate::program::Rule;
use crate::term::{Term, Terms};

pub(super) struct Binding {
    /// For each variable.
    is_bound: Vec<bool>,
}

impl Binding {
    /// At the start of the body, where the arguments of `head` that are in the mask are bound.
    pub fn new(terms: &Terms, rule: &Rule, head: Option<Term>, mask: u32) -> Self {
        let mut binding = Self { is_bound: vec![false; rule.variables.len()] };
        if let Some(head) = head {
            for (place, &argument) in (0..32).zip(terms.arguments(head)) {
                if mask >> place & 1 == 1 {
                    binding.add(terms, argument);
                }
            }
        }
        binding
    }

    /// Whether all the variables of the term are bound.
    pub fn has(&self, terms: &Terms, term: Term) -> bool {
        match term.as_variable() {
            Some(number) => self.is_bound[number as usize],
            None => terms.is_ground(term) || variables(terms, term).all(|number| self.is_bound[number]),
        }
    }

    pub fn is_total(&self) -> bool {
        !self.is_bound.contains(&false)
    }

    /// Binds the variables of the term.
    pub fn add(&mut self, terms: &Terms, term: Term) {
        match term.as_variable() {
            Some(number) => self.is_bound[number as usize] = true,
            None => {
                for number in variables(terms, term) {
                    self.is_bound[number] = true;
                }
            }
        }
    }

    pub fn mask(&self, terms: &Terms, atom: Term) -> u32 {
        let mut mask = 0;
        for (place, &argument) in (0..32).zip(terms.arguments(atom)) {
            mask |= u32::from(self.has(terms, argument)) << place;
        }
        mask
    }
}

fn variables(terms: &Terms, term: Term) -> impl Iterator<Item = usize> + use<> {
    terms.unknowns(&[term]).into_iter().filter_map(Term::as_variable).map(|number| number as usize)
}
