//! What instantiation from the bottom up has found so far, beside the grounding itself, and how an atom rises.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::relations::{Indexes, Relation, RelationId, Row};
use super::scope::{Evaluation, Scope};
use crate::analysis::Dependencies;
use crate::ground::grounding::Truth;
use crate::ground::literal::Atom;
use crate::ground::reliance::Reliance;
use crate::ground::tables::Tables;
use crate::program::{Aggregate, Context, Role, RuleId};
use crate::term::{Functor, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PredicateId(u32);

impl PredicateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Predicate {
    pub functor: Functor,
    pub evaluation: Evaluation,
    pub component: u32,
    pub role: Option<Role>,
    /// Its atoms that can be true. For a predicate that is evaluated on demand: the atoms or keys that have been asked about.
    pub relation: RelationId,
    /// For elements: the pairs of a key and a value that a recursive aggregate can have there.
    pub values: RelationId,
}

/// The elements of one aggregate, beside their list in the grounding.
#[derive(Default)]
pub(super) struct Group {
    pub is_demanded: bool,
    /// How many elements the next two have taken in.
    pub counted: usize,
    /// The least and the greatest that their sum can be.
    pub lowest: i128,
    pub highest: i128,
    /// The thresholds that it has not reached so far.
    pub waiting: Vec<Atom>,
    /// For a recursive aggregate whose values are asked for: a rule that does, and those that it has been given.
    pub proposal: Option<Box<(RuleId, Aggregate, FxHashSet<Term>)>>,
    pub is_changed: bool,
}

pub(super) struct State {
    pub tables: Tables,
    pub graph: Rc<Dependencies>,
    pub scope: Scope,
    pub predicates: Vec<Predicate>,
    predicate_ids: FxHashMap<Functor, PredicateId>,
    pub relations: Vec<Relation>,
    pub indexes: Indexes,
    /// The component that is being instantiated, if it is recursive.
    pub current: Option<u32>,
    /// The relations that have got rows in this round.
    pub grown: Vec<RelationId>,
    pub groups: Vec<Group>,
    group_ids: FxHashMap<(Functor, Term), u32>,
    /// The groups that have got elements in this round, and are waited for.
    pub changed_groups: Vec<u32>,
    /// The thresholds over the component's elements.
    pub open_thresholds: Vec<Atom>,
    /// For each absent atom, the instances that wait for it, and for each of those, how many atoms it waits for.
    pub waiters: FxHashMap<Atom, SmallVec<[u32; 2]>>,
    pub missing: FxHashMap<u32, u32>,
    /// Where a proof is wanted: what the tables that are not finished yet rely on, the calls on demand among those
    /// tables, and the values of the component's instances.
    pub reliances: Vec<Reliance>,
    pub open_calls: Vec<Term>,
    pub values: FxHashMap<u32, Box<[Term]>>,
}

impl State {
    pub fn new(tables: Tables, scope: Scope) -> Self {
        Self {
            graph: tables.graph.clone(),
            tables,
            scope,
            predicates: Vec::new(),
            predicate_ids: FxHashMap::default(),
            relations: Vec::new(),
            indexes: Indexes::default(),
            current: None,
            grown: Vec::new(),
            groups: Vec::new(),
            group_ids: FxHashMap::default(),
            changed_groups: Vec::new(),
            open_thresholds: Vec::new(),
            waiters: FxHashMap::default(),
            missing: FxHashMap::default(),
            reliances: Vec::new(),
            open_calls: Vec::new(),
            values: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    #[inline]
    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }

    /// A predicate that is new here gets its facts.
    pub fn predicate_id(&mut self, cx: &Context, functor: Functor) -> PredicateId {
        if let Some(&known) = self.predicate_ids.get(&functor) {
            return known;
        }
        let id = PredicateId(self.predicates.len() as u32);
        let [relation, values] = [0, 1].map(|offset| RelationId(self.relations.len() as u32 + offset));
        self.relations.extend([Relation::default(), Relation::default()]);
        let component = self.graph.component(functor).number;
        let evaluation = self.scope.evaluation(functor);
        self.predicates.push(Predicate {
            functor,
            evaluation,
            component,
            role: cx.program.role(functor),
            relation,
            values,
        });
        self.predicate_ids.insert(functor, id);
        for &fact in cx.program.predicate(functor).map_or(&[][..], |predicate| predicate.facts.rows()) {
            let atom = self.tables.grounding.number(fact);
            self.raise(cx, id, atom, Truth::Certain);
        }
        if !cx.program.is_derived(functor) {
            self.close(relation);
        }
        id
    }

    /// No more rows will come.
    pub fn close(&mut self, id: RelationId) {
        let relation = &mut self.relations[id.0 as usize];
        relation.old = relation.rows.len() as u32;
        relation.new = relation.old;
    }

    /// Whether the predicate's atoms can still rise.
    #[inline]
    pub fn is_growing(&self, id: PredicateId) -> bool {
        self.current == Some(self.predicate(id).component)
    }

    pub fn add_row(&mut self, id: RelationId, row: Row) -> u32 {
        let relation = &mut self.relations[id.0 as usize];
        if relation.rows.len() == relation.new as usize {
            self.grown.push(id);
        }
        relation.rows.push(row);
        relation.rows.len() as u32 - 1
    }

    pub fn group_id(&mut self, elements: Functor, key: Term) -> u32 {
        *self.group_ids.entry((elements, key)).or_insert_with(|| {
            self.groups.push(Group::default());
            self.tables.grounding.groups.push(Vec::new());
            self.groups.len() as u32 - 1
        })
    }

    /// Makes an atom possible or certain, and then the heads of the instances that have only waited for it.
    #[inline]
    pub fn raise(&mut self, cx: &Context, id: PredicateId, atom: Atom, truth: Truth) {
        if self.raise_one(cx, id, atom, truth) && !self.waiters.is_empty() {
            self.release_waiters(cx, atom);
        }
    }

    fn release_waiters(&mut self, cx: &Context, atom: Atom) {
        let mut risen = vec![atom];
        while let Some(atom) = risen.pop() {
            for instance in self.waiters.remove(&atom).unwrap_or_default() {
                let missing = self.missing.entry(instance).or_default();
                *missing -= 1;
                if *missing > 0 {
                    continue;
                }
                for head in Vec::from_iter(self.tables.grounding.heads(instance)) {
                    let id = self.predicate_ids[&cx.terms.predicate(self.tables.grounding.atom(head).term)];
                    if self.raise_one(cx, id, head, Truth::Possible) {
                        risen.push(head);
                    }
                }
            }
        }
    }

    /// Gives whether the atom was absent.
    #[inline]
    fn raise_one(&mut self, cx: &Context, id: PredicateId, atom: Atom, truth: Truth) -> bool {
        let entry = self.tables.grounding.atom_mut(atom);
        let was_absent = entry.truth == Truth::Absent;
        let term = entry.term;
        entry.truth = entry.truth.max(truth);
        if !was_absent {
            return false;
        }
        let Predicate { functor, evaluation, role, relation, .. } = *self.predicate(id);
        if evaluation == Evaluation::Whole {
            self.tables.grounding.atom_mut(atom).row = self.add_row(relation, Row { term, atom: Some(atom) });
        }
        self.relations[relation.0 as usize].has_open_atoms |= truth == Truth::Possible;
        if role == Some(Role::Element) {
            let number = self.group_id(functor, cx.terms.arguments(term)[0]);
            self.tables.grounding.groups[number as usize].push(atom);
            self.note_change(number);
        }
        true
    }

    pub fn note_change(&mut self, number: u32) {
        let group = &mut self.groups[number as usize];
        if (!group.waiting.is_empty() || group.proposal.is_some()) && !std::mem::replace(&mut group.is_changed, true) {
            self.changed_groups.push(number);
        }
    }
}
