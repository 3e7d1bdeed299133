//! Trees with several events. Each true event needs a path of its own, and the paths must agree where they run
//! together. So this lists the states, and finds for each the sets of events that can all happen below it.

use rustc_hash::FxHashMap;

use super::live::Live;
use super::run::Step;
use super::state::{State, cube_of, excluding, literals};
use super::stepper::Steppers;
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::regular::{SliceId, System};

/// With more events, their sets are too many.
pub(super) const MOST_EVENTS: usize = 10;

/// A set of events, with a bit for each.
pub(super) type Events = usize;

/// A step to a situation, with the events that happen in it. In the first slice, those that are guessed true.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub events: Events,
    pub situation: usize,
}

/// A state that can go on for ever, without its pending bits, at a node.
pub(super) struct Situation {
    pub node: usize,
    pub state: State,
    /// For each child of the node.
    pub outcomes: Vec<Vec<Outcome>>,
    /// For each set of events, whether they can all happen below it.
    pub can_have: Vec<bool>,
}

pub(super) struct Listing {
    pub first: Vec<Outcome>,
    pub situations: Vec<Situation>,
}

struct Lister<'a, 'b> {
    system: &'a System,
    live: &'b mut Live<'a>,
    steppers: Steppers<'a>,
    numbers: FxHashMap<(usize, State), usize>,
    situations: Vec<Situation>,
}

impl Listing {
    /// All that can be reached from a first slice with these literals.
    pub fn new<'a>(system: &'a System, live: &mut Live<'a>, target: &[Lit], budget: &Budget) -> Result<Self, Limit> {
        let steppers = Steppers::new(system, budget);
        let mut lister = Lister { system, live, steppers, numbers: FxHashMap::default(), situations: Vec::new() };
        let first = lister.outcomes(0, 0, target.to_vec())?;
        let mut next = 0;
        while let Some(Situation { node, state, .. }) = lister.situations.get(next) {
            let (cube, children) = (cube_of(state), lister.live.fates.nodes[*node].children.clone());
            for (slice, child) in children {
                let outcomes = lister.outcomes(slice, child, literals(&cube, &system.slices[slice].before))?;
                lister.situations[next].outcomes.push(outcomes);
            }
            next += 1;
        }
        let mut listing = Self { first, situations: lister.situations };
        while listing.extend(budget)? {}
        Ok(listing)
    }

    /// Finds what can happen one step further down. Gives whether there is any such thing.
    fn extend(&mut self, budget: &Budget) -> Result<bool, Limit> {
        let mut has_grown = false;
        for number in (0..self.situations.len()).rev() {
            let sets = self.situations[number].can_have.len();
            let mut together = vec![0];
            for outcomes in &self.situations[number].outcomes {
                budget.spend(sets * (outcomes.len() + together.len()) / 4 + 1)?;
                let can_have = |&events: &Events| {
                    outcomes.iter().any(|it| self.situations[it.situation].can_have[events & !it.events])
                };
                let below: Vec<_> = (0..sets).filter(can_have).collect();
                together =
                    together.iter().flat_map(|&earlier| below.iter().map(move |&events| earlier | events)).collect();
                together.sort_unstable();
                together.dedup();
            }
            for events in together {
                has_grown |= !std::mem::replace(&mut self.situations[number].can_have[events], true);
            }
        }
        Ok(has_grown)
    }

    /// The first step of a model, if there is one.
    pub fn model(&self, system: &System) -> Option<Step> {
        let first = self.first.iter().find(|it| self.situations[it.situation].can_have[it.events])?;
        let pending = system.pending().map(|_| true);
        Some(Step { slice: 0, state: self.situations[first.situation].state.iter().copied().chain(pending).collect() })
    }
}

impl Situation {
    /// The least sets of events that cannot all happen below it.
    pub fn impossible(&self) -> impl Iterator<Item = Events> + '_ {
        let is_least = |events: Events| {
            (0..MOST_EVENTS).all(|event| events >> event & 1 == 0 || self.can_have[events ^ 1 << event])
        };
        (0..self.can_have.len()).filter(move |&events| !self.can_have[events] && is_least(events))
    }
}

impl Lister<'_, '_> {
    /// The steps of a slice that have these literals, and end in a state that can go on.
    fn outcomes(&mut self, slice: SliceId, node: usize, mut assumptions: Vec<Lit>) -> Result<Vec<Outcome>, Limit> {
        let stepper = self.steppers.get(slice)?;
        let switch = stepper.solver.new_literal();
        assumptions.push(switch);
        let after = &stepper.slice.after[..self.system.pending().start];
        let mut outcomes = Vec::new();
        while stepper.allows(&assumptions)? {
            let (state, happened) = (stepper.values(after), stepper.values(&stepper.slice.triggers));
            let other_events = excluding(&cube_of(&happened), &stepper.slice.triggers);
            stepper.solver.require_one(&[excluding(&cube_of(&state), after), other_events, vec![!switch]].concat());
            if !self.live.is_endless(slice, &state)? {
                self.live.fates.tell(slice, stepper);
                continue;
            }
            let situation = *self.numbers.entry((node, state.clone())).or_insert_with(|| {
                let can_have = (0..1 << happened.len()).map(|events| events == 0).collect();
                self.situations.push(Situation { node, state, outcomes: Vec::new(), can_have });
                self.situations.len() - 1
            });
            let events = happened.iter().enumerate().map(|(event, &has)| usize::from(has) << event).sum();
            outcomes.push(Outcome { events, situation });
        }
        stepper.retire(switch);
        Ok(outcomes)
    }
}
