//! What `#minimize`, `#maximize` and weak constraints say, all together.

use std::collections::BTreeSet;

use super::rule::{Aggregate, Auxiliary, Function, Literal, Piece, Role, Rule};
use crate::term::{Comparison, Functor, Kind, Term, Terms};

/// The cost of a model at a priority is the sum of the weights of its true elements there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// The first statement that belongs to it and is not retracted.
    pub statement: u32,
    /// The predicate of the elements `#cost((Priority,), Weight, Terms)`. Priorities and weights are integers.
    pub elements: Functor,
}

/// The cost at one priority. A list of them has the highest priority first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cost {
    pub priority: i64,
    pub value: i64,
}

impl Objective {
    /// All statements share this predicate, so equal tuples count once.
    pub fn predicate(terms: &mut Terms) -> Functor {
        terms.functor("cost", 3, Kind::Internal)
    }

    /// The atom that is true where a model has an element at a priority that a bound leaves out.
    pub fn unlisted(terms: &mut Terms) -> Term {
        terms.build("unlisted", Kind::Internal, &[])
    }

    /// The rules that deny a model which is worse than these costs, with their auxiliary predicates. They let a model
    /// pass that has an element at another priority, so they lose no optimal model if they leave one without that.
    /// `lengths` are those of the elements' tuples.
    pub(super) fn bound(
        self,
        terms: &mut Terms,
        costs: &[Cost],
        lengths: &BTreeSet<usize>,
    ) -> (Vec<Rule>, Vec<(Functor, Auxiliary)>) {
        let [priority, second] = [0, 1].map(Term::variable);
        let key = terms.tuple(&[priority]);
        let aggregate = Aggregate { function: Function::Sum, elements: self.elements, key, recursive: false };
        let names = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
        let text = |text: &str| Piece::Text(text.into());
        let mut rules = Vec::new();
        let mut auxiliaries = Vec::new();
        let [reaches, passes] = [("reaches", " >= "), ("passes", " > ")].map(|(name, symbol)| {
            let head = terms.build(name, Kind::Internal, &[priority, second]);
            let body = vec![Literal::Threshold { aggregate, bound: second, strict: name == "passes" }];
            rules.push(Rule { heads: vec![head], body, variables: names(&["Priority", "Cost"]), ..Rule::default() });
            let reading = vec![text("the cost at priority "), Piece::Argument(0), text(symbol), Piece::Argument(1)];
            auxiliaries.push((terms.predicate(head), Auxiliary { role: Role::Threshold, reading }));
            terms.predicate(head)
        });

        let unlisted = Self::unlisted(terms);
        rules.extend(lengths.iter().map(|&length| self.unlisted_rule(terms, costs, length)));
        let reading = vec![text("there is a cost at another priority")];
        auxiliaries.push((terms.predicate(unlisted), Auxiliary { role: Role::Formula, reading }));

        let mut no_better = vec![Literal::Negative(unlisted)];
        for cost in costs {
            let arguments = [terms.integer(cost.priority), terms.integer(cost.value)];
            let body = [&no_better[..], &[Literal::Positive(terms.apply(passes, &arguments))]].concat();
            rules.push(Rule { body, ..Rule::default() });
            no_better.push(Literal::Positive(terms.apply(reaches, &arguments)));
        }
        (rules, auxiliaries)
    }

    /// The tuple is spelt out, since it need not be in the universe, and then no variable can stand for it.
    fn unlisted_rule(self, terms: &mut Terms, costs: &[Cost], length: usize) -> Rule {
        let [priority, weight] = [0, 1].map(Term::variable);
        let items: Vec<_> = (2..).take(length).map(Term::variable).collect();
        let arguments = [terms.tuple(&[priority]), weight, terms.tuple(&items)];
        let mut body = vec![Literal::Positive(terms.apply(self.elements, &arguments))];
        body.extend(
            costs.iter().map(|cost| Literal::Compare(Comparison::Unequal, priority, terms.integer(cost.priority))),
        );
        let mut variables = vec!["Priority".into(), "Weight".into()];
        variables.extend((1..=length).map(|place| format!("Term{place}").into()));
        Rule { heads: vec![Self::unlisted(terms)], body, variables, ..Rule::default() }
    }
}
