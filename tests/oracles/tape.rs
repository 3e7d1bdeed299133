//! Random choices that are recorded, so that a failing case can be shrunk by editing the record.
//!
//! A generator lists the simplest alternative first. Then a shorter record, or one with smaller numbers, gives a simpler
//! case that is still well formed.

use crate::common::Random;

pub struct Tape {
    choices: Vec<usize>,
    next: usize,
    /// Gives the choices after the recorded ones. Without it they are 0.
    random: Option<Random>,
}

impl Tape {
    pub fn below(&mut self, bound: usize) -> usize {
        if self.next == self.choices.len() {
            self.choices.push(self.random.as_mut().map_or(0, |random| random.below(bound)));
        }
        self.next += 1;
        self.choices[self.next - 1].min(bound - 1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// Runs a property on the choices of a seed. Where it fails, this gives the failure of the simplest case that it finds.
pub fn run<T>(seed: u64, mut property: impl FnMut(&mut Tape) -> Result<T, String>) -> Result<T, String> {
    let mut tape = Tape { choices: Vec::new(), next: 0, random: Some(Random(seed)) };
    let mut failure = match property(&mut tape) {
        Ok(result) => return Ok(result),
        Err(failure) => failure,
    };
    let mut best = tape.choices;
    loop {
        let before = best.clone();
        let mut place = 0;
        while place < best.len() {
            let shrunk = simpler(&best, place).into_iter().find_map(|choices| {
                let mut tape = Tape { choices, next: 0, random: None };
                let failure = property(&mut tape).err()?;
                tape.choices.truncate(tape.next);
                ((tape.choices.len(), &tape.choices) < (best.len(), &best)).then_some((tape.choices, failure))
            });
            match shrunk {
                Some(shrunk) => (best, failure) = shrunk,
                None => place += 1,
            }
        }
        if best == before {
            return Err(format!("seed {seed}: {failure}"));
        }
    }
}

/// The choices with a stretch left out at this place, or with a smaller number there.
fn simpler(choices: &[usize], place: usize) -> Vec<Vec<usize>> {
    let (before, rest) = choices.split_at(place);
    let mut all = Vec::new();
    for length in (1..=rest.len().min(40)).rev() {
        all.push([before, &rest[length..]].concat());
        if rest[0] > 0 && length <= 12 {
            all.push([before, &[0], &rest[length..]].concat());
        }
    }
    if rest[0] > 1 {
        all.push([before, &[rest[0] - 1], &rest[1..]].concat());
    }
    all
}
