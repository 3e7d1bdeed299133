//! Why a stable model of a module extends to the whole program. A `no` cannot be said without this.
//!
//! By the splitting theorem, it extends if the rest of the program has a stable model on top of it. Only a denial or a
//! cycle of rules can prevent that. An [`Extension`] says of all those together why none does, and only this file can
//! make one. It states facts about the program and the module, and nothing about how they were found.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bench::Bench;
use super::case::{most_general, note_coincidences};
use super::copies::Copies;
use super::engine::{Brief, Decision, Effort, Target, Workload, engine_for};
use crate::analysis::{Descent, calls, is_excluded_by_rules, sources};
use crate::budget::{Limit, Phase};
use crate::ground::Builder;
use crate::program::{Context, RuleId, Stop};
use crate::symbolic::Models;
use crate::term::{Kind, Term};

/// For each unit of the round's width: how many atoms the nearest instances of an infinite source may bring in, and
/// into how many cases the body of a denial may be cut.
const NEIGHBOURS_PER_WIDTH: usize = 4;
const CASES_PER_WIDTH: usize = 2;

#[derive(Debug)]
pub(crate) struct Extension {
    arguments: Vec<Harmlessness>,
}

/// Why some rules cannot take a stable model of the module away.
#[derive(Clone, Debug)]
pub(crate) enum Harmlessness {
    /// The model satisfies every instance of these rules. Each is in the module, or stands behind a gap that the model
    /// needs nothing from.
    InsideModule(Vec<RuleId>),
    /// The body of the denial is false in every stable model of the program without such denials. It has been refuted
    /// for this many tuples of its variables, and each exception of one is an instance of another.
    NeverFires { denial: RuleId, cases: usize },
    /// A measure falls along a cycle of rules, so that no instance of the cycle closes.
    Descends(Descent),
    /// The instances of these rules fall into copies that share no open atom. The model satisfies those that the module
    /// has an atom of, and each of the others has a model of its own.
    IndependentCopies(Vec<RuleId>),
    /// The model fixes enough atoms, in whole regions, for no instance of these rules to be violated.
    SatisfiedEverywhere(Vec<RuleId>),
    /// The rules that no other argument names have no denial, no odd cycle, and no cycle through both a disjunction and
    /// a negation.
    NoOddCycle,
    /// The program is regular, and the model is a path through its states that satisfies the rules of each moment.
    OverTime(Future),
}

/// How a model over time goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Future {
    Loops,
    Branches,
    /// It is of a finite horizon.
    Stops,
}

impl Extension {
    pub(super) fn over_time(future: Future) -> Self {
        Self { arguments: vec![Harmlessness::OverTime(future)] }
    }

    pub(super) fn is_over_time(&self) -> bool {
        matches!(self.arguments[..], [Harmlessness::OverTime(_)])
    }

    pub fn arguments(&self) -> &[Harmlessness] {
        &self.arguments
    }
}

/// The rules that could make the program inconsistent, and what is known about each.
pub(super) struct Sources {
    /// Those that a module must have for its models to count.
    rules: Vec<RuleId>,
    /// Why the others are harmless.
    harmless: Vec<Harmlessness>,
    /// How many instances they brought into a module when that was last done.
    size: Option<usize>,
    /// The sources that were last found infinite, and whether they make independent copies.
    copies: Option<(Vec<RuleId>, Option<Copies>)>,
}

impl Sources {
    pub fn new(cx: &mut Context, bench: &Bench) -> Result<Self, Limit> {
        let found = sources(cx.terms, cx.program, &bench.graph, cx.budget)?;
        let mut harmless: Vec<_> = found.descents.into_iter().map(Harmlessness::Descends).collect();
        let mut rules = Vec::new();
        for rule in found.rules {
            let denial = cx.program.rule(rule);
            if !denial.variables.is_empty() && is_excluded_by_rules(cx.terms, cx.program, denial, cx.budget)? {
                harmless.push(Harmlessness::NeverFires { denial: rule, cases: 1 });
            } else {
                rules.push(rule);
            }
        }
        Ok(Self { rules, harmless, size: None, copies: None })
    }

    pub fn rules(&self) -> &[RuleId] {
        &self.rules
    }

    pub fn size(&self) -> Option<usize> {
        self.size
    }

    /// Adds each source whole if it can. Of the others it adds the first instances, those nearest to the module, and a
    /// gap. The result is for each stable model of the module that needs nothing from a gap.
    pub fn add_to(
        &mut self,
        cx: &mut Context,
        bench: &mut Bench,
        builder: &mut Builder,
    ) -> Result<Rc<Extension>, Stop> {
        cx.budget.enter(Phase::Instantiating);
        let instances_before = builder.module.instances.len();
        let mut infinite = Vec::new();
        let start = builder.mark();
        for rule in self.rules.clone() {
            let mark = builder.mark();
            let is_whole = builder.add_source(cx, &mut bench.tables, rule)?;
            if is_whole {
                continue;
            }
            if let Some(cases) = refute_body(cx, bench, rule)? {
                builder.undo(mark);
                self.rules.retain(|&other| other != rule);
                self.harmless.push(Harmlessness::NeverFires { denial: rule, cases });
            } else {
                infinite.push(rule);
            }
        }
        let copies = self.copies(cx, bench, &infinite)?;
        if let Some(copies) = &copies {
            builder.undo(start);
            for &rule in self.rules.iter().filter(|rule| !infinite.contains(rule)) {
                builder.add_source(cx, &mut bench.tables, rule)?;
            }
            copies.add_to(cx, bench, builder)?;
        }
        builder.close(cx, &mut bench.tables)?;
        if !infinite.is_empty() && copies.is_none() {
            let rules = leading_to(cx, bench, &infinite);
            let most = NEIGHBOURS_PER_WIDTH * bench.tables.width();
            builder.add_neighbours(cx, &mut bench.tables, &rules, most)?;
        }
        self.size = Some(builder.module.instances.len() - instances_before);
        Ok(Rc::new(self.extension(copies.map(|copies| copies.rules()))))
    }

    fn copies(&mut self, cx: &mut Context, bench: &Bench, infinite: &[RuleId]) -> Result<Option<Copies>, Stop> {
        if infinite.is_empty() {
            return Ok(None);
        }
        if self.copies.as_ref().is_none_or(|(known, _)| known != infinite) {
            self.copies = Some((infinite.to_vec(), Copies::new(cx, bench, infinite, &self.rules)?));
        }
        Ok(self.copies.as_ref().and_then(|(_, copies)| copies.clone()))
    }

    pub fn extension_of(&self, models: &Models) -> Extension {
        let satisfied = (!models.sources.is_empty()).then(|| Harmlessness::SatisfiedEverywhere(models.sources.clone()));
        let others = self.harmless.iter().cloned().chain([Harmlessness::NoOddCycle]);
        Extension { arguments: satisfied.into_iter().chain(others).collect() }
    }

    /// `copied` are the sources that make independent copies, if some do.
    fn extension(&self, copied: Option<Vec<RuleId>>) -> Extension {
        let mut arguments = Vec::new();
        let mut inside = self.rules.clone();
        inside.retain(|rule| copied.as_ref().is_none_or(|copied| !copied.contains(rule)));
        if !inside.is_empty() {
            arguments.push(Harmlessness::InsideModule(inside));
        }
        arguments.extend(copied.map(Harmlessness::IndependentCopies));
        arguments.extend_from_slice(&self.harmless);
        arguments.push(Harmlessness::NoOddCycle);
        Extension { arguments }
    }
}

/// The denials among some sources, and the rules for all that the sources depend on.
fn leading_to(cx: &Context, bench: &Bench, sources: &[RuleId]) -> Vec<RuleId> {
    let called = sources.iter().flat_map(|&rule| calls(cx.terms, cx.program.rule(rule)));
    let cone = bench.graph.cone(called.map(|call| call.predicate));
    let mut rules: Vec<_> = sources.iter().copied().filter(|&rule| cx.program.rule(rule).heads.is_empty()).collect();
    for (id, rule) in cx.program.own_rules() {
        if rule.heads.first().is_some_and(|&head| cone.contains(&cx.terms.predicate(head))) {
            rules.push(id);
        }
    }
    rules
}

/// Tries to refute the body of a denial for all values, case by case, in modules that have no denial. Gives how many
/// cases that took.
fn refute_body(cx: &mut Context, bench: &mut Bench, denial: RuleId) -> Result<Option<usize>, Stop> {
    let rule = cx.program.rule(denial);
    if !rule.heads.is_empty() {
        return Ok(None);
    }
    let functor = cx.terms.functor("probe", rule.variables.len(), Kind::Internal);
    let variables = cx.terms.most_general(functor);
    let mut open = VecDeque::from([variables]);
    let mut seen = FxHashSet::default();
    let mut refuted = 0;
    let outer_near_misses = std::mem::take(&mut cx.near_misses);
    while let Some(&case) = open.front()
        && seen.len() <= CASES_PER_WIDTH * bench.tables.width()
        && let Some(exceptions) = refute_case(cx, bench, denial, variables, case)?
    {
        open.pop_front();
        open.extend(exceptions.into_iter().filter(|&exception| seen.insert(exception)));
        refuted += 1;
    }
    cx.near_misses = outer_near_misses;
    Ok(open.is_empty().then_some(refuted))
}

/// Tries to refute the body of a denial for one instance of the tuple of its `variables`. Gives the exceptions.
fn refute_case(
    cx: &mut Context,
    bench: &mut Bench,
    denial: RuleId,
    variables: Term,
    case: Term,
) -> Result<Option<Vec<Term>>, Stop> {
    cx.near_misses.clear();
    let frozen = bench.freeze(cx.terms, case);
    let mut builder = Builder::default();
    let body = builder.add_probe(cx, &mut bench.tables, denial, frozen, variables)?;
    builder.close(cx, &mut bench.tables)?;
    let module = &builder.module;
    let mut engine = engine_for(cx, bench, module, Brief::aside(bench, Effort::Share), Workload::Many(Vec::new()))?;
    let target = Target { case: frozen, literal: Some(body.negative()) };
    if !matches!(engine.decide(cx, bench, module, target)?, Decision::Proved(_)) {
        return Ok(None);
    }
    if !module.is_normal() {
        // Only a proof in a normal program survives when two atoms become one.
        note_coincidences(cx, module)?;
    }
    let exceptions = cx.exceptions(frozen, 0)?;
    Ok(Some(most_general(cx, exceptions)?))
}
