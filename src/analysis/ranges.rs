//! The least and the greatest number that an argument of a true atom can be, by intervals with widening.
//!
//! It says nothing about an argument that is no number. It uses only linear reasoning, so that a lemma can prove it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Rule};
use crate::term::{Comparison, Functor, Operator, Term, Terms};

/// How often the built-ins of a body are gone through.
const PASSES: usize = 3;

/// A predicate and the place of one of its arguments.
pub(crate) type Argument = (Functor, usize);

/// `i64::MIN` and `i64::MAX` stand for no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    const ALL: Self = Self { low: i64::MIN, high: i64::MAX };
    const EMPTY: Self = Self { low: i64::MAX, high: i64::MIN };

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn low(self) -> Option<i64> {
        Some(self.low).filter(|&low| low != i64::MIN)
    }

    pub fn high(self) -> Option<i64> {
        Some(self.high).filter(|&high| high != i64::MAX)
    }

    pub fn has(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    /// For a term without variables.
    fn of(terms: &Terms, term: Term) -> Self {
        let Some(number) = terms.as_number(term) else { return Self::EMPTY };
        Self::between(i128::try_from(number.floor()).ok(), i128::try_from(number.ceil()).ok())
    }

    /// An end that is missing, or is too far out to compute with, is none.
    fn between(low: Option<i128>, high: Option<i128>) -> Self {
        let end = |end: Option<i128>| end.filter(|end| end.unsigned_abs() < 1 << 62).map(|end| end as i64);
        Self { low: end(low).unwrap_or(i64::MIN), high: end(high).unwrap_or(i64::MAX) }
    }

    fn meet(self, other: Self) -> Self {
        let both = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        if both.is_empty() { Self::EMPTY } else { both }
    }

    fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn plus(self, other: Self) -> Self {
        let sum = |first: Option<i64>, second: Option<i64>| Some(i128::from(first?) + i128::from(second?));
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::between(sum(self.low(), other.low()), sum(self.high(), other.high()))
    }

    fn times(self, factor: i64) -> Self {
        let [low, high] = [self.low(), self.high()].map(|end| Some(i128::from(end?) * i128::from(factor)));
        match factor {
            _ if self.is_empty() => self,
            0.. => Self::between(low, high),
            _ => Self::between(high, low),
        }
    }
}

/// The interval of an argument, and of each one that it is worked out from.
pub(crate) fn ranges(
    terms: &Terms,
    program: &Program,
    root: Argument,
    budget: &Budget,
) -> Result<BTreeMap<Argument, Interval>, Limit> {
    let mut of_facts = BTreeMap::new();
    let mut steps = Vec::new();
    let mut open = vec![root];
    while let Some(argument @ (predicate, place)) = open.pop() {
        if of_facts.contains_key(&argument) {
            continue;
        }
        let mut interval = Interval::EMPTY;
        if let Some(definition) = program.predicate(predicate) {
            budget.spend(definition.facts.rows().len() + definition.rules.len())?;
            for &fact in definition.facts.rows() {
                interval = interval.join(Interval::of(terms, terms.arguments(fact)[place]));
            }
            for (&(rule, _), &head) in definition.rules.iter().zip(definition.heads.rows()) {
                let step = Step::new(terms, program.rule(rule), argument, terms.arguments(head)[place]);
                open.extend(step.sources.iter().map(|source| source.1));
                steps.push(step);
            }
        }
        of_facts.insert(argument, interval);
    }
    let next = |old: &BTreeMap<Argument, Interval>| {
        budget.spend(16 * steps.len() + old.len())?;
        let mut new = of_facts.clone();
        for step in &steps {
            new.entry(step.argument).and_modify(|interval| *interval = interval.join(step.interval(terms, old)));
        }
        Ok::<_, Limit>(new)
    };
    let mut intervals = of_facts.clone();
    for round in 0.. {
        let mut is_stable = true;
        for (new, old) in next(&intervals)?.into_values().zip(intervals.values_mut()) {
            let mut wider = old.join(new);
            // By now each value has had the time to get everywhere, so what still moves is in a recursion.
            if round > of_facts.len() + 1 && !old.is_empty() {
                wider = Interval {
                    low: if wider.low < old.low { i64::MIN } else { wider.low },
                    high: if wider.high > old.high { i64::MAX } else { wider.high },
                };
            }
            is_stable &= std::mem::replace(old, wider) == wider;
        }
        if is_stable {
            break;
        }
    }
    next(&intervals)
}

/// How one rule gives an argument its numbers.
struct Step<'a> {
    rule: &'a Rule,
    argument: Argument,
    value: Term,
    /// The variables that are numbers wherever the value is one, and that have a bearing on it.
    numbers: FxHashSet<Term>,
    /// Those that are arguments of the body's atoms.
    sources: Vec<(Term, Argument)>,
}

impl<'a> Step<'a> {
    fn new(terms: &Terms, rule: &'a Rule, argument: Argument, value: Term) -> Self {
        let mut numbers = FxHashSet::from_iter(value.is_unknown().then_some(value));
        for _ in 0..PASSES {
            for literal in rule.body.iter().filter(|&&literal| is_about_numbers(literal)) {
                if literal.terms().iter().any(|term| numbers.contains(term)) {
                    numbers.extend(literal.terms().into_iter().filter(|term| term.is_unknown()));
                }
            }
        }
        let mut sources = Vec::new();
        for literal in &rule.body {
            let Literal::Positive(atom) = *literal else { continue };
            let places = terms.arguments(atom).iter().enumerate().filter(|(_, term)| numbers.contains(term));
            sources.extend(places.map(|(place, &variable)| (variable, (terms.predicate(atom), place))));
        }
        Self { rule, argument, value, numbers, sources }
    }

    fn interval(&self, terms: &Terms, intervals: &BTreeMap<Argument, Interval>) -> Interval {
        let mut known: FxHashMap<_, _> = self.numbers.iter().map(|&variable| (variable, Interval::ALL)).collect();
        let narrow = |known: &mut FxHashMap<Term, Interval>, term, interval: Interval| {
            known.entry(term).and_modify(|old| *old = old.meet(interval));
        };
        for (variable, source) in &self.sources {
            narrow(&mut known, *variable, intervals[source]);
        }
        let of = |known: &FxHashMap<Term, Interval>, term: Term| match known.get(&term) {
            None if terms.is_number(term) => Some(Interval::of(terms, term)),
            found => found.copied(),
        };
        for literal in std::iter::repeat_n(&self.rule.body, PASSES).flatten() {
            let Some(operands) = literal.terms().into_iter().map(|term| of(&known, term)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            for (term, interval) in literal.terms().into_iter().zip(implied(terms, *literal, &operands)) {
                narrow(&mut known, term, interval);
            }
        }
        if known.values().any(|interval| interval.is_empty()) {
            Interval::EMPTY
        } else {
            of(&known, self.value).unwrap_or(Interval::EMPTY)
        }
    }
}

/// Whether all its terms are numbers if one is.
fn is_about_numbers(literal: Literal) -> bool {
    use Operator::*;
    matches!(
        literal,
        Literal::Compute { operator: Add | Subtract | Multiply | Identity, .. }
            | Literal::Range { .. }
            | Literal::Compare(Comparison::Equal, ..)
    )
}

/// Intervals for the first terms of a built-in, given those of all its terms, which are numbers.
fn implied(terms: &Terms, literal: Literal, operands: &[Interval]) -> Vec<Interval> {
    let from = |other: Interval| Interval { high: i64::MAX, ..other };
    let up_to = |other: Interval| Interval { low: i64::MIN, ..other };
    match (literal, operands) {
        _ if operands.iter().any(|operand| operand.is_empty()) => Vec::new(),
        (Literal::Compare(Comparison::Equal, ..), &[x, y]) => vec![y, x],
        (Literal::Compare(Comparison::Less | Comparison::AtMost, ..), &[x, y]) => vec![up_to(y), from(x)],
        (Literal::Compare(Comparison::Greater | Comparison::AtLeast, ..), &[x, y]) => vec![from(y), up_to(x)],
        (Literal::Range { .. }, &[_, low, high]) => vec![from(low).meet(up_to(high))],
        (Literal::Compute { operator, left, right, .. }, &[z, x, y]) => match operator {
            Operator::Identity => vec![x, z],
            Operator::Add => vec![x.plus(y), z.plus(y.times(-1)), z.plus(x.times(-1))],
            Operator::Subtract => vec![x.plus(y.times(-1)), z.plus(y), x.plus(z.times(-1))],
            Operator::Multiply if let Some(factor) = terms.as_integer(left) => vec![y.times(factor)],
            Operator::Multiply if let Some(factor) = terms.as_integer(right) => vec![x.times(factor)],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
