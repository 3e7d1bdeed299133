//! Depth-first search over compiled rules. If it finishes, it has every answer to its call.

use std::rc::Rc;

use smallvec::SmallVec;

use super::compile::{Clause, Instruction, Pattern, Procedure};
use super::control::{Alternative, Choice, Frame, State, Then};
use super::heap::{Cell, Heap};
use super::log::Log;
use super::watch::Watch;
use crate::budget::Limit;
use crate::ground::ledger::Derivation;
use crate::ground::tables::Recording;
use crate::program::{Context, Literal, Solution};
use crate::term::Term;

/// The machine gives up beyond this many cells, or frames and choices.
const CELLS: usize = 1 << 25;
const DEPTH: usize = 1 << 22;
/// A descent that leaves so many choices open is likely to have no end, and is too dear to keep a log of.
const CHOICES_WITH_LOG: usize = 1 << 16;
/// Each answer gets a whole derivation, while tables share what answers have in common. So the machine gives up once it
/// has copied this many cells for each of its steps.
const COPIES_PER_STEP: usize = 32;

pub(super) enum Progress {
    Finished,
    Paused,
    GaveUp,
}

pub(super) struct Machine {
    procedures: Rc<[Procedure]>,
    /// Its first cells are the variables of the call.
    heap: Heap,
    frames: Vec<Frame>,
    /// The values of the variables of all the frames.
    slots: Vec<Cell>,
    choices: Vec<Choice>,
    /// Those of the present call or built-in, resolved.
    arguments: Vec<Cell>,
    /// Where it stands between two runs.
    state: State,
    watch: Watch,
    call: Term,
    answers: Vec<Term>,
    /// It is kept only where a proof is wanted.
    log: Option<Log>,
    /// With a log, there is one for each answer.
    derivations: Vec<Derivation>,
    /// How many cells they have cost.
    copied: usize,
}

impl Machine {
    /// `call` is of the first procedure, and has distinct variables for its arguments.
    pub fn new(cx: &Context, procedures: Rc<[Procedure]>, call: Term, recording: Recording) -> Self {
        let arguments: Vec<_> = (0..cx.terms.arguments(call).len() as u32).map(Cell::Reference).collect();
        let mut heap = Heap::default();
        heap.cells.clone_from(&arguments);
        Self {
            procedures,
            heap,
            frames: Vec::new(),
            slots: Vec::new(),
            choices: Vec::new(),
            arguments,
            state: State::Call { procedure: 0, first: 0, then: Then::Answer },
            watch: Watch::default(),
            call,
            answers: Vec::new(),
            log: (recording == Recording::On).then(Log::default),
            derivations: Vec::new(),
            copied: 0,
        }
    }

    /// Goes on until it has taken `steps` in all. It gives up on more than `most` answers.
    pub fn run(&mut self, cx: &mut Context, steps: usize, most: usize) -> Result<Progress, Limit> {
        let procedures = self.procedures.clone();
        let mut state = std::mem::replace(&mut self.state, State::GiveUp);
        loop {
            self.heap.steps += 1;
            if self.watch.is_due(&self.heap) {
                cx.budget.poll()?;
                if !self.is_worthwhile(cx, &state) {
                    return Ok(Progress::GaveUp);
                }
                if self.heap.steps >= steps {
                    self.state = state;
                    return Ok(Progress::Paused);
                }
            }
            state = match state {
                State::Call { procedure, first, then } => self.call(cx, &procedures, procedure, first, then),
                State::Proceed(Then::Resume { frame, instruction }) => {
                    self.execute(cx, &procedures, frame, instruction)
                }
                State::Proceed(Then::Deny { choice }) => {
                    self.choices.truncate(choice as usize);
                    State::Backtrack
                }
                State::Proceed(Then::Answer) => {
                    self.add_answer(cx)?;
                    let copies_too_much = self.answers.len() > 1 && self.copied > COPIES_PER_STEP * self.heap.steps;
                    if self.answers.len() > most || copies_too_much { State::GiveUp } else { State::Backtrack }
                }
                State::Backtrack if self.choices.is_empty() && !self.heap.is_past_deadline() => {
                    return Ok(Progress::Finished);
                }
                State::Backtrack => self.backtrack(cx),
                State::GiveUp => return Ok(Progress::GaveUp),
            };
        }
    }

    /// The answers, and their derivations if it has kept them.
    pub fn into_answers(self) -> (Vec<Term>, Vec<Derivation>) {
        (self.answers, self.derivations)
    }

    fn is_worthwhile(&mut self, cx: &Context, state: &State) -> bool {
        let procedure = if let State::Call { procedure, .. } = *state { Some(procedure) } else { None };
        self.watch.look(cx.terms, &mut self.heap, procedure, &self.arguments)
            && self.heap.cells.len() < CELLS
            && self.log.as_ref().is_none_or(|log| log.size() < CELLS && self.choices.len() < CHOICES_WITH_LOG)
            && self.frames.len() + self.choices.len() < DEPTH
    }

    fn add_answer(&mut self, cx: &mut Context) -> Result<(), Limit> {
        let count = cx.terms.arguments(self.call).len() as u32;
        let values: Vec<_> = (0..count).map(|address| self.heap.term(cx.terms, Cell::Reference(address))).collect();
        let instance = cx.terms.instantiate(self.call, &values);
        let answer = cx.terms.canonical(instance);
        self.answers.push(answer);
        if answer == self.call {
            // It covers any other.
            self.choices.clear();
        }
        if let Some(log) = &self.log {
            // These steps are no part of the search, and must not bring its deadline nearer.
            let steps = self.heap.steps;
            self.derivations.push(log.derivation(cx, &mut self.heap, instance)?);
            self.heap.steps = steps;
            self.copied += log.size() + self.heap.cells.len();
        }
        Ok(())
    }

    /// How many frames are needed by `then` or by a choice.
    fn frames_needed(&self, then: Then) -> usize {
        let by_continuation = if let Then::Resume { frame, .. } = then { frame as usize + 1 } else { 0 };
        by_continuation.max(self.choices.last().map_or(0, |choice| choice.frames))
    }

    fn push_choice(&mut self, alternative: Alternative, then: Then) {
        let cells = self.heap.cells.len();
        let frames = self.frames_needed(then);
        let log = self.log.as_ref().map_or(0, Log::len);
        self.choices.push(Choice { alternative, then, cells, trail: self.heap.trail.len(), frames, log });
        self.heap.fresh = cells as u32;
    }

    fn backtrack(&mut self, cx: &Context) -> State {
        let Some(Choice { alternative, then, cells, trail, log: length, .. }) = self.choices.pop() else {
            return State::GiveUp;
        };
        self.heap.undo(cells, trail);
        if let Some(log) = &mut self.log {
            log.truncate(length);
        }
        self.heap.fresh = self.choices.last().map_or(0, |choice| choice.cells as u32);
        match alternative {
            Alternative::Succeed => State::Proceed(then),
            Alternative::Clauses { procedure, first, arguments } => {
                self.arguments.clear();
                self.arguments.extend(arguments);
                State::Call { procedure, first, then }
            }
            Alternative::Terms(cell, mut terms) => {
                let Some(term) = terms.next() else { return State::Backtrack };
                let (_, most_left) = terms.size_hint();
                if most_left != Some(0) {
                    self.push_choice(Alternative::Terms(cell, terms), then);
                }
                State::proceed_if(self.heap.unify(cx.terms, cell, Cell::Ground(term)), then)
            }
        }
    }

    /// Whether the outermost symbols of the clause's head agree with the arguments.
    #[inline]
    fn could_fit(&self, cx: &Context, clause: &Clause) -> bool {
        clause.head.iter().zip(&self.arguments).all(|(pattern, &cell)| match (pattern, cell) {
            (Pattern::First(_) | Pattern::Later(_), _) | (_, Cell::Reference(_)) => true,
            (Pattern::Ground(term), Cell::Ground(other)) => *term == other,
            (Pattern::Ground(term), _) => self.heap.functor(cx.terms, cell) == Some(cx.terms.predicate(*term)),
            (Pattern::Apply(functor, _), _) => self.heap.functor(cx.terms, cell) == Some(*functor),
        })
    }

    /// Tries the procedure's clauses from `first` on. Its facts come after the last one.
    #[inline]
    fn call(&mut self, cx: &mut Context, procedures: &[Procedure], number: usize, first: usize, then: Then) -> State {
        let procedure = &procedures[number];
        let end = procedure.clauses.len();
        let mut fitting = (first..end).filter(|&place| self.could_fit(cx, &procedure.clauses[place]));
        let Some(place) = fitting.next() else {
            if procedure.has_facts {
                self.offer_facts(cx, procedure, then);
            }
            return State::Backtrack;
        };
        if let Some(first) = fitting.next().or(procedure.has_facts.then_some(end)) {
            let arguments = SmallVec::from_slice(&self.arguments);
            self.push_choice(Alternative::Clauses { procedure: number, first, arguments }, then);
        }
        let frame = self.frames_needed(then);
        self.frames.truncate(frame);
        let clause = &procedure.clauses[place];
        let Some(slots) = self.fit_head(cx, clause) else { return State::Backtrack };
        let logged = self.log.as_mut().map_or(0, |log| log.enter(clause.rule, clause.variables));
        self.frames.push(Frame { procedure: number as u32, clause: place as u32, slots, logged, then });
        self.execute(cx, procedures, frame as u32, 0)
    }

    /// Unifies the clause's head with the arguments, in slots after those of the last frame. Gives where they end.
    #[inline]
    fn fit_head(&mut self, cx: &Context, clause: &Clause) -> Option<u32> {
        let start = self.frames.last().map_or(0, |frame| frame.slots as usize);
        let end = start + clause.variables;
        if self.slots.len() < end {
            self.slots.resize(end, Cell::Reference(0));
        }
        let slots = &mut self.slots[start..];
        for (pattern, &cell) in clause.head.iter().zip(&self.arguments) {
            if !self.heap.fit(cx.terms, pattern, cell, slots) {
                return None;
            }
        }
        Some(end as u32)
    }

    /// Leaves a choice among the facts that agree with the ground arguments, for backtracking to take up.
    fn offer_facts(&mut self, cx: &mut Context, procedure: &Procedure, then: Then) {
        let mut pattern = SmallVec::<[Term; 8]>::new();
        for (number, &cell) in (0..).zip(&self.arguments) {
            pattern.push(if let Cell::Ground(term) = cell { term } else { Term::variable(number) });
        }
        let call = cx.terms.apply(procedure.predicate, &pattern);
        let facts = cx.facts(call);
        if facts.is_empty() {
            return;
        }
        let goal = Cell::Structure(self.heap.cells.len() as u32);
        self.heap.cells.push(Cell::Functor(procedure.predicate));
        self.heap.cells.extend(&self.arguments);
        self.push_choice(Alternative::Terms(goal, Box::new(facts.into_iter())), then);
    }

    /// Runs one instruction of a frame. The last one no longer needs the frame.
    #[inline]
    fn execute(&mut self, cx: &mut Context, procedures: &[Procedure], number: u32, next: u32) -> State {
        let frame = self.frames[number as usize];
        let clause = &procedures[frame.procedure as usize].clauses[frame.clause as usize];
        let Some(instruction) = clause.body.get(next as usize) else {
            self.log_values(frame, clause);
            return State::Proceed(frame.then);
        };
        let is_last = next as usize + 1 == clause.body.len();
        let then = if is_last { frame.then } else { Then::Resume { frame: number, instruction: next + 1 } };
        let slots = &mut self.slots[frame.slots as usize - clause.variables..];
        let patterns = match instruction {
            Instruction::Unify(left, right) => {
                let left = self.heap.build(left, slots);
                let fits = self.heap.fit(cx.terms, right, left, slots);
                self.log_values(frame, clause);
                return State::proceed_if(fits, then);
            }
            Instruction::Call(_, patterns) | Instruction::Refute(_, patterns) | Instruction::Builtin(_, patterns) => {
                patterns
            }
        };
        self.arguments.clear();
        for pattern in patterns {
            let cell = self.heap.build(pattern, slots);
            self.arguments.push(self.heap.resolve(cell));
        }
        self.log_values(frame, clause);
        match *instruction {
            Instruction::Call(procedure, _) => State::Call { procedure, first: 0, then },
            Instruction::Refute(procedure, _) => self.refute(cx, procedure, then),
            Instruction::Builtin(literal, _) => self.builtin(cx, clause, literal, then),
            Instruction::Unify(..) => State::GiveUp,
        }
    }

    /// The values that the last instruction leaves are those that count, since each variable has one by then.
    #[inline]
    fn log_values(&mut self, frame: Frame, clause: &Clause) {
        if let Some(log) = &mut self.log {
            log.set_values(frame.logged, &self.slots[frame.slots as usize - clause.variables..frame.slots as usize]);
        }
    }

    /// Negation as failure, which is right only for a ground call.
    fn refute(&mut self, cx: &Context, procedure: usize, then: Then) -> State {
        if self.arguments.iter().any(|&cell| self.heap.has_variable(cx.terms, cell)) {
            return State::GiveUp;
        }
        let choice = self.choices.len() as u32;
        self.push_choice(Alternative::Succeed, then);
        State::Call { procedure, first: 0, then: Then::Deny { choice } }
    }

    fn builtin(&mut self, cx: &mut Context, clause: &Clause, literal: Literal, then: Then) -> State {
        let mut cells = self.arguments.iter();
        let instance = literal.map(|written| cells.next().map_or(written, |&cell| self.heap.term(cx.terms, cell)));
        match cx.solve(instance, clause.rule) {
            Ok(Solution::Holds(holds)) => State::proceed_if(holds, then),
            Ok(Solution::Equal(left, right)) => match (Cell::of(cx.terms, left), Cell::of(cx.terms, right)) {
                (Some(left), Some(right)) => State::proceed_if(self.heap.unify(cx.terms, left, right), then),
                _ => State::GiveUp,
            },
            Ok(Solution::Between(value, low, high))
                if let Some(value) = Cell::of(cx.terms, value)
                    && Term::small_integer(low).is_some()
                    && Term::small_integer(high).is_some() =>
            {
                let integers = (low..=high).filter_map(Term::small_integer);
                self.push_choice(Alternative::Terms(value, Box::new(integers)), then);
                State::Backtrack
            }
            _ => State::GiveUp,
        }
    }
}
