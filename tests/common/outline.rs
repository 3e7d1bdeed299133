//! An explanation as `--explain` prints it, read back into a graph.

const RAILS: [&str; 4] = ["│  ", "   ", "├─ ", "└─ "];

pub struct Line {
    pub text: String,
    /// What follows the `%`.
    pub note: String,
    /// The line that it is printed below.
    pub parent: Option<usize>,
    /// The lines printed below it, or below the line that its `see [n]` refers to.
    pub reasons: Vec<usize>,
}

impl Line {
    /// The hypothesis, if the line opens a case.
    pub fn case(&self) -> Option<&str> {
        self.text.strip_prefix("case ")?.strip_suffix(':')
    }

    /// Whether it opens the proof for some values of the query's variables.
    pub fn is_instance(&self) -> bool {
        self.text.starts_with("for ")
    }

    pub fn is_statement(&self) -> bool {
        let is_remark = ["and ", "likewise ", "no instance applies"].iter().any(|start| self.text.starts_with(start));
        !is_remark && !self.text.ends_with(':')
    }

    pub fn is_unfounded(&self) -> bool {
        self.note.contains("in an unfounded set")
    }
}

pub fn read(outline: &[String]) -> Vec<Line> {
    let mut lines = Vec::<Line>::new();
    let mut path = Vec::<usize>::new();
    for (id, printed) in outline.iter().enumerate() {
        let mut rest = printed.as_str();
        let mut depth = 0;
        while let Some(inner) = RAILS.iter().find_map(|rail| rest.strip_prefix(rail)) {
            rest = inner;
            depth += 1;
        }
        path.truncate(depth);
        let parent = path.last().copied();
        if let Some(parent) = parent {
            lines[parent].reasons.push(id);
        }
        path.push(id);
        let (text, note) = rest.split_once("  % ").unwrap_or((rest, ""));
        lines.push(Line { text: text.into(), note: note.into(), parent, reasons: Vec::new() });
    }
    for id in 0..lines.len() {
        if let Some((_, mark)) = lines[id].note.split_once("see ") {
            let target = lines.iter().find(|line| line.note.starts_with(mark)).expect("a reference has a target");
            lines[id].reasons = target.reasons.clone();
        }
    }
    lines
}

/// The lines that `start` rests on, however indirectly, by way of the lines that `passes` accepts.
pub fn below(lines: &[Line], start: usize, passes: impl Fn(&Line) -> bool) -> Vec<usize> {
    let mut found = Vec::new();
    let mut stack = lines[start].reasons.clone();
    while let Some(id) = stack.pop() {
        if !found.contains(&id) && passes(&lines[id]) {
            found.push(id);
            stack.extend(&lines[id].reasons);
        }
    }
    found
}
