//! Stable models of the program, as far as a module has their atoms. `#show` decides which atoms appear, and never what
//! is true.

use std::rc::Rc;

use super::engine::Valuation;
use super::extension::Extension;
use crate::ground::Module;
use crate::program::Context;
use crate::term::{Kind, Term, Terms};

#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// The instance of the query's atom that it was found for, with parameters for its unknowns.
    pub case: Term,
    pub true_atoms: Rc<[Term]>,
    pub false_atoms: Rc<[Term]>,
    /// Whether `true_atoms` has every true atom that the program shows.
    pub is_whole: bool,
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
        Self { case, true_atoms: true_atoms.into(), false_atoms: false_atoms.into(), is_whole: false, extension }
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
    let predicate = cx.terms.predicate(atom);
    if Some(predicate) == cx.program.shown_terms {
        return true;
    }
    let is_listed = cx.program.shown.as_ref().is_none_or(|shown| shown.contains(&predicate));
    is_listed && cx.terms.kind(predicate) != Kind::Internal && cx.program.auxiliary(predicate).is_none()
}

/// The atoms to show, in order. Those of `#show t : body` are the terms t.
pub(crate) fn shown(cx: &Context, atoms: &[Term]) -> Vec<Term> {
    let mut shown = Vec::new();
    for &atom in atoms.iter().filter(|&&atom| is_shown(cx, atom)) {
        let stands_for_term = Some(cx.terms.predicate(atom)) == cx.program.shown_terms;
        shown.push(if stands_for_term { cx.terms.arguments(atom)[0] } else { atom });
    }
    shown.sort_by(|&left, &right| cx.terms.compare(left, right));
    shown.dedup();
    shown
}
