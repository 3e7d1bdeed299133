//! Tabled evaluation, depth first, on a stack of tasks.
//!
//! A new call is evaluated at once. Tables that wait for each other's answers form a group, which is run to a fixpoint
//! and finished together. A negated atom is decided if its table is finished by then, and otherwise left undecided,
//! which makes the answer possible but not certain.

mod aggregates;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::Growth;
use super::ledger::{Reliance, Trail};
use super::tables::{Quality, Table, TableId, Tables};
use crate::program::{Alternatives, Context, Need, Partial, Relation, Stop};
use crate::term::Term;
use aggregates::{Assignment, variable_to_count};

/// A new answer is compared with this many of its table's answers that have variables.
const SUBSUMERS: usize = 16;

/// A rule instance on its way to becoming an answer.
#[derive(Clone)]
struct Goal {
    table: TableId,
    /// The place of the head atom that the table is about.
    head: u32,
    partial: Partial,
    /// Whether each literal so far holds in every stable model.
    certain: bool,
    trail: Trail,
}

enum Task {
    /// Tries the remaining rules of a table, last row first.
    Rules(TableId, SmallVec<[u32; 4]>),
    /// Goes on with a goal, first serving again the need whose table now exists.
    Resume(Goal, Option<Need>),
    /// With true, the alternatives are certain.
    Branch(Goal, Alternatives, bool),
    Finish(TableId),
}

/// A goal that takes the answers of an unfinished table, for the literal at `place`.
struct Consumer {
    goal: Goal,
    place: u32,
    taken: usize,
}

/// An unfinished table.
struct Open {
    id: TableId,
    growth: Growth,
    consumers: Vec<Consumer>,
    assignments: Vec<Assignment>,
    /// Its answers that have variables.
    schemas: Vec<Term>,
    /// The length of `dirty` when it was opened.
    dirty_base: usize,
    is_dirty: bool,
    /// Its call is a certain answer, so there is nothing left to find.
    is_settled: bool,
    /// Whether the calls of its own component are replaced by the most general ones.
    generalises: bool,
}

struct Evaluation<'a> {
    tables: &'a mut Tables,
    tasks: Vec<Task>,
    open: Vec<Open>,
    /// The slots at which groups begin.
    leaders: Vec<u32>,
    /// The slots of the tables with answers that some consumer has not taken.
    dirty: Vec<u32>,
    /// The answers of the open tables for calls with variables, and whether each was certain when it was added.
    added: FxHashMap<(TableId, Term), bool>,
}

/// Evaluates a new call, and all that it leads to.
pub(super) fn evaluate(tables: &mut Tables, cx: &mut Context, call: Term, generalises: bool) -> Result<TableId, Stop> {
    let (tasks, open, leaders, dirty, added) = Default::default();
    let mut evaluation = Evaluation { tables, tasks, open, leaders, dirty, added };
    let id = evaluation.open(cx, call, Growth::start(cx.terms.weight(call)), generalises)?;
    while let Some(task) = evaluation.tasks.pop() {
        cx.budget.tick()?;
        evaluation.perform(cx, task)?;
    }
    Ok(id)
}

impl Evaluation<'_> {
    fn slot(&self, id: TableId) -> usize {
        self.tables.table(id).slot.unwrap_or_default() as usize
    }

    fn open(&mut self, cx: &mut Context, call: Term, growth: Growth, generalises: bool) -> Result<TableId, Stop> {
        self.tables.spend_effort()?;
        let (id, slot) = (TableId(self.tables.tables.len() as u32), self.open.len() as u32);
        self.tables.tables.push(Table {
            call,
            answers: Relation::default(),
            quality: Quality::Final,
            slot: Some(slot),
        });
        self.tables.by_call.insert(call, id);
        let (consumers, schemas, dirty_base) = (Vec::new(), Vec::new(), self.dirty.len());
        self.open.push(Open {
            id,
            growth,
            consumers,
            assignments: Vec::new(),
            schemas,
            dirty_base,
            is_dirty: false,
            is_settled: false,
            generalises,
        });
        self.leaders.push(slot);
        for fact in cx.facts(call) {
            self.add(cx, id, fact, true)?;
        }
        let mut rows = Tables::rows(cx, call);
        rows.reverse();
        self.tasks.extend([Task::Finish(id), Task::Rules(id, rows)]);
        Ok(id)
    }

    fn perform(&mut self, cx: &mut Context, task: Task) -> Result<(), Stop> {
        match task {
            Task::Finish(id) => self.finish(cx, id)?,
            Task::Rules(table, _) | Task::Resume(Goal { table, .. }, _) | Task::Branch(Goal { table, .. }, ..)
                if self.open[self.slot(table)].is_settled => {}
            Task::Rules(table, mut rows) => {
                let call = self.tables.table(table).call;
                let started = std::iter::from_fn(|| rows.pop()).find_map(|row| self.tables.start(cx, call, row));
                self.tasks.extend((!rows.is_empty()).then_some(Task::Rules(table, rows)));
                if let Some((partial, head)) = started {
                    self.run(cx, Goal { table, head, partial, certain: true, trail: Trail::EMPTY }, None)?;
                }
            }
            Task::Resume(goal, need) => self.run(cx, goal, need)?,
            Task::Branch(goal, mut alternatives, certain) => {
                let Some((partial, taken)) = alternatives.extend(cx, &goal.partial)? else { return Ok(()) };
                let mut next =
                    Goal { partial, certain: goal.certain && (certain || self.tables.is_certain(taken)), ..goal };
                if let (Some(ledger), Alternatives::Answers(place, _)) = (&mut self.tables.ledger, &alternatives)
                    && next.certain
                    && cx.terms.has_variable(taken)
                {
                    next.trail =
                        ledger.extend(next.trail, *place, Reliance::Fact(super::Fact { atom: taken, answer: taken }));
                }
                self.tasks.extend((!alternatives.is_empty()).then_some(Task::Branch(goal, alternatives, certain)));
                self.run(cx, next, None)?;
            }
        }
        Ok(())
    }

    /// Takes a goal as far as it goes without a choice or a new table.
    fn run(&mut self, cx: &mut Context, mut goal: Goal, mut pending: Option<Need>) -> Result<(), Stop> {
        loop {
            let need = pending.take().map_or_else(|| goal.partial.advance(cx), Ok)?;
            let call = match need {
                Need::Failed(_) => return Ok(()),
                Need::Complete => return self.conclude(cx, &goal),
                Need::Integers(value, low, high) => {
                    self.tasks.push(Task::Branch(goal, Alternatives::Integers(value, low..=high), true));
                    return Ok(());
                }
                Need::Negation(..) if self.tables.ignores_negation => {
                    goal.certain = false;
                    continue;
                }
                Need::Answers(_, call) | Need::Negation(_, call) => call,
                Need::Threshold(_, aggregate, ..) | Need::Values(_, aggregate, _) => aggregate.call(cx.terms),
            };
            let is_derived = cx.program.is_derived(cx.terms.predicate(call));
            let is_true = !cx.terms.has_variable(call)
                && if is_derived { self.tables.is_certain(call) } else { !cx.facts(call).is_empty() };
            let mut table = None;
            if is_derived && !is_true {
                let (target, growth, generalises) = self.target(cx, goal.table, call);
                table = self.tables.find(cx, target);
                if table.is_none() && self.tables.bounds.allows(growth) {
                    self.tasks.push(Task::Resume(goal, Some(need)));
                    return self.open(cx, target, growth, generalises).map(drop);
                } else if table.is_none() {
                    self.tables.runaway.insert(cx.terms.predicate(call));
                }
            }
            match (need, table) {
                (Need::Answers(..), _) if is_true => {}
                (Need::Negation(..), _) if is_true => {
                    self.rely(goal.table, Reliance::fact(call));
                    return Ok(());
                }
                (Need::Negation(..), _) if !is_derived => {}
                (Need::Answers(place, _), _) if !is_derived => {
                    let facts = cx.program.predicate(cx.terms.predicate(call)).filter(|_| cx.terms.has_variable(call));
                    let facts = facts.map(|predicate| predicate.facts.candidates(cx.terms, call)).unwrap_or_default();
                    self.tasks.push(Task::Branch(goal, Alternatives::Answers(place, facts.into_iter()), true));
                    return Ok(());
                }
                (Need::Answers(place, _), Some(table)) => {
                    self.consume(cx, goal, place, call, table);
                    return Ok(());
                }
                (Need::Negation(place, _), Some(table)) if !self.negate(cx, &mut goal, place, call, table) => {
                    return Ok(());
                }
                (Need::Negation(..), Some(_)) => {}
                (Need::Negation(..), None) => {
                    goal.certain = false;
                    self.degrade(goal.table, Quality::Provisional);
                }
                (Need::Threshold(place, aggregate, bound, strict), _)
                    if !self.threshold(cx, &mut goal, place, table, (aggregate, bound, strict))? =>
                {
                    return Ok(());
                }
                (Need::Threshold(..), _) => {}
                (Need::Values(place, aggregate, value), _) if table.is_some() || !is_derived => {
                    return self.values(cx, goal, place, table, (aggregate, value));
                }
                _ => {
                    self.degrade(goal.table, Quality::Partial);
                    return Ok(());
                }
            }
        }
    }

    /// The call to make for `call` on behalf of a table, how much it has grown, and whether it generalises in turn.
    fn target(&self, cx: &mut Context, owner: TableId, call: Term) -> (Term, Growth, bool) {
        let (open, predicate) = (&self.open[self.slot(owner)], cx.terms.predicate(call));
        let component = self.tables.graph.component(predicate);
        let is_own = component.recursive
            && component.builds
            && component.number
                == self.tables.graph.component(cx.terms.predicate(self.tables.table(owner).call)).number;
        if is_own && open.generalises && cx.program.auxiliary(predicate).is_none() {
            (cx.terms.most_general(predicate), open.growth, true)
        } else if is_own {
            (call, open.growth.then(cx.terms.weight(call)), open.generalises)
        } else {
            (call, Growth::start(cx.terms.weight(call)), false)
        }
    }

    fn rely(&mut self, owner: TableId, reliance: Reliance) {
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.rely(owner, reliance);
        }
    }

    fn degrade(&mut self, id: TableId, quality: Quality) {
        let table = &mut self.tables.tables[id.0 as usize];
        table.quality = table.quality.max(quality);
    }

    /// Lets the goal take each answer of the table, now or as it comes.
    fn consume(&mut self, cx: &Context, goal: Goal, place: u32, call: Term, id: TableId) {
        self.rely(goal.table, Reliance::Table(id));
        let table = self.tables.table(id);
        let Some(slot) = table.slot else {
            let (answers, quality) = (table.answers.candidates(cx.terms, call), table.quality);
            self.degrade(goal.table, quality);
            return self.tasks.extend(
                (!answers.is_empty())
                    .then(|| Task::Branch(goal, Alternatives::Answers(place, answers.into_iter()), false)),
            );
        };
        self.join_group(slot);
        self.open[slot as usize].consumers.push(Consumer { goal, place, taken: 0 });
        self.mark_dirty(slot);
    }

    /// Puts the tables that were opened after this one in its group, since one of them waits for it.
    fn join_group(&mut self, slot: u32) {
        while self.leaders.pop_if(|leader| *leader > slot).is_some() {}
    }

    fn mark_dirty(&mut self, slot: u32) {
        let open = &mut self.open[slot as usize];
        let is_awaited = !open.consumers.is_empty() || !open.assignments.is_empty();
        if is_awaited && !std::mem::replace(&mut open.is_dirty, true) {
            self.dirty.push(slot);
        }
    }

    /// Gives false if the negated atom is certain.
    fn negate(&mut self, cx: &mut Context, goal: &mut Goal, place: u32, atom: Term, id: TableId) -> bool {
        let table = self.tables.table(id);
        let (mut covering, quality, is_open) =
            (table.answers.candidates(cx.terms, atom), table.quality, table.slot.is_some());
        covering.retain(|&answer| cx.fits(answer, atom));
        if let Some(&answer) = covering.iter().find(|&&answer| self.tables.is_certain(answer)) {
            self.rely(goal.table, Reliance::Fact(super::Fact { atom, answer }));
            return false;
        }
        goal.certain &= covering.is_empty() && !is_open && quality != Quality::Partial;
        if let Some(ledger) = self.tables.ledger.as_mut().filter(|_| goal.certain) {
            goal.trail = ledger.extend(goal.trail, place, Reliance::Table(id));
        }
        self.degrade(goal.table, quality.min(Quality::Provisional));
        true
    }

    fn conclude(&mut self, cx: &mut Context, goal: &Goal) -> Result<(), Stop> {
        let heads = &cx.program.rule(goal.partial.rule).heads;
        let head = goal.partial.instance(cx.terms, heads[goal.head as usize]);
        if let Some(variable) = variable_to_count(cx, head) {
            let constants = cx.program.universe.constants().to_vec();
            self.tasks.push(Task::Branch(goal.clone(), Alternatives::Terms(variable, constants.into_iter()), true));
            return Ok(());
        }
        let is_alone = heads.len() == 1 || heads.iter().all(|&other| goal.partial.instance(cx.terms, other) == head);
        let (answer, certain) = (cx.terms.canonical(head), goal.certain && goal.partial.waiting.is_empty() && is_alone);
        if let Some(ledger) =
            self.tables.ledger.as_mut().filter(|_| certain && self.tables.answers.get(&answer) != Some(&true))
        {
            ledger.derive(answer, &goal.partial, goal.trail);
        }
        self.add(cx, goal.table, answer, certain)
    }

    /// Adds an answer. One that has become certain is added again, so that its consumers learn of it.
    fn add(&mut self, cx: &mut Context, id: TableId, answer: Term, certain: bool) -> Result<(), Stop> {
        let known = self.tables.answers.entry(answer).or_default();
        if certain && !std::mem::replace(known, true) && cx.terms.has_variable(answer) {
            self.tables.schemas.entry(cx.terms.predicate(answer)).or_default().push(answer);
        }
        let (certain, slot) = (*known, self.slot(id));
        let table = self.tables.table(id);
        let subsumes = |&schema: &Term| {
            schema != answer && (!certain || self.tables.is_certain(schema)) && cx.terms.covers(schema, answer)
        };
        let is_new = if !cx.terms.has_variable(table.call) {
            certain || table.answers.rows().is_empty()
        } else if self.open[slot].schemas.iter().any(subsumes) {
            false
        } else {
            self.added.insert((id, answer), certain).is_none_or(|was_certain| certain && !was_certain)
        };
        if is_new {
            let open = &mut self.open[slot];
            open.is_settled |= certain && answer == table.call;
            open.schemas
                .extend(Some(answer).filter(|_| cx.terms.has_variable(answer) && open.schemas.len() < SUBSUMERS));
            self.tables.tables[id.0 as usize].answers.push(answer);
            self.mark_dirty(slot as u32);
            self.tables.spend_effort()?;
        }
        Ok(())
    }

    /// Feeds the consumers of one table of the group, or finishes the group if all are fed. Does nothing unless the
    /// table leads its group.
    fn finish(&mut self, cx: &mut Context, id: TableId) -> Result<(), Stop> {
        let first = self.slot(id);
        if self.leaders.last() != Some(&(first as u32)) {
            return Ok(());
        }
        if self.dirty.len() > self.open[first].dirty_base
            && let Some(slot) = self.dirty.pop()
        {
            self.tasks.push(Task::Finish(id));
            return self.feed(cx, slot as usize);
        }
        self.leaders.pop();
        let worst =
            self.open[first..].iter().map(|open| self.tables.table(open.id).quality).max().unwrap_or(Quality::Final);
        for open in self.open.drain(first..) {
            let table = &mut self.tables.tables[open.id.0 as usize];
            let is_trivial = (!open.schemas.is_empty() || !cx.terms.has_variable(table.call))
                && table.answers.rows().contains(&table.call);
            table.quality = if open.is_settled {
                Quality::Final
            } else if is_trivial {
                worst.min(Quality::Provisional)
            } else {
                worst
            };
            table.slot = None;
            let (rows, has_variable) = (std::mem::take(&mut table.answers), cx.terms.has_variable(table.call));
            let is_first = |&(place, answer): &(usize, &Term)| {
                if has_variable { self.added.remove(&(open.id, *answer)).is_some() } else { place == 0 }
            };
            rows.rows().iter().enumerate().filter(is_first).for_each(|(_, &answer)| table.answers.push(answer));
            let arguments = cx.terms.arguments(table.call);
            let is_general = !arguments.is_empty()
                && arguments.iter().zip(0..).all(|(&argument, number)| argument == Term::variable(number));
            // An uncertain answer with variables says less than the table of a more specific call would.
            let is_exact = |answer: &Term| !cx.terms.has_variable(*answer) || self.tables.answers[answer];
            if is_general && table.quality != Quality::Partial && table.answers.rows().iter().all(is_exact) {
                self.tables.general.insert(cx.terms.predicate(table.call), open.id);
            }
            if let Some(ledger) = &mut self.tables.ledger {
                ledger.finish(open.id, is_trivial);
            }
        }
        if let Some(ledger) = &mut self.tables.ledger {
            ledger.tick();
        }
        Ok(())
    }

    fn feed(&mut self, cx: &mut Context, slot: usize) -> Result<(), Stop> {
        let open = &mut self.open[slot];
        open.is_dirty = false;
        let table = &mut self.tables.tables[open.id.0 as usize];
        let mut count = table.answers.rows().len();
        if count > self.tables.bounds.width && self.tables.graph.component(cx.terms.predicate(table.call)).grows {
            (count, table.quality, self.tables.bounds.was_reached) = (self.tables.bounds.width, Quality::Partial, true);
        }
        for consumer in open.consumers.iter_mut().rev().filter(|consumer| consumer.taken < count) {
            let answers = table.answers.rows()[std::mem::replace(&mut consumer.taken, count)..count].to_vec();
            self.tasks.push(Task::Branch(
                consumer.goal.clone(),
                Alternatives::Answers(consumer.place, answers.into_iter()),
                false,
            ));
        }
        self.feed_assignments(cx, slot, count)
    }
}
