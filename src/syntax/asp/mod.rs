//! The ASP dialect, from tokens to the tree of a statement.

mod queries;
mod statements;
mod terms;
