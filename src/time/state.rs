//! States, and sets of them.

use std::rc::Rc;

use crate::ground::Lit;

/// The value of each of the system's variables.
pub(super) type State = Rc<[bool]>;

/// A variable with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Bit(u32);

/// The states that have all of some bits, which are in order.
pub(super) type Cube = Vec<Bit>;

impl Bit {
    pub fn new(variable: usize, truth: bool) -> Self {
        Self((variable as u32) << 1 | u32::from(truth))
    }

    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place in a list that has both bits of each variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn variable(self) -> usize {
        self.index() >> 1
    }

    pub fn truth(self) -> bool {
        self.0 & 1 == 1
    }

    /// Given the literal of each variable.
    pub fn literal(self, literals: &[Lit]) -> Lit {
        if self.truth() { literals[self.variable()] } else { !literals[self.variable()] }
    }
}

/// The bits of these values, which are those of the first variables.
pub(super) fn cube_of(values: &[bool]) -> Cube {
    values.iter().enumerate().map(|(variable, &truth)| Bit::new(variable, truth)).collect()
}

pub(super) fn literals(cube: &[Bit], literals: &[Lit]) -> Vec<Lit> {
    cube.iter().map(|bit| bit.literal(literals)).collect()
}

/// The clause that is false in the cube.
pub(super) fn excluding(cube: &[Bit], literals: &[Lit]) -> Vec<Lit> {
    cube.iter().map(|bit| !bit.literal(literals)).collect()
}

/// Whether each bit of the first is in the second, so that it has all the second's states.
pub(super) fn subsumes(cube: &[Bit], other: &[Bit]) -> bool {
    cube.len() <= other.len() && cube.iter().all(|bit| other.binary_search(bit).is_ok())
}
