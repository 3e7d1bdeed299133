//! The restated program, and the part that each of its predicates and rules plays.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::Formulas;
use super::guess::Guess;
use super::irregular::Irregular;
use super::restating::{Need, Restating, is_anchored, shared_events};
use crate::budget::Budget;
use crate::program::{Clocks, Context, Literal, Program, Query, Restatement, RuleId, Stop};
use crate::term::{Functor, Term, Terms};

/// How many rounds of restatements there may be. A rule needs one for each formula and each time variable.
const ROUNDS: usize = 200;

/// Which rules are taken in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Those that the query or a source of inconsistency depends on.
    Relevant,
    /// Also all that a model shows.
    Whole,
}

/// The part that a predicate plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// It depends on no clock.
    Static,
    Clocked,
    /// It has no clock, and depends on one through events or through the atoms of given moments.
    Lasting,
    Formula,
    /// Its one rule is `#ever(X) :- #when(X,T)`, where this is `#when`.
    Event(Functor),
}

pub(super) struct Layout {
    pub program: Program,
    pub guess: Guess,
    pub formulas: Formulas,
    /// The restatements before the clocks are checked, and the latches, which need them.
    pub restatements: Vec<Restatement>,
    pub latches: Vec<Restatement>,
    /// The clocks that the latches have added.
    pub latched: Vec<Functor>,
    pub rules: Vec<RuleId>,
    /// For each denial or `#show` that has one: the term that is to be each moment in turn.
    pub anchors: FxHashMap<RuleId, Term>,
    /// For each `#ever`, its `#when`.
    pub events: FxHashMap<Functor, Functor>,
    /// For a query about all values: the atom that is true where it fails, and the rule `#query :- not #counter`.
    pub counter: Option<(Term, RuleId)>,
    statics: FxHashSet<Functor>,
}

impl Layout {
    /// `rules` are those in the scope.
    pub fn new(cx: &Context, guess: Guess, formulas: Formulas, rules: Vec<RuleId>) -> Result<Self, Stop> {
        cx.budget.spend(cx.program.statement_count() as usize)?;
        Ok(Self {
            program: cx.program.clone(),
            statics: static_predicates(cx, &guess, &rules)?,
            guess,
            formulas,
            restatements: Vec::new(),
            latches: Vec::new(),
            latched: Vec::new(),
            rules,
            anchors: FxHashMap::default(),
            events: FxHashMap::default(),
            counter: None,
        })
    }

    pub fn part(&self, predicate: Functor) -> Part {
        if self.statics.contains(&predicate) || !self.program.is_derived(predicate) {
            Part::Static
        } else if let Some(&when) = self.events.get(&predicate) {
            Part::Event(when)
        } else if self.formulas.contains(&self.program, predicate) {
            Part::Formula
        } else if self.guess.places.contains_key(&predicate) {
            Part::Clocked
        } else {
            Part::Lasting
        }
    }

    pub fn restating(&self) -> Restating<'_> {
        Restating { guess: &self.guess, formulas: &self.formulas, statics: &self.statics }
    }

    /// Replaces the rules of a query about all values by those of its counterexamples.
    pub fn add_counter(&mut self, terms: &mut Terms, query: &Query) -> Result<(), Stop> {
        let first = self.program.next_rule();
        self.apply(terms, query, None, Restatement::Counter)?;
        let is_query = |&id: &RuleId| self.program.rule(id).heads == [query.atom];
        self.rules = self.rules.iter().copied().filter(|id| !is_query(id)).collect();
        self.counter = self.program.rule(first).body[0].atom().map(|counter| (counter, first));
        Ok(())
    }

    /// Makes all the restatements that are due. Latches wait until there are `clocks`.
    pub fn restate(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
        query: &Query,
        mut clocks: Option<&mut Clocks>,
    ) -> Result<(), Stop> {
        let mut open = self.rules.clone();
        for _ in 0..ROUNDS {
            let (restatements, mut changed) =
                self.due(&mut Context::new(terms, &self.program, budget), &open, clocks.is_some())?;
            if restatements.is_empty() {
                return Ok(());
            }
            let first_new = self.rules.len();
            for restatement in restatements {
                budget.spend(64)?;
                self.apply(terms, query, clocks.as_deref_mut(), restatement)?;
            }
            changed.extend(&self.rules[first_new..]);
            open = changed;
        }
        Err(Irregular::TwoTimes.at(open[0]))
    }

    /// The next restatement of each of these rules, and the rules that have one.
    fn due(
        &self,
        cx: &mut Context,
        rules: &[RuleId],
        may_latch: bool,
    ) -> Result<(Vec<Restatement>, Vec<RuleId>), Stop> {
        let mut restatements = Vec::new();
        let mut events = Vec::new();
        let mut changed = Vec::new();
        for &id in rules {
            let rule = cx.program.rule(id);
            let part = rule.heads.first().map(|&head| self.part(cx.terms.predicate(head)));
            if rule.variables.is_empty() || matches!(part, Some(Part::Static | Part::Event(_))) {
                continue;
            }
            match self.restating().need(cx, id)? {
                Need::Nothing => continue,
                Need::Restate(Restatement::Latch(..)) if !may_latch => continue,
                Need::Restate(restatement) => restatements.push(restatement),
                Need::Event(moment) => events.push((id, moment)),
            }
            changed.push(id);
        }
        restatements.extend(shared_events(cx, events));
        Ok((restatements, changed))
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        query: &Query,
        clocks: Option<&mut Clocks>,
        restatement: Restatement,
    ) -> Result<(), Stop> {
        let first = self.program.next_rule();
        if self.program.restate(terms, query, clocks.as_deref(), &restatement).is_none() {
            let rule = restatement.label().and_then(|label| self.program.labelled(label));
            return Err(Irregular::TwoTimes.at(rule.unwrap_or(query.rule)));
        }
        self.rules.extend((first.0..self.program.next_rule().0).map(RuleId));
        let predicates = || self.program.rule(first).predicates(terms);
        match (&restatement, clocks) {
            (Restatement::Event(..), None) => self.events.extend(predicates().next().zip(predicates().nth(1))),
            (Restatement::Latch(..), Some(clocks)) => {
                for past in predicates().take(1) {
                    self.guess.places.insert(past, terms.arity(past) - 1);
                    clocks.places.insert(past, terms.arity(past) - 1);
                    self.latched.push(past);
                }
                self.latches.push(restatement);
                return Ok(());
            }
            (_, Some(_)) => return Err(Irregular::TwoTimes.at(first.min(query.rule))),
            _ => {}
        }
        self.restatements.push(restatement);
        Ok(())
    }

    pub fn find_anchors(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        let cx = &mut Context::new(terms, &self.program, budget);
        let mut anchors = FxHashMap::default();
        for &id in &self.rules {
            if is_anchored(cx, self.program.rule(id)) {
                anchors.extend(self.restating().anchor(cx, id)?.map(|anchor| (id, anchor)));
            }
        }
        self.anchors = anchors;
        Ok(())
    }
}

/// The predicates of these rules that depend on no clock.
fn static_predicates(cx: &Context, guess: &Guess, rules: &[RuleId]) -> Result<FxHashSet<Functor>, Stop> {
    let mut users = FxHashMap::<Functor, Vec<Functor>>::default();
    for &id in rules {
        let rule = cx.program.rule(id);
        cx.budget.spend(rule.heads.len() * (1 + rule.body.len()))?;
        for predicate in rule.predicates(cx.terms) {
            users.entry(predicate).or_default().extend(rule.heads.iter().map(|&head| cx.terms.predicate(head)));
        }
    }
    let mut open: Vec<_> = guess.places.keys().copied().chain(cx.program.shown_terms).collect();
    while let Some(predicate) = open.pop() {
        open.extend(users.remove(&predicate).unwrap_or_default());
    }
    Ok(users.into_keys().collect())
}

/// The predicates of a rule's positive atoms, and of the elements that it counts.
pub(super) fn positive_predicates<'a>(terms: &'a Terms, body: &'a [Literal]) -> impl Iterator<Item = Functor> + 'a {
    body.iter().filter_map(|literal| match *literal {
        Literal::Positive(atom) => Some(terms.predicate(atom)),
        Literal::Threshold { aggregate, .. } => Some(aggregate.elements),
        _ => None,
    })
}
