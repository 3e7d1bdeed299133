//! The solver's clauses with where each came from, kept only where a certificate is wanted.

use std::rc::Rc;

use pindakaas::solver::cadical::{ProofTracer, ProofTracerConfig};
use rustc_hash::FxHashMap;

use super::formula::{Clause, Code, normalise};
use crate::ground::Lit;

#[derive(Clone, Debug)]
pub(super) enum Why {
    Gate,
    /// The instance with this number.
    Rule(u32),
    /// The atom alone would be unfounded.
    Support(Lit),
    Unfounded(Rc<[Lit]>),
    /// It is the opposite of what is to be proved.
    Assumed,
}

#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub plain: Clause,
    pub why: Why,
}

/// By normalised coded clause. The solver does not tell which of its ids a clause that it was given gets.
pub(super) type Origins = FxHashMap<Clause, Origin>;

#[derive(Clone, Copy, Default)]
struct Entry {
    start: usize,
    literals: u32,
    antecedents: u32,
}

#[derive(Default)]
pub(super) struct Trace {
    /// By id.
    entries: Vec<Entry>,
    /// The literals and then the antecedents of each clause. Those that the solver was given have none.
    numbers: Vec<i32>,
    units: FxHashMap<Code, u32>,
    empty: Option<u32>,
    /// How many ids come before the solver's.
    own: u32,
}

impl Trace {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn literals(&self, id: u32) -> &[Code] {
        let entry = self.entries[id as usize];
        &self.numbers[entry.start..][..entry.literals as usize]
    }

    pub fn antecedents(&self, id: u32) -> impl Iterator<Item = u32> + '_ {
        let entry = self.entries[id as usize];
        self.numbers[entry.start + entry.literals as usize..][..entry.antecedents as usize].iter().map(|&id| id as u32)
    }

    /// The origin of a clause that the solver was given.
    pub fn origin<'a>(&self, origins: &'a Origins, id: u32) -> Option<&'a Origin> {
        let mut clause = Clause::from_slice(self.literals(id));
        (self.entries[id as usize].antecedents == 0 && normalise(&mut clause)).then(|| origins.get(&clause)).flatten()
    }

    /// The empty clause, or else the unit clause of this literal.
    pub fn conclusion(&self, literal: Option<Code>) -> Option<u32> {
        self.empty.or_else(|| self.units.get(&literal?).copied())
    }

    /// Adds a clause that the solver has no part in, before it starts. Gives its id, which is never 0.
    pub fn add_own(&mut self, clause: &[Code], antecedents: &[u32]) -> u32 {
        self.own += 1;
        self.insert(self.own, clause.iter().copied(), antecedents.iter().copied());
        self.own
    }

    /// Adds one of the solver's clauses, whose ids come after the others.
    fn add(&mut self, id: i64, clause: &[pindakaas::Lit], antecedents: &[i64]) {
        let own = self.own;
        let known =
            if let ([unit], []) = (clause, antecedents) { self.units.get(&(*unit).into()).copied() } else { None };
        self.insert(
            own + id as u32,
            clause.iter().map(|&literal| literal.into()),
            antecedents.iter().map(|&id| own + id as u32).chain(known),
        );
    }

    fn insert(&mut self, id: u32, clause: impl Iterator<Item = Code>, antecedents: impl Iterator<Item = u32>) {
        if self.entries.len() <= id as usize {
            self.entries.resize(id as usize + 1, Entry::default());
        }
        let start = self.numbers.len();
        self.numbers.extend(clause);
        let middle = self.numbers.len();
        self.numbers.extend(antecedents.map(|id| id as i32));
        self.entries[id as usize] =
            Entry { start, literals: (middle - start) as u32, antecedents: (self.numbers.len() - middle) as u32 };
        match self.numbers[start..middle] {
            [] => self.empty = self.empty.or(Some(id)),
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
    }
}

impl ProofTracerConfig for Trace {
    const ANTECEDENTS: bool = true;
}
