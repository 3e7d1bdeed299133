//! What one attempt leaves for the next: the tables, the sources, the rewriting engine, and notes for the conclusion.

use std::rc::Rc;

use super::bench::Bench;
use super::engine::Rewriter;
use super::extension::{Extension, Sources};
use super::grounder::{Goal, Grounder};
use super::obstacle::Obstacle;
use super::schedule::Schedule;
use super::settings::Engine;
use super::time_schedule::TimeSchedule;
use super::why_not::WhyNot;
use crate::budget::Limit;
use crate::ground::{Builder, Ending, Recording, Tables};
use crate::program::{Context, Stop};
use crate::regular::Irregularity;
use crate::symbolic::{Account, Hindrance};

pub(super) struct Work {
    pub bench: Bench,
    /// `None` where the engine or the question has no use for it.
    pub rewriter: Option<Rewriter>,
    /// Once the program is known to have a stable model: why.
    pub consistency: Option<Rc<Extension>>,
    pub notes: Notes,
    pub schedule: Schedule,
    pub time: TimeSchedule,
    pub upward: UpwardState,
    /// Found when they are first needed.
    sources: Option<Sources>,
}

/// How far instantiation from the bottom up has got.
#[derive(Default)]
pub(super) enum UpwardState {
    #[default]
    Untried,
    /// The rules are not safe, or an instance has a fault.
    Impossible,
    /// It takes turns with the tables, or has finished and waits for the solver's rounds.
    Racing(Grounder),
    /// The tables are its own.
    Adopted(Grounder),
}

/// What the attempts have learnt beside their findings.
#[derive(Default)]
pub(super) struct Notes {
    /// What the last attempt that left a case open found in the way.
    pub obstacle: Option<Obstacle>,
    /// Whether something in this round has stayed open for lack of effort.
    pub deserves_more_effort: bool,
    /// How many cases rewriting has not proved whole in this round.
    pub hard_cases: usize,
    /// Whether the verdict could change if the universe had more terms.
    pub used_up_universe: bool,
    /// For a query without variables that has a countermodel: whether it is false in every stable model.
    pub false_in_all: Option<bool>,
    /// Why the query fails in the first model. The first finding is about its atom.
    pub why_not: Vec<WhyNot>,
    /// Whether one model has refuted all the ground cases of a round.
    pub has_model_without_instance: bool,
    /// Once the query has an answer there will be no `no` to explain.
    pub has_answer: bool,
    /// What kept the last turn of the symbolic search from being exact.
    pub hindrance: Option<Hindrance>,
    pub is_settled_symbolically: bool,
    /// What has kept the search over time from the query.
    pub irregularity: Option<Irregularity>,
    pub is_settled_over_time: bool,
    /// Why the query fails in the first model, if the symbolic search has found that.
    pub account: Option<Account>,
}

impl Notes {
    pub fn meet(&mut self, obstacle: Obstacle) {
        self.deserves_more_effort |= obstacle.may_yield_to_effort();
        let says_less = matches!(obstacle, Obstacle::Undecided(_) | Obstacle::OutOfEffort(_));
        if !says_less || self.obstacle.is_none() {
            self.obstacle = Some(obstacle);
        }
    }
}

impl Work {
    pub fn new(cx: &mut Context, bench: Bench) -> Self {
        let rewrites = bench.settings.engine != Engine::Modules && !bench.is_credulous();
        let rewriter = rewrites.then(|| Rewriter::new(cx, &bench));
        Self {
            bench,
            rewriter,
            consistency: None,
            notes: Notes::default(),
            schedule: Schedule::default(),
            time: TimeSchedule::default(),
            upward: UpwardState::Untried,
            sources: None,
        }
    }

    pub fn sources(&mut self, cx: &mut Context) -> Result<&mut Sources, Limit> {
        known_sources(&mut self.sources, cx, &self.bench)
    }

    /// Gives instantiation from the bottom up its share, and starts it if need be.
    /// Gives whether it has finished, and its tables are yet to be adopted.
    pub fn instantiate_upward(&mut self, cx: &mut Context, goal: Goal) -> Result<bool, Limit> {
        if let UpwardState::Untried = self.upward {
            let settings = self.bench.settings;
            let sources = self.sources(cx)?.rules().to_vec();
            let grounder =
                Grounder::new(cx, &self.bench, goal, &sources, Recording::when(settings.proof || settings.argument))?;
            self.upward = grounder.map_or(UpwardState::Impossible, UpwardState::Racing);
        }
        let UpwardState::Racing(grounder) = &self.upward else { return Ok(false) };
        let ending = grounder.take_share(cx)?;
        if ending == Ending::Failed {
            self.upward = UpwardState::Impossible;
        }
        self.time.may_be_bounded = ending == Ending::Paused;
        Ok(ending == Ending::Finished)
    }

    /// Gives the query's instantiation from the bottom up its share. Gives whether it has just taken the finished tables.
    pub fn try_upward(&mut self, cx: &mut Context) -> Result<bool, Limit> {
        let has_finished = self.instantiate_upward(cx, Goal::Query(&[]))?;
        if has_finished {
            self.adopt_upward_tables();
        }
        Ok(has_finished)
    }

    /// Takes the tables of instantiation from the bottom up, if that has just finished. Gives whether it has.
    pub fn adopt_upward_tables(&mut self) -> bool {
        let UpwardState::Racing(grounder) = &self.upward else { return false };
        if grounder.ending() != Ending::Finished {
            return false;
        }
        self.bench.tables = Tables::new(self.bench.graph.clone(), Recording::Off);
        grounder.swap_tables(&mut self.bench.tables);
        self.upward = UpwardState::Adopted(grounder.clone());
        self.time.clocked = None;
        true
    }

    /// Whether modules are copied from a grounding, and so have no records.
    pub fn is_grounded(&self) -> bool {
        matches!(self.upward, UpwardState::Adopted(_)) && !self.bench.tables.is_recording()
    }

    /// See [`Sources::add_to`].
    pub fn add_sources(&mut self, cx: &mut Context, builder: &mut Builder) -> Result<Rc<Extension>, Stop> {
        known_sources(&mut self.sources, cx, &self.bench)?.add_to(cx, &mut self.bench, builder)
    }
}

fn known_sources<'a>(slot: &'a mut Option<Sources>, cx: &mut Context, bench: &Bench) -> Result<&'a mut Sources, Limit> {
    let sources = match slot.take() {
        Some(known) => known,
        None => Sources::new(cx, bench)?,
    };
    Ok(slot.insert(sources))
}
