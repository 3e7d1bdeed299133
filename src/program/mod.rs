//! Programs in the core language, which `syntax` lowers the user's text to: rules over atoms, negated atoms,
//! built-ins and thresholds, with their positions, their indexes and their universe.

mod binding;
mod builtin;
mod clocks;
mod context;
mod join;
mod objective;
mod offsets;
mod operators;
mod partial;
mod ranged;
mod relation;
mod restate;
mod rule;
mod solution;
mod source;
mod tally;
mod universe;

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use builtin::PROLOG_INFINITIES;
pub(crate) use clocks::Clocks;
pub(crate) use context::{Context, Stop};
pub(crate) use join::{Alternatives, Oracle, join};
pub(crate) use objective::{Cost, Objective};
pub(crate) use offsets::Offsets;
pub(crate) use operators::{Affix, Fixity, Operators, is_constraint};
pub(crate) use partial::{Need, Order, Partial, bound_arguments};
pub(crate) use relation::Relation;
pub(crate) use restate::Restatement;
pub(crate) use rule::{
    Aggregate, Auxiliary, DENIAL, Function, Label, Literal, Piece, Query, Role, Rule, RuleId, Witness,
};
pub(crate) use solution::Solution;
pub use source::Dialect;
pub(crate) use source::{Source, Span};
pub(crate) use tally::Threshold;
pub(crate) use universe::Universe;

use crate::term::{Functor, Kind, Operator, Term, Terms};

/// Everything that the program says about one predicate.
#[derive(Clone, Default)]
pub(crate) struct Predicate {
    /// The statements that are just one ground atom. They are kept apart from rules, since there can be millions.
    pub facts: Relation,
    /// The head atoms of the other rules, in step with `rules`.
    pub heads: Relation,
    /// For each head atom, its rule and its place in that rule's head.
    pub rules: Vec<(RuleId, u32)>,
    /// Set where the user did not write the predicate.
    pub auxiliary: Option<Auxiliary>,
}

/// Something in a clause that has no meaning here, such as the cut.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

#[derive(Clone)]
struct Statement {
    span: Span,
    fact: Option<Term>,
    parts: u32,
}

/// The translation that a version of the proof format speaks of. Proofs name the rules that statements are lowered to,
/// so where a later edition lowers a statement differently, a proof is checked against its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Edition {
    /// Only for checking. It can have more stable models than the program, and never fewer.
    First,
    /// Only for checking. It has no lemmas, and a query's atom can have a variable twice.
    Second,
    /// For versions 3 and 4.
    #[default]
    Third,
}

/// What a program with `#include <incmode>` has beyond its rules. Its stable models are those of all finite horizons.
#[derive(Clone)]
pub(crate) struct Incremental {
    /// The predicate `#step`, which holds of each step up to the horizon.
    pub step: Functor,
    /// The predicate `query`, which holds of the horizon.
    pub query: Functor,
    /// The rule that gives the next step, which is its variable 0.
    pub next: RuleId,
    /// For a predicate of a step: the argument that has the step, if one always does.
    pub places: FxHashMap<Functor, usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub edition: Edition,
    pub sources: Vec<Source>,
    /// The symbols of the program and of the current query.
    pub universe: Universe,
    /// The predicates that printed models show; all of them where this is `None`.
    pub shown: Option<Vec<Functor>>,
    /// For `#show t : body.`: the auxiliary predicate whose one argument is the term to show.
    pub shown_terms: Option<Functor>,
    /// From `#pred`: a literal and its sentence, whose pieces name the literal's variables by number.
    pub templates: Vec<(Literal, Vec<Piece>)>,
    pub incremental: Option<Incremental>,
    pub objective: Option<Objective>,
    pub operators: Operators,
    /// Whether it uses `library(clpfd)`, so that `#=` and its kin are about integers.
    pub has_finite_domains: bool,
    /// The predicates whose meaning is not known, each with a refusal that it depends on. No query may reach one, and no
    /// source of inconsistency.
    pub refused: FxHashMap<Functor, Arc<Refusal>>,
    /// For each statement that has been warned about for it: a variable that nothing binds.
    pub unbound: Vec<(u32, Box<str>)>,
    statements: Vec<Statement>,
    rules: Vec<Rule>,
    labels: FxHashMap<Label, RuleId>,
    predicates: FxHashMap<Functor, Predicate>,
    fact_statements: OnceCell<FxHashMap<Term, u32>>,
    /// While a query is posed: the number of the program's own rules.
    own_rules: Option<usize>,
    /// How many of those, at the end, bound the cost for this query.
    bounding_rules: usize,
    /// How many parts statements have got since, by being restated.
    later_parts: usize,
    /// While a query is posed: the literals, by rule and place, that evaluate expressions.
    evaluating: Vec<(RuleId, usize)>,
}

impl Program {
    /// Adds a statement that is one ground atom.
    pub fn add_fact(&mut self, terms: &Terms, atom: Term, span: Span) {
        let statement = self.add_statement(span);
        self.set_fact(terms, statement, atom);
    }

    /// Makes a statement without rules one ground atom.
    pub fn set_fact(&mut self, terms: &Terms, statement: u32, atom: Term) {
        let statement = &mut self.statements[statement as usize - 1];
        (statement.fact, statement.parts) = (Some(atom), 1);
        self.predicates.entry(terms.predicate(atom)).or_default().facts.push(atom);
        self.fact_statements.take();
    }

    /// Adds a statement as yet without rules, and gives its number, which counts from 1.
    pub fn add_statement(&mut self, span: Span) -> u32 {
        self.statements.push(Statement { span, fact: None, parts: 0 });
        self.statements.len() as u32
    }

    /// Adds the next part of a statement, or of the query if `statement` is [`Label::QUERY`]. Sets the rule's label.
    pub fn add_rule(&mut self, terms: &Terms, statement: u32, mut rule: Rule) -> RuleId {
        let part = match statement.checked_sub(1) {
            Some(index) => {
                self.statements[index as usize].parts += 1;
                self.later_parts += usize::from(self.own_rules.is_some());
                self.statements[index as usize].parts - 1
            }
            None => (self.rules.len() - *self.own_rules.get_or_insert(self.rules.len()) - self.later_parts) as u32,
        };
        rule.label = Label { statement, part };
        self.labels.insert(rule.label, self.next_rule());
        self.add_unlabelled_rule(terms, rule)
    }

    /// Adds a rule that proofs cannot name.
    pub fn add_unlabelled_rule(&mut self, terms: &Terms, rule: Rule) -> RuleId {
        let id = self.next_rule();
        for (place, &head) in rule.heads.iter().enumerate() {
            let predicate = self.predicates.entry(terms.predicate(head)).or_default();
            predicate.heads.push(head);
            predicate.rules.push((id, place as u32));
        }
        self.rules.push(rule);
        id
    }

    pub fn declare_auxiliary(&mut self, predicate: Functor, auxiliary: Auxiliary) {
        self.predicates.entry(predicate).or_default().auxiliary = Some(auxiliary);
    }

    /// Lets the literal `N is X` at this place take an expression for X, as long as the current query is posed.
    pub fn evaluate_expressions(&mut self, rule: RuleId, place: usize) {
        self.set_operator(rule, place, Operator::Evaluate);
        self.evaluating.push((rule, place));
    }

    fn set_operator(&mut self, rule: RuleId, place: usize, new: Operator) {
        if let Literal::Compute { operator, .. } = &mut self.rules[rule.0 as usize].body[place] {
            *operator = new;
        }
    }

    /// Just before a query is posed, and for as long: denies the models that are worse than these costs.
    pub fn bound_cost(&mut self, terms: &mut Terms, costs: &[Cost]) {
        let Some(objective) = self.objective else { return };
        let definition = self.predicate(objective.elements).into_iter();
        let elements = definition.flat_map(|definition| definition.heads.rows().iter().chain(definition.facts.rows()));
        let lengths = elements.map(|&element| terms.arguments(terms.arguments(element)[2]).len()).collect();
        let (rules, auxiliaries) = objective.bound(terms, costs, &lengths);
        self.bounding_rules = rules.len();
        auxiliaries.into_iter().for_each(|(predicate, auxiliary)| self.declare_auxiliary(predicate, auxiliary));
        rules.into_iter().for_each(|rule| _ = self.add_rule(terms, objective.statement, rule));
    }

    /// Removes the rules and symbols of the current query. A query's rules define only predicates of its own.
    pub fn withdraw_query(&mut self, terms: &Terms) {
        while let Some((rule, place)) = self.evaluating.pop() {
            self.set_operator(rule, place, Operator::Identity);
        }
        let bounding_rules = std::mem::take(&mut self.bounding_rules);
        if let Some(objective) = self.objective {
            self.statements[objective.statement as usize - 1].parts -= bounding_rules as u32;
        }
        for rule in self.rules.split_off(self.own_rules.take().unwrap_or(self.rules.len()) - bounding_rules) {
            self.labels.remove(&rule.label);
            for head in rule.heads {
                self.predicates.remove(&terms.predicate(head));
            }
        }
        self.later_parts = 0;
        self.universe.withdraw_query();
    }

    /// Whether it is the predicate `#step` of an incremental program.
    pub fn is_step(&self, predicate: Functor) -> bool {
        self.incremental.as_ref().is_some_and(|incremental| incremental.step == predicate)
    }

    /// Gives a rule one more literal, over the variables that it has. No proof can speak of the result.
    pub fn restrict(&mut self, rule: RuleId, literal: Literal) {
        self.rules[rule.0 as usize].body.push(literal);
    }

    /// Whether a model shows the atoms of the predicate.
    pub fn shows(&self, terms: &Terms, predicate: Functor) -> bool {
        let is_listed = self.shown.as_ref().is_none_or(|shown| shown.contains(&predicate));
        let is_users = terms.kind(predicate) != Kind::Internal && self.auxiliary(predicate).is_none();
        Some(predicate) == self.shown_terms || is_listed && is_users
    }

    /// The id that the next rule will get.
    pub fn next_rule(&self) -> RuleId {
        RuleId(self.rules.len() as u32)
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    /// The rules of the program, then those of the query. Ground facts are not among them.
    pub fn rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        (0..).map(RuleId).zip(&self.rules)
    }

    /// The rules of the program alone.
    pub fn own_rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.rules().take(self.own_rules.unwrap_or(usize::MAX))
    }

    pub fn denials(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.own_rules().filter(|(_, rule)| rule.heads.is_empty())
    }

    /// The rules of the query alone.
    pub fn query_rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.rules().skip(self.own_rules.unwrap_or(usize::MAX))
    }

    /// A refusal that the rule depends on.
    pub fn refusal(&self, terms: &Terms, rule: &Rule) -> Option<&Refusal> {
        rule.predicates(terms).find_map(|predicate| self.refused.get(&predicate)).map(Arc::as_ref)
    }

    pub fn labelled(&self, label: Label) -> Option<RuleId> {
        self.labels.get(&label).copied()
    }

    pub fn predicate(&self, functor: Functor) -> Option<&Predicate> {
        self.predicates.get(&functor)
    }

    /// The predicates that have a fact or a rule, in no particular order.
    pub fn predicates(&self) -> impl Iterator<Item = (Functor, &Predicate)> {
        self.predicates.iter().map(|(&functor, predicate)| (functor, predicate))
    }

    pub fn auxiliary(&self, functor: Functor) -> Option<&Auxiliary> {
        self.predicate(functor)?.auxiliary.as_ref()
    }

    /// `None` for a predicate of the user's own.
    pub fn role(&self, predicate: Functor) -> Option<Role> {
        self.auxiliary(predicate).map(|auxiliary| auxiliary.role)
    }

    /// Whether the atom is one that the user has no name for.
    pub fn is_made_up(&self, terms: &Terms, atom: Term) -> bool {
        terms.kind(terms.predicate(atom)) == Kind::Internal
    }

    /// Whether the predicate has a rule other than a ground fact.
    pub fn is_derived(&self, functor: Functor) -> bool {
        self.predicate(functor).is_some_and(|predicate| !predicate.rules.is_empty())
    }

    /// Whether some statement is just this atom.
    pub fn has_fact(&self, terms: &Terms, atom: Term) -> bool {
        terms.is_ground(atom)
            && self.predicate(terms.predicate(atom)).is_some_and(|predicate| predicate.facts.covers(terms, atom))
    }

    pub fn statement_count(&self) -> u32 {
        self.statements.len() as u32
    }

    fn statement(&self, number: u32) -> Option<&Statement> {
        self.statements.get(number.checked_sub(1)? as usize)
    }

    /// Where a statement stands; `None` for the query.
    pub fn span(&self, statement: u32) -> Option<Span> {
        self.statement(statement).map(|statement| statement.span)
    }

    /// Whether the statement has a fact or a rule.
    pub fn has_statement(&self, number: u32) -> bool {
        self.statement(number).is_some_and(|statement| statement.parts > 0)
    }

    /// The atom of a statement that is a ground fact.
    pub fn fact(&self, label: Label) -> Option<Term> {
        self.statement(label.statement).filter(|_| label.part == 0)?.fact
    }

    /// The label of the first statement that is just this atom.
    pub fn label_of_fact(&self, atom: Term) -> Option<Label> {
        let statements = self.fact_statements.get_or_init(|| {
            let numbered = self.statements.iter().enumerate().rev();
            numbered.filter_map(|(index, statement)| Some((statement.fact?, index as u32 + 1))).collect()
        });
        statements.get(&atom).map(|&statement| Label { statement, part: 0 })
    }

    pub fn text(&self, span: Span) -> &str {
        &self.sources[span.source as usize].text[span.start as usize..span.end as usize]
    }
}
