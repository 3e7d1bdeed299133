//! A query as an h-goal, and as rules for the atom `#query`.

use rustc_hash::FxHashSet;

use super::drafts::Draft;
use super::lowering::{Hoisting, Lowering};
use super::quantifiers::{Foralls, simplified};
use crate::program::{Dialect, Edition, Label, Literal, Query, Witness};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Shape};
use crate::term::{Kind, Term};

/// How a query is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub dialect: Dialect,
    pub open_universe: bool,
    pub credulous: bool,
    /// Whether it is about all the stable models, though the program has an objective.
    pub ignores_costs: bool,
}

/// A side of the h-goal. Only the goal can have comparisons.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Goal,
    Hypotheses,
}

impl Lowering<'_> {
    pub fn query(&mut self, formula: Formula, text: &str, reading: Reading) -> Parsed<Query> {
        debug_assert_eq!(self.statement, Label::QUERY);
        self.hoisting = Hoisting::Inside;
        let mut variables = self.free_variables(&formula);
        let free = variables.len();
        let (formula, mut universal) =
            simplified(formula, if free == 0 && !reading.credulous { Foralls::Drawn } else { Foralls::Kept });
        // Earlier editions have a variable once for each of its quantifiers.
        if self.program.edition == Edition::Third {
            let mut seen = FxHashSet::default();
            universal.retain(|&variable| seen.insert(variable));
        }
        variables.append(&mut universal);
        let atom = self.terms.build("query", Kind::Internal, &variables);
        let mut hypotheses = Vec::new();
        let mut witness = None;
        let goal = match &formula.shape {
            Shape::If(conclusion, assumed) => {
                let goal = self.literals(conclusion, Side::Goal)?;
                hypotheses = self.literals(assumed, Side::Hypotheses)?;
                goal
            }
            Shape::Exists(_, inner) if variables.is_empty() => {
                let instance = self.name(inner, Hoisting::Inside, &mut Draft::default())?;
                let arguments = self.terms.arguments(instance).to_vec();
                witness = Some(Witness { atom: self.terms.canonical(instance), variables: self.names(&arguments) });
                let some =
                    Formula::new(Shape::Exists(arguments, Formula::atom(instance, inner.span).into()), formula.span);
                vec![Literal::Positive(self.name(&some, Hoisting::Inside, &mut Draft::default())?)]
            }
            _ => self.literals(&formula, Side::Goal)?,
        };
        self.add_rule(vec![atom], goal);
        for hypothesis in &hypotheses {
            self.add_rule(vec![atom], Vec::from_iter(hypothesis.complement()));
        }
        // These rules come first among the query's, and number the query's variables alike.
        let rules = &self.main_rules;
        Ok(Query {
            text: text.into(),
            dialect: reading.dialect,
            variables: self.names(&variables),
            free,
            atom: rules[0].heads[0],
            rule: self.program.next_rule(),
            goal: rules[0].body.clone(),
            hypotheses: rules[1..].iter().filter_map(|rule| rule.body[0].complement()).collect(),
            witness,
        })
    }

    fn names(&self, variables: &[Term]) -> Vec<String> {
        variables
            .iter()
            .filter_map(|&variable| self.scope.variable(variable))
            .map(|variable| variable.name.to_string())
            .collect()
    }

    /// One literal for each conjunct, with no variables beyond the conjunct's free ones.
    fn literals(&mut self, formula: &Formula, side: Side) -> Parsed<Vec<Literal>> {
        let mut draft = Draft::default();
        for part in formula.conjuncts() {
            let inner = if let Shape::Not(inner) = &part.shape { inner } else { part };
            let is_plain = match inner.shape {
                Shape::Atom(_) => !self.has_definitions(inner),
                Shape::Test(_) => side == Side::Goal && !self.has_definitions(inner),
                _ => false,
            };
            if is_plain {
                self.lower(part, &mut draft)?;
            } else {
                let atom = self.name(inner, Hoisting::Inside, &mut draft)?;
                draft.body.push(Literal::signed(atom, std::ptr::eq(inner, part)));
            }
        }
        Ok(draft.body)
    }
}
