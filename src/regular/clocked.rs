//! A first look at a program: whether some argument seems to be a clock, and what that suggests about the query.

use std::rc::Rc;

use super::flat::Formulas;
use super::guess::{Guess, guesses};
use super::layout::Scope;
use crate::analysis::Dependencies;
use crate::budget::Limit;
use crate::program::{Context, Literal, Offsets, Query, Rule, RuleId};
use crate::term::Functor;

/// A program in which something looks like a clock. Telling that takes no instantiation.
pub(crate) struct Clocked {
    pub(super) graph: Rc<Dependencies>,
    pub(super) query: Rc<Query>,
    pub(super) scope: Scope,
    pub(super) formulas: Formulas,
    pub(super) rules: Vec<RuleId>,
    pub(super) sources: Vec<RuleId>,
    pub(super) guesses: Vec<Guess>,
}

impl Clocked {
    /// `sources` gives the rules that could make the program inconsistent.
    pub fn find(
        cx: &mut Context,
        graph: &Rc<Dependencies>,
        query: &Rc<Query>,
        scope: Scope,
        sources: impl FnOnce(&mut Context) -> Result<Vec<RuleId>, Limit>,
    ) -> Result<Option<Self>, Limit> {
        let grows = |cx: &Context, rule: &Rule| {
            rule.heads
                .iter()
                .map(|&head| cx.terms.predicate(head))
                .any(|it| graph.component(it).grows || cx.program.is_step(it))
        };
        if !cx.program.own_rules().any(|(_, rule)| grows(cx, rule)) {
            return Ok(None);
        }
        let sources = sources(cx)?;
        let roots = sources.iter().copied().chain(cx.program.denials().map(|(id, _)| id)).chain([query.rule]);
        let cone = graph.cone(roots.flat_map(|id| cx.program.rule(id).predicates(cx.terms)));
        let is_in_scope = |rule: &Rule| match (rule.heads.first(), scope) {
            (Some(&head), Scope::Relevant) => cone.contains(&cx.terms.predicate(head)),
            _ => cx.program.refusal(cx.terms, rule).is_none(),
        };
        let rules: Vec<_> = cx.program.rules().filter(|(_, rule)| is_in_scope(rule)).map(|(id, _)| id).collect();
        if !rules.iter().any(|&id| grows(cx, cx.program.rule(id))) {
            return Ok(None);
        }
        let formulas = Formulas::new(cx, graph, query)?;
        let guesses = guesses(cx, &formulas, &rules)?;
        let clocked = Self { graph: graph.clone(), query: query.clone(), scope, formulas, rules, sources, guesses };
        Ok((!clocked.guesses.is_empty()).then_some(clocked))
    }

    /// The predicates that seem to have a clock.
    pub fn predicates(&self) -> Vec<Functor> {
        let mut predicates: Vec<_> = self.guesses[0].places.keys().copied().collect();
        predicates.sort_unstable();
        predicates
    }

    pub fn has_integer_time(&self) -> bool {
        self.guesses[0].holes.is_empty()
    }

    /// Whether time seems to be integers or numerals.
    pub fn is_line(&self, cx: &Context) -> bool {
        let holes = &self.guesses[0].holes;
        holes.len() <= 1 && holes.keys().all(|&successor| cx.terms.arity(successor) == 1)
    }

    /// Whether a rule about integer time has a negation, as inertia and choices do.
    pub fn has_defaults(&self, cx: &Context) -> bool {
        let is_default = |&id: &RuleId| {
            let rule = cx.program.rule(id);
            let is_clocked = rule.heads.iter().any(|&head| self.guesses[0].clock_of(cx.terms, head).is_some());
            is_clocked && rule.body.iter().any(|literal| matches!(literal, Literal::Negative(_)))
        };
        self.has_integer_time() && self.rules.iter().any(is_default)
    }

    /// The latest integer that a rule has as a clock.
    pub fn latest_time(&self, cx: &Context) -> Option<i64> {
        let atoms = self.rules.iter().flat_map(|&id| &cx.program.rule(id).body).filter_map(|literal| literal.atom());
        atoms.filter_map(|atom| cx.terms.as_integer(self.guesses[0].clock_of(cx.terms, atom)?)).max()
    }

    /// Whether the query or a source of inconsistency seems to speak of all times, so that no module has all it needs.
    pub fn spans_all_time(&self, cx: &Context) -> bool {
        let guess = &self.guesses[0];
        let spans = |&id: &RuleId| {
            let rule = cx.program.rule(id);
            let offsets = Offsets::new(cx.terms, rule.body.iter().copied());
            let given: Vec<_> = cx.terms.unknowns(&rule.heads).into_iter().map(|it| offsets.group(it)).collect();
            let atoms = rule.body.iter().filter_map(|literal| literal.atom());
            let mut times = atoms.filter_map(|atom| guess.variable_in(cx.terms, guess.clock_of(cx.terms, atom)?));
            times.any(|time| self.sources.contains(&id) || !given.contains(&offsets.group(time)))
        };
        cx.program.incremental.is_some() || self.query.is_universal() || self.rules.iter().any(spans)
    }
}
