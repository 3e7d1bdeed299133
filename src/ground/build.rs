//! Builds the module of some atoms and rules: their instances, and those of every open atom that they depend on.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::ask::{Asker, Status};
use super::bounds::Growth;
use super::ledger::{Fact, Reliance};
use super::module::{Instance, Lit, Module, Record};
use super::plan::NO_HEAD;
use super::tables::Tables;
use super::universe::{any_term, first_terms};
use crate::program::{Context, Literal, Need, Oracle, Partial, RuleId, Stop, Threshold, join};
use crate::term::{Functor, Term};

#[derive(Default)]
pub(crate) struct Builder {
    pub module: Module,
    growth: Vec<Growth>,
    /// The instances that have been added as neighbours.
    samples: FxHashSet<(RuleId, SmallVec<[Term; 6]>)>,
    /// Whether a built-in could not be decided for a parameter.
    pub is_stuck: bool,
    /// Whether a variable has ranged over all of a finite universe.
    pub used_up_universe: bool,
    /// The first terms of the universe, as far as they have been needed.
    terms: Vec<Term>,
}

/// What the instances of a join are for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// They define this atom, which is the head atom at this place.
    Define(Lit, u32),
    /// They must all be in the module: a denial as it is, any other rule through its head atoms.
    Source,
    /// As for a source, but only those that are fully bound, and with no claim to be all.
    Sample,
    /// They define this atom, which stands for the body of a denial.
    Probe(Lit),
}

struct Collector<'a> {
    builder: &'a mut Builder,
    asker: Asker<'a>,
    purpose: Purpose,
    growth: Growth,
    /// How many values a free variable gets.
    spread: Option<usize>,
    is_exact: bool,
}

impl Builder {
    /// The atom's number in the module, or else its status. [`Self::close`] gives a new atom its definition.
    pub fn require(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        atom: Term,
    ) -> Result<Result<Lit, (Status, Option<Reliance>)>, Stop> {
        Ok(match self.module.number(atom).ok_or_else(|| tables.status(cx, atom)) {
            Ok(number) => Ok(number),
            Err(status) => match status? {
                (Status::Possible | Status::Unexplored, _) => {
                    Ok(self.add_atom(atom, Growth::start(cx.terms.weight(atom))))
                }
                settled => Err(settled),
            },
        })
    }

    fn add_atom(&mut self, atom: Term, growth: Growth) -> Lit {
        *self.module.numbers.entry(atom).or_insert_with(|| {
            self.module.atoms.push(atom);
            self.growth.push(growth);
            self.module.atoms.len() as Lit
        })
    }

    /// How many atoms and instances there are, and the gap.
    pub fn mark(&self) -> (usize, usize, Option<RuleId>) {
        (self.module.atoms.len(), self.module.instances.len(), self.module.gap)
    }

    /// Takes back the sources added since the mark, if nothing has been closed since.
    pub fn undo(&mut self, (atoms, instances, gap): (usize, usize, Option<RuleId>)) {
        for atom in self.module.atoms.drain(atoms..) {
            self.module.numbers.remove(&atom);
        }
        self.growth.truncate(atoms);
        self.module.instances.truncate(instances);
        self.module.records.truncate(instances);
        self.module.gap = gap;
    }

    /// Adds one instance of a denial.
    pub fn add_denial(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rule: RuleId,
        values: &[Term],
    ) -> Result<(), Stop> {
        let mut start = Partial::new(cx, rule, tables.planner.order(cx, &tables.graph, rule, NO_HEAD, 0));
        if (0..).zip(values).all(|(number, &value)| start.equate(cx, Term::variable(number), value)) {
            join(cx, start, &mut self.collector(tables, Purpose::Sample, Growth::default()))?;
        }
        Ok(())
    }

    fn collector<'a>(&'a mut self, tables: &'a mut Tables, purpose: Purpose, growth: Growth) -> Collector<'a> {
        Collector { builder: self, asker: Asker::new(tables), purpose, growth, spread: None, is_exact: true }
    }

    /// Adds the instances of a source. Gives whether they are all there; if not, a gap stands for the others.
    pub fn add_source(&mut self, cx: &mut Context, tables: &mut Tables, rule: RuleId) -> Result<bool, Stop> {
        let start = Partial::new(cx, rule, tables.planner.order(cx, &tables.graph, rule, NO_HEAD, 0));
        let mut collector = self.collector(tables, Purpose::Source, Growth::default());
        join(cx, start, &mut collector)?;
        let (is_exact, saw_partial) = (collector.is_exact, collector.asker.saw_partial);
        if saw_partial {
            self.push_gap(tables, rule, 0);
        }
        Ok(is_exact && !saw_partial)
    }

    /// Adds, as the module's first atom, one that is true where the body of a denial is, for these values.
    pub fn add_probe(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rule: RuleId,
        atom: Term,
        variables: Term,
    ) -> Result<Lit, Stop> {
        let (probe, growth) = (self.add_atom(atom, Growth::default()), Growth::start(cx.terms.weight(atom)));
        let mut start = Partial::new(cx, rule, tables.planner.order_from(cx, &tables.graph, rule, variables));
        let mut collector = self.collector(tables, Purpose::Probe(probe), growth);
        if start.bind(cx, variables, atom) {
            join(cx, start, &mut collector)?;
        }
        if collector.asker.saw_partial {
            self.push_gap(tables, rule, probe);
        }
        self.end_definition(tables, 0, Vec::new());
        Ok(probe)
    }

    /// Adds the instances of `rules` in which an atom of the module occurs, and so on for the atoms that this brings
    /// in, up to a number of atoms. So the nearest instances of an infinite source come first.
    pub fn add_neighbours(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rules: &[RuleId],
        most: usize,
    ) -> Result<(), Stop> {
        let mut uses = FxHashMap::<Functor, Vec<_>>::default();
        for &id in rules {
            for atom in cx.program.rule(id).body.iter().filter_map(|literal| literal.atom()) {
                uses.entry(cx.terms.predicate(atom)).or_default().push((
                    id,
                    atom,
                    tables.planner.order_from(cx, &tables.graph, id, atom),
                ));
            }
        }
        let (end, mut next) = (self.module.atoms.len() + most, 0);
        while let Some(&atom) = self.module.atoms.get(next).filter(|_| self.module.atoms.len() < end) {
            for (rule, pattern, order) in uses.get(&cx.terms.predicate(atom)).into_iter().flatten() {
                let mut start = Partial::new(cx, *rule, order.clone());
                if start.bind(cx, *pattern, atom) {
                    join(
                        cx,
                        start,
                        &mut self.collector(tables, Purpose::Sample, Growth::start(cx.terms.weight(atom))),
                    )?;
                }
            }
            self.close(cx, tables)?;
            next += 1;
        }
        tables.bounds.was_reached |= next < self.module.atoms.len();
        Ok(())
    }

    /// Defines each atom that has no definition yet. One that lies beyond the bounds gets a gap.
    pub fn close(&mut self, cx: &mut Context, tables: &mut Tables) -> Result<(), Stop> {
        while let Some(&atom) = self.module.atoms.get(self.module.definitions.len()) {
            let (number, first) = (self.module.definitions.len() as Lit + 1, self.module.instances.len());
            let (growth, rows) = (self.growth[number as usize - 1], Tables::rows(cx, atom));
            tables.spend_effort()?;
            if cx.terms.has_parameter(atom) {
                // For the near misses.
                cx.facts(atom);
            }
            let mut has_gap = !tables.bounds.allows(growth);
            let mut collector = self.collector(tables, Purpose::Source, growth);
            for &row in rows.iter().filter(|_| !has_gap) {
                let Some((start, place)) = collector.asker.tables.start(cx, atom, row) else { continue };
                (collector.purpose, collector.spread) = (Purpose::Define(number, place), None);
                match cx.program.rule(start.rule).body[..] {
                    [Literal::Threshold { .. }] => collector.threshold(cx, number, start)?,
                    _ => join(cx, start, &mut collector)?,
                }
            }
            has_gap |= collector.asker.saw_partial;
            let reliances = collector.asker.reliances;
            let definition = cx.program.predicate(cx.terms.predicate(atom));
            if let Some((&row, definition)) = rows.first().zip(definition).filter(|_| has_gap) {
                self.push_gap(tables, definition.rules[row as usize].0, number);
            }
            self.end_definition(tables, first, reliances);
        }
        Ok(())
    }

    fn end_definition(&mut self, tables: &Tables, first: usize, reliances: Vec<Reliance>) {
        self.module.definitions.push(first as u32..self.module.instances.len() as u32);
        self.module.reliances.extend(tables.is_recording().then_some(reliances));
    }

    fn push_gap(&mut self, tables: &Tables, rule: RuleId, head: Lit) {
        self.push(
            tables,
            Instance { rule, head, other_heads: SmallVec::new(), body: SmallVec::new(), is_gap: true },
            Record::default(),
        );
    }

    fn push(&mut self, tables: &Tables, instance: Instance, record: Record) {
        self.module.gap = self.module.gap.or(instance.is_gap.then_some(instance.rule));
        self.module.instances.push(instance);
        self.module.records.extend(tables.is_recording().then_some(record));
    }
}

impl Collector<'_> {
    /// The status of an atom. One that is in the module stays open, whatever the tables have learnt since.
    fn status(&mut self, cx: &mut Context, atom: Term) -> Result<(Status, Option<Reliance>), Stop> {
        if self.builder.module.numbers.contains_key(&atom) {
            Ok((Status::Possible, None))
        } else {
            self.asker.tables.status(cx, atom)
        }
    }

    fn add_atom(&mut self, cx: &Context, atom: Term, status: Status) -> Lit {
        if let Some(number) = self.builder.module.number(atom) {
            return number;
        }
        let is_safe = status == Status::Possible && self.asker.tables.graph.component(cx.terms.predicate(atom)).finite;
        let growth = match self.purpose {
            Purpose::Source => Growth::start(cx.terms.weight(atom)),
            _ if is_safe => self.growth,
            _ => self.growth.then(cx.terms.weight(atom)),
        };
        self.builder.add_atom(atom, growth)
    }

    fn threshold(&mut self, cx: &mut Context, head: Lit, mut start: Partial) -> Result<(), Stop> {
        let rule = start.rule;
        let Need::Threshold(_, aggregate, bound, strict) = start.advance(cx)? else {
            (self.builder.is_stuck, self.asker.saw_partial) = (true, true);
            return Ok(());
        };
        let Some(elements) = self.asker.elements(cx, aggregate)? else {
            self.builder.is_stuck |= cx.terms.has_parameter(aggregate.key);
            self.asker.saw_partial = true;
            return Ok(());
        };
        let all = cx.threshold(rule, aggregate, bound, strict, &elements)?;
        let mut sum = Threshold { literals: Vec::new(), bound: all.bound };
        for ((atom, positive), weight) in all.literals {
            match self.status(cx, atom)? {
                (Status::Certain, reliance) => {
                    sum.bound -= if positive { weight.into() } else { 0 };
                    reliance.into_iter().for_each(|reliance| self.asker.rely(reliance));
                }
                (status, _) => {
                    sum.literals.push((self.add_atom(cx, atom, status) * if positive { 1 } else { -1 }, weight))
                }
            }
        }
        self.builder.module.thresholds.insert(head, sum);
        let record = Record {
            values: start.values,
            premises: self.asker.reliances.iter().map(|&reliance| (0, reliance)).collect(),
        };
        let instance = Instance { rule, head, other_heads: SmallVec::new(), body: SmallVec::new(), is_gap: false };
        self.builder.push(self.asker.tables, instance, record);
        Ok(())
    }

    /// A certain answer that covers the atom, whatever its variables are.
    fn schema(&self, cx: &Context, atom: Term) -> Option<Term> {
        self.asker
            .tables
            .schemas
            .get(&cx.terms.predicate(atom))?
            .iter()
            .copied()
            .find(|&schema| cx.terms.covers(schema, atom))
    }

    /// The values to try for a variable that nothing binds: all of a finite universe, and the first of another.
    fn values(&mut self, cx: &mut Context, free: usize) -> Result<Vec<Term>, Stop> {
        if cx.program.universe.is_finite() {
            self.builder.used_up_universe = true;
            return Ok(cx.program.universe.constants().to_vec());
        }
        let bounds = &mut self.asker.tables.bounds;
        bounds.was_reached = true;
        let count = *self.spread.get_or_insert((bounds.width as f64).powf(1.0 / free as f64) as usize);
        if self.builder.terms.len() < count {
            self.builder.terms = first_terms(cx, count)?;
        }
        Ok(self.builder.terms[..count].to_vec())
    }
}

impl Oracle for Collector<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        self.asker.answers(cx, call)
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        Ok(!self.builder.module.numbers.contains_key(&atom) && self.asker.is_true(cx, atom)?)
    }

    fn complete(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        let rule = cx.program.rule(partial.rule);
        let (head, own) = match self.purpose {
            Purpose::Define(head, place) => (head, Some(place as usize)),
            Purpose::Probe(head) => (head, None),
            Purpose::Source | Purpose::Sample => (0, None),
        };
        // The open literals, with the other head atoms as negative ones; the terms that keep the instance from being known.
        let (mut open, mut unknown) = (SmallVec::<[(Term, Status, bool, bool); 8]>::new(), Vec::new());
        let mut record = Record::default();
        let heads = rule
            .heads
            .iter()
            .enumerate()
            .filter(|&(place, _)| Some(place) != own)
            .map(|(_, &atom)| Literal::Negative(atom));
        for (place, literal) in (0..).zip(rule.body.iter().copied().chain(heads)) {
            let (positive, is_head) = (matches!(literal, Literal::Positive(_)), place as usize >= rule.body.len());
            let Some(atom) = literal.atom().map(|atom| partial.instance(cx.terms, atom)) else {
                unknown.extend(
                    partial
                        .waiting
                        .contains(&place)
                        .then(|| literal.terms())
                        .into_iter()
                        .flatten()
                        .map(|term| partial.instance(cx.terms, term)),
                );
                continue;
            };
            if cx.terms.has_variable(atom) {
                match self.schema(cx, atom).filter(|_| positive) {
                    Some(answer) => record.premises.push((place, Reliance::Fact(Fact { atom, answer }))),
                    None => unknown.push(atom),
                }
                continue;
            }
            match (self.status(cx, atom)?, positive) {
                ((Status::Certain, reliance), false) | ((Status::Impossible, reliance), true) => {
                    reliance.into_iter().for_each(|reliance| self.asker.rely(reliance));
                    return Ok(None);
                }
                ((Status::Certain | Status::Impossible, reliance), _) => {
                    record.premises.extend(reliance.map(|reliance| (place, reliance)))
                }
                ((status, _), _) => open.push((atom, status, positive, is_head)),
            }
        }
        let mut free = cx.terms.unknowns(&unknown);
        free.retain(|unknown| unknown.as_variable().is_some());
        let is_gap = !unknown.is_empty();
        if is_gap && self.purpose == Purpose::Sample {
            return Ok(None);
        }
        self.builder.is_stuck |= is_gap && free.is_empty();
        let is_new =
            self.purpose != Purpose::Sample || self.builder.samples.insert((partial.rule, partial.values.clone()));
        if is_new && !(is_gap && cx.program.universe.is_finite()) {
            self.is_exact &= !is_gap;
            let mut instance =
                Instance { rule: partial.rule, head, other_heads: SmallVec::new(), body: SmallVec::new(), is_gap };
            let is_listed = head != 0 || is_gap || rule.heads.is_empty();
            for (atom, status, positive, is_head) in open.into_iter().filter(|literal| is_listed || literal.3) {
                match self.add_atom(cx, atom, status) {
                    number if is_head && (number == head || head == 0) => {}
                    number if is_head => instance.other_heads.push(number),
                    number => instance.body.push(if positive { number } else { -number }),
                }
            }
            if self.asker.tables.is_recording() && !is_gap {
                fill(cx, partial, &mut record);
            }
            if is_listed {
                self.builder.push(self.asker.tables, instance, record);
            }
        }
        free.first().map(|&variable| Ok((variable, self.values(cx, free.len())?))).transpose()
    }
}

/// Records the values of an instance, with any term for the variables that do not matter.
fn fill(cx: &mut Context, partial: &Partial, record: &mut Record) {
    let any = any_term(cx);
    let mut close =
        |term| cx.terms.map_unknowns(term, |unknown| if unknown.as_variable().is_some() { any } else { unknown });
    record.values = partial.values.iter().map(|&value| close(value)).collect();
    for (_, reliance) in &mut record.premises {
        if let Reliance::Fact(fact) = reliance {
            fact.atom = close(fact.atom);
        }
    }
}
