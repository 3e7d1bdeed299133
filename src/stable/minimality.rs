//! The test for an unfounded set in a candidate model, by a second solver, for a positive cycle that has two atoms of
//! one head or a threshold. The candidate comes in as assumptions, so the solver keeps what it learns.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::encode::Gaps;
use super::formula::{Clause, Code, Formula};
use super::loops::Loops;
use super::propagator::{Assignment, Lemma, Propagator};
use super::sat::Sat;
use super::shorten::{Demand, Shortener};
use super::trace::Why;
use super::wishes::Wishes;
use crate::budget::{Budget, Limit};
use crate::graph::Components;
use crate::ground::{Lit, Module};
use crate::program::Threshold;

/// After this many refuted candidates it pays to shorten each clause, with this many moves for each member.
const PATIENCE: usize = 16;
const MOVES: usize = 3;

/// Within a tester, atoms are numbered from 1: the members of the cycle, then the others that their rules mention.
pub(super) struct Tester {
    sat: Box<Sat>,
    /// Each atom as the outer solver has it. Its number is also the variable for its value in the candidate.
    atoms: Vec<(Lit, Code)>,
    members: Vec<Member>,
    /// For a cycle without thresholds. Its demands are the instances of the members, in order.
    shortener: Option<Shortener>,
    refuted: usize,
    /// The last shortened set and the member whose negation its clause has. The next search starts there.
    last: Option<(Vec<bool>, usize)>,
}

struct Member {
    /// True where the atom is true and in the unfounded set.
    dropped: Code,
    /// Each instance's body and other head atoms.
    instances: Vec<(Clause, Clause)>,
    threshold: Option<Threshold<Lit>>,
}

pub(super) fn testers(
    module: &Module,
    cycles: &Components,
    gaps: Gaps,
    outer: &Formula,
    budget: &Budget,
) -> Result<Vec<Tester>, Limit> {
    let component = |atom: Lit| cycles.of[atom as usize - 1];
    let shared_heads = module
        .instances
        .iter()
        .filter(|instance| instance.other_heads.iter().any(|&other| component(other) == component(instance.head)));
    let atoms = shared_heads.map(|instance| instance.head).chain(module.thresholds.keys().copied());
    let hard: BTreeSet<_> = atoms.filter(|&atom| cycles.on_cycle(atom as u32 - 1)).map(component).collect();
    let members = if hard.is_empty() { Default::default() } else { cycles.members() };
    let atoms = |number| members.of(number).iter().map(|&node| node as Lit + 1).collect();
    hard.into_iter().map(|number| Tester::new(module, atoms(number), gaps, outer, budget)).collect()
}

impl Tester {
    fn new(module: &Module, mut atoms: Vec<Lit>, gaps: Gaps, outer: &Formula, budget: &Budget) -> Result<Self, Limit> {
        let (cycle, mut numbers): (_, FxHashMap<_, _>) = (atoms.clone(), atoms.iter().copied().zip(1..).collect());
        let mut local = |literal: Lit| {
            literal.signum()
                * *numbers.entry(literal.abs()).or_insert_with(|| {
                    atoms.push(literal.abs());
                    atoms.len() as Lit
                })
        };
        let mut members = Vec::new();
        for atom in cycle {
            let instances = module.rules_for(atom).iter().filter(|instance| gaps.can_support(instance));
            let instances = instances
                .map(|own| {
                    [&own.body[..], &own.other_heads].map(|part| part.iter().copied().map(&mut local).collect()).into()
                })
                .collect();
            let threshold = module.thresholds.get(&atom).map(|sum| Threshold {
                literals: sum.literals.iter().map(|entry| (local(entry.0), entry.1)).collect(),
                bound: sum.bound,
            });
            members.push(Member { dropped: 0, instances, threshold });
        }
        let mut formula = Formula::default();
        atoms.iter().for_each(|_| _ = formula.variable());
        // Each true atom of the cycle is either kept or dropped.
        let kept: Vec<_> = members.iter().map(|_| formula.variable()).collect();
        for ((is_true, member), &keep) in (1..).zip(&mut members).zip(&kept) {
            member.dropped = formula.variable();
            for clause in [
                &[-keep, is_true][..],
                &[-member.dropped, is_true],
                &[-keep, -member.dropped],
                &[-is_true, keep, member.dropped],
            ] {
                formula.clause(clause, Why::Gate);
            }
        }
        formula.clause(&members.iter().map(|member| member.dropped).collect::<Clause>(), Why::Gate);
        let after_drop = |literal: Lit| {
            usize::try_from(literal - 1).ok().and_then(|place| kept.get(place)).copied().unwrap_or(literal)
        };
        for member in &members {
            budget.spend(member.instances.len())?;
            if let Some(sum) = &member.threshold {
                let (reached, literals) =
                    (formula.variable(), sum.literals.iter().map(|entry| (after_drop(entry.0), entry.1)).collect());
                formula.threshold(reached, 0, &Threshold { literals, bound: sum.bound });
                formula.clause(&[-member.dropped, -reached], Why::Gate);
            }
            for (body, others) in member.instances.iter().filter(|_| member.threshold.is_none()) {
                let failing =
                    body.iter().map(|&literal| -after_drop(literal)).chain(others.iter().copied().map(after_drop));
                formula.clause(&failing.chain([-member.dropped]).collect::<Clause>(), Why::Gate);
            }
        }
        let variables = formula.codes.len();
        let propagator = Propagator::new(formula.sums, Loops::default(), Vec::new(), Wishes::default(), None);
        let sat = Box::new(Sat::new(variables, &formula.clauses, propagator, None, budget)?);
        let atoms = atoms.into_iter().map(|atom| (atom, outer.code(atom))).collect();
        Ok(Self { sat, atoms, shortener: shortener(&members), members, refuted: 0, last: None })
    }

    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.atoms.iter().map(|atom| atom.1)
    }

    /// A clause that every stable model satisfies and the candidate does not, if the candidate is not minimal.
    pub fn refute(&mut self, candidate: &Assignment) -> Option<Lemma> {
        let values: Vec<_> = (1..)
            .zip(&self.atoms)
            .map(|(number, atom)| if candidate.is_true(atom.1) { number } else { -number })
            .collect();
        values[..self.members.len()].iter().any(|&value| value > 0).then_some(())?;
        if let Some(lemma) = self.last.take().and_then(|(set, anchor)| self.shortened(set, anchor, &values)) {
            return Some(lemma);
        }
        self.sat.solve(&values, None).ok()??.then_some(())?;
        let set: Vec<_> = self.members.iter().map(|member| self.sat.is_true(member.dropped)).collect();
        // The atom with the most instances tends to be the one that the others hang on.
        let anchor =
            (0..set.len()).filter(|&place| set[place]).max_by_key(|&place| self.members[place].instances.len())?;
        self.refuted += 1;
        let shortened = (self.refuted > PATIENCE).then(|| self.shortened(set.clone(), anchor, &values)).flatten();
        shortened.or_else(|| self.lemma(&set, anchor, &values))
    }

    /// The clause of an unfounded set that local search finds near this one.
    fn shortened(&mut self, mut set: Vec<bool>, anchor: usize, values: &[Lit]) -> Option<Lemma> {
        let shortener = self.shortener.as_mut().filter(|_| values[anchor] > 0)?;
        set.iter_mut().zip(values).for_each(|(is_inside, &value)| *is_inside &= value > 0);
        let is_blocker = |&head: &Lit| head as usize > set.len() && holds(values, head);
        let instances = self.members.iter().flat_map(|member| &member.instances);
        let applies = instances
            .map(|(body, others)| body.iter().all(|&literal| holds(values, literal)) && !others.iter().any(is_blocker));
        let moves = MOVES * set.len();
        let set = shortener.improve(&set, applies, |place| place == anchor || values[place] < 0, moves)?;
        let lemma = self.lemma(&set, anchor, values);
        self.last = Some((set, anchor));
        lemma
    }

    /// The clause of a set, if the set is unfounded in the candidate.
    fn lemma(&self, set: &[bool], anchor: usize, values: &[Lit]) -> Option<Lemma> {
        let is_inside = |literal: Lit| literal > 0 && set.get(literal as usize - 1) == Some(&true);
        let (mut clause, mut is_listed) = (vec![-(anchor as Lit + 1)], vec![false; self.atoms.len()]);
        let dropped = || (0..set.len()).filter(|&place| set[place]);
        for member in dropped().map(|place| &self.members[place]) {
            if let Some(sum) = &member.threshold {
                clause.extend(sum.literals.iter().map(|entry| entry.0).filter(|&literal| !holds(values, literal)));
                continue;
            }
            for (body, others) in member.instances.iter().filter(|own| !own.0.iter().copied().any(is_inside)) {
                let needed =
                    body.iter().copied().chain(others.iter().filter(|&&head| !is_inside(head)).map(|head| -head));
                let blocker = needed
                    .filter(|&literal| !holds(values, literal))
                    .min_by_key(|literal| !is_listed[literal.unsigned_abs() as usize - 1])?;
                clause.extend(
                    (!std::mem::replace(&mut is_listed[blocker.unsigned_abs() as usize - 1], true)).then_some(blocker),
                );
            }
        }
        let outer = |literal: Lit| (self.atoms[literal.unsigned_abs() as usize - 1], literal.signum());
        let literals = clause.into_iter().map(outer).map(|((plain, code), sign)| (sign * plain, sign * code)).collect();
        Some(Lemma { literals, why: Why::Unfounded(dropped().map(|place| self.atoms[place].0).collect()) })
    }
}

fn holds(values: &[Lit], literal: Lit) -> bool {
    values[literal.unsigned_abs() as usize - 1] == literal
}

/// Each instance demands that its head stay out of the set, or a body atom go in, or another head atom stay out.
fn shortener(members: &[Member]) -> Option<Shortener> {
    let is_member = |literal: &Lit| (1..=members.len() as Lit).contains(literal);
    let demands = (1..).zip(members).flat_map(|(head, member): (Lit, _)| {
        member.instances.iter().map(move |(body, others)| {
            let mut demand: Demand = body
                .iter()
                .copied()
                .filter(is_member)
                .chain(others.iter().copied().filter(is_member).map(|other| -other))
                .chain([-head])
                .collect();
            demand.sort_unstable();
            demand.dedup();
            demand
        })
    });
    members.iter().all(|member| member.threshold.is_none()).then(|| Shortener::new(members.len(), demands.collect()))
}
