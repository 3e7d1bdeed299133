//! Whose turn it is among the searches. Each pays a price for its steps, and the one that has paid least goes next.

use super::bounded::Brevity;

/// The pairs are cheap, until they have taken this many steps.
const STEPS_OF_CHEAP_PAIRS: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Searcher {
    Pdr,
    Bounded,
    Walk,
    Pairs,
}

pub(super) struct Turns {
    brevity: Brevity,
    paid: [(Searcher, usize); 4],
    steps_of_pairs: usize,
}

impl Turns {
    /// The others wait a little, since most questions are easy.
    pub fn new(brevity: Brevity) -> Self {
        let (pdr, bounded, pairs) = match brevity {
            Brevity::Any => (0, 200_000, 200_000),
            Brevity::Preferred => (200_000, 0, 200_000),
            Brevity::Required => (400_000, 0, 4_000_000),
        };
        let paid =
            [(Searcher::Pdr, pdr), (Searcher::Bounded, bounded), (Searcher::Walk, 100_000), (Searcher::Pairs, pairs)];
        Self { brevity, paid, steps_of_pairs: 0 }
    }

    pub fn next(&self, is_active: impl Fn(Searcher) -> bool) -> Searcher {
        self.paid.iter().filter(|it| is_active(it.0)).min_by_key(|it| it.1).map_or(Searcher::Pdr, |it| it.0)
    }

    pub fn charge(&mut self, searcher: Searcher, steps: usize) {
        let price = match (searcher, self.brevity) {
            (Searcher::Bounded, Brevity::Required) => 1,
            (Searcher::Pairs, Brevity::Required) if self.steps_of_pairs < STEPS_OF_CHEAP_PAIRS => 3,
            (_, Brevity::Required) => 12,
            (Searcher::Pairs, _) if self.steps_of_pairs < STEPS_OF_CHEAP_PAIRS => 1,
            (Searcher::Pairs | Searcher::Pdr, _) => 6,
            (Searcher::Bounded, Brevity::Preferred) => 6,
            (Searcher::Walk | Searcher::Bounded, _) => 16,
        };
        self.steps_of_pairs += if searcher == Searcher::Pairs { steps } else { 0 };
        self.paid.iter_mut().filter(|it| it.0 == searcher).for_each(|it| it.1 += price * (steps + 1));
    }

    /// Gives it a head start, since the pairs may be all that it needs.
    pub fn favour_pdr(&mut self) {
        self.paid.iter_mut().filter(|it| it.0 == Searcher::Pdr).for_each(|it| it.1 = 0);
    }
}
