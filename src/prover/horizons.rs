//! Tries the horizons of an incremental program in turn, as clingo does. That needs no regularity, and it can only find
//! models: a shortest plan, a countermodel, or credulous answers.
//!
//! One module has all the horizons up to a bound, and one solver is asked about each. Then the bound grows.

use std::rc::Rc;

use super::attempt::Finding;
use super::extension::{Extension, Future};
use super::model::Model;
use super::results::{Found, Results};
use super::whole_model::possible_atoms;
use super::work::Work;
use crate::analysis::Dependencies;
use crate::ground::{Atom, Builder, Lit, Module, Quality, Recording, Required, Tables};
use crate::program::{Context, Incremental, Literal, Query, Rule, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::{Comparison, Kind, Term};
use crate::time::{Moment, Timeline, displayed};

const FIRST_BOUND: usize = 3;
/// The conflicts between two looks at whether the turn is over.
const CONFLICTS: usize = 2000;

#[derive(Default)]
pub(super) struct Horizons {
    /// No shorter one has a model that is still wanted.
    next: usize,
    /// The tables of the next module, until they are complete.
    tables: Option<Tables>,
    unrolled: Option<Unrolled>,
    /// The program has no longer horizon, or none that can be instantiated.
    pub has_ended: bool,
}

/// The horizons up to a bound.
struct Unrolled {
    module: Module,
    solver: Solver,
    /// For each horizon, its atom `query`.
    ends: Vec<Required>,
    shown: Vec<(Term, Required)>,
    /// The instances of the query's atom that a model could settle, each with the literal that it needs for that.
    wanted: Vec<(Term, Option<Lit>)>,
    /// Under it, a model settles one of them.
    switch: Option<Lit>,
}

impl Horizons {
    /// Whether models alone can say anything about the query.
    pub fn can_serve(cx: &Context, work: &Work) -> bool {
        cx.program.incremental.is_some() && (work.bench.query.free == 0 || work.bench.is_credulous())
    }

    /// Does one piece of work, and gives the answer that comes of it.
    pub fn advance(&mut self, cx: &mut Context, work: &mut Work, results: &mut Results) -> Result<Option<Found>, Stop> {
        let Some(unrolled) = self.unrolled.as_mut().filter(|unrolled| self.next < unrolled.ends.len()) else {
            self.unrolled = None;
            self.unrolled = self.unroll(cx, work)?;
            return Ok(None);
        };
        let wanted = unrolled.wanted.len();
        unrolled.wanted.retain(|&(case, _)| work.bench.query.free == 0 || !results.agenda.is_closed(case));
        let end = match unrolled.ends[self.next] {
            Required::Impossible => {
                self.has_ended = true;
                return Ok(None);
            }
            Required::Certain(_) => None,
            Required::Open(number) => Some(number.positive()),
        };
        let switch = unrolled.switch(unrolled.wanted.len() < wanted);
        cx.budget.spend(unrolled.solver.variable_count())?;
        match unrolled.solver.solve(&Vec::from_iter(end.into_iter().chain([switch])), Some(CONFLICTS))? {
            Solved::Model => {
                let model = unrolled.model(cx, self.next);
                work.notes.is_settled_over_time = work.bench.query.free == 0;
                let found = results.take_ground(cx, work, Finding::Fails(model))?;
                let is_open = found.is_none() && results.ending.is_none() && !work.bench.query.is_universal();
                return Ok(if is_open { results.end_round(cx, work) } else { found });
            }
            Solved::Refuted => {
                tracing::debug!(horizon = self.next, steps = cx.budget.steps(), "a horizon has no model");
                unrolled.solver.require_one(&Vec::from_iter(end.map(|end| !end)));
                self.next += 1;
            }
            _ => {}
        }
        Ok(None)
    }

    /// `None` as long as the tables are not complete.
    fn unroll(&mut self, cx: &mut Context, work: &mut Work) -> Result<Option<Unrolled>, Stop> {
        let Some(incremental) = &cx.program.incremental else { return Ok(None) };
        let bound = FIRST_BOUND.max(self.next + self.next / 2);
        let sources = work.sources(cx)?.rules().to_vec();
        let query = &work.bench.query;
        cx.budget.spend(cx.program.statement_count() as usize)?;
        let mut program = cx.program.clone();
        let last = cx.terms.integer(bound as i64);
        program.restrict(incremental.next, Literal::Compare(Comparison::AtMost, Term::variable(0), last));
        let failure = query
            .is_universal()
            .then(|| cx.terms.build("failure", Kind::Internal, &Vec::from(cx.terms.arguments(query.atom))));
        for rule in failure.map(|head| failure_rules(query, head)).unwrap_or_default() {
            program.add_unlabelled_rule(cx.terms, rule);
        }
        let cx = &mut Context::new(cx.terms, &program, cx.budget);
        let mut tables = match self.tables.take() {
            Some(tables) => tables,
            None => Tables::new(Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?), Recording::Off),
        };
        let mut builder = Builder::default();
        let candidates = tables.candidates(cx, failure.unwrap_or(query.atom))?;
        let mut cases: Vec<_> = candidates.answers.into_iter().map(|candidate| candidate.atom).collect();
        let truth = work.bench.is_credulous() || query.is_universal();
        if !truth {
            cases = vec![query.atom];
        }
        let mut wanted = Vec::new();
        for case in cases {
            if cx.terms.is_ground(case) {
                let literal = match builder.require(cx, &mut tables, case)? {
                    Required::Open(number) => Some(Lit::new(number, truth)),
                    status if matches!(status, Required::Certain(_)) == truth => None,
                    _ => continue,
                };
                let values = cx.terms.arguments(case).to_vec();
                wanted.push((cx.terms.instantiate(query.atom, &values), literal));
            }
        }
        let possible = possible_atoms(cx, &mut tables)?;
        let mut shown = Vec::new();
        for &atom in possible.iter().flatten() {
            shown.push((atom, builder.require(cx, &mut tables, atom)?));
        }
        let mut ends = Vec::new();
        for horizon in 0..=bound {
            let horizon = cx.terms.integer(horizon as i64);
            let end = cx.terms.apply(incremental.query, &[horizon]);
            ends.push(builder.require(cx, &mut tables, end)?);
        }
        for rule in sources {
            builder.add_source(cx, &mut tables, rule)?;
        }
        builder.close(cx, &mut tables)?;
        let module = builder.module;
        if module.gap.is_some() || possible.is_none() || candidates.quality == Quality::Partial {
            self.has_ended = !tables.was_bounded();
            tables.next_round(cx)?;
            self.tables = Some(tables);
            return Ok(None);
        }
        let solver = Solver::new(&module, Gaps::Strict, Recording::Off, cx.budget)?;
        Ok(Some(Unrolled { module, solver, ends, shown, wanted, switch: None }))
    }
}

/// The rules by which `head` holds for the values at which a query about all values fails.
fn failure_rules(query: &Query, head: Term) -> Vec<Rule> {
    let rule = |failure| Rule {
        heads: vec![head],
        body: [&query.hypotheses[..], &[failure]].concat(),
        variables: query.variables.iter().map(|name| name.as_str().into()).collect(),
        ..Rule::default()
    };
    query.goal.iter().filter_map(|literal| literal.complement().or(literal.opposite_test())).map(rule).collect()
}

impl Unrolled {
    fn switch(&mut self, is_outdated: bool) -> Lit {
        if let Some(switch) = self.switch.filter(|_| !is_outdated) {
            return switch;
        }
        let switch = self.solver.new_literal();
        if let Some(literals) = self.wanted.iter().map(|&(_, literal)| literal).collect::<Option<Vec<_>>>() {
            self.solver.require_one(&[literals, vec![!switch]].concat());
        }
        *self.switch.insert(switch)
    }

    /// The one just found, for the first case that it settles.
    fn model(&self, cx: &mut Context, horizon: usize) -> Model {
        let is_settled = |(_, literal): &&(Term, Option<Lit>)| literal.is_none_or(|it| self.solver.is_true(it));
        let case = self.wanted.iter().find(is_settled).unwrap_or(&self.wanted[0]).0;
        let is_true = |(_, status): &&(Term, Required)| match *status {
            Required::Open(number) => self.solver.is_true(number.positive()),
            Required::Certain(_) => true,
            Required::Impossible => false,
        };
        let true_atoms: Vec<_> = self.shown.iter().filter(is_true).map(|&(atom, _)| atom).collect();
        let timeline = cx.program.incremental.as_ref().map(|it| Rc::new(self.timeline(cx, it, &true_atoms, horizon)));
        Model {
            case,
            true_atoms: true_atoms.into(),
            false_atoms: Rc::default(),
            is_whole: true,
            timeline,
            extension: Rc::new(Extension::over_time(Future::Stops)),
        }
    }

    fn timeline(&self, cx: &mut Context, incremental: &Incremental, atoms: &[Term], horizon: usize) -> Timeline {
        let mut lasting = Vec::new();
        let mut steps = vec![Vec::new(); horizon + 1];
        for &atom in atoms {
            let stamp = incremental.places.get(&cx.terms.predicate(atom)).map(|&place| cx.terms.arguments(atom)[place]);
            let time = stamp.or_else(|| self.step_of(cx, self.module.number(atom)?));
            let step = time.and_then(|time| usize::try_from(cx.terms.as_integer(time)?).ok());
            step.and_then(|step| steps.get_mut(step)).unwrap_or(&mut lasting).push(atom);
        }
        let moment = |(step, atoms): (i64, Vec<Term>)| {
            let time = cx.terms.integer(step);
            Moment::new(cx, time, &atoms, &incremental.places)
        };
        let steps = (0..).zip(steps).map(moment).collect();
        Timeline { lasting: displayed(cx, &lasting), steps, loop_step: None }
    }

    /// The step of a rule instance that derives the atom in the model just found.
    fn step_of(&self, cx: &Context, atom: Atom) -> Option<Term> {
        let holds = |body: &&[Lit]| body.iter().all(|&literal| self.solver.is_true(literal));
        let body = self.module.rules_for(atom).iter().map(|instance| &instance.body[..]).find(holds)?;
        let mut atoms = body.iter().map(|literal| self.module.atom(literal.atom()));
        atoms.find(|&atom| cx.program.is_step(cx.terms.predicate(atom))).map(|step| cx.terms.arguments(step)[0])
    }
}
