//! The solver's clauses, each with those that it was derived from. It is kept only where a certificate is wanted.
//!
//! A clause's antecedents have lower ids than it has.

use pindakaas::solver::cadical::{ProofTracer, ProofTracerConfig};
use rustc_hash::FxHashMap;

use super::code::{Clause, Code, is_tautology, normalise};
use super::origin::{Origin, Origins};

/// The number of a clause in the trace.
pub(super) type TraceId = u32;

/// Where a clause's parts are.
#[derive(Clone, Copy, Default)]
struct Entry {
    first_literal: usize,
    first_antecedent: usize,
    literals: u32,
    /// A clause that the solver was given has none.
    antecedents: u32,
}

#[derive(Default)]
pub(super) struct Trace {
    /// By id.
    entries: Vec<Entry>,
    literals: Vec<Code>,
    antecedents: Vec<TraceId>,
    /// The first unit clause of each literal.
    units: FxHashMap<Code, TraceId>,
    empty: Option<TraceId>,
    /// The clause of the assumptions that failed last.
    of_assumptions: Option<TraceId>,
    /// How many clauses were added before the solver started. Its ids come after theirs.
    preliminary: TraceId,
}

impl Trace {
    /// No id is this high.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn literals(&self, id: TraceId) -> &[Code] {
        let entry = self.entries[id as usize];
        &self.literals[entry.first_literal..][..entry.literals as usize]
    }

    pub fn antecedents(&self, id: TraceId) -> &[TraceId] {
        let entry = self.entries[id as usize];
        &self.antecedents[entry.first_antecedent..][..entry.antecedents as usize]
    }

    /// The origin of a clause that the solver was given.
    pub fn origin<'a>(&self, origins: &'a Origins, id: TraceId) -> Option<&'a Origin> {
        if !self.antecedents(id).is_empty() {
            return None;
        }
        let mut clause = Clause::from_slice(self.literals(id));
        normalise(&mut clause);
        if is_tautology(&clause) { None } else { origins.get(&clause) }
    }

    /// The empty clause, or else the unit clause of this literal.
    pub fn conclusion(&self, literal: Option<Code>) -> Option<TraceId> {
        self.empty.or_else(|| self.units.get(&literal?).copied())
    }

    /// The empty clause, or else the one that refutes the last assumptions.
    pub fn refutation(&self) -> Option<TraceId> {
        self.empty.or(self.of_assumptions)
    }

    /// Adds a clause that the solver has no part in, before it starts.
    pub fn add_preliminary(&mut self, clause: &[Code], antecedents: &[TraceId]) -> TraceId {
        self.preliminary += 1;
        self.insert(self.preliminary, clause.iter().copied(), antecedents.iter().copied());
        self.preliminary
    }

    /// Adds one of the solver's clauses. A unit that it is given may have been derived beforehand.
    fn add(&mut self, id: i64, clause: &[pindakaas::Lit], antecedents: &[i64]) {
        let earlier_unit = match (clause, antecedents) {
            (&[unit], []) => self.units.get(&unit.into()).copied(),
            _ => None,
        };
        let offset = self.preliminary;
        let antecedents = antecedents.iter().map(|&id| offset + id as TraceId).chain(earlier_unit);
        self.insert(offset + id as TraceId, clause.iter().map(|&literal| literal.into()), antecedents);
    }

    fn insert(&mut self, id: TraceId, clause: impl Iterator<Item = Code>, antecedents: impl Iterator<Item = TraceId>) {
        if self.entries.len() <= id as usize {
            self.entries.resize(id as usize + 1, Entry::default());
        }
        let first_literal = self.literals.len();
        let first_antecedent = self.antecedents.len();
        self.literals.extend(clause);
        self.antecedents.extend(antecedents);
        self.entries[id as usize] = Entry {
            first_literal,
            first_antecedent,
            literals: (self.literals.len() - first_literal) as u32,
            antecedents: (self.antecedents.len() - first_antecedent) as u32,
        };
        match self.literals[first_literal..] {
            [] => _ = self.empty.get_or_insert(id),
            [unit] => _ = self.units.entry(unit).or_insert(id),
            _ => {}
        }
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _: bool, clause: &[pindakaas::Lit], restored: bool) {
        if !restored {
            self.add(id, clause, &[]);
        }
    }

    fn add_derived_clause(
        &mut self,
        id: i64,
        _: bool,
        _: Option<pindakaas::Lit>,
        clause: &[pindakaas::Lit],
        antecedents: &[i64],
    ) {
        self.add(id, clause, antecedents);
    }

    fn add_assumption_clause(&mut self, id: i64, clause: &[pindakaas::Lit], antecedents: &[i64]) {
        self.add(id, clause, antecedents);
        self.of_assumptions = Some(self.preliminary + id as TraceId);
    }
}

impl ProofTracerConfig for Trace {
    const ANTECEDENTS: bool = true;
}
