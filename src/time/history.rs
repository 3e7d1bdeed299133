//! Reads a run as a stable model: the atoms of each of its moments, and where it loops or stops.

use super::run::Run;
use super::state::{cube_of, literals};
use super::stepper::{Stepper, Steppers};
use super::timeline::{Moment, Timeline, displayed, tighten};
use crate::ground::Lit;
use crate::program::{Context, Query, Stop};
use crate::regular::{Slice, System};
use crate::term::Term;

/// A longer timeline is not listed.
const MOST_STEPS: i128 = 20_000;

#[derive(Default)]
pub(crate) struct History {
    pub true_atoms: Vec<Term>,
    /// Of those that have no moment, or that a rule names with their moment.
    pub false_atoms: Vec<Term>,
    pub timeline: Option<Timeline>,
    /// Whether the true atoms are all that the program shows.
    pub is_whole: bool,
    /// For a query about all values: an instance of its atom that is false here.
    pub counterexample: Option<Term>,
}

/// The shown atoms of one step, at the moment of its slice.
struct Replayed {
    atoms: Vec<Term>,
    is_past_horizon: bool,
}

/// Has the stepper of a step take it again, with these further literals. Gives whether it can.
pub(super) fn replay(stepper: &mut Stepper, run: &Run, step: usize, further: &[Lit]) -> Result<bool, Stop> {
    let mut assumptions = [further, &literals(&cube_of(&run.steps[step].state), &stepper.slice.after)].concat();
    if let Some(earlier) = step.checked_sub(1) {
        assumptions.extend(literals(&cube_of(&run.steps[earlier].state), &stepper.slice.before));
    }
    Ok(stepper.allows(&assumptions)?)
}

/// `target` is what the run was found for.
pub(crate) fn history(
    cx: &mut Context,
    system: &System,
    query: &Query,
    run: &Run,
    target: Option<Lit>,
) -> Result<History, Stop> {
    let mut steppers = Steppers::new(system, cx.budget);
    let mut history = History::default();
    let mut steps = Vec::new();
    let mut moment = system.calendar.eve;
    for (number, step) in run.steps.iter().enumerate() {
        let stepper = steppers.get(step.slice)?;
        if number == 0 {
            system.provisos.iter().for_each(|(clause, _)| stepper.solver.require_one(clause));
        } else {
            moment = next_moment(cx, system, run, number, moment)?;
        }
        replay(stepper, run, number, target.filter(|_| number == 0).as_slice())?;
        let replayed = read(cx, system, stepper);
        history.true_atoms.extend(at_moment(cx, system, stepper.slice, &replayed.atoms, moment));
        if number == 0 {
            history.add_first(cx, stepper);
        }
        if let Some(found) = counterexample(cx, system, query, stepper).filter(|_| history.counterexample.is_none()) {
            history.counterexample = at_moment(cx, system, stepper.slice, &[found], moment).pop();
        }
        steps.push(replayed);
    }
    history.timeline = timeline(cx, system, run, &steps)?;
    history.is_whole = system.shows_all
        && run.repeats.is_empty()
        && steps.last().is_some_and(|last| last.is_past_horizon && last.atoms.is_empty());
    Ok(history)
}

impl History {
    fn add_first(&mut self, cx: &Context, stepper: &Stepper) {
        let module = &stepper.slice.module;
        for number in module.numbers().filter(|&number| !cx.program.is_made_up(cx.terms, module.atom(number))) {
            let is_true = stepper.solver.is_true(number.positive());
            if is_true { &mut self.true_atoms } else { &mut self.false_atoms }.push(module.atom(number));
        }
    }
}

fn next_moment(cx: &mut Context, system: &System, run: &Run, step: usize, earlier: Term) -> Result<Term, Stop> {
    let calendar = &system.calendar;
    if calendar.lineage().is_none() {
        return cx.terms.plus(calendar.eve, 1 + run.moments_before(step)).ok_or(Stop::Effort);
    }
    let general = system.slices[run.steps[step].slice].moment;
    let successors = calendar.successors(cx.terms, earlier);
    let is_only = successors.len() == 1;
    successors.into_iter().find(|&it| is_only || calendar.binding(cx.terms, general, it).is_some()).ok_or(Stop::Effort)
}

/// Some terms of a slice, at one of its moments.
fn at_moment(cx: &mut Context, system: &System, slice: &Slice, terms: &[Term], moment: Term) -> Vec<Term> {
    let Some((range, value)) = system.calendar.value_in(cx.terms, slice.moment, moment) else { return terms.to_vec() };
    terms.iter().filter_map(|&term| cx.terms.at_value(term, range, value)).collect()
}

fn read(cx: &Context, system: &System, stepper: &Stepper) -> Replayed {
    let Slice { module, moment, displays, .. } = stepper.slice;
    let own = module.numbers().filter(|&number| !module.is_input(number) && stepper.solver.is_true(number.positive()));
    let is_of_moment =
        |&atom: &Term| *moment == system.calendar.eve || system.clocks.clock_of(cx.terms, atom).is_some();
    let mut atoms: Vec<_> = own.map(|number| module.atom(number)).filter(is_of_moment).collect();
    let is_past_horizon =
        cx.program.incremental.is_some() && !atoms.iter().any(|&atom| cx.program.is_step(cx.terms.predicate(atom)));
    atoms.retain(|&atom| cx.program.shows(cx.terms, cx.terms.predicate(atom)));
    let holds = |literals: &[Lit]| literals.iter().all(|&literal| stepper.solver.is_true(literal));
    atoms.extend(displays.iter().filter(|display| holds(&display.1)).map(|display| display.0));
    atoms.sort_unstable();
    atoms.dedup();
    Replayed { atoms, is_past_horizon }
}

/// The query's atom at the values of a true instance of a rule for its counterexamples. They have its variables' names.
fn counterexample(cx: &mut Context, system: &System, query: &Query, stepper: &Stepper) -> Option<Term> {
    let module = &stepper.slice.module;
    let (instance, record) = module.instances.iter().zip(&module.records).find(|(instance, _)| {
        let is_event =
            |literal: &Lit| system.events.iter().any(|event| event.atom == Some(module.atom(literal.atom())));
        let is_by_event = stepper.slice.moment == system.calendar.eve && instance.body.iter().any(is_event);
        system.counter_rules.contains(&instance.rule)
            && instance.body.iter().all(|&literal| stepper.solver.is_true(literal))
            && !is_by_event
            && !cx.program.rule(instance.rule).variables.is_empty()
    })?;
    let names = &cx.program.rule(instance.rule).variables;
    let value = |(number, name): (u32, &String)| {
        names.iter().position(|it| **it == **name).map_or(Term::variable(number), |it| record.values[it])
    };
    Some(cx.terms.instantiate(query.atom, &(0..).zip(&query.variables).map(value).collect::<Vec<_>>()))
}

/// `None` in a tree, and where it would be too long.
fn timeline(cx: &mut Context, system: &System, run: &Run, steps: &[Replayed]) -> Result<Option<Timeline>, Stop> {
    let Some(loop_start) = run.loop_start else { return Ok(None) };
    let horizon = steps.iter().skip(1).position(|step| step.is_past_horizon).map(|count| count + 1);
    if run.moments_before(horizon.unwrap_or(steps.len())) > MOST_STEPS {
        return Ok(None);
    }
    let mut order = Vec::new();
    for step in 1..horizon.unwrap_or(steps.len()) {
        order.push(step);
        for repeat in run.repeats.iter().filter(|repeat| repeat.start + repeat.length == step + 1) {
            (0..repeat.again).for_each(|_| order.extend(repeat.start..=step));
        }
    }
    let mut moments = Vec::new();
    let mut time = system.calendar.eve;
    for &step in &order {
        cx.budget.spend(8 + 8 * steps[step].atoms.len())?;
        time = system.calendar.successors(cx.terms, time).pop().ok_or(Stop::Effort)?;
        let atoms = at_moment(cx, system, &system.slices[run.steps[step].slice], &steps[step].atoms, time);
        moments.push(Moment::new(cx, time, &atoms, &system.clocks.places));
    }
    let mut loop_step = horizon.is_none().then(|| order.len() - (steps.len() - loop_start));
    if let Some(start) = &mut loop_step {
        tighten(&mut moments, start);
    }
    Ok(Some(Timeline { lasting: displayed(cx, &steps[0].atoms), steps: moments, loop_step }))
}
