//! The dependency graph of the predicates, and what its components are like.
//!
//! The predicates of one disjunctive head share a component. A component is numbered after all that it depends on.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limit};
use crate::graph::{Components, Lists};
use crate::program::{Function, Literal, Program, Role, Rule};
use crate::term::{Functor, Kind, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sign {
    Positive,
    Negative,
    /// Between the atoms of one disjunctive head.
    Head,
}

/// Something that the head atoms of a rule depend on.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub predicate: Functor,
    /// `None` for the elements of an aggregate.
    pub atom: Option<Term>,
    pub sign: Sign,
}

/// The calls of a rule's body, and then the atoms of its head if that is disjunctive.
pub(crate) fn calls<'a>(terms: &'a Terms, rule: &'a Rule) -> impl Iterator<Item = Call> + 'a {
    let of_atom = |atom, sign| Call { predicate: terms.predicate(atom), atom: Some(atom), sign };
    let body = rule.body.iter().flat_map(move |&literal| match literal {
        Literal::Positive(atom) => [Some(of_atom(atom, Sign::Positive)), None],
        Literal::Negative(atom) => [Some(of_atom(atom, Sign::Negative)), None],
        Literal::Threshold { aggregate, .. } => {
            let of_elements = |sign| Call { predicate: aggregate.elements, atom: None, sign };
            // A negative weight counts as under `not`. In a recursive sum it is an error, which must be found.
            let can_subtract = aggregate.function == Function::Sum;
            [Some(of_elements(Sign::Positive)), can_subtract.then(|| of_elements(Sign::Negative))]
        }
        _ => [None, None],
    });
    let disjunction = if rule.heads.len() > 1 { &rule.heads[..] } else { &[] };
    body.flatten().chain(disjunction.iter().map(move |&head| of_atom(head, Sign::Head)))
}

/// The character of a component of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub number: u32,
    pub recursive: bool,
    /// It is recursive, or depends on a component that is.
    pub deep: bool,
    /// A call can lead to one with terms that it did not have.
    pub builds: bool,
    /// An answer can lead to one with terms that it did not have.
    pub grows: bool,
    /// Only finitely many of its atoms can be true, and the rules bind all their variables.
    pub finite: bool,
}

/// The component of a predicate that no rule mentions.
const FACTS: Component =
    Component { number: u32::MAX, recursive: false, deep: false, builds: false, grows: false, finite: true };

pub(crate) struct Dependencies {
    nodes: FxHashMap<Functor, u32>,
    predicates: Vec<Functor>,
    successors: Lists,
    membership: Components,
    components: Vec<Component>,
}

impl Dependencies {
    pub fn new(terms: &Terms, program: &Program, budget: &Budget) -> Result<Self, Limit> {
        let mut nodes = FxHashMap::default();
        let mut predicates = Vec::new();
        let mut node = |predicate| {
            *nodes.entry(predicate).or_insert_with(|| {
                predicates.push(predicate);
                predicates.len() as u32 - 1
            })
        };
        let mut edges = Vec::new();
        // Each rule with the node of its first head atom.
        let mut rules = Vec::new();
        for (id, rule) in program.rules() {
            budget.spend(1 + rule.body.len())?;
            let Some(&head) = rule.heads.first() else { continue };
            let head = node(terms.predicate(head));
            rules.push((head, id));
            for call in calls(terms, rule) {
                let called = node(call.predicate);
                edges.push((head, called));
                if call.sign == Sign::Head {
                    edges.push((called, head));
                }
            }
        }
        let membership = Components::new(predicates.len(), &edges);
        let rules: Vec<_> = rules.into_iter().map(|(head, id)| (membership.of[head as usize], id)).collect();
        let rules = Lists::new(membership.cyclic.len(), &rules);
        let components = (0..)
            .zip(&membership.cyclic)
            .map(|(number, &recursive)| Component { number, recursive, deep: recursive, ..FACTS })
            .collect();
        let successors = Lists::new(predicates.len(), &edges);
        let mut graph = Self { nodes, predicates, successors, membership, components };
        for number in 0..rules.keys() as u32 {
            for &rule in rules.of(number) {
                budget.tick()?;
                graph.characterise(terms, program, number, program.rule(rule));
            }
        }
        Ok(graph)
    }

    pub fn component(&self, predicate: Functor) -> Component {
        self.nodes.get(&predicate).map_or(FACTS, |&node| self.components[self.membership.of[node as usize] as usize])
    }

    /// Whether only finitely many atoms of the user's predicates can be true.
    pub fn is_finite(&self, terms: &Terms) -> bool {
        self.predicates
            .iter()
            .all(|&predicate| terms.kind(predicate) == Kind::Internal || self.component(predicate).finite)
    }

    /// The predicates that these depend on, themselves included.
    pub fn cone(&self, roots: impl IntoIterator<Item = Functor>) -> FxHashSet<Functor> {
        let mut found = FxHashSet::default();
        let mut stack = Vec::from_iter(roots);
        while let Some(predicate) = stack.pop() {
            if found.insert(predicate)
                && let Some(&node) = self.nodes.get(&predicate)
            {
                stack.extend(self.successors.of(node).iter().map(|&next| self.predicates[next as usize]));
            }
        }
        found
    }

    /// Takes one more rule of a component into account. Those of lower components have been.
    fn characterise(&mut self, terms: &Terms, program: &Program, number: u32, rule: &Rule) {
        self.components[number as usize].deep |= calls(terms, rule).any(|call| self.component(call.predicate).deep);
        if rule.variables.is_empty() {
            return;
        }
        let Flow { mut limited, copied, builds } = self.flow(terms, program, number, rule);
        let mut bound: FxHashSet<_> = limited.union(&copied).copied().collect();
        rule.bind_by_builtins(terms, &mut limited);
        rule.bind_by_builtins(terms, &mut bound);
        let head_arguments = || rule.heads.iter().flat_map(|&head| terms.arguments(head));
        let can_be_new = |argument: &Term| {
            !copied.contains(argument)
                && !terms.unknowns(&[*argument]).iter().all(|variable| limited.contains(variable))
        };
        // An aggregate that counts the values that it gives can take ever new ones.
        let feeds_itself =
            rule.body.iter().any(|literal| matches!(literal, Literal::Value { aggregate, .. } if aggregate.recursive));
        let component = &mut self.components[number as usize];
        component.builds |= builds || head_arguments().any(|&argument| is_compound(terms, argument));
        component.grows |= feeds_itself || !copied.is_empty() && head_arguments().any(can_be_new);
        component.finite &= !component.grows && bound.len() == rule.variables.len();
    }

    /// For a rule of the component with this number.
    fn flow(&self, terms: &Terms, program: &Program, number: u32, rule: &Rule) -> Flow {
        let has_compound = |list: &[Term]| list.iter().any(|&term| is_compound(terms, term));
        let mut flow = Flow::default();
        for literal in &rule.body {
            let Some(atom) = literal.atom() else {
                flow.builds |= !literal.is_test() || has_compound(&literal.terms());
                continue;
            };
            flow.builds |= has_compound(terms.arguments(atom));
            let predicate = terms.predicate(atom);
            let only_tests =
                matches!(literal, Literal::Negative(_)) || program.role(predicate) == Some(Role::Threshold);
            if only_tests {
                continue;
            }
            let component = self.component(predicate);
            if component.number == number {
                flow.copied.extend(terms.unknowns(&[atom]));
            } else if component.finite {
                flow.limited.extend(terms.unknowns(&[atom]));
            } else {
                flow.builds = true;
            }
        }
        flow
    }
}

/// Where the atoms of a body get the values of its variables from.
#[derive(Default)]
struct Flow {
    /// The variables with finitely many values.
    limited: FxHashSet<Term>,
    /// Those that come from answers of the rule's component.
    copied: FxHashSet<Term>,
    /// Whether the body can make or bring in new terms.
    builds: bool,
}

/// Whether the term has a variable under a function symbol.
fn is_compound(terms: &Terms, term: Term) -> bool {
    !terms.is_ground(term) && !term.is_unknown()
}
