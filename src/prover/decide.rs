//! Decides cases in one module, by the engine whose turn it is.

use super::attempt::{Finding, Report};
use super::run::Run;
use super::{Engine, Evidence, Model};
use crate::ground::{Atom, Lit, Module, Recording};
use crate::program::{Literal, Stop};
use crate::search::{Licence, Search, Task, search};
use crate::stable::{Gaps, Section, Solved, Solver};
use crate::term::Term;

/// The conflicts for a question whose answer would only add to the report.
pub(super) const GLANCE: usize = 1000;
/// The steps of the resolution engine's turn under `auto`.
const FIRST_TURN: usize = 5000;

#[derive(Clone, Copy)]
pub(super) struct Target {
    pub case: Term,
    /// What is to hold in every stable model. `None` if it is false in all.
    pub literal: Option<Lit>,
}

impl<'a, 'b> Run<'a, 'b> {
    /// For a search that need not succeed in this round.
    pub fn conflicts(&self) -> usize {
        self.tables.width().saturating_mul(100)
    }

    pub fn effort(&self) -> usize {
        if self.settings.engine == Engine::Auto { FIRST_TURN } else { self.tables.width().saturating_mul(2000) }
    }

    /// Reports and removes the targets that it decides, last first. Models count only where the module `has_sources`.
    pub fn decide(
        &mut self,
        module: &Module,
        targets: &mut Vec<Target>,
        has_sources: bool,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        let is_exact = has_sources && module.gap.is_none();
        if has_sources && module.instances.is_empty() && module.atoms().is_empty() {
            return self.counter(module, &|_| false, targets, report);
        }
        self.learnt = Some(self.obstacle(module, "undecided"));
        if self.engine == Engine::Resolution {
            return self.by_splits(module, targets, is_exact, report);
        }
        self.by_solver(module, targets, Gaps::Lax, is_exact, report)?;
        if has_sources && !is_exact && !self.is_over && (!targets.is_empty() || !self.is_consistent) {
            self.by_solver(module, targets, Gaps::Strict, true, report)?;
        }
        Ok(())
    }

    fn obstacle(&self, module: &Module, state: &str) -> String {
        let gap = module.gap.map(|rule| {
            let rule = self.cx.program.rule(rule);
            let kind = if rule.heads.is_empty() { "denial" } else { "rule" };
            format!("; the {kind} at {} has more instances, perhaps infinitely many", self.printer().place(rule.label))
        });
        format!("{state} in a module of {} atoms{}", module.atom_count(), gap.unwrap_or_default())
    }

    pub fn search<'m>(
        &self,
        module: &'m Module,
        licence: Licence<'m>,
        goal: Option<Atom>,
        hypotheses: &[Lit],
        effort: usize,
    ) -> Result<Search<'m>, Stop> {
        let auxiliary = module.atoms().iter().map(|&atom| self.cx.program.is_made_up(self.cx.terms, atom)).collect();
        Ok(search(Task { module, licence, goal, hypotheses, auxiliary, effort }, self.cx.budget)?)
    }

    /// The query's hypotheses in this case, where they are open.
    pub fn hypotheses(&mut self, module: &Module, case: Term) -> Vec<Lit> {
        let values = self.cx.terms.arguments(case).to_vec();
        let open = |hypothesis: &Literal| {
            let atom = module.number(self.cx.terms.instantiate(hypothesis.atom()?, &values))?;
            Some(Lit::new(atom, matches!(hypothesis, Literal::Positive(_))))
        };
        self.query.hypotheses.iter().filter_map(open).collect()
    }

    fn by_splits(
        &mut self,
        module: &Module,
        targets: &mut Vec<Target>,
        is_exact: bool,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        let is_decidable = is_exact && module.is_normal();
        if !module.is_normal() {
            self.learnt =
                Some("the module has an aggregate or a disjunction, which only the modules engine can use".into());
        }
        let effort = if is_decidable && self.settings.engine != Engine::Auto { usize::MAX } else { self.effort() };
        let open = targets.iter().rev().filter(|target| target.literal.is_some()).map(|&target| Some(target));
        for target in open.chain([None]).collect::<Vec<_>>() {
            let is_wanted = match target {
                Some(target) => targets.iter().any(|other| other.case == target.case),
                None => {
                    targets.iter().any(|target| target.literal.is_none())
                        || !self.is_consistent && self.query.free > 0 && self.single_case.is_none()
                }
            };
            if self.is_over || !is_wanted {
                continue;
            }
            let (goal, hypotheses) = match target {
                Some(Target { case, literal: Some(literal) }) if literal.is_positive() => {
                    (Some(literal.atom()), self.hypotheses(module, case))
                }
                _ => (None, Vec::from_iter(target.and_then(|target| target.literal).map(|literal| !literal))),
            };
            match self.search(module, Licence::Calculus, goal, &hypotheses, effort)? {
                Search::Found(tree) => {
                    let target = target.filter(|_| !tree.is_refutation(hypotheses.len()));
                    let case = target.map_or_else(|| self.vacuous_case(), |target| target.case);
                    let evidence = if self.settings.credulous {
                        Some(Vec::new())
                    } else {
                        self.tree_evidence(&tree, case)?.map(|own| vec![own])
                    };
                    if let Some(evidence) = evidence {
                        self.proved(case, target.is_none(), evidence, targets, report)?;
                    }
                }
                Search::Stuck(atoms) if is_decidable => {
                    self.counter(
                        module,
                        &|literal| atoms.binary_search(&literal.atom()).is_ok() == literal.is_positive(),
                        targets,
                        report,
                    )?;
                    if let Some(goal) = goal.filter(|_| self.query.variables.is_empty()) {
                        self.conclusion.false_in_all =
                            match self.search(module, Licence::Calculus, None, &[goal.positive()], FIRST_TURN)? {
                                Search::Found(_) => Some(true),
                                Search::Stuck(_) => Some(false),
                                Search::GaveUp => None,
                            };
                    }
                }
                Search::Stuck(_) if module.is_normal() => {
                    self.learnt = Some(self.obstacle(module, self.settings.partial_model_finding()))
                }
                Search::Stuck(_) => {}
                Search::GaveUp => self.is_hungry = true,
            }
        }
        Ok(())
    }

    /// The case that a module without a model proves.
    fn vacuous_case(&mut self) -> Term {
        self.single_case.unwrap_or_else(|| self.freeze(self.query.atom))
    }

    fn proved(
        &mut self,
        case: Term,
        is_vacuous: bool,
        evidence: Vec<Evidence>,
        targets: &mut Vec<Target>,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        if is_vacuous && self.single_case.is_none() {
            targets.clear();
            return report(self, case, Finding::Inconsistent(evidence.into_iter().next()));
        }
        if let Some(place) = targets.iter().rposition(|target| target.case == case) {
            targets.remove(place);
        }
        report(self, case, Finding::Holds(evidence))
    }

    /// Reports and removes the targets that are false in a stable model.
    fn counter(
        &mut self,
        module: &Module,
        is_true: &dyn Fn(Lit) -> bool,
        targets: &mut Vec<Target>,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        // A model of a module with parameters shows nothing where the exceptions leave no instance.
        self.is_consistent |= self.single_case.is_none();
        let failing: Vec<_> = targets.extract_if(.., |target| !target.literal.is_some_and(is_true)).collect();
        if self.settings.why_not && self.conclusion.why_not.is_empty() && self.answers == 0 {
            self.conclusion.why_not = self.why_not(failing.last().map(|target| target.case), module, is_true)?;
        }
        for target in failing.into_iter().rev() {
            let is_shown = self.settings.credulous || self.has_room_for_countermodel();
            let model = if is_shown { Model::new(self.cx, module, is_true) } else { Model::default() };
            if self.query.variables.is_empty() && target.literal.is_none() {
                self.conclusion.false_in_all = Some(true);
            }
            if !self.is_over {
                report(self, target.case, Finding::Fails(model))?;
            }
        }
        Ok(())
    }

    /// A lax solver proves. Where its models count, they are countermodels; where not, they only spare it some tries.
    fn by_solver(
        &mut self,
        module: &Module,
        targets: &mut Vec<Target>,
        gaps: Gaps,
        models_count: bool,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        let proves = gaps == Gaps::Lax;
        let conflicts = (!proves || !models_count).then(|| self.conflicts());
        let (mut section, mut open) = (Section::default(), targets.clone());
        let literals: Vec<_> = open.iter().filter_map(|target| target.literal).collect();
        let is_single = open.len() == 1 && literals.len() == 1;
        let preferred: Vec<_> = literals.iter().filter(|_| !is_single).map(|&literal| !literal).collect();
        let mut solver =
            Solver::with(module, gaps, &preferred, Recording::when(proves && self.needs_evidence()), self.cx.budget)?;
        // A single case can be decided without knowing whether there is a model, but it is worth a glance.
        let mut has_model = !is_single || !proves || self.sources()?.rules.is_empty();
        let mut next = (is_single && has_model).then(|| open[0]);
        loop {
            let literal = next.and_then(|target| target.literal);
            let is_supposed = is_single && has_model && proves;
            literal.filter(|_| is_supposed).into_iter().for_each(|literal| solver.suppose_false(literal));
            let assumptions = Vec::from_iter(literal.filter(|_| !is_supposed).map(|literal| !literal));
            let limit = if is_single && next.is_none() { Some(GLANCE) } else { conflicts };
            match solver.solve(&assumptions, limit)? {
                Solved::Model => {
                    has_model = true;
                    open.retain(|target| target.literal.is_some_and(|literal| solver.is_true(literal)));
                    if models_count {
                        self.counter(module, &|literal| solver.is_true(literal), targets, report)?;
                    } else if open.is_empty() {
                        self.learnt = Some(self.obstacle(module, self.settings.partial_model_finding()));
                    }
                }
                Solved::Refuted if proves => {
                    let target =
                        next.filter(|_| is_supposed || assumptions.iter().any(|&literal| solver.is_failed(literal)));
                    let case = target.map_or_else(|| self.vacuous_case(), |target| target.case);
                    let goal = target.and_then(|target| target.literal);
                    if let Some(evidence) =
                        self.solver_evidence(module, &solver, &mut section, case, goal, is_single)?
                    {
                        self.proved(case, target.is_none(), evidence, targets, report)?;
                    }
                    open.truncate(if target.is_some() { open.len() - 1 } else { 0 });
                }
                Solved::Refuted => open.truncate(if next.is_some() { open.len() - 1 } else { 0 }),
                Solved::GaveUp if is_single && next.is_none() => {}
                Solved::GaveUp => {
                    self.is_hungry = true;
                    return Ok(());
                }
            }
            next = open.last().copied();
            if next.is_none() || self.is_over && !is_single {
                break;
            }
        }
        if let ([literal], true) = (
            &literals[..],
            models_count && self.query.variables.is_empty() && !self.conclusion.countermodels.is_empty(),
        ) {
            let mut solver = Solver::new(module, Gaps::Lax, self.cx.budget)?;
            self.conclusion.false_in_all = match solver.solve(&[*literal], Some(GLANCE))? {
                Solved::Refuted => Some(true),
                Solved::Model if proves => Some(false),
                _ => None,
            };
        }
        Ok(())
    }
}
