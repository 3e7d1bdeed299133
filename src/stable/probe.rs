//! Simplification before the solver: unit propagation, and a short try of each atom's two values from the bottom up.
//!
//! A conclusion that floats at each step of a long chain falls to this in linear time. The solver, which does not know
//! the order of the steps, would take quadratic time.

use super::formula::Code;
use super::propagator::slot;
use super::trace::Trace;
use crate::budget::{Budget, Limit};
use crate::graph::Lists;

/// How many literals one try may look at, and after how many fruitless tries in a row the rest are skipped.
const VISITS: usize = 400;
const PATIENCE: usize = 1000;

struct Prober<'a> {
    /// Each clause is followed by 0, and known by where it starts.
    clauses: &'a [Code],
    occurrences: Lists,
    /// For each variable its true literal or 0, and the trace's clause for it once that holds for good.
    values: Vec<(Code, u32)>,
    /// The literals of the present try, each with the clause that implied it.
    trail: Vec<(Code, Option<u32>)>,
    trace: Option<&'a mut Trace>,
}

/// Equivalent clauses: the literals that were found to hold, and the clauses that those do not satisfy.
pub(super) fn simplify(
    variables: usize,
    clauses: &[Code],
    upward: impl Iterator<Item = Code>,
    trace: Option<&mut Trace>,
    budget: &Budget,
) -> Result<Vec<Code>, Limit> {
    let starts = || {
        clauses.split_inclusive(|&code| code == 0).scan(0, |at: &mut u32, clause| {
            Some((std::mem::replace(at, *at + clause.len() as u32), &clause[..clause.len() - 1]))
        })
    };
    let occurrences = Lists::new(
        2 * variables,
        &starts().flat_map(|(start, clause)| clause.iter().map(move |&code| (slot(code), start))).collect::<Vec<_>>(),
    );
    let mut prober = Prober { clauses, occurrences, values: vec![(0, 0); variables], trail: Vec::new(), trace };
    for (start, _) in starts().filter(|own| own.1.len() < 2) {
        if !prober.settle(vec![start], budget)? {
            return Ok(vec![0]);
        }
    }
    let mut fruitless = 0;
    for code in upward.flat_map(|code| [-code, code]) {
        budget.spend(8)?;
        if fruitless < PATIENCE && prober.value(code).0 == 0 {
            let is_refuted = prober.refute(code);
            fruitless = if is_refuted { 0 } else { fruitless + 1 };
            if is_refuted && !prober.settle(prober.occurrences.of(slot(code)).to_vec(), budget)? {
                return Ok(vec![0]);
            }
        }
    }
    let units = prober.values.iter().filter(|value| value.0 != 0).flat_map(|value| [value.0, 0]);
    let open = starts().filter(|(_, clause)| !clause.iter().any(|&code| prober.value(code).0 == code));
    Ok(units.chain(open.flat_map(|(_, clause)| clause.iter().copied().chain([0]))).collect())
}

impl<'a> Prober<'a> {
    fn value(&self, code: Code) -> (Code, u32) {
        self.values[code.unsigned_abs() as usize - 1]
    }

    fn set(&mut self, code: Code, value: (Code, u32)) {
        self.values[code.unsigned_abs() as usize - 1] = value;
    }

    fn literals(&self, start: u32) -> impl Iterator<Item = Code> + use<'a> {
        self.clauses[start as usize..].iter().copied().take_while(|&code| code != 0)
    }

    /// The literal that the clause implies, 0 if it is false, or nothing. Adds what it looked at to `visits`.
    fn implied(&self, start: u32, visits: &mut usize) -> Option<Code> {
        let mut open = self.literals(start).inspect(|_| *visits += 1).filter(|&code| self.value(code).0 != -code);
        match (open.next(), open.next()) {
            (None, _) => Some(0),
            (Some(code), None) if self.value(code).0 == 0 => Some(code),
            _ => None,
        }
    }

    /// Writes a unit clause, or the empty one for 0, that follows from these clauses in turn.
    fn record(&mut self, code: Code, reasons: &[u32]) -> u32 {
        let Some(trace) = self.trace.take() else { return 0 };
        let mut antecedents: Vec<_> = reasons
            .iter()
            .flat_map(|&start| self.literals(start))
            .map(|code| self.value(code).1)
            .filter(|&id| id != 0)
            .collect();
        antecedents.extend(reasons.iter().map(|&start| trace.add_own(&self.literals(start).collect::<Vec<_>>(), &[])));
        let id = trace.add_own(&[code][..usize::from(code != 0)], &antecedents);
        self.trace = Some(trace);
        id
    }

    /// Propagates for good from these clauses. Gives false on a conflict.
    fn settle(&mut self, mut queue: Vec<u32>, budget: &Budget) -> Result<bool, Limit> {
        while let Some(start) = queue.pop() {
            let mut visits = 0;
            let implied = self.implied(start, &mut visits);
            budget.spend(visits)?;
            let Some(code) = implied else { continue };
            let id = self.record(code, &[start]);
            if code == 0 {
                return Ok(false);
            }
            self.set(code, (code, id));
            // Long clauses are left to the solver's watches, since they would be scanned again and again here.
            queue.extend(
                self.occurrences.of(slot(-code)).iter().filter(|&&start| self.literals(start).nth(VISITS).is_none()),
            );
        }
        Ok(true)
    }

    /// Tries a literal. If that soon ends in a conflict, its opposite holds from now on.
    fn refute(&mut self, first: Code) -> bool {
        let (mut next, mut visits, mut conflict) = (0, 0, None);
        self.trail.push((first, None));
        self.set(first, (first, 0));
        while let Some(&(code, _)) = self.trail.get(next).filter(|_| conflict.is_none() && visits < VISITS) {
            next += 1;
            for place in 0..self.occurrences.of(slot(-code)).len().min(VISITS) {
                let start = self.occurrences.of(slot(-code))[place];
                match self.implied(start, &mut visits) {
                    Some(0) => conflict = Some(start),
                    Some(implied) if conflict.is_none() => {
                        self.set(implied, (implied, 0));
                        self.trail.push((implied, Some(start)));
                    }
                    _ => {}
                }
            }
        }
        let reasons: Vec<_> = self
            .trail
            .iter()
            .filter_map(|entry| entry.1)
            .chain(conflict)
            .filter(|_| conflict.is_some() && self.trace.is_some())
            .collect();
        while let Some((code, _)) = self.trail.pop() {
            self.set(code, (0, 0));
        }
        if conflict.is_some() {
            let id = self.record(-first, &reasons);
            self.set(first, (-first, id));
        }
        conflict.is_some()
    }
}
