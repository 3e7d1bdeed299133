//! Directed graphs over `0..n` and their strongly connected components, without recursion.

/// For each of the keys `0..n`, a list of values, all in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), values: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Groups the pairs by their first member, keeping their order within each group.
    pub fn new(keys: usize, pairs: &[(u32, T)]) -> Self {
        let mut starts = vec![0u32; keys + 1];
        for &(key, _) in pairs {
            starts[key as usize + 1] += 1;
        }
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        let mut free = starts.clone();
        let mut values: Vec<T> = pairs.iter().map(|&(_, value)| value).collect();
        for &(key, value) in pairs {
            values[free[key as usize] as usize] = value;
            free[key as usize] += 1;
        }
        Self { starts, values }
    }

    pub fn keys(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn of(&self, key: u32) -> &[T] {
        &self.values[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

/// The strongly connected components, numbered so that no edge leads to a higher number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Components {
    /// The component of each node.
    pub of: Vec<u32>,
    /// For each component, whether it has an edge inside it.
    pub cyclic: Vec<bool>,
}

impl Components {
    pub fn new(nodes: usize, edges: &[(u32, u32)]) -> Self {
        let successors = Lists::new(nodes, edges);
        let mut search = Tarjan::new(nodes);
        for root in 0..nodes {
            if search.entered[root] == NONE {
                search.explore(&successors, root);
            }
        }
        let of = search.component;
        let mut cyclic = vec![false; search.components as usize];
        for &(from, to) in edges {
            cyclic[of[from as usize] as usize] |= of[from as usize] == of[to as usize];
        }
        Self { of, cyclic }
    }

    pub fn same(&self, first: u32, second: u32) -> bool {
        self.of[first as usize] == self.of[second as usize]
    }

    pub fn on_cycle(&self, node: u32) -> bool {
        self.cyclic[self.of[node as usize] as usize]
    }
}

/// Stands for a time or a component that a node does not have yet.
const NONE: u32 = u32::MAX;

/// Tarjan's depth-first search for components.
struct Tarjan {
    /// For each node, when it was entered.
    entered: Vec<u32>,
    /// For each node, the earliest such time of an unplaced node that it is known to reach.
    low: Vec<u32>,
    component: Vec<u32>,
    /// The nodes that have been entered and have no component yet.
    unplaced: Vec<usize>,
    /// The nodes from the root to the present one, each with how many of its edges have been followed.
    path: Vec<(usize, usize)>,
    clock: u32,
    components: u32,
}

impl Tarjan {
    fn new(nodes: usize) -> Self {
        Self {
            entered: vec![NONE; nodes],
            low: vec![0; nodes],
            component: vec![NONE; nodes],
            unplaced: Vec::new(),
            path: Vec::new(),
            clock: 0,
            components: 0,
        }
    }

    /// Places all the nodes that a new one reaches.
    fn explore(&mut self, successors: &Lists, root: usize) {
        self.enter(root);
        while let Some((node, followed)) = self.path.pop() {
            let Some(&next) = successors.of(node as u32).get(followed) else {
                self.leave(node);
                continue;
            };
            let next = next as usize;
            self.path.push((node, followed + 1));
            if self.entered[next] == NONE {
                self.enter(next);
            } else if self.component[next] == NONE {
                self.low[node] = self.low[node].min(self.entered[next]);
            }
        }
    }

    fn enter(&mut self, node: usize) {
        self.entered[node] = self.clock;
        self.low[node] = self.clock;
        self.clock += 1;
        self.unplaced.push(node);
        self.path.push((node, 0));
    }

    /// A node that reaches no earlier one forms a component with the unplaced nodes after it.
    fn leave(&mut self, node: usize) {
        if self.low[node] == self.entered[node] {
            while let Some(member) = self.unplaced.pop() {
                self.component[member] = self.components;
                if member == node {
                    break;
                }
            }
            self.components += 1;
        } else if let Some(&(parent, _)) = self.path.last() {
            self.low[parent] = self.low[parent].min(self.low[node]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_reach() {
        let components = Components::new(5, &[(0, 1), (1, 2), (2, 1), (2, 3), (4, 4)]);
        assert_eq!(components.of, [2, 1, 1, 0, 3]);
        assert_eq!(components.cyclic, [false, true, false, true]);
    }

    #[test]
    fn a_long_cycle_needs_no_stack() {
        let edges: Vec<_> = (0..500_000).map(|node| (node, (node + 1) % 500_000)).collect();
        assert_eq!(Components::new(500_000, &edges).cyclic, [true]);
    }
}
