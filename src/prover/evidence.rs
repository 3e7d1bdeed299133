//! From what an engine found to the lines of a proof.
//!
//! A derivation is always replayed through the checker before it is reported. So is a certificate that is to be shown,
//! or whose case has parameters, since the checker is what knows the exceptions.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::run::Run;
use super::why_not::absences;
use super::{Engine, Evidence, RuleInstance};
use crate::calculus::Misstep;
use crate::ground::{Fact, Justification, Lit, Module, Reliance, Supplied, Supply, Tables};
use crate::program::{Context, Stop};
use crate::proof::{Checker, Line, Reason};
use crate::search::{Argument, Licence, Search, Tree};
use crate::stable::{Certified, Core, Retention, Section, Solver};
use crate::term::Term;

/// The steps for finding a tree of cases after the solver has found a proof: this many, and some for each instance.
const EFFORT: usize = 2_000_000;
const EFFORT_PER_INSTANCE: usize = 400;

impl Run<'_, '_> {
    pub fn needs_evidence(&self) -> bool {
        !self.settings.credulous && (self.settings.wants_evidence() || self.single_case.is_some())
    }

    fn stands_alone(&self) -> bool {
        self.settings.argument || self.single_case.is_some()
    }

    /// For a case that the tables found certain. `supply` is that of the certificate to go on with, if there is one.
    /// `None` if the engine cannot prove it.
    pub fn fact_evidence(&mut self, fact: Fact, supply: &mut Option<Supply>) -> Result<Option<Vec<Evidence>>, Stop> {
        let mut argument = None;
        if self.engine == Engine::Resolution || self.settings.argument {
            let found = argument.insert(Argument::from_fact(self.cx, &self.tables, fact)?);
            match found.derivation(self.cx, &self.tables, self.query, fact.atom)? {
                Some(lines) => return Ok(self.checked(fact.atom, lines, argument)?.map(|evidence| vec![evidence])),
                None if self.engine == Engine::Resolution => return Ok(None),
                None => {}
            }
        }
        if !self.needs_evidence() {
            return Ok(Some(Vec::new()));
        }
        let mut lines = Vec::new();
        if supply.is_none() || self.stands_alone() {
            lines.push(Line::Certificate);
            *supply = None;
        }
        self.tables.supply(
            self.cx,
            supply.get_or_insert_default(),
            vec![Reliance::Fact(fact)],
            Supplied::TablesAndFacts,
            &mut lines,
        )?;
        lines.push(Line::Holds(self.cx.terms.arguments(fact.atom).to_vec(), None));
        Ok(self.certificate(fact.atom, lines, argument)?.map(|evidence| vec![evidence]))
    }

    pub fn tree_evidence(&mut self, tree: &Tree, case: Term) -> Result<Option<Evidence>, Stop> {
        let argument = Argument::from_tree(self.cx, &self.tables, tree)?;
        match argument.derivation(self.cx, &self.tables, self.query, case)? {
            Some(lines) => self.checked(case, lines, Some(argument)),
            None => Ok(None),
        }
    }

    /// After a refutation, which proves `goal`, or anything if there is none.
    pub fn solver_evidence(
        &mut self,
        module: &Module,
        solver: &Solver,
        section: &mut Section,
        case: Term,
        goal: Option<Lit>,
        is_last: bool,
    ) -> Result<Option<Vec<Evidence>>, Stop> {
        if !self.needs_evidence() {
            return Ok(Some(Vec::new()));
        }
        if self.stands_alone() {
            *section = Section::default();
        }
        let retention = if is_last { Retention::Forget } else { Retention::Keep };
        let Some(Certified { mut lines, clause, core }) =
            solver.certify(self.cx, module, &self.tables, section, goal, retention)?
        else {
            return self.doubt("it has no last clause");
        };
        lines.push(Line::Holds(self.cx.terms.arguments(case).to_vec(), Some(clause)));
        let mut argument = None;
        if self.settings.argument {
            let (hypotheses, effort) =
                (self.hypotheses(module, case), EFFORT + EFFORT_PER_INSTANCE * module.instances.len());
            let is_normal = |&number: &u32| {
                module.instances[number as usize].other_heads.is_empty()
                    && module.threshold_of(&module.instances[number as usize]).is_none()
            };
            if core.instances.iter().all(is_normal)
                && let Search::Found(tree) =
                    self.search(module, Licence::Calculus, goal.map(Lit::atom), &hypotheses, effort)?
                && let Some(evidence) = self.tree_evidence(&tree, case)?
            {
                return Ok(Some(vec![Evidence { kernel: self.kernel(module, &core, goal)?, ..evidence }]));
            }
            if let Search::Found(tree) =
                self.search(module, Licence::Certificate(&core), goal.map(Lit::atom), &hypotheses, effort)?
            {
                argument = Some(Argument::from_tree(self.cx, &self.tables, &tree)?);
            }
        }
        let kernel = self.kernel(module, &core, goal)?;
        Ok(self.certificate(case, lines, argument)?.map(|evidence| vec![Evidence { kernel, ..evidence }]))
    }

    fn certificate(
        &mut self,
        case: Term,
        lines: Vec<Line>,
        argument: Option<Argument>,
    ) -> Result<Option<Evidence>, Stop> {
        if self.stands_alone() {
            return self.checked(case, lines, argument);
        }
        Ok(Some(Evidence { argument, ..Evidence::new(case, lines) }))
    }

    fn checked(&mut self, case: Term, lines: Vec<Line>, argument: Option<Argument>) -> Result<Option<Evidence>, Stop> {
        let (mut checker, mut cx) =
            (Checker::new(self.query), Context::new(self.cx.terms, self.cx.program, self.cx.budget));
        for line in &lines {
            cx.budget.spend(4)?;
            match checker.apply(&mut cx, line) {
                Ok(_) => {}
                Err(Reason::Misstep(Misstep::Stopped(stop))) => return Err(stop),
                Err(reason) => return self.doubt(&format!("{reason} at {line:?}")),
            }
        }
        let Some(shown) = checker.cases.pop() else { return self.doubt("it does not end") };
        let absences = match &argument {
            Some(argument) if self.settings.argument => absences(&mut cx, &mut self.tables, argument)?,
            _ => Vec::new(),
        };
        Ok(Some(Evidence { case, lines, exceptions: shown.exceptions, argument, absences, kernel: Vec::new() }))
    }

    /// A proof that the checker rejects is a bug. Its case stays open.
    fn doubt<T>(&mut self, reason: &str) -> Result<Option<T>, Stop> {
        tracing::error!("the checker rejects a proof that was found: {reason}");
        debug_assert!(false, "the checker rejects a proof that was found: {reason}");
        Ok(None)
    }

    /// The denials that a refutation used, and every instance that what it used depends on.
    fn kernel(&mut self, module: &Module, core: &Core, goal: Option<Lit>) -> Result<Vec<RuleInstance>, Stop> {
        if !self.settings.kernel || goal.is_some() {
            return Ok(Vec::new());
        }
        let mut stack: Vec<_> = core
            .instances
            .iter()
            .map(|&number| number as usize)
            .chain(core.completed.iter().flat_map(|&atom| module.definition(atom)))
            .collect();
        let mut numbers = BTreeSet::new();
        while let Some(number) = stack.pop() {
            self.cx.budget.tick()?;
            if numbers.insert(number) {
                stack.extend(
                    module
                        .atoms_of(number)
                        .flat_map(|atom| module.definition(atom))
                        .filter(|other| !numbers.contains(other)),
                );
            }
        }
        listed(self.cx, &self.tables, module, numbers, Vec::new(), &mut FxHashSet::default()).map(|listed| listed.0)
    }
}

/// The instances with these numbers, and those that make true what they and `facts` take as settled, in the order of
/// the program. Also the settled atoms. Whatever is in `seen` is left out.
pub(super) fn listed(
    cx: &mut Context,
    tables: &Tables,
    module: &Module,
    numbers: impl IntoIterator<Item = usize>,
    mut facts: Vec<Reliance>,
    seen: &mut FxHashSet<Term>,
) -> Result<(Vec<RuleInstance>, Vec<Term>), Stop> {
    let (mut instances, mut settled) = (Vec::new(), Vec::new());
    for number in numbers.into_iter().filter(|&number| !module.instances[number].is_gap) {
        instances.push((cx.program.rule(module.instances[number].rule).label, module.records[number].values.to_vec()));
        facts.extend(module.records[number].premises.iter().map(|premise| premise.reliance));
    }
    while let Some(reliance) = facts.pop() {
        cx.budget.tick()?;
        let Reliance::Fact(fact) = reliance else { continue };
        if seen.insert(fact.atom) {
            settled.push(fact.atom);
            let Some(Justification { rule, values, premises }) = tables.reason(cx, fact) else {
                instances.extend(cx.program.label_of_fact(fact.atom).map(|label| (label, Vec::new())));
                continue;
            };
            instances.push((cx.program.rule(rule).label, values));
            facts.extend(premises.into_iter().map(|premise| premise.reliance));
        }
    }
    instances.sort();
    instances.dedup();
    Ok((instances, settled))
}
