//! What the checker has established about every stable model: atoms that are true, and tables of the atoms that can be.
//!
//! Tables are sound by minimality. If the rules give nothing outside the tables from what is inside them, then the
//! atoms of a stable model that fit a call but none of its answers would form an unfounded set.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lemmas::Lemmas;
use super::line::Reason;
use crate::calculus::Misstep;
use crate::program::{
    Clocks, Context, Label, Literal, Oracle, Order, Partial, Relation, Rule, RuleId, Stop, Threshold, bound_arguments,
    join,
};
use crate::term::{Functor, Term};

#[derive(Default)]
pub(crate) struct Knowledge {
    /// Atoms without variables that are true.
    pub(super) known: FxHashSet<Term>,
    /// Whether the program's ground facts count as known. In a derivation they must be resolved like any rule.
    pub(super) knows_facts: bool,
    tables: FxHashMap<Term, Relation>,
    /// The tables that are not checked yet, each with the one that it replaced.
    unchecked: Vec<(Term, Option<Relation>)>,
    /// By rule, place of the head atom, and the arguments that the call binds.
    orders: FxHashMap<(RuleId, u32, u32), Order>,
    /// Compound terms that are known to be in the universe.
    admitted: FxHashSet<Term>,
    /// Unlike the rest, they outlast a section.
    pub(super) lemmas: Lemmas,
    pub(super) time: Option<Timing>,
}

/// What a section over time knows about moments.
pub(super) struct Timing {
    pub clocks: Clocks,
    /// The predicates whose clocks are not checked yet.
    pub unchecked: Vec<Functor>,
    /// Terms whose values include every moment.
    pub pieces: Vec<Term>,
    /// The calls whose tables are checked at each piece.
    pub stocks: FxHashSet<Term>,
    /// The calls of each predicate that have a table.
    calls: FxHashMap<Functor, Relation>,
}

impl Timing {
    pub fn new(clocks: Clocks) -> Self {
        Self {
            clocks,
            unchecked: Vec::new(),
            pieces: Vec::new(),
            stocks: FxHashSet::default(),
            calls: FxHashMap::default(),
        }
    }
}

/// A join over the knowledge, which hands each instance on.
struct Pass<'a, F> {
    knowledge: &'a Knowledge,
    take: F,
}

impl<F: FnMut(&mut Context, &Partial) -> Result<Option<Term>, Stop>> Oracle for Pass<'_, F> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        Ok(self.knowledge.answers(cx, call))
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        Ok(self.knowledge.is_true(cx, atom))
    }

    fn complete(&mut self, cx: &mut Context, instance: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        Ok((self.take)(cx, instance)?.map(|variable| (variable, cx.program.universe.constants().to_vec())))
    }
}

/// The rule with this label, if the order has each of its literals once.
pub(super) fn checked_order(cx: &Context, label: Label, order: &Order) -> Result<RuleId, Reason> {
    let rule = cx.program.labelled(label).ok_or(Misstep::NoRule(label))?;
    let mut sorted = order.to_vec();
    sorted.sort_unstable();
    if sorted.into_iter().eq(0..cx.program.rule(rule).body.len() as u32) { Ok(rule) } else { Err(Reason::BadOrder) }
}

impl Knowledge {
    pub fn order(&mut self, cx: &Context, label: Label, place: u32, bound: u32, order: &Order) -> Result<(), Reason> {
        let rule = checked_order(cx, label, order)?;
        self.orders.insert((rule, place, bound), order.clone());
        Ok(())
    }

    pub fn table(&mut self, cx: &mut Context, call: Term, answers: &[Term]) {
        let call = cx.terms.canonical(call);
        let mut table = Relation::default();
        for &answer in answers {
            if cx.terms.predicate(answer) == cx.terms.predicate(call) {
                table.push(cx.terms.canonical(answer));
            }
        }
        let replaced = self.tables.insert(call, table);
        if let Some(time) = &mut self.time {
            // Only a stock's own answers are fit to be checked piece by piece.
            time.stocks.remove(&call);
            if replaced.is_none() {
                time.calls.entry(cx.terms.predicate(call)).or_default().push(call);
            }
        }
        self.unchecked.push((call, replaced));
    }

    /// Until they are checked, tables must not be used.
    pub(super) fn has_unchecked_tables(&self) -> bool {
        !self.unchecked.is_empty() || self.time.as_ref().is_some_and(|time| !time.unchecked.is_empty())
    }

    /// Checks the new tables together.
    pub fn close(&mut self, cx: &mut Context) -> Result<(), Reason> {
        if let Some(label) = self.check_tables(cx)? {
            return Err(Reason::NotClosed(label));
        }
        if let Some(label) = self.check_clocks(cx)? {
            return Err(Reason::NoMoment(label));
        }
        self.unchecked.clear();
        if let Some(time) = &mut self.time {
            time.unchecked.clear();
        }
        Ok(())
    }

    /// A fact or a rule that could give a new clock a value that is no moment, if there is one.
    fn check_clocks(&self, cx: &mut Context) -> Result<Option<Label>, Stop> {
        let Some(Timing { clocks, unchecked, .. }) = &self.time else { return Ok(None) };
        let mut culprit = None;
        for &predicate in unchecked {
            let Some(definition) = cx.program.predicate(predicate) else { continue };
            let place = clocks.places[&predicate];
            for &fact in definition.facts.rows() {
                cx.budget.tick()?;
                if cx.terms.lies_in(cx.terms.arguments(fact)[place], &clocks.moments) != Some(true) {
                    return Ok(cx.program.label_of_fact(fact));
                }
            }
            let call = cx.terms.most_general(predicate);
            for (row, &(id, _)) in definition.rules.iter().enumerate() {
                let rule = cx.program.rule(id);
                let clock = cx.terms.arguments(definition.heads.rows()[row])[place];
                cx.budget.spend(rule.body.len())?;
                if !clocks.is_moment(cx.terms, &cx.program.universe, &rule.body, clock) {
                    self.instances_in_row(cx, call, row, |cx, _, instance| {
                        culprit = culprit.or((!clocks.is_moment_at(cx, instance, clock)).then_some(rule.label));
                        Ok(None)
                    })?;
                }
            }
        }
        Ok(culprit)
    }

    /// The calls that a table is checked for. Where its clock is no moment, a stock has no true atom.
    fn checked_calls(&self, cx: &mut Context, call: Term) -> Vec<Term> {
        let Some(time) = self.time.as_ref().filter(|time| time.stocks.contains(&call)) else { return vec![call] };
        let at_piece = |&piece| {
            let call = time.clocks.at(cx.terms, call, piece);
            cx.terms.canonical(call)
        };
        time.pieces.iter().map(at_piece).collect()
    }

    /// Takes back the unchecked tables.
    pub(super) fn drop_unchecked(&mut self) {
        while let Some((call, replaced)) = self.unchecked.pop() {
            match replaced {
                Some(table) => self.tables.insert(call, table),
                None => self.tables.remove(&call),
            };
        }
    }

    /// A rule that gives an atom outside an unchecked table, if there is one.
    pub(super) fn check_tables(&self, cx: &mut Context) -> Result<Option<Label>, Stop> {
        let mut culprit = None;
        let mut checks = Vec::new();
        for (call, _) in &self.unchecked {
            checks.extend(self.checked_calls(cx, *call).into_iter().map(|piece| (piece, &self.tables[call])));
            cx.budget.spend(self.time.as_ref().map_or(1, |time| time.pieces.len()))?;
        }
        for (call, table) in checks {
            if table.rows().contains(&call) || table.rows().is_empty() && self.lemmas.rule_out(cx, call)? {
                continue;
            }
            if let Some(fact) = cx.facts(call).into_iter().find(|&fact| !table.covers(cx.terms, fact)) {
                return Ok(cx.program.label_of_fact(fact));
            }
            self.instances(cx, call, |cx, place, instance| {
                let rule = cx.program.rule(instance.rule);
                let head = instance.instance(cx.terms, rule.heads[place]);
                if table.covers(cx.terms, head) {
                    return Ok(None);
                }
                let variable = cx.terms.first_variable(head);
                if variable.is_some() && cx.program.universe.is_finite() {
                    return Ok(variable);
                }
                if !self.falls_short(cx, instance)? {
                    culprit = Some(rule.label);
                }
                Ok(None)
            })?;
        }
        Ok(culprit)
    }

    /// Whether the instance is of a threshold that cannot be reached.
    fn falls_short(&self, cx: &mut Context, instance: &Partial) -> Result<bool, Stop> {
        let Some(sum) = self.threshold(cx, instance.rule, &instance.values)? else { return Ok(false) };
        Ok(!sum.is_reached(|(element, is_positive)| is_positive || !self.is_true(cx, element)))
    }

    /// Visits the rule instances with a head atom that unifies with the call, except some whose bodies cannot hold.
    /// `take` gets the place of that atom. It can name a variable to be replaced by each constant of the universe.
    pub(super) fn instances(
        &self,
        cx: &mut Context,
        call: Term,
        mut take: impl FnMut(&mut Context, usize, &Partial) -> Result<Option<Term>, Stop>,
    ) -> Result<(), Stop> {
        let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) else { return Ok(()) };
        let mut rows = Vec::new();
        predicate.heads.select(cx.terms, call, |row| rows.push(row));
        rows.into_iter().try_for_each(|row| self.instances_in_row(cx, call, row, &mut take))
    }

    /// The same for one head atom of the call's predicate.
    fn instances_in_row(
        &self,
        cx: &mut Context,
        call: Term,
        row: usize,
        mut take: impl FnMut(&mut Context, usize, &Partial) -> Result<Option<Term>, Stop>,
    ) -> Result<(), Stop> {
        let Some(predicate) = cx.program.predicate(cx.terms.predicate(call)) else { return Ok(()) };
        let (rule, place) = predicate.rules[row];
        let order = match self.orders.get(&(rule, place, bound_arguments(cx.terms, call))) {
            Some(order) => order.clone(),
            None => (0..cx.program.rule(rule).body.len() as u32).collect(),
        };
        let mut start = Partial::new(cx, rule, order);
        if start.bind(cx, predicate.heads.rows()[row], call) {
            let take = |cx: &mut Context, instance: &Partial| take(cx, place as usize, instance);
            join(cx, start, &mut Pass { knowledge: self, take })?;
        }
        Ok(())
    }

    /// Checks that no undefined term drops the instance of a rule at these values.
    pub(super) fn check_proviso(&self, cx: &mut Context, rule: &Rule, values: &[Term]) -> Result<(), Misstep> {
        let Some(proviso) = rule.proviso else { return Ok(()) };
        let proviso = cx.terms.instantiate(proviso, values);
        let mut may_be_dropped = cx.terms.has_variable(proviso);
        self.instances(cx, proviso, |cx, _, instance| {
            may_be_dropped |= !self.is_defined(cx, instance)?;
            Ok(None)
        })?;
        if may_be_dropped { Err(Misstep::Dropped(rule.label)) } else { Ok(()) }
    }

    /// Each rule of a proviso ends in `not defined`, and the rules of that atom have only built-ins. This is whether
    /// those show the atom true for an instance.
    fn is_defined(&self, cx: &mut Context, instance: &Partial) -> Result<bool, Stop> {
        let body = &cx.program.rule(instance.rule).body;
        let Some(defined) = body.iter().rev().find_map(|literal| literal.atom()) else { return Ok(false) };
        let defined = instance.instance(cx.terms, defined);
        let mut is_defined = false;
        if !cx.terms.has_variable(defined) {
            self.instances(cx, defined, |_, _, definition| {
                is_defined |= definition.waiting.is_empty();
                Ok(None)
            })?;
        }
        Ok(is_defined)
    }

    /// The sum that a threshold's rule stands for at these values, where its elements are listed.
    pub(super) fn threshold(&self, cx: &mut Context, rule: RuleId, values: &[Term]) -> Result<Option<Threshold>, Stop> {
        let [literal @ Literal::Threshold { .. }] = cx.program.rule(rule).body[..] else { return Ok(None) };
        let literal = literal.map(|term| cx.terms.instantiate(term, values));
        let Literal::Threshold { aggregate, bound, strict } = literal else { return Ok(None) };
        if !cx.terms.is_ground(bound) || cx.terms.has_variable(aggregate.key) {
            return Ok(None);
        }
        let mut pass = Pass { knowledge: self, take: |_: &mut Context, _: &Partial| Ok(None) };
        let Some(elements) = pass.elements(cx, aggregate)? else { return Ok(None) };
        cx.threshold(rule, aggregate, bound, strict, &elements).map(Some)
    }

    /// Candidates from the program's facts, the call's own table, or the table of its predicate's most general call.
    /// In a section over time, any table of a more general call will do.
    fn answers(&self, cx: &mut Context, call: Term) -> Option<Vec<Term>> {
        let predicate = cx.terms.predicate(call);
        if let Some(time) = &self.time {
            if time.clocks.rules_out(cx.terms, call) {
                return Some(Vec::new());
            }
            if cx.program.is_derived(predicate) && !self.tables.contains_key(&call) {
                let others = time.calls.get(&predicate)?.candidates(cx.terms, call).into_iter();
                let tables = others.filter(|&other| cx.terms.covers(other, call)).filter_map(|it| self.tables.get(&it));
                return tables.map(|table| table.candidates(cx.terms, call)).min_by_key(Vec::len);
            }
        }
        let relation = if cx.program.is_derived(predicate) {
            self.tables.get(&call).or_else(|| self.tables.get(&cx.terms.most_general(predicate)))
        } else if let Some(predicate) = cx.program.predicate(predicate) {
            Some(&predicate.facts)
        } else {
            return Some(Vec::new());
        };
        Some(relation?.candidates(cx.terms, call))
    }

    pub(super) fn is_true(&self, cx: &Context, atom: Term) -> bool {
        self.known.contains(&atom) || self.knows_facts && cx.program.has_fact(cx.terms, atom)
    }

    /// Whether the tables rule out an atom without variables.
    pub(super) fn is_impossible(&self, cx: &mut Context, atom: Term) -> bool {
        let Some(candidates) = self.answers(cx, atom) else { return false };
        // `fits` notes near misses, which are of no use where another answer covers the atom.
        !candidates.iter().any(|&answer| cx.terms.covers(answer, atom))
            && !candidates.iter().any(|&answer| cx.fits(answer, atom))
    }

    /// Checks that every symbol of the term is in the universe.
    pub(super) fn check_universe(&mut self, cx: &mut Context, root: Term) -> Result<(), Misstep> {
        let is_inside = cx.program.universe.has_term(cx.terms, root, &mut self.admitted);
        if is_inside { Ok(()) } else { Err(Misstep::OutsideUniverse) }
    }
}
