//! From the tree of a statement to rules of the core language.
//!
//! A subformula that is no literal becomes an auxiliary predicate over its free variables. Proofs name these
//! predicates and rules, so the lowering is part of the proof format: docs/proofs.md states it, and it must not change
//! within an [`Edition`](crate::program::Edition), except where it is wrong.

mod aggregates;
mod conditionals;
mod heads;
mod pools;
mod provisos;
mod query;
mod tidy;
mod variables;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::Parsed;
use super::parser::Scope;
use super::tree::{Definition, Formula, Shape};
use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Piece, Program, Role, Rule, Span};
use crate::term::{Comparison, Functor, Kind, Operator, Term, Terms, View};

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
    /// The terms of the statement that are outside aggregate elements and conditional literals.
    outer_terms: Vec<Term>,
    /// Their variables, in whichever alternative of a pool.
    global: FxHashSet<Term>,
    /// The literals of the body beside its conditional ones.
    surroundings: Vec<Formula>,
    /// The alternative that each pool stands for just now.
    chosen: FxHashMap<Term, Term>,
    naming: Naming,
    /// The rules with the user's own heads, which come first among a statement's parts.
    own_rules: Vec<Rule>,
    auxiliary_rules: Vec<Rule>,
    hidden_rules: Vec<Rule>,
    auxiliaries: Vec<(Functor, Role, Vec<Stretch>, Vec<Term>)>,
    /// What the names of the auxiliary predicates start with.
    pub prefix: String,
    hidden_auxiliaries: usize,
    solutions: Vec<Solutions>,
}

/// Whether proofs can name the rules and predicates that are being made.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    Parts,
    Hidden,
}

/// An aggregate over the solutions of a Prolog goal, whose element rules are yet to be made.
pub(super) struct Solutions {
    /// Its rules are `goal(Key, Weight) :- ...`.
    pub goal: Functor,
    pub elements: Functor,
    pub span: Span,
}

/// A stretch of the reading of an auxiliary atom.
enum Stretch {
    Source(Span),
    Piece(Piece),
}

fn text(text: &str) -> Stretch {
    Stretch::Piece(Piece::Text(text.into()))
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
            outer_terms: Vec::new(),
            global: FxHashSet::default(),
            surroundings: Vec::new(),
            chosen: FxHashMap::default(),
            naming: Naming::Parts,
            own_rules: Vec::new(),
            auxiliary_rules: Vec::new(),
            hidden_rules: Vec::new(),
            auxiliaries: Vec::new(),
            prefix: format!("aux{statement}"),
            hidden_auxiliaries: 0,
            solutions: Vec::new(),
        }
    }

    /// Adds the rules to the program. `text` is what the spans point into, if that is no source of the program.
    pub fn finish(mut self, text: Option<&str>) -> Vec<Solutions> {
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
        for rule in self.own_rules.into_iter().chain(self.auxiliary_rules) {
            self.program.add_rule(self.terms, self.statement, rule);
        }
        for rule in self.hidden_rules {
            self.program.add_unlabelled_rule(self.terms, rule);
        }
        self.solutions
    }

    /// Adds the clauses that stand for `maplist` and its kin.
    pub fn helpers(&mut self, helpers: &[(Term, Formula)]) -> Parsed<()> {
        for (head, body) in helpers {
            let auxiliary = Auxiliary { role: Role::Library, reading: Vec::new() };
            self.program.declare_auxiliary(self.terms.predicate(*head), auxiliary);
            self.clause(&[*head], &[body], &[])?;
        }
        Ok(())
    }

    /// A new auxiliary atom. `arguments` are the variables that its reading can mention, by place.
    fn auxiliary(&mut self, role: Role, reading: Vec<Stretch>, arguments: &[Term]) -> Term {
        let name = match self.naming {
            Naming::Parts => format!("{}_{}", self.prefix, self.auxiliaries.len() - self.hidden_auxiliaries),
            Naming::Hidden => {
                self.hidden_auxiliaries += 1;
                format!("proviso{}_{}", self.statement, self.hidden_auxiliaries)
            }
        };
        let atom = self.terms.build(&name, Kind::Internal, arguments);
        self.auxiliaries.push((self.terms.predicate(atom), role, reading, arguments.to_vec()));
        atom
    }

    /// Adds `heads :- body`, once for each way to choose from its pools. `given` variables need no definition.
    fn clause(&mut self, heads: &[Term], body: &[&Formula], given: &[Term]) -> Parsed<()> {
        let mut outer = heads.to_vec();
        body.iter().for_each(|formula| formula.outer_terms(self.hoists, &mut outer));
        self.for_each_choice(&outer, given, &mut |this| {
            let (heads, body) = this.flattened(heads, body, given)?;
            this.add_rule(heads, body);
            Ok(())
        })
    }

    /// The head atoms and the body literals of a clause whose pools have been chosen from.
    fn flattened(&mut self, heads: &[Term], body: &[&Formula], given: &[Term]) -> Parsed<(Vec<Term>, Vec<Literal>)> {
        let mut draft = Draft { body: Vec::new(), defined: given.iter().copied().collect() };
        let heads: Vec<_> = heads.iter().map(|&head| self.resolve(head, &mut draft)).collect();
        for &head in &heads {
            self.note_atom(head);
        }
        for formula in body {
            if formula.has_elements() {
                self.with_open_elements(|this| this.lower(formula, &mut draft))?;
            } else {
                self.lower(formula, &mut draft)?;
            }
        }
        self.merge_assignments(&heads, &mut draft.body);
        self.bound_integers(&mut draft.body);
        Ok((heads, draft.body))
    }

    fn lower(&mut self, formula: &Formula, draft: &mut Draft) -> Parsed<()> {
        self.budget.tick()?;
        let literal = match &formula.shape {
            Shape::Atom(atom) => Literal::Positive(self.body_atom(*atom, draft)),
            Shape::Test(test) => self.test(*test, draft),
            Shape::Defined(term) => {
                self.resolve(*term, draft);
                return Ok(());
            }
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
            Shape::Test(test) if direct && let Some(opposite) = test.opposite_test() => self.test(opposite, draft),
            _ => Literal::Negative(self.outside_recursion(|this| this.name(inner, this.hoists, draft))?),
        })
    }

    /// Lowers what supports nothing, as under `not` or in a denial.
    fn outside_recursion<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let is_recursive = std::mem::replace(&mut self.is_recursive, &|_| false);
        let result = lower(self);
        self.is_recursive = is_recursive;
        result
    }

    /// An atom for the formula, inside which its intervals and pools are alternatives.
    fn named(&mut self, formula: &Formula) -> Parsed<Formula> {
        Ok(Formula::new(Shape::Atom(self.name(formula, false, &mut Draft::default())?), formula.span))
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

    fn test(&mut self, test: Literal, draft: &mut Draft) -> Literal {
        if let Literal::Compare(comparison, ..) | Literal::Precede(comparison, ..) = test
            && !matches!(comparison, Comparison::Equal | Comparison::Unequal)
            && self.extends_universe
        {
            self.program.universe.add_all_integers();
        }
        let test = test.map(|term| self.resolve(term, draft));
        self.note_terms(&test.terms());
        test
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

    fn add_rule(&mut self, heads: Vec<Term>, body: Vec<Literal>) {
        self.add_rule_with(heads, body, None);
    }

    fn add_rule_with(&mut self, mut heads: Vec<Term>, mut body: Vec<Literal>, proviso: Option<Term>) {
        let all: Vec<_> = heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())).collect();
        let unknowns = self.terms.unknowns(&all);
        let numbers: FxHashMap<_, _> = unknowns.iter().copied().zip((0..).map(Term::variable)).collect();
        // Only a proviso can have a variable that the rule lacks.
        let unbound = Term::variable(unknowns.len() as u32);
        let mut renumber =
            |term| self.terms.map_unknowns(term, |variable| numbers.get(&variable).copied().unwrap_or(unbound));
        heads.iter_mut().for_each(|head| *head = renumber(*head));
        body.iter_mut().for_each(|literal| *literal = literal.map(&mut renumber));
        let proviso = proviso.map(renumber);
        let name = |&variable| self.scope.variable(variable).map_or("_".into(), |variable| variable.name.clone());
        let is_auxiliary =
            |&head| self.auxiliaries.iter().rev().any(|auxiliary| auxiliary.0 == self.terms.predicate(head));
        let rules = match self.naming {
            Naming::Hidden => &mut self.hidden_rules,
            Naming::Parts if heads.iter().any(is_auxiliary) => &mut self.auxiliary_rules,
            Naming::Parts => &mut self.own_rules,
        };
        rules.push(Rule { heads, body, variables: unknowns.iter().map(name).collect(), proviso, ..Rule::default() });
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
