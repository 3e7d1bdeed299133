//! Instantiation from the bottom up, as a rival of the tables. Whichever is done first serves the query.
//!
//! It pays for its steps out of what the others have spent. A step is cheap where all of a predicate is likely to be
//! needed, and dear where the calls have values to go by, or where a component may never end.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bench::Bench;
use crate::analysis::{Component, calls};
use crate::budget::{Limit, Phase};
use crate::ground::{Ending, Outline, Recording, Rival, Tables, Upward};
use crate::program::{Context, Rule, RuleId, Stop};
use crate::term::Functor;

/// What a step of the others earns, and what there is to begin with.
const INCOME: usize = 16;
const HEAD_START: usize = 8_000_000;
/// The price of a step: where a solver is going to need the instances, where the tables could do without, and where they
/// are likely to.
const CHEAP: usize = 1;
const FAIR: usize = 4;
const DEAR: usize = 256;
/// After so many steps in a component that can grow for ever, each further one is dear.
const STEPS_OF_GROWTH: usize = 20_000_000;
/// The steps of the others between two turns.
const INTERVAL: usize = 20_000;

/// What is to be instantiated beside the sources.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// The query, and these predicates too.
    Query(&'a [Functor]),
    Predicate(Functor),
}

/// A handle, which the tables share.
#[derive(Clone)]
pub(super) struct Grounder(Rc<RefCell<Race>>);

struct Race {
    upward: Upward,
    ending: Ending,
    /// The predicates that the query or a source calls with no value given.
    undirected: FxHashSet<Functor>,
    /// The budget's count of steps at the start, how many of those since have been its own, and what they have cost.
    first_step: usize,
    steps: usize,
    paid: usize,
    /// The component that it has worked on last, and for how many steps.
    latest: (Option<u32>, usize),
}

impl Grounder {
    /// For the goal and the sources. `None` if a rule of the program that they need is not safe.
    pub fn new(
        cx: &Context,
        bench: &Bench,
        goal: Goal,
        sources: &[RuleId],
        recording: Recording,
    ) -> Result<Option<Self>, Limit> {
        let of_query: FxHashSet<_> =
            cx.program.query_rules().flat_map(|(_, rule)| &rule.heads).map(|&head| cx.terms.predicate(head)).collect();
        let (top, mut called): (_, Vec<_>) = match goal {
            Goal::Query(_) => (
                cx.terms.predicate(bench.query.atom),
                cx.program.query_rules().flat_map(|(_, rule)| rule.predicates(cx.terms)).collect(),
            ),
            Goal::Predicate(predicate) => (predicate, vec![predicate]),
        };
        if let Goal::Query(others) = goal {
            called.extend(others);
        }
        called.retain(|predicate| !of_query.contains(predicate));
        let mut upward = Upward::new(cx, Tables::new(bench.graph.clone(), recording), &called, sources)?;
        if !upward.is_whole {
            return Ok(None);
        }
        upward.extend(cx, &[top], &[]);
        // A query that is not safe has cases with variables, and those need tables that record.
        if !upward.is_whole && !bench.is_credulous() {
            *upward.tables() = Tables::new(bench.graph.clone(), Recording::On);
        }
        let undirected = undirected(cx, sources.iter().map(|&source| cx.program.rule(source)), top);
        let race = Race {
            upward,
            ending: Ending::Paused,
            undirected,
            first_step: cx.budget.steps(),
            steps: 0,
            paid: 0,
            latest: (None, 0),
        };
        Ok(Some(Self(Rc::new(RefCell::new(race)))))
    }

    pub fn ending(&self) -> Ending {
        self.0.borrow().ending
    }

    /// Works for as long as it can pay.
    pub fn take_share(&self, cx: &mut Context) -> Result<Ending, Limit> {
        let race = &mut *self.0.borrow_mut();
        while race.ending == Ending::Paused {
            let income = HEAD_START + INCOME.saturating_mul(cx.budget.steps() - race.first_step - race.steps);
            let price = race.price();
            let affordable = (income.saturating_sub(race.paid) / price).min(STEPS_OF_GROWTH / 8);
            if affordable < INTERVAL / 16 {
                break;
            }
            race.paid += price * race.advance(cx, affordable)?;
        }
        Ok(race.ending)
    }

    /// Works for up to this many steps, free of charge.
    pub fn run(&self, cx: &mut Context, steps: usize) -> Result<Ending, Limit> {
        let race = &mut *self.0.borrow_mut();
        let last_step = cx.budget.steps().saturating_add(steps);
        while race.ending == Ending::Paused && cx.budget.steps() < last_step {
            race.advance(cx, last_step - cx.budget.steps())?;
        }
        Ok(race.ending)
    }

    /// Works free of charge, unless a component seems never to end.
    pub fn run_while_bounded(&self, cx: &mut Context) -> Result<Ending, Limit> {
        while self.ending() == Ending::Paused && !self.0.borrow().has_grown_long() {
            self.run(cx, STEPS_OF_GROWTH / 8)?;
        }
        Ok(self.ending())
    }

    /// Once its tables have been taken: see [`Upward::outline`].
    pub fn outline(&self, cx: &mut Context, tables: &mut Tables) -> Result<Outline, Limit> {
        self.swap_tables(tables);
        let outline = self.0.borrow_mut().upward.outline(cx);
        self.swap_tables(tables);
        outline
    }

    /// Exchanges its tables for these.
    pub fn swap_tables(&self, tables: &mut Tables) {
        let upward = &mut self.0.borrow_mut().upward;
        upward.rest();
        std::mem::swap(upward.tables(), tables);
    }

    /// Once its tables have been taken: fills those for more predicates, if that takes no more than so many steps.
    /// Without a number it goes on while the components seem to end.
    pub fn extend(
        &self,
        cx: &mut Context,
        tables: &mut Tables,
        predicates: &[Functor],
        steps: Option<usize>,
    ) -> Result<bool, Limit> {
        self.swap_tables(tables);
        let is_whole = {
            let race = &mut *self.0.borrow_mut();
            if race.ending == Ending::Finished {
                race.upward.extend(cx, predicates, &[]);
                race.ending = if race.upward.is_whole { Ending::Paused } else { Ending::Failed };
            }
            race.upward.is_whole
        };
        let ending = match steps {
            Some(steps) => self.run(cx, steps),
            None => self.run_while_bounded(cx),
        };
        self.swap_tables(tables);
        Ok(is_whole && ending? == Ending::Finished)
    }
}

impl Race {
    fn has_grown_long(&self) -> bool {
        let is_latest = |component: Component| component.grows && self.latest.0 == Some(component.number);
        self.latest.1 > STEPS_OF_GROWTH
            && self.upward.next_predicate().is_some_and(|(_, component)| is_latest(component))
    }

    fn price(&self) -> usize {
        let Some((predicate, component)) = self.upward.next_predicate() else {
            return if self.upward.has_open_instances() { CHEAP } else { FAIR };
        };
        if self.has_grown_long() || !self.undirected.contains(&predicate) {
            DEAR
        } else if self.upward.has_open_instances() && !component.grows {
            CHEAP
        } else {
            FAIR
        }
    }

    /// Gives how many steps it took.
    fn advance(&mut self, cx: &mut Context, steps: usize) -> Result<usize, Limit> {
        cx.budget.enter(Phase::Instantiating);
        let component = self.upward.next_predicate().map(|(_, component)| component.number);
        let before = cx.budget.steps();
        self.ending = self.upward.advance(cx, before.saturating_add(steps))?;
        let taken = cx.budget.steps() - before;
        self.steps += taken;
        self.latest = (component, if self.latest.0 == component { self.latest.1 + taken } else { taken });
        if self.ending != Ending::Paused {
            tracing::debug!(ending = ?self.ending, steps = self.steps, of_others = cx.budget.steps() - self.first_step - self.steps, "instantiated from the bottom up");
        }
        Ok(taken)
    }
}

impl Rival for Grounder {
    fn take_turn(&self, cx: &mut Context) -> Result<usize, Stop> {
        match self.take_share(cx)? {
            Ending::Finished => Err(Stop::Overtaken),
            Ending::Paused => Ok(cx.budget.steps() + INTERVAL),
            Ending::Failed => Ok(usize::MAX),
        }
    }
}

/// The predicates to which a chain of calls leads from the roots, of which none has only ground arguments.
fn undirected<'a>(cx: &Context<'a>, rules: impl Iterator<Item = &'a Rule>, top: Functor) -> FxHashSet<Functor> {
    let called = |rule: &'a Rule| {
        let is_undirected = |atom| cx.terms.arguments(atom).is_empty() || !cx.terms.is_ground(atom);
        calls(cx.terms, rule).filter(move |call| call.atom.is_none_or(is_undirected)).map(|call| call.predicate)
    };
    let mut open: Vec<_> = rules
        .flat_map(|rule| called(rule).chain(rule.heads.iter().map(|&head| cx.terms.predicate(head))))
        .chain([top])
        .collect();
    let mut found = FxHashSet::default();
    while let Some(predicate) = open.pop() {
        if found.insert(predicate) {
            let rules = cx.program.predicate(predicate).into_iter().flat_map(|definition| &definition.rules);
            open.extend(rules.flat_map(|&(id, _)| called(cx.program.rule(id))));
        }
    }
    found
}
