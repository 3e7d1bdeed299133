//! Sorting that a limit can end. Millions of terms take seconds to sort, and far less to make.

use std::cmp::Ordering;

use super::{Budget, Limit};

/// So many are sorted in one go.
const RUN: usize = 1 << 12;

impl Budget {
    /// A stable merge sort.
    pub fn sorted<T: Copy>(&self, mut items: Vec<T>, compare: impl Fn(T, T) -> Ordering) -> Result<Vec<T>, Limit> {
        for run in items.chunks_mut(RUN) {
            self.spend(run.len() / 8)?;
            run.sort_by(|&left, &right| compare(left, right));
        }
        let mut length = RUN;
        while length < items.len() {
            let mut merged = Vec::with_capacity(items.len());
            for pair in items.chunks(2 * length) {
                let (mut left, mut right) = pair.split_at(length.min(pair.len()));
                while let (Some(&first), Some(&second)) = (left.first(), right.first()) {
                    self.tick()?;
                    let lesser = if compare(first, second).is_le() { &mut left } else { &mut right };
                    merged.extend(lesser.split_off_first());
                }
                merged.extend(left.iter().chain(right));
            }
            items = merged;
            length *= 2;
        }
        Ok(items)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn it_sorts_any_number_of_runs_unless_it_is_interrupted() {
        let numbers = |count: usize| (0..count).map(|number| number * 7919 % 1009).collect::<Vec<_>>();
        for count in [0, 1, RUN, RUN + 1, 5 * RUN - 3] {
            let mut expected = numbers(count);
            expected.sort_unstable();
            assert_eq!(Budget::unlimited().sorted(numbers(count), |left, right| left.cmp(&right)), Ok(expected));
        }
        let interrupted = Budget::new(None, None, Arc::new(true.into()), None);
        assert_eq!(interrupted.sorted(numbers(2 * RUN), |left, right| left.cmp(&right)), Err(Limit::Interrupted));
    }
}
