//! A path through the system, which stands for a stable model.

use super::state::State;
use crate::regular::SliceId;

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub slice: SliceId,
    /// The state after it.
    pub state: State,
}

/// Some steps in a row that end in the state that they began in, and are taken again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Repeat {
    pub start: usize,
    pub length: usize,
    /// How often they are taken after the first time.
    pub again: i128,
}

/// The first step is that of the slice without a moment. In a tree it is only the way to one situation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub(super) steps: Vec<Step>,
    /// In order, and apart.
    pub(super) repeats: Vec<Repeat>,
    /// On a line: the step that follows the last.
    pub(super) loop_start: Option<usize>,
}

impl Run {
    pub(super) fn along(steps: Vec<Step>) -> Self {
        Self { steps, ..Self::default() }
    }

    /// How many moments come before that of a step, when it is first taken. It is -1 for the first step.
    pub(super) fn moments_before(&self, step: usize) -> i128 {
        let earlier = self.repeats.iter().filter(|repeat| repeat.start + repeat.length <= step);
        step as i128 - 1 + earlier.map(|repeat| repeat.again * repeat.length as i128).sum::<i128>()
    }

    /// Goes on with a run whose first step is this one's last.
    pub(super) fn then(mut self, rest: Self) -> Self {
        let offset = self.steps.len() - 1;
        self.steps.extend(rest.steps.into_iter().skip(1));
        self.repeats.extend(rest.repeats.into_iter().map(|repeat| Repeat { start: repeat.start + offset, ..repeat }));
        Self { loop_start: rest.loop_start.map(|start| start + offset), ..self }
    }
}
