//! Projection: the conditions under which values exist for the variables that a pattern leaves out.
//!
//! A rational goes by Fourier and Motzkin. An integer does too where that is exact, and otherwise by Cooper's cases,
//! which leave congruences. Only an integer between two bounds that are both fractional has no exact projection.

use super::normal::Sorts;
use super::region::Region;
use super::sample::Domain;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::term::Comparison::{self, AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::term::{Number, Numbers, Term, magnitude};

/// The most cases for one variable.
const MOST_CASES: usize = 5000;

/// The pieces of a projection. They are canonical.
#[derive(Default)]
pub(crate) struct Projection {
    pub exact: Vec<Region>,
    /// These may have terms that the projection lacks.
    pub loose: Vec<Region>,
}

impl Projection {
    pub fn all(mut self) -> Vec<Region> {
        self.exact.append(&mut self.loose);
        self.exact
    }
}

/// Conjunctions that are one step nearer to being without a variable.
enum Cases {
    Exact(Vec<Vec<Condition>>),
    Loose(Vec<Condition>),
}

impl Region {
    /// The values that a term over its variables takes.
    pub fn project(&self, cx: &mut Context, onto: Term) -> Result<Projection, Stop> {
        let mut projection = Projection::default();
        let mut open = vec![(self.over(onto), true)];
        while let Some((piece, is_exact)) = open.pop() {
            let Some(variable) = piece.next_to_eliminate(cx) else {
                let piece = piece.simplified(cx)?;
                let pieces = if is_exact { &mut projection.exact } else { &mut projection.loose };
                cx.budget.spend(pieces.len())?;
                if !pieces.contains(&piece) {
                    pieces.push(piece);
                }
                continue;
            };
            let (cases, is_exact) = match Elimination::new(cx, &piece.conditions, variable).cases(cx)? {
                Cases::Exact(cases) => (cases, is_exact),
                Cases::Loose(case) => (vec![case], false),
            };
            for conditions in cases.into_iter().rev() {
                open.extend(Self::new(cx, piece.pattern, conditions)?.map(|case| (case, is_exact)));
            }
        }
        Ok(projection)
    }

    /// One that an equation gives comes first, and then the one with the fewest conditions.
    fn next_to_eliminate(&self, cx: &Context) -> Option<Term> {
        if self.conditions.is_empty() {
            return None;
        }
        let kept = cx.terms.unknowns(&[self.pattern]);
        let mut variables = cx.terms.unknowns(&self.conditions.iter().flat_map(Condition::terms).collect::<Vec<_>>());
        variables.retain(|variable| !kept.contains(variable));
        let sorts = Sorts::new(cx, &self.conditions);
        variables.into_iter().min_by_key(|&variable| {
            let own = || {
                self.conditions.iter().filter(move |it| it.sum().is_some_and(|sum| sum.coefficient(variable).is_some()))
            };
            (!own().any(|it| matches!(it, Condition::Linear(_, Equal))), sorts.is_integer(variable), own().count())
        })
    }

    /// The ground terms that a term over its variables can be, and perhaps others, unless they are more than `most`.
    pub fn values(&self, cx: &mut Context, term: Term, most: usize) -> Result<Option<Vec<Term>>, Stop> {
        let mut values = Vec::new();
        let mut open = self.project(cx, term)?.all();
        while let Some(piece) = open.pop() {
            let Some(variable) = cx.terms.first_variable(piece.pattern) else {
                values.push(piece.pattern);
                continue;
            };
            let mut choices = Vec::new();
            for line in piece.project(cx, variable)?.all() {
                let Some(listed) = line.list(cx, most)? else { return Ok(None) };
                choices.extend(listed);
            }
            if values.len() + open.len() + choices.len() > most {
                return Ok(None);
            }
            for choice in choices {
                open.extend(piece.with(cx, &[Condition::equal(variable, choice)])?);
            }
        }
        values.sort_by(|&left, &right| cx.terms.compare(left, right));
        values.dedup();
        Ok(Some(values))
    }

    /// For a region whose pattern is a variable or is ground: terms that include all its own.
    fn list(&self, cx: &mut Context, most: usize) -> Result<Option<Vec<Term>>, Stop> {
        if !self.pattern.is_unknown() {
            return Ok(cx.terms.is_ground(self.pattern).then(|| vec![self.pattern]));
        }
        let elimination = Elimination::new(cx, &self.conditions, self.pattern);
        if elimination.sorts.is_number(cx, self.pattern) != Some(true) {
            let Domain::Constants(constants) = Domain::new(cx, &self.conditions, self.pattern)? else {
                return Ok(None);
            };
            return Ok(Some(constants));
        }
        let Some((low, count)) = elimination.constant_range().filter(|range| range.1 <= most) else { return Ok(None) };
        Ok((0..count).map(|step| cx.terms.number(&(&low + Number::from(step))).ok()).collect())
    }
}

/// `sum comparison 0`, where the comparison is `>` or `>=`.
type Bound = (Sum, Comparison);

/// The conditions, by what they say about one variable.
struct Elimination {
    variable: Term,
    sorts: Sorts,
    all: Vec<Condition>,
    /// Those without the variable.
    rest: Vec<Condition>,
    lower: Vec<Bound>,
    upper: Vec<Bound>,
    equations: Vec<Sum>,
    left_out: Vec<Sum>,
    /// Its tests for being integral, other than that of the variable alone.
    congruences: Vec<Condition>,
    disequalities: Vec<(Term, Term)>,
}

impl Elimination {
    fn new(cx: &Context, conditions: &[Condition], variable: Term) -> Self {
        let mut found = Self {
            variable,
            sorts: Sorts::new(cx, conditions),
            all: conditions.to_vec(),
            rest: Vec::new(),
            lower: Vec::new(),
            upper: Vec::new(),
            equations: Vec::new(),
            left_out: Vec::new(),
            congruences: Vec::new(),
            disequalities: Vec::new(),
        };
        for condition in conditions {
            let has_variable =
                |&term: &Term| term == variable || !term.is_unknown() && cx.terms.unknowns(&[term]).contains(&variable);
            match condition {
                _ if !condition.terms().iter().any(has_variable) => found.rest.push(condition.clone()),
                Condition::Linear(sum, Equal) => found.equations.push(sum.clone()),
                Condition::Linear(sum, Unequal) => found.left_out.push(sum.clone()),
                Condition::Linear(sum, comparison @ (Less | AtMost)) => {
                    found.add_bound((sum.clone() * &Number::NEG_ONE, comparison.flipped()))
                }
                Condition::Linear(sum, comparison) => found.add_bound((sum.clone(), *comparison)),
                Condition::Is(Test::Integral(sum)) if sum.as_unknown().is_some() => {}
                Condition::Is(Test::Integral(_)) | Condition::Not(Test::Integral(_)) => {
                    found.congruences.push(condition.clone())
                }
                Condition::Not(Test::Equal(left, right)) => found.disequalities.push((*left, *right)),
                _ => {}
            }
        }
        found
    }

    fn add_bound(&mut self, bound: Bound) {
        if self.slope(&bound.0) > Number::ZERO { self.lower.push(bound) } else { self.upper.push(bound) }
    }

    fn slope(&self, sum: &Sum) -> Number {
        sum.coefficient(self.variable).cloned().unwrap_or_default()
    }

    fn with(&self, added: Condition) -> Vec<Condition> {
        [&self.all[..], &[added]].concat()
    }

    fn cases(self, cx: &mut Context) -> Result<Cases, Stop> {
        if self.sorts.is_number(cx, self.variable) != Some(true) {
            return self.of_term(cx);
        }
        let is_bounded = !self.equations.is_empty() || !self.lower.is_empty() && !self.upper.is_empty();
        if is_bounded && let Some(&(left, right)) = self.disequalities.first() {
            return Ok(Cases::Exact(self.sharpened(cx, left, right)));
        }
        if let Some(equation) = self.equations.iter().min_by_key(|sum| magnitude(&self.slope(sum))) {
            let value = Sum::unknown(self.variable).plus(&(Number::NEG_ONE / self.slope(equation)), equation);
            let mut conditions = self.substituted(&value);
            conditions.extend((cx.terms.numbers != Numbers::Rationals).then_some(Condition::Is(Test::Integral(value))));
            return Ok(Cases::Exact(vec![conditions]));
        }
        if !self.sorts.is_integer(self.variable) {
            return Ok(Cases::Exact(self.of_rational(is_bounded)));
        }
        if !is_bounded {
            return self.of_unbounded_integer();
        }
        if let Some(sum) = self.left_out.first() {
            return Ok(Cases::Exact(
                [Less, Greater].map(|side| self.with(Condition::Linear(sum.clone(), side))).into(),
            ));
        }
        self.of_bounded_integer()
    }

    /// For a variable that is in no sum. Each disequality takes at most one value from it.
    fn of_term(self, cx: &mut Context) -> Result<Cases, Stop> {
        Ok(Cases::Exact(match Domain::new(cx, &self.all, self.variable)? {
            Domain::Constants(constants) if constants.len() <= self.disequalities.len() => {
                constants.into_iter().map(|constant| self.with(Condition::equal(self.variable, constant))).collect()
            }
            _ => vec![self.rest],
        }))
    }

    /// Cases in which a disequality between terms is gone, or is nearer to one between numbers.
    fn sharpened(&self, cx: &Context, left: Term, right: Term) -> Vec<Vec<Condition>> {
        let test = if !left.is_unknown() {
            let first = Condition::equal(cx.terms.arguments(left)[0], cx.terms.arguments(right)[0]);
            let mut differing = self.with(first.negated());
            differing.retain(|condition| *condition != Condition::equal(left, right).negated());
            return vec![differing, self.with(first)];
        } else if let Some(function) = cx.terms.functor_of(right) {
            Test::Shape(left, function)
        } else {
            Test::Number(if left == self.variable { right } else { left })
        };
        vec![self.with(Condition::Not(test.clone())), self.with(Condition::Is(test))]
    }

    /// The conditions with a sum for the variable. Those that are no sums lose it.
    fn substituted(&self, value: &Sum) -> Vec<Condition> {
        let change = value.clone() - &Sum::unknown(self.variable);
        let replaced = |sum: &Sum| sum.clone().plus(&self.slope(sum), &change);
        let mut conditions = self.rest.clone();
        for condition in self.all.iter().filter(|it| it.sum().is_some_and(|sum| !self.slope(sum).is_zero())) {
            conditions.extend(match condition {
                Condition::Linear(sum, comparison) => Some(Condition::Linear(replaced(sum), *comparison)),
                Condition::Is(Test::Integral(sum)) => Some(Condition::Is(Test::Integral(replaced(sum)))),
                Condition::Not(Test::Integral(sum)) => Some(Condition::Not(Test::Integral(replaced(sum)))),
                _ => None,
            });
        }
        conditions
    }

    /// Each lower bound lies below each upper one. `least` is the weakest comparison for that.
    fn shadow(&self, least: Comparison) -> Vec<Condition> {
        let mut conditions = self.rest.clone();
        for lower in &self.lower {
            for upper in &self.upper {
                let is_strict = [lower.1, upper.1, least].contains(&Greater);
                conditions.push(Condition::Linear(self.width(lower, upper), if is_strict { Greater } else { AtLeast }));
            }
        }
        conditions
    }

    /// The upper bound less the lower one.
    fn width(&self, lower: &Bound, upper: &Bound) -> Sum {
        (lower.0.clone() * &(Number::ONE / self.slope(&lower.0)))
            .plus(&(Number::NEG_ONE / self.slope(&upper.0)), &upper.0)
    }

    fn of_rational(&self, is_bounded: bool) -> Vec<Vec<Condition>> {
        if let Some(Condition::Is(Test::Integral(sum))) =
            self.congruences.iter().find(|it| matches!(it, Condition::Is(_)))
        {
            // That sum becomes the variable, which is then an integer.
            let others = sum.clone().plus(&-self.slope(sum), &Sum::unknown(self.variable));
            let value = (Sum::unknown(self.variable) - &others) * &(Number::ONE / self.slope(sum));
            return vec![[self.substituted(&value), vec![Condition::Is(Test::Number(self.variable))]].concat()];
        }
        if !is_bounded || self.left_out.is_empty() && self.congruences.is_empty() {
            return vec![self.shadow(AtLeast)];
        }
        // A stretch of some length has a point that avoids them all. Otherwise the point is a lower bound.
        let ends = self.lower.iter().filter(|bound| bound.1 == AtLeast);
        ends.map(|bound| self.with(Condition::Linear(bound.0.clone(), Equal))).chain([self.shadow(Greater)]).collect()
    }

    /// After how many steps of the variable its congruences repeat.
    fn period(&self) -> Number {
        let mut slopes = Sum::unknown(Term::variable(0));
        for (number, sum) in (1..).zip(self.congruences.iter().filter_map(Condition::sum)) {
            slopes.add_part(Term::variable(number), self.slope(sum));
        }
        Number::ONE / slopes.divisor()
    }

    /// Far enough out, only the congruences matter.
    fn of_unbounded_integer(mut self) -> Result<Cases, Stop> {
        let period = self.period();
        match &self.congruences[..] {
            [] | [Condition::Not(_)] => {}
            [Condition::Is(Test::Integral(sum))] => {
                let others = sum.clone().plus(&-self.slope(sum), &Sum::unknown(self.variable));
                self.rest.push(Condition::Is(Test::Integral(others * &period)));
            }
            _ => {
                self.all = std::mem::take(&mut self.congruences);
                let cases = (0..count(&period)?).map(|value| self.substituted(&Number::from(value).into()));
                return Ok(Cases::Exact(cases.collect()));
            }
        }
        Ok(Cases::Exact(vec![self.rest]))
    }

    fn is_integral(&self, bound: &Bound) -> bool {
        bound.0.unknowns().all(|variable| self.sorts.is_integer(variable))
    }

    /// Whether an integer lies between two bounds wherever a rational does.
    fn is_exact(&self, lower: &Bound, upper: &Bound) -> bool {
        let is_whole = |bound: &Bound| self.is_integral(bound) && magnitude(&self.slope(&bound.0)).is_one();
        // How far an integer can lie inside each bound, with no other before it.
        let slack = |bound: &Bound| Number::ONE - Number::ONE / magnitude(&self.slope(&bound.0));
        let is_wide = |width: &Number| match (self.is_integral(lower), lower.1, upper.1) {
            (true, _, AtLeast) => *width >= slack(lower),
            (_, Greater, Greater) => *width > Number::ONE,
            _ => *width >= Number::ONE,
        };
        is_whole(lower) || is_whole(upper) || self.width(lower, upper).as_constant().is_some_and(is_wide)
    }

    /// For an integer: its least value and the number of its values, by the bounds that are constants.
    fn constant_range(&self) -> Option<(Number, usize)> {
        let end = |bounds: &[Bound]| {
            let (sum, _) = bounds.iter().find(|bound| bound.0.parts().len() == 1)?;
            Some(-&sum.constant / self.slope(sum))
        };
        let low = end(&self.lower).filter(|_| self.sorts.is_integer(self.variable))?;
        let count = usize::try_from((end(&self.upper)? - &low).floor() + 1).ok()?;
        Some((low, count))
    }

    fn of_bounded_integer(&self) -> Result<Cases, Stop> {
        let is_exact = self.lower.iter().all(|lower| self.upper.iter().all(|upper| self.is_exact(lower, upper)));
        if is_exact && self.congruences.is_empty() {
            return Ok(Cases::Exact(vec![self.shadow(AtLeast)]));
        }
        // Each way lists sums, with how many values from 0 up are to be tried for each.
        let period = self.period();
        let mut ways = Vec::<Vec<(Sum, Number)>>::new();
        for side in [&self.lower, &self.upper].into_iter().filter(|side| side.iter().all(|it| self.is_integral(it))) {
            ways.push(side.iter().map(|bound| (bound.0.clone(), magnitude(&self.slope(&bound.0)) * &period)).collect());
        }
        if let Some((low, count)) = self.constant_range() {
            ways.push(vec![(Sum::unknown(self.variable) - &low.into(), count.into())]);
        }
        let size = |way: &Vec<(Sum, Number)>| way.iter().fold(Number::ZERO, |total, (_, count)| total + count);
        let Some(way) = ways.into_iter().min_by_key(size).filter(|way| count(&size(way)).is_ok()) else {
            return Ok(Cases::Loose(self.shadow(AtLeast)));
        };
        let mut cases = Vec::new();
        for (sum, values) in way {
            let plane = |value: usize| Condition::Linear(sum.clone() - &Number::from(value).into(), Equal);
            cases.extend((0..count(&values)?).map(|value| self.with(plane(value))));
        }
        Ok(Cases::Exact(cases))
    }
}

fn count(cases: &Number) -> Result<usize, Stop> {
    usize::try_from(cases.floor()).ok().filter(|&count| count <= MOST_CASES).ok_or(Stop::Effort)
}
