//! The order in which a tree is read. Each subproof appears once, and one that lies too deep gets a section of its own.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Tree;
use super::tree::UNFOUNDED;

const MAX_DEPTH: usize = 16;

/// One line of the outline.
pub(super) struct Row {
    pub node: usize,
    pub depth: usize,
    pub is_last: bool,
    /// Whether the node's children follow. If not, and it has some, they are at the row that has the same `mark`.
    pub is_open: bool,
    pub mark: Option<usize>,
}

impl Tree {
    pub(super) fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut shown = FxHashSet::default();
        let mut sections = VecDeque::from([self.root]);
        while let Some(first) = sections.pop_front() {
            let mut stack = vec![(first, 0, true)];
            while let Some((node, depth, is_last)) = stack.pop() {
                let children = &self.nodes[node].children;
                let is_new = shown.insert(node) || depth == 0;
                let is_open = children.is_empty() || is_new && depth < MAX_DEPTH;
                rows.push(Row { node, depth, is_last, is_open, mark: None });
                if is_open {
                    stack.extend(
                        children.iter().rev().enumerate().map(|(place, &child)| (child, depth + 1, place == 0)),
                    );
                } else if is_new {
                    sections.push_back(node);
                }
            }
        }
        let cited: FxHashSet<_> = rows.iter().filter(|row| !row.is_open).map(|row| row.node).collect();
        let mut marks = FxHashMap::default();
        for row in rows.iter_mut().filter(|row| cited.contains(&row.node)) {
            let next = marks.len() + 1;
            row.mark = Some(*marks.entry(row.node).or_insert(next));
        }
        rows
    }
}

/// The tree as lines of text.
pub(crate) fn outline(tree: &Tree) -> Vec<String> {
    let mut rails = Vec::new();
    let line = |row: Row| {
        let node = &tree.nodes[row.node];
        rails.truncate(row.depth.saturating_sub(1));
        let joint = if row.depth == 0 {
            ""
        } else if row.is_last {
            "└─ "
        } else {
            "├─ "
        };
        let start = format!("{}{joint}{}", rails.concat(), node.text);
        if row.depth > 0 {
            rails.push(if row.is_last { "   " } else { "│  " });
        }
        match row.mark {
            Some(mark) if !row.is_open && node.is_unfounded => format!("{start}  % {UNFOUNDED}, see [{mark}]"),
            Some(mark) if !row.is_open => format!("{start}  % see [{mark}]"),
            Some(mark) => format!("{start}  % [{mark}] {}", node.note).trim_end().into(),
            None if node.note.is_empty() => start,
            None => format!("{start}  % {}", node.note),
        }
    };
    tree.rows().into_iter().map(line).collect()
}
