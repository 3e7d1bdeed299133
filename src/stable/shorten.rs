//! Local search for an unfounded set that rules out more candidates than the first one found.
//!
//! The clause of a set has a literal for each instance that is outside it only because the candidate makes it false.
//! A set that takes most of those instances in too has a short clause. With saturation that is the difference between
//! hundreds of candidates and millions.

use smallvec::SmallVec;

use super::propagator::slot;
use crate::graph::Lists;

/// One move in this many is random.
const NOISE: u32 = 8;
/// What leaving out an instance that can apply weighs against leaving out one that cannot.
const HARD: i32 = 3;

/// A disjunction of "the member with this number is in the set", or, negated, is not. Members count from 1.
pub(super) type Demand = SmallVec<[i32; 4]>;

#[derive(Clone, Copy, Default)]
struct State {
    /// How many of the demand's literals hold, and the exclusive or of their members.
    count: u32,
    holders: u32,
    is_hard: bool,
    /// What breaking it costs. A hard demand of two literals costs nothing, since the same move mends it.
    weight: i32,
    /// Its place among the unmet.
    place: u32,
}

pub(super) struct Shortener {
    demands: Vec<Demand>,
    occurrences: Lists,
    /// For each literal, those that must hold with it because of a demand that has two literals.
    companions: Lists<(i32, u32)>,
    states: Vec<State>,
    /// The demands that the present set does not meet: the soft ones, then the hard.
    unmet: [Vec<u32>; 2],
    set: Vec<bool>,
    /// For each member, the weight of the demands that only it meets.
    costs: Vec<i32>,
    random: u64,
}

fn member(literal: i32) -> usize {
    literal.unsigned_abs() as usize - 1
}

impl Shortener {
    pub fn new(members: usize, demands: Vec<Demand>) -> Self {
        let numbered = || (0..).zip(&demands);
        let occurrences: Vec<_> = numbered()
            .flat_map(|(number, demand)| demand.iter().map(move |&literal| (slot(literal), number)))
            .collect();
        let pairs = numbered().filter(|(_, demand)| demand.len() == 2);
        let companions: Vec<_> = pairs
            .flat_map(|(number, own)| [(slot(-own[0]), (own[1], number)), (slot(-own[1]), (own[0], number))])
            .collect();
        let (occurrences, companions) = (Lists::new(2 * members, &occurrences), Lists::new(2 * members, &companions));
        let (states, unmet, set, costs) = Default::default();
        Self { demands, occurrences, companions, states, unmet, set, costs, random: 1 }
    }

    /// A set near `start` that meets each hard demand and many of the others. `hard` tells them apart, in order.
    /// The members that `is_fixed` accepts stay as they are.
    pub fn improve(
        &mut self,
        start: &[bool],
        hard: impl Iterator<Item = bool>,
        is_fixed: impl Fn(usize) -> bool,
        moves: usize,
    ) -> Option<Vec<bool>> {
        self.begin(start, hard);
        let mut best = self.unmet[1].is_empty().then(|| (self.unmet[0].len(), self.set.clone()));
        for _ in 0..moves {
            let (random, unmet) = (self.next(), &self.unmet[usize::from(!self.unmet[1].is_empty())]);
            let Some(&number) = unmet.get(((random & 0xFFFF) as usize * unmet.len()) >> 16) else { break };
            let is_random = (random >> 16).is_multiple_of(NOISE);
            let mut chosen = None;
            for place in 0..self.demands[number as usize].len() {
                let literal = self.demands[number as usize][place];
                if !is_fixed(member(literal)) {
                    let forced = self
                        .forced(literal)
                        .map(|other| if is_fixed(member(other)) { HARD } else { self.costs[member(other)] })
                        .sum::<i32>();
                    let cost = if is_random { 0 } else { self.costs[member(literal)] + forced };
                    let option = (cost, self.next(), literal);
                    chosen = Some(chosen.map_or(option, |other| option.min(other)));
                }
            }
            let Some((_, _, literal)) = chosen else { continue };
            self.make(literal);
            for _ in 0..self.companions.of(slot(literal)).len() {
                let Some(other) = self.forced(literal).find(|&other| !is_fixed(member(other))) else { break };
                self.make(other);
            }
            if self.unmet[1].is_empty() && best.as_ref().is_none_or(|best| self.unmet[0].len() < best.0) {
                best = Some((self.unmet[0].len(), self.set.clone()));
            }
        }
        best.map(|best| best.1)
    }

    fn begin(&mut self, start: &[bool], hard: impl Iterator<Item = bool>) {
        (self.set, self.costs) = (start.to_vec(), vec![0; start.len()]);
        self.unmet.iter_mut().for_each(Vec::clear);
        self.states.clear();
        for (demand, is_hard) in self.demands.iter().zip(hard) {
            let weight = if !is_hard {
                1
            } else if demand.len() == 2 {
                0
            } else {
                HARD
            };
            let mut state = State { is_hard, weight, ..State::default() };
            for &literal in demand.iter().filter(|&&literal| start[member(literal)] == (literal > 0)) {
                (state.count, state.holders) = (state.count + 1, state.holders ^ member(literal) as u32);
            }
            if state.count == 0 {
                state.place = self.unmet[usize::from(is_hard)].len() as u32;
                self.unmet[usize::from(is_hard)].push(self.states.len() as u32);
            } else if state.count == 1 {
                self.costs[state.holders as usize] += weight;
            }
            self.states.push(state);
        }
    }

    fn next(&mut self) -> u32 {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 32) as u32
    }

    /// The literals that do not hold, and must if this one does.
    fn forced(&self, literal: i32) -> impl Iterator<Item = i32> + '_ {
        let is_forced = |&&(other, number): &&(i32, u32)| {
            self.set[member(other)] != (other > 0) && self.states[number as usize].is_hard
        };
        self.companions.of(slot(literal)).iter().filter(is_forced).map(|own| own.0)
    }

    /// Makes a literal hold that does not.
    fn make(&mut self, literal: i32) {
        let own = member(literal);
        self.set[own] = literal > 0;
        for &number in self.occurrences.of(slot(literal)) {
            let state = &mut self.states[number as usize];
            let before = *state;
            (state.count, state.holders) = (before.count + 1, before.holders ^ own as u32);
            if before.count == 1 {
                self.costs[before.holders as usize] -= before.weight;
            } else if before.count == 0 {
                self.costs[own] += before.weight;
                let unmet = &mut self.unmet[usize::from(before.is_hard)];
                unmet.swap_remove(before.place as usize);
                unmet
                    .get(before.place as usize)
                    .into_iter()
                    .for_each(|&moved| self.states[moved as usize].place = before.place);
            }
        }
        for &number in self.occurrences.of(slot(-literal)) {
            let state = &mut self.states[number as usize];
            (state.count, state.holders) = (state.count - 1, state.holders ^ own as u32);
            if state.count == 1 {
                self.costs[state.holders as usize] += state.weight;
            } else if state.count == 0 {
                self.costs[own] -= state.weight;
                state.place = self.unmet[usize::from(state.is_hard)].len() as u32;
                self.unmet[usize::from(state.is_hard)].push(number);
            }
        }
    }
}
