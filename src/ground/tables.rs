//! For each call, the atoms that can be true in a stable model, and which of them are true in all.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::evaluate::evaluate;
use super::ledger::Ledger;
use super::plan::Planner;
use crate::analysis::Dependencies;
use crate::program::{Context, Partial, Relation, Stop, bound_arguments};
use crate::term::{Functor, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TableId(pub(super) u32);

/// What the bounds of the round have done to a table. Only a final one outlives its round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quality {
    Final,
    /// No true atom is missing, but a later round may rule out more.
    Provisional,
    /// True atoms may be missing.
    Partial,
}

pub(super) struct Table {
    pub call: Term,
    pub answers: Relation,
    pub quality: Quality,
    /// While it is being evaluated: its place on the stack of open tables.
    pub slot: Option<u32>,
}

pub(crate) struct Tables {
    pub(super) graph: Rc<Dependencies>,
    pub(super) planner: Planner,
    pub(super) bounds: Bounds,
    pub(super) tables: Vec<Table>,
    pub(super) by_call: FxHashMap<Term, TableId>,
    /// The finished tables of most general calls that serve every other call of their predicate.
    pub(super) general: FxHashMap<Functor, TableId>,
    /// Each answer of any table, and whether it is certain.
    pub(super) answers: FxHashMap<Term, bool>,
    /// The certain answers that have variables.
    pub(super) schemas: FxHashMap<Functor, Vec<Term>>,
    /// The predicates whose calls kept growing in this round.
    pub(super) runaway: BTreeSet<Functor>,
    pub(super) ledger: Option<Ledger>,
    /// The tables from this one on were made in this round.
    first_of_round: usize,
    /// How many more tables and answers may be made.
    pub effort: usize,
    /// Leaves every negated atom undecided, as the definition of a support does.
    pub ignores_negation: bool,
}

impl Tables {
    /// With `recording`, the tables keep what a proof needs.
    pub fn new(graph: Rc<Dependencies>, recording: bool) -> Self {
        Self {
            graph,
            planner: Planner::default(),
            bounds: Bounds::first(),
            tables: Vec::new(),
            by_call: FxHashMap::default(),
            general: FxHashMap::default(),
            answers: FxHashMap::default(),
            schemas: FxHashMap::default(),
            runaway: BTreeSet::new(),
            ledger: recording.then(Ledger::default),
            first_of_round: 0,
            effort: usize::MAX,
            ignores_negation: false,
        }
    }

    /// Empty tables with the same bounds.
    pub fn restarted(&self, recording: bool) -> Self {
        Self {
            bounds: self.bounds.clone(),
            effort: self.effort,
            runaway: self.runaway.clone(),
            ..Self::new(self.graph.clone(), recording)
        }
    }

    pub fn is_recording(&self) -> bool {
        self.ledger.is_some()
    }

    /// Whether another round could find more.
    pub fn was_bounded(&self) -> bool {
        self.bounds.was_reached
    }

    /// Grows with the rounds, as a measure of how much other work is in proportion.
    pub fn width(&self) -> usize {
        self.bounds.width
    }

    /// Widens the bounds and forgets the tables that they affected.
    ///
    /// Where calls kept growing, as with `p(X) :- p(f(X))`, it tries the most general call, bottom-up. If that is
    /// infinite the exact calls go on, since a growing accumulator is finite only as called.
    pub fn next_round(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.bounds.widen();
        self.forget(self.first_of_round, |table| table.quality != Quality::Final);
        self.first_of_round = self.tables.len();
        for predicate in std::mem::take(&mut self.runaway) {
            let (call, first) = (cx.terms.most_general(predicate), self.tables.len());
            if !self.by_call.contains_key(&call) {
                evaluate(self, cx, call, true)?;
                if !self.general.contains_key(&predicate) {
                    self.forget(first, |_| true);
                }
            }
        }
        self.bounds.refuel();
        Ok(())
    }

    fn forget(&mut self, first: usize, is_stale: impl Fn(&Table) -> bool) {
        for (id, table) in (first as u32..).map(TableId).zip(&mut self.tables[first..]) {
            if is_stale(table) && self.by_call.get(&table.call) == Some(&id) {
                self.by_call.remove(&table.call);
                if self.ledger.is_none() {
                    table.answers = Relation::default();
                }
            }
        }
        self.general.retain(|_, id| self.by_call.get(&self.tables[id.0 as usize].call) == Some(id));
    }

    /// Adds a finished table whose answers are all certain.
    pub(super) fn install(&mut self, call: Term, answers: &[Term]) {
        let mut table = Table { call, answers: Relation::default(), quality: Quality::Final, slot: None };
        for &answer in answers.iter().filter(|&&answer| self.answers.insert(answer, true).is_none()) {
            table.answers.push(answer);
        }
        self.by_call.insert(call, TableId(self.tables.len() as u32));
        self.tables.push(table);
    }

    pub(super) fn table(&self, id: TableId) -> &Table {
        &self.tables[id.0 as usize]
    }

    /// The table that serves a canonical call. The checker chooses in the same way.
    pub(super) fn find(&self, cx: &Context, call: Term) -> Option<TableId> {
        let own = self.by_call.get(&call).copied();
        let general = || self.general.get(&cx.terms.predicate(call)).copied();
        own.filter(|&id| self.table(id).quality != Quality::Partial).or_else(general).or(own)
    }

    /// Whether a canonical call is served by the table of a more general one.
    pub fn is_subsumed(&self, cx: &Context, call: Term) -> bool {
        self.find(cx, call).is_some_and(|id| self.table(id).call != call)
    }

    /// The finished table for a canonical call of a derived predicate.
    pub(super) fn solve(&mut self, cx: &mut Context, call: Term) -> Result<TableId, Stop> {
        self.find(cx, call).map_or_else(|| evaluate(self, cx, call, false), Ok)
    }

    /// The answers to a canonical call, and perhaps others of its predicate, each with whether it is certain.
    pub fn candidates(&mut self, cx: &mut Context, call: Term) -> Result<(Vec<(Term, bool)>, Quality), Stop> {
        if !cx.program.is_derived(cx.terms.predicate(call)) {
            return Ok((cx.facts(call).into_iter().map(|fact| (fact, true)).collect(), Quality::Final));
        }
        let id = self.solve(cx, call)?;
        let table = self.table(id);
        Ok((
            table
                .answers
                .candidates(cx.terms, call)
                .into_iter()
                .map(|answer| (answer, self.is_certain(answer)))
                .collect(),
            table.quality,
        ))
    }

    pub(super) fn is_certain(&self, answer: Term) -> bool {
        self.answers.get(&answer) == Some(&true)
    }

    /// The rules with a head atom that could unify with the call, by their rows.
    pub fn rows(cx: &Context, call: Term) -> smallvec::SmallVec<[u32; 4]> {
        let mut rows = smallvec::SmallVec::new();
        if let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) {
            predicate.heads.select(cx.terms, call, |row| rows.push(row as u32));
        }
        rows
    }

    /// The rule in this row with its head atom unified with the call, and the place of that atom.
    pub fn start(&mut self, cx: &mut Context, call: Term, row: u32) -> Option<(Partial, u32)> {
        let predicate = cx.program.predicate(cx.terms.predicate(call))?;
        let (rule, place) = predicate.rules[row as usize];
        let mut partial =
            Partial::new(cx, rule, self.planner.order(cx, &self.graph, rule, place, bound_arguments(cx.terms, call)));
        partial.bind(cx, predicate.heads.rows()[row as usize], call).then_some((partial, place))
    }

    pub(super) fn spend_effort(&mut self) -> Result<(), Stop> {
        self.effort = self.effort.checked_sub(1).ok_or(Stop::Effort)?;
        Ok(())
    }
}
