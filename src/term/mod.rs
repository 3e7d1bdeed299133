//! Hash-consed terms: equal terms have equal ids. Atoms are terms too, with the predicate as their functor.
//!
//! Nothing here recurses on the depth of a term, and shared subterms are visited once.

mod arithmetic;
mod order;
mod sort;
mod store;
mod unify;
mod walk;

pub(crate) use arithmetic::{Operator, Undefined, other_function};
pub(crate) use order::{Comparison, TermOrder};
pub(crate) use sort::Sort;
pub(crate) use store::{CONS, Functor, Kind, MAX_WEIGHT, Mark, NIL, TUPLE, Term, Terms, View};
pub(crate) use unify::Substitution;
