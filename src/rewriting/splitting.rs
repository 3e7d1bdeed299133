//! The literal to Split on, where an h-goal cannot be closed as it is.
//!
//! Mostly it is the first that met itself through negation. Every few Splits it is the lightest instead. Only finitely
//! many literals lie under each weight, so each that stays open is taken in time, also one of an odd cycle or a denial
//! that the goal does not depend on. That is the fairness which completeness asks of a module sequence.

use super::depth::Depth;
use super::memory::{Memory, OpenLiteral, Openness};
use super::moves::denial_of;
use super::path::Path;
use crate::budget::Limit;
use crate::calculus::HGoal;
use crate::ground::{first_terms, tuples};
use crate::program::{Context, Literal};
use crate::term::{Term, Terms};

/// One Split in this many is on the lightest literal.
const FAIR_TURN: usize = 4;

/// Which literals a search may Split on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Splitting {
    /// Those that a greater depth would not decide either.
    Needed,
    /// Also those at which the search was cut off, and the atoms of odd cycles. A deeper search usually does without
    /// these and gives a plainer derivation, so such a search lags behind.
    Speculative,
}

/// A canonical literal that the first h-goal leaves undecided. `source_heads` are those of the odd cycles and denials.
pub(super) fn choose(
    cx: &mut Context,
    path: &Path,
    memory: &mut Memory,
    source_heads: &[Term],
    depth: Depth,
    splitting: Splitting,
) -> Result<Option<Literal>, Limit> {
    let mut open = memory.open.clone();
    match splitting {
        Splitting::Needed => open.retain(|open| open.openness != Openness::Deep),
        Splitting::Speculative => {
            for &head in source_heads.iter().filter(|&&head| denial_of(cx.terms, head).is_none()) {
                open.push(OpenLiteral { literal: Literal::Negative(head), openness: Openness::Deep });
            }
        }
    }
    open.sort_by_key(|open| open.openness);
    let h_goal = &path.derivation.s_goal[0];
    let is_fair_turn = path.cases() % FAIR_TURN == FAIR_TURN - 1;
    let mut candidates = Vec::new();
    for OpenLiteral { literal, .. } in open {
        cx.budget.spend(4 + h_goal.hypotheses.len())?;
        let Some(atom) = literal.atom() else { continue };
        let is_general = cx.terms.has_variable(atom);
        let is_new = !is_decided(cx.terms, h_goal, atom);
        if is_new && !(is_general && is_fair_turn) {
            candidates.push(literal);
        } else if is_general && let Some(instance) = undecided_instance(cx, h_goal, memory, atom, depth)? {
            candidates.push(literal.map(|_| instance));
        }
        if !is_fair_turn && !candidates.is_empty() {
            break;
        }
    }
    let weight = |literal: &Literal| literal.atom().map(|atom| cx.terms.weight(atom));
    Ok(candidates.into_iter().min_by_key(weight))
}

/// Whether a variant of a canonical atom, or of its negation, is a hypothesis.
fn is_decided(terms: &mut Terms, h_goal: &HGoal, atom: Term) -> bool {
    if !terms.has_variable(atom) {
        return h_goal.decides(atom);
    }
    h_goal.hypotheses.iter().filter_map(|hypothesis| hypothesis.atom()).any(|assumed| terms.canonical(assumed) == atom)
}

/// The first ground instance of a canonical atom that is no hypothesis, within the share of this depth.
fn undecided_instance(
    cx: &mut Context,
    h_goal: &HGoal,
    memory: &mut Memory,
    atom: Term,
    depth: Depth,
) -> Result<Option<Term>, Limit> {
    let variables = cx.terms.variable_bound(atom);
    // One more than there are hypotheses is always enough.
    let count = depth.values().min(h_goal.hypotheses.len() + 1);
    let terms = first_terms(cx, count)?;
    for used in 1..=terms.len() {
        for values in tuples(&terms[..used], variables) {
            cx.budget.spend(4)?;
            let instance = cx.terms.instantiate(atom, &values);
            if !is_decided(cx.terms, h_goal, instance) {
                return Ok(Some(instance));
            }
        }
    }
    if terms.len() == count {
        memory.note_cut();
    }
    Ok(None)
}
