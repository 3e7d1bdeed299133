//! The Herbrand universe: the ground terms over the symbols of the program and the query.

use rustc_hash::FxHashSet;

use crate::term::{Functor, Kind, Operator, Term, Terms, View};

const UNNAMED_CONSTANT: &str = "c";
const UNNAMED_FUNCTION: &str = "f";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Extent {
    constants: usize,
    functions: usize,
    integers: bool,
    signs: bool,
}

#[derive(Default)]
pub(crate) struct Universe {
    constants: Vec<Term>,
    functions: Vec<Functor>,
    constant_set: FxHashSet<Term>,
    function_set: FxHashSet<Functor>,
    integers: bool,
    signs: bool,
    expressions: bool,
    /// While a query is posed: the extent of the program's own symbols.
    before_query: Option<Extent>,
}

impl Universe {
    /// Adds a constant, a string or an integer.
    pub fn add_constant(&mut self, constant: Term) {
        if self.constant_set.insert(constant) {
            self.constants.push(constant);
        }
    }

    /// Adds a function symbol of arity 1 or more.
    pub fn add_function(&mut self, function: Functor) {
        if self.function_set.insert(function) {
            self.functions.push(function);
        }
    }

    pub fn add_all_integers(&mut self) {
        self.integers = true;
    }

    /// Adds each symbol under the other sign too, as `-X` needs.
    pub fn add_signs(&mut self) {
        (self.signs, self.integers) = (true, true);
    }

    fn extent(&self) -> Extent {
        let (constants, functions) = (self.constants.len(), self.functions.len());
        Extent { constants, functions, integers: self.integers, signs: self.signs }
    }

    /// What is added from now on belongs to a query.
    pub fn begin_query(&mut self) {
        self.before_query = Some(self.extent());
    }

    /// Whether the query has added a symbol.
    pub fn has_grown(&self) -> bool {
        self.before_query.is_some_and(|before_query| before_query != self.extent())
    }

    /// Ends a query's symbols by adding the unnamed ones, where the universe is open or would be empty.
    pub fn finish_query(&mut self, terms: &mut Terms, open: bool) {
        if open || self.constants.is_empty() && !self.integers {
            self.add_constant(terms.build(UNNAMED_CONSTANT, Kind::Internal, &[]));
        }
        if open {
            self.add_function(terms.functor(UNNAMED_FUNCTION, 1, Kind::Internal));
        }
        self.expressions =
            self.functions.iter().any(|&f| Operator::from_prolog(terms.name(f), terms.arity(f)).is_some());
    }

    pub(super) fn withdraw_query(&mut self) {
        let Some(before_query) = self.before_query.take() else { return };
        for constant in self.constants.drain(before_query.constants..) {
            self.constant_set.remove(&constant);
        }
        for function in self.functions.drain(before_query.functions..) {
            self.function_set.remove(&function);
        }
        (self.integers, self.signs) = (before_query.integers, before_query.signs);
    }

    pub fn constants(&self) -> &[Term] {
        &self.constants
    }

    pub fn functions(&self) -> &[Functor] {
        &self.functions
    }

    pub fn has_all_integers(&self) -> bool {
        self.integers
    }

    /// Whether a term such as `1 + 2` is in it.
    pub fn has_expressions(&self) -> bool {
        self.expressions
    }

    pub fn is_finite(&self) -> bool {
        self.functions.is_empty() && !self.integers
    }

    /// Each constant, and each function symbol over variables. Unless it has all integers, these cover the universe.
    pub fn shapes(&self, terms: &mut Terms) -> Vec<Term> {
        self.constants
            .iter()
            .copied()
            .chain(self.functions.iter().map(|&function| terms.most_general(function)))
            .collect()
    }

    /// Whether the term's outermost symbol is in the universe. Unknowns pass.
    pub fn has_symbol(&self, terms: &mut Terms, term: Term) -> bool {
        let listed = |terms: &Terms, term| match terms.view(term) {
            View::Integer(_) => self.integers || self.constant_set.contains(&term),
            View::Apply(_, []) => self.constant_set.contains(&term),
            View::Apply(function, _) => self.function_set.contains(&function),
            View::Variable(_) | View::Parameter(_) => true,
        };
        let negate = Operator::Negate;
        listed(terms, term) || self.signs && terms.compute(negate, term, term).is_ok_and(|other| listed(terms, other))
    }
}
