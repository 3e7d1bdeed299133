//! Why each table is complete and each certain answer true, and the lines of a proof that say so.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::tables::{TableId, Tables};
use super::universe::any_term;
use crate::program::{Context, Literal, Partial, RuleId, Stop, bound_arguments};
use crate::proof::Line;
use crate::term::{Functor, Term};

/// An atom without variables, and the certain answer of which it is an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub atom: Term,
    pub answer: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reliance {
    Table(TableId),
    Fact(Fact),
}

impl Reliance {
    pub fn fact(atom: Term) -> Self {
        Self::Fact(Fact { atom, answer: atom })
    }
}

/// What the body literal at a place relies on.
pub(crate) type Premise = (u32, Reliance);

/// A list of premises that shares its tail.
#[derive(Clone, Copy)]
pub(super) struct Trail(u32);

impl Trail {
    pub const EMPTY: Self = Self(u32::MAX);
}

struct Reason {
    time: u32,
    rule: RuleId,
    values: SmallVec<[Term; 6]>,
    trail: Trail,
}

#[derive(Default)]
struct Entry {
    time: u32,
    reliances: SmallVec<[Reliance; 2]>,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// Whatever something relies on has an earlier time, or is a table of the same group.
    time: u32,
    tables: Vec<Entry>,
    reasons: FxHashMap<Term, Reason>,
    trails: Vec<(Premise, Trail)>,
}

impl Ledger {
    fn entry(&mut self, id: TableId) -> &mut Entry {
        if self.tables.len() <= id.0 as usize {
            self.tables.resize_with(id.0 as usize + 1, Entry::default);
        }
        &mut self.tables[id.0 as usize]
    }

    pub fn rely(&mut self, owner: TableId, reliance: Reliance) {
        self.entry(owner).reliances.push(reliance);
    }

    /// A table that has its own call as an answer relies on nothing.
    pub fn finish(&mut self, id: TableId, is_trivial: bool) {
        let time = self.time;
        let entry = self.entry(id);
        entry.time = time;
        if is_trivial {
            entry.reliances = SmallVec::new();
        }
    }

    pub fn tick(&mut self) {
        self.time += 1;
    }

    pub fn extend(&mut self, trail: Trail, place: u32, reliance: Reliance) -> Trail {
        self.trails.push(((place, reliance), trail));
        Trail(self.trails.len() as u32 - 1)
    }

    pub fn derive(&mut self, answer: Term, instance: &Partial, trail: Trail) {
        self.reasons
            .insert(answer, Reason { time: self.time, rule: instance.rule, values: instance.values.clone(), trail });
        self.tick();
    }
}

/// What one section of a proof has been given so far.
#[derive(Clone, Default)]
pub(crate) struct Supply {
    given: FxHashSet<Reliance>,
    ordered: FxHashSet<(Functor, u32)>,
}

impl Tables {
    /// The rule instance that makes a fact true, and what its literals rely on. `None` for a fact of the program.
    pub fn reason(&self, cx: &mut Context, fact: Fact) -> Option<(RuleId, Vec<Term>, Vec<Premise>)> {
        let ledger = self.ledger.as_ref()?;
        let reason = ledger.reasons.get(&fact.answer)?;
        let (rule, mut values) = (cx.program.rule(reason.rule), reason.values.to_vec());
        if values.iter().any(|&value| cx.terms.has_variable(value)) {
            let (head, any) = (cx.terms.instantiate(rule.heads[0], &values), any_term(cx));
            let instance = cx.terms.matching(head, fact.atom)?;
            for value in &mut values {
                let partly = instance.apply(cx.terms, *value);
                *value = cx
                    .terms
                    .map_unknowns(partly, |unknown| if unknown.as_variable().is_some() { any } else { unknown });
            }
        }
        let trail = std::iter::successors(ledger.trails.get(reason.trail.0 as usize), |link| {
            ledger.trails.get(link.1.0 as usize)
        });
        let mut premises: Vec<Premise> = trail.map(|link| link.0).collect();
        let recorded = premises.len();
        for (place, literal) in (0..).zip(&rule.body) {
            if let Literal::Positive(atom) = *literal {
                let atom = cx.terms.instantiate(atom, &values);
                match premises[..recorded].iter_mut().find(|premise| premise.0 == place) {
                    Some((_, Reliance::Fact(fact))) => fact.atom = atom,
                    _ => premises.push((place, Reliance::fact(atom))),
                }
            }
        }
        Some((reason.rule, values, premises))
    }

    /// What the completeness of a table relies on directly.
    pub fn reliances(&self, id: TableId) -> &[Reliance] {
        self.ledger.as_ref().map_or(&[], |ledger| &ledger.tables[id.0 as usize].reliances)
    }

    /// Adds the lines that establish `roots` and that the section lacks. With `facts` false it gives tables only.
    pub fn supply(
        &self,
        cx: &mut Context,
        supply: &mut Supply,
        roots: Vec<Reliance>,
        facts: bool,
        lines: &mut Vec<Line>,
    ) -> Result<(), Stop> {
        let Some(ledger) = &self.ledger else { return Ok(()) };
        let (mut stack, mut timed) = (roots, Vec::new());
        while let Some(reliance) = stack.pop() {
            cx.budget.tick()?;
            match reliance {
                Reliance::Fact(fact)
                    if facts && ledger.reasons.contains_key(&fact.answer) && supply.given.insert(reliance) =>
                {
                    let Some((rule, values, premises)) = self.reason(cx, fact) else { continue };
                    stack.extend(premises.into_iter().map(|premise| premise.1));
                    timed.push((ledger.reasons[&fact.answer].time, Line::Fact(cx.program.rule(rule).label, values)));
                }
                Reliance::Table(id) if self.is_informative(cx, id) && supply.given.insert(reliance) => {
                    stack.extend(self.reliances(id));
                    timed.push((ledger.tables[id.0 as usize].time, self.table_line(cx, supply, id, lines)));
                }
                _ => {}
            }
        }
        timed.sort_by_key(|entry| entry.0);
        let mut timed = timed.into_iter().peekable();
        while let Some((time, line)) = timed.next() {
            let ends_group = matches!(line, Line::Table(..)) && timed.peek().is_none_or(|next| next.0 != time);
            lines.push(line);
            lines.extend(ends_group.then_some(Line::Closed));
        }
        Ok(())
    }

    /// That an atom can be true needs no proof.
    pub fn is_informative(&self, cx: &Context, id: TableId) -> bool {
        let table = self.table(id);
        cx.terms.has_variable(table.call) || table.answers.rows().is_empty()
    }

    /// The table as a line, after adding to `lines` the orders that checking it needs.
    pub fn table_line(&self, cx: &Context, supply: &mut Supply, id: TableId, lines: &mut Vec<Line>) -> Line {
        let table = self.table(id);
        self.supply_orders(cx, supply, table.call, lines);
        Line::Table(table.call, table.answers.rows().to_vec())
    }

    /// Adds the orders in which the rules for calls like this one were joined, where they differ from the written ones.
    pub fn supply_orders(&self, cx: &Context, supply: &mut Supply, call: Term, lines: &mut Vec<Line>) {
        let (predicate, bound) = (cx.terms.predicate(call), bound_arguments(cx.terms, call));
        let Some(definition) = cx.program.predicate(predicate).filter(|_| supply.ordered.insert((predicate, bound)))
        else {
            return;
        };
        for &(id, place) in &definition.rules {
            let rule = cx.program.rule(id);
            if let Some(order) =
                self.planner.used(id, place, bound).filter(|order| !rule.variables.is_empty() && !order.is_sorted())
            {
                lines.push(Line::Order { rule: rule.label, place, bound, order: order.clone() });
            }
        }
    }
}
