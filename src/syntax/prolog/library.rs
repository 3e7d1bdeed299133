//! The predicates of `library.pl`, for a program that calls one and does not define it.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::clauses::Clause;
use super::meanings::{Meanings, ModuleId};
use super::statements::Statement;
use crate::budget::Budget;
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::lexer::Place;
use crate::syntax::notation::Declarations;
use crate::syntax::parse::parse;
use crate::syntax::spelling::signature;
use crate::term::{Functor, Kind, Numbers, Terms};

pub(super) static TEXT: LazyLock<Arc<String>> = LazyLock::new(|| Arc::new(include_str!("library.pl").into()));

/// For each name, where its clauses begin. A head stands at the start of a line, and nothing else does.
static HEADS: LazyLock<FxHashMap<&str, Vec<usize>>> = LazyLock::new(|| {
    let mut heads = FxHashMap::<&str, Vec<usize>>::default();
    let mut offset = 0;
    for line in TEXT.split_inclusive('\n') {
        if let Some((name, _)) = line.split_once('(')
            && !line.starts_with([' ', '%'])
        {
            heads.entry(name.trim_matches('\'')).or_default().push(offset);
        }
        offset += line.len();
    }
    heads
});

/// The one predicate that has no clauses in that file, since no Prolog goal is an interval.
pub(super) const BETWEEN: (&str, usize) = ("between", 3);
/// Before the name of a predicate, it tells the library's from the program's own.
const QUALIFIER: &str = "lists:";
/// The first edition had only these, so their clauses come before those of the others.
const FIRST_EDITION: &str = "member/2 append/3 select/3 permutation/2 reverse/2 reverse/3 last/2 length/2 nth0/3 nth1/3 \
                             sum_list/2 succ/2 between/3";

pub(in crate::syntax) fn is_of_first_edition(terms: &Terms, predicate: Functor) -> bool {
    let signature = signature(terms, predicate);
    FIRST_EDITION.split_whitespace().any(|known| known == signature)
}

pub(super) fn qualified(terms: &mut Terms, name: &str, arity: usize) -> Functor {
    terms.functor(&format!("{QUALIFIER}{name}"), arity, Kind::Name)
}

/// The name that the library has for a predicate of the program.
pub(super) fn plain_name(terms: &Terms, predicate: Functor) -> &str {
    terms.name(predicate).trim_start_matches(QUALIFIER)
}

pub(super) fn has(terms: &mut Terms, name: &str, arity: usize, budget: &Budget) -> Parsed<bool> {
    Ok((name, arity) == BETWEEN || !clauses(terms, name, arity, budget)?.is_empty())
}

pub(super) fn clauses(terms: &mut Terms, name: &str, arity: usize, budget: &Budget) -> Parsed<Vec<Clause>> {
    let mut clauses = Vec::new();
    let name = if name == "succ" && terms.numbers == Numbers::Rationals { "$succ" } else { name };
    for &offset in HEADS.get(name).into_iter().flatten() {
        let declarations = Declarations::default();
        let parse = parse(Rule::next_statement, Place { text: &TEXT, source: 0, offset }, budget)?;
        let mut builder = Builder::new(terms, &declarations, budget);
        let phrase = Statement::new(parse.pairs().take()?.inner())?.read(&mut builder)?;
        let clause = Clause::new(builder.terms, &mut Meanings::default(), ModuleId::MAIN, phrase, builder.scope)?;
        if terms.arguments(clause.heads[0].atom).len() == arity {
            clauses.push(clause);
        }
    }
    Ok(clauses)
}
