//! What a built-in comes to.

use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    /// Too little is bound.
    Waiting,
    Holds(bool),
    /// It holds exactly where these are equal.
    Equal(Term, Term),
    /// It holds exactly where the term is an integer in this range.
    Between(Term, i64, i64),
}
