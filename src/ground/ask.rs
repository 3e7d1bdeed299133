//! Questions to the tables from outside an evaluation, with a note of what the answers rely on.

use super::ledger::{Fact, Reliance};
use super::tables::{Quality, Tables};
use crate::program::{Context, Oracle, Partial, Role, Stop};
use crate::term::Term;

/// What the tables know about an atom without variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// It is true in every stable model.
    Certain,
    /// It is true in none.
    Impossible,
    Possible,
    /// A bound cut its evaluation off.
    Unexplored,
}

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
        self.reliances.extend(self.tables.is_recording().then_some(reliance));
    }
}

impl Tables {
    /// The status, and what a proof of it starts from.
    pub fn status(&mut self, cx: &mut Context, atom: Term) -> Result<(Status, Option<Reliance>), Stop> {
        let certain = |answer| (Status::Certain, Some(Reliance::Fact(Fact { atom, answer })));
        if !cx.program.is_derived(cx.terms.predicate(atom)) {
            return Ok(if cx.facts(atom).is_empty() { (Status::Impossible, None) } else { certain(atom) });
        }
        if let Some(&is_certain) = self.answers.get(&atom) {
            return Ok(if is_certain { certain(atom) } else { (Status::Possible, None) });
        }
        let id = self.solve(cx, atom)?;
        let mut covering = self.table(id).answers.candidates(cx.terms, atom);
        covering.retain(|&answer| cx.fits(answer, atom));
        Ok(match covering.iter().find(|&&answer| self.is_certain(answer)) {
            Some(&answer) => certain(answer),
            None if !covering.is_empty() => (Status::Possible, None),
            None if self.table(id).quality == Quality::Partial => (Status::Unexplored, None),
            None => (Status::Impossible, Some(Reliance::Table(id))),
        })
    }
}

impl Oracle for Asker<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) else { return Ok(Some(Vec::new())) };
        let is_closed = !cx.terms.has_variable(call);
        if predicate.rules.is_empty() {
            return Ok(Some(predicate.facts.candidates(cx.terms, call)));
        }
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
        let (status, reliance) = self.tables.status(cx, atom)?;
        reliance.filter(|_| status == Status::Certain).into_iter().for_each(|reliance| self.rely(reliance));
        Ok(status == Status::Certain)
    }

    fn complete(&mut self, _: &mut Context, _: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        Ok(None)
    }
}
