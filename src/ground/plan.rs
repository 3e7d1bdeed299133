//! The order in which to join a rule's body, by what the call binds. It affects speed and termination, never meaning.

use rustc_hash::FxHashMap;

use crate::analysis::Dependencies;
use crate::program::{Context, Literal, Order, Role, Rule, RuleId};
use crate::term::{Comparison, Functor, Term};

/// Longer bodies are ordered once by their first costs, since choosing step by step is quadratic.
const PLANNED: usize = 200;
/// How deep the planner follows calls to see whether they end.
const LOOKAHEAD: u32 = 40;
/// The cost of a call that may not end, or may leave variables unbound. Such calls keep their written order.
const DOUBTFUL: f64 = 1e12;

/// The place that stands for no head atom, where a rule is joined from its body.
pub(super) const NO_HEAD: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Planner {
    orders: FxHashMap<(RuleId, u32, u32), Order>,
    /// Whether calls of a predicate with these arguments bound seem to end with ground answers.
    moded: FxHashMap<(Functor, u32), bool>,
}

struct Binding<'a> {
    rule: &'a Rule,
    head: Option<Term>,
    bound: Vec<bool>,
}

impl Binding<'_> {
    fn has(&self, cx: &Context, term: Term) -> bool {
        match term.as_variable() {
            Some(number) => self.bound[number as usize],
            None => {
                cx.terms.is_ground(term)
                    || cx.terms.unknowns(&[term]).into_iter().all(|variable| self.has(cx, variable))
            }
        }
    }

    fn add(&mut self, cx: &Context, terms: &[Term]) {
        cx.terms
            .unknowns(terms)
            .iter()
            .filter_map(|term| term.as_variable())
            .for_each(|number| self.bound[number as usize] = true);
    }

    fn mask(&self, cx: &Context, atom: Term) -> u32 {
        (0..32)
            .zip(cx.terms.arguments(atom))
            .fold(0, |mask, (place, &term)| mask | u32::from(self.has(cx, term)) << place)
    }
}

impl Planner {
    pub fn order(&mut self, cx: &Context, graph: &Dependencies, rule: RuleId, place: u32, bound: u32) -> Order {
        if let Some(order) = self.orders.get(&(rule, place, bound)) {
            return order.clone();
        }
        let own = cx.program.rule(rule);
        let order = self.plan(cx, graph, own, own.heads.get(place as usize).copied(), bound, LOOKAHEAD).0;
        self.orders.insert((rule, place, bound), order.clone());
        order
    }

    /// An order for a rule that starts from an instance of `atom`, which is one of its own.
    pub fn order_from(&mut self, cx: &Context, graph: &Dependencies, rule: RuleId, atom: Term) -> Order {
        self.plan(cx, graph, cx.program.rule(rule), Some(atom), u32::MAX, LOOKAHEAD).0
    }

    /// The order that has been used, if any.
    pub fn used(&self, rule: RuleId, place: u32, bound: u32) -> Option<&Order> {
        self.orders.get(&(rule, place, bound))
    }

    /// The order, and whether nothing in it is doubtful.
    fn plan(
        &mut self,
        cx: &Context,
        graph: &Dependencies,
        rule: &Rule,
        head: Option<Term>,
        bound: u32,
        depth: u32,
    ) -> (Order, bool) {
        let mut binding = Binding { rule, head, bound: vec![false; rule.variables.len()] };
        let given = (0..32)
            .zip(head.map_or(&[][..], |head| cx.terms.arguments(head)))
            .filter(|(place, _)| bound >> place & 1 == 1);
        binding.add(cx, &given.map(|(_, &term)| term).collect::<Vec<_>>());
        let mut left: Vec<_> = (0..rule.body.len() as u32).map(|place| (0.0, place)).collect();
        let (mut order, mut is_sure) = (Vec::new(), true);
        while !left.is_empty() {
            left.iter_mut()
                .for_each(|(cost, place)| *cost = self.cost(cx, graph, &binding, rule.body[*place as usize], depth));
            left.sort_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
            let taken = if left.len() > PLANNED || rule.variables.is_empty() { left.len() } else { 1 };
            for (cost, place) in left.drain(..taken) {
                is_sure &= cost < DOUBTFUL;
                order.push(place);
                match rule.body[place as usize] {
                    Literal::Positive(atom) => binding.add(cx, &[atom]),
                    literal => binding.add(cx, literal.outputs(|term| binding.has(cx, term)).as_slice()),
                }
            }
        }
        // An equation never waits, and can only make the calls after it more specific.
        order.sort_by_key(|&place| !matches!(rule.body[place as usize], Literal::Compare(Comparison::Equal, ..)));
        (order.into(), is_sure && binding.bound.iter().all(|&bound| bound))
    }

    /// Roughly the number of ways in which the literal extends an instance. Tests are cheapest, guards first.
    fn cost(&mut self, cx: &Context, graph: &Dependencies, binding: &Binding, literal: Literal, depth: u32) -> f64 {
        let is_bound = literal.terms().into_iter().all(|term| binding.has(cx, term));
        let Some(atom) = literal.atom() else {
            return match (literal, literal.outputs(|term| binding.has(cx, term))) {
                _ if is_bound => 0.0,
                (_, None) => f64::INFINITY,
                (Literal::Value { .. }, _) => 1e9,
                (Literal::Range { low, high, .. }, _) => cx
                    .terms
                    .as_integer(low)
                    .zip(cx.terms.as_integer(high))
                    .map_or(200.0, |(low, high)| 6.0 + (high as f64 - low as f64).clamp(0.0, 1e11)),
                _ => 1.5,
            };
        };
        let predicate = cx.terms.predicate(atom);
        let only_tests = matches!(literal, Literal::Negative(_)) || cx.program.role(predicate) == Some(Role::Threshold);
        if only_tests && !is_bound {
            return f64::INFINITY;
        }
        let mask = binding.mask(cx, atom);
        if !cx.program.is_derived(predicate) {
            let rows = cx.program.predicate(predicate).map_or(0, |predicate| predicate.facts.rows().len()) as f64;
            let free = 1.0 - f64::from(mask.count_ones()) / cx.terms.arity(predicate).max(1) as f64;
            return if is_bound {
                1.0
            } else if mask == 0 {
                6.0 + rows
            } else {
                6.0 + rows.powf(free).min(40.0)
            };
        }
        let component = graph.component(predicate);
        let is_recursive =
            binding.head.is_some_and(|head| graph.component(cx.terms.predicate(head)).number == component.number);
        let makes_progress = !is_recursive || !component.builds || makes_progress(cx, binding, atom);
        let ends = component.finite || makes_progress && self.is_moded(cx, graph, predicate, mask, depth);
        let free = cx.terms.arity(predicate).saturating_sub(mask.count_ones() as usize) as f64;
        match (is_bound, ends) {
            (true, true) if is_recursive && component.builds => 55.0,
            (true, true) => {
                2.0 + [only_tests, component.deep, component.deep, is_recursive].map(f64::from).iter().sum::<f64>()
                    / 2.0
            }
            (true, false) => 100.0,
            (false, true) if mask == 0 => 2000.0 + 10.0 * free + cx.program.statement_count() as f64,
            (false, true) => 60.0 + if component.finite { free } else { 0.0 },
            (false, false) => DOUBTFUL,
        }
    }

    fn is_moded(&mut self, cx: &Context, graph: &Dependencies, predicate: Functor, mask: u32, depth: u32) -> bool {
        if let Some(&known) = self.moded.get(&(predicate, mask)) {
            return known;
        }
        let Some(definition) = cx.program.predicate(predicate).filter(|_| depth > 0 && cx.budget.tick().is_ok()) else {
            return false;
        };
        self.moded.insert((predicate, mask), true);
        let is_moded = definition.rules.iter().all(|&(rule, place)| {
            let rule = cx.program.rule(rule);
            rule.variables.is_empty() || self.plan(cx, graph, rule, Some(rule.heads[place as usize]), mask, depth - 1).1
        });
        self.moded.insert((predicate, mask), is_moded);
        is_moded
    }
}

/// Whether a recursive call has a bound argument that is taken out of the head's, or computed, and not just passed on.
fn makes_progress(cx: &Context, binding: &Binding, call: Term) -> bool {
    let Some(head) = binding.head.filter(|&head| cx.terms.predicate(head) == cx.terms.predicate(call)) else {
        return true;
    };
    let is_new = |&argument: &Term| {
        binding.has(cx, argument)
            && !cx.terms.arguments(head).contains(&argument)
            && (argument.is_unknown()
                || cx.terms.arguments(head).iter().any(|&own| cx.terms.arguments(own).contains(&argument)))
    };
    binding.rule.variables.is_empty() || cx.terms.arguments(call).iter().any(is_new)
}
