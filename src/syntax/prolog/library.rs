//! The predicates of `library.pl`, for a program that calls one and does not define it.

use super::clauses::Clause;
use super::goals::Home;
use super::meanings::{Meanings, ModuleId};
use super::reader::{self, CLAUSE, Genre};
use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Program, Role, Rule};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::lexer;
use crate::syntax::lower::Lowering;
use crate::syntax::parser::{Declarations, Parser};
use crate::term::{Functor, Kind, Term, Terms};

const CLAUSES: &str = include_str!("library.pl");
/// The one predicate that has no clauses in that file, since no Prolog goal is an interval.
const BETWEEN: (&str, usize) = ("between", 3);
/// Before the name of a predicate, it tells the library's from the program's own.
const QUALIFIER: &str = "lists:";
/// The first edition had only these, so their clauses come before those of the others.
const FIRST_EDITION: &str = "member/2 append/3 select/3 permutation/2 reverse/2 reverse/3 last/2 length/2 nth0/3 nth1/3 \
                             sum_list/2 succ/2 between/3";

pub(in crate::syntax) fn is_of_first_edition(terms: &Terms, predicate: Functor) -> bool {
    let signature = crate::syntax::signature(terms, predicate);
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

fn clauses(terms: &mut Terms, name: &str, arity: usize, budget: &Budget) -> Parsed<Vec<Clause>> {
    let head = if name.starts_with('$') { format!("\n'{name}'(") } else { format!("\n{name}(") };
    let declarations = Declarations::default();
    let mut clauses = Vec::new();
    for (start, _) in CLAUSES.match_indices(&head) {
        let tokens = lexer::statement(CLAUSES, 0, start, Dialect::Prolog, budget)?;
        let mut parser = Parser::new(terms, &declarations, budget, &tokens);
        let phrase = reader::read(&mut parser, Genre::Clause, CLAUSE)?;
        let clause = Clause::new(parser.terms, &mut Meanings::default(), ModuleId::MAIN, phrase, parser.scope)?;
        if terms.arguments(clause.heads[0].atom).len() == arity {
            clauses.push(clause);
        }
    }
    Ok(clauses)
}

/// Defines `predicate`, and what it calls, as further parts of `statement`. Gives whether the library has it.
pub(in crate::syntax) fn supply(
    terms: &mut Terms,
    program: &mut Program,
    meanings: &Meanings,
    budget: &Budget,
    (predicate, statement): (Functor, u32),
) -> Parsed<bool> {
    let name = plain_name(terms, predicate).to_owned();
    let arity = terms.arity(predicate);
    if terms.kind(predicate) != Kind::Name {
        return Ok(false);
    }
    let clauses = clauses(terms, &name, arity, budget)?;
    let is_between = (name.as_str(), arity) == BETWEEN;
    if clauses.is_empty() && !is_between {
        return Ok(false);
    }
    program.declare_auxiliary(predicate, Auxiliary { role: Role::Library, reading: Vec::new() });
    if is_between {
        let [low, high, value] = [0, 1, 2].map(Term::variable);
        let heads = vec![terms.most_general(predicate)];
        let body = vec![Literal::Range { value, low, high }];
        let variables = ["Low", "High", "X"].map(Into::into).into();
        program.add_rule(terms, statement, Rule { heads, body, variables, ..Rule::default() });
        program.universe.add_all_integers();
    }
    let home = if name == terms.name(predicate) { Home::Library } else { Home::QualifiedLibrary };
    let mut called = Vec::new();
    for (number, mut clause) in clauses.into_iter().enumerate() {
        let arguments = terms.arguments(clause.heads[0].atom).to_vec();
        clause.heads[0].atom = terms.apply(predicate, &arguments);
        let rule = clause.translate(terms, meanings, budget, (statement, home))?.rule;
        rule.body.visit_atoms(true, &mut |atom, _, _| called.push(terms.predicate(atom)));
        let prefix = format!("{}_{arity}_{number}", terms.name(predicate));
        let mut lowering = Lowering::new(terms, program, budget, &rule.scope, statement, Dialect::Prolog);
        lowering.prefix = prefix;
        lowering.rule(&rule.head, &rule.body)?;
        lowering.finish(Some(CLAUSES));
    }
    for other in called {
        if program.predicate(other).is_none() {
            supply(terms, program, meanings, budget, (other, statement))?;
        }
    }
    Ok(true)
}
