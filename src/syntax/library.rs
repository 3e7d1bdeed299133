//! Prolog's built-in predicates, where a program calls one that it does not define: supplied or refused.

use rustc_hash::FxHashSet;

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class};
use super::lower::Lowering;
use super::parser::{Declarations, Parser};
use super::tree::{Head, Shape, Statement};
use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Program, Role, Rule, Span};
use crate::term::{Functor, Kind, Term, Terms};

const CLAUSES: &str = include_str!("library.pl");

/// The built-ins whose meaning is not logical, each kind with what to write instead.
const REFUSED: &[(&str, &str)] = &[
    ("assert asserta assertz retract retractall abolish nb_setval b_setval", "pass the state along as an argument"),
    ("findall bagof setof aggregate aggregate_all", "ask for the answers, or use #count or #sum in ASP spelling"),
    ("forall", "write `\\+ (Condition, \\+ Goal)`"),
    ("call apply maplist foldl include exclude phrase", "write the call or the recursion out"),
    ("once ignore memberchk catch throw repeat halt", "it hides a cut or a jump; call the goal itself"),
    ("write writeln writeq print nl tab format read put_char get_char", "ask for the value as an answer"),
    (
        "var nonvar ground atom atomic number integer float compound callable is_list functor arg =.. copy_term clause",
        "tell the cases apart by wrapping the values, as in `num(N)`",
    ),
    (
        "atom_length atom_concat atom_chars atom_codes atom_string atom_number number_codes sub_atom string_concat \
         atomic_list_concat sort msort keysort predsort compare list_to_set max_list min_list numlist delete subtract \
         flatten sumlist plus label labeling",
        "define it by clauses",
    ),
];

/// Defines `predicate` from the library as further parts of `statement`, if the library has it. Gives whether it did.
/// The predicates in `empty` must stay without rules.
pub(super) fn supply(
    terms: &mut Terms,
    program: &mut Program,
    empty: &FxHashSet<Functor>,
    budget: &Budget,
    (predicate, statement, span): (Functor, u32, Span),
) -> Parsed<bool> {
    let (name, arity) = (terms.name(predicate).to_owned(), terms.arity(predicate));
    if terms.kind(predicate) != Kind::Name {
        return Ok(false);
    }
    if let Some((_, instead)) = REFUSED.iter().find(|(names, _)| names.split(' ').any(|refused| refused == name)) {
        return Err(Mistake::unsupported(span, &format!("the built-in {name}/{arity}"), instead));
    }
    let mut called = Vec::new();
    if (name.as_str(), arity) == ("between", 3) {
        let [low, high, value] = [0, 1, 2].map(Term::variable);
        let (heads, body) = (vec![terms.most_general(predicate)], vec![Literal::Range { value, low, high }]);
        let variables = ["Low", "High", "X"].map(Into::into).into();
        program.add_rule(terms, statement, Rule { heads, body, variables, ..Rule::default() });
        program.universe.add_all_integers();
    }
    let mut at = 0;
    loop {
        let tokens = lexer::statement(CLAUSES, 0, at, Dialect::Prolog, budget)?;
        if tokens[0].class == Class::End {
            break;
        }
        at = tokens[tokens.len() - 1].span.end as usize;
        if tokens[0].text != name {
            continue;
        }
        let mut declarations = Declarations::default();
        let mut parser = Parser::new(terms, &mut declarations, budget, Dialect::Prolog, &tokens);
        let (parsed, scope) = (parser.prolog_statement()?, parser.scope);
        if let Statement::Rule(head @ Head::Disjunction(atoms), body) = &parsed
            && matches!(atoms[0].shape, Shape::Atom(atom) if terms.predicate(atom) == predicate)
        {
            body.visit_atoms(true, &mut |atom, _, _| called.push(terms.predicate(atom)));
            let mut lowering = Lowering::new(terms, program, budget, &scope, statement, Dialect::Prolog);
            lowering.rule(head, body)?;
            lowering.finish(Some(CLAUSES));
        }
    }
    if !program.is_derived(predicate) {
        return Ok(false);
    }
    program.declare_auxiliary(predicate, Auxiliary { role: Role::Library, reading: Vec::new() });
    for other in called {
        match program.predicate(other) {
            None if !empty.contains(&other) => _ = supply(terms, program, empty, budget, (other, statement, span))?,
            Some(defined) if defined.auxiliary.is_some() => {}
            _ => {
                let what = format!("the built-in {name}/{arity} beside your own {}", terms.name(other));
                return Err(Mistake::unsupported(span, &what, "define it by clauses too"));
            }
        }
    }
    Ok(true)
}
