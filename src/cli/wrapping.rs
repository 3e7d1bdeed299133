//! Long lines for a terminal, broken at spaces and indented, so that the rows of a timeline or a tree stay apart.

/// What a row of a tree starts with.
const MARGIN: &[char] = &[' ', '│', '├', '└', '─'];
const INDENT: &str = "    ";
/// With less room than this, a line is left to the terminal.
const LEAST_ROOM: usize = 16;

/// The line as rows of at most so many characters, where its words allow that.
pub fn wrapped(line: &str, columns: usize) -> String {
    let (margin, text) = line.split_at(line.len() - line.trim_start_matches(MARGIN).len());
    let continuation = margin.replace('├', "│").replace(['└', '─'], " ") + INDENT;
    let indent = continuation.chars().count();
    if line.contains('\n') || indent + LEAST_ROOM > columns {
        return line.into();
    }
    let mut rows = String::from(margin);
    let mut used = margin.chars().count();
    for (place, word) in text.split(' ').enumerate() {
        let length = word.chars().count();
        if place > 0 && length > 0 && used + 1 + length > columns {
            rows.truncate(rows.trim_end().len());
            rows.extend(["\n", &continuation]);
            used = indent;
        } else if place > 0 {
            rows.push(' ');
            used += 1;
        }
        rows += word;
        used += length;
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::wrapped;

    #[test]
    fn a_long_row_goes_on_below_its_own_start() {
        let row = "  ├─ at all times: not (at(a,inside), at(b,inside))";
        assert_eq!(wrapped(row, 80), row);
        assert_eq!(wrapped(row, 40), "  ├─ at all times: not (at(a,inside),\n  │      at(b,inside))");
        assert_eq!(wrapped(row, 20), row);
        assert_eq!(
            wrapped("    2: open(north), stopping(east)  % why", 24),
            "    2: open(north),\n        stopping(east)\n        % why"
        );
    }
}
