//! Finds what serves a call during an evaluation. No new table is allowed beyond the bounds of the round.

use super::state::{Calls, Evaluation, NewCall};
use crate::ground::bounds::Growth;
use crate::ground::reliance::TableId;
use crate::program::Context;
use crate::term::Term;

/// Where the answers to a call come from.
#[derive(Clone, Copy)]
pub(super) enum Server {
    /// The call has no variables, and is true in every stable model.
    Certain,
    /// Its predicate has only facts.
    Facts,
    /// This table, which may be open.
    Table(TableId),
    /// A table that is yet to be made.
    New(NewCall),
    /// Nowhere, since the bounds allow no table for it.
    CutOff,
}

impl Evaluation<'_> {
    /// For a canonical call that a goal of the table `caller` makes.
    #[inline]
    pub fn server(&mut self, cx: &mut Context, caller: TableId, call: Term) -> Server {
        let predicate = cx.terms.predicate(call);
        let is_closed = !cx.terms.has_variable(call);
        if !cx.program.is_derived(predicate) {
            return if is_closed && !cx.facts(call).is_empty() { Server::Certain } else { Server::Facts };
        }
        if is_closed && self.tables.is_certain(call) {
            return Server::Certain;
        }
        let new = self.new_call(cx, caller, call);
        if let Some(id) = self.tables.find(cx, new.call) {
            Server::Table(id)
        } else if self.tables.bounds.allows(new.growth) {
            Server::New(new)
        } else {
            self.tables.runaway.insert(predicate);
            Server::CutOff
        }
    }

    /// The call to make in place of `call`. Only a recursion that builds terms counts as growth, or is generalised.
    fn new_call(&self, cx: &mut Context, caller: TableId, call: Term) -> NewCall {
        let graph = &self.tables.graph;
        let predicate = cx.terms.predicate(call);
        let component = graph.component(predicate);
        let can_grow = component.recursive
            && component.builds
            && component.number == graph.component(cx.terms.predicate(self.tables.table(caller).call)).number;
        if !can_grow {
            return NewCall { call, growth: Growth::start(cx.terms.weight(call)), calls: Calls::Exact };
        }
        let open = &self.open[self.slot(caller)];
        if open.calls == Calls::MostGeneral && cx.program.auxiliary(predicate).is_none() {
            NewCall { call: cx.terms.most_general(predicate), growth: open.growth, calls: open.calls }
        } else {
            NewCall { call, growth: open.growth.then(cx.terms.weight(call)), calls: open.calls }
        }
    }
}
