//! The clauses of an invariant that a reader needs: those that do not follow from the others by the rules of a step.

use super::course::Course;
use super::state::{Cube, excluding, literals};
use super::stepper::Stepper;
use crate::budget::{Budget, Limit};
use crate::regular::System;
use crate::stable::Strength;

/// More cubes are left as they are, since each is tested against all the others.
const MOST_CUBES: usize = 500;

/// Of the cubes that no state at the position is in. It first tries to do without those about derived atoms.
pub(super) fn essence<'c>(
    system: &System,
    course: &Course,
    position: usize,
    mut cubes: Vec<&'c Cube>,
    budget: &Budget,
) -> Result<Vec<&'c Cube>, Limit> {
    let mut slices: Vec<_> = course.positions[position].entering.iter().map(|&edge| course.edges[edge].slice).collect();
    slices.sort_unstable();
    slices.dedup();
    let Some(last) = slices.last().map(|&id| &system.slices[id]).filter(|_| cubes.len() <= MOST_CUBES) else {
        return Ok(cubes);
    };
    let mut heights = vec![0; last.module.atom_count()];
    last.module.upward().into_iter().enumerate().for_each(|(height, atom)| heights[atom.index()] = height);
    let height = |cube: &Cube| cube.iter().map(|bit| heights[bit.literal(&last.after).atom().index()]).max();
    cubes.sort_by_key(|&cube| (height(cube), cube.len()));
    let mut testers = Vec::new();
    for id in slices {
        let mut stepper = Stepper::new(system, id, budget)?;
        let after = &stepper.slice.after;
        let switches: Vec<_> =
            cubes.iter().map(|it| stepper.switch_for(excluding(it, after), Strength::Lemma)).collect();
        testers.push((stepper, switches));
    }
    for place in (0..cubes.len()).rev() {
        let mut is_needed = false;
        for (stepper, switches) in &mut testers {
            let own = literals(cubes[place], &stepper.slice.after);
            is_needed = is_needed || stepper.allows(&[&switches[..place], &switches[place + 1..], &own].concat())?;
        }
        if !is_needed {
            cubes.remove(place);
            testers.iter_mut().for_each(|(_, switches)| _ = switches.remove(place));
        }
    }
    Ok(cubes)
}
