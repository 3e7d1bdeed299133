//! `#external`. Nothing assigns an external atom here, so it keeps the value of its declaration.
//!
//! A false one needs no rule. A true one is a rule and a free one a choice, which is clingo's meaning except where that
//! depends on how far clingo's grounder simplifies, or on the order in which it works. Those cases are refused.

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::{Mistake, Parsed};
use super::loaded::Loaded;
use super::scope::Scope;
use super::spelling::signature;
use super::tree::{Formula, Head};
use crate::budget::{Budget, Limit};
use crate::graph::{Components, Lists};
use crate::program::{Literal, Program, Relation, Span};
use crate::term::{Functor, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Also for `release`.
    False,
    True,
    Free,
}

/// `#external atom : condition. [value]`
pub(super) struct External {
    pub atom: Formula,
    pub condition: Formula,
    pub value: Value,
}

impl External {
    /// The head of the rule that it stands for.
    pub fn head(&self) -> Option<Head> {
        match self.value {
            Value::False => None,
            Value::True => Some(Head::Disjunction(vec![self.atom.clone()])),
            Value::Free => Some(Head::free_choice([self.atom.clone()], self.atom.span)),
        }
    }
}

struct Declaration {
    /// One for each alternative of a pool. An operation or an interval in them is a variable.
    atoms: Vec<Term>,
    /// The predicates of its condition.
    called: Vec<Functor>,
    value: Value,
    span: Span,
}

/// The declarations of a program, which are checked once it has all its rules.
#[derive(Default)]
pub(super) struct Externals {
    declarations: Vec<Declaration>,
    atoms: FxHashMap<(Functor, Value), Relation>,
}

impl Externals {
    /// `span` is that of the whole statement.
    pub fn declare(&mut self, loaded: &mut Loaded, external: &External, scope: &Scope, span: Span) {
        let atoms: Vec<_> = external.atom.atoms(scope);
        for &atom in &atoms {
            let predicate = loaded.terms.predicate(atom);
            loaded.meanings.declared.insert(predicate);
            self.atoms.entry((predicate, external.value)).or_default().push(atom);
        }
        let called = external.condition.atoms(scope).into_iter().map(|atom| loaded.terms.predicate(atom)).collect();
        self.declarations.push(Declaration { atoms, called, value: external.value, span });
    }

    /// A mistake for each declaration whose meaning in clingo could be another.
    pub fn check(&self, loaded: &mut Loaded, budget: &Budget) -> Result<Vec<Mistake>, Limit> {
        if self.declarations.is_empty() {
            return Ok(Vec::new());
        }
        let Loaded { terms, program, .. } = loaded;
        let heads = self.proper_heads(terms, program, budget)?;
        let unsettled = self.unsettled_predicates(terms, program, budget)?;
        let mut mistakes = Vec::new();
        for declaration in &self.declarations {
            let checked = declaration.check_condition(terms, &unsettled).and_then(|()| {
                declaration.check_rules(terms, program, &heads, budget)?;
                self.check_values(terms, declaration, budget)
            });
            match checked {
                Err(Mistake::Limit(limit)) => return Err(limit),
                other => mistakes.extend(other.err()),
            }
        }
        Ok(mistakes)
    }

    fn is_external(&self, predicate: Functor) -> bool {
        [Value::False, Value::True, Value::Free].iter().any(|&value| self.atoms.contains_key(&(predicate, value)))
    }

    /// The head atoms of external predicates, in the rules that do not stand for a declaration.
    fn proper_heads(&self, terms: &Terms, program: &Program, budget: &Budget) -> Result<Heads, Limit> {
        let place = |span: Span| (span.source, span.start);
        let declared: FxHashSet<_> = self.declarations.iter().map(|declaration| place(declaration.span)).collect();
        let mut heads = Heads::default();
        for (_, rule) in program.rules() {
            budget.tick()?;
            if program.span(rule.label.statement).is_some_and(|span| declared.contains(&place(span))) {
                continue;
            }
            for &head in rule.heads.iter().filter(|&&head| self.is_external(terms.predicate(head))) {
                heads.entry(terms.predicate(head)).or_default().push(head);
            }
        }
        Ok(heads)
    }

    /// The predicates that clingo's grounder may not work out: those that depend on an external atom, a disjunction, or
    /// a cycle through `not` or an aggregate. A choice is such a cycle.
    fn unsettled_predicates(
        &self,
        terms: &Terms,
        program: &Program,
        budget: &Budget,
    ) -> Result<FxHashSet<Functor>, Limit> {
        let mut nodes = FxHashMap::default();
        let mut node = |predicate| {
            let next = nodes.len() as u32;
            *nodes.entry(predicate).or_insert(next)
        };
        let mut open: Vec<_> = self.atoms.keys().map(|&(predicate, _)| node(predicate)).collect();
        // From a predicate to one that depends on it.
        let mut edges = Vec::new();
        let mut strict_edges = Vec::new();
        for (_, rule) in program.rules() {
            budget.spend(1 + rule.body.len())?;
            match rule.heads[..] {
                // The steps of an incremental program are known when each is grounded.
                [head] if program.is_step(terms.predicate(head)) => {}
                [head] => {
                    let head = node(terms.predicate(head));
                    for &literal in &rule.body {
                        let of_atom = literal.atom().map(|atom| terms.predicate(atom));
                        let Some(called) = of_atom.or(literal.aggregate().map(|it| it.elements)) else { continue };
                        let edge = (node(called), head);
                        edges.push(edge);
                        if !matches!(literal, Literal::Positive(_)) {
                            strict_edges.push(edge);
                        }
                    }
                }
                _ => open.extend(rule.heads.iter().map(|&head| node(terms.predicate(head)))),
            }
        }
        let components = Components::new(nodes.len(), &edges);
        open.extend(strict_edges.iter().filter(|&&(from, to)| components.same(from, to)).map(|edge| edge.0));
        let users = Lists::new(nodes.len(), &edges);
        let mut is_unsettled = vec![false; nodes.len()];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_unsettled[node as usize], true) {
                open.extend(users.of(node));
            }
        }
        Ok(nodes.into_iter().filter(|&(_, node)| is_unsettled[node as usize]).map(|(predicate, _)| predicate).collect())
    }

    /// Of two declarations of one atom, clingo takes the one that it happens to ground first.
    fn check_values(&self, terms: &mut Terms, declaration: &Declaration, budget: &Budget) -> Parsed<()> {
        let others: &[Value] = match declaration.value {
            Value::False => &[],
            Value::True => &[Value::False],
            Value::Free => &[Value::False, Value::True],
        };
        for &atom in &declaration.atoms {
            for &other in others {
                if meets(terms, self.atoms.get(&(terms.predicate(atom), other)), atom, budget)? {
                    let what = "an external atom that can be declared with two values";
                    return Err(Mistake::unsupported(declaration.span, what, "keep one declaration for each atom"));
                }
            }
        }
        Ok(())
    }
}

type Heads = FxHashMap<Functor, Relation>;

impl Declaration {
    /// clingo declares each instance whose condition it cannot rule out.
    fn check_condition(&self, terms: &Terms, unsettled: &FxHashSet<Functor>) -> Parsed<()> {
        match self.called.iter().find(|predicate| unsettled.contains(predicate)) {
            Some(&predicate) if self.value != Value::False => {
                let name = signature(terms, predicate);
                let what = format!("a true or free external atom whose condition depends on a guess, through {name},");
                Err(Mistake::unsupported(
                    self.span,
                    &what,
                    "give it a condition that follows from facts, or write a rule",
                ))
            }
            _ => Ok(()),
        }
    }

    /// In clingo an atom stops being external if a rule for it is left after grounding. In an incremental program even
    /// a false one matters, since it lets a rule see what a later step derives.
    fn check_rules(&self, terms: &mut Terms, program: &Program, heads: &Heads, budget: &Budget) -> Parsed<()> {
        let (what, instead) = match self.value {
            Value::False if program.incremental.is_none() => return Ok(()),
            Value::False => (
                "an #external that a rule of an incremental program can derive",
                "take the declaration out; the one external atom for the horizon is `query(t)`",
            ),
            Value::True | Value::Free => (
                "a true or free external atom that a rule can derive too",
                "write a fact or a choice in its place, or give it a predicate of its own",
            ),
        };
        for &atom in &self.atoms {
            if meets(terms, heads.get(&terms.predicate(atom)), atom, budget)? {
                return Err(Mistake::unsupported(self.span, what, instead));
            }
        }
        Ok(())
    }
}

/// Whether the atom has an instance in common with a row.
fn meets(terms: &mut Terms, rows: Option<&Relation>, atom: Term, budget: &Budget) -> Result<bool, Limit> {
    let candidates = rows.map_or(Vec::new(), |rows| rows.candidates(terms, atom));
    budget.spend(1 + candidates.len())?;
    Ok(candidates.into_iter().any(|row| terms.meet(row, atom).is_some()))
}
