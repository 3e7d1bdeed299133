//! Cases with variables.
//!
//! The variables become parameters, and the case is decided like a ground one. What that shows holds wherever no near
//! miss comes true, so the near misses are its exceptions and become cases of their own. A model also needs the atoms
//! of its module to stay distinct, so each way for two of them to meet is a further case.

use std::collections::BTreeMap;

use super::Evidence;
use super::attempt::Finding;
use super::run::Run;
use crate::ground::{Fact, Module, Recording, first_terms};
use crate::program::{Context, Stop};
use crate::proof::Line;
use crate::term::Term;

/// How many levels of exceptions, and how many in all, are tried at once to see whether they are answers too.
const LEVELS: usize = 3;
const TRIED: usize = 100;

impl Run<'_, '_> {
    pub fn generic(&mut self, case: Term) -> Result<(), Stop> {
        if self.agenda.is_covered(self.cx, case, &[])? {
            self.agenda.close(case);
            return Ok(());
        }
        if self.is_full() {
            self.is_over = true;
            return Ok(());
        }
        if self.agenda.certain.contains(&case) && !self.settings.credulous {
            let atom = self.freeze(case);
            if let Some(evidence) = self.fact_evidence(Fact { atom, answer: case }, &mut None)? {
                return self.settle(case, atom, Finding::Holds(evidence), Vec::new());
            }
        }
        let (pattern, mut finding, mut exceptions) = self.decide_generic(case)?;
        let is_universal = self.has_universals();
        if let (Some(Finding::Holds(evidence)), false) = (&mut finding, self.settings.credulous || is_universal) {
            exceptions = self.absorb(exceptions, evidence, LEVELS, &mut { TRIED })?.0;
        }
        // A proof needs each case after all those that have it as an exception, so a universal one can come again.
        exceptions.iter().for_each(|&exception| self.agenda.add(self.cx.terms, exception, is_universal));
        finding.map_or(Ok(()), |finding| self.settle(case, pattern, finding, exceptions))
    }

    /// For a case of a universal query that its exceptions use up. The proof must show that they do, so the case is
    /// cut by the shapes of a parameter that one of them restricts.
    pub fn split_by_shape(&mut self, case: Term, pattern: Term, exceptions: &[Term]) {
        let (variables, parameters) = (self.cx.terms.unknowns(&[case]), self.cx.terms.unknowns(&[pattern]));
        let place = exceptions.iter().find_map(|&exception| {
            let matching = self.cx.terms.matching(case, exception)?;
            variables.iter().position(|&variable| !matching.apply(self.cx.terms, variable).is_unknown())
        });
        let parameter = parameters[place.unwrap_or(0)];
        let lines = vec![Line::Shapes(self.cx.terms.arguments(pattern).to_vec(), parameter)];
        self.gathered.push(Evidence::new(pattern, lines));
        self.cx.shapes(pattern, parameter).into_iter().for_each(|shape| self.agenda.add(self.cx.terms, shape, true));
    }

    /// The case with parameters, what was found if anything, and the cases that this leaves out.
    fn decide_generic(&mut self, case: Term) -> Result<(Term, Option<Finding>, Vec<Term>), Stop> {
        if !self.tables.is_recording() && !self.settings.credulous {
            // Only a proof tells which near misses matter.
            self.tables = self.tables.restarted(Recording::On);
        }
        let (pattern, mut found) = (self.freeze(case), None);
        self.cx.near_misses.clear();
        self.single_case = Some(pattern);
        let is_stuck = self.attempt(&[pattern], false, &mut |_, _, finding| {
            found = Some(finding);
            Ok(())
        });
        self.single_case = None;
        let is_stuck = is_stuck?;
        let mut exceptions = match &found {
            Some(Finding::Holds(evidence)) if !self.settings.credulous => {
                evidence.iter().flat_map(|own| own.exceptions.clone()).collect()
            }
            _ => self.cx.exceptions(pattern, 0)?,
        };
        if is_stuck && found.is_none() {
            // A built-in needs a value, so only instances can be decided.
            self.is_hungry = true;
            let (variables, values) = (self.cx.terms.unknowns(&[case]), first_terms(self.cx, self.tables.width())?);
            for (&variable, &value) in
                variables.iter().flat_map(|variable| values.iter().map(move |value| (variable, value)))
            {
                let instance = self.cx.terms.map_unknowns(case, |other| if other == variable { value } else { other });
                exceptions.push(self.cx.terms.canonical(instance));
            }
        }
        Ok((pattern, found, most_general(self.cx, exceptions)?))
    }

    /// Proves what it can of the exceptions of an answer, adding to its evidence. Gives those that remain, and
    /// whether it saw them all through.
    fn absorb(
        &mut self,
        exceptions: Vec<Term>,
        evidence: &mut Vec<Evidence>,
        levels: usize,
        tries: &mut usize,
    ) -> Result<(Vec<Term>, bool), Stop> {
        if levels == 0 || exceptions.len() > *tries {
            let is_through = exceptions.is_empty();
            return Ok((exceptions, is_through));
        }
        *tries -= exceptions.len();
        let (mut remaining, mut is_through) = (Vec::new(), true);
        for exception in exceptions {
            let (_, Some(Finding::Holds(mut own)), further) = self.decide_generic(exception)? else {
                remaining.push(exception);
                continue;
            };
            if let (rest, true) = self.absorb(further, &mut own, levels - 1, tries)? {
                evidence.append(&mut own);
                remaining.extend(rest);
            } else {
                remaining.push(exception);
                is_through = false;
            }
        }
        Ok((most_general(self.cx, remaining)?, is_through))
    }
}

/// The patterns without those that are instances of others.
pub(super) fn most_general(cx: &mut Context, mut patterns: Vec<Term>) -> Result<Vec<Term>, Stop> {
    patterns.sort_by(|&left, &right| cx.terms.compare(left, right));
    patterns.dedup();
    let general: Vec<_> = patterns.iter().copied().filter(|&pattern| !cx.terms.is_ground(pattern)).collect();
    let mut kept = Vec::new();
    for pattern in patterns {
        cx.budget.spend(1 + general.len())?;
        kept.extend(
            (!general.iter().any(|&other| other != pattern && cx.terms.covers(other, pattern))).then_some(pattern),
        );
    }
    Ok(kept)
}

/// Notes as a near miss each way for two atoms of the module to become one.
pub(super) fn note_coincidences(cx: &mut Context, module: &Module) -> Result<(), Stop> {
    let mut by_predicate = BTreeMap::<_, Vec<Term>>::new();
    module.atoms().iter().for_each(|&atom| by_predicate.entry(cx.terms.predicate(atom)).or_default().push(atom));
    for atoms in by_predicate.values() {
        for (place, &atom) in atoms.iter().enumerate() {
            for (other_place, &other) in
                atoms.iter().enumerate().take(if cx.terms.has_parameter(atom) { usize::MAX } else { 0 })
            {
                cx.budget.tick()?;
                if other_place < place || !cx.terms.has_parameter(other) {
                    cx.unify(atom, other);
                }
            }
        }
    }
    Ok(())
}
