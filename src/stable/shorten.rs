//! Local search for an unfounded set that rules out more candidates than the first one found.
//!
//! The clause of a set has a literal for each instance that is outside it only because the candidate makes it false.
//! A set that takes most of those instances in too has a short clause. With saturation that is the difference between
//! hundreds of candidates and millions.
//!
//! Each instance makes a demand on the set. It is hard if the instance can apply in the candidate, and a set is
//! unfounded exactly when it meets the hard ones.

use smallvec::SmallVec;

use crate::graph::Lists;
use crate::ground::{Atom, Lit};

/// One move in this many is random.
const NOISE: u32 = 8;
/// What breaking a hard demand costs, where a soft one costs 1.
const HARD: i32 = 3;

/// A disjunction of "this member is in the set", or, negated, is not.
pub(super) type Demand = SmallVec<[Lit; 4]>;

/// How a demand stands with the present set.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// How many of its literals hold.
    count: u32,
    /// The exclusive or of the indices of their members, which names the member where there is one.
    holders: u32,
    is_hard: bool,
    /// What breaking it costs. A hard demand of two literals costs nothing, since the same move mends it.
    weight: i32,
    /// Its place among the unmet.
    place: u32,
}

/// A literal that must hold with another, because of a demand that has two literals.
#[derive(Clone, Copy)]
struct Companion {
    literal: Lit,
    demand: u32,
}

/// The demands that the present set does not meet.
#[derive(Default)]
struct Unmet {
    soft: Vec<u32>,
    hard: Vec<u32>,
}

impl Unmet {
    fn list_for(&mut self, standing: &Standing) -> &mut Vec<u32> {
        if standing.is_hard { &mut self.hard } else { &mut self.soft }
    }

    fn add(&mut self, demand: u32, standing: &mut Standing) {
        let list = self.list_for(standing);
        standing.place = list.len() as u32;
        list.push(demand);
    }

    fn remove(&mut self, demand: u32, standings: &mut [Standing]) {
        let standing = standings[demand as usize];
        let list = self.list_for(&standing);
        list.swap_remove(standing.place as usize);
        if let Some(&moved) = list.get(standing.place as usize) {
            standings[moved as usize].place = standing.place;
        }
    }
}

pub(super) struct Shortener {
    demands: Vec<Demand>,
    /// For each literal, the demands that have it.
    occurrences: Lists,
    /// For each literal.
    companions: Lists<Companion>,
    standings: Vec<Standing>,
    unmet: Unmet,
    set: Vec<bool>,
    /// For each member, the weight of the demands that only it meets.
    costs: Vec<i32>,
    random: u64,
}

impl Shortener {
    pub fn new(members: usize, demands: Vec<Demand>) -> Self {
        let mut occurrences = Vec::new();
        let mut companions = Vec::new();
        for (number, demand) in (0..).zip(&demands) {
            occurrences.extend(demand.iter().map(|literal| (literal.slot(), number)));
            if let [first, second] = demand[..] {
                companions.push(((!first).slot(), Companion { literal: second, demand: number }));
                companions.push(((!second).slot(), Companion { literal: first, demand: number }));
            }
        }
        Self {
            demands,
            occurrences: Lists::new(2 * members, &occurrences),
            companions: Lists::new(2 * members, &companions),
            standings: Vec::new(),
            unmet: Unmet::default(),
            set: Vec::new(),
            costs: Vec::new(),
            random: 1,
        }
    }

    /// A set near `start` that meets each hard demand and many of the others. `hard` tells them apart, in order.
    /// The members that `is_fixed` accepts stay as they are.
    pub fn improve(
        &mut self,
        start: &[bool],
        hard: impl Iterator<Item = bool>,
        is_fixed: impl Fn(Atom) -> bool,
        moves: usize,
    ) -> Option<Vec<bool>> {
        self.begin(start, hard);
        let mut best = None;
        let mut fewest_unmet = usize::MAX;
        let mut keep_if_best = |shortener: &Self| {
            if shortener.unmet.hard.is_empty() && shortener.unmet.soft.len() < fewest_unmet {
                fewest_unmet = shortener.unmet.soft.len();
                best = Some(shortener.set.clone());
            }
        };
        keep_if_best(self);
        for _ in 0..moves {
            // The low half of the number picks an unmet demand, a hard one if there is any.
            let random = self.next_random();
            let unmet = if self.unmet.hard.is_empty() { &self.unmet.soft } else { &self.unmet.hard };
            let Some(&demand) = unmet.get(((random & 0xFFFF) as usize * unmet.len()) >> 16) else { break };
            let literal = if (random >> 16).is_multiple_of(NOISE) {
                self.cheapest(demand, &is_fixed, |_, _| 0)
            } else {
                self.cheapest(demand, &is_fixed, |shortener, literal| shortener.cost(literal, &is_fixed))
            };
            if let Some(literal) = literal {
                self.make_with_companions(literal, &is_fixed);
                keep_if_best(self);
            }
        }
        best
    }

    fn begin(&mut self, start: &[bool], hard: impl Iterator<Item = bool>) {
        self.set = start.to_vec();
        self.costs = vec![0; start.len()];
        self.unmet.soft.clear();
        self.unmet.hard.clear();
        self.standings.clear();
        for (demand, is_hard) in self.demands.iter().zip(hard) {
            let weight = match (is_hard, demand.len()) {
                (false, _) => 1,
                (true, 2) => 0,
                (true, _) => HARD,
            };
            let mut standing = Standing { is_hard, weight, ..Standing::default() };
            for literal in demand.iter().filter(|&&literal| self.holds(literal)) {
                standing.count += 1;
                standing.holders ^= literal.atom().index() as u32;
            }
            match standing.count {
                0 => self.unmet.add(self.standings.len() as u32, &mut standing),
                1 => self.costs[standing.holders as usize] += weight,
                _ => {}
            }
            self.standings.push(standing);
        }
    }

    fn next_random(&mut self) -> u32 {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 32) as u32
    }

    fn holds(&self, literal: Lit) -> bool {
        self.set[literal.atom().index()] == literal.is_positive()
    }

    /// The literal of a demand that costs least, of those that can be made to hold. Ties are broken at random.
    fn cheapest(
        &mut self,
        demand: u32,
        is_fixed: impl Fn(Atom) -> bool,
        cost: impl Fn(&Self, Lit) -> i32,
    ) -> Option<Lit> {
        let mut cheapest = None;
        for place in 0..self.demands[demand as usize].len() {
            let literal = self.demands[demand as usize][place];
            if is_fixed(literal.atom()) {
                continue;
            }
            let option = (cost(self, literal), self.next_random(), literal);
            if cheapest.is_none_or(|cheapest| option < cheapest) {
                cheapest = Some(option);
            }
        }
        cheapest.map(|(_, _, literal)| literal)
    }

    /// The weight of the demands that making the literal hold would break.
    fn cost(&self, literal: Lit, is_fixed: impl Fn(Atom) -> bool) -> i32 {
        let of_companion = |other: Lit| if is_fixed(other.atom()) { HARD } else { self.costs[other.atom().index()] };
        self.costs[literal.atom().index()] + self.forced(literal).map(of_companion).sum::<i32>()
    }

    /// The literals that do not hold, and must if this one does.
    fn forced(&self, literal: Lit) -> impl Iterator<Item = Lit> + '_ {
        let is_forced = |companion: &&Companion| {
            !self.holds(companion.literal) && self.standings[companion.demand as usize].is_hard
        };
        self.companions.of(literal.slot()).iter().filter(is_forced).map(|companion| companion.literal)
    }

    fn make_with_companions(&mut self, literal: Lit, is_fixed: impl Fn(Atom) -> bool) {
        self.make(literal);
        for _ in 0..self.companions.of(literal.slot()).len() {
            let Some(other) = self.forced(literal).find(|other| !is_fixed(other.atom())) else { break };
            self.make(other);
        }
    }

    /// Makes a literal hold that does not.
    fn make(&mut self, literal: Lit) {
        let member = literal.atom().index();
        self.set[member] = literal.is_positive();
        for &demand in self.occurrences.of(literal.slot()) {
            let standing = &mut self.standings[demand as usize];
            let before = *standing;
            standing.count += 1;
            standing.holders ^= member as u32;
            if before.count == 1 {
                self.costs[before.holders as usize] -= before.weight;
            } else if before.count == 0 {
                self.costs[member] += before.weight;
                self.unmet.remove(demand, &mut self.standings);
            }
        }
        for &demand in self.occurrences.of((!literal).slot()) {
            let standing = &mut self.standings[demand as usize];
            standing.count -= 1;
            standing.holders ^= member as u32;
            if standing.count == 1 {
                self.costs[standing.holders as usize] += standing.weight;
            } else if standing.count == 0 {
                self.costs[member] -= standing.weight;
                self.unmet.add(demand, standing);
            }
        }
    }
}
