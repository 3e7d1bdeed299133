//! Brings a path to its right length, by repeating a loop in each stretch that it has crossed too soon.

use rustc_hash::FxHashMap;

use super::course::{Course, Grain, Stretch, step_at};
use super::pdr::Path;
use super::run::{Repeat, Run, Step};
use super::state::{cube_of, literals};
use super::unrolling::{Guesses, Unrolling};
use crate::budget::{Budget, Limit};
use crate::regular::{System, TimeAxis, lcm};
use crate::stable::Solved;
use crate::term::Progression;

/// The lengths of the detours that are tried, in periods, and from how many states.
const DETOURS: [i128; 7] = [1, 2, 3, 4, 5, 6, 12];
const STATES: usize = 8;
const CONFLICTS: usize = 1000;

/// Steps that lead from the state after a step of a run back to that state.
pub(super) struct Loop {
    pub after: usize,
    pub steps: Vec<Step>,
}

pub(super) struct Pump<'a> {
    pub system: &'a System,
    pub line: &'a TimeAxis,
    pub watched: &'a [Progression],
    /// The length of a loop must be a multiple of it.
    pub period: i128,
    pub budget: &'a Budget,
}

impl Pump<'_> {
    /// The run that the path stands for. Otherwise a finer grain, at which the course no longer has that path.
    pub fn run(&self, course: &Course, path: &Path, grain: Grain) -> Result<Result<Run, Grain>, Limit> {
        let steps = path.iter().map(|(edge, state)| Step { slice: course.edges[*edge].slice, state: state.clone() });
        let mut run = Run::along(steps.collect());
        for Stretch { first, length, edges } in course.stretches.iter().rev() {
            let start = path.iter().position(|step| edges.contains(&step.0)).unwrap_or(1);
            let taken = path.iter().filter(|step| edges.contains(&step.0)).count();
            let missing = length - taken as i128;
            if missing < 0 {
                return Ok(Err(Grain { margin: *length, ..grain }));
            }
            if missing == 0 {
                continue;
            }
            let found =
                match self.find_loop(&run.steps, start..start + taken, *first, |length| missing % length == 0)? {
                    Ok(found) => found,
                    Err(shortest) => {
                        return Ok(Err(Grain { margin: 2 * grain.margin, modulus: lcm(grain.modulus, shortest) }));
                    }
                };
            let length = found.steps.len();
            run.repeats.iter_mut().for_each(|repeat| repeat.start += length);
            run.repeats.insert(0, Repeat { start: found.after + 1, length, again: missing / length as i128 - 1 });
            run.steps.splice(found.after + 1..found.after + 1, found.steps);
        }
        Ok(Ok(run))
    }

    /// A loop from a state before or after one of some steps, which are of one interval of time that begins at `first`.
    /// It looks among the steps themselves, and then for a detour. If none fits, it gives the least length that it has
    /// seen, or 1.
    pub fn find_loop(
        &self,
        steps: &[Step],
        within: std::ops::Range<usize>,
        first: i128,
        fits: impl Fn(i128) -> bool,
    ) -> Result<Result<Loop, i128>, Limit> {
        let mut unfit = Vec::new();
        let mut seen = FxHashMap::default();
        let places = within.start - 1..within.end;
        for (place, step) in places.clone().zip(&steps[places.clone()]) {
            self.budget.spend(step.state.len() / 8 + 1)?;
            if let Some(earlier) = seen.insert((step.state.clone(), place as i128 % self.period), place) {
                if fits((place - earlier) as i128) {
                    return Ok(Ok(Loop { after: place, steps: steps[earlier + 1..=place].to_vec() }));
                }
                unfit.push((place - earlier) as i128);
            }
        }
        for length in DETOURS.map(|periods| periods * self.period) {
            for after in places.clone().rev().take(STATES) {
                let offset = (after + 1 - within.start) as i128;
                let Some(steps) =
                    self.detour(&steps[after], (offset..offset + length).map(|it| first + it % self.period))?
                else {
                    continue;
                };
                if fits(length) {
                    return Ok(Ok(Loop { after, steps }));
                }
                unfit.push(length);
                break;
            }
        }
        Ok(Err(unfit.into_iter().min().unwrap_or(1)))
    }

    fn detour(&self, from: &Step, times: impl Iterator<Item = i128>) -> Result<Option<Vec<Step>>, Limit> {
        let slices: Vec<_> = times.map(|time| step_at(self.line, self.watched, time)).collect();
        let mut unrolling = Unrolling::new(self.system, &slices, Guesses::Free, self.budget)?;
        let cube = cube_of(&from.state);
        let ends = [literals(&cube, &unrolling.states[0]), literals(&cube, &unrolling.states[slices.len()])].concat();
        let has_detour = unrolling.solver.solve(&ends, Some(CONFLICTS))? == Solved::Model;
        Ok(has_detour.then(|| unrolling.steps(slices.len())))
    }
}
