//! Plain depth-first resolution, for calls that need no tables.
//!
//! A computation over lists can make millions of calls that never repeat, and a table for each is wasted. This machine
//! runs such a query as Prolog would, with the occurs check. Its result counts only if it ends, or proves a closed
//! query. On anything unusual it gives up and leaves the query to the tables. Where a proof is wanted it keeps the rule
//! instances of each answer, and the tables show only that the negated atoms among them are false.

mod compile;
mod control;
mod heap;
mod log;
mod machine;
mod watch;

use super::ledger::Derivation;
use super::reliance::{Reliance, Status};
use super::tables::{Quality, Recording, Tables};
use crate::program::{Context, Literal, Stop};
use crate::term::{Numbers, Term};
use compile::compile;
use machine::{Machine, Progress};

const FIRST_STEPS: usize = 1 << 14;
/// The most steps: in all, and where the tables find the query infinite.
const STEPS: usize = 1 << 28;
const STEPS_IF_INFINITE: usize = 1 << 22;
/// Between the machine's turns the tables get one unit of effort for this many of its steps.
const STEPS_PER_EFFORT: usize = 4000;

impl Tables {
    /// Fills the table of a canonical call without evaluating its subgoals' tables, where that pays and there are at
    /// most `most` answers.
    pub fn try_directly(&mut self, cx: &mut Context, call: Term, most: usize) -> Result<(), Stop> {
        if cx.terms.numbers == Numbers::Rationals || !self.suits_machine(cx, call) {
            return Ok(());
        }
        let Some(procedures) = compile(cx, &self.graph, cx.terms.predicate(call)) else { return Ok(cx.budget.poll()?) };
        let mut machine = Machine::new(cx, procedures, call, Recording::when(self.is_recording()));
        let mut steps = FIRST_STEPS;
        loop {
            match machine.run(cx, steps, most)? {
                Progress::Finished => return self.take_answers(cx, call, machine),
                Progress::GaveUp => return Ok(()),
                Progress::Paused => steps *= 4,
            }
            // The machine goes on only while the tables do no better.
            match self.sound_out(cx, call, 200 + steps / STEPS_PER_EFFORT) {
                Ok(Quality::Partial) if steps <= STEPS_IF_INFINITE => {}
                Err(Stop::Effort) if steps <= STEPS => {}
                Ok(_) | Err(Stop::Effort) => return Ok(()),
                Err(stop) => return Err(stop),
            }
        }
    }

    /// Installs the answers, unless the tables cannot prove a negation that one of them needs.
    fn take_answers(&mut self, cx: &mut Context, call: Term, machine: Machine) -> Result<(), Stop> {
        let (answers, mut derivations) = machine.into_answers();
        for derivation in &mut derivations {
            let Some(reliances) = self.refute_negated_atoms(cx, derivation)? else { return Ok(()) };
            derivation.reliances = reliances;
        }
        self.install(call, &answers);
        if let Some(ledger) = &mut self.ledger {
            ledger.finish(self.by_call[&call]);
            ledger.derivations.extend(answers.into_iter().zip(derivations));
        }
        Ok(())
    }

    /// What shows that the negated atoms of a derivation are false. `None` if a bound keeps the tables from that.
    fn refute_negated_atoms(
        &mut self,
        cx: &mut Context,
        derivation: &Derivation,
    ) -> Result<Option<Vec<Reliance>>, Stop> {
        let program = cx.program;
        let mut reliances = Vec::new();
        for (rule, values) in derivation.instances(program, &derivation.values) {
            cx.budget.tick()?;
            for &literal in &rule.body {
                let Literal::Negative(atom) = literal else { continue };
                let atom = cx.terms.instantiate(atom, values);
                let Status::Impossible(table) = self.status(cx, atom)? else { return Ok(None) };
                reliances.extend(table.map(Reliance::Table));
            }
        }
        Ok(Some(reliances))
    }

    /// Whether the rules are normal, and all their recursion builds terms. Recursion that does not needs tables to end.
    fn suits_machine(&self, cx: &Context, call: Term) -> bool {
        let cone = self.graph.cone([cx.terms.predicate(call)]);
        let mut is_recursive = false;
        for predicate in cone {
            let mut rules = cx.program.predicate(predicate).into_iter().flat_map(|definition| &definition.rules);
            if !rules.all(|&(rule, _)| cx.program.rule(rule).is_normal()) {
                return false;
            }
            let component = self.graph.component(predicate);
            if component.recursive && (!component.builds || component.finite) {
                return false;
            }
            is_recursive |= component.recursive;
        }
        is_recursive
    }

    /// How far scratch tables get in a few rounds.
    fn sound_out(&self, cx: &mut Context, call: Term, effort: usize) -> Result<Quality, Stop> {
        let mut scratch = Self::new(self.graph.clone(), Recording::Off);
        scratch.effort = effort;
        if scratch.candidates(cx, call)?.quality != Quality::Partial {
            return Ok(Quality::Final);
        }
        scratch.next_round(cx)?;
        Ok(scratch.candidates(cx, call)?.quality)
    }
}
