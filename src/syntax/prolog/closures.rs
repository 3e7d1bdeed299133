//! Closures, where the text names the predicate to call. Each goal of `maplist` and its kin gets a predicate of its
//! own, whose clauses call that one.

use super::phrase::Node;
use super::translator::Translator;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::Formula;
use crate::term::{Functor, Kind, Term, Terms};

/// A goal over lists. It has its clause for the end of the lists, and needs one for each step.
pub(super) struct Traversal {
    pub closure: Node,
    /// The goal's other arguments.
    pub lists: Vec<Term>,
    pub steps: Vec<Step>,
    predicate: Functor,
    /// The closure's variables, which are the first arguments of the predicate.
    shared: Vec<Term>,
}

/// How a clause takes the first items of the lists apart.
pub(super) struct Step {
    /// The arguments in the head and in the recursive call, after the closure's variables.
    head: Vec<Term>,
    rest: Vec<Term>,
    /// What the closure is called with, and what must come of that.
    pub passed: Vec<Term>,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Success,
    Failure,
}

impl Traversal {
    pub fn atom(&self, terms: &mut Terms, arguments: &[Term]) -> Term {
        terms.apply(self.predicate, &[&self.shared, arguments].concat())
    }
}

impl Translator<'_> {
    /// The goal with more arguments. They go inside a module's name and a strong negation.
    pub(super) fn extended(&mut self, goal: Node, more: &[Term], span: Span) -> Parsed<Node> {
        if more.is_empty() {
            return Ok(goal);
        }
        let mut wrappers = Vec::new();
        let mut inner = goal.term;
        while let Some((":", &[_, wrapped]) | ("-", &[wrapped])) = self.terms.shape(inner) {
            wrappers.push(inner);
            inner = wrapped;
        }
        if inner.as_variable().is_some() {
            return Ok(Node::leaf(inner, span));
        }
        let (name, arguments) = self.terms.shape(inner).ok_or_else(|| Mistake::not_callable(goal.span))?;
        let name = name.to_owned();
        let arguments = [arguments, more].concat();
        let mut term = self.terms.build(&name, Kind::Name, &arguments);
        for wrapper in wrappers.into_iter().rev() {
            let mut arguments = self.terms.arguments(wrapper).to_vec();
            arguments.pop();
            arguments.push(term);
            term = self.terms.apply(self.terms.predicate(wrapper), &arguments);
        }
        Ok(Node::leaf(term, span))
    }

    pub(super) fn traversal(&mut self, name: &str, closure: Node, lists: Vec<Term>, span: Span) -> Traversal {
        let shared = self.terms.unknowns(&[closure.term]);
        let helper_name = format!("{name}@{}.{}", self.statement, self.byproducts.helpers.len());
        let predicate = self.terms.functor(&helper_name, shared.len() + lists.len(), Kind::Name);
        let (end, steps) = match name {
            "maplist" => self.mapping(lists.len()),
            "foldl" => self.folding(lists.len() - 2),
            "include" => self.sifting(&[Outcome::Success]),
            "exclude" => self.sifting(&[Outcome::Failure]),
            _ => self.sifting(&[Outcome::Success, Outcome::Failure]),
        };
        let traversal = Traversal { closure, lists, steps, predicate, shared };
        self.byproducts.helpers.push((traversal.atom(self.terms, &end), Formula::truth(span)));
        traversal
    }

    /// Adds the clause of a step, whose closure has become `test`.
    pub(super) fn add_step(&mut self, traversal: &Traversal, step: &Step, test: Formula, span: Span) {
        let rest = Formula::atom(traversal.atom(self.terms, &step.rest), span);
        let head = traversal.atom(self.terms, &step.head);
        self.byproducts.helpers.push((head, Formula::all(vec![test, rest], span)));
    }

    /// For `maplist` over this many lists: the arguments where they end, and the step.
    fn mapping(&mut self, lists: usize) -> (Vec<Term>, Vec<Step>) {
        let mut step = Step { head: Vec::new(), rest: Vec::new(), passed: Vec::new(), outcome: Outcome::Success };
        for _ in 0..lists {
            let item = self.scope.new_variable("Item");
            let tail = self.scope.new_variable("Items");
            step.head.push(self.terms.list(&[item], Some(tail)));
            step.rest.push(tail);
            step.passed.push(item);
        }
        (vec![self.terms.list(&[], None); lists], vec![step])
    }

    fn folding(&mut self, lists: usize) -> (Vec<Term>, Vec<Step>) {
        let (mut end, mut steps) = self.mapping(lists);
        let [before, after, last] = ["Before", "After", "Last"].map(|name| self.scope.new_variable(name));
        end.extend([last, last]);
        steps[0].head.extend([before, last]);
        steps[0].rest.extend([after, last]);
        steps[0].passed.extend([before, after]);
        (end, steps)
    }

    /// Each of the `outputs` is a list of the items for which the closure has that outcome.
    fn sifting(&mut self, outputs: &[Outcome]) -> (Vec<Term>, Vec<Step>) {
        let item = self.scope.new_variable("Item");
        let rest: Vec<_> = (0..=outputs.len()).map(|_| self.scope.new_variable("Items")).collect();
        let mut steps = Vec::new();
        for outcome in [Outcome::Success, Outcome::Failure] {
            let mut head = vec![self.terms.list(&[item], Some(rest[0]))];
            for (&output, &tail) in outputs.iter().zip(&rest[1..]) {
                head.push(if output == outcome { self.terms.list(&[item], Some(tail)) } else { tail });
            }
            steps.push(Step { head, rest: rest.clone(), passed: vec![item], outcome });
        }
        (vec![self.terms.list(&[], None); rest.len()], steps)
    }
}
