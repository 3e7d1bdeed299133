//! A threshold as a comparison, where all the elements that can be true are listed.

use crate::budget::Limit;
use crate::program::{Aggregate, Context, Function, Literal};
use crate::term::{Comparison, Term, Terms};

/// Which way the elements of unknown truth are taken to fall.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outlook {
    /// Toward the threshold. Wherever that is reached, the comparison holds.
    Best,
    /// Away from it. Wherever the comparison holds, it is reached.
    Worst,
}

impl Aggregate {
    /// Whether these are elements for the key that have ground weights, and differ whatever their variables are.
    pub fn can_tally(self, cx: &mut Context, elements: &[Term]) -> Result<bool, Limit> {
        for (place, &element) in elements.iter().enumerate() {
            cx.budget.spend(1 + place)?;
            let &[key, weight, _] = cx.terms.arguments(element) else { return Ok(false) };
            let has_weight = cx.terms.is_ground(weight) && (self.is_extreme() || !cx.terms.is_fraction(weight));
            let is_element = cx.terms.predicate(element) == self.elements && key == self.key && has_weight;
            if !is_element || elements[..place].iter().any(|&earlier| cx.terms.unify(earlier, element).is_some()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_extreme(self) -> bool {
        matches!(self.function, Function::Min | Function::Max)
    }

    /// The comparison of its value with the bound. Each element comes with its truth, if that is known. `None` if the
    /// value overflows.
    pub fn tally(
        self,
        terms: &mut Terms,
        (bound, strict): (Term, bool),
        elements: &[(Term, Option<bool>)],
        outlook: Outlook,
    ) -> Option<Literal> {
        let is_counted = |&&(element, truth): &&(Term, Option<bool>)| {
            let helps = self.is_extreme() || self.addend(terms, element) > 0;
            truth.unwrap_or(helps == (outlook == Outlook::Best))
        };
        let counted: Vec<_> = elements.iter().filter(is_counted).map(|&(element, _)| element).collect();
        let (value, passes) = match self.extreme(terms) {
            Some((empty, improves)) => {
                let weights = counted.iter().map(|&element| terms.arguments(element)[1]);
                let better = |old, new| if improves.accepts(terms.compare(new, old)) { new } else { old };
                (weights.fold(empty, better), improves)
            }
            None => {
                let sum =
                    counted.iter().try_fold(0i64, |sum, &element| sum.checked_add(self.addend(terms, element)))?;
                (terms.integer(sum), Comparison::Greater)
            }
        };
        Some(Literal::Compare(if strict { passes } else { passes.flipped().negated() }, value, bound))
    }
}
