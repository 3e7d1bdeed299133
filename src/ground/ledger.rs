//! Why each table is complete and each certain answer true. It is kept only where a proof is wanted.
//!
//! Everything has a time. Whatever something relies on has an earlier one, or is a table of the same group.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::reliance::{Premise, Reliance, TableId};
use crate::program::{Program, Rule, RuleId};
use crate::term::Term;

/// A list of premises that shares its tail.
#[derive(Clone, Copy)]
pub(super) struct Trail(u32);

impl Trail {
    pub const EMPTY: Self = Self(u32::MAX);
}

struct Link {
    premise: Premise,
    rest: Trail,
}

/// The rule instance by which an answer became certain.
pub(super) struct AnswerEntry {
    pub time: u32,
    pub rule: RuleId,
    pub values: SmallVec<[Term; 6]>,
    /// What its literals rely on. A positive one that is itself a certain answer is left out.
    pub trail: Trail,
}

/// The rule instances by which the depth-first machine found an answer. Each comes after those that prove its body.
pub(super) struct Derivation {
    /// The answer, over the variables that the values have.
    pub head: Term,
    pub rules: Vec<RuleId>,
    /// The values of the variables of one rule after another.
    pub values: Vec<Term>,
    /// What its negated atoms rely on.
    pub reliances: Vec<Reliance>,
}

impl Derivation {
    /// Each rule with its share of the values, which are the derivation's own or an instance of them.
    pub fn instances<'a>(
        &'a self,
        program: &'a Program,
        mut values: &'a [Term],
    ) -> impl Iterator<Item = (&'a Rule, &'a [Term])> {
        self.rules
            .iter()
            .map(|&rule| program.rule(rule))
            .map_while(move |rule| Some((rule, values.split_off(..rule.variables.len())?)))
    }
}

#[derive(Default)]
pub(super) struct TableEntry {
    /// When it was finished.
    pub time: u32,
    /// What its completeness relies on directly.
    pub reliances: SmallVec<[Reliance; 2]>,
}

#[derive(Default)]
pub(super) struct Ledger {
    time: u32,
    tables: Vec<TableEntry>,
    answers: FxHashMap<Term, AnswerEntry>,
    links: Vec<Link>,
    /// For the answers that have no entry, since no table was evaluated for them.
    pub derivations: FxHashMap<Term, Derivation>,
}

impl Ledger {
    /// The entry of a finished table.
    pub fn table(&self, id: TableId) -> &TableEntry {
        &self.tables[id.index()]
    }

    /// The entry of a certain answer, unless it is a fact of the program.
    pub fn answer(&self, answer: Term) -> Option<&AnswerEntry> {
        self.answers.get(&answer)
    }

    /// The premises on a trail, the latest first.
    pub fn premises(&self, trail: Trail) -> impl Iterator<Item = Premise> + '_ {
        let first_link = |Trail(place): Trail| self.links.get(place as usize);
        std::iter::successors(first_link(trail), move |link| first_link(link.rest)).map(|link| link.premise)
    }

    fn table_mut(&mut self, id: TableId) -> &mut TableEntry {
        if self.tables.len() <= id.index() {
            self.tables.resize_with(id.index() + 1, TableEntry::default);
        }
        &mut self.tables[id.index()]
    }

    pub fn rely(&mut self, table: TableId, reliance: Reliance) {
        self.table_mut(table).reliances.push(reliance);
    }

    pub fn rely_on_nothing(&mut self, table: TableId) {
        self.table_mut(table).reliances = SmallVec::new();
    }

    /// The tables that are finished before the next tick form a group.
    pub fn finish(&mut self, table: TableId) {
        self.table_mut(table).time = self.time;
    }

    pub fn tick(&mut self) {
        self.time += 1;
    }

    pub fn extend(&mut self, trail: Trail, premise: Premise) -> Trail {
        self.links.push(Link { premise, rest: trail });
        Trail(self.links.len() as u32 - 1)
    }

    pub fn derive(&mut self, answer: Term, rule: RuleId, values: &[Term], trail: Trail) {
        let entry = AnswerEntry { time: self.time, rule, values: values.into(), trail };
        self.answers.insert(answer, entry);
        self.tick();
    }
}
