//! The Herbrand universe: the ground terms over the symbols of the program and the query.

use rustc_hash::FxHashSet;

use crate::term::{Functor, Kind, Numbers, Operator, Term, Terms, View};

const UNNAMED_CONSTANT: &str = "c";
const UNNAMED_FUNCTION: &str = "f";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Extent {
    constants: usize,
    functions: usize,
    integers: bool,
    signs: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Universe {
    constants: Vec<Term>,
    functions: Vec<Functor>,
    constant_set: FxHashSet<Term>,
    function_set: FxHashSet<Functor>,
    integers: bool,
    signs: bool,
    expressions: bool,
    only_numbers: bool,
    has_symbols_of_query: bool,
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

    /// Whether the query has added a symbol, or an unnamed one has been added for it.
    pub fn has_grown(&self) -> bool {
        self.before_query.is_some_and(|before_query| before_query != self.extent())
    }

    /// Whether the text of the query has added a symbol.
    pub fn has_symbols_of_query(&self) -> bool {
        self.has_symbols_of_query
    }

    /// Ends a query's symbols by adding the unnamed ones, where the universe is open or would be empty.
    pub fn finish_query(&mut self, terms: &mut Terms, open: bool) {
        self.has_symbols_of_query = self.has_grown();
        self.integers |= terms.numbers == Numbers::Rationals;
        if open || self.constants.is_empty() && !self.integers {
            self.add_constant(terms.build(UNNAMED_CONSTANT, Kind::Internal, &[]));
        }
        if open {
            self.add_function(terms.functor(UNNAMED_FUNCTION, 1, Kind::Internal));
        }
        self.only_numbers =
            self.integers && self.functions.is_empty() && self.constants.iter().all(|&term| terms.is_number(term));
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

    /// Where arithmetic is over the rationals, it has all of those too.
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

    pub fn has_only_numbers(&self) -> bool {
        self.only_numbers
    }

    /// The shapes under either sign that it has, without the numbers if it has all of those.
    pub fn other_shapes(&self, terms: &mut Terms) -> Vec<Term> {
        let mut shapes = self.shapes(terms);
        shapes.retain(|&shape| !self.integers || !terms.is_number(shape));
        if self.signs {
            let opposites = shapes.iter().filter_map(|&shape| terms.compute(Operator::Negate, shape, shape).ok());
            let listed: FxHashSet<_> = shapes.iter().copied().collect();
            shapes.extend(opposites.filter(|opposite| !listed.contains(opposite)).collect::<Vec<_>>());
        }
        shapes
    }

    /// Whether every symbol of the term is in it. `admitted` keeps the compound terms that have passed.
    pub fn has_term(&self, terms: &mut Terms, root: Term, admitted: &mut FxHashSet<Term>) -> bool {
        let mut stack = vec![root];
        while let Some(term) = stack.pop() {
            if !admitted.contains(&term) {
                if !self.has_symbol(terms, term) {
                    admitted.clear();
                    return false;
                }
                if !terms.arguments(term).is_empty() {
                    admitted.insert(term);
                }
                stack.extend(terms.arguments(term));
            }
        }
        true
    }

    /// Whether the term's outermost symbol is in the universe. Unknowns pass.
    pub fn has_symbol(&self, terms: &mut Terms, term: Term) -> bool {
        let listed = |terms: &Terms, term| match terms.view(term) {
            View::Integer(_) => self.integers || self.constant_set.contains(&term),
            _ if terms.is_fraction(term) => terms.numbers == Numbers::Rationals,
            View::Apply(_, []) => self.constant_set.contains(&term),
            View::Apply(function, _) => self.function_set.contains(&function),
            View::Variable(_) | View::Parameter(_) => true,
        };
        let negate = Operator::Negate;
        listed(terms, term) || self.signs && terms.compute(negate, term, term).is_ok_and(|other| listed(terms, other))
    }
}
