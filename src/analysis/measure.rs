//! Well-founded measures on atoms that never grow along a component's edges.
//!
//! Where there is one, an infinite path takes only finitely many of the edges on which it falls. So those edges can be
//! left out of every question about cycles and infinite paths.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::integers::Integers;
use super::rule_graph::{self, Edge};
use crate::budget::{Budget, Limit};
use crate::program::{Program, Role, Rule, RuleId};
use crate::term::{Functor, Term, Terms};

/// How many choices of an argument are tried for one component.
const ATTEMPTS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// The number of symbols of a term.
    Size,
    /// The value of an integer, above a bound.
    Value,
}

/// Which part of a predicate's atoms is measured: a path of argument places, empty for all arguments together.
type Part = Vec<usize>;

/// A measure, perhaps on only some of a component's predicates so far.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub scale: Scale,
    pub parts: BTreeMap<Functor, Part>,
}

/// A measure that rises along no edge of a component, and falls along some.
#[derive(Clone, Debug)]
pub(crate) struct Descent {
    /// The rules of the component.
    pub rules: Vec<RuleId>,
    pub measure: Measure,
}

#[derive(Default)]
pub(super) struct Remainder {
    pub components: Vec<Vec<Edge>>,
    /// What took the other edges out.
    pub descents: Vec<Descent>,
}

/// What a measure does along an edge, over all the instances that can apply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trend {
    Falls,
    /// It never rises, and may stay equal.
    Level,
    MayRise,
}

/// The least number of symbols in an instance of a term, and how often each variable occurs. Integers count 1.
#[derive(Default)]
struct Size {
    symbols: usize,
    variables: FxHashMap<Term, usize>,
}

struct Measurer<'a> {
    terms: &'a Terms,
    program: &'a Program,
    budget: &'a Budget,
    integers: Integers<'a>,
}

/// The components that `is_suspect` accepts even after every edge on which a measure falls has been taken out.
pub(super) fn remaining(
    terms: &Terms,
    program: &Program,
    budget: &Budget,
    mut components: Vec<Vec<Edge>>,
    is_suspect: impl Fn(&[Edge]) -> bool,
) -> Result<Remainder, Limit> {
    let mut remainder = Remainder::default();
    components.retain(|edges| is_suspect(edges));
    if components.is_empty() {
        return Ok(remainder);
    }
    let measurer = Measurer { terms, program, budget, integers: Integers::new(terms, program, budget)? };
    while let Some(edges) = components.pop() {
        let Some((measure, trends)) = measurer.falling_measure(&edges)? else {
            remainder.components.push(edges);
            continue;
        };
        let rules: BTreeSet<_> = rule_graph::rules(&edges).collect();
        remainder.descents.push(Descent { rules: rules.into_iter().collect(), measure });
        let level = edges.into_iter().zip(trends).filter(|&(_, trend)| trend == Trend::Level);
        let level: Vec<_> = level.map(|(edge, _)| edge).collect();
        components.extend(rule_graph::components(&level).into_iter().filter(|edges| is_suspect(edges)));
    }
    budget.poll()?;
    Ok(remainder)
}

/// A measure, with its trend along each edge.
type Measured = (Measure, Vec<Trend>);

impl Measurer<'_> {
    /// A measure that falls on some edges, and rises on none.
    fn falling_measure(&self, edges: &[Edge]) -> Result<Option<Measured>, Limit> {
        let mut seen = FxHashSet::default();
        let atoms = rule_graph::steps(edges).flat_map(|step| [step.head, step.call]);
        let samples: Vec<_> = atoms.filter(|&atom| seen.insert(self.terms.predicate(atom))).collect();
        for scale in [Scale::Size, Scale::Value] {
            if let Some(measured) = self.find_measure(scale, &samples, edges)? {
                return Ok(Some(measured));
            }
        }
        Ok(None)
    }

    /// Backtracks over a part for each predicate, of which `samples` has an atom each.
    fn find_measure(&self, scale: Scale, samples: &[Term], edges: &[Edge]) -> Result<Option<Measured>, Limit> {
        let mut measure = Measure { scale, parts: BTreeMap::new() };
        // For each predicate so far, how many of its parts have been tried.
        let mut tried = vec![0];
        for _ in 0..ATTEMPTS + samples.len() {
            let Some(last) = tried.len().checked_sub(1) else { break };
            let predicate = self.terms.predicate(samples[last]);
            let Some(part) = self.parts(samples[last]).into_iter().nth(tried[last]) else {
                measure.parts.remove(&predicate);
                tried.pop();
                continue;
            };
            tried[last] += 1;
            measure.parts.insert(predicate, part);
            self.budget.spend(edges.len())?;
            let Some(trends) = self.trends(&measure, edges) else { continue };
            if tried.len() < samples.len() {
                tried.push(0);
            } else if trends.contains(&Trend::Falls) {
                return Ok(Some((measure, trends)));
            }
        }
        Ok(None)
    }

    /// The parts to try: each argument, the last first, and then all together. An element has only those of its key.
    fn parts(&self, atom: Term) -> Vec<Part> {
        let arguments = self.terms.arguments(atom);
        if self.program.role(self.terms.predicate(atom)) == Some(Role::Element) {
            return (0..self.terms.arguments(arguments[0]).len()).map(|place| vec![0, place]).collect();
        }
        (0..arguments.len()).rev().map(|place| vec![place]).chain([Vec::new()]).collect()
    }

    /// The trend along each edge; `None` if the measure may rise along one.
    fn trends(&self, measure: &Measure, edges: &[Edge]) -> Option<Vec<Trend>> {
        edges.iter().map(|edge| Some(self.trend(measure, edge)).filter(|&trend| trend != Trend::MayRise)).collect()
    }

    /// An edge to or from a predicate that has no part yet counts as level.
    fn trend(&self, measure: &Measure, edge: &Edge) -> Trend {
        let Some(step) = edge.step else { return Trend::Level };
        let part_of = |atom| measure.parts.get(&self.terms.predicate(atom));
        let (Some(of_head), Some(of_call)) = (part_of(step.head), part_of(step.call)) else { return Trend::Level };
        let (Some(from), Some(to)) = (self.select(step.head, of_head), self.select(step.call, of_call)) else {
            return Trend::MayRise;
        };
        match measure.scale {
            _ if from == to => Trend::Level,
            Scale::Size => self.trend_of_size(from, to),
            Scale::Value => self.trend_of_value(self.program.rule(step.rule), from, to),
        }
    }

    fn select(&self, atom: Term, part: &[usize]) -> Option<Term> {
        part.iter().try_fold(atom, |term, &place| self.terms.arguments(term).get(place).copied())
    }

    fn trend_of_size(&self, from: Term, to: Term) -> Trend {
        let (Ok(from), Ok(to)) = (self.size(from), self.size(to)) else { return Trend::MayRise };
        let is_within =
            |(variable, count): (&Term, &usize)| from.variables.get(variable).is_some_and(|most| count <= most);
        if to.symbols > from.symbols || !to.variables.iter().all(is_within) {
            Trend::MayRise
        } else if to.symbols < from.symbols {
            Trend::Falls
        } else {
            Trend::Level
        }
    }

    /// A value that falls without a floor is no measure.
    fn trend_of_value(&self, rule: &Rule, from: Term, to: Term) -> Trend {
        match self.integers.difference(rule, from, to) {
            Some(0) => Trend::Level,
            Some(1..) if self.integers.has_floor(rule, to) => Trend::Falls,
            _ => Trend::MayRise,
        }
    }

    fn size(&self, term: Term) -> Result<Size, Limit> {
        let mut size = Size::default();
        let mut stack = vec![term];
        while let Some(term) = stack.pop() {
            self.budget.tick()?;
            size.symbols += 1;
            if term.is_unknown() {
                *size.variables.entry(term).or_default() += 1;
            }
            stack.extend(self.terms.arguments(term));
        }
        Ok(size)
    }
}
