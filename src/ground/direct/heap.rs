//! The machine's terms, which are built without hashing and undone by a trail.
//!
//! No term is cyclic, since each binding has the occurs check. Of two variables the younger is bound to the older.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::compile::Pattern;
use crate::term::{Functor, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Ground(Term),
    /// The cell at this address, which is an unbound variable if it refers to itself.
    Reference(u32),
    /// The address of a `Functor` cell, after which come the arguments.
    Structure(u32),
    Functor(Functor),
}

impl Cell {
    /// The cell of a ground term, or of a variable that has the number of its address.
    pub fn of(terms: &Terms, term: Term) -> Option<Self> {
        match term.as_variable() {
            Some(address) => Some(Self::Reference(address)),
            None => terms.is_ground(term).then_some(Self::Ground(term)),
        }
    }

    /// The term of a resolved cell that is no structure, or one that is done.
    fn known(self, done: &impl Converted) -> Option<Term> {
        match self {
            Self::Ground(term) => Some(term),
            Self::Reference(address) => Some(Term::variable(address)),
            Self::Structure(address) => done.get(address),
            Self::Functor(_) => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Heap {
    pub cells: Vec<Cell>,
    /// The addresses of the variables to unbind on backtracking.
    pub trail: Vec<u32>,
    /// Bindings of the cells from this one on need no undoing, since backtracking drops them.
    pub fresh: u32,
    /// The steps of the machine, and of the walks over terms.
    pub steps: usize,
    /// A walk that passes this count of steps fails, and so ends the machine.
    pub deadline: usize,
    /// Room for the walks.
    pairs: Vec<(Cell, Cell)>,
    stack: Vec<Cell>,
}

impl Heap {
    pub fn is_past_deadline(&self) -> bool {
        self.steps > self.deadline
    }

    /// The end of a chain of references.
    #[inline]
    pub fn resolve(&self, mut cell: Cell) -> Cell {
        while let Cell::Reference(address) = cell {
            let next = self.cells[address as usize];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// The functor of a resolved cell that has arguments.
    #[inline]
    pub fn functor(&self, terms: &Terms, cell: Cell) -> Option<Functor> {
        match cell {
            Cell::Ground(term) => Some(terms.predicate(term)),
            Cell::Structure(address) if let Cell::Functor(functor) = self.cells[address as usize] => Some(functor),
            _ => None,
        }
    }

    #[inline]
    fn argument(&self, terms: &Terms, cell: Cell, place: usize) -> Cell {
        match cell {
            Cell::Ground(term) => Cell::Ground(terms.arguments(term)[place]),
            Cell::Structure(address) => self.cells[address as usize + 1 + place],
            other => other,
        }
    }

    /// The arguments of a structure, and nothing for any other cell.
    fn parts(&self, terms: &Terms, cell: Cell) -> &[Cell] {
        match (cell, self.functor(terms, cell)) {
            (Cell::Structure(address), Some(functor)) => &self.cells[address as usize + 1..][..terms.arity(functor)],
            _ => &[],
        }
    }

    #[inline]
    fn bind(&mut self, address: u32, value: Cell) {
        self.cells[address as usize] = value;
        if address < self.fresh {
            self.trail.push(address);
        }
    }

    pub fn undo(&mut self, cells: usize, trail: usize) {
        for address in self.trail.drain(trail..) {
            self.cells[address as usize] = Cell::Reference(address);
        }
        self.cells.truncate(cells);
    }

    /// Whether `test` accepts the cell or a part of it.
    fn any(&mut self, terms: &Terms, root: Cell, mut test: impl FnMut(&Self, Cell) -> bool) -> bool {
        let mut stack = std::mem::take(&mut self.stack);
        let mut next = Some(root);
        while let Some(cell) = next.map(|cell| self.resolve(cell)) {
            self.steps += 1;
            if test(self, cell) || self.is_past_deadline() {
                break;
            }
            stack.extend(self.parts(terms, cell));
            next = stack.pop();
        }
        stack.clear();
        self.stack = stack;
        next.is_some()
    }

    pub fn has_variable(&mut self, terms: &Terms, cell: Cell) -> bool {
        self.any(terms, cell, |_, cell| matches!(cell, Cell::Reference(_)))
    }

    fn occurs(&mut self, terms: &Terms, address: u32, cell: Cell) -> bool {
        !matches!(cell, Cell::Ground(_)) && self.any(terms, cell, |_, cell| cell == Cell::Reference(address))
    }

    /// A hash in which all variables are alike.
    pub fn fingerprint(&mut self, terms: &Terms, cells: &[Cell], seed: usize) -> u64 {
        let mut hasher = FxHasher::with_seed(seed);
        for &cell in cells {
            self.any(terms, cell, |heap, cell| {
                let ground = if let Cell::Ground(term) = cell { Some(term) } else { None };
                ground.hash(&mut hasher);
                heap.functor(terms, cell).hash(&mut hasher);
                false
            });
        }
        hasher.finish()
    }

    pub fn unify(&mut self, terms: &Terms, left: Cell, right: Cell) -> bool {
        self.pairs.clear();
        let mut next = Some((left, right));
        while let Some((left, right)) = next.map(|(left, right)| (self.resolve(left), self.resolve(right))) {
            self.steps += 1;
            match (left, right) {
                _ if left == right => {}
                (Cell::Reference(one), Cell::Reference(other)) => {
                    self.bind(one.max(other), Cell::Reference(one.min(other)))
                }
                (Cell::Reference(address), value) | (value, Cell::Reference(address))
                    if !self.occurs(terms, address, value) =>
                {
                    self.bind(address, value)
                }
                (Cell::Ground(_), Cell::Ground(_)) => return false,
                _ => {
                    let Some(functor) = self.functor(terms, left) else { return false };
                    if self.functor(terms, right) != Some(functor) || self.is_past_deadline() {
                        return false;
                    }
                    for place in 0..terms.arity(functor) {
                        self.pairs.push((self.argument(terms, left, place), self.argument(terms, right, place)));
                    }
                }
            }
            next = self.pairs.pop();
        }
        true
    }

    /// Unifies a pattern with a cell. The first occurrence of a variable only takes a value, and needs no occurs check.
    #[inline]
    pub fn fit(&mut self, terms: &Terms, pattern: &Pattern, cell: Cell, slots: &mut [Cell]) -> bool {
        match pattern {
            Pattern::First(slot) => {
                slots[*slot as usize] = cell;
                true
            }
            Pattern::Later(slot) => self.unify(terms, slots[*slot as usize], cell),
            Pattern::Ground(term) => self.unify(terms, Cell::Ground(*term), cell),
            Pattern::Apply(functor, parts) => self.fit_structure(terms, *functor, parts, cell, slots),
        }
    }

    /// It and `fit` call each other, and only one of them can be inlined. That should be the short one.
    #[inline(never)]
    fn fit_structure(
        &mut self,
        terms: &Terms,
        functor: Functor,
        parts: &[Pattern],
        cell: Cell,
        slots: &mut [Cell],
    ) -> bool {
        let cell = self.resolve(cell);
        let Cell::Reference(address) = cell else {
            return self.functor(terms, cell) == Some(functor)
                && parts
                    .iter()
                    .enumerate()
                    .all(|(place, part)| self.fit(terms, part, self.argument(terms, cell, place), slots));
        };
        let built = self.build_structure(functor, parts, slots);
        let is_cyclic = parts.iter().enumerate().any(|(place, part)| {
            matches!(part, Pattern::Later(_) | Pattern::Apply(..))
                && self.occurs(terms, address, self.resolve(self.argument(terms, built, place)))
        });
        if !is_cyclic {
            self.bind(address, built);
        }
        !is_cyclic
    }

    #[inline]
    pub fn build(&mut self, pattern: &Pattern, slots: &mut [Cell]) -> Cell {
        match pattern {
            Pattern::Ground(term) => Cell::Ground(*term),
            Pattern::Later(slot) => slots[*slot as usize],
            Pattern::First(slot) => {
                let variable = Cell::Reference(self.cells.len() as u32);
                self.cells.push(variable);
                slots[*slot as usize] = variable;
                variable
            }
            Pattern::Apply(functor, parts) => self.build_structure(*functor, parts, slots),
        }
    }

    fn build_structure(&mut self, functor: Functor, parts: &[Pattern], slots: &mut [Cell]) -> Cell {
        let start = self.cells.len();
        self.cells.resize(start + 1 + parts.len(), Cell::Functor(functor));
        for (address, part) in (start + 1..).zip(parts) {
            self.cells[address] = match part {
                Pattern::First(slot) => {
                    slots[*slot as usize] = Cell::Reference(address as u32);
                    Cell::Reference(address as u32)
                }
                _ => self.build(part, slots),
            };
        }
        Cell::Structure(start as u32)
    }

    /// The cell as a term, in which a variable has the number of its address.
    pub fn term(&mut self, terms: &mut Terms, root: Cell) -> Term {
        self.term_with(terms, root, &mut FxHashMap::default())
    }

    /// The same, where some structures have their terms already.
    pub fn term_with(&mut self, terms: &mut Terms, root: Cell, done: &mut impl Converted) -> Term {
        let mut arguments = SmallVec::<[Term; 8]>::new();
        let mut waiting = SmallVec::<[Cell; 8]>::new();
        let mut cell = self.resolve(root);
        if let Some(term) = cell.known(done) {
            return term;
        }
        'structures: loop {
            self.steps += 1;
            arguments.clear();
            for &part in self.parts(terms, cell) {
                let part = self.resolve(part);
                let Some(argument) = part.known(done) else {
                    waiting.push(std::mem::replace(&mut cell, part));
                    continue 'structures;
                };
                arguments.push(argument);
            }
            let (Cell::Structure(address), Some(functor)) = (cell, self.functor(terms, cell)) else {
                unreachable!("a value without a term is a structure")
            };
            let term = terms.apply(functor, &arguments);
            done.set(address, term);
            let Some(outer) = waiting.pop() else { return term };
            cell = outer;
        }
    }
}

/// The terms that have been made of structures, by their addresses.
pub(super) trait Converted {
    fn get(&self, address: u32) -> Option<Term>;
    fn set(&mut self, address: u32, term: Term);
}

/// For a small part of the heap.
impl Converted for FxHashMap<u32, Term> {
    fn get(&self, address: u32) -> Option<Term> {
        FxHashMap::get(self, &address).copied()
    }

    fn set(&mut self, address: u32, term: Term) {
        self.insert(address, term);
    }
}

/// For most of it.
impl Converted for Vec<Option<Term>> {
    fn get(&self, address: u32) -> Option<Term> {
        self[address as usize]
    }

    fn set(&mut self, address: u32, term: Term) {
        self[address as usize] = Some(term);
    }
}
