//! Depth-first search over compiled rules, with frames for what is left of each body and a stack of choices.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::compile::{Clause, Instruction, Pattern, Procedure, compile};
use super::heap::{Cell, Heap};
use crate::budget::Limit;
use crate::ground::Tables;
use crate::program::{Context, Literal, Solution};
use crate::term::Term;

/// The machine gives up beyond this many cells, or frames and choices.
const CELLS: usize = 1 << 25;
const DEPTH: usize = 1 << 22;
/// The longest walk over one term.
const WALK: usize = 1 << 24;
/// A call is sampled after this many steps. Once this many samples have been seen before, tables would do better.
const SAMPLE_INTERVAL: usize = 4096;
const REPEATS: usize = 16;

pub(super) enum Progress {
    Finished,
    Paused,
    GaveUp,
}

/// What to do after a goal has succeeded.
#[derive(Clone, Copy)]
enum Then {
    Answer,
    /// Goes on with this frame at this instruction.
    Resume(u32, u32),
    /// A negated goal has succeeded, so the choices from this one on are dropped and the search backtracks.
    Deny(u32),
}

#[derive(Clone, Copy)]
struct Frame {
    procedure: u32,
    clause: u32,
    /// Where its variables end among the slots.
    slots: u32,
    then: Then,
}

enum Alternative {
    Clauses {
        procedure: usize,
        next: usize,
        arguments: SmallVec<[Cell; 4]>,
    },
    /// Ground terms to unify a cell with.
    Terms(Cell, Box<dyn Iterator<Item = Term>>),
    /// A negated goal has failed.
    Succeed,
}

struct Choice {
    alternative: Alternative,
    then: Then,
    /// The sizes to go back to.
    cells: usize,
    trail: usize,
    frames: usize,
}

/// Where the machine stands.
enum State {
    Call(usize, usize, Then),
    Proceed(Then),
    Backtrack,
    GiveUp,
}

pub(super) struct Machine {
    procedures: Rc<[Procedure]>,
    heap: Heap,
    frames: Vec<Frame>,
    slots: Vec<Cell>,
    choices: Vec<Choice>,
    arguments: Vec<Cell>,
    state: State,
    call: Term,
    pub answers: Vec<Term>,
    samples: FxHashSet<u64>,
    repeats: usize,
    next_sample: usize,
}

impl Machine {
    /// `call` has distinct variables for its arguments.
    pub fn new(cx: &Context, tables: &Tables, call: Term) -> Self {
        let procedures = compile(cx, &tables.graph, cx.terms.predicate(call));
        let state = if procedures.is_some() { State::Call(0, 0, Then::Answer) } else { State::GiveUp };
        let arguments: Vec<_> = (0..cx.terms.arguments(call).len() as u32).map(Cell::Reference).collect();
        let mut heap = Heap::default();
        heap.cells.clone_from(&arguments);
        let (frames, slots, choices, answers, samples) = Default::default();
        Self {
            procedures: procedures.unwrap_or_default(),
            heap,
            frames,
            slots,
            choices,
            arguments,
            state,
            call,
            answers,
            samples,
            repeats: 0,
            next_sample: 0,
        }
    }

    /// Goes on until it has taken `steps` in all. It gives up on more than `most` answers.
    pub fn run(&mut self, cx: &mut Context, steps: usize, most: usize) -> Result<Progress, Limit> {
        let (procedures, mut state) = (self.procedures.clone(), std::mem::replace(&mut self.state, State::GiveUp));
        loop {
            self.heap.steps += 1;
            if self.heap.steps >= self.next_sample {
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
                State::Call(procedure, first, then) => self.call(cx, &procedures, procedure, first, then),
                State::Proceed(Then::Resume(frame, next)) => self.execute(cx, &procedures, frame, next),
                State::Proceed(Then::Deny(first)) => {
                    self.choices.truncate(first as usize);
                    State::Backtrack
                }
                State::Proceed(Then::Answer) => {
                    let count = cx.terms.arguments(self.call).len() as u32;
                    let values: Vec<_> =
                        (0..count).map(|address| self.heap.term(cx.terms, Cell::Reference(address))).collect();
                    let answer = cx.terms.instantiate(self.call, &values);
                    self.answers.push(cx.terms.canonical(answer));
                    if self.answers.last() == Some(&self.call) {
                        self.choices.clear();
                    }
                    if self.answers.len() > most { State::GiveUp } else { State::Backtrack }
                }
                State::Backtrack if self.choices.is_empty() && self.heap.steps <= self.heap.deadline => {
                    return Ok(Progress::Finished);
                }
                State::Backtrack => self.backtrack(cx),
                State::GiveUp => return Ok(Progress::GaveUp),
            };
        }
    }

    /// Looks at the machine's size, at whether a walk was cut short, and at whether calls repeat.
    fn is_worthwhile(&mut self, cx: &Context, state: &State) -> bool {
        let (before, was_cut) = (self.heap.steps, self.next_sample > 0 && self.heap.steps > self.heap.deadline);
        self.heap.deadline = before + 2 * WALK;
        if let State::Call(procedure, ..) = *state {
            self.repeats +=
                usize::from(!self.samples.insert(self.heap.fingerprint(cx.terms, &self.arguments, procedure)));
        }
        self.next_sample =
            self.heap.steps + SAMPLE_INTERVAL + (self.samples.len() & 7) + (8 * (self.heap.steps - before)).min(WALK);
        self.heap.deadline = self.next_sample + WALK;
        !was_cut
            && self.repeats < REPEATS
            && self.heap.cells.len() < CELLS
            && self.frames.len() + self.choices.len() < DEPTH
    }

    /// How many frames are needed by `then` or by a choice.
    fn kept(&self, then: Then) -> usize {
        let own = if let Then::Resume(frame, _) = then { frame as usize + 1 } else { 0 };
        own.max(self.choices.last().map_or(0, |choice| choice.frames))
    }

    fn choose(&mut self, alternative: Alternative, then: Then) {
        let (cells, trail, frames) = (self.heap.cells.len(), self.heap.trail.len(), self.kept(then));
        self.choices.push(Choice { alternative, then, cells, trail, frames });
        self.heap.fresh = cells as u32;
    }

    fn backtrack(&mut self, cx: &Context) -> State {
        let Some(Choice { alternative, then, cells, trail, .. }) = self.choices.pop() else { return State::GiveUp };
        self.heap.undo(cells, trail);
        self.heap.fresh = self.choices.last().map_or(0, |choice| choice.cells as u32);
        match alternative {
            Alternative::Succeed => State::Proceed(then),
            Alternative::Clauses { procedure, next, arguments } => {
                self.arguments.clear();
                self.arguments.extend(arguments);
                State::Call(procedure, next, then)
            }
            Alternative::Terms(cell, mut terms) => {
                let Some(term) = terms.next() else { return State::Backtrack };
                if terms.size_hint().1 != Some(0) {
                    self.choose(Alternative::Terms(cell, terms), then);
                }
                if self.heap.unify(cx.terms, cell, Cell::Ground(term)) {
                    State::Proceed(then)
                } else {
                    State::Backtrack
                }
            }
        }
    }

    /// Whether the outermost symbols of the clause's head agree with the arguments.
    #[inline]
    fn could_fit(&self, cx: &Context, clause: &Clause) -> bool {
        clause.head.iter().zip(&self.arguments).all(|(pattern, &cell)| match (pattern, cell) {
            (Pattern::First(_) | Pattern::Later(_), _) | (_, Cell::Reference(_)) => true,
            (Pattern::Ground(own), Cell::Ground(other)) => *own == other,
            (Pattern::Ground(own), _) => self.heap.functor(cx.terms, cell) == Some(cx.terms.predicate(*own)),
            (Pattern::Apply(functor, _), _) => self.heap.functor(cx.terms, cell) == Some(*functor),
        })
    }

    /// Tries the procedure's clauses from `first` on. Its facts come after the last one.
    #[inline]
    fn call(&mut self, cx: &mut Context, procedures: &[Procedure], number: usize, first: usize, then: Then) -> State {
        let procedure = &procedures[number];
        let mut fitting =
            (first..procedure.clauses.len()).filter(|&place| self.could_fit(cx, &procedure.clauses[place]));
        let Some(place) = fitting.next() else {
            return if procedure.has_facts { self.facts(cx, procedure, then) } else { State::Backtrack };
        };
        if let Some(next) = fitting.next().or(procedure.has_facts.then_some(procedure.clauses.len())) {
            self.choose(
                Alternative::Clauses { procedure: number, next, arguments: SmallVec::from_slice(&self.arguments) },
                then,
            );
        }
        let (clause, kept) = (&procedure.clauses[place], self.kept(then));
        self.frames.truncate(kept);
        let start = self.frames.last().map_or(0, |frame| frame.slots as usize);
        if self.slots.len() < start + clause.variables {
            self.slots.resize(start + clause.variables, Cell::Reference(0));
        }
        let slots = &mut self.slots[start..];
        if !clause
            .head
            .iter()
            .zip(&self.arguments)
            .all(|(pattern, &cell)| self.heap.fit(cx.terms, pattern, cell, slots))
        {
            return State::Backtrack;
        }
        self.frames.push(Frame {
            procedure: number as u32,
            clause: place as u32,
            slots: (start + clause.variables) as u32,
            then,
        });
        self.execute(cx, procedures, kept as u32, 0)
    }

    fn facts(&mut self, cx: &mut Context, procedure: &Procedure, then: Then) -> State {
        let known =
            |(&cell, number): (&Cell, u32)| if let Cell::Ground(term) = cell { term } else { Term::variable(number) };
        let call = cx
            .terms
            .apply(procedure.predicate, &self.arguments.iter().zip(0..).map(known).collect::<SmallVec<[Term; 8]>>());
        let (facts, goal) = (cx.facts(call), Cell::Structure(self.heap.cells.len() as u32));
        if !facts.is_empty() {
            self.heap.cells.extend([Cell::Functor(procedure.predicate)].iter().chain(&self.arguments));
            self.choose(Alternative::Terms(goal, Box::new(facts.into_iter())), then);
        }
        State::Backtrack
    }

    /// Runs one instruction of a frame. The last one no longer needs the frame.
    #[inline]
    fn execute(&mut self, cx: &mut Context, procedures: &[Procedure], number: u32, next: u32) -> State {
        let frame = self.frames[number as usize];
        let clause = &procedures[frame.procedure as usize].clauses[frame.clause as usize];
        let Some(instruction) = clause.body.get(next as usize) else { return State::Proceed(frame.then) };
        let then = if next as usize + 1 == clause.body.len() { frame.then } else { Then::Resume(number, next + 1) };
        let slots = &mut self.slots[frame.slots as usize - clause.variables..];
        let patterns = match instruction {
            Instruction::Unify(left, right) => {
                let left = self.heap.build(left, slots);
                return if self.heap.fit(cx.terms, right, left, slots) {
                    State::Proceed(then)
                } else {
                    State::Backtrack
                };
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
        match *instruction {
            Instruction::Call(procedure, _) => State::Call(procedure, 0, then),
            Instruction::Refute(procedure, _)
                if !self.arguments.iter().any(|&cell| self.heap.has_variable(cx.terms, cell)) =>
            {
                self.choose(Alternative::Succeed, then);
                State::Call(procedure, 0, Then::Deny(self.choices.len() as u32 - 1))
            }
            Instruction::Builtin(literal, _) => self.builtin(cx, clause, literal, then),
            _ => State::GiveUp,
        }
    }

    fn builtin(&mut self, cx: &mut Context, clause: &Clause, literal: Literal, then: Then) -> State {
        let mut cells = self.arguments.iter();
        let instance = literal.map(|own| cells.next().map_or(own, |&cell| self.heap.term(cx.terms, cell)));
        let cell = |cx: &Context, term: Term| {
            term.as_variable().map(Cell::Reference).or(cx.terms.is_ground(term).then_some(Cell::Ground(term)))
        };
        let holds = match cx.solve(instance, clause.rule) {
            Ok(Solution::Holds(holds)) => holds,
            Ok(Solution::Equal(left, right)) if let Some((left, right)) = cell(cx, left).zip(cell(cx, right)) => {
                self.heap.unify(cx.terms, left, right)
            }
            Ok(Solution::Between(value, low, high))
                if let Some(value) = cell(cx, value)
                    && Term::small_integer(low).and(Term::small_integer(high)).is_some() =>
            {
                self.choose(Alternative::Terms(value, Box::new((low..=high).filter_map(Term::small_integer))), then);
                false
            }
            _ => return State::GiveUp,
        };
        if holds { State::Proceed(then) } else { State::Backtrack }
    }
}
