//! The variables by their activity, which rises with each conflict that they have a part in and decays with the others.

use crate::stable::code::Variable;

const ABSENT: u32 = u32::MAX;
const HIGHEST: f32 = 1e30;

#[derive(Clone, Copy)]
struct Ranked {
    activity: f32,
    variable: u32,
}

pub(super) struct Order {
    /// A binary heap with each open variable, and some others.
    heap: Vec<Ranked>,
    /// For each variable.
    places: Vec<u32>,
    activities: Vec<f32>,
    increment: f32,
}

impl Default for Order {
    fn default() -> Self {
        Self { heap: Vec::new(), places: Vec::new(), activities: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub fn grow(&mut self, variables: usize) {
        for index in self.places.len()..variables {
            self.places.push(ABSENT);
            self.activities.push(0.0);
            self.insert(Variable::at(index));
        }
    }

    pub fn activity(&self, variable: Variable) -> f32 {
        self.activities[variable.index()]
    }

    #[inline]
    pub fn insert(&mut self, variable: Variable) {
        if self.places[variable.index()] == ABSENT {
            let ranked = Ranked { activity: self.activity(variable), variable: variable.index() as u32 };
            self.heap.push(ranked);
            self.raise(self.heap.len() - 1, ranked);
        }
    }

    pub fn first(&self) -> Option<Variable> {
        self.heap.first().map(|ranked| Variable::at(ranked.variable as usize))
    }

    pub fn remove_first(&mut self) {
        let first = self.heap.swap_remove(0);
        self.places[first.variable as usize] = ABSENT;
        let Some(&sinking) = self.heap.first() else { return };
        let mut place = 0;
        while let Some(left) = self.heap.get(2 * place + 1) {
            let is_right = self.heap.get(2 * place + 2).is_some_and(|right| right.activity > left.activity);
            let child = 2 * place + 1 + usize::from(is_right);
            if self.heap[child].activity <= sinking.activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, sinking);
    }

    /// Adds this share of what a conflict gives.
    #[inline]
    pub fn bump(&mut self, variable: Variable, share: f32) {
        self.activities[variable.index()] += self.increment * share;
        let place = self.places[variable.index()];
        if place != ABSENT {
            self.raise(place as usize, Ranked { activity: self.activity(variable), variable: variable.index() as u32 });
        }
    }

    pub fn decay(&mut self, factor: f32) {
        self.increment /= factor;
        if self.increment > HIGHEST {
            self.increment /= HIGHEST;
            self.activities.iter_mut().for_each(|activity| *activity /= HIGHEST);
            self.heap.iter_mut().for_each(|ranked| ranked.activity /= HIGHEST);
        }
    }

    fn put(&mut self, place: usize, ranked: Ranked) {
        self.heap[place] = ranked;
        self.places[ranked.variable as usize] = place as u32;
    }

    fn raise(&mut self, mut place: usize, ranked: Ranked) {
        while place > 0 && self.heap[(place - 1) / 2].activity < ranked.activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, ranked);
    }
}
