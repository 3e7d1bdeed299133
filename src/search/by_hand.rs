//! A derivation made one step at a time: the steps that are possible, and a search for those that finish it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::calculus::{Derivation, HGoal, Inference, Step, Trusting, denial_atom};
use crate::ground::Tables;
use crate::program::{Context, DENIAL, Label, Literal, Stop};
use crate::support::{CounterSupp, CounterSupport};
use crate::term::{Kind, Term};

/// How many rules, counter-supports or Splits are offered for one literal.
const OFFERED: usize = 8;
/// How many derivations the search for a finish looks at.
const EXPLORED: usize = 20_000;

#[derive(Default)]
pub(crate) struct Moves {
    counter_supports: FxHashMap<Term, Vec<CounterSupport>>,
}

impl Moves {
    /// The steps that apply to the first h-goal, each with what it leads to. `width` is how many literals to consider.
    pub fn possible(
        &mut self,
        cx: &mut Context,
        derivation: &Derivation,
        width: usize,
    ) -> Result<Vec<(Step, Derivation)>, Stop> {
        let Some(h_goal) = derivation.s_goal.front() else { return Ok(Vec::new()) };
        let mut steps = Vec::new();
        for (place, &literal) in h_goal.goal.iter().enumerate().take(width) {
            let inferences = self.for_literal(cx, derivation, h_goal, literal)?;
            steps.extend(inferences.into_iter().map(|inference| Step { h_goal: 0, literal: place, inference }));
        }
        let others = match h_goal.goal.is_empty() {
            true => vec![Inference::Success],
            false => splits(cx, h_goal)
                .into_iter()
                .map(Inference::Split)
                .chain(h_goal.assumed.iter().copied().map(Inference::Contradiction))
                .collect(),
        };
        steps.extend(others.into_iter().map(|inference| Step { h_goal: 0, literal: 0, inference }));
        let mut found = Vec::new();
        for step in steps {
            let mut next = derivation.clone();
            // A disequality that has variables waits, so no step here rests on a near miss.
            found.extend(next.apply(cx, &mut Trusting, &step).is_ok().then_some((step, next)));
        }
        Ok(found)
    }

    fn for_literal(
        &mut self,
        cx: &mut Context,
        derivation: &Derivation,
        h_goal: &HGoal,
        literal: Literal,
    ) -> Result<Vec<Inference>, Stop> {
        let Some(atom) = literal.atom() else { return Ok(vec![Inference::Evaluation]) };
        let mut found: Vec<_> =
            h_goal.assumed.iter().map(|&hypothesis| Inference::Hypothesis(Some(hypothesis))).collect();
        let (call, predicate) = (cx.terms.canonical(atom), cx.terms.predicate(atom));
        let is_denial = (cx.terms.kind(predicate), cx.terms.name(predicate)) == (Kind::Internal, DENIAL);
        let number = |place: usize| {
            cx.terms.arguments(atom).get(place).and_then(|&term| cx.terms.as_integer(term)).unwrap_or(0) as u32
        };
        match literal {
            Literal::Positive(_) if is_denial => {
                found.push(Inference::Resolution(Label { statement: number(0), part: number(1) }, None))
            }
            _ if is_denial => {
                found.push(Inference::Failure { atom, counter_support: vec![atom], unfounded: Vec::new() })
            }
            Literal::Positive(_) => {
                let facts = cx.facts(call).into_iter().take(OFFERED).filter_map(|fact| cx.program.label_of_fact(fact));
                let mut labels: Vec<_> = facts.collect();
                let rows = Tables::rows(cx, call)
                    .into_iter()
                    .filter_map(|row| Some(cx.program.predicate(predicate)?.rules[row as usize].0));
                labels.extend(rows.map(|rule| cx.program.rule(rule).label).take(4 * OFFERED));
                labels.sort();
                found.extend(labels.into_iter().map(|label| Inference::Resolution(label, None)));
            }
            _ => {
                for own in self.counter_supports(cx, call, h_goal)? {
                    // The counter-support's unknowns become new variables.
                    let all = cx.terms.tuple(&[&[own.atom], &own.atoms[..]].concat());
                    let general = cx.terms.generalise(all);
                    let apart = cx.terms.shift(general, derivation.fresh);
                    let [atom, ref atoms @ ..] = *cx.terms.arguments(apart) else { continue };
                    found.push(Inference::Failure { atom, counter_support: atoms.to_vec(), unfounded: Vec::new() });
                }
            }
        }
        Ok(found)
    }

    fn counter_supports(&mut self, cx: &mut Context, call: Term, h_goal: &HGoal) -> Result<Vec<CounterSupport>, Stop> {
        if let Entry::Vacant(entry) = self.counter_supports.entry(call) {
            let preferred = h_goal
                .assumed
                .iter()
                .filter(|literal| matches!(literal, Literal::Positive(_)))
                .filter_map(|literal| literal.atom());
            let (mut enumerator, mut found) = (CounterSupp::new(cx, call, preferred.collect())?, Vec::new());
            for _ in 0..2 * OFFERED {
                found.extend(enumerator.next(cx, OFFERED)?.filter(|own| own.exceptions.is_empty()));
            }
            found.truncate(OFFERED);
            entry.insert(found);
        }
        Ok(self.counter_supports[&call].clone())
    }

    /// A shortest way to finish the derivation that a small search finds, breadth first.
    pub fn finish(&mut self, cx: &mut Context, derivation: &Derivation) -> Result<Option<Vec<Step>>, Stop> {
        let (mut queue, mut taken) =
            (VecDeque::from([(derivation.clone(), None)]), Vec::<(Step, Option<usize>)>::new());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((state, last)) = queue.pop_front().filter(|_| taken.len() < EXPLORED) {
            cx.budget.spend(64)?;
            if state.is_successful() {
                let mut steps: Vec<_> = std::iter::successors(last, |&place: &usize| taken[place].1)
                    .map(|place| taken[place].0.clone())
                    .collect();
                steps.reverse();
                return Ok(Some(steps));
            }
            for (step, next) in self.possible(cx, &state, 1)? {
                let key: Vec<_> =
                    next.s_goal.iter().map(|h_goal| (h_goal.goal.clone(), h_goal.assumed.clone())).collect();
                if seen.insert(key) {
                    // Closing an h-goal of which nothing is left to bind is never a mistake, so the rest is dropped.
                    if step.inference == Inference::Success && next.answer == derivation.answer {
                        queue.retain(|other| other.0.s_goal.len() <= next.s_goal.len());
                    }
                    taken.push((step, last));
                    queue.push_back((next, Some(taken.len() - 1)));
                }
            }
        }
        Ok(None)
    }
}

/// Literals worth a Split: the negated ones of the goal, then those of ground rules, and the heads of ground denials.
fn splits(cx: &mut Context, h_goal: &HGoal) -> Vec<Literal> {
    let ground_rules = cx
        .program
        .own_rules()
        .filter(|(_, rule)| rule.variables.is_empty())
        .take(OFFERED * OFFERED)
        .map(|entry| entry.1);
    let mut literals: Vec<_> = h_goal.goal.iter().copied().collect();
    for rule in ground_rules {
        literals.extend(&rule.body);
        literals.extend(rule.heads.is_empty().then(|| Literal::Negative(denial_atom(cx.terms, rule.label, &[]))));
    }
    let mut found = Vec::new();
    for literal in literals.into_iter().filter(|literal| matches!(literal, Literal::Negative(_))) {
        let is_assumed = [Some(literal), literal.complement()].into_iter().flatten().any(|own| h_goal.assumes(own));
        found.extend((!is_assumed && !found.contains(&literal) && found.len() < OFFERED).then_some(literal));
    }
    found
}
