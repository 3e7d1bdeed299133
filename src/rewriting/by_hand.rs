//! Help with a derivation that a person makes: the moves that apply, and a search for those that finish it.

use std::rc::Rc;

use super::alternatives::Alternatives;
use super::deepening::{Deepening, Turn};
use super::depth::Depth;
use super::moves::{Move, head};
use super::shared::Shared;
use crate::analysis::Dependencies;
use crate::budget::Limit;
use crate::calculus::{Derivation, HGoal, Inference};
use crate::program::{Context, Dialect, Literal, Query};
use crate::support::{Progress, Prospect};
use crate::term::Terms;

/// For how many literals of the first h-goal moves are offered.
const LITERALS: usize = 3;
/// How many moves are offered for one literal, and how many Splits.
const MOVES: usize = 32;
const SPLITS: usize = 8;
/// Its shares say how far to look for counter-supports and values.
const DEPTH: Depth = Depth(16);
/// The steps for listing the moves of one literal, and for a search. The search takes a few seconds at most.
const LISTING_STEPS: usize = 1 << 20;
const SEARCH_STEPS: usize = 1 << 25;

pub(crate) struct Assistant {
    shared: Shared,
}

impl Assistant {
    pub fn new(cx: &Context, dialect: Dialect) -> Result<Self, Limit> {
        let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?);
        Ok(Self { shared: Shared::new(graph, dialect) })
    }

    /// Moves that apply to the first h-goal of a derivation that is not successful yet.
    pub fn possible(&mut self, cx: &mut Context, derivation: &Derivation) -> Result<Vec<Move>, Limit> {
        let h_goal = &derivation.s_goal[0];
        if h_goal.goal.is_empty() {
            return Ok(vec![Move::whole(Inference::Success)]);
        }
        let mut moves = Vec::new();
        for place in 0..h_goal.goal.len().min(LITERALS) {
            moves.extend(self.for_literal(cx, derivation, place)?);
        }
        moves.extend(splits(cx, h_goal).into_iter().map(|literal| Move::whole(Inference::Split(literal))));
        moves.extend(h_goal.hypotheses.iter().map(|&hypothesis| Move::whole(Inference::Contradiction(hypothesis))));
        Ok(moves)
    }

    fn for_literal(&mut self, cx: &mut Context, derivation: &Derivation, place: usize) -> Result<Vec<Move>, Limit> {
        let h_goal = &derivation.s_goal[0];
        let mut prospect = |_: &mut Terms, atom| {
            if h_goal.assumes(Literal::Positive(atom)) { Prospect::Hypothesis } else { Prospect::Open }
        };
        let mut alternatives = Alternatives::new(cx, &mut self.shared, derivation, place, DEPTH)?;
        let end = cx.budget.steps() + LISTING_STEPS;
        let mut moves = Vec::new();
        while moves.len() < MOVES && cx.budget.steps() < end {
            match alternatives.step(cx, &mut self.shared, derivation, &mut prospect)? {
                Progress::Found(next) => {
                    if next.apply(cx, &mut derivation.clone())?.is_some() {
                        moves.push(next);
                    }
                }
                Progress::Working => {}
                Progress::Finished => break,
            }
        }
        Ok(moves)
    }

    /// Moves that make the derivation successful, by the search of the rewriting engine. For a `forall` they bind none of
    /// its variables.
    pub fn finish(
        &mut self,
        cx: &mut Context,
        query: &Query,
        derivation: &Derivation,
    ) -> Result<Option<Vec<Move>>, Limit> {
        let mut search = Deepening::new(derivation.clone());
        let end = cx.budget.steps() + SEARCH_STEPS;
        while let Turn::Found(moves) = search.turn(cx, &mut self.shared, end.saturating_sub(cx.budget.steps()))? {
            let mut finished = derivation.clone();
            for next in &moves {
                next.apply(cx, &mut finished)?;
            }
            if proves_query(cx.terms, query, &finished) {
                return Ok(Some(moves));
            }
        }
        Ok(None)
    }
}

/// Whether a successful derivation answers the query. One for some values does not prove a `forall`.
pub(crate) fn proves_query(terms: &Terms, query: &Query, derivation: &Derivation) -> bool {
    !query.is_universal() || terms.covers(derivation.answer, query.atom)
}

/// Literals worth a Split: the negated ones of the goal, then those of ground rules, and the heads of ground denials.
fn splits(cx: &mut Context, h_goal: &HGoal) -> Vec<Literal> {
    let mut literals: Vec<_> = h_goal.goal.iter().copied().collect();
    let ground_rules = cx.program.own_rules().filter(|(_, rule)| rule.variables.is_empty());
    for (id, rule) in ground_rules.take(SPLITS * SPLITS) {
        literals.extend(&rule.body);
        if rule.heads.is_empty() {
            literals.push(Literal::Negative(head(cx, id)));
        }
    }
    let mut offered = Vec::new();
    for literal in literals {
        let Literal::Negative(atom) = literal else { continue };
        if !h_goal.decides(atom) && !offered.contains(&literal) && offered.len() < SPLITS {
            offered.push(literal);
        }
    }
    offered
}
