//! The cost of the optimal models. A query is then answered as for any program, with denials that bound the cost.
//!
//! It is found in a module that has the elements of the objective and all the sources. Where no module has all those,
//! it is narrowed down by asking whether the program has a model within some bound.

use std::cmp::Reverse;
use std::rc::Rc;

use super::bench::{Bench, Guidance};
use super::costs::{Levels, add_element};
use super::engine::Valuation;
use super::extension::Extension;
use super::grounder::Goal;
use super::model::Model;
use super::obstacle::{Ending, ModuleSummary, Obstacle};
use super::optimal_model::Listing;
use super::search::Search;
use super::settings::{Engine, INCONSISTENCY, Mode, Settings, Verdict};
use super::whole_model::complete;
use super::work::{UpwardState, Work};
use crate::analysis::Dependencies;
use crate::budget::Budget;
use crate::ground::{Builder, Module, Quality, Recording, Required};
use crate::program::{Context, Cost, Dialect, Objective, Query, Stop};
use crate::proof::Line;
use crate::stable::{Closed, Gaps, Level, Solver};
use crate::syntax::{Diagnostic, Failure, Loaded, Reading};
use crate::term::Undefined;

/// After so many rounds in which the module lacks instances, it is taken to be infinite.
const ROUNDS: usize = 4;

/// Hears the costs of each model that is better than those before.
pub(crate) type Listener<'a> = &'a dyn Fn(&[i64]);

#[derive(Default)]
pub(crate) struct Optimum {
    /// Those of the best model so far. `None` if there is no model, or none has been found.
    pub costs: Option<Vec<Cost>>,
    /// That model, where the search is for one.
    pub model: Option<Model>,
    /// Unless the costs are known to be the least: what has ended the search, and what was in its way.
    pub shortfall: Option<(Ending, Vec<Obstacle>)>,
    pub guidance: Guidance,
    /// Where a proof is wanted: the lines that confirm a model of that cost, if the program is finite.
    pub lines: Vec<Line>,
}

/// How the search in modules has ended.
enum Searched {
    Settled,
    /// Some source has instances without end.
    Unbounded(Levels),
}

/// For the query that has been posed last. Gives it as it is posed afterwards, with the bound if that has been found.
pub(crate) fn optimum(
    loaded: &mut Loaded,
    query: Rc<Query>,
    reading: Reading,
    settings: Settings,
    budget: &Budget,
    listener: Listener,
) -> Result<(Optimum, Rc<Query>), Failure> {
    let mut optimum = Optimum::default();
    let Some(objective) = loaded.program.objective else { return Ok((optimum, query)) };
    let cx = &mut Context::new(&mut loaded.terms, &loaded.program, budget);
    let graph = Rc::new(Dependencies::new(cx.terms, cx.program, budget)?);
    let plain = Settings { engine: Engine::Modules, whole_model: settings.whole_model, ..Settings::default() };
    let mut work = Work::new(cx, Bench::new(query.clone(), plain, graph));
    let rules = cx
        .program
        .predicate(objective.elements)
        .into_iter()
        .flat_map(|elements| &elements.rules)
        .map(|&(rule, _)| rule);
    for rule in rules.chain(work.sources(cx)?.rules().iter().copied()) {
        if let Some(error) = Diagnostic::refusing(cx.terms, cx.program, cx.program.rule(rule)) {
            return Err(error.into());
        }
    }
    let mut search = Optimiser { objective, work, listener, optimum: &mut optimum, best: None };
    let searched = search.run(cx);
    let Optimiser { mut work, best, .. } = search;
    let mut query = query;
    match searched {
        Ok(Searched::Settled) => {}
        Ok(Searched::Unbounded(_)) if loaded.program.universe.has_grown() => {
            optimum.fall_short(Ending::NothingLeftToTry, &mut work)
        }
        Ok(Searched::Unbounded(levels)) => {
            narrow_down(loaded, &levels, reading, budget, &mut optimum)?;
            query = Rc::new(loaded.pose(&query.text, reading, budget)?.0);
        }
        Err(Stop::Limit(limit)) => optimum.fall_short(Ending::Limit(limit), &mut work),
        Err(Stop::Effort | Stop::Overtaken) => optimum.fall_short(Ending::NothingLeftToTry, &mut work),
        Err(Stop::Fault(rule, message)) => {
            return Err(Diagnostic::error(message)
                .at_statement(&loaded.program, loaded.program.rule(rule).label, &query)
                .into());
        }
    }
    let cx = &mut Context::new(&mut loaded.terms, &loaded.program, budget);
    let mut listing = None;
    if let Some(Best { module, values, extension }) = best {
        if settings.whole_model {
            let mut model = Model::new(cx, &module, &values, extension, query.atom);
            complete(cx, &mut work, &mut model);
            optimum.model = Some(model);
            return Ok((optimum, query));
        }
        optimum.guidance.model =
            module.numbers().map(|number| (module.atom(number), values.is_true(number.positive()))).collect();
        if settings.proof && optimum.shortfall.is_none() {
            listing = Listing::new(cx, &mut work, &optimum.guidance.model).ok().flatten();
        }
    }
    drop(work);
    if let Some(costs) = optimum.costs.as_ref().filter(|costs| optimum.shortfall.is_none() && !costs.is_empty()) {
        query = Rc::new(loaded.pose_within(&query, reading, costs, budget)?);
        optimum.lines.push(Line::Cost(costs.clone()));
        let cx = &mut Context::new(&mut loaded.terms, &loaded.program, budget);
        optimum.lines.extend(listing.map(|listing| listing.lines(cx)).transpose()?.flatten().unwrap_or_default());
    }
    Ok((optimum, query))
}

impl Optimum {
    fn fall_short(&mut self, ending: Ending, work: &mut Work) {
        let best = self.costs.as_ref().map(|costs| Obstacle::NotOptimal(costs.iter().map(|cost| cost.value).collect()));
        self.shortfall = Some((ending, Vec::from_iter(best.or(work.notes.obstacle.take()))));
    }
}

/// The best model so far.
struct Best {
    module: Module,
    values: Valuation,
    extension: Rc<Extension>,
}

struct Optimiser<'a> {
    objective: Objective,
    work: Work,
    listener: Listener<'a>,
    optimum: &'a mut Optimum,
    best: Option<Best>,
}

impl Optimiser<'_> {
    fn run(&mut self, cx: &mut Context) -> Result<Searched, Stop> {
        self.work.instantiate_upward(cx, Goal::Predicate(self.objective.elements))?;
        if let UpwardState::Racing(grounder) = &self.work.upward {
            grounder.run_while_bounded(cx)?;
            self.work.bench.tables.set_rivals(vec![Rc::new(grounder.clone())]);
        }
        let mut rounds = 0;
        loop {
            self.work.adopt_upward_tables();
            let may_end = rounds < ROUNDS;
            match self.round(cx) {
                Ok(Some(Searched::Unbounded(_))) if may_end && self.work.bench.tables.was_bounded() => rounds += 1,
                Ok(Some(searched)) => return Ok(searched),
                Ok(None) if self.work.bench.tables.was_bounded() => {}
                Ok(None) => return Err(Stop::Effort),
                Err(Stop::Overtaken) => continue,
                Err(stop) => return Err(stop),
            }
            match self.work.bench.tables.next_round(cx) {
                Ok(()) | Err(Stop::Overtaken) => {}
                Err(stop) => return Err(stop),
            }
        }
    }

    /// `None` while the elements of the objective cannot be listed.
    fn round(&mut self, cx: &mut Context) -> Result<Option<Searched>, Stop> {
        let Work { bench, notes, .. } = &mut self.work;
        let call = cx.terms.most_general(self.objective.elements);
        let elements = bench.tables.candidates(cx, call)?;
        if elements.quality == Quality::Partial
            || elements.answers.iter().any(|element| !cx.terms.is_ground(element.atom))
        {
            notes.obstacle = Some(Obstacle::EndlessObjective(self.objective.statement));
            return Ok(None);
        }
        let mut builder = Builder::default();
        let mut levels = Levels::new();
        for element in elements.answers {
            match builder.require(cx, &mut bench.tables, element.atom)? {
                Required::Open(number) => add_element(cx, &mut levels, element.atom, Some(number.positive())),
                Required::Certain(_) => add_element(cx, &mut levels, element.atom, None),
                Required::Impossible => {}
            }
        }
        let extension = self.work.add_sources(cx, &mut builder)?;
        let module = builder.module;
        self.work.notes.obstacle = Some(Obstacle::Undecided(ModuleSummary::of(&module)));
        let fits = |cost: i128| i64::try_from(cost).is_ok();
        if !levels.values().all(|level| fits(level.offset) && fits(highest(level))) {
            let rules = cx.program.predicate(self.objective.elements).into_iter().flat_map(|elements| &elements.rules);
            return Err(rules
                .map(|&(rule, _)| Stop::Fault(rule, Undefined::Overflow.to_string()))
                .next()
                .unwrap_or(Stop::Effort));
        }
        if module.gap.is_some() {
            return Ok(Some(Searched::Unbounded(levels)));
        }
        self.solve(cx, module, extension, levels)?;
        Ok(Some(Searched::Settled))
    }

    fn solve(&mut self, cx: &Context, module: Module, extension: Rc<Extension>, levels: Levels) -> Result<(), Stop> {
        let (priorities, levels): (Vec<_>, Vec<_>) = levels.into_iter().unzip();
        let mut values = None;
        let mut on_model = |solver: &Solver| {
            let costs: Vec<_> = levels.iter().map(|level| level.cost(solver) as i64).collect();
            (self.listener)(&costs);
            self.optimum.costs = Some(
                priorities.iter().zip(costs).map(|(&Reverse(priority), value)| Cost { priority, value }).collect(),
            );
            values = Some(Valuation::of(&module, solver));
        };
        let closed = Solver::new(&module, Gaps::Lax, Recording::Off, cx.budget)?.optimise(&levels, &[], &mut on_model);
        self.best = values.map(|values| Best { module, values, extension });
        self.optimum.guidance.needs_cores = closed? == Some(Closed::ByCores);
        Ok(())
    }
}

fn highest(level: &Level) -> i128 {
    level.offset + level.literals.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>()
}

/// Halves the range of each priority in turn, by whether there is a model within its lower half.
fn narrow_down(
    loaded: &mut Loaded,
    levels: &Levels,
    reading: Reading,
    budget: &Budget,
    optimum: &mut Optimum,
) -> Result<(), Failure> {
    let reading = Reading { dialect: Dialect::Asp, credulous: false, ..reading };
    let settings = Settings { engine: Engine::Modules, mode: Mode::Skeptical, ..Settings::default() };
    let (query, _) = loaded.pose(INCONSISTENCY, reading, budget)?;
    let mut has_model = |costs: &[Cost]| -> Result<Result<bool, (Ending, Vec<Obstacle>)>, Failure> {
        let query = Rc::new(loaded.pose_within(&query, reading, costs, budget)?);
        let cx = &mut Context::new(&mut loaded.terms, &loaded.program, budget);
        let mut search = Search::new(cx, query, settings, Guidance::default())?;
        search.next(cx)?;
        let conclusion = search.conclude(cx);
        Ok(if conclusion.verdict == Verdict::Unknown {
            Err((conclusion.ending, conclusion.obstacles))
        } else {
            Ok(conclusion.verdict == Verdict::No)
        })
    };
    let mut costs: Vec<_> =
        levels.iter().map(|(&Reverse(priority), level)| Cost { priority, value: highest(level) as i64 }).collect();
    match has_model(&[])? {
        Ok(true) => {}
        Ok(false) => return Ok(()),
        Err(shortfall) => {
            optimum.shortfall = Some(shortfall);
            return Ok(());
        }
    }
    for (place, level) in levels.values().enumerate() {
        let mut lowest = level.offset as i64;
        while lowest < costs[place].value {
            let mut tried = costs.clone();
            tried[place].value = (i128::from(lowest) + i128::from(costs[place].value)).div_euclid(2) as i64;
            match has_model(&tried)? {
                Ok(true) => costs = tried,
                Ok(false) => lowest = tried[place].value + 1,
                Err(shortfall) => {
                    optimum.shortfall = Some(shortfall);
                    return Ok(());
                }
            }
        }
    }
    optimum.costs = Some(costs);
    Ok(())
}
