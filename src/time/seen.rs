//! Which bits of a state have been seen together.

use super::state::{Bit, Cube, cube_of};

pub(super) struct Seen {
    bits: usize,
    /// The length of a row. The last row has the bits that have been seen.
    words: usize,
    rows: Vec<u64>,
}

impl Seen {
    pub fn new(variables: usize) -> Self {
        let bits = 2 * variables;
        let words = bits.div_ceil(64);
        Self { bits, words, rows: vec![0; (bits + 1) * words] }
    }

    /// What a look at all of it costs, in the budget's steps.
    pub fn cost(&self) -> usize {
        self.rows.len() / 128
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.rows[row * self.words..][..self.words]
    }

    pub fn has(&self, bit: Bit) -> bool {
        self.row(self.bits)[bit.index() / 64] >> (bit.index() % 64) & 1 == 1
    }

    /// The first is of the earlier variable.
    pub fn has_pair(&self, first: Bit, second: Bit) -> bool {
        self.row(first.index())[second.index() / 64] >> (second.index() % 64) & 1 == 1
    }

    pub fn add_pair(&mut self, first: Bit, second: Bit) {
        self.rows[first.index() * self.words + second.index() / 64] |= 1 << (second.index() % 64);
    }

    pub fn remove_pair(&mut self, first: Bit, second: Bit) {
        self.rows[first.index() * self.words + second.index() / 64] &= !(1 << (second.index() % 64));
    }

    /// Gives how many of its bits and pairs are new.
    pub fn add(&mut self, state: &[bool]) -> usize {
        let bits = cube_of(state);
        let mut row = vec![0u64; self.words];
        bits.iter().for_each(|bit| row[bit.index() / 64] |= 1 << (bit.index() % 64));
        let mut count = 0;
        for (number, first_word) in bits.iter().map(|bit| (bit.index(), bit.index() / 64)).chain([(self.bits, 0)]) {
            let known = &mut self.rows[number * self.words..][first_word..self.words];
            // A row keeps only the bits of later variables.
            known[0] |= if number < self.bits { u64::MAX >> (63 - number % 64) } else { 0 };
            let own = &row[first_word..];
            if known.iter().zip(own).fold(0, |new, (known, word)| new | word & !known) == 0 {
                continue;
            }
            for (known, &word) in known.iter_mut().zip(own) {
                count += (word & !*known).count_ones() as usize;
                *known |= word;
            }
        }
        count
    }

    /// The bits of later variables that have been seen, but not with this one.
    pub fn strangers(&self, bit: Bit) -> Vec<Bit> {
        let mut strangers = Vec::new();
        let words = self.row(bit.index()).iter().zip(self.row(self.bits)).enumerate();
        for (place, (&together, &at_all)) in words.skip(bit.index() / 64) {
            let mut apart = at_all & !together;
            while apart != 0 {
                let other = Bit::at(place * 64 + apart.trailing_zeros() as usize);
                strangers.extend((other.variable() > bit.variable()).then_some(other));
                apart &= apart - 1;
            }
        }
        strangers
    }

    /// Each bit and each pair that has not been seen. `None` if they are more than `most`.
    pub fn unseen(&self, most: usize) -> Option<Vec<Cube>> {
        let mut cubes = Vec::new();
        for bit in (0..self.bits).map(Bit::at) {
            if self.has(bit) {
                cubes.extend(self.strangers(bit).into_iter().map(|other| vec![bit, other]));
            } else {
                cubes.push(vec![bit]);
            }
            if cubes.len() > most {
                return None;
            }
        }
        Some(cubes)
    }
}
