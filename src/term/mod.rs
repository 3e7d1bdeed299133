//! Hash-consed terms: equal terms have equal ids. Atoms are terms too, with the predicate as their functor.
//!
//! Nothing here recurses on the depth of a term, and shared subterms are visited once.

mod arithmetic;
mod number;
mod operator;
mod order;
mod progression;
mod range;
mod sort;
mod store;
mod unify;
mod walk;

pub(crate) use number::{Number, is_too_long, magnitude, number_text, parse_number};
pub(crate) use operator::{Operator, Undefined, other_function};
pub(crate) use order::{Comparison, TermOrder};
pub(crate) use progression::Progression;
pub(crate) use range::MOST_RANGES;
pub(crate) use sort::Sort;
pub(crate) use store::{CONS, Functor, Kind, Lineage, MAX_WEIGHT, Mark, NIL, Numbers, Range, TUPLE, Term, Terms, View};
pub(crate) use unify::Substitution;
