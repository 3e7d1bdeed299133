//! The ground counter-supports for an atom, lazily.
//!
//! A set that leaves some support uncontradicted grows by each atom of that support in turn. Only minimal sets are
//! listed, since a larger one proves no more. So each atom of one occurs in a support, as the definition asks.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::relevant::{AtomSet, RelevantModule};
use crate::budget::Limit;
use crate::program::Context;
use crate::term::{Term, Terms};

/// Sets are tested smallest first, until this many in a row have failed. There can be exponentially many below the
/// size of the first counter-support, so from then on the latest set is followed to its end.
const BREADTH: usize = 200;

/// What the search that asks for counter-supports knows about an atom. The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prospect {
    Hypothesis,
    Open,
    /// It cannot be proved, so a counter-support that has it is of no use.
    Hopeless,
}

/// What one step of an enumeration came to.
pub(crate) enum Progress<T> {
    Found(T),
    Working,
    Finished,
}

enum Stage {
    /// The hypotheses alone may be a counter-support.
    TryingHypotheses,
    Growing,
    /// The set is a counter-support, which may not need the `doubtful` atoms.
    Shrinking {
        set: AtomSet,
        doubtful: Vec<Term>,
    },
}

pub(crate) struct GroundCounterSupports {
    module: Rc<RelevantModule>,
    stage: Stage,
    /// The sets to test.
    open: VecDeque<AtomSet>,
    seen: FxHashSet<AtomSet>,
    found: Vec<AtomSet>,
    failed_in_a_row: usize,
}

impl GroundCounterSupports {
    pub fn new(module: Rc<RelevantModule>) -> Self {
        Self {
            module,
            stage: Stage::TryingHypotheses,
            open: VecDeque::from([AtomSet::new()]),
            seen: FxHashSet::default(),
            found: Vec::new(),
            failed_in_a_row: 0,
        }
    }

    pub(super) fn module(&self) -> &RelevantModule {
        &self.module
    }

    /// The next one, with no atom preferred to another.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<AtomSet>, Limit> {
        loop {
            match self.step(cx, &mut |_, _| Prospect::Open)? {
                Progress::Found(set) => return Ok(Some(set)),
                Progress::Working => {}
                Progress::Finished => return Ok(None),
            }
        }
    }

    /// Tests one set.
    pub(super) fn step(
        &mut self,
        cx: &mut Context,
        prospect: &mut dyn FnMut(&mut Terms, Term) -> Prospect,
    ) -> Result<Progress<AtomSet>, Limit> {
        cx.budget.spend(4 + self.module.instances.len() + self.found.len())?;
        let mut prospect = |atom| prospect(cx.terms, atom);
        Ok(match std::mem::replace(&mut self.stage, Stage::Growing) {
            Stage::TryingHypotheses => {
                let negated = self.module.instances.iter().flat_map(|instance| &instance.negative).copied();
                let set: AtomSet = negated.filter(|&atom| prospect(atom) == Prospect::Hypothesis).collect();
                if self.module.uncontradicted_support(&set).is_none() {
                    self.begin_shrinking(set);
                }
                Progress::Working
            }
            Stage::Growing => self.grow(&mut prospect),
            Stage::Shrinking { set, doubtful } => self.shrink(set, doubtful),
        })
    }

    fn grow(&mut self, prospect: &mut impl FnMut(Term) -> Prospect) -> Progress<AtomSet> {
        let is_breadth_first = self.failed_in_a_row < BREADTH;
        let next = if is_breadth_first { self.open.pop_front() } else { self.open.pop_back() };
        let Some(set) = next else { return Progress::Finished };
        let is_needless = self.found.iter().any(|smaller| smaller.is_subset(&set));
        if is_needless || set.iter().any(|&atom| prospect(atom) == Prospect::Hopeless) {
            return Progress::Working;
        }
        let Some(support) = self.module.uncontradicted_support(&set) else {
            self.begin_shrinking(set);
            return Progress::Working;
        };
        self.failed_in_a_row += 1;
        let mut additions: Vec<_> = support.into_iter().map(|atom| (prospect(atom), atom)).collect();
        additions.retain(|&(prospect, _)| prospect != Prospect::Hopeless);
        if additions.is_empty() {
            // Nothing can contradict this support.
            self.open.clear();
        }
        additions.sort();
        if !is_breadth_first {
            additions.reverse();
        }
        for (_, atom) in additions {
            let mut larger = set.clone();
            larger.insert(atom);
            if self.seen.insert(larger.clone()) {
                self.open.push_back(larger);
            }
        }
        Progress::Working
    }

    fn begin_shrinking(&mut self, set: AtomSet) {
        let doubtful = set.iter().copied().collect();
        self.stage = Stage::Shrinking { set, doubtful };
    }

    fn shrink(&mut self, mut set: AtomSet, mut doubtful: Vec<Term>) -> Progress<AtomSet> {
        let Some(atom) = doubtful.pop() else {
            if self.failed_in_a_row < BREADTH {
                self.failed_in_a_row = 0;
            }
            self.found.push(set.clone());
            return Progress::Found(set);
        };
        set.remove(&atom);
        if self.module.uncontradicted_support(&set).is_some() {
            set.insert(atom);
        }
        self.stage = Stage::Shrinking { set, doubtful };
        Progress::Working
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Dependencies;
    use crate::budget::Budget;
    use crate::ground::Recording;
    use crate::program::Dialect;
    use crate::support::Reach;
    use crate::syntax::{Input, Origin, Reading};

    /// The paper's way: the minimal sets that meet every support.
    fn hitting_sets(supports: &[AtomSet]) -> Vec<AtomSet> {
        let atoms: Vec<_> = supports.iter().flatten().copied().collect::<AtomSet>().into_iter().collect();
        let subsets = (0..1u32 << atoms.len())
            .map(|bits| (0..).zip(&atoms).filter(|pair| bits >> pair.0 & 1 == 1).map(|pair| *pair.1).collect());
        let all: Vec<AtomSet> =
            subsets.filter(|set| supports.iter().all(|support| !support.is_disjoint(set))).collect();
        all.iter().filter(|&set| !all.iter().any(|other| other != set && other.is_subset(set))).cloned().collect()
    }

    fn with_module_of_p0(text: &str, test: impl FnOnce(&mut Context, Rc<RelevantModule>)) {
        let budget = Budget::unlimited();
        let mut origin = Origin::default();
        origin.extend([Input::Text { name: String::new(), text: text.into() }]);
        let mut loaded = origin.load(&budget).unwrap();
        let reading = Reading { dialect: Dialect::Asp, open_universe: false, credulous: false, ignores_costs: false };
        let (query, _) = loaded.pose("p0", reading, &budget).unwrap();
        let cx = &mut Context::new(&mut loaded.terms, &loaded.program, &budget);
        let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget).unwrap());
        let atom = query.goal[0].atom().unwrap();
        let (module, _) = RelevantModule::new(cx, &graph, atom, Reach(0), Recording::Off).unwrap();
        test(cx, Rc::new(module));
    }

    #[test]
    fn the_enumerator_agrees_with_hitting_sets_of_the_supports() {
        let mut state = 1u64;
        let mut several = 0;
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
            with_module_of_p0(&text, |cx, module| {
                let mut expected = hitting_sets(&module.supports(cx, usize::MAX).unwrap());
                let mut enumerator = GroundCounterSupports::new(module);
                let mut found: Vec<_> = std::iter::from_fn(|| enumerator.next(cx).unwrap()).collect();
                assert!(found.is_sorted_by_key(AtomSet::len), "{text}");
                expected.sort();
                found.sort();
                assert_eq!(found, expected, "{text}");
                several += usize::from(found.len() > 1);
            });
        }
        assert!(several > 50);
    }

    #[test]
    fn the_first_of_exponentially_many_comes_without_all_smaller_sets() {
        let text: String = (0..60).map(|number| format!("p0 :- not a{number}, not b{number}.\n")).collect();
        with_module_of_p0(&text, |cx, module| {
            let mut enumerator = GroundCounterSupports::new(module);
            let first = enumerator.next(cx).unwrap().unwrap();
            let second = enumerator.next(cx).unwrap().unwrap();
            assert_eq!([first.len(), second.len()], [60, 60]);
            assert_ne!(first, second);
        });
    }
}
