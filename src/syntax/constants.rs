//! The values of `#const` names, which can be defined in any order.

use std::collections::BTreeMap;

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class};
use super::parser::{Declarations, Parser};
use super::{Diagnostic, Failure};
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
            let tokens = lexer::statement(text, 0, 0, Dialect::Asp, budget)?;
            let is_open = |name: &str| definitions.contains_key(name) && !declarations.constants.contains_key(name);
            if tokens.windows(2).any(|pair| is_open(pair[0].text) && pair[0].text != name && pair[1].text != "(") {
                waiting.push((name, text));
                continue;
            }
            let source = Source::new(format!("<constant {name}>"), text.clone(), Dialect::Asp);
            let value = value(terms, declarations, text, budget).map_err(|mistake| mistake.locate(&source))?;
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

fn value(terms: &mut Terms, declarations: &Declarations, text: &str, budget: &Budget) -> Parsed<Term> {
    let tokens = lexer::statement(text, 0, 0, Dialect::Asp, budget)?;
    let mut parser = Parser::new(terms, declarations, budget, &tokens);
    let value = parser.asp_term()?;
    if parser.peek().class != Class::End {
        return Err(parser.expected("the end of the value"));
    }
    if !parser.terms.is_ground(value) {
        return Err(Mistake::new(Span { source: 0, start: 0, end: text.len() as u32 }, NOT_GROUND));
    }
    Ok(value)
}

pub(super) const NOT_GROUND: &str = "a constant's value must be one ground term";
