//! CaDiCaL, behind the few calls that are needed.

use std::cell::RefCell;
use std::num::NonZeroI32;
use std::rc::Rc;

use pindakaas::solver::cadical::Cadical;
use pindakaas::solver::propagation::ExternalPropagation;
use pindakaas::solver::{Assumptions, FailedAssumptions, SolveResult, TermSignal, TerminateCallback};
use pindakaas::{ClauseDatabase, Valuation};

use super::formula::Code;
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

thread_local! {
    /// The budget of the search under way. The solver's callback must be `Send`, so it cannot hold one itself.
    static BUDGET: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

pub(super) fn literal(code: Code) -> pindakaas::Lit {
    pindakaas::Lit::from_raw(NonZeroI32::new(code).unwrap_or(NonZeroI32::MAX))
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
    /// `clauses` are each followed by 0.
    pub fn new(
        variables: usize,
        clauses: &[Code],
        propagator: Propagator,
        trace: Option<Trace>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut cadical = Cadical::default();
        OPTIONS.iter().for_each(|&(name, value)| cadical.set_option(name, value));
        let trace = trace.map(|trace| Rc::new(RefCell::new(trace)));
        if let Some(trace) = &trace {
            cadical.connect_proof_tracer(trace.clone());
        }
        if variables > 0 {
            cadical.new_var_range(variables);
        }
        let (observed, propagator) = (propagator.observed(), Rc::new(RefCell::new(propagator)));
        if !observed.is_empty() {
            // Observing a variable that has been eliminated aborts the process, so this comes before any clause.
            propagator.borrow_mut().index(variables);
            cadical.connect_propagator(propagator.clone());
            observed.into_iter().for_each(|variable| cadical.add_observed_var(literal(variable).var()));
        }
        cadical.set_terminate_callback(Some(|| {
            let is_spent = BUDGET.with_borrow(|budget| budget.as_ref().is_some_and(|budget| budget.spend(64).is_err()));
            if is_spent { TermSignal::Terminate } else { TermSignal::Continue }
        }));
        let mut sat = Self {
            cadical,
            budget: budget.clone(),
            model: vec![false; variables],
            failed: Vec::new(),
            propagator,
            trace,
        };
        for clause in clauses.split_inclusive(|&code| code == 0) {
            budget.tick()?;
            sat.add(&clause[..clause.len() - 1]);
        }
        Ok(sat)
    }

    pub fn add(&mut self, clause: &[Code]) {
        let literals: smallvec::SmallVec<[_; 8]> = clause.iter().copied().map(literal).collect();
        // The only error is that the clauses are now unsatisfiable, which the next search reports.
        let _ = self.cadical.add_clause_from_slice(&literals);
    }

    /// Whether there is a model; `None` if the conflicts ran out first.
    pub fn solve(&mut self, assumptions: &[Code], conflicts: Option<usize>) -> Result<Option<bool>, Limit> {
        if let Some(conflicts) = conflicts.and_then(|conflicts| i32::try_from(conflicts).ok()) {
            self.cadical.set_limit("conflicts", conflicts);
        }
        BUDGET.set(Some(self.budget.clone()));
        let found = match self.cadical.solve_assuming(assumptions.iter().copied().map(literal)) {
            SolveResult::Satisfied(model) => {
                (1..).zip(&mut self.model).for_each(|(variable, value)| *value = model.value(literal(variable)));
                Some(true)
            }
            SolveResult::Unsatisfiable(failed) => {
                self.failed = assumptions.iter().copied().filter(|&code| failed.fail(literal(code))).collect();
                Some(false)
            }
            SolveResult::Unknown => None,
        };
        tracing::trace!(assumptions = assumptions.len(), ?found, "the solver has answered");
        // A propagator that has been stopped lets any candidate pass, so a model counts only within the limits.
        self.budget.poll().map(|()| found)
    }

    pub fn is_true(&self, code: Code) -> bool {
        self.model[code.unsigned_abs() as usize - 1] == (code > 0)
    }
}
