//! Conditions on the variables of a term, and what each built-in says in conditions.
//!
//! A variable stands for any term of the universe. In a sum, a term that is no number counts as 0. So each condition
//! has a plain negation, and a built-in says apart that its operands are numbers.

mod answer;
mod condition;
mod meaning;
mod sum;
mod tally;

pub(crate) use answer::Restriction;
pub(crate) use condition::{Condition, Test};
pub(crate) use meaning::Alternative;
pub(crate) use sum::{MOST_PARTS, Sum};
pub(crate) use tally::Outlook;
