//! A query as an h-goal, and as rules for the atom `#query`.

use super::{Draft, Lowering};
use crate::program::{Dialect, Label, Literal, Query, Witness};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Shape};
use crate::term::{Kind, Term};

/// Drops double negations, which mean nothing in a query. Where `universal` is given, moves into it the variables of
/// each quantifier that amounts to an outermost `forall`.
fn simplify(formula: Formula, positive: bool, universal: &mut Option<&mut Vec<Term>>) -> Formula {
    let mut each = |parts: Vec<Formula>| parts.into_iter().map(|part| simplify(part, positive, universal)).collect();
    let shape = match formula.shape {
        Shape::And(parts) => Shape::And(each(parts)),
        Shape::Or(parts) => Shape::Or(each(parts)),
        Shape::Not(inner) => match simplify(*inner, !positive, universal) {
            Formula { shape: Shape::Not(twice), .. } => return *twice,
            inner => Shape::Not(inner.into()),
        },
        Shape::If(conclusion, hypotheses) => Shape::If(
            simplify(*conclusion, positive, universal).into(),
            simplify(*hypotheses, !positive, universal).into(),
        ),
        Shape::Exists(variables, inner) => match universal {
            Some(found) if !positive => {
                found.extend(variables);
                return simplify(*inner, positive, universal);
            }
            _ => Shape::Exists(variables, spread(simplify(*inner, positive, &mut None)).into()),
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
    pub fn query(&mut self, formula: Formula, text: &str, dialect: Dialect, credulous: bool) -> Parsed<Query> {
        self.hoists = false;
        let mut variables = self.free_variables(&formula, false);
        let free = variables.len();
        let formula = simplify(formula, true, &mut (free == 0 && !credulous).then_some(&mut variables));
        let atom = self.terms.build("query", Kind::Internal, &variables);
        let (mut goal, mut hypotheses, mut witness) = (Vec::new(), Vec::new(), None);
        match &formula.shape {
            Shape::If(conclusion, assumed) => {
                goal = self.literals(conclusion, true)?;
                hypotheses = self.literals(assumed, false)?;
            }
            Shape::Exists(_, inner) if variables.is_empty() => {
                let named = self.named(inner)?;
                if let Shape::Atom(atom) = named.shape {
                    witness = Some(Witness {
                        atom: self.terms.canonical(atom),
                        variables: self.names(self.terms.arguments(atom)),
                    });
                    let some =
                        Formula::new(Shape::Exists(self.terms.arguments(atom).to_vec(), named.into()), formula.span);
                    goal.push(Literal::Positive(self.name(&some, false, &mut Draft::default())?));
                }
            }
            _ => goal = self.literals(&formula, true)?,
        }
        self.add_rule(vec![atom], goal);
        for hypothesis in &hypotheses {
            self.add_rule(vec![atom], Vec::from_iter(hypothesis.complement()));
        }
        // These rules come first among the query's, and number the query's variables alike.
        let own = &self.own_rules;
        let (atom, goal) = (own[0].heads[0], own[0].body.clone());
        let hypotheses = own[1..].iter().filter_map(|rule| rule.body[0].complement()).collect();
        let (variables, rule) = (self.names(&variables), self.program.next_rule());
        debug_assert_eq!(self.statement, Label::QUERY);
        Ok(Query { text: text.into(), dialect, variables, free, atom, rule, goal, hypotheses, witness })
    }

    fn names(&self, variables: &[Term]) -> Vec<String> {
        variables
            .iter()
            .filter_map(|&variable| self.scope.variable(variable))
            .map(|variable| variable.name.to_string())
            .collect()
    }

    /// One literal for each conjunct, with no variables beyond the conjunct's free ones.
    fn literals(&mut self, formula: &Formula, comparisons: bool) -> Parsed<Vec<Literal>> {
        let mut draft = Draft::default();
        for part in formula.conjuncts() {
            let inner = if let Shape::Not(inner) = &part.shape { inner } else { part };
            let is_plain = match inner.shape {
                Shape::Atom(_) => !self.has_definitions(inner),
                Shape::Test(_) => comparisons && !self.has_definitions(inner),
                _ => false,
            };
            if is_plain {
                self.lower(part, &mut draft)?;
            } else {
                let atom = self.name(inner, false, &mut draft)?;
                draft.body.push(Literal::signed(atom, std::ptr::eq(inner, part)));
            }
        }
        Ok(draft.body)
    }
}
