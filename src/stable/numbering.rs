//! The variables and clause numbers of a certificate. Several solvers can write into one, so an atom is known by its
//! term, and a gate by its literals.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::proof::{ClauseId, ClauseLiteral, Line, Proposition};
use crate::term::Term;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Atom(Term),
    Gate(Rc<[ClauseLiteral]>),
}

#[derive(Default)]
pub(crate) struct Numbering {
    variables: FxHashMap<Definition, Proposition>,
    definitions: Vec<Definition>,
    clauses: ClauseId,
}

impl Numbering {
    pub fn has_clauses(&self) -> bool {
        self.clauses > 0
    }

    pub fn next_clause(&mut self) -> ClauseId {
        self.clauses += 1;
        self.clauses
    }

    /// What the literal's variable stands for.
    pub fn definition(&self, literal: ClauseLiteral) -> &Definition {
        &self.definitions[literal.index()]
    }

    /// Adds a line if the atom is new.
    pub fn atom(&mut self, atom: Term, lines: &mut Vec<Line>) -> ClauseLiteral {
        self.define(Definition::Atom(atom), lines)
    }

    /// The conjunction of the literals. One literal needs no gate.
    pub fn gate(&mut self, parts: Vec<ClauseLiteral>, lines: &mut Vec<Line>) -> ClauseLiteral {
        match &ClauseLiteral::set(parts)[..] {
            &[only] => only,
            parts => self.define(Definition::Gate(parts.into()), lines),
        }
    }

    fn define(&mut self, definition: Definition, lines: &mut Vec<Line>) -> ClauseLiteral {
        let variable = self.variables.entry(definition).or_insert_with_key(|definition| {
            let variable = Proposition::at(self.definitions.len());
            self.definitions.push(definition.clone());
            lines.push(match definition {
                Definition::Atom(atom) => Line::Atom(variable, *atom),
                Definition::Gate(parts) => Line::And(variable, parts.to_vec()),
            });
            variable
        });
        variable.literal(true)
    }
}
