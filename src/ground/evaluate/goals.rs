//! Takes a goal through the literals of its body, to an answer.
//!
//! A goal is dropped only where a literal holds in no stable model, or else its table is marked as partial. It stays
//! certain only while each literal holds in all.

use rustc_hash::FxHashSet;

use super::calls::Server;
use super::state::{Assignment, Certainty, Consumer, Evaluation, Goal, Next, Task};
use crate::ground::reliance::{Reliance, Status, TableId};
use crate::ground::sighting::Sighting;
use crate::ground::tables::{Candidate, Quality};
use crate::program::{Alternatives, Context, Need, Role, Stop};
use crate::term::Term;

impl Evaluation<'_> {
    /// Takes a goal as far as it goes without a choice or a new table. `pending` is a need to serve first.
    pub fn run(&mut self, cx: &mut Context, mut goal: Goal, mut pending: Option<Need>) -> Result<(), Stop> {
        loop {
            let need = match pending.take() {
                Some(need) => need,
                None => goal.partial.advance(cx)?,
            };
            match self.serve(cx, &mut goal, need)? {
                Next::Advance => continue,
                Next::End => {}
                Next::Branch(alternatives, certainty) => self.tasks.push(Task::Branch(goal, alternatives, certainty)),
                Next::Call(call) => {
                    self.tasks.push(Task::Resume(goal, Some(need)));
                    self.open(cx, call)?;
                }
                Next::Consume { slot, place } => self.add_consumer(slot, Consumer { goal, place, taken: 0 }),
                Next::Assign { slot, place, aggregate, value } => {
                    self.add_assignment(
                        slot,
                        Assignment { goal, place, aggregate, value, given: FxHashSet::default() },
                    );
                }
            }
            return Ok(());
        }
    }

    fn serve(&mut self, cx: &mut Context, goal: &mut Goal, need: Need) -> Result<Next, Stop> {
        Ok(match need {
            Need::Failed(_) => Next::End,
            Need::Complete => self.conclude(cx, goal)?,
            Need::Integers(value, low, high) => {
                self.tables.sight(Sighting::of_interval(cx.program.rule(goal.partial.rule), value, low, high));
                Next::Branch(Alternatives::Integers(value, low..=high), Certainty::All)
            }
            Need::Answers(place, call) => self.positive(cx, goal.table, place, call),
            Need::Negation(place, _) | Need::Threshold(place, ..) | Need::Values(place, ..)
                if self.tables.ignores_negation =>
            {
                goal.partial.postpone(place);
                Next::Advance
            }
            Need::Negation(place, atom) => self.negative(cx, goal, place, atom),
            Need::Threshold(place, aggregate, bound, strict) => {
                let rule = goal.partial.rule;
                let sum = |cx: &mut Context, elements: &[Term]| cx.threshold(rule, aggregate, bound, strict, elements);
                self.threshold(cx, goal, place, aggregate, sum)?
            }
            Need::Values(place, aggregate, value) => self.values(cx, goal, place, aggregate, value)?,
        })
    }

    fn positive(&mut self, cx: &mut Context, caller: TableId, place: u32, call: Term) -> Next {
        let branch = |answers: Vec<Term>, certainty| {
            if answers.is_empty() {
                Next::End
            } else {
                Next::Branch(Alternatives::Answers(place, answers.into_iter()), certainty)
            }
        };
        match self.server(cx, caller, call) {
            Server::Certain => Next::Advance,
            Server::New(call) => Next::Call(call),
            Server::Facts => match cx.program.predicate(cx.terms.predicate(call)) {
                Some(predicate) if cx.terms.has_variable(call) => {
                    branch(predicate.facts.candidates(cx.terms, call), Certainty::All)
                }
                _ => Next::End,
            },
            Server::Table(id) => {
                self.rely(caller, Reliance::Table(id));
                if let Some(slot) = self.tables.table(id).slot {
                    return Next::Consume { slot, place };
                }
                self.degrade(caller, self.tables.table(id).quality);
                branch(self.tables.table(id).answers.candidates(cx.terms, call), Certainty::AsTabled)
            }
            Server::CutOff => {
                self.degrade(caller, Quality::Partial);
                Next::End
            }
        }
    }

    /// Serves `not atom`. Where that stays undecided the goal goes on, but is no longer certain.
    fn negative(&mut self, cx: &mut Context, goal: &mut Goal, place: u32, atom: Term) -> Next {
        match self.server(cx, goal.table, atom) {
            Server::Certain => {
                self.rely(goal.table, Reliance::fact(atom));
                return Next::End;
            }
            Server::New(call) => return Next::Call(call),
            Server::Facts => {}
            Server::Table(id) => {
                match self.tables.status_in(cx, id, atom) {
                    Status::Certain(fact) => {
                        self.rely(goal.table, Reliance::Fact(fact));
                        return Next::End;
                    }
                    Status::Impossible(_) => self.add_premise(goal, place, Reliance::Table(id)),
                    Status::Possible | Status::Unexplored => goal.is_certain = false,
                }
                self.degrade(goal.table, self.tables.table(id).quality.min(Quality::Provisional));
            }
            Server::CutOff => {
                goal.is_certain = false;
                self.degrade(goal.table, Quality::Provisional);
            }
        }
        Next::Advance
    }

    /// Makes the head of a goal whose body is through an answer of its table.
    fn conclude(&mut self, cx: &mut Context, goal: &Goal) -> Result<Next, Stop> {
        let heads = &cx.program.rule(goal.partial.rule).heads;
        let head = goal.partial.instance(cx.terms, heads[goal.head as usize]);
        if let Some(variable) = variable_to_count(cx, head) {
            let constants = cx.program.universe.constants().to_vec();
            return Ok(Next::Branch(Alternatives::Terms(variable, constants.into_iter()), Certainty::All));
        }
        self.tables.sight(Sighting::of_waiting(cx.program.rule(goal.partial.rule), &goal.partial.waiting));
        let is_only_head =
            heads.len() == 1 || heads.iter().all(|&other| goal.partial.instance(cx.terms, other) == head);
        let is_certain = goal.is_certain && goal.partial.waiting.is_empty() && is_only_head;
        let answer = cx.terms.canonical(head);
        if is_certain
            && self.tables.is_recording()
            && !self.tables.is_certain(answer)
            && let Some(ledger) = &mut self.tables.ledger
        {
            ledger.derive(answer, goal.partial.rule, &goal.partial.values, goal.trail);
        }
        self.add_answer(cx, goal.table, Candidate { atom: answer, is_certain })?;
        Ok(Next::End)
    }
}

/// A variable of an aggregate's element, where the universe is small enough to count the element's instances.
fn variable_to_count(cx: &Context, head: Term) -> Option<Term> {
    let is_countable = cx.terms.has_variable(head)
        && cx.program.universe.is_finite()
        && cx.program.role(cx.terms.predicate(head)) == Some(Role::Element);
    if is_countable { cx.terms.first_variable(head) } else { None }
}
