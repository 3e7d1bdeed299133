//! What `#minimize`, `#maximize` and weak constraints say, all together.

use crate::term::{Functor, Kind, Terms};

/// The cost of a model at a priority is the sum of the weights of its true elements there.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code)]
pub(crate) struct Objective {
    /// The first statement that belongs to it and is not retracted.
    pub statement: u32,
    /// The predicate of the elements `#cost((Priority,), Weight, Terms)`. Priorities and weights are integers.
    pub elements: Functor,
}

impl Objective {
    /// All statements share this predicate, so equal tuples count once.
    pub fn predicate(terms: &mut Terms) -> Functor {
        terms.functor("cost", 3, Kind::Internal)
    }
}
