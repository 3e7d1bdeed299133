//! From the tree of a statement to rules of the core language.
//!
//! A subformula that is no literal becomes an auxiliary predicate over its free variables. Proofs name these
//! predicates and rules, so the lowering is part of the proof format: docs/proofs.md states it, and it must not change
//! within a format version.

mod aggregates;
mod heads;
mod query;
mod variables;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::{Mistake, Parsed};
use super::parser::Scope;
use super::tree::{Definition, Formula, Shape};
use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Piece, Program, Role, Rule, Span};
use crate::term::{Comparison, Functor, Kind, Operator, Term, Terms, View};

/// Pools are expanded by recursion.
const MAX_POOLS: usize = 100;

pub(super) struct Lowering<'a> {
    terms: &'a mut Terms,
    program: &'a mut Program,
    budget: &'a Budget,
    scope: &'a Scope,
    statement: u32,
    /// Whether arithmetic and pools under `not` are worked out before the negation, as in clingo's rules.
    hoists: bool,
    /// Whether the statement's symbols belong to the universe. Those of `#show` do not.
    pub extends_universe: bool,
    /// The predicates that depend positively on this statement's head, and it on them.
    pub is_recursive: &'a dyn Fn(Functor) -> bool,
    /// The variables that occur outside aggregate elements and conditional literals.
    global: FxHashSet<Term>,
    /// The alternative that each pool stands for just now.
    chosen: FxHashMap<Term, Term>,
    /// The user's own rules come first among a statement's parts, and then the auxiliary ones.
    rules: [Vec<Rule>; 2],
    auxiliaries: Vec<(Functor, Role, Vec<Stretch>, Vec<Term>)>,
}

/// A stretch of the reading of an auxiliary atom.
enum Stretch {
    Source(Span),
    Piece(Piece),
}

/// A rule body under construction.
#[derive(Default)]
struct Draft {
    body: Vec<Literal>,
    /// The variables whose definitions are in the body already, or in the rule that calls this one.
    defined: FxHashSet<Term>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        terms: &'a mut Terms,
        program: &'a mut Program,
        budget: &'a Budget,
        scope: &'a Scope,
        statement: u32,
        dialect: Dialect,
    ) -> Self {
        Self {
            terms,
            program,
            budget,
            scope,
            statement,
            hoists: dialect == Dialect::Asp,
            extends_universe: true,
            is_recursive: &|_| false,
            global: FxHashSet::default(),
            chosen: FxHashMap::default(),
            rules: Default::default(),
            auxiliaries: Vec::new(),
        }
    }

    /// Adds the rules to the program. `text` is what the spans point into, if that is no source of the program.
    pub fn finish(mut self, text: Option<&str>) {
        if self.scope.arithmetic && self.extends_universe {
            self.program.universe.add_all_integers();
        }
        for (predicate, role, stretches, arguments) in std::mem::take(&mut self.auxiliaries) {
            let reading = stretches.into_iter().flat_map(|stretch| match stretch {
                Stretch::Piece(piece) => vec![piece],
                Stretch::Source(span) => {
                    let text = text.unwrap_or_else(|| &self.program.sources[span.source as usize].text);
                    self.scope.reading(text, span, &arguments)
                }
            });
            let auxiliary = Auxiliary { role, reading: reading.collect() };
            self.program.declare_auxiliary(predicate, auxiliary);
        }
        for rule in self.rules.into_iter().flatten() {
            self.program.add_rule(self.terms, self.statement, rule);
        }
    }

    /// A new auxiliary atom. `arguments` are the variables that its reading can mention, by place.
    fn auxiliary(&mut self, role: Role, reading: Vec<Stretch>, arguments: &[Term]) -> Term {
        let name = format!("aux{}_{}", self.statement, self.auxiliaries.len());
        let atom = self.terms.build(&name, Kind::Internal, arguments);
        self.auxiliaries.push((self.terms.predicate(atom), role, reading, arguments.to_vec()));
        atom
    }

    /// Adds `heads :- body`, once for each way to choose from its pools. `given` variables need no definition.
    fn clause(&mut self, heads: &[Term], body: &[&Formula], given: &[Term]) -> Parsed<()> {
        let mut outer = heads.to_vec();
        body.iter().for_each(|formula| formula.outer_terms(self.hoists, &mut outer));
        if let Some((pool, alternatives)) = self.open_pool(&outer, given) {
            if self.chosen.len() >= MAX_POOLS {
                let span = self.program.span(self.statement).unwrap_or_default();
                return Err(Mistake::new(span, format!("a rule can have at most {MAX_POOLS} pools")));
            }
            for &alternative in alternatives {
                self.budget.spend(16)?;
                self.chosen.insert(pool, alternative);
                self.clause(heads, body, given)?;
            }
            self.chosen.remove(&pool);
            return Ok(());
        }
        let mut draft = Draft { body: Vec::new(), defined: given.iter().copied().collect() };
        let heads: Vec<_> = heads.iter().map(|&head| self.resolve(head, &mut draft)).collect();
        for &head in &heads {
            self.note_atom(head);
        }
        for formula in body {
            self.lower(formula, &mut draft)?;
        }
        self.merge_assignments(&heads, &mut draft.body);
        self.bound_integers(&mut draft.body);
        self.add_rule(heads, draft.body);
        Ok(())
    }

    fn lower(&mut self, formula: &Formula, draft: &mut Draft) -> Parsed<()> {
        self.budget.tick()?;
        let literal = match &formula.shape {
            Shape::Atom(atom) => Literal::Positive(self.body_atom(*atom, draft)),
            Shape::Compare(comparison, left, right) => self.comparison(*comparison, *left, *right, draft),
            Shape::And(parts) => return parts.iter().try_for_each(|part| self.lower(part, draft)),
            Shape::Exists(_, inner) if !matches!(inner.shape, Shape::Or(_)) => return self.lower(inner, draft),
            Shape::Or(_) | Shape::If(..) | Shape::Exists(..) => Literal::Positive(self.name(formula, false, draft)?),
            Shape::Not(inner) => self.negation(inner, draft)?,
            Shape::Conditional(literal, condition) => self.conditional(formula, literal, condition)?,
            Shape::Aggregate(aggregate) => return self.aggregate(aggregate, draft),
        };
        draft.body.push(literal);
        Ok(())
    }

    fn negation(&mut self, inner: &Formula, draft: &mut Draft) -> Parsed<Literal> {
        let direct = self.hoists || !self.has_definitions(inner);
        Ok(match inner.shape {
            Shape::Atom(atom) if direct => Literal::Negative(self.body_atom(atom, draft)),
            Shape::Compare(comparison, left, right) if direct => {
                self.comparison(comparison.negated(), left, right, draft)
            }
            _ => {
                // Nothing under `not` supports the head.
                let outer = std::mem::replace(&mut self.is_recursive, &|_| false);
                let atom = self.name(inner, self.hoists, draft);
                self.is_recursive = outer;
                Literal::Negative(atom?)
            }
        })
    }

    /// A new atom that is true where the formula is. With `hoisted`, the values of its operations are arguments.
    fn name(&mut self, formula: &Formula, hoisted: bool, draft: &mut Draft) -> Parsed<Term> {
        let arguments = self.free_variables(formula, hoisted);
        for &argument in &arguments {
            self.resolve(argument, draft);
        }
        let role = match &formula.shape {
            Shape::Not(inner) if matches!(inner.shape, Shape::Atom(_)) => Role::Complement,
            _ => Role::Formula,
        };
        let atom = self.auxiliary(role, vec![Stretch::Source(formula.span)], &arguments);
        self.define(atom, formula, &arguments)?;
        Ok(atom)
    }

    /// Adds a rule for `head` from each disjunct of the formula.
    fn define(&mut self, head: Term, formula: &Formula, given: &[Term]) -> Parsed<()> {
        match &formula.shape {
            Shape::Exists(_, inner) => self.define(head, inner, given),
            Shape::Or(parts) => parts.iter().try_for_each(|part| self.define(head, part, given)),
            Shape::If(conclusion, hypotheses) => {
                self.define(head, conclusion, given)?;
                self.define(head, &hypotheses.as_ref().clone().negated(), given)
            }
            _ => self.clause(&[head], &[formula], given),
        }
    }

    fn body_atom(&mut self, atom: Term, draft: &mut Draft) -> Term {
        let atom = self.resolve(atom, draft);
        self.note_atom(atom);
        atom
    }

    fn comparison(&mut self, comparison: Comparison, left: Term, right: Term, draft: &mut Draft) -> Literal {
        if self.extends_universe && !matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            self.program.universe.add_all_integers();
        }
        let [left, right] = [left, right].map(|side| self.resolve(side, draft));
        self.note_terms(&[left, right]);
        Literal::Compare(comparison, left, right)
    }

    /// The term with its pools chosen. The definitions of its variables go into the draft.
    fn resolve(&mut self, term: Term, draft: &mut Draft) -> Term {
        let term = self.choose(term);
        let (mut open, first) = (self.terms.unknowns(&[term]), draft.body.len());
        while let Some(variable) = open.pop() {
            let Some(definition) = self.scope.definition(variable).filter(|_| draft.defined.insert(variable)) else {
                continue;
            };
            let (Definition::Compute(_, left, right) | Definition::Range(left, right)) = *definition else { continue };
            let [left, right] = [left, right].map(|operand| self.choose(operand));
            draft.body.push(match *definition {
                Definition::Compute(operator, ..) => Literal::Compute { operator, result: variable, left, right },
                _ => Literal::Range { value: variable, low: left, high: right },
            });
            if self.extends_universe && matches!(definition, Definition::Compute(Operator::Negate, ..)) {
                self.program.universe.add_signs();
            }
            self.note_terms(&[left, right]);
            open.extend(self.terms.unknowns(&[left, right]));
        }
        draft.body[first..].reverse();
        term
    }

    fn note_atom(&mut self, atom: Term) {
        if self.terms.kind(self.terms.predicate(atom)) != Kind::Internal && self.extends_universe {
            note_symbols(self.terms, self.program, self.terms.arguments(atom));
        }
    }

    fn note_terms(&mut self, terms: &[Term]) {
        if self.extends_universe {
            note_symbols(self.terms, self.program, terms);
        }
    }

    fn add_rule(&mut self, mut heads: Vec<Term>, mut body: Vec<Literal>) {
        let all: Vec<_> = heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())).collect();
        let unknowns = self.terms.unknowns(&all);
        let numbers: FxHashMap<_, _> = unknowns.iter().copied().zip((0..).map(Term::variable)).collect();
        let mut renumber = |term| self.terms.map_unknowns(term, |variable| numbers[&variable]);
        heads.iter_mut().for_each(|head| *head = renumber(*head));
        body.iter_mut().for_each(|literal| *literal = literal.map(&mut renumber));
        let name = |&variable| self.scope.variable(variable).map_or("_".into(), |variable| variable.name.clone());
        let is_auxiliary =
            |&head| self.auxiliaries.iter().rev().any(|auxiliary| auxiliary.0 == self.terms.predicate(head));
        let group = usize::from(heads.iter().any(is_auxiliary));
        self.rules[group].push(Rule { heads, body, variables: unknowns.iter().map(name).collect(), ..Rule::default() });
    }
}

/// Adds the symbols of the terms to the universe.
pub(super) fn note_symbols(terms: &Terms, program: &mut Program, roots: &[Term]) {
    let (mut stack, mut seen) = (Vec::new(), FxHashSet::default());
    let mut roots = roots.iter().copied();
    while let Some(term) = stack.pop().or_else(|| roots.next()) {
        match terms.view(term) {
            View::Integer(_) | View::Apply(_, []) => program.universe.add_constant(term),
            View::Apply(function, arguments) if terms.weight(term) < 16 || seen.insert(term) => {
                program.universe.add_function(function);
                stack.extend(arguments.iter().rev());
            }
            _ => {}
        }
    }
}
