//! A regular program as a system of states and steps.
//!
//! A *state* is what later moments need of earlier ones. A *slice* is the module of one class of moments, in which the
//! state before is free. By the splitting theorem, the stable models of the program are the endless paths of stable
//! models of slices on which no event stays pending. The first slice has the atoms without a clock.

use rustc_hash::FxHashMap;

use super::calendar::Calendar;
use crate::ground::{Lit, Module};
use crate::program::{Clocks, RuleId};
use crate::proof::beyond;
use crate::term::{Functor, Kind, Substitution, Term, Terms};

/// 0 for the slice without a moment, and otherwise one more than the number of a class.
pub(crate) type SliceId = usize;

/// One bit of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    /// A clocked atom, with a variable for its clock, so many moments ago.
    Fluent { atom: Term, lag: usize },
    /// An atom that is not of the slice's own time. If a slice defines it, the first one guesses it.
    Frozen(Term),
    /// The event with this number has been guessed true, and has not happened yet.
    Pending(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    /// Its `#ever` atom. Without one it is the *watch*, which is pending from the start and counts only at some times.
    pub atom: Option<Term>,
    /// It happens at the values of variable 0 for which this atom has the `truth`.
    pub trigger: Term,
    pub truth: bool,
    /// How many moments later that is known.
    pub lag: usize,
}

pub(crate) struct Slice {
    pub module: Module,
    pub moment: Term,
    /// Whether no moment comes before it.
    pub is_at_origin: bool,
    /// The literal of each variable in the state before, and in the state after.
    pub before: Vec<Lit>,
    pub after: Vec<Lit>,
    /// For each event: that it happens. In the first slice: that it has been guessed true.
    pub triggers: Vec<Lit>,
    /// That the watch counts here. It is free.
    pub is_watched: Lit,
    /// The terms of `#show`, each with the literals that it needs.
    pub displays: Vec<(Term, Vec<Lit>)>,
}

pub(crate) struct System {
    pub calendar: Calendar,
    pub clocks: Clocks,
    /// The pending bits come last.
    pub variables: Vec<Variable>,
    pub events: Vec<Event>,
    pub slices: Vec<Slice>,
    /// What the first slice is to satisfy.
    pub target: Option<Lit>,
    /// Clauses over the first slice without which a path is not known to be a model, each with the rule to blame.
    pub provisos: Vec<(Vec<Lit>, RuleId)>,
    /// Whether the slices have all that a model shows.
    pub shows_all: bool,
    /// The variables that may hold on a path only by supporting themselves through time, each with a rule of that loop.
    pub suspects: Vec<(usize, RuleId)>,
    /// The rules of the predicates that say where a query about all values fails.
    pub counter_rules: Vec<RuleId>,
    /// Values of the target's parameters for which the system is not right.
    pub near_misses: Vec<Substitution>,
}

/// An atom that no program has, and so is false.
pub(crate) fn never(terms: &mut Terms) -> Term {
    terms.build("never", Kind::Internal, &[])
}

/// The atom with its clock left out, as people read it at a given time. `clocks` has the place of each.
pub(crate) fn without_clock(terms: &mut Terms, atom: Term, clocks: &FxHashMap<Functor, usize>) -> Term {
    let Some((predicate, &place)) = terms.functor_of(atom).and_then(|it| Some((it, clocks.get(&it)?))) else {
        return atom;
    };
    let mut arguments = terms.arguments(atom).to_vec();
    arguments.remove(place);
    let name = terms.name(predicate).to_owned();
    terms.build(&name, terms.kind(predicate), &arguments)
}

impl Variable {
    /// The atom that it stands for in the state after a moment.
    pub(super) fn atom_after(
        self,
        terms: &mut Terms,
        calendar: &Calendar,
        clocks: &Clocks,
        events: &[Event],
        moment: Term,
    ) -> Term {
        match self {
            Self::Frozen(atom) => atom,
            Self::Fluent { atom, lag } => {
                let moment = calendar.back(terms, moment, lag);
                if calendar.is_moment(terms, moment) { clocks.at(terms, atom, moment) } else { never(terms) }
            }
            Self::Pending(event) => {
                let moment = calendar.back(terms, moment, events[event].lag);
                beyond(terms, event as u32, moment)
            }
        }
    }
}

impl System {
    /// The atom that a variable stands for in the state after a moment.
    pub fn atom_after(&self, terms: &mut Terms, variable: usize, moment: Term) -> Term {
        self.variables[variable].atom_after(terms, &self.calendar, &self.clocks, &self.events, moment)
    }

    /// The numbers of the pending bits, in the order of the events.
    pub fn pending(&self) -> std::ops::Range<usize> {
        self.variables.len() - self.events.len()..self.variables.len()
    }

    /// The clauses by which an event stays pending until it happens. It may stay so for longer.
    pub fn pending_clauses(&self, id: SliceId) -> Vec<Vec<Lit>> {
        let slice = &self.slices[id];
        let mut clauses = Vec::new();
        for ((variable, event), &trigger) in self.pending().zip(&self.events).zip(&slice.triggers) {
            let (before, after) = (slice.before[variable], slice.after[variable]);
            clauses.push(if id == 0 { vec![!trigger, after] } else { vec![!before, trigger, after] });
            if id > 0 && event.atom.is_none() {
                clauses.push(vec![!before, slice.is_watched, after]);
            }
        }
        clauses
    }
}
