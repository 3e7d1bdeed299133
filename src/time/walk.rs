//! A depth-first walk along a line that always goes to a state that is new to it. It finds paths that are too long for
//! the other searches, as through a counter. It may miss some.

use super::course::Course;
use super::live::Fates;
use super::pdr::Path;
use super::state::{State, cube_of, excluding, literals};
use super::stepper::Steppers;
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::regular::System;

/// It gives up once its states have this many bits together.
const MOST_BITS: usize = 4_000_000;

pub(super) struct Walk<'a> {
    system: &'a System,
    steppers: Steppers<'a>,
    /// For each slice: the switch under which it enters no state that has been seen, and how many it knows of.
    novelty: Vec<Option<(Lit, usize)>>,
    seen: Vec<State>,
    /// Each step has whether it has gone on to a state that was not new.
    path: Vec<(usize, State, bool)>,
    pub has_ended: bool,
    budget: Budget,
}

impl<'a> Walk<'a> {
    pub fn new(system: &'a System, budget: &Budget) -> Self {
        let (steppers, novelty) = (Steppers::new(system, budget), vec![None; system.slices.len()]);
        Self { system, steppers, novelty, seen: Vec::new(), path: Vec::new(), has_ended: false, budget: budget.clone() }
    }

    /// Takes a step, forward or back. Gives the path if it has come to a goal with nothing pending.
    pub fn work(&mut self, course: &Course, fates: &Fates) -> Result<Option<Path>, Limit> {
        let position = self.path.last().map(|step| &course.positions[course.edges[step.0].to]);
        // The last edge is the one that leaves a stretch.
        let number = position.and_then(|position| position.leaving.last().copied()).unwrap_or(0);
        let edge = course.edges[number];
        let stepper = self.steppers.get(edge.slice)?;
        fates.tell(edge.slice, stepper);
        let (novelty, known) = self.novelty[edge.slice].get_or_insert_with(|| (stepper.solver.new_literal(), 0));
        for state in &self.seen[*known..] {
            stepper.solver.require_one(&[excluding(&cube_of(state), &stepper.slice.after), vec![!*novelty]].concat());
        }
        self.budget.spend((1 + self.seen.len() - *known) * self.system.variables.len())?;
        *known = self.seen.len();
        let mut assumptions = course.assumptions(self.system, edge);
        assumptions.extend(
            self.path.last().map(|step| literals(&cube_of(&step.1), &stepper.slice.before)).unwrap_or_default(),
        );
        let pending = &stepper.slice.after[self.system.pending()];
        let is_goal = course.positions[edge.to].is_goal;
        let at_goal: Vec<_> = assumptions.iter().copied().chain(pending.iter().map(|&bit| !bit)).collect();
        let has_arrived = is_goal && stepper.allows(&at_goal)?;
        let may_repeat = !is_goal && self.path.last().is_some_and(|step| !step.2);
        let is_new = has_arrived || stepper.allows(&[&assumptions[..], &[*novelty]].concat())?;
        let has_step = is_new || may_repeat && stepper.allows(&assumptions)?;
        if !has_step {
            self.has_ended = self.path.pop().is_none();
            return Ok(None);
        }
        let state = self.without_needless_pending(edge.slice)?;
        if let Some(last) = self.path.last_mut() {
            last.2 |= !is_new;
        }
        let path = has_arrived
            .then(|| self.path.iter().map(|step| (step.0, step.1.clone())).chain([(number, state.clone())]).collect());
        if !has_arrived {
            self.seen.extend(is_new.then(|| state.clone()));
            self.path.push((number, state, false));
        }
        self.has_ended = self.seen.len() * self.system.variables.len() > MOST_BITS;
        Ok(path)
    }

    /// The state after the step just found, in which only those events are pending that must be.
    fn without_needless_pending(&mut self, slice: usize) -> Result<State, Limit> {
        let stepper = self.steppers.get(slice)?;
        let mut state = stepper.after().to_vec();
        let clauses = self.system.pending_clauses(slice);
        for variable in self.system.pending() {
            let bit = stepper.slice.after[variable];
            let needs_it = |clause: &Vec<Lit>| {
                clause.contains(&bit) && !clause.iter().any(|&it| it != bit && stepper.solver.is_true(it))
            };
            state[variable] = clauses.iter().any(needs_it);
        }
        Ok(state.into())
    }
}
