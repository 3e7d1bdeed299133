//! Copies instances into a module from the grounding, where that has them. They need no join, and have no records.

use super::bounds::Growth;
use super::builder::Builder;
use super::grounding::{Grounding, Truth};
use super::literal::{Atom, Lit};
use super::module::Instance;
use super::tables::Tables;
use crate::program::{Context, RuleId, Stop, Threshold};
use crate::term::Term;

impl Builder {
    /// Defines the first atom that lacks a definition. Gives false if the grounding has none for it.
    pub(super) fn copy_definition(&mut self, cx: &mut Context, tables: &Tables, head: Atom) -> Result<bool, Stop> {
        let grounding = &tables.grounding;
        let Some(own) = grounding.defined(cx.terms, self.module.atom(head)).filter(|_| !tables.is_recording()) else {
            return Ok(false);
        };
        let first = self.module.instances.len();
        if let Some(bounded) = grounding.thresholds.get(&own) {
            let elements = grounding.elements(bounded.group);
            let whole = cx.threshold(bounded.rule, bounded.aggregate, bounded.bound, bounded.strict, &elements)?;
            let mut sum = Threshold { literals: Vec::with_capacity(whole.literals.len()), bound: whole.bound };
            for ((element, is_positive), weight) in whole.literals {
                let Some(element) = grounding.find(element) else { continue };
                match grounding.truth(element) {
                    Truth::Certain if is_positive => sum.bound -= i128::from(weight),
                    Truth::Certain => {}
                    _ => sum.literals.push((self.copy_literal(grounding, Lit::new(element, is_positive)), weight)),
                }
            }
            self.module.thresholds.insert(head, sum);
            self.module.instances.push(Instance::bare(bounded.rule, Some(head)));
        }
        for number in grounding.instances_for(own) {
            cx.budget.tick()?;
            if grounding.is_open(number) {
                let mut instance = self.copy_instance(grounding, number, Some(head));
                let others = grounding.heads(number).filter(|&other| other != own);
                instance.other_heads = others.map(|other| self.copy_atom(grounding, other)).collect();
                self.module.instances.push(instance);
            }
        }
        self.module.instances[first..].reverse();
        self.end_definition(tables, first, Vec::new());
        Ok(true)
    }

    /// Adds the instances of a source. Gives false if the grounding lacks them.
    pub(super) fn copy_source(&mut self, cx: &mut Context, tables: &Tables, rule: RuleId) -> Result<bool, Stop> {
        let grounding = &tables.grounding;
        if tables.is_recording() {
            return Ok(false);
        }
        if let Some(&head) = cx.program.rule(rule).heads.first() {
            return self.copy_heads(cx, tables, head);
        }
        let Some(numbers) = grounding.denials.get(&rule) else { return Ok(false) };
        for number in numbers.clone().filter(|&number| grounding.rule(number) == rule) {
            cx.budget.tick()?;
            if grounding.is_open(number) {
                let instance = self.copy_instance(grounding, number, None);
                self.module.instances.push(instance);
            }
        }
        Ok(true)
    }

    /// The instances of a source that has a head come in with the definitions of the atoms of its predicate.
    fn copy_heads(&mut self, cx: &mut Context, tables: &Tables, head: Term) -> Result<bool, Stop> {
        let grounding = &tables.grounding;
        let predicate = cx.terms.predicate(head);
        let call = cx.terms.most_general(predicate);
        let Some(table) = tables.find(cx, call).filter(|_| grounding.finished.contains(&predicate)) else {
            return Ok(false);
        };
        if self.whole_predicates.insert(predicate) {
            for &atom in tables.table(table).answers.rows() {
                cx.budget.tick()?;
                if grounding.find(atom).is_some_and(|own| grounding.truth(own) == Truth::Possible) {
                    self.add_atom(atom, Growth::default());
                }
            }
        }
        Ok(true)
    }

    #[inline]
    fn copy_atom(&mut self, grounding: &Grounding, atom: Atom) -> Atom {
        if self.copies.len() <= atom.index() {
            self.copies.resize(grounding.atom_count(), None);
        }
        if let Some(copy) = self.copies[atom.index()] {
            return copy;
        }
        let copy = self.add_atom(grounding.atom(atom).term, Growth::default());
        *self.copies[atom.index()].insert(copy)
    }

    fn copy_literal(&mut self, grounding: &Grounding, literal: Lit) -> Lit {
        let literal = grounding.without_alias(literal);
        Lit::new(self.copy_atom(grounding, literal.atom()), literal.is_positive())
    }

    /// Without its other head atoms.
    fn copy_instance(&mut self, grounding: &Grounding, number: u32, head: Option<Atom>) -> Instance {
        let mut instance = Instance::bare(grounding.rule(number), head);
        for &literal in grounding.body(number).iter().filter(|&&literal| grounding.value(literal).is_none()) {
            instance.body.push(self.copy_literal(grounding, literal));
        }
        instance
    }
}
