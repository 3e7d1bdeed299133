//! The elements of an objective, as rules for `#cost((Priority,), Weight, Terms)`.

use super::lowering::Lowering;
use crate::program::{Auxiliary, Literal, Objective, Role};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::scope::Definition;
use crate::syntax::tree::{Formula, Head, Shape};
use crate::term::{Numbers, Operator, Sort, Term};

impl Lowering<'_> {
    /// An instance whose weight or priority is no integer is dropped.
    pub(super) fn costs(&mut self, head: &Head, body: &Formula) -> Parsed<()> {
        self.join_objective();
        for (cost, condition) in head.literals() {
            let Shape::Atom(atom) = cost.shape else { continue };
            let &[key, weight, tuple] = self.terms.arguments(atom) else { continue };
            let priority = self.terms.arguments(key)[0];
            let mut tests = Vec::new();
            for number in [weight, priority] {
                if !self.is_plainly_integer(number) {
                    tests.push(Formula::new(Shape::Test(Literal::OfSort(Sort::Integer, number)), cost.span));
                }
            }
            let items = self.terms.arguments(tuple).iter();
            let values: Vec<_> = items.flat_map(|&item| self.scope.alternatives(item)).collect();
            self.note_terms(&values);
            let parts: Vec<_> = [body].into_iter().chain(condition).chain(&tests).collect();
            self.statement_clause(&[atom], &parts)?;
        }
        Ok(())
    }

    /// Statements are not lowered in the order of their numbers.
    fn join_objective(&mut self) {
        let elements = Objective::predicate(self.terms);
        let objective = self.program.objective.get_or_insert(Objective { statement: self.statement, elements });
        objective.statement = objective.statement.min(self.statement);
        self.program.declare_auxiliary(elements, Auxiliary { role: Role::Element, reading: Vec::new() });
        self.program.universe.add_all_integers();
    }

    fn is_plainly_integer(&self, term: Term) -> bool {
        match self.scope.definition(term) {
            None => self.terms.as_integer(term).is_some(),
            Some(Definition::Range(..)) => true,
            Some(Definition::Pool(_) | Definition::Compute(Operator::Negate, ..)) => false,
            Some(Definition::Compute(..)) => self.terms.numbers == Numbers::Integers,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::budget::Budget;
    use crate::syntax::{Input, Loaded, Origin, squeezed};

    fn load(text: &str, retracted: &[&str]) -> Loaded {
        let mut origin = Origin::default();
        origin.extend([Input::Text { name: "a.lp".into(), text: text.into() }]);
        origin.options.retracted = retracted.iter().map(|text| squeezed(text)).collect();
        origin.load(&Budget::unlimited()).expect(text)
    }

    #[test]
    fn statements_share_one_objective_that_begins_at_the_first_one_left() {
        let text = "{ a }. #maximize { 1@2,x : a; (1;2) }. :~ a. % why\n [3] #minimise { }. b.";
        for (retracted, statement, rules) in [(&[][..], 2, 4), (&["#maximize{1@2,x:a;(1;2)}."], 3, 1)] {
            let Loaded { program, .. } = load(text, retracted);
            let objective = program.objective.unwrap();
            assert_eq!(objective.statement, statement);
            assert_eq!(program.predicate(objective.elements).unwrap().rules.len(), rules);
            assert_eq!(program.statement_count(), 5);
        }
        assert!(load("{ a }. :~ a. [1]", &[":~ a. [1]"]).program.objective.is_none());
    }
}
