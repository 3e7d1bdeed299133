//! The solver's clauses, each with where it came from. It is kept only where a certificate is wanted.
//!
//! A clause's antecedents have lower ids than it has, and are in the order in which unit propagation needs them.

use rustc_hash::FxHashMap;

use super::code::{Clause, Code, normalise};
use super::origin::{Lemma, Origin};

/// The number of a clause in the trace.
pub(super) type TraceId = u32;

/// Where a clause's parts end.
#[derive(Clone, Copy, Default)]
struct Ends {
    literals: usize,
    antecedents: usize,
}

#[derive(Default)]
pub(super) struct Trace {
    /// By id.
    ends: Vec<Ends>,
    literals: Vec<Code>,
    antecedents: Vec<TraceId>,
    /// For each clause that the solver was given.
    origins: FxHashMap<TraceId, Origin>,
    /// The clauses that the solver keeps no id for: those of up to two literals, and the lemmas of sums and loops.
    by_literals: FxHashMap<Clause, TraceId>,
    /// The clause of the assumptions that failed last.
    pub of_assumptions: Option<TraceId>,
}

impl Trace {
    /// No id is this high.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    fn starts(&self, id: TraceId) -> Ends {
        id.checked_sub(1).map_or(Ends::default(), |before| self.ends[before as usize])
    }

    pub fn literals(&self, id: TraceId) -> &[Code] {
        &self.literals[self.starts(id).literals..self.ends[id as usize].literals]
    }

    pub fn antecedents(&self, id: TraceId) -> &[TraceId] {
        &self.antecedents[self.starts(id).antecedents..self.ends[id as usize].antecedents]
    }

    pub fn origin(&self, id: TraceId) -> Option<&Origin> {
        self.origins.get(&id)
    }

    /// The first clause with just these literals, if it is short or a lemma.
    pub fn find(&self, literals: &[Code]) -> Option<TraceId> {
        let mut clause = Clause::from_slice(literals);
        normalise(&mut clause);
        self.by_literals.get(&clause).copied()
    }

    /// The empty clause, or else the unit clause of this literal.
    pub fn conclusion(&self, literal: Option<Code>) -> Option<TraceId> {
        self.find(&[]).or_else(|| self.find(&[literal?]))
    }

    /// The empty clause, or else the one that refutes the last assumptions.
    pub fn refutation(&self) -> Option<TraceId> {
        self.find(&[]).or(self.of_assumptions)
    }

    pub fn add_given(&mut self, clause: &[Code], origin: Origin) -> TraceId {
        let id = self.add_derived(clause, &[]);
        self.origins.insert(id, origin);
        id
    }

    pub fn add_lemma(&mut self, lemma: Lemma) -> TraceId {
        let mut clause = lemma.clause();
        normalise(&mut clause);
        if let Some(&known) = self.by_literals.get(&clause) {
            return known;
        }
        let id = self.add_given(&clause, lemma.origin());
        self.by_literals.insert(clause, id);
        id
    }

    pub fn add_derived(&mut self, clause: &[Code], antecedents: &[TraceId]) -> TraceId {
        let id = self.ends.len() as TraceId;
        self.literals.extend_from_slice(clause);
        self.antecedents.extend_from_slice(antecedents);
        self.ends.push(Ends { literals: self.literals.len(), antecedents: self.antecedents.len() });
        if clause.len() <= 2 {
            let mut clause = Clause::from_slice(clause);
            normalise(&mut clause);
            self.by_literals.entry(clause).or_insert(id);
        }
        id
    }
}
