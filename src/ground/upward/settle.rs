//! Once a recursive component has all its atoms: what is certain because the atoms under its negations are absent, or
//! because its thresholds are reached.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::state::State;
use crate::ground::grounding::Truth;
use crate::ground::literal::{Atom, Lit};
use crate::program::{Context, Stop};

/// A way for an atom to become certain.
struct Chance {
    head: Atom,
    /// `None` for a threshold.
    instance: Option<u32>,
    /// What its positive atoms that are not certain must yet weigh.
    lacking: i128,
}

#[derive(Default)]
struct Chances {
    all: Vec<Chance>,
    /// For each atom, the chances that it weighs so much in.
    by_atom: FxHashMap<Atom, SmallVec<[(u32, u64); 1]>>,
    ready: Vec<u32>,
}

impl Chances {
    fn add(&mut self, chance: Chance, atoms: impl Iterator<Item = (Atom, u64)>) {
        let number = self.all.len() as u32;
        if chance.lacking <= 0 {
            self.ready.push(number);
        } else {
            atoms.for_each(|(atom, weight)| self.by_atom.entry(atom).or_default().push((number, weight)));
        }
        self.all.push(chance);
    }
}

impl State {
    /// For the instances from this number on, and these thresholds.
    pub fn settle(&mut self, cx: &mut Context, first_instance: u32, thresholds: &[Atom]) -> Result<(), Stop> {
        let mut chances = self.chances(cx, first_instance, thresholds)?;
        while let Some(number) = chances.ready.pop() {
            cx.budget.tick()?;
            let Chance { head, instance, .. } = chances.all[number as usize];
            let grounding = &self.tables.grounding;
            if grounding.truth(head) == Truth::Certain {
                continue;
            }
            let (rule, values) = match instance {
                Some(instance) => (grounding.rule(instance), self.values.remove(&instance).unwrap_or_default()),
                None => (grounding.thresholds[&head].rule, cx.terms.arguments(grounding.atom(head).term).into()),
            };
            self.note_certain(cx, head, rule, &values)?;
            self.tables.grounding.atom_mut(head).truth = Truth::Certain;
            self.tables
                .answers
                .entry(self.tables.grounding.atom(head).term)
                .and_modify(|is_certain| *is_certain = true);
            for (other, weight) in chances.by_atom.remove(&head).unwrap_or_default() {
                let lacking = &mut chances.all[other as usize].lacking;
                if *lacking > 0 && *lacking <= i128::from(weight) {
                    chances.ready.push(other);
                }
                *lacking -= i128::from(weight);
            }
        }
        Ok(())
    }

    fn chances(&self, cx: &mut Context, first_instance: u32, thresholds: &[Atom]) -> Result<Chances, Stop> {
        let grounding = &self.tables.grounding;
        let mut chances = Chances::default();
        let is_candidate = |&instance: &u32| {
            let can_hold = |&literal: &Lit| grounding.value(literal).unwrap_or(literal.is_positive());
            grounding.heads(instance).len() == 1 && grounding.body(instance).iter().all(can_hold)
        };
        let open_atoms = |instance: u32| {
            grounding
                .body(instance)
                .iter()
                .filter(|&&literal| grounding.value(literal).is_none())
                .map(|literal| (literal.atom(), 1))
        };
        let instances = (first_instance..grounding.instance_count()).filter(is_candidate);
        cx.budget.spend((grounding.instance_count() - first_instance) as usize)?;
        for &head in thresholds.iter().filter(|&&atom| grounding.truth(atom) == Truth::Possible) {
            let bounded = grounding.thresholds[&head];
            let sum = cx.threshold(
                bounded.rule,
                bounded.aggregate,
                bounded.bound,
                bounded.strict,
                &grounding.elements(bounded.group),
            )?;
            let positive = sum.literals.iter().filter_map(|&((element, is_positive), weight)| {
                Some((grounding.find(element).filter(|_| is_positive)?, weight))
            });
            let (certain, open): (Vec<_>, Vec<_>) =
                positive.partition(|&(atom, _)| grounding.truth(atom) == Truth::Certain);
            let lacking = sum.bound - certain.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>();
            chances.add(Chance { head, instance: None, lacking }, open.into_iter());
        }
        let is_new_fact = |instance: u32| open_atoms(instance).next().is_none();
        if chances.ready.is_empty() && !instances.clone().any(is_new_fact) {
            return Ok(chances);
        }
        for instance in instances {
            for head in grounding.heads(instance) {
                chances.add(
                    Chance { head, instance: Some(instance), lacking: open_atoms(instance).count() as i128 },
                    open_atoms(instance),
                );
            }
        }
        Ok(chances)
    }
}
