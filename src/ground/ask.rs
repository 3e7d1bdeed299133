//! Questions to the tables from outside an evaluation. A call that has no table is evaluated first, so each answer
//! comes from a finished one.

use super::evaluate::{Calls, evaluate};
use super::reliance::{Fact, Reliance, Status, TableId};
use super::tables::{Candidate, Quality, Tables};
use crate::program::{Context, Oracle, Partial, Role, Stop};
use crate::term::Term;

/// The answers to a call, and perhaps others of its predicate.
pub(crate) struct Candidates {
    pub answers: Vec<Candidate>,
    pub quality: Quality,
    /// The table that has them, unless they are facts.
    pub table: Option<TableId>,
}

impl Tables {
    /// Widens the bounds and forgets the tables that they affected.
    ///
    /// Where calls kept growing, as with `p(X) :- p(f(X))`, it tries the most general call, bottom-up. If that is
    /// infinite the exact calls go on, since a growing accumulator is finite only as called.
    pub fn next_round(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.bounds.widen();
        self.forget(self.first_of_round, |table| table.quality != Quality::Final);
        self.first_of_round = self.tables.len();
        for predicate in std::mem::take(&mut self.runaway) {
            let call = cx.terms.most_general(predicate);
            if self.by_call.contains_key(&call) {
                continue;
            }
            let first = self.tables.len();
            evaluate(self, cx, call, Calls::MostGeneral)?;
            if !self.general.contains_key(&predicate) {
                self.forget(first, |_| true);
            }
        }
        self.bounds.refuel();
        Ok(())
    }

    /// The finished table for a canonical call of a derived predicate.
    fn solve(&mut self, cx: &mut Context, call: Term) -> Result<TableId, Stop> {
        match self.find(cx, call) {
            Some(id) => Ok(id),
            None => evaluate(self, cx, call, Calls::Exact),
        }
    }

    /// The instances of a canonical call that can be true.
    pub fn candidates(&mut self, cx: &mut Context, call: Term) -> Result<Candidates, Stop> {
        if !cx.program.is_derived(cx.terms.predicate(call)) {
            let answers = cx.facts(call).into_iter().map(|atom| Candidate { atom, is_certain: true }).collect();
            return Ok(Candidates { answers, quality: Quality::Final, table: None });
        }
        let id = self.solve(cx, call)?;
        let table = self.table(id);
        let atoms = table.answers.candidates(cx.terms, call);
        let answers = atoms.into_iter().map(|atom| Candidate { atom, is_certain: self.is_certain(atom) }).collect();
        Ok(Candidates { answers, quality: table.quality, table: Some(id) })
    }

    /// What is known about an atom without variables.
    pub fn status(&mut self, cx: &mut Context, atom: Term) -> Result<Status, Stop> {
        let certain = Status::Certain(Fact { atom, answer: atom });
        if !cx.program.is_derived(cx.terms.predicate(atom)) {
            return Ok(if cx.facts(atom).is_empty() { Status::Impossible(None) } else { certain });
        }
        if let Some(&is_certain) = self.answers.get(&atom) {
            return Ok(if is_certain { certain } else { Status::Possible });
        }
        let id = self.solve(cx, atom)?;
        Ok(self.status_in(cx, id, atom))
    }
}

/// Serves a join from the tables, and notes what its answers rely on.
pub(super) struct Asker<'a> {
    pub tables: &'a mut Tables,
    /// Empty unless the tables are recording.
    pub reliances: Vec<Reliance>,
    /// Whether some list of answers may have been incomplete.
    pub saw_partial: bool,
}

impl<'a> Asker<'a> {
    pub fn new(tables: &'a mut Tables) -> Self {
        Self { tables, reliances: Vec::new(), saw_partial: false }
    }

    pub fn rely(&mut self, reliance: Reliance) {
        if self.tables.is_recording() {
            self.reliances.push(reliance);
        }
    }
}

impl Oracle for Asker<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) else { return Ok(Some(Vec::new())) };
        if predicate.rules.is_empty() {
            return Ok(Some(predicate.facts.candidates(cx.terms, call)));
        }
        let is_closed = !cx.terms.has_variable(call);
        if is_closed && self.tables.answers.contains_key(&call) {
            return Ok(Some(vec![call]));
        }
        let id = self.tables.solve(cx, call)?;
        if self.tables.table(id).quality != Quality::Partial {
            self.rely(Reliance::Table(id));
        } else if is_closed || predicate.auxiliary.as_ref().is_some_and(|auxiliary| auxiliary.role == Role::Element) {
            return Ok(None);
        } else {
            self.saw_partial = true;
        }
        Ok(Some(self.tables.table(id).answers.candidates(cx.terms, call)))
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        let Status::Certain(fact) = self.tables.status(cx, atom)? else { return Ok(false) };
        self.rely(Reliance::Fact(fact));
        Ok(true)
    }

    fn complete(&mut self, _: &mut Context, _: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        Ok(None)
    }
}
