//! Text to programs and queries, and terms back to text.
//!
//! `parse` runs the grammar in `grammar/` over one statement, `asp` and `prolog` build its `tree` from the `pairs`, and
//! `lower` turns that into rules of the core language. `load` drives all this over files, and `pose` over a query.

mod asp;
mod builder;
mod comments;
mod constants;
mod decode;
mod diagnostic;
mod externals;
mod grammar;
mod incremental;
mod instance;
mod lexer;
mod link;
mod lint;
mod load;
mod loaded;
mod loader;
mod lower;
mod namesakes;
mod notation;
mod pairs;
mod parse;
mod plain_fact;
mod pose;
mod print;
mod print_conditions;
mod prolog;
mod refusals;
mod scope;
mod sources;
mod spelling;
mod substitute;
mod template;
mod token;
mod tree;

pub(crate) use decode::Input;
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Failure, Style, printable};
pub(crate) use loaded::{LoadOptions, Loaded, Origin};
pub(crate) use lower::Reading;
pub(crate) use print::{CUT_MARK, Names, Printer};
pub(crate) use print_conditions::Notation;
pub(crate) use spelling::{quote, signature, squeezed, write_name};
pub(crate) use substitute::substitute;
