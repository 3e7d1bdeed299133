//! Spells an argument out as steps of the calculus. Each step is on the first literal of the first h-goal.
//!
//! To make a claim a lemma, Split on it, and close the branch of the opposite hypothesis by Contradiction and the
//! claim's proof. It is a hypothesis from then on.

mod plan;

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::argument::{Argument, Branch, ClaimId, Ending, Ground};
use crate::calculus::{Inference, Step, denial_atom};
use crate::ground::{Reliance, Supplied, Supply, Tables};
use crate::program::{Context, Literal, Query, Stop};
use crate::proof::Line;
use crate::term::Term;
use plan::{Obligation, Plan};

struct Speller<'a, 'b> {
    cx: &'a mut Context<'b>,
    argument: &'a Argument,
    tables: &'a Tables,
    query: &'a Query,
    /// For each claim.
    obligations: &'a [Obligation],
    /// The lemmas that are still to be proved, in order.
    lemmas: VecDeque<ClaimId>,
    /// Those that have been.
    proved: FxHashSet<ClaimId>,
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
        let Some(Plan { obligations, lemmas }) = Plan::new(cx, self)? else { return Ok(None) };
        let mut speller = Speller {
            lines: vec![Line::Derivation(cx.terms.arguments(case).to_vec())],
            cx,
            argument: self,
            tables,
            query,
            obligations: &obligations,
            lemmas: lemmas.into(),
            proved: FxHashSet::default(),
            supply: Supply::default(),
        };
        speller.branch(&self.root)?;
        Ok(Some(speller.lines))
    }
}

impl Speller<'_, '_> {
    fn step(&mut self, inference: Inference) {
        self.lines.push(Line::Step(Step { h_goal: 0, literal: 0, inference }));
    }

    fn literal(&self, id: ClaimId) -> Literal {
        self.argument.claims[id].literal.unwrap_or(Literal::Positive(self.query.atom))
    }

    fn is_hypothesis(&self, id: ClaimId) -> bool {
        matches!(self.argument.claims[id].ground, Ground::Hypothesis) || self.proved.contains(&id)
    }

    fn branch(&mut self, branch: &Branch) -> Result<(), Stop> {
        for split in &branch.splits {
            self.prove_lemmas(&[split.first])?;
            self.step(Inference::Split(self.literal(split.first)));
            self.branch(&split.inner)?;
        }
        match branch.ending {
            Ending::Goal(id) => self.end_in_goal(id),
            Ending::Denial(id) => self.end_in_denial(id),
            Ending::Clash(truth, falsity) => self.end_in_clash(truth, falsity),
        }
    }

    fn end_in_goal(&mut self, id: ClaimId) -> Result<(), Stop> {
        self.prove_lemmas(&[id])?;
        let claim = &self.argument.claims[id];
        // The query's first rule is its goal. Each other one has the opposite of a hypothesis as its body.
        match (&claim.ground, &claim.premises[..]) {
            (Ground::Rule(label, _), &[premise]) if label.part > 0 => self.contradict(premise),
            _ => self.prove(&claim.premises),
        }
    }

    /// The denial is `f :- body, not f`. With `not f` it gives f, and f is a counter-support for itself.
    fn end_in_denial(&mut self, id: ClaimId) -> Result<(), Stop> {
        self.prove_lemmas(&[id])?;
        let claim = &self.argument.claims[id];
        let Ground::Rule(label, values) = &claim.ground else { return Ok(()) };
        let atom = denial_atom(self.cx.terms, *label, values);
        self.step(Inference::Split(Literal::Negative(atom)));

        self.step(Inference::Contradiction(Literal::Negative(atom)));
        self.step(Inference::Resolution(*label, Some(values.clone())));
        self.resolve(&claim.premises)?;
        self.step(Inference::Hypothesis(None));
        self.step(Inference::Success);

        self.step(Inference::Contradiction(Literal::Positive(atom)));
        self.step(Inference::Failure { atom, counter_support: vec![atom], unfounded: Vec::new() });
        self.step(Inference::Hypothesis(None));
        self.step(Inference::Success);
        Ok(())
    }

    /// Contradiction needs one of the two as a hypothesis. Where neither is, a Split makes each one in turn.
    fn end_in_clash(&mut self, truth: ClaimId, falsity: ClaimId) -> Result<(), Stop> {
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

    /// Proves the lemmas that hold by the time of the latest of these claims.
    fn prove_lemmas(&mut self, ids: &[ClaimId]) -> Result<(), Stop> {
        let claims = &self.argument.claims;
        let time = ids.iter().map(|&id| claims[id].time).max().unwrap_or(0);
        while let Some(id) = self.lemmas.pop_front_if(|id| claims[*id].time <= time) {
            if let Some(opposite) = self.literal(id).complement() {
                self.step(Inference::Split(opposite));
            }
            self.contradict(id)?;
            self.proved.insert(id);
        }
        Ok(())
    }

    /// Closes an h-goal that has the opposite of the claim among its hypotheses.
    fn contradict(&mut self, id: ClaimId) -> Result<(), Stop> {
        if let Some(opposite) = self.literal(id).complement() {
            self.step(Inference::Contradiction(opposite));
        }
        self.prove(&[id])
    }

    /// Closes an h-goal whose goal is these claims.
    fn prove(&mut self, goal: &[ClaimId]) -> Result<(), Stop> {
        self.resolve(goal)?;
        self.step(Inference::Success);
        Ok(())
    }

    /// Takes these claims off the front of the goal.
    fn resolve(&mut self, goal: &[ClaimId]) -> Result<(), Stop> {
        let mut stack: Vec<_> = goal.iter().rev().copied().collect();
        while let Some(id) = stack.pop() {
            self.cx.budget.tick()?;
            if self.is_hypothesis(id) {
                self.step(Inference::Hypothesis(None));
                continue;
            }
            let inference = match &self.argument.claims[id].ground {
                Ground::Rule(label, values) => Inference::Resolution(*label, Some(values.clone())),
                Ground::Failure { .. } => self.failure(id)?,
                Ground::Hypothesis | Ground::Evaluation => Inference::Evaluation,
            };
            self.step(inference);
            stack.extend(self.obligations[id].subgoals.iter().rev());
        }
        Ok(())
    }

    /// The Failure step for a claim, after writing the orders and tables that it needs.
    fn failure(&mut self, id: ClaimId) -> Result<Inference, Stop> {
        let claims = &self.argument.claims;
        let obligation = &self.obligations[id];
        let atoms = |ids: &[ClaimId]| ids.iter().filter_map(|&id| claims[id].literal?.atom()).collect::<Vec<_>>();
        // What the tables settled needs no unfounded set.
        let unfounded = if claims[id].time == 0 { Vec::new() } else { atoms(&obligation.failing) };
        for &atom in &unfounded {
            self.tables.supply_orders(self.cx, &mut self.supply, atom, &mut self.lines);
        }
        self.write_tables(&obligation.failing)?;
        Ok(Inference::Failure { atom: atoms(&[id])[0], counter_support: atoms(&obligation.subgoals), unfounded })
    }

    /// A table that holds outright is written once. One that needs the counter-support belongs to the next step.
    fn write_tables(&mut self, failing: &[ClaimId]) -> Result<(), Stop> {
        let mut lasting = Vec::new();
        let mut for_this_step = BTreeSet::new();
        for &id in failing {
            if let Ground::Failure { pure, conditional, .. } = &self.argument.claims[id].ground {
                lasting.extend(pure.iter().copied().map(Reliance::Table));
                for_this_step.extend(conditional);
            }
        }
        self.tables.supply(self.cx, &mut self.supply, lasting, Supplied::TablesOnly, &mut self.lines)?;
        for &table in for_this_step {
            let line = self.tables.table_line(self.cx, &mut self.supply, table, &mut self.lines);
            self.lines.push(line);
        }
        Ok(())
    }
}
