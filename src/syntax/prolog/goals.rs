//! Clause bodies and queries as formulas: every construct that has goals inside it.
//!
//! All recursion of the translation is in this file, and each level of it counts against the setting's nesting. The
//! files that it calls recognise a goal, and translate it only if it has no goals inside.

use super::calls::{Call, MetaCall};
use super::closures::{Outcome, Traversal};
use super::grammar_rules::PartOfSpeech;
use super::phrase::{EXISTS, FORALL, Node};
use super::shapes::signed;
use super::translator::{Genre, Setting, Translator};
use super::variables::Locality;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Formula, Quantity, Shape};
use crate::term::{CONS, Comparison, Kind, NIL, Term};

/// A condition stands in each later branch too, so conditions inside conditions would double the size at each level.
const LARGEST_CONDITION: usize = 2_000;

impl Translator<'_> {
    /// The body of a clause, or a query.
    pub fn whole_body(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        self.find_scopes(node, setting)?;
        self.body(node, setting)
    }

    /// Any goal.
    fn body(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        if self.genre == Genre::Query
            && let Some((conclusion, hypotheses)) = self.operands(node, &[":-"])
        {
            let conclusion = self.disjunction(conclusion, setting)?;
            let hypotheses = self.disjunction(hypotheses, setting)?;
            return Ok(Formula::new(Shape::If(conclusion.into(), hypotheses.into()), node.span));
        }
        self.disjunction(node, setting)
    }

    fn disjunction(&mut self, whole: Node, mut setting: Setting) -> Parsed<Formula> {
        if self.operands(whole, &[";", "|", "->", "*->"]).is_none() {
            return self.conjunction(whole, setting);
        }
        let mut parts = Vec::new();
        // The negated conditions of the if-then-elses so far.
        let mut failed = Vec::new();
        let mut rest = Some(whole);
        while let Some(node) = rest {
            let alternatives = self.operands(node, &[";", "|"]).filter(|_| parts.is_empty() || !node.is_bracketed);
            let branch = alternatives.map_or(node, |(first, _)| first);
            rest = alternatives.map(|(_, others)| others);
            self.branches.push((whole.span, branch.span));
            self.budget.spend(failed.iter().map(Formula::size).sum())?;
            let mut part = failed.clone();
            if let Some((condition, then)) = self.operands(branch, &["->", "*->"]) {
                setting = setting.deeper(branch.span)?;
                let condition = self.condition(condition, branch.span, setting)?;
                failed.push(condition.clone().negated());
                part.extend([condition, self.conjunction(then, setting)?]);
            } else {
                part.push(self.conjunction(branch, setting)?);
            }
            self.branches.pop();
            parts.push(Formula::all(part, branch.span));
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let formula = Formula::new(Shape::Or(parts), whole.span);
        if self.genre == Genre::Query || setting.is_under_not {
            return Ok(formula);
        }
        Ok(formula.exists(self.local_variables(whole, Locality::Nowhere)))
    }

    /// The condition of an if-then-else. One that only tests values has no
    /// solutions to cut away, and any other is refused.
    fn condition(&mut self, node: Node, span: Span, setting: Setting) -> Parsed<Formula> {
        let binders = self.binders;
        let plain = Setting { lists: None, ..setting };
        let condition = match self.terms.shape(node.term) {
            Some(("{}", [_])) if setting.lists.is_some() => {
                self.body(self.phrase.arguments(self.terms, node)[0], plain)?
            }
            _ => self.conjunction(node, setting)?,
        };
        if condition.size() > LARGEST_CONDITION {
            return self.refuse(span, "a condition of this size", "give its parts predicates of their own");
        }
        if self.binders == binders {
            return Ok(condition);
        }
        let instead = "write `( C, Then ; \\+ C, Else )`; a test that binds nothing, such as `X == a`, can stay";
        let refusal = self.refuse(span, "if-then-else, which hides a cut,", instead)?;
        Ok(Formula::all(vec![refusal, condition], span))
    }

    fn conjunction(&mut self, whole: Node, setting: Setting) -> Parsed<Formula> {
        let mut goals = Vec::new();
        let mut rest = whole;
        while let Some((first, others)) = self.operands(rest, &[","]) {
            goals.push(first);
            rest = others;
        }
        goals.push(rest);
        if let Some(lists) = setting.lists {
            return self.sequence(&goals, lists, whole.span, setting);
        }
        let parts = goals.into_iter().map(|goal| self.goal(goal, setting)).collect::<Parsed<_>>()?;
        Ok(Formula::all(parts, whole.span))
    }

    /// One conjunct.
    fn goal(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        self.budget.tick()?;
        let span = node.span;
        if node.term.as_variable().is_some() {
            return self.refuse(span, "calling a variable", "name the predicate to call");
        }
        if self.is_compound_goal(node) {
            return Ok(self.body(node, setting.deeper(span)?)?.at(span));
        }
        let arguments = self.phrase.arguments(self.terms, node);
        let functor = self.terms.functor_of(node.term).ok_or_else(|| Mistake::not_callable(span))?;
        let name = self.terms.name(functor).to_owned();
        match (self.terms.kind(functor), name.as_str(), &arguments[..]) {
            (Kind::Internal, EXISTS | FORALL, &[variables, inner]) => {
                let variables = self.terms.arguments(variables.term).to_vec();
                let quantity = if name == FORALL { Quantity::All } else { Quantity::Some };
                Ok(self.body(inner, setting.deeper(span)?)?.quantified(quantity, variables).at(span))
            }
            (Kind::Name, "\\+", [_, ..]) => self.negation_as_failure(&arguments, node, setting),
            (Kind::Name, "not", [_, ..]) => {
                let inner = self.negated_goals(&arguments, span, Setting { is_under_not: true, ..setting })?;
                Ok(inner.negated().at(span))
            }
            (Kind::Name, ":", &[module, inner]) if let Some(home) = self.home(module.term) => {
                self.goal(inner, Setting { home, ..setting.deeper(span)? })
            }
            (Kind::Name, "-", [_]) => {
                let atom = signed(self.terms, node.term).ok_or_else(|| Mistake::not_callable(span))?;
                Ok(self.atom(atom, span, setting))
            }
            (Kind::Name, CONS | NIL, _) => Err(Mistake::not_callable(span)),
            (Kind::Name, ..) => match self.call(&name, &arguments, node, setting)? {
                Call::Plain(formula) => Ok(formula),
                Call::Meta(call) => self.meta_call(call, node, setting),
            },
            _ => Err(Mistake::not_callable(span)),
        }
    }

    /// `\+ goals`, which keeps to itself the variables that nothing outside it could bind.
    fn negation_as_failure(&mut self, goals: &[Node], whole: Node, setting: Setting) -> Parsed<Formula> {
        let inner = self.negated_goals(goals, whole.span, Setting { is_under_not: false, ..setting })?;
        let local = self.local_variables(whole, Locality::OtherScopes);
        Ok(inner.exists(local).negated().at(whole.span))
    }

    /// What stands under a negation, where only the existence of a solution matters.
    fn negated_goals(&mut self, goals: &[Node], span: Span, setting: Setting) -> Parsed<Formula> {
        let setting = setting.deeper(span)?;
        let binders = self.binders;
        let mut parts = Vec::new();
        for (place, &goal) in goals.iter().enumerate() {
            // Its cut makes no difference to the last goal.
            let goal = if place + 1 == goals.len() { self.without_cut(goal, setting) } else { goal };
            parts.push(self.body(goal, setting)?.at(goal.span));
        }
        self.binders = binders;
        Ok(Formula::all(parts, span))
    }

    /// A call whose arguments have goals.
    fn meta_call(&mut self, call: MetaCall, whole: Node, setting: Setting) -> Parsed<Formula> {
        let span = whole.span;
        let formula = match call {
            MetaCall::Query(goal) => return self.body(goal, setting.deeper(span)?),
            MetaCall::Negation(goal) => return self.negation_as_failure(&[goal], whole, setting),
            MetaCall::ForAll { condition, action } => return self.for_all(condition, action, whole, setting),
            MetaCall::Count(count) => {
                let goal = self.body(count.goal, Setting { is_under_not: false, ..setting.deeper(span)? })?;
                return Ok(self.counted(count, goal, span));
            }
            MetaCall::Closure(goal) => self.goal(goal, setting.deeper(span)?)?,
            MetaCall::Phrase { body, lists } => {
                self.body(body, Setting { lists: Some(lists), ..setting.deeper(span)? })?
            }
            MetaCall::Traversal(traversal) => self.traverse(traversal, span, setting.deeper(span)?)?,
        };
        Ok(self.with_anonymous(formula.at(span), whole.term))
    }

    /// `\+ (Condition, \+ Action)`.
    fn for_all(&mut self, condition: Node, action: Node, whole: Node, setting: Setting) -> Parsed<Formula> {
        let setting = Setting { is_under_not: false, ..setting.deeper(whole.span)? };
        let binders = self.binders;
        let premise = self.body(condition, setting)?;
        self.binders = binders;
        let conclusion = self.negated_goals(&[action], action.span, setting)?;
        let failure = conclusion.exists(self.local_variables(action, Locality::OtherScopes)).negated();
        let counterexample = Formula::all(vec![premise, failure], whole.span);
        Ok(counterexample.exists(self.local_variables(whole, Locality::OtherScopes)).negated())
    }

    /// Adds a clause for each step of `maplist` or one of its kin.
    fn traverse(&mut self, traversal: Traversal, span: Span, setting: Setting) -> Parsed<Formula> {
        for step in &traversal.steps {
            let goal = self.extended(traversal.closure, &step.passed, traversal.closure.span)?;
            let test = match step.outcome {
                Outcome::Success => self.goal(goal, setting)?,
                Outcome::Failure => self.negated_goals(&[goal], span, setting)?.negated(),
            };
            self.add_step(&traversal, step, test, span);
        }
        self.binders += 1;
        Ok(Formula::atom(traversal.atom(self.terms, &traversal.lists), span))
    }

    /// Goals of a grammar rule in a row, from the first list to the second.
    fn sequence(&mut self, goals: &[Node], lists: (Term, Term), span: Span, setting: Setting) -> Parsed<Formula> {
        let between: Vec<_> = goals[1..].iter().map(|_| self.scope.new_variable("Rest")).collect();
        let all = [&[lists.0], &between[..], &[lists.1]].concat();
        let mut parts = Vec::new();
        for (&goal, pair) in goals.iter().zip(all.windows(2)) {
            parts.push(self.grammar_goal(goal, pair[0], pair[1], setting)?);
        }
        Ok(Formula::all(parts, span).exists(between))
    }

    fn grammar_goal(&mut self, node: Node, before: Term, after: Term, setting: Setting) -> Parsed<Formula> {
        let span = node.span;
        let plain = Setting { lists: None, ..setting };
        let test = match self.part_of_speech(node) {
            PartOfSpeech::Body => {
                return self.body(node, Setting { lists: Some((before, after)), ..setting.deeper(span)? });
            }
            PartOfSpeech::Terminals => return self.terminals(node, before, after),
            PartOfSpeech::Nonterminal => {
                let goal = self.extended(node, &[before, after], span)?;
                return self.goal(goal, plain);
            }
            PartOfSpeech::Braces(Some(goal)) => self.body(goal, plain.deeper(span)?)?,
            PartOfSpeech::Braces(None) => Formula::truth(span),
            PartOfSpeech::Cut => self.goal(node, plain)?,
            PartOfSpeech::Negation(inner) => {
                let rest = self.scope.new_variable("Rest");
                let inner = self.body(inner, Setting { lists: Some((before, rest)), ..setting.deeper(span)? })?;
                let mut local = self.local_variables(node, Locality::OtherScopes);
                local.push(rest);
                inner.exists(local).negated()
            }
        };
        self.binders += 1;
        Ok(Formula::all(vec![test, Formula::comparison(Comparison::Equal, before, after, span)], span))
    }
}
