//! The derivation so far, with the moves that made it and the Splits whose h-goals are not all closed yet.
//!
//! A Split turns out needless when one of its h-goals is closed without its new hypothesis. The moves that closed it are
//! then made again without the Split. So the path is always a derivation, and a poor choice of literal costs little.

use std::rc::Rc;

use im::Vector;

use super::moves::{Move, standardize_apart};
use crate::budget::Limit;
use crate::calculus::{Derivation, Inference};
use crate::program::{Context, Literal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A distinction of two cases.
    Distinction,
    /// The first h-goal is to be closed by Contradiction, which leaves the second with a lemma as its hypothesis.
    Lemma,
}

#[derive(Clone)]
struct Split {
    before: Derivation,
    /// The number of its move.
    position: usize,
    /// The new hypothesis of the h-goal that is being worked on, and the number of the first move for that h-goal.
    hypothesis: Literal,
    start: usize,
    /// How many Splits for cases the branch has, up to this one.
    cases: usize,
}

impl Split {
    fn is_at_first_h_goal(&self) -> bool {
        self.start == self.position + 1
    }
}

/// A copy costs little.
#[derive(Clone)]
pub(super) struct Path {
    pub derivation: Derivation,
    moves: Vector<Rc<Move>>,
    splits: Vector<Rc<Split>>,
}

impl Path {
    pub fn new(derivation: Derivation) -> Self {
        Self { derivation, moves: Vector::new(), splits: Vector::new() }
    }

    pub fn moves(&self) -> Vec<Move> {
        self.moves.iter().map(|made| Move::clone(made)).collect()
    }

    /// How many Splits for cases have led to the first h-goal.
    pub fn cases(&self) -> usize {
        self.splits.back().map_or(0, |split| split.cases)
    }

    /// Splits the first h-goal on a canonical literal.
    pub fn split(&mut self, cx: &mut Context, literal: Literal, purpose: Purpose) -> Result<(), Limit> {
        let hypothesis = standardize_apart(cx.terms, &mut self.derivation, literal);
        self.splits.push_back(Rc::new(Split {
            before: self.derivation.clone(),
            position: self.moves.len(),
            hypothesis,
            start: self.moves.len() + 1,
            cases: self.cases() + usize::from(purpose == Purpose::Distinction),
        }));
        let split = Move::whole(Inference::Split(hypothesis));
        split.apply(cx, &mut self.derivation)?;
        self.moves.push_back(Rc::new(split));
        Ok(())
    }

    /// Adds moves that close the first h-goal, and lead to `derivation`.
    pub fn close<'a>(
        &mut self,
        cx: &mut Context,
        moves: impl Iterator<Item = &'a Move>,
        derivation: Derivation,
    ) -> Result<(), Limit> {
        for made in moves {
            cx.budget.spend(4)?;
            self.moves.push_back(Rc::new(made.clone()));
        }
        self.derivation = derivation;
        while let Some(split) = self.splits.pop_back() {
            if self.drop_if_needless(cx, &split)? || !split.is_at_first_h_goal() {
                continue;
            }
            let second_h_goal = &self.derivation.s_goal[0];
            let hypothesis = second_h_goal.hypotheses.back().copied().unwrap_or(split.hypothesis);
            self.splits.push_back(Rc::new(Split { hypothesis, start: self.moves.len(), ..Split::clone(&split) }));
            break;
        }
        Ok(())
    }

    /// For a Split of which an h-goal has just been closed. Gives whether the Split was needless.
    fn drop_if_needless(&mut self, cx: &mut Context, split: &Split) -> Result<bool, Limit> {
        let closing = self.moves.skip(split.start);
        cx.budget.spend(closing.len())?;
        if closing.iter().any(|made| made.uses(split.hypothesis)) {
            return Ok(false);
        }
        let mut derivation = split.before.clone();
        for made in &closing {
            // A move can fail here if it rests on a binding that the other h-goal made.
            if made.apply(cx, &mut derivation)?.is_none() {
                return Ok(false);
            }
        }
        derivation.fresh = derivation.fresh.max(self.derivation.fresh);
        self.derivation = derivation;
        self.moves.truncate(split.position);
        self.moves.extend(closing);
        Ok(true)
    }
}
