//! Whether instantiation has come to a constraint on numbers, which conditions would serve better than values do.

use crate::program::{Literal, Rule};
use crate::term::{Comparison, Sort, Term};

/// An interval with more values than this is not worth listing.
const SHORT: i64 = 500;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sighting {
    #[default]
    None,
    /// Two comparisons have left a variable a few values, and those have been listed.
    Listed,
    /// A built-in has been left undecided, or comparisons have left a variable many values.
    Unlisted,
}

impl Sighting {
    /// For an instance that is complete but for the literals at these places.
    pub(super) fn of_waiting(rule: &Rule, waiting: &[u32]) -> Self {
        if waiting.iter().any(|&place| is_arithmetic(rule.body[place as usize])) { Self::Unlisted } else { Self::None }
    }

    /// For an unknown of the rule that is given each integer of an interval. One that is written as such is meant to be
    /// listed, unless it is only tested.
    pub(super) fn of_interval(rule: &Rule, unknown: Term, low: i64, high: i64) -> Self {
        let is_bound =
            |literal: &Literal, value| literal.is_test() && is_arithmetic(*literal) && literal.terms().contains(&value);
        let has_bounds = rule.body.iter().any(|literal| {
            matches!(*literal, Literal::Range { value, .. } if rule.body.iter().filter(|it| is_bound(it, value)).count() > 1)
        });
        match high.saturating_sub(low) > SHORT {
            true if has_bounds || unknown.as_parameter().is_some() => Self::Unlisted,
            false if has_bounds => Self::Listed,
            _ => Self::None,
        }
    }
}

fn is_arithmetic(literal: Literal) -> bool {
    match literal {
        Literal::Compare(comparison, ..) => !matches!(comparison, Comparison::Equal | Comparison::Unequal),
        Literal::OfSort(sort, _) | Literal::NotOfSort(sort, _) => matches!(sort, Sort::Integer | Sort::Number),
        _ => matches!(literal, Literal::Compute { .. } | Literal::Range { .. } | Literal::Precede(..)),
    }
}
