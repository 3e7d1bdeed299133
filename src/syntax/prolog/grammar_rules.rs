//! The bodies of grammar rules. Each goal takes a list, and leaves the rest of it to the next.

use super::goals::{Setting, Translator};
use super::items;
use super::reader::Node;
use super::variables::Locality;
use crate::program::Span;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::parser::Quotation;
use crate::syntax::tree::Formula;
use crate::term::{CONS, Comparison, Kind, NIL, Term};

impl Translator<'_> {
    /// Goals in a row, from the first list to the second.
    pub(super) fn sequence(
        &mut self,
        goals: &[Node],
        lists: (Term, Term),
        span: Span,
        setting: Setting,
    ) -> Parsed<Formula> {
        let between: Vec<_> = goals[1..].iter().map(|_| self.scope.new_variable("Rest")).collect();
        let all = [&[lists.0], &between[..], &[lists.1]].concat();
        let mut parts = Vec::new();
        for (&goal, pair) in goals.iter().zip(all.windows(2)) {
            parts.push(self.part_of_speech(goal, pair[0], pair[1], setting)?);
        }
        Ok(Formula::all(parts, span).exists(between))
    }

    fn part_of_speech(&mut self, node: Node, before: Term, after: Term, setting: Setting) -> Parsed<Formula> {
        let span = node.span;
        if self.is_compound_goal(node) {
            return self.body(node, Setting { lists: Some((before, after)), ..setting.deeper(span)? });
        }
        let plain = Setting { lists: None, ..setting };
        let is_string =
            self.terms.functor_of(node.term).is_some_and(|functor| self.terms.kind(functor) == Kind::String);
        let name = self.terms.shape(node.term).map(|(name, _)| name);
        let test = match (name, &self.phrase.arguments(self.terms, node)[..]) {
            (Some(NIL), []) | (Some(CONS), [_, _]) => return self.terminals(node, before, after),
            _ if is_string => return self.terminals(node, before, after),
            (Some("{}"), &[goal]) => self.body(goal, plain.deeper(span)?)?,
            (Some("{}"), []) => Formula::truth(span),
            (Some("!"), []) => self.goal(node, plain)?,
            (Some("\\+"), &[inner]) => {
                let rest = self.scope.new_variable("Rest");
                let inner = self.body(inner, Setting { lists: Some((before, rest)), ..setting.deeper(span)? })?;
                let mut local = self.local_variables(node, Locality::OtherScopes);
                local.push(rest);
                inner.exists(local).negated()
            }
            _ => {
                let goal = self.extended(node, &[before, after], span)?;
                return self.goal(goal, plain);
            }
        };
        self.binders += 1;
        Ok(Formula::all(vec![test, Formula::comparison(Comparison::Equal, before, after, span)], span))
    }

    /// That `before` is a list or a string's codes, and then `after`.
    pub(super) fn terminals(&mut self, node: Node, before: Term, after: Term) -> Parsed<Formula> {
        let list = match self.terms.functor_of(node.term).filter(|&functor| self.terms.kind(functor) == Kind::String) {
            Some(string) => {
                let text = self.terms.name(string).to_owned();
                Quotation::Codes.term(self.terms, &text)
            }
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
