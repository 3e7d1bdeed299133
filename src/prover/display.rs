//! Models as they are shown: `#show` decides which atoms appear, and never what is true.

use super::Model;
use super::run::Run;
use crate::ground::{Builder, Lit, Module, Quality, Recording, Required, Tables};
use crate::program::{Context, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::{Kind, Term};

/// The tables, answers and atoms for completing a model: when the program says what to show, and when not.
const EFFORT_SHOWN: usize = 300_000;
const EFFORT: usize = 2_000;

pub(super) fn is_shown(cx: &Context, atom: Term) -> bool {
    let predicate = cx.terms.predicate(atom);
    let is_listed = cx.program.shown.as_ref().is_none_or(|shown| shown.contains(&predicate));
    Some(predicate) == cx.program.shown_terms
        || is_listed && cx.terms.kind(predicate) != Kind::Internal && cx.program.auxiliary(predicate).is_none()
}

impl Model {
    pub(super) fn new(cx: &Context, module: &Module, is_true: &dyn Fn(Lit) -> bool) -> Self {
        let mut model = Self::default();
        for (number, &atom) in
            module.numbers().zip(module.atoms()).filter(|(_, atom)| !cx.program.is_made_up(cx.terms, **atom))
        {
            if is_true(number.positive()) { &mut model.true_atoms } else { &mut model.false_atoms }.push(atom);
        }
        model
    }

    /// The atoms to show, in order. Those of `#show t : body` are the terms t.
    pub(crate) fn shown(cx: &Context, atoms: &[Term]) -> Vec<Term> {
        let term = |&atom: &Term| {
            if Some(cx.terms.predicate(atom)) == cx.program.shown_terms { cx.terms.arguments(atom)[0] } else { atom }
        };
        let mut shown: Vec<_> = atoms.iter().filter(|&&atom| is_shown(cx, atom)).map(term).collect();
        shown.sort_by(|&left, &right| cx.terms.compare(left, right));
        shown.dedup();
        shown
    }
}

impl Run<'_, '_> {
    /// Extends a model to all the atoms that are shown, where that is cheap. Without `#show` it does so only if `always`.
    pub fn complete_model(&mut self, model: &mut Model, always: bool) {
        let has_show = self.cx.program.shown.is_some() || self.cx.program.shown_terms.is_some();
        if (has_show || always) && !model.case.is_some_and(|case| self.cx.terms.has_parameter(case)) {
            let own = std::mem::replace(&mut self.tables, Tables::new(self.graph.clone(), Recording::Off));
            self.tables.effort = if has_show { EFFORT_SHOWN } else { EFFORT };
            // What only the display evaluates is no cause for a warning.
            let undefined = self.cx.undefined.clone();
            if let Ok(Some(atoms)) = self.whole_model(model) {
                (model.true_atoms, model.is_whole) = (atoms, true);
            }
            (self.tables, self.cx.undefined) = (own, undefined);
        }
    }

    fn whole_model(&mut self, part: &Model) -> Result<Option<Vec<Term>>, Stop> {
        let mut predicates: Vec<_> =
            self.cx.program.predicates().map(|(predicate, own)| (predicate, own.facts.rows().len())).collect();
        predicates.sort();
        let (mut builder, mut atoms) = (Builder::default(), Vec::new());
        for (predicate, facts) in predicates {
            let call = self.cx.terms.most_general(predicate);
            if !is_shown(self.cx, call) {
                continue;
            }
            if self.cx.program.refused.contains_key(&predicate) {
                return Ok(None);
            }
            self.tables.effort = self.tables.effort.checked_sub(facts).ok_or(Stop::Effort)?;
            let mut candidates = self.tables.candidates(self.cx, call)?;
            for _ in 0..4 {
                if candidates.quality == Quality::Partial {
                    self.tables.next_round(self.cx)?;
                    candidates = self.tables.candidates(self.cx, call)?;
                }
            }
            if candidates.quality == Quality::Partial
                || candidates.answers.iter().any(|candidate| !self.cx.terms.is_ground(candidate.atom))
            {
                return Ok(None);
            }
            atoms.extend(candidates.answers.into_iter().map(|candidate| candidate.atom));
        }
        let values =
            part.true_atoms.iter().map(|&atom| (atom, true)).chain(part.false_atoms.iter().map(|&atom| (atom, false)));
        let mut assumptions = Vec::new();
        for (atom, sign) in values {
            if let Required::Open(number) = builder.require(self.cx, &mut self.tables, atom)? {
                assumptions.push(Lit::new(number, sign));
            }
        }
        let statuses: Vec<_> =
            atoms.iter().map(|&atom| builder.require(self.cx, &mut self.tables, atom)).collect::<Result<_, _>>()?;
        self.add_sources(&mut builder)?;
        let mut solver = Solver::new(&builder.module, Gaps::Strict, self.cx.budget)?;
        let is_true = |solver: &Solver, status: &Required| match *status {
            Required::Open(number) => solver.is_true(number.positive()),
            Required::Certain(_) => true,
            Required::Impossible => false,
        };
        let found = solver.solve(&assumptions, Some(super::decide::GLANCE))? == Solved::Model;
        Ok(found.then(|| {
            atoms.into_iter().zip(&statuses).filter(|pair| is_true(&solver, pair.1)).map(|pair| pair.0).collect()
        }))
    }
}
