//! Conflict analysis: the clause of the first unique implication point, less the literals that its others imply.

use super::clauses::PERMANENT;
use super::pace::Mode;
use super::state::{Conflict, State};
use crate::stable::assignment::Reason;
use crate::stable::code::Code;

/// A learnt clause of up to this glue is kept for good, and one of up to the next for longer after each use.
pub(super) const CORE_GLUE: u32 = 2;
pub(super) const MIDDLE_GLUE: u32 = 6;
/// How far back the test goes whether a literal is implied by the others.
const DEPTH: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// It is in the clause, or has been resolved away.
    Seen,
    Implied,
    NotImplied,
}

/// What the clause has of one decision level.
#[derive(Clone, Copy, Default)]
struct Presence {
    /// The conflict that this is about.
    stamp: u64,
    count: u32,
    earliest: u32,
}

#[derive(Default)]
pub(super) struct Learner {
    /// The literal to assert, then one of the level to go back to, then the others.
    pub clause: Vec<Code>,
    marks: Vec<Mark>,
    marked: Vec<Code>,
    /// A stack of the reasons that are being looked at.
    causes: Vec<Code>,
    presences: Vec<Presence>,
    stamp: u64,
    /// For counting levels.
    counted: Vec<u64>,
    count_stamp: u64,
}

impl Learner {
    fn mark_of(&self, code: Code) -> Mark {
        self.marks[code.variable().index()]
    }

    fn mark(&mut self, code: Code, mark: Mark) {
        self.marks[code.variable().index()] = mark;
        self.marked.push(code);
    }

    fn begin(&mut self, state: &State) {
        self.marks.resize(state.assignment.variable_count(), Mark::None);
        let levels = state.assignment.level() as usize + 1;
        if self.presences.len() < levels {
            self.presences.resize(levels, Presence::default());
            self.counted.resize(levels, 0);
        }
        self.stamp += 1;
        self.clause.clear();
        self.causes.clear();
    }

    fn clear_marks(&mut self) {
        for code in self.marked.drain(..) {
            self.marks[code.variable().index()] = Mark::None;
        }
    }

    /// For a conflict with a literal of the present level. Gives the glue of the clause.
    pub fn analyse(&mut self, state: &mut State, conflict: &Conflict, mode: Mode) -> u32 {
        self.begin(state);
        let level = state.assignment.level();
        state.literals_of(conflict, &mut self.causes);
        if let &Conflict::Clause(clause) = conflict {
            self.note_use(state, clause);
        }
        let mut time = state.assignment.trail.len();
        let mut unresolved = 0;
        let point = loop {
            state.work += self.causes.len() / 2;
            while let Some(cause) = self.causes.pop() {
                let detail = state.assignment.detail(cause);
                if detail.level == 0 || self.mark_of(cause) != Mark::None {
                    continue;
                }
                self.mark(cause, Mark::Seen);
                state.order.bump(cause.variable(), 1.0);
                if detail.level == level { unresolved += 1 } else { self.clause.push(cause) }
            }
            time -= 1;
            while self.mark_of(state.assignment.trail[time]) == Mark::None {
                time -= 1;
            }
            let latest = state.assignment.trail[time];
            unresolved -= 1;
            if unresolved == 0 {
                break latest;
            }
            if let Reason::Clause(clause) = state.assignment.detail(latest).reason {
                self.note_use(state, clause);
            }
            state.explain(latest, &mut self.causes);
        };
        self.minimise(state);
        self.clause.insert(0, !point);
        if let Some(latest) =
            (1..self.clause.len()).max_by_key(|&place| state.assignment.detail(self.clause[place]).level)
        {
            self.clause.swap(1, latest);
        }
        if mode.bumps_reasons() {
            self.bump_reasons(state);
        }
        self.clear_marks();
        let clause = std::mem::take(&mut self.clause);
        let glue = self.glue(state, &clause);
        self.clause = clause;
        glue
    }

    /// What implied the clause's literals is close to the conflict too.
    fn bump_reasons(&mut self, state: &mut State) {
        for place in 0..self.clause.len() {
            state.explain(!self.clause[place], &mut self.causes);
            if self.causes.len() > 10 {
                self.causes.clear();
            }
            while let Some(cause) = self.causes.pop() {
                if self.mark_of(cause) != Mark::Seen && state.assignment.detail(cause).level > 0 {
                    self.mark(cause, Mark::Seen);
                    state.order.bump(cause.variable(), 1.0);
                }
            }
        }
    }

    fn glue(&mut self, state: &State, literals: &[Code]) -> u32 {
        self.count_stamp += 1;
        let is_new = |code: &&Code| {
            let level = state.assignment.detail(**code).level as usize;
            std::mem::replace(&mut self.counted[level], self.count_stamp) != self.count_stamp
        };
        (literals.iter().filter(is_new).count() as u32).saturating_sub(1).max(1)
    }

    fn note_use(&mut self, state: &mut State, clause: u32) {
        let glue = state.clauses.glue(clause);
        if glue == PERMANENT || glue <= CORE_GLUE {
            return;
        }
        let glue = glue.min(self.glue(state, state.clauses.literals(clause)));
        state.clauses.refresh(clause, glue, if glue <= MIDDLE_GLUE { 2 } else { 1 });
    }

    fn minimise(&mut self, state: &mut State) {
        for &code in &self.clause {
            let detail = state.assignment.detail(code);
            let presence = &mut self.presences[detail.level as usize];
            if presence.stamp != self.stamp {
                *presence = Presence { stamp: self.stamp, count: 0, earliest: u32::MAX };
            }
            presence.count += 1;
            presence.earliest = presence.earliest.min(detail.time);
        }
        let mut clause = std::mem::take(&mut self.clause);
        clause.retain(|&code| !self.follows(state, code, 0));
        self.clause = clause;
    }

    /// Whether each cause of a false literal is in the clause, or follows in turn.
    fn follows(&mut self, state: &mut State, code: Code, depth: u32) -> bool {
        let detail = state.assignment.detail(code);
        let presence = self.presences[detail.level as usize];
        let is_hopeless =
            presence.stamp != self.stamp || detail.time <= presence.earliest || detail.reason == Reason::None;
        if is_hopeless || depth > DEPTH {
            return false;
        }
        let first = self.causes.len();
        state.explain(!code, &mut self.causes);
        let end = self.causes.len();
        state.work += 1 + (end - first) / 8;
        let follows = (first..end).all(|place| {
            let cause = self.causes[place];
            match self.mark_of(cause) {
                Mark::Seen | Mark::Implied => true,
                Mark::NotImplied => false,
                Mark::None => state.assignment.detail(cause).level == 0 || self.follows(state, cause, depth + 1),
            }
        });
        self.causes.truncate(first);
        if depth > 0 {
            self.mark(code, if follows { Mark::Implied } else { Mark::NotImplied });
        }
        follows
    }

    /// Makes the clause the negations of the decisions and assumptions that have made these literals false.
    pub fn blame_decisions(&mut self, state: &mut State, literals: &[Code]) {
        self.begin(state);
        self.causes.extend(literals);
        while let Some(cause) = self.causes.pop() {
            let detail = state.assignment.detail(cause);
            if detail.level == 0 || self.mark_of(cause) != Mark::None {
                continue;
            }
            state.work += 1;
            self.mark(cause, Mark::Seen);
            if detail.reason == Reason::None {
                self.clause.push(cause)
            } else {
                state.explain(!cause, &mut self.causes)
            }
        }
        self.clear_marks();
    }
}
