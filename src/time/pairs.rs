//! The invariants of one or two literals, such as that a block is in one place.
//!
//! It guesses that no two bits occur together unless a random walk has seen them so, and then drops each guess that a
//! step from the remaining ones can break. What is left holds after every moment, by induction.

use super::kinship::Kinship;
use super::seen::Seen;
use super::state::{Bit, Cube, State, cube_of, excluding, literals};
use super::stepper::{Stepper, Steppers};
use crate::budget::{Budget, Limit};
use crate::regular::{SliceId, System, Variable};
use crate::stable::Strength;
use crate::term::Terms;

/// With more clocked atoms in a state, or more guesses after the walk, it is not worth the work.
const MOST_FLUENTS: usize = 6000;
const MOST_GUESSES: usize = 400_000;
/// Up to so many clocked atoms, all pairs are guessed. With more, that ends after so many steps of the walk.
const FEW_FLUENTS: usize = 128;
const STEPS_BEFORE_NARROWING: usize = 24;
/// The walk ends after this many steps in a row that show nothing new: before a round, and within one.
const PATIENCE: usize = 48;
const PATIENCE_IN_ROUND: usize = 3;
/// A step costs more in a larger state, so it must show one more new pair for so many atoms to count as showing any.
const FLUENTS_PER_NOVELTY: usize = 300;
/// Of the steps that break a guess, one in so many is found whole, and the walk goes on from there.
const BREAKS_PER_WALK: usize = 64;
/// After so many steps that show nothing new it goes back to a state that did, since it may be in a deadlock.
const STEPS_BEFORE_RETURN: usize = 12;

/// A pass over the slices that tests each guess.
struct Round<'a> {
    slice: SliceId,
    bit: usize,
    stepper: Option<Stepper<'a>>,
    guesses: Vec<Cube>,
    /// How many steps have broken one.
    breaks: usize,
}

pub(super) struct Pairs<'a> {
    system: &'a System,
    fluents: usize,
    seen: Seen,
    /// Until it has been used.
    kinship: Option<Kinship>,
    walkers: Steppers<'a>,
    /// The state that the walk is in, and those that have shown something new.
    state: Option<State>,
    novelties: Vec<State>,
    steps: usize,
    steps_since_novelty: usize,
    round: Option<Round<'a>>,
    random: Random,
    /// Once it has ended.
    pub invariants: Option<Vec<Cube>>,
    budget: Budget,
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// Has the solver's next models be random ones.
    fn shuffle(&mut self, stepper: &mut Stepper) {
        stepper.solver.set_phases(|| self.below(2) == 1);
    }
}

impl<'a> Pairs<'a> {
    pub fn new(terms: &Terms, system: &'a System, budget: &Budget) -> Self {
        let fluents = system.variables.iter().take_while(|it| matches!(it, Variable::Fluent { .. })).count();
        let is_worthwhile = (1..=MOST_FLUENTS).contains(&fluents);
        Self {
            system,
            fluents,
            seen: Seen::new(if is_worthwhile { fluents } else { 0 }),
            kinship: (is_worthwhile && fluents > FEW_FLUENTS).then(|| Kinship::new(terms, &system.variables)),
            walkers: Steppers::new(system, budget),
            state: None,
            novelties: Vec::new(),
            steps: 0,
            steps_since_novelty: 0,
            round: None,
            random: Random(1),
            invariants: (!is_worthwhile).then(Vec::new),
            budget: budget.clone(),
        }
    }

    /// Does one small piece of work.
    pub fn work(&mut self) -> Result<(), Limit> {
        if let Some(kinship) = self.kinship.take_if(|_| self.steps >= STEPS_BEFORE_NARROWING) {
            return kinship.narrow(&mut self.seen, &self.system.slices[self.system.slices.len() - 1], &self.budget);
        }
        if self.steps_since_novelty < if self.round.is_some() { PATIENCE_IN_ROUND } else { PATIENCE } {
            return self.wander();
        }
        match self.round.take() {
            None => match self.seen.unseen(MOST_GUESSES) {
                Some(guesses) => {
                    tracing::debug!(guesses = guesses.len(), walked = self.steps, "a round of guesses");
                    self.budget.spend(self.seen.cost() + 4 * guesses.len())?;
                    self.round = Some(Round { slice: 1, bit: 0, stepper: None, guesses, breaks: 0 });
                }
                None => self.invariants = Some(Vec::new()),
            },
            Some(mut round) if round.slice < self.system.slices.len() => {
                self.test(&mut round)?;
                self.round = Some(round);
            }
            Some(round) => self.invariants = (round.breaks == 0).then_some(round.guesses),
        }
        Ok(())
    }

    /// Takes a random step, in any slice that can follow.
    fn wander(&mut self) -> Result<(), Limit> {
        self.steps += 1;
        self.steps_since_novelty += 1;
        let mut state = self.state.take();
        if self.steps_since_novelty.is_multiple_of(STEPS_BEFORE_RETURN) {
            let latest = self.novelties.len().saturating_sub(1);
            let number = if self.random.below(2) == 0 { latest } else { self.random.below(latest + 2) };
            state = self.novelties.get(number).cloned();
        }
        let can_follow = |&id: &SliceId| self.system.slices[id].is_at_origin == state.is_none();
        let slices: Vec<_> = (1..self.system.slices.len()).filter(can_follow).collect();
        let stepper = self.walkers.get(slices[self.random.below(slices.len())])?;
        self.random.shuffle(stepper);
        self.budget.spend(stepper.slice.module.atom_count() / 4 + slices.len() + self.seen.cost())?;
        let mut assumptions = literals(&cube_of(state.as_deref().unwrap_or_default()), &stepper.slice.before);
        assumptions.extend(&stepper.slice.after[self.system.pending()]);
        if let Some(state) = stepper.solver.sample(&assumptions, &stepper.slice.after[..self.fluents])? {
            self.note(state.into());
        }
        Ok(())
    }

    /// The walk goes on from a state that the invariants must allow.
    fn note(&mut self, state: State) {
        if self.seen.add(&state) > self.fluents / FLUENTS_PER_NOVELTY {
            self.steps_since_novelty = 0;
            self.novelties.push(state.clone());
        }
        self.state = Some(state);
    }

    /// Looks for a step that breaks a guess about the round's bit.
    fn test(&mut self, round: &mut Round<'a>) -> Result<(), Limit> {
        let mut stepper = match round.stepper.take() {
            Some(stepper) => stepper,
            None => self.tester(round)?,
        };
        let after = &stepper.slice.after;
        let bit = Bit::at(round.bit);
        let strangers = self.seen.has(bit).then(|| self.seen.strangers(bit));
        let mut is_broken = false;
        if strangers.as_ref().is_none_or(|strangers| !strangers.is_empty()) {
            let switch = strangers.as_ref().map(|it| stepper.switch_for(literals(it, after), Strength::Constraint));
            let assumptions = Vec::from_iter([bit.literal(after)].into_iter().chain(switch));
            let is_sampled = strangers.is_none() || round.breaks.is_multiple_of(BREAKS_PER_WALK);
            is_broken = stepper.may_allow(&assumptions)? && (!is_sampled || stepper.allows(&assumptions)?);
            if is_broken && is_sampled {
                self.note(stepper.values(&after[..self.fluents]));
                self.random.shuffle(&mut stepper);
            } else if is_broken {
                let companions = strangers.into_iter().flatten().filter(|it| stepper.solver.is_true(it.literal(after)));
                companions.for_each(|companion| self.seen.add_pair(bit, companion));
            }
            switch.into_iter().for_each(|switch| stepper.retire(switch));
        }
        round.breaks += usize::from(is_broken);
        round.bit += usize::from(!is_broken);
        if round.bit < 2 * self.fluents {
            round.stepper = Some(stepper);
        } else {
            (round.slice, round.bit) = (round.slice + 1, 0);
        }
        Ok(())
    }

    /// For the steps from the states that the round's guesses allow.
    fn tester(&mut self, round: &Round) -> Result<Stepper<'a>, Limit> {
        let mut stepper = Stepper::new(self.system, round.slice, &self.budget)?;
        self.budget.spend(4 * round.guesses.len())?;
        for guess in round.guesses.iter().filter(|_| !stepper.slice.is_at_origin) {
            stepper.solver.add(&excluding(guess, &stepper.slice.before), Strength::Lemma);
        }
        self.random.shuffle(&mut stepper);
        Ok(stepper)
    }
}
