//! Rules as the machine runs them: one version for each way in which a predicate is called.
//!
//! A body is in the order that the planner gives it. Each variable occurs as [`Pattern::First`] before any other use.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::Dependencies;
use crate::ground::binding::Binding;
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

/// A way in which a predicate is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mode {
    predicate: Functor,
    /// The arguments that are expected to be bound.
    mask: u32,
}

struct Compiler<'a, 'b> {
    cx: &'a Context<'b>,
    graph: &'a Dependencies,
    planner: Planner,
    /// The mode of each procedure, including those that are not compiled yet.
    modes: Vec<Mode>,
    numbers: FxHashMap<Mode, usize>,
    /// For each variable of the rule at hand, whether it has occurred.
    seen: Vec<bool>,
}

/// The procedures that a call of `predicate` with nothing bound leads to, that one first. `None` if some do not fit.
pub(super) fn compile(cx: &Context, graph: &Dependencies, predicate: Functor) -> Option<Rc<[Procedure]>> {
    let mut compiler = Compiler {
        cx,
        graph,
        planner: Planner::default(),
        modes: vec![Mode { predicate, mask: 0 }],
        numbers: FxHashMap::default(),
        seen: Vec::new(),
    };
    let mut procedures = Vec::new();
    while let Some(&mode) = compiler.modes.get(procedures.len()) {
        cx.budget.spend(64).ok()?;
        procedures.push(compiler.procedure(mode)?);
    }
    Some(procedures.into())
}

impl Compiler<'_, '_> {
    fn procedure(&mut self, Mode { predicate, mask }: Mode) -> Option<Procedure> {
        let Some(definition) = self.cx.program.predicate(predicate) else {
            return Some(Procedure { predicate, has_facts: false, clauses: Vec::new() });
        };
        if definition.rules.len() > MAX_RULES {
            return None;
        }
        let clauses = definition.rules.iter().map(|&(rule, _)| self.clause(rule, mask)).collect::<Option<_>>()?;
        Some(Procedure { predicate, has_facts: !definition.facts.rows().is_empty(), clauses })
    }

    fn clause(&mut self, id: RuleId, mask: u32) -> Option<Clause> {
        let terms = &*self.cx.terms;
        let rule = self.cx.program.rule(id);
        let order = self.planner.order(self.cx, self.graph, id, 0, mask);
        let mut binding = Binding::new(terms, rule, Some(rule.heads[0]), mask);
        self.seen = vec![false; rule.variables.len()];
        let head = self.arguments(rule.heads[0])?;
        let mut body = Vec::new();
        for literal in order.iter().map(|&place| rule.body[place as usize]) {
            body.push(self.instruction(literal, &binding)?);
            if let Some(output) = literal.atom().or_else(|| literal.outputs(|term| binding.has(terms, term))) {
                binding.add(terms, output);
            }
        }
        Some(Clause { rule: id, variables: rule.variables.len(), head, body })
    }

    fn instruction(&mut self, literal: Literal, binding: &Binding) -> Option<Instruction> {
        Some(match literal {
            Literal::Positive(atom) => Instruction::Call(self.callee(atom, binding), self.arguments(atom)?),
            Literal::Negative(atom) => Instruction::Refute(self.callee(atom, binding), self.arguments(atom)?),
            Literal::Compare(Comparison::Equal, left, right) => {
                Instruction::Unify(self.pattern(left, MAX_DEPTH)?, self.pattern(right, MAX_DEPTH)?)
            }
            _ => Instruction::Builtin(literal, self.patterns(&literal.terms(), MAX_DEPTH)?),
        })
    }

    /// The number of the procedure for a call.
    fn callee(&mut self, atom: Term, binding: &Binding) -> usize {
        let mode = Mode { predicate: self.cx.terms.predicate(atom), mask: binding.mask(self.cx.terms, atom) };
        *self.numbers.entry(mode).or_insert_with(|| {
            self.modes.push(mode);
            self.modes.len() - 1
        })
    }

    fn arguments(&mut self, atom: Term) -> Option<Box<[Pattern]>> {
        self.patterns(self.cx.terms.arguments(atom), MAX_DEPTH)
    }

    fn patterns(&mut self, terms: &[Term], depth: usize) -> Option<Box<[Pattern]>> {
        terms.iter().map(|&term| self.pattern(term, depth)).collect()
    }

    fn pattern(&mut self, term: Term, depth: usize) -> Option<Pattern> {
        Some(match self.cx.terms.view(term) {
            View::Variable(number) if self.seen[number as usize] => Pattern::Later(number),
            View::Variable(number) => {
                self.seen[number as usize] = true;
                Pattern::First(number)
            }
            View::Apply(functor, arguments) if self.cx.terms.has_variable(term) => {
                Pattern::Apply(functor, self.patterns(arguments, depth.checked_sub(1)?)?)
            }
            _ => Pattern::Ground(term),
        })
    }
}
