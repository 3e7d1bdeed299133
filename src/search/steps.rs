//! Spells an argument out as steps of the calculus.
//!
//! A claim that is needed twice becomes a lemma: Split on it, close the branch of the opposite hypothesis by
//! Contradiction and the claim's proof, and it is a hypothesis from then on.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::argument::{Argument, Branch, ClaimId, Ending, Ground};
use crate::calculus::{Inference, Step, denial_atom};
use crate::ground::{Reliance, Supplied, Supply, Tables};
use crate::program::{Context, Literal, Query, Stop};
use crate::proof::Line;
use crate::term::Term;

/// A lemma takes four steps beyond its proof, so a proof this short is just repeated.
const REPEATED: usize = 5;

/// A claim as the calculus needs it.
#[derive(Clone, Default)]
struct Plan {
    /// The claims that replace it in the goal.
    subgoals: Vec<ClaimId>,
    /// For Failure: the claims that fail along with it.
    failing: Vec<ClaimId>,
    uses: usize,
    length: usize,
}

struct Speller<'a, 'b> {
    cx: &'a mut Context<'b>,
    argument: &'a Argument,
    tables: &'a Tables,
    query: &'a Query,
    plans: Vec<Option<Plan>>,
    /// The lemmas that are still to be proved, in order.
    lemmas: VecDeque<ClaimId>,
    assumed: FxHashSet<ClaimId>,
    supply: Supply,
    lines: Vec<Line>,
}

impl Argument {
    /// The lines of a derivation for `case`, or `None` if the argument needs an aggregate or a disjunctive rule.
    pub fn derivation(
        &self,
        cx: &mut Context,
        tables: &Tables,
        query: &Query,
        case: Term,
    ) -> Result<Option<Vec<Line>>, Stop> {
        let lines = vec![Line::Derivation(cx.terms.arguments(case).to_vec())];
        let (lemmas, assumed, supply) = Default::default();
        let mut speller = Speller {
            cx,
            argument: self,
            tables,
            query,
            plans: vec![None; self.claims.len()],
            lemmas,
            assumed,
            supply,
            lines,
        };
        if !speller.plan()? {
            return Ok(None);
        }
        speller.branch(&self.root)?;
        Ok(Some(speller.lines))
    }

    fn endings(&self) -> Vec<ClaimId> {
        let (mut branches, mut found) = (vec![&self.root], Vec::new());
        while let Some(branch) = branches.pop() {
            branches.extend(branch.splits.iter().map(|split| &split.inner));
            found.extend(match branch.ending {
                Ending::Goal(claim) | Ending::Denial(claim) => vec![claim],
                Ending::Clash(truth, falsity) => vec![truth, falsity],
            });
        }
        found
    }
}

impl Speller<'_, '_> {
    /// Finds the subgoals of each claim that is needed, and the lemmas. Gives false if one is beyond the calculus.
    fn plan(&mut self) -> Result<bool, Stop> {
        let (mut stack, mut finished): (Vec<_>, _) =
            (self.argument.endings().into_iter().map(|id| (id, false)).collect(), Vec::new());
        while let Some((id, is_done)) = stack.pop() {
            self.cx.budget.tick()?;
            if is_done {
                finished.push(id);
            } else if let Some(plan) = &mut self.plans[id] {
                plan.uses += 1;
            } else {
                let Some(plan) = self.subgoals(id)? else { return Ok(false) };
                stack.push((id, true));
                stack.extend(plan.subgoals.iter().map(|&subgoal| (subgoal, false)));
                self.plans[id] = Some(plan);
            }
        }
        let is_lemma = |plan: &Plan| plan.uses > 1 && plan.length > REPEATED;
        for &id in &finished {
            let length = |&subgoal: &ClaimId| {
                self.plans[subgoal].as_ref().map_or(0, |plan| if is_lemma(plan) { 1 } else { plan.length })
            };
            let below = self.plans[id].iter().flat_map(|plan| &plan.subgoals).map(length).sum::<usize>();
            self.plans[id].iter_mut().for_each(|plan| plan.length += below);
        }
        finished.retain(|&id| self.plans[id].as_ref().is_some_and(is_lemma));
        finished.sort_by_key(|&id| self.argument.claims[id].time);
        self.lemmas = finished.into();
        Ok(true)
    }

    fn subgoals(&self, id: ClaimId) -> Result<Option<Plan>, Stop> {
        let claims = &self.argument.claims;
        let mut plan = Plan { uses: 1, length: 1, ..Plan::default() };
        match &claims[id].ground {
            Ground::Rule(label, _) => {
                let rule = self.cx.program.labelled(*label).map(|rule| self.cx.program.rule(rule));
                if rule.is_some_and(|rule| {
                    rule.heads.len() > 1 || rule.body.iter().any(|literal| literal.aggregate().is_some())
                }) {
                    return Ok(None);
                }
                plan.subgoals = claims[id].premises.clone();
            }
            Ground::Failure { .. } => {
                let (mut stack, mut seen) = (vec![id], FxHashSet::from_iter([id]));
                while let Some(next) = stack.pop() {
                    self.cx.budget.tick()?;
                    if let Ground::Failure { conditional, .. } = &claims[next].ground {
                        plan.failing.push(next);
                        plan.length += conditional.len() + usize::from(next != id);
                        stack.extend(claims[next].premises.iter().rev().filter(|&&premise| seen.insert(premise)));
                    } else {
                        plan.subgoals.push(next);
                    }
                }
            }
            Ground::Hypothesis | Ground::Evaluation => {}
        }
        Ok(Some(plan))
    }

    fn step(&mut self, inference: Inference) {
        self.lines.push(Line::Step(Step { h_goal: 0, literal: 0, inference }));
    }

    fn literal(&self, id: ClaimId) -> Literal {
        self.argument.claims[id].literal.unwrap_or(Literal::Positive(self.query.atom))
    }

    fn is_hypothesis(&self, id: ClaimId) -> bool {
        matches!(self.argument.claims[id].ground, Ground::Hypothesis) || self.assumed.contains(&id)
    }

    fn branch(&mut self, branch: &Branch) -> Result<(), Stop> {
        for split in &branch.splits {
            self.prove_lemmas(&[split.first])?;
            self.step(Inference::Split(self.literal(split.first)));
            self.branch(&split.inner)?;
        }
        match branch.ending {
            Ending::Goal(id) => {
                self.prove_lemmas(&[id])?;
                // The query's first rule is its goal. Each other one has the opposite of a hypothesis as its body.
                let claim = &self.argument.claims[id];
                if let (Ground::Rule(label, _), &[premise]) = (&claim.ground, &claim.premises[..])
                    && label.part > 0
                {
                    return self.contradict(premise);
                }
                self.prove(&claim.premises)
            }
            Ending::Denial(id) => {
                self.prove_lemmas(&[id])?;
                self.deny(id)
            }
            Ending::Clash(truth, falsity) => {
                self.prove_lemmas(&[truth, falsity])?;
                if self.is_hypothesis(truth) {
                    return self.contradict(falsity);
                }
                if !self.is_hypothesis(falsity) {
                    self.step(Inference::Split(self.literal(truth)));
                    self.contradict(falsity)?;
                }
                self.contradict(truth)
            }
        }
    }

    /// Proves the lemmas that hold by the time of the latest of these claims.
    fn prove_lemmas(&mut self, claims: &[ClaimId]) -> Result<(), Stop> {
        let time = claims.iter().map(|&id| self.argument.claims[id].time).max();
        while let Some(id) = self.lemmas.pop_front_if(|id| Some(self.argument.claims[*id].time) <= time) {
            self.literal(id).complement().into_iter().for_each(|opposite| self.step(Inference::Split(opposite)));
            self.contradict(id)?;
            self.assumed.insert(id);
        }
        Ok(())
    }

    /// Closes an h-goal that has the opposite of the claim among its hypotheses.
    fn contradict(&mut self, id: ClaimId) -> Result<(), Stop> {
        self.literal(id).complement().into_iter().for_each(|opposite| self.step(Inference::Contradiction(opposite)));
        self.prove(&[id])
    }

    /// The denial is `f :- body, not f`. With `not f` it gives f, and f is a counter-support for itself.
    fn deny(&mut self, id: ClaimId) -> Result<(), Stop> {
        let claim = &self.argument.claims[id];
        let Ground::Rule(label, values) = &claim.ground else { return Ok(()) };
        let atom = denial_atom(self.cx.terms, *label, values);
        self.step(Inference::Split(Literal::Negative(atom)));
        self.step(Inference::Contradiction(Literal::Negative(atom)));
        self.step(Inference::Resolution(*label, Some(values.clone())));
        self.resolve(&claim.premises)?;
        let failure = Inference::Failure { atom, counter_support: vec![atom], unfounded: Vec::new() };
        let (hypothesis, contradiction) =
            (Inference::Hypothesis(None), Inference::Contradiction(Literal::Positive(atom)));
        for inference in
            [hypothesis.clone(), Inference::Success, contradiction, failure, hypothesis, Inference::Success]
        {
            self.step(inference);
        }
        Ok(())
    }

    /// Closes an h-goal whose goal is these claims.
    fn prove(&mut self, goal: &[ClaimId]) -> Result<(), Stop> {
        self.resolve(goal)?;
        self.step(Inference::Success);
        Ok(())
    }

    fn resolve(&mut self, goal: &[ClaimId]) -> Result<(), Stop> {
        let mut stack: Vec<_> = goal.iter().rev().copied().collect();
        while let Some(id) = stack.pop() {
            self.cx.budget.tick()?;
            let inference = match &self.argument.claims[id].ground {
                _ if self.is_hypothesis(id) => {
                    self.step(Inference::Hypothesis(None));
                    continue;
                }
                Ground::Rule(label, values) => Inference::Resolution(*label, Some(values.clone())),
                Ground::Failure { .. } => self.failure(id)?,
                Ground::Hypothesis | Ground::Evaluation => Inference::Evaluation,
            };
            self.step(inference);
            stack.extend(self.plans[id].iter().flat_map(|plan| plan.subgoals.iter().rev()));
        }
        Ok(())
    }

    /// The Failure step for a claim, after writing the tables that it needs.
    fn failure(&mut self, id: ClaimId) -> Result<Inference, Stop> {
        let (claims, plan) = (&self.argument.claims, self.plans[id].clone().unwrap_or_default());
        let atoms = |ids: &[ClaimId]| ids.iter().filter_map(|&id| claims[id].literal?.atom()).collect::<Vec<_>>();
        let (mut lasting, mut own) = (Vec::new(), std::collections::BTreeSet::new());
        for &failing in &plan.failing {
            if let Ground::Failure { pure, conditional, .. } = &claims[failing].ground {
                lasting.extend(pure.iter().copied().map(Reliance::Table));
                own.extend(conditional);
            }
        }
        let unfounded = if claims[id].time == 0 { Vec::new() } else { atoms(&plan.failing) };
        unfounded.iter().for_each(|&atom| self.tables.supply_orders(self.cx, &mut self.supply, atom, &mut self.lines));
        self.tables.supply(self.cx, &mut self.supply, lasting, Supplied::TablesOnly, &mut self.lines)?;
        for &table in own {
            let line = self.tables.table_line(self.cx, &mut self.supply, table, &mut self.lines);
            self.lines.push(line);
        }
        Ok(Inference::Failure { atom: atoms(&[id])[0], counter_support: atoms(&plan.subgoals), unfounded })
    }
}
