//! Finds a stable model of a system, or shows that it has none. The searches take turns, by the steps that each has
//! spent, and one of them must end.

use super::bounded::{Bounded, Brevity};
use super::branches::{Listing, MOST_EVENTS};
use super::course::{Course, Grain, Opening};
use super::live::Live;
use super::pairs::Pairs;
use super::pdr::{Path, Pdr, Progress};
use super::pump::Pump;
use super::run::{Run, Step};
use super::state::{Cube, cube_of, literals};
use super::stepper::Stepper;
use super::turns::{Searcher, Turns};
use super::unrolling::{Guesses, Unrolling};
use super::walk::Walk;
use crate::budget::Budget;
use crate::ground::Lit;
use crate::program::{Context, RuleId, Stop};
use crate::regular::{Irregular, System, TimeAxis};
use crate::stable::Solved;
use crate::term::Progression;

/// The steps that a shorter path may take to find, beyond twice those that the first one took.
const STEPS_FOR_BREVITY: usize = 3_000_000;

pub(crate) enum Found {
    Model(Run),
    Refuted(Refutation),
}

pub(crate) struct Refutation {
    pub(super) course: Course,
    pub(super) regions: Regions,
}

/// Where the paths stay.
pub(super) enum Regions {
    /// For each position, cubes that they do not get to.
    Outside(Vec<Vec<Cube>>),
    Listed(Listing),
}

/// What to do once bounded search has refuted the first steps. It writes no proof, and induction can take much longer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FiniteCases {
    Prove,
    /// Give up, since an ordinary module will do.
    Leave,
}

/// What is learnt about a system, and kept from one question to the next.
pub(crate) struct Inquiry<'a> {
    pub(super) system: &'a System,
    pub(super) live: Live<'a>,
    pairs: Pairs<'a>,
    pub finite_cases: FiniteCases,
    /// The rule to blame where a question is too large.
    rule: RuleId,
    budget: Budget,
}

/// What a search on one course comes to.
enum Verdict {
    Model(Run),
    Closed(Vec<Vec<Cube>>),
    TooCoarse(Grain),
}

/// One question, on a line.
struct Quest<'a, 'q> {
    line: &'a TimeAxis,
    watched: &'q [Progression],
    brevity: Brevity,
    bounded: Option<Bounded<'a>>,
}

impl<'a> Inquiry<'a> {
    pub fn new(cx: &mut Context, system: &'a System, rule: RuleId) -> Result<Self, Stop> {
        let live = Live::new(cx.terms, system, cx.budget)?;
        Ok(Self {
            system,
            live,
            pairs: Pairs::new(cx.terms, system, cx.budget),
            finite_cases: FiniteCases::Prove,
            rule,
            budget: cx.budget.clone(),
        })
    }

    /// A model that has the target, and in which the watch happens at one of the times.
    pub fn find(
        &mut self,
        cx: &Context,
        target: Option<Lit>,
        watched: &[Progression],
        brevity: Brevity,
    ) -> Result<Found, Stop> {
        let mut assumptions = Vec::from_iter(target);
        let found = self.find_path(cx, assumptions.clone(), watched, brevity)?;
        let Found::Model(run) = &found else { return Ok(found) };
        if let Some(rule) = self.unfounded_loop(run)? {
            assumptions
                .extend(self.system.suspects.iter().map(|&(variable, _)| !self.system.slices[0].after[variable]));
            return match self.find_path(cx, assumptions, watched, brevity)? {
                Found::Model(run) => self.check_provisos(&run, target).map(|()| Found::Model(run)),
                Found::Refuted(_) => Err(Irregular::Loop.at(rule)),
            };
        }
        self.check_provisos(run, target).map(|()| found)
    }

    /// A rule of a positive loop through time, unless the run is shown to need no support from itself.
    fn unfounded_loop(&self, run: &Run) -> Result<Option<RuleId>, Stop> {
        let Some(&(_, rule)) = self.system.suspects.iter().find(|suspect| run.steps[0].state[suspect.0]) else {
            return Ok(None);
        };
        if run.loop_start.is_none() {
            return Ok(Some(rule));
        }
        let slices: Vec<_> = run.steps.iter().map(|step| (step.slice, true)).collect();
        let mut unrolling = Unrolling::new(self.system, &slices, Guesses::Founded, &self.budget)?;
        let states = run.steps.iter().zip(&unrolling.states[1..]);
        let assumptions: Vec<_> = states.flat_map(|(step, state)| literals(&cube_of(&step.state), state)).collect();
        Ok((unrolling.solver.solve(&assumptions, None)? != Solved::Model).then_some(rule))
    }

    fn check_provisos(&self, run: &Run, target: Option<Lit>) -> Result<(), Stop> {
        if self.system.provisos.is_empty() {
            return Ok(());
        }
        let mut first = Stepper::new(self.system, 0, &self.budget)?;
        let assumptions =
            [literals(&cube_of(&run.steps[0].state), &first.slice.after), Vec::from_iter(target)].concat();
        for (clause, rule) in &self.system.provisos {
            first.solver.require_one(clause);
            if !first.allows(&assumptions)? {
                return Err(Irregular::Outside.at(*rule));
            }
        }
        Ok(())
    }

    fn find_path(
        &mut self,
        cx: &Context,
        assumptions: Vec<Lit>,
        watched: &[Progression],
        brevity: Brevity,
    ) -> Result<Found, Stop> {
        let Some(line) = &self.system.calendar.line else {
            return self.in_tree(cx, Opening { slice: 0, assumptions, time: 0 });
        };
        let opening = Opening { slice: 0, assumptions, time: line.origin - 1 };
        self.on_line(opening, Quest { line, watched, brevity, bounded: None })
    }

    fn in_tree(&mut self, cx: &Context, opening: Opening) -> Result<Found, Stop> {
        let nodes = &self.live.fates.nodes;
        let course = Course::tree(opening, &self.live.fates, |node| !cx.terms.is_ground(nodes[node].moment));
        if self.system.events.len() > MOST_EVENTS {
            return Err(Irregular::Branches.at(self.rule));
        }
        if self.system.events.len() > 1 {
            let listing = Listing::new(self.system, &mut self.live, &course.opening.assumptions, &self.budget)?;
            return Ok(match listing.model(self.system) {
                Some(first) => Found::Model(Run::along(vec![first])),
                None => Found::Refuted(Refutation { course, regions: Regions::Listed(listing) }),
            });
        }
        match self.on_course(&course, None, Grain::default())? {
            Verdict::Model(run) => Ok(Found::Model(run)),
            Verdict::Closed(cubes) => Ok(Found::Refuted(Refutation { course, regions: Regions::Outside(cubes) })),
            Verdict::TooCoarse(_) => Err(Irregular::TooMany.at(self.rule)),
        }
    }

    fn on_line(&mut self, opening: Opening, mut quest: Quest<'a, '_>) -> Result<Found, Stop> {
        let mut grain = Grain::default();
        loop {
            let course = Course::line(self.system, quest.line, opening.clone(), quest.watched, grain);
            let course = course.ok_or(Irregular::TooMany.at(self.rule))?;
            self.budget.spend(20 * course.edges.len())?;
            if opening.slice == 0 && quest.bounded.is_none() {
                quest.bounded =
                    Some(Bounded::new(self.system, quest.line, &course, quest.watched, quest.brevity, &self.budget));
            }
            match self.on_course(&course, Some(&mut quest), grain)? {
                Verdict::Model(run) => return Ok(Found::Model(run)),
                Verdict::Closed(cubes) => {
                    return Ok(Found::Refuted(Refutation { course, regions: Regions::Outside(cubes) }));
                }
                Verdict::TooCoarse(finer) => grain = finer,
            }
            tracing::debug!(?grain, "a finer course");
        }
    }

    fn on_course(
        &mut self,
        course: &Course,
        mut quest: Option<&mut Quest<'a, '_>>,
        grain: Grain,
    ) -> Result<Verdict, Stop> {
        let brevity = quest.as_ref().map_or(Brevity::Any, |quest| quest.brevity);
        let mut pdr = Pdr::new(self.system, course, &[], &self.budget);
        let mut walk = Walk::new(self.system, &self.budget);
        let mut turns = Turns::new(brevity);
        // Pairs hold after a moment, and the positions of a course that begins later do not know theirs.
        let mut awaits_pairs = course.opening.slice == 0;
        let start = self.budget.steps();
        loop {
            let bounded = quest.as_mut().and_then(|quest| quest.bounded.as_mut()).filter(|bounded| !bounded.has_ended);
            let has_bounded = bounded.is_some();
            if let Some(pairs) = self.pairs.invariants.as_ref().filter(|_| std::mem::take(&mut awaits_pairs)) {
                tracing::debug!(pairs = pairs.len(), steps = self.budget.steps() - start, "the pairs are known");
                // It is faster to learn the lemmas that are still needed again than to carry all of them along.
                if !pairs.is_empty() {
                    pdr = Pdr::new(self.system, course, pairs, &self.budget);
                    turns.favour_pdr();
                }
                bounded.into_iter().for_each(|bounded| bounded.set_pairs(pairs));
            }
            let searcher = turns.next(|searcher| match searcher {
                Searcher::Pdr => true,
                Searcher::Bounded => has_bounded,
                Searcher::Walk => quest.is_some() && !walk.has_ended && brevity != Brevity::Required,
                Searcher::Pairs => awaits_pairs,
            });
            let before = self.budget.steps();
            let path = match (searcher, quest.as_deref_mut()) {
                (Searcher::Pairs, _) => self.pairs.work().map(|()| None)?,
                (Searcher::Walk, _) => walk.work(course, &self.live.fates)?,
                (Searcher::Bounded, Some(quest)) => match self.bounded_turn(quest)? {
                    Some(run) => return Ok(Verdict::Model(run)),
                    None => None,
                },
                _ => match pdr.work(course, &self.live.fates)? {
                    Progress::Going => None,
                    Progress::Reached(path) => Some(path),
                    Progress::Closed(cubes) => return Ok(Verdict::Closed(cubes)),
                },
            };
            if let Some(path) = path {
                if self.can_go_on(course, &path)? {
                    return self.conclude(course, &path, quest, grain, self.budget.steps() - start);
                }
                pdr.start_again();
            }
            turns.charge(searcher, self.budget.steps() - before);
        }
    }

    /// In a tree, the other children of each state on the way must go on too.
    fn can_go_on(&mut self, course: &Course, path: &Path) -> Result<bool, Stop> {
        let first = if self.system.calendar.line.is_some() { path.len() - 1 } else { 0 };
        for (edge, state) in &path[first..] {
            if !self.live.is_endless(course.edges[*edge].slice, state)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The run for a path that can go on, or a shorter one. `spent` are the steps that it took to find.
    fn conclude(
        &mut self,
        course: &Course,
        path: &Path,
        quest: Option<&mut Quest<'a, '_>>,
        grain: Grain,
        spent: usize,
    ) -> Result<Verdict, Stop> {
        let Some(quest) = quest else {
            let steps =
                path.iter().map(|(edge, state)| Step { slice: course.edges[*edge].slice, state: state.clone() });
            return Ok(Verdict::Model(Run::along(steps.collect())));
        };
        let pump = Pump {
            system: self.system,
            line: quest.line,
            watched: quest.watched,
            period: course.period,
            budget: &self.budget,
        };
        let run = match pump.run(course, path, grain)? {
            Ok(run) => run,
            Err(finer) => return Ok(Verdict::TooCoarse(finer)),
        };
        let last_step = match quest.brevity {
            Brevity::Any => 0,
            Brevity::Preferred => self.budget.steps() + STEPS_FOR_BREVITY + 2 * spent,
            Brevity::Required => usize::MAX,
        };
        while self.budget.steps() < last_step && quest.bounded.as_ref().is_some_and(|bounded| !bounded.has_ended) {
            if let Some(shorter) = self.bounded_turn(quest)? {
                return Ok(Verdict::Model(shorter));
            }
        }
        let lasso = self.live.lasso(&run.steps[run.steps.len() - 1]);
        Ok(Verdict::Model(run.then(lasso)))
    }

    fn bounded_turn(&mut self, quest: &mut Quest<'a, '_>) -> Result<Option<Run>, Stop> {
        let Some(bounded) = &mut quest.bounded else { return Ok(None) };
        let Some(steps) = bounded.work(&self.live.fates)? else {
            let is_left = bounded.is_refuted && self.finite_cases == FiniteCases::Leave;
            return if is_left { Err(Stop::Effort) } else { Ok(None) };
        };
        let rest = self.rest_of(&steps, quest.line, quest.watched)?;
        if rest.is_none() {
            bounded.reject(&steps);
        }
        Ok(rest.map(|rest| Run::along(steps).then(rest)))
    }

    /// A way for two or more steps from the start to go on for ever. Its first step is their last.
    fn rest_of(&mut self, steps: &[Step], line: &'a TimeAxis, watched: &[Progression]) -> Result<Option<Run>, Stop> {
        let last = &steps[steps.len() - 1];
        if self.live.fates.entered[last.slice].is_some() {
            return Ok(self.live.is_endless(last.slice, &last.state)?.then(|| self.live.lasso(last)));
        }
        let earlier = &steps[steps.len() - 2];
        let slice = &self.system.slices[last.slice];
        let assumptions =
            [literals(&cube_of(&earlier.state), &slice.before), literals(&cube_of(&last.state), &slice.after)].concat();
        let opening = Opening { slice: last.slice, assumptions, time: line.origin + steps.len() as i128 - 2 };
        Ok(match self.on_line(opening, Quest { line, watched, brevity: Brevity::Any, bounded: None })? {
            Found::Model(run) => Some(run),
            Found::Refuted(_) => None,
        })
    }
}
