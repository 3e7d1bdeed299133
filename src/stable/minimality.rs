//! The test for an unfounded set in a candidate model, by a second solver, for a positive cycle that has two atoms of
//! one head. The candidate comes in as assumptions, so the solver keeps what it learns.
//!
//! A model of that solver drops some true members of the cycle, such that what is kept still satisfies their rules.

use std::collections::BTreeSet;

use super::assignment::Assignment;
use super::code::{Code, PlainClause};
use super::coding::Coding;
use super::cycle::{Cycle, MemberSet, Rule, holds};
use super::encode::Gaps;
use super::formula::Formula;
use super::origin::{Lemma, Why};
use super::sat::{ModelTest, Sat, Solved};
use super::shorten::{Demand, Shortener};
use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Cycles, Lit, Module, Recording};
use crate::program::Threshold;

/// After this many refuted candidates it may pay to shorten each clause, with this many moves for each member.
const PATIENCE: usize = 16;
const MOVES: usize = 3;
/// That has paid if it saves a literal for so many members. After so many attempts that have not, the wait doubles.
const MEMBERS_PER_LITERAL: usize = 200;
const FAILURES_TO_DOUBLE: u32 = 4;

struct Tester {
    cycle: Cycle,
    sat: Sat,
    /// For each atom of the cycle, the code that is true where the candidate has it.
    in_candidate: Vec<Code>,
    /// The atoms whose values the candidates can differ in.
    varying: Vec<usize>,
    /// For each member, the code that is true where it is in the unfounded set.
    dropped: Vec<Code>,
    /// For a cycle without thresholds. It has a demand for each of the cycle's rules, in order.
    shortener: Option<Shortener>,
    /// How many candidates are to be refuted before a clause is shortened again, and how many attempts in a row have not paid.
    wait: usize,
    failures: u32,
    /// The codes that keep the members whose loss would lengthen a clause.
    worth_keeping: Vec<Code>,
    /// The last shortened set. The next search starts there.
    last: Option<MemberSet>,
    /// The last candidate that had no unfounded set.
    passed: Vec<bool>,
}

/// A test for each cycle that needs one.
pub(super) fn minimality_tests(
    module: &Module,
    cycles: &Cycles,
    gaps: Gaps,
    formula: &Formula,
    budget: &Budget,
) -> Result<Vec<Box<dyn ModelTest>>, Limit> {
    let mut tests: Vec<Box<dyn ModelTest>> = Vec::new();
    let hard = hard_cycles(module, cycles);
    if hard.is_empty() {
        return Ok(tests);
    }
    let members = cycles.members();
    for number in hard {
        tests.push(Box::new(Tester::new(
            Cycle::new(module, members.of(number), gaps, &formula.coding),
            formula,
            budget,
        )?));
    }
    Ok(tests)
}

/// The cycles that have two atoms of one head.
fn hard_cycles(module: &Module, cycles: &Cycles) -> BTreeSet<u32> {
    let mut atoms = Vec::new();
    for instance in &module.instances {
        if let Some(head) = instance.head
            && instance.other_heads.iter().any(|&other| cycles.component(other) == cycles.component(head))
        {
            atoms.push(head);
        }
    }
    atoms.into_iter().filter(|&atom| cycles.on_cycle(atom)).map(|atom| cycles.component(atom)).collect()
}

impl Tester {
    /// `outer` has the clauses that the candidates satisfy.
    fn new(cycle: Cycle, outer: &Formula, budget: &Budget) -> Result<Self, Limit> {
        let mut formula = Formula::new(Coding::default(), Recording::Off, budget);
        // The formula's first atoms are those of the cycle.
        let in_candidate: Vec<_> = cycle.outer.iter().map(|_| formula.new_literal()).collect();
        let mut varying = Vec::new();
        for (index, (atom, &literal)) in cycle.outer.iter().zip(&in_candidate).enumerate() {
            match [true, false].into_iter().find(|&value| outer.sat.is_fixed(atom.code.with_sign(value))) {
                Some(value) => formula.clause(&[Lit::new(literal.atom(), value)], Why::Gate),
                None => varying.push(index),
            }
        }
        let (kept, dropped): (Vec<_>, Vec<_>) =
            in_candidate[..cycle.members.len()].iter().map(|&is_true| keep_or_drop(&mut formula, is_true)).unzip();
        formula.clause(&dropped, Why::Gate);
        forbid_supports(&mut formula, &cycle, &kept, &dropped, budget)?;
        let is_external =
            |rule: &Rule| !rule.body.iter().any(|literal| literal.is_positive() && cycle.is_member(literal.atom()));
        let has_external_rule = |&index: &usize| {
            cycle.members[index].rules.iter().any(|rule| is_external(rule) && rule.other_heads.is_empty())
        };
        let worth_keeping =
            (0..kept.len()).filter(has_external_rule).map(|index| formula.coding.code(!dropped[index])).collect();
        let Formula { coding, mut sat, .. } = formula;
        sat.keep_steady();
        Ok(Self {
            sat,
            in_candidate: coding.codes(&in_candidate),
            dropped: coding.codes(&dropped),
            shortener: shortener(&cycle),
            cycle,
            varying,
            worth_keeping,
            wait: PATIENCE,
            failures: 0,
            last: None,
            passed: Vec::new(),
        })
    }

    /// `None` if the candidate has no unfounded set.
    fn unfounded_set(&mut self, candidate: &[bool]) -> Result<Option<MemberSet>, Limit> {
        let assumptions: Vec<_> =
            self.varying.iter().map(|&index| self.in_candidate[index].with_sign(candidate[index])).collect();
        self.sat.prefer(self.worth_keeping.clone());
        if self.sat.solve(&assumptions, None)? != Solved::Model {
            return Ok(None);
        }
        let has: Vec<_> = self.dropped.iter().map(|&code| self.sat.is_true(code)).collect();
        // The atom with the most rules tends to be the one that the others hang on.
        let members = (0..has.len()).filter(|&index| has[index]);
        let anchor = members.max_by_key(|&index| self.cycle.members[index].rules.len());
        Ok(anchor.map(|anchor| MemberSet { has, anchor: Atom::at(anchor) }))
    }

    /// The clause of an unfounded set that local search finds near this one.
    fn shortened(&mut self, MemberSet { mut has, anchor }: MemberSet, candidate: &[bool]) -> Option<Lemma> {
        let shortener = self.shortener.as_mut()?;
        if !candidate[anchor.index()] {
            return None;
        }
        for (is_inside, &is_true) in has.iter_mut().zip(candidate) {
            *is_inside &= is_true;
        }
        let is_blocker = |&head: &Atom| !self.cycle.is_member(head) && candidate[head.index()];
        let can_apply = |rule: &Rule| {
            rule.body.iter().all(|&literal| holds(candidate, literal)) && !rule.other_heads.iter().any(is_blocker)
        };
        let hard = self.cycle.rules().map(|(_, rule)| can_apply(rule));
        let is_fixed = |member: Atom| member == anchor || !candidate[member.index()];
        let set = MemberSet { has: shortener.improve(&has, hard, is_fixed, MOVES * has.len())?, anchor };
        let lemma = self.cycle.lemma(&set, candidate);
        self.last = Some(set);
        lemma
    }
}

impl ModelTest for Tester {
    fn refute(&mut self, assignment: &Assignment) -> Result<Option<Lemma>, Limit> {
        let candidate: Vec<_> = self.cycle.outer.iter().map(|atom| assignment.is_true(atom.code)).collect();
        if candidate == self.passed || !candidate[..self.cycle.members.len()].contains(&true) {
            return Ok(None);
        }
        if let Some(last) = self.last.take()
            && let Some(lemma) = self.shortened(last, &candidate)
        {
            return Ok(Some(lemma));
        }
        let Some(set) = self.unfounded_set(&candidate)? else {
            self.passed = candidate;
            return Ok(None);
        };
        let lemma = self.cycle.lemma(&set, &candidate);
        if self.wait > 0 {
            self.wait -= 1;
            return Ok(lemma);
        }
        // Where the search finds no shorter clause, it is tried ever more seldom.
        let length = lemma.as_ref().map_or(usize::MAX, |lemma| lemma.literals.len());
        let shorter = self.shortened(set, &candidate);
        let least_saving = self.dropped.len().div_ceil(MEMBERS_PER_LITERAL);
        let has_paid = shorter.as_ref().is_some_and(|other| other.literals.len() + least_saving <= length);
        self.failures = if has_paid { 0 } else { self.failures + 1 };
        self.wait = 2usize.saturating_pow(self.failures / FAILURES_TO_DOUBLE) - 1;
        if self.wait > 0 {
            self.last = None;
        }
        Ok(shorter.or(lemma))
    }
}

/// Literals for whether a member is kept, and whether it is dropped. A true one is either, and a false one is neither.
fn keep_or_drop(formula: &mut Formula, is_true: Lit) -> (Lit, Lit) {
    if formula.is_fixed(!is_true) {
        return (is_true, is_true);
    }
    let is_kept = formula.new_literal();
    if formula.is_fixed(is_true) {
        return (is_kept, !is_kept);
    }
    formula.clause(&[!is_kept, is_true], Why::Gate);
    (is_kept, formula.new_gate(&[is_true, !is_kept]))
}

/// Nothing supports a dropped member once the dropped members are false. A literal under `not` keeps its value.
fn forbid_supports(
    formula: &mut Formula,
    cycle: &Cycle,
    kept: &[Lit],
    dropped: &[Lit],
    budget: &Budget,
) -> Result<(), Limit> {
    let after_drop = |literal: Lit| {
        if literal.is_positive() && cycle.is_member(literal.atom()) { kept[literal.atom().index()] } else { literal }
    };
    for (member, &is_dropped) in cycle.members.iter().zip(dropped) {
        budget.spend(member.rules.len())?;
        if let Some(sum) = &member.threshold {
            let reached = formula.new_literal().atom();
            let literals = sum.literals.iter().map(|&(literal, weight)| (after_drop(literal), weight)).collect();
            formula.threshold(reached, 0, &Threshold { literals, bound: sum.bound });
            formula.clause(&[!is_dropped, reached.negative()], Why::Gate);
            continue;
        }
        for rule in &member.rules {
            let mut clause: PlainClause = rule.body.iter().map(|&literal| !after_drop(literal)).collect();
            clause.extend(rule.other_heads.iter().map(|head| after_drop(head.positive())));
            clause.push(!is_dropped);
            formula.clause(&clause, Why::Gate);
        }
    }
    Ok(())
}

/// Each rule demands that its head stay out of the set, or a body atom go in, or another head atom stay out.
fn shortener(cycle: &Cycle) -> Option<Shortener> {
    if cycle.members.iter().any(|member| member.threshold.is_some()) {
        return None;
    }
    let mut demands = Vec::new();
    for (head, rule) in cycle.rules() {
        let mut demand: Demand = rule.body.iter().copied().filter(|literal| literal.is_positive()).collect();
        demand.extend(rule.other_heads.iter().map(|other| other.negative()));
        demand.push(head.negative());
        demand.retain(|literal| cycle.is_member(literal.atom()));
        demand.sort_unstable();
        demand.dedup();
        demands.push(demand);
    }
    Some(Shortener::new(cycle.members.len(), demands))
}
