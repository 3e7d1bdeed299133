//! Indefinite answers: a few instances of which every stable model has one, as in "X = ann or X = bob".

use super::decide::GLANCE;
use super::run::Run;
use super::{Engine, Verdict};
use crate::ground::{Atom, Builder, Candidate, Required, first_terms};
use crate::program::Stop;
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Term;

/// The tables, answers and atoms that the search may take, and the instances that it may try one by one.
const EFFORT: usize = 50_000;
const TRIED: usize = 64;

impl Run<'_, '_> {
    /// For a proved `exists`, and for a query with variables that has no answer. It is a courtesy, with a small budget.
    pub fn indefinite(&mut self) -> Result<Vec<Term>, Stop> {
        let call = match (&self.query.witness, self.conclusion.verdict) {
            _ if self.settings.credulous || self.conclusion.vacuous || self.settings.engine == Engine::Resolution => {
                return Ok(Vec::new());
            }
            (Some(witness), Verdict::Yes) => witness.atom,
            (None, Verdict::No) if self.query.free > 0 && !self.conclusion.countermodels.is_empty() => self.query.atom,
            _ => return Ok(Vec::new()),
        };
        self.tables.effort = EFFORT;
        let (mut builder, mut open, some) = (Builder::default(), Vec::new(), first_terms(self.cx, 8)?);
        for Candidate { atom: candidate, .. } in self.tables.candidates(self.cx, call)?.answers {
            let count = self.cx.terms.variable_bound(candidate) as usize;
            for &value in some.iter().take(if count == 0 { 1 } else { usize::MAX }) {
                let atom = self.cx.terms.instantiate(candidate, &vec![value; count]);
                match builder.require(self.cx, &mut self.tables, atom)? {
                    Required::Open(number) => open.push(number),
                    Required::Certain(_) => return Ok(vec![atom]),
                    Required::Impossible => {}
                }
            }
        }
        self.add_sources(&mut builder)?;
        let mut solver = Solver::new(&builder.module, Gaps::Lax, self.cx.budget)?;
        let mut suffice =
            |atoms: &[Atom]| {
                let is_refuted = solver
                    .solve(&atoms.iter().map(|atom| atom.negative()).collect::<Vec<_>>(), Some(GLANCE))?
                    == Solved::Refuted;
                Ok::<_, Stop>(is_refuted.then(|| {
                    atoms.iter().copied().filter(|&atom| solver.is_failed(atom.negative())).collect::<Vec<_>>()
                }))
            };
        open.sort_unstable();
        open.dedup();
        let Some(mut needed) = suffice(&open)? else { return Ok(Vec::new()) };
        for &atom in open.iter().take(if self.query.witness.is_some() { TRIED } else { 0 }) {
            if let Some(alone) = suffice(&[atom])? {
                return Ok(alone.into_iter().map(|atom| builder.module.atom(atom)).collect());
            }
        }
        for atom in needed.clone().into_iter().rev().take(TRIED) {
            let others: Vec<_> = needed.iter().copied().filter(|&other| other != atom).collect();
            needed = suffice(&others)?.unwrap_or(needed);
        }
        Ok(needed.into_iter().map(|atom| builder.module.atom(atom)).collect())
    }
}
