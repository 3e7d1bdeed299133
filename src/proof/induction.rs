//! The clauses about time: instances, witnesses and induction.
//!
//! A clause with the parameter of a range holds for all the values in that range, so there are no hypotheses to keep
//! apart. An invariant is a gate, and its step is a clause like any other.
//!
//! The induction is on the distance to a witness. Suppose that a literal fails at some value. By the step it fails at a
//! successor too, and so on for ever, or to the end of the range. But each of those values would have a witness beyond
//! it, and there are only finitely many witnesses, each of which lies beyond only finitely many of them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::knowledge::Knowledge;
use super::line::Reason;
use super::propositions::{ClauseId, ClauseLiteral, Proposition};
use super::time_line::{TimeLine, beyond, is_beyond, start_of_lineage};
use crate::program::{Context, Literal, Stop};
use crate::term::{Progression, Range, Term};

/// Some value of a range at which a literal holds, in each stable model that has one.
#[derive(Clone, Copy)]
struct Witness {
    range: u32,
    atom: Term,
    is_positive: bool,
}

#[derive(Default)]
pub(super) struct Induction {
    witnesses: FxHashMap<u32, Witness>,
    /// For each variable of the certificate that has been indexed: its atom, unless it is a gate.
    atoms: Vec<Option<Term>>,
    /// The first gate for each set of literals.
    gates: FxHashMap<Vec<ClauseLiteral>, Proposition>,
}

fn range_of(cx: &Context, number: u32) -> Result<Range, Reason> {
    cx.terms.ranges.get(&number).cloned().ok_or(Reason::BadRange)
}

fn ensure(holds: bool, reason: Reason) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(reason) }
}

impl Induction {
    /// Is told of each variable that the certificate defines.
    pub fn define(&mut self, variable: Proposition, atom: Option<Term>, parts: &[ClauseLiteral]) {
        self.atoms.push(atom);
        if atom.is_none() {
            self.gates.entry(ClauseLiteral::set(parts.to_vec())).or_insert(variable);
        }
    }

    pub fn apply(
        &mut self,
        cx: &mut Context,
        certificate: &mut Certificate,
        knowledge: &mut Knowledge,
        line: &TimeLine,
    ) -> Result<(), Reason> {
        let (id, clause) = match line {
            &TimeLine::Witness { witness, range, literal } => return self.declare(cx, witness, range, literal),
            TimeLine::Ahead { id, clause, .. } | TimeLine::Advance { id, clause, .. } => (*id, &clause[..]),
            TimeLine::Instance { id, clause, .. } => (*id, &clause[..]),
            TimeLine::Induct { id, literal, .. } => (*id, std::slice::from_ref(literal)),
            _ => return Err(Reason::OutOfPlace),
        };
        certificate.clauses.check_defined(clause)?;
        if certificate.clauses.assume_false(clause).is_ok() {
            match *line {
                TimeLine::Ahead { witness, start, event, .. } => {
                    self.ahead(cx, certificate, knowledge, witness, start, event)?
                }
                TimeLine::Advance { witness, from, .. } => self.advance(cx, certificate, witness, from)?,
                TimeLine::Instance { source, range, value, .. } => {
                    knowledge.check_universe(cx, value)?;
                    self.instance(cx, certificate, source, range, value)?
                }
                TimeLine::Induct { literal, range, step, end, .. } => {
                    self.induct(cx, certificate, literal, range, [step, end])?
                }
                _ => return Err(Reason::OutOfPlace),
            }
        }
        certificate.clauses.accept(id, clause);
        Ok(())
    }

    /// The literal is about the program, and has no other parameter with a range.
    fn declare(&mut self, cx: &Context, number: u32, range: u32, literal: Literal) -> Result<(), Reason> {
        let atom = literal.atom().filter(|&atom| !is_beyond(cx.terms, atom)).ok_or(Reason::BadWitness)?;
        let mut ranges = cx.terms.unknowns(&[atom]).into_iter().filter_map(Term::as_ranged);
        ensure(range_of(cx, range)? != Range::NonNumbers && ranges.all(|(it, _)| it == range), Reason::BadRange)?;
        let witness = Witness { range, atom, is_positive: literal == Literal::Positive(atom) };
        ensure(self.witnesses.insert(number, witness).is_none(), Reason::BadWitness)
    }

    fn witness(&self, number: u32) -> Result<Witness, Reason> {
        self.witnesses.get(&number).copied().ok_or(Reason::BadWitness)
    }

    /// No stable model has a witness that is not beyond the start.
    fn ahead(
        &self,
        cx: &mut Context,
        certificate: &Certificate,
        knowledge: &Knowledge,
        number: u32,
        start: Term,
        event: Option<Term>,
    ) -> Result<(), Reason> {
        let witness = self.witness(number)?;
        let is_before_all = match range_of(cx, witness.range)? {
            Range::Integers(values) => cx.terms.integers_of(start).is_some_and(|start| start.is_before(values)),
            _ => start == start_of_lineage(cx.terms),
        };
        ensure(is_before_all, Reason::OutOfRange)?;
        let exists = match event {
            Some(event) => certificate.is_assumed((event, true)) && needs_witness(cx, knowledge, event, witness)?,
            None => certificate.is_assumed((witness.atom, witness.is_positive)),
        };
        ensure(exists && certificate.is_assumed((beyond(cx.terms, number, start), false)), Reason::DoesNotFollow)
    }

    /// No stable model has a witness beyond a term, and neither at a successor of it nor beyond one.
    fn advance(&self, cx: &mut Context, certificate: &Certificate, number: u32, from: Term) -> Result<(), Reason> {
        let witness = self.witness(number)?;
        let range = range_of(cx, witness.range)?;
        let successors = match &range {
            Range::Lineage(lineage) if from == start_of_lineage(cx.terms) => lineage.roots.clone(),
            // A plain parameter could not be told from the start.
            Range::Lineage(lineage) if cx.terms.lies_in(from, &range) == Some(true) => lineage.children(cx.terms, from),
            Range::Integers(_) => vec![cx.terms.plus(from, 1).ok_or(Reason::OutOfRange)?],
            _ => return Err(Reason::OutOfRange),
        };
        ensure(certificate.is_assumed((beyond(cx.terms, number, from), true)), Reason::DoesNotFollow)?;
        for successor in successors {
            cx.budget.tick().map_err(Stop::from)?;
            let atom = cx.terms.at_value(witness.atom, witness.range, successor).ok_or(Reason::OutOfRange)?;
            let is_no_witness = certificate.is_assumed((atom, !witness.is_positive))
                || cx.terms.lies_in(successor, &range) == Some(false);
            let is_not_beyond = certificate.is_assumed((beyond(cx.terms, number, successor), false));
            ensure(is_no_witness && is_not_beyond, Reason::DoesNotFollow)?;
        }
        Ok(())
    }

    /// No stable model has each literal of a clause false at one of the values that it holds for.
    fn instance(
        &self,
        cx: &mut Context,
        certificate: &Certificate,
        source: ClauseId,
        range: u32,
        value: Term,
    ) -> Result<(), Reason> {
        ensure(cx.terms.lies_in(value, &range_of(cx, range)?) == Some(true), Reason::OutOfRange)?;
        let literals = self.at_value(cx, certificate, certificate.clauses.get(source)?, range, value)?;
        ensure(literals.into_iter().all(|literal| certificate.clauses.is_true(!literal)), Reason::DoesNotFollow)
    }

    fn induct(
        &self,
        cx: &mut Context,
        certificate: &Certificate,
        literal: ClauseLiteral,
        number: u32,
        [step, end]: [ClauseId; 2],
    ) -> Result<(), Reason> {
        let parameter = Term::ranged(number, 0).ok_or(Reason::BadRange)?;
        let (successors, after_last) = match range_of(cx, number)? {
            Range::Integers(Progression { last, step, .. }) => {
                let after_last = last.and_then(|last| i64::try_from(last + step).ok()).map(|it| cx.terms.integer(it));
                (vec![cx.terms.plus(parameter, step).ok_or(Reason::BadRange)?], after_last)
            }
            Range::Lineage(lineage) => (lineage.children(cx.terms, parameter), None),
            Range::NonNumbers => return Err(Reason::BadRange),
        };
        let mut allowed = vec![literal];
        for successor in successors {
            allowed.extend(self.at_value(cx, certificate, &[!literal], number, successor)?);
        }
        ensure(certificate.clauses.get(step)?.iter().all(|it| allowed.contains(it)), Reason::DoesNotFollow)?;
        let end = certificate.clauses.get(end)?;
        let ends = match (range_of(cx, number)?, after_last) {
            (Range::Integers(Progression { last: Some(_), .. }), after_last) => {
                let there = self.at_value(cx, certificate, &[literal], number, after_last.ok_or(Reason::BadRange)?)?;
                end.iter().all(|it| there.contains(it))
            }
            _ => end.iter().all(|&it| it == literal || self.is_witness_beyond(cx, it, number)),
        };
        ensure(ends, Reason::DoesNotFollow)
    }

    /// Whether the literal says that a witness lies beyond a term that grows with the parameter of the range.
    fn is_witness_beyond(&self, cx: &Context, literal: ClauseLiteral, range: u32) -> bool {
        let atom = self.atoms[literal.index()].filter(|&atom| literal.is_positive() && is_beyond(cx.terms, atom));
        let Some(&[number, term]) = atom.map(|atom| cx.terms.arguments(atom)) else { return false };
        let number = cx.terms.as_integer(number).and_then(|number| u32::try_from(number).ok());
        let grows = |unknown: &Term| {
            unknown.as_ranged().is_some_and(|(it, _)| it == range) && cx.terms.range_of(*unknown).is_some()
        };
        number.is_some_and(|number| self.witnesses.contains_key(&number))
            && cx.terms.unknowns(&[term]).iter().any(grows)
    }

    /// The literals where the parameter of the range has this value. A gate of one literal counts as that literal.
    fn at_value(
        &self,
        cx: &mut Context,
        certificate: &Certificate,
        literals: &[ClauseLiteral],
        range: u32,
        value: Term,
    ) -> Result<Vec<ClauseLiteral>, Reason> {
        let mut reached = BTreeSet::new();
        let mut stack = literals.to_vec();
        while let Some(literal) = stack.pop() {
            cx.budget.tick().map_err(Stop::from)?;
            if reached.insert(literal.index()) {
                stack.extend(certificate.clauses.parts(literal).unwrap_or_default());
            }
        }
        // A gate comes after its parts.
        let mut images = FxHashMap::<usize, ClauseLiteral>::default();
        let image = |images: &FxHashMap<usize, ClauseLiteral>, literal: ClauseLiteral| {
            if literal.is_positive() { images[&literal.index()] } else { !images[&literal.index()] }
        };
        for index in reached {
            let found = if let Some(atom) = self.atoms[index] {
                let atom = cx.terms.at_value(atom, range, value).ok_or(Reason::OutOfRange)?;
                certificate.atoms.get(&atom).map(|variable| variable.literal(true))
            } else {
                let parts = certificate.clauses.parts(Proposition::at(index).literal(true)).unwrap_or_default();
                match &ClauseLiteral::set(parts.iter().map(|&part| image(&images, part)).collect())[..] {
                    &[only] => Some(only),
                    parts => self.gates.get(parts).map(|variable| variable.literal(true)),
                }
            };
            images.insert(index, found.ok_or(Reason::NoInstance)?);
        }
        Ok(literals.iter().map(|&literal| image(&images, literal)).collect())
    }
}

/// Whether each rule instance for the event has the witness's atom in its body, at a moment.
fn needs_witness(cx: &mut Context, knowledge: &Knowledge, event: Term, witness: Witness) -> Result<bool, Reason> {
    let clocks = &knowledge.time.as_ref().ok_or(Reason::OutOfPlace)?.clocks;
    let is_at_moment = clocks.clock_of(cx.terms, witness.atom) == Term::ranged(witness.range, 0);
    if !witness.is_positive || !is_at_moment || range_of(cx, witness.range)? != clocks.moments {
        return Ok(false);
    }
    let pattern = cx.terms.at_value(witness.atom, witness.range, Term::variable(0)).ok_or(Reason::OutOfRange)?;
    let mut is_needed = !is_beyond(cx.terms, event) && cx.facts(event).is_empty();
    knowledge.instances(cx, event, |cx, _, instance| {
        let has_witness = |literal: &Literal| {
            let Literal::Positive(atom) = *literal else { return false };
            let atom = instance.instance(cx.terms, atom);
            cx.terms.covers(pattern, atom)
        };
        is_needed &= cx.program.rule(instance.rule).body.iter().any(has_witness);
        Ok(None)
    })?;
    Ok(is_needed)
}
