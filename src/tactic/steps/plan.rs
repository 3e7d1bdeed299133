//! Which claims of an argument a derivation needs, what each one is replaced by in a goal, and which become lemmas.
//!
//! A claim that is needed twice is a lemma unless its proof is short, so a derivation is linear in its argument.

use rustc_hash::FxHashSet;

use crate::program::{Context, Label, Stop};
use crate::tactic::argument::{Argument, ClaimId, Ending, Ground};

/// A lemma takes four steps beyond its proof, so a proof this short is just repeated.
const REPEATED: usize = 5;

/// A claim as the calculus needs it.
#[derive(Clone, Default)]
pub(super) struct Obligation {
    /// The claims that replace it in the goal.
    pub subgoals: Vec<ClaimId>,
    /// For Failure: the claims that fail along with it.
    pub failing: Vec<ClaimId>,
    /// How often it is a subgoal or ends a branch.
    uses: usize,
    /// About how many steps its proof has.
    length: usize,
}

impl Obligation {
    fn is_lemma(&self) -> bool {
        self.uses > 1 && self.length > REPEATED
    }
}

pub(super) struct Plan {
    /// For each claim. One that is not needed has no uses.
    pub obligations: Vec<Obligation>,
    /// In the order in which they are to be proved.
    pub lemmas: Vec<ClaimId>,
}

enum Visit {
    Enter(ClaimId),
    Leave(ClaimId),
}

impl Plan {
    /// `None` if a claim that is needed is beyond the calculus.
    pub fn new(cx: &Context, argument: &Argument) -> Result<Option<Self>, Stop> {
        let mut obligations = vec![Obligation::default(); argument.claims.len()];
        let mut stack: Vec<_> = endings(argument).into_iter().map(Visit::Enter).collect();
        // The claims that are needed, each after its subgoals.
        let mut upward = Vec::new();
        while let Some(visit) = stack.pop() {
            cx.budget.tick()?;
            match visit {
                Visit::Enter(id) if obligations[id].uses > 0 => obligations[id].uses += 1,
                Visit::Enter(id) => {
                    let Some(obligation) = obligation(cx, argument, id)? else { return Ok(None) };
                    stack.push(Visit::Leave(id));
                    stack.extend(obligation.subgoals.iter().copied().map(Visit::Enter));
                    obligations[id] = obligation;
                }
                Visit::Leave(id) => upward.push(id),
            }
        }
        for &id in &upward {
            let length =
                |&subgoal: &ClaimId| if obligations[subgoal].is_lemma() { 1 } else { obligations[subgoal].length };
            obligations[id].length += obligations[id].subgoals.iter().map(length).sum::<usize>();
        }
        let mut lemmas = upward;
        lemmas.retain(|&id| obligations[id].is_lemma());
        lemmas.sort_by_key(|&id| argument.claims[id].time);
        Ok(Some(Self { obligations, lemmas }))
    }
}

/// The claims that end the branches.
fn endings(argument: &Argument) -> Vec<ClaimId> {
    let mut branches = vec![&argument.root];
    let mut found = Vec::new();
    while let Some(branch) = branches.pop() {
        branches.extend(branch.splits.iter().map(|split| &split.inner));
        match branch.ending {
            Ending::Goal(claim) | Ending::Denial(claim) => found.push(claim),
            Ending::Clash(truth, falsity) => found.extend([truth, falsity]),
        }
    }
    found
}

/// A claim's obligation at its first use, with the length of its first step alone.
fn obligation(cx: &Context, argument: &Argument, id: ClaimId) -> Result<Option<Obligation>, Stop> {
    let claim = &argument.claims[id];
    let mut obligation = Obligation { uses: 1, length: 1, ..Obligation::default() };
    match claim.ground {
        Ground::Rule(label, _) if !is_normal(cx, label) => return Ok(None),
        Ground::Rule(..) => obligation.subgoals = claim.premises.clone(),
        Ground::Failure { .. } => gather_failing(cx, argument, id, &mut obligation)?,
        Ground::Hypothesis | Ground::Evaluation => {}
    }
    Ok(Some(obligation))
}

fn is_normal(cx: &Context, label: Label) -> bool {
    cx.program.labelled(label).is_none_or(|id| cx.program.rule(id).is_normal())
}

/// One Failure step covers all the failures that a claim rests on. The true atoms behind them are its counter-support.
fn gather_failing(cx: &Context, argument: &Argument, id: ClaimId, obligation: &mut Obligation) -> Result<(), Stop> {
    let mut stack = vec![id];
    let mut seen = FxHashSet::from_iter([id]);
    while let Some(next) = stack.pop() {
        cx.budget.tick()?;
        let claim = &argument.claims[next];
        if let Ground::Failure { conditional, .. } = &claim.ground {
            obligation.failing.push(next);
            obligation.length += conditional.len() + usize::from(next != id);
            stack.extend(claim.premises.iter().rev().filter(|&&premise| seen.insert(premise)));
        } else {
            obligation.subgoals.push(next);
        }
    }
    Ok(())
}
