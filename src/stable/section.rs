//! Writes clauses over plain literals as the lines of a certificate.
//!
//! A variable is defined before its first use, and an alias is equated with its representative once.

use rustc_hash::FxHashMap;

use super::coding::Coding;
use super::numbering::Numbering;
use super::origin::{Origin, Why};
use crate::ground::{Atom, Lit, Module, Supply};
use crate::program::Program;
use crate::proof::{ClauseId, ClauseLiteral, Line};

/// What a certificate holds so far. Several answers of one solver can share one.
#[derive(Default)]
pub(crate) struct Section {
    pub(super) supply: Supply,
    /// For each clause of the solver's trace, what it has become.
    pub(super) written: Vec<Written>,
    /// The certificate's literal for each atom or gate that it has defined.
    literals: FxHashMap<Atom, ClauseLiteral>,
    /// For each alias, the two clauses that equate it with its representative.
    equations: FxHashMap<Atom, [ClauseId; 2]>,
    pub numbering: Numbering,
}

/// One of the solver's clauses in the certificate.
#[derive(Clone, Copy, Default)]
pub(super) struct Written {
    /// 0 until it is written, since the certificate's clauses count from 1.
    pub id: ClauseId,
    /// It rests on the supposition that the goal is false, so it has the goal as a further literal.
    pub is_conditional: bool,
}

impl Written {
    pub fn exists(self) -> bool {
        self.id != 0
    }
}

impl Section {
    pub fn is_empty(&self) -> bool {
        !self.numbering.has_clauses()
    }
}

pub(super) struct ClauseWriter<'a> {
    pub program: &'a Program,
    pub module: &'a Module,
    pub coding: &'a Coding,
    pub section: &'a mut Section,
    pub lines: Vec<Line>,
}

impl ClauseWriter<'_> {
    fn literal(&mut self, plain: Lit) -> ClauseLiteral {
        let literal = match self.section.literals.get(&plain.atom()) {
            Some(&literal) => literal,
            None => self.define(plain.atom()),
        };
        if plain.is_positive() { literal } else { !literal }
    }

    fn literals(&mut self, plain: &[Lit]) -> Vec<ClauseLiteral> {
        plain.iter().map(|&literal| self.literal(literal)).collect()
    }

    fn define(&mut self, atom: Atom) -> ClauseLiteral {
        let literal = match self.coding.gates.get(&atom).map(|parts| self.literals(parts)) {
            Some(parts) => self.section.numbering.gate(parts, &mut self.lines),
            None => self.section.numbering.atom(self.module.atom(atom), &mut self.lines),
        };
        self.section.literals.insert(atom, literal);
        literal
    }

    fn write(&mut self, plain: &[Lit], line: impl FnOnce(ClauseId, Vec<ClauseLiteral>) -> Line) -> ClauseId {
        let clause = self.literals(plain);
        let id = self.section.numbering.next_clause();
        self.lines.push(line(id, clause));
        id
    }

    /// Writes a clause that follows from others by unit propagation.
    pub fn derive(&mut self, plain: &[Lit], antecedents: Vec<ClauseId>) -> ClauseId {
        self.write(plain, |id, clause| Line::Clause(id, clause, antecedents))
    }

    /// Writes a clause that follows from the program.
    fn justify(&mut self, plain: &[Lit], why: &Why) -> ClauseId {
        let Self { module, program, .. } = *self;
        let terms = |atoms: &[Atom]| atoms.iter().map(|&atom| module.atom(atom)).collect();
        // A slice has an instance for each fact of its moment.
        let fact_of = |number: u32| {
            let instance = &module.instances[number as usize];
            let is_bare = instance.body.is_empty() && module.records[number as usize].values.is_empty();
            program.label_of_fact(module.atom(instance.head.filter(|_| is_bare && module.has_inputs())?))
        };
        self.write(plain, |id, clause| match why {
            &Why::Rule(number) if let Some(fact) = fact_of(number) => Line::Rule(id, clause, fact, Vec::new()),
            &Why::Rule(number) => {
                let label = program.rule(module.instances[number as usize].rule).label;
                Line::Rule(id, clause, label, module.records[number as usize].values.to_vec())
            }
            &Why::Support(atom) => Line::Unfounded(id, clause, terms(&[atom])),
            Why::Unfounded(atoms) => Line::Unfounded(id, clause, terms(atoms)),
            Why::Gate | Why::Assumed => Line::Gate(id, clause),
        })
    }

    /// Writes a clause as it arose, and then over representatives if that is different.
    pub fn original(&mut self, origin: &Origin, represented: &[Lit]) -> ClauseId {
        let as_it_arose = self.justify(&origin.plain, &origin.why);
        let mut antecedents = self.equations(&origin.plain);
        if antecedents.is_empty() {
            return as_it_arose;
        }
        antecedents.push(as_it_arose);
        self.derive(represented, antecedents)
    }

    /// The clauses that equate the aliases among these literals with their representatives.
    pub fn equations(&mut self, literals: &[Lit]) -> Vec<ClauseId> {
        let mut found = Vec::new();
        for literal in literals {
            self.equate_chain(literal.atom());
            if let Some(equation) = self.section.equations.get(&literal.atom()) {
                found.extend(equation);
            }
        }
        found
    }

    /// Writes the equations that are missing on the way from an atom to its representative, the last first.
    fn equate_chain(&mut self, mut atom: Atom) {
        let mut chain = Vec::new();
        while let Some(literal) = self.coding.aliased(self.module, atom)
            && !self.section.equations.contains_key(&atom)
        {
            chain.push((atom, literal));
            atom = literal.atom();
        }
        for (alias, literal) in chain.into_iter().rev() {
            self.equate(alias, literal);
        }
    }

    /// `literal` is what the alias stands for. It is of a representative, or has been equated with one.
    fn equate(&mut self, alias: Atom, literal: Lit) {
        let rule = Why::Rule(self.module.definition(alias).start as u32);
        let mut equation = [
            self.justify(&[alias.positive(), !literal], &rule),
            self.justify(&[alias.negative(), literal], &Why::Support(alias)),
        ];
        if let Some(&further) = self.section.equations.get(&literal.atom()) {
            let representative = self.coding.representative(self.coding.code(alias.positive()));
            let antecedents = [further, equation].concat();
            equation = [
                self.derive(&[alias.positive(), !representative], antecedents.clone()),
                self.derive(&[alias.negative(), representative], antecedents),
            ];
        }
        self.section.equations.insert(alias, equation);
    }
}
