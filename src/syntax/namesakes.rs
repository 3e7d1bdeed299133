//! The warning that a rule or a query asks for the constant `ann` where the facts have only the string `"ann"`, or the
//! other way round. Facts that a program has written often differ from the rules in this way.

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::loaded::MAX_REPORTS;
use super::print::Printer;
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Program, Rule};
use crate::term::{Kind, Term, Terms};

const HELP: &str = "a constant and a string are different terms, so write both in one way";

/// Where the program has a term as an argument of an atom that it states.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stated {
    Nowhere,
    InRuleHead,
    InFact,
}

/// The warnings for some rules, each with its statement.
pub(super) fn namesakes<'a>(
    terms: &Terms,
    program: &Program,
    rules: impl Iterator<Item = &'a Rule>,
    budget: &Budget,
) -> Result<Vec<(u32, Diagnostic)>, Limit> {
    let mut suspects = Vec::new();
    let mut stated = FxHashMap::default();
    for rule in rules {
        for &asked in rule.body.iter().filter_map(|literal| literal.atom()).flat_map(|atom| terms.arguments(atom)) {
            if let Some(other) = namesake(terms, asked) {
                suspects.push((rule.label.statement, asked, other));
                stated.extend([(asked, Stated::Nowhere), (other, Stated::Nowhere)]);
            }
        }
    }
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    find_stated(terms, program, &mut stated, budget)?;
    suspects.retain(|(_, asked, other)| stated[asked] == Stated::Nowhere && stated[other] == Stated::InFact);
    suspects.dedup();
    let printer = Printer::new(terms, program, Dialect::Asp).brief();
    let warning = |asked, other| {
        let message = format!("no fact has {}, but one has {}", printer.term(asked), printer.term(other));
        Diagnostic::warning(message).help(HELP)
    };
    Ok(suspects
        .into_iter()
        .take(MAX_REPORTS)
        .map(|(statement, asked, other)| (statement, warning(asked, other)))
        .collect())
}

/// The string with the letters of a constant, or the constant with those of a string, if it occurs anywhere.
fn namesake(terms: &Terms, term: Term) -> Option<Term> {
    let functor = terms.functor_of(term).filter(|&functor| terms.arity(functor) == 0)?;
    let other_kind = match terms.kind(functor) {
        Kind::Name => Kind::String,
        Kind::String => Kind::Name,
        _ => return None,
    };
    terms.find(terms.find_functor(terms.name(functor), 0, other_kind)?, &[])
}

fn find_stated(
    terms: &Terms,
    program: &Program,
    stated: &mut FxHashMap<Term, Stated>,
    budget: &Budget,
) -> Result<(), Limit> {
    for (_, predicate) in program.predicates() {
        budget.poll()?;
        for (atoms, place) in [(&predicate.facts, Stated::InFact), (&predicate.heads, Stated::InRuleHead)] {
            for argument in atoms.rows().iter().flat_map(|&atom| terms.arguments(atom)) {
                if let Some(known) = stated.get_mut(argument) {
                    *known = place.max(*known);
                }
            }
        }
    }
    Ok(())
}
