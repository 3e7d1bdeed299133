//! Simplification before the solver: unit propagation, and a short try of each atom's two values from the bottom up.
//!
//! A conclusion that floats at each step of a long chain falls to this in linear time. The solver, which does not know
//! the order of the steps, would take quadratic time. Each literal that is fixed follows from the clauses, and the
//! trace shows how.

use super::code::{Clauses, Code};
use super::trace::{Trace, TraceId};
use crate::budget::{Budget, Limit};
use crate::graph::Lists;

/// How many literals one try may look at, and after how many fruitless tries in a row the rest are skipped.
const VISITS: usize = 400;
const PATIENCE: usize = 1000;

/// What a clause says under the present values.
enum Consequence {
    Unit(Code),
    Conflict,
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Consistent,
    Contradictory,
}

struct Prober<'a> {
    clauses: &'a Clauses,
    /// For each code, the clauses that have it.
    occurrences: Lists,
    /// For each variable, its true code.
    values: Vec<Option<Code>>,
    /// The literals of the present try, and the clauses that implied all but the first.
    tried: Vec<Code>,
    reasons: Vec<u32>,
    recorder: Option<Recorder<'a>>,
}

struct Recorder<'a> {
    trace: &'a mut Trace,
    /// For each variable whose value is fixed, the unit clause that says so.
    units: Vec<Option<TraceId>>,
}

/// Equivalent clauses: the literals that were found to hold, and the clauses that those do not satisfy.
pub(super) fn simplify(
    variables: usize,
    clauses: &Clauses,
    upward: impl Iterator<Item = Code>,
    trace: Option<&mut Trace>,
    budget: &Budget,
) -> Result<Clauses, Limit> {
    let mut prober = Prober::new(variables, clauses, trace);
    let mut simplified = Clauses::default();
    if prober.fix_units(budget)? == Outcome::Contradictory || prober.probe(upward, budget)? == Outcome::Contradictory {
        simplified.push(&[]);
        return Ok(simplified);
    }
    for &unit in prober.values.iter().flatten() {
        simplified.push(&[unit]);
    }
    for clause in clauses.iter() {
        if !clause.iter().any(|&code| prober.is_true(code)) {
            simplified.push(clause);
        }
    }
    Ok(simplified)
}

impl<'a> Prober<'a> {
    fn new(variables: usize, clauses: &'a Clauses, trace: Option<&'a mut Trace>) -> Self {
        let mut occurrences = Vec::new();
        for (number, clause) in (0..).zip(clauses.iter()) {
            occurrences.extend(clause.iter().map(|code| (code.slot(), number)));
        }
        Self {
            clauses,
            occurrences: Lists::new(2 * variables, &occurrences),
            values: vec![None; variables],
            tried: Vec::new(),
            reasons: Vec::new(),
            recorder: trace.map(|trace| Recorder { trace, units: vec![None; variables] }),
        }
    }

    fn is_true(&self, code: Code) -> bool {
        self.values[code.variable().index()] == Some(code)
    }

    fn is_open(&self, code: Code) -> bool {
        self.values[code.variable().index()].is_none()
    }

    /// Adds to `visits` how many literals it looked at.
    fn consequence(&self, clause: u32, visits: &mut usize) -> Consequence {
        let mut only = None;
        for &code in self.clauses.get(clause) {
            *visits += 1;
            if !self.is_true(!code) && only.replace(code).is_some() {
                return Consequence::Nothing;
            }
        }
        match only {
            None => Consequence::Conflict,
            Some(code) if self.is_open(code) => Consequence::Unit(code),
            Some(_) => Consequence::Nothing,
        }
    }

    fn fix_units(&mut self, budget: &Budget) -> Result<Outcome, Limit> {
        for (number, clause) in (0..).zip(self.clauses.iter()) {
            if clause.len() < 2 && self.propagate(vec![number], budget)? == Outcome::Contradictory {
                return Ok(Outcome::Contradictory);
            }
        }
        Ok(Outcome::Consistent)
    }

    /// Tries both values of each literal, and fixes the opposite of one that is refuted.
    fn probe(&mut self, upward: impl Iterator<Item = Code>, budget: &Budget) -> Result<Outcome, Limit> {
        let mut fruitless = 0;
        for code in upward.flat_map(|code| [!code, code]) {
            budget.spend(8)?;
            if fruitless >= PATIENCE || !self.is_open(code) {
                continue;
            }
            let Some(reasons) = self.refute(code) else {
                fruitless += 1;
                continue;
            };
            fruitless = 0;
            self.fix(!code, &reasons);
            if self.propagate(self.occurrences.of(code.slot()).to_vec(), budget)? == Outcome::Contradictory {
                return Ok(Outcome::Contradictory);
            }
        }
        Ok(Outcome::Consistent)
    }

    /// Fixes what follows from these clauses by unit propagation.
    fn propagate(&mut self, mut queue: Vec<u32>, budget: &Budget) -> Result<Outcome, Limit> {
        while let Some(clause) = queue.pop() {
            let mut visits = 0;
            let consequence = self.consequence(clause, &mut visits);
            budget.spend(visits)?;
            match consequence {
                Consequence::Nothing => {}
                Consequence::Conflict => {
                    if let Some(recorder) = &mut self.recorder {
                        recorder.derive(self.clauses, &[], &[clause]);
                    }
                    return Ok(Outcome::Contradictory);
                }
                Consequence::Unit(code) => {
                    self.fix(code, &[clause]);
                    // Long clauses are left to the solver's watches, since they would be scanned again and again here.
                    let shortened = self.occurrences.of((!code).slot());
                    queue.extend(shortened.iter().filter(|&&clause| self.clauses.get(clause).len() <= VISITS));
                }
            }
        }
        Ok(Outcome::Consistent)
    }

    /// Makes a literal true for good. It follows from these clauses in turn.
    fn fix(&mut self, code: Code, reasons: &[u32]) {
        self.values[code.variable().index()] = Some(code);
        if let Some(recorder) = &mut self.recorder {
            recorder.units[code.variable().index()] = Some(recorder.derive(self.clauses, &[code], reasons));
        }
    }

    /// Tries a literal, and takes it back. If it soon leads to a conflict, gives the clauses on the way there.
    fn refute(&mut self, first: Code) -> Option<Vec<u32>> {
        self.values[first.variable().index()] = Some(first);
        self.tried.push(first);
        self.reasons.clear();
        let mut conflict = None;
        let mut visits = 0;
        let mut next = 0;
        while next < self.tried.len() && conflict.is_none() && visits < VISITS {
            for &clause in self.occurrences.of((!self.tried[next]).slot()).iter().take(VISITS) {
                match self.consequence(clause, &mut visits) {
                    Consequence::Conflict => conflict = Some(clause),
                    Consequence::Unit(code) if conflict.is_none() => {
                        self.values[code.variable().index()] = Some(code);
                        self.tried.push(code);
                        self.reasons.push(clause);
                    }
                    _ => {}
                }
            }
            next += 1;
        }
        for code in self.tried.drain(..) {
            self.values[code.variable().index()] = None;
        }
        conflict.map(|conflict| [&self.reasons[..], &[conflict]].concat())
    }
}

impl Recorder<'_> {
    /// Writes a clause that follows from the fixed literals and then from `reasons` in turn.
    fn derive(&mut self, clauses: &Clauses, derived: &[Code], reasons: &[u32]) -> TraceId {
        let codes = reasons.iter().flat_map(|&reason| clauses.get(reason));
        let mut antecedents: Vec<_> = codes.filter_map(|code| self.units[code.variable().index()]).collect();
        for &reason in reasons {
            antecedents.push(self.trace.add_preliminary(clauses.get(reason), &[]));
        }
        self.trace.add_preliminary(derived, &antecedents)
    }
}
