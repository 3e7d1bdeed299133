//! A copy of the solver's partial assignment, over the variables that are observed, in the order in which it was made.

use super::code::Code;

#[derive(Clone, Copy, Default)]
struct Value {
    /// The variable's true code.
    code: Option<Code>,
    /// Where that is on the trail.
    time: u32,
}

#[derive(Default)]
pub(super) struct Assignment {
    values: Vec<Value>,
    trail: Vec<Code>,
    /// For each decision level, where it begins on the trail.
    levels: Vec<usize>,
}

impl Assignment {
    pub fn new(variables: usize) -> Self {
        Self { values: vec![Value::default(); variables], ..Self::default() }
    }

    fn value(&self, code: Code) -> Value {
        self.values[code.variable().index()]
    }

    pub fn is_true(&self, code: Code) -> bool {
        self.value(code).code == Some(code)
    }

    pub fn is_false(&self, code: Code) -> bool {
        self.is_true(!code)
    }

    pub fn is_open(&self, code: Code) -> bool {
        self.value(code).code.is_none()
    }

    /// How many literals were true before this one; as many as can be if it is not true.
    pub fn time(&self, code: Code) -> u32 {
        if self.is_true(code) { self.value(code).time } else { u32::MAX }
    }

    /// Makes an open literal true.
    pub fn assign(&mut self, code: Code) {
        self.values[code.variable().index()] = Value { code: Some(code), time: self.trail.len() as u32 };
        self.trail.push(code);
    }

    pub fn descend(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Goes back to a decision level, and hands `undo` each literal that is no longer true.
    pub fn backtrack(&mut self, level: usize, mut undo: impl FnMut(Code)) {
        let kept = self.levels.get(level).copied().unwrap_or(self.trail.len());
        self.levels.truncate(level);
        for code in self.trail.drain(kept..) {
            self.values[code.variable().index()].code = None;
            undo(code);
        }
    }
}
