//! Shows that a denial with infinitely many instances never fires.
//!
//! Its body is refuted for all values, case by case, in modules that have no denial. So it is false in every stable
//! model of the program without those denials, and they take no model away.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Engine;
use super::generic::{most_general, note_coincidences};
use super::run::Run;
use crate::ground::{Atom, Builder, Module};
use crate::program::{RuleId, Stop};
use crate::search::{Licence, Search};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Kind;

impl Run<'_, '_> {
    pub fn never_fires(&mut self, denial: RuleId) -> Result<bool, Stop> {
        let rule = self.cx.program.rule(denial);
        if !rule.heads.is_empty() {
            return Ok(false);
        }
        let functor = self.cx.terms.functor("probe", rule.variables.len(), Kind::Internal);
        let variables = self.cx.terms.most_general(functor);
        let (mut cases, mut seen) = (VecDeque::from([variables]), FxHashSet::default());
        let outer = std::mem::take(&mut self.cx.near_misses);
        while let Some(&case) = cases.front().filter(|_| seen.len() <= 2 * self.tables.width()) {
            let (atom, mut builder) = (self.freeze(case), Builder::default());
            let probe = builder.add_probe(self.cx, &mut self.tables, denial, atom, variables)?;
            builder.close(self.cx, &mut self.tables)?;
            if !self.is_refuted(&builder.module, probe)? {
                break;
            }
            if !builder.module.is_normal() {
                note_coincidences(self.cx, &builder.module)?;
            }
            let exceptions = self.cx.exceptions(atom, 0)?;
            self.cx.near_misses.clear();
            cases.pop_front();
            cases.extend(most_general(self.cx, exceptions)?.into_iter().filter(|&case| seen.insert(case)));
        }
        self.cx.near_misses = outer;
        Ok(cases.is_empty())
    }

    fn is_refuted(&mut self, module: &Module, atom: Atom) -> Result<bool, Stop> {
        Ok(if self.engine == Engine::Resolution {
            matches!(self.search(module, Licence::Calculus, None, &[atom.positive()], self.effort())?, Search::Found(_))
        } else {
            Solver::new(module, Gaps::Lax, self.cx.budget)?.solve(&[atom.positive()], Some(self.conflicts()))?
                == Solved::Refuted
        })
    }
}
