//! Evenly spaced integers, with or without a first and a last.

/// It is not empty. Its numbers are wider than those of terms, so that no sum of a few of them overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Progression {
    pub first: Option<i128>,
    pub last: Option<i128>,
    pub step: i128,
    /// What each member leaves when it is divided by the step.
    pub residue: i128,
}

impl Progression {
    /// The integers within the bounds that differ from `sample` by a multiple of the step, if there are any.
    pub fn new(low: Option<i128>, high: Option<i128>, step: i128, sample: i128) -> Option<Self> {
        if step < 1 {
            return None;
        }
        let first = low.map(|low| low + (sample - low).rem_euclid(step));
        let last = high.map(|high| high - (high - sample).rem_euclid(step));
        let is_empty = first.zip(last).is_some_and(|(first, last)| first > last);
        (!is_empty).then(|| Self { first, last, step, residue: sample.rem_euclid(step) })
    }

    pub fn only(value: i128) -> Self {
        Self { first: Some(value), last: Some(value), step: 1, residue: 0 }
    }

    /// All the integers from this one on.
    pub fn starting(first: i128) -> Self {
        Self { first: Some(first), last: None, step: 1, residue: 0 }
    }

    pub fn as_only(self) -> Option<i128> {
        self.first.filter(|_| self.first == self.last)
    }

    pub fn shifted(self, amount: i128) -> Self {
        let shift = |bound: Option<i128>| Some(bound? + amount);
        let residue = (self.residue + amount).rem_euclid(self.step);
        Self { first: shift(self.first), last: shift(self.last), residue, ..self }
    }

    pub fn contains(self, value: i128) -> bool {
        self.first.is_none_or(|first| first <= value)
            && self.last.is_none_or(|last| value <= last)
            && value.rem_euclid(self.step) == self.residue
    }

    pub fn includes(self, other: Self) -> bool {
        if let Some(value) = other.as_only() {
            return self.contains(value);
        }
        let is_above = self.first.is_none_or(|first| other.first.is_some_and(|other| first <= other));
        let is_below = self.last.is_none_or(|last| other.last.is_some_and(|other| other <= last));
        is_above && is_below && other.step % self.step == 0 && other.residue % self.step == self.residue
    }

    /// Whether each member is less than each of the other's.
    pub fn is_before(self, other: Self) -> bool {
        self.last.zip(other.first).is_some_and(|(last, first)| last < first)
    }

    /// Whether they plainly have no member in common.
    pub fn is_apart_from(self, other: Self) -> bool {
        let misses = |one: Self, all: Self| match one.as_only() {
            Some(value) => !all.contains(value),
            None => one.is_before(all) || one.step % all.step == 0 && one.residue % all.step != all.residue,
        };
        misses(self, other) || misses(other, self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inclusion_is_exact_and_apartness_is_sound() {
        let bounds = [None, Some(-4), Some(0), Some(1), Some(7)];
        let mut all = Vec::new();
        for (low, high) in bounds.into_iter().flat_map(|low| bounds.map(|high| (low, high))) {
            for (step, sample) in [(1, 0), (2, 0), (2, 1), (3, 1), (4, -1), (6, 4)] {
                all.extend(Progression::new(low, high, step, sample));
            }
        }
        for &first in &all {
            for &second in &all {
                let mut members = (-40..40).filter(|&value| second.contains(value));
                assert_eq!(first.includes(second), members.clone().all(|value| first.contains(value)));
                assert!(!first.is_apart_from(second) || !members.any(|value| first.contains(value)));
            }
        }
    }
}
