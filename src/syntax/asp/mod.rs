//! The ASP dialect: from the pairs of `grammar/asp.pest` to the tree of a statement.
//!
//! Each function here builds the phrase that it is named after, and reads its pairs in the order of the text.

mod aggregates;
mod directives;
mod literals;
mod loading;
mod objectives;
mod queries;
mod rules;
mod statements;
mod terms;

pub(super) use queries::query;
pub(super) use statements::{StatementParse, statement};
pub(super) use terms::term;
