//! The state of translating one clause or query, and what the names in its goals refer to.

use super::meanings::{Meanings, ModuleId};
use super::phrase::{Node, Phrase};
use super::provided;
use super::shapes::atom_name;
use crate::budget::Budget;
use crate::program::{Refusal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::scope::{Scope, Variable};
use crate::syntax::tree::{Formula, Nesting};
use crate::term::{Functor, Kind, Term, Terms};

/// A query answers its variables, and only a query has hypotheses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Genre {
    Clause,
    Query,
}

/// Where the names in a goal get their meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Module(ModuleId),
    /// A predicate of the library under its plain name. It calls others by theirs, unless the program has taken them.
    Library,
    /// As in `lists:member(X, L)`.
    QualifiedLibrary,
}

/// What surrounds a goal.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub home: Home,
    pub nesting: Nesting,
    /// Under `not`, where a variable belongs to the whole rule however seldom it occurs.
    pub is_under_not: bool,
    /// In a grammar rule: the list before the goal, and the list after it.
    pub lists: Option<(Term, Term)>,
}

impl Setting {
    pub fn new(home: Home) -> Self {
        Self { home, nesting: Nesting::default(), is_under_not: false, lists: None }
    }

    pub fn deeper(self, at: Span) -> Parsed<Self> {
        Ok(Self { nesting: self.nesting.deeper(at)?, ..self })
    }
}

/// What translating the goals of a statement gives besides their formula.
#[derive(Default)]
pub(super) struct Byproducts {
    /// The clauses that stand for `maplist` and its kin.
    pub helpers: Vec<(Term, Formula)>,
    /// The atoms that stand for refused goals. They have no rules.
    pub refusals: Vec<(Functor, Refusal)>,
}

pub(super) struct Translator<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub meanings: &'a Meanings,
    pub phrase: &'a Phrase,
    pub scope: &'a mut Scope,
    pub statement: u32,
    pub genre: Genre,
    pub byproducts: Byproducts,
    /// Each disjunction around the goal at hand, with the branch that the goal is in.
    pub branches: Vec<(Span, Span)>,
    /// The places of the goals that leave their variables unbound, in the order of the text.
    pub scopes: Vec<Span>,
    /// How many goals so far could give a variable a value.
    pub binders: usize,
    /// Whether the statement has a written `_`.
    pub has_anonymous: bool,
}

impl<'a> Translator<'a> {
    pub fn new(
        terms: &'a mut Terms,
        budget: &'a Budget,
        meanings: &'a Meanings,
        phrase: &'a Phrase,
        scope: &'a mut Scope,
        statement: u32,
        genre: Genre,
    ) -> Self {
        let has_anonymous = scope.variables.iter().any(Variable::is_anonymous);
        Self {
            terms,
            budget,
            meanings,
            phrase,
            scope,
            statement,
            genre,
            byproducts: Byproducts::default(),
            branches: Vec::new(),
            scopes: Vec::new(),
            binders: 0,
            has_anonymous,
        }
    }

    /// The two operands, if the node has one of these names.
    pub fn operands(&self, node: Node, names: &[&str]) -> Option<(Node, Node)> {
        self.terms.shape(node.term).filter(|(name, arguments)| names.contains(name) && arguments.len() == 2)?;
        let arguments = self.phrase.arguments(self.terms, node);
        Some((arguments[0], arguments[1]))
    }

    /// Whether the node is a conjunction, a disjunction or an if-then-else.
    pub fn is_compound_goal(&self, node: Node) -> bool {
        let is_implication = self.genre == Genre::Query && self.operands(node, &[":-"]).is_some();
        is_implication || self.operands(node, &[",", ";", "|", "->", "*->"]).is_some()
    }

    /// The home that `module:goal` gives the goal.
    pub fn home(&self, module: Term) -> Option<Home> {
        let name = atom_name(self.terms, module)?;
        Some(match self.meanings.find_module(name) {
            Some(module) => Home::Module(module),
            None if provided::has_library(name) => Home::QualifiedLibrary,
            None => Home::Module(ModuleId::MAIN),
        })
    }

    /// The program's own predicate of this name.
    pub fn program_predicate(&mut self, predicate: Functor, setting: Setting) -> Option<Functor> {
        let Home::Module(module) = setting.home else { return None };
        self.meanings.resolve(self.terms, module, predicate)
    }

    pub fn refuse(&mut self, span: Span, what: &str, instead: &str) -> Parsed<Formula> {
        self.refusal(Mistake::unsupported(span, what, instead))
    }

    /// An atom that stands for what has no meaning here.
    pub fn refusal(&mut self, mistake: Mistake) -> Parsed<Formula> {
        let Mistake::At(span, error) = mistake else { return Err(mistake) };
        let name = format!("refused{}_{}", self.statement, self.byproducts.refusals.len());
        let atom = self.terms.build(&name, Kind::Internal, &[]);
        self.byproducts.refusals.push((self.terms.predicate(atom), error.into_refusal(span)));
        Ok(Formula::atom(atom, span))
    }
}
