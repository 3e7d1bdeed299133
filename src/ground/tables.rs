//! For each call, the atoms that can be true in a stable model, and which of them are true in all.
//!
//! This is the store. `evaluate` fills it, and `ask` puts questions to it. A finished table that is not
//! [`Quality::Partial`] covers every instance of its call that is true in some stable model.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::Bounds;
use super::grounding::Grounding;
use super::ledger::Ledger;
use super::plan::{NO_HEAD, Planner};
use super::pruning::Pruning;
use super::reliance::{Fact, Status, TableId};
use super::sighting::Sighting;
use crate::analysis::Dependencies;
use crate::program::{Context, Partial, Relation, RuleId, Stop, bound_arguments};
use crate::term::{Functor, Term};

/// A join that finds nothing makes no table and no answer, so this many steps count as one unit of effort too.
const STEPS_PER_EFFORT: usize = 2000;

/// Whether what a proof needs is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recording {
    On,
    Off,
}

impl Recording {
    pub fn when(is_wanted: bool) -> Self {
        if is_wanted { Self::On } else { Self::Off }
    }
}

/// What the bounds of the round have done to a table. Only a final one outlives its round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quality {
    Final,
    /// No true atom is missing, but a later round may rule out more.
    Provisional,
    /// True atoms may be missing.
    Partial,
}

/// An answer of a table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub atom: Term,
    /// Whether each instance of it is true in every stable model.
    pub is_certain: bool,
}

pub(super) struct Table {
    pub call: Term,
    pub answers: Relation,
    pub quality: Quality,
    /// While it is being evaluated: its place on the stack of open tables.
    pub slot: Option<u32>,
}

/// Another search, which takes turns with the tables even within a round.
pub(crate) trait Rival {
    /// Gives the budget's count of steps at which it wants its next turn, or [`Stop::Overtaken`] if it has won.
    fn take_turn(&self, cx: &mut Context) -> Result<usize, Stop>;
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
    schemas: FxHashMap<Functor, Vec<Term>>,
    /// The predicates whose calls kept growing in this round.
    pub(super) runaway: BTreeSet<Functor>,
    pub(super) ledger: Option<Ledger>,
    pub(super) pruning: Pruning,
    pub(super) grounding: Grounding,
    pub sighting: Sighting,
    /// The tables from this one on were made in this round.
    pub(super) first_of_round: usize,
    /// How many more tables and answers may be made.
    pub effort: usize,
    /// Leaves every negated atom and aggregate undecided, as the definition of a support does. The tables then rely on
    /// no true atom.
    pub ignores_negation: bool,
    rivals: Vec<Rc<dyn Rival>>,
    /// The budget's count of steps at which the rivals have their next turn.
    next_turn: usize,
    /// The one at which a unit of effort is next spent.
    next_charge: usize,
}

impl Tables {
    pub fn new(graph: Rc<Dependencies>, recording: Recording) -> Self {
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
            ledger: (recording == Recording::On).then(Ledger::default),
            pruning: Pruning::default(),
            grounding: Grounding::default(),
            sighting: Sighting::None,
            first_of_round: 0,
            effort: usize::MAX,
            ignores_negation: false,
            rivals: Vec::new(),
            next_turn: usize::MAX,
            next_charge: 0,
        }
    }

    /// Empty tables with the same bounds.
    pub fn restarted(&self, recording: Recording) -> Self {
        Self {
            bounds: self.bounds.clone(),
            effort: self.effort,
            runaway: self.runaway.clone(),
            rivals: self.rivals.clone(),
            next_turn: self.next_turn,
            sighting: self.sighting,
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

    pub(super) fn table(&self, id: TableId) -> &Table {
        &self.tables[id.index()]
    }

    pub(super) fn table_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.index()]
    }

    /// Adds a table without answers. With a slot it is open.
    pub(super) fn add_table(&mut self, call: Term, slot: Option<u32>) -> TableId {
        let id = TableId::at(self.tables.len());
        self.tables.push(Table { call, answers: Relation::default(), quality: Quality::Final, slot });
        self.by_call.insert(call, id);
        id
    }

    /// Adds a finished table whose answers are all certain.
    pub(super) fn install(&mut self, call: Term, answers: &[Term]) {
        let id = self.add_table(call, None);
        for &answer in answers {
            if self.answers.insert(answer, true).is_none() {
                self.table_mut(id).answers.push(answer);
            }
        }
    }

    /// Of the tables from number `first` on, the stale ones no longer serve calls. A proof may still cite them.
    pub(super) fn forget(&mut self, first: usize, is_stale: impl Fn(&Table) -> bool) {
        for (id, table) in (first..).map(TableId::at).zip(&mut self.tables[first..]) {
            if is_stale(table) && self.by_call.get(&table.call) == Some(&id) {
                self.by_call.remove(&table.call);
                if self.ledger.is_none() {
                    table.answers = Relation::default();
                }
            }
        }
        self.general.retain(|_, id| self.by_call.get(&self.tables[id.index()].call) == Some(id));
    }

    /// The table that serves a canonical call. The checker chooses in the same way.
    pub(super) fn find(&self, cx: &Context, call: Term) -> Option<TableId> {
        let exact = self.by_call.get(&call).copied();
        if exact.is_some_and(|id| self.table(id).quality != Quality::Partial) {
            return exact;
        }
        self.general.get(&cx.terms.predicate(call)).copied().or(exact)
    }

    /// Whether a canonical call is served by the table of a more general one.
    pub fn is_subsumed(&self, cx: &Context, call: Term) -> bool {
        self.find(cx, call).is_some_and(|id| self.table(id).call != call)
    }

    pub(super) fn is_certain(&self, answer: Term) -> bool {
        self.answers.get(&answer) == Some(&true)
    }

    /// Notes an answer of some table. Gives whether it is certain, now or from before.
    pub(super) fn note_answer(&mut self, cx: &Context, Candidate { atom: answer, is_certain }: Candidate) -> bool {
        let known = self.answers.entry(answer).or_default();
        if is_certain && !*known {
            *known = true;
            if cx.terms.has_variable(answer) {
                self.schemas.entry(cx.terms.predicate(answer)).or_default().push(answer);
            }
        }
        *known
    }

    /// A certain answer that covers the atom, whatever its variables are.
    pub(super) fn covering_schema(&self, cx: &Context, atom: Term) -> Option<Term> {
        let schemas = self.schemas.get(&cx.terms.predicate(atom))?;
        schemas.iter().copied().find(|&schema| cx.terms.covers(schema, atom))
    }

    /// What the answers that a table has so far say about an instance of its call that has no variables.
    pub(super) fn status_in(&self, cx: &mut Context, id: TableId, atom: Term) -> Status {
        let table = self.table(id);
        let mut covering = table.answers.candidates(cx.terms, atom);
        covering.retain(|&answer| cx.fits(answer, atom));
        match covering.iter().find(|&&answer| self.is_certain(answer)) {
            Some(&answer) => Status::Certain(Fact { atom, answer }),
            None if !covering.is_empty() => Status::Possible,
            None if table.quality == Quality::Partial || table.slot.is_some() => Status::Unexplored,
            None => Status::Impossible(Some(id)),
        }
    }

    /// The rules with a head atom that could unify with the call, by their rows.
    pub fn rows(cx: &Context, call: Term) -> SmallVec<[u32; 4]> {
        let mut rows = SmallVec::new();
        if let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) {
            predicate.heads.select(cx.terms, call, |row| rows.push(row as u32));
        }
        rows
    }

    /// The rule in this row with its head atom unified with the call, and the place of that atom.
    pub fn start(&mut self, cx: &mut Context, call: Term, row: u32) -> Option<(Partial, u32)> {
        let predicate = cx.program.predicate(cx.terms.predicate(call))?;
        let (rule, place) = predicate.rules[row as usize];
        let order = self.planner.order(cx, &self.graph, rule, place, bound_arguments(cx.terms, call));
        let mut partial = Partial::new(cx, rule, order);
        partial.bind(cx, predicate.heads.rows()[row as usize], call).then_some((partial, place))
    }

    /// The rule with none of its variables bound.
    pub(super) fn start_unbound(&mut self, cx: &Context, rule: RuleId) -> Partial {
        Partial::new(cx, rule, self.planner.order(cx, &self.graph, rule, NO_HEAD, 0))
    }

    /// The atoms in the disjunctive heads that have been instantiated from the bottom up.
    pub fn disjuncts(&self) -> impl Iterator<Item = Term> + '_ {
        let heads = (0..self.grounding.instance_count()).map(|instance| self.grounding.heads(instance));
        heads.filter(|heads| heads.len() > 1).flatten().map(|head| self.grounding.atom(head).term)
    }

    pub fn set_rivals(&mut self, rivals: Vec<Rc<dyn Rival>>) {
        self.next_turn = 0;
        self.rivals = rivals;
    }

    /// Every long loop over the tables calls this.
    #[inline]
    pub(super) fn yield_to_rivals(&mut self, cx: &mut Context) -> Result<(), Stop> {
        if cx.budget.steps() >= self.next_charge {
            self.next_charge = cx.budget.steps() + STEPS_PER_EFFORT;
            self.spend_effort()?;
        }
        if cx.budget.steps() >= self.next_turn {
            self.next_turn = usize::MAX;
            for rival in &self.rivals {
                self.next_turn = self.next_turn.min(rival.take_turn(cx)?);
            }
        }
        Ok(())
    }

    pub(super) fn sight(&mut self, sighting: Sighting) {
        self.sighting = self.sighting.max(sighting);
    }

    pub(super) fn spend_effort(&mut self) -> Result<(), Stop> {
        self.effort = self.effort.checked_sub(1).ok_or(Stop::Effort)?;
        Ok(())
    }
}
