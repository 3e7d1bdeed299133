//! The rule instances of a module as a user would list them, with those that make its settled literals true.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::evidence::RuleInstance;
use crate::ground::{Justification, Module, Reliance, Tables};
use crate::program::{Context, Stop};
use crate::stable::Core;
use crate::term::Term;

/// Lists instances, and leaves out the true atoms that it has listed before.
#[derive(Default)]
pub(super) struct Listing {
    pub seen: FxHashSet<Term>,
    /// The atoms that the instances so far take as settled, in the order in which they came up.
    pub settled: Vec<Term>,
}

impl Listing {
    /// The instances with these numbers, and those that make true what they and `relied_on` take as settled, in the
    /// order of the program.
    pub fn instances(
        &mut self,
        cx: &mut Context,
        tables: &Tables,
        module: &Module,
        numbers: impl IntoIterator<Item = usize>,
        mut relied_on: Vec<Reliance>,
    ) -> Result<Vec<RuleInstance>, Stop> {
        let mut instances = Vec::new();
        for number in numbers.into_iter().filter(|&number| !module.instances[number].is_gap) {
            let record = &module.records[number];
            instances.push((cx.program.rule(module.instances[number].rule).label, record.values.to_vec()));
            relied_on.extend(record.premises.iter().map(|premise| premise.reliance));
        }
        while let Some(reliance) = relied_on.pop() {
            cx.budget.tick()?;
            let Reliance::Fact(fact) = reliance else { continue };
            if !self.seen.insert(fact.atom) {
                continue;
            }
            self.settled.push(fact.atom);
            if let Some(Justification { rule, values, premises }) = tables.reason(cx, fact) {
                instances.push((cx.program.rule(rule).label, values));
                relied_on.extend(premises.into_iter().map(|premise| premise.reliance));
            } else if let Some(label) = cx.program.label_of_fact(fact.atom) {
                instances.push((label, Vec::new()));
            }
        }
        instances.sort();
        instances.dedup();
        Ok(instances)
    }
}

/// An unstable kernel: the denials that a refutation used, and every instance that what it used depends on.
pub(super) fn unstable_kernel(
    cx: &mut Context,
    tables: &Tables,
    module: &Module,
    core: &Core,
) -> Result<Vec<RuleInstance>, Stop> {
    let mut stack: Vec<_> = core.instances.iter().map(|&number| number as usize).collect();
    stack.extend(core.completed.iter().flat_map(|&atom| module.definition(atom)));
    let mut numbers = BTreeSet::new();
    while let Some(number) = stack.pop() {
        cx.budget.tick()?;
        if numbers.insert(number) {
            let definitions = module.atoms_of(number).flat_map(|atom| module.definition(atom));
            stack.extend(definitions.filter(|other| !numbers.contains(other)));
        }
    }
    Listing::default().instances(cx, tables, module, numbers, Vec::new())
}
