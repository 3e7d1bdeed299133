//! The rules of one positive cycle, as a separate program, and what an unfounded set among its atoms implies.
//!
//! Its atoms are numbered afresh: first the members of the cycle, then the others that their rules mention. A candidate
//! model is a value for each atom, and a set of members a flag for each member.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Coded, PlainClause};
use super::coding::Coding;
use super::encode::Gaps;
use super::origin::{Lemma, Why};
use crate::ground::{Atom, Lit, Module};
use crate::program::Threshold;

pub(super) struct Cycle {
    /// Each atom as the module and its solver have it.
    pub outer: Vec<Coded>,
    pub members: Vec<Member>,
}

pub(super) struct Member {
    /// The instances that can support it.
    pub rules: Vec<Rule>,
    /// What supports it instead, if it is a threshold.
    pub threshold: Option<Threshold<Lit>>,
}

pub(super) struct Rule {
    pub body: PlainClause,
    pub other_heads: SmallVec<[Atom; 4]>,
}

/// A set of members that are true in a candidate.
#[derive(Clone)]
pub(super) struct MemberSet {
    pub has: Vec<bool>,
    /// The member whose negation the set's clause has.
    pub anchor: Atom,
}

impl MemberSet {
    fn contains(&self, atom: Atom) -> bool {
        self.has.get(atom.index()) == Some(&true)
    }

    fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        (0..self.has.len()).filter(|&index| self.has[index]).map(Atom::at)
    }
}

pub(super) fn holds(candidate: &[bool], literal: Lit) -> bool {
    candidate[literal.atom().index()] == literal.is_positive()
}

/// Gives a module's atoms new numbers, in the order in which they come up.
#[derive(Default)]
struct Renumbering {
    numbers: FxHashMap<Atom, Atom>,
    originals: Vec<Atom>,
}

impl Renumbering {
    fn atom(&mut self, original: Atom) -> Atom {
        *self.numbers.entry(original).or_insert_with(|| {
            self.originals.push(original);
            Atom::at(self.originals.len() - 1)
        })
    }

    fn literal(&mut self, original: Lit) -> Lit {
        Lit::new(self.atom(original.atom()), original.is_positive())
    }

    fn member(&mut self, module: &Module, atom: Atom, gaps: Gaps) -> Member {
        let mut rules = Vec::new();
        for instance in module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance)) {
            let body = instance.body.iter().map(|&literal| self.literal(literal)).collect();
            let other_heads = instance.other_heads.iter().map(|&head| self.atom(head)).collect();
            rules.push(Rule { body, other_heads });
        }
        let threshold = module.thresholds.get(&atom).map(|sum| Threshold {
            literals: sum.literals.iter().map(|&(literal, weight)| (self.literal(literal), weight)).collect(),
            bound: sum.bound,
        });
        Member { rules, threshold }
    }
}

impl Cycle {
    pub fn new(module: &Module, atoms: &[Atom], gaps: Gaps, coding: &Coding) -> Self {
        let mut renumbering = Renumbering::default();
        for &atom in atoms {
            renumbering.atom(atom);
        }
        let members = atoms.iter().map(|&atom| renumbering.member(module, atom, gaps)).collect();
        let outer = renumbering.originals.iter().map(|atom| coding.coded(atom.positive())).collect();
        Self { outer, members }
    }

    pub fn is_member(&self, atom: Atom) -> bool {
        atom.index() < self.members.len()
    }

    /// The rules of all the members, in order, each with its head.
    pub fn rules(&self) -> impl Iterator<Item = (Atom, &Rule)> {
        let members = (0..).map(Atom::at).zip(&self.members);
        members.flat_map(|(head, member)| member.rules.iter().map(move |rule| (head, rule)))
    }

    /// If the set is unfounded in the candidate, the clause that says: the anchor is false, or one of the literals is
    /// true whose falsity keeps the set from being supported.
    pub fn lemma(&self, set: &MemberSet, candidate: &[bool]) -> Option<Lemma> {
        let is_false = |&literal: &Lit| !holds(candidate, literal);
        let mut clause = vec![set.anchor.negative()];
        let mut is_listed = vec![false; self.outer.len()];
        for member in set.atoms().map(|atom| &self.members[atom.index()]) {
            if let Some(sum) = &member.threshold {
                clause.extend(sum.literals.iter().map(|&(literal, _)| literal).filter(is_false));
                continue;
            }
            for rule in &member.rules {
                if rule.body.iter().any(|literal| literal.is_positive() && set.contains(literal.atom())) {
                    continue;
                }
                let outside_heads = rule.other_heads.iter().filter(|&&head| !set.contains(head));
                let needed = rule.body.iter().copied().chain(outside_heads.map(|head| head.negative()));
                // A literal that the clause has already keeps it short.
                let blocker = needed.filter(is_false).min_by_key(|literal| !is_listed[literal.atom().index()])?;
                if !std::mem::replace(&mut is_listed[blocker.atom().index()], true) {
                    clause.push(blocker);
                }
            }
        }
        let literals = clause.into_iter().map(|literal| self.outer_literal(literal)).collect();
        let atoms = set.atoms().map(|atom| self.outer[atom.index()].plain.atom()).collect();
        Some(Lemma { literals, why: Why::Unfounded(atoms) })
    }

    fn outer_literal(&self, literal: Lit) -> Coded {
        let atom = self.outer[literal.atom().index()];
        if literal.is_positive() { atom } else { !atom }
    }
}
