//! Builds the module of some atoms and rules: their instances, and those of every open atom that they depend on.
//!
//! Wherever instances may be missing, a gap is added in their place.

use rustc_hash::FxHashMap;

use super::bounds::Growth;
use super::builder::Builder;
use super::collect::{Collector, Purpose};
use super::literal::Atom;
use super::reliance::{Fact, Status};
use super::tables::Tables;
use crate::program::{Context, Order, Partial, RuleId, Stop};
use crate::term::{Functor, Term};

/// What has become of an atom that a module was asked to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Required {
    /// It is in the module.
    Open(Atom),
    /// The tables show it true in every stable model.
    Certain(Fact),
    /// The tables show it true in none.
    Impossible,
}

/// An atom in the body of a rule, and the order in which to join that body from an instance of the atom.
struct Occurrence {
    rule: RuleId,
    atom: Term,
    order: Order,
}

impl Builder {
    /// Adds the atom, unless the tables settle it. [`Self::close`] gives a new atom its definition.
    pub fn require(&mut self, cx: &mut Context, tables: &mut Tables, atom: Term) -> Result<Required, Stop> {
        if let Some(number) = self.module.number(atom) {
            return Ok(Required::Open(number));
        }
        Ok(match tables.status(cx, atom)? {
            Status::Certain(fact) => Required::Certain(fact),
            Status::Impossible(_) => Required::Impossible,
            Status::Possible | Status::Unexplored => {
                Required::Open(self.add_atom(atom, Growth::start(cx.terms.weight(atom))))
            }
        })
    }

    /// Adds one instance of a denial.
    pub fn add_denial(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rule: RuleId,
        values: &[Term],
    ) -> Result<(), Stop> {
        let mut start = tables.start_unbound(cx, rule);
        if (0..).zip(values).all(|(number, &value)| start.equate(cx, Term::variable(number), value)) {
            Collector::new(self, tables, Growth::default()).collect(cx, start, Purpose::Sample)?;
        }
        Ok(())
    }

    /// Adds the instances of a source. Gives whether they are all there; if not, a gap stands for the others.
    pub fn add_source(&mut self, cx: &mut Context, tables: &mut Tables, rule: RuleId) -> Result<bool, Stop> {
        if self.copy_source(cx, tables, rule)? {
            return Ok(true);
        }
        let start = tables.start_unbound(cx, rule);
        let mut collector = Collector::new(self, tables, Growth::default());
        collector.collect(cx, start, Purpose::Source)?;
        let harvest = collector.finish();
        if harvest.may_miss_instances {
            self.push_gap(tables, rule, None);
        }
        Ok(!harvest.has_gap && !harvest.may_miss_instances)
    }

    /// Adds the instances of a source in which a term of the rule has this value. A gap stands for any that are missing.
    pub fn add_source_at(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rule: RuleId,
        term: Term,
        value: Term,
    ) -> Result<(), Stop> {
        let bound = cx.terms.tuple(&[term]);
        let mut start = Partial::new(cx, rule, tables.planner.order_from(cx, &tables.graph, rule, bound));
        let mut collector = Collector::new(self, tables, Growth::default());
        if start.equate(cx, term, value) {
            collector.collect(cx, start, Purpose::Source)?;
        }
        if collector.finish().may_miss_instances {
            self.push_gap(tables, rule, None);
        }
        Ok(())
    }

    /// Adds, as the module's first atom, one that is true where the body of a denial is, for these values.
    pub fn add_probe(
        &mut self,
        cx: &mut Context,
        tables: &mut Tables,
        rule: RuleId,
        atom: Term,
        variables: Term,
    ) -> Result<Atom, Stop> {
        let probe = self.add_atom(atom, Growth::default());
        let mut start = Partial::new(cx, rule, tables.planner.order_from(cx, &tables.graph, rule, variables));
        let mut collector = Collector::new(self, tables, Growth::start(cx.terms.weight(atom)));
        if start.bind(cx, variables, atom) {
            collector.collect(cx, start, Purpose::Probe(probe))?;
        }
        if collector.finish().may_miss_instances {
            self.push_gap(tables, rule, Some(probe));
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
        let occurrences = occurrences(cx, tables, rules);
        let end = self.module.atom_count() + most;
        let mut next = 0;
        while next < self.module.atom_count() && self.module.atom_count() < end {
            let atom = self.module.atoms[next];
            for occurrence in occurrences.get(&cx.terms.predicate(atom)).into_iter().flatten() {
                let mut start = Partial::new(cx, occurrence.rule, occurrence.order.clone());
                if start.bind(cx, occurrence.atom, atom) {
                    let growth = Growth::start(cx.terms.weight(atom));
                    Collector::new(self, tables, growth).collect(cx, start, Purpose::Sample)?;
                }
            }
            self.close(cx, tables)?;
            next += 1;
        }
        tables.bounds.was_reached |= next < self.module.atom_count();
        Ok(())
    }

    /// Defines each atom that has no definition yet.
    pub fn close(&mut self, cx: &mut Context, tables: &mut Tables) -> Result<(), Stop> {
        while let Some(head) = self.first_undefined() {
            self.define(cx, tables, head)?;
        }
        Ok(())
    }

    /// Adds the instances that can support an atom. One that lies beyond the bounds gets a gap instead.
    fn define(&mut self, cx: &mut Context, tables: &mut Tables, head: Atom) -> Result<(), Stop> {
        let atom = self.module.atom(head);
        let first = self.module.instances.len();
        tables.spend_effort()?;
        if self.given.contains(&atom) {
            self.module.inputs.resize(head.index(), false);
            self.module.inputs.push(true);
            self.end_definition(tables, first, Vec::new());
            return Ok(());
        }
        if self.copy_definition(cx, tables, head)? {
            return Ok(());
        }
        let growth = self.growth[head.index()];
        let rows = Tables::rows(cx, atom);
        if cx.terms.has_parameter(atom) {
            // For the near misses.
            cx.facts(atom);
        }
        let is_within_bounds = tables.bounds.allows(growth);
        let mut collector = Collector::new(self, tables, growth);
        if is_within_bounds {
            for &row in &rows {
                collector.define(cx, head, row)?;
            }
        }
        let harvest = collector.finish();
        if (!is_within_bounds || harvest.may_miss_instances)
            && let Some(&row) = rows.first()
            && let Some(predicate) = cx.program.predicate(cx.terms.predicate(atom))
        {
            let (rule, _) = predicate.rules[row as usize];
            self.push_gap(tables, rule, Some(head));
        }
        self.end_definition(tables, first, harvest.reliances);
        Ok(())
    }
}

/// The atoms in the bodies of these rules, by predicate.
fn occurrences(cx: &Context, tables: &mut Tables, rules: &[RuleId]) -> FxHashMap<Functor, Vec<Occurrence>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for &rule in rules {
        for atom in cx.program.rule(rule).body.iter().filter_map(|literal| literal.atom()) {
            let order = tables.planner.order_from(cx, &tables.graph, rule, atom);
            found.entry(cx.terms.predicate(atom)).or_default().push(Occurrence { rule, atom, order });
        }
    }
    found
}
