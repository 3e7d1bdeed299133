//! The stacks of an evaluation: its tasks, and its unfinished tables.
//!
//! The open tables lie in the order in which they were called, and each group is a run of them. So a table is never
//! finished before one that it waits for.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ground::bounds::Growth;
use crate::ground::ledger::Trail;
use crate::ground::reliance::{Premise, Reliance, TableId};
use crate::ground::tables::{Quality, Tables};
use crate::program::{Aggregate, Alternatives, Need, Partial};
use crate::term::Term;

/// How a table calls the predicates of its own component.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ground) enum Calls {
    Exact,
    /// With variables for all arguments, which evaluates the component bottom-up.
    MostGeneral,
}

/// A canonical call that is to get a table.
#[derive(Clone, Copy)]
pub(super) struct NewCall {
    pub call: Term,
    pub growth: Growth,
    pub calls: Calls,
}

/// A rule instance on its way to becoming an answer.
#[derive(Clone)]
pub(super) struct Goal {
    pub table: TableId,
    /// The place of the head atom that the table is about.
    pub head: u32,
    pub partial: Partial,
    /// Whether each literal so far holds in every stable model.
    pub is_certain: bool,
    pub trail: Trail,
}

/// Which of some alternatives hold in every stable model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    All,
    /// Those that the tables have as certain answers.
    AsTabled,
}

pub(super) enum Task {
    /// Tries the remaining rules of a table, last row first.
    Rules(TableId, SmallVec<[u32; 4]>),
    /// Goes on with a goal, first serving again the need whose table now exists.
    Resume(Goal, Option<Need>),
    Branch(Goal, Alternatives, Certainty),
    Finish(TableId),
}

/// What becomes of a goal at one of its literals.
pub(super) enum Next {
    /// It goes on to the next literal.
    Advance,
    /// It has failed, or given its answer.
    End,
    Branch(Alternatives, Certainty),
    /// It comes back to the literal once this call has been evaluated.
    Call(NewCall),
    /// It takes the answers of the open table at `slot`, as they come.
    Consume {
        slot: u32,
        place: u32,
    },
    /// It takes the values of an aggregate over the open table at `slot`, as they come.
    Assign {
        slot: u32,
        place: u32,
        aggregate: Aggregate,
        value: Term,
    },
}

/// A goal that takes the answers of an unfinished table, for the literal at `place`.
pub(super) struct Consumer {
    pub goal: Goal,
    pub place: u32,
    pub taken: usize,
}

/// A goal that takes the values of an aggregate whose elements are the answers of an unfinished table.
pub(super) struct Assignment {
    pub goal: Goal,
    pub place: u32,
    pub aggregate: Aggregate,
    pub value: Term,
    /// The values that it has been given.
    pub given: FxHashSet<Term>,
}

/// An unfinished table.
pub(super) struct Open {
    pub id: TableId,
    pub growth: Growth,
    pub calls: Calls,
    pub consumers: Vec<Consumer>,
    pub assignments: Vec<Assignment>,
    /// The first of its answers that have variables.
    pub schemas: Vec<Term>,
    /// How many tables were dirty when it was opened.
    pub dirty_base: usize,
    pub is_dirty: bool,
    /// Its call is a certain answer, so there is nothing left to find.
    pub is_settled: bool,
}

pub(super) struct Evaluation<'a> {
    pub tables: &'a mut Tables,
    pub tasks: Vec<Task>,
    /// A table's place here is its slot.
    pub open: Vec<Open>,
    /// The slots at which groups begin.
    pub leaders: Vec<u32>,
    /// The slots of the tables with answers that some consumer has not taken.
    pub dirty: Vec<u32>,
    /// The answers of the open tables for calls with variables, and whether each was certain when it was added.
    pub added: FxHashMap<(TableId, Term), bool>,
}

impl<'a> Evaluation<'a> {
    pub fn new(tables: &'a mut Tables) -> Self {
        Self {
            tables,
            tasks: Vec::new(),
            open: Vec::new(),
            leaders: Vec::new(),
            dirty: Vec::new(),
            added: FxHashMap::default(),
        }
    }

    /// The slot of a table that is open.
    pub fn slot(&self, id: TableId) -> usize {
        self.tables.table(id).slot.unwrap_or_default() as usize
    }

    /// Notes what the completeness of a table relies on.
    pub fn rely(&mut self, id: TableId, reliance: Reliance) {
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.rely(id, reliance);
        }
    }

    /// Notes what the literal at `place` relies on, while the goal can still give a certain answer.
    pub fn add_premise(&mut self, goal: &mut Goal, place: u32, reliance: Reliance) {
        if goal.is_certain
            && let Some(ledger) = &mut self.tables.ledger
        {
            goal.trail = ledger.extend(goal.trail, Premise { place, reliance });
        }
    }

    /// Makes a table no better than `quality`.
    pub fn degrade(&mut self, id: TableId, quality: Quality) {
        let table = self.tables.table_mut(id);
        table.quality = table.quality.max(quality);
    }
}
