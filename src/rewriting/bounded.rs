//! The search to one depth. It closes the h-goals from the left, and Splits one that no try can close.
//!
//! The tries at an h-goal are, in order: its goal, a Contradiction with each hypothesis, and the refutation of both
//! values of the head of each odd cycle and denial. A try that takes long is broken off, so that it keeps no other try
//! and no Split waiting. Where there is then nothing to Split on, the tries start again with more patience.

use rustc_hash::FxHashSet;

use super::closing::{Closing, Closure, Surroundings};
use super::depth::Depth;
use super::known::KnownAnswers;
use super::memory::{Mark, Memory};
use super::moves::{Move, standardize_apart};
use super::path::{Path, Purpose};
use super::shared::Shared;
use super::splitting::{Splitting, choose};
use crate::budget::Limit;
use crate::calculus::{Derivation, Inference};
use crate::program::{Context, Literal};
use crate::support::Progress;
use crate::term::Term;

/// How a try at an h-goal begins.
#[derive(Clone, Copy)]
enum Opening {
    /// A Contradiction with the latest hypothesis, which is the opposite of a lemma. The other tries follow.
    Lemma,
    Goal,
    /// With the hypothesis that has this many after it.
    Contradiction(usize),
    /// With the head of an odd cycle or a denial, by its number.
    Source(usize),
}

/// The work on one h-goal.
struct Task {
    /// It ends where the h-goal is the first.
    path: Path,
    memory: Memory,
    next_opening: Opening,
    current: Option<Try>,
    /// The steps that each try gets, and whether one has been broken off.
    patience: usize,
    has_unfinished_try: bool,
}

struct Try {
    closing: Closing,
    steps: usize,
    began: Mark,
}

pub(super) struct BoundedSearch {
    pub depth: Depth,
    pub splitting: Splitting,
    /// The last is the present one. Each other has closed its h-goal by binding the query's variables, and may do so
    /// in another way.
    tasks: Vec<Task>,
    /// The canonical instances of the query that the search has gone on with.
    tried: FxHashSet<Term>,
    /// Whether the depth has made any difference so far.
    pub has_met_bound: bool,
    /// Whether it has given up an h-goal that a greater depth might close.
    pub was_cut: bool,
}

impl Task {
    fn new(path: Path, first_opening: Opening, depth: Depth) -> Self {
        Self {
            path,
            memory: Memory::default(),
            next_opening: first_opening,
            current: None,
            patience: depth.patience(),
            has_unfinished_try: false,
        }
    }

    /// Does a bounded piece of the present try.
    fn step(
        &mut self,
        cx: &mut Context,
        shared: &mut Shared,
        known: &KnownAnswers,
        depth: Depth,
    ) -> Result<Closure, Limit> {
        let Some(current) = &mut self.current else { return Ok(Closure::Failed) };
        if current.steps > self.patience {
            // Some of its failures rest on loops to literals that it has not finished with.
            self.memory.forget_failures_since(current.began);
            self.has_unfinished_try = true;
            return Ok(Closure::Failed);
        }
        let before = cx.budget.steps();
        let mut around = Surroundings { shared, known, memory: &mut self.memory, depth };
        let closure = current.closing.step(cx, &mut around)?;
        current.steps += cx.budget.steps() - before;
        Ok(closure)
    }

    /// Starts the next try. Gives false if none is left.
    fn open_next(&mut self, cx: &mut Context, shared: &mut Shared) -> Result<bool, Limit> {
        let mut derivation = self.path.derivation.clone();
        let contradiction = |hypothesis| Move::whole(Inference::Contradiction(hypothesis));
        let mut latest_first = self.path.derivation.s_goal[0].hypotheses.iter().rev().copied();
        let moves = match self.next_opening {
            Opening::Lemma => {
                self.next_opening = Opening::Goal;
                latest_first.take(1).map(contradiction).collect()
            }
            Opening::Goal => {
                self.next_opening = Opening::Contradiction(0);
                Vec::new()
            }
            Opening::Contradiction(later) => {
                let Some(hypothesis) = latest_first.nth(later) else {
                    self.next_opening = Opening::Source(0);
                    return Ok(true);
                };
                self.next_opening = Opening::Contradiction(later + 1);
                vec![contradiction(hypothesis)]
            }
            Opening::Source(number) => {
                let Some(&head) = shared.source_heads(cx)?.get(number) else { return Ok(false) };
                self.next_opening = Opening::Source(number + 1);
                if !cx.terms.has_variable(head) && derivation.s_goal[0].decides(head) {
                    return Ok(true);
                }
                let supposed = standardize_apart(cx.terms, &mut derivation, Literal::Negative(head));
                vec![Move::whole(Inference::Split(supposed)), contradiction(supposed)]
            }
        };
        self.current = Some(Try { closing: Closing::new(cx, derivation, moves)?, steps: 0, began: self.memory.mark() });
        Ok(true)
    }
}

impl BoundedSearch {
    /// For a derivation that is not successful yet.
    pub fn new(derivation: Derivation, depth: Depth, splitting: Splitting) -> Self {
        let tasks = vec![Task::new(Path::new(derivation), Opening::Goal, depth)];
        Self { depth, splitting, tasks, tried: FxHashSet::default(), has_met_bound: false, was_cut: false }
    }

    /// Does a bounded piece of the work toward a successful derivation whose answer is not among the `known`.
    pub fn step(
        &mut self,
        cx: &mut Context,
        shared: &mut Shared,
        known: &KnownAnswers,
    ) -> Result<Progress<Path>, Limit> {
        cx.budget.tick()?;
        let Some(task) = self.tasks.last_mut() else { return Ok(Progress::Finished) };
        if task.current.is_none() {
            if !task.open_next(cx, shared)? {
                self.split_or_give_up(cx, shared)?;
            }
            return Ok(Progress::Working);
        }
        let closure = task.step(cx, shared, known, self.depth)?;
        self.has_met_bound |= task.memory.was_cut();
        match closure {
            Closure::Working => {}
            Closure::Failed => task.current = None,
            Closure::WantsLemma(lemma) => self.make_lemma(cx, shared, lemma)?,
            Closure::Closed(derivation) => return self.go_on_from(cx, *derivation, known),
        }
        Ok(Progress::Working)
    }

    /// After the present task has closed its h-goal.
    fn go_on_from(
        &mut self,
        cx: &mut Context,
        closed: Derivation,
        known: &KnownAnswers,
    ) -> Result<Progress<Path>, Limit> {
        let Some(Task { path, current: Some(current), .. }) = self.tasks.last_mut() else {
            return Ok(Progress::Working);
        };
        let answer = cx.terms.canonical(closed.answer);
        let has_bound_query = answer != cx.terms.canonical(path.derivation.answer);
        if has_bound_query && (known.cover(cx, answer)? || !self.tried.insert(answer)) {
            return Ok(Progress::Working);
        }
        // A try that yields answers is worth its steps.
        current.steps = 0;
        let mut path = path.clone();
        path.close(cx, current.closing.moves(), closed)?;
        if !has_bound_query {
            self.tasks.pop();
        }
        if path.derivation.is_successful() {
            return Ok(Progress::Found(path));
        }
        self.tasks.push(Task::new(path, Opening::Goal, self.depth));
        Ok(Progress::Working)
    }

    /// Starts the present h-goal again with a Split that proves the lemma first.
    fn make_lemma(&mut self, cx: &mut Context, shared: &Shared, lemma: Literal) -> Result<(), Limit> {
        let Some(task) = self.tasks.last_mut() else { return Ok(()) };
        let Some(opposite) = lemma.complement() else { return Ok(()) };
        let h_goal = &task.path.derivation.s_goal[0];
        if !h_goal.assumes(lemma) && !h_goal.assumes(opposite) {
            tracing::trace!("making a lemma of {:?}", shared.printer(cx).literal(lemma));
            let mut path = task.path.clone();
            path.split(cx, opposite, Purpose::Lemma)?;
            *task = Task { patience: task.patience, ..Task::new(path, Opening::Lemma, self.depth) };
        }
        Ok(())
    }

    /// After all the tries at the present h-goal have failed.
    fn split_or_give_up(&mut self, cx: &mut Context, shared: &mut Shared) -> Result<(), Limit> {
        let Some(mut task) = self.tasks.pop() else { return Ok(()) };
        let heads = shared.source_heads(cx)?;
        let literal = choose(cx, &task.path, &mut task.memory, &heads, self.depth, self.splitting)?;
        let has_splits_left = task.path.cases() < self.depth.splits();
        self.has_met_bound |= task.memory.was_cut() || !has_splits_left;
        if let Some(literal) = literal
            && has_splits_left
        {
            tracing::trace!("splitting on {:?}", shared.printer(cx).literal(literal));
            task.path.split(cx, literal, Purpose::Distinction)?;
            self.tasks.push(Task::new(task.path, Opening::Goal, self.depth));
        } else if task.has_unfinished_try {
            let patience = task.patience.saturating_mul(4);
            self.tasks.push(Task { next_opening: Opening::Goal, patience, has_unfinished_try: false, ..task });
        } else {
            self.was_cut |= task.memory.was_cut() || literal.is_some() && !has_splits_left;
        }
        Ok(())
    }
}
