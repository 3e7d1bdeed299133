//! A rule as steps, in the order that suits the present sizes of its relations.
//!
//! A rule of a recursive component has a plan for each of its recursive literals. That one takes the new rows, those
//! before it the old ones, and those after it all. So each instance is made once.

use smallvec::SmallVec;

use super::order::{Item, Kind, Ordering};
use super::pattern::{Maker, Matcher};
use super::relations::{RelationId, Rows};
use super::scope::{Evaluation, Variables, output, variables};
use super::sizes::Sample;
use super::state::{PredicateId, State};
use crate::budget::Limit;
use crate::program::{Aggregate, Context, Literal, Order, Role, Rule, RuleId};
use crate::term::{Comparison, Operator, Term, Terms};

/// A literal that needs more slots gets no index, since the slots of a skeleton are counted in a set of variables.
const SLOTS: usize = Variables::BITS as usize;

pub(super) enum Action {
    /// Takes each row that fits.
    Scan {
        relation: RelationId,
        rows: Rows,
        pattern: Matcher,
    },
    /// Takes each row with a key, and gives these variables the values of its other slots.
    Probe {
        relation: RelationId,
        rows: Rows,
        index: u32,
        key: Box<[Maker]>,
        outputs: Box<[u32]>,
    },
    /// The atom is among the rows.
    Find {
        relation: RelationId,
        rows: Rows,
        atom: Maker,
    },
    /// The atom, which is of a predicate that is listed whole, is not certain.
    Deny {
        predicate: PredicateId,
        atom: Maker,
    },
    /// A literal whose atom is asked for, or else waited for.
    Ask {
        predicate: PredicateId,
        atom: Maker,
        is_positive: bool,
    },
    Compare(Comparison, Maker, Maker),
    Equate(Maker, Matcher),
    Compute {
        operator: Operator,
        left: Maker,
        right: Maker,
        result: Matcher,
    },
    /// Solves for the operand that is not given.
    Invert {
        operator: Operator,
        result: Maker,
        left: Option<Maker>,
        right: Option<Maker>,
        operand: Matcher,
    },
    Count {
        low: Maker,
        high: Maker,
        value: Matcher,
    },
    /// Takes each value that an aggregate can have, whose elements are all known.
    Propose {
        elements: PredicateId,
        aggregate: Aggregate,
        key: Maker,
        value: Matcher,
    },
    /// Asks for the values of a recursive aggregate, which then come as rows.
    Subscribe {
        elements: PredicateId,
        aggregate: Aggregate,
        key: Maker,
    },
    /// Any other built-in, whose variables are bound.
    Test(Literal),
}

pub(super) struct Step {
    pub action: Action,
    /// How many steps stay when it fails: the last of those is the one before it that can branch.
    pub fallback: usize,
}

pub(super) struct Plan {
    pub rule: RuleId,
    /// For a rule that runs on demand: takes the atom or the key apart.
    pub given: Option<Matcher>,
    pub steps: Vec<Step>,
    pub heads: SmallVec<[(PredicateId, Maker); 1]>,
    /// How many steps stay after an instance: the later ones could only give the same again. Fewer may stay once its
    /// head is certain.
    pub after_instance: usize,
    pub after_certain: usize,
    /// For the checker.
    pub order: Order,
}

/// How a rule is started.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// With nothing bound.
    Bare,
    /// With a value for this term of its head.
    Given(Term),
    /// With the new rows of this one of its recursive sources.
    NewRows(usize),
}

/// A literal of the body, or the demand for the head.
#[derive(Clone, Copy)]
struct Part {
    /// `None` for the demand.
    place: Option<u32>,
    /// Where it takes rows: their relation, the term that they must fit, and whether more can come.
    source: Option<(RelationId, Term, bool)>,
}

impl State {
    /// The relations of the present component that the rule takes rows from. If it runs on demand and there are some,
    /// that of the demands is the last.
    pub fn recursive_sources(&mut self, cx: &mut Context, rule: &Rule) -> Vec<RelationId> {
        let parts = self.parts(cx, rule, Start::NewRows(0));
        let sources: Vec<_> =
            parts.iter().filter_map(|part| part.source).filter(|source| source.2).map(|source| source.0).collect();
        let has_only_demand = sources.len() == 1 && self.scope.given(cx.terms, rule).is_some();
        if has_only_demand { Vec::new() } else { sources }
    }

    /// Whether the rule takes rows from nothing in the present component but the values of aggregates. It must then run
    /// once without any, since those come only after it has subscribed to them.
    pub fn awaits_only_values(&mut self, cx: &mut Context, rule: &Rule) -> bool {
        let parts = self.parts(cx, rule, Start::Bare);
        let mut recursive = parts.iter().filter(|part| part.source.is_some_and(|source| source.2));
        recursive.all(|part| part.place.is_some_and(|place| matches!(rule.body[place as usize], Literal::Value { .. })))
    }

    fn parts(&mut self, cx: &mut Context, rule: &Rule, start: Start) -> Vec<Part> {
        let mut parts = Vec::new();
        for (place, &literal) in (0..).zip(&rule.body) {
            let source = match literal {
                Literal::Positive(atom) => {
                    let id = self.predicate_id(cx, cx.terms.predicate(atom));
                    // A rule without variables has one instance, which can wait for its atoms.
                    let is_awaited = self.is_growing(id) && rule.variables.is_empty();
                    let is_listed = self.predicate(id).evaluation == Evaluation::Whole && !is_awaited;
                    is_listed.then_some((self.predicate(id).relation, atom, self.is_growing(id)))
                }
                Literal::Value { aggregate, value } if !rule.variables.is_empty() => {
                    let id = self.predicate_id(cx, aggregate.elements);
                    let is_used = !self.tables.is_recording() || self.scope.needs_values(cx, rule);
                    (self.is_growing(id) && is_used)
                        .then(|| (self.predicate(id).values, cx.terms.tuple(&[aggregate.key, value]), true))
                }
                _ => None,
            };
            parts.push(Part { place: Some(place), source });
        }
        if let (Start::NewRows(_), Some(given)) = (start, self.scope.given(cx.terms, rule)) {
            let id = self.predicate_id(cx, cx.terms.predicate(rule.heads[0]));
            parts.push(Part { place: None, source: Some((self.predicate(id).relation, given, true)) });
        }
        parts
    }

    fn item(&mut self, cx: &Context, rule: &Rule, part: Part, rows: Rows, is_measured: bool) -> Item {
        let literal = part.place.map(|place| rule.body[place as usize]);
        let terms = literal.map_or_else(|| part.source.iter().map(|source| source.1).collect(), Literal::terms);
        let own = terms.into_iter().fold(0, |all, term| all | variables(cx.terms, term));
        let kind = match (literal, part.source) {
            (Some(Literal::Value { aggregate, .. }), _) => {
                let elements = self.predicate_id(cx, aggregate.elements);
                let cone = self.graph.cone([aggregate.elements]);
                let is_open = self.is_growing(elements)
                    || self
                        .predicates
                        .iter()
                        .any(|it| cone.contains(&it.functor) && self.relation(it.relation).has_open_atoms);
                Kind::Values { key: variables(cx.terms, aggregate.key), branches: if is_open { 20.0 } else { 1.0 } }
            }
            (_, Some((relation, pattern, _))) => {
                let relation = self.relation(relation);
                let first = if rows == Rows::New { relation.old as usize } else { 0 };
                Kind::Rows(
                    is_measured.then(|| Sample::new(cx.terms, &relation.rows[first..], pattern, rule.variables.len())),
                )
            }
            (Some(Literal::Negative(atom)), _) => {
                let id = self.predicate_id(cx, cx.terms.predicate(atom));
                let is_cheap = self.predicate(id).role.is_none_or(|role| role == Role::Formula);
                if is_cheap && !self.is_growing(id) { Kind::Test } else { Kind::Last }
            }
            (Some(Literal::Positive(_) | Literal::Threshold { .. }) | None, _) => Kind::Last,
            (Some(literal), _) => Kind::BuiltIn(literal),
        };
        Item { kind, variables: own }
    }

    pub fn plan(&mut self, cx: &mut Context, id: RuleId, start: Start) -> Result<Plan, Limit> {
        let rule = cx.program.rule(id);
        let parts = self.parts(cx, rule, start);
        let recursive: Vec<_> =
            (0..parts.len()).filter(|&place| parts[place].source.is_some_and(|source| source.2)).collect();
        let first = if let Start::NewRows(number) = start { Some(recursive[number]) } else { None };
        let rows = |place: usize| match first {
            Some(first) if place == first => Rows::New,
            Some(first) if place < first && recursive.contains(&place) => Rows::Old,
            _ => Rows::All,
        };
        let given = if let Start::Given(term) = start { Some(term) } else { None };
        let mut bound = given.map_or(0, |term| variables(cx.terms, term));
        let order = if rule.variables.is_empty() {
            // What is asked for comes last, so that it is not asked in vain.
            let mut order: Vec<_> = (0..parts.len()).collect();
            order.sort_by_key(|&place| parts[place].source.is_none());
            order
        } else {
            let branching = parts.iter().filter(|part| {
                part.source.is_some()
                    || part.place.is_some_and(|place| {
                        matches!(rule.body[place as usize], Literal::Range { .. } | Literal::Value { .. })
                    })
            });
            let is_measured = branching.count() > 1 + usize::from(first.is_some());
            cx.budget.spend(parts.len() * parts.len() + if is_measured { 100 * parts.len() } else { 0 })?;
            let mut items: Vec<_> =
                (0..parts.len()).map(|place| self.item(cx, rule, parts[place], rows(place), is_measured)).collect();
            // The checker has one order for all the plans of a rule, and must not come to more values than any did.
            let avoids_values = self.tables.is_recording();
            Ordering { terms: cx.terms, items: &mut items, avoids_values }.best(bound, rule.variables.len(), first)
        };

        let heads = rule
            .heads
            .iter()
            .map(|&head| (self.predicate_id(cx, cx.terms.predicate(head)), Maker::new(cx.terms, head)))
            .collect();
        let of_head = rule.heads.iter().fold(0, |all, &head| all | variables(cx.terms, head));
        let of_open = (0..parts.len())
            .filter_map(|place| self.open_atom(cx, rule, parts[place]))
            .fold(of_head, |all, atom| all | variables(cx.terms, atom));
        let mut plan = Plan {
            rule: id,
            given: given.map(|term| Matcher::new(cx.terms, term, 0)),
            steps: Vec::new(),
            heads,
            after_instance: 0,
            after_certain: 0,
            order: order.iter().filter_map(|&place| parts[place].place).collect(),
        };
        let mut fallback = 0;
        for place in order {
            let before = bound;
            let is_outermost = fallback == 0 && given.is_none();
            for action in self.actions(cx, rule, parts[place], rows(place), is_outermost, &mut bound) {
                let branches = matches!(
                    action,
                    Action::Scan { .. } | Action::Probe { .. } | Action::Count { .. } | Action::Propose { .. }
                );
                plan.steps.push(Step { action, fallback });
                if branches {
                    fallback = plan.steps.len();
                }
            }
            if bound & !before & of_open != 0 {
                plan.after_instance = fallback;
            }
            if bound & !before & of_head != 0 {
                plan.after_certain = fallback;
            }
        }
        Ok(plan)
    }

    /// The atom of a literal that may stay in an instance.
    fn open_atom(&mut self, cx: &Context, rule: &Rule, part: Part) -> Option<Term> {
        let atom = rule.body[part.place? as usize].atom()?;
        let id = self.predicate_id(cx, cx.terms.predicate(atom));
        let predicate = self.predicate(id);
        let is_settled = predicate.evaluation == Evaluation::Whole && !self.relation(predicate.relation).has_open_atoms;
        (!is_settled || self.is_growing(id)).then_some(atom)
    }

    fn actions(
        &mut self,
        cx: &mut Context,
        rule: &Rule,
        part: Part,
        rows: Rows,
        is_outermost: bool,
        bound: &mut Variables,
    ) -> SmallVec<[Action; 1]> {
        let known = *bound;
        let literal = part.place.map(|place| rule.body[place as usize]);
        let mut actions = SmallVec::new();
        if let Some(Literal::Value { aggregate, value }) = literal {
            let elements = self.predicate_id(cx, aggregate.elements);
            let key = Maker::new(cx.terms, aggregate.key);
            if part.source.is_none() && variables(cx.terms, value) & !known != 0 {
                actions.push(Action::Propose { elements, aggregate, key, value: Matcher::new(cx.terms, value, known) });
            } else if part.source.is_some() && rows != Rows::New {
                actions.push(Action::Subscribe { elements, aggregate, key });
            }
            *bound |= variables(cx.terms, value);
        }
        if let Some((relation, pattern, _)) = part.source {
            let own = variables(cx.terms, pattern);
            *bound |= own;
            actions.push(if own & !known == 0 && rows != Rows::New && matches!(literal, Some(Literal::Positive(_))) {
                Action::Find { relation, rows, atom: Maker::new(cx.terms, pattern) }
            } else if rows == Rows::New
                || is_outermost && cx.terms.arguments(pattern).iter().all(|it| it.is_unknown()) && own & known == 0
            {
                Action::Scan { relation, rows, pattern: Matcher::new(cx.terms, pattern, known) }
            } else {
                self.probe(cx.terms, relation, rows, pattern, known)
            });
            return actions;
        }
        match literal {
            Some(literal @ (Literal::Positive(atom) | Literal::Negative(atom))) => {
                let predicate = self.predicate_id(cx, cx.terms.predicate(atom));
                let is_positive = matches!(literal, Literal::Positive(_));
                let is_asked = is_positive || self.predicate(predicate).evaluation != Evaluation::Whole;
                let atom = Maker::new(cx.terms, atom);
                actions.push(if is_asked {
                    Action::Ask { predicate, atom, is_positive }
                } else {
                    Action::Deny { predicate, atom }
                });
            }
            Some(Literal::Value { .. }) | None => {}
            Some(literal) => {
                actions.push(built_in(cx.terms, literal, known));
                *bound |= literal.terms().into_iter().fold(0, |all, term| all | variables(cx.terms, term));
            }
        }
        actions
    }

    fn probe(
        &mut self,
        terms: &mut Terms,
        relation: RelationId,
        rows: Rows,
        pattern: Term,
        known: Variables,
    ) -> Action {
        let mut key = Vec::new();
        let mut outputs = Vec::new();
        let mut open = vec![pattern];
        while let Some(part) = open.pop() {
            match part.as_variable() {
                _ if variables(terms, part) & !known == 0 => key.push(part),
                Some(number) if !outputs.contains(&number) => outputs.push(number),
                _ => open.extend(terms.arguments(part)),
            }
            if key.len() + outputs.len() >= SLOTS || terms.weight(pattern) as usize > SLOTS * SLOTS {
                return Action::Scan { relation, rows, pattern: Matcher::new(terms, pattern, known) };
            }
        }
        let skeleton = skeleton(terms, pattern, &key, &outputs);
        let index = self.indexes.number(terms, relation, skeleton, key.len());
        let key = key.into_iter().map(|part| Maker::new(terms, part)).collect();
        Action::Probe { relation, rows, index, key, outputs: outputs.into() }
    }
}

/// The pattern with a slot for each part of the key, in turn, and for each of the other variables.
fn skeleton(terms: &mut Terms, pattern: Term, key: &[Term], outputs: &[u32]) -> Term {
    let mut next_of_key = 0;
    let mut made = Vec::new();
    // Each part comes up a second time once its arguments have been made, the last first.
    let mut open = vec![(pattern, false)];
    while let Some((part, has_arguments)) = open.pop() {
        let slot = outputs.iter().position(|&number| Some(number) == part.as_variable());
        if has_arguments {
            let mut arguments = made.split_off(made.len() - terms.arguments(part).len());
            arguments.reverse();
            made.push(terms.apply(terms.predicate(part), &arguments));
        } else if key.get(next_of_key) == Some(&part) {
            made.push(Term::variable(next_of_key as u32));
            next_of_key += 1;
        } else if let Some(slot) = slot {
            made.push(Term::variable((key.len() + slot) as u32));
        } else {
            open.push((part, true));
            open.extend(terms.arguments(part).iter().map(|&argument| (argument, false)));
        }
    }
    made[0]
}

fn built_in(terms: &Terms, literal: Literal, known: Variables) -> Action {
    let is_bound = |term| variables(terms, term) & !known == 0;
    let make = |term| Maker::new(terms, term);
    let take = |term| Matcher::new(terms, term, known);
    match literal {
        Literal::Compare(comparison, left, right) if is_bound(left) && is_bound(right) => {
            Action::Compare(comparison, make(left), make(right))
        }
        Literal::Compare(_, left, right) if is_bound(left) => Action::Equate(make(left), take(right)),
        Literal::Compare(_, left, right) => Action::Equate(make(right), take(left)),
        Literal::Compute { operator, result, left, right } if is_bound(left) && is_bound(right) => {
            Action::Compute { operator, left: make(left), right: make(right), result: take(result) }
        }
        Literal::Compute { operator, result, left, right } => {
            let [left_maker, right_maker] = [left, right].map(|operand| is_bound(operand).then(|| make(operand)));
            let operand = take(output(terms, literal, known).unwrap_or(left));
            Action::Invert { operator, result: make(result), left: left_maker, right: right_maker, operand }
        }
        Literal::Range { value, low, high } if !is_bound(value) => {
            Action::Count { low: make(low), high: make(high), value: take(value) }
        }
        _ => Action::Test(literal),
    }
}
