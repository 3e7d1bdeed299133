//! CaDiCaL, behind the few calls that are needed. Every search stops when the budget is spent.

use std::cell::RefCell;
use std::rc::Rc;

use pindakaas::solver::cadical::Cadical;
use pindakaas::solver::propagation::ExternalPropagation;
use pindakaas::solver::{Assumptions, FailedAssumptions, SolveResult, TermSignal, TerminateCallback};
use pindakaas::{ClauseDatabase, Valuation};
use smallvec::SmallVec;

use super::code::{Clauses, Code, Variable};
use super::propagator::Propagator;
use super::trace::Trace;
use crate::budget::{Budget, Limit};

const OPTIONS: &[(&str, i32)] = &[
    // Certificates are plain resolution, so nothing may add variables.
    ("factor", 0),
    // With either of these the solver can go on for minutes without asking whether to stop.
    ("chrono", 0),
    ("lucky", 0),
    // Completions of programs are searched fastest by activity alone, and with little work between restarts.
    ("stabilizeonly", 1),
    ("rephase", 0),
    ("target", 0),
    ("walk", 0),
    ("shrink", 0),
    ("vivify", 0),
    ("sweep", 0),
    // Eliminating the variables of gates before the search keeps chains of nested cases linear.
    ("preprocesslight", 1),
    ("congruence", 0),
    ("elimint", 200),
];

/// Questions about one step of time are many and easy. They assume the same variables again and again, so none is
/// eliminated, and the plainest model is one in which little happens.
const OPTIONS_FOR_STEPS: &[(&str, i32)] =
    &[("elim", 0), ("preprocesslight", 0), ("inprocessing", 0), ("phase", 0), ("ilb", 0)];

/// A plan is a model that is hard to find, and most of its atoms are false. Most horizons are refuted in less time
/// than preprocessing would take.
const OPTIONS_FOR_PLANS: &[(&str, i32)] = &[("phase", 0), ("preprocesslight", 0)];

/// What a solver is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Module,
    Steps,
    Plans,
}

thread_local! {
    /// The budget of the search under way. The solver's callback must be `Send`, so it cannot hold one itself.
    static BUDGET: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

/// How a search for a model ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Model,
    /// No model has the assumptions.
    Refuted,
    /// The conflicts that it was allowed ran out.
    GaveUp,
}

pub(super) struct Sat {
    cadical: Cadical,
    budget: Budget,
    /// The value of each variable in the last model.
    model: Vec<bool>,
    /// The assumptions that the last refutation used.
    pub failed: Vec<Code>,
    pub propagator: Rc<RefCell<Propagator>>,
    pub trace: Option<Rc<RefCell<Trace>>>,
}

impl Sat {
    pub fn new(
        variables: usize,
        clauses: &Clauses,
        propagator: Propagator,
        trace: Option<Trace>,
        usage: Usage,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut sat = Self {
            cadical: Cadical::default(),
            budget: budget.clone(),
            model: vec![false; variables],
            failed: Vec::new(),
            propagator: Rc::new(RefCell::new(propagator)),
            trace: trace.map(|trace| Rc::new(RefCell::new(trace))),
        };
        let further = match usage {
            Usage::Module => &[],
            Usage::Steps => OPTIONS_FOR_STEPS,
            Usage::Plans => OPTIONS_FOR_PLANS,
        };
        for &(name, value) in OPTIONS.iter().chain(further) {
            sat.cadical.set_option(name, value);
        }
        if let Some(trace) = &sat.trace {
            sat.cadical.connect_proof_tracer(trace.clone());
        }
        if variables > 0 {
            sat.cadical.new_var_range(variables);
        }
        // Observing a variable that has been eliminated aborts the process, so this comes before any clause.
        sat.connect_propagator(variables);
        sat.cadical.set_terminate_callback(Some(poll_budget));
        for clause in clauses.iter() {
            budget.tick()?;
            sat.add(clause);
        }
        Ok(sat)
    }

    /// A propagator that observes nothing is left out.
    fn connect_propagator(&mut self, variables: usize) {
        let observed = self.propagator.borrow().observed();
        if observed.is_empty() {
            return;
        }
        self.propagator.borrow_mut().index(variables);
        self.cadical.connect_propagator(self.propagator.clone());
        for variable in observed {
            self.cadical.add_observed_var(pindakaas::Lit::from(variable.positive()).var());
        }
    }

    /// Adds a variable after the others.
    pub fn add_variable(&mut self) {
        self.cadical.new_var_range(1);
        self.model.push(false);
    }

    /// Has the search make the literal true wherever it decides on its variable.
    pub fn prefer(&mut self, code: Code) {
        self.cadical.phase(code.into());
    }

    pub fn add(&mut self, clause: &[Code]) {
        let literals: SmallVec<[pindakaas::Lit; 8]> = clause.iter().map(|&code| code.into()).collect();
        // The only error is that the clauses are now unsatisfiable, which the next search reports.
        let _ = self.cadical.add_clause_from_slice(&literals);
    }

    /// Looks for a model with the assumptions, for up to this many conflicts.
    pub fn solve(&mut self, assumptions: &[Code], conflicts: Option<usize>) -> Result<Solved, Limit> {
        if let Some(conflicts) = conflicts.and_then(|conflicts| i32::try_from(conflicts).ok()) {
            self.cadical.set_limit("conflicts", conflicts);
        }
        BUDGET.set(Some(self.budget.clone()));
        let solved = match self.cadical.solve_assuming(assumptions.iter().map(|&code| code.into())) {
            SolveResult::Satisfied(model) => {
                for (index, value) in self.model.iter_mut().enumerate() {
                    *value = model.value(Variable::at(index).positive().into());
                }
                Solved::Model
            }
            SolveResult::Unsatisfiable(failed) => {
                self.failed = assumptions.iter().copied().filter(|&code| failed.fail(code.into())).collect();
                Solved::Refuted
            }
            SolveResult::Unknown => Solved::GaveUp,
        };
        tracing::trace!(assumptions = assumptions.len(), ?solved, "the solver has answered");
        // A propagator that has been stopped lets any candidate pass, so a model counts only within the limits.
        self.budget.poll()?;
        Ok(solved)
    }

    /// The literal's value in the last model.
    pub fn is_true(&self, code: Code) -> bool {
        self.model[code.variable().index()] == code.is_positive()
    }
}

fn poll_budget() -> TermSignal {
    let is_spent = BUDGET.with_borrow(|budget| budget.as_ref().is_some_and(|budget| budget.spend(64).is_err()));
    if is_spent { TermSignal::Terminate } else { TermSignal::Continue }
}
