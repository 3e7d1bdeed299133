//! Sets of times that are eventually periodic.

use crate::budget::{Budget, Limit};
use crate::regular::lcm;
use crate::term::Progression;

/// A union of progressions that have no time in common. Each has a first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Times(pub Vec<Progression>);

impl Times {
    pub fn starting(first: i128) -> Self {
        Self(vec![Progression::starting(first)])
    }

    pub fn contains(&self, time: i128) -> bool {
        self.0.iter().any(|times| times.contains(time))
    }

    fn least(&self) -> Option<i128> {
        self.0.iter().filter_map(|times| times.first).min()
    }

    /// The least that is no less than this one.
    pub fn next_from(&self, time: i128) -> Option<i128> {
        let rest =
            |times: &Progression| Progression::new(times.first.max(Some(time)), times.last, times.step, times.residue);
        self.0.iter().filter_map(|times| rest(times)?.first).min()
    }

    pub fn remove(&mut self, removed: Progression, budget: &Budget) -> Result<(), Limit> {
        for times in std::mem::take(&mut self.0) {
            budget.tick()?;
            if times.is_apart_from(removed) {
                self.0.push(times);
                continue;
            }
            let (below, above) = (removed.first.map(|first| first - 1), removed.last.map(|last| last + 1));
            self.0.extend(below.and_then(|_| clipped(times, None, below)));
            self.0.extend(above.and_then(|_| clipped(times, above, None)));
            let Some(common) = clipped(times, removed.first, removed.last) else { continue };
            let step = lcm(common.step, removed.step);
            let starts = (0..step / common.step).map(|count| common.first.unwrap_or(0) + count * common.step);
            for start in starts.take_while(|&start| common.contains(start)).filter(|&start| !removed.contains(start)) {
                budget.spend(4)?;
                self.0.extend(Progression::new(Some(start), common.last, step, start));
            }
        }
        Ok(())
    }

    pub fn without(mut self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        other.0.iter().try_for_each(|&removed| self.remove(removed, budget))?;
        Ok(self)
    }

    /// The same times in few progressions, by their first times. Each goes as far as one from there can.
    pub fn merged(mut self, budget: &Budget) -> Result<Self, Limit> {
        let period = self.0.iter().filter(|it| it.as_only().is_none()).fold(1, |period, times| lcm(period, times.step));
        let mut merged = Vec::new();
        while let Some(first) = self.least() {
            let mut longest = Progression::only(first);
            for step in 1..=period {
                budget.tick()?;
                let Some(endless) = Progression::new(Some(first), None, step, first).filter(|_| period % step == 0)
                else {
                    continue;
                };
                let last = Self(vec![endless]).without(&self, budget)?.least().map(|missing| missing - step);
                let count = |times: Progression| times.last.map_or(i128::MAX, |last| (last - first) / times.step);
                let candidate = Progression { last, ..endless };
                if count(candidate) > count(longest).max(1) {
                    longest = candidate;
                }
            }
            self.remove(longest, budget)?;
            merged.push(longest);
        }
        Ok(Self(merged))
    }
}

/// The part of a progression within some bounds.
fn clipped(times: Progression, low: Option<i128>, high: Option<i128>) -> Option<Progression> {
    let high = [times.last, high].into_iter().flatten().min();
    Progression::new(times.first.max(low), high, times.step, times.residue)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn removing_and_merging_keep_the_members() {
        let budget = Budget::unlimited();
        let some = [(0, None, 2), (3, None, 3), (5, Some(5), 1), (1, Some(20), 4), (7, None, 1), (2, Some(9), 1)];
        let some = some.map(|(first, last, step)| Progression::new(Some(first), last, step, first).unwrap());
        for mask in 0..64 {
            let removed: Vec<_> = (0..6).filter(|place| mask >> place & 1 == 1).map(|place| some[place]).collect();
            let rest = Times::starting(0).without(&Times(removed.clone()), &budget).unwrap();
            let merged = rest.clone().merged(&budget).unwrap();
            for time in -2..100 {
                let count = usize::from(time >= 0 && !removed.iter().any(|times| times.contains(time)));
                for times in [&rest, &merged] {
                    assert_eq!(times.0.iter().filter(|times| times.contains(time)).count(), count);
                }
            }
        }
    }

    #[test]
    fn pieces_of_one_progression_become_that() {
        let pieces = [(0, Some(0), 1), (3, None, 6), (6, None, 6)];
        let pieces = pieces.map(|(first, last, step)| Progression::new(Some(first), last, step, first).unwrap());
        let merged = Times(pieces.into()).merged(&Budget::unlimited()).unwrap();
        assert_eq!(merged.0, [Progression::new(Some(0), None, 3, 0).unwrap()]);
    }
}
