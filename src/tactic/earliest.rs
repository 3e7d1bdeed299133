//! The first claim of each literal in an argument.
//!
//! The calculus may prove a literal again from itself: a hypothesis `not a` blocks no rule until Failure has shown it
//! too. An explanation uses the first claim throughout, so that no literal rests on itself.

use rustc_hash::FxHashMap;

use super::argument::{Argument, ClaimId};
use crate::program::Literal;

/// A claim that holds from one time until, but not at, another.
struct Scope {
    claim: ClaimId,
    from: u32,
    until: u32,
}

/// For each literal, its first claim in each case that has one. The scopes are in order and do not overlap.
pub(crate) struct Earliest {
    scopes: FxHashMap<Literal, Vec<Scope>>,
}

impl Earliest {
    pub fn new(argument: &Argument) -> Self {
        let mut cases = argument.first_cases().into_iter().peekable();
        let mut open_until = Vec::new();
        let mut scopes = FxHashMap::<Literal, Vec<Scope>>::default();
        for id in argument.in_order() {
            let claim = &argument.claims[id];
            while let Some((_, until)) = cases.next_if(|&(from, _)| from <= claim.time) {
                open_until.push(until);
            }
            while open_until.last().is_some_and(|&until| until <= claim.time) {
                open_until.pop();
            }
            let Some(literal) = claim.literal else { continue };
            let earlier = scopes.entry(literal).or_default();
            if earlier.last().is_none_or(|scope| scope.until <= claim.time) {
                let until = open_until.last().copied().unwrap_or(u32::MAX);
                earlier.push(Scope { claim: id, from: claim.time, until });
            }
        }
        Self { scopes }
    }

    /// The first claim of the literal that holds at this time.
    pub fn at(&self, literal: Literal, time: u32) -> Option<ClaimId> {
        let scopes = self.scopes.get(&literal)?;
        let begun = &scopes[..scopes.partition_point(|scope| scope.from <= time)];
        begun.last().filter(|scope| time < scope.until).map(|scope| scope.claim)
    }
}

impl Argument {
    /// The claims by their time. Those that the tables settled come after their premises.
    pub fn in_order(&self) -> Vec<ClaimId> {
        enum Visit {
            Enter(ClaimId),
            Leave(ClaimId),
        }
        let mut stack: Vec<_> = (0..self.claims.len()).rev().map(Visit::Enter).collect();
        let mut is_entered = vec![false; self.claims.len()];
        let mut order = Vec::new();
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Enter(id) if is_entered[id] => {}
                Visit::Enter(id) => {
                    is_entered[id] = true;
                    stack.push(Visit::Leave(id));
                    stack.extend(self.claims[id].premises.iter().rev().copied().map(Visit::Enter));
                }
                Visit::Leave(id) => order.push(id),
            }
        }
        order.sort_by_key(|&id| self.claims[id].time);
        order
    }

    /// When the first case of each Split begins and ends, in order. A second case lasts as long as the one around it.
    fn first_cases(&self) -> Vec<(u32, u32)> {
        let mut cases = Vec::new();
        let mut branches = vec![&self.root];
        while let Some(branch) = branches.pop() {
            for split in &branch.splits {
                cases.push((self.claims[split.first].time, self.claims[split.second].time));
                branches.push(&split.inner);
            }
        }
        cases.sort_unstable();
        cases
    }
}
