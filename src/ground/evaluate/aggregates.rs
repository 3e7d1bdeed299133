//! Goals that have come to an aggregate: a threshold that it must reach, or a value that it gives.
//!
//! An aggregate excludes something only where all its elements are known, which takes a finished table.

use super::calls::Server;
use super::state::{Certainty, Evaluation, Goal, Next};
use crate::ground::reliance::{Reliance, TableId};
use crate::ground::tables::{Quality, Tables};
use crate::program::{Aggregate, Alternatives, Context, Oracle, Partial, Stop, Threshold};
use crate::term::Term;

/// The elements of one aggregate, with a note of what has been relied on in reading them.
struct Elements<'a> {
    tables: &'a Tables,
    /// `None` where they are facts.
    table: Option<TableId>,
    reliances: Vec<Reliance>,
}

impl Oracle for Elements<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let Some(id) = self.table else {
            let predicate = cx.program.predicate(cx.terms.predicate(call));
            return Ok(Some(predicate.map_or_else(Vec::new, |predicate| predicate.facts.candidates(cx.terms, call))));
        };
        let table = self.tables.table(id);
        if table.slot.is_some() || table.quality == Quality::Partial {
            return Ok(None);
        }
        self.reliances.push(Reliance::Table(id));
        Ok(Some(table.answers.candidates(cx.terms, call)))
    }

    fn is_true(&mut self, _: &mut Context, element: Term) -> Result<bool, Stop> {
        let is_true = self.table.is_none() || self.tables.is_certain(element);
        if is_true {
            self.reliances.push(Reliance::fact(element));
        }
        Ok(is_true)
    }

    fn complete(&mut self, _: &mut Context, _: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        Ok(None)
    }
}

impl Evaluation<'_> {
    /// Serves a threshold, which `sum_of` makes from the elements. Where those are not all known, it stays undecided.
    pub fn threshold(
        &mut self,
        cx: &mut Context,
        goal: &mut Goal,
        place: u32,
        aggregate: Aggregate,
        sum_of: impl FnOnce(&mut Context, &[Term]) -> Result<Threshold, Stop>,
    ) -> Result<Next, Stop> {
        let call = aggregate.call(cx.terms);
        let table = match self.server(cx, goal.table, call) {
            Server::New(call) => return Ok(Next::Call(call)),
            Server::Certain | Server::Facts => None,
            Server::Table(id) => {
                self.degrade(goal.table, self.tables.table(id).quality.min(Quality::Provisional));
                Some(id)
            }
            Server::CutOff => {
                self.degrade(goal.table, Quality::Provisional);
                goal.is_certain = false;
                return Ok(Next::Advance);
            }
        };
        let mut oracle = Elements { tables: self.tables, table, reliances: Vec::new() };
        let Some(elements) = oracle.elements(cx, aggregate)? else {
            goal.is_certain = false;
            return Ok(Next::Advance);
        };
        let sum = sum_of(cx, &elements)?;
        let mut reliances = oracle.reliances;
        for &((element, _), _) in &sum.literals {
            if self.tables.is_certain(element) {
                reliances.push(Reliance::fact(element));
            }
        }
        let can_be_reached = sum.is_reached(|(element, is_positive)| is_positive || !self.tables.is_certain(element));
        if !can_be_reached {
            for reliance in reliances {
                self.rely(goal.table, reliance);
            }
            return Ok(Next::End);
        }
        goal.is_certain &= sum.is_reached(|(element, is_positive)| is_positive && self.tables.is_certain(element));
        for reliance in reliances {
            self.add_premise(goal, place, reliance);
        }
        Ok(Next::Advance)
    }

    /// Serves `value = aggregate` with each value that the aggregate can have.
    pub fn values(
        &mut self,
        cx: &mut Context,
        goal: &mut Goal,
        place: u32,
        aggregate: Aggregate,
        value: Term,
    ) -> Result<Next, Stop> {
        let call = aggregate.call(cx.terms);
        let (table, quality) = match self.server(cx, goal.table, call) {
            Server::New(call) => return Ok(Next::Call(call)),
            Server::Table(id) if let Some(slot) = self.tables.table(id).slot => {
                self.rely(goal.table, Reliance::Table(id));
                return Ok(Next::Assign { slot, place, aggregate, value });
            }
            Server::Table(id) => (Some(id), self.tables.table(id).quality),
            Server::Certain | Server::Facts => (None, Quality::Final),
            Server::CutOff => (None, Quality::Partial),
        };
        self.degrade(goal.table, quality);
        if quality == Quality::Partial {
            return Ok(Next::End);
        }
        let mut oracle = Elements { tables: self.tables, table, reliances: Vec::new() };
        let values = oracle.values(cx, goal.partial.rule, aggregate)?;
        for reliance in oracle.reliances {
            self.rely(goal.table, reliance);
        }
        let Some(values) = values else {
            goal.partial.postpone(place);
            return Ok(Next::Advance);
        };
        Ok(Next::Branch(Alternatives::Terms(value, values.into_iter()), Certainty::All))
    }
}
