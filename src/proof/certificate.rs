//! Module certificates: clauses that hold in every stable model, each checked by assuming that it is false.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::unfounded::{AtomSet, Supports};
use super::{ClauseId, Knowledge, Line, Reason};
use crate::calculus::Misstep;
use crate::program::{Context, Label, Literal, Solution, Stop};
use crate::term::Term;

#[derive(Default)]
pub(super) struct Certificate {
    /// For each variable from 1 on: the literals whose conjunction it is, unless it stands for an atom.
    gates: Vec<Option<Box<[i32]>>>,
    atoms: FxHashMap<Term, i32>,
    clauses: FxHashMap<ClauseId, Box<[i32]>>,
    /// For each variable, the literal of it that is assumed true, or 0.
    assumed: Vec<i32>,
    trail: Vec<i32>,
    supports: FxHashMap<Term, Supports>,
}

impl Certificate {
    pub fn apply(&mut self, cx: &mut Context, knowledge: &mut Knowledge, line: &Line) -> Result<(), Reason> {
        let (id, clause) = match line {
            Line::Atom(variable, atom) if self.atoms.insert(*atom, *variable).is_none() => {
                return self.define(*variable, None);
            }
            Line::And(variable, literals) => return self.define(*variable, Some(literals)),
            Line::Fact(label, values) => {
                let heads = self.instance(cx, knowledge, *label, values)?;
                let only = heads.first().filter(|&first| heads.iter().all(|head| head == first));
                knowledge.known.insert(*only.ok_or(Reason::RuleDoesNotApply)?);
                return Ok(());
            }
            Line::Forget(ids) => {
                return ids.iter().try_for_each(|id| self.clauses.remove(id).map(drop).ok_or(Reason::NoClause(*id)));
            }
            Line::Gate(id, clause)
            | Line::Rule(id, clause, ..)
            | Line::Unfounded(id, clause, _)
            | Line::Clause(id, clause, _) => (id, clause),
            _ => return Err(Reason::OutOfPlace),
        };
        self.check_defined(clause)?;
        let is_tautology = !clause.iter().all(|&literal| self.assume(-literal));
        match line {
            _ if is_tautology => {}
            Line::Clause(_, _, antecedents) => self.propagate(antecedents)?,
            _ if !self.open_gates() => {}
            Line::Rule(_, _, label, values) => {
                let heads = self.instance(cx, knowledge, *label, values)?;
                heads
                    .into_iter()
                    .all(|head| self.holds(cx, knowledge, (head, false)))
                    .then_some(())
                    .ok_or(Reason::RuleDoesNotApply)?;
            }
            Line::Unfounded(_, _, atoms) => self.unfounded(cx, knowledge, atoms)?,
            _ => self
                .false_gates()
                .any(|gate| gate.iter().all(|&part| self.is_true(part)))
                .then_some(())
                .ok_or(Reason::DoesNotFollow)?,
        }
        for literal in self.trail.drain(..) {
            self.assumed[literal.unsigned_abs() as usize - 1] = 0;
        }
        self.clauses.insert(*id, clause[..].into());
        Ok(())
    }

    /// Whether the clause has no literal but this atom.
    pub fn shows(&self, id: ClauseId, atom: Term) -> Result<bool, Reason> {
        let clause = self.clauses.get(&id).ok_or(Reason::NoClause(id))?;
        Ok(clause.iter().all(|literal| self.atoms.get(&atom) == Some(literal)))
    }

    fn define(&mut self, variable: i32, gate: Option<&[i32]>) -> Result<(), Reason> {
        self.check_defined(gate.unwrap_or_default())?;
        self.gates.push(gate.map(Into::into));
        self.assumed.push(0);
        (usize::try_from(variable) == Ok(self.gates.len())).then_some(()).ok_or(Reason::BadVariable(variable))
    }

    fn check_defined(&self, literals: &[i32]) -> Result<(), Reason> {
        let is_undefined = |literal: &&i32| !(1..=self.gates.len()).contains(&(literal.unsigned_abs() as usize));
        literals.iter().find(is_undefined).map_or(Ok(()), |&literal| Err(Reason::BadVariable(literal)))
    }

    fn is_true(&self, literal: i32) -> bool {
        self.assumed[literal.unsigned_abs() as usize - 1] == literal
    }

    /// Gives false if the opposite is assumed already.
    fn assume(&mut self, literal: i32) -> bool {
        let slot = &mut self.assumed[literal.unsigned_abs() as usize - 1];
        if *slot == 0 {
            *slot = literal;
            self.trail.push(literal);
        }
        *slot == literal
    }

    /// Assumes the literals of each true gate. Gives false if that is contradictory.
    fn open_gates(&mut self) -> bool {
        let mut next = 0;
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            let gate = usize::try_from(literal - 1).ok().and_then(|index| self.gates[index].as_deref());
            if !SmallVec::<[i32; 8]>::from_slice(gate.unwrap_or_default()).into_iter().all(|part| self.assume(part)) {
                return false;
            }
        }
        true
    }

    fn false_gates(&self) -> impl Iterator<Item = &[i32]> {
        self.trail
            .iter()
            .filter(|&&literal| literal < 0)
            .filter_map(|&literal| self.gates[(-literal - 1) as usize].as_deref())
    }

    /// Unit propagation over the antecedents in turn, which must end in a false one.
    fn propagate(&mut self, antecedents: &[ClauseId]) -> Result<(), Reason> {
        for id in antecedents {
            let clause = self.clauses.get(id).ok_or(Reason::NoClause(*id))?;
            let mut open = clause.iter().copied().filter(|&literal| !self.is_true(-literal));
            let Some(unit) = open.next() else { return Ok(()) };
            if open.all(|literal| literal == unit) {
                self.assume(unit);
            }
        }
        Err(Reason::DoesNotFollow)
    }

    fn literal(&self, (atom, positive): (Term, bool)) -> Option<i32> {
        self.atoms.get(&atom).map(|&variable| if positive { variable } else { -variable })
    }

    /// Whether the literal is assumed or known.
    fn holds(&self, cx: &mut Context, knowledge: &Knowledge, (atom, positive): (Term, bool)) -> bool {
        self.literal((atom, positive)).is_some_and(|literal| self.is_true(literal))
            || if positive { knowledge.is_true(cx, atom) } else { knowledge.is_impossible(cx, atom) }
    }

    /// The head atoms of a rule instance, whose body must hold.
    fn instance(
        &self,
        cx: &mut Context,
        knowledge: &mut Knowledge,
        label: Label,
        values: &[Term],
    ) -> Result<Vec<Term>, Reason> {
        if let (Some(fact), []) = (cx.program.fact(label), values) {
            return Ok(vec![fact]);
        }
        let id = cx.program.labelled(label).ok_or(Misstep::NoRule(label))?;
        let rule = cx.program.rule(id);
        if values.len() != rule.variables.len() {
            return Err(Misstep::ValueCount(label, rule.variables.len()).into());
        }
        values.iter().try_for_each(|&value| knowledge.check_universe(cx, value))?;
        knowledge.check_proviso(cx, rule, values)?;
        for literal in &rule.body {
            let holds = match literal.map(|term| cx.terms.instantiate(term, values)) {
                Literal::Positive(atom) => self.holds(cx, knowledge, (atom, true)),
                Literal::Negative(atom) => self.holds(cx, knowledge, (atom, false)),
                Literal::Value { .. } => true,
                Literal::Threshold { .. } => {
                    let is_counted = |cx: &mut Context, (atom, positive)| {
                        self.literal((atom, positive)).is_some_and(|l| self.is_true(l))
                            || positive && knowledge.is_true(cx, atom)
                    };
                    knowledge
                        .threshold(cx, id, values)?
                        .is_some_and(|sum| sum.is_reached(|literal| is_counted(cx, literal)))
                }
                builtin => match cx.solve(builtin, id)? {
                    Solution::Equal(left, right) => left == right,
                    solution => solution == Solution::Holds(true),
                },
            };
            holds.then_some(()).ok_or(Reason::RuleDoesNotApply)?;
        }
        Ok(rule.heads.iter().map(|&head| cx.terms.instantiate(head, values)).collect())
    }

    /// No stable model has a true atom in a set that nothing supports from outside.
    fn unfounded(&mut self, cx: &mut Context, knowledge: &Knowledge, atoms: &[Term]) -> Result<(), Reason> {
        if !atoms.iter().any(|&atom| self.literal((atom, true)).is_some_and(|literal| self.is_true(literal))) {
            return Err(Reason::NothingToSupport);
        }
        for &atom in atoms {
            if let Entry::Vacant(entry) = self.supports.entry(atom) {
                entry.insert(knowledge.supports(cx, atom)?);
            }
        }
        let mut by_last = FxHashMap::<i32, Vec<&[i32]>>::default();
        for gate in self.false_gates() {
            by_last.entry(gate.iter().copied().max_by_key(|part| part.abs()).unwrap_or(0)).or_default().push(gate);
        }
        let refutes = |needed: &[(Term, bool)]| {
            let literals = needed.iter().filter_map(|&literal| self.literal(literal));
            literals.clone().any(|literal| self.is_true(-literal))
                || !by_last.is_empty() && {
                    let literals: FxHashSet<_> = literals.collect();
                    let mut gates = literals.iter().filter_map(|literal| by_last.get(literal)).flatten();
                    gates.any(|gate| gate.iter().all(|part| literals.contains(part)))
                }
        };
        let set = AtomSet::new(cx.terms, atoms);
        for support in atoms.iter().flat_map(|atom| self.supports[atom].iter()) {
            cx.budget.tick().map_err(Stop::from)?;
            if !knowledge.is_blocked(cx, support, &set, &refutes) {
                return Err(Reason::Supported(support.label));
            }
        }
        Ok(())
    }
}
