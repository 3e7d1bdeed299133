//! Rules as the machine runs them: one version for each way in which a predicate is called.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::Dependencies;
use crate::ground::plan::Planner;
use crate::program::{Context, Literal, RuleId};
use crate::term::{Comparison, Functor, Term, View};

/// Patterns are followed by recursion, and the rules of a predicate are tried in turn.
const MAX_DEPTH: usize = 32;
const MAX_RULES: usize = 64;

#[derive(Debug)]
pub(super) enum Pattern {
    Ground(Term),
    /// The first occurrence of the variable with this number.
    First(u32),
    Later(u32),
    Apply(Functor, Box<[Pattern]>),
}

pub(super) enum Instruction {
    /// Calls the procedure with this number.
    Call(usize, Box<[Pattern]>),
    /// Negation as failure.
    Refute(usize, Box<[Pattern]>),
    Unify(Pattern, Pattern),
    /// A built-in, with a pattern for each of its terms.
    Builtin(Literal, Box<[Pattern]>),
}

pub(super) struct Clause {
    pub rule: RuleId,
    pub variables: usize,
    pub head: Box<[Pattern]>,
    pub body: Vec<Instruction>,
}

pub(super) struct Procedure {
    pub predicate: Functor,
    pub has_facts: bool,
    pub clauses: Vec<Clause>,
}

struct Compiler<'a, 'b> {
    cx: &'a Context<'b>,
    numbers: FxHashMap<(Functor, u32), usize>,
    wanted: Vec<(Functor, u32)>,
    /// For each variable of the rule at hand: whether it has occurred, and whether the planner takes it to be bound.
    seen: Vec<bool>,
    bound: Vec<bool>,
}

/// The procedures that a call of `predicate` with nothing bound leads to, that one first. `None` if some do not fit.
pub(super) fn compile(cx: &Context, graph: &Dependencies, predicate: Functor) -> Option<Rc<[Procedure]>> {
    let mut compiler = Compiler {
        cx,
        numbers: FxHashMap::default(),
        wanted: vec![(predicate, 0)],
        seen: Vec::new(),
        bound: Vec::new(),
    };
    let (mut planner, mut procedures) = (Planner::default(), Vec::new());
    while let Some(&(predicate, mask)) = compiler.wanted.get(procedures.len()) {
        cx.budget.spend(64).ok()?;
        let definition = cx.program.predicate(predicate);
        let rules = Some(definition.map_or(&[][..], |own| &own.rules)).filter(|rules| rules.len() <= MAX_RULES)?;
        let clauses = rules
            .iter()
            .map(|&(rule, _)| compiler.clause(rule, mask, &planner.order(cx, graph, rule, 0, mask)))
            .collect::<Option<_>>()?;
        procedures.push(Procedure {
            predicate,
            has_facts: definition.is_some_and(|own| !own.facts.rows().is_empty()),
            clauses,
        });
    }
    Some(procedures.into())
}

impl Compiler<'_, '_> {
    fn numbers_in(&self, terms: &[Term]) -> Vec<usize> {
        self.cx
            .terms
            .unknowns(terms)
            .iter()
            .filter_map(|term| term.as_variable())
            .map(|number| number as usize)
            .collect()
    }

    fn clause(&mut self, id: RuleId, mask: u32, order: &[u32]) -> Option<Clause> {
        let (rule, terms) = (self.cx.program.rule(id), &*self.cx.terms);
        (self.seen, self.bound) = (vec![false; rule.variables.len()], vec![false; rule.variables.len()]);
        let arguments = terms.arguments(rule.heads[0]);
        let given: Vec<_> =
            (0..32).zip(arguments).filter(|(place, _)| mask >> place & 1 == 1).map(|pair| *pair.1).collect();
        self.numbers_in(&given).into_iter().for_each(|number| self.bound[number] = true);
        let (head, mut body) = (self.patterns(arguments, MAX_DEPTH)?, Vec::new());
        for literal in order.iter().map(|&place| rule.body[place as usize]) {
            let is_bound = |term: Term| self.numbers_in(&[term]).into_iter().all(|number| self.bound[number]);
            let outputs = literal.atom().or(literal.outputs(is_bound));
            body.push(match literal {
                Literal::Positive(atom) => {
                    Instruction::Call(self.procedure(atom), self.patterns(terms.arguments(atom), MAX_DEPTH)?)
                }
                Literal::Negative(atom) => {
                    Instruction::Refute(self.procedure(atom), self.patterns(terms.arguments(atom), MAX_DEPTH)?)
                }
                Literal::Compare(Comparison::Equal, left, right) => {
                    Instruction::Unify(self.pattern(left, MAX_DEPTH)?, self.pattern(right, MAX_DEPTH)?)
                }
                _ => Instruction::Builtin(literal, self.patterns(&literal.terms(), MAX_DEPTH)?),
            });
            self.numbers_in(outputs.as_slice()).into_iter().for_each(|number| self.bound[number] = true);
        }
        Some(Clause { rule: id, variables: rule.variables.len(), head, body })
    }

    fn procedure(&mut self, atom: Term) -> usize {
        let is_bound = |&term: &Term| self.numbers_in(&[term]).into_iter().all(|number| self.bound[number]);
        let mask = (0..32)
            .zip(self.cx.terms.arguments(atom))
            .fold(0, |mask, (place, term)| mask | u32::from(is_bound(term)) << place);
        let key = (self.cx.terms.predicate(atom), mask);
        *self.numbers.entry(key).or_insert_with(|| {
            self.wanted.push(key);
            self.wanted.len() - 1
        })
    }

    fn patterns(&mut self, terms: &[Term], depth: usize) -> Option<Box<[Pattern]>> {
        terms.iter().map(|&term| self.pattern(term, depth)).collect()
    }

    fn pattern(&mut self, term: Term, depth: usize) -> Option<Pattern> {
        Some(match self.cx.terms.view(term) {
            View::Variable(number) if std::mem::replace(&mut self.seen[number as usize], true) => {
                Pattern::Later(number)
            }
            View::Variable(number) => Pattern::First(number),
            View::Apply(functor, arguments) if self.cx.terms.has_variable(term) => {
                Pattern::Apply(functor, self.patterns(arguments, depth.checked_sub(1)?)?)
            }
            _ => Pattern::Ground(term),
        })
    }
}
