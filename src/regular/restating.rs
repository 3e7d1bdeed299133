//! Chooses the restatements after which each rule has one time variable.
//!
//! The variables of a rule that differ by constants form a *group*. A group of time variables that neither the head
//! nor a table gives a value is *free*. One free group of a denial is its anchor. Any other becomes an event if nothing
//! compares it with a second time, and a latch if it is only said to be earlier than one.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::flat::{Formulas, offsets_of};
use super::guess::Guess;
use super::irregular::Irregular;
use crate::program::{Context, Literal, Offsets, Restatement, Role, Rule, RuleId, Stop};
use crate::term::{Comparison, Functor, Operator, Sort, Term};

/// What one rule needs next.
pub(super) enum Need {
    Nothing,
    Restate(Restatement),
    /// To become an event as a whole, with this term as its moment.
    Event(Term),
}

pub(super) struct Restating<'a> {
    pub guess: &'a Guess,
    pub formulas: &'a Formulas,
    /// The predicates that depend on no clock.
    pub statics: &'a FxHashSet<Functor>,
}

/// The time variables of one rule.
struct Times<'a> {
    rule: &'a Rule,
    offsets: Offsets,
    /// The clocks that are over the rule's own variables, each with its group.
    clocks: Vec<(Term, Term)>,
    /// The groups that the head gives a value.
    given: Vec<Term>,
    free: Vec<Term>,
}

/// A comparison that says that a variable of one group is less than one of another.
#[derive(Clone, Copy)]
struct Precedence {
    place: usize,
    earlier: Term,
    later: Term,
}

impl Restating<'_> {
    pub fn need(&self, cx: &mut Context, id: RuleId) -> Result<Need, Stop> {
        let rule = cx.program.rule(id);
        let times = self.times(cx, rule)?;
        if times.free.is_empty() || is_for_other_terms(rule) {
            return Ok(Need::Nothing);
        }
        if let Some(restatement) = self.simplification(cx, &times) {
            return Ok(Need::Restate(restatement));
        }
        let precedences = times.precedences();
        let is_earlier = |group| precedences.iter().any(|it| it.earlier == group);
        let mut others = times.free.clone();
        if !times.is_timed() {
            let latest = others.iter().rposition(|&group| !is_earlier(group)).ok_or(Irregular::TwoTimes.at(id))?;
            let latest = others.remove(latest);
            if !is_anchored(cx, rule) {
                return Ok(Need::Event(self.moment(cx, &times, latest)));
            }
        }
        let Some(&group) = others.iter().find(|&&group| !precedences.iter().any(|it| it.later == group)) else {
            return if others.is_empty() { Ok(Need::Nothing) } else { Err(Irregular::TwoTimes.at(id)) };
        };
        let comparisons: Vec<_> = precedences.iter().filter(|it| it.earlier == group).map(|it| it.place).collect();
        let (moved, kept): (Vec<_>, Vec<_>) = (0..rule.body.len())
            .partition(|place| !comparisons.contains(place) && times.groups_in(cx, *place).contains(&group));
        let has_other_time =
            |&place: &usize| times.groups_in(cx, place).iter().any(|&it| it != group && times.is_time(it));
        Ok(Need::Restate(match comparisons[..] {
            _ if moved.iter().any(has_other_time) => return Err(Irregular::TwoTimes.at(id)),
            [] => Restatement::Event(kept, vec![(rule.label, self.moment(cx, &times, group))]),
            [comparison] if self.guess.holes.is_empty() => Restatement::Latch(rule.label, comparison, moved),
            _ => return Err(Irregular::TwoTimes.at(id)),
        }))
    }

    /// For a denial or a `#show` that needs nothing more: the term that is to be each moment in turn, if it has one.
    pub fn anchor(&self, cx: &mut Context, id: RuleId) -> Result<Option<Term>, Stop> {
        let times = self.times(cx, cx.program.rule(id))?;
        Ok(times.free.first().map(|&group| self.moment(cx, &times, group)))
    }

    /// The rule's own variables that are in its clocks.
    pub fn time_variables(&self, cx: &mut Context, id: RuleId) -> Result<Vec<Term>, Stop> {
        let rule = cx.program.rule(id);
        let times = self.times(cx, rule)?;
        let variables = (0..rule.variables.len() as u32).map(Term::variable);
        Ok(variables.filter(|&variable| times.is_time(times.offsets.group(variable))).collect())
    }

    fn times<'a>(&self, cx: &mut Context, rule: &'a Rule) -> Result<Times<'a>, Stop> {
        let flat = self.formulas.flatten(cx, rule)?;
        let terms = &*cx.terms;
        let mut offsets = offsets_of(terms, &flat);
        let root = |term| self.guess.variable_in(terms, term);
        let atoms = flat.iter().filter_map(|flat| flat.literal.atom()).chain(rule.heads.iter().copied());
        let clocks = atoms.filter_map(|atom| self.guess.clock_of(terms, atom));
        let mut clocks: Vec<_> = clocks.filter_map(|clock| Some((clock, root(clock)?))).collect();
        let tables = flat.iter().filter_map(|flat| match flat.literal {
            Literal::Range { value, .. } => Some(value),
            _ => flat.binding_atom().filter(|&atom| self.guess.clock_of(terms, atom).is_none()),
        });
        let tabled = terms.unknowns(&tables.collect::<Vec<_>>());
        let is_formula =
            rule.heads.first().is_some_and(|&head| self.formulas.contains(cx.program, terms.predicate(head)));
        let of_head = terms.unknowns(&rule.heads);
        let is_from_caller = |term: &Term| is_formula && of_head.contains(term) && !tabled.contains(term);
        for flat in &flat {
            let is_time = |offsets: &Offsets, term| clocks.iter().any(|it| offsets.distance(it.1, term).is_some());
            match flat.literal {
                Literal::Compare(Comparison::Equal, left, right)
                    if let (Some(left), Some(right)) = (root(left), root(right)) =>
                {
                    offsets.link(left, right, 0)
                }
                // A duration that a table gives. The result of an addition counts as the later.
                Literal::Compute { operator: operator @ (Operator::Add | Operator::Subtract), result, left, right }
                    if is_time(&offsets, result) && is_time(&offsets, left) != is_time(&offsets, right) =>
                {
                    let time = if is_time(&offsets, left) { left } else { right };
                    offsets.link(result, time, if operator == Operator::Add { 1 } else { -1 });
                }
                // The same in a formula, whose caller has the time that it counts from.
                Literal::Compute { operator: operator @ (Operator::Add | Operator::Subtract), result, left, right }
                    if is_time(&offsets, result)
                        && let Some(time) = [left, right].into_iter().find(is_from_caller) =>
                {
                    offsets.link(result, time, if operator == Operator::Add { 1 } else { -1 });
                }
                _ => {}
            }
        }
        clocks.iter_mut().for_each(|clock| clock.1 = offsets.group(clock.1));
        let groups_of = |list: &[Term]| Vec::from_iter(terms.unknowns(list).into_iter().map(|it| offsets.group(it)));
        let given = match rule.heads.first().map(|&head| (head, self.guess.clock_of(terms, head))) {
            _ if is_anchored(cx, rule) => Vec::new(),
            Some((_, Some(clock))) => groups_of(root(clock).as_slice()),
            Some((head, _)) if is_formula => groups_of(&[head]),
            _ => Vec::new(),
        };
        let binding: Vec<_> = flat.iter().filter_map(|flat| flat.binding_atom()).collect();
        let timed = groups_of(&binding.iter().filter_map(|&atom| self.guess.clock_of(terms, atom)).collect::<Vec<_>>());
        let listing = flat.iter().filter(|flat| flat.can_bind).filter_map(|flat| match flat.literal {
            Literal::Positive(atom) => self.guess.clock_of(terms, atom).is_none().then_some(atom),
            literal => literal.outputs(|term| terms.is_ground(term)),
        });
        let listed = groups_of(&listing.collect::<Vec<_>>());
        let fixed = flat.iter().filter(|flat| flat.can_bind).filter_map(|flat| match flat.literal {
            Literal::Compare(Comparison::Equal, ..) => flat.literal.outputs(|term| terms.is_ground(term)),
            _ => None,
        });
        let fixed = groups_of(&fixed.collect::<Vec<_>>());
        let mut free = Vec::new();
        for group in (0..rule.variables.len() as u32).map(|number| offsets.group(Term::variable(number))) {
            let is_time = clocks.iter().any(|it| it.1 == group) && (timed.contains(&group) || !listed.contains(&group));
            if is_time && ![&given, &fixed, &free].iter().any(|groups| groups.contains(&group)) {
                free.push(group);
            }
        }
        Ok(Times { rule, offsets, clocks, given, free })
    }

    /// Brings the atoms and comparisons about a free group into the rule itself.
    fn simplification(&self, cx: &Context, times: &Times) -> Option<Restatement> {
        let label = times.rule.label;
        times.rule.body.iter().enumerate().find_map(|(place, &literal)| {
            let groups = times.groups_in(cx, place);
            match literal {
                _ if !groups.iter().any(|group| times.free.contains(group)) => None,
                Literal::Positive(atom) if self.can_unfold(cx, atom) => Some(Restatement::Unfold(label, place)),
                Literal::Compare(Comparison::Unequal, left, right)
                    if self.guess.holes.is_empty()
                        && groups.len() == 2
                        && [left, right].iter().all(|&side| times.is_time(times.offsets.group(side))) =>
                {
                    Some(Restatement::Apart(label, place))
                }
                _ => None,
            }
        })
    }

    fn can_unfold(&self, cx: &Context, atom: Term) -> bool {
        let predicate = cx.terms.predicate(atom);
        let Some(definition) = cx.program.predicate(predicate) else { return false };
        let is_formula = self.formulas.contains(cx.program, predicate)
            && matches!(cx.program.role(predicate), None | Some(Role::Formula));
        is_formula
            && (!self.statics.contains(&predicate) || definition.auxiliary.is_some())
            && definition.facts.rows().is_empty()
            && definition.heads.rows().iter().all(|&head| cx.terms.covers(head, atom))
    }

    /// The term of a group that stands for the rule's moment. Among integers that is best the clock of a positive atom,
    /// and the rule may look ahead of it. In a lineage it is the latest clock.
    fn moment(&self, cx: &Context, times: &Times, group: Term) -> Term {
        let is_own = |term| cx.terms.variable_bound(term) as usize <= times.rule.variables.len();
        let is_positive = |clock| {
            let has_it = |literal: &Literal| matches!(*literal, Literal::Positive(atom) if self.guess.clock_of(cx.terms, atom) == Some(clock));
            times.rule.body.iter().any(has_it)
        };
        let clocks = times.clocks.iter().filter(|it| it.1 == group && is_own(it.0)).map(|it| it.0);
        let depth = |clock| self.guess.layers(cx.terms, clock).count();
        let is_window =
            |clock| times.rule.body.iter().any(|it| matches!(*it, Literal::Range { value, .. } if value == clock));
        let latest = clocks.max_by_key(|&clock| {
            (depth(clock), is_positive(clock), !is_window(clock), times.offsets.position(clock).1)
        });
        let mut variables = (0..times.rule.variables.len() as u32).map(Term::variable);
        latest.or(variables.find(|&variable| times.offsets.group(variable) == group)).unwrap_or(group)
    }
}

impl Times<'_> {
    fn is_time(&self, group: Term) -> bool {
        self.clocks.iter().any(|it| it.1 == group)
    }

    /// Whether the head gives it a moment, or a term that it compares a moment with.
    fn is_timed(&self) -> bool {
        let is_compared = |group| self.precedences().iter().any(|it| it.later == group);
        self.given.iter().any(|&group| self.is_time(group) || is_compared(group))
    }

    fn groups_in(&self, cx: &Context, place: usize) -> Vec<Term> {
        let variables = cx.terms.unknowns(&self.rule.body[place].terms());
        let mut groups: Vec<_> = variables.into_iter().map(|variable| self.offsets.group(variable)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// Those from a free group to another time, or to a term of the head.
    fn precedences(&self) -> Vec<Precedence> {
        let precedence = |(place, &literal): (usize, &Literal)| {
            let (Literal::Compare(Comparison::Less | Comparison::AtMost, earlier, later)
            | Literal::Compare(Comparison::Greater | Comparison::AtLeast, later, earlier)) = literal
            else {
                return None;
            };
            let [earlier, later] = [earlier, later].map(|term| self.offsets.group(term));
            let counts = self.free.contains(&earlier) && (self.is_time(later) || self.given.contains(&later));
            (counts && earlier != later).then_some(Precedence { place, earlier, later })
        };
        self.rule.body.iter().enumerate().filter_map(precedence).collect()
    }
}

/// Whether it is a denial or a `#show`, whose instances belong to the moments that they speak of.
pub(super) fn is_anchored(cx: &Context, rule: &Rule) -> bool {
    rule.heads.first().is_none_or(|&head| Some(cx.terms.predicate(head)) == cx.program.shown_terms)
}

/// Whether it is the copy that a latch leaves for terms that are no integers.
fn is_for_other_terms(rule: &Rule) -> bool {
    matches!(rule.body.last(), Some(Literal::NotOfSort(Sort::Integer, _)))
}

/// One restatement for the rules that can share an event, as those with the same head can.
pub(super) fn shared_events(cx: &Context, rules: Vec<(RuleId, Term)>) -> Vec<Restatement> {
    let mut events = BTreeMap::<_, Vec<_>>::new();
    for (id, moment) in rules {
        let rule = cx.program.rule(id);
        let of_body = cx.terms.unknowns(&rule.body.iter().flat_map(|literal| literal.terms()).collect::<Vec<_>>());
        let is_safe = cx.terms.unknowns(&rule.heads).iter().all(|variable| of_body.contains(variable));
        events.entry((rule.heads.clone(), (!is_safe).then_some(id))).or_default().push((rule.label, moment));
    }
    events.into_values().map(|parts| Restatement::Event(Vec::new(), parts)).collect()
}
