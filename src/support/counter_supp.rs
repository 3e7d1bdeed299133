//! CounterSupp: the generalized counter-supports for an atom that may have variables, lazily.
//!
//! Where all instances of the atom have the same rules, the counter-supports hold for all of them at once. Otherwise the
//! atom is narrowed by the heads that unify with it, and then its variables get ground values. Both can go on without
//! end, so each gets a share. In a finitely recursive normal program, every ground counter-support contains an instance
//! of one that comes with large enough shares. That is the paper's completeness up to subsets, which prove no less.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use super::ground_counter::{GroundCounterSupports, Progress, Prospect};
use super::relevant::{AtomSet, Extent, Reach, RelevantModule, thaw};
use crate::budget::Limit;
use crate::ground::first_terms;
use crate::program::Context;
use crate::term::{Term, Terms};

/// The paper's pair of K and θ: under every grounding, `atoms` is a ground counter-support for `instance`.
#[derive(Clone, Debug)]
pub(crate) struct CounterSupport {
    /// The atom under θ. It is canonical, and has all the variables of `atoms`.
    pub instance: Term,
    pub atoms: Vec<Term>,
}

/// How far an enumeration goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shares {
    pub reach: Reach,
    /// How many times in a row the atom is narrowed.
    pub narrowings: usize,
    /// How many ground terms stand in for a variable.
    pub values: usize,
}

/// A canonical instance of the atom that is still to come.
struct Waiting {
    instance: Term,
    narrowings: usize,
}

pub(crate) struct CounterSupp {
    shares: Shares,
    waiting: VecDeque<Waiting>,
    seen: FxHashSet<Term>,
    current: Option<GroundCounterSupports>,
    /// Whether counter-supports may have been missed so far, and whether greater shares could find them.
    pub extent: Extent,
}

impl CounterSupp {
    /// For a canonical atom.
    pub fn new(atom: Term, shares: Shares) -> Self {
        let waiting = VecDeque::from([Waiting { instance: atom, narrowings: 0 }]);
        Self { shares, waiting, seen: FxHashSet::default(), current: None, extent: Extent::Whole }
    }

    /// Does a bounded piece of the work. `prospect` is asked about atoms without variables.
    pub fn step(
        &mut self,
        cx: &mut Context,
        catalogue: &mut Catalogue,
        prospect: &mut dyn FnMut(&mut Terms, Term) -> Prospect,
    ) -> Result<Progress<CounterSupport>, Limit> {
        let Some(current) = &mut self.current else {
            let Some(next) = self.waiting.pop_front() else { return Ok(Progress::Finished) };
            self.begin(cx, catalogue, next)?;
            return Ok(Progress::Working);
        };
        let mut prospect = |terms: &mut Terms, atom| {
            let has_stand_in = thaw(terms, atom, 0) != atom;
            if has_stand_in { Prospect::Open } else { prospect(terms, atom) }
        };
        match current.step(cx, &mut prospect)? {
            Progress::Found(atoms) => return Ok(Progress::Found(generalize(cx.terms, current.module(), atoms))),
            Progress::Working => {}
            Progress::Finished => self.current = None,
        }
        Ok(Progress::Working)
    }

    fn begin(&mut self, cx: &mut Context, catalogue: &mut Catalogue, next: Waiting) -> Result<(), Limit> {
        let module = catalogue.module(cx, next.instance, self.shares.reach)?;
        cx.budget.spend(4 + module.exceptions.len())?;
        self.extent = self.extent.max(module.extent);
        if next.narrowings < self.shares.narrowings {
            for &instance in &module.exceptions {
                self.add(Waiting { instance, narrowings: next.narrowings + 1 });
            }
        } else if !module.exceptions.is_empty() {
            self.extent = Extent::Cut;
        }
        let is_uniform = module.exceptions.is_empty();
        if cx.terms.has_variable(next.instance) && !(is_uniform && module.extent == Extent::Whole) {
            self.add_ground_instances(cx, &next)?;
        }
        if is_uniform {
            self.current = Some(GroundCounterSupports::new(module));
        }
        Ok(())
    }

    /// Gives the first variable each of the first terms of the universe.
    fn add_ground_instances(&mut self, cx: &mut Context, general: &Waiting) -> Result<(), Limit> {
        let mut values = first_terms(cx, self.shares.values + 1)?;
        if values.len() > self.shares.values {
            values.pop();
            self.extent = Extent::Cut;
        }
        for value in values {
            cx.budget.tick()?;
            let instance = cx.terms.instantiate(general.instance, &[value]);
            self.add(Waiting { instance: cx.terms.canonical(instance), narrowings: general.narrowings });
        }
        Ok(())
    }

    fn add(&mut self, waiting: Waiting) {
        if self.seen.insert(waiting.instance) {
            self.waiting.push_back(waiting);
        }
    }
}

fn generalize(terms: &mut Terms, module: &RelevantModule, atoms: AtomSet) -> CounterSupport {
    let instance = thaw(terms, module.atom(), 0);
    CounterSupport { instance, atoms: atoms.into_iter().map(|atom| thaw(terms, atom, 0)).collect() }
}
