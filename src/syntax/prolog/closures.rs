//! `call`, `phrase`, `maplist` and their kin, where the text names the predicate to call. Each goal over lists gets a
//! predicate of its own, whose clauses call that one.

use super::goals::{Setting, Translator};
use super::reader::Node;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Formula, Shape};
use crate::term::{Functor, Kind, Term};

/// How the clauses for a goal over lists take their first items apart.
struct Step {
    /// The arguments in the head and in the recursive call, after the closure's variables.
    head: Vec<Term>,
    rest: Vec<Term>,
    /// What the closure is called with, and whether it must succeed.
    passed: Vec<Term>,
    succeeds: bool,
}

impl Translator<'_> {
    pub(super) fn with_closure(
        &mut self,
        name: &str,
        arguments: &[Node],
        node: Node,
        setting: Setting,
    ) -> Parsed<Option<Formula>> {
        let Some((&closure, others)) = arguments.split_first() else { return Ok(None) };
        let others: Vec<_> = others.iter().map(|argument| argument.term).collect();
        let span = node.span;
        let formula = match (name, others.len()) {
            ("call", _) => {
                let goal = self.extended(closure, &others, span)?;
                self.goal(goal, setting.deeper(span)?)?
            }
            ("phrase", 1 | 2) => {
                let rest = others.get(1).copied().unwrap_or_else(|| self.terms.list(&[], None));
                self.body(closure, Setting { lists: Some((others[0], rest)), ..setting.deeper(span)? })?
            }
            ("include" | "exclude", 2) | ("partition", 3) if self.is_pattern(closure.term) => {
                self.refuse(span, &format!("{name} with a pattern"), "write the recursion out, with `\\+`")?
            }
            ("maplist", 1..=6) | ("foldl", 3..=6) | ("include" | "exclude", 2) | ("partition", 3) => {
                self.over_lists(name, closure, &others, span, setting.deeper(span)?)?
            }
            _ => return Ok(None),
        };
        Ok(Some(self.with_anonymous(Formula { span, ..formula }, node.term)))
    }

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
        let (name, arguments) = (name.to_owned(), [arguments, more].concat());
        let mut term = self.terms.build(&name, Kind::Name, &arguments);
        for wrapper in wrappers.into_iter().rev() {
            let mut arguments = self.terms.arguments(wrapper).to_vec();
            arguments.pop();
            arguments.push(term);
            term = self.terms.apply(self.terms.predicate(wrapper), &arguments);
        }
        Ok(Node::leaf(term, span))
    }

    fn over_lists(
        &mut self,
        name: &str,
        closure: Node,
        lists: &[Term],
        span: Span,
        setting: Setting,
    ) -> Parsed<Formula> {
        let shared = self.terms.unknowns(&[closure.term]);
        let own_name = format!("{name}@{}.{}", self.statement, self.byproducts.helpers.len());
        let predicate = self.terms.functor(&own_name, shared.len() + lists.len(), Kind::Name);
        let (end, steps) = match name {
            "maplist" => self.mapping(lists.len()),
            "foldl" => self.folding(lists.len() - 2),
            "include" => self.sifting(&[true]),
            "exclude" => self.sifting(&[false]),
            _ => self.sifting(&[true, false]),
        };
        let end = self.helper_atom(predicate, &shared, &end);
        self.byproducts.helpers.push((end, Formula::truth(span)));
        for step in steps {
            let goal = self.extended(closure, &step.passed, closure.span)?;
            let test = if step.succeeds {
                self.goal(goal, setting)?
            } else {
                self.negated_goals(&[goal], span, setting)?.negated()
            };
            let rest = Formula::new(Shape::Atom(self.helper_atom(predicate, &shared, &step.rest)), span);
            let head = self.helper_atom(predicate, &shared, &step.head);
            self.byproducts.helpers.push((head, Formula::all(vec![test, rest], span)));
        }
        self.binders += 1;
        Ok(Formula::new(Shape::Atom(self.helper_atom(predicate, &shared, lists)), span))
    }

    fn helper_atom(&mut self, predicate: Functor, shared: &[Term], arguments: &[Term]) -> Term {
        self.terms.apply(predicate, &[shared, arguments].concat())
    }

    /// For `maplist` over this many lists: the arguments where they end, and the step.
    fn mapping(&mut self, lists: usize) -> (Vec<Term>, Vec<Step>) {
        let mut step = Step { head: Vec::new(), rest: Vec::new(), passed: Vec::new(), succeeds: true };
        for _ in 0..lists {
            let (item, tail) = (self.scope.new_variable("Item"), self.scope.new_variable("Items"));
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

    /// Each of the `outputs` is a list of the items for which the closure succeeds, or of those for which it does not.
    fn sifting(&mut self, outputs: &[bool]) -> (Vec<Term>, Vec<Step>) {
        let item = self.scope.new_variable("Item");
        let rest: Vec<_> = (0..=outputs.len()).map(|_| self.scope.new_variable("Items")).collect();
        let steps = [true, false].map(|succeeds| {
            let has_item = std::iter::once(true).chain(outputs.iter().map(|&output| output == succeeds));
            let list = |(&tail, has_item)| if has_item { self.terms.list(&[item], Some(tail)) } else { tail };
            Step {
                head: rest.iter().zip(has_item).map(list).collect(),
                rest: rest.clone(),
                passed: vec![item],
                succeeds,
            }
        });
        (vec![self.terms.list(&[], None); rest.len()], steps.into())
    }
}
