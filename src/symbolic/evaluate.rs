//! Fills the tables of one recursion: the calls within a component of the predicates that one call leads to.
//!
//! A pass for what is possible and a pass for what is certain take turns, each reading negated atoms from the last of
//! the other, as in the alternating fixpoint. A call to a lower component is finished before the join goes on.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypotheses::{atom_of, parameters_of, variables};
use super::join::{Callee, Goal, Join, Mode};
use super::tables::{Bound, Ground, Hindrance, Instances, Reliance, Row, RowId, Table, TableId, Tables};
use crate::program::{Context, Stop};
use crate::regions::{Region, covers};
use crate::term::{Functor, Term};

/// Evaluations recurse once for each component that waits for a lower one.
const MOST_DEPTH: usize = 150;
/// From this many calls with one pattern on, a recursion keeps only the conditions that they all have.
const EXACT_CALLS: usize = 2;
/// For each unit of width, so many calls of one predicate. After those, the most general call serves.
const CALLS_PER_WIDTH: usize = 16;

impl Tables {
    /// The finished table for a call.
    pub fn solve(&mut self, cx: &mut Context, call: Region) -> Result<TableId, Stop> {
        if let Some(id) = self.find(cx, &call)? {
            return Ok(id);
        }
        if self.depth >= MOST_DEPTH {
            return Err(Stop::Effort);
        }
        self.depth += 1;
        let solved = Recursion::solve(cx, self, call);
        self.depth -= 1;
        solved
    }

    /// The instances that come through the whole body.
    pub fn instances(&mut self, cx: &mut Context, goal: Goal, mode: Mode) -> Result<Vec<Instances>, Stop> {
        let mut join = Join::new(self, mode);
        let mut found = Vec::new();
        join.next.push(goal);
        while let Some(goal) = join.next.pop() {
            found.extend(join.step(cx, goal)?.map(|goal| goal.instances));
        }
        found.reverse();
        Ok(found)
    }
}

impl Callee for Tables {
    fn tables(&mut self) -> &mut Tables {
        self
    }

    fn table(&mut self, cx: &mut Context, call: Region, _: bool) -> Result<TableId, Stop> {
        self.solve(cx, call)
    }

    fn wait(&mut self, _: TableId, _: &Goal, _: Term) -> bool {
        false
    }
}

/// A table of the recursion, in the present pass.
#[derive(Default)]
struct Member {
    id: TableId,
    /// What the pass has found so far, each with its row if it is certain.
    answers: Vec<(Region, Option<RowId>)>,
    seen: FxHashSet<Region>,
    /// The places of the answers that have more than one atom.
    general: Vec<usize>,
    consumers: Vec<(Goal, Term)>,
    exclusions: Reliance,
    /// The members whose answers it has taken.
    suppliers: Vec<usize>,
    /// It takes no more answers: it has its whole call, or as many as the width allows.
    is_full: bool,
}

enum Task {
    Start(usize),
    Step(Goal),
    /// A member, one of its consumers, and one of its answers.
    Feed(usize, usize, usize),
}

struct Recursion<'a> {
    tables: &'a mut Tables,
    component: u32,
    members: Vec<Member>,
    slots: FxHashMap<TableId, usize>,
    by_call: FxHashMap<Region, usize>,
    /// For each predicate: how many members it has, and those with a variable in the atom.
    by_predicate: FxHashMap<Functor, (usize, Vec<usize>)>,
    mode: Mode,
    tasks: std::collections::VecDeque<Task>,
    /// Whether a member has been read under `not` or in an aggregate.
    is_unstratified: bool,
    /// Whether the last pass for what is certain has added a row or a member.
    has_grown: bool,
    is_loose: bool,
}

impl Recursion<'_> {
    fn solve(cx: &mut Context, tables: &mut Tables, call: Region) -> Result<TableId, Stop> {
        let predicate = cx.terms.predicate(atom_of(cx.terms, &call));
        let mut recursion = Recursion {
            component: tables.graph.component(predicate).number,
            tables,
            members: Vec::new(),
            slots: FxHashMap::default(),
            by_call: FxHashMap::default(),
            by_predicate: FxHashMap::default(),
            mode: Mode::Possible,
            tasks: Default::default(),
            is_unstratified: false,
            has_grown: false,
            is_loose: false,
        };
        let root = recursion.add_member(cx, call);
        for turn in 0.. {
            recursion.pass(cx, Mode::Possible)?;
            recursion.make_bounds(cx)?;
            let bounded = recursion.members.len();
            recursion.has_grown = false;
            recursion.pass(cx, Mode::Certain)?;
            let may_learn = recursion.is_unstratified && (recursion.has_grown || turn == 0);
            if !may_learn && recursion.members.len() == bounded {
                break;
            }
            if turn >= recursion.tables.width {
                recursion.cut_off(cx, 0);
                break;
            }
        }
        for (call, slot) in recursion.by_call {
            let id = recursion.members[slot].id;
            recursion.tables.tables[id].is_loose = recursion.is_loose;
            recursion.tables.finish(cx, call, id);
        }
        Ok(root)
    }

    fn add_member(&mut self, cx: &Context, call: Region) -> TableId {
        let id = self.tables.tables.len();
        let slot = self.members.len();
        let atom = atom_of(cx.terms, &call);
        let (count, general) = self.by_predicate.entry(cx.terms.predicate(atom)).or_default();
        *count += 1;
        general.extend((!cx.terms.is_ground(atom)).then_some(slot));
        self.by_call.insert(call.clone(), slot);
        self.slots.insert(id, slot);
        self.tables.tables.push(Table { call, rows: Vec::new(), bound: None, is_loose: false });
        self.members.push(Member { id, ..Member::default() });
        self.tasks.push_back(Task::Start(slot));
        id
    }

    fn call(&self, slot: usize) -> &Region {
        &self.tables.tables[self.members[slot].id].call
    }

    /// Breadth first, so that a table that is cut off has its lightest answers.
    fn pass(&mut self, cx: &mut Context, mode: Mode) -> Result<(), Stop> {
        self.mode = mode;
        self.tasks = (0..self.members.len()).map(Task::Start).collect();
        for member in &mut self.members {
            *member = Member { id: member.id, ..Member::default() };
        }
        while let Some(task) = self.tasks.pop_front() {
            cx.budget.spend(4)?;
            match task {
                Task::Start(slot) => self.start(cx, slot)?,
                Task::Step(goal) => self.step(cx, goal)?,
                Task::Feed(slot, consumer, answer) => self.feed(cx, slot, consumer, answer)?,
            }
        }
        Ok(())
    }

    fn start(&mut self, cx: &mut Context, slot: usize) -> Result<(), Stop> {
        let call = self.call(slot).clone();
        let atom = atom_of(cx.terms, &call);
        let predicate = cx.terms.predicate(atom);
        cx.budget.spend(32)?;
        if self.mode == Mode::Certain {
            for row in self.tables.tables[self.members[slot].id].rows.clone() {
                self.push_answer(cx, slot, self.tables.rows[row].region.clone(), Some(row));
            }
        }
        if let Some(&(_, is_true)) = self.tables.overrides.iter().find(|entry| entry.0 == predicate) {
            return if is_true { self.add_answer(cx, slot, call, None) } else { Ok(()) };
        }
        let Some(definition) = cx.program.predicate(predicate) else { return Ok(()) };
        let component = self.tables.graph.component(predicate);
        if slot > 0
            && component.builds
            && let Some(argument) = self.tables.ranges.exceeded(cx, atom)?
        {
            self.members[slot].exclusions.grounds.push(Ground::Range(argument));
            return Ok(());
        }
        let parameters = variables(cx.terms, 0, self.tables.parameter_count);
        for fact in definition.facts.candidates(cx.terms, atom) {
            cx.budget.spend(16)?;
            let answer = Region::whole(cx.terms.tuple(&[fact, parameters]));
            if answer.meet(cx, answer.pattern, &call)?.is_some() {
                self.add_answer(cx, slot, answer, None)?;
            }
        }
        let mut rows = Vec::new();
        definition.heads.select(cx.terms, atom, |row| rows.push(row));
        for row in rows {
            self.tasks.extend(Goal::for_head(cx, definition.rules[row], &call, slot)?.map(Task::Step));
        }
        Ok(())
    }

    fn step(&mut self, cx: &mut Context, goal: Goal) -> Result<(), Stop> {
        let slot = goal.slot;
        if self.members[slot].is_full {
            return Ok(());
        }
        let mode = self.mode;
        let mut join = Join::new(self, mode);
        let done = join.step(cx, goal)?;
        let Join { next, exclusions, is_loose, .. } = join;
        self.is_loose |= is_loose;
        self.tasks.extend(next.into_iter().map(Task::Step));
        let own = &mut self.members[slot].exclusions;
        own.assumptions.add_all(&exclusions.assumptions);
        exclusions.grounds.into_iter().for_each(|ground| self.tables.rely(own, ground));
        done.map_or(Ok(()), |goal| self.conclude(cx, slot, goal.instances))
    }

    fn feed(&mut self, cx: &mut Context, slot: usize, consumer: usize, answer: usize) -> Result<(), Stop> {
        let (goal, atom) = &self.members[slot].consumers[consumer];
        let (region, row) = &self.members[slot].answers[answer];
        let focus = goal.focus(cx, *atom);
        if let Some(region) = goal.instances.region.meet(cx, focus, region)? {
            let mut next = goal.within(region);
            if let Some(row) = row {
                self.tables.rely(&mut next.instances.reliance, Ground::Row(*row));
            }
            self.tasks.push_back(Task::Step(next));
        }
        Ok(())
    }

    fn conclude(&mut self, cx: &mut Context, slot: usize, instances: Instances) -> Result<(), Stop> {
        let head = cx.program.rule(instances.rule).heads[instances.head.unwrap_or_default()];
        let focus = instances.focus(cx, head);
        let projection = instances.region.project(cx, focus)?;
        if !projection.loose.is_empty() {
            self.tables.hinder(Hindrance::Unprojected(instances.rule));
            self.is_loose = true;
        }
        let answers = if self.mode == Mode::Certain { projection.exact } else { projection.all() };
        let reason = Rc::new(instances);
        answers.into_iter().try_for_each(|answer| self.add_answer(cx, slot, answer, Some(reason.clone())))
    }

    fn add_answer(
        &mut self,
        cx: &mut Context,
        slot: usize,
        answer: Region,
        reason: Option<Rc<Instances>>,
    ) -> Result<(), Stop> {
        let member = &self.members[slot];
        if member.is_full || member.seen.contains(&answer) {
            return Ok(());
        }
        let general = member.general.iter().map(|&place| &member.answers[place].0);
        if !member.general.is_empty() && covers(cx, general, &answer)? {
            return Ok(());
        }
        let component = self.tables.graph.component(cx.terms.predicate(atom_of(cx.terms, &answer)));
        let is_endless = component.recursive && !component.finite && reason.is_some();
        if is_endless && member.answers.len() >= self.tables.width {
            self.cut_off(cx, slot);
            if self.mode == Mode::Possible {
                self.push_answer(cx, slot, self.call(slot).clone(), None);
            }
            self.members[slot].is_full = true;
            return Ok(());
        }
        let row = (self.mode == Mode::Certain).then_some(self.tables.rows.len());
        if let Some(row) = row {
            self.tables.rows.push(Row { region: answer.clone(), reason });
            self.tables.tables[member.id].rows.push(row);
            self.has_grown = true;
        }
        self.push_answer(cx, slot, answer, row);
        Ok(())
    }

    fn push_answer(&mut self, cx: &Context, slot: usize, answer: Region, row: Option<RowId>) {
        let is_whole = answer == *self.call(slot);
        let member = &mut self.members[slot];
        let place = member.answers.len();
        member.is_full |= is_whole;
        let count = cx.terms.arguments(parameters_of(cx.terms, &answer)).len();
        let is_one_atom = cx.terms.is_ground(atom_of(cx.terms, &answer));
        let has_free_parameters = answer.conditions.is_empty() && answer.fresh(cx) as usize == count;
        member.general.extend((!is_one_atom || !has_free_parameters).then_some(place));
        member.seen.insert(answer.clone());
        member.answers.push((answer, row));
        self.tasks.extend((0..member.consumers.len()).map(|consumer| Task::Feed(slot, consumer, place)));
    }

    fn cut_off(&mut self, cx: &Context, slot: usize) {
        let predicate = cx.terms.predicate(atom_of(cx.terms, self.call(slot)));
        let rules = cx.program.predicate(predicate).map_or(&[][..], |definition| &definition.rules);
        if let Some(&(rule, _)) = rules.last() {
            self.tables.hinder(Hindrance::Recursion(rule));
        }
        self.is_loose = true;
    }

    /// After a pass for what is possible. Each bound rests on those of its suppliers, and needs their assumptions.
    fn make_bounds(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let first = self.tables.bounds.len();
        let mut users = vec![Vec::new(); self.members.len()];
        for member in &mut self.members {
            let table = &mut self.tables.tables[member.id];
            let mut regions: Vec<_> = std::mem::take(&mut member.answers).into_iter().map(|answer| answer.0).collect();
            let is_trivial = member.is_full;
            let reliance = if is_trivial { Reliance::default() } else { std::mem::take(&mut member.exclusions) };
            if is_trivial {
                regions = vec![table.call.clone()];
            }
            table.bound = Some(self.tables.bounds.len());
            self.tables.bounds.push(Bound { call: table.call.clone(), regions, reliance, is_trivial });
        }
        for (slot, member) in self.members.iter().enumerate().filter(|(_, member)| !member.is_full) {
            for &supplier in member.suppliers.iter().filter(|&&supplier| !self.members[supplier].is_full) {
                self.tables.bounds[first + slot].reliance.grounds.push(Ground::Bound(first + supplier));
                users[supplier].push(slot);
            }
        }
        let mut changed: Vec<_> = (0..users.len()).collect();
        while let Some(slot) = changed.pop() {
            let assumptions = self.tables.bounds[first + slot].reliance.assumptions.clone();
            for &user in &users[slot] {
                cx.budget.spend(4)?;
                if self.tables.bounds[first + user].reliance.assumptions.add_all(&assumptions) {
                    changed.push(user);
                }
            }
        }
        Ok(())
    }

    /// A member that has the call, or else a call to add in its place.
    fn member_for(
        &mut self,
        cx: &mut Context,
        mut call: Region,
        is_negated: bool,
    ) -> Result<Result<usize, Region>, Stop> {
        let atom = atom_of(cx.terms, &call);
        let predicate = cx.terms.predicate(atom);
        let Some((count, general)) = self.by_predicate.get(&predicate) else { return Ok(Err(call)) };
        let is_crowded = *count >= CALLS_PER_WIDTH * self.tables.width || general.len() >= self.tables.width;
        let wants_own = (is_negated || cx.terms.is_ground(atom)) && self.tables.is_hypothetical(predicate);
        let mut alike = Vec::new();
        for &slot in general.iter().filter(|_| is_crowded || !wants_own) {
            if covers(cx, [self.call(slot)], &call)? {
                return Ok(Ok(slot));
            }
            alike.extend((self.call(slot).pattern == call.pattern).then_some(slot));
        }
        if is_crowded {
            self.cut_off(cx, 0);
            let atom = cx.terms.most_general(predicate);
            let parameters = variables(cx.terms, cx.terms.arity(predicate) as u32, self.tables.parameter_count);
            call = Region::whole(cx.terms.tuple(&[atom, parameters]));
        } else if let Some(&last) = alike.last().filter(|_| alike.len() >= EXACT_CALLS) {
            call = self.call(last).widened_to(cx, &call)?;
        }
        Ok(self.by_call.get(&call).copied().ok_or(call))
    }
}

impl Callee for Recursion<'_> {
    fn tables(&mut self) -> &mut Tables {
        self.tables
    }

    fn table(&mut self, cx: &mut Context, call: Region, is_negated: bool) -> Result<TableId, Stop> {
        let predicate = cx.terms.predicate(atom_of(cx.terms, &call));
        if self.tables.graph.component(predicate).number != self.component {
            return self.tables.solve(cx, call);
        }
        let slot = match self.by_call.get(&call) {
            Some(&slot) => Ok(slot),
            None if let Some(id) = self.tables.find(cx, &call)? => return Ok(id),
            None => self.member_for(cx, call, is_negated)?,
        };
        self.is_unstratified |= is_negated;
        Ok(match slot {
            Ok(slot) => self.members[slot].id,
            Err(call) => self.add_member(cx, call),
        })
    }

    fn wait(&mut self, table: TableId, goal: &Goal, atom: Term) -> bool {
        let Some(&slot) = self.slots.get(&table) else { return false };
        if !self.members[goal.slot].suppliers.contains(&slot) {
            self.members[goal.slot].suppliers.push(slot);
        }
        let member = &mut self.members[slot];
        self.tasks.extend((0..member.answers.len()).map(|answer| Task::Feed(slot, member.consumers.len(), answer)));
        member.consumers.push((goal.clone(), atom));
        true
    }
}
