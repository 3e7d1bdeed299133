//! Property-directed reachability: shows that no path gets to a goal within k laps, for ever greater k, until the
//! lemmas of one level are those of the next. They are then an invariant.
//!
//! A step is a relation with dead ends. So a predecessor is a whole state, unless the slice is a circuit and a part of
//! the state explains its denials too. That an event is pending never helps a path, so no cube asks for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::course::Course;
use super::frames::{FOR_EVER, Frames, Lemma, Reach, Start};
use super::live::Fates;
use super::state::{Bit, Cube, State};
use crate::budget::{Budget, Limit};
use crate::regular::System;

/// A way through a course: each edge, with the state after it.
pub(super) type Path = Vec<(usize, State)>;

pub(super) enum Progress {
    Going,
    /// It ends at a goal with nothing pending, in a state that is not known to be dead.
    Reached(Path),
    /// For each position, cubes that no path gets to.
    Closed(Vec<Vec<Cube>>),
}

/// States from which a goal can be reached, so that they must be shown to be out of reach.
struct Obligation {
    position: usize,
    cube: Cube,
    /// The obligation that it leads to, and the edge there.
    next: Option<(usize, usize)>,
}

enum Stage {
    /// The goals from this position on are still to be blocked at the top level.
    Blocking(usize),
    /// The lemmas of this level are to be moved up.
    Pushing(usize),
}

pub(super) struct Pdr<'a> {
    system: &'a System,
    pub frames: Frames<'a>,
    top: usize,
    stage: Stage,
    obligations: Vec<Obligation>,
    /// The lowest level comes first, and there the newest obligation.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    /// The lowest level that has gained a lemma since the last pushing.
    lowest_change: usize,
    /// How often each bit has been in a lemma.
    activity: Vec<u32>,
}

impl<'a> Pdr<'a> {
    pub fn new(system: &'a System, course: &Course, pairs: &[Cube], budget: &Budget) -> Self {
        Self {
            system,
            frames: Frames::new(system, course, pairs, budget),
            top: 0,
            stage: Stage::Blocking(0),
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
            lowest_change: 0,
            activity: vec![0; 2 * system.variables.len()],
        }
    }

    /// Drops the obligations, since the goal that they lead to may be dead.
    pub fn start_again(&mut self) {
        self.queue.clear();
        self.stage = Stage::Blocking(0);
    }

    /// Does one small piece of work.
    pub fn work(&mut self, course: &Course, fates: &Fates) -> Result<Progress, Limit> {
        if let Some((Reverse(level), obligation)) = self.queue.pop() {
            return self.discharge(course, fates, obligation, level);
        }
        self.obligations.clear();
        match self.stage {
            Stage::Blocking(first) => self.next_goal(course, first),
            Stage::Pushing(level) if level >= self.top => {
                (self.stage, self.lowest_change) = (Stage::Blocking(0), self.top);
                self.top += 1;
                tracing::debug!(laps = self.top, lemmas = self.frames.lemmas.iter().flatten().count(), "a new level");
            }
            Stage::Pushing(level) => {
                if self.push(course, fates, level)? {
                    return Ok(Progress::Closed(self.frames.above(level)));
                }
                self.stage = Stage::Pushing(level + 1);
            }
        }
        Ok(Progress::Going)
    }

    fn next_goal(&mut self, course: &Course, first: usize) {
        let cube: Cube = self.system.pending().map(|variable| Bit::new(variable, false)).collect();
        let is_open = |&position: &usize| {
            course.positions[position].is_goal && !self.frames.is_blocked(position, &cube, self.top)
        };
        match (first..course.positions.len()).find(is_open) {
            Some(position) => {
                self.stage = Stage::Blocking(position);
                self.oblige(Obligation { position, cube, next: None }, self.top);
            }
            None => self.stage = Stage::Pushing(self.lowest_change),
        }
    }

    fn oblige(&mut self, obligation: Obligation, level: usize) {
        self.queue.push((Reverse(level), self.obligations.len()));
        self.obligations.push(obligation);
    }

    fn discharge(&mut self, course: &Course, fates: &Fates, number: usize, level: usize) -> Result<Progress, Limit> {
        let Obligation { position, ref cube, .. } = self.obligations[number];
        if self.frames.is_blocked(position, cube, level) {
            return Ok(Progress::Going);
        }
        match self.frames.reach(course, fates, (position, cube, level), Start::Outside)? {
            Reach::By(edge) => {
                let Some(from) = course.edges[edge].from else { return self.follow(course, fates, (number, edge)) };
                let mut cube = self.frames.source(course.edges[edge]);
                cube.retain(|bit| !bit.truth() || !self.system.pending().contains(&bit.variable()));
                self.queue.push((Reverse(level), number));
                let earlier = level - usize::from(course.edges[edge].closes_lap);
                self.oblige(Obligation { position: from, cube, next: Some((number, edge)) }, earlier);
            }
            Reach::Blocked(core) => {
                let level = self.learn(course, fates, position, core, level)?;
                // It may still be reached later, which gives paths longer than the top level.
                if level < self.top && self.obligations[number].next.is_some() {
                    self.queue.push((Reverse(level + 1), number));
                }
            }
        }
        Ok(Progress::Going)
    }

    /// Finds the states of the path that begins with this edge into an obligation. Some may have died meanwhile.
    fn follow(&mut self, course: &Course, fates: &Fates, first: (usize, usize)) -> Result<Progress, Limit> {
        let mut path = Path::new();
        let mut next = Some(first);
        while let Some((number, edge)) = next {
            let state = path.last().map_or(&[][..], |(_, state)| state);
            let step = (state, course.edges[edge], &self.obligations[number].cube[..]);
            let Some(state) = self.frames.successor(course, fates, step)? else {
                self.start_again();
                return Ok(Progress::Going);
            };
            path.push((edge, state));
            next = self.obligations[number].next;
        }
        Ok(Progress::Reached(path))
    }

    /// Adds as general a lemma as it can for a cube that is blocked, at as high a level as it can, and gives that.
    fn learn(
        &mut self,
        course: &Course,
        fates: &Fates,
        position: usize,
        mut cube: Cube,
        mut level: usize,
    ) -> Result<usize, Limit> {
        let mut bits = cube.clone();
        bits.sort_by_key(|bit| self.activity[bit.index()]);
        for bit in bits {
            let smaller: Cube = cube.iter().copied().filter(|&other| other != bit).collect();
            if smaller.len() < cube.len()
                && let Reach::Blocked(core) =
                    self.frames.reach(course, fates, (position, &smaller, level), Start::Outside)?
            {
                cube = core;
            }
        }
        if !course.positions[position].is_late {
            level = FOR_EVER;
        }
        while level < self.top
            && let Reach::Blocked(core) =
                self.frames.reach(course, fates, (position, &cube, level + 1), Start::Outside)?
        {
            (cube, level) = (core, level + 1);
        }
        cube.iter().for_each(|bit| self.activity[bit.index()] += 1);
        self.lowest_change = self.lowest_change.min(if level == FOR_EVER { 0 } else { level });
        self.frames.add(course, position, Lemma { cube, level });
        Ok(level)
    }

    /// Moves up each lemma of a level that holds at the next. Gives whether they all do.
    fn push(&mut self, course: &Course, fates: &Fates, level: usize) -> Result<bool, Limit> {
        // The lemmas of a level are sure to run out only if the test is sometimes exact.
        let start = if self.top >= 8 && self.top.is_power_of_two() { Start::Allowed } else { Start::Plausible };
        let is_at_level = |lemma: &&Lemma| lemma.level == level;
        for position in 0..course.positions.len() {
            let cubes: Vec<_> =
                self.frames.lemmas[position].iter().filter(is_at_level).map(|it| it.cube.clone()).collect();
            for cube in cubes {
                if !self.frames.is_blocked(position, &cube, level + 1)
                    && let Reach::By(_) = self.frames.reach(course, fates, (position, &cube, level + 1), start)?
                {
                    continue;
                }
                self.frames.add(course, position, Lemma { cube, level: level + 1 });
            }
        }
        Ok(!self.frames.lemmas.iter().flatten().any(|lemma| lemma.level == level))
    }
}
