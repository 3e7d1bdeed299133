//! Several slices in a row, as one module.

use smallvec::smallvec;

use super::run::Step;
use super::state::State;
use crate::budget::{Budget, Limit};
use crate::ground::{Assembly, Atom, Instance, Lit, Record, Recording};
use crate::program::{RuleId, Threshold};
use crate::regular::{Slice, SliceId, System, Variable};
use crate::stable::{Gaps, Solver};

/// What the guesses of the first slice are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guesses {
    Free,
    /// Those that may support themselves must have support in these slices.
    Founded,
}

pub(super) struct Unrolling {
    pub solver: Solver,
    pub slices: Vec<SliceId>,
    /// The literals of the state before the first slice, and then of the state after each.
    pub states: Vec<Vec<Lit>>,
    /// For each slice, the literals by which its events happen.
    pub triggers: Vec<Vec<Lit>>,
}

impl Unrolling {
    /// Each slice comes with whether the watch counts there. The first has the numbers of its own module.
    pub fn new(system: &System, steps: &[(SliceId, bool)], guesses: Guesses, budget: &Budget) -> Result<Self, Limit> {
        let mut assembly = Assembly::default();
        let mut states: Vec<Vec<Lit>> = Vec::new();
        let mut triggers = Vec::new();
        for &(id, is_watched) in steps {
            let slice = &system.slices[id];
            budget.spend(12 * slice.module.instances.len() + 12 * slice.before.len())?;
            let offset = copy(&mut assembly, slice);
            let shift = |literals: &[Lit]| Vec::from_iter(literals.iter().map(|&literal| shifted(literal, offset)));
            match states.last() {
                Some(earlier) => {
                    shift(&slice.before).into_iter().zip(earlier).for_each(|(own, &it)| link(&mut assembly, own, it))
                }
                None => states.push(shift(&slice.before)),
            }
            let unwatched = (!is_watched).then(|| vec![!slice.is_watched]);
            for clause in system.pending_clauses(id).into_iter().chain(unwatched) {
                add_rule(&mut assembly, None, shift(&clause).into_iter().map(|literal| !literal));
            }
            states.push(shift(&slice.after));
            triggers.push(shift(&slice.triggers));
            if guesses == Guesses::Founded {
                support_suspects(&mut assembly, system, id, offset);
            }
        }
        let solver = Solver::new(&assembly.finish(), Gaps::Strict, Recording::Off, budget)?;
        Ok(Self { solver, slices: steps.iter().map(|step| step.0).collect(), states, triggers })
    }

    /// The first steps of the model just found.
    pub fn steps(&self, count: usize) -> Vec<Step> {
        let state = |literals: &Vec<Lit>| -> State { literals.iter().map(|&it| self.solver.is_true(it)).collect() };
        self.slices
            .iter()
            .zip(&self.states[1..])
            .take(count)
            .map(|(&slice, it)| Step { slice, state: state(it) })
            .collect()
    }
}

fn shifted(literal: Lit, offset: usize) -> Lit {
    Lit::new(Atom::at(literal.atom().index() + offset), literal.is_positive())
}

/// Gives the number of its first atom.
fn copy(assembly: &mut Assembly, slice: &Slice) -> usize {
    let module = &slice.module;
    let offset = assembly.atoms.len();
    let atom = |atom: Atom| Atom::at(atom.index() + offset);
    for number in module.numbers() {
        assembly.add_atom(module.atom(number), module.is_input(number));
    }
    for instance in &module.instances {
        let other_heads = instance.other_heads.iter().copied().map(atom).collect();
        let body = instance.body.iter().map(|&literal| shifted(literal, offset)).collect();
        let instance = Instance { other_heads, body, ..Instance::bare(instance.rule, instance.head.map(atom)) };
        assembly.instances.push((instance, Record::default()));
    }
    for (&head, sum) in &module.thresholds {
        let literals = sum.literals.iter().map(|&(literal, weight)| (shifted(literal, offset), weight)).collect();
        assembly.thresholds.insert(atom(head), Threshold { literals, bound: sum.bound });
    }
    offset
}

/// No proof is drawn from an unrolling, so the instance need not name its rule.
fn add_rule(assembly: &mut Assembly, head: Option<Atom>, body: impl IntoIterator<Item = Lit>) {
    let mut instance = Instance { body: smallvec![], ..Instance::bare(RuleId(0), head) };
    instance.body.extend(body);
    assembly.instances.push((instance, Record::default()));
}

/// Makes a slice's own literal the same as an earlier one.
fn link(assembly: &mut Assembly, own: Lit, earlier: Lit) {
    if std::mem::take(&mut assembly.inputs[own.atom().index()]) {
        add_rule(assembly, Some(own.atom()), [earlier]);
    } else {
        add_rule(assembly, None, [own, !earlier]);
        add_rule(assembly, None, [!own, earlier]);
    }
}

/// Lets one slice support the guesses that the first slice has for it.
fn support_suspects(assembly: &mut Assembly, system: &System, id: SliceId, offset: usize) {
    let slice = &system.slices[id];
    for &(variable, _) in &system.suspects {
        let guess = system.slices[0].after[variable].atom();
        assembly.inputs[guess.index()] = false;
        let own = slice.after[variable];
        let events = system.events.iter().zip(&slice.triggers);
        let of_guess = events.filter(|(event, _)| event.atom.map(Variable::Frozen) == Some(system.variables[variable]));
        let supports = of_guess.map(|(_, &trigger)| trigger).chain((!slice.module.is_input(own.atom())).then_some(own));
        for support in supports.filter(|_| id > 0) {
            add_rule(assembly, Some(guess), [shifted(support, offset)]);
        }
    }
}
