//! Runs a plan: each way through its steps gives an instance.
//!
//! A step that asks about an auxiliary atom runs that atom's plans to their end first. That is the only recursion, and
//! the scope bounds its depth.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::pattern::Maker;
use super::plan::{Action, Plan, Start};
use super::relations::{Row, Rows};
use super::scope::Evaluation;
use super::state::{PredicateId, State};
use crate::ground::grounding::{Bounded, Truth};
use crate::ground::literal::{Atom, Lit};
use crate::program::{Aggregate, Context, Literal, Role, Solution, Stop, bound_arguments};
use crate::term::{Comparison, Functor, Operator, Term};

/// Where a step that branches stands.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next: i64,
    end: i64,
    /// The literal that it has added to the body.
    literal: Option<Lit>,
}

/// A plan part of the way through.
#[derive(Default)]
pub(super) struct Run {
    values: Vec<Term>,
    cursors: Vec<Cursor>,
    /// For each step that proposes values, those values.
    proposals: Vec<Vec<Term>>,
    /// How many steps hold, and whether the last of them is to give its next alternative.
    depth: usize,
    retries: bool,
}

impl Run {
    pub fn begin(&mut self, cx: &Context, plan: &Plan) {
        self.values.resize(cx.program.rule(plan.rule).variables.len(), Term::variable(0));
        self.cursors.clear();
        self.cursors.resize(plan.steps.len(), Cursor::default());
        self.depth = 0;
        self.retries = false;
    }
}

pub(super) struct Joiner {
    pub state: State,
    /// For a predicate that is evaluated on demand: the plans that run at once, and whether it has others.
    on_demand: FxHashMap<Functor, (Rc<[Plan]>, bool)>,
    spare_runs: Vec<Run>,
}

impl Joiner {
    pub fn new(state: State) -> Self {
        Self { state, on_demand: FxHashMap::default(), spare_runs: Vec::new() }
    }

    /// The plans for the predicates of a component no longer suit once it is finished.
    pub fn forget_plans(&mut self) {
        self.on_demand.clear();
    }

    /// Goes on until the plan has ended, or the budget's count of steps is `last_step`. Gives whether it has ended.
    pub fn run(&mut self, cx: &mut Context, plan: &Plan, run: &mut Run, last_step: usize) -> Result<bool, Stop> {
        loop {
            if run.retries {
                let Some(place) = run.depth.checked_sub(1) else { return Ok(true) };
                cx.budget.tick()?;
                if cx.budget.steps() >= last_step {
                    return Ok(false);
                }
                let step = &plan.steps[place];
                if !self.next_alternative(cx, &step.action, run, place)? {
                    run.depth = step.fallback;
                    continue;
                }
            }
            run.retries = true;
            run.depth = loop {
                let Some(step) = plan.steps.get(run.depth) else {
                    break if self.add_instance(cx, plan, run)? { plan.after_certain } else { plan.after_instance };
                };
                if !self.enter(cx, plan, &step.action, run)? {
                    break step.fallback;
                }
                run.depth += 1;
            };
        }
    }

    /// Takes the step at the run's depth, with its first alternative if it branches.
    #[inline(always)]
    fn enter(&mut self, cx: &mut Context, plan: &Plan, action: &Action, run: &mut Run) -> Result<bool, Stop> {
        let place = run.depth;
        let values = &mut run.values[..];
        let state = &mut self.state;
        let (next, end) = match action {
            Action::Compare(comparison, left, right) => {
                let (left, right) = (left.make(cx.terms, values), right.make(cx.terms, values));
                return Ok(match (left.as_small_integer(), right.as_small_integer(), comparison) {
                    (Some(left), Some(right), _) => comparison.accepts(left.cmp(&right)),
                    (.., Comparison::Equal) => left == right,
                    (.., Comparison::Unequal) => left != right,
                    _ => comparison.accepts(cx.terms.compare(left, right)),
                });
            }
            Action::Equate(known, other) => {
                let term = known.make(cx.terms, values);
                return Ok(other.fits(cx.terms, term, values));
            }
            Action::Compute { operator, left, right, result } => {
                let operands = [left.make(cx.terms, values), right.make(cx.terms, values)];
                let value = match quickly(*operator, operands) {
                    Some(value) => Some(value),
                    None => solve(cx, plan, *operator, [None, Some(operands[0]), Some(operands[1])])?,
                };
                return Ok(value.is_some_and(|value| result.fits(cx.terms, value, values)));
            }
            Action::Invert { operator, result, left, right, operand } => {
                let mut make = |maker: &Option<Maker>| maker.as_ref().map(|maker| maker.make(cx.terms, values));
                let (left, right) = (make(left), make(right));
                let value = invert(cx, plan, *operator, result, [left, right], values)?;
                return Ok(value.is_some_and(|value| operand.fits(cx.terms, value, values)));
            }
            Action::Test(literal) => {
                let literal = literal.map(|term| cx.terms.instantiate(term, values));
                return Ok(cx.solve(literal, plan.rule)? == Solution::Holds(true));
            }
            Action::Find { relation, rows, atom } => {
                cx.budget.tick()?;
                let grounding = &state.tables.grounding;
                let atom = atom.find(cx.terms, values).and_then(|term| grounding.find(term));
                run.cursors[place].literal = atom.map(Atom::positive);
                return Ok(atom.is_some_and(|atom| grounding.atom(atom).row < state.relation(*relation).end(*rows)));
            }
            Action::Deny { predicate, atom } => {
                cx.budget.tick()?;
                let atom = if state.is_growing(*predicate) {
                    Some(state.tables.grounding.number(atom.make(cx.terms, values)))
                } else {
                    let atom = atom.find(cx.terms, values).and_then(|term| state.tables.grounding.find(term));
                    atom.filter(|&atom| state.tables.grounding.truth(atom) != Truth::Absent)
                };
                run.cursors[place].literal = atom.map(Atom::negative);
                let blocker = atom.filter(|&atom| state.tables.grounding.truth(atom) == Truth::Certain);
                return Ok(blocker.inspect(|&atom| state.rely_on_fact(atom)).is_none());
            }
            Action::Ask { predicate, atom, is_positive } => {
                let term = atom.make(cx.terms, values);
                return self.ask(cx, *predicate, term, *is_positive, &mut run.cursors[place].literal);
            }
            Action::Subscribe { elements, aggregate, key } => {
                let aggregate = Aggregate { key: key.make(cx.terms, values), ..*aggregate };
                let group = self.demand_elements(cx, *elements, aggregate)?;
                if self.state.groups[group as usize].proposal.is_none() {
                    self.state.groups[group as usize].proposal =
                        Some(Box::new((plan.rule, aggregate, Default::default())));
                    self.state.note_change(group);
                }
                return Ok(true);
            }
            Action::Scan { relation, rows, .. } => {
                let relation = state.relation(*relation);
                let first = if *rows == Rows::New { relation.old } else { 0 };
                (first.into(), relation.end(*rows).into())
            }
            Action::Probe { relation, rows, index, key, .. } => {
                let index = &mut state.indexes.all[*index as usize];
                cx.budget.spend(1 + index.update(cx.terms, &state.relations))?;
                let mut parts = SmallVec::<[Term; 8]>::new();
                for maker in key {
                    let Some(part) = maker.find(cx.terms, values) else { return Ok(false) };
                    parts.push(part);
                }
                (index.first(&parts).into(), state.relations[relation.0 as usize].end(*rows).into())
            }
            Action::Count { low, high, .. } => {
                let (low, high) = (low.make(cx.terms, values), high.make(cx.terms, values));
                match cx.solve(Literal::Range { value: Term::variable(0), low, high }, plan.rule)? {
                    Solution::Between(_, low, high) => (low, high.checked_add(1).ok_or(Stop::Effort)?),
                    _ => return Ok(false),
                }
            }
            Action::Propose { elements, aggregate, key, .. } => {
                let aggregate = Aggregate { key: key.make(cx.terms, values), ..*aggregate };
                let group = self.demand_elements(cx, *elements, aggregate)?;
                run.proposals.resize_with(run.proposals.len().max(place + 1), Vec::new);
                run.proposals[place] = self.state.values_of(cx, plan.rule, aggregate, group)?;
                (0, run.proposals[place].len() as i64)
            }
        };
        run.cursors[place] = Cursor { next, end, literal: None };
        self.next_alternative(cx, action, run, place)
    }

    #[inline(always)]
    fn next_alternative(&self, cx: &mut Context, action: &Action, run: &mut Run, place: usize) -> Result<bool, Stop> {
        let cursor = &mut run.cursors[place];
        if let Action::Probe { index, outputs, .. } = action {
            let index = &self.state.indexes.all[*index as usize];
            let number = cursor.next as u32;
            let Some(entry) = index.entries.get(number as usize).filter(|entry| i64::from(entry.row) < cursor.end)
            else {
                return Ok(false);
            };
            for (&variable, &value) in outputs.iter().zip(index.values(number)) {
                run.values[variable as usize] = value;
            }
            cursor.next = entry.next.into();
            cursor.literal = entry.atom.map(Atom::positive);
            return Ok(true);
        }
        while cursor.next < cursor.end {
            let (pattern, term) = match action {
                Action::Scan { relation, pattern, .. } => {
                    let row = self.state.relation(*relation).rows[cursor.next as usize];
                    cursor.literal = row.atom.map(Atom::positive);
                    (pattern, row.term)
                }
                Action::Count { value, .. } => (value, cx.terms.integer(cursor.next)),
                Action::Propose { value, .. } => (value, run.proposals[place][cursor.next as usize]),
                _ => break,
            };
            cursor.next += 1;
            if pattern.fits(cx.terms, term, &mut run.values) {
                return Ok(true);
            }
            cx.budget.tick()?;
        }
        Ok(false)
    }

    /// Gives whether the literal can hold, and sets what the instance keeps of it.
    fn ask(
        &mut self,
        cx: &mut Context,
        predicate: PredicateId,
        term: Term,
        is_positive: bool,
        kept: &mut Option<Lit>,
    ) -> Result<bool, Stop> {
        let atom = self.state.tables.grounding.number(term);
        self.demand_atom(cx, predicate, atom)?;
        let state = &mut self.state;
        *kept = Some(Lit::new(atom, is_positive));
        match state.tables.grounding.truth(atom) {
            Truth::Certain if !is_positive => state.rely_on_fact(atom),
            Truth::Absent if !state.is_growing(predicate) && is_positive => state.rely_on_table(cx, term),
            Truth::Absent if !state.is_growing(predicate) => {
                *kept = None;
                return Ok(true);
            }
            _ => return Ok(true),
        }
        Ok(false)
    }

    /// Sees to it that an atom gets all its instances.
    fn demand_atom(&mut self, cx: &mut Context, predicate: PredicateId, atom: Atom) -> Result<(), Stop> {
        let state = &mut self.state;
        if state.predicate(predicate).evaluation != Evaluation::ByAtom
            || std::mem::replace(&mut state.tables.grounding.atom_mut(atom).is_demanded, true)
        {
            return Ok(());
        }
        let term = state.tables.grounding.atom(atom).term;
        let mark = state.reliances.len();
        if state.predicate(predicate).role == Some(Role::Threshold) {
            self.weigh(cx, predicate, atom)?;
        } else {
            self.serve(cx, predicate, term, term)?;
        }
        self.end_demand(cx, predicate, term, mark)
    }

    /// The same for the elements of an aggregate. Gives the number of their group.
    fn demand_elements(&mut self, cx: &mut Context, predicate: PredicateId, aggregate: Aggregate) -> Result<u32, Stop> {
        let group = self.state.group_id(aggregate.elements, aggregate.key);
        let is_new = !std::mem::replace(&mut self.state.groups[group as usize].is_demanded, true);
        if is_new && self.state.predicate(predicate).evaluation == Evaluation::ByKey {
            let mark = self.state.reliances.len();
            let call = aggregate.call(cx.terms);
            self.serve(cx, predicate, aggregate.key, call)?;
            self.end_demand(cx, predicate, call, mark)?;
        }
        Ok(group)
    }

    fn end_demand(&mut self, cx: &mut Context, predicate: PredicateId, call: Term, mark: usize) -> Result<(), Stop> {
        if !self.state.tables.is_recording() {
            Ok(())
        } else if self.state.is_growing(predicate) {
            self.state.open_calls.push(call);
            Ok(())
        } else {
            self.state.add_tables(cx, &[], &[call], mark)
        }
    }

    /// Runs the rules of a predicate for one atom or key. The recursive ones get that as a row in the next round.
    fn serve(&mut self, cx: &mut Context, predicate: PredicateId, given: Term, call: Term) -> Result<(), Stop> {
        let (plans, has_recursive_rules) = self.plans_on_demand(cx, predicate, call)?;
        if has_recursive_rules {
            self.state.add_row(self.state.predicate(predicate).relation, Row { term: given, atom: None });
        }
        let mut run = self.spare_runs.pop().unwrap_or_default();
        for plan in plans.iter() {
            cx.budget.spend(2)?;
            run.begin(cx, plan);
            if plan.given.as_ref().is_some_and(|pattern| pattern.fits(cx.terms, given, &mut run.values)) {
                self.state.rely_on_body(cx, plan.rule);
                self.run(cx, plan, &mut run, usize::MAX)?;
            }
        }
        self.spare_runs.push(run);
        Ok(())
    }

    fn plans_on_demand(
        &mut self,
        cx: &mut Context,
        predicate: PredicateId,
        call: Term,
    ) -> Result<(Rc<[Plan]>, bool), Stop> {
        let functor = self.state.predicate(predicate).functor;
        if let Some(known) = self.on_demand.get(&functor) {
            return Ok(known.clone());
        }
        let mut plans = Vec::new();
        let mut has_recursive_rules = false;
        for &(id, _) in cx.program.predicate(functor).into_iter().flat_map(|definition| &definition.rules) {
            let rule = cx.program.rule(id);
            let Some(given) = self.state.scope.given(cx.terms, rule) else { continue };
            if self.state.recursive_sources(cx, rule).is_empty() {
                let plan = self.state.plan(cx, id, Start::Given(given))?;
                self.state.tables.planner.adopt(id, 0, bound_arguments(cx.terms, call), plan.order.clone());
                plans.push(plan);
            } else {
                has_recursive_rules = true;
            }
        }
        Ok(self.on_demand.entry(functor).or_insert((plans.into(), has_recursive_rules)).clone())
    }

    /// Evaluates the atom of a threshold. One of the present component waits for its elements.
    fn weigh(&mut self, cx: &mut Context, predicate: PredicateId, atom: Atom) -> Result<(), Stop> {
        let term = self.state.tables.grounding.atom(atom).term;
        let Some(&(rule, _)) = cx.program.predicate(cx.terms.predicate(term)).and_then(|it| it.rules.first()) else {
            return Ok(());
        };
        // The head has each of the rule's variables, in order.
        let values = SmallVec::<[Term; 6]>::from_slice(cx.terms.arguments(term));
        let literal = cx.program.rule(rule).body[0].map(|part| cx.terms.instantiate(part, &values));
        let Literal::Threshold { aggregate, bound, strict } = literal else { return Ok(()) };
        let elements = self.state.predicate_id(cx, aggregate.elements);
        let group = self.demand_elements(cx, elements, aggregate)?;
        let bounded = Bounded { rule, aggregate, bound, strict, group };
        let state = &mut self.state;
        if state.is_growing(elements) {
            state.tables.grounding.thresholds.insert(atom, bounded);
            state.groups[group as usize].waiting.push(atom);
            state.open_thresholds.push(atom);
            state.note_change(group);
            return Ok(());
        }
        match state.reach(cx, bounded)? {
            Truth::Absent if state.tables.is_recording() => {
                let call = aggregate.call(cx.terms);
                state.reliances.extend(state.reliances_of_group(cx, call, group));
            }
            Truth::Absent => {}
            Truth::Possible => {
                state.tables.grounding.thresholds.insert(atom, bounded);
                state.raise(cx, predicate, atom, Truth::Possible);
            }
            Truth::Certain => {
                state.note_certain(cx, atom, rule, &values)?;
                state.raise(cx, predicate, atom, Truth::Certain);
            }
        }
        Ok(())
    }

    /// Gives whether its one head atom is certain.
    fn add_instance(&mut self, cx: &mut Context, plan: &Plan, run: &Run) -> Result<bool, Stop> {
        cx.budget.spend(3)?;
        let mut heads = SmallVec::<[Atom; 4]>::new();
        let mut predicates = SmallVec::<[PredicateId; 4]>::new();
        for (predicate, head) in &plan.heads {
            let atom = self.state.tables.grounding.number(head.make(cx.terms, &run.values));
            if !heads.contains(&atom) {
                heads.push(atom);
                predicates.push(*predicate);
            }
            if plan.heads.len() > 1 {
                self.demand_atom(cx, *predicate, atom)?;
            }
        }
        let state = &mut self.state;
        let grounding = &mut state.tables.grounding;
        let mut body = SmallVec::<[Lit; 8]>::new();
        let mut awaited = SmallVec::<[Atom; 4]>::new();
        for literal in run.cursors.iter().filter_map(|cursor| cursor.literal) {
            match grounding.truth(literal.atom()) {
                Truth::Certain if literal.is_positive() => continue,
                Truth::Absent if literal.is_positive() => awaited.push(literal.atom()),
                _ => {}
            }
            body.push(literal);
        }
        if let [head] = heads[..] {
            if grounding.truth(head) == Truth::Certain {
                return Ok(true);
            }
            if body.is_empty() {
                state.note_certain(cx, head, plan.rule, &run.values)?;
                state.raise(cx, predicates[0], head, Truth::Certain);
                return Ok(true);
            }
        }
        let instance = grounding.add_instance(plan.rule, &heads, body);
        if state.current.is_some() && state.tables.is_recording() {
            state.values.insert(instance, run.values[..].into());
        }
        if awaited.is_empty() {
            heads
                .into_iter()
                .zip(predicates)
                .for_each(|(head, predicate)| state.raise(cx, predicate, head, Truth::Possible));
        } else {
            state.missing.insert(instance, awaited.len() as u32);
            awaited.into_iter().for_each(|atom| state.waiters.entry(atom).or_default().push(instance));
        }
        Ok(false)
    }
}

/// The value of the commonest operations, where it is a small integer as the operands are.
#[inline(always)]
fn quickly(operator: Operator, [left, right]: [Term; 2]) -> Option<Term> {
    let (left, right) = (left.as_small_integer()?, right.as_small_integer()?);
    Term::small_integer(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        _ => operator.on_integers(left, right).ok()?,
    })
}

fn invert(
    cx: &mut Context,
    plan: &Plan,
    operator: Operator,
    result: &Maker,
    [left, right]: [Option<Term>; 2],
    values: &[Term],
) -> Result<Option<Term>, Stop> {
    let result = result.make(cx.terms, values);
    let quick = match (operator, left, right) {
        (Operator::Add, Some(known), None) | (Operator::Add, None, Some(known)) => {
            quickly(Operator::Subtract, [result, known])
        }
        (Operator::Subtract, None, Some(right)) => quickly(Operator::Add, [result, right]),
        _ => None,
    };
    if quick.is_some() { Ok(quick) } else { solve(cx, plan, operator, [Some(result), left, right]) }
}

/// The one of the result and the operands that is not given, if it has a value.
fn solve(cx: &mut Context, plan: &Plan, operator: Operator, terms: [Option<Term>; 3]) -> Result<Option<Term>, Stop> {
    let [result, left, right] = terms.map(|term| term.unwrap_or(Term::variable(0)));
    Ok(match cx.solve(Literal::Compute { operator, result, left, right }, plan.rule)? {
        Solution::Equal(_, value) => Some(value),
        _ => None,
    })
}
