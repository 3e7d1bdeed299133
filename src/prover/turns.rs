//! When the symbolic search, the search over time and the trying of horizons get a turn between the rounds.

use super::bench::{Bench, Method};
use super::grounder::Goal;
use super::horizons::Horizons;
use super::settings::{AnswerForm, Engine};
use super::stage::Stage;
use super::work::Work;
use crate::ground::Sighting;
use crate::program::{Context, Stop};
use crate::regular::{Clocked, Scope};

/// Looks for a clock, and gives whether the search over time is to have the first turn.
pub(super) fn begins_with_time(cx: &mut Context, work: &mut Work) -> Result<bool, Stop> {
    Ok(look_for_clock(cx, work)? && !is_time_bounded(cx, work)?)
}

fn look_for_clock(cx: &mut Context, work: &mut Work) -> Result<bool, Stop> {
    let Bench { graph, query, settings, .. } = &work.bench;
    let (graph, query, settings) = (graph.clone(), query.clone(), *settings);
    if !matches!(settings.engine, Engine::Auto | Engine::Modules) {
        return Ok(false);
    }
    let mut find =
        |cx: &mut Context, scope| Clocked::find(cx, &graph, &query, scope, |cx| Ok(work.sources(cx)?.rules().to_vec()));
    let mut clocked = find(cx, Scope::Relevant)?;
    // Nothing about time can make the program inconsistent then, but its model has a timeline.
    if clocked.is_none() && settings.whole_model {
        clocked = find(cx, Scope::Whole)?.filter(|clocked| clocked.is_line(cx));
    }
    Ok(clocked.is_some_and(|clocked| work.time.begin(cx, &work.bench, clocked)))
}

/// Whether instantiation from the bottom up ends at once, so that what looks like a clock comes to a stop.
fn is_time_bounded(cx: &mut Context, work: &mut Work) -> Result<bool, Stop> {
    // A whole model has a timeline even where nothing else depends on time.
    let clocked = work.time.clocked.as_ref().filter(|_| work.bench.settings.whole_model);
    let shown = clocked.map(|clocked| clocked.predicates()).unwrap_or_default();
    let is_bounded = cx.program.incremental.is_none() && work.instantiate_upward(cx, Goal::Query(&shown))?;
    if is_bounded {
        work.time.clocked = None;
    }
    Ok(is_bounded)
}

/// The rounds list a few values just as well, where that is the form that is asked for.
pub(super) fn note_sighting(work: &mut Work, sighting: Sighting) {
    let wants_conditions = work.bench.settings.form == AnswerForm::Constraints && work.bench.query.free > 0;
    if sighting == Sighting::Unlisted || wants_conditions {
        work.schedule.sighting = work.schedule.sighting.max(sighting);
    }
}

/// Puts the turns that are due before the next stage.
pub(super) fn offer_turns(cx: &Context, work: &mut Work, horizons: &Horizons, stage: &mut Stage) {
    offer_symbolic_turn(cx, work, stage);
    let Work { bench, time, .. } = &*work;
    let is_open = bench.method == Method::Solver || time.is_needed && !time.has_started();
    if is_open && time.is_due(cx) {
        stage.put_time_first();
    } else if time.has_started() {
        offer_horizons(cx, work, horizons, stage);
    }
}

pub(super) fn offer_horizons(cx: &Context, work: &mut Work, horizons: &Horizons, stage: &mut Stage) {
    if !horizons.has_ended && Horizons::can_serve(cx, work) {
        let last_step = work.time.begin_horizons(cx);
        stage.postpone_for(|after| Stage::Horizons(last_step, after));
    }
}

fn offer_symbolic_turn(cx: &Context, work: &mut Work, stage: &mut Stage) {
    note_sighting(work, work.bench.tables.sighting);
    let Work { bench, schedule, notes, .. } = &*work;
    let is_due = match bench.method {
        Method::Rewriting => false,
        Method::BriefResolution => !schedule.has_started() && schedule.sighting != Sighting::None,
        Method::Resolution | Method::Solver => schedule.is_due(cx, &bench.tables, notes.obstacle.as_ref()),
    };
    if is_due {
        stage.postpone_for(|after| Stage::Symbolic(None, after));
    }
}
