//! The objective over the atoms of a module.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::ground::{Lit, Module};
use crate::program::Context;
use crate::stable::Level;
use crate::term::Term;

/// The level of each priority, the highest first.
pub(super) type Levels = BTreeMap<Reverse<i64>, Level>;

/// Adds an element, which is true where the literal is, or else always.
pub(super) fn add_element(cx: &Context, levels: &mut Levels, element: Term, literal: Option<Lit>) {
    let &[key, weight, _] = cx.terms.arguments(element) else { return };
    let (Some(priority), Some(weight)) = (cx.terms.as_integer(cx.terms.arguments(key)[0]), cx.terms.as_integer(weight))
    else {
        return;
    };
    let level = levels.entry(Reverse(priority)).or_default();
    if literal.is_none() || weight < 0 {
        level.offset += i128::from(weight);
    }
    if let Some(literal) = literal.filter(|_| weight != 0) {
        level.literals.push((if weight > 0 { literal } else { !literal }, weight.unsigned_abs()));
    }
}

/// Without what the elements cost that are certain.
pub(super) fn levels_in(cx: &Context, module: &Module) -> Vec<Level> {
    let elements = cx.program.objective.map(|objective| objective.elements);
    let mut levels = Levels::new();
    for number in module.numbers().filter(|&number| Some(cx.terms.predicate(module.atom(number))) == elements) {
        add_element(cx, &mut levels, module.atom(number), Some(number.positive()));
    }
    levels.into_values().collect()
}
