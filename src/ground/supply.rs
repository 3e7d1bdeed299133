//! The lines of a proof that establish what the tables found. They are written from the ledger, in the order of its
//! times, so each line comes after those that the checker needs for it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::ledger::Derivation;
use super::reliance::{Fact, Premise, Reliance, TableId};
use super::tables::Tables;
use super::universe::{any_term, fill_variables};
use crate::analysis::Argument;
use crate::program::{Context, Literal, RuleId, Stop, bound_arguments};
use crate::proof::Line;
use crate::term::{Functor, Term};

/// What one section of a proof has been given so far.
#[derive(Clone, Default)]
pub(crate) struct Supply {
    given: FxHashSet<Reliance>,
    /// The predicates, each with the arguments that a call binds, whose rules have been given their orders.
    ordered: FxHashSet<(Functor, u32)>,
    ranges: FxHashSet<Argument>,
}

/// Which lines a section of a proof takes from the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supplied {
    /// As a certificate does.
    TablesAndFacts,
    /// As a derivation does, which proves its true atoms by Resolution.
    TablesOnly,
}

/// The rule instance that makes a fact true.
pub(crate) struct Justification {
    pub rule: RuleId,
    pub values: Vec<Term>,
    /// What its literals rely on.
    pub premises: Vec<Premise>,
}

impl Tables {
    /// `None` for a fact of the program.
    pub fn reason(&self, cx: &mut Context, fact: Fact) -> Option<Justification> {
        let ledger = self.ledger.as_ref()?;
        let entry = ledger.answer(fact.answer)?;
        let rule = cx.program.rule(entry.rule);
        let mut values = entry.values.to_vec();
        if values.iter().any(|&value| cx.terms.has_variable(value)) {
            let head = cx.terms.instantiate(rule.heads[0], &values);
            let any = any_term(cx);
            let matching = cx.terms.matching(head, fact.atom)?;
            for value in &mut values {
                let matched = matching.apply(cx.terms, *value);
                *value = fill_variables(cx, matched, any);
            }
        }
        let mut premises: Vec<_> = ledger.premises(entry.trail).collect();
        let recorded = premises.len();
        for (place, literal) in (0..).zip(&rule.body) {
            let Literal::Positive(atom) = *literal else { continue };
            let atom = cx.terms.instantiate(atom, &values);
            match premises[..recorded].iter_mut().find(|premise| premise.place == place) {
                Some(Premise { reliance: Reliance::Fact(fact), .. }) => fact.atom = atom,
                _ => premises.push(Premise { place, reliance: Reliance::fact(atom) }),
            }
        }
        Some(Justification { rule: entry.rule, values, premises })
    }

    /// What the completeness of a table relies on directly.
    pub fn reliances(&self, id: TableId) -> &[Reliance] {
        self.ledger.as_ref().map_or(&[], |ledger| &ledger.table(id).reliances)
    }

    /// Adds the lines that establish `roots` and that the section lacks.
    pub fn supply(
        &self,
        cx: &mut Context,
        supply: &mut Supply,
        roots: Vec<Reliance>,
        supplied: Supplied,
        lines: &mut Vec<Line>,
    ) -> Result<(), Stop> {
        let Some(ledger) = &self.ledger else { return Ok(()) };
        let mut stack = roots;
        let mut timed = Vec::new();
        let mut derived = Vec::new();
        while let Some(reliance) = stack.pop() {
            cx.budget.tick()?;
            match reliance {
                Reliance::Fact(fact) if let Some(derivation) = ledger.derivations.get(&fact.answer) => {
                    if supplied == Supplied::TablesAndFacts && supply.given.insert(reliance) {
                        stack.extend(&derivation.reliances);
                        derived.push((derivation, fact.atom));
                    }
                }
                Reliance::Fact(fact) => {
                    if supplied == Supplied::TablesAndFacts
                        && let Some(entry) = ledger.answer(fact.answer)
                        && supply.given.insert(reliance)
                        && let Some(reason) = self.reason(cx, fact)
                    {
                        stack.extend(reason.premises.iter().map(|premise| premise.reliance));
                        timed.push((entry.time, Line::Fact(cx.program.rule(reason.rule).label, reason.values)));
                    }
                }
                Reliance::Table(id) => {
                    if self.is_informative(cx, id) && supply.given.insert(reliance) {
                        stack.extend(self.reliances(id));
                        timed.push((ledger.table(id).time, self.table_line(cx, supply, id, lines)));
                    }
                }
            }
        }
        write_in_order(timed, lines);
        derived.into_iter().try_for_each(|(derivation, atom)| write_derivation(cx, derivation, atom, lines))
    }

    /// That an atom can be true needs no proof.
    pub fn is_informative(&self, cx: &Context, id: TableId) -> bool {
        let table = self.table(id);
        cx.terms.has_variable(table.call) || table.answers.rows().is_empty()
    }

    /// The table as a line, after adding to `lines` the lemmas and the orders that checking it needs.
    pub fn table_line(&self, cx: &Context, supply: &mut Supply, id: TableId, lines: &mut Vec<Line>) -> Line {
        let table = self.table(id);
        if let Some((argument, lemmas)) = self.pruning.lemmas(id)
            && supply.ranges.insert(argument)
        {
            lines.extend_from_slice(lemmas);
        }
        self.supply_orders(cx, supply, table.call, lines);
        Line::Table(table.call, table.answers.rows().to_vec())
    }

    /// Adds the orders in which the rules for calls like this one were joined, where they differ from the written ones.
    pub fn supply_orders(&self, cx: &Context, supply: &mut Supply, call: Term, lines: &mut Vec<Line>) {
        let predicate = cx.terms.predicate(call);
        let bound = bound_arguments(cx.terms, call);
        let Some(definition) = cx.program.predicate(predicate) else { return };
        if !supply.ordered.insert((predicate, bound)) {
            return;
        }
        for &(id, place) in &definition.rules {
            let rule = cx.program.rule(id);
            if let Some(order) = self.planner.used(id, place, bound)
                && !rule.variables.is_empty()
                && !order.is_sorted()
            {
                lines.push(Line::Order { rule: rule.label, place, bound, order: order.clone() });
            }
        }
    }
}

/// Writes the facts that lead to an instance of the derivation's answer.
fn write_derivation(cx: &mut Context, derivation: &Derivation, atom: Term, lines: &mut Vec<Line>) -> Result<(), Stop> {
    let mut values = Cow::from(&derivation.values);
    let open: Vec<_> = (0..values.len()).filter(|&place| cx.terms.has_variable(values[place])).collect();
    if !open.is_empty() {
        // As one term, they have what they share rewritten once.
        let list = cx.terms.list(&open.iter().map(|&place| values[place]).collect::<Vec<_>>(), None);
        let matched = cx.terms.matching(derivation.head, atom).unwrap_or_default().apply(cx.terms, list);
        let any = any_term(cx);
        let mut rest = fill_variables(cx, matched, any);
        for place in open {
            values.to_mut()[place] = cx.terms.arguments(rest)[0];
            rest = cx.terms.arguments(rest)[1];
        }
    }
    lines.reserve(derivation.rules.len() + 1);
    for (rule, values) in derivation.instances(cx.program, &values) {
        cx.budget.tick()?;
        lines.push(Line::Fact(rule.label, values.to_vec()));
    }
    Ok(())
}

/// Writes lines by their times. Tables of one time form a group, which is checked together.
fn write_in_order(mut timed: Vec<(u32, Line)>, lines: &mut Vec<Line>) {
    timed.sort_by_key(|&(time, _)| time);
    let mut timed = timed.into_iter().peekable();
    while let Some((time, line)) = timed.next() {
        let ends_group = matches!(line, Line::Table(..)) && timed.peek().is_none_or(|&(next, _)| next != time);
        lines.push(line);
        if ends_group {
            lines.push(Line::Closed);
        }
    }
}
