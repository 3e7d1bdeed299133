//! Clauses with two watched literals, an assignment, and learning from its conflicts.

use crate::ground::{Atom, Lit};

/// A place in the list of clauses.
type ClauseId = u32;

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another of its literals. While that is true, the clause need not be looked at.
    blocker: Lit,
}

#[derive(Clone, Copy, Default)]
struct Assigned {
    level: u32,
    reason: Option<ClauseId>,
}

/// A clause that has become false.
pub(super) struct Conflict(ClauseId);

#[derive(Default)]
pub(super) struct Clauses {
    literals: Vec<Lit>,
    /// Where each clause ends among them.
    ends: Vec<u32>,
    /// By the slot of the watched literal, as is `is_true`.
    watches: Vec<Vec<Watch>>,
    is_true: Vec<bool>,
    assigned: Vec<Assigned>,
    trail: Vec<Lit>,
    /// Where on the trail each decision stands, and how much of the trail has been propagated.
    decisions: Vec<usize>,
    propagated: usize,
    is_marked: Vec<bool>,
    pub is_refuted: bool,
    /// How many watches have been looked at.
    pub effort: usize,
}

impl Clauses {
    pub fn grow_to(&mut self, variables: usize) {
        self.watches.resize_with(2 * variables, Vec::new);
        self.is_true.resize(2 * variables, false);
        self.assigned.resize(variables, Assigned::default());
        self.is_marked.resize(variables, false);
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.is_true[literal.slot() as usize]
    }

    pub fn is_open(&self, literal: Lit) -> bool {
        !self.is_true(literal) && !self.is_true(!literal)
    }

    /// Whether it is true whatever is decided.
    pub fn is_fixed(&self, literal: Lit) -> bool {
        self.is_true(literal) && self.assigned[literal.atom().index()].level == 0
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Takes back all decisions first.
    pub fn add(&mut self, clause: &[Lit]) {
        self.backtrack(0);
        let mut clause = clause.to_vec();
        clause.retain(|&literal| !self.is_true(!literal));
        clause.sort_unstable_by_key(|literal| literal.slot());
        clause.dedup();
        if clause.iter().any(|&literal| self.is_true(literal)) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        match clause[..] {
            [] => self.is_refuted = true,
            [unit] => self.assign(unit, None),
            _ => _ = self.store(&clause),
        }
        self.is_refuted |= self.propagate().is_err();
    }

    /// Its first two literals are watched.
    fn store(&mut self, literals: &[Lit]) -> ClauseId {
        let clause = self.ends.len() as ClauseId;
        self.literals.extend(literals);
        self.ends.push(self.literals.len() as u32);
        for (watched, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watches[watched.slot() as usize].push(Watch { clause, blocker });
        }
        clause
    }

    fn range(&self, clause: ClauseId) -> std::ops::Range<usize> {
        let start = clause.checked_sub(1).map_or(0, |earlier| self.ends[earlier as usize]);
        start as usize..self.ends[clause as usize] as usize
    }

    fn assign(&mut self, literal: Lit, reason: Option<ClauseId>) {
        self.is_true[literal.slot() as usize] = true;
        self.assigned[literal.atom().index()] = Assigned { level: self.level() as u32, reason };
        self.trail.push(literal);
    }

    /// Begins a level. The literal must not be false.
    pub fn decide(&mut self, literal: Lit) -> Result<(), Conflict> {
        self.decisions.push(self.trail.len());
        if !self.is_true(literal) {
            self.assign(literal, None);
        }
        self.propagate()
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.decisions.get(level) else { return };
        for literal in self.trail.drain(length..) {
            self.is_true[literal.slot() as usize] = false;
        }
        self.decisions.truncate(level);
        self.propagated = length;
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).slot() as usize]);
            self.effort += 1 + watches.len();
            let mut conflict = None;
            watches.retain_mut(|watch| conflict.is_some() || self.visit(watch, !literal, &mut conflict));
            self.watches[(!literal).slot() as usize] = watches;
            conflict.map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    /// Looks at a clause whose watched literal has become false. Gives whether the watch stays.
    fn visit(&mut self, watch: &mut Watch, falsified: Lit, conflict: &mut Option<Conflict>) -> bool {
        if self.is_true(watch.blocker) {
            return true;
        }
        let range = self.range(watch.clause);
        if self.literals[range.start] == falsified {
            self.literals.swap(range.start, range.start + 1);
        }
        let other = self.literals[range.start];
        watch.blocker = other;
        if self.is_true(other) {
            return !self.is_fixed(other);
        }
        if let Some(place) = (range.start + 2..range.end).find(|&place| !self.is_true(!self.literals[place])) {
            let new = self.literals[place];
            self.literals.swap(range.start + 1, place);
            if !self.is_fixed(new) {
                self.watches[new.slot() as usize].push(*watch);
            }
            return false;
        }
        if self.is_true(!other) {
            *conflict = Some(Conflict(watch.clause));
        } else {
            self.assign(other, Some(watch.clause));
        }
        true
    }

    /// Learns a clause, goes back to where that gives a literal, and propagates.
    pub fn learn(&mut self, Conflict(clause): Conflict) -> Result<(), Conflict> {
        if self.level() == 0 {
            self.is_refuted = true;
            return Ok(());
        }
        let mut learnt = self.first_cut(clause);
        let level_of = |literal: Lit| self.assigned[literal.atom().index()].level as usize;
        let second = (1..learnt.len()).max_by_key(|&place| level_of(learnt[place]));
        let level = second.map_or(0, |place| level_of(learnt[place]));
        self.backtrack(level);
        let reason = second.map(|place| {
            learnt.swap(1, place);
            self.store(&learnt)
        });
        self.assign(learnt[0], reason);
        self.propagate()
    }

    /// Resolves until one literal of the last level is left, which comes first.
    fn first_cut(&mut self, conflict: ClauseId) -> Vec<Lit> {
        let mut earlier = Vec::new();
        let mut open = 0;
        let mut places = self.range(conflict);
        let mut next = self.trail.len();
        loop {
            self.effort += places.len();
            for place in places {
                let literal = self.literals[place];
                let level = self.assigned[literal.atom().index()].level as usize;
                if level > 0 && !std::mem::replace(&mut self.is_marked[literal.atom().index()], true) {
                    if level == self.level() { open += 1 } else { earlier.push(literal) }
                }
            }
            next = self.trail[..next].iter().rposition(|it| self.is_marked[it.atom().index()]).unwrap_or(0);
            let pivot = self.trail[next];
            self.is_marked[pivot.atom().index()] = false;
            open -= 1;
            match self.assigned[pivot.atom().index()].reason {
                Some(reason) if open > 0 => places = self.others_in(reason),
                _ => {
                    earlier.iter().for_each(|literal| self.is_marked[literal.atom().index()] = false);
                    earlier.insert(0, !pivot);
                    return earlier;
                }
            }
        }
    }

    /// A clause that has given a literal has that first.
    fn others_in(&self, reason: ClauseId) -> std::ops::Range<usize> {
        let range = self.range(reason);
        range.start + 1..range.end
    }

    /// The decisions that a true literal follows from.
    pub fn decisions_for(&mut self, literal: Lit) -> Vec<Lit> {
        let mut reached: Vec<Atom> = vec![literal.atom()];
        let mut decisions = Vec::new();
        let mut next = 0;
        while let Some(&variable) = reached.get(next) {
            next += 1;
            match self.assigned[variable.index()] {
                Assigned { level: 0, .. } => {}
                Assigned { reason: None, .. } => decisions.push(Lit::new(variable, self.is_true(variable.positive()))),
                Assigned { reason: Some(reason), .. } => {
                    let others = self.literals[self.others_in(reason)].iter().map(|other| other.atom());
                    reached.extend(others.filter(|other| !std::mem::replace(&mut self.is_marked[other.index()], true)));
                }
            }
        }
        self.effort += reached.len();
        reached.iter().for_each(|variable| self.is_marked[variable.index()] = false);
        decisions
    }
}
