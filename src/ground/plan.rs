//! The order in which to join a rule's body, by what the call binds. It affects speed and termination, never meaning.
//!
//! The planner takes the cheapest literal next. A cost is roughly the number of ways in which a literal extends an
//! instance, so tests come first, and among them the guards that are quickest to decide.

use rustc_hash::FxHashMap;

use super::binding::Binding;
use crate::analysis::Dependencies;
use crate::program::{Context, Literal, Order, Role, Rule, RuleId};
use crate::term::{Comparison, Functor, Term};

/// Longer bodies are ordered once by their first costs, since choosing step by step is quadratic.
const PLANNED: usize = 200;
/// How deep the planner follows calls to see whether they end.
const LOOKAHEAD: u32 = 40;
/// The cost of a call that may not end, or may leave variables unbound. Such calls keep their written order.
const DOUBTFUL: f64 = 1e12;
/// The cost of a literal that must wait for its variables.
const NOT_READY: f64 = f64::INFINITY;
/// The least cost of a literal that can extend an instance in several ways.
const BRANCHING: f64 = 6.0;

/// The place that stands for no head atom, where a rule is joined from its body.
pub(super) const NO_HEAD: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Planner {
    /// By rule, place of the head atom, and mask of its bound arguments.
    orders: FxHashMap<(RuleId, u32, u32), Order>,
    /// Whether calls of a predicate with these arguments bound seem to end with ground answers.
    moded: FxHashMap<(Functor, u32), bool>,
}

struct Plan {
    order: Order,
    /// Whether nothing in it is doubtful, and it binds every variable.
    is_sure: bool,
}

/// A rule, part of the way through its planning.
struct Planning<'a> {
    rule: &'a Rule,
    /// The atom that it starts from.
    head: Option<Term>,
    binding: Binding,
    /// How much deeper calls may be followed.
    lookahead: u32,
}

impl<'a> Planning<'a> {
    fn new(cx: &Context, rule: &'a Rule, head: Option<Term>, mask: u32, lookahead: u32) -> Self {
        Self { rule, head, binding: Binding::new(cx.terms, rule, head, mask), lookahead }
    }

    /// Binds what the literal gives.
    fn take(&mut self, cx: &Context, literal: Literal) {
        let output = match literal {
            Literal::Positive(atom) => Some(atom),
            _ => literal.outputs(|term| self.binding.has(cx.terms, term)),
        };
        if let Some(output) = output {
            self.binding.add(cx.terms, output);
        }
    }

    /// Whether a recursive call has a bound argument that is taken out of the head's, or computed, and not just passed
    /// on.
    fn makes_progress(&self, cx: &Context, call: Term) -> bool {
        let Some(head) = self.head.filter(|&head| cx.terms.predicate(head) == cx.terms.predicate(call)) else {
            return true;
        };
        let given = cx.terms.arguments(head);
        let is_part = |argument: Term| given.iter().any(|&whole| cx.terms.arguments(whole).contains(&argument));
        let is_new = |&argument: &Term| {
            self.binding.has(cx.terms, argument)
                && !given.contains(&argument)
                && (argument.is_unknown() || is_part(argument))
        };
        self.rule.variables.is_empty() || cx.terms.arguments(call).iter().any(is_new)
    }
}

/// A literal that is still to be placed.
struct Pending {
    place: u32,
    cost: f64,
}

impl Planner {
    /// The order for calls of the head atom at `place` that bind the arguments in `mask`.
    pub fn order(&mut self, cx: &Context, graph: &Dependencies, id: RuleId, place: u32, mask: u32) -> Order {
        if let Some(order) = self.used(id, place, mask) {
            return order.clone();
        }
        let rule = cx.program.rule(id);
        let head = rule.heads.get(place as usize).copied();
        let order = self.plan(cx, graph, Planning::new(cx, rule, head, mask, LOOKAHEAD)).order;
        self.orders.insert((id, place, mask), order.clone());
        order
    }

    /// An order for a rule that starts from a ground instance of `atom`, which is over the rule's variables.
    pub fn order_from(&mut self, cx: &Context, graph: &Dependencies, rule: RuleId, atom: Term) -> Order {
        self.plan(cx, graph, Planning::new(cx, cx.program.rule(rule), Some(atom), u32::MAX, LOOKAHEAD)).order
    }

    /// Takes an order that has been planned by the measured sizes of the relations.
    pub fn adopt(&mut self, rule: RuleId, place: u32, mask: u32, order: Order) {
        self.orders.entry((rule, place, mask)).or_insert(order);
    }

    /// The order that has been used, if any.
    pub fn used(&self, rule: RuleId, place: u32, mask: u32) -> Option<&Order> {
        self.orders.get(&(rule, place, mask))
    }

    fn plan(&mut self, cx: &Context, graph: &Dependencies, mut planning: Planning) -> Plan {
        let rule = planning.rule;
        let mut pending: Vec<_> = (0..rule.body.len() as u32).map(|place| Pending { place, cost: 0.0 }).collect();
        let mut order = Vec::new();
        let mut is_sure = true;
        while !pending.is_empty() {
            for literal in &mut pending {
                literal.cost = self.cost(cx, graph, &planning, rule.body[literal.place as usize]);
            }
            pending.sort_by(|left, right| left.cost.total_cmp(&right.cost).then(left.place.cmp(&right.place)));
            let taken = if pending.len() > PLANNED || rule.variables.is_empty() { pending.len() } else { 1 };
            for Pending { place, cost } in pending.drain(..taken) {
                is_sure &= cost < DOUBTFUL;
                order.push(place);
                planning.take(cx, rule.body[place as usize]);
            }
        }
        // An equation never waits, and can only make the calls after it more specific.
        order.sort_by_key(|&place| !matches!(rule.body[place as usize], Literal::Compare(Comparison::Equal, ..)));
        Plan { order: order.into(), is_sure: is_sure && planning.binding.is_total() }
    }

    fn cost(&mut self, cx: &Context, graph: &Dependencies, planning: &Planning, literal: Literal) -> f64 {
        let Some(atom) = literal.atom() else { return builtin_cost(cx, &planning.binding, literal) };
        let predicate = cx.terms.predicate(atom);
        let only_tests = matches!(literal, Literal::Negative(_)) || cx.program.role(predicate) == Some(Role::Threshold);
        let is_bound = planning.binding.has(cx.terms, atom);
        if only_tests && !is_bound {
            return NOT_READY;
        }
        let mask = planning.binding.mask(cx.terms, atom);
        if !cx.program.is_derived(predicate) {
            return if is_bound { 1.0 } else { lookup_cost(cx, predicate, mask) };
        }
        let component = graph.component(predicate);
        let is_recursive =
            planning.head.is_some_and(|head| graph.component(cx.terms.predicate(head)).number == component.number);
        let can_grow = is_recursive && component.builds;
        let ends = component.finite
            || (!can_grow || planning.makes_progress(cx, atom))
                && self.is_moded(cx, graph, predicate, mask, planning.lookahead);
        let free = cx.terms.arity(predicate).saturating_sub(mask.count_ones() as usize) as f64;
        match (is_bound, ends) {
            (true, true) if can_grow => 55.0,
            (true, true) => 2.0 + f64::from(component.deep) + (f64::from(only_tests) + f64::from(is_recursive)) / 2.0,
            (true, false) => 100.0,
            (false, true) if mask == 0 => 2000.0 + 10.0 * free + cx.program.statement_count() as f64,
            (false, true) if component.finite => 60.0 + free,
            (false, true) => 60.0,
            (false, false) => DOUBTFUL,
        }
    }

    fn is_moded(&mut self, cx: &Context, graph: &Dependencies, predicate: Functor, mask: u32, lookahead: u32) -> bool {
        if let Some(&known) = self.moded.get(&(predicate, mask)) {
            return known;
        }
        let Some(definition) = cx.program.predicate(predicate) else { return false };
        if lookahead == 0 || cx.budget.tick().is_err() {
            return false;
        }
        // Its recursive calls in the same mode are taken to be moded meanwhile.
        self.moded.insert((predicate, mask), true);
        let is_moded = definition.rules.iter().all(|&(rule, place)| {
            let rule = cx.program.rule(rule);
            let head = Some(rule.heads[place as usize]);
            rule.variables.is_empty()
                || self.plan(cx, graph, Planning::new(cx, rule, head, mask, lookahead - 1)).is_sure
        });
        self.moded.insert((predicate, mask), is_moded);
        is_moded
    }
}

fn builtin_cost(cx: &Context, binding: &Binding, literal: Literal) -> f64 {
    let is_bound = |term| binding.has(cx.terms, term);
    if literal.terms().into_iter().all(is_bound) {
        return 0.0;
    }
    if literal.outputs(is_bound).is_none() {
        return NOT_READY;
    }
    match literal {
        Literal::Value { .. } => 1e9,
        Literal::Range { low, high, .. } => match (cx.terms.as_integer(low), cx.terms.as_integer(high)) {
            (Some(low), Some(high)) => BRANCHING + (high as f64 - low as f64).clamp(0.0, 1e11),
            _ => 200.0,
        },
        _ => 1.5,
    }
}

/// For a predicate that has only facts, where some argument is not bound.
fn lookup_cost(cx: &Context, predicate: Functor, mask: u32) -> f64 {
    let rows = cx.program.predicate(predicate).map_or(0, |predicate| predicate.facts.rows().len()) as f64;
    if mask == 0 {
        return BRANCHING + rows;
    }
    let free_share = 1.0 - f64::from(mask.count_ones()) / cx.terms.arity(predicate).max(1) as f64;
    BRANCHING + rows.powf(free_share).min(40.0)
}
