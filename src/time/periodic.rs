//! On a line: the times at which the watch happens in no model. They are eventually periodic.
//!
//! It asks for a model in which the watch happens at one of the times that are left, and takes away all those for which
//! that model serves. A loop can be taken any number of times, so one model can serve for infinitely many.

use super::bounded::Brevity;
use super::history::replay;
use super::pump::Pump;
use super::run::Run;
use super::search::{Found, Inquiry};
use super::stepper::Steppers;
use super::times::Times;
use crate::program::{Context, Stop};
use crate::regular::{TimeAxis, lcm};
use crate::term::Progression;

/// For how many steps of one run it tries to move them within their interval.
const SHIFTS: usize = 4;

/// Among those from `first` on. A time here is that of the slice in which the watch is known.
pub(crate) fn times_without_model(
    cx: &Context,
    inquiry: &mut Inquiry,
    line: &TimeAxis,
    first: i128,
) -> Result<Times, Stop> {
    let mut left = Times::starting(first);
    let mut steppers = Steppers::new(inquiry.system, cx.budget);
    while !left.0.is_empty()
        && let Found::Model(run) = inquiry.find(cx, None, &left.0, Brevity::Any)?
    {
        for served in served(cx, inquiry, &mut steppers, line, &run, &left)? {
            left.remove(served, cx.budget)?;
        }
        left = left.merged(cx.budget)?;
    }
    Ok(left)
}

/// The times at which the watch can happen in a run, or in one that takes a loop more often.
fn served(
    cx: &Context,
    inquiry: &Inquiry,
    steppers: &mut Steppers,
    line: &TimeAxis,
    run: &Run,
    left: &Times,
) -> Result<Vec<Progression>, Stop> {
    let system = inquiry.system;
    let loop_start = run.loop_start.unwrap_or(run.steps.len());
    let time_of = |step| line.origin + run.moments_before(step);
    let first_of_tail = (1..run.steps.len()).find(|&step| time_of(step) >= line.tail()).unwrap_or(run.steps.len());
    let pump =
        Pump { system, line, watched: &[Progression::starting(line.origin)], period: line.modulus, budget: cx.budget };
    // Once a loop is found before a step, it is before all later ones too.
    let mut earlier_loop = None;
    let mut served = Vec::new();
    let mut shifts = 0..SHIFTS;
    for step in 1..run.steps.len() {
        let stepper = steppers.get(run.steps[step].slice)?;
        if !replay(stepper, run, step, &stepper.slice.triggers[..1])? {
            continue;
        }
        let time = time_of(step);
        let every = |length: usize, last| Progression::new(Some(time), last, length as i128, time);
        if earlier_loop.is_none() && step >= first_of_tail && left.contains(time) {
            let found = pump.find_loop(&run.steps, first_of_tail..step, time_of(first_of_tail), |_| true)?;
            earlier_loop = found.ok().map(|found| found.steps.len());
        }
        if time < line.tail() && left.contains(time) && !run.repeats.is_empty() && shifts.next().is_some() {
            served.extend(shifted(&pump, run, step)?);
        }
        served.push(Progression::only(time));
        served.extend(earlier_loop.and_then(|length| every(length, None)));
        served.extend(every(run.steps.len() - loop_start, None).filter(|_| step >= loop_start));
        for repeat in run.repeats.iter().filter(|repeat| (repeat.start..repeat.start + repeat.length).contains(&step)) {
            served.extend(every(repeat.length, Some(time + repeat.again * repeat.length as i128)));
        }
    }
    Ok(served)
}

/// The times that a step can have within its interval, if laps on one side of it are traded for laps on the other.
fn shifted(pump: &Pump, run: &Run, step: usize) -> Result<Vec<Progression>, Stop> {
    let line = pump.line;
    let time_of = |step| line.origin + run.moments_before(step);
    let time = time_of(step);
    let next_cut = line.cuts.partition_point(|&cut| cut <= time);
    let interval = line.cuts[next_cut - 1]..line.cuts[next_cut];
    let first = (1..step).find(|&step| interval.contains(&time_of(step))).unwrap_or(step);
    let end = (step..run.steps.len()).find(|&step| !interval.contains(&time_of(step))).unwrap_or(run.steps.len());
    let mut shifted = Vec::new();
    for repeat in run.repeats.iter().filter(|it| first <= it.start && it.start + it.length <= end && it.again > 0) {
        let is_later = repeat.start > step;
        if !is_later && repeat.start + repeat.length > step {
            continue;
        }
        let other_side = if is_later { first..step } else { step + 1..end };
        let like_its_start = interval.start + (time_of(other_side.start) - interval.start) % line.modulus;
        let Ok(found) = pump.find_loop(&run.steps, other_side, like_its_start, |_| true)? else { continue };
        let stride = lcm(found.steps.len() as i128, repeat.length as i128);
        let reach = repeat.again * repeat.length as i128;
        let (low, high) = if is_later { (time, time + reach) } else { (time - reach, time) };
        shifted.extend(Progression::new(Some(low), Some(high), stride, time));
    }
    Ok(shifted)
}
