//! The classes of programs that the paper speaks of, and the rules that stand in the way of showing each.

use rustc_hash::FxHashSet;

use super::rule_graph::{self, Edge};
use super::sources::remaining;
use super::{Dependencies, Sign, calls};
use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Rule, RuleId};
use crate::term::{Functor, Term, Terms};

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
        let (terms, mut obstacles) = (&*terms, Vec::new());
        let mut report = |classes: &[Class], why: &str, mut rules: Vec<RuleId>| {
            rules.sort();
            rules.dedup();
            let predicate =
                rules.first().and_then(|&rule| program.rule(rule).heads.first()).map(|&head| terms.predicate(head));
            obstacles.extend(classes.iter().map(|&class| Obstacle {
                class,
                why: why.into(),
                rules: rules.clone(),
                predicate,
            }));
        };
        let rules = |edges: &[Edge]| edges.iter().filter_map(|edge| Some(edge.step?.0)).collect::<Vec<_>>();
        let is_infinite = !program.universe.is_finite();
        let finiteness = [Class::FinitelyRecursive, Class::Finitary];
        for (id, rule) in program.own_rules() {
            budget.tick()?;
            if let Some(variable) = local_variable(terms, program, rule).filter(|_| is_infinite) {
                report(
                    &finiteness,
                    &format!("the variable {variable} is not in the head, so an atom can depend on infinitely many"),
                    vec![id],
                );
            }
            if rule.heads.is_empty() {
                report(&[Class::Stratified, Class::OrderConsistent], "a denial is an odd cycle", vec![id]);
                if is_infinite && !is_confined(terms, program, rule, &[]) {
                    report(&[Class::Finitary], "the denial can have infinitely many instances", vec![id]);
                }
            }
            if !is_fdnc(terms, rule) {
                report(&[Class::Fdnc], "the rule has none of the forms of FDNC", vec![id]);
            }
        }
        let can_grow = |edges: &[Edge]| {
            is_infinite && edges.iter().filter_map(|edge| edge.step).any(|step| leads_on(terms, program, step))
        };
        for edges in remaining(terms, program, budget, cycles.clone(), can_grow)? {
            report(&finiteness, "calls can grow without end along this cycle", rules(&edges));
        }
        for edges in remaining(terms, program, budget, cycles.clone(), rule_graph::has_odd_cycle)? {
            report(&[Class::OrderConsistent], "this cycle can have an odd number of negations", rules(&edges));
            if is_infinite && !rules(&edges).iter().all(|&rule| is_confined(terms, program, program.rule(rule), &[])) {
                report(&[Class::Finitary], "this odd cycle can have infinitely many instances", rules(&edges));
            }
        }
        for edges in cycles.iter().filter(|edges| edges.iter().any(|edge| edge.sign == Sign::Negative)) {
            report(&[Class::Stratified], "this cycle goes through negation", rules(edges));
        }
        let positive: Vec<_> = cycles.iter().flatten().copied().filter(|edge| edge.sign == Sign::Positive).collect();
        let disjunctive: Vec<_> = program.own_rules().filter(|(_, rule)| rule.heads.len() > 1).collect();
        // A disjunctive rule of which two head atoms could be among those that the cycle derives.
        let two_headed = |edges: &[Edge]| {
            let derived: FxHashSet<_> = edges.iter().filter_map(|edge| Some(edge.step?.1)).collect();
            let predicates: FxHashSet<_> =
                derived.iter().map(|&atom| (terms.predicate(atom), terms.is_ground(atom))).collect();
            let is_derived = |&&head: &&Term| {
                let has = |is_ground| predicates.contains(&(terms.predicate(head), is_ground));
                derived.contains(&head) || has(false) || has(true) && !terms.is_ground(head)
            };
            budget.spend(disjunctive.len()).ok()?;
            disjunctive.iter().find(|(_, rule)| rule.heads.iter().filter(is_derived).count() > 1).map(|own| own.0)
        };
        for edges in
            remaining(terms, program, budget, rule_graph::components(&positive), |edges| two_headed(edges).is_some())?
        {
            report(
                &[Class::HeadCycleFree],
                "two atoms of one head can lie on this positive cycle",
                rules(&edges).into_iter().chain(two_headed(&edges)).collect(),
            );
        }
        let mut predicates: Vec<_> = program.predicates().collect();
        predicates.sort_by_key(|entry| entry.0);
        for (predicate, definition) in predicates {
            let is_flat =
                |&fact: &Term| terms.arguments(fact).iter().all(|&argument| terms.arguments(argument).is_empty());
            if !definition.facts.rows().iter().all(|fact| matches!(terms.arity(predicate), 1 | 2) && is_flat(fact)) {
                let why = format!("a fact of {} is not over one or two constants", terms.name(predicate));
                obstacles.push(Obstacle { class: Class::Fdnc, why, rules: Vec::new(), predicate: Some(predicate) });
            }
        }
        budget.poll()?;
        Ok(Self { obstacles })
    }

    /// The first obstacle to the class in the whole program, or in the rules of the predicates in `cone`.
    pub fn obstacle(&self, class: Class, cone: Option<&FxHashSet<Functor>>) -> Option<&Obstacle> {
        let is_relevant = |obstacle: &&Obstacle| {
            cone.is_none_or(|cone| obstacle.predicate.is_some_and(|predicate| cone.contains(&predicate)))
        };
        self.obstacles.iter().filter(is_relevant).find(|obstacle| obstacle.class == class)
    }
}

/// The variables with finitely many values that can make the body true, once those of `given` have one.
fn confined(terms: &Terms, program: &Program, rule: &Rule, given: &[Term]) -> FxHashSet<Term> {
    let is_data =
        |literal: &&Literal| matches!(literal, Literal::Positive(atom) if !program.is_derived(terms.predicate(*atom)));
    let atoms: Vec<_> =
        rule.body.iter().filter(is_data).filter_map(|literal| literal.atom()).chain(given.iter().copied()).collect();
    let mut bound = terms.unknowns(&atoms).into_iter().collect();
    rule.bind_by_builtins(terms, &mut bound);
    bound
}

fn is_confined(terms: &Terms, program: &Program, rule: &Rule, given: &[Term]) -> bool {
    confined(terms, program, rule, given).len() == rule.variables.len()
}

/// A variable to which some head atom of the rule leaves infinitely many values.
fn local_variable<'a>(terms: &Terms, program: &Program, rule: &'a Rule) -> Option<&'a str> {
    if calls(terms, rule).any(|call| call.atom.is_none()) {
        return None;
    }
    rule.heads.iter().find_map(|&head| {
        let is_element = program.role(terms.predicate(head)) == Some(crate::program::Role::Element);
        let bound =
            confined(terms, program, rule, &if is_element { terms.arguments(head)[..1].to_vec() } else { vec![head] });
        (0..)
            .zip(&rule.variables)
            .find(|(number, _)| !bound.contains(&Term::variable(*number)))
            .map(|(_, name)| &**name)
    })
}

/// Whether the call can have an argument that is neither part of the head nor from a finite set.
fn leads_on(terms: &Terms, program: &Program, (rule, head, call): (RuleId, Term, Term)) -> bool {
    let (fixed, inherited) = (confined(terms, program, program.rule(rule), &[]), terms.unknowns(&[head]));
    let is_element = program.role(terms.predicate(call)) == Some(crate::program::Role::Element);
    !is_element
        && terms.arguments(call).iter().any(|argument| {
            !inherited.contains(argument)
                && !terms.arguments(head).contains(argument)
                && !terms.unknowns(&[*argument]).iter().all(|variable| fixed.contains(variable))
        })
}

/// Whether the rule has one of the forms of Šimkus and Eiter: unary and binary atoms about an individual X and one
/// neighbour, which is Y or f(X), where information flows along the edge between them.
fn is_fdnc(terms: &Terms, rule: &Rule) -> bool {
    let Some(body) = rule.body.iter().map(|literal| literal.atom()).collect::<Option<Vec<_>>>() else { return false };
    let shapes = |atoms: &[Term]| atoms.iter().map(|&atom| terms.arguments(atom)).collect::<Vec<_>>();
    let (heads, body) = (shapes(&rule.heads), shapes(&body));
    if rule.variables.is_empty() {
        return body.is_empty()
            && heads
                .iter()
                .all(|head| matches!(head.len(), 1 | 2) && head.iter().all(|&c| terms.arguments(c).is_empty()));
    }
    let positive: Vec<_> =
        rule.body.iter().filter(|l| matches!(l, Literal::Positive(_))).filter_map(|l| l.atom()).collect();
    let all = |shapes: &[&[Term]], allowed: &[&[Term]]| shapes.iter().all(|shape| allowed.contains(shape));
    let is_successor = |term: Term, x: Term| terms.arguments(term) == [x];
    let is_safe = terms.unknowns(&positive).len() == rule.variables.len();
    is_safe
        && match (body.iter().find(|shape| shape.len() == 2), body.first()) {
            (None, Some(&&[x])) if x.is_unknown() && all(&body, &[&[x]]) => {
                all(&heads, &[&[x]])
                    || heads.iter().all(|head| matches!(head, &&[own, next] if own == x && is_successor(next, x)))
            }
            (Some(&&[x, y]), _) if x.is_unknown() && x != y && (y.is_unknown() || is_successor(y, x)) => {
                let has_edge = positive.iter().any(|&atom| terms.arguments(atom) == [x, y]);
                let new_edges =
                    heads.iter().all(|head| matches!(head, &&[own, next] if own == x && is_successor(next, x)));
                has_edge
                    && (all(&body, &[&[x, y]])
                        && (if y.is_unknown() {
                            all(&heads, &[&[x, y]]) || new_edges
                        } else {
                            all(&heads, &[&[x, y]])
                        })
                        || all(&body, &[&[x, y], &[x], &[y]]) && all(&heads, &[&[y]]))
            }
            _ => false,
        }
}
