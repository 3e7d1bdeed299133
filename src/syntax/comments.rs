//! Line comments inside the block comments of ASP spelling.
//!
//! To clingo a `%` in a block comment begins a line comment, which hides each `%*` and `*%` in the rest of its line.
//! That reading is taken where the block comment closes under it. Otherwise nothing is hidden, so that `%* 50% *%` is a
//! comment too. Which it is can depend on the whole file, and the grammar sees one statement. So the hidden marks are
//! blanked beforehand, in linear time.

use std::ops::Range;

/// The text with a space for the star of each hidden mark, or `None` if it has no such mark.
pub(super) fn without_hidden_marks(text: &str) -> Option<String> {
    if !text.contains("%*") {
        return None;
    }
    let lines = Lines::new(text);
    let mut stars = Vec::new();
    let mut offset = 0;
    while let Some(start) = next_block_comment(text, offset) {
        offset = if lines.closes(start) { find_hidden_stars(text, start, &mut stars) } else { plain_end(text, start) };
    }
    if stars.is_empty() {
        return None;
    }
    let mut blanked = text.as_bytes().to_vec();
    for star in stars {
        blanked[star] = b' ';
    }
    String::from_utf8(blanked).ok()
}

/// The offset of the next `%*` that is outside quotes and line comments.
fn next_block_comment(text: &str, mut offset: usize) -> Option<usize> {
    // A quote that is not closed is a mistake, and the rest of its line is passed over.
    loop {
        offset += text.get(offset..)?.find(['%', '"', '\''])?;
        let before = text[..offset].chars().next_back();
        let is_prime = before.is_some_and(|before| before.is_alphanumeric() || matches!(before, '_' | '\''));
        offset = match text.as_bytes()[offset..] {
            [b'%', b'*', ..] => return Some(offset),
            [b'%', ..] => end_of_line(text, offset),
            [b'\'', ..] if is_prime => offset + 1,
            _ => end_of_quote(text, offset),
        };
    }
}

fn end_of_line(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |length| offset + length)
}

fn end_of_quote(text: &str, start: usize) -> usize {
    let quote = char::from(text.as_bytes()[start]);
    let mut characters = text[start..].char_indices().skip(1);
    while let Some((length, character)) = characters.next() {
        if character == quote || character == '\n' {
            return start + length + 1;
        }
        if character == '\\' {
            characters.next();
        }
    }
    text.len()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Opening,
    Closing,
    /// A `%` that belongs to neither.
    Percent,
}

impl Mark {
    fn change_of_depth(self) -> isize {
        match self {
            Self::Opening => 1,
            Self::Closing => -1,
            Self::Percent => 0,
        }
    }
}

/// The marks in a stretch of comment, each with the offset after it.
fn marks(text: &str, stretch: Range<usize>) -> impl Iterator<Item = (Mark, usize)> {
    let mut offset = stretch.start;
    std::iter::from_fn(move || {
        loop {
            let (mark, length) = match text.as_bytes()[offset..stretch.end] {
                [] => return None,
                [b'%', b'*', ..] => (Some(Mark::Opening), 2),
                [b'*', b'%', ..] => (Some(Mark::Closing), 2),
                [b'%', ..] => (Some(Mark::Percent), 1),
                _ => (None, 1),
            };
            offset += length;
            if let Some(mark) = mark {
                return Some((mark, offset));
            }
        }
    })
}

/// The end of the block comment where nothing is hidden.
fn plain_end(text: &str, start: usize) -> usize {
    let mut depth = 0;
    for (mark, end) in marks(text, start..text.len()) {
        depth += mark.change_of_depth();
        if depth == 0 {
            return end;
        }
    }
    text.len()
}

/// Adds the offsets of the stars that the block comment hides, and gives its end.
fn find_hidden_stars(text: &str, mut offset: usize, stars: &mut Vec<usize>) -> usize {
    let mut depth = 0;
    while let Some((mark, end)) = marks(text, offset..text.len()).next() {
        depth += mark.change_of_depth();
        offset = end;
        if depth == 0 {
            break;
        }
        if mark == Mark::Percent {
            offset = end_of_line(text, end);
            let bytes = text.as_bytes();
            let is_in_mark = |&at: &usize| bytes[at - 1] == b'%' || bytes.get(at + 1) == Some(&b'%');
            stars.extend((end..offset).filter(|&at| bytes[at] == b'*').filter(is_in_mark));
        }
    }
    offset
}

/// The lines of a text, as clingo would read them inside a block comment.
struct Lines<'a> {
    text: &'a str,
    /// The start of each line that has a `%`, and the deepest comment that the text from there on closes.
    closed_depths: Vec<(usize, isize)>,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        let mut closed_depths = Vec::new();
        let mut closed = 0;
        let mut start = text.len();
        for line in text.split_inclusive('\n').rev() {
            start -= line.len();
            if line.contains('%') {
                let visible = marks(line, 0..line.len()).take_while(|&(mark, _)| mark != Mark::Percent);
                for (mark, _) in visible.collect::<Vec<_>>().into_iter().rev() {
                    closed = (closed - mark.change_of_depth()).max(0);
                }
                closed_depths.push((start, closed));
            }
        }
        closed_depths.reverse();
        Self { text, closed_depths }
    }

    /// Whether clingo finds an end to the block comment that begins here.
    fn closes(&self, start: usize) -> bool {
        let mut depth = 0;
        for (mark, end) in marks(self.text, start..self.text.len()) {
            depth += mark.change_of_depth();
            if depth == 0 {
                return true;
            }
            if mark == Mark::Percent {
                let next_line = self.closed_depths.partition_point(|&(start, _)| start < end);
                return self.closed_depths.get(next_line).is_some_and(|&(_, closed)| closed >= depth);
            }
        }
        false
    }
}
