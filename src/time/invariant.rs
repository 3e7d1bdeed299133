//! The part of an invariant that a refutation needs, and what it says in the program's own predicates.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::course::Course;
use super::essence::essence;
use super::live::Fates;
use super::search::Regions;
use super::state::{Bit, Cube, excluding, literals, subsumes};
use super::stepper::Steppers;
use crate::budget::{Budget, Limit};
use crate::ground::Lit;
use crate::program::Context;
use crate::regular::{System, Variable, without_clock};
use crate::stable::Strength;
use crate::term::{Kind, Progression, Term};

/// What one literal of an invariant is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// An atom without its clock, so many moments earlier.
    Fluent(Term, usize),
    Atom(Term),
    /// The part of this statement that speaks of another time holds at some time, or has held by this one.
    Ever(u32),
    ByThen(u32, usize),
    /// If it holds at all, it has held by this time.
    Settled(u32),
    /// In an incremental program: the horizon has not been passed.
    Running(usize),
}

/// Some literals that never hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    /// On a line: the times at which that is so, unless it is at all of them.
    pub times: Option<Progression>,
    /// In a tree: whether that is so only below the situations that the program or the query names.
    pub is_only_later: bool,
    pub literals: Vec<(Reading, bool)>,
}

/// What the statements of an invariant rest on, and refute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supposition {
    QueryFails,
    ModelExists,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Invariant {
    pub statements: Vec<Statement>,
    pub supposition: Option<Supposition>,
    /// Where states have been listed instead: how many.
    pub listed: Option<usize>,
    pub is_over_tree: bool,
}

/// The cubes of each position that are needed to keep the paths from the goals.
pub(super) fn needed(
    system: &System,
    fates: &Fates,
    course: &Course,
    cubes: &[Vec<Cube>],
    budget: &Budget,
) -> Result<Vec<Vec<Cube>>, Limit> {
    let goal: Cube = system.pending().map(|variable| Bit::new(variable, false)).collect();
    let mut chosen = vec![BTreeSet::new(); cubes.len()];
    let mut open = Vec::new();
    for (position, cubes) in cubes.iter().enumerate().filter(|(position, _)| course.positions[*position].is_goal) {
        open.extend(cubes.iter().position(|cube| subsumes(cube, &goal)).map(|place| (position, place)));
    }
    open.iter().for_each(|&(position, place)| _ = chosen[position].insert(place));
    let mut steppers = Steppers::new(system, budget);
    let mut switches = FxHashMap::<(usize, &Cube), Lit>::default();
    while let Some((position, place)) = open.pop() {
        for edge in course.positions[position].entering.iter().map(|&edge| course.edges[edge]) {
            let Some(from) = edge.from else { continue };
            let stepper = steppers.get(edge.slice)?;
            fates.tell(edge.slice, stepper);
            // Those that are chosen come first, and then the short ones, so that the solver prefers them.
            let mut others: Vec<_> = (0..cubes[from].len()).filter(|other| !chosen[from].contains(other)).collect();
            others.sort_by_key(|&other| cubes[from][other].len());
            let places: Vec<_> = chosen[from].iter().copied().chain(others).collect();
            budget.spend(4 * places.len())?;
            let mut switch = |&other: &usize| {
                let cube = &cubes[from][other];
                *switches
                    .entry((edge.slice, cube))
                    .or_insert_with(|| stepper.switch_for(excluding(cube, &stepper.slice.before), Strength::Lemma))
            };
            let own: Vec<_> = places.iter().map(&mut switch).collect();
            let given =
                [course.assumptions(system, edge), literals(&cubes[position][place], &stepper.slice.after)].concat();
            let (known, all) = ([&own[..chosen[from].len()], &given].concat(), [&given[..], &own].concat());
            if !stepper.allows(&known)? || stepper.allows(&all)? {
                continue;
            }
            let mut core = stepper.solver.core(&all).into_iter().filter(|literal| !given.contains(literal)).peekable();
            for (&other, _) in places.iter().zip(&own).filter(|(_, switch)| core.next_if_eq(switch).is_some()) {
                open.extend(chosen[from].insert(other).then_some((from, other)));
            }
        }
    }
    Ok(chosen
        .into_iter()
        .zip(cubes)
        .map(|(chosen, cubes)| chosen.into_iter().map(|place| cubes[place].clone()).collect())
        .collect())
}

impl Invariant {
    /// It has the lemmas of the cycles, and the dead cubes with these numbers.
    pub(super) fn new(
        cx: &mut Context,
        system: &System,
        fates: &Fates,
        course: &Course,
        regions: &Regions,
        dead: &[usize],
    ) -> Result<Self, Limit> {
        let line = system.calendar.line.as_ref();
        let mut invariant = Self { is_over_tree: line.is_none(), ..Self::default() };
        let is_everywhere = |times: &Progression| line.is_some_and(|line| *times == Progression::starting(line.origin));
        match regions {
            Regions::Listed(listing) => invariant.listed = Some(listing.situations.len()),
            Regions::Outside(cubes) => {
                let is_frozen = |bit: &Bit| matches!(system.variables[bit.variable()], Variable::Frozen(_));
                let is_supposed = cubes.iter().flatten().any(|cube| cube.is_empty() || cube.iter().any(is_frozen));
                let has_query =
                    system.events.iter().any(|it| it.atom.is_none()) || !course.opening.assumptions.is_empty();
                invariant.supposition =
                    is_supposed.then_some(if has_query { Supposition::QueryFails } else { Supposition::ModelExists });
                for (number, (position, own)) in course.positions.iter().zip(cubes).enumerate() {
                    let is_cyclic = position.times.map_or(position.is_late, |times| times.as_only().is_none());
                    let is_conclusion = |cube: &Cube| cube.iter().all(|bit| system.pending().contains(&bit.variable()));
                    let own: Vec<_> = own.iter().filter(|cube| is_cyclic && !is_conclusion(cube)).collect();
                    for cube in if own.len() > 1 { essence(system, course, number, own, cx.budget)? } else { own } {
                        let is_always =
                            cubes[1..].iter().all(|others| others.iter().any(|other| subsumes(other, cube)));
                        let times = position.times.filter(|times| !is_always && !is_everywhere(times));
                        invariant.add(cx, system, cube, times, !is_always && line.is_none());
                    }
                }
            }
        }
        for dead in dead.iter().map(|&number| &fates.dead[number]) {
            let slice = fates.nodes[dead.node].children[0].0;
            let times = line.map(|line| line.times[slice - 1].shifted(-1)).filter(|times| !is_everywhere(times));
            if line.is_some() || !cx.terms.is_ground(fates.nodes[dead.node].moment) && system.calendar.depth == 1 {
                invariant.add(cx, system, &dead.cube, times, line.is_none() && fates.nodes.len() > 2);
            }
        }
        Ok(invariant)
    }

    fn add(&mut self, cx: &mut Context, system: &System, cube: &Cube, times: Option<Progression>, is_only_later: bool) {
        let literal = |bit: &Bit| {
            let variable = system.variables[bit.variable()];
            (reading(cx, system, variable), bit.truth() != matches!(variable, Variable::Pending(_)))
        };
        let statement = Statement { times, is_only_later, literals: cube.iter().map(literal).collect() };
        // A lemma of a longer cycle can come once for each of its positions.
        if times.is_some() || !self.statements.iter().rev().take(REPEATS_SOUGHT).any(|other| *other == statement) {
            self.statements.push(statement);
        }
    }
}

const REPEATS_SOUGHT: usize = 200;

/// For a pending bit, it is what holds where that is false.
fn reading(cx: &mut Context, system: &System, variable: Variable) -> Reading {
    let statement = |cx: &Context, atom| {
        let definition = cx.program.predicate(cx.terms.predicate(atom)).and_then(|it| it.rules.first());
        definition.map_or(0, |&(rule, _)| cx.program.rule(rule).label.statement)
    };
    match variable {
        Variable::Fluent { atom, lag } if cx.program.is_step(cx.terms.predicate(atom)) => Reading::Running(lag),
        Variable::Fluent { atom, lag } if cx.terms.kind(cx.terms.predicate(atom)) == Kind::Internal => {
            Reading::ByThen(statement(cx, atom), lag)
        }
        Variable::Fluent { atom, lag } => Reading::Fluent(without_clock(cx.terms, atom, &system.clocks.places), lag),
        Variable::Frozen(atom) if system.events.iter().any(|event| event.atom == Some(atom)) => {
            Reading::Ever(statement(cx, atom))
        }
        Variable::Frozen(atom) => Reading::Atom(atom),
        Variable::Pending(event) => Reading::Settled(statement(cx, system.events[event].trigger)),
    }
}
