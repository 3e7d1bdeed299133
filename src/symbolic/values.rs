//! Lists regions as patterns that have no conditions on numbers, the plainest first. Each term is reached in time.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::regions::{Region, subtract};
use crate::term::{Comparison, Number, Term, magnitude};

#[derive(Default)]
pub(crate) struct Values {
    /// Pieces that do not overlap, each with a sample. The key is how plain that is, and then the order of arrival.
    pieces: BTreeMap<(Number, Reverse<bool>, usize), (Region, Term)>,
    count: usize,
}

impl Values {
    pub fn new(cx: &mut Context, regions: &[Region]) -> Result<Self, Stop> {
        let mut values = Self::default();
        for (place, region) in regions.iter().enumerate() {
            for piece in subtract(cx, std::slice::from_ref(region), &regions[..place])? {
                values.add(cx, piece)?;
            }
        }
        Ok(values)
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    fn add(&mut self, cx: &mut Context, piece: Region) -> Result<(), Stop> {
        let sample = piece.sample(cx)?;
        let mut size = Number::ZERO;
        let mut is_positive = true;
        let mut stack = vec![sample];
        while let Some(term) = stack.pop() {
            cx.budget.tick()?;
            let number = cx.terms.as_number(term).unwrap_or_default();
            size += (magnitude(&number) + Number::ONE) * Number::from(number.denominator().clone());
            is_positive &= number >= Number::ZERO;
            stack.extend(cx.terms.arguments(term));
        }
        self.count += 1;
        self.pieces.insert((size, Reverse(is_positive), self.count), (piece, sample));
        Ok(())
    }

    /// A canonical region whose conditions are only disequalities and shapes, which exceptions can say.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Region>, Stop> {
        while let Some((_, (piece, sample))) = self.pieces.pop_first() {
            let Some(condition) = piece.conditions.iter().find(|it| it.exception(cx).is_none()) else {
                return piece.canonical(cx).map(Some);
            };
            let variable = condition.terms()[0];
            let mut cases = Vec::new();
            if let Condition::Not(Test::Number(_)) = condition {
                let shapes = cx.program.universe.other_shapes(cx.terms);
                cases.extend(
                    shapes.into_iter().map(|it| Condition::equal(variable, cx.terms.shift(it, piece.fresh(cx)))),
                );
            } else {
                let value = cx.terms.matching(piece.pattern, sample).unwrap_or_default().apply(cx.terms, variable);
                let distance = Sum::unknown(variable) - &Sum::of(cx.terms, value);
                cases.push(Condition::equal(variable, value));
                cases.extend(
                    [Comparison::Greater, Comparison::Less].map(|side| Condition::Linear(distance.clone(), side)),
                );
            }
            for case in cases {
                if let Some(part) = piece.with(cx, &[case])? {
                    self.add(cx, part)?;
                }
            }
        }
        Ok(None)
    }
}
