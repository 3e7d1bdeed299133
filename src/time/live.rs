//! Whether a state can go on for ever. A choice can die thirty steps later, so that takes a search of its own.
//!
//! The search gives each state that it meets a successor for each action, until they are closed under that. A state
//! that has none is generalised to a *dead cube*, which no step may enter from then on. Pending events play no part.

use rustc_hash::FxHashMap;

use super::run::{Run, Step};
use super::state::{Cube, State, cube_of, excluding, literals};
use super::stepper::{Stepper, Steppers};
use crate::budget::{Budget, Limit};
use crate::program::{RuleId, Stop};
use crate::regular::{Calendar, Irregular, SliceId, System};
use crate::term::{Term, Terms};

/// A dead cube with more bits than this is not made smaller bit by bit.
const MINIMISED: usize = 64;
/// How many of the latest states a step first tries to return to.
const RETURNS: usize = 2;

/// Moments that have the same future. On a line there are only those from which on time repeats.
pub(super) struct Node {
    pub moment: Term,
    /// For each successor: its slice and its node.
    pub children: Vec<(SliceId, usize)>,
}

/// No stable model has a state of the cube at a moment of the node, since it has no such child that is not dead.
pub(super) struct Dead {
    pub node: usize,
    pub cube: Cube,
    pub child: usize,
}

pub(super) struct Fates {
    pub nodes: Vec<Node>,
    /// For each slice, the node of the state after it, if that has one.
    pub entered: Vec<Option<usize>>,
    /// Each rests only on those before it.
    pub dead: Vec<Dead>,
}

impl Fates {
    /// Has the stepper of a slice enter no dead cube.
    pub fn tell(&self, id: SliceId, stepper: &mut Stepper) {
        for dead in self.dead[stepper.known_dead..].iter().filter(|dead| Some(dead.node) == self.entered[id]) {
            stepper.solver.require_one(&excluding(&dead.cube, &stepper.slice.after));
        }
        stepper.known_dead = self.dead.len();
    }
}

/// A state without its pending bits, at a node.
type Situation = (usize, State);

pub(super) struct Live<'a> {
    system: &'a System,
    pub fates: Fates,
    steppers: Steppers<'a>,
    /// The situations that can go on for ever, each with its successors.
    endless: FxHashMap<Situation, Vec<State>>,
}

impl<'a> Live<'a> {
    pub fn new(terms: &mut Terms, system: &'a System, budget: &Budget) -> Result<Self, Stop> {
        let mut fates = Fates { nodes: Vec::new(), entered: vec![None; system.slices.len()], dead: Vec::new() };
        match &system.calendar.line {
            Some(line) => {
                let first = line.class_at(line.tail());
                let count = line.times.len() - first;
                fates.entered[first] = Some(0);
                for (node, class) in (first..line.times.len()).enumerate() {
                    let moment = system.calendar.back(terms, system.calendar.classes[class], 1);
                    fates.nodes.push(Node { moment, children: vec![(class + 1, (node + 1) % count)] });
                    fates.entered[class + 1] = Some((node + 1) % count);
                }
            }
            None => add_tree(terms, &system.calendar, &mut fates, budget)?,
        }
        Ok(Self { system, fates, steppers: Steppers::new(system, budget), endless: FxHashMap::default() })
    }

    /// Whether the state after a slice can go on for ever. If it cannot, it is in a dead cube afterwards.
    pub fn is_endless(&mut self, slice: SliceId, state: &State) -> Result<bool, Limit> {
        let Some(node) = self.fates.entered[slice] else { return Ok(false) };
        let root: Situation = (node, state[..self.system.pending().start].into());
        // The successors so far, and for each situation those that have it as one.
        let mut successors = FxHashMap::<Situation, Vec<Option<State>>>::default();
        let mut parents = FxHashMap::<Situation, Vec<(Situation, usize)>>::default();
        let mut latest = vec![Vec::new(); self.fates.nodes.len()];
        let mut open = Vec::new();
        let mut met = Some(root.clone());
        loop {
            if let Some(new) = met.take().filter(|it| !self.endless.contains_key(it) && !successors.contains_key(it)) {
                let children = self.fates.nodes[new.0].children.len();
                open.extend((0..children).map(|child| (new.clone(), child)));
                latest[new.0].push(new.1.clone());
                successors.insert(new, vec![None; children]);
            }
            let Some((situation, child)) = open.pop() else { break };
            let Some(slots) = successors.get_mut(&situation) else { continue };
            let target = self.fates.nodes[situation.0].children[child].1;
            slots[child] = self.successor(&situation, child, &latest[target])?;
            if let Some(state) = slots[child].clone() {
                parents.entry((target, state.clone())).or_default().push((situation, child));
                met = Some((target, state));
            } else if situation == root {
                return Ok(false);
            } else {
                successors.remove(&situation);
                open.extend(parents.remove(&situation).unwrap_or_default());
            }
        }
        self.endless
            .extend(successors.into_iter().map(|(situation, all)| (situation, all.into_iter().flatten().collect())));
        Ok(true)
    }

    /// A successor that is not known to be dead, and if it can be, one of the `latest`. Without one, it learns a cube.
    fn successor(&mut self, (node, state): &Situation, child: usize, latest: &[State]) -> Result<Option<State>, Limit> {
        let slice = self.fates.nodes[*node].children[child].0;
        let stepper = self.steppers.get(slice)?;
        self.fates.tell(slice, stepper);
        let (before, after) = (&stepper.slice.before, &stepper.slice.after);
        let mut cube = cube_of(state);
        let assumptions = literals(&cube, before);
        for earlier in latest.iter().rev().take(RETURNS) {
            if stepper.allows(&[&assumptions[..], &literals(&cube_of(earlier), after)].concat())? {
                return Ok(Some(earlier.clone()));
            }
        }
        if stepper.allows(&assumptions)? {
            return Ok(Some(stepper.values(&after[..state.len()])));
        }
        cube = stepper.core(&assumptions, &cube, before);
        for bit in if cube.len() <= MINIMISED { cube.clone() } else { Vec::new() } {
            let smaller: Cube = cube.iter().copied().filter(|&other| other != bit).collect();
            let assumptions = literals(&smaller, before);
            if smaller.len() < cube.len() && !stepper.allows(&assumptions)? {
                cube = stepper.core(&assumptions, &smaller, before);
            }
        }
        self.fates.dead.push(Dead { node: *node, cube, child });
        Ok(None)
    }

    /// On a line: the run from a step whose state is endless, round its loop.
    pub fn lasso(&self, first: &Step) -> Run {
        let mut run = Run::along(vec![first.clone()]);
        let kept = self.system.pending().start;
        let mut situation: Situation = (self.fates.entered[first.slice].unwrap_or(0), first.state[..kept].into());
        let mut seen = FxHashMap::default();
        while run.loop_start.is_none() {
            seen.insert(situation.clone(), run.steps.len());
            let (slice, node) = self.fates.nodes[situation.0].children[0];
            situation = (node, self.endless[&situation][0].clone());
            run.steps.push(Step { slice, state: [&situation.1[..], &first.state[kept..]].concat().into() });
            run.loop_start = seen.get(&situation).copied();
        }
        run
    }
}

/// The first node is the eve, and the others are the parents of the classes.
fn add_tree(terms: &mut Terms, calendar: &Calendar, fates: &mut Fates, budget: &Budget) -> Result<(), Stop> {
    let mut moments = vec![calendar.eve];
    for &class in calendar.classes.iter().rev() {
        let parent = calendar.back(terms, class, 1);
        budget.spend(moments.len())?;
        if !moments.iter().any(|&moment| calendar.binding(terms, moment, parent).is_some()) {
            moments.push(parent);
        }
    }
    // Parents come before their children, and all ground moments before the general ones.
    moments[1..].reverse();
    fates.entered[0] = Some(0);
    for &moment in &moments {
        let mut children = Vec::new();
        for child in calendar.successors(terms, moment) {
            budget.spend(8 * calendar.classes.len())?;
            let class = calendar.class_of(terms, child).map(|(class, _)| class);
            let node = moments.iter().position(|&general| calendar.binding(terms, general, child).is_some());
            let (class, node) = class.zip(node).ok_or(Irregular::TooMany.at(RuleId(0)))?;
            fates.entered[class + 1] = Some(node);
            children.push((class + 1, node));
        }
        fates.nodes.push(Node { moment, children });
    }
    Ok(())
}
