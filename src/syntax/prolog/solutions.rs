//! The elements of `aggregate_all`. Prolog counts solutions, and one answer can be found in several ways. So the goal
//! is unfolded until each predicate in it gives each answer once, and then a solution is a way to unfold it together
//! with the values of all its variables.

use rustc_hash::FxHashSet;

use super::library;
use super::meanings::Meanings;
use super::supply::Supplier;
use crate::budget::Budget;
use crate::program::{Literal, Program, Role, Rule};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::lower::Solutions;
use crate::syntax::spelling::signature;
use crate::term::{Functor, Term, Terms};

/// How many ways to unfold a goal are looked at.
const MOST_WAYS: usize = 10_000;
/// The library predicates that can give an answer twice.
const REPEATING: &[&str] =
    &["member", "select", "permutation", "nextto", "subtract", "intersection", "union", "subset"];

/// A way to solve the goal, unfolded up to some literal.
#[derive(Clone)]
struct Way {
    head: Term,
    /// The literals that give each answer once.
    done: Vec<Literal>,
    /// The others, last first, each with the predicates that were unfolded to reach it.
    open: Vec<(Literal, Vec<Functor>)>,
    /// No variable has this number or a higher one.
    fresh: u32,
}

struct Unfolder<'a> {
    terms: &'a mut Terms,
    program: &'a mut Program,
    meanings: &'a Meanings,
    budget: &'a Budget,
    statement: u32,
    solutions: &'a Solutions,
}

/// Adds the element rules as further parts of the statement.
pub(in crate::syntax) fn count_solutions(supplier: Supplier<'_>, solutions: &Solutions) -> Parsed<()> {
    let Supplier { terms, program, meanings, budget, statement } = supplier;
    let head = terms.most_general(solutions.goal);
    let mut unfolder = Unfolder { terms, program, meanings, budget, statement, solutions };
    let mut ways = vec![Way { head, done: Vec::new(), open: vec![(Literal::Positive(head), Vec::new())], fresh: 2 }];
    let mut finished = Vec::new();
    while let Some(mut way) = ways.pop() {
        budget.spend(16 + way.done.len() + way.open.len())?;
        if ways.len() + finished.len() > MOST_WAYS {
            return Err(unfolder.refusal("a goal with this many ways to solve it"));
        }
        match way.open.pop() {
            Some((Literal::Positive(atom), path)) => ways.extend(unfolder.unfold(way, atom, path)?.into_iter().rev()),
            Some((literal, _)) => ways.push(way.with(literal)),
            None => finished.push(way),
        }
    }
    for (number, way) in (0..).zip(finished) {
        let rule = unfolder.element_rule(way, number);
        unfolder.program.add_rule(unfolder.terms, statement, rule);
    }
    Ok(())
}

impl Way {
    fn with(mut self, literal: Literal) -> Self {
        self.done.push(literal);
        self
    }

    /// Goes on with a rule whose head is unified with the atom.
    fn resolved(&self, terms: &mut Terms, atom: Term, rule: &Rule, path: &[Functor]) -> Option<Self> {
        let head = terms.shift(rule.heads[0], self.fresh);
        let unifier = terms.unify(atom, head)?;
        let mut next = self.clone();
        next.fresh += rule.variables.len() as u32;
        for literal in rule.body.iter().rev() {
            next.open.push((literal.map(|term| terms.shift(term, self.fresh)), path.to_vec()));
        }
        next.head = unifier.apply(terms, next.head);
        for literal in next.done.iter_mut().chain(next.open.iter_mut().map(|open| &mut open.0)) {
            *literal = literal.map(|term| unifier.apply(terms, term));
        }
        Some(next)
    }
}

impl Unfolder<'_> {
    fn refusal(&self, what: &str) -> Mistake {
        let instead = "Prolog would count repeated answers; count a predicate that is declared with `:- table`";
        Mistake::unsupported(self.solutions.span, &format!("aggregate_all/3 over {what}"), instead)
    }

    /// The ways to go on from an atom.
    fn unfold(&mut self, mut way: Way, atom: Term, mut path: Vec<Functor>) -> Parsed<Vec<Way>> {
        let predicate = self.terms.predicate(atom);
        let role = self.program.role(predicate);
        let name = library::plain_name(self.terms, predicate);
        if role == Some(Role::Library) && name == "member" {
            let &[item, list] = self.terms.arguments(atom) else { return Ok(Vec::new()) };
            let place = Term::variable(way.fresh);
            way.fresh += 1;
            return Ok(vec![way.with(Literal::Positive(self.nth0([place, list, item])?))]);
        }
        let is_helper = name.contains('@');
        let gives_each_once = role == Some(Role::Threshold)
            || role == Some(Role::Library) && !REPEATING.contains(&name) && !is_helper
            || self.meanings.tabled.contains(&predicate)
            || self.program.refused.contains_key(&predicate);
        let Some(definition) = self.program.predicate(predicate).filter(|_| !gives_each_once) else {
            return Ok(vec![way.with(Literal::Positive(atom))]);
        };
        if path.contains(&predicate) {
            let written = name.split_once('@').map_or_else(|| signature(self.terms, predicate), |name| name.0.into());
            return Err(self.refusal(&format!("the recursive {written}")));
        }
        let rules: Vec<_> = definition.rules.iter().map(|&(rule, _)| self.program.rule(rule).clone()).collect();
        if rules.iter().any(|rule| rule.heads.len() > 1) {
            return Ok(vec![way.with(Literal::Positive(atom))]);
        }
        let mut facts = definition.facts.candidates(self.terms, atom);
        self.budget.spend(facts.len())?;
        let mut ways = Vec::new();
        if rules.is_empty() {
            // The atom stands for the first copy of each fact.
            let mut seen = FxHashSet::default();
            facts.retain(|&fact| !seen.insert(fact));
            ways.push(way.clone().with(Literal::Positive(atom)));
        }
        path.push(predicate);
        for rule in facts.into_iter().map(|fact| Rule { heads: vec![fact], ..Rule::default() }).chain(rules) {
            self.budget.spend(1 + way.done.len() + way.open.len())?;
            ways.extend(way.resolved(self.terms, atom, &rule, &path));
        }
        Ok(ways)
    }

    fn nth0(&mut self, arguments: [Term; 3]) -> Parsed<Term> {
        let predicate = library::qualified(self.terms, "nth0", 3);
        if self.program.predicate(predicate).is_none() {
            let Self { meanings, budget, statement, .. } = *self;
            Supplier { terms: self.terms, program: self.program, meanings, budget, statement }.supply(predicate)?;
        }
        Ok(self.terms.apply(predicate, &arguments))
    }

    fn element_rule(&mut self, way: Way, number: i64) -> Rule {
        let mut all = vec![way.head];
        all.extend(way.done.iter().flat_map(|literal| literal.terms()));
        let variables = self.terms.unknowns(&all);
        let mut identity = vec![self.terms.integer(number)];
        identity.extend(&variables);
        let mut arguments = self.terms.arguments(way.head).to_vec();
        arguments.push(self.terms.tuple(&identity));
        let head = self.terms.apply(self.solutions.elements, &arguments);
        let mut numbers = vec![Term::variable(0); way.fresh as usize];
        for (new, old) in (0..).zip(variables.iter().filter_map(|variable| variable.as_variable())) {
            numbers[old as usize] = Term::variable(new);
        }
        let heads = vec![self.terms.instantiate(head, &numbers)];
        let body =
            way.done.into_iter().map(|literal| literal.map(|term| self.terms.instantiate(term, &numbers))).collect();
        Rule { heads, body, variables: vec!["_".into(); variables.len()], ..Rule::default() }
    }
}
