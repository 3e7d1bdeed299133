//! The least cost of a stable model, one priority after the other.
//!
//! Two searches take turns in one solver. One looks for a model that is better than the best so far. The other assumes
//! that nothing costs anything, and each core of those assumptions raises the lower bound: one of its literals is true,
//! and a new literal stands for a second one. Whichever closes more of the gap gets the longer turns.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::origin::Why;
use super::sat::Solved;
use super::solver::Solver;
use super::sums::SumId;
use crate::budget::Limit;
use crate::ground::Lit;
use crate::program::Threshold;

/// The conflicts of the first turns.
const FIRST_TURN: usize = 1000;
/// The conflicts for seeing whether a core can do without one of its literals, and the longest core for which that pays.
const CONFLICTS_TO_TRIM: usize = 20;
const LONGEST_TRIMMED: usize = 60;

/// What a model costs at one priority: the offset, and the weight of each literal that is true.
#[derive(Clone, Debug, Default)]
pub(crate) struct Level {
    pub offset: i128,
    pub literals: Vec<(Lit, u64)>,
}

impl Level {
    /// In the model just found.
    pub fn cost(&self, solver: &Solver) -> i128 {
        let true_literals = self.literals.iter().filter(|&&(literal, _)| solver.is_true(literal));
        self.offset + true_literals.map(|&(_, weight)| i128::from(weight)).sum::<i128>()
    }
}

/// What has shown that there is no better model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Closed {
    /// At some priority, cores that a plain bound on the cost would hardly find again.
    ByCores,
    ByBound,
}

/// A literal that costs something.
struct Penalty {
    literal: Lit,
    weight: i128,
    /// Where it says that at least so many literals of an earlier core are true: that core, and the count.
    counts: Option<(usize, usize)>,
}

/// The search at one priority. Each model costs at least `lowest` and the weights of its true penalties.
struct Descent<'a> {
    solver: &'a mut Solver,
    level: &'a Level,
    on_model: &'a mut dyn FnMut(&Solver),
    lowest: i128,
    best: i128,
    /// No model costs more than the best, and under `improves` each costs less.
    bound: SumId,
    improves: Lit,
    penalties: Vec<Penalty>,
    cores: Vec<Vec<Lit>>,
    /// For a core and a count, the place of its penalty.
    places: FxHashMap<(usize, usize), usize>,
    /// Only the penalties that weigh this much are assumed false.
    stratum: i128,
    /// The counts that are to get penalties once the others allow a model, each with its weight.
    postponed: Vec<((usize, usize), i128)>,
}

impl Solver {
    /// Leaves only the optimal models, and gives `None` if there is no model. `on_model` hears of each model that is
    /// better than those before. The first has the literals of `start`, if it can. No certificate can be given afterwards.
    pub fn optimise(
        &mut self,
        levels: &[Level],
        start: &[Lit],
        on_model: &mut dyn FnMut(&Solver),
    ) -> Result<Option<Closed>, Limit> {
        for &(literal, _) in levels.iter().rev().flat_map(|level| &level.literals) {
            self.set_phase(!literal);
        }
        if self.solve(start, None)? != Solved::Model && self.solve(&[], None)? != Solved::Model {
            return Ok(None);
        }
        on_model(self);
        let mut closed = Closed::ByBound;
        let mut best: Vec<_> = levels.iter().map(|level| level.cost(self)).collect();
        for (place, level) in levels.iter().enumerate() {
            let cost = best[place];
            let mut hear = |solver: &Solver| {
                best = levels.iter().map(|level| level.cost(solver)).collect();
                on_model(solver);
            };
            if Descent::new(self, level, cost, &mut hear).run()? == Closed::ByCores {
                closed = Closed::ByCores;
            }
        }
        Ok(Some(closed))
    }
}

impl<'a> Descent<'a> {
    fn new(solver: &'a mut Solver, level: &'a Level, best: i128, on_model: &'a mut dyn FnMut(&Solver)) -> Self {
        let (lowest, penalties) = merged(solver, level);
        let never = solver.new_literal();
        solver.require_one(&[!never]);
        let improves = solver.new_literal();
        let mut entries: Vec<_> = penalties.iter().map(|penalty| (!penalty.literal, penalty.weight)).collect();
        entries.push((!improves, 1));
        let total: i128 = entries.iter().map(|&(_, weight)| weight).sum();
        entries.insert(0, (never, total));
        let bound = solver.formula.add_sum(entries, total - (best - lowest), Why::Assumed);
        let stratum = penalties.first().map_or(1, |penalty| penalty.weight);
        let (cores, places, postponed) = Default::default();
        Self { solver, level, on_model, lowest, best, bound, improves, penalties, cores, places, stratum, postponed }
    }

    fn run(mut self) -> Result<Closed, Limit> {
        let mut for_models = FIRST_TURN;
        let mut for_cores = FIRST_TURN / 4;
        let mut closed = Closed::ByBound;
        while self.lowest < self.best {
            let best_before = self.best;
            let is_optimal = self.improve(for_models)?;
            let lowest_before = self.lowest;
            if is_optimal || self.lowest >= self.best {
                break;
            }
            self.raise_lowest(for_cores)?;
            let by_cores = self.lowest - lowest_before;
            tracing::debug!(lowest = self.lowest, best = self.best, for_models, for_cores, "the bounds on a cost");
            closed = if self.lowest >= self.best { Closed::ByCores } else { Closed::ByBound };
            // Cores are worth their turn if some more like it would close the gap.
            if 3 * by_cores >= self.best - self.lowest {
                for_cores *= 3;
                for_models += if self.best < best_before { for_models / 2 } else { 0 };
            } else {
                for_cores += for_cores / 2;
                for_models = (3 * for_models).min(16 * for_cores);
            }
        }
        self.harden();
        self.solver.require_one(&[!self.improves]);
        Ok(closed)
    }

    /// Takes the model just found, if it is better than the best.
    fn take_model(&mut self) {
        let cost = self.level.cost(self.solver);
        if cost < self.best {
            (self.on_model)(self.solver);
            self.solver.formula.sat.tighten(self.bound, self.best - cost);
            self.best = cost;
        }
    }

    /// The conflicts that are left until the solver has had this many. Each question counts as some.
    fn left(&self, last_conflict: usize, questions: usize) -> Option<usize> {
        last_conflict.checked_sub(self.solver.formula.sat.conflicts() + questions).filter(|&left| left > 0)
    }

    /// Gives whether no model is better than the best.
    fn improve(&mut self, conflicts: usize) -> Result<bool, Limit> {
        let last_conflict = self.solver.formula.sat.conflicts() + conflicts;
        let mut questions = 0;
        while self.lowest < self.best
            && let Some(left) = self.left(last_conflict, questions)
        {
            questions += 10;
            match self.solver.solve(&[self.improves], Some(left))? {
                Solved::Model => self.take_model(),
                Solved::Refuted => return Ok(true),
                Solved::GaveUp => break,
            }
        }
        Ok(false)
    }

    /// No core is empty, since the best model is never ruled out.
    fn raise_lowest(&mut self, conflicts: usize) -> Result<(), Limit> {
        let last_conflict = self.solver.formula.sat.conflicts() + conflicts;
        let mut questions = 0;
        while self.lowest < self.best
            && let Some(left) = self.left(last_conflict, questions)
        {
            questions += 1;
            self.harden();
            let assumed = self.penalties.iter().filter(|penalty| penalty.weight >= self.stratum);
            let assumptions: Vec<_> = assumed.map(|penalty| !penalty.literal).collect();
            match self.solver.solve(&assumptions, Some(left))? {
                Solved::Model => {
                    self.take_model();
                    self.assume_more();
                }
                Solved::Refuted => {
                    let core = self.trimmed(self.solver.core(&assumptions))?;
                    self.relax(core.into_iter().map(|assumption| !assumption).collect());
                }
                Solved::GaveUp => {
                    // A model within the bound can be hard to find, where more assumptions would soon give a core.
                    self.assume_more();
                    break;
                }
            }
        }
        Ok(())
    }

    /// A penalty that weighs more than the gap is false in every optimal model.
    fn harden(&mut self) {
        if self.lowest >= self.best {
            self.add_postponed();
        }
        for penalty in self.penalties.iter_mut().filter(|penalty| penalty.weight > self.best - self.lowest) {
            self.solver.require_one(&[!penalty.literal]);
            penalty.weight = 0;
        }
    }

    /// Where the assumptions give no core.
    fn assume_more(&mut self) {
        if self.postponed.is_empty() {
            let lighter = self.penalties.iter().map(|penalty| penalty.weight).filter(|&weight| weight < self.stratum);
            self.stratum = (lighter.max().unwrap_or(0) / 2 + 1).max(1);
        }
        self.add_postponed();
    }

    fn add_postponed(&mut self) {
        for ((core, count), weight) in std::mem::take(&mut self.postponed) {
            let place = *self.places.entry((core, count)).or_insert_with(|| {
                let literal = self.solver.new_literal();
                self.solver.set_phase(literal);
                let literals: Vec<_> = self.cores[core].iter().map(|&member| (!member, 1)).collect();
                let bound = (literals.len() + 1 - count) as i128;
                self.solver.formula.reach_unless(literal, Threshold { literals, bound }, &Why::Assumed);
                self.penalties.push(Penalty { literal, weight: 0, counts: Some((core, count)) });
                self.penalties.len() - 1
            });
            self.penalties[place].weight += weight;
        }
    }

    /// Drops the assumptions that the refutation can easily do without.
    fn trimmed(&mut self, mut core: Vec<Lit>) -> Result<Vec<Lit>, Limit> {
        while core.len() > 1 {
            core.reverse();
            let before = core.len();
            if self.solver.solve(&core, Some(CONFLICTS_TO_TRIM))? == Solved::Refuted {
                core = self.solver.core(&core);
            }
            if core.len() == before {
                break;
            }
        }
        if core.len() > 2 && core.len() <= LONGEST_TRIMMED {
            for literal in core.clone() {
                let others: Vec<_> = core.iter().copied().filter(|&other| other != literal).collect();
                if others.len() < core.len() && self.solver.solve(&others, Some(CONFLICTS_TO_TRIM))? == Solved::Refuted
                {
                    core = self.solver.core(&others);
                }
            }
        }
        Ok(core)
    }

    /// One of these penalties is true in every model. The least of their weights moves to the lower bound, and to
    /// penalties for the cases that more are true.
    fn relax(&mut self, mut core: Vec<Lit>) {
        core.sort_unstable();
        let is_member = |penalty: &Penalty| core.binary_search(&penalty.literal).is_ok();
        let weight =
            self.penalties.iter().filter(|penalty| is_member(penalty)).map(|penalty| penalty.weight).min().unwrap_or(0);
        self.lowest += weight;
        for penalty in self.penalties.iter_mut().filter(|penalty| is_member(penalty)) {
            penalty.weight -= weight;
            if let Some((earlier, count)) = penalty.counts.filter(|&(earlier, count)| count < self.cores[earlier].len())
            {
                self.postponed.push(((earlier, count + 1), weight));
            }
        }
        self.solver.require_one(&core);
        if core.len() > 1 {
            self.postponed.push(((self.cores.len(), 2), weight));
            self.cores.push(core);
        }
    }
}

/// The level with each variable at most once, and none that has a value: its offset, and its penalties by descending weight.
fn merged(solver: &Solver, level: &Level) -> (i128, Vec<Penalty>) {
    let mut offset = level.offset;
    let mut weights = BTreeMap::<Lit, i128>::new();
    for &(literal, weight) in &level.literals {
        let coding = &solver.formula.coding;
        let literal = coding.representative(coding.code(literal));
        let weight = i128::from(weight);
        if solver.formula.is_fixed(literal) || !literal.is_positive() && !solver.formula.is_fixed(!literal) {
            offset += weight;
        }
        if !solver.formula.is_fixed(literal) && !solver.formula.is_fixed(!literal) {
            *weights.entry(literal.atom().positive()).or_default() +=
                if literal.is_positive() { weight } else { -weight };
        }
    }
    offset += weights.values().map(|&weight| weight.min(0)).sum::<i128>();
    let penalty = |(atom, weight): (Lit, i128)| Penalty {
        literal: if weight > 0 { atom } else { !atom },
        weight: weight.abs(),
        counts: None,
    };
    let mut penalties: Vec<_> = weights.into_iter().filter(|&(_, weight)| weight != 0).map(penalty).collect();
    penalties.sort_by_key(|penalty| Reverse(penalty.weight));
    (offset, penalties)
}
