//! Clauses, taken apart as they are read. Their bodies stay terms until all predicates are known.

use smallvec::SmallVec;

use super::indicators::indicator;
use super::meanings::{Meanings, ModuleId};
use super::phrase::{Node, Phrase};
use super::shapes::{atom_name, signed, with_predicate};
use super::statements::Statement;
use crate::program::Span;
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::pairs::Pair;
use crate::syntax::scope::Scope;
use crate::term::{Kind, Term, Terms};

/// An atom of a head, with the module that it is for.
#[derive(Clone, Copy)]
pub(super) struct HeadAtom {
    pub module: ModuleId,
    pub atom: Term,
    pub span: Span,
}

pub(super) enum Body {
    None,
    Goal(Node),
    /// `Head, Pushback --> Body`, whose head has the two lists.
    Grammar {
        body: Node,
        lists: (Term, Term),
        pushback: Option<Node>,
    },
    /// `Head => Body`.
    Committed(Span),
    /// `#abducible Heads`.
    Choice,
}

pub(super) struct Clause {
    pub module: ModuleId,
    pub heads: SmallVec<[HeadAtom; 1]>,
    pub body: Body,
    pub phrase: Phrase,
    pub scope: Scope,
}

/// Whether a statement is a clause or a query, or may be a directive.
pub(in crate::syntax) fn is_prolog<'a>(mut builder: Builder<'a>, pair: Pair<'a, Rule>) -> bool {
    let Ok(statement) = Statement::new(pair.inner()) else { return false };
    if let ["#", name] = statement.first_words() {
        return matches!(name, "pred" | "show" | "abducible" | "include");
    }
    let Ok(phrase) = statement.read(&mut builder) else { return false };
    if phrase.unsupported.is_some() {
        return false;
    }
    statement.kind() == Rule::query
        || Clause::new(builder.terms, &mut Meanings::default(), ModuleId::MAIN, phrase, builder.scope).is_ok()
}

impl Clause {
    pub fn new(
        terms: &mut Terms,
        meanings: &mut Meanings,
        module: ModuleId,
        phrase: Phrase,
        scope: Scope,
    ) -> Parsed<Self> {
        let mut clause = Self { module, heads: SmallVec::new(), body: Body::None, phrase, scope };
        let mut root = clause.phrase.root;
        if let Some((module, inner)) = clause.qualified(terms, meanings, root) {
            clause.module = module;
            root = inner;
        }
        let name = terms.shape(root.term).map(|(name, _)| name);
        match (name, &clause.phrase.arguments(terms, root)[..]) {
            (Some(":-"), &[body]) => clause.body = Body::Goal(body),
            (Some(":-"), &[head, body]) => {
                clause.add_heads(terms, meanings, head, &["|", ";"])?;
                clause.body = Body::Goal(body);
            }
            (Some("=>"), &[head, _]) => {
                clause.add_heads(terms, meanings, clause.first_of_pair(terms, head).0, &[])?;
                clause.body = Body::Committed(root.span);
            }
            (Some("-->"), &[head, body]) => {
                let (head, pushback) = clause.first_of_pair(terms, head);
                clause.add_heads(terms, meanings, head, &[])?;
                let lists = (clause.scope.new_variable("List"), clause.scope.new_variable("Rest"));
                for head in &mut clause.heads {
                    let predicate = terms.predicate(head.atom);
                    let name = terms.name(predicate).to_owned();
                    let arguments = [terms.arguments(head.atom), &[lists.0, lists.1]].concat();
                    head.atom = terms.build(&name, terms.kind(predicate), &arguments);
                }
                clause.body = Body::Grammar { body, lists, pushback };
            }
            _ => clause.add_heads(terms, meanings, root, &["|", ";"])?,
        }
        Ok(clause)
    }

    /// `#abducible p(X), q/1`, whose atoms are the phrase.
    pub fn abducible(
        terms: &mut Terms,
        meanings: &mut Meanings,
        module: ModuleId,
        phrase: Phrase,
        scope: Scope,
    ) -> Parsed<Self> {
        let mut clause = Self { module, heads: SmallVec::new(), body: Body::Choice, phrase, scope };
        clause.add_heads(terms, meanings, clause.phrase.root, &[","])?;
        for head in &mut clause.heads {
            if let Some(predicate) = indicator(terms, head.atom) {
                let arguments: Vec<_> = (0..terms.arity(predicate)).map(|_| clause.scope.new_variable("_")).collect();
                head.atom = terms.apply(predicate, &arguments);
            }
        }
        Ok(clause)
    }

    /// The module and the rest of `module:rest`.
    fn qualified(&self, terms: &Terms, meanings: &mut Meanings, node: Node) -> Option<(ModuleId, Node)> {
        let (":", &[module, _]) = terms.shape(node.term)? else { return None };
        Some((meanings.named_module(atom_name(terms, module)?), self.phrase.arguments(terms, node)[1]))
    }

    /// The two parts of `a, b`, or else the node alone.
    fn first_of_pair(&self, terms: &Terms, node: Node) -> (Node, Option<Node>) {
        match (terms.shape(node.term), &self.phrase.arguments(terms, node)[..]) {
            (Some((",", _)), &[first, second]) => (first, Some(second)),
            _ => (node, None),
        }
    }

    /// Adds the atoms that the `separators` join. `false` is none.
    fn add_heads(&mut self, terms: &mut Terms, meanings: &mut Meanings, head: Node, separators: &[&str]) -> Parsed<()> {
        let mut stack = SmallVec::<[_; 2]>::from_slice(&[(self.module, head)]);
        while let Some((module, node)) = stack.pop() {
            if let Some(inner) = self.qualified(terms, meanings, node) {
                stack.push(inner);
                continue;
            }
            match terms.shape(node.term) {
                Some((name, [_, _])) if separators.contains(&name) => {
                    stack.extend(self.phrase.arguments(terms, node).into_iter().rev().map(|part| (module, part)));
                }
                Some(("false", [])) => {}
                Some(("," | ":-" | "->" | "::", [_, _])) if !is_in_prefix_form(&self.phrase, terms, node) => {
                    return Err(Mistake::new(node.span, "expected one atom, or a disjunction of atoms, as the head"));
                }
                Some(("not" | "\\+", [_])) if !is_in_prefix_form(&self.phrase, terms, node) => {
                    let help = "write `-p` for an atom that is known to be false, or a denial";
                    return Err(Mistake::with_help(node.span, "a head cannot be negated", help));
                }
                _ if node.term.as_variable().is_some() => return Err(Mistake::variable_as_atom(node.span)),
                _ => {
                    let atom = signed(terms, node.term).ok_or_else(|| Mistake::not_callable(node.span))?;
                    self.heads.push(HeadAtom { module, atom, span: node.span });
                }
            }
        }
        Ok(())
    }

    /// The goal of `:- Goal`.
    pub fn directive_goal(&self, terms: &Terms) -> Option<Term> {
        if let Some((":-", &[goal])) = terms.shape(self.phrase.root.term) { Some(goal) } else { None }
    }

    /// The atom of a ground fact.
    pub fn fact(&self, terms: &Terms) -> Option<HeadAtom> {
        let [head] = self.heads[..] else { return None };
        let is_plain = terms.is_ground(head.atom) && terms.kind(terms.predicate(head.atom)) == Kind::Name;
        (is_plain && matches!(self.body, Body::None) && self.phrase.unsupported.is_none()).then_some(head)
    }
}

/// Whether a compound term is written `name(...)`, which is how a program names a predicate like a control construct.
fn is_in_prefix_form(phrase: &Phrase, terms: &Terms, node: Node) -> bool {
    phrase.arguments(terms, node).last().is_some_and(|last| last.span.end < node.span.end || last.is_bracketed)
}

impl HeadAtom {
    /// The atom under its predicate's name in the program.
    pub fn in_program(&self, terms: &mut Terms, meanings: &Meanings) -> Term {
        let predicate = terms.predicate(self.atom);
        let predicate = meanings.resolve(terms, self.module, predicate).unwrap_or(predicate);
        with_predicate(terms, predicate, self.atom)
    }
}
