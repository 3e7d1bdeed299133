//! Writes the part of the solver's work that a refutation used as the lines of a certificate.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::alias;
use super::solver::Solver;
use super::trace::{Origin, Why};
use crate::ground::{Lit, Module, Reliance, Supply, Tables};
use crate::program::{Context, Program, Stop};
use crate::proof::{ClauseId, Line};

/// How many clauses that are no longer needed are named on one line.
const FORGOTTEN_TOGETHER: usize = 256;

/// What a certificate holds so far. Several answers can share one.
#[derive(Default)]
pub(crate) struct Section {
    supply: Supply,
    /// The certificate's number for each plain variable that it has defined.
    variables: FxHashMap<Lit, i32>,
    /// For each of the solver's clauses: its number in the certificate or 0, and whether it rests on the supposition.
    written: Vec<(ClauseId, bool)>,
    /// For each atom with an alias, the two clauses that equate it with its representative.
    equations: FxHashMap<Lit, [ClauseId; 2]>,
    clauses: ClauseId,
}

impl Section {
    pub fn is_empty(&self) -> bool {
        self.clauses == 0
    }
}

/// What a refutation took from the module.
#[derive(Default)]
pub(crate) struct Core {
    pub instances: BTreeSet<u32>,
    /// The atoms whose instances it needed in full.
    pub completed: BTreeSet<Lit>,
    /// The unfounded sets of more than one atom.
    pub loops: BTreeSet<Rc<[Lit]>>,
}

impl Core {
    /// The atoms that it mentions.
    pub fn atoms(&self, module: &Module) -> FxHashSet<Lit> {
        let instances = self
            .instances
            .iter()
            .map(|&number| number as usize)
            .chain(self.completed.iter().flat_map(|&atom| module.definition(atom)));
        instances.flat_map(|number| module.atoms_of(number)).collect()
    }
}

struct Certifier<'a> {
    solver: &'a Solver<'a>,
    section: &'a mut Section,
    lines: &'a mut Vec<Line>,
    program: &'a Program,
}

impl Solver<'_> {
    /// After a refutation: adds the lines that prove `goal`, or the empty clause where there is none. Gives the last
    /// clause's number. With `is_last`, clauses are forgotten after their last use.
    pub fn certify(
        &self,
        cx: &mut Context,
        tables: &Tables,
        section: &mut Section,
        (goal, is_last): (Option<Lit>, bool),
        lines: &mut Vec<Line>,
    ) -> Result<Option<(ClauseId, Core)>, Stop> {
        let propagator = self.sat.propagator.borrow();
        let (Some(trace), Some(origins)) = (&self.sat.trace, &propagator.origins) else { return Ok(None) };
        let trace = trace.borrow();
        let Some(last) = trace.conclusion(goal.map(|goal| self.formula.code(goal))) else { return Ok(None) };
        section.written.resize(trace.len(), (0, false));

        // Each clause that is needed and not yet written, with the last one that uses it.
        let (mut last_use, mut stack) = (FxHashMap::default(), vec![(last, u32::MAX)]);
        while let Some((id, user)) = stack.pop() {
            cx.budget.tick()?;
            if section.written[id as usize].0 == 0 {
                let entry = last_use.entry(id).or_insert_with(|| {
                    stack.extend(trace.antecedents(id).map(|antecedent| (antecedent, id)));
                    user
                });
                *entry = user.max(*entry);
            }
        }
        let mut needed: Vec<_> = last_use.keys().copied().collect();
        needed.sort_unstable();

        let core = self.core(needed.iter().filter_map(|&id| trace.origin(origins, id)), goal);
        let records = core
            .instances
            .iter()
            .flat_map(|&number| &self.module.records[number as usize].premises)
            .map(|premise| premise.1);
        let reliances: Vec<Reliance> = records
            .chain(core.completed.iter().flat_map(|&atom| &self.module.reliances[atom as usize - 1]).copied())
            .collect();
        core.completed
            .iter()
            .for_each(|&atom| tables.supply_orders(cx, &mut section.supply, self.module.atom(atom), lines));
        tables.supply(cx, &mut section.supply, reliances, true, lines)?;

        let (program, budget) = (cx.program, cx.budget);
        let mut certifier = Certifier { solver: self, section, lines, program };
        let mut forgotten = Vec::new();
        for id in needed {
            budget.spend(8)?;
            let mut plain: Vec<_> = trace
                .literals(id)
                .iter()
                .map(|&code| self.formula.representatives[code.unsigned_abs() as usize - 1] * code.signum())
                .collect();
            certifier.section.written[id as usize] = match trace.origin(origins, id) {
                // The supposition itself becomes "the goal holds, or else its representative is false".
                Some(Origin { why: Why::Assumed, plain: supposed }) => {
                    let equations = certifier.equations(supposed);
                    (certifier.derive(&[plain[0], -supposed[0]], equations), true)
                }
                Some(origin) => (certifier.original(origin, &plain), false),
                None => {
                    let antecedents =
                        trace.antecedents(id).map(|antecedent| certifier.section.written[antecedent as usize]);
                    let (numbers, supposes): (Vec<_>, Vec<_>) = antecedents.unzip();
                    plain.extend(self.supposed_false.filter(|_| supposes.contains(&true)));
                    let is_spent = |antecedent: &u32| is_last && last_use.get(antecedent) == Some(&id);
                    forgotten.extend(
                        trace
                            .antecedents(id)
                            .filter(is_spent)
                            .map(|antecedent| certifier.section.written[antecedent as usize].0),
                    );
                    (certifier.derive(&plain, numbers), supposes.contains(&true))
                }
            };
            if forgotten.len() >= FORGOTTEN_TOGETHER {
                forgotten.sort_unstable();
                forgotten.dedup();
                certifier.lines.push(Line::Forget(std::mem::take(&mut forgotten)));
            }
        }
        let mut number = certifier.section.written[last as usize].0;
        if let Some(goal) = goal.filter(|_| !trace.literals(last).is_empty()) {
            let antecedents = [certifier.equations(&[goal]), vec![number]].concat();
            number = certifier.derive(&[goal], antecedents);
        }
        Ok(Some((number, core)))
    }

    /// The literal that an atom stands for, unless the atom is a representative.
    fn aliased(&self, variable: Lit) -> Option<Lit> {
        let is_own = self.formula.representatives[self.formula.code(variable).unsigned_abs() as usize - 1] == variable;
        if is_own { None } else { alias(self.module, &self.cycles, variable) }
    }

    fn core<'a>(&self, origins: impl Iterator<Item = &'a Origin>, goal: Option<Lit>) -> Core {
        let (mut core, mut variables) = (Core::default(), Vec::from_iter(goal));
        for origin in origins {
            variables.extend(&origin.plain);
            match &origin.why {
                Why::Rule(number) => _ = core.instances.insert(*number),
                Why::Support(atom) => _ = core.completed.insert(*atom),
                Why::Unfounded(atoms) => {
                    core.completed.extend(atoms.iter());
                    core.loops.extend((atoms.len() > 1).then(|| atoms.clone()));
                }
                Why::Gate | Why::Assumed => {}
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(atom) = variables.pop().map(Lit::abs) {
            if let Some(literal) = self.aliased(atom).filter(|_| seen.insert(atom)) {
                core.instances.insert(self.module.definition(atom).start as u32);
                core.completed.insert(atom);
                variables.push(literal);
            }
        }
        core
    }
}

impl Certifier<'_> {
    /// The certificate's literal for a plain one, which is defined on first use.
    fn literal(&mut self, plain: Lit) -> i32 {
        if let Some(variable) = self.section.variables.get(&plain.abs()) {
            return variable * plain.signum();
        }
        let parts = self.solver.formula.gates.get(&plain.abs()).map(|parts| self.literals(parts));
        let variable = self.section.variables.len() as i32 + 1;
        self.section.variables.insert(plain.abs(), variable);
        self.lines.push(
            parts.map_or_else(
                || Line::Atom(variable, self.solver.module.atom(plain)),
                |parts| Line::And(variable, parts),
            ),
        );
        variable * plain.signum()
    }

    fn literals(&mut self, plain: &[Lit]) -> Vec<i32> {
        plain.iter().map(|&literal| self.literal(literal)).collect()
    }

    fn write(&mut self, plain: &[Lit], line: impl FnOnce(ClauseId, Vec<i32>) -> Line) -> ClauseId {
        let clause = self.literals(plain);
        self.section.clauses += 1;
        self.lines.push(line(self.section.clauses, clause));
        self.section.clauses
    }

    fn derive(&mut self, plain: &[Lit], antecedents: Vec<ClauseId>) -> ClauseId {
        self.write(plain, |id, clause| Line::Clause(id, clause, antecedents))
    }

    fn justify(&mut self, plain: &[Lit], why: &Why) -> ClauseId {
        let (module, program) = (self.solver.module, self.program);
        let atoms = |atoms: &[Lit]| atoms.iter().map(|&atom| module.atom(atom)).collect();
        self.write(plain, |id, clause| match *why {
            Why::Rule(number) => {
                let (instance, record) = (&module.instances[number as usize], &module.records[number as usize]);
                Line::Rule(id, clause, program.rule(instance.rule).label, record.values.to_vec())
            }
            Why::Support(atom) => Line::Unfounded(id, clause, atoms(&[atom])),
            Why::Unfounded(ref set) => Line::Unfounded(id, clause, atoms(set)),
            Why::Gate | Why::Assumed => Line::Gate(id, clause),
        })
    }

    /// The clause as it arose, and then over representatives if that is different.
    fn original(&mut self, origin: &Origin, represented: &[Lit]) -> ClauseId {
        let (own, equations) = (self.justify(&origin.plain, &origin.why), self.equations(&origin.plain));
        if equations.is_empty() { own } else { self.derive(represented, [equations, vec![own]].concat()) }
    }

    /// The clauses that equate each of these atoms with its representative.
    fn equations(&mut self, literals: &[Lit]) -> Vec<ClauseId> {
        let mut found = Vec::new();
        for &first in literals {
            let unwritten = |atom: Lit| {
                Some((atom, self.solver.aliased(atom)?)).filter(|_| !self.section.equations.contains_key(&atom))
            };
            let chain: Vec<_> = std::iter::successors(unwritten(first.abs()), |link| unwritten(link.1.abs())).collect();
            for (atom, literal) in chain.into_iter().rev() {
                let rule = Why::Rule(self.solver.module.definition(atom).start as u32);
                let mut own =
                    [self.justify(&[atom, -literal], &rule), self.justify(&[-atom, literal], &Why::Support(atom))];
                if let Some(&further) = self.section.equations.get(&literal.abs()) {
                    let code = self.solver.formula.code(atom);
                    let representative =
                        self.solver.formula.representatives[code.unsigned_abs() as usize - 1] * code.signum();
                    own = [1, -1]
                        .map(|sign| self.derive(&[sign * atom, -sign * representative], [further, own].concat()));
                }
                self.section.equations.insert(atom, own);
            }
            found.extend(self.section.equations.get(&first.abs()).into_iter().flatten());
        }
        found
    }
}
