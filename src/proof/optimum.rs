//! The lines after a `cost`, which confirm that a stable model is no worse than that. Every optimal model then is.

use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::knowledge::checked_order;
use super::line::{Line, Reason};
use super::read::Reader;
use super::rejection::Rejection;
use super::stability::reduct;
use crate::budget::Budget;
use crate::program::Context;
use crate::syntax::Loaded;

/// For a program with its bound. Gives whether there is a model, and the line after all that is about it.
pub(super) fn check_model(
    loaded: &mut Loaded,
    reader: &mut Reader<impl BufRead>,
    budget: &Budget,
) -> Result<(bool, Option<Line>), Rejection> {
    let cx = &mut Context::new(&mut loaded.terms, &loaded.program, budget);
    let mut orders = FxHashMap::default();
    let mut next = reader.line(cx.terms, budget)?;
    while let Some(Line::Order { rule, order, .. }) = next {
        checked_order(cx, rule, &order).map_err(|reason| reader.reject(reason))?;
        orders.insert(rule, order);
        next = reader.line(cx.terms, budget)?;
    }
    let Some(Line::Model(atoms, whole)) = next else { return Ok((false, next)) };
    let mut reduct = reduct(cx, &atoms, &whole, &orders).map_err(|reason| reader.reject(reason))?;
    while !reduct.is_minimal {
        let Some(Line::Smaller(inside, outside)) = reader.line(cx.terms, budget)? else {
            return Err(reader.reject(Reason::NotMinimal));
        };
        let subset =
            inside.into_iter().map(|atom| (atom, true)).chain(outside.into_iter().map(|atom| (atom, false))).collect();
        reduct.refute(&subset, budget).map_err(|reason| reader.reject(reason))?;
    }
    // A change to the program can make those lines needless.
    loop {
        match reader.line(cx.terms, budget)? {
            Some(Line::Smaller(..)) => {}
            next => return Ok((true, next)),
        }
    }
}
