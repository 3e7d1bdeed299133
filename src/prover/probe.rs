//! A short look at whether the tables of a query come to a constraint on numbers.

use super::bench::Bench;
use crate::ground::{Recording, Sighting};
use crate::program::Context;

/// The tables and answers, and the steps, that each of its two calls may take.
const EFFORT: usize = 400;
const STEPS: usize = 20_000;

pub(super) fn look_for_constraint(cx: &mut Context, bench: &Bench) -> Sighting {
    if !cx.program.universe.has_all_integers() {
        return Sighting::None;
    }
    // It is no cause for a warning or an error.
    let cx = &mut Context::new(cx.terms, cx.program, cx.budget);
    let mut tables = bench.scratch(Recording::Off, EFFORT).tables;
    let candidates = cx.budget.within(STEPS, || tables.candidates(cx, bench.query.atom)).and_then(Result::ok);
    let mut sighting = tables.sighting;
    // A negation that waits for its variables hides what is below it, until they are parameters.
    let answers = candidates.into_iter().flat_map(|candidates| candidates.answers);
    let generic: Vec<_> =
        answers.filter(|answer| !answer.is_certain && cx.terms.has_variable(answer.atom)).take(2).collect();
    for answer in generic {
        let frozen = bench.freeze(cx.terms, answer.atom);
        let mut tables = bench.scratch(Recording::Off, EFFORT).tables;
        cx.budget.within(STEPS, || tables.candidates(cx, frozen).is_ok());
        sighting = sighting.max(tables.sighting);
    }
    sighting
}
