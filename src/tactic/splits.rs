//! The search for a tree of Splits, by iterative deepening.
//!
//! Two ways take turns, each with more depth and effort every time. One splits from the goal down, which gives the
//! short derivations that a person would write. The other goes up through the atoms, and tries to refute each value of
//! each with a few Splits nearby. What it refutes stays as a lemma, so a chain of case distinctions takes linear space.

use super::choose::Chooser;
use super::infer::Propagated;
use super::node::{End, NodeId};
use super::state::{Licence, State};
use super::tree::{Block, Split, Tree};
use crate::budget::{Budget, Limit, Phase};
use crate::ground::{Atom, Lit, Module};

/// Nested Splits are followed by recursion. A Split's second branch does not nest.
const MAX_DEPTH: usize = 256;

pub(crate) struct Task<'a, 'h> {
    pub module: &'a Module,
    pub licence: Licence<'a>,
    /// Without a goal, only contradictions end a branch.
    pub goal: Option<Atom>,
    pub hypotheses: &'h [Lit],
    /// For each atom, whether it is auxiliary. The user's atoms are split on first.
    pub auxiliary: Vec<bool>,
    /// The number of steps after which to give up.
    pub effort: usize,
}

pub(crate) enum Searched<'a> {
    Found(Box<Tree<'a>>),
    /// A branch has no atom left to split on. These are its true atoms, in order.
    Stuck(Vec<Atom>),
    GaveUp,
}

/// How the work on a branch ended.
enum Outcome {
    Closed(End),
    /// No atom is left to split on. These are true.
    Stuck(Vec<Atom>),
    GaveUp,
}

/// What came of trying a Split.
enum Tried {
    /// Its first branch was closed, and its second is now the present one.
    Advanced,
    /// It was not made, and the outcome of its first branch is that of the present one.
    Ended(Outcome),
}

/// Where literals to split on are looked for.
#[derive(Clone, Copy)]
enum Reach {
    Anywhere,
    /// Only among what the hypotheses from this one on depend on.
    Near(usize),
}

struct Searcher<'a, 'b> {
    state: State<'a>,
    budget: &'b Budget,
    auxiliary: Vec<bool>,
    /// The hypotheses of the present branch.
    assumed: Vec<Lit>,
    /// How many first branches of Splits the present branch lies in.
    nesting: usize,
    reach: Reach,
    /// The count of steps at which the present try is given up.
    deadline: usize,
}

pub(crate) fn search<'a>(task: Task<'a, '_>, budget: &Budget) -> Result<Searched<'a>, Limit> {
    budget.enter(Phase::Deriving);
    let mut state = State::new(task.module, task.licence, task.goal);
    state.start();
    let mut searcher = Searcher {
        state,
        budget,
        auxiliary: task.auxiliary,
        assumed: Vec::new(),
        nesting: 0,
        reach: Reach::Anywhere,
        deadline: 0,
    };
    for &hypothesis in task.hypotheses {
        searcher.assume(hypothesis);
    }
    let mut lemmas = Vec::new();
    Ok(match searcher.deepen(&mut lemmas, task.effort)? {
        Outcome::Closed(end) => {
            let nodes = searcher.state.nodes;
            let root = Block::trimmed(&nodes, 0, lemmas, end);
            Searched::Found(Box::new(Tree { module: task.module, nodes, root }))
        }
        Outcome::Stuck(atoms) => Searched::Stuck(atoms),
        Outcome::GaveUp => Searched::GaveUp,
    })
}

impl Searcher<'_, '_> {
    fn assume(&mut self, literal: Lit) -> NodeId {
        self.assumed.push(literal);
        self.state.assume(literal)
    }

    /// `lemmas` are the Splits of the root, which stay from turn to turn.
    fn deepen(&mut self, lemmas: &mut Vec<Split>, effort: usize) -> Result<Outcome, Limit> {
        let upward = self.state.module.upward();
        let mut turn = 0;
        while self.state.steps < effort {
            turn += 1;
            match self.work_downward(lemmas, turn, effort)? {
                Outcome::GaveUp => {}
                outcome => return Ok(outcome),
            }
            if let Some(end) = self.work_upward(lemmas, &upward, turn, effort)? {
                return Ok(Outcome::Closed(end));
            }
        }
        Ok(Outcome::GaveUp)
    }

    /// One turn of splitting from the goal down.
    fn work_downward(&mut self, lemmas: &mut Vec<Split>, turn: usize, effort: usize) -> Result<Outcome, Limit> {
        let share = 4usize.saturating_pow(turn as u32 + 3).saturating_add(8 * self.state.module.instances.len());
        self.reach = Reach::Anywhere;
        self.deadline = effort.min(self.state.steps.saturating_add(share));
        self.close(lemmas, MAX_DEPTH.min(1 << turn.min(16)))
    }

    /// One turn of trying to refute each value of each atom. Gives the end of the root, if it comes to that.
    fn work_upward(
        &mut self,
        lemmas: &mut Vec<Split>,
        atoms: &[Atom],
        turn: usize,
        effort: usize,
    ) -> Result<Option<End>, Limit> {
        for literal in atoms.iter().flat_map(|atom| [atom.negative(), atom.positive()]) {
            if let Propagated::Closed(end) = self.state.propagate(usize::MAX) {
                return Ok(Some(end));
            }
            if self.state.can_split(literal.atom()) && self.state.steps < effort {
                self.reach = Reach::Near(self.assumed.len());
                self.deadline = self.state.steps + 100 * turn * turn;
                if let Tried::Ended(Outcome::Closed(end)) = self.split(lemmas, literal, turn.min(MAX_DEPTH))? {
                    return Ok(Some(end));
                }
            }
        }
        Ok(None)
    }

    /// Works on the present branch with Splits nested up to `depth`, and adds those that succeed to `splits`.
    fn close(&mut self, splits: &mut Vec<Split>, depth: usize) -> Result<Outcome, Limit> {
        loop {
            let before = self.state.steps;
            // The root is never undone, so nothing may be left half drawn there.
            let propagated = self.state.propagate(if self.nesting == 0 { usize::MAX } else { self.deadline });
            let choice = if let Propagated::Open = propagated { self.choose() } else { None };
            self.state.steps += 1;
            self.budget.spend(self.state.steps - before)?;
            let literal = match (propagated, choice, self.reach) {
                (Propagated::Closed(end), ..) => return Ok(Outcome::Closed(end)),
                (Propagated::Open, None, Reach::Anywhere) => return Ok(Outcome::Stuck(self.true_atoms())),
                (_, Some(literal), _) if depth > 0 && self.state.steps <= self.deadline => literal,
                _ => return Ok(Outcome::GaveUp),
            };
            if let Tried::Ended(outcome) = self.split(splits, literal, depth - 1)? {
                return Ok(outcome);
            }
        }
    }

    /// Tries to close the branch with the literal. If that does not use the literal, there is no need to split.
    fn split(&mut self, splits: &mut Vec<Split>, literal: Lit, depth: usize) -> Result<Tried, Limit> {
        let mark = self.state.mark();
        let assumed = self.assumed.len();
        let first = self.assume(literal);
        let mut inner = Vec::new();
        self.nesting += 1;
        let outcome = self.close(&mut inner, depth)?;
        self.nesting -= 1;
        self.state.undo(mark);
        self.assumed.truncate(assumed);
        let Outcome::Closed(end) = outcome else {
            self.state.nodes.truncate(first as usize);
            return Ok(Tried::Ended(outcome));
        };
        let branch = Block::trimmed(&self.state.nodes, first + 1, inner, end);
        if !branch.uses.contains(&first) {
            splits.extend(branch.splits);
            return Ok(Tried::Ended(outcome));
        }
        splits.push(Split { first, branch, second: self.assume(!literal) });
        Ok(Tried::Advanced)
    }

    fn choose(&mut self) -> Option<Lit> {
        let chooser = Chooser::new(&mut self.state, &self.auxiliary);
        match self.reach {
            Reach::Anywhere => chooser.anywhere(&self.assumed),
            Reach::Near(first) => chooser.near(&self.assumed[first..], self.deadline),
        }
    }

    fn true_atoms(&self) -> Vec<Atom> {
        self.state.module.numbers().filter(|&atom| self.state.known(atom).truth.is_some()).collect()
    }
}
