//! Text to programs and queries, and terms back to text.
//!
//! `lexer` cuts a statement into tokens, `asp` and `prolog` nest them into the `tree` of a statement, and `lower` turns
//! that into rules of the core language. `load` drives all this over files.

mod asp;
mod constants;
mod decode;
mod diagnostic;
mod instance;
mod lexer;
mod link;
mod lint;
mod load;
mod lower;
mod parser;
mod plain_fact;
mod pose;
mod print;
mod prolog;
mod refusals;
mod spelling;
mod template;
mod tree;

pub(crate) use decode::Input;
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Failure, printable};
pub(crate) use lint::signature;
pub(crate) use load::{LoadOptions, Loaded, load};
pub(crate) use pose::Reading;
pub(crate) use print::{CUT_MARK, Names, Printer};
pub(crate) use spelling::squeezed;
