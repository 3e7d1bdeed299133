//! The rewriting engine as the prover uses it.
//!
//! It tries single cases, like any engine, though it needs no module. It also has one long search on the query as it was
//! asked. That one takes turns with the tables, even in the middle of their work, and what it proves waits here as a
//! proposal. So a query is answered where the tables never end, and where they do the search costs only its share.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::interface::{Decide, Decision, Proof, Target};
use crate::analysis::Dependencies;
use crate::budget::Phase;
use crate::calculus::Derivation;
use crate::ground::{Module, Recording, Rival, Tables};
use crate::program::{Context, Query, Stop};
use crate::prover::bench::{Bench, Method};
use crate::prover::case::Parameters;
use crate::prover::evidence::Evidence;
use crate::prover::obstacle::Obstacle;
use crate::prover::settings::{Engine, Settings};
use crate::prover::why_not::absences;
use crate::rewriting::{Deepening, Move, Shared, Turn, Written};

/// The steps for one case, for each unit of the round's width.
const STEPS_PER_WIDTH: usize = 2000;
/// What a search needs for each statement of the program before it can do anything.
const STEPS_PER_STATEMENT: usize = 16;
/// For how many steps of the other engines the long search gets one: under `auto`, and under `resolution`.
const AUTO_RATIO: usize = 32;
const RESOLUTION_RATIO: usize = 2;
/// A shorter turn is not worth taking.
const LEAST_TURN: usize = 4000;
/// The long search rests while this many proposals wait.
const MAX_PROPOSALS: usize = 1000;

/// A handle, which the tables share.
#[derive(Clone)]
pub struct Rewriter(Rc<RefCell<State>>);

struct State {
    query: Rc<Query>,
    settings: Settings,
    graph: Rc<Dependencies>,
    parameters: Parameters,
    shared: Shared,
    /// The search on the query as it was asked.
    long_search: Deepening,
    proposals: VecDeque<Proof>,
    /// With this many proposals the tables need not go on.
    enough: usize,
    /// The budget's count of steps when the query began, and how many steps the long search has had since.
    first_step: usize,
    steps_taken: usize,
    depth: usize,
    /// Whether a derivation has been found that could not be written as a proof.
    has_lost_derivation: bool,
}

impl Rewriter {
    pub fn new(cx: &mut Context, bench: &Bench) -> Self {
        let query = &bench.query;
        // The variables of a `forall` must stay free, so they become parameters.
        let asked = if query.free > 0 { query.atom } else { bench.freeze(cx.terms, query.atom) };
        Self(Rc::new(RefCell::new(State {
            query: query.clone(),
            settings: bench.settings,
            graph: bench.graph.clone(),
            parameters: bench.parameters.clone(),
            shared: Shared::new(bench.graph.clone(), query.dialect),
            long_search: Deepening::new(Derivation::new(cx.terms, query, asked)),
            proposals: VecDeque::new(),
            enough: usize::MAX,
            first_step: cx.budget.steps(),
            steps_taken: 0,
            depth: 0,
            has_lost_derivation: false,
        })))
    }

    /// The long search as a rival of the tables, which stops them once it has `enough` proposals.
    pub fn as_rival(&self, enough: usize) -> Rc<dyn Rival> {
        self.0.borrow_mut().enough = enough;
        Rc::new(self.clone())
    }

    /// The greatest depth at which any of its searches has begun.
    pub fn depth(&self) -> usize {
        self.0.borrow().depth
    }

    /// A proof of some instance of the query, with its evidence.
    pub fn next_proposal(&self) -> Option<Proof> {
        self.0.borrow_mut().proposals.pop_front()
    }

    /// Gives the long search the steps that it is owed.
    pub fn take_share(&self, cx: &mut Context) -> Result<(), Stop> {
        self.0.borrow_mut().take_share(cx)
    }

    /// Runs the long search up to its next proof, or for the steps of one round.
    pub fn next_answer(&self, cx: &mut Context, bench: &Bench) -> Result<Decision, Stop> {
        cx.budget.enter(Phase::Deriving);
        self.0.borrow_mut().resume(cx, steps_of_round(bench))
    }

    /// A fault in the program, such as overflow, that a search could not get past.
    pub fn fault(&self) -> Option<Stop> {
        let (rule, message) = self.0.borrow().shared.fault.clone()?;
        Some(Stop::Fault(rule, message))
    }
}

fn steps_of_round(bench: &Bench) -> usize {
    bench.tables.width().saturating_mul(STEPS_PER_WIDTH)
}

fn steps_to_start(cx: &Context) -> usize {
    STEPS_PER_STATEMENT.saturating_mul(cx.program.statement_count() as usize)
}

/// It looks only at the case of a target.
impl Decide for Rewriter {
    fn decide(&mut self, cx: &mut Context, bench: &Bench, _: &Module, target: Target) -> Result<Decision, Stop> {
        let steps = steps_of_round(bench);
        if bench.method == Method::BriefResolution && steps_to_start(cx) > steps {
            return Ok(Decision::Open(Obstacle::Depth(0)));
        }
        if target.case == bench.query.atom {
            return self.next_answer(cx, bench);
        }
        cx.budget.enter(Phase::Deriving);
        let mut search = Deepening::new(Derivation::new(cx.terms, &bench.query, target.case));
        let mut state = self.0.borrow_mut();
        let turn = search.turn(cx, &mut state.shared, steps);
        state.depth = state.depth.max(search.depth());
        state.decision(cx, search.start(), turn?)
    }
}

impl Rival for Rewriter {
    fn take_turn(&self, cx: &mut Context) -> Result<usize, Stop> {
        self.take_share(cx)?;
        let state = self.0.borrow();
        if state.proposals.len() >= state.enough {
            return Err(Stop::Overtaken);
        }
        // The turns grow with the work so far.
        let steps = cx.budget.steps();
        Ok(steps + (LEAST_TURN * state.ratio()).max((steps - state.first_step) / 8))
    }
}

impl State {
    fn ratio(&self) -> usize {
        if self.settings.engine == Engine::Auto { AUTO_RATIO } else { RESOLUTION_RATIO }
    }

    fn take_share(&mut self, cx: &mut Context) -> Result<(), Stop> {
        while !self.long_search.is_exhausted() && self.proposals.len() < self.enough.min(MAX_PROPOSALS) {
            let steps_of_others = cx.budget.steps() - self.first_step - self.steps_taken;
            let owed = (steps_of_others / self.ratio()).saturating_sub(self.steps_taken + steps_to_start(cx));
            if owed < LEAST_TURN {
                break;
            }
            if let Decision::Proved(proof) = self.resume(cx, owed)? {
                self.proposals.push_back(proof);
            }
        }
        Ok(())
    }

    fn resume(&mut self, cx: &mut Context, steps: usize) -> Result<Decision, Stop> {
        let before = cx.budget.steps();
        let turn = self.long_search.turn(cx, &mut self.shared, steps);
        self.depth = self.depth.max(self.long_search.depth());
        let decision = self.decision(cx, &self.long_search.start().clone(), turn?)?;
        self.steps_taken += cx.budget.steps() - before;
        Ok(decision)
    }

    /// What a turn of the search from `start` comes to.
    fn decision(&mut self, cx: &mut Context, start: &Derivation, turn: Turn) -> Result<Decision, Stop> {
        let obstacle = match turn {
            Turn::Found(moves) => return self.prove(cx, start, moves),
            Turn::OutOfSteps => Obstacle::Depth(self.depth),
            Turn::Exhausted if self.has_lost_derivation => Obstacle::UnwritableDerivation,
            Turn::Exhausted if self.shared.has_met_non_normal_rule => Obstacle::BeyondTheCalculus,
            Turn::Exhausted => Obstacle::NoDerivation,
        };
        Ok(Decision::Open(obstacle))
    }

    /// Writes out a successful derivation, and has it checked.
    fn prove(&mut self, cx: &mut Context, start: &Derivation, moves: Vec<Move>) -> Result<Decision, Stop> {
        let freeze = |terms: &mut _, answer| self.parameters.freeze(terms, answer);
        let Some(mut written) = Written::new(cx, &self.shared, start, moves, freeze)? else {
            self.has_lost_derivation = true;
            return Ok(Decision::Open(Obstacle::Depth(self.depth)));
        };
        let is_by_contradiction = written.is_by_contradiction(cx.terms, &self.query);
        // Steps about the parameters of a case say nothing about other cases.
        if is_by_contradiction && !cx.terms.has_parameter(start.answer) {
            written.case = self.parameters.freeze(cx.terms, self.query.atom);
        }
        let lines = written.lines(cx.terms);
        let mut evidence = Evidence::checked(cx, &self.query, written.case, lines)?;
        if let Some(evidence) = &mut evidence
            && self.settings.argument
            && let Some(argument) = written.argument(cx, &self.query)?
        {
            // The atoms that it takes to be impossible have no support at all.
            let mut tables = Tables::new(self.graph.clone(), Recording::Off);
            tables.ignores_negation = true;
            evidence.absences = absences(cx, &mut tables, &argument)?;
            evidence.argument = Some(argument);
        }
        Ok(Decision::proved_by(evidence, is_by_contradiction))
    }
}
