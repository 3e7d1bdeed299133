//! What earlier statements have declared about the reading of later ones.

use rustc_hash::FxHashMap;

use crate::program::Operators;
use crate::term::{Kind, Term, Terms};

#[derive(Default)]
pub(crate) struct Declarations {
    pub(super) constants: FxHashMap<String, Term>,
    pub(super) notation: Notation,
}

/// What Prolog's directives can change about the reading of terms.
#[derive(Clone, Default)]
pub(super) struct Notation {
    pub operators: Operators,
    /// `None` until a directive sets them.
    pub double_quotes: Option<Quotation>,
    pub back_quotes: Option<Quotation>,
}

/// What quoted text stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotation {
    String,
    Atom,
    Codes,
    Characters,
}

impl Quotation {
    pub fn term(self, terms: &mut Terms, text: &str) -> Term {
        let items: Vec<_> = match self {
            Self::String => return terms.build(text, Kind::String, &[]),
            Self::Atom => return terms.build(text, Kind::Name, &[]),
            Self::Codes => text.chars().map(|character| terms.integer(u32::from(character).into())).collect(),
            Self::Characters => {
                text.chars().map(|character| terms.build(&character.to_string(), Kind::Name, &[])).collect()
            }
        };
        terms.list(&items, None)
    }
}
