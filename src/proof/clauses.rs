//! The propositional side of a certificate: its variables, its clauses, and what is assumed while one is checked.
//!
//! Every literal that is kept here has a variable that is defined. Between two lines nothing is assumed.

use rustc_hash::FxHashMap;

use super::line::Reason;
use super::propositions::{ClauseId, ClauseLiteral, Proposition};

/// What has been assumed cannot all be true.
pub(super) struct Contradiction;

#[derive(Default)]
pub(super) struct Clauses {
    /// For each variable: the literals whose conjunction it is, unless it stands for an atom.
    gates: Vec<Option<Box<[ClauseLiteral]>>>,
    clauses: FxHashMap<ClauseId, Box<[ClauseLiteral]>>,
    assumed: Assumed,
}

#[derive(Default)]
struct Assumed {
    /// For each variable, the literal of it that is assumed true.
    values: Vec<Option<ClauseLiteral>>,
    trail: Vec<ClauseLiteral>,
}

impl Assumed {
    fn has(&self, literal: ClauseLiteral) -> bool {
        self.values[literal.index()] == Some(literal)
    }

    #[inline(always)]
    fn add(&mut self, literal: ClauseLiteral) -> Result<(), Contradiction> {
        match self.values[literal.index()] {
            None => {
                self.values[literal.index()] = Some(literal);
                self.trail.push(literal);
                Ok(())
            }
            Some(value) if value == literal => Ok(()),
            Some(_) => Err(Contradiction),
        }
    }
}

impl Clauses {
    /// Defines the next variable, as a conjunction or else as an atom.
    pub fn define(&mut self, variable: Proposition, gate: Option<&[ClauseLiteral]>) -> Result<(), Reason> {
        self.check_defined(gate.unwrap_or_default())?;
        if variable != Proposition::at(self.gates.len()) {
            let Proposition(number) = variable;
            return Err(Reason::BadVariable(number));
        }
        self.gates.push(gate.map(Into::into));
        self.assumed.values.push(None);
        Ok(())
    }

    /// The literals whose conjunction the literal's variable is, unless it stands for an atom.
    pub fn parts(&self, literal: ClauseLiteral) -> Option<&[ClauseLiteral]> {
        self.gates[literal.index()].as_deref()
    }

    pub fn check_defined(&self, literals: &[ClauseLiteral]) -> Result<(), Reason> {
        match literals.iter().find(|literal| !literal.is_among(self.gates.len())) {
            Some(&ClauseLiteral(number)) => Err(Reason::BadVariable(number)),
            None => Ok(()),
        }
    }

    pub fn get(&self, id: ClauseId) -> Result<&[ClauseLiteral], Reason> {
        self.clauses.get(&id).map(|clause| &clause[..]).ok_or(Reason::NoClause(id))
    }

    /// Keeps a clause that has been checked, and drops the assumptions under which that was done.
    pub fn accept(&mut self, id: ClauseId, clause: &[ClauseLiteral]) {
        for literal in self.assumed.trail.drain(..) {
            self.assumed.values[literal.index()] = None;
        }
        self.clauses.insert(id, clause.into());
    }

    pub fn forget(&mut self, id: ClauseId) -> Result<(), Reason> {
        self.clauses.remove(&id).map(drop).ok_or(Reason::NoClause(id))
    }

    pub fn is_true(&self, literal: ClauseLiteral) -> bool {
        self.assumed.has(literal)
    }

    pub fn assume_false(&mut self, clause: &[ClauseLiteral]) -> Result<(), Contradiction> {
        clause.iter().try_for_each(|&literal| self.assumed.add(!literal))
    }

    /// Assumes the literals of each true gate.
    pub fn open_gates(&mut self) -> Result<(), Contradiction> {
        let mut next = 0;
        while let Some(&literal) = self.assumed.trail.get(next) {
            next += 1;
            if literal.is_positive()
                && let Some(parts) = &self.gates[literal.index()]
            {
                parts.iter().try_for_each(|&part| self.assumed.add(part))?;
            }
        }
        Ok(())
    }

    /// The literals of each gate that is assumed false.
    pub fn false_gates(&self) -> impl Iterator<Item = &[ClauseLiteral]> {
        let negations = self.assumed.trail.iter().filter(|literal| !literal.is_positive());
        negations.filter_map(|literal| self.gates[literal.index()].as_deref())
    }

    /// Checks that a false gate has only true literals.
    pub fn refute_by_gate(&self) -> Result<(), Reason> {
        let is_refuted = self.false_gates().any(|parts| parts.iter().all(|&part| self.is_true(part)));
        if is_refuted { Ok(()) } else { Err(Reason::DoesNotFollow) }
    }

    /// Unit propagation over the antecedents in turn, which must end in a false one.
    pub fn refute_by_propagation(&mut self, antecedents: &[ClauseId]) -> Result<(), Reason> {
        for &id in antecedents {
            let mut open = self.get(id)?.iter().copied().filter(|&literal| !self.is_true(!literal));
            let Some(unit) = open.next() else { return Ok(()) };
            if open.all(|literal| literal == unit) {
                // The unit is not false, so this contradicts nothing.
                let _ = self.assumed.add(unit);
            }
        }
        Err(Reason::DoesNotFollow)
    }
}
