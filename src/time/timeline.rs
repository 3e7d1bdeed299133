//! A stable model as people read it: the atoms of each moment in turn.

use rustc_hash::FxHashMap;

use crate::program::Context;
use crate::regular::without_clock;
use crate::term::{Functor, Term};

#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub time: Term,
    /// What the program shows of it, in the order of terms.
    pub atoms: Vec<Term>,
    /// The same without their clocks.
    pub features: Vec<Term>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timeline {
    /// What the program shows that belongs to no moment.
    pub lasting: Vec<Term>,
    pub steps: Vec<Moment>,
    /// The step that follows the last. `None` where time stops.
    pub loop_step: Option<usize>,
}

impl Moment {
    /// `clocks` has the place of each predicate's clock.
    pub fn new(cx: &mut Context, time: Term, atoms: &[Term], clocks: &FxHashMap<Functor, usize>) -> Self {
        let atoms = displayed(cx, atoms);
        let features = atoms.iter().map(|&atom| without_clock(cx.terms, atom, clocks)).collect();
        Self { time, atoms, features }
    }
}

/// In order, and with the terms of `#show` for their atoms.
pub(crate) fn displayed(cx: &Context, atoms: &[Term]) -> Vec<Term> {
    let term = |&atom: &Term| {
        if Some(cx.terms.predicate(atom)) == cx.program.shown_terms { cx.terms.arguments(atom)[0] } else { atom }
    };
    let mut terms: Vec<_> = atoms.iter().map(term).collect();
    terms.sort_by(|&left, &right| cx.terms.compare(left, right));
    terms.dedup();
    terms
}

/// Makes the loop as short as it can be, and has it begin as early.
pub(super) fn tighten(moments: &mut Vec<Moment>, start: &mut usize) {
    let are_alike = |first: &Moment, second: &Moment| {
        first.features.len() == second.features.len() && first.features.iter().all(|it| second.features.contains(it))
    };
    let lap = &moments[*start..];
    let is_period = |&period: &usize| {
        lap.len().is_multiple_of(period)
            && lap.iter().zip(&lap[period..]).all(|(first, second)| are_alike(first, second))
    };
    let period = (1..lap.len()).find(is_period).unwrap_or(lap.len());
    moments.truncate(*start + period);
    while *start > 0 && are_alike(&moments[*start - 1], &moments[moments.len() - 1]) {
        moments.pop();
        *start -= 1;
    }
}
