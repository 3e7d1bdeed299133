//! When the search over time gets a turn, and how long that is. Each turn starts afresh, with more effort than the last.

use std::rc::Rc;

use super::bench::{Bench, Method};
use super::settings::AnswerForm;
use crate::program::Context;
use crate::regular::Clocked;

/// The steps of the first turn: where the rounds cannot settle the query, and where they may.
const STEPS_IF_NEEDED: usize = 40_000_000;
const STEPS_IF_OF_USE: usize = 4_000_000;
const STEPS_TO_LIST: usize = 500_000;
/// Where it is preferred and the program is known to be regular, the search gets this many times as much.
const TRUST: usize = 10;
/// The steps for finding whether an incremental program is regular, before horizons are tried.
const STEPS_TO_SURVEY_PLANS: usize = 20_000_000;
/// The same for a program that may turn out to be finite.
const STEPS_TO_SURVEY_IF_BOUNDED: usize = 1_000_000;
/// How many atoms the first turn allows beside the clock.
const FIRST_ATOMS: usize = 30_000;
const GROWTH: usize = 4;
/// The rounds get one step for so many of a turn's, before it has another.
const RATIO: usize = 8;

/// For a later time, an invariant is a better argument than a derivation.
const FAR_TIME: i64 = 100_000;
/// With more rules, resolution's short turn is unlikely to get anywhere.
const RULES_FOR_RESOLUTION: u32 = 400;

/// What a turn may take.
pub(super) struct Effort {
    pub atoms: usize,
    pub to_survey: usize,
    pub to_search: usize,
    /// For trying the situations of a tree one by one. The rounds may get to a deep one sooner.
    pub to_list: usize,
}

#[derive(Default)]
pub(super) struct TimeSchedule {
    /// `None` if nothing looks like a clock.
    pub clocked: Option<Rc<Clocked>>,
    /// Whether no module could settle the query, so that a regular program is searched to the end.
    pub is_needed: bool,
    /// Whether it is likely to be faster than a module, so that it comes before the solver's first round.
    pub is_preferred: bool,
    /// More effort would change nothing.
    pub is_spent: bool,
    /// Whether instantiation from the bottom up is under way, and may yet show that time stops.
    pub may_be_bounded: bool,
    turns: u32,
    /// The budget's count of steps when the last turn began, and at which the next one is due.
    began: usize,
    due: usize,
    /// The same when horizons were last tried.
    horizons_ended: usize,
}

impl TimeSchedule {
    /// Gives whether it is to have the very first turn. Otherwise resolution has its short one before it, since a
    /// derivation reads better than an invariant.
    pub fn begin(&mut self, cx: &Context, bench: &Bench, clocked: Clocked) -> bool {
        let Bench { query, settings, method, .. } = bench;
        self.is_needed = clocked.spans_all_time(cx);
        // The depth-first machine would derive each earlier moment again and again, and the tables would list them all.
        let is_far = clocked.latest_time(cx) > Some(FAR_TIME);
        self.is_preferred = is_far || clocked.has_defaults(cx) && !settings.argument;
        let gives_conditions = settings.form == AnswerForm::Constraints && query.free > 0 && clocked.has_integer_time();
        let wants_model = settings.whole_model || bench.is_credulous() && (self.is_needed || clocked.has_defaults(cx));
        let gives_timeline = wants_model && query.free == 0 && clocked.is_line(cx);
        let is_large = cx.program.next_rule().0 > RULES_FOR_RESOLUTION;
        let has_no_short_turn = *method == Method::Solver || cx.program.incremental.is_some() || is_large;
        self.clocked = Some(Rc::new(clocked));
        gives_conditions || gives_timeline || has_no_short_turn && (self.is_needed || self.is_preferred)
    }

    pub fn has_started(&self) -> bool {
        self.turns > 0
    }

    /// Whether the rounds are to get a query that the first steps alone decide. If it comes back, they could not.
    pub fn may_leave_to_rounds(&self, cx: &Context) -> bool {
        !self.is_needed || self.turns == 1 && cx.program.incremental.is_none()
    }

    pub fn may_go_further(&self) -> bool {
        self.clocked.is_some() && !self.is_spent
    }

    pub fn is_due(&self, cx: &Context) -> bool {
        self.may_go_further() && cx.budget.steps() >= self.due
    }

    pub fn begin_turn(&mut self, cx: &Context) -> Effort {
        let factor = GROWTH.saturating_pow(self.turns);
        let is_plan = cx.program.incremental.is_some();
        let steps = factor.saturating_mul(if self.is_needed { STEPS_IF_NEEDED } else { STEPS_IF_OF_USE });
        self.turns += 1;
        self.began = cx.budget.steps();
        Effort {
            atoms: factor.saturating_mul(FIRST_ATOMS),
            to_survey: match (is_plan, self.may_be_bounded) {
                (true, _) => factor.saturating_mul(STEPS_TO_SURVEY_PLANS),
                (false, true) => factor.saturating_mul(STEPS_TO_SURVEY_IF_BOUNDED),
                (false, false) => steps,
            },
            to_search: match (self.is_needed, self.is_preferred) {
                (true, _) => usize::MAX,
                (false, true) => steps.saturating_mul(TRUST),
                (false, false) => steps,
            },
            to_list: factor.saturating_mul(STEPS_TO_LIST),
        }
    }

    /// Gives the count of steps at which to stop trying horizons. They get the most, since a plan is what is likely.
    pub fn begin_horizons(&self, cx: &Context) -> usize {
        let of_others = cx.budget.steps() - self.horizons_ended;
        cx.budget.steps() + (RATIO * of_others).max(STEPS_IF_OF_USE)
    }

    pub fn end_horizons(&mut self, cx: &Context) {
        self.horizons_ended = cx.budget.steps();
    }

    pub fn end_turn(&mut self, cx: &Context) {
        let spent = cx.budget.steps() - self.began;
        self.due = cx.budget.steps() + if self.is_needed { spent } else { spent / RATIO };
    }
}
