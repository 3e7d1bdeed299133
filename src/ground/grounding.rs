//! The ground instances of the predicates that have been instantiated whole, from the bottom up.
//!
//! This is the store. `upward` fills it, and a module copies from it what it needs. Its atoms have numbers of their own.
//! An instance lacks the literals that were settled when it was made. Others may have been settled since.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literal::{Atom, Lit};
use crate::program::{Aggregate, RuleId};
use crate::term::{Functor, Term, Terms};

const NONE: u32 = u32::MAX;

/// What is known of an atom. It only rises, and is final once the atom's component is finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    /// No instance that could support it has been found.
    Absent,
    Possible,
    Certain,
}

#[derive(Clone, Copy)]
pub(super) struct AtomEntry {
    pub term: Term,
    pub truth: Truth,
    /// For an atom of a predicate that is evaluated on demand: whether it has been.
    pub is_demanded: bool,
    /// Its place in its relation.
    pub row: u32,
    /// Its last occurrence in a head.
    last_head: u32,
}

/// An occurrence of an atom in a head.
#[derive(Clone, Copy)]
struct Head {
    atom: Atom,
    instance: u32,
    /// The atom's occurrence before this one.
    earlier: u32,
}

/// Where the parts of an instance end.
#[derive(Clone, Copy)]
struct Ground {
    rule: RuleId,
    heads: u32,
    literals: u32,
}

/// The threshold that an atom stands for.
#[derive(Clone, Copy)]
pub(super) struct Bounded {
    pub rule: RuleId,
    pub aggregate: Aggregate,
    pub bound: Term,
    pub strict: bool,
    /// The number of the list of its elements.
    pub group: u32,
}

#[derive(Default)]
pub(super) struct Grounding {
    atoms: Vec<AtomEntry>,
    /// By the node of the term.
    numbers: Vec<Option<Atom>>,
    instances: Vec<Ground>,
    heads: Vec<Head>,
    literals: Vec<Lit>,
    pub thresholds: FxHashMap<Atom, Bounded>,
    /// The elements that can be true, for each predicate of elements and key.
    pub groups: Vec<Vec<Atom>>,
    /// The predicates of which each instance is here.
    pub finished: FxHashSet<Functor>,
    /// Those of which that holds for each atom that has been demanded.
    pub finished_on_demand: FxHashSet<Functor>,
    /// The denials of which each instance is here, each with the numbers among which those are.
    pub denials: FxHashMap<RuleId, Range<u32>>,
}

impl Grounding {
    #[inline]
    pub fn find(&self, term: Term) -> Option<Atom> {
        *self.numbers.get(term.node()?)?
    }

    /// The atom's number. A new one is absent.
    #[inline]
    pub fn number(&mut self, term: Term) -> Atom {
        let node = term.node().unwrap_or_default();
        if self.numbers.len() <= node {
            self.numbers.resize(node + 1, None);
        }
        *self.numbers[node].get_or_insert_with(|| {
            self.atoms.push(AtomEntry { term, truth: Truth::Absent, is_demanded: false, row: NONE, last_head: NONE });
            Atom::at(self.atoms.len() - 1)
        })
    }

    #[inline]
    pub fn atom(&self, atom: Atom) -> &AtomEntry {
        &self.atoms[atom.index()]
    }

    #[inline]
    pub fn atom_mut(&mut self, atom: Atom) -> &mut AtomEntry {
        &mut self.atoms[atom.index()]
    }

    #[inline]
    pub fn truth(&self, atom: Atom) -> Truth {
        self.atom(atom).truth
    }

    /// `Some` where the literal's atom is certain or absent.
    pub fn value(&self, literal: Lit) -> Option<bool> {
        let truth = self.truth(literal.atom());
        (truth != Truth::Possible).then_some((truth == Truth::Certain) == literal.is_positive())
    }

    /// The atom's number, if all that could support it is here.
    pub fn defined(&self, terms: &Terms, term: Term) -> Option<Atom> {
        let atom = self.find(term)?;
        let entry = self.atom(atom);
        let has_been_evaluated = entry.is_demanded || entry.truth != Truth::Absent;
        let predicate = terms.predicate(term);
        (self.finished.contains(&predicate) || has_been_evaluated && self.finished_on_demand.contains(&predicate))
            .then_some(atom)
    }

    /// The literal itself, or the one that its auxiliary atom only stands for. Two negations are not the same as none.
    pub fn without_alias(&self, literal: Lit) -> Lit {
        let entry = self.atom(literal.atom());
        let Some(head) =
            self.heads.get(entry.last_head as usize).filter(|head| entry.row == NONE && head.earlier == NONE)
        else {
            return literal;
        };
        match *self.body(head.instance) {
            [other]
                if self.heads(head.instance).len() == 1
                    && self.value(other).is_none()
                    && (literal.is_positive() || other.is_positive()) =>
            {
                Lit::new(other.atom(), literal.is_positive() == other.is_positive())
            }
            _ => literal,
        }
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn instance_count(&self) -> u32 {
        self.instances.len() as u32
    }

    pub fn add_instance(&mut self, rule: RuleId, heads: &[Atom], body: impl IntoIterator<Item = Lit>) -> u32 {
        let instance = self.instance_count();
        for &atom in heads {
            let earlier = std::mem::replace(&mut self.atoms[atom.index()].last_head, self.heads.len() as u32);
            self.heads.push(Head { atom, instance, earlier });
        }
        self.literals.extend(body);
        self.instances.push(Ground { rule, heads: self.heads.len() as u32, literals: self.literals.len() as u32 });
        instance
    }

    fn starts(&self, instance: u32) -> (usize, usize) {
        let before = instance.checked_sub(1).map(|before| self.instances[before as usize]);
        before.map_or((0, 0), |before| (before.heads as usize, before.literals as usize))
    }

    pub fn rule(&self, instance: u32) -> RuleId {
        self.instances[instance as usize].rule
    }

    pub fn heads(&self, instance: u32) -> impl ExactSizeIterator<Item = Atom> + Clone + '_ {
        self.heads[self.starts(instance).0..self.instances[instance as usize].heads as usize]
            .iter()
            .map(|head| head.atom)
    }

    pub fn body(&self, instance: u32) -> &[Lit] {
        &self.literals[self.starts(instance).1..self.instances[instance as usize].literals as usize]
    }

    /// The instances with the atom in their heads, the last first.
    pub fn instances_for(&self, atom: Atom) -> impl Iterator<Item = u32> + '_ {
        let head = |place: u32| self.heads.get(place as usize);
        std::iter::successors(head(self.atom(atom).last_head), move |it| head(it.earlier)).map(|head| head.instance)
    }

    /// Whether the instance can matter: no literal of its body is false, and no atom of its head is true.
    pub fn is_open(&self, instance: u32) -> bool {
        self.body(instance).iter().all(|&literal| self.value(literal) != Some(false))
            && self.heads(instance).all(|head| self.truth(head) != Truth::Certain)
    }

    /// The terms of a group's elements.
    pub fn elements(&self, group: u32) -> Vec<Term> {
        self.groups[group as usize].iter().map(|&element| self.atom(element).term).collect()
    }
}
