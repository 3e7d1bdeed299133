//! Whole clauses and queries as rules and formulas, over the names that their predicates have in the program.

use super::clauses::{Body, Clause};
use super::meanings::{Meanings, ModuleId};
use super::statements::read_lone_query;
use super::translator::{Byproducts, Genre, Home, Setting, Translator};
use crate::budget::Budget;
use crate::program::{Label, Refusal, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::Parsed;
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::pairs::Pairs;
use crate::syntax::tree::{Formula, Head, WrittenRule};
use crate::term::{Functor, Term, Terms};

pub(super) struct Translation {
    pub rule: WrittenRule,
    /// The atoms in it that stand for refused goals.
    pub refusals: Vec<(Functor, Refusal)>,
}

/// The formula of a `lone_query`, and the clauses that it needs.
pub(in crate::syntax) fn query<'a>(
    builder: &mut Builder<'a>,
    parts: Pairs<'a, Rule>,
    meanings: &Meanings,
) -> Parsed<(Formula, Vec<(Term, Formula)>)> {
    let phrase = read_lone_query(builder, parts)?;
    if let Some(mistake) = phrase.unsupported {
        return Err(*mistake);
    }
    let Builder { terms, budget, scope, .. } = builder;
    let mut translator = Translator::new(terms, budget, meanings, &phrase, scope, Label::QUERY, Genre::Query);
    let formula = translator.whole_body(phrase.root, Setting::new(Home::Module(ModuleId::MAIN)))?;
    let Byproducts { helpers, refusals } = translator.byproducts;
    match refusals.into_iter().next() {
        Some((_, refusal)) => Err(refusal.into()),
        None => Ok((formula, helpers)),
    }
}

impl Clause {
    pub fn translate(
        mut self,
        terms: &mut Terms,
        meanings: &Meanings,
        budget: &Budget,
        statement: u32,
        home: Home,
    ) -> Parsed<Translation> {
        let span = self.phrase.root.span;
        let unsupported = self.phrase.unsupported.take();
        let mut translator =
            Translator::new(terms, budget, meanings, &self.phrase, &mut self.scope, statement, Genre::Clause);
        let mut body = clause_body(&mut translator, &self.body, span, Setting::new(home))?;
        if let Some(mistake) = unsupported {
            body = Formula::all(vec![translator.refusal(*mistake)?, body], span);
        }
        let Byproducts { helpers, refusals } = translator.byproducts;
        let atoms = self.heads.iter().map(|head| {
            let atom = if let Home::Module(_) = home { head.in_program(terms, meanings) } else { head.atom };
            Formula::atom(atom, head.span)
        });
        let head = match self.body {
            Body::Choice => Head::free_choice(atoms, span),
            _ => Head::Disjunction(atoms.collect()),
        };
        Ok(Translation { rule: WrittenRule { statement, head, body, helpers, scope: self.scope }, refusals })
    }
}

fn clause_body(translator: &mut Translator<'_>, body: &Body, span: Span, setting: Setting) -> Parsed<Formula> {
    match *body {
        Body::None | Body::Choice => Ok(Formula::truth(span)),
        Body::Goal(goal) => translator.whole_body(goal, setting),
        Body::Committed(span) => {
            let instead = "write `:-`, and make the clauses exclude each other";
            translator.refuse(span, "a rule with `=>`, which hides a cut,", instead)
        }
        Body::Grammar { body, lists, pushback: None } => {
            translator.whole_body(body, Setting { lists: Some(lists), ..setting })
        }
        Body::Grammar { body, lists: (before, after), pushback: Some(pushback) } => {
            let rest = translator.scope.new_variable("Left");
            let read = translator.whole_body(body, Setting { lists: Some((before, rest)), ..setting })?;
            Ok(Formula::all(vec![read, translator.terminals(pushback, after, rest)?], span))
        }
    }
}
