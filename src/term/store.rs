//! The table of all terms.

use std::hash::{BuildHasher, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHasher};

/// The name of a list cell, of arity 2.
pub(crate) const CONS: &str = "[|]";
/// The name of the empty list.
pub(crate) const NIL: &str = "[]";
/// The name of a tuple of any arity.
pub(crate) const TUPLE: &str = "";

/// A term. The two low bits tell nodes from small integers, variables and parameters, which need no node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

const NODE: u32 = 0;
const INTEGER: u32 = 1;
const VARIABLE: u32 = 2;
const PARAMETER: u32 = 3;

impl Term {
    /// A variable, which unification may bind. A rule's variables are numbered from 0.
    pub const fn variable(number: u32) -> Self {
        Self(number << 2 | VARIABLE)
    }

    /// A parameter: a fixed but unknown ground term, as in an answer that holds for every value.
    pub const fn parameter(number: u32) -> Self {
        Self(number << 2 | PARAMETER)
    }

    /// An integer that needs no node.
    pub fn small_integer(value: i64) -> Option<Self> {
        (-(1 << 29)..1 << 29).contains(&value).then_some(Self((value as u32) << 2 | INTEGER))
    }

    pub fn as_variable(self) -> Option<u32> {
        (self.0 & 3 == VARIABLE).then_some(self.0 >> 2)
    }

    pub fn as_parameter(self) -> Option<u32> {
        (self.0 & 3 == PARAMETER).then_some(self.0 >> 2)
    }

    /// Whether this is a variable or a parameter.
    pub fn is_unknown(self) -> bool {
        self.0 & 2 != 0
    }

    /// The value of an integer that needs no node.
    #[inline]
    pub fn as_small_integer(self) -> Option<i64> {
        (self.0 & 3 == INTEGER).then_some(i64::from(self.0 as i32 >> 2))
    }

    /// Its place in the table, unless it needs none. Terms that are made in a row have places in a row.
    #[inline]
    pub fn node(self) -> Option<usize> {
        (self.0 & 3 == NODE).then_some(self.0 as usize >> 2)
    }
}

/// A name with its arity and kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Functor(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A constant, function symbol or predicate; also lists and tuples, under [`CONS`], [`NIL`] and [`TUPLE`].
    Name,
    /// A name under a minus sign, as in strong negation.
    Negated,
    String,
    /// Written `#name`: `#inf`, `#sup`, the unnamed symbols of the universe, and auxiliary predicates.
    Internal,
    /// An integer too wide for a term's id. [`View`] shows it as any other integer.
    Wide(i64),
    /// A number that is no integer. Its name is its text, as in `5r2`.
    Fraction,
}

/// The numbers that arithmetic ranges over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Numbers {
    /// A decimal or a constraint has the program read again, with the rationals.
    #[default]
    Integers,
    Rationals,
}

/// What a parameter can be given to range over: a set of ground terms that is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    Integers(super::progression::Progression),
    Lineage(Lineage),
    NonNumbers,
}

/// Some ground terms, and all that the successors make of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lineage {
    pub roots: Vec<Term>,
    /// In each, one argument is variable 0 and the others are ground, as in `s(_0)` and `do(wait,_0)`.
    pub successors: Vec<Term>,
}

/// A term taken apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    Integer(i64),
    Variable(u32),
    Parameter(u32),
    Apply(Functor, &'a [Term]),
}

struct Symbol {
    name: Box<str>,
    arity: u32,
    kind: Kind,
    /// Without arguments: its term, if that has been made. The table of nodes has only the others.
    constant: Option<Term>,
}

#[derive(Clone, Copy)]
struct Node {
    functor: Functor,
    start: u32,
    arity: u32,
    /// The weight, above the two flags.
    summary: u32,
}

const HAS_VARIABLE: u32 = 1;
const HAS_PARAMETER: u32 = 2;
/// The ceiling of [`Terms::weight`].
pub(crate) const MAX_WEIGHT: u32 = u32::MAX >> 2;

#[derive(Default)]
pub(crate) struct Terms {
    pub numbers: Numbers,
    /// The ranges of the parameters that have one, by their numbers.
    pub ranges: rustc_hash::FxHashMap<u32, Range>,
    symbols: Vec<Symbol>,
    /// Both tables have each entry beside its hash, so that growing one reads nothing else.
    symbol_table: HashTable<(u32, Functor)>,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    node_table: HashTable<(u32, Term)>,
}

/// A size of the table to which it can be cut back.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    nodes: usize,
    arguments: usize,
}

fn hash_node(functor: Functor, arguments: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write_u32(functor.0);
    arguments.iter().for_each(|argument| hasher.write_u32(argument.0));
    hasher.finish() as u32
}

fn hash_symbol(name: &str, arity: usize, kind: Kind) -> u32 {
    FxBuildHasher.hash_one((name, arity, kind)) as u32
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    pub fn functor(&mut self, name: &str, arity: usize, kind: Kind) -> Functor {
        let hash = hash_symbol(name, arity, kind);
        if let Some(found) = self.find_hashed_functor(hash, name, arity, kind) {
            return found;
        }
        let functor = self.next_functor();
        self.symbols.push(Symbol { name: name.into(), arity: arity as u32, kind, constant: None });
        self.symbol_table.insert_unique(widen(hash), (hash, functor), |entry| widen(entry.0));
        functor
    }

    /// The functor, if it has been made.
    pub fn find_functor(&self, name: &str, arity: usize, kind: Kind) -> Option<Functor> {
        self.find_hashed_functor(hash_symbol(name, arity, kind), name, arity, kind)
    }

    fn find_hashed_functor(&self, hash: u32, name: &str, arity: usize, kind: Kind) -> Option<Functor> {
        let same = |&(other, functor): &(u32, Functor)| {
            other == hash && (self.name(functor), self.arity(functor), self.kind(functor)) == (name, arity, kind)
        };
        self.symbol_table.find(widen(hash), same).map(|&(_, functor)| functor)
    }

    /// How many functors there are. Those made later are no less than this one.
    pub fn next_functor(&self) -> Functor {
        Functor(self.symbols.len() as u32)
    }

    pub fn name(&self, functor: Functor) -> &str {
        &self.symbols[functor.0 as usize].name
    }

    pub fn arity(&self, functor: Functor) -> usize {
        self.symbols[functor.0 as usize].arity as usize
    }

    pub fn kind(&self, functor: Functor) -> Kind {
        self.symbols[functor.0 as usize].kind
    }

    /// The term `functor(arguments)`. There are as many arguments as the functor's arity.
    pub fn apply(&mut self, functor: Functor, arguments: &[Term]) -> Term {
        debug_assert_eq!(self.arity(functor), arguments.len());
        let hash = hash_node(functor, arguments);
        if let Some(term) = self.find_hashed(hash, functor, arguments) {
            return term;
        }
        let (mut weight, mut flags) = (1, 0);
        for &argument in arguments {
            let summary = self.summary(argument);
            weight = (weight + (summary >> 2)).min(MAX_WEIGHT);
            flags |= summary & 3;
        }
        if arguments.is_empty() {
            match self.kind(functor) {
                Kind::Wide(value) => weight = integer_weight(value),
                Kind::Fraction => weight = self.name(functor).len() as u32 / 3,
                _ => {}
            }
        }
        let term = Term((self.nodes.len() as u32) << 2);
        let (start, arity) = (self.arguments.len() as u32, arguments.len() as u32);
        self.nodes.push(Node { functor, start, arity, summary: weight << 2 | flags });
        self.arguments.extend_from_slice(arguments);
        if arguments.is_empty() {
            self.symbols[functor.0 as usize].constant = Some(term);
        } else {
            self.node_table.insert_unique(widen(hash), (hash, term), |entry| widen(entry.0));
        }
        term
    }

    /// The same, only if it has been made before.
    #[inline]
    pub fn find(&self, functor: Functor, arguments: &[Term]) -> Option<Term> {
        self.find_hashed(hash_node(functor, arguments), functor, arguments)
    }

    #[inline]
    fn find_hashed(&self, hash: u32, functor: Functor, arguments: &[Term]) -> Option<Term> {
        if arguments.is_empty() {
            return self.symbols[functor.0 as usize].constant;
        }
        let same = |&(other, term): &(u32, Term)| {
            other == hash && self.nodes[term.0 as usize >> 2].functor == functor && self.arguments(term) == arguments
        };
        self.node_table.find(widen(hash), same).map(|&(_, term)| term)
    }

    /// The term `name(arguments)`.
    pub fn build(&mut self, name: &str, kind: Kind, arguments: &[Term]) -> Term {
        let functor = self.functor(name, arguments.len(), kind);
        self.apply(functor, arguments)
    }

    pub fn tuple(&mut self, items: &[Term]) -> Term {
        self.build(TUPLE, Kind::Name, items)
    }

    /// The list `[items | tail]`; without a tail, a proper list.
    pub fn list(&mut self, items: &[Term], tail: Option<Term>) -> Term {
        let tail = tail.unwrap_or_else(|| self.build(NIL, Kind::Name, &[]));
        let cons = self.functor(CONS, 2, Kind::Name);
        items.iter().rev().fold(tail, |rest, &item| self.apply(cons, &[item, rest]))
    }

    /// `functor(X0, X1, ...)`, of which every term with this functor is an instance.
    pub fn most_general(&mut self, functor: Functor) -> Term {
        let variables: Vec<_> = (0..self.arity(functor) as u32).map(Term::variable).collect();
        self.apply(functor, &variables)
    }

    pub fn integer(&mut self, value: i64) -> Term {
        Term::small_integer(value).unwrap_or_else(|| self.build("", Kind::Wide(value), &[]))
    }

    #[inline]
    pub fn view(&self, term: Term) -> View<'_> {
        match term.0 & 3 {
            INTEGER => View::Integer(i64::from(term.0 as i32 >> 2)),
            VARIABLE => View::Variable(term.0 >> 2),
            PARAMETER => View::Parameter(term.0 >> 2),
            _ => {
                let node = self.nodes[term.0 as usize >> 2];
                if node.arity == 0
                    && let Kind::Wide(value) = self.kind(node.functor)
                {
                    return View::Integer(value);
                }
                View::Apply(node.functor, &self.arguments[node.start as usize..][..node.arity as usize])
            }
        }
    }

    #[inline]
    pub fn as_integer(&self, term: Term) -> Option<i64> {
        if let View::Integer(value) = self.view(term) { Some(value) } else { None }
    }

    #[inline]
    pub fn functor_of(&self, term: Term) -> Option<Functor> {
        if let View::Apply(functor, _) = self.view(term) { Some(functor) } else { None }
    }

    /// The name and the arguments of a constant or a compound term that has no sign.
    pub fn shape(&self, term: Term) -> Option<(&str, &[Term])> {
        match self.view(term) {
            View::Apply(functor, arguments) if self.kind(functor) == Kind::Name => {
                Some((self.name(functor), arguments))
            }
            _ => None,
        }
    }

    /// The predicate of an atom. A term that is no atom gets a functor that no program defines.
    #[inline]
    pub fn predicate(&self, atom: Term) -> Functor {
        atom.node().map_or(Functor(u32::MAX), |node| self.nodes[node].functor)
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        term.node().map_or(&[], |node| {
            let node = &self.nodes[node];
            &self.arguments[node.start as usize..][..node.arity as usize]
        })
    }

    #[inline]
    fn summary(&self, term: Term) -> u32 {
        match term.0 & 3 {
            INTEGER => integer_weight(i64::from(term.0 as i32 >> 2)) << 2,
            VARIABLE => 4 | HAS_VARIABLE,
            PARAMETER => 4 | HAS_PARAMETER,
            _ => self.nodes[term.0 as usize >> 2].summary,
        }
    }

    #[inline]
    pub fn has_variable(&self, term: Term) -> bool {
        self.summary(term) & HAS_VARIABLE != 0
    }

    #[inline]
    pub fn has_parameter(&self, term: Term) -> bool {
        self.summary(term) & HAS_PARAMETER != 0
    }

    /// Whether the term has neither variables nor parameters.
    #[inline]
    pub fn is_ground(&self, term: Term) -> bool {
        self.summary(term) & 3 == 0
    }

    /// The number of symbols in the term, where numbers count for more as they grow. Up to its ceiling, only
    /// finitely many terms over a program's symbols lie under each weight.
    #[inline]
    pub fn weight(&self, term: Term) -> u32 {
        self.summary(term) >> 2
    }

    /// Whether a ground term is the same as one of another table.
    pub fn is_same_as(&self, term: Term, others: &Self, other: Term) -> bool {
        let mut pairs = vec![(term, other)];
        while let Some((term, other)) = pairs.pop() {
            match (self.view(term), others.view(other)) {
                (View::Integer(left), View::Integer(right)) if left == right => {}
                (View::Apply(left, these), View::Apply(right, those))
                    if (self.name(left), self.kind(left), these.len())
                        == (others.name(right), others.kind(right), those.len()) =>
                {
                    pairs.extend(these.iter().copied().zip(those.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), arguments: self.arguments.len() }
    }

    /// Forgets the terms made since the mark, and all ranges. Their ids must not be used again.
    pub fn truncate(&mut self, mark: Mark) {
        self.ranges.clear();
        for node in self.nodes[mark.nodes..].iter().filter(|node| node.arity == 0) {
            self.symbols[node.functor.0 as usize].constant = None;
        }
        if self.nodes.len() - mark.nodes > mark.nodes {
            self.node_table.retain(|entry| entry.1.node() < Some(mark.nodes));
            self.node_table.shrink_to_fit(|entry| widen(entry.0));
        } else {
            for node in mark.nodes..self.nodes.len() {
                let term = Term((node as u32) << 2);
                let hash = widen(hash_node(self.nodes[node].functor, self.arguments(term)));
                if let Ok(entry) = self.node_table.find_entry(hash, |entry| entry.1 == term) {
                    entry.remove();
                }
            }
        }
        self.nodes.truncate(mark.nodes);
        self.nodes.shrink_to(2 * mark.nodes);
        self.arguments.truncate(mark.arguments);
        self.arguments.shrink_to(2 * mark.arguments);
    }
}

fn integer_weight(value: i64) -> u32 {
    (1 + value.unsigned_abs() / 32).min(u64::from(MAX_WEIGHT)) as u32
}
