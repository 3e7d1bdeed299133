//! A query as an h-goal, and as rules for the atom `#query`.

use super::drafts::Draft;
use super::lowering::{Hoisting, Lowering};
use crate::program::{Dialect, Label, Literal, Query, Witness};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Polarity, Shape};
use crate::term::{Kind, Term};

/// How a query is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub dialect: Dialect,
    pub open_universe: bool,
    pub credulous: bool,
}

/// A side of the h-goal. Only the goal can have comparisons.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Goal,
    Hypotheses,
}

/// Drops double negations, which mean nothing in a query. Where `universal` is given, moves into it the variables of
/// each quantifier that amounts to an outermost `forall`.
fn simplify(formula: Formula, polarity: Polarity, universal: &mut Option<&mut Vec<Term>>) -> Formula {
    let opposite = if polarity == Polarity::Positive { Polarity::Negative } else { Polarity::Positive };
    let mut each = |parts: Vec<Formula>| parts.into_iter().map(|part| simplify(part, polarity, universal)).collect();
    let shape = match formula.shape {
        Shape::And(parts) => Shape::And(each(parts)),
        Shape::Or(parts) => Shape::Or(each(parts)),
        Shape::Not(inner) => match simplify(*inner, opposite, universal) {
            Formula { shape: Shape::Not(twice), .. } => return *twice,
            inner => Shape::Not(inner.into()),
        },
        Shape::If(conclusion, hypotheses) => Shape::If(
            simplify(*conclusion, polarity, universal).into(),
            simplify(*hypotheses, opposite, universal).into(),
        ),
        Shape::Exists(variables, inner) => match universal {
            Some(found) if polarity == Polarity::Negative => {
                found.extend(variables);
                return simplify(*inner, polarity, universal);
            }
            _ => Shape::Exists(variables, spread(simplify(*inner, polarity, &mut None)).into()),
        },
        leaf => leaf,
    };
    Formula::new(shape, formula.span)
}

/// Takes a negation into a disjunction or an implication, so that its atoms can bind the variables of a quantifier.
fn spread(formula: Formula) -> Formula {
    let opposite = |part: &Formula| {
        if let Shape::Not(inner) = &part.shape { inner.as_ref().clone() } else { spread(part.clone().negated()) }
    };
    let Shape::Not(inner) = &formula.shape else { return formula };
    match &inner.shape {
        Shape::Or(parts) => Formula::all(parts.iter().map(opposite).collect(), formula.span),
        Shape::If(conclusion, hypotheses) => {
            Formula::all(vec![hypotheses.as_ref().clone(), opposite(conclusion)], formula.span)
        }
        _ => formula,
    }
}

impl Lowering<'_> {
    pub fn query(&mut self, formula: Formula, text: &str, reading: Reading) -> Parsed<Query> {
        debug_assert_eq!(self.statement, Label::QUERY);
        self.hoisting = Hoisting::Inside;
        let mut variables = self.free_variables(&formula);
        let free = variables.len();
        let mut universal = if free == 0 && !reading.credulous { Some(&mut variables) } else { None };
        let formula = simplify(formula, Polarity::Positive, &mut universal);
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
