//! The choice of a literal to split on. It affects how short a derivation is and how soon it is found, nothing else.

use rustc_hash::FxHashSet;

use super::state::State;
use crate::ground::{Atom, Instance, Lit};

/// How many of the latest hypotheses a literal is looked for under.
const RECENT: usize = 256;

/// One look for a literal that is open. Its work counts among the steps of the state.
pub(super) struct Chooser<'s, 'a> {
    state: &'s mut State<'a>,
    /// For each atom, whether it is auxiliary.
    auxiliary: &'s [bool],
    /// The count of steps after which no more instances are looked at.
    deadline: usize,
    /// The atoms whose instances have been taken up.
    seen: FxHashSet<Atom>,
}

impl<'s, 'a> Chooser<'s, 'a> {
    pub fn new(state: &'s mut State<'a>, auxiliary: &'s [bool]) -> Self {
        Self { state, auxiliary, deadline: usize::MAX, seen: FxHashSet::default() }
    }

    /// A literal that the hypotheses depend on, if one is found by the deadline.
    pub fn near(mut self, hypotheses: &[Lit], deadline: usize) -> Option<Lit> {
        self.deadline = deadline;
        self.under_hypotheses(hypotheses)
    }

    /// A literal under the goal, or else under a hypothesis, or else in a denial, or else any.
    pub fn anywhere(mut self, hypotheses: &[Lit]) -> Option<Lit> {
        self.under_goal()
            .or_else(|| self.under_hypotheses(hypotheses))
            .or_else(|| self.under_denials())
            .or_else(|| self.state.module.numbers().find(|&atom| self.state.can_split(atom)).map(Atom::negative))
    }

    fn under_goal(&mut self) -> Option<Lit> {
        let goal = self.state.goal.filter(|&goal| self.state.is_open(goal))?;
        self.under_atom(goal)
    }

    fn under_hypotheses(&mut self, hypotheses: &[Lit]) -> Option<Lit> {
        hypotheses.iter().rev().take(RECENT).find_map(|hypothesis| self.under_atom(hypothesis.atom()))
    }

    fn under_atom(&mut self, atom: Atom) -> Option<Lit> {
        self.under_instances(self.state.module.definition(atom).collect())
    }

    /// The denials that are closest to firing come first.
    fn under_denials(&mut self) -> Option<Lit> {
        let instances = &self.state.module.instances;
        self.state.steps += instances.len() / 8;
        let can_fire = |&number: &usize| {
            instances[number].head.is_none() && !self.state.is_blocked(number) && self.state.is_licensed(number)
        };
        let mut denials: Vec<_> = (0..instances.len()).filter(can_fire).collect();
        denials.sort_by_key(|&number| self.state.wanting(number));
        self.under_instances(denials)
    }

    /// The first open literal under `not` that the instances lead to through positive atoms. It is enough to split on
    /// those.
    fn under_instances(&mut self, mut stack: Vec<usize>) -> Option<Lit> {
        stack.reverse();
        while let Some(number) = stack.pop() {
            self.state.steps += 1;
            if self.state.is_blocked(number) || self.state.steps > self.deadline {
                continue;
            }
            let instance = &self.state.module.instances[number];
            let first_new = stack.len();
            if let Some(literal) = self.in_body(instance, &mut stack).or_else(|| self.in_disjunction(instance)) {
                return Some(literal);
            }
            stack[first_new..].reverse();
        }
        None
    }

    /// Adds to `further` the instances of the atoms that are no choice themselves.
    fn in_body(&mut self, instance: &Instance, further: &mut Vec<usize>) -> Option<Lit> {
        let module = self.state.module;
        for literal in instance.body.iter().copied().chain(module.elements_of(instance).map(Atom::positive)) {
            let atom = literal.atom();
            let is_written_negation = !literal.is_positive() && !self.auxiliary[atom.index()];
            if is_written_negation && self.state.can_split(atom) {
                return Some(literal);
            }
            // A choice reads best as a Split on the chosen atom.
            if let Some(head) = instance.head
                && !literal.is_positive()
                && self.state.is_open(atom)
                && matches!(module.rules_for(atom), [only] if only.body[..] == [head.negative()])
                && self.state.can_split(head)
            {
                return Some(head.positive());
            }
            let known = self.state.known(atom);
            if !is_written_negation && known.truth.is_none() && known.failure.is_none() && self.seen.insert(atom) {
                further.extend(module.definition(atom));
            }
        }
        None
    }

    fn in_disjunction(&self, instance: &Instance) -> Option<Lit> {
        if instance.other_heads.is_empty() {
            return None;
        }
        let mut heads = instance.head.iter().chain(&instance.other_heads);
        heads.find(|&&head| self.state.can_split(head)).map(|head| head.positive())
    }
}
