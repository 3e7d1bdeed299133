//! Shows that a set of atoms is a minimal model of its reduct.
//!
//! What follows from the reduct one rule at a time is in each of its models. Only with a disjunction can atoms of the
//! set be left over. A smaller model would lack one of those, and lemmas by unit propagation must refute that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::line::Reason;
use crate::budget::{Budget, Limit};
use crate::program::Stop;
use crate::term::Term;

/// A subset in which the atoms of the body weigh at least the bound has one of the heads.
pub(super) struct Implication {
    pub body: Vec<(Term, u64)>,
    pub bound: i128,
    pub heads: Vec<Term>,
}

/// Atoms that a subset has, and atoms that it lacks.
pub(crate) type Subset = Vec<(Term, bool)>;

#[derive(Default)]
pub(crate) struct Reduct {
    /// No smaller model of the reduct is like one of these.
    pub excluded: Vec<Subset>,
    /// For an atom and a value, those of them that have it.
    occurrences: FxHashMap<(Term, bool), Vec<usize>>,
    /// Those of them with one atom.
    units: Vec<usize>,
    /// Whether there is no smaller model.
    pub is_minimal: bool,
}

impl Reduct {
    pub(super) fn new(atoms: &[Term], mut implications: Vec<Implication>, budget: &Budget) -> Result<Self, Limit> {
        let founded = founded(&mut implications, budget)?;
        let mut reduct = Self::default();
        let left_over: Subset = atoms.iter().filter(|atom| !founded.contains(atom)).map(|&atom| (atom, true)).collect();
        reduct.exclude(left_over);
        if reduct.is_minimal {
            return Ok(reduct);
        }
        for Implication { mut body, bound, heads } in implications {
            budget.spend(body.len() + heads.len())?;
            if heads.iter().any(|head| founded.contains(head)) {
                continue;
            }
            body.retain(|(atom, _)| !founded.contains(atom));
            let lacks_heads = || heads.iter().map(|&head| (head, false));
            // Of a threshold this keeps only that all its atoms are enough, or any one that weighs enough.
            for &(atom, _) in body.iter().filter(|&&(_, weight)| body.len() > 1 && i128::from(weight) >= bound) {
                reduct.exclude(lacks_heads().chain([(atom, true)]).collect());
            }
            reduct.exclude(
                lacks_heads().chain(body.iter().filter(|_| bound > 0).map(|&(atom, _)| (atom, true))).collect(),
            );
        }
        Ok(reduct)
    }

    fn exclude(&mut self, mut subset: Subset) {
        subset.sort_unstable();
        subset.dedup();
        self.is_minimal |= subset.is_empty();
        self.units.extend((subset.len() == 1).then_some(self.excluded.len()));
        for &value in &subset {
            self.occurrences.entry(value).or_default().push(self.excluded.len());
        }
        self.excluded.push(subset);
    }

    /// Checks by unit propagation that no smaller model is like this.
    pub(super) fn refute(&mut self, subset: &Subset, budget: &Budget) -> Result<(), Reason> {
        let mut values: FxHashMap<_, _> = subset.iter().copied().collect();
        let of_values = subset.iter().flat_map(|value| self.occurrences.get(value)).flatten();
        let mut queue: Vec<_> = self.units.iter().chain(of_values).copied().collect();
        while let Some(number) = queue.pop() {
            let excluded = &self.excluded[number];
            budget.spend(1 + excluded.len() / 16).map_err(Stop::from)?;
            let mut unmet = excluded.iter().filter(|(atom, value)| values.get(atom) != Some(value));
            match (unmet.next(), unmet.next()) {
                (None, _) => {
                    self.exclude(subset.clone());
                    return Ok(());
                }
                (Some(&(atom, value)), None) if !values.contains_key(&atom) => {
                    values.insert(atom, !value);
                    queue.extend(self.occurrences.get(&(atom, !value)).into_iter().flatten());
                }
                _ => {}
            }
        }
        Err(Reason::DoesNotFollow)
    }
}

/// The atoms that follow by the implications with one head. Each bound is lowered by what those atoms weigh.
fn founded(implications: &mut [Implication], budget: &Budget) -> Result<FxHashSet<Term>, Limit> {
    let mut users = FxHashMap::<Term, Vec<(usize, u64)>>::default();
    for (number, implication) in implications.iter().enumerate() {
        budget.spend(1 + implication.body.len())?;
        implication.body.iter().for_each(|&(atom, weight)| users.entry(atom).or_default().push((number, weight)));
    }
    let mut founded = FxHashSet::default();
    let mut queue: Vec<_> = (0..implications.len()).collect();
    while let Some(number) = queue.pop() {
        budget.tick()?;
        let Implication { bound, heads, .. } = &implications[number];
        if let Some(&head) = heads.first()
            && *bound <= 0
            && heads.iter().all(|&other| other == head)
            && founded.insert(head)
        {
            for (user, weight) in users.remove(&head).unwrap_or_default() {
                implications[user].bound -= i128::from(weight);
                queue.push(user);
            }
        }
    }
    Ok(founded)
}
