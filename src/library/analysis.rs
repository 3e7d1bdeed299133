//! The classes that a program provably belongs to, and what follows for its queries.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::error::{Error, error_of_failure};
use super::options::{Options, budget, reading};
use super::program::Program;
use super::regularity::{Regularity, regularity};
use crate::analysis::{Class, Classes, Dependencies, sources};
use crate::budget::Limit;
use crate::explain::dependency_dot;
use crate::program::{Context, Dialect, Label, Query, RuleId};
use crate::prover::INCONSISTENCY;
use crate::syntax::{Printer, signature};
use crate::term::{Functor, Kind};

/// How many rules of a cycle are cited.
const RULES: usize = 5;
const REGULAR: &str = "regular";

/// What can be told about a program without solving it. Each test is a sufficient condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// For the whole program, one for each class. `regular` is among them if some argument looks like a clock.
    pub classes: Vec<Membership>,
    /// For a regular program: each predicate that has a clock, with `T` in its place, as in `light(_,_,T)`.
    pub clocks: Vec<String>,
    /// The other classes for each predicate with all that it depends on, by `name/arity` in alphabetical order.
    pub predicates: Vec<(String, Vec<Membership>)>,
    /// Sentences on what can be decided.
    pub meaning: Vec<String>,
}

/// Whether some rules are shown to lie in a class of programs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// The name of the class, such as `finitely recursive` or `stratified`.
    pub class: &'static str,
    /// What stands in the way of showing it. `None` if it is shown.
    pub obstacle: Option<String>,
    /// The first rules of that obstacle, each as `file:line: text`.
    pub rules: Vec<String>,
}

impl Program {
    /// Which classes the program and each of its predicates provably belong to.
    pub fn analyze(&mut self, options: &Options) -> Result<Analysis, Error> {
        let budget = budget(options);
        // Only with a query is the universe settled.
        let (query, _) =
            self.loaded.pose(INCONSISTENCY, reading(options, Dialect::Asp), &budget).map_err(error_of_failure)?;
        let cx = &mut Context::new(&mut self.loaded.terms, &self.loaded.program, &budget);
        Analyst::new(cx, &Rc::new(query), self.loaded.dialect)
            .and_then(|analyst| analyst.analysis())
            .map_err(Error::Limit)
    }

    /// The dependency graph of the predicates, for Graphviz.
    pub fn dependency_graph(&self) -> String {
        dependency_dot(&self.loaded.terms, &self.loaded.program)
    }
}

struct Analyst<'a> {
    cx: &'a Context<'a>,
    printer: Printer<'a>,
    graph: Rc<Dependencies>,
    regularity: Option<Regularity>,
    classes: Classes,
    sources: Vec<RuleId>,
}

impl<'a> Analyst<'a> {
    fn new(cx: &'a mut Context, query: &Rc<Query>, dialect: Dialect) -> Result<Self, Limit> {
        let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?);
        let classes = Classes::new(cx.terms, cx.program, &graph, cx.budget)?;
        let sources = sources(cx.terms, cx.program, &graph, cx.budget)?.rules;
        let regularity = regularity(cx, &graph, query, &sources)?;
        Ok(Self { cx, printer: Printer::new(cx.terms, cx.program, dialect), graph, regularity, classes, sources })
    }

    fn analysis(&self) -> Result<Analysis, Limit> {
        let Context { terms, program, budget, .. } = self.cx;
        let mut predicates = Vec::new();
        for (predicate, definition) in program.predicates() {
            if terms.kind(predicate) != Kind::Internal && definition.auxiliary.is_none() {
                let cone = self.graph.cone([predicate]);
                budget.spend(cone.len() + program.statement_count() as usize / 16)?;
                predicates.push((signature(terms, predicate), self.memberships(Some(&cone))));
            }
        }
        predicates.sort_by(|(left, _), (right, _)| left.cmp(right));
        let mut meaning = vec![self.decidability().into(), self.consistency()];
        if !self.is_in(Class::HeadCycleFree) {
            meaning.push("A head cycle makes each candidate model need a test for minimality.".into());
        }
        let mut analysis = Analysis { classes: self.memberships(None), clocks: Vec::new(), predicates, meaning };
        match &self.regularity {
            Some(Regularity::Shown(clocks)) => {
                analysis.classes.push(Membership { class: REGULAR, obstacle: None, rules: Vec::new() });
                analysis.clocks.clone_from(clocks);
            }
            Some(Regularity::NotShown(why, rule)) => {
                let rules = Vec::from_iter(rule.map(|label| self.citation(label)));
                analysis.classes.push(Membership { class: REGULAR, obstacle: Some(why.clone()), rules });
            }
            None => {}
        }
        Ok(analysis)
    }

    /// For the rules of the predicates in `cone`, or for all rules.
    fn memberships(&self, cone: Option<&FxHashSet<Functor>>) -> Vec<Membership> {
        let membership = |class: Class| {
            let obstacle = self.classes.obstacle(class, cone);
            Membership {
                class: class.name(),
                obstacle: obstacle.map(|obstacle| obstacle.why.clone()),
                rules: obstacle.map(|obstacle| self.cite(&obstacle.rules)).unwrap_or_default(),
            }
        };
        Class::ALL.into_iter().map(membership).collect()
    }

    fn cite(&self, rules: &[RuleId]) -> Vec<String> {
        let statement = |rule: RuleId| self.cx.program.rule(rule).label.statement;
        let statements = rules.chunk_by(|&left, &right| statement(left) == statement(right));
        let labels = statements.take(RULES).map(|parts| self.cx.program.rule(parts[0]).label);
        labels.map(|label| self.citation(label)).collect()
    }

    fn citation(&self, label: Label) -> String {
        format!("{}: {}", self.printer.place(label), self.printer.statement(label))
    }

    fn is_in(&self, class: Class) -> bool {
        self.classes.obstacle(class, None).is_none()
    }

    fn decidability(&self) -> &'static str {
        let is_normal = self.cx.program.own_rules().all(|(_, rule)| rule.heads.len() < 2);
        if self.cx.program.universe.is_finite() || self.graph.is_finite(self.cx.terms) {
            "Only finitely many atoms can be true, so every query is decided."
        } else if matches!(self.regularity, Some(Regularity::Shown(_))) {
            "Its stable models are the paths through finitely many states. So consistency is decided, and so is a query that is regular too."
        } else if !self.is_in(Class::FinitelyRecursive) {
            "Each yes and no is still sound, but a query that depends on infinitely many atoms can end in unknown."
        } else if self.sources.is_empty() || self.is_in(Class::Finitary) && is_normal {
            "Every ground query is decided. A query with variables can have infinitely many answers, or end in unknown."
        } else {
            "Every ground query that holds is proved in time, and so is inconsistency. One that does not hold can end in unknown."
        }
    }

    fn consistency(&self) -> String {
        match self.cite(&self.sources).first() {
            None => "The program has a stable model, and a model of any module extends to one.".into(),
            Some(rule) => {
                format!("A no needs a model of each rule that could make the program inconsistent, such as {rule}")
            }
        }
    }
}
