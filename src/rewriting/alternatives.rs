//! The moves that may apply to one literal, lazily: Resolution with hypotheses and then with rules, Failure with each
//! counter-support, or values for the variable that a built-in waits for.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::depth::Depth;
use super::moves::{Move, denial_of};
use super::shared::Shared;
use crate::budget::Limit;
use crate::calculus::{Derivation, Inference};
use crate::ground::{Tables, first_terms};
use crate::program::{Context, Label, Literal, RuleId, Solution};
use crate::support::{CounterSupp, CounterSupport, Extent, Progress, Prospect};
use crate::term::{Term, Terms};

pub(super) struct Alternatives {
    /// The place of the literal in the goal.
    place: usize,
    /// These come first.
    listed: VecDeque<Move>,
    rest: Rest,
}

enum Rest {
    Nothing,
    Clauses {
        facts: std::vec::IntoIter<Term>,
        rules: std::vec::IntoIter<Label>,
    },
    CounterSupports(Box<CounterSupp>),
    Integers {
        variable: Term,
        values: RangeInclusive<i64>,
    },
    /// With the place of the next constant of a finite universe.
    Constants {
        variable: Term,
        next: usize,
    },
    /// The universe has more terms than were listed.
    Unlisted,
}

impl Alternatives {
    /// For the literal at a place in the first h-goal.
    pub fn new(
        cx: &mut Context,
        shared: &mut Shared,
        derivation: &Derivation,
        place: usize,
        depth: Depth,
    ) -> Result<Self, Limit> {
        let h_goal = &derivation.s_goal[0];
        let literal = h_goal.goal[place];
        let mut alternatives = Self { place, listed: VecDeque::new(), rest: Rest::Nothing };
        let Some(atom) = literal.atom() else {
            alternatives.add_builtin(cx, literal, depth)?;
            return Ok(alternatives);
        };
        cx.budget.spend(h_goal.hypotheses.len() / 4)?;
        for &hypothesis in &h_goal.hypotheses {
            if unifies(cx.terms, literal, hypothesis) {
                alternatives.listed.push_back(Move::at(place, Inference::Hypothesis(Some(hypothesis))));
            }
        }
        let call = cx.terms.canonical(atom);
        match (literal, denial_of(cx.terms, atom)) {
            (Literal::Positive(_), Some(denial)) => {
                alternatives.listed.push_back(Move::resolution(cx, derivation, place, denial));
            }
            (Literal::Positive(_), None) => alternatives.rest = clauses(cx, shared, call)?,
            (_, Some(_)) => {
                // Each support for the f of `f :- B, not f` has `not f`.
                let itself = CounterSupport { instance: call, atoms: vec![call] };
                alternatives.listed.push_back(Move::failure(cx.terms, derivation, place, &itself));
            }
            (_, None) => {
                alternatives.rest = Rest::CounterSupports(Box::new(CounterSupp::new(call, depth.counter_supports())));
            }
        }
        Ok(alternatives)
    }

    /// Each constant of a finite universe as the value of a variable.
    pub fn constants(variable: Term) -> Self {
        Self { place: 0, listed: VecDeque::new(), rest: Rest::Constants { variable, next: 0 } }
    }

    fn add_builtin(&mut self, cx: &mut Context, literal: Literal, depth: Depth) -> Result<(), Limit> {
        match cx.solve(literal, RuleId(0)) {
            Ok(Solution::Holds(true) | Solution::Equal(..)) => {
                self.listed.push_back(Move::at(self.place, Inference::Evaluation));
            }
            Ok(Solution::Between(variable, low, high)) if variable.as_variable().is_some() => {
                self.rest = Rest::Integers { variable, values: low..=high };
            }
            Ok(Solution::Waiting) if literal.aggregate().is_none() => {
                let Some(variable) = input_variable(cx.terms, literal) else { return Ok(()) };
                if cx.program.universe.is_finite() {
                    *self = Self::constants(variable);
                    return Ok(());
                }
                let values = first_terms(cx, depth.values())?;
                cx.budget.spend(values.len())?;
                self.rest = Rest::Unlisted;
                self.listed.extend(values.into_iter().map(|value| Move::Instantiation { variable, value }));
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether moves may have been missed, and whether a greater depth could find them.
    pub fn extent(&self) -> Extent {
        match &self.rest {
            Rest::CounterSupports(counter_supp) => counter_supp.extent,
            Rest::Unlisted => Extent::Cut,
            Rest::Nothing | Rest::Clauses { .. } | Rest::Integers { .. } | Rest::Constants { .. } => Extent::Whole,
        }
    }

    /// Does a bounded piece of the work toward the next move. `derivation` is the one that they are for.
    pub fn step(
        &mut self,
        cx: &mut Context,
        shared: &mut Shared,
        derivation: &Derivation,
        prospect: &mut dyn FnMut(&mut Terms, Term) -> Prospect,
    ) -> Result<Progress<Move>, Limit> {
        if let Some(next) = self.listed.pop_front() {
            return Ok(Progress::Found(next));
        }
        let next = match &mut self.rest {
            Rest::Nothing | Rest::Unlisted => None,
            Rest::Clauses { facts, rules } => {
                let label = facts.find_map(|fact| cx.program.label_of_fact(fact)).or_else(|| rules.next());
                label.map(|label| Move::resolution(cx, derivation, self.place, label))
            }
            Rest::Integers { variable, values } => {
                values.next().map(|value| Move::Instantiation { variable: *variable, value: cx.terms.integer(value) })
            }
            Rest::Constants { variable, next } => {
                let value = cx.program.universe.constants().get(*next);
                *next += 1;
                value.map(|&value| Move::Instantiation { variable: *variable, value })
            }
            Rest::CounterSupports(counter_supp) => match counter_supp.step(cx, &mut shared.catalogue, prospect)? {
                Progress::Found(found) => {
                    tracing::debug!("trying {}", describe(cx, shared, &found));
                    Some(Move::failure(cx.terms, derivation, self.place, &found))
                }
                Progress::Working => return Ok(Progress::Working),
                Progress::Finished => None,
            },
        };
        Ok(next.map_or(Progress::Finished, Progress::Found))
    }
}

fn unifies(terms: &mut Terms, literal: Literal, hypothesis: Literal) -> bool {
    match (literal, hypothesis) {
        (Literal::Positive(left), Literal::Positive(right)) | (Literal::Negative(left), Literal::Negative(right)) => {
            terms.predicate(left) == terms.predicate(right)
                && terms.unify(left, right).is_some_and(|unifier| !unifier.binds_parameter())
        }
        _ => false,
    }
}

/// The facts and the normal rules whose heads may unify with a canonical call.
fn clauses(cx: &mut Context, shared: &mut Shared, call: Term) -> Result<Rest, Limit> {
    let facts = cx.facts(call).into_vec();
    let mut rules = Vec::new();
    if let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) {
        for row in Tables::rows(cx, call) {
            let (id, _) = predicate.rules[row as usize];
            let rule = cx.program.rule(id);
            if rule.is_normal() {
                rules.push(rule.label);
            } else {
                shared.has_met_non_normal_rule = true;
            }
        }
    }
    rules.sort();
    cx.budget.spend(facts.len() + rules.len())?;
    Ok(Rest::Clauses { facts: facts.into_iter(), rules: rules.into_iter() })
}

/// A variable that a built-in needs a value for.
fn input_variable(terms: &Terms, literal: Literal) -> Option<Term> {
    let inputs = match literal {
        Literal::Compute { left, right, .. } => vec![left, right],
        Literal::Range { low, high, .. } => vec![low, high],
        _ => literal.terms().to_vec(),
    };
    inputs.into_iter().find_map(|term| terms.first_variable(term))
}

fn describe(cx: &Context, shared: &Shared, found: &CounterSupport) -> String {
    let printer = shared.printer(cx);
    let atoms: Vec<_> = found.atoms.iter().map(|&atom| printer.atom(atom)).collect();
    let text = format!("the counter-support {{{}}} for {}", atoms.join(", "), printer.atom(found.instance));
    crate::syntax::printable(&text).into_owned()
}
