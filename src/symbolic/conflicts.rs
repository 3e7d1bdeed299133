//! Where assumptions cannot all hold, and where they are not yet known to fix a stable model.
//!
//! They fix one where each atom that is taken to be true is certain, none that is taken to be false is possible, and no
//! source of inconsistency can be violated. What is still open then has no denial and no harmful cycle left, so it has a
//! stable model, and with the certain atoms that is one of the program.

use std::rc::Rc;

use super::hypotheses::{Assumption, Assumptions, atom_of, parameters_of};
use super::join::{Goal, Mode, call};
use super::tables::{Ground, Instances, Reliance, TableId, Tables};
use crate::program::{Context, RuleId, Stop};
use crate::regions::{Region, partition};

/// At these parameters, no stable model has the assumptions.
#[derive(Clone)]
pub(super) struct Conflict {
    pub region: Region,
    pub reliance: Reliance,
    /// The rule that they would violate, if that is the reason.
    pub violation: Option<Rc<Instances>>,
}

/// What the assumptions leave unsettled.
#[derive(Default)]
pub(super) struct Doubts {
    /// Atoms that are taken to be true and are not certain, or to be false and are possible.
    pub atoms: Vec<Region>,
    /// Instances of sources that may be violated.
    pub instances: Vec<Instances>,
}

impl Doubts {
    pub fn parameters(&self, cx: &mut Context) -> Result<Vec<Region>, Stop> {
        let mut regions = Vec::new();
        for region in self.atoms.iter().chain(self.instances.iter().map(|instances| &instances.region)) {
            regions.extend(region.project(cx, parameters_of(cx.terms, region))?.all());
        }
        Ok(regions)
    }
}

impl Tables {
    /// The table for a region of atoms.
    pub fn table_for(&mut self, cx: &mut Context, atoms: &Region) -> Result<TableId, Stop> {
        let call = call(cx, atoms, atom_of(cx.terms, atoms), self.parameter_count)?;
        self.solve(cx, call)
    }

    pub fn conflicts(
        &mut self,
        cx: &mut Context,
        assumptions: &[Assumption],
        sources: &[RuleId],
    ) -> Result<Vec<Conflict>, Stop> {
        let mut found = Vec::new();
        let mut add = |cx: &mut Context, region: &Region, reliance: Reliance, violation: Option<Rc<Instances>>| {
            for region in region.project(cx, parameters_of(cx.terms, region))?.exact {
                found.push(Conflict { region, reliance: reliance.clone(), violation: violation.clone() });
            }
            Ok::<_, Stop>(())
        };
        for &assumption @ (id, is_true) in assumptions {
            let atoms = self.hypotheses.all[id].region.clone();
            let table = self.table_for(cx, &atoms)?;
            let own = Reliance { grounds: Vec::new(), assumptions: Assumptions::default().with(assumption) };
            if is_true {
                let mut reliance = own;
                self.rely_on_bound(&mut reliance, table);
                for outside in partition(cx, &atoms, atoms.pattern, self.possible(table))?.outside {
                    add(cx, &outside, reliance.clone(), None)?;
                }
                continue;
            }
            for &row in &self.tables[table].rows {
                let Some(common) = atoms.meet(cx, atoms.pattern, &self.rows[row].region)? else { continue };
                let mut reliance = own.clone();
                self.rely(&mut reliance, Ground::Row(row));
                add(cx, &common, reliance, None)?;
            }
            for &other in self.hypotheses.about(self.hypotheses.predicate(cx.terms, id)).iter().filter(|other| other.1)
            {
                let Some(common) = atoms.meet(cx, atoms.pattern, &self.hypotheses.all[other.0].region)? else {
                    continue;
                };
                add(
                    cx,
                    &common,
                    Reliance { grounds: Vec::new(), assumptions: own.assumptions.clone().with(other) },
                    None,
                )?;
            }
        }
        for &rule in sources {
            let goal = Goal::new(cx, rule, None, self.parameter_count, 0);
            for instances in self.instances(cx, goal, Mode::Certain)?.into_iter().map(Rc::new) {
                add(cx, &instances.region, instances.reliance.clone(), Some(instances.clone()))?;
            }
        }
        Ok(found)
    }

    pub fn doubts(&mut self, cx: &mut Context, assumptions: &[Assumption], sources: &[RuleId]) -> Result<Doubts, Stop> {
        let mut doubts = Doubts::default();
        for &(id, is_true) in assumptions {
            let atoms = self.hypotheses.all[id].region.clone();
            let table = self.table_for(cx, &atoms)?;
            let pieces = if is_true {
                partition(cx, &atoms, atoms.pattern, self.certain(table))?.outside
            } else {
                partition(cx, &atoms, atoms.pattern, self.possible(table))?.inside.into_iter().map(|it| it.0).collect()
            };
            for piece in pieces {
                doubts.atoms.push(piece.canonical(cx)?);
            }
        }
        for &rule in sources {
            let goal = Goal::new(cx, rule, None, self.parameter_count, 0);
            doubts.instances.extend(self.instances(cx, goal, Mode::Possible)?);
        }
        Ok(doubts)
    }

    /// The pieces of a region of atoms that are possible and not certain.
    pub fn open_atoms(&mut self, cx: &mut Context, atoms: &Region) -> Result<Vec<Region>, Stop> {
        let table = self.table_for(cx, atoms)?;
        let mut open = Vec::new();
        for (possible, _) in partition(cx, atoms, atoms.pattern, self.possible(table))?.inside {
            for piece in partition(cx, &possible, possible.pattern, self.certain(table))?.outside {
                open.push(piece.canonical(cx)?);
            }
        }
        Ok(open)
    }
}
