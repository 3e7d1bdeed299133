//! The solver's clauses, and for each literal those that watch it.
//!
//! A clause of two literals lives only in the lists of its literals. A longer one is a stretch of the arena, whose first
//! two literals are the watched ones.

use crate::stable::assignment::{Assignment, Reason};
use crate::stable::code::Code;
use crate::stable::trace::TraceId;

/// The words before a clause's literals.
const LENGTH: usize = 0;
const STANDING: usize = 1;
/// Where the last search for a literal to watch ended.
const RESUME: usize = 2;
const TRACE_ID: usize = 3;
const HEADER: usize = 4;

/// The bits of a standing, below the glue.
const IS_GARBAGE: u32 = 1;
const IS_VIVIFIED: u32 = 2;
const CREDIT_SHIFT: u32 = 2;
const CREDIT: u32 = 3 << CREDIT_SHIFT;
const GLUE_SHIFT: u32 = 4;

/// The glue of a clause that is kept for good.
pub(super) const PERMANENT: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While that is true, the clause need not be looked at.
    blocker: Code,
    clause: u32,
}

#[derive(Default)]
pub(super) struct Watches {
    /// The other literal of each clause of two.
    pub partners: Vec<Code>,
    pub long: Vec<Watch>,
}

#[derive(Default)]
pub(super) struct Clauses {
    /// The words of a header are kept as codes too.
    arena: Vec<Code>,
    /// For each code.
    pub watches: Vec<Watches>,
}

impl Clauses {
    fn word(&self, clause: u32, offset: usize) -> u32 {
        self.arena[clause as usize + offset].0
    }

    fn standing(&mut self, clause: u32) -> &mut u32 {
        &mut self.arena[clause as usize + STANDING].0
    }

    #[inline]
    pub fn literals(&self, clause: u32) -> &[Code] {
        &self.arena[clause as usize + HEADER..][..self.word(clause, LENGTH) as usize]
    }

    pub fn trace_id(&self, clause: u32) -> TraceId {
        self.word(clause, TRACE_ID)
    }

    /// For a learnt clause: over how few decision levels its literals have been spread.
    pub fn glue(&self, clause: u32) -> u32 {
        self.word(clause, STANDING) >> GLUE_SHIFT
    }

    /// Notes a use, which keeps the clause through so many reductions, up to three.
    pub fn refresh(&mut self, clause: u32, glue: u32, credit: u32) {
        let standing = self.standing(clause);
        *standing = *standing & (IS_GARBAGE | IS_VIVIFIED) | credit << CREDIT_SHIFT | glue << GLUE_SHIFT;
    }

    /// Whether a recent use keeps the clause through one more reduction.
    pub fn spend_credit(&mut self, clause: u32) -> bool {
        let standing = self.standing(clause);
        let has_credit = *standing & CREDIT != 0;
        *standing -= u32::from(has_credit) << CREDIT_SHIFT;
        has_credit
    }

    pub fn mark_vivified(&mut self, clause: u32) {
        *self.standing(clause) |= IS_VIVIFIED;
    }

    pub fn is_vivified(&self, clause: u32) -> bool {
        self.word(clause, STANDING) & IS_VIVIFIED != 0
    }

    /// It goes on propagating until the garbage is collected.
    pub fn discard(&mut self, clause: u32) {
        *self.standing(clause) |= IS_GARBAGE;
    }

    /// The long clauses that have not been discarded.
    pub fn all(&self) -> impl Iterator<Item = u32> + '_ {
        let next = |&clause: &u32| Some(clause + HEADER as u32 + self.word(clause, LENGTH));
        let within = move |clause: Option<u32>| clause.filter(|&clause| (clause as usize) < self.arena.len());
        let all = std::iter::successors(within(Some(0)), move |clause| within(next(clause)));
        all.filter(|&clause| self.word(clause, STANDING) & IS_GARBAGE == 0)
    }

    /// The words of all the long clauses.
    pub fn size(&self) -> usize {
        self.arena.len()
    }

    /// Adds a clause of two or more literals. Gives the reason that it is for its first literal.
    pub fn add(&mut self, literals: &[Code], glue: u32, id: TraceId) -> Reason {
        if let [first, second] = *literals {
            self.watches[first.slot()].partners.push(second);
            self.watches[second.slot()].partners.push(first);
            return Reason::Binary(second);
        }
        let clause = self.arena.len() as u32;
        let standing = glue << GLUE_SHIFT | 1 << CREDIT_SHIFT;
        self.arena.extend([literals.len() as u32, standing, 2, id].map(Code));
        self.arena.extend_from_slice(literals);
        self.watch(clause);
        Reason::Clause(clause)
    }

    fn watch(&mut self, clause: u32) {
        let [first, second] = [0, 1].map(|place| self.arena[clause as usize + HEADER + place]);
        self.watches[first.slot()].long.push(Watch { blocker: second, clause });
        self.watches[second.slot()].long.push(Watch { blocker: first, clause });
    }

    /// At the root, whose reasons are not needed again: frees the clauses that have been discarded.
    pub fn collect_garbage(&mut self) {
        let kept: Vec<_> = self.all().collect();
        for watches in &mut self.watches {
            watches.long.clear();
        }
        let mut end = 0;
        for clause in kept {
            let words = HEADER + self.word(clause, LENGTH) as usize;
            self.arena.copy_within(clause as usize..clause as usize + words, end);
            self.watch(end as u32);
            end += words;
        }
        self.arena.truncate(end);
    }

    /// Visits the long clauses that watch a false literal, and assigns what follows. An error is a false clause.
    #[inline]
    pub fn falsify(&mut self, code: Code, assignment: &mut Assignment, work: &mut usize) -> Result<(), u32> {
        if self.watches[code.slot()].long.is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[code.slot()].long);
        let mut result = Ok(());
        let mut kept = 0;
        let mut next = 0;
        *work += watches.len() / 8;
        while let Some(&watch) = watches.get(next) {
            next += 1;
            watches[kept] = watch;
            kept += 1;
            if assignment.is_true(watch.blocker) {
                continue;
            }
            *work += 1;
            let (header, rest) = self.arena[watch.clause as usize..].split_at_mut(HEADER);
            let literals = &mut rest[..header[LENGTH].0 as usize];
            let other = Code(literals[0].0 ^ literals[1].0 ^ code.0);
            if assignment.is_true(other) {
                watches[kept - 1].blocker = other;
                continue;
            }
            let resume = header[RESUME].0 as usize;
            let is_not_false = |&literal: &Code| !assignment.is_false(literal);
            let found = match literals[resume..].iter().position(is_not_false) {
                Some(offset) => Some(resume + offset),
                None => literals[2..resume].iter().position(is_not_false).map(|offset| 2 + offset),
            };
            if let Some(place) = found {
                let new = literals[place];
                header[RESUME].0 = place as u32;
                if assignment.is_true(new) {
                    watches[kept - 1].blocker = new;
                    continue;
                }
                literals[0] = other;
                literals[1] = new;
                literals[place] = code;
                self.watches[new.slot()].long.push(Watch { blocker: other, clause: watch.clause });
                kept -= 1;
            } else if assignment.is_open(other) {
                assignment.assign(other, Reason::Clause(watch.clause));
            } else {
                result = Err(watch.clause);
                break;
            }
        }
        watches.drain(kept..next);
        self.watches[code.slot()].long = watches;
        result
    }
}
