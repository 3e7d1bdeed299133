//! The lemmas of property-directed reachability, and the solvers that hold them.
//!
//! A lemma says that no path gets to a state of its cube, at its position, within as many laps as its level.

use rustc_hash::FxHashMap;

use super::course::{Course, Edge};
use super::live::Fates;
use super::state::{Bit, Cube, State, cube_of, excluding, literals, subsumes};
use super::stepper::Stepper;
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::regular::System;
use crate::stable::Strength;

/// The level of a lemma that holds however many laps there are.
pub(super) const FOR_EVER: usize = usize::MAX;
/// A small solver is made anew once it has had this many clauses for one question, or the lemmas of so many positions.
const WEAR: usize = 1000;
const POSITIONS: usize = 16;

pub(super) struct Lemma {
    pub cube: Cube,
    pub level: usize,
}

/// Whether a cube can be reached.
pub(super) enum Reach {
    /// By a step along this edge, which its solver has just found.
    By(usize),
    /// No, and neither can this cube, which has it.
    Blocked(Cube),
}

/// Where a step may start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// In any state that the lemmas allow.
    Allowed,
    /// In any that they do not plainly exclude, which is faster to tell.
    Plausible,
    /// The same, but a step from a position to itself starts outside the cube that it is to reach.
    Outside,
}

struct Holder<'a> {
    stepper: Stepper<'a>,
    /// For each position whose lemmas it has: the switch of those that hold for ever, and then one for each level.
    /// Each level's turns on all higher ones.
    switches: FxHashMap<usize, Vec<Lit>>,
    /// That of the last question's own clause.
    switch_in_use: Option<Lit>,
    wear: usize,
}

pub(super) struct Frames<'a> {
    system: &'a System,
    /// For each position.
    pub lemmas: Vec<Vec<Lemma>>,
    /// Cubes that no state after a moment is in.
    pairs: Vec<Cube>,
    holders: Vec<Option<Holder<'a>>>,
    budget: Budget,
}

impl<'a> Frames<'a> {
    pub fn new(system: &'a System, course: &Course, pairs: &[Cube], budget: &Budget) -> Self {
        Self {
            system,
            lemmas: course.positions.iter().map(|_| Vec::new()).collect(),
            pairs: pairs.to_vec(),
            holders: system.slices.iter().map(|_| None).collect(),
            budget: budget.clone(),
        }
    }

    /// The cubes of the lemmas above a level, for each position, with the pairs.
    pub fn above(&self, level: usize) -> Vec<Vec<Cube>> {
        let of_position = |(position, lemmas): (usize, &Vec<Lemma>)| {
            let own = lemmas.iter().filter(|lemma| lemma.level > level).map(|lemma| lemma.cube.clone());
            own.chain(self.pairs.iter().filter(|_| position > 0).cloned()).collect()
        };
        self.lemmas.iter().enumerate().map(of_position).collect()
    }

    pub fn is_blocked(&self, position: usize, cube: &[Bit], level: usize) -> bool {
        self.lemmas[position].iter().any(|lemma| lemma.level >= level && subsumes(&lemma.cube, cube))
    }

    /// Adds a lemma in place of those that it makes needless.
    pub fn add(&mut self, course: &Course, position: usize, lemma: Lemma) {
        self.lemmas[position].retain(|other| other.level > lemma.level || !subsumes(&lemma.cube, &other.cube));
        let mut slices: Vec<_> =
            course.positions[position].leaving.iter().map(|&edge| course.edges[edge].slice).collect();
        slices.dedup();
        for slice in slices {
            if let Some(holder) = self.holders[slice].as_mut().filter(|holder| holder.switches.contains_key(&position))
            {
                holder.add(position, &lemma);
            }
        }
        self.lemmas[position].push(lemma);
    }

    /// Whether one more step can reach the cube at a position within so many laps, as far as the lemmas tell.
    pub fn reach(
        &mut self,
        course: &Course,
        fates: &Fates,
        (position, cube, level): (usize, &[Bit], usize),
        start: Start,
    ) -> Result<Reach, Limit> {
        let mut core = Cube::new();
        for &number in &course.positions[position].entering {
            let edge = course.edges[number];
            let Some(level) = level.checked_sub(edge.closes_lap.into()) else { continue };
            let mut assumptions = course.assumptions(self.system, edge);
            let holder = self.holder(edge.slice, edge.from)?;
            fates.tell(edge.slice, &mut holder.stepper);
            if let Some(from) = edge.from {
                assumptions.push(holder.switch(from, if course.positions[from].is_late { level } else { FOR_EVER }));
            }
            let stepper = &mut holder.stepper;
            let is_relative = start == Start::Outside && edge.from == Some(position);
            let outside =
                is_relative.then(|| stepper.switch_for(excluding(cube, &stepper.slice.before), Strength::Lemma));
            assumptions.extend(outside.into_iter().chain(literals(cube, &stepper.slice.after)));
            let is_reached = if start == Start::Allowed {
                stepper.allows(&assumptions)?
            } else {
                stepper.may_allow(&assumptions)?
            };
            holder.switch_in_use = outside;
            if is_reached {
                return Ok(Reach::By(number));
            }
            core.extend(stepper.core(&assumptions, cube, &stepper.slice.after));
        }
        core.sort_unstable();
        core.dedup();
        Ok(Reach::Blocked(core))
    }

    /// After a cube has been reached along the edge from plausible states: a cube of states that it is reached from.
    pub fn source(&self, edge: Edge) -> Cube {
        self.holders[edge.slice].as_ref().map_or(Cube::new(), |holder| holder.stepper.source())
    }

    /// A state of the cube after a step along the edge, from the given one.
    pub fn successor(
        &mut self,
        course: &Course,
        fates: &Fates,
        (state, edge, cube): (&[bool], Edge, &[Bit]),
    ) -> Result<Option<State>, Limit> {
        let mut assumptions = course.assumptions(self.system, edge);
        let stepper = &mut self.holder(edge.slice, None)?.stepper;
        fates.tell(edge.slice, stepper);
        assumptions.extend(literals(&cube_of(state), &stepper.slice.before));
        assumptions.extend(literals(cube, &stepper.slice.after));
        Ok(stepper.allows(&assumptions)?.then(|| stepper.after()))
    }

    /// The solver of a slice, with the lemmas of a position.
    fn holder(&mut self, slice: usize, position: Option<usize>) -> Result<&mut Holder<'a>, Limit> {
        let is_fit = |holder: &Holder| {
            let size = holder.stepper.solver.variable_count() - holder.wear;
            holder.wear < WEAR + 4 * size && holder.switches.len() < POSITIONS + size / 16
        };
        let mut holder = match self.holders[slice].take().filter(is_fit) {
            Some(holder) => holder,
            None => self.new_holder(slice)?,
        };
        if let Some(switch) = holder.switch_in_use.take() {
            holder.stepper.retire(switch);
            holder.wear += 1;
        }
        if let Some(position) = position.filter(|position| !holder.switches.contains_key(position)) {
            holder.switch(position, FOR_EVER);
            self.budget.spend(8 * self.lemmas[position].len())?;
            self.lemmas[position].iter().for_each(|lemma| holder.add(position, lemma));
        }
        Ok(self.holders[slice].insert(holder))
    }

    fn new_holder(&self, slice: usize) -> Result<Holder<'a>, Limit> {
        let mut stepper = Stepper::new(self.system, slice, &self.budget)?;
        self.budget.spend(8 * self.pairs.len())?;
        for pair in self.pairs.iter().filter(|_| slice > 0) {
            stepper.solver.add(&excluding(pair, &stepper.slice.after), Strength::Lemma);
            if !stepper.slice.is_at_origin {
                stepper.solver.add(&excluding(pair, &stepper.slice.before), Strength::Lemma);
            }
        }
        Ok(Holder { stepper, switches: FxHashMap::default(), switch_in_use: None, wear: 0 })
    }
}

impl Holder<'_> {
    fn switch(&mut self, position: usize, level: usize) -> Lit {
        let solver = &mut self.stepper.solver;
        let switches = self.switches.entry(position).or_default();
        let place = level.wrapping_add(1);
        while switches.len() <= place {
            let switch = solver.new_literal();
            if let [for_ever, ref levels @ ..] = switches[..] {
                solver.add(&[!switch, for_ever], Strength::Lemma);
                levels.last().into_iter().for_each(|&lower| solver.add(&[!lower, switch], Strength::Lemma));
            }
            switches.push(switch);
        }
        switches[place]
    }

    fn add(&mut self, position: usize, lemma: &Lemma) {
        let mut clause = excluding(&lemma.cube, &self.stepper.slice.before);
        clause.push(!self.switch(position, lemma.level));
        self.stepper.solver.add(&clause, Strength::Lemma);
    }
}
