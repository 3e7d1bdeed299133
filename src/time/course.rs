//! The positions that a path goes through, each of which stands for some moments, and the slices between them.
//!
//! On a line they form a chain that ends in a cycle. A long stretch of time before a far constant becomes a cycle too,
//! which a path may leave after any number of laps. That allows more paths than there are, so a refutation holds, and
//! a path must still be brought to its right length.

use super::live::Fates;
use crate::ground::Lit;
use crate::regular::{SliceId, System, TimeAxis, lcm};
use crate::term::Progression;

/// A stretch is spelt out if its slices have no more instances than this together, and it has no more moments.
const SPELT_INSTANCES: i128 = 150_000;
const SPELT_MOMENTS: i128 = 1100;
/// Where times are watched it has fewer, since a model with a loop that repeats serves for many of them.
const SPELT_WATCHED_MOMENTS: i128 = 24;
const MOST_POSITIONS: i128 = 200_000;

#[derive(Default)]
pub(super) struct Position {
    /// On a line: its times.
    pub times: Option<Progression>,
    pub entering: Vec<usize>,
    /// In a tree they are in the order of the successors.
    pub leaving: Vec<usize>,
    /// Whether a path may end here, once nothing is pending.
    pub is_goal: bool,
    /// Whether a cycle comes before it, or has it.
    pub is_late: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// `None` for the one edge with which each path begins.
    pub from: Option<usize>,
    pub to: usize,
    pub slice: SliceId,
    pub is_watched: bool,
    /// Each cycle has such an edge. The length of a path is how many of them it has.
    pub closes_lap: bool,
}

/// Times that are not spelt out.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub first: i128,
    pub length: i128,
    pub edges: std::ops::Range<usize>,
}

/// How closely the stretches are followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
    /// How many times at the start of one are spelt out.
    pub margin: i128,
    /// Its cycle has a multiple of this length.
    pub modulus: i128,
}

impl Default for Grain {
    fn default() -> Self {
        Self { margin: 4, modulus: 1 }
    }
}

/// How each path begins.
#[derive(Clone)]
pub(super) struct Opening {
    pub slice: SliceId,
    /// Literals of that slice.
    pub assumptions: Vec<Lit>,
    /// On a line: its time.
    pub time: i128,
}

pub(super) struct Course {
    pub opening: Opening,
    /// An edge that closes no lap leads to a later one.
    pub positions: Vec<Position>,
    pub edges: Vec<Edge>,
    pub stretches: Vec<Stretch>,
    /// A loop whose length is a multiple of this can be repeated within a stretch.
    pub period: i128,
}

impl Course {
    fn new(opening: Opening, period: i128) -> Self {
        let first = Edge { from: None, to: 0, slice: opening.slice, is_watched: true, closes_lap: false };
        let mut course =
            Self { opening, positions: vec![Position::default()], edges: Vec::new(), stretches: Vec::new(), period };
        course.add_edge(first);
        course
    }

    /// The positions are the nodes.
    pub fn tree(opening: Opening, fates: &Fates, is_general: impl Fn(usize) -> bool) -> Self {
        let mut course = Self::new(opening, 1);
        course.positions.resize_with(fates.nodes.len(), Position::default);
        for (from, node) in fates.nodes.iter().enumerate() {
            course.positions[from].is_goal = true;
            course.positions[from].is_late = is_general(from);
            for &(slice, to) in &node.children {
                course.add_edge(Edge { from: Some(from), to, slice, is_watched: true, closes_lap: is_general(from) });
            }
        }
        course
    }

    /// `None` if it would be too long.
    pub fn line(
        system: &System,
        line: &TimeAxis,
        opening: Opening,
        watched: &[Progression],
        grain: Grain,
    ) -> Option<Self> {
        let period =
            watched.iter().filter(|it| it.as_only().is_none()).fold(line.modulus, |period, it| lcm(period, it.step));
        let start = opening.time + 1;
        let bounds = watched.iter().flat_map(|times| [times.first, times.last.map(|last| last + 1)]).flatten();
        let mut cuts: Vec<_> =
            bounds.chain(line.cuts.iter().copied()).filter(|&cut| cut > start).chain([start]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut builder = Builder { course: Self::new(opening, period), line, watched, current: 0, time: start };
        builder.course.positions[0].times = Some(Progression::only(start - 1));
        let most_spelt = if watched.is_empty() { SPELT_MOMENTS } else { SPELT_WATCHED_MOMENTS };
        for pair in cuts.windows(2) {
            let size = system.slices[line.class_at(pair[0]) + 1].module.instances.len() as i128 + 1;
            let (length, lap) = (pair[1] - pair[0], lcm(period, grain.modulus).min(MOST_POSITIONS));
            let is_spelt = length <= (SPELT_INSTANCES / size).min(most_spelt).max(grain.margin + 2 * lap + 1);
            if is_spelt { builder.chain(length)? } else { builder.stretch(length, grain.margin, lap)? }
        }
        builder.cycle(period, None)?;
        Some(builder.course)
    }

    fn add_edge(&mut self, edge: Edge) {
        self.positions[edge.to].entering.push(self.edges.len());
        if let Some(from) = edge.from {
            self.positions[from].leaving.push(self.edges.len());
        }
        self.edges.push(edge);
    }

    /// The literals that a step along the edge must have.
    pub fn assumptions(&self, system: &System, edge: Edge) -> Vec<Lit> {
        match edge.from {
            None => self.opening.assumptions.clone(),
            Some(_) => Vec::from_iter((!edge.is_watched).then_some(!system.slices[edge.slice].is_watched)),
        }
    }
}

/// The slice of a time, and whether the watch counts there.
pub(super) fn step_at(line: &TimeAxis, watched: &[Progression], time: i128) -> (SliceId, bool) {
    (line.class_at(time) + 1, watched.iter().any(|times| times.contains(time)))
}

struct Builder<'a> {
    course: Course,
    line: &'a TimeAxis,
    watched: &'a [Progression],
    current: usize,
    /// The time of the next edge.
    time: i128,
}

impl Builder<'_> {
    fn edge(&mut self, to: usize, closes_lap: bool) {
        let (slice, is_watched) = step_at(self.line, self.watched, self.time);
        self.course.add_edge(Edge { from: Some(self.current), to, slice, is_watched, closes_lap });
        self.current = to;
        self.time += 1;
    }

    fn chain(&mut self, length: i128) -> Option<()> {
        if self.course.positions.len() as i128 + length >= MOST_POSITIONS {
            return None;
        }
        for _ in 0..length {
            let is_late = self.course.positions[self.current].is_late;
            self.course.positions.push(Position {
                times: Some(Progression::only(self.time)),
                is_late,
                ..Position::default()
            });
            self.edge(self.course.positions.len() - 1, false);
        }
        Some(())
    }

    /// Makes the current position the head of a cycle, for so many laps or for ever. Its times are where laps begin.
    fn cycle(&mut self, length: i128, laps: Option<i128>) -> Option<()> {
        let (head, start) = (self.current, self.time);
        let first_new = self.course.positions.len();
        self.course.positions[head].is_late = true;
        self.chain(length - 1)?;
        self.edge(head, true);
        for (offset, position) in (0..).zip([head].into_iter().chain(first_new..self.course.positions.len())) {
            let first = start - 1 + offset;
            let last = laps.map(|laps| first + (laps - 1) * length);
            self.course.positions[position].times = Progression::new(Some(first), last, length, first);
            self.course.positions[position].is_goal = laps.is_none();
        }
        self.time = start + laps.unwrap_or(0) * length;
        Some(())
    }

    /// At least one time is left after the cycle, so that the next cycle has another head.
    fn stretch(&mut self, length: i128, margin: i128, lap: i128) -> Option<()> {
        let (first, first_edge) = (self.time, self.course.edges.len());
        self.chain(margin)?;
        self.cycle(lap, Some((length - margin - 1) / lap))?;
        self.chain(first + length - self.time)?;
        self.course.stretches.push(Stretch { first, length, edges: first_edge..self.course.edges.len() });
        Some(())
    }
}
