//! Writes a refutation as a section over time.
//!
//! Each position has a *region*: a formula that the states of all paths there satisfy. A step leads from one region
//! into the next. The proof goes backward, and shows that no stable model is in a region at any of its moments. On the
//! last cycle that is by induction, since a witness would have to lie ahead for ever. So the first region is empty too,
//! and no model has the target.

use super::branches::{Listing, Outcome};
use super::course::{Course, Edge};
use super::invariant::{Invariant, needed};
use super::script::{Clause, gap};
use super::search::{Inquiry, Refutation, Regions};
use super::state::cube_of;
use super::steps::{StepClause, Steps};
use crate::program::{Context, Literal, RuleId, Stop};
use crate::proof::{ClauseLiteral, Line, TimeLine, beyond};
use crate::regular::{Calendar, System, never};
use crate::term::{Progression, Range, Term};

/// What a refutation is to prove.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// An instance of the query, because the target is its negation or there is no model at all.
    Case(Term),
    /// The same, by the rule `#query :- not #counter`.
    NoCounter(Term, RuleId),
    /// The watch's atom at all these times.
    Throughout(Progression),
}

/// The lines that go between the preamble and `end`, and the invariant in them.
pub(crate) fn certify(
    cx: &mut Context,
    inquiry: &Inquiry,
    refutation: Refutation,
    goal: Goal,
) -> Result<(Vec<Line>, Invariant), Stop> {
    let Refutation { course, mut regions } = refutation;
    let (system, fates) = (inquiry.system, &inquiry.live.fates);
    if let Regions::Outside(cubes) = &mut regions {
        *cubes = needed(system, fates, &course, cubes, cx.budget)?;
    }
    let watched = match goal {
        Goal::Throughout(times) => Some(Calendar::parameter(cx.terms, Range::Integers(times)).ok_or(Stop::Effort)?),
        _ => None,
    };
    let mut certifier =
        Certifier { system, course: &course, regions: &regions, steps: Steps::new(cx, system, fates), watched };
    certifier.declare_witnesses(cx);
    let first = match system.calendar.line {
        Some(_) => certifier.line(cx)?,
        None => certifier.tree(cx, &Vec::from_iter(fates.nodes.iter().map(|node| node.moment)))?,
    };
    certifier.conclude(cx, first, goal)?;
    let dead = Vec::from_iter(certifier.steps.dead.keys().copied());
    let lines = certifier.steps.script.lines;
    Ok((lines, Invariant::new(cx, system, fates, &course, &regions, &dead)?))
}

struct Certifier<'a> {
    system: &'a System,
    course: &'a Course,
    regions: &'a Regions,
    steps: Steps<'a>,
    /// The parameter that ranges over the times that are watched.
    watched: Option<Term>,
}

impl Certifier<'_> {
    fn declare_witnesses(&mut self, cx: &mut Context) {
        for (witness, event) in (0..).zip(&self.system.events) {
            // The range of all moments is the calendar's first.
            let parameter = self.watched.filter(|_| event.atom.is_none()).or(Term::ranged(0, 0));
            let range = parameter.and_then(Term::as_ranged).map_or(0, |(range, _)| range);
            let literal = Literal::signed(cx.terms.instantiate(event.trigger, parameter.as_slice()), event.truth);
            self.steps.script.lines.push(Line::Time(TimeLine::Witness { witness, range, literal }));
        }
    }

    /// That the events of a set are pending after a moment.
    fn pending(&mut self, cx: &mut Context, events: usize, moment: Term) -> Vec<ClauseLiteral> {
        let variables = self
            .system
            .pending()
            .enumerate()
            .filter(|(event, _)| events.checked_shr(*event as u32).unwrap_or(events) & 1 == 1);
        variables
            .map(|(_, variable)| self.steps.script.atom(self.system.atom_after(cx.terms, variable, moment), true))
            .collect()
    }

    fn region(&mut self, cx: &mut Context, position: usize, moment: Term) -> Result<ClauseLiteral, Stop> {
        match self.regions {
            Regions::Outside(cubes) => {
                cx.budget.spend(16 * cubes[position].len())?;
                let parts = cubes[position].iter().map(|cube| !self.steps.cube(cx, cube, moment)).collect();
                Ok(self.steps.script.all(parts))
            }
            Regions::Listed(listing) => {
                let mut cases = Vec::new();
                for situation in listing.situations.iter().filter(|situation| situation.node == position) {
                    cx.budget.spend(8 * situation.state.len() + situation.can_have.len())?;
                    let state = self.steps.cube(cx, &cube_of(&situation.state), moment);
                    for events in situation.impossible() {
                        let parts = [vec![state], self.pending(cx, events, moment)].concat();
                        cases.push(self.steps.script.all(parts));
                    }
                }
                Ok(self.steps.script.any(cases))
            }
        }
    }

    /// What a step along the edge does, at the moment of its slice.
    fn edge_clauses(&mut self, cx: &mut Context, number: usize) -> Result<Vec<StepClause>, Stop> {
        let edge = self.course.edges[number];
        let slice = &self.system.slices[edge.slice];
        let before = self.system.calendar.back(cx.terms, slice.moment, 1);
        let opening = self.course.opening.assumptions.iter().filter(|_| edge.from.is_none());
        let mut assumptions: Vec<_> = opening.map(|&literal| self.steps.literal(0, literal)).collect();
        let Regions::Listed(listing) = self.regions else {
            assumptions.extend(edge.from.map(|from| self.region(cx, from, before)).transpose()?);
            assumptions.extend(self.pending_stays(edge));
            assumptions.push(!self.region(cx, edge.to, slice.moment)?);
            return Ok(vec![self.steps.refute(cx, edge.slice, assumptions)?]);
        };
        let Some(from) = edge.from else {
            assumptions.push(!self.outcomes(cx, listing, 0, &listing.first));
            return Ok(vec![self.steps.refute(cx, 0, assumptions)?]);
        };
        let child = self.course.positions[from].leaving.iter().position(|&it| it == number).unwrap_or(0);
        let mut clauses = Vec::new();
        for situation in listing.situations.iter().filter(|situation| situation.node == from) {
            let state = self.steps.cube(cx, &cube_of(&situation.state), before);
            let outcomes = self.outcomes(cx, listing, edge.slice, &situation.outcomes[child]);
            clauses.push(self.steps.refute(cx, edge.slice, vec![state, !outcomes])?);
        }
        Ok(clauses)
    }

    /// That a step of the slice is one of these.
    fn outcomes(&mut self, cx: &mut Context, listing: &Listing, id: usize, outcomes: &[Outcome]) -> ClauseLiteral {
        let slice = &self.system.slices[id];
        let mut cases = Vec::new();
        for outcome in outcomes {
            let mut parts =
                vec![self.steps.cube(cx, &cube_of(&listing.situations[outcome.situation].state), slice.moment)];
            for (event, &trigger) in slice.triggers.iter().enumerate() {
                parts.push(self.steps.literal(id, if outcome.events >> event & 1 == 1 { trigger } else { !trigger }));
            }
            cases.push(self.steps.script.all(parts));
        }
        self.steps.script.any(cases)
    }

    /// For each event, that it stays pending along the edge unless it happens. In a tree that holds for some child.
    fn pending_stays(&mut self, edge: Edge) -> Vec<ClauseLiteral> {
        let slice = &self.system.slices[edge.slice];
        let mut literals = Vec::new();
        for ((variable, event), &trigger) in self.system.pending().zip(&self.system.events).zip(&slice.triggers) {
            let (before, after) = (slice.before[variable], slice.after[variable]);
            let clause = match edge.from {
                None => vec![!trigger, after],
                Some(_) if event.atom.is_none() && !edge.is_watched => vec![!before, after],
                Some(_) => vec![!before, trigger, after],
            };
            let clause = clause.into_iter().map(|literal| self.steps.literal(edge.slice, literal)).collect();
            literals.push(self.steps.script.any(clause));
        }
        literals
    }

    /// All that is known of the steps from a position, at a moment of it. `edges` lead to its successors, in order.
    fn steps_from(&mut self, cx: &mut Context, moment: Term, edges: &[usize]) -> Result<Vec<Clause>, Stop> {
        let calendar = &self.system.calendar;
        let mut clauses = Vec::new();
        for (&edge, child) in edges.iter().zip(calendar.successors(cx.terms, moment)) {
            for step in self.edge_clauses(cx, edge)? {
                clauses.extend(self.steps.at(cx, &step, child)?);
            }
        }
        for (witness, event) in (0..).zip(&self.system.events) {
            let from = calendar.back(cx.terms, moment, event.lag);
            let mut clause = vec![self.steps.script.atom(beyond(cx.terms, witness, from), false)];
            for (&edge, successor) in edges.iter().zip(calendar.successors(cx.terms, from)) {
                clause.push(self.steps.script.atom(beyond(cx.terms, witness, successor), true));
                if event.atom.is_some() || self.course.edges[edge].is_watched {
                    clause.push(self.steps.script.atom(cx.terms.instantiate(event.trigger, &[successor]), event.truth));
                }
            }
            clauses.push(
                self.steps.script.add(clause, |id, clause| Line::Time(TimeLine::Advance { id, clause, witness, from })),
            );
        }
        Ok(clauses)
    }

    /// That a position's region is empty at a moment, given that those of its successors are empty at theirs.
    fn empty_before(
        &mut self,
        cx: &mut Context,
        position: usize,
        moment: Term,
        edges: &[usize],
        later: Vec<Clause>,
    ) -> Result<Clause, Stop> {
        let premises = [self.steps_from(cx, moment, edges)?, later].concat();
        let goal = vec![!self.region(cx, position, moment)?];
        self.steps.script.derive(cx, goal, &premises)
    }

    /// Proves a region empty throughout the range of a parameter. By the `premises` it leads into itself at one of the
    /// `successors`. It ends by the clause, or else since something is pending at one of some moments.
    fn induct(
        &mut self,
        cx: &mut Context,
        region: ClauseLiteral,
        (parameter, successors): (Term, &[Term]),
        premises: &[Clause],
        end: Result<Clause, &[Term]>,
    ) -> Result<Clause, Stop> {
        let (range, _) = parameter.as_ranged().ok_or_else(|| gap("a cycle has no parameter"))?;
        let mut step = vec![!region];
        for &successor in successors {
            step.push(self.steps.script.at_value(cx, region, (range, successor))?);
        }
        let step = self.steps.script.derive(cx, step, premises)?.id;
        let end = match end {
            Ok(clause) => clause,
            Err(moments) => {
                let pending =
                    moments.iter().flat_map(|&moment| self.pending(cx, usize::MAX, moment)).collect::<Vec<_>>();
                self.steps.script.derive(cx, [vec![!region], pending].concat(), &[])?
            }
        };
        let induct = |id, _| Line::Time(TimeLine::Induct { id, literal: !region, range, step, end: end.id });
        Ok(self.steps.script.add(vec![!region], induct))
    }

    /// On a line: that the first region is empty.
    fn line(&mut self, cx: &mut Context) -> Result<Clause, Stop> {
        let calendar = &self.system.calendar;
        let at = |cx: &mut Context, times| calendar.moment_at(cx.terms, times).ok_or(Stop::Effort);
        // The positions that a path must go through, each with the edge by which it leaves for good.
        let mut spine = Vec::new();
        let mut next = Some(0);
        while let Some(number) = next {
            let position = &self.course.positions[number];
            let exit = position.leaving.last().copied().filter(|_| !position.is_goal);
            spine.push((number, exit));
            next = exit.map(|edge| self.course.edges[edge].to);
        }
        let mut later = Vec::new();
        for (position, exit) in spine.into_iter().rev() {
            let times = self.course.positions[position].times.ok_or_else(|| gap("a position has no times"))?;
            let is_cycle = times.as_only().is_none();
            let leaves_at = times.last.map(|last| Progression::only(if is_cycle { last + times.step } else { last }));
            let mut empty = None;
            if let Some((exit, leaves_at)) = exit.zip(leaves_at) {
                let moment = at(cx, leaves_at)?;
                empty = Some(self.empty_before(cx, position, moment, &[exit], later)?);
            }
            if is_cycle {
                let (moment, first) = (at(cx, times)?, at(cx, Progression::only(times.first.unwrap_or(0)))?);
                let always = self.cycle(cx, position, moment, empty)?;
                let binding =
                    calendar.binding(cx.terms, moment, first).ok_or_else(|| gap("a cycle lacks its first time"))?;
                empty = Some(self.steps.script.instance(cx, &always, binding)?);
            }
            later = Vec::from_iter(empty);
        }
        later.pop().ok_or_else(|| gap("the course is empty"))
    }

    /// That the region at the head of a cycle is empty wherever a lap begins.
    fn cycle(
        &mut self,
        cx: &mut Context,
        head: usize,
        start: Term,
        after_last_lap: Option<Clause>,
    ) -> Result<Clause, Stop> {
        let calendar = &self.system.calendar;
        let (mut position, mut moment) = (head, start);
        let mut premises = Vec::new();
        while premises.is_empty() || position != head {
            let edge = self.course.positions[position].leaving[0];
            premises.extend(self.steps_from(cx, moment, &[edge])?);
            position = self.course.edges[edge].to;
            moment = calendar.successors(cx.terms, moment).pop().ok_or(Stop::Effort)?;
        }
        let (range, successor) =
            calendar.value_in(cx.terms, start, moment).ok_or_else(|| gap("a lap leaves its range"))?;
        let parameter = Term::ranged(range, 0).ok_or(Stop::Effort)?;
        let region = self.region(cx, head, start)?;
        self.induct(cx, region, (parameter, &[successor]), &premises, after_last_lap.ok_or(&[start][..]))
    }

    /// In a tree, whose positions have these moments: that the first region is empty.
    fn tree(&mut self, cx: &mut Context, moments: &[Term]) -> Result<Clause, Stop> {
        let calendar = &self.system.calendar;
        let first_general = moments.partition_point(|&moment| cx.terms.is_ground(moment));
        let (mut regions, mut premises) = (Vec::new(), Vec::new());
        for (position, &moment) in moments.iter().enumerate().skip(first_general) {
            regions.push(self.region(cx, position, moment)?);
            premises.extend(self.steps_from(cx, moment, &self.course.positions[position].leaving)?);
        }
        let parameter = calendar.back(cx.terms, moments[first_general], calendar.depth - 1);
        let successors = calendar.successors(cx.terms, parameter);
        let anywhere = self.steps.script.any(regions.clone());
        let nowhere = self.induct(cx, anywhere, (parameter, &successors), &premises, Err(&moments[first_general..]))?;
        let mut empty = vec![None; moments.len()];
        for (position, region) in (first_general..).zip(regions) {
            empty[position] = Some(self.steps.script.derive(cx, vec![!region], std::slice::from_ref(&nowhere))?);
        }
        for position in (0..first_general).rev() {
            let edges = &self.course.positions[position].leaving;
            let mut later = Vec::new();
            for (&edge, child) in edges.iter().zip(calendar.successors(cx.terms, moments[position])) {
                let to = self.course.edges[edge].to;
                let known = empty[to].as_ref().zip(calendar.binding(cx.terms, moments[to], child));
                let (clause, binding) = known.ok_or_else(|| gap("a child comes before its parent"))?;
                later.push(self.steps.script.instance(cx, clause, binding)?);
            }
            empty[position] = Some(self.empty_before(cx, position, moments[position], edges, later)?);
        }
        empty.swap_remove(0).ok_or_else(|| gap("the course is empty"))
    }

    /// From the first region being empty to the goal.
    fn conclude(&mut self, cx: &mut Context, first: Clause, goal: Goal) -> Result<(), Stop> {
        let eve = self.system.calendar.eve;
        let mut premises = vec![first];
        for step in self.edge_clauses(cx, 0)? {
            premises.extend(self.steps.at(cx, &step, eve)?);
        }
        let mut case = None;
        for (witness, event) in (0..).zip(&self.system.events) {
            let start = self.system.calendar.back(cx.terms, eve, event.lag);
            let exists = event
                .atom
                .unwrap_or_else(|| *case.insert(cx.terms.instantiate(event.trigger, self.watched.as_slice())));
            let clause = vec![
                self.steps.script.atom(exists, !event.truth),
                self.steps.script.atom(beyond(cx.terms, witness, start), true),
            ];
            let ahead = |id, clause| Line::Time(TimeLine::Ahead { id, clause, witness, start, event: event.atom });
            premises.push(self.steps.script.add(clause, ahead));
        }
        let case = match goal {
            Goal::Case(case) | Goal::NoCounter(case, _) => case,
            Goal::Throughout(_) => case.ok_or_else(|| gap("there is no watch"))?,
        };
        let values = cx.terms.arguments(case).to_vec();
        let holds = self.steps.script.atom(case, true);
        if let Goal::NoCounter(_, rule) = goal {
            let rule = cx.program.rule(rule);
            let counter = self.steps.script.atom(rule.body[0].atom().unwrap_or(case), true);
            premises.push(
                self.steps
                    .script
                    .add(vec![counter, holds], |id, clause| Line::Rule(id, clause, rule.label, values.clone())),
            );
        }
        let never = self.system.slices[0].module.number(never(cx.terms)).map(|never| never.positive());
        let is_known = self.course.opening.assumptions.first().is_some_and(|&target| Some(target) == never);
        let clause = if is_known { None } else { Some(self.steps.script.derive(cx, vec![holds], &premises)?.id) };
        self.steps.script.lines.push(match clause {
            Some(clause) if cx.terms.has_ranged(case) => Line::Time(TimeLine::Throughout(values, clause)),
            _ => Line::Holds(values, clause),
        });
        Ok(())
    }
}
