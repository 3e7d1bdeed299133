//! Module certificates: clauses that hold in every stable model, each checked by assuming that it is false.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clauses;
use super::knowledge::Knowledge;
use super::line::{Line, Reason};
use super::propositions::{ClauseId, ClauseLiteral, Proposition};
use super::time_line::is_beyond;
use super::unfounded::{AtomSet, Supports};
use crate::calculus::Misstep;
use crate::program::{Context, Label, Literal, RuleId, Solution, Stop};
use crate::term::Term;

#[derive(Default)]
pub(super) struct Certificate {
    pub clauses: Clauses,
    /// The variable of each atom that has one.
    pub atoms: FxHashMap<Term, Proposition>,
    /// The instances that could support each atom that has been in an unfounded set.
    supports: FxHashMap<Term, Supports>,
}

impl Certificate {
    pub fn apply(&mut self, cx: &mut Context, knowledge: &mut Knowledge, line: &Line) -> Result<(), Reason> {
        match line {
            Line::Atom(variable, atom) => match self.atoms.insert(*atom, *variable) {
                None => self.clauses.define(*variable, None),
                Some(_) => Err(Reason::OutOfPlace),
            },
            Line::And(variable, literals) => self.clauses.define(*variable, Some(literals)),
            Line::Fact(label, values) => self.fact(cx, knowledge, *label, values),
            Line::Forget(ids) => ids.iter().try_for_each(|&id| self.clauses.forget(id)),
            Line::Gate(id, clause)
            | Line::Rule(id, clause, ..)
            | Line::Unfounded(id, clause, _)
            | Line::Clause(id, clause, _) => {
                self.clauses.check_defined(clause)?;
                let is_tautology = self.clauses.assume_false(clause).is_err();
                if !is_tautology {
                    self.refute(cx, knowledge, line)?;
                }
                self.clauses.accept(*id, clause);
                Ok(())
            }
            _ => Err(Reason::OutOfPlace),
        }
    }

    /// Whether the clause has no literal but this atom.
    pub fn shows(&self, id: ClauseId, atom: Term) -> Result<bool, Reason> {
        Ok(self.clauses.get(id)?.iter().all(|&literal| self.literal((atom, true)) == Some(literal)))
    }

    /// Checks, in the way that the line names, that no stable model has the assumptions.
    fn refute(&mut self, cx: &mut Context, knowledge: &mut Knowledge, line: &Line) -> Result<(), Reason> {
        if let Line::Clause(_, _, antecedents) = line {
            return self.clauses.refute_by_propagation(antecedents);
        }
        if self.clauses.open_gates().is_err() {
            return Ok(());
        }
        match line {
            Line::Rule(_, _, label, values) => self.refute_by_rule(cx, knowledge, *label, values),
            Line::Unfounded(_, _, atoms) => self.refute_by_unfounded_set(cx, knowledge, atoms),
            _ => self.clauses.refute_by_gate(),
        }
    }

    /// The one head atom of an instance whose body is known to be true is true.
    fn fact(&self, cx: &mut Context, knowledge: &mut Knowledge, label: Label, values: &[Term]) -> Result<(), Reason> {
        match self.heads(cx, knowledge, label, values)?[..] {
            [head, ref others @ ..] if others.iter().all(|&other| other == head) => {
                knowledge.known.insert(head);
                Ok(())
            }
            _ => Err(Reason::RuleDoesNotApply),
        }
    }

    /// No stable model has the body of an instance true and its head false.
    fn refute_by_rule(
        &self,
        cx: &mut Context,
        knowledge: &mut Knowledge,
        label: Label,
        values: &[Term],
    ) -> Result<(), Reason> {
        let heads = self.heads(cx, knowledge, label, values)?;
        let is_violated = heads.into_iter().all(|head| self.is_false(cx, knowledge, head));
        if is_violated { Ok(()) } else { Err(Reason::RuleDoesNotApply) }
    }

    fn literal(&self, (atom, is_positive): (Term, bool)) -> Option<ClauseLiteral> {
        self.atoms.get(&atom).map(|variable| variable.literal(is_positive))
    }

    pub fn is_assumed(&self, literal: (Term, bool)) -> bool {
        self.literal(literal).is_some_and(|literal| self.clauses.is_true(literal))
    }

    fn is_true(&self, cx: &Context, knowledge: &Knowledge, atom: Term) -> bool {
        self.is_assumed((atom, true)) || knowledge.is_true(cx, atom)
    }

    fn is_false(&self, cx: &mut Context, knowledge: &Knowledge, atom: Term) -> bool {
        self.is_assumed((atom, false)) || knowledge.is_impossible(cx, atom)
    }

    /// The head atoms of a rule instance, whose body must hold.
    fn heads(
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
        for &value in values {
            knowledge.check_universe(cx, value)?;
        }
        knowledge.check_proviso(cx, rule, values)?;
        for &literal in &rule.body {
            if !self.holds(cx, knowledge, literal, id, values)? {
                return Err(Reason::RuleDoesNotApply);
            }
        }
        Ok(rule.heads.iter().map(|&head| cx.terms.instantiate(head, values)).collect())
    }

    /// Whether a body literal of a rule is assumed or known at these values.
    fn holds(
        &self,
        cx: &mut Context,
        knowledge: &Knowledge,
        literal: Literal,
        rule: RuleId,
        values: &[Term],
    ) -> Result<bool, Stop> {
        Ok(match literal.map(|term| cx.terms.instantiate(term, values)) {
            Literal::Positive(atom) => self.is_true(cx, knowledge, atom),
            Literal::Negative(atom) => self.is_false(cx, knowledge, atom),
            Literal::Value { .. } => true,
            Literal::Threshold { .. } => {
                let Some(sum) = knowledge.threshold(cx, rule, values)? else { return Ok(false) };
                sum.is_reached(|(atom, is_positive)| {
                    if is_positive { self.is_true(cx, knowledge, atom) } else { self.is_assumed((atom, false)) }
                })
            }
            builtin => match cx.solve(builtin, rule)? {
                Solution::Equal(left, right) => left == right,
                solution => solution == Solution::Holds(true),
            },
        })
    }

    /// No stable model has a true atom in a set that nothing supports from outside.
    fn refute_by_unfounded_set(
        &mut self,
        cx: &mut Context,
        knowledge: &Knowledge,
        atoms: &[Term],
    ) -> Result<(), Reason> {
        if !atoms.iter().any(|&atom| self.is_assumed((atom, true))) {
            return Err(Reason::NothingToSupport);
        }
        if atoms.iter().any(|&atom| is_beyond(cx.terms, atom)) {
            return Err(Reason::BadWitness);
        }
        for &atom in atoms {
            if let Entry::Vacant(entry) = self.supports.entry(atom) {
                entry.insert(knowledge.supports(cx, atom)?);
            }
        }
        let mut false_gates = FalseGates::default();
        for parts in self.clauses.false_gates() {
            if let Some(&last) = parts.iter().max_by_key(|part| part.index()) {
                false_gates.entry(last).or_default().push(parts);
            }
        }
        let refutes = |needed: &[(Term, bool)]| self.is_false_conjunction(needed, &false_gates);
        let set = AtomSet::new(cx.terms, atoms);
        for support in atoms.iter().flat_map(|atom| self.supports[atom].iter()) {
            cx.budget.tick().map_err(Stop::from)?;
            if !knowledge.is_blocked(cx, support, &set, &refutes) {
                return Err(Reason::Supported(support.label));
            }
        }
        Ok(())
    }

    /// Whether one of the literals is assumed false, or they include all those of a false gate.
    fn is_false_conjunction(&self, conjunction: &[(Term, bool)], false_gates: &FalseGates) -> bool {
        let literals = conjunction.iter().filter_map(|&literal| self.literal(literal));
        if literals.clone().any(|literal| self.clauses.is_true(!literal)) {
            return true;
        }
        if false_gates.is_empty() {
            return false;
        }
        let literals: FxHashSet<_> = literals.collect();
        let mut gates = literals.iter().filter_map(|literal| false_gates.get(literal)).flatten();
        gates.any(|parts| parts.iter().all(|part| literals.contains(part)))
    }
}

/// The literals of each gate that is assumed false, filed under the one with the highest variable.
type FalseGates<'a> = FxHashMap<ClauseLiteral, Vec<&'a [ClauseLiteral]>>;
