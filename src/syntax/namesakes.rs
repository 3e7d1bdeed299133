//! The warning that a rule or a query asks for the constant `ann` where the facts have only the string `"ann"`, or the
//! other way round. Facts that a program has written often differ from the rules in this way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::Diagnostic;
use super::loaded::MAX_REPORTS;
use super::print::Printer;
use super::spelling::signature;
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Program, Rule};
use crate::term::{Functor, Kind, Term, Terms};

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

/// An argument of a predicate.
type Column = (Functor, usize);

/// The warnings for the rules in which a variable joins a constant in one predicate with its string in another.
pub(super) fn joined_namesakes(
    terms: &Terms,
    program: &Program,
    budget: &Budget,
) -> Result<Vec<(u32, Diagnostic)>, Limit> {
    let columns = columns_with_namesakes(terms, program, budget)?;
    let printer = Printer::new(terms, program, Dialect::Asp).brief();
    let mut warnings = Vec::new();
    let mut compared = FxHashSet::default();
    for (_, rule) in program.own_rules().take_while(|_| !columns.is_empty()) {
        let mut joined = FxHashMap::<Term, Vec<Column>>::default();
        for atom in rule.body.iter().filter_map(|literal| literal.atom()) {
            for (place, &argument) in terms.arguments(atom).iter().enumerate() {
                let column = (terms.predicate(atom), place);
                if !argument.is_unknown() || !columns.contains_key(&column) {
                    continue;
                }
                let earlier = joined.entry(argument).or_default();
                for &other in earlier.iter() {
                    budget.tick()?;
                    if compared.insert((other, column))
                        && let Some((first, second)) = mismatch(terms, &columns[&other], &columns[&column], budget)?
                    {
                        let [left, right] = [other.0, column.0].map(|predicate| signature(terms, predicate));
                        let [first, second] = [first, second].map(|term| printer.term(term));
                        let message =
                            format!("{left} has {first} where {right} has {second}, so they do not match here");
                        warnings.push((rule.label.statement, Diagnostic::warning(message).help(HELP)));
                    }
                }
                earlier.push(column);
            }
        }
    }
    Ok(warnings)
}

/// For each argument of a predicate, those of its values in facts that have a namesake.
fn columns_with_namesakes(
    terms: &Terms,
    program: &Program,
    budget: &Budget,
) -> Result<FxHashMap<Column, FxHashSet<Term>>, Limit> {
    let of_kind = |kind| {
        let is_of_kind = move |&term: &Term| terms.functor_of(term).is_some_and(|functor| terms.kind(functor) == kind);
        program.universe.constants().iter().copied().filter(is_of_kind)
    };
    let rarer = if of_kind(Kind::Name).count() < of_kind(Kind::String).count() { Kind::Name } else { Kind::String };
    let paired: FxHashSet<_> =
        of_kind(rarer).filter_map(|term| Some([term, namesake(terms, term)?])).flatten().collect();
    let mut columns = FxHashMap::<Column, FxHashSet<Term>>::default();
    for (functor, predicate) in program.predicates().take_while(|_| !paired.is_empty()) {
        for &fact in predicate.facts.rows() {
            budget.tick()?;
            for (place, argument) in terms.arguments(fact).iter().enumerate().filter(|(_, term)| paired.contains(term))
            {
                columns.entry((functor, place)).or_default().insert(*argument);
            }
        }
    }
    Ok(columns)
}

/// A value that only the first has, with its namesake that only the second has.
fn mismatch(
    terms: &Terms,
    first: &FxHashSet<Term>,
    second: &FxHashSet<Term>,
    budget: &Budget,
) -> Result<Option<(Term, Term)>, Limit> {
    budget.spend(first.len())?;
    let pairs = first.difference(second).filter_map(|&term| Some((term, namesake(terms, term)?)));
    Ok(pairs.filter(|(_, other)| second.contains(other) && !first.contains(other)).min())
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
