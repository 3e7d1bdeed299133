//! Bounded search along a line: a path of so many steps after which nothing is pending, for ever more steps.

use super::course::{Course, step_at};
use super::live::Fates;
use super::run::Step;
use super::state::{Cube, cube_of, excluding};
use super::unrolling::{Guesses, Unrolling};
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::regular::{System, TimeAxis};
use crate::stable::Solved;
use crate::term::Progression;

/// The conflicts of one turn.
const CONFLICTS: usize = 1000;
const FIRST_LENGTH: usize = 4;
/// After this many paths that could not go on, it unrolls all the times that do not repeat, if it can.
const PATIENCE: usize = 3;
/// An unrolling has no more instances than this.
const MOST_INSTANCES: usize = 40_000_000;

/// Whether a path is wanted that is as short as can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Brevity {
    Any,
    /// Where that does not take much longer.
    Preferred,
    Required,
}

pub(super) struct Bounded<'a> {
    system: &'a System,
    line: &'a TimeAxis,
    watched: Vec<Progression>,
    /// What the first slice must have.
    target: Vec<Lit>,
    brevity: Brevity,
    unrolling: Option<Unrolling>,
    /// There is no path with fewer steps after the first.
    pub length: usize,
    /// How many steps there are until time repeats, unless there is a stretch among them.
    prefix: Option<usize>,
    failures: usize,
    pairs: Vec<Cube>,
    known_dead: usize,
    pub has_ended: bool,
    /// Whether it has ended since the steps that it has unrolled have no path at all.
    pub is_refuted: bool,
    budget: Budget,
}

impl<'a> Bounded<'a> {
    pub fn new(
        system: &'a System,
        line: &'a TimeAxis,
        course: &Course,
        watched: &[Progression],
        brevity: Brevity,
        budget: &Budget,
    ) -> Self {
        let prefix =
            course.positions.iter().position(|position| position.is_goal).filter(|_| course.stretches.is_empty());
        Self {
            system,
            line,
            watched: watched.to_vec(),
            target: course.opening.assumptions.clone(),
            brevity,
            unrolling: None,
            length: 0,
            prefix,
            failures: if system.events.is_empty() { PATIENCE } else { 0 },
            pairs: Vec::new(),
            known_dead: 0,
            has_ended: system.events.is_empty() && prefix.is_none(),
            is_refuted: false,
            budget: budget.clone(),
        }
    }

    pub fn set_pairs(&mut self, pairs: &[Cube]) {
        self.pairs = pairs.to_vec();
        if let Some(unrolling) = &mut self.unrolling {
            add_pairs(unrolling, pairs);
        }
    }

    /// Takes one turn. Gives the steps of a path after which nothing is pending. Its last state may be dead.
    pub fn work(&mut self, fates: &Fates) -> Result<Option<Vec<Step>>, Limit> {
        let needed = self.length.max(self.prefix.filter(|_| self.failures >= PATIENCE).unwrap_or(0));
        let mut unrolling = match self.unrolling.take().filter(|unrolling| unrolling.slices.len() > needed) {
            Some(unrolling) => unrolling,
            None => return self.unroll(needed).map(|()| None),
        };
        for dead in &fates.dead[self.known_dead..] {
            for (&slice, state) in unrolling.slices.iter().zip(&unrolling.states[1..]) {
                if fates.entered[slice] == Some(dead.node) {
                    unrolling.solver.require_one(&excluding(&dead.cube, state));
                }
            }
        }
        self.known_dead = fates.dead.len();
        let most = unrolling.slices.len() - 1;
        let length = if self.brevity == Brevity::Any { most } else { self.length };
        let pending = unrolling.states[length + 1][self.system.pending()].iter().map(|&bit| !bit);
        let assumptions: Vec<_> = pending.collect();
        let solved = unrolling.solver.solve(&assumptions, Some(CONFLICTS))?;
        let variables = unrolling.solver.variable_count();
        self.budget.spend(if solved == Solved::GaveUp { CONFLICTS * (200 + variables / 32) } else { 4 * variables })?;
        let found = (solved == Solved::Model)
            .then(|| unrolling.steps(1 + length.max(self.prefix.filter(|&it| it <= most).unwrap_or(1))));
        if solved == Solved::Refuted {
            self.is_refuted = unrolling.solver.core(&assumptions).is_empty();
            self.has_ended = self.is_refuted;
            unrolling.solver.require_one(&unrolling.states[length + 1][self.system.pending()]);
            self.length = length + 1;
            tracing::debug!(length, steps = self.budget.steps(), "no path is so short");
        }
        self.unrolling = Some(unrolling);
        Ok(found)
    }

    /// Notes that the path just found cannot go on.
    pub fn reject(&mut self, steps: &[Step]) {
        self.failures += 1;
        if let (Some(unrolling), Some(last)) = (&mut self.unrolling, steps.last()) {
            let cube = cube_of(&last.state[..self.system.pending().start]);
            unrolling.solver.require_one(&excluding(&cube, &unrolling.states[steps.len()]));
        }
    }

    fn unroll(&mut self, needed: usize) -> Result<(), Limit> {
        let spare = if self.brevity == Brevity::Any { self.length } else { self.length / 2 };
        let length = needed.max(FIRST_LENGTH).max(self.length + spare);
        let times = self.line.origin..self.line.origin + length as i128;
        let steps: Vec<_> =
            [(0, true)].into_iter().chain(times.map(|time| step_at(self.line, &self.watched, time))).collect();
        let size =
            |step: &(usize, bool)| self.system.slices[step.0].module.instances.len() + self.system.variables.len();
        self.has_ended = steps.iter().map(size).sum::<usize>() > MOST_INSTANCES;
        if !self.has_ended {
            let mut unrolling = Unrolling::new(self.system, &steps, Guesses::Free, &self.budget)?;
            self.target.iter().for_each(|&literal| unrolling.solver.require_one(&[literal]));
            self.end_pending_early(&mut unrolling, &steps);
            self.budget.spend(4 * length * self.pairs.len())?;
            add_pairs(&mut unrolling, &self.pairs);
            (self.unrolling, self.known_dead) = (Some(unrolling), 0);
        }
        Ok(())
    }

    /// Has an event be pending no longer than it must, so that what is known of shorter paths propagates.
    fn end_pending_early(&self, unrolling: &mut Unrolling, steps: &[(usize, bool)]) {
        let Unrolling { solver, states, triggers, .. } = unrolling;
        for (step, &(_, is_watched)) in steps.iter().enumerate() {
            for ((variable, event), &trigger) in self.system.pending().zip(&self.system.events).zip(&triggers[step]) {
                let (before, after) = (states[step][variable], states[step + 1][variable]);
                solver.require_one(&[!after, if step == 0 { trigger } else { before }]);
                if step > 0 && (is_watched || event.atom.is_some()) {
                    solver.require_one(&[!after, !trigger]);
                }
            }
        }
        if self.length > 0 {
            solver.require_one(&states[self.length][self.system.pending()]);
        }
    }
}

/// Only those that are cheap and of use: two atoms that are never true together, and atoms that never change.
fn add_pairs(unrolling: &mut Unrolling, pairs: &[Cube]) {
    for state in &unrolling.states[2..] {
        for pair in pairs.iter().filter(|pair| pair.len() == 1 || pair.iter().all(|bit| bit.truth())) {
            unrolling.solver.require_one(&excluding(pair, state));
        }
    }
}
