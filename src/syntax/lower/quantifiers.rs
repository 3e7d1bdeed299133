//! Draws the outermost `forall`s out of a query, and drops its double negations, which mean nothing there.
//!
//! In Prolog spelling one variable can be local to several goals, as in `\+ p(X) ; \+ q(X)`. Such *shared* quantifiers
//! must not become one, except as the `forall` of a conjunction.

use rustc_hash::FxHashSet;

use crate::syntax::tree::{Formula, Polarity, Shape};
use crate::term::Term;

type Variables = FxHashSet<Term>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Foralls {
    Drawn,
    Kept,
}

/// The formula, and the variables of the quantifiers that have been drawn out of it.
pub(super) fn simplified(formula: Formula, foralls: Foralls) -> (Formula, Vec<Term>) {
    let mut simplifier = Simplifier::default();
    simplifier.quantified(&formula, Polarity::Positive);
    (simplifier.simplify(formula, Polarity::Positive, foralls), simplifier.drawn)
}

#[derive(Default)]
struct Simplifier {
    /// The variables of shared quantifiers.
    shared: Variables,
    /// Those of them that lie on two sides of what amounts to a disjunction.
    divided: Variables,
    drawn: Vec<Term>,
}

fn opposite(polarity: Polarity) -> Polarity {
    if polarity == Polarity::Positive { Polarity::Negative } else { Polarity::Positive }
}

impl Simplifier {
    /// Gives the variables that have a quantifier in the formula, and notes those that have one in two of its parts.
    fn quantified(&mut self, formula: &Formula, polarity: Polarity) -> Variables {
        let is_conjunction = matches!(formula.shape, Shape::And(_)) == (polarity == Polarity::Positive);
        let mut all = Variables::default();
        for (place, part) in formula.parts().enumerate() {
            let is_flipped = matches!((&formula.shape, place), (Shape::Not(_), _) | (Shape::If(..), 1));
            for variable in self.quantified(part, if is_flipped { opposite(polarity) } else { polarity }) {
                if !all.insert(variable) {
                    self.shared.insert(variable);
                    self.divided.extend((!is_conjunction).then_some(variable));
                }
            }
        }
        if let Shape::Exists(variables, _) = &formula.shape {
            all.extend(variables);
        }
        all
    }

    /// Such a quantifier stays under its negations, which keep it out of the rule that has the others.
    fn is_shared(&self, formula: &Formula) -> bool {
        let Shape::Exists(variables, inner) = &formula.shape else { return false };
        variables.iter().any(|variable| self.shared.contains(variable)) || self.is_shared(inner)
    }

    fn simplify(&mut self, formula: Formula, polarity: Polarity, foralls: Foralls) -> Formula {
        let is_forall = foralls == Foralls::Drawn && polarity == Polarity::Negative;
        let mut each = |parts: Vec<_>| parts.into_iter().map(|part| self.simplify(part, polarity, foralls)).collect();
        let shape = match formula.shape {
            Shape::And(parts) => Shape::And(each(parts)),
            Shape::Or(parts) => Shape::Or(each(parts)),
            Shape::Not(inner) => match self.simplify(*inner, opposite(polarity), foralls) {
                Formula { shape: Shape::Not(twice), .. } if !self.is_shared(&twice) => return *twice,
                inner => Shape::Not(inner.into()),
            },
            Shape::If(conclusion, hypotheses) => Shape::If(
                self.simplify(*conclusion, polarity, foralls).into(),
                self.simplify(*hypotheses, opposite(polarity), foralls).into(),
            ),
            Shape::Exists(variables, inner) if is_forall && !variables.iter().any(|it| self.divided.contains(it)) => {
                self.drawn.extend(variables);
                return self.simplify(*inner, polarity, foralls);
            }
            Shape::Exists(variables, inner) => {
                let inner = self.simplify(*inner, polarity, Foralls::Kept);
                Shape::Exists(variables, self.spread(inner).into())
            }
            leaf => leaf,
        };
        Formula::new(shape, formula.span)
    }

    /// Takes a negation into a disjunction or an implication, so that its atoms can bind the variables of a quantifier.
    fn spread(&self, formula: Formula) -> Formula {
        let negation = |part: &Formula| match &part.shape {
            Shape::Not(inner) if !self.is_shared(inner) => inner.as_ref().clone(),
            _ => self.spread(part.clone().negated()),
        };
        let Shape::Not(inner) = &formula.shape else { return formula };
        match &inner.shape {
            Shape::Or(parts) => Formula::all(parts.iter().map(negation).collect(), formula.span),
            Shape::If(conclusion, hypotheses) => {
                Formula::all(vec![hypotheses.as_ref().clone(), negation(conclusion)], formula.span)
            }
            _ => formula,
        }
    }
}
