//! The variables of one statement.
//!
//! Its terms are plain: each operation, interval and pool in them is a variable with a [`Definition`].

use smallvec::{SmallVec, smallvec};

use super::diagnostic::{Mistake, Parsed};
use crate::program::{Piece, Span};
use crate::term::{Operator, Term, Terms, Undefined};

#[derive(Clone, Debug)]
pub(super) enum Definition {
    Compute(Operator, Term, Term),
    Range(Term, Term),
    Pool(Box<[Term]>),
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub name: Box<str>,
    pub definition: Option<Definition>,
    pub occurrences: SmallVec<[Span; 2]>,
}

/// What a statement's terms refer to.
#[derive(Default)]
pub(super) struct Scope {
    pub variables: Vec<Variable>,
    /// There was an arithmetic operation or an interval, even if it has been worked out.
    pub arithmetic: bool,
    /// There was a decimal, a fraction or a constraint over the rationals.
    pub needs_rationals: bool,
}

impl Scope {
    pub fn new_variable(&mut self, name: &str) -> Term {
        self.add(name, None)
    }

    pub fn define(&mut self, definition: Definition) -> Term {
        self.add("_", Some(definition))
    }

    fn add(&mut self, name: &str, definition: Option<Definition>) -> Term {
        self.variables.push(Variable { name: name.into(), definition, occurrences: SmallVec::new() });
        Term::variable(self.variables.len() as u32 - 1)
    }

    /// The only alternative, or a variable for the pool of several.
    pub fn pool(&mut self, alternatives: &[Term]) -> Term {
        match alternatives {
            [only] => *only,
            _ => self.define(Definition::Pool(alternatives.into())),
        }
    }

    /// The value of an operation if it is known now, and otherwise a variable defined as it.
    pub fn operation(
        &mut self,
        terms: &mut Terms,
        operator: Operator,
        operands: [Term; 2],
        span: Span,
    ) -> Parsed<Term> {
        let [left, right] = operands;
        self.arithmetic = true;
        if terms.is_ground(left) && terms.is_ground(right) {
            match terms.compute(operator, left, right) {
                Ok(value) => return Ok(value),
                Err(Undefined::Operand) => {}
                Err(error) => return Err(Mistake::new(span, error.to_string())),
            }
        }
        Ok(self.define(Definition::Compute(operator, left, right)))
    }

    /// Whether the term is a written `_`.
    pub fn is_anonymous(&self, term: Term) -> bool {
        self.variable(term).is_some_and(Variable::is_anonymous)
    }

    pub fn has_pool(&self) -> bool {
        self.variables.iter().any(|variable| matches!(variable.definition, Some(Definition::Pool(_))))
    }

    pub fn variable(&self, term: Term) -> Option<&Variable> {
        self.variables.get(term.as_variable()? as usize)
    }

    pub fn definition(&self, term: Term) -> Option<&Definition> {
        self.variable(term)?.definition.as_ref()
    }

    /// The term, or the alternatives that it stands for if it is a pool.
    pub fn alternatives(&self, term: Term) -> SmallVec<[Term; 4]> {
        let mut found = SmallVec::new();
        let mut stack: SmallVec<[Term; 4]> = smallvec![term];
        while let Some(term) = stack.pop() {
            match self.definition(term) {
                Some(Definition::Pool(alternatives)) => stack.extend(alternatives.iter().rev().copied()),
                _ => found.push(term),
            }
        }
        found
    }

    /// The text of the span, cut at the occurrences of the arguments.
    pub fn reading(&self, text: &str, span: Span, arguments: &[Term]) -> Vec<Piece> {
        let mut slots = Vec::new();
        for (place, &argument) in arguments.iter().enumerate() {
            if let Some(variable) = self.variable(argument) {
                slots.extend(variable.occurrences.iter().map(|&occurrence| (occurrence, place)));
            }
        }
        slots.sort_by_key(|(slot, _)| (slot.start, std::cmp::Reverse(slot.end)));
        let between = |from: u32, to: u32| Piece::Text(text[from as usize..to as usize].replace('\n', " "));
        let mut pieces = Vec::new();
        let mut offset = span.start;
        for (slot, place) in slots {
            if slot.start >= offset && slot.end <= span.end {
                pieces.extend([between(offset, slot.start), Piece::Argument(place)]);
                offset = slot.end;
            }
        }
        pieces.push(between(offset, span.end));
        pieces
    }
}

impl Variable {
    pub fn is_anonymous(&self) -> bool {
        &*self.name == "_" && !self.occurrences.is_empty()
    }
}
