//! The solver's partial assignment, in the order in which it was made, with the reason for each value.

use super::code::Code;

/// Why a literal is true. Only a reason that a conflict goes back to is spelt out as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// It is a decision, an assumption, or a clause by itself.
    None,
    /// A clause has it and this literal.
    Binary(Code),
    /// The clause at this place of the arena.
    Clause(u32),
    /// It is the entry of a sum with this number.
    Sum(u32),
    /// It is the negation of an atom in the unfounded set with this number.
    Loop(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub level: u32,
    /// Its place on the trail.
    pub time: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub(super) struct Assignment {
    /// For each code: 1 if it is true, -1 if it is false, and otherwise 0.
    values: Vec<i8>,
    /// For each variable that has a value.
    details: Vec<Detail>,
    pub trail: Vec<Code>,
    /// For each decision level above the root, where it begins on the trail.
    levels: Vec<u32>,
}

impl Assignment {
    pub fn grow(&mut self, variables: usize) {
        self.values.resize(2 * variables, 0);
        self.details.resize(variables, Detail { level: 0, time: 0, reason: Reason::None });
    }

    pub fn variable_count(&self) -> usize {
        self.details.len()
    }

    #[inline(always)]
    pub fn value(&self, code: Code) -> i8 {
        self.values[code.slot()]
    }

    #[inline(always)]
    pub fn is_true(&self, code: Code) -> bool {
        self.value(code) > 0
    }

    #[inline(always)]
    pub fn is_false(&self, code: Code) -> bool {
        self.value(code) < 0
    }

    #[inline(always)]
    pub fn is_open(&self, code: Code) -> bool {
        self.value(code) == 0
    }

    /// Whether the literal is true in every model.
    pub fn is_fixed(&self, code: Code) -> bool {
        self.is_true(code) && self.detail(code).level == 0
    }

    #[inline(always)]
    pub fn detail(&self, code: Code) -> Detail {
        self.details[code.variable().index()]
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// How many literals are true at this level and below.
    pub fn end_of(&self, level: u32) -> usize {
        self.levels.get(level as usize).map_or(self.trail.len(), |&end| end as usize)
    }

    /// Makes an open literal true.
    #[inline(always)]
    pub fn assign(&mut self, code: Code, reason: Reason) {
        self.values[code.slot()] = 1;
        self.values[(!code).slot()] = -1;
        self.details[code.variable().index()] = Detail { level: self.level(), time: self.trail.len() as u32, reason };
        self.trail.push(code);
    }

    pub fn descend(&mut self) {
        self.levels.push(self.trail.len() as u32);
    }

    /// Goes back to a decision level, and hands `undo` each literal that is no longer true.
    pub fn backtrack(&mut self, level: u32, mut undo: impl FnMut(Code)) {
        let kept = self.end_of(level);
        self.levels.truncate(level as usize);
        for code in self.trail.drain(kept..) {
            self.values[code.slot()] = 0;
            self.values[(!code).slot()] = 0;
            undo(code);
        }
    }
}
