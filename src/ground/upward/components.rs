//! Takes the components in turn, each through its rounds, and then the denials. All of it can pause.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Joiner, Run};
use super::plan::{Plan, Start};
use super::relations::{RelationId, Row};
use super::scope::{Evaluation, Scope};
use super::state::{Group, PredicateId, State};
use crate::analysis::Component;
use crate::budget::Limit;
use crate::ground::grounding::Truth;
use crate::ground::plan::NO_HEAD;
use crate::ground::tables::Tables;
use crate::program::{Context, Label, Order, RuleId, Stop};
use crate::term::Functor;

/// What a round costs in steps. A counter that never ends thus uses up its share before it has many values.
const STEPS_PER_ROUND: usize = 40;

/// How a turn has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    /// Its steps have run out, or a component has been finished.
    Paused,
    /// An instance has a fault, such as overflow. Whether that matters is for the tables to find.
    Failed,
}

/// How the program has been instantiated, for a checker that goes through it again.
#[derive(Default)]
pub(crate) struct Outline {
    /// The derived predicates that are listed whole.
    pub whole: Vec<Functor>,
    pub orders: Vec<(Label, Order)>,
}

enum Task {
    /// The predicates of one component.
    Component(Vec<Functor>),
    Denial(RuleId),
}

/// A rule, started from the new rows of one of its recursive literals.
struct Variant {
    rule: RuleId,
    source: usize,
    /// The relations that the rule's recursive literals take, each with its size when the plan was made.
    sizes: Vec<(RelationId, usize)>,
    plan: Option<Rc<Plan>>,
}

/// A task under way.
#[derive(Default)]
struct Progress {
    predicates: Vec<PredicateId>,
    first_instance: u32,
    /// The rules that run once, and have not.
    exits: VecDeque<RuleId>,
    variants: Vec<Variant>,
    by_relation: FxHashMap<RelationId, Vec<usize>>,
    /// The relations with new rows in this round, and the variants that have yet to run on them.
    renewed: Vec<RelationId>,
    due: Vec<usize>,
    running: Option<Rc<Plan>>,
}

pub(crate) struct Upward {
    joiner: Joiner,
    tasks: VecDeque<Task>,
    progress: Option<Progress>,
    run: Run,
    /// Whether all that has been asked for can be instantiated.
    pub is_whole: bool,
}

impl Upward {
    /// For these predicates, all that they depend on, and these sources, as far as their rules are safe. The tables
    /// must be empty.
    pub fn new(cx: &Context, tables: Tables, predicates: &[Functor], sources: &[RuleId]) -> Result<Self, Limit> {
        let mut all: Vec<_> = cx.program.predicates().map(|(predicate, _)| predicate).collect();
        all.sort_by_cached_key(|&predicate| (tables.graph.component(predicate).number, predicate));
        let scope = Scope::new(cx, &tables.graph, &all)?;
        let joiner = Joiner::new(State::new(tables, scope));
        let mut upward = Self { joiner, tasks: VecDeque::new(), progress: None, run: Run::default(), is_whole: true };
        upward.extend(cx, predicates, sources);
        Ok(upward)
    }

    /// Asks for more.
    pub fn extend(&mut self, cx: &Context, predicates: &[Functor], sources: &[RuleId]) {
        let State { graph, scope, tables, .. } = &self.joiner.state;
        let of_sources = sources.iter().flat_map(|&id| cx.program.rule(id).predicates(cx.terms));
        let mut cone = Vec::from_iter(graph.cone(predicates.iter().copied().chain(of_sources)));
        let grounding = &tables.grounding;
        let queued: FxHashSet<_> = self
            .tasks
            .iter()
            .flat_map(|task| if let Task::Component(members) = task { &members[..] } else { &[] })
            .collect();
        cone.retain(|it| {
            cx.program.is_derived(*it)
                && !queued.contains(it)
                && !grounding.finished.contains(it)
                && !grounding.finished_on_demand.contains(it)
        });
        cone.sort_by_cached_key(|&predicate| (graph.component(predicate).number, predicate));
        self.is_whole = true;
        for members in cone.chunk_by(|&left, &right| graph.component(left).number == graph.component(right).number) {
            if scope.is_fit(graph, members[0]) {
                self.tasks.push_back(Task::Component(members.to_vec()));
            } else {
                self.is_whole = false;
            }
        }
        for &id in
            sources.iter().filter(|&id| cx.program.rule(*id).heads.is_empty() && !grounding.denials.contains_key(id))
        {
            if scope.can_instantiate(cx, graph, cx.program.rule(id)) {
                self.tasks.push_back(Task::Denial(id));
            } else {
                self.is_whole = false;
            }
        }
    }

    /// A predicate that it is working on or comes to next, with its component. `None` among the denials.
    pub fn next_predicate(&self) -> Option<(Functor, Component)> {
        let Task::Component(members) = self.tasks.front()? else { return None };
        Some((members[0], self.joiner.state.graph.component(members[0])))
    }

    /// Whether some instance has a literal that it leaves to the solver.
    pub fn has_open_instances(&self) -> bool {
        self.joiner.state.tables.grounding.instance_count() > 0
    }

    pub fn tables(&mut self) -> &mut Tables {
        &mut self.joiner.state.tables
    }

    /// Once all the program's predicates are finished.
    pub fn outline(&mut self, cx: &mut Context) -> Result<Outline, Limit> {
        let state = &mut self.joiner.state;
        let mut outline = Outline::default();
        for (id, rule) in cx.program.own_rules().filter(|(_, rule)| !rule.variables.is_empty() && rule.body.len() > 1) {
            if state.scope.can_instantiate(cx, &state.graph, rule) {
                let start = state.scope.given(cx.terms, rule).map_or(Start::Bare, Start::Given);
                outline.orders.push((rule.label, state.plan(cx, id, start)?.order));
            }
        }
        outline.whole = state.tables.grounding.finished.iter().copied().collect();
        outline.whole.sort_unstable();
        Ok(outline)
    }

    /// Frees the indexes. They are made again if more is asked for.
    pub fn rest(&mut self) {
        self.joiner.forget_plans();
        self.joiner.state.indexes = Default::default();
    }

    /// Works until the budget's count of steps is `last_step`, and at most to the end of one component.
    pub fn advance(&mut self, cx: &mut Context, last_step: usize) -> Result<Ending, Limit> {
        match self.work(cx, last_step) {
            Ok(()) if self.tasks.is_empty() => Ok(Ending::Finished),
            Ok(()) => Ok(Ending::Paused),
            Err(Stop::Limit(limit)) => Err(limit),
            Err(_) => Ok(Ending::Failed),
        }
    }

    fn work(&mut self, cx: &mut Context, last_step: usize) -> Result<(), Stop> {
        let mut progress = match self.progress.take() {
            Some(progress) => progress,
            None if self.tasks.is_empty() => return Ok(()),
            None => self.begin(cx)?,
        };
        while cx.budget.steps() < last_step {
            if let Some(plan) = &progress.running {
                if self.joiner.run(cx, plan, &mut self.run, last_step)? {
                    progress.running = None;
                }
            } else if let Some(plan) = self.next_plan(cx, &mut progress)? {
                self.run.begin(cx, &plan);
                progress.running = Some(plan);
            } else if !self.next_round(cx, &mut progress)? {
                return self.finish(cx, &progress);
            }
        }
        self.progress = Some(progress);
        Ok(())
    }

    fn begin(&mut self, cx: &mut Context) -> Result<Progress, Stop> {
        let state = &mut self.joiner.state;
        let mut progress = Progress { first_instance: state.tables.grounding.instance_count(), ..Progress::default() };
        state.grown.clear();
        let members = match &self.tasks[0] {
            Task::Component(members) => members,
            &Task::Denial(rule) => {
                progress.exits.push_back(rule);
                return Ok(progress);
            }
        };
        let component = state.graph.component(members[0]);
        state.current = component.recursive.then_some(component.number);
        progress.predicates = members.iter().map(|&member| state.predicate_id(cx, member)).collect();
        let definitions = members.iter().filter_map(|&member| cx.program.predicate(member));
        let mut rules: Vec<_> =
            definitions.flat_map(|it| &it.rules).filter(|(_, place)| *place == 0).map(|&(id, _)| id).collect();
        rules.sort_unstable();
        for id in rules {
            let rule = cx.program.rule(id);
            cx.budget.spend(1 + rule.body.len())?;
            let sources = if component.recursive { state.recursive_sources(cx, rule) } else { Vec::new() };
            let is_exit = sources.is_empty() || state.awaits_only_values(cx, rule);
            if is_exit && state.scope.given(cx.terms, rule).is_none() {
                progress.exits.push_back(id);
            }
            if !sources.is_empty() {
                state.rely_on_body(cx, id);
            }
            for (source, &relation) in sources.iter().enumerate() {
                progress.by_relation.entry(relation).or_default().push(progress.variants.len());
                let sizes = sources.iter().map(|&relation| (relation, 0)).collect();
                progress.variants.push(Variant { rule: id, source, sizes, plan: None });
            }
        }
        Ok(progress)
    }

    /// A variant is planned again when one of its relations has grown fourfold.
    fn next_plan(&mut self, cx: &mut Context, progress: &mut Progress) -> Result<Option<Rc<Plan>>, Stop> {
        let state = &mut self.joiner.state;
        if let Some(rule) = progress.exits.pop_front() {
            state.rely_on_body(cx, rule);
            return Ok(Some(Rc::new(state.plan(cx, rule, Start::Bare)?)));
        }
        let Some(number) = progress.due.pop() else { return Ok(None) };
        let variant = &mut progress.variants[number];
        if variant.sizes.iter().any(|&(relation, size)| state.relation(relation).rows.len() > 4 * size) {
            variant.sizes.iter_mut().for_each(|(relation, size)| *size = state.relation(*relation).rows.len());
            variant.plan = Some(Rc::new(state.plan(cx, variant.rule, Start::NewRows(variant.source))?));
        }
        Ok(variant.plan.clone())
    }

    /// Gives false at the fixpoint.
    fn next_round(&mut self, cx: &mut Context, progress: &mut Progress) -> Result<bool, Stop> {
        let state = &mut self.joiner.state;
        cx.budget.spend(STEPS_PER_ROUND)?;
        state.look_at_changed_groups(cx)?;
        for relation in progress.renewed.drain(..) {
            let relation = &mut state.relations[relation.0 as usize];
            relation.old = relation.new;
        }
        progress.renewed.append(&mut state.grown);
        for id in &progress.renewed {
            let relation = &mut state.relations[id.0 as usize];
            relation.new = relation.rows.len() as u32;
            progress.due.extend(progress.by_relation.get(id).into_iter().flatten());
        }
        progress.due.sort_unstable_by(|left, right| right.cmp(left));
        Ok(!progress.renewed.is_empty())
    }

    fn finish(&mut self, cx: &mut Context, progress: &Progress) -> Result<(), Stop> {
        let state = &mut self.joiner.state;
        let members = match self.tasks.pop_front() {
            Some(Task::Component(members)) => members,
            Some(Task::Denial(rule)) => {
                state.reliances.clear();
                let instances = progress.first_instance..state.tables.grounding.instance_count();
                state.tables.grounding.denials.insert(rule, instances);
                return self.leave_orders(cx, rule);
            }
            None => return Ok(()),
        };
        let thresholds = std::mem::take(&mut state.open_thresholds);
        for &atom in &thresholds {
            let bounded = state.tables.grounding.thresholds[&atom];
            let group = &mut state.groups[bounded.group as usize];
            if !std::mem::take(&mut group.waiting).is_empty() && state.tables.is_recording() {
                let call = bounded.aggregate.call(cx.terms);
                state.reliances.extend(state.reliances_of_group(cx, call, bounded.group));
            }
        }
        let (whole, on_demand): (Vec<_>, Vec<_>) =
            progress.predicates.iter().partition(|&&id| state.predicate(id).evaluation == Evaluation::Whole);
        let open_calls = std::mem::take(&mut state.open_calls);
        state.add_tables(cx, &whole, &open_calls, 0)?;
        if state.current.take().is_some() {
            state.settle(cx, progress.first_instance, &thresholds)?;
            self.joiner.forget_plans();
        }
        let state = &mut self.joiner.state;
        for &atom in &thresholds {
            state.groups[state.tables.grounding.thresholds[&atom].group as usize] =
                Group { is_demanded: true, ..Default::default() };
        }
        state.waiters.clear();
        state.missing.clear();
        state.values.clear();
        for id in whole {
            let relation = state.predicate(id).relation;
            let is_open = |row: &Row| row.atom.is_some_and(|atom| state.tables.grounding.truth(atom) != Truth::Certain);
            state.relations[relation.0 as usize].has_open_atoms = state.relation(relation).rows.iter().any(is_open);
            state.tables.grounding.finished.insert(state.predicates[id.index()].functor);
        }
        state
            .tables
            .grounding
            .finished_on_demand
            .extend(on_demand.iter().map(|id| state.predicates[id.index()].functor));
        let definitions = members.into_iter().filter_map(|member| cx.program.predicate(member));
        definitions
            .flat_map(|it| &it.rules)
            .filter(|(_, place)| *place == 0)
            .try_for_each(|&(rule, _)| self.leave_orders(cx, rule))
    }

    /// Where a proof is wanted, a module is built by joins that the checker can repeat. Those get their orders here.
    fn leave_orders(&mut self, cx: &mut Context, id: RuleId) -> Result<(), Stop> {
        let state = &mut self.joiner.state;
        let rule = cx.program.rule(id);
        if !state.tables.is_recording() || rule.variables.is_empty() || rule.body.len() < 2 {
            return Ok(());
        }
        let given = state.scope.given(cx.terms, rule);
        let general = state.plan(cx, id, given.map_or(Start::Bare, Start::Given))?.order;
        state.tables.planner.adopt(id, NO_HEAD, 0, general.clone());
        for (place, &head) in (0..).zip(&rule.heads) {
            let all_bound = u32::MAX.checked_shr(32 - cx.terms.arguments(head).len().min(32) as u32).unwrap_or(0);
            let order = state.plan(cx, id, Start::Given(head))?.order;
            let mask = match given {
                None => 0,
                Some(given) if given == head => all_bound,
                Some(_) => 1,
            };
            state.tables.planner.adopt(id, place, mask, general.clone());
            state.tables.planner.adopt(id, place, all_bound, order);
        }
        Ok(())
    }
}
