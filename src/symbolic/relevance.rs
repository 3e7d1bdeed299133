//! The open atoms that some doubts depend on at one point, and which of them a hypothesis could settle.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conflicts::Doubts;
use super::hypotheses::{atom_of, parameters_of};
use super::join::{Goal, Mode};
use super::tables::{Instances, Tables};
use crate::program::{Context, Literal, Stop};
use crate::regions::{Region, covers, subtract};
use crate::term::{Functor, Term};

/// After this many pieces of one predicate, a piece is followed only if it has an atom that they lack.
const OVERLAPPING: usize = 8;
/// In a recursion that may not end, the walk goes on below so many choices of one predicate.
const ENDLESS_CHOICES: usize = 4;

/// Regions of atoms, each of which has an atom at the point.
#[derive(Default)]
pub(super) struct Relevant {
    /// All the open ones that have been come to.
    pub visited: Vec<Region>,
    /// Those that stand under `not` in a cycle, and have no hypothesis.
    pub choices: Vec<Region>,
}

struct Walk<'a> {
    tables: &'a mut Tables,
    /// The parameters.
    point: Region,
    found: Relevant,
    seen: FxHashSet<Region>,
    by_predicate: FxHashMap<Functor, Vec<Region>>,
    /// Each with whether it is a choice.
    queue: VecDeque<(Region, bool)>,
    /// Those of a recursion that may not end. They are followed only while there is no choice, which could end it.
    endless: VecDeque<(Region, bool)>,
}

impl Tables {
    pub fn relevant(&mut self, cx: &mut Context, doubts: &Doubts, point: Term) -> Result<Relevant, Stop> {
        let mut walk = Walk {
            tables: self,
            point: Region::whole(point),
            found: Relevant::default(),
            seen: FxHashSet::default(),
            by_predicate: FxHashMap::default(),
            queue: VecDeque::new(),
            endless: VecDeque::new(),
        };
        for atoms in &doubts.atoms {
            if walk.has_point(cx, atoms)? {
                walk.enqueue(cx, atoms.clone(), false)?;
            }
        }
        walk.run(cx)?;
        for instances in &doubts.instances {
            walk.follow(cx, instances, false)?;
        }
        walk.run(cx)?;
        Ok(walk.found)
    }
}

impl Walk<'_> {
    fn run(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let earlier = self.found.choices.len();
        while let Some((atoms, is_choice)) = self.next(earlier) {
            let atom = atom_of(cx.terms, &atoms);
            let Some(definition) = cx.program.predicate(cx.terms.predicate(atom)) else { continue };
            let mut rows = Vec::new();
            definition.heads.select(cx.terms, atom, |row| rows.push(row));
            for row in rows {
                let Some(goal) = Goal::for_head(cx, definition.rules[row], &atoms, 0)? else { continue };
                for instances in self.tables.instances(cx, goal, Mode::Possible)? {
                    self.follow(cx, &instances, is_choice)?;
                }
            }
        }
        self.endless.clear();
        Ok(())
    }

    /// `earlier` is the number of choices that other doubts have led to.
    fn next(&mut self, earlier: usize) -> Option<(Region, bool)> {
        self.queue.pop_front().or_else(|| self.endless.pop_front_if(|_| self.found.choices.len() == earlier))
    }

    fn has_point(&self, cx: &mut Context, region: &Region) -> Result<bool, Stop> {
        Ok(region.meet(cx, parameters_of(cx.terms, region), &self.point)?.is_some())
    }

    fn enqueue(&mut self, cx: &mut Context, atoms: Region, is_choice: bool) -> Result<(), Stop> {
        let predicate = cx.terms.predicate(atom_of(cx.terms, &atoms));
        let component = self.tables.graph.component(predicate);
        let earlier = self.by_predicate.entry(predicate).or_default();
        let is_endless = component.recursive && component.builds && !component.finite;
        if !self.seen.insert(atoms.clone()) || is_endless && earlier.len() >= 4 * self.tables.width {
            return Ok(());
        }
        let is_one_atom = cx.terms.is_ground(atom_of(cx.terms, &atoms)) && atoms.conditions.is_empty();
        if earlier.len() < OVERLAPPING || is_one_atom || !covers(cx, &*earlier, &atoms)? {
            earlier.push(atoms.clone());
            self.found.visited.push(atoms.clone());
            let must_wait = is_endless && (!is_choice || earlier.len() > ENDLESS_CHOICES);
            let queue = if must_wait { &mut self.endless } else { &mut self.queue };
            queue.push_back((atoms, is_choice));
        }
        Ok(())
    }

    /// Goes on to the open atoms of some instances. Below a choice, an atom that has been come to before is left for
    /// that choice to settle.
    fn follow(&mut self, cx: &mut Context, instances: &Instances, is_below_choice: bool) -> Result<(), Stop> {
        if !self.has_point(cx, &instances.region)? {
            return Ok(());
        }
        let rule = cx.program.rule(instances.rule);
        let component = rule.heads.first().map(|&head| self.tables.graph.component(cx.terms.predicate(head)).number);
        let mut used = Vec::new();
        for &literal in &rule.body {
            match literal {
                Literal::Positive(atom) => used.push((instances.focus(cx, atom), false)),
                Literal::Negative(atom) => used.push((instances.focus(cx, atom), true)),
                Literal::Threshold { aggregate, .. } => {
                    let key = instances.term(cx, aggregate.key);
                    for &head in cx.program.predicate(aggregate.elements).map_or(&[][..], |it| it.heads.rows()) {
                        let head = cx.terms.shift(head, instances.region.fresh(cx));
                        let matching = cx.terms.matching(cx.terms.arguments(head)[0], key).unwrap_or_default();
                        let element = matching.apply(cx.terms, head);
                        used.push((cx.terms.tuple(&[element, parameters_of(cx.terms, &instances.region)]), false));
                    }
                }
                _ => {}
            }
        }
        for (_, &other) in rule.heads.iter().enumerate().filter(|(place, _)| instances.head != Some(*place)) {
            used.push((instances.focus(cx, other), true));
        }
        for (focus, is_negated) in used {
            let predicate = cx.terms.predicate(cx.terms.arguments(focus)[0]);
            let own = self.tables.graph.component(predicate);
            if !own.deep {
                continue;
            }
            let is_choice = is_negated && Some(own.number) == component;
            for atoms in self.open_pieces(cx, &instances.region, focus, is_negated)? {
                if is_choice && !(is_below_choice && self.seen.contains(&atoms)) && !self.found.choices.contains(&atoms)
                {
                    self.found.choices.push(atoms.clone());
                }
                self.enqueue(cx, atoms, is_choice)?;
            }
        }
        Ok(())
    }

    fn open_pieces(
        &mut self,
        cx: &mut Context,
        region: &Region,
        focus: Term,
        is_negated: bool,
    ) -> Result<Vec<Region>, Stop> {
        let mut pieces = region.project(cx, focus)?.all();
        if is_negated {
            let hypotheses = &self.tables.hypotheses;
            let assumptions = hypotheses.about(cx.terms.predicate(cx.terms.arguments(focus)[0]));
            pieces = subtract(cx, &pieces, assumptions.iter().map(|assumption| &hypotheses.all[assumption.0].region))?;
        }
        let mut open = Vec::new();
        for piece in pieces {
            for atoms in self.tables.open_atoms(cx, &piece)? {
                if self.has_point(cx, &atoms)? {
                    open.push(atoms);
                }
            }
        }
        Ok(open)
    }
}
