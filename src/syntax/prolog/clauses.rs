//! Clauses and queries: taken apart as they are read, and translated once all predicates are known.

use super::atom_name;
use super::goals::{Byproducts, Home, Setting, Translator, signed};
use super::meanings::{Meanings, ModuleId};
use super::reader::{self, CLAUSE, Genre, Node, Phrase};
use crate::budget::Budget;
use crate::program::{Function, Label, Refusal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::link::Deferred;
use crate::syntax::parser::{Parser, Scope};
use crate::syntax::tree::{Aggregate, Element, Formula, Head, Identity, Shape};
use crate::term::{Functor, Kind, Term, Terms};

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
    pub heads: Vec<HeadAtom>,
    pub body: Body,
    pub phrase: Phrase,
    pub scope: Scope,
}

pub(super) struct Translation {
    pub rule: Deferred,
    /// The atoms in it that stand for refused goals.
    pub refusals: Vec<(Functor, Refusal)>,
}

/// Whether the tokens are a clause, or may be a directive.
pub(in crate::syntax) fn is_clause(mut parser: Parser<'_>) -> bool {
    if parser.peek().text == "#" {
        return matches!(parser.ahead(1).text, "pred" | "show" | "abducible" | "include");
    }
    let Ok(phrase) = reader::read(&mut parser, Genre::Query, CLAUSE) else { return false };
    parser.finish("").is_ok()
        && phrase.unsupported.is_none()
        && Clause::new(parser.terms, &mut Meanings::default(), ModuleId::MAIN, phrase, parser.scope).is_ok()
}

/// Reads all that is left as a query. Gives its formula and the clauses that it needs.
pub(in crate::syntax) fn query(
    parser: &mut Parser<'_>,
    meanings: &Meanings,
) -> Parsed<(Formula, Vec<(Term, Formula)>)> {
    let mut phrase = reader::read(parser, Genre::Query, CLAUSE)?;
    parser.finish_query()?;
    if let Some(mistake) = phrase.unsupported.take() {
        return Err(mistake);
    }
    let mut translator =
        Translator::new(parser.terms, parser.budget, meanings, &phrase, &mut parser.scope, Label::QUERY, Genre::Query);
    let formula = translator.whole_body(phrase.root, Setting::new(Home::Module(ModuleId::MAIN)))?;
    let Byproducts { helpers, refusals } = translator.byproducts;
    match refusals.into_iter().next() {
        Some((_, refusal)) => Err(refusal.into()),
        None => Ok((formula, helpers)),
    }
}

impl Clause {
    pub fn new(
        terms: &mut Terms,
        meanings: &mut Meanings,
        module: ModuleId,
        phrase: Phrase,
        scope: Scope,
    ) -> Parsed<Self> {
        let mut clause = Self { module, heads: Vec::new(), body: Body::None, phrase, scope };
        let mut root = clause.phrase.root;
        if let Some((module, inner)) = clause.qualified(terms, meanings, root) {
            (clause.module, root) = (module, inner);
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
        let mut clause = Self { module, heads: Vec::new(), body: Body::Choice, phrase, scope };
        clause.add_heads(terms, meanings, clause.phrase.root, &[","])?;
        for head in &mut clause.heads {
            if let Some(predicate) = super::directives::indicator(terms, head.atom) {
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
        let mut stack = vec![(self.module, head)];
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

    /// The clause as a rule over the predicates' names in the program.
    pub fn translate(
        mut self,
        terms: &mut Terms,
        meanings: &Meanings,
        budget: &Budget,
        (statement, home): (u32, Home),
    ) -> Parsed<Translation> {
        let span = self.phrase.root.span;
        let unsupported = self.phrase.unsupported.take();
        let mut translator =
            Translator::new(terms, budget, meanings, &self.phrase, &mut self.scope, statement, Genre::Clause);
        let mut body = translator.clause_body(&self.body, span, Setting::new(home))?;
        if let Some(mistake) = unsupported {
            body = Formula::all(vec![translator.refusal(mistake)?, body], span);
        }
        let Byproducts { helpers, refusals } = translator.byproducts;
        let atoms = self.heads.iter().map(|head| {
            let atom = if let Home::Module(_) = home { head.in_program(terms, meanings) } else { head.atom };
            Formula::new(Shape::Atom(atom), head.span)
        });
        let head = if let Body::Choice = self.body {
            let element =
                |atom| Element { identity: Identity::Literal, literal: Some(atom), condition: Formula::truth(span) };
            Head::Choice(Aggregate {
                function: Function::Count,
                elements: atoms.map(element).collect(),
                guards: Vec::new(),
                span,
            })
        } else {
            Head::Disjunction(atoms.collect())
        };
        Ok(Translation { rule: Deferred { statement, head, body, helpers, scope: self.scope }, refusals })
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
        let predicate = meanings.own(terms, self.module, predicate).unwrap_or(predicate);
        let arguments = terms.arguments(self.atom).to_vec();
        terms.apply(predicate, &arguments)
    }
}

impl Translator<'_> {
    fn clause_body(&mut self, body: &Body, span: Span, setting: Setting) -> Parsed<Formula> {
        match *body {
            Body::None | Body::Choice => Ok(Formula::truth(span)),
            Body::Goal(goal) => self.whole_body(goal, setting),
            Body::Committed(span) => self.refuse(
                span,
                "a rule with `=>`, which hides a cut,",
                "write `:-`, and make the clauses exclude each other",
            ),
            Body::Grammar { body, lists, pushback: None } => {
                self.whole_body(body, Setting { lists: Some(lists), ..setting })
            }
            Body::Grammar { body, lists: (before, after), pushback: Some(pushback) } => {
                let rest = self.scope.new_variable("Left");
                let read = self.whole_body(body, Setting { lists: Some((before, rest)), ..setting })?;
                Ok(Formula::all(vec![read, self.terminals(pushback, after, rest)?], span))
            }
        }
    }
}
