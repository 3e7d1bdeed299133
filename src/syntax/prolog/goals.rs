//! Clause bodies and queries as formulas: the control constructs.

use super::meanings::{Meanings, ModuleId};
use super::reader::{EXISTS, FORALL, Genre, Node, Phrase};
use super::variables::Locality;
use super::{atom_name, provided};
use crate::budget::Budget;
use crate::program::{Refusal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::parser::Scope;
use crate::syntax::tree::{Formula, Nesting, Shape};
use crate::term::{CONS, Functor, Kind, NIL, Operator, Term, Terms};

/// A condition stands in each later branch too, so conditions inside conditions would double the size at each level.
const LARGEST_CONDITION: usize = 2_000;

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
        }
    }

    /// The two operands, if the node has one of these names.
    fn operands(&self, node: Node, names: &[&str]) -> Option<(Node, Node)> {
        self.terms.shape(node.term).filter(|(name, arguments)| names.contains(name) && arguments.len() == 2)?;
        let arguments = self.phrase.arguments(self.terms, node);
        Some((arguments[0], arguments[1]))
    }

    /// The body of a clause, or a query.
    pub fn whole_body(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        self.find_scopes(node, setting)?;
        self.body(node, setting)
    }

    /// Any goal.
    pub fn body(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        if self.genre == Genre::Query
            && let Some((conclusion, hypotheses)) = self.operands(node, &[":-"])
        {
            let conclusion = self.disjunction(conclusion, setting)?;
            let hypotheses = self.disjunction(hypotheses, setting)?;
            return Ok(Formula::new(Shape::If(conclusion.into(), hypotheses.into()), node.span));
        }
        self.disjunction(node, setting)
    }

    fn disjunction(&mut self, whole: Node, mut setting: Setting) -> Parsed<Formula> {
        let mut parts = Vec::new();
        // The negated conditions of the if-then-elses so far.
        let mut failed = Vec::new();
        let mut rest = Some(whole);
        while let Some(node) = rest {
            let alternatives = self.operands(node, &[";", "|"]).filter(|_| parts.is_empty() || !node.is_bracketed);
            let branch = alternatives.map_or(node, |(first, _)| first);
            rest = alternatives.map(|(_, others)| others);
            self.branches.push((whole.span, branch.span));
            self.budget.spend(failed.iter().map(Formula::size).sum())?;
            let mut part = failed.clone();
            if let Some((condition, then)) = self.operands(branch, &["->", "*->"]) {
                setting = setting.deeper(branch.span)?;
                let condition = self.condition(condition, branch.span, setting)?;
                failed.push(condition.clone().negated());
                part.extend([condition, self.conjunction(then, setting)?]);
            } else {
                part.push(self.conjunction(branch, setting)?);
            }
            self.branches.pop();
            parts.push(Formula::all(part, branch.span));
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let formula = Formula::new(Shape::Or(parts), whole.span);
        if self.genre == Genre::Query || setting.is_under_not {
            return Ok(formula);
        }
        Ok(formula.exists(self.local_variables(whole, Locality::Nowhere)))
    }

    /// The condition of an if-then-else. One that only tests values has no
    /// solutions to cut away, and any other is refused.
    fn condition(&mut self, node: Node, span: Span, setting: Setting) -> Parsed<Formula> {
        let binders = self.binders;
        let plain = Setting { lists: None, ..setting };
        let condition = match self.terms.shape(node.term) {
            Some(("{}", [_])) if setting.lists.is_some() => {
                self.body(self.phrase.arguments(self.terms, node)[0], plain)?
            }
            _ => self.conjunction(node, setting)?,
        };
        if condition.size() > LARGEST_CONDITION {
            return self.refuse(span, "a condition of this size", "give its parts predicates of their own");
        }
        if self.binders == binders {
            return Ok(condition);
        }
        let instead = "write `( C, Then ; \\+ C, Else )`; a condition that only compares values can stay";
        let refusal = self.refuse(span, "if-then-else, which hides a cut,", instead)?;
        Ok(Formula::all(vec![refusal, condition], span))
    }

    fn conjunction(&mut self, whole: Node, setting: Setting) -> Parsed<Formula> {
        let mut goals = Vec::new();
        let mut rest = whole;
        while let Some((first, others)) = self.operands(rest, &[","]) {
            goals.push(first);
            rest = others;
        }
        goals.push(rest);
        if let Some(lists) = setting.lists {
            return self.sequence(&goals, lists, whole.span, setting);
        }
        let parts = goals.into_iter().map(|goal| self.goal(goal, setting)).collect::<Parsed<_>>()?;
        Ok(Formula::all(parts, whole.span))
    }

    /// Whether the node is a conjunction, a disjunction or an if-then-else.
    pub fn is_compound_goal(&self, node: Node) -> bool {
        let is_implication = self.genre == Genre::Query && self.operands(node, &[":-"]).is_some();
        is_implication || self.operands(node, &[",", ";", "|", "->", "*->"]).is_some()
    }

    /// One conjunct.
    pub fn goal(&mut self, node: Node, setting: Setting) -> Parsed<Formula> {
        self.budget.tick()?;
        let span = node.span;
        if node.term.as_variable().is_some() {
            return self.refuse(span, "calling a variable", "name the predicate to call");
        }
        if self.is_compound_goal(node) {
            return Ok(Formula { span, ..self.body(node, setting.deeper(span)?)? });
        }
        let arguments = self.phrase.arguments(self.terms, node);
        let functor = self.terms.functor_of(node.term).ok_or_else(|| Mistake::not_callable(span))?;
        let name = self.terms.name(functor).to_owned();
        match (self.terms.kind(functor), name.as_str(), &arguments[..]) {
            (Kind::Internal, EXISTS | FORALL, &[variables, inner]) => {
                let variables = self.terms.arguments(variables.term).to_vec();
                let inner = self.body(inner, setting.deeper(span)?)?;
                Ok(Formula { span, ..if name == FORALL { inner.for_all(variables) } else { inner.exists(variables) } })
            }
            (Kind::Name, "\\+", [_, ..]) => self.negation_as_failure(&arguments, node, setting),
            (Kind::Name, "not", [_, ..]) => {
                let inner = self.negated_goals(&arguments, span, Setting { is_under_not: true, ..setting })?;
                Ok(Formula { span, ..inner.negated() })
            }
            (Kind::Name, ":", &[module, inner]) if let Some(home) = self.home(module.term) => {
                self.goal(inner, Setting { home, ..setting.deeper(span)? })
            }
            (Kind::Name, "-", [_]) => {
                let atom = signed(self.terms, node.term).ok_or_else(|| Mistake::not_callable(span))?;
                Ok(self.atom(atom, span, setting))
            }
            (Kind::Name, CONS | NIL, _) => Err(Mistake::not_callable(span)),
            (Kind::Name, ..) => self.call(&name, &arguments, node, setting),
            _ => Err(Mistake::not_callable(span)),
        }
    }

    /// `\+ goals`, which keeps to itself the variables that nothing outside it could bind.
    pub fn negation_as_failure(&mut self, goals: &[Node], whole: Node, setting: Setting) -> Parsed<Formula> {
        let inner = self.negated_goals(goals, whole.span, Setting { is_under_not: false, ..setting })?;
        let local = self.local_variables(whole, Locality::OtherScopes);
        Ok(Formula { span: whole.span, ..inner.exists(local).negated() })
    }

    /// What stands under a negation, where only the existence of a solution matters.
    pub fn negated_goals(&mut self, goals: &[Node], span: Span, setting: Setting) -> Parsed<Formula> {
        let setting = setting.deeper(span)?;
        let binders = self.binders;
        let mut parts = Vec::new();
        for (place, &goal) in goals.iter().enumerate() {
            // Its cut makes no difference to the last goal.
            let goal = if place + 1 == goals.len() { self.without_cut(goal, setting) } else { goal };
            parts.push(Formula { span: goal.span, ..self.body(goal, setting)? });
        }
        self.binders = binders;
        Ok(Formula::all(parts, span))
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
    pub fn own(&mut self, predicate: Functor, setting: Setting) -> Option<Functor> {
        let Home::Module(module) = setting.home else { return None };
        self.meanings.own(self.terms, module, predicate)
    }

    /// An atom of the program's own predicate, or of one that has no rule.
    pub fn atom(&mut self, atom: Term, span: Span, setting: Setting) -> Formula {
        let predicate = self.terms.predicate(atom);
        let predicate = self.own(predicate, setting).unwrap_or(predicate);
        self.atom_of(predicate, atom, span)
    }

    /// The predicate over the arguments of the goal.
    pub fn atom_of(&mut self, predicate: Functor, goal: Term, span: Span) -> Formula {
        self.binders += 1;
        let arguments = self.terms.arguments(goal).to_vec();
        let atom = self.terms.apply(predicate, &arguments);
        self.with_anonymous(Formula::new(Shape::Atom(atom), span), goal)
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
        Ok(Formula::new(Shape::Atom(atom), span))
    }
}

/// The term as an atom, with an outermost minus read as strong negation.
pub(super) fn signed(terms: &mut Terms, term: Term) -> Option<Term> {
    match terms.shape(term)? {
        (CONS | NIL, _) => None,
        ("-", &[inner]) => {
            terms.shape(inner).filter(|(name, _)| !matches!(*name, CONS | NIL))?;
            terms.compute(Operator::Negate, inner, inner).ok()
        }
        _ => Some(term),
    }
}
