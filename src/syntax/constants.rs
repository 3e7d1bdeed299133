//! The values of `#const` names, which can be defined in any order.

use std::collections::BTreeMap;

use super::asp;
use super::builder::Builder;
use super::diagnostic::{Diagnostic, Failure, Mistake, Parsed};
use super::grammar::asp::Rule;
use super::lexer::{self, Place};
use super::notation::Declarations;
use super::parse::parse;
use crate::budget::Budget;
use crate::program::{Dialect, Source, Span};
use crate::term::{Term, Terms};

/// For each name, the text of its value.
pub(super) type Definitions = BTreeMap<String, String>;

/// Declares each constant after those that its value mentions.
pub(super) fn declare_all(
    terms: &mut Terms,
    declarations: &mut Declarations,
    definitions: &Definitions,
    budget: &Budget,
) -> Result<(), Failure> {
    let mut waiting: Vec<_> = definitions.iter().collect();
    while let Some(&(first, _)) = waiting.first() {
        let before = waiting.len();
        for (name, text) in std::mem::take(&mut waiting) {
            let source = Source::new(format!("<constant {name}>"), text.clone(), Dialect::Asp);
            let tokens = lexer::tokens::<Rule>(Place::start_of(&source.text), budget)?;
            let is_open = |name: &str| definitions.contains_key(name) && !declarations.constants.contains_key(name);
            if tokens.windows(2).any(|pair| is_open(pair[0].text) && pair[0].text != name && pair[1].text != "(") {
                waiting.push((name, text));
                continue;
            }
            let value = value(terms, declarations, &source, budget).map_err(|mistake| mistake.locate(&source))?;
            declarations.constants.insert(name.clone(), value);
        }
        if waiting.len() == before {
            return Err(
                Diagnostic::error(format!("the constant {first} is defined through a cycle of constants")).into()
            );
        }
    }
    Ok(())
}

fn value(terms: &mut Terms, declarations: &Declarations, source: &Source, budget: &Budget) -> Parsed<Term> {
    let parse = parse(Rule::lone_value, Place::start_of(&source.text), budget)?;
    let mut parts = parse.pairs();
    let value = asp::term(&mut Builder::new(terms, declarations, budget), parts.take()?)?;
    parts.finish()?;
    if !terms.is_ground(value) {
        return Err(Mistake::new(Span { source: 0, start: 0, end: source.text.len() as u32 }, NOT_GROUND));
    }
    Ok(value)
}

pub(super) const NOT_GROUND: &str = "a constant's value must be one ground term";
