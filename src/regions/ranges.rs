//! Calls that have a number outside the range of its argument, and the lemmas that show they have no answer.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::certify::Certifier;
use super::hints::Hints;
use crate::analysis::{Argument, Interval, ranges};
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::proof::{Lemma, LemmaId, Method};
use crate::term::{Comparison, Number, Term};

/// The ranges that have been asked for, each with those that it rests on.
#[derive(Default)]
pub(crate) struct Ranges(BTreeMap<Argument, BTreeMap<Argument, Interval>>);

impl Ranges {
    /// An argument in which the call has an integer that no true atom has there.
    pub fn exceeded(&mut self, cx: &mut Context, call: Term) -> Result<Option<Argument>, Stop> {
        let predicate = cx.terms.predicate(call);
        // The checker takes no lemma about an auxiliary predicate for a table. A refusal has no rules to reason by.
        if cx.program.is_made_up(cx.terms, call) || cx.program.refused.contains_key(&predicate) {
            return Ok(None);
        }
        for (place, &term) in cx.terms.arguments(call).iter().enumerate() {
            let Some(value) = cx.terms.as_integer(term) else { continue };
            let argument = (predicate, place);
            if let Entry::Vacant(entry) = self.0.entry(argument) {
                entry.insert(ranges(cx.terms, cx.program, argument, cx.budget)?);
            }
            if !self.0[&argument][&argument].has(value) {
                return Ok(Some(argument));
            }
        }
        Ok(None)
    }

    /// Proves the range of an argument that has been exceeded. Gives the lemmas, as a hint has them.
    pub fn prove(
        &self,
        cx: &mut Context,
        certifier: &mut Certifier,
        argument: Argument,
    ) -> Result<Vec<(LemmaId, Term)>, Stop> {
        let mut lemmas = Vec::new();
        let mut about_atoms = Vec::new();
        for (&(predicate, place), interval) in &self.0[&argument] {
            let atom = cx.terms.most_general(predicate);
            let universals = cx.terms.arity(predicate) as u32;
            let variable = Term::variable(place as u32);
            let beyond = |end: i64, side| Condition::Linear(Sum::unknown(variable) - &Number::from(end).into(), side);
            let ends = [
                interval.low().map(|low| beyond(low, Comparison::Less)),
                interval.high().map(|high| beyond(high, Comparison::Greater)),
            ];
            let outside: Vec<_> =
                if interval.is_empty() { vec![None] } else { ends.into_iter().flatten().map(Some).collect() };
            for end in outside {
                let mut premises = vec![Condition::of_atom(atom, true), Condition::Is(Test::Number(variable))];
                premises.extend(end);
                let id = certifier.new_id();
                lemmas.push((id, Lemma { universals, premises, cases: Vec::new() }));
                about_atoms.push((id, cx.terms.tuple(&[atom, Term::variable(universals)])));
            }
        }
        let hints = Hints { about_atoms: about_atoms.clone(), ..Hints::new(cx.terms.tuple(&[])) };
        let group = lemmas.into_iter().map(|(id, lemma)| (id, lemma, hints.clone())).collect();
        certifier.prove(cx, group, Method::Induction)?;
        Ok(about_atoms)
    }
}
