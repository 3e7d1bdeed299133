//! The search for a tree of Splits, by iterative deepening.
//!
//! Two ways take turns, each with more depth and effort every time. One splits from the goal down, which gives the
//! short derivations that a person would write. The other goes up through the atoms, and tries to refute each value of
//! each with a few Splits nearby. What it refutes stays as a lemma, so a chain of case distinctions takes linear space.

use rustc_hash::FxHashSet;

use super::state::{End, Licence, NodeId, State};
use crate::budget::{Budget, Limit, Phase};
use crate::ground::{Lit, Module};

/// Nested Splits are followed by recursion. A Split's second branch does not nest.
const MAX_DEPTH: usize = 256;

pub(crate) struct Task<'a, 'h> {
    pub module: &'a Module,
    pub licence: Licence<'a>,
    /// Without a goal, only contradictions end a branch.
    pub goal: Option<Lit>,
    pub hypotheses: &'h [Lit],
    /// For each atom from 1 on, whether it is auxiliary. The user's own atoms are split on first.
    pub auxiliary: Vec<bool>,
    /// The number of steps after which to give up.
    pub effort: usize,
}

pub(crate) enum Search<'a> {
    Found(Box<Tree<'a>>),
    /// A branch has no atom left to split on. These are its true atoms.
    Stuck(Vec<Lit>),
    GaveUp,
}

pub(crate) struct Tree<'a> {
    pub(super) state: State<'a>,
    pub(super) root: Block,
}

/// Splits whose second branches follow one another, and the end of the last.
pub(super) struct Block {
    pub splits: Vec<Split>,
    pub end: End,
    /// The older nodes that it uses.
    uses: Vec<NodeId>,
}

pub(super) struct Split {
    pub first: NodeId,
    pub branch: Block,
    pub second: NodeId,
}

/// How far the work on a branch got.
enum Outcome {
    Closed(End),
    /// A Split's first branch was closed, and its second is the present one.
    Advanced,
    Stuck,
    GaveUp,
}

struct Searcher<'a, 'b> {
    state: State<'a>,
    budget: &'b Budget,
    /// The hypotheses of the present branch.
    assumed: Vec<Lit>,
    /// Whether to split only on what the hypotheses from this one on depend on.
    near: Option<usize>,
    auxiliary: Vec<bool>,
    deadline: usize,
    stuck: Vec<Lit>,
}

pub(crate) fn search<'a>(task: Task<'a, '_>, budget: &Budget) -> Result<Search<'a>, Limit> {
    budget.enter(Phase::Deriving);
    let state = State::new(task.module, task.licence, task.goal);
    let mut searcher = Searcher {
        state,
        budget,
        assumed: Vec::new(),
        near: None,
        auxiliary: task.auxiliary,
        deadline: 0,
        stuck: Vec::new(),
    };
    for &hypothesis in task.hypotheses {
        searcher.assume(hypothesis);
    }
    let mut lemmas = Vec::new();
    Ok(match searcher.deepen(&mut lemmas, task.effort)? {
        Outcome::Closed(end) => {
            Search::Found(Box::new(Tree { root: searcher.trim(0, lemmas, end), state: searcher.state }))
        }
        Outcome::Stuck => Search::Stuck(searcher.stuck),
        Outcome::Advanced | Outcome::GaveUp => Search::GaveUp,
    })
}

impl Searcher<'_, '_> {
    fn assume(&mut self, literal: Lit) -> NodeId {
        self.assumed.push(literal);
        self.state.assume(literal)
    }

    fn deepen(&mut self, lemmas: &mut Vec<Split>, effort: usize) -> Result<Outcome, Limit> {
        let (order, size) = (self.state.module.upward(), self.state.module.instances.len());
        let mut turn = 0;
        while self.state.steps < effort {
            turn += 1;
            let share = 4usize.saturating_pow(turn as u32 + 3).saturating_add(8 * size);
            (self.near, self.deadline) = (None, effort.min(self.state.steps.saturating_add(share)));
            if let outcome @ (Outcome::Closed(_) | Outcome::Stuck) =
                self.close(lemmas, MAX_DEPTH.min(1 << turn.min(16)), true)?
            {
                return Ok(outcome);
            }
            for literal in order.iter().flat_map(|&atom| [-atom, atom]) {
                if let Ok(Some(end)) = self.state.propagate(usize::MAX) {
                    return Ok(Outcome::Closed(end));
                }
                if self.is_candidate(literal) && self.state.steps < effort {
                    (self.near, self.deadline) = (Some(self.assumed.len()), self.state.steps + 100 * turn * turn);
                    if let outcome @ Outcome::Closed(_) = self.split(lemmas, literal, turn.min(MAX_DEPTH))? {
                        return Ok(outcome);
                    }
                }
            }
        }
        Ok(Outcome::GaveUp)
    }

    /// Works on the present branch, adding to its `splits`. The root is never undone, so nothing is left half drawn there.
    fn close(&mut self, splits: &mut Vec<Split>, depth: usize, is_root: bool) -> Result<Outcome, Limit> {
        loop {
            let before = self.state.steps;
            let propagated = self.state.propagate(if is_root { usize::MAX } else { self.deadline });
            let choice = matches!(propagated, Ok(None)).then(|| self.choose());
            self.state.steps += 1;
            self.budget.spend(self.state.steps - before)?;
            match (propagated, choice) {
                (Ok(Some(end)), _) => return Ok(Outcome::Closed(end)),
                (_, Some(None)) if self.near.is_none() => {
                    self.stuck =
                        (1..=self.state.module.atom_count()).filter(|&atom| self.state.holds(atom).is_some()).collect();
                    return Ok(Outcome::Stuck);
                }
                (_, Some(Some(literal))) if depth > 0 && self.state.steps <= self.deadline => {
                    match self.split(splits, literal, depth - 1)? {
                        Outcome::Advanced => {}
                        outcome => return Ok(outcome),
                    }
                }
                _ => return Ok(Outcome::GaveUp),
            }
        }
    }

    /// Tries to close the branch with the literal. If that does not use the literal, there is no need to split.
    fn split(&mut self, splits: &mut Vec<Split>, literal: Lit, depth: usize) -> Result<Outcome, Limit> {
        let (mark, assumed, mut inner) = (self.state.mark(), self.assumed.len(), Vec::new());
        let first = self.assume(literal);
        let outcome = self.close(&mut inner, depth, false)?;
        self.state.undo(mark);
        self.assumed.truncate(assumed);
        let Outcome::Closed(end) = outcome else {
            self.state.nodes.truncate(first as usize);
            return Ok(outcome);
        };
        let branch = self.trim(first + 1, inner, end);
        if !branch.uses.contains(&first) {
            splits.extend(branch.splits);
            return Ok(outcome);
        }
        splits.push(Split { first, branch, second: self.assume(-literal) });
        Ok(Outcome::Advanced)
    }

    /// Drops the Splits whose second hypothesis nothing uses. Nodes below `base` lie outside the block.
    fn trim(&self, base: NodeId, mut splits: Vec<Split>, end: End) -> Block {
        let (mut seen, mut uses, mut kept) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut stack = end.nodes();
        loop {
            while let Some(id) = stack.pop() {
                match seen.insert(id) {
                    true if id < base => uses.push(id),
                    true => stack.extend(&self.state.nodes[id as usize].children),
                    false => {}
                }
            }
            let Some(split) = std::iter::from_fn(|| splits.pop()).find(|split| seen.contains(&split.second)) else {
                break;
            };
            stack.extend(&split.branch.uses);
            kept.push(split);
        }
        kept.reverse();
        Block { splits: kept, end, uses }
    }

    fn is_candidate(&self, literal: Lit) -> bool {
        self.state.is_open(literal) && Some(literal.abs()) != self.state.goal && self.state.is_relevant(literal.abs())
    }

    /// A literal that stays open: under the goal, or else under a hypothesis, or else in a denial, or else anywhere.
    fn choose(&mut self) -> Option<Lit> {
        let (module, mut seen) = (self.state.module, FxHashSet::default());
        let goal = self.state.goal.filter(|&goal| self.near.is_none() && self.state.is_open(goal));
        let recent = self.assumed[self.near.unwrap_or(0)..].iter().rev().take(MAX_DEPTH).map(|literal| literal.abs());
        let roots: Vec<_> = goal.into_iter().chain(recent).collect();
        let below = roots.into_iter().find_map(|atom| self.descend(module.definition(atom).collect(), &mut seen));
        if below.is_some() || self.near.is_some() {
            return below;
        }
        self.state.steps += module.instances.len() / 8;
        let is_live = |&number: &usize| {
            module.instances[number].head == 0 && !self.state.is_blocked(number) && self.state.is_licensed(number)
        };
        let mut denials: Vec<_> = (0..module.instances.len()).filter(is_live).collect();
        denials.sort_by_key(|&number| self.state.wanting(number));
        self.descend(denials, &mut seen)
            .or_else(|| (1..=module.atom_count()).map(|atom| -atom).find(|&literal| self.is_candidate(literal)))
    }

    /// The first open literal under `not` that the instances lead to through positive atoms. It is enough to split on those.
    fn descend(&mut self, mut instances: Vec<usize>, seen: &mut FxHashSet<Lit>) -> Option<Lit> {
        let module = self.state.module;
        instances.reverse();
        while let Some(number) = instances.pop() {
            self.state.steps += 1;
            let instance = &module.instances[number];
            if self.state.is_blocked(number) || self.near.is_some() && self.state.steps > self.deadline {
                continue;
            }
            let elements = module
                .thresholds
                .get(&instance.head)
                .into_iter()
                .flat_map(|sum| sum.literals.iter().map(|entry| entry.0.abs()));
            let first = instances.len();
            for literal in instance.body.iter().copied().chain(elements) {
                let is_negated = literal < 0 && !self.auxiliary[-literal as usize - 1];
                if is_negated && self.is_candidate(literal) {
                    return Some(literal);
                }
                // A choice reads best as a Split on the chosen atom.
                if literal < 0
                    && self.state.is_open(literal)
                    && matches!(module.rules_for(-literal), [only] if only.body[..] == [-instance.head])
                    && self.is_candidate(instance.head)
                {
                    return Some(instance.head);
                }
                let known = self.state.known(literal);
                if !is_negated && known.truth.or(known.failure).is_none() && seen.insert(literal.abs()) {
                    instances.extend(module.definition(literal.abs()));
                }
            }
            instances[first..].reverse();
            if !instance.other_heads.is_empty() {
                let mut heads = [instance.head].into_iter().chain(instance.other_heads.iter().copied());
                if let Some(head) = heads.find(|&head| self.is_candidate(head)) {
                    return Some(head);
                }
            }
        }
        None
    }
}
