//! One query from start to verdict, in rounds whose bounds grow. A search owns its state, and works only while it is
//! asked for the next answer.
//!
//! The tables propose the instances that can be true at all. Each is a case: it is proved, or it has a countermodel, or
//! it stays open for the next round. The other instances are false in every stable model, so they are no answers as soon
//! as the program is known to have one.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::attempt::{Attempt, Finding, Purpose};
use super::bench::{Bench, Guidance, Method};
use super::conclusion::Conclusion;
use super::engine::{Decision, Proof};
use super::evidence::Evidence;
use super::horizons::Horizons;
use super::kernel_apart::kernel_apart;
use super::obstacle::{Ending, Obstacle};
use super::probe::look_for_constraint;
use super::results::{Found, Results};
use super::settings::{Engine, Settings};
use super::stage::Stage;
use super::symbolic_turn::{Turn, credited};
use super::time_turn::TimeTurn;
use super::turns::{begins_with_time, note_sighting, offer_horizons, offer_turns};
use super::work::{UpwardState, Work};
use super::{generic, whole_model};
use crate::analysis::Dependencies;
use crate::budget::{Limit, Phase};
use crate::ground::{Quality, Recording, Rival, Sighting, Tables};
use crate::program::{Context, Query, RuleId, Stop};
use crate::symbolic::Hindrance;
use crate::syntax::{Diagnostic, Failure};
use crate::term::{Term, Undefined};

/// How many tables, answers and atoms a glance at consistency may take, and the first turn of `auto`.
const BRIEF_EFFORT: usize = 400;
/// With more answers than this, the depth-first machine is too likely never to end, and holds all of them back.
const DIRECT_ANSWERS: usize = 10_000;
/// How many credulous answers have their models completed.
const WHOLE_MODELS: usize = 3;

pub(crate) struct Search {
    work: Work,
    results: Results,
    stage: Stage,
    horizons: Horizons,
    /// The engine that gave the last answer.
    credited: Option<Engine>,
    /// The rules that lost an instance to an undefined operation.
    undefined: BTreeSet<RuleId>,
}

impl Search {
    /// For a query that has been posed. It is an error if a source of inconsistency reaches a refused clause.
    pub fn new(cx: &mut Context, query: Rc<Query>, settings: Settings, guidance: Guidance) -> Result<Self, Failure> {
        let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?);
        let mut work =
            Work::new(cx, Bench { guidance: Rc::new(guidance), ..Bench::new(query.clone(), settings, graph) });
        if !cx.program.refused.is_empty() {
            for &rule in work.sources(cx)?.rules() {
                if let Some(error) = Diagnostic::refusing(cx.terms, cx.program, cx.program.rule(rule)) {
                    return Err(error.into());
                }
            }
        }
        let results = Results::new(query, settings);
        Ok(Self {
            work,
            results,
            stage: Stage::Start,
            horizons: Horizons::default(),
            credited: None,
            undefined: BTreeSet::new(),
        })
    }

    /// The next answer. An error is a fault in the program, such as overflow.
    ///
    /// After a limit has ended the search, a new budget still gets the answers that had been proved and were waiting.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Found>, Diagnostic> {
        let result = match self.results.ending {
            Some(Ending::Limit(_)) => self.salvage(cx),
            _ => self.run(cx),
        };
        self.undefined.append(&mut cx.undefined);
        match result {
            Ok(found) => Ok(found),
            // The program has a meaning here. It is only too large to work out.
            Err(Stop::Fault(rule, message)) if message == Undefined::LongFraction.to_string() => {
                self.work.notes.hindrance = Some(Hindrance::Size(Some(rule)));
                self.results.ending = Some(Ending::NothingLeftToTry);
                Ok(None)
            }
            Err(Stop::Fault(rule, message)) => {
                self.results.ending = Some(Ending::Abandoned);
                let label = cx.program.rule(rule).label;
                Err(Diagnostic::error(message).at_statement(cx.program, label, &self.work.bench.query))
            }
            Err(Stop::Limit(limit)) => {
                self.results.ending.get_or_insert(Ending::Limit(limit));
                Ok(None)
            }
            Err(Stop::Effort | Stop::Overtaken) => {
                self.results.ending.get_or_insert(Ending::NothingLeftToTry);
                Ok(None)
            }
        }
    }

    /// Whether it is plain that no answer can follow, unless the program turns out inconsistent.
    pub fn has_given_last_answer(&self) -> bool {
        self.results.ending == Some(Ending::Complete) || self.results.has_no_case_left()
    }

    /// Whether it is plain that the next answer is certain by the tables, and needs only writing out.
    pub fn is_next_at_hand(&self) -> bool {
        let Stage::GroundCases(attempt) = &self.stage else { return false };
        let Bench { query, method, .. } = &self.work.bench;
        let are_cases_certain = query.free > 0 && !self.results.agenda.has_doubtful_candidate;
        let is_by_tables = *method == Method::Solver && !self.work.bench.is_credulous();
        self.results.ending.is_none() && attempt.has_fresh_case() && are_cases_certain && is_by_tables
    }

    /// Takes back the last answer, which a limit has kept from being handed over.
    pub fn withdraw_answer(&mut self, limit: Limit) {
        self.results.answer_count -= 1;
        self.results.ending = Some(Ending::Limit(limit));
        self.work.rewriter = None;
    }

    /// Ends the search, if it has not ended.
    pub fn conclude(&mut self, cx: &mut Context) -> Conclusion {
        self.work.bench.tables.set_rivals(Vec::new());
        let is_settled_apart = self.work.notes.is_settled_symbolically || self.work.notes.is_settled_over_time;
        let symbolic = is_settled_apart.then(|| credited(self.work.bench.settings.engine));
        let engine = self.credited.or(symbolic).unwrap_or(self.work.bench.method.engine());
        Conclusion::new(cx, &mut self.work, &mut self.results, engine, &self.undefined)
    }

    fn run(&mut self, cx: &mut Context) -> Result<Option<Found>, Stop> {
        while self.results.ending.is_none() {
            cx.budget.tick()?;
            match self.advance(cx) {
                Ok(Some(found)) => return Ok(Some(self.hand_over(cx, found))),
                Ok(None) => {}
                // Only the first turn of `auto` has a bound on its effort.
                Err(Stop::Effort) => {
                    self.stage = Stage::TurnToSolver;
                    offer_turns(cx, &mut self.work, &self.horizons, &mut self.stage);
                }
                Err(Stop::Overtaken) if self.work.adopt_upward_tables() => self.stage = Stage::Candidates,
                Err(Stop::Overtaken) => self.go_to_proposals(),
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    fn salvage(&mut self, cx: &mut Context) -> Result<Option<Found>, Stop> {
        while matches!(self.results.ending, Some(Ending::Limit(_)))
            && let Some(proposal) = self.work.rewriter.as_ref().and_then(|rewriter| rewriter.next_proposal())
        {
            if let Some(found) = self.take_proposal(cx, proposal)? {
                return Ok(Some(self.hand_over(cx, found)));
            }
        }
        Ok(None)
    }

    fn hand_over(&mut self, cx: &mut Context, mut found: Found) -> Found {
        if let Some(model) = &mut found.model
            && self.results.answer_count <= WHOLE_MODELS
        {
            whole_model::complete(cx, &mut self.work, model);
        }
        if found.vacuous && self.work.bench.settings.kernel && self.work.is_grounded() {
            // The verdict stands even if a limit ends this.
            let kernel = kernel_apart(cx, &mut self.work).unwrap_or_default();
            found.evidence = vec![Evidence { kernel, ..Evidence::unchecked(found.pattern, Vec::new()) }];
        }
        self.credited = Some(found.engine.unwrap_or(self.work.bench.method.engine()));
        self.work.notes.has_answer = true;
        found
    }

    /// Does the next piece of work, and gives the answer that comes of it, if one does.
    fn advance(&mut self, cx: &mut Context) -> Result<Option<Found>, Stop> {
        match &mut self.stage {
            Stage::Start => self.start(cx).map(|()| None),
            Stage::Glances => self.glance(cx),
            Stage::TurnToSolver => self.turn_to_solver(cx).map(|()| None),
            Stage::Directly => {
                self.stage = Stage::Candidates;
                self.try_directly(cx).map(|()| None)
            }
            Stage::Candidates => self.begin_round(cx).map(|()| None),
            Stage::GenericCases(tries_left) => {
                let pattern = if *tries_left > 0 { self.results.agenda.next_generic() } else { None };
                let Some(pattern) = pattern else { return self.begin_ground_cases(cx).map(|()| None) };
                *tries_left -= 1;
                self.decide_generic(cx, pattern)
            }
            Stage::GroundCases(attempt) => {
                let Some(finding) = attempt.next(cx, &mut self.work)? else {
                    self.stage = Stage::EndOfRound;
                    return Ok(None);
                };
                Ok(self.results.take_ground(cx, &mut self.work, finding)?)
            }
            Stage::EndOfRound => {
                let found = self.results.end_round(cx, &self.work);
                if self.results.ending.is_none() {
                    self.stage = Stage::Proposals;
                }
                Ok(found)
            }
            Stage::Proposals => match self.next_proposal(cx)? {
                Some(proposal) => self.take_proposal(cx, proposal),
                None => {
                    self.stage = Stage::NextRound;
                    offer_turns(cx, &mut self.work, &self.horizons, &mut self.stage);
                    Ok(None)
                }
            },
            Stage::NextRound => self.prepare_next_round(cx).map(|()| None),
            Stage::Time(turn, after) => {
                if turn.is_none()
                    && let Some(clocked) = self.work.time.clocked.clone()
                {
                    *turn = TimeTurn::new(cx, &mut self.work, &clocked)?.map(Box::new);
                }
                let found =
                    turn.as_mut().map(|turn| turn.next(cx, &mut self.work, &mut self.results)).transpose()?.flatten();
                if found.is_none() {
                    let after = std::mem::replace(after.as_mut(), Stage::Start);
                    self.stage = after;
                    self.work.time.end_turn(cx);
                    offer_horizons(cx, &mut self.work, &self.horizons, &mut self.stage);
                }
                Ok(found)
            }
            Stage::Horizons(last_step, after) if self.horizons.has_ended || cx.budget.steps() >= *last_step => {
                self.stage = std::mem::replace(after, Stage::Start);
                self.work.time.end_horizons(cx);
                Ok(None)
            }
            Stage::Horizons(..) => {
                let found = self.horizons.advance(cx, &mut self.work, &mut self.results)?;
                Ok(found.map(|found| Found { engine: Some(Engine::Modules), ..found }))
            }
            Stage::Symbolic(turn @ None, _) => {
                *turn = Some(Box::new(Turn::new(cx, &mut self.work)?));
                Ok(None)
            }
            Stage::Symbolic(Some(turn), after) => {
                let found = turn.next(cx, &mut self.work, &mut self.results)?;
                if found.is_none() {
                    self.stage = std::mem::replace(after, Stage::Start);
                }
                Ok(found)
            }
        }
    }

    fn start(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.stage = Stage::Glances;
        let Bench { query, method, .. } = &self.work.bench;
        if query.free == 0 || *method == Method::Rewriting {
            self.results.agenda.add(cx.terms, query.atom);
        }
        if begins_with_time(cx, &mut self.work)? {
            self.stage.put_time_first();
        }
        Ok(())
    }

    fn glance(&mut self, cx: &mut Context) -> Result<Option<Found>, Stop> {
        self.stage = Stage::Candidates;
        let query = self.work.bench.query.clone();
        let method = self.work.bench.method;
        match method {
            Method::Rewriting if self.work.bench.is_credulous() => {
                self.work.notes.meet(Obstacle::NeedsModel);
                self.results.ending = Some(Ending::NothingLeftToTry);
            }
            Method::BriefResolution => self.work.bench.tables.effort = BRIEF_EFFORT,
            Method::Solver if self.work.try_upward(cx)? => {}
            Method::Solver => self.try_directly(cx)?,
            Method::Rewriting | Method::Resolution => {}
        }
        let is_adopted = matches!(self.work.upward, UpwardState::Adopted(_));
        if method != Method::Rewriting && (!is_adopted || query.free > 0) {
            let sighting = look_for_constraint(cx, &self.work.bench);
            note_sighting(&mut self.work, sighting);
        }
        if self.work.schedule.sighting != Sighting::None {
            self.stage = Stage::Symbolic(None, Box::new(Stage::Candidates));
            if self.work.time.is_needed && !self.work.time.has_started() {
                self.stage.put_time_first();
            }
            return Ok(None);
        }
        // Otherwise such an answer could come from contradictions alone, and not say that it is vacuous.
        let may_hide_inconsistency = query.free > 0 || !query.hypotheses.is_empty();
        if may_hide_inconsistency && !is_adopted && method != Method::Rewriting && !self.work.bench.is_credulous() {
            return self.glance_at_consistency(cx);
        }
        Ok(None)
    }

    /// A short look, so that a plainly inconsistent program gives its one most general answer before any other.
    fn glance_at_consistency(&mut self, cx: &mut Context) -> Result<Option<Found>, Stop> {
        let scratch = self.work.bench.scratch(Recording::when(self.work.bench.tables.is_recording()), BRIEF_EFFORT);
        let bench = std::mem::replace(&mut self.work.bench, scratch);
        let result = Attempt::new(cx, &self.work, Vec::new(), Purpose::GroundAndConsistency).next(cx, &mut self.work);
        self.work.bench = bench;
        match result {
            Ok(Some(finding)) => Ok(self.results.take_ground(cx, &mut self.work, finding)?),
            Ok(None) | Err(Stop::Effort) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// Lets the depth-first machine fill the query's table, where it suits.
    fn try_directly(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let Bench { query, settings, tables, .. } = &mut self.work.bench;
        // An argument and a kernel are drawn from the ledger's entries, which the machine does not make.
        if query.is_universal() || settings.argument || settings.kernel {
            return Ok(());
        }
        tables.try_directly(cx, query.atom, settings.most.unwrap_or(DIRECT_ANSWERS).min(DIRECT_ANSWERS))
    }

    fn begin_round(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let Work { bench, rewriter, notes, upward, .. } = &mut self.work;
        tracing::debug!(
            engine = %bench.method.engine(),
            width = bench.tables.width(),
            answers = self.results.answer_count,
            steps = cx.budget.steps(),
            "a new round"
        );
        cx.budget.enter(Phase::Instantiating);
        notes.deserves_more_effort = false;
        notes.hard_cases = 0;
        self.results.agenda.begin_round(cx.terms);
        self.stage = Stage::GenericCases(bench.tables.width());
        if self.results.has_all_answers {
            return self.begin_ground_cases(cx);
        }
        if bench.method == Method::Rewriting {
            return Ok(());
        }
        let mut rivals: Vec<Rc<dyn Rival>> = Vec::new();
        if let UpwardState::Racing(grounder) = upward
            && bench.method == Method::Solver
        {
            rivals.push(Rc::new(grounder.clone()));
        }
        if let Some(rewriter) = rewriter.as_ref().filter(|_| !matches!(upward, UpwardState::Adopted(_))) {
            let enough = match bench.settings.most {
                _ if bench.query.free == 0 => 1,
                // One more shows that there are more.
                Some(most) if self.results.answer_count == 0 => most.saturating_add(1),
                _ => usize::MAX,
            };
            rivals.push(rewriter.as_rival(enough));
        }
        bench.tables.set_rivals(rivals);
        if bench.query.free > 0 {
            let candidates = bench.tables.candidates(cx, bench.query.atom)?;
            self.results.has_all_cases = candidates.quality != Quality::Partial;
            for candidate in candidates.answers {
                self.results.agenda.add_candidate(cx.terms, candidate);
            }
        }
        Ok(())
    }

    fn decide_generic(&mut self, cx: &mut Context, pattern: Term) -> Result<Option<Found>, Stop> {
        if self.results.close_if_covered(cx, pattern)? {
            return Ok(None);
        }
        if self.results.has_enough_answers() {
            self.results.ending = Some(Ending::EnoughAnswers);
            return Ok(None);
        }
        let is_certain = self.results.agenda.is_certain(pattern) && !self.work.bench.is_credulous();
        let proved = if is_certain { generic::prove_certain(cx, &mut self.work, pattern)? } else { None };
        let decided = match proved {
            Some(decided) => decided,
            None => generic::decide(cx, &mut self.work, pattern)?,
        };
        Ok(self.results.take(cx, &mut self.work, decided)?)
    }

    fn begin_ground_cases(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let mut cases = Vec::new();
        let open = if self.results.has_all_answers { Vec::new() } else { self.results.agenda.ground(cx.terms) };
        for pattern in open {
            if !self.results.close_if_covered(cx, pattern)? {
                cases.push(pattern);
            }
        }
        let seeks_model = self.results.needs_model(&self.work) && self.work.bench.method != Method::Rewriting;
        let purpose = if seeks_model { Purpose::GroundAndConsistency } else { Purpose::Ground };
        self.stage = Stage::GroundCases(Box::new(Attempt::new(cx, &self.work, cases, purpose)));
        Ok(())
    }

    fn next_proposal(&mut self, cx: &mut Context) -> Result<Option<Proof>, Stop> {
        let Work { bench, rewriter: Some(rewriter), notes, .. } = &mut self.work else { return Ok(None) };
        if bench.method != Method::Rewriting {
            if let Some(waiting) = rewriter.next_proposal() {
                return Ok(Some(waiting));
            }
            rewriter.take_share(cx)?;
            return Ok(rewriter.next_proposal());
        }
        // Without free variables the query is a case, and has had its turn.
        if bench.query.free == 0 {
            return Ok(None);
        }
        match rewriter.next_answer(cx, bench)? {
            Decision::Proved(proof) => return Ok(Some(proof)),
            Decision::Open(obstacle) => notes.meet(obstacle),
            Decision::Refuted(_) => {}
        }
        Ok(None)
    }

    fn take_proposal(&mut self, cx: &mut Context, proposal: Proof) -> Result<Option<Found>, Stop> {
        let is_inconsistent = proposal.refutes_program(cx.terms, &self.work.bench.query);
        let Some(evidence) = proposal.evidence else { return Ok(None) };
        let found = if is_inconsistent {
            let finding = Finding::Inconsistent { case: evidence.case, evidence: vec![evidence] };
            self.results.take_ground(cx, &mut self.work, finding)?
        } else {
            self.results.take_proposal(cx, &mut self.work, evidence)?
        };
        if self.results.has_enough_answers() && self.results.ending.is_none() {
            self.results.ending = Some(Ending::EnoughAnswers);
        }
        // Rewriting is a part of resolution, unless it has been chosen alone.
        let engine = Method::first_of(self.work.bench.settings.engine).engine();
        Ok(found.map(|found| Found { engine: Some(engine), ..found }))
    }

    fn prepare_next_round(&mut self, cx: &mut Context) -> Result<(), Stop> {
        if self.work.bench.method == Method::BriefResolution {
            self.stage = Stage::TurnToSolver;
            return Ok(());
        }
        self.stage = Stage::Candidates;
        if self.work.bench.method == Method::Solver && self.work.try_upward(cx)? {
            return Ok(());
        }
        let Work { bench, notes, rewriter, schedule, .. } = &mut self.work;
        let has_untried = self.results.agenda.has_untried() && !self.results.has_all_answers;
        if notes.deserves_more_effort || bench.tables.was_bounded() || has_untried || schedule.may_go_further() {
            cx.budget.enter(Phase::Instantiating);
            return bench.tables.next_round(cx);
        }
        if bench.method == Method::Rewriting
            && let Some(fault) = rewriter.as_ref().and_then(|rewriter| rewriter.fault())
        {
            return Err(fault);
        }
        self.results.ending = Some(Ending::NothingLeftToTry);
        Ok(())
    }

    fn turn_to_solver(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let bench = &mut self.work.bench;
        bench.method = Method::Solver;
        bench.tables = Tables::new(bench.graph.clone(), Recording::when(bench.settings.wants_evidence()));
        self.stage = Stage::Directly;
        if self.work.try_upward(cx)? {
            self.stage = Stage::Candidates;
        } else if self.work.time.is_preferred && self.work.time.is_due(cx) {
            self.stage.put_time_first();
        }
        Ok(())
    }

    /// Rewriting has stopped the tables in the middle of their work, so they are of no more use.
    fn go_to_proposals(&mut self) {
        let tables = &mut self.work.bench.tables;
        *tables = tables.restarted(Recording::when(tables.is_recording()));
        self.work.notes.deserves_more_effort = true;
        self.stage = Stage::Proposals;
    }
}
