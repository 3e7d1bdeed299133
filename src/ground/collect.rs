//! Turns the results of a join into instances of a module.
//!
//! A literal that the tables settle is left out, and so is an instance that they block. An instance with a literal that
//! is not known in full becomes a gap, and its free variables are then given values, which yields further instances.

use smallvec::SmallVec;

use super::ask::Asker;
use super::bounds::Growth;
use super::builder::Builder;
use super::literal::{Atom, Lit};
use super::module::{Instance, Record};
use super::reliance::{Fact, Premise, Reliance, Status};
use super::sighting::Sighting;
use super::tables::Tables;
use super::universe::{any_term, fill_variables, first_terms};
use crate::program::{Context, Literal, Need, Oracle, Partial, Stop, Threshold, join};
use crate::term::Term;

/// What the instances of a join are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// They define `head`, which is the head atom at this place of their rule.
    Define { head: Atom, place: u32 },
    /// They must all be in the module: a denial as it is, any other rule through its head atoms.
    Source,
    /// As for a source, but only those that are fully bound, and with no claim to be all.
    Sample,
    /// They define this atom, which stands for the body of a denial.
    Probe(Atom),
}

impl Purpose {
    fn head(self) -> Option<Atom> {
        match self {
            Self::Define { head, .. } | Self::Probe(head) => Some(head),
            Self::Source | Self::Sample => None,
        }
    }

    fn defines_place(self, head_place: u32) -> bool {
        matches!(self, Self::Define { place, .. } if place == head_place)
    }
}

pub(super) struct Collector<'a> {
    builder: &'a mut Builder,
    asker: Asker<'a>,
    purpose: Purpose,
    /// That of the atom whose instances these are.
    growth: Growth,
    /// How many values a free variable gets in the present join.
    spread: Option<usize>,
    has_gap: bool,
}

/// What is to be said about all the instances that a collector has added.
pub(super) struct Harvest {
    /// One of them is a gap.
    pub has_gap: bool,
    /// There may be others, for which no gap stands yet.
    pub may_miss_instances: bool,
    /// What it relies on that there are no others.
    pub reliances: Vec<Reliance>,
}

/// Where an atom stands in a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Positive,
    Negative,
    /// In the head. It takes the support from the other head atoms, as it would under `not`.
    Head,
}

struct OpenAtom {
    atom: Term,
    position: Position,
    status: Status,
}

/// What is left of an instance once the tables have settled what they can.
#[derive(Default)]
struct Remainder {
    open: SmallVec<[OpenAtom; 8]>,
    /// The terms that keep the instance from being known in full.
    unknown: Vec<Term>,
    /// What the settled literals rely on.
    premises: SmallVec<[Premise; 2]>,
}

impl<'a> Collector<'a> {
    pub fn new(builder: &'a mut Builder, tables: &'a mut Tables, growth: Growth) -> Self {
        Self { builder, asker: Asker::new(tables), purpose: Purpose::Source, growth, spread: None, has_gap: false }
    }

    /// Adds the instances that complete `start`.
    pub fn collect(&mut self, cx: &mut Context, start: Partial, purpose: Purpose) -> Result<(), Stop> {
        self.purpose = purpose;
        self.spread = None;
        join(cx, start, self)
    }

    /// Adds the instances with this head of the rule in a row of its predicate.
    pub fn define(&mut self, cx: &mut Context, head: Atom, row: u32) -> Result<(), Stop> {
        let Some((start, place)) = self.asker.tables.start(cx, self.builder.module.atom(head), row) else {
            return Ok(());
        };
        self.purpose = Purpose::Define { head, place };
        match cx.program.rule(start.rule).body[..] {
            [Literal::Threshold { .. }] => self.add_threshold(cx, head, start),
            _ => self.collect(cx, start, self.purpose),
        }
    }

    pub fn finish(self) -> Harvest {
        Harvest { has_gap: self.has_gap, may_miss_instances: self.asker.saw_partial, reliances: self.asker.reliances }
    }

    /// The status of an atom. One that is in the module stays open, whatever the tables have learnt since.
    fn status(&mut self, cx: &mut Context, atom: Term) -> Result<Status, Stop> {
        if self.builder.module.number(atom).is_some() {
            Ok(Status::Possible)
        } else {
            self.asker.tables.status(cx, atom)
        }
    }

    fn add_atom(&mut self, cx: &Context, atom: Term, status: Status) -> Atom {
        if let Some(number) = self.builder.module.number(atom) {
            return number;
        }
        let is_finite =
            status == Status::Possible && self.asker.tables.graph.component(cx.terms.predicate(atom)).finite;
        let growth = match self.purpose {
            Purpose::Source => Growth::start(cx.terms.weight(atom)),
            _ if is_finite => self.growth,
            _ => self.growth.then(cx.terms.weight(atom)),
        };
        self.builder.add_atom(atom, growth)
    }

    /// Defines `head` as a sum over the elements that are not certain.
    fn add_threshold(&mut self, cx: &mut Context, head: Atom, mut start: Partial) -> Result<(), Stop> {
        let Need::Threshold(_, aggregate, bound, strict) = start.advance(cx)? else {
            self.builder.is_stuck = true;
            self.asker.saw_partial = true;
            return Ok(());
        };
        let Some(elements) = self.asker.elements(cx, aggregate)? else {
            self.builder.is_stuck |= cx.terms.has_parameter(aggregate.key);
            self.asker.saw_partial = true;
            return Ok(());
        };
        let whole = cx.threshold(start.rule, aggregate, bound, strict, &elements)?;
        let mut sum = Threshold { literals: Vec::new(), bound: whole.bound };
        for ((atom, is_positive), weight) in whole.literals {
            let status = self.status(cx, atom)?;
            if let Status::Certain(fact) = status {
                if is_positive {
                    sum.bound -= i128::from(weight);
                }
                self.asker.rely(Reliance::Fact(fact));
            } else {
                let number = self.add_atom(cx, atom, status);
                sum.literals.push((Lit::new(number, is_positive), weight));
            }
        }
        self.builder.module.thresholds.insert(head, sum);
        let premises = self.asker.reliances.iter().map(|&reliance| Premise { place: 0, reliance }).collect();
        let record = Record { values: start.values, premises };
        self.builder.push(self.asker.tables, Instance::bare(start.rule, Some(head)), record);
        Ok(())
    }

    /// Asks the tables about each literal of an instance. `None` if they block it.
    fn simplify(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<Remainder>, Stop> {
        let rule = cx.program.rule(partial.rule);
        let mut remainder = Remainder::default();
        for (place, &literal) in (0..).zip(&rule.body) {
            let (atom, position) = match literal {
                Literal::Positive(atom) => (atom, Position::Positive),
                Literal::Negative(atom) => (atom, Position::Negative),
                builtin => {
                    if partial.waiting.contains(&place) {
                        remainder.unknown.extend(builtin.terms().iter().map(|&term| partial.instance(cx.terms, term)));
                    }
                    continue;
                }
            };
            let atom = partial.instance(cx.terms, atom);
            if !self.sort_atom(cx, atom, position, place, &mut remainder)? {
                return Ok(None);
            }
        }
        // The other head atoms take the places after the body.
        let mut place = rule.body.len() as u32;
        for (head_place, &head) in (0..).zip(&rule.heads) {
            if self.purpose.defines_place(head_place) {
                continue;
            }
            let atom = partial.instance(cx.terms, head);
            if !self.sort_atom(cx, atom, Position::Head, place, &mut remainder)? {
                return Ok(None);
            }
            place += 1;
        }
        Ok(Some(remainder))
    }

    /// Files an atom of an instance as settled, open or unknown. Gives false if it blocks the instance.
    fn sort_atom(
        &mut self,
        cx: &mut Context,
        atom: Term,
        position: Position,
        place: u32,
        remainder: &mut Remainder,
    ) -> Result<bool, Stop> {
        let must_hold = position == Position::Positive;
        if cx.terms.has_variable(atom) {
            if must_hold && let Some(answer) = self.asker.tables.covering_schema(cx, atom) {
                remainder.premises.push(Premise { place, reliance: Reliance::Fact(Fact { atom, answer }) });
            } else {
                remainder.unknown.push(atom);
            }
            return Ok(true);
        }
        let status = self.status(cx, atom)?;
        let holds = match status {
            Status::Certain(_) => true,
            Status::Impossible(_) => false,
            Status::Possible | Status::Unexplored => {
                remainder.open.push(OpenAtom { atom, position, status });
                return Ok(true);
            }
        };
        match status.reliance() {
            Some(reliance) if holds == must_hold => remainder.premises.push(Premise { place, reliance }),
            Some(reliance) => self.asker.rely(reliance),
            None => {}
        }
        Ok(holds == must_hold)
    }

    fn add_instance(&mut self, cx: &mut Context, partial: &Partial, remainder: Remainder) {
        let head = self.purpose.head();
        let is_gap = !remainder.unknown.is_empty();
        self.has_gap |= is_gap;
        // The instances of a source that has a head come in with the definitions of its head atoms.
        let is_listed = head.is_some() || is_gap || cx.program.rule(partial.rule).heads.is_empty();
        let mut instance = Instance { is_gap, ..Instance::bare(partial.rule, head) };
        for open in remainder.open.iter().filter(|open| is_listed || open.position == Position::Head) {
            let atom = self.add_atom(cx, open.atom, open.status);
            match open.position {
                Position::Positive => instance.body.push(atom.positive()),
                Position::Negative => instance.body.push(atom.negative()),
                Position::Head if head.is_some_and(|head| head != atom) => instance.other_heads.push(atom),
                Position::Head => {}
            }
        }
        let mut record = Record { values: SmallVec::new(), premises: remainder.premises };
        if self.asker.tables.is_recording() && !is_gap {
            record_values(cx, partial, &mut record);
        }
        if is_listed {
            self.builder.push(self.asker.tables, instance, record);
        }
    }

    /// The values to try for one of `free` variables that nothing binds: all of a finite universe, or else its first.
    fn values_to_try(&mut self, cx: &mut Context, free: usize) -> Result<Vec<Term>, Stop> {
        if cx.program.universe.is_finite() {
            self.builder.used_up_universe = true;
            return Ok(cx.program.universe.constants().to_vec());
        }
        let bounds = &mut self.asker.tables.bounds;
        bounds.was_reached = true;
        let count = *self.spread.get_or_insert((bounds.width as f64).powf(1.0 / free as f64) as usize);
        if self.builder.first_terms.len() < count {
            self.builder.first_terms = first_terms(cx, count)?;
        }
        Ok(self.builder.first_terms[..count].to_vec())
    }
}

impl Oracle for Collector<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        self.asker.answers(cx, call)
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        Ok(self.builder.module.number(atom).is_none() && self.asker.is_true(cx, atom)?)
    }

    fn complete(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        self.asker.tables.yield_to_rivals(cx)?;
        let Some(remainder) = self.simplify(cx, partial)? else { return Ok(None) };
        if remainder.unknown.is_empty() {
            if self.purpose != Purpose::Sample || self.builder.samples.insert((partial.rule, partial.values.clone())) {
                self.add_instance(cx, partial, remainder);
            }
            return Ok(None);
        }
        if self.purpose == Purpose::Sample {
            return Ok(None);
        }
        self.asker.tables.sight(Sighting::of_waiting(cx.program.rule(partial.rule), &partial.waiting));
        let mut free = cx.terms.unknowns(&remainder.unknown);
        free.retain(|unknown| unknown.as_variable().is_some());
        self.builder.is_stuck |= free.is_empty();
        // A finite universe needs no gap, since each of its terms is going to be tried.
        if !cx.program.universe.is_finite() {
            self.add_instance(cx, partial, remainder);
        }
        let Some(&variable) = free.first() else { return Ok(None) };
        Ok(Some((variable, self.values_to_try(cx, free.len())?)))
    }
}

/// Records the values of an instance, with any term for the variables that do not matter.
fn record_values(cx: &mut Context, partial: &Partial, record: &mut Record) {
    let any = any_term(cx);
    record.values = partial.values.iter().map(|&value| fill_variables(cx, value, any)).collect();
    for premise in &mut record.premises {
        if let Reliance::Fact(fact) = &mut premise.reliance {
            fact.atom = fill_variables(cx, fact.atom, any);
        }
    }
}
