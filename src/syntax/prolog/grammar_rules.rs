//! The bodies of grammar rules. Each goal takes a list, and leaves the rest of it to the next.

use super::phrase::Node;
use super::shapes::items;
use super::translator::Translator;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::notation::Quotation;
use crate::syntax::tree::Formula;
use crate::term::{CONS, Comparison, Kind, NIL, Term};

/// What a goal of a grammar rule is.
pub(super) enum PartOfSpeech {
    /// A conjunction, a disjunction or an if-then-else.
    Body,
    /// A list or a string.
    Terminals,
    Nonterminal,
    /// `{ Goal }` or `{}`. This and those below take nothing from the list.
    Braces(Option<Node>),
    Cut,
    Negation(Node),
}

impl Translator<'_> {
    pub(super) fn part_of_speech(&self, node: Node) -> PartOfSpeech {
        let name = self.terms.shape(node.term).map(|(name, _)| name);
        match (name, &self.phrase.arguments(self.terms, node)[..]) {
            _ if self.is_compound_goal(node) => PartOfSpeech::Body,
            _ if self.string(node).is_some() => PartOfSpeech::Terminals,
            (Some(NIL), []) | (Some(CONS), [_, _]) => PartOfSpeech::Terminals,
            (Some("{}"), &[goal]) => PartOfSpeech::Braces(Some(goal)),
            (Some("{}"), []) => PartOfSpeech::Braces(None),
            (Some("!"), []) => PartOfSpeech::Cut,
            (Some("\\+"), &[inner]) => PartOfSpeech::Negation(inner),
            _ => PartOfSpeech::Nonterminal,
        }
    }

    fn string(&self, node: Node) -> Option<&str> {
        let functor = self.terms.functor_of(node.term).filter(|&functor| self.terms.kind(functor) == Kind::String)?;
        Some(self.terms.name(functor))
    }

    /// That `before` is a list or a string's codes, and then `after`.
    pub(super) fn terminals(&mut self, node: Node, before: Term, after: Term) -> Parsed<Formula> {
        let list = match self.string(node).map(str::to_owned) {
            Some(text) => Quotation::Codes.term(self.terms, &text),
            None => node.term,
        };
        let Some(items) = items(self.terms, list) else {
            return self.refuse(
                node.span,
                "a list of terminals with an open end",
                "write a rule that goes through the list",
            );
        };
        self.binders += 1;
        let whole = self.terms.list(&items, Some(after));
        Ok(self.with_anonymous(Formula::comparison(Comparison::Equal, before, whole, node.span), node.term))
    }
}
