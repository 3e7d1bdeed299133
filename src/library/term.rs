//! Terms as values that outlive their program.
//!
//! The terms of one answer or model lie in one flat list, where a subterm that occurs twice is stored once. So a term of
//! exponential size stays small, and nothing recurses on its depth, not even dropping it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::program::{Dialect, Operators, Program};
use crate::syntax::{Names, Printer};
use crate::term::{self, CONS, Kind, NIL, TUPLE, Terms};

/// A term or an atom. A copy costs little.
///
/// It displays in the dialect of its query. Two terms are equal if they have the same structure and the same names.
#[derive(Clone)]
pub struct Term {
    store: Arc<Store>,
    index: u32,
}

/// A term taken apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// An integer.
    Integer(i64),
    /// A number that is no integer, in lowest terms. Its parts are decimal digits, since they can be of any size.
    #[non_exhaustive]
    Fraction {
        /// With a `-` if the number is negative.
        numerator: &'a str,
        /// It is 2 or more.
        denominator: &'a str,
    },
    /// A string, without its quotes and escapes.
    String(&'a str),
    /// A variable, by its name. In an answer it stands for every term.
    Variable(&'a str),
    /// A constant, a compound term or an atom.
    #[non_exhaustive]
    Function {
        /// Without quotes.
        name: &'a str,
        /// Whether it has a minus sign, as under strong negation.
        is_negated: bool,
        /// None for a constant.
        arguments: Vec<Term>,
    },
    /// A tuple of ASP, as in `(1,a)`.
    Tuple(Vec<Term>),
    /// A list, as in `[1,2]` or `[1|T]`.
    #[non_exhaustive]
    List {
        /// The items, in order.
        items: Vec<Term>,
        /// What comes after the bar, unless the list is a proper one.
        tail: Option<Term>,
    },
    /// A symbol that is written with `#`: `#inf`, `#sup`, or an unnamed symbol of the universe.
    #[non_exhaustive]
    Special {
        /// Without the `#`.
        name: &'a str,
        /// Only the unnamed function has one.
        arguments: Vec<Term>,
    },
}

/// How terms are printed.
#[derive(Clone)]
pub(super) struct Spelling {
    pub dialect: Dialect,
    pub operators: Arc<Operators>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Integer(i64),
    Variable,
    Symbol(Kind),
}

struct Node {
    head: Head,
    name: Range<u32>,
    arguments: Range<u32>,
    hash: u64,
}

/// Each node comes after its arguments.
#[derive(Default)]
struct Nodes {
    nodes: Vec<Node>,
    names: String,
    arguments: Vec<u32>,
}

struct Store {
    nodes: Nodes,
    spelling: Spelling,
    /// Made when the first term is displayed.
    printable: OnceLock<Box<Printable>>,
}

/// The nodes in the form that the printer takes.
#[derive(Default)]
struct Printable {
    terms: Terms,
    by_index: Vec<term::Term>,
    names: Names,
}

impl Nodes {
    fn name(&self, index: u32) -> &str {
        let Range { start, end } = self.nodes[index as usize].name;
        &self.names[start as usize..end as usize]
    }

    fn arguments(&self, index: u32) -> &[u32] {
        let Range { start, end } = self.nodes[index as usize].arguments;
        &self.arguments[start as usize..end as usize]
    }

    fn push(&mut self, head: Head, name: &str, arguments: impl Iterator<Item = u32>) -> u32 {
        let mut hasher = FxHasher::default();
        (head, name).hash(&mut hasher);
        let name_start = self.names.len() as u32;
        self.names.push_str(name);
        let first_argument = self.arguments.len() as u32;
        for argument in arguments {
            hasher.write_u64(self.nodes[argument as usize].hash);
            self.arguments.push(argument);
        }
        self.nodes.push(Node {
            head,
            name: name_start..self.names.len() as u32,
            arguments: first_argument..self.arguments.len() as u32,
            hash: hasher.finish(),
        });
        self.nodes.len() as u32 - 1
    }

    fn printable(&self) -> Printable {
        let mut printable = Printable::default();
        for (index, node) in (0..).zip(&self.nodes) {
            let term = match node.head {
                Head::Integer(value) => printable.terms.integer(value),
                Head::Variable => {
                    printable.names.insert(term::Term::variable(index), self.name(index).into());
                    term::Term::variable(index)
                }
                Head::Symbol(kind) => {
                    let arguments: Vec<_> =
                        self.arguments(index).iter().map(|&argument| printable.by_index[argument as usize]).collect();
                    printable.terms.build(self.name(index), kind, &arguments)
                }
            };
            printable.by_index.push(term);
        }
        printable
    }
}

/// Copies terms out of a program's table.
pub(super) struct Export<'a> {
    /// It has the terms, and the names of their unknowns.
    printer: Printer<'a>,
    nodes: Nodes,
    /// The arguments that have been copied.
    copied: FxHashMap<term::Term, u32>,
    roots: Vec<u32>,
}

impl<'a> Export<'a> {
    pub fn new(printer: Printer<'a>) -> Self {
        Self { printer, nodes: Nodes::default(), copied: FxHashMap::default(), roots: Vec::new() }
    }

    pub fn add(&mut self, root: term::Term) {
        let terms = self.printer.terms;
        let mut stack = terms.arguments(root).to_vec();
        while let Some(&term) = stack.last() {
            let waiting = stack.len();
            if !self.copied.contains_key(&term) {
                stack.extend(terms.arguments(term).iter().filter(|argument| !self.copied.contains_key(argument)));
                if stack.len() > waiting {
                    continue;
                }
                let index = self.copy(term);
                self.copied.insert(term, index);
            }
            stack.pop();
        }
        let index = self.copy(root);
        self.roots.push(index);
    }

    /// For a term whose arguments have been copied.
    fn copy(&mut self, term: term::Term) -> u32 {
        let terms = self.printer.terms;
        match terms.view(term) {
            term::View::Integer(value) => self.nodes.push(Head::Integer(value), "", std::iter::empty()),
            term::View::Variable(_) | term::View::Parameter(_) => {
                self.nodes.push(Head::Variable, &self.printer.term(term), std::iter::empty())
            }
            term::View::Apply(functor, arguments) => {
                let arguments = arguments.iter().map(|argument| self.copied[argument]);
                self.nodes.push(Head::Symbol(terms.kind(functor)), terms.name(functor), arguments)
            }
        }
    }

    /// The terms in the order in which they were added.
    pub fn finish(self, spelling: &Spelling) -> Vec<Term> {
        let store = Arc::new(Store { nodes: self.nodes, spelling: spelling.clone(), printable: OnceLock::new() });
        self.roots.into_iter().map(|index| Term { store: store.clone(), index }).collect()
    }
}

impl Term {
    /// Its outermost symbol, with its arguments. A list is taken apart along its whole length.
    pub fn view(&self) -> View<'_> {
        let nodes = &self.store.nodes;
        let name = nodes.name(self.index);
        let arguments = || nodes.arguments(self.index).iter().map(|&index| self.at(index)).collect();
        match self.node().head {
            Head::Integer(value) => View::Integer(value),
            Head::Variable => View::Variable(name),
            Head::Symbol(Kind::Fraction) if let Some((numerator, denominator)) = name.split_once('r') => {
                View::Fraction { numerator, denominator }
            }
            Head::Symbol(Kind::String) => View::String(name),
            Head::Symbol(Kind::Internal) => View::Special { name, arguments: arguments() },
            _ if self.is_symbol(self.index, CONS, 2) || self.is_symbol(self.index, NIL, 0) => self.list(),
            Head::Symbol(Kind::Name) if name == TUPLE && self.store.spelling.dialect == Dialect::Asp => {
                View::Tuple(arguments())
            }
            Head::Symbol(kind) => View::Function { name, is_negated: kind == Kind::Negated, arguments: arguments() },
        }
    }

    fn list(&self) -> View<'_> {
        let mut items = Vec::new();
        let mut rest = self.index;
        while self.is_symbol(rest, CONS, 2) {
            let arguments = self.store.nodes.arguments(rest);
            items.push(self.at(arguments[0]));
            rest = arguments[1];
        }
        View::List { items, tail: (!self.is_symbol(rest, NIL, 0)).then(|| self.at(rest)) }
    }

    fn is_symbol(&self, index: u32, name: &str, arity: usize) -> bool {
        let nodes = &self.store.nodes;
        nodes.nodes[index as usize].head == Head::Symbol(Kind::Name)
            && nodes.name(index) == name
            && nodes.arguments(index).len() == arity
    }

    fn node(&self) -> &Node {
        &self.store.nodes.nodes[self.index as usize]
    }

    fn at(&self, index: u32) -> Self {
        Self { store: self.store.clone(), index }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Store { nodes, spelling, printable } = &*self.store;
        let printable = printable.get_or_init(|| Box::new(nodes.printable()));
        let mut program = Program::default();
        program.operators = Operators::clone(&spelling.operators);
        let printer = Printer::new(&printable.terms, &program, spelling.dialect).with_names(&printable.names);
        out.pad(&printer.term(printable.by_index[self.index as usize]))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        if self.node().hash != other.node().hash {
            return false;
        }
        if Arc::ptr_eq(&self.store, &other.store) && self.index == other.index {
            return true;
        }
        let left = &self.store.nodes;
        let right = &other.store.nodes;
        let mut seen = FxHashSet::default();
        let mut pairs = vec![(self.index, other.index)];
        while let Some((one, another)) = pairs.pop() {
            let is_alike = left.nodes[one as usize].head == right.nodes[another as usize].head
                && left.name(one) == right.name(another)
                && left.arguments(one).len() == right.arguments(another).len();
            if !is_alike {
                return false;
            }
            let arguments = left.arguments(one).iter().copied().zip(right.arguments(another).iter().copied());
            pairs.extend(arguments.filter(|&pair| seen.insert(pair)));
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.node().hash);
    }
}
