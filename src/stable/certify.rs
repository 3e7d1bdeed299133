//! Turns the part of the solver's trace that a refutation used into a certificate.
//!
//! Every clause of a certificate holds in all stable models. So one that the solver derived from the supposition that
//! the goal is false gets the goal as a further literal, and the solver's empty clause becomes the goal itself.

use rustc_hash::FxHashMap;

use super::core::Core;
use super::formula::Formula;
use super::origin::{Origin, Why};
use super::section::{ClauseWriter, Section, Written};
use super::solver::Solver;
use super::trace::{Trace, TraceId};
use crate::budget::{Budget, Limit};
use crate::ground::{Lit, Module, Supplied, Tables};
use crate::program::{Context, Stop};
use crate::proof::{ClauseId, Line};

/// How many clauses that are no longer needed are named on one line.
const FORGOTTEN_TOGETHER: usize = 256;

/// What a certificate does with a clause after the last use that this refutation has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retention {
    /// Further answers may share the certificate.
    Keep,
    /// None will, so the checker can free it.
    Forget,
}

pub(crate) struct Certified {
    /// They start a certificate if the section was empty, and otherwise go on with it.
    pub lines: Vec<Line>,
    /// The clause that has no literal but the goal.
    pub clause: ClauseId,
    pub core: Core,
}

/// The clauses of the trace that a conclusion needs and the section lacks.
struct Needed {
    /// In ascending order, so that each comes after its antecedents.
    ids: Vec<TraceId>,
    /// For each, the last clause that has it as an antecedent.
    last_user: FxHashMap<TraceId, TraceId>,
}

impl Needed {
    fn new(trace: &Trace, section: &Section, conclusion: TraceId, budget: &Budget) -> Result<Self, Limit> {
        let mut last_user = FxHashMap::default();
        let mut stack = vec![(conclusion, TraceId::MAX)];
        while let Some((id, user)) = stack.pop() {
            budget.tick()?;
            if section.written[id as usize].exists() {
                continue;
            }
            let last = last_user.entry(id).or_insert_with(|| {
                stack.extend(trace.antecedents(id).iter().map(|&antecedent| (antecedent, id)));
                user
            });
            *last = user.max(*last);
        }
        let mut ids: Vec<_> = last_user.keys().copied().collect();
        ids.sort_unstable();
        Ok(Self { ids, last_user })
    }
}

impl Solver {
    /// After a refutation: the lines that prove `goal`, or the empty clause where there is none. `module` is the one
    /// that the solver was made from. `None` if the solver was not recording, or has not derived that.
    pub fn certify(
        &self,
        cx: &mut Context,
        module: &Module,
        tables: &Tables,
        section: &mut Section,
        goal: Option<Lit>,
        retention: Retention,
    ) -> Result<Option<Certified>, Stop> {
        let Formula { coding, sat, .. } = &self.formula;
        let Some(trace) = sat.trace() else { return Ok(None) };
        let Some(conclusion) = trace.conclusion(goal.map(|goal| coding.code(goal))) else { return Ok(None) };
        section.written.resize(trace.len(), Written::default());
        let needed = Needed::new(trace, section, conclusion, cx.budget)?;
        let given = needed.ids.iter().filter_map(|&id| trace.origin(id));
        let core = Core::new(module, coding, given, goal);

        let lines = preamble(cx, module, tables, section, &core)?;
        let writer = ClauseWriter { program: cx.program, module, coding, section, lines };
        let mut replay = Replay { writer, trace, supposed_false: self.supposed_false, spent: Vec::new() };
        replay.write_all(&needed, retention, cx.budget)?;
        let clause = replay.conclude(conclusion, goal);
        Ok(Some(Certified { lines: replay.writer.lines, clause, core }))
    }

    /// After a refutation: the lines that prove that one of the `failed` assumptions is false, and that clause. They
    /// go on with a certificate that has the module's tables. `None` if the solver was not recording.
    pub fn certify_failure(
        &self,
        cx: &Context,
        module: &Module,
        section: &mut Section,
        failed: &[Lit],
    ) -> Result<Option<(Vec<Line>, ClauseId)>, Limit> {
        let Formula { coding, sat, .. } = &self.formula;
        let Some(trace) = sat.trace() else { return Ok(None) };
        let Some(conclusion) = trace.refutation() else { return Ok(None) };
        section.written.resize(trace.len(), Written::default());
        let needed = Needed::new(trace, section, conclusion, cx.budget)?;
        let writer = ClauseWriter { program: cx.program, module, coding, section, lines: Vec::new() };
        let mut replay = Replay { writer, trace, supposed_false: None, spent: Vec::new() };
        replay.write_all(&needed, Retention::Keep, cx.budget)?;
        let clause: Vec<_> = failed.iter().map(|&assumption| !assumption).collect();
        let mut antecedents = replay.writer.equations(&clause);
        antecedents.push(replay.written(conclusion).id);
        let id = replay.writer.derive(&clause, antecedents);
        Ok(Some((replay.writer.lines, id)))
    }
}

/// The lines that come before the clauses: what the core takes from the tables.
fn preamble(
    cx: &mut Context,
    module: &Module,
    tables: &Tables,
    section: &mut Section,
    core: &Core,
) -> Result<Vec<Line>, Stop> {
    let mut lines = Vec::new();
    if section.is_empty() {
        lines.push(Line::Certificate);
    }
    for &atom in &core.completed {
        tables.supply_orders(cx, &mut section.supply, module.atom(atom), &mut lines);
    }
    tables.supply(cx, &mut section.supply, core.reliances(module), Supplied::TablesAndFacts, &mut lines)?;
    Ok(lines)
}

/// Goes through the trace and writes its clauses.
struct Replay<'a> {
    writer: ClauseWriter<'a>,
    trace: &'a Trace,
    supposed_false: Option<Lit>,
    /// The clauses that have had their last use and are not forgotten yet.
    spent: Vec<ClauseId>,
}

impl Replay<'_> {
    fn written(&self, id: TraceId) -> Written {
        self.writer.section.written[id as usize]
    }

    fn write_all(&mut self, needed: &Needed, retention: Retention, budget: &Budget) -> Result<(), Limit> {
        for &id in &needed.ids {
            budget.spend(8)?;
            self.writer.section.written[id as usize] = self.write(id);
            if retention == Retention::Forget {
                self.forget_antecedents(id, needed);
            }
        }
        Ok(())
    }

    fn write(&mut self, id: TraceId) -> Written {
        let mut plain: Vec<_> =
            self.trace.literals(id).iter().map(|&code| self.writer.coding.representative(code)).collect();
        match self.trace.origin(id) {
            // The supposition itself becomes "the goal holds, or else its representative is false".
            Some(Origin { why: Why::Assumed, plain: supposed }) => {
                let equations = self.writer.equations(supposed);
                Written { id: self.writer.derive(&[plain[0], !supposed[0]], equations), is_conditional: true }
            }
            Some(origin) => Written { id: self.writer.original(origin, &plain), is_conditional: false },
            None => {
                let antecedents = self.trace.antecedents(id);
                let is_conditional = antecedents.iter().any(|&antecedent| self.written(antecedent).is_conditional);
                if is_conditional && let Some(goal) = self.supposed_false {
                    plain.push(goal);
                }
                let antecedents = antecedents.iter().map(|&antecedent| self.written(antecedent).id).collect();
                Written { id: self.writer.derive(&plain, antecedents), is_conditional }
            }
        }
    }

    /// Lets the checker free the clauses that this one is the last to use.
    fn forget_antecedents(&mut self, id: TraceId, needed: &Needed) {
        for &antecedent in self.trace.antecedents(id) {
            if needed.last_user.get(&antecedent) == Some(&id) {
                self.spent.push(self.written(antecedent).id);
            }
        }
        if self.spent.len() >= FORGOTTEN_TOGETHER {
            self.spent.sort_unstable();
            self.spent.dedup();
            self.writer.lines.push(Line::Forget(std::mem::take(&mut self.spent)));
        }
    }

    /// The clause of the goal. The solver's unit clause has only the goal's representative.
    fn conclude(&mut self, conclusion: TraceId, goal: Option<Lit>) -> ClauseId {
        let last = self.written(conclusion).id;
        match goal {
            Some(goal) if !self.trace.literals(conclusion).is_empty() => {
                let mut antecedents = self.writer.equations(&[goal]);
                antecedents.push(last);
                self.writer.derive(&[goal], antecedents)
            }
            _ => last,
        }
    }
}
