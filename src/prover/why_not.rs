//! Why a goal is false in a model: for each rule that could give it, the literal at which the rule's body fails.

use rustc_hash::FxHashSet;

use super::run::Run;
use crate::ground::{Lit, Module, Status, Tables};
use crate::program::{Alternatives, Context, Label, Literal, Need, Partial, Role, Stop};
use crate::term::Term;

/// How many levels down, how many rules for one atom, and how many partial instances of one rule are looked at.
const LEVELS: usize = 6;
const RULES: usize = 12;
const INSTANCES: usize = 10_000;

/// A literal that is false.
#[derive(Clone, Debug)]
pub(crate) struct WhyNot {
    pub literal: Literal,
    /// For an atom that has been looked into: each rule whose head fits, and what fails in it.
    pub rules: Option<Vec<(Label, WhyNot)>>,
    /// How many more rules there are.
    pub omitted: usize,
}

struct Inquiry<'a, 'b> {
    cx: &'a mut Context<'b>,
    tables: &'a mut Tables,
    model: &'a dyn Fn(Term) -> Option<bool>,
    seen: FxHashSet<Term>,
}

impl Run<'_, '_> {
    /// About a case, or the query as it stands.
    pub fn why_not(
        &mut self,
        case: Option<Term>,
        module: &Module,
        is_true: &dyn Fn(Lit) -> bool,
    ) -> Result<Vec<WhyNot>, Stop> {
        let model = |atom| module.number(atom).map(is_true);
        let (effort, near_misses) = (std::mem::replace(&mut self.tables.effort, usize::MAX), self.cx.near_misses.len());
        let mut inquiry = Inquiry { cx: self.cx, tables: &mut self.tables, model: &model, seen: FxHashSet::default() };
        let found = inquiry.explain(Literal::Positive(case.unwrap_or(self.query.atom)), LEVELS)?;
        self.tables.effort = effort;
        self.cx.near_misses.truncate(near_misses);
        // The query's first rule is its goal.
        Ok(found.rules.into_iter().flatten().take(1).map(|rule| rule.1).collect())
    }
}

impl WhyNot {
    /// For an atom that the tables rule out.
    pub(super) fn impossible(cx: &mut Context, tables: &mut Tables, atom: Term) -> Result<Self, Stop> {
        Inquiry { cx, tables, model: &|_| None, seen: FxHashSet::default() }.explain(Literal::Positive(atom), 1)
    }
}

impl Inquiry<'_, '_> {
    /// `None` where the model does not say.
    fn value(&mut self, atom: Term) -> Result<Option<bool>, Stop> {
        Ok(match (self.model)(atom).ok_or_else(|| self.tables.status(self.cx, atom)) {
            Ok(value) => Some(value),
            Err(status) => match status?.0 {
                Status::Certain => Some(true),
                Status::Impossible => Some(false),
                Status::Possible | Status::Unexplored => None,
            },
        })
    }

    fn explain(&mut self, literal: Literal, levels: usize) -> Result<WhyNot, Stop> {
        let mut found = WhyNot { literal, rules: None, omitted: 0 };
        let Literal::Positive(atom) = literal else { return Ok(found) };
        let (call, role) = (
            self.cx.terms.canonical(atom),
            self.cx.program.auxiliary(self.cx.terms.predicate(atom)).map(|own| own.role),
        );
        if levels == 0 || matches!(role, Some(Role::Threshold | Role::Library)) || !self.seen.insert(call) {
            return Ok(found);
        }
        let mut rules = Vec::new();
        for row in Tables::rows(self.cx, call) {
            let Some((start, place)) = self.tables.start(self.cx, call, row) else { continue };
            let label = self.cx.program.rule(start.rule).label;
            if rules.len() >= RULES {
                found.omitted += 1;
            } else if let Some(failing) = self.failing(start, place)? {
                rules.push((label, self.explain(failing, levels - 1)?));
            }
        }
        Ok(WhyNot { rules: Some(rules), ..found })
    }

    /// The literal that stops the instance of the rule that gets furthest.
    fn failing(&mut self, start: Partial, head: u32) -> Result<Option<Literal>, Stop> {
        let rule = self.cx.program.rule(start.rule);
        let (mut stack, mut best) = (vec![(start, 0)], None::<(usize, Literal)>);
        for _ in 0..INSTANCES {
            let Some((mut partial, depth)) = stack.pop() else { break };
            let (place, mut alternatives) = match partial.advance(self.cx)? {
                Need::Answers(place, call) => {
                    let mut kept = Vec::new();
                    for (answer, _) in self.tables.candidates(self.cx, call)?.0.into_iter().take(INSTANCES) {
                        let atom = if self.cx.terms.has_variable(call) { answer } else { call };
                        kept.extend(
                            (self.cx.terms.has_variable(atom) || self.value(atom)? != Some(false)).then_some(answer),
                        );
                    }
                    (place, Alternatives::Answers(place, kept.into_iter()))
                }
                Need::Negation(place, atom) if self.value(atom)? == Some(true) => {
                    (place, Alternatives::Answers(place, Vec::new().into_iter()))
                }
                Need::Failed(place) => (place, Alternatives::Answers(place, Vec::new().into_iter())),
                Need::Integers(value, low, high) => {
                    (0, Alternatives::Integers(value, low..=high.min(low.saturating_add(INSTANCES as i64))))
                }
                Need::Complete => {
                    for (_, &other) in (0..).zip(&rule.heads).filter(|pair| pair.0 != head) {
                        let other = partial.instance(self.cx.terms, other);
                        if !self.cx.terms.has_variable(other) && self.value(other)? == Some(true) {
                            return Ok(Some(Literal::Negative(other)));
                        }
                    }
                    continue;
                }
                Need::Negation(..) | Need::Threshold(..) | Need::Values(..) => {
                    stack.push((partial, depth + 1));
                    continue;
                }
            };
            let before = stack.len();
            while let Some((next, _)) = alternatives.extend(self.cx, &partial)? {
                stack.push((next, depth + 1));
            }
            stack[before..].reverse();
            if stack.len() == before
                && best.is_none_or(|best| depth > best.0)
                && !matches!(alternatives, Alternatives::Integers(..))
            {
                best = Some((depth, rule.body[place as usize].map(|term| partial.instance(self.cx.terms, term))));
            }
        }
        Ok(best.map(|best| best.1))
    }
}
