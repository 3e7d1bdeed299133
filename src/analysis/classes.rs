//! The classes of programs that the paper speaks of, and the rules that stand in the way of showing each.
//!
//! A program without an obstacle to a class is in it. One that has an obstacle may be in it all the same.

use rustc_hash::FxHashSet;

use super::dependencies::{Dependencies, Sign};
use super::fdnc::{is_fdnc_fact, is_fdnc_rule};
use super::finiteness::{is_confined, leads_on, local_variable};
use super::measure::remaining;
use super::rule_graph::{self, Edge};
use crate::budget::{Budget, Limit};
use crate::program::{Program, Rule, RuleId};
use crate::term::{Functor, Term, Terms};

/// The classes in which an atom depends on only finitely many.
const FINITE_DEPENDENCIES: [Class; 2] = [Class::FinitelyRecursive, Class::Finitary];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    FinitelyRecursive,
    Finitary,
    Stratified,
    OrderConsistent,
    HeadCycleFree,
    Fdnc,
}

impl Class {
    pub const ALL: [Self; 6] = [
        Self::FinitelyRecursive,
        Self::Finitary,
        Self::Stratified,
        Self::OrderConsistent,
        Self::HeadCycleFree,
        Self::Fdnc,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::FinitelyRecursive => "finitely recursive",
            Self::Finitary => "finitary",
            Self::Stratified => "stratified",
            Self::OrderConsistent => "order consistent",
            Self::HeadCycleFree => "head-cycle-free",
            Self::Fdnc => "FDNC",
        }
    }
}

/// A rule or a cycle of rules because of which a class is not shown.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    pub class: Class,
    pub why: String,
    /// Empty where the obstacle is a fact.
    pub rules: Vec<RuleId>,
    /// The predicate whose definition has it; `None` for a denial.
    pub predicate: Option<Functor>,
}

pub(crate) struct Classes {
    obstacles: Vec<Obstacle>,
}

impl Classes {
    pub fn new(terms: &mut Terms, program: &Program, graph: &Dependencies, budget: &Budget) -> Result<Self, Limit> {
        let cycles = rule_graph::cycles(terms, program, graph, budget)?;
        let mut survey = Survey { terms, program, budget, obstacles: Vec::new() };
        for (id, rule) in program.own_rules() {
            budget.tick()?;
            survey.rule(id, rule);
        }
        survey.growing_cycles(&cycles)?;
        survey.odd_cycles(&cycles)?;
        survey.negative_cycles(&cycles);
        survey.head_cycles(&cycles)?;
        survey.facts();
        budget.poll()?;
        Ok(Self { obstacles: survey.obstacles })
    }

    /// The first obstacle to the class in the whole program, or in the rules of the predicates in `cone`.
    pub fn obstacle(&self, class: Class, cone: Option<&FxHashSet<Functor>>) -> Option<&Obstacle> {
        let is_relevant = |obstacle: &&Obstacle| {
            cone.is_none_or(|cone| obstacle.predicate.is_some_and(|predicate| cone.contains(&predicate)))
        };
        self.obstacles.iter().filter(is_relevant).find(|obstacle| obstacle.class == class)
    }
}

/// Goes through a program and lists the obstacles.
struct Survey<'a> {
    terms: &'a Terms,
    program: &'a Program,
    budget: &'a Budget,
    obstacles: Vec<Obstacle>,
}

impl Survey<'_> {
    fn report(&mut self, classes: &[Class], why: &str, rules: impl IntoIterator<Item = RuleId>) {
        let mut rules = Vec::from_iter(rules);
        rules.sort();
        rules.dedup();
        let head = rules.first().and_then(|&rule| self.program.rule(rule).heads.first());
        let predicate = head.map(|&head| self.terms.predicate(head));
        for &class in classes {
            self.obstacles.push(Obstacle { class, why: why.into(), rules: rules.clone(), predicate });
        }
    }

    fn has_finitely_many_instances(&self, rule: RuleId) -> bool {
        self.program.universe.is_finite() || is_confined(self.terms, self.program, self.program.rule(rule))
    }

    /// The suspect cycles that no measure does away with.
    fn remaining(&self, cycles: &[Vec<Edge>], is_suspect: impl Fn(&[Edge]) -> bool) -> Result<Vec<Vec<Edge>>, Limit> {
        Ok(remaining(self.terms, self.program, self.budget, cycles.to_vec(), is_suspect)?.components)
    }

    fn rule(&mut self, id: RuleId, rule: &Rule) {
        if !self.program.universe.is_finite()
            && let Some(variable) = local_variable(self.terms, self.program, rule)
        {
            let why = format!("the variable {variable} is not in the head, so an atom can depend on infinitely many");
            self.report(&FINITE_DEPENDENCIES, &why, [id]);
        }
        if rule.heads.is_empty() {
            self.report(
                &[Class::Stratified, Class::OrderConsistent],
                "a denial, which a bound on a choice is too, counts as an odd cycle",
                [id],
            );
            if !self.has_finitely_many_instances(id) {
                self.report(&[Class::Finitary], "the denial can have infinitely many instances", [id]);
            }
        }
        if !is_fdnc_rule(self.terms, rule) {
            self.report(&[Class::Fdnc], "the rule has none of the forms of FDNC", [id]);
        }
    }

    fn growing_cycles(&mut self, cycles: &[Vec<Edge>]) -> Result<(), Limit> {
        if self.program.universe.is_finite() {
            return Ok(());
        }
        let can_grow = |edges: &[Edge]| rule_graph::steps(edges).any(|step| leads_on(self.terms, self.program, step));
        for edges in self.remaining(cycles, can_grow)? {
            self.report(&FINITE_DEPENDENCIES, "calls can grow without end along this cycle", rule_graph::rules(&edges));
        }
        Ok(())
    }

    fn odd_cycles(&mut self, cycles: &[Vec<Edge>]) -> Result<(), Limit> {
        for edges in self.remaining(cycles, rule_graph::has_odd_cycle)? {
            let rules = || rule_graph::rules(&edges);
            self.report(&[Class::OrderConsistent], "this cycle can have an odd number of negations", rules());
            if !rules().all(|rule| self.has_finitely_many_instances(rule)) {
                self.report(&[Class::Finitary], "this odd cycle can have infinitely many instances", rules());
            }
        }
        Ok(())
    }

    fn negative_cycles(&mut self, cycles: &[Vec<Edge>]) {
        for edges in cycles.iter().filter(|edges| rule_graph::has_negation(edges)) {
            self.report(&[Class::Stratified], "this cycle goes through negation", rule_graph::rules(edges));
        }
    }

    fn head_cycles(&mut self, cycles: &[Vec<Edge>]) -> Result<(), Limit> {
        let positive: Vec<_> = cycles.iter().flatten().copied().filter(|edge| edge.sign == Sign::Positive).collect();
        let disjunctive: Vec<_> =
            self.program.own_rules().filter(|(_, rule)| rule.heads.len() > 1).map(|(id, _)| id).collect();
        let has_two_heads = |edges: &[Edge]| self.rule_with_two_heads_on(edges, &disjunctive).is_some();
        for edges in self.remaining(&rule_graph::components(&positive), has_two_heads)? {
            let rules = rule_graph::rules(&edges).chain(self.rule_with_two_heads_on(&edges, &disjunctive));
            self.report(&[Class::HeadCycleFree], "two atoms of one head can lie on this positive cycle", rules);
        }
        Ok(())
    }

    /// A disjunctive rule of which two head atoms could be among those that the cycle derives.
    fn rule_with_two_heads_on(&self, edges: &[Edge], disjunctive: &[RuleId]) -> Option<RuleId> {
        let terms = self.terms;
        let derived: FxHashSet<_> = rule_graph::steps(edges).map(|step| step.head).collect();
        let predicates: FxHashSet<_> = derived.iter().map(|&atom| terms.predicate(atom)).collect();
        let nonground = derived.iter().filter(|&&atom| !terms.is_ground(atom));
        let nonground_predicates: FxHashSet<_> = nonground.map(|&atom| terms.predicate(atom)).collect();
        let could_be_derived = |&&head: &&Term| {
            if terms.is_ground(head) {
                derived.contains(&head) || nonground_predicates.contains(&terms.predicate(head))
            } else {
                predicates.contains(&terms.predicate(head))
            }
        };
        self.budget.spend(disjunctive.len()).ok()?;
        let has_two = |&rule: &RuleId| self.program.rule(rule).heads.iter().filter(could_be_derived).count() > 1;
        disjunctive.iter().copied().find(has_two)
    }

    fn facts(&mut self) {
        let mut predicates: Vec<_> = self.program.predicates().collect();
        predicates.sort_by_key(|&(predicate, _)| predicate);
        for (predicate, definition) in predicates {
            if !definition.facts.rows().iter().all(|&fact| is_fdnc_fact(self.terms, fact)) {
                let why = format!("a fact of {} is not over one or two constants", self.terms.name(predicate));
                self.obstacles.push(Obstacle {
                    class: Class::Fdnc,
                    why,
                    rules: Vec::new(),
                    predicate: Some(predicate),
                });
            }
        }
    }
}
