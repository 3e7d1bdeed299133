//! Decides linear equations and inequalities over the integers and the rationals, by eliminating variables.
//!
//! The rationals go first, by Fourier and Motzkin. The integers follow as in Pugh's Omega test: where the shadow has a
//! point with no integer above it, the planes next to the lower bounds are tried one by one. Each row is a rounded sum
//! of earlier ones, just as the checker's `sum` makes it. A change of integer variables is unimodular, so it alters no
//! rounding and the checker need not see it.

use rustc_hash::FxHashMap;

use super::normal::Sorts;
use crate::budget::Budget;
use crate::conditions::{Condition, Sum};
use crate::program::Stop;
use crate::term::Comparison::{self, AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::term::{Number, Term, magnitude};

/// The search recurses once for each variable.
const MOST_VARIABLES: usize = 200;
/// How many times a row counts if it belongs to a shadow that is not exact.
const INEXACT_WEIGHT: usize = 4;

pub(super) type Point = FxHashMap<Term, Number>;

/// Where a row comes from.
pub(super) enum Origin {
    /// The condition with this number.
    Given(usize),
    /// Multiples of the rows with these origins.
    Sum(Vec<(Number, usize)>),
    /// One side of a [`Plane`].
    Assumed,
}

/// A row `s >= 0` that is divided into `s = 0`, which is refuted, and `s > 0`. The numbers are those of origins.
pub(super) struct Plane {
    pub row: usize,
    pub on: usize,
    pub refutation: Refutation,
    pub beyond: usize,
}

/// The planes in turn, and then a row that is plainly false.
pub(super) struct Refutation {
    pub planes: Vec<Plane>,
    pub contradiction: usize,
}

#[derive(Clone)]
struct Row {
    sum: Sum,
    comparison: Comparison,
    origin: usize,
}

pub(super) struct Omega<'a> {
    sorts: &'a Sorts,
    budget: &'a Budget,
    pub origins: Vec<Origin>,
}

type Decided = Result<Point, Refutation>;

impl<'a> Omega<'a> {
    pub fn new(sorts: &'a Sorts, budget: &'a Budget) -> Self {
        Self { sorts, budget, origins: Vec::new() }
    }

    /// Takes the equations and inequalities among the conditions. A variable that the point lacks is 0.
    pub fn decide(&mut self, conditions: &[Condition]) -> Result<Decided, Stop> {
        let mut rows = Vec::new();
        for (place, condition) in conditions.iter().enumerate() {
            if let Condition::Linear(sum, comparison) = condition
                && *comparison != Unequal
            {
                let given = self.row(sum.clone(), *comparison, Origin::Given(place));
                rows.push(self.rounded(&given));
            }
        }
        self.solve(rows, 0)
    }

    fn row(&mut self, sum: Sum, comparison: Comparison, origin: Origin) -> Row {
        self.origins.push(origin);
        Row { sum, comparison, origin: self.origins.len() - 1 }
    }

    fn rounded(&mut self, row: &Row) -> Row {
        let factor = if matches!(row.comparison, Less | AtMost) { Number::NEG_ONE } else { Number::ONE };
        let (sum, comparison) = row.sum.clone().reduced(row.comparison, |variable| self.sorts.is_integer(variable));
        if sum == row.sum && comparison == row.comparison {
            return row.clone();
        }
        self.row(sum, comparison, Origin::Sum(vec![(factor, row.origin)]))
    }

    /// The sum of two rows in which the variable cancels. The first is an equation, or the signs are opposite.
    fn cancel(&mut self, variable: Term, first: &Row, second: &Row) -> Result<Row, Stop> {
        self.budget.spend(12 + 4 * first.sum.parts().len())?;
        let factor = -coefficient(second, variable) / coefficient(first, variable);
        let comparison = if first.comparison == Greater { Greater } else { second.comparison };
        let sum = second.sum.clone().plus(&factor, &first.sum);
        let (sum, comparison) = sum.reduced(comparison, |variable| self.sorts.is_integer(variable));
        if sum.is_too_long() {
            return Err(Stop::Effort);
        }
        Ok(self.row(sum, comparison, Origin::Sum(vec![(factor, first.origin), (Number::ONE, second.origin)])))
    }

    fn solve(&mut self, mut rows: Vec<Row>, depth: usize) -> Result<Decided, Stop> {
        self.budget.spend(4 + 4 * rows.len())?;
        if depth > MOST_VARIABLES {
            return Err(Stop::Effort);
        }
        if let Some(row) = rows.iter().find(|row| row.sum.as_constant().is_some() && !row.holds(&Point::default())) {
            return Ok(Err(Refutation { planes: Vec::new(), contradiction: row.origin }));
        }
        rows.retain(|row| row.sum.as_constant().is_none());
        if let Some(place) = rows.iter().position(|row| row.comparison == Equal) {
            let equation = rows.swap_remove(place);
            return self.solve_equation(equation, rows, depth);
        }
        rows.sort_by(|left, right| {
            (&left.sum, left.comparison != Greater).cmp(&(&right.sum, right.comparison != Greater))
        });
        rows.dedup_by(|weaker, stronger| weaker.sum.parts() == stronger.sum.parts());
        match self.cheapest_variable(&rows) {
            Some(variable) => self.solve_inequalities(variable, rows, depth),
            None => Ok(Ok(Point::default())),
        }
    }

    fn solve_equation(&mut self, mut equation: Row, mut rows: Vec<Row>, depth: usize) -> Result<Decided, Stop> {
        // Each says that the variable as it was is the variable as it is, plus a sum.
        let mut changes = Vec::<(Term, Sum)>::new();
        let pivot = loop {
            self.budget.spend(4 + rows.len())?;
            let cost =
                |(variable, coefficient): &&(Term, Number)| (self.sorts.is_integer(*variable), magnitude(coefficient));
            let (pivot, least) = equation.sum.parts().iter().min_by_key(cost).cloned().ok_or(Stop::Effort)?;
            if !self.sorts.is_integer(pivot) || magnitude(&least).is_one() {
                break pivot;
            }
            let mut change = Sum::default();
            for (variable, coefficient) in equation.sum.parts().iter().filter(|part| part.0 != pivot) {
                change.add_part(*variable, -Number::from((coefficient / &least).floor()));
            }
            for row in rows.iter_mut().chain([&mut equation]) {
                row.sum = row.sum.clone().plus(&coefficient(row, pivot), &change);
            }
            changes.push((pivot, change));
        };
        for row in rows.iter_mut().filter(|row| row.sum.coefficient(pivot).is_some()) {
            *row = self.cancel(pivot, &equation, row)?;
        }
        Ok(self.solve(rows, depth + 1)?.map(|mut point| {
            point.insert(pivot, equation.root(pivot, &point));
            for (variable, change) in changes.iter().rev() {
                let amount = value(change, &point);
                *point.entry(*variable).or_default() += amount;
            }
            point
        }))
    }

    /// A rational before an integer, and then the one that gives the fewest new rows.
    fn cheapest_variable(&self, rows: &[Row]) -> Option<Term> {
        let mut variables: Vec<_> = rows.iter().flat_map(|row| row.sum.unknowns()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables.into_iter().rev().min_by_key(|&variable| {
            let mut counts = [0usize; 2];
            let mut is_steep = [false; 2];
            for coefficient in rows.iter().filter_map(|row| row.sum.coefficient(variable)) {
                let side = usize::from(*coefficient > Number::ZERO);
                counts[side] += 1;
                is_steep[side] |= !magnitude(coefficient).is_one();
            }
            let is_integer = self.sorts.is_integer(variable);
            let is_inexact = is_integer && is_steep == [true; 2];
            (is_integer, counts[0] * counts[1] * if is_inexact { INEXACT_WEIGHT } else { 1 })
        })
    }

    fn solve_inequalities(&mut self, variable: Term, rows: Vec<Row>, depth: usize) -> Result<Decided, Stop> {
        let mut strengthened = rows.clone();
        let mut point = match self.solve_shadow(variable, &rows, depth)? {
            Ok(point) => point,
            refuted => return Ok(refuted),
        };
        if self.extend(variable, &rows, &mut point) {
            return Ok(Ok(point));
        }
        let steepest = rows.iter().map(|row| -coefficient(row, variable)).max().unwrap_or_default();
        let mut planes = Vec::new();
        for place in 0..rows.len() {
            let slope = coefficient(&rows[place], variable);
            let mut left = ((&slope - Number::ONE) * (&steepest - Number::ONE) / &steepest).ceil();
            while left > 0.into() {
                left -= 1;
                let row = strengthened[place].clone();
                let on = self.row(row.sum.clone(), Equal, Origin::Assumed);
                strengthened[place] = on.clone();
                let refutation = match self.solve(strengthened.clone(), depth + 1)? {
                    Err(refutation) => refutation,
                    solved => return Ok(solved),
                };
                let beyond = self.row(row.sum, Greater, Origin::Assumed);
                planes.push(Plane { row: row.origin, on: on.origin, refutation, beyond: beyond.origin });
                strengthened[place] = self.rounded(&beyond);
            }
        }
        // This shadow lies in the dark one, so each of its points has an integer above it.
        match self.solve_shadow(variable, &strengthened, depth)? {
            Ok(mut point) => self.extend(variable, &rows, &mut point).then_some(Ok(point)).ok_or(Stop::Effort),
            Err(mut last) => {
                planes.append(&mut last.planes);
                Ok(Err(Refutation { planes, ..last }))
            }
        }
    }

    fn solve_shadow(&mut self, variable: Term, rows: &[Row], depth: usize) -> Result<Decided, Stop> {
        let side = |sign| rows.iter().filter(move |row| coefficient(row, variable).cmp(&Number::ZERO) == sign);
        let mut shadow: Vec<_> = side(std::cmp::Ordering::Equal).cloned().collect();
        for lower in side(std::cmp::Ordering::Greater) {
            for upper in side(std::cmp::Ordering::Less) {
                shadow.push(self.cancel(variable, lower, upper)?);
            }
        }
        self.solve(shadow, depth + 1)
    }

    /// Gives the variable the plainest value that the rows allow at the point, if there is one.
    fn extend(&self, variable: Term, rows: &[Row], point: &mut Point) -> bool {
        let roots = |is_lower: bool| {
            let bounds = rows
                .iter()
                .filter(move |row| row.sum.coefficient(variable).is_some_and(|it| (*it > Number::ZERO) == is_lower));
            bounds.map(|row| row.root(variable, point))
        };
        let low = roots(true).max();
        let high = roots(false).min();
        let mut candidates = vec![Number::ZERO];
        match (&low, &high) {
            (Some(low), _) if *low >= Number::ZERO => {
                let below = Number::from(low.floor());
                candidates.extend([below.clone(), below + Number::ONE]);
            }
            (_, Some(high)) => {
                let above = Number::from(high.ceil());
                candidates.extend([above.clone(), above - Number::ONE]);
            }
            _ => {}
        }
        if let (Some(low), Some(high), false) = (low, high, self.sorts.is_integer(variable)) {
            // For a stretch that ends at 0, the simplest is given as 0 itself.
            let middle = (&low + &high) / Number::from(2);
            candidates.extend([Number::simplest_in(low, high), middle]);
        }
        candidates.into_iter().any(|candidate| {
            point.insert(variable, candidate);
            rows.iter().all(|row| row.holds(point))
        })
    }
}

impl Row {
    fn holds(&self, point: &Point) -> bool {
        debug_assert!(matches!(self.comparison, Equal | AtLeast | Greater));
        self.comparison.accepts(value(&self.sum, point).cmp(&Number::ZERO))
    }

    /// The value of a variable that the point lacks at which the sum is 0.
    fn root(&self, variable: Term, point: &Point) -> Number {
        -value(&self.sum, point) / coefficient(self, variable)
    }
}

fn coefficient(row: &Row, variable: Term) -> Number {
    row.sum.coefficient(variable).cloned().unwrap_or_default()
}

pub(super) fn value(sum: &Sum, point: &Point) -> Number {
    let parts = sum.parts().iter().filter_map(|(variable, coefficient)| Some(coefficient * point.get(variable)?));
    parts.fold(sum.constant.clone(), |total, part| total + part)
}
