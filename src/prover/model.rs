//! Stable models of the program, as far as a module has their atoms. `#show` decides which atoms appear, and never what
//! is true.

use std::rc::Rc;

use super::engine::Valuation;
use super::extension::Extension;
use crate::ground::Module;
use crate::program::Context;
use crate::term::{Term, Terms};
use crate::time::{Timeline, displayed};

#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// The instance of the query's atom that it was found for, with parameters for its unknowns.
    pub case: Term,
    pub true_atoms: Rc<[Term]>,
    pub false_atoms: Rc<[Term]>,
    /// Whether `true_atoms` has every true atom that the program shows.
    pub is_whole: bool,
    pub timeline: Option<Rc<Timeline>>,
    pub extension: Rc<Extension>,
}

impl Model {
    pub(super) fn new(cx: &Context, module: &Module, values: &Valuation, extension: Rc<Extension>, case: Term) -> Self {
        let mut true_atoms = Vec::new();
        let mut false_atoms = Vec::new();
        for (number, &atom) in module.numbers().zip(module.atoms()) {
            if cx.program.is_made_up(cx.terms, atom) {
                continue;
            }
            if values.is_true(number.positive()) { true_atoms.push(atom) } else { false_atoms.push(atom) }
        }
        Self {
            case,
            true_atoms: true_atoms.into(),
            false_atoms: false_atoms.into(),
            is_whole: false,
            timeline: None,
            extension,
        }
    }

    /// The model for a ground instance of its case.
    pub(super) fn at(self, terms: &mut Terms, instance: Term) -> Self {
        let values = terms.unify(self.case, instance).unwrap_or_default();
        let mut at_values = |atoms: &[Term]| atoms.iter().map(|&atom| values.apply(terms, atom)).collect();
        Self {
            case: instance,
            true_atoms: at_values(&self.true_atoms),
            false_atoms: at_values(&self.false_atoms),
            ..self
        }
    }
}

pub(super) fn is_shown(cx: &Context, atom: Term) -> bool {
    cx.program.shows(cx.terms, cx.terms.predicate(atom))
}

/// The atoms to show, in order. Those of `#show t : body` are the terms t.
pub(crate) fn shown(cx: &Context, atoms: &[Term]) -> Vec<Term> {
    // The search notices at its next step if this has used up the time.
    let _ = cx.budget.spend(atoms.len());
    displayed(cx, &Vec::from_iter(atoms.iter().copied().filter(|&atom| is_shown(cx, atom))))
}
