//! Ways to restate a rule, so that each rule about time speaks of one moment and those just before it.
//!
//! Each keeps the stable models as they are on the predicates that the program had. The rules that it adds are further
//! parts of the same statement, and the predicates that it adds are numbered by the first of those rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::clocks::Clocks;
use super::rule::{Auxiliary, Label, Literal, Query, Role, Rule, RuleId};
use crate::term::{Comparison, Kind, Operator, Sort, Term, Terms};

/// One unfolding copies no more literals and variables, and passes on no heavier term with a variable. Otherwise a few
/// of them could make a program of any size.
const MOST_COPIED: usize = 100_000;
const MOST_WEIGHT: u32 = 1000;

/// A `usize` is the place of a literal in the rule's body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Restatement {
    /// Adds an atom `#counter` that is true where some instance of the query is false, and `#query :- not #counter`.
    Counter,
    /// Replaces a positive atom by the body of each of its rules.
    Unfold(Label, usize),
    /// Replaces `S != T` by `S < T`, and in a copy by `S > T`.
    Apart(Label, usize),
    /// Moves the literals of a rule into `#when(Shared, Term) :- literals`, but for those at some places, and leaves
    /// `#ever(Shared)` for them. Several rules can share one event if they have the same head and keep nothing.
    Event(Vec<usize>, Vec<(Label, Term)>),
    /// For a comparison `S < T` or `S <= T`: moves some literals, which are all the others that have S, into
    /// `#past(Shared, S) :- literals`. That lasts, so the rule need only ask for it at T or just before. Unless T is
    /// known to be an integer, a copy of the rule stays for the terms that are none.
    Latch(Label, usize, Vec<usize>),
}

impl Restatement {
    /// The first part that it is about.
    pub fn label(&self) -> Option<Label> {
        match self {
            Self::Counter => None,
            Self::Unfold(label, _) | Self::Apart(label, _) | Self::Latch(label, ..) => Some(*label),
            Self::Event(_, parts) => parts.first().map(|part| part.0),
        }
    }
}

impl Program {
    /// `None` if it does not apply. The `clocks` must be known to hold of the program as it is.
    pub fn restate(
        &mut self,
        terms: &mut Terms,
        query: &Query,
        clocks: Option<&Clocks>,
        restatement: &Restatement,
    ) -> Option<()> {
        match *restatement {
            Restatement::Counter => self.add_counter(terms, query),
            Restatement::Unfold(label, place) => self.unfold(terms, self.restatable(terms, label)?, place),
            Restatement::Apart(label, place) => self.set_apart(terms, self.restatable(terms, label)?, place),
            Restatement::Event(ref kept, ref parts) => self.make_event(terms, kept, parts),
            Restatement::Latch(label, place, ref places) => {
                self.make_latch(terms, clocks?, self.restatable(terms, label)?, place, places)
            }
        }
    }

    /// A threshold must stay the whole body of its rule, and what is refused has no meaning to keep.
    fn restatable(&self, terms: &Terms, label: Label) -> Option<RuleId> {
        self.labelled(label).filter(|&id| is_plain(self.rule(id)) && self.refusal(terms, self.rule(id)).is_none())
    }

    /// `None` if a body is divided between the value of an aggregate and a threshold. The value has no meaning alone.
    fn keeps_values_whole(&self, terms: &Terms, kept: &[Literal], moved: &[Literal]) -> Option<()> {
        let has_value = |side: &[Literal]| side.iter().any(|literal| matches!(literal, Literal::Value { .. }));
        let is_threshold = |atom| self.role(terms.predicate(atom)) == Some(Role::Threshold);
        let has_threshold = |side: &[Literal]| side.iter().filter_map(|literal| literal.atom()).any(is_threshold);
        let is_divided = has_value(kept) && has_threshold(moved) || has_value(moved) && has_threshold(kept);
        (!is_divided).then_some(())
    }

    fn new_atom(&mut self, terms: &mut Terms, name: &str, arguments: &[Term]) -> Term {
        terms.build(&format!("{name}{}", self.rules.len()), Kind::Internal, arguments)
    }

    fn new_formula(&mut self, terms: &mut Terms, name: &str, arguments: &[Term]) -> Term {
        let atom = self.new_atom(terms, name, arguments);
        self.declare_auxiliary(terms.predicate(atom), Auxiliary { role: Role::Formula, reading: Vec::new() });
        atom
    }

    /// Adds a rule over the variables of `like`.
    fn add_like(&mut self, terms: &mut Terms, like: &Rule, heads: Vec<Term>, body: Vec<Literal>) {
        let rule = renumbered(terms, like, heads, body);
        self.add_rule(terms, like.label.statement, rule);
    }

    /// The head stays as it is, since its variables have the first numbers.
    fn replace_body(&mut self, terms: &mut Terms, id: RuleId, like: &Rule, body: Vec<Literal>) {
        self.rules[id.0 as usize] = renumbered(terms, like, like.heads.clone(), body);
    }

    fn add_counter(&mut self, terms: &mut Terms, query: &Query) -> Option<()> {
        let failures = query.goal.iter().map(|literal| literal.complement().or(literal.opposite_test()));
        let failures = failures.collect::<Option<Vec<_>>>()?;
        let variables = query.variables.iter().map(|name| name.as_str().into()).collect();
        let like = Rule { variables, ..Rule::default() };
        let counter = self.new_formula(terms, "counter", &[]);
        self.add_like(terms, &like, vec![query.atom], vec![Literal::Negative(counter)]);
        for failure in failures {
            self.add_like(terms, &like, vec![counter], [&query.hypotheses[..], &[failure]].concat());
        }
        Some(())
    }

    fn unfold(&mut self, terms: &mut Terms, id: RuleId, place: usize) -> Option<()> {
        let rule = self.rule(id).clone();
        let Literal::Positive(atom) = *rule.body.get(place)? else { return None };
        let predicate = terms.predicate(atom);
        let definition = self.predicate(predicate).filter(|definition| definition.facts.rows().is_empty())?;
        if definition.rules.len().saturating_mul(rule.body.len() + rule.variables.len()) > MOST_COPIED {
            return None;
        }
        // The terms of `#show` need not be in the universe, and then no variable can stand for them.
        let is_light = |&argument: &Term| terms.is_ground(argument) || terms.weight(argument) <= MOST_WEIGHT;
        let arguments = terms.arguments(atom).to_vec();
        let admitted = &mut FxHashSet::default();
        if !arguments.iter().all(is_light) || !arguments.iter().all(|&it| self.universe.has_term(terms, it, admitted)) {
            return None;
        }
        let mut unfolded = Vec::new();
        for &(callee, _) in &definition.rules {
            let callee = self.rule(callee);
            let [head] = callee.heads[..] else { return None };
            let offset = rule.variables.len() as u32;
            let head = terms.shift(head, offset);
            let matching = terms.matching(head, atom).filter(|_| is_plain(callee) && callee.label != rule.label)?;
            let mut copy = rule.clone();
            copy.variables.extend(callee.variables.iter().cloned());
            let mut instance = |term| {
                let term = terms.shift(term, offset);
                matching.apply(terms, term)
            };
            copy.body.splice(place..=place, callee.body.iter().map(|literal| literal.map(&mut instance)));
            unfolded.push(copy);
        }
        let (first, others) = unfolded.split_first()?;
        self.replace_body(terms, id, first, first.body.clone());
        for other in others {
            self.add_like(terms, other, other.heads.clone(), other.body.clone());
        }
        Some(())
    }

    fn set_apart(&mut self, terms: &mut Terms, id: RuleId, place: usize) -> Option<()> {
        let mut rule = self.rule(id).clone();
        let Literal::Compare(Comparison::Unequal, left, right) = *rule.body.get(place)? else { return None };
        rule.body[place] = Literal::Compare(Comparison::Less, left, right);
        self.replace_body(terms, id, &rule, rule.body.clone());
        rule.body[place] = Literal::Compare(Comparison::Greater, left, right);
        self.add_like(terms, &rule, rule.heads.clone(), rule.body.clone());
        Some(())
    }

    fn make_event(&mut self, terms: &mut Terms, places: &[usize], parts: &[(Label, Term)]) -> Option<()> {
        let ids = parts.iter().map(|&(label, _)| self.restatable(terms, label)).collect::<Option<Vec<_>>>()?;
        let rules: Vec<_> = ids.iter().map(|&id| self.rule(id).clone()).collect();
        let first = rules.first()?;
        let (kept, moved) = divided(&first.body, places);
        self.keeps_values_whole(terms, &kept, &moved)?;
        let shared = shared_variables(terms, &moved, &kept, &first.heads);
        for (rule, &(_, moment)) in rules.iter().zip(parts) {
            let is_alike = rule.heads == first.heads && shared_variables(terms, &rule.body, &[], &rule.heads) == shared;
            let is_in_universe = self.universe.has_term(terms, moment, &mut Default::default());
            if !is_in_universe || terms.has_parameter(moment) || rules.len() > 1 && !(is_alike && places.is_empty()) {
                return None;
            }
        }
        let any_moment = Term::variable(first.variables.len() as u32);
        let ever = self.new_formula(terms, "ever", &shared);
        let when = self.new_formula(terms, "when", &[&shared[..], &[any_moment]].concat());
        self.add_like(terms, first, vec![ever], vec![Literal::Positive(when)]);
        for ((id, rule), &(_, moment)) in ids.into_iter().zip(&rules).zip(parts) {
            let head = terms.apply(terms.predicate(when), &[&shared[..], &[moment]].concat());
            self.add_like(terms, rule, vec![head], divided(&rule.body, places).1);
            self.replace_body(terms, id, rule, [&kept[..], &[Literal::Positive(ever)]].concat());
        }
        Some(())
    }

    fn make_latch(
        &mut self,
        terms: &mut Terms,
        clocks: &Clocks,
        id: RuleId,
        place: usize,
        places: &[usize],
    ) -> Option<()> {
        let rule = self.rule(id).clone();
        let Literal::Compare(comparison, left, right) = *rule.body.get(place)? else { return None };
        let (earlier, later, gap) = match comparison {
            Comparison::Less => (left, right, 1),
            Comparison::AtMost => (left, right, 0),
            Comparison::Greater => (right, left, 1),
            Comparison::AtLeast => (right, left, 0),
            Comparison::Equal | Comparison::Unequal => return None,
        };
        let (moved, _) = divided(&rule.body, places);
        let (_, mut kept) = divided(&rule.body, &[places, &[place]].concat());
        self.keeps_values_whole(terms, &kept, &moved)?;
        let shared = shared_variables(terms, &moved, &kept, &[&rule.heads[..], &[later]].concat());
        let is_only_moved = earlier.as_variable().is_some()
            && shared_variables(terms, &[Literal::Positive(earlier)], &kept, &[&rule.heads[..], &[later]].concat())
                .is_empty();
        let is_integer = |body, term| clocks.floor(terms, &self.universe, body, term).is_some();
        if places.contains(&place) || !is_only_moved || !is_integer(&moved, earlier) {
            return None;
        }
        let needs_copy = !is_integer(&kept, later);
        let [now, next] = [0, 1].map(|number| Term::variable(rule.variables.len() as u32 + number));
        let first = self.new_atom(terms, "past", &[&shared[..], &[earlier]].concat());
        let [at_now, at_next] =
            [now, next].map(|moment| terms.apply(terms.predicate(first), &[&shared[..], &[moment]].concat()));
        let [one, gap] = [1, gap].map(|amount| terms.integer(amount));
        let step = Literal::Compute { operator: Operator::Add, result: next, left: now, right: one };
        self.add_like(terms, &rule, vec![first], moved);
        self.add_like(terms, &rule, vec![at_next], vec![step, Literal::Positive(at_now)]);
        if needs_copy {
            let body = [&rule.body[..], &[Literal::NotOfSort(Sort::Integer, later)]].concat();
            self.add_like(terms, &rule, rule.heads.clone(), body);
        }
        kept.push(Literal::Compute { operator: Operator::Subtract, result: now, left: later, right: gap });
        kept.push(Literal::Positive(at_now));
        self.replace_body(terms, id, &rule, kept);
        Some(())
    }
}

fn is_plain(rule: &Rule) -> bool {
    rule.proviso.is_none() && !rule.body.iter().any(|literal| matches!(literal, Literal::Threshold { .. }))
}

/// The literals at these places, and the others.
fn divided(body: &[Literal], places: &[usize]) -> (Vec<Literal>, Vec<Literal>) {
    let places = &FxHashSet::from_iter(places);
    let side =
        |is_listed| (0..body.len()).filter(move |place| places.contains(place) == is_listed).map(|place| body[place]);
    (side(true).collect(), side(false).collect())
}

/// The variables of the moved literals that the kept ones or the other terms have too, in the order of their numbers.
fn shared_variables(terms: &Terms, moved: &[Literal], kept: &[Literal], others: &[Term]) -> Vec<Term> {
    let terms_of = |body: &[Literal]| body.iter().flat_map(|literal| literal.terms()).collect::<Vec<_>>();
    let elsewhere = FxHashSet::from_iter(terms.unknowns(&[&terms_of(kept), others].concat()));
    let mut shared = terms.unknowns(&terms_of(moved));
    shared.retain(|variable| elsewhere.contains(variable));
    shared.sort_unstable();
    shared
}

/// A rule with its variables numbered in order of appearance. They keep the names that they have in `like`.
fn renumbered(terms: &mut Terms, like: &Rule, heads: Vec<Term>, body: Vec<Literal>) -> Rule {
    let all: Vec<_> = heads.iter().copied().chain(body.iter().flat_map(|literal| literal.terms())).collect();
    let old = terms.unknowns(&all);
    let numbers: FxHashMap<_, _> = old.iter().copied().zip((0..).map(Term::variable)).collect();
    let mut renumber = |term| terms.map_unknowns(term, |variable| numbers[&variable]);
    let name = |variable: &Term| like.variables.get(variable.as_variable()? as usize).cloned();
    Rule {
        heads: heads.into_iter().map(&mut renumber).collect(),
        body: body.into_iter().map(|literal| literal.map(&mut renumber)).collect(),
        variables: old.iter().map(|variable| name(variable).unwrap_or("_".into())).collect(),
        label: like.label,
        proviso: None,
    }
}
