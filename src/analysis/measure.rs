//! Well-founded measures on atoms that never grow along a component's edges.
//!
//! Where there is one, an infinite path takes only finitely many of the edges on which it falls. So those edges can be
//! left out of every question about cycles and infinite paths.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule_graph::Edge;
use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Role, Rule};
use crate::term::{Comparison, Functor, Operator, Term, Terms};

/// How many choices of an argument are tried for one component.
const ATTEMPTS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    /// The number of symbols of a term.
    Size,
    /// The value of an integer, above a bound.
    Value,
}

/// Which part of a predicate's atoms is measured: a path of argument places, empty for all arguments together.
type Part = Vec<usize>;

pub(super) struct Measures<'a> {
    terms: &'a Terms,
    program: &'a Program,
    budget: &'a Budget,
    /// The arguments in which true atoms could have ever lower integers.
    unbounded: FxHashSet<(Functor, usize)>,
}

impl<'a> Measures<'a> {
    pub fn new(terms: &'a Terms, program: &'a Program, budget: &'a Budget) -> Result<Self, Limit> {
        let mut measures = Self { terms, program, budget, unbounded: FxHashSet::default() };
        loop {
            let before = measures.unbounded.len();
            for (_, rule) in program.own_rules().filter(|(_, rule)| !rule.variables.is_empty()) {
                budget.spend(rule.body.len())?;
                for &head in &rule.heads {
                    for (place, &argument) in terms.arguments(head).iter().enumerate() {
                        if !measures.has_floor(rule, argument, true, 8) {
                            measures.unbounded.insert((terms.predicate(head), place));
                        }
                    }
                }
            }
            if measures.unbounded.len() == before {
                return Ok(measures);
            }
        }
    }

    /// Whether the term has a least integer value over the instances whose bodies can hold. With `inductive`, that
    /// must also survive recursion, so it may not subtract from what an atom gives.
    fn has_floor(&self, rule: &Rule, term: Term, inductive: bool, depth: u32) -> bool {
        let floor = |other| depth > 0 && self.has_floor(rule, other, inductive, depth - 1);
        let integer = |term| self.terms.as_integer(term);
        let gives_floor = |literal: &Literal| match *literal {
            Literal::Positive(atom) => self.terms.arguments(atom).iter().enumerate().any(|(place, &argument)| {
                argument == term && !self.unbounded.contains(&(self.terms.predicate(atom), place))
            }),
            Literal::Compare(comparison, left, right) => {
                [(comparison, left, right), (comparison.flipped(), right, left)].into_iter().any(
                    |(comparison, own, other)| {
                        own == term
                            && integer(other).is_some()
                            && matches!(comparison, Comparison::Equal | Comparison::Greater | Comparison::AtLeast)
                    },
                )
            }
            Literal::Range { value, low, .. } => value == term && floor(low),
            Literal::Compute { operator: Operator::Identity | Operator::Evaluate, result, left, .. }
                if left == term =>
            {
                floor(result)
            }
            _ => self.offset(*literal, term).is_some_and(|(base, offset)| (offset >= 0 || !inductive) && floor(base)),
        };
        self.budget.tick().is_ok() && (term.as_variable().is_none() || rule.body.iter().any(gives_floor))
    }

    /// Where the literal says `term = base + offset`.
    fn offset(&self, literal: Literal, term: Term) -> Option<(Term, i128)> {
        let Literal::Compute { operator, result, left, right } = literal else { return None };
        let integer = |term| self.terms.as_integer(term).map(i128::from);
        let (operand, offset) = match operator {
            Operator::Identity => (left, 0),
            Operator::Add => integer(right).map(|n| (left, n)).or(integer(left).map(|n| (right, n)))?,
            Operator::Subtract => (left, -integer(right)?),
            _ => return None,
        };
        if result == term { Some((operand, offset)) } else { (operand == term).then_some((result, -offset)) }
    }

    /// The edges on which some measure may stay equal, if it falls on the others and there are others.
    pub fn level_edges(&self, edges: &[Edge]) -> Result<Option<Vec<Edge>>, Limit> {
        let steps: Vec<_> = edges.iter().filter_map(|edge| edge.step).collect();
        let mut predicates = Vec::new();
        let mut seen = FxHashSet::default();
        predicates.extend(
            steps.iter().flat_map(|step| [step.1, step.2]).filter(|&atom| seen.insert(self.terms.predicate(atom))),
        );
        for scale in [Scale::Size, Scale::Value] {
            // Backtracking over the predicates, with the number of the part chosen for each so far.
            let (mut choices, mut parts) = (vec![0], FxHashMap::<Functor, Part>::default());
            for _ in 0..ATTEMPTS + predicates.len() {
                let Some(&choice) = choices.last() else { break };
                let atom = predicates[choices.len() - 1];
                let Some(part) = self.parts(atom).into_iter().nth(choice) else {
                    parts.remove(&self.terms.predicate(atom));
                    choices.pop();
                    choices.last_mut().into_iter().for_each(|choice| *choice += 1);
                    continue;
                };
                parts.insert(self.terms.predicate(atom), part);
                self.budget.spend(edges.len())?;
                let falls = |edge: &Edge| match edge.step {
                    Some((rule, head, call))
                        if [head, call].iter().all(|&atom| parts.contains_key(&self.terms.predicate(atom))) =>
                    {
                        let [high, low] =
                            [head, call].map(|atom| self.select(atom, &parts[&self.terms.predicate(atom)]));
                        self.falls(self.program.rule(rule), scale, high?, low?)
                    }
                    _ => Some(false),
                };
                match edges.iter().map(falls).collect::<Option<Vec<_>>>() {
                    Some(_) if choices.len() < predicates.len() => choices.push(0),
                    Some(fallen) if fallen.contains(&true) => {
                        return Ok(Some(edges.iter().zip(fallen).filter(|pair| !pair.1).map(|pair| *pair.0).collect()));
                    }
                    _ => choices.last_mut().into_iter().for_each(|choice| *choice += 1),
                }
            }
        }
        Ok(None)
    }

    fn parts(&self, atom: Term) -> Vec<Part> {
        let arguments = self.terms.arguments(atom);
        if self.program.role(self.terms.predicate(atom)) == Some(Role::Element) {
            return (0..self.terms.arguments(arguments[0]).len()).map(|place| vec![0, place]).collect();
        }
        (0..arguments.len()).rev().map(|place| vec![place]).chain([Vec::new()]).collect()
    }

    fn select(&self, atom: Term, part: &[usize]) -> Option<Term> {
        part.iter().try_fold(atom, |term, &place| self.terms.arguments(term).get(place).copied())
    }

    /// Whether `low` measures less than `high` in each instance that can apply; `None` if it could measure more.
    fn falls(&self, rule: &Rule, scale: Scale, high: Term, low: Term) -> Option<bool> {
        if high == low {
            return Some(false);
        }
        if scale == Scale::Size {
            let [(high_size, high), (low_size, low)] = [self.size(high)?, self.size(low)?];
            let is_within = low.iter().all(|(variable, count)| high.get(variable).is_some_and(|most| count <= most));
            return (is_within && low_size <= high_size).then_some(low_size < high_size);
        }
        let mut offsets = vec![(high, 0)];
        for next in 0..8 {
            let Some(&(term, offset)) = offsets.get(next) else { break };
            for (base, step) in rule.body.iter().filter_map(|&literal| self.offset(literal, term)) {
                offsets.extend((!offsets.iter().any(|known| known.0 == base)).then_some((base, offset + step)));
            }
        }
        let constants = self
            .terms
            .as_integer(high)
            .zip(self.terms.as_integer(low))
            .map(|(high, low)| i128::from(high) - i128::from(low));
        let drop = offsets.iter().find(|known| known.0 == low).map(|known| known.1).or(constants)?;
        (drop == 0 || drop > 0 && self.has_floor(rule, low, false, 4)).then_some(drop > 0)
    }

    /// The least number of symbols in an instance of the term, and how often each variable occurs. Integers count 1.
    fn size(&self, term: Term) -> Option<(usize, FxHashMap<Term, usize>)> {
        let (mut size, mut variables, mut stack) = (0, FxHashMap::default(), vec![term]);
        while let Some(term) = stack.pop() {
            size += 1;
            self.budget.tick().ok()?;
            stack.extend(self.terms.arguments(term));
            if term.is_unknown() {
                *variables.entry(term).or_default() += 1;
            }
        }
        Some((size, variables))
    }
}
