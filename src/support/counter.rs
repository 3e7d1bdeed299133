//! CounterSupp: a lazy enumeration of an atom's generalised counter-supports.
//!
//! K contradicts every support of A exactly when A is not in the least model of the reduct by K. That test is linear,
//! and where it fails it gives a support to branch on. Only minimal sets are listed, since a larger one proves no more.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::relevant::{Relevant, Support};
use crate::analysis::Dependencies;
use crate::graph::Lists;
use crate::ground::{Recording, Tables, first_terms};
use crate::program::{Context, Stop};
use crate::term::Term;

/// How often the bounds are widened before the first module, and how many instances stand in for a variable at a time.
const HEAD_START: usize = 3;
const INSTANCES: usize = 8;

/// `atoms` is a counter-support for each instance of `atom` that is an instance of no exception.
#[derive(Clone, Debug)]
pub(crate) struct CounterSupport {
    /// An instance of the atom that was asked about, with parameters for its unknowns.
    pub atom: Term,
    pub atoms: Vec<Term>,
    pub exceptions: Vec<Term>,
}

/// An instance of the atom, and how far its counter-supports have been listed.
pub(crate) struct Case {
    pub atom: Term,
    pub relevant: Relevant,
    pub exceptions: Vec<Term>,
    /// Sets to test, smallest first.
    open: VecDeque<Support>,
    seen: FxHashSet<Support>,
    found: Vec<Support>,
}

pub(crate) struct CounterSupp {
    tables: Tables,
    /// Canonical instances that are still to come, each with how many terms have stood in for its first variable.
    waiting: VecDeque<(Term, usize)>,
    seen: FxHashSet<Term>,
    current: Option<Case>,
    next_parameter: u32,
    /// Atoms that are tried first, such as the hypotheses.
    preferred: Vec<Term>,
}

impl CounterSupp {
    pub fn new(cx: &mut Context, atom: Term, preferred: Vec<Term>) -> Result<Self, Stop> {
        let mut tables = Tables::new(Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?), Recording::Off);
        tables.ignores_negation = true;
        (0..HEAD_START).try_for_each(|_| tables.next_round(cx))?;
        let waiting = [(cx.terms.canonical(atom), 0)].into();
        Ok(Self { tables, waiting, seen: FxHashSet::default(), current: None, next_parameter: 0, preferred })
    }

    /// The atom as it stands, then narrowed by the heads that unify with it, then its instances where need be.
    pub fn next_case(&mut self, cx: &mut Context) -> Result<Option<Case>, Stop> {
        let Some((pattern, tried)) = self.waiting.pop_front() else { return Ok(None) };
        let atom = cx.terms.freeze(pattern, self.next_parameter);
        self.next_parameter += cx.terms.variable_bound(pattern);
        cx.near_misses.clear();
        let relevant = Relevant::new(cx, &mut self.tables, atom)?;
        let exceptions = cx.exceptions(atom, 0)?;
        let mut narrowed = exceptions.clone();
        if !relevant.is_whole && cx.terms.has_variable(pattern) {
            for value in first_terms(cx, tried + INSTANCES)?.into_iter().skip(tried) {
                let instance = cx.terms.instantiate(pattern, &[value]);
                narrowed.push(cx.terms.canonical(instance));
            }
            self.waiting
                .extend((narrowed.len() == exceptions.len() + INSTANCES).then_some((pattern, tried + INSTANCES)));
        }
        self.waiting.extend(narrowed.into_iter().filter(|&case| self.seen.insert(case)).map(|case| (case, 0)));
        let open = Vec::from_iter(relevant.is_whole.then(Support::new)).into();
        Ok(Some(Case { atom, relevant, exceptions, open, seen: FxHashSet::default(), found: Vec::new() }))
    }

    /// The next counter-support, looking at no more than `cases` further instances of the atom.
    pub fn next(&mut self, cx: &mut Context, cases: usize) -> Result<Option<CounterSupport>, Stop> {
        for _ in 0..=cases {
            if let Some(case) = &mut self.current
                && let Some(atoms) = case.next(cx, &self.preferred)?
            {
                return Ok(Some(CounterSupport {
                    atom: case.atom,
                    atoms: atoms.into_iter().collect(),
                    exceptions: case.exceptions.clone(),
                }));
            }
            self.current = self.next_case(cx)?;
        }
        Ok(None)
    }
}

impl Case {
    pub fn next(&mut self, cx: &Context, preferred: &[Term]) -> Result<Option<Support>, Stop> {
        while let Some(set) = self.open.pop_front() {
            cx.budget.spend(1 + self.relevant.instances.len())?;
            if self.found.iter().any(|smaller| smaller.is_subset(&set)) {
                continue;
            }
            let Some(support) = self.relevant.uncontradicted(&set) else {
                self.found.push(set.clone());
                return Ok(Some(set));
            };
            let mut atoms = Vec::from_iter(support);
            atoms.sort_by_key(|atom| !preferred.contains(atom));
            let larger = atoms.into_iter().map(|atom| set.iter().copied().chain([atom]).collect::<Support>());
            self.open.extend(larger.filter(|larger| self.seen.insert(larger.clone())));
        }
        Ok(None)
    }
}

impl Relevant {
    /// A support that the set does not contradict, read off the least model of the reduct by it.
    fn uncontradicted(&self, set: &Support) -> Option<Support> {
        let kept = || {
            (0..).zip(&self.instances).filter(|(_, instance)| !instance.negative.iter().any(|atom| set.contains(atom)))
        };
        let uses: Vec<_> = kept()
            .flat_map(|(number, instance)| instance.positive.iter().map(move |&atom| (atom as u32, number)))
            .collect();
        let uses = Lists::<usize>::new(self.atoms.len(), &uses);
        let mut missing: Vec<_> = self.instances.iter().map(|instance| instance.positive.len()).collect();
        let mut ready: Vec<_> =
            kept().filter(|(_, instance)| instance.positive.is_empty()).map(|pair| pair.0).collect();
        let mut reasons = vec![None; self.atoms.len()];
        while let Some(number) = ready.pop() {
            let head = self.instances[number].head;
            if reasons[head].is_none() {
                reasons[head] = Some(number);
                for &user in uses.of(head as u32) {
                    missing[user] -= 1;
                    ready.extend((missing[user] == 0).then_some(user));
                }
            }
        }
        let (mut support, mut stack) = (Support::new(), vec![reasons[0].take()?]);
        while let Some(instance) = stack.pop().map(|number| &self.instances[number]) {
            support.extend(&instance.negative);
            stack.extend(instance.positive.iter().filter_map(|&atom| reasons[atom].take()));
        }
        Some(support)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::budget::Budget;
    use crate::program::Dialect;
    use crate::syntax::{Input, load};

    /// The paper's way: the minimal sets that meet every support.
    fn hitting_sets(supports: &[Support]) -> Vec<Support> {
        let atoms: Vec<_> = supports.iter().flatten().copied().collect::<Support>().into_iter().collect();
        let subsets = (0..1u32 << atoms.len())
            .map(|bits| (0..).zip(&atoms).filter(|pair| bits >> pair.0 & 1 == 1).map(|pair| *pair.1).collect());
        let all: Vec<Support> =
            subsets.filter(|set| supports.iter().all(|support| !support.is_disjoint(set))).collect();
        all.iter().filter(|&set| !all.iter().any(|other| other != set && other.is_subset(set))).cloned().collect()
    }

    #[test]
    fn the_enumerator_agrees_with_hitting_sets_of_the_supports() {
        let (mut state, mut several) = (1u64, 0);
        let mut below = |bound: u64| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) % bound
        };
        for _ in 0..500 {
            let mut text = String::new();
            for _ in 0..8 {
                let body: Vec<_> = (0..1 + below(3))
                    .map(|_| if below(2) == 0 { format!("not p{}", below(7)) } else { format!("p{}", below(4)) })
                    .collect();
                text += &format!("p{} :- {}.\n", below(4), body.join(", "));
            }
            let (options, budget) = (Options::default(), Budget::unlimited());
            let mut loaded =
                load(&[Input::Text { name: String::new(), text: text.clone() }], &options.loading(), &budget).unwrap();
            let (query, _) = loaded.pose("p0", options.reading(Dialect::Asp), &budget).unwrap();
            let cx = &mut Context::new(&mut loaded.terms, &loaded.program, &budget);
            let mut case = CounterSupp::new(cx, query.goal[0].atom().unwrap(), Vec::new())
                .unwrap()
                .next_case(cx)
                .unwrap()
                .unwrap();
            let mut expected = hitting_sets(&case.relevant.supports(cx, usize::MAX).unwrap());
            let mut found: Vec<_> = std::iter::from_fn(|| case.next(cx, &[]).unwrap()).collect();
            assert!(found.is_sorted_by_key(Support::len), "{text}");
            expected.sort();
            found.sort();
            assert_eq!(found, expected, "{text}");
            several += usize::from(found.len() > 1);
        }
        assert!(several > 50);
    }
}
