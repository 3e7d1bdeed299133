//! Which pairs of a large state are worth a guess. To see all the others together would take too long a walk.
//!
//! A pair is kept if few rules lie between its atoms, or if no pair of its *kind* has been seen together. Pairs are of
//! one kind if they have the same predicates and truths, and the same of their arguments are equal.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::seen::Seen;
use super::state::Bit;
use crate::budget::{Budget, Limit};
use crate::graph::Lists;
use crate::regular::{Slice, Variable};
use crate::term::{Functor, Term, Terms};

/// How many of the nearest atoms each is paired with.
const NEIGHBOURS: usize = 24;
/// An atom with more instances, or an instance with more atoms, brings nothing near.
const MOST_LINKS: usize = 16;
/// Only so many arguments of an atom are compared, and only so many of its symbols are looked at.
const LEAVES: usize = 8;
const SYMBOLS: usize = 32;

/// A variable of the state, with the constants in its atom.
type Member = (usize, Vec<Term>);

pub(super) struct Kinship {
    /// The atoms that are alike but for their constants.
    families: Vec<Vec<Member>>,
}

impl Kinship {
    pub fn new(terms: &Terms, variables: &[Variable]) -> Self {
        let mut families = BTreeMap::<(Vec<Functor>, usize), Vec<Member>>::new();
        for (number, variable) in variables.iter().enumerate() {
            let &Variable::Fluent { atom, lag } = variable else { continue };
            let (mut functors, mut leaves) = (Vec::new(), Vec::new());
            let mut stack = vec![atom];
            while let Some(term) = stack.pop().filter(|_| functors.len() < SYMBOLS && leaves.len() < LEAVES) {
                if terms.arguments(term).is_empty() {
                    leaves.extend(terms.is_ground(term).then_some(term));
                } else {
                    functors.push(terms.predicate(term));
                    stack.extend(terms.arguments(term));
                }
            }
            families.entry((functors, lag)).or_default().push((number, leaves));
        }
        Self { families: families.into_values().collect() }
    }

    /// Has each pair that is not worth a guess count as seen.
    pub fn narrow(&self, seen: &mut Seen, slice: &Slice, budget: &Budget) -> Result<(), Limit> {
        let fluents = self.families.iter().map(Vec::len).sum();
        let neighbours = neighbours(slice, fluents, budget)?;
        let mut kept = Vec::new();
        for (first, second) in neighbours {
            kept.extend(pairs_of(first, second).into_iter().filter(|&(first, second)| !seen.has_pair(first, second)));
        }
        for (place, family) in self.families.iter().enumerate() {
            for other in &self.families[place..] {
                budget.spend(1 + family.len() * other.len() / 2)?;
                drop_kinds(seen, family, other);
            }
        }
        kept.into_iter().for_each(|(first, second)| seen.remove_pair(first, second));
        Ok(())
    }
}

/// The four pairs of two variables' bits, each with that of the earlier variable first.
fn pairs_of(first: usize, second: usize) -> [(Bit, Bit); 4] {
    [(false, false), (false, true), (true, false), (true, true)].map(|(truth, other)| {
        let (first, second) = (Bit::new(first, truth), Bit::new(second, other));
        (first.min(second), first.max(second))
    })
}

/// Between two families, has each kind count as seen whole if it has been seen at all.
fn drop_kinds(seen: &mut Seen, family: &[Member], other: &[Member]) {
    // For each way in which constants are equal: which of the four pairs have been seen.
    let mut kinds: Vec<(u64, [bool; 4])> = Vec::new();
    for is_known in [false, true] {
        for (first, leaves) in family {
            for (second, other_leaves) in other.iter().filter(|(second, _)| second != first) {
                let comparisons = leaves.iter().flat_map(|leaf| other_leaves.iter().map(move |other| leaf == other));
                let equalities = comparisons.fold(0, |mask, is_equal| mask << 1 | u64::from(is_equal));
                let kind = kinds.iter().position(|kind| kind.0 == equalities).unwrap_or_else(|| {
                    kinds.push((equalities, [false; 4]));
                    kinds.len() - 1
                });
                if !is_known && kinds[kind].1 == [true; 4] {
                    continue;
                }
                for ((first, second), is_seen) in pairs_of(*first, *second).into_iter().zip(&mut kinds[kind].1) {
                    if !is_known {
                        *is_seen |= seen.has_pair(first, second);
                    } else if *is_seen {
                        seen.add_pair(first, second);
                    }
                }
            }
        }
    }
}

/// For each of the first variables, the nearest others in the graph of the slice's atoms and instances.
fn neighbours(slice: &Slice, fluents: usize, budget: &Budget) -> Result<Vec<(usize, usize)>, Limit> {
    let module = &slice.module;
    // A variable is one node, before the step and after it. The other atoms come next, and then the instances.
    let mut nodes: Vec<_> = (fluents..fluents + module.atom_count()).map(|node| node as u32).collect();
    for state in [&slice.before, &slice.after] {
        (0..).zip(&state[..fluents]).for_each(|(variable, literal)| nodes[literal.atom().index()] = variable);
    }
    let first_instance = fluents + module.atom_count();
    let mut edges = Vec::new();
    for number in 0..module.instances.len() {
        let instance = (first_instance + number) as u32;
        let atoms = module.atoms_of(number).map(|atom| nodes[atom.index()]);
        edges.extend(atoms.flat_map(|atom| [(atom, instance), (instance, atom)]));
    }
    budget.spend(edges.len() + fluents * NEIGHBOURS * 8)?;
    let links = Lists::new(first_instance + module.instances.len(), &edges);
    let mut pairs = Vec::new();
    for start in 0..fluents {
        let mut queue = vec![start as u32];
        let mut known = FxHashSet::from_iter([start as u32]);
        let enough = pairs.len() + NEIGHBOURS;
        let mut next = 0;
        while let Some(&node) = queue.get(next).filter(|_| pairs.len() < enough && next < NEIGHBOURS * MOST_LINKS) {
            pairs.extend((next > 0 && (node as usize) < fluents).then_some((start, node as usize)));
            if next == 0 || links.of(node).len() <= MOST_LINKS {
                queue.extend(links.of(node).iter().filter(|&&other| known.insert(other)));
            }
            next += 1;
        }
    }
    Ok(pairs)
}
