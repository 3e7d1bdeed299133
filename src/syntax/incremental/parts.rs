//! Which part the statements belong to while they are read, and the rules that wait for the end of the program.

use std::rc::Rc;

use crate::program::{Program, Span};
use crate::syntax::tree::{Formula, WrittenRule};
use crate::term::{Comparison, Functor, Term, Terms};

/// The parts other than `base` have the name of their parameter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::syntax) enum Part {
    #[default]
    Base,
    /// It has an instance for each step from 1 to the horizon.
    Step(Rc<str>),
    /// It has one for step 0 too.
    Check(Rc<str>),
}

impl Part {
    pub fn parameter(&self) -> Option<&Rc<str>> {
        match self {
            Self::Base => None,
            Self::Step(parameter) | Self::Check(parameter) => Some(parameter),
        }
    }
}

/// What the program is taken to be in this reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::syntax) enum Mode {
    #[default]
    Plain,
    Incremental,
}

#[derive(Default)]
pub(in crate::syntax) struct Parts {
    pub mode: Mode,
    pub current: Part,
    /// The number and the place of the first `#include <incmode>`.
    pub(super) inclusion: Option<(u32, Span)>,
    pub(super) first_timed_part: Option<Span>,
    pub(super) held: Vec<Held>,
}

pub(super) struct Held {
    part: Part,
    rule: WrittenRule,
}

/// A rule whose body says at which steps it has instances.
pub(super) struct Staged {
    pub written: WrittenRule,
    /// The variable for its step, or the number 0 in `base`.
    pub step: Term,
    /// The least value of that.
    pub first_step: i128,
}

impl Parts {
    pub fn include(&mut self, program: &mut Program, span: Span) {
        if self.inclusion.is_none() {
            self.inclusion = Some((program.add_statement(span), span));
        }
    }

    pub fn enter(&mut self, part: Part, span: Span) {
        if part != Part::Base {
            self.first_timed_part.get_or_insert(span);
        }
        self.current = part;
    }

    /// What the statements so far say that the program is.
    pub fn wanted_mode(&self) -> Mode {
        if self.inclusion.is_some() { Mode::Incremental } else { Mode::Plain }
    }

    /// Gives the rule back unless it has to wait.
    pub fn hold(&mut self, terms: &Terms, rule: WrittenRule) -> Option<WrittenRule> {
        if self.current == Part::Base && (self.mode == Mode::Plain || rule.fact(terms).is_some()) {
            return Some(rule);
        }
        self.held.push(Held { part: self.current.clone(), rule });
        None
    }
}

impl Held {
    /// `steps` is the predicate `#step`.
    pub fn staged(self, terms: &mut Terms, steps: Functor) -> Staged {
        let Self { part, rule: mut written } = self;
        let zero = terms.integer(0);
        let Some(parameter) = part.parameter() else { return Staged { written, step: zero, first_step: 0 } };
        let number = written.scope.variables.iter().position(|variable| *variable.name == **parameter);
        let step = number.map_or_else(|| written.scope.new_variable(parameter), |it| Term::variable(it as u32));
        let span = written.body.span;
        let mut conjuncts = vec![Formula::atom(terms.apply(steps, &[step]), span)];
        let is_step = matches!(part, Part::Step(_));
        if is_step {
            conjuncts.push(Formula::comparison(Comparison::Greater, step, zero, span));
        }
        conjuncts.extend(written.body.conjuncts().into_iter().cloned());
        written.body = Formula::all(conjuncts, span);
        Staged { written, step, first_step: is_step.into() }
    }
}
