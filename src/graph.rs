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
        let mut values: Vec<T> = pairs.iter().map(|pair| pair.1).collect();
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
    /// Tarjan's algorithm.
    pub fn new(nodes: usize, edges: &[(u32, u32)]) -> Self {
        const NONE: u32 = u32::MAX;
        let successors = Lists::new(nodes, edges);
        let (mut of, mut entered, mut low) = (vec![NONE; nodes], vec![NONE; nodes], vec![0; nodes]);
        let (mut unplaced, mut path) = (Vec::new(), Vec::new());
        let (mut clock, mut count) = (0, 0);
        for root in 0..nodes {
            if entered[root] == NONE {
                path.push((root, 0));
            }
            while let Some((node, edge)) = path.pop() {
                if edge == 0 {
                    (entered[node], low[node]) = (clock, clock);
                    clock += 1;
                    unplaced.push(node);
                }
                if let Some(&next) = successors.of(node as u32).get(edge) {
                    let next = next as usize;
                    path.push((node, edge + 1));
                    if entered[next] == NONE {
                        path.push((next, 0));
                    } else if of[next] == NONE {
                        low[node] = low[node].min(entered[next]);
                    }
                } else if low[node] == entered[node] {
                    while let Some(member) = unplaced.pop() {
                        of[member] = count;
                        if member == node {
                            break;
                        }
                    }
                    count += 1;
                } else if let Some(&(parent, _)) = path.last() {
                    low[parent] = low[parent].min(low[node]);
                }
            }
        }
        let mut cyclic = vec![false; count as usize];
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
