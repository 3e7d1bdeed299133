//! The state of lowering one statement: the rules and auxiliary predicates made so far. They reach the program only at
//! the end, in the order in which proofs number them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::program::{Auxiliary, Dialect, Literal, Piece, Program, Role, Rule, Span};
use crate::syntax::scope::Scope;
use crate::syntax::tree::{Formula, Polarity};
use crate::term::{Functor, Kind, Term, Terms, View};

pub(in crate::syntax) struct Lowering<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) program: &'a mut Program,
    pub(super) budget: &'a Budget,
    pub(super) scope: &'a Scope,
    pub(super) statement: u32,
    /// Whether the scope has any operation, interval or pool, and whether it has a pool. Most have neither.
    pub(super) has_defined_variable: bool,
    pub(super) has_pool: bool,
    pub(super) hoisting: Hoisting,
    /// Whether the statement's symbols belong to the universe. Those of `#show` do not.
    pub extends_universe: bool,
    /// The predicates that depend positively on this statement's head, and it on them.
    pub is_recursive: &'a dyn Fn(Functor) -> bool,
    /// What the names of the auxiliary predicates start with, where that is not the statement's number.
    pub prefix: Option<String>,
    /// In a statement with elements: its terms that are outside them.
    pub(super) outer_terms: Vec<Term>,
    /// Their variables, in whichever alternative of a pool.
    pub(super) global: FxHashSet<Term>,
    /// The literals of the body beside its conditional ones.
    pub(super) surroundings: Vec<Formula>,
    /// The alternative that each pool stands for just now.
    pub(super) chosen: FxHashMap<Term, Term>,
    pub(super) naming: Naming,
    pub(super) solutions: Vec<Solutions>,
    /// The rules with the user's own heads, which come first among a statement's parts.
    pub(super) main_rules: Vec<Rule>,
    auxiliary_rules: Vec<Rule>,
    hidden_rules: Vec<Rule>,
    auxiliaries: Vec<NewPredicate>,
    hidden_auxiliaries: usize,
}

/// Where the arithmetic and the pools under a `not` are worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hoisting {
    /// Before the negation, as in clingo's rules.
    Outside,
    Inside,
}

/// Whether proofs can name the rules and predicates that are being made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Parts,
    Hidden,
}

/// An aggregate over the solutions of a Prolog goal, whose element rules are yet to be made.
pub(in crate::syntax) struct Solutions {
    /// Its rules are `goal(Key, Weight) :- ...`.
    pub goal: Functor,
    pub elements: Functor,
    pub span: Span,
}

struct NewPredicate {
    predicate: Functor,
    role: Role,
    reading: Vec<Stretch>,
    /// The variables that its reading can mention, by place.
    arguments: Vec<Term>,
}

/// A stretch of the reading of an auxiliary atom.
pub(super) enum Stretch {
    Source(Span),
    Piece(Piece),
}

pub(super) fn text(text: &str) -> Stretch {
    Stretch::Piece(Piece::Text(text.into()))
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
            has_defined_variable: scope.variables.iter().any(|variable| variable.definition.is_some()),
            has_pool: scope.has_pool(),
            hoisting: if dialect == Dialect::Asp { Hoisting::Outside } else { Hoisting::Inside },
            extends_universe: true,
            is_recursive: &|_| false,
            prefix: None,
            outer_terms: Vec::new(),
            global: FxHashSet::default(),
            surroundings: Vec::new(),
            chosen: FxHashMap::default(),
            naming: Naming::Parts,
            solutions: Vec::new(),
            main_rules: Vec::new(),
            auxiliary_rules: Vec::new(),
            hidden_rules: Vec::new(),
            auxiliaries: Vec::new(),
            hidden_auxiliaries: 0,
        }
    }

    /// Adds the rules to the program. `text` is what the spans point into, if that is no source of the program.
    pub fn finish(self, text: Option<&str>) -> Vec<Solutions> {
        if self.scope.arithmetic && self.extends_universe {
            self.program.universe.add_all_integers();
        }
        for new in self.auxiliaries {
            let mut reading = Vec::new();
            for stretch in new.reading {
                match stretch {
                    Stretch::Piece(piece) => reading.push(piece),
                    Stretch::Source(span) => {
                        let text = text.unwrap_or_else(|| &self.program.sources[span.source as usize].text);
                        reading.extend(self.scope.reading(text, span, &new.arguments));
                    }
                }
            }
            reading.shrink_to_fit();
            self.program.declare_auxiliary(new.predicate, Auxiliary { role: new.role, reading });
        }
        for rule in self.main_rules.into_iter().chain(self.auxiliary_rules) {
            self.program.add_rule(self.terms, self.statement, rule);
        }
        for rule in self.hidden_rules {
            self.program.add_unlabelled_rule(self.terms, rule);
        }
        self.solutions
    }

    /// A new auxiliary atom. `arguments` are the variables that its reading can mention, by place.
    pub(super) fn auxiliary(&mut self, role: Role, reading: Vec<Stretch>, arguments: &[Term]) -> Term {
        let number = self.auxiliaries.len() - self.hidden_auxiliaries;
        let name = match (self.naming, &self.prefix) {
            (Naming::Parts, Some(prefix)) => format!("{prefix}_{number}"),
            (Naming::Parts, None) => format!("aux{}_{number}", self.statement),
            (Naming::Hidden, _) => {
                self.hidden_auxiliaries += 1;
                format!("proviso{}_{}", self.statement, self.hidden_auxiliaries)
            }
        };
        let atom = self.terms.build(&name, Kind::Internal, arguments);
        let predicate = self.terms.predicate(atom);
        self.auxiliaries.push(NewPredicate { predicate, role, reading, arguments: arguments.to_vec() });
        atom
    }

    /// The role of a predicate that has been made for this statement.
    pub(super) fn role(&self, predicate: Functor) -> Option<Role> {
        if self.terms.kind(predicate) != Kind::Internal {
            return None;
        }
        self.auxiliaries.iter().rev().find(|new| new.predicate == predicate).map(|new| new.role)
    }

    /// Whether an atom under no `not` in the formula is in positive recursion with the statement's head.
    pub(super) fn depends_on_head(&self, formula: &Formula) -> bool {
        let mut found = false;
        formula.visit_predicates(self.terms, self.scope, &mut |predicate, _, polarity| {
            found |= polarity == Polarity::Positive && (self.is_recursive)(predicate);
        });
        found
    }

    /// Lowers what supports nothing, as under `not` or in a denial.
    pub(super) fn outside_recursion<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let is_recursive = std::mem::replace(&mut self.is_recursive, &|_| false);
        let result = lower(self);
        self.is_recursive = is_recursive;
        result
    }

    pub(super) fn note_atom(&mut self, atom: Term) {
        if self.terms.kind(self.terms.predicate(atom)) != Kind::Internal && self.extends_universe {
            note_symbols(self.terms, self.program, self.terms.arguments(atom));
        }
    }

    pub(super) fn note_terms(&mut self, terms: &[Term]) {
        if self.extends_universe {
            note_symbols(self.terms, self.program, terms);
        }
    }

    pub(super) fn add_rule(&mut self, heads: Vec<Term>, body: Vec<Literal>) {
        self.add_rule_with(heads, body, None);
    }

    /// Adds a rule with its variables numbered in the order in which they occur.
    pub(super) fn add_rule_with(&mut self, mut heads: Vec<Term>, mut body: Vec<Literal>, proviso: Option<Term>) {
        let all: SmallVec<[Term; 16]> =
            heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())).collect();
        let unknowns = self.terms.unknowns(&all);
        let numbers: FxHashMap<_, _> = unknowns.iter().copied().zip((0..).map(Term::variable)).collect();
        // Only a proviso can have a variable that the rule lacks.
        let unbound = Term::variable(unknowns.len() as u32);
        let mut renumber =
            |term| self.terms.map_unknowns(term, |variable| numbers.get(&variable).copied().unwrap_or(unbound));
        for head in &mut heads {
            *head = renumber(*head);
        }
        for literal in &mut body {
            *literal = literal.map(&mut renumber);
        }
        body.shrink_to_fit();
        let proviso = proviso.map(renumber);
        let name = |&variable| self.scope.variable(variable).map_or("_".into(), |variable| variable.name.clone());
        let variables = unknowns.iter().map(name).collect();
        let is_auxiliary = heads.iter().any(|&head| self.role(self.terms.predicate(head)).is_some());
        let rules = match self.naming {
            Naming::Hidden => &mut self.hidden_rules,
            Naming::Parts if is_auxiliary => &mut self.auxiliary_rules,
            Naming::Parts => &mut self.main_rules,
        };
        rules.push(Rule { heads, body, variables, proviso, ..Rule::default() });
    }
}

/// Adds the symbols of the terms to the universe.
pub(in crate::syntax) fn note_symbols(terms: &Terms, program: &mut Program, roots: &[Term]) {
    let mut stack = Vec::new();
    let mut seen = FxHashSet::default();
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
