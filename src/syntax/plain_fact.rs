//! A short cut past the grammar for facts like `edge(1,b).`, of which large inputs mostly consist.
//! It reads only what both dialects read alike, and leaves everything else to the parser.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::grammar::is_name;
use super::spelling::composed;
use crate::program::Dialect;
use crate::term::{Functor, Kind, Term, Terms};

#[derive(Default)]
pub(super) struct PlainFacts {
    /// Facts come in runs of one predicate.
    last: Option<Functor>,
}

/// The offset of the first byte from `at` on that is not ASCII white space.
pub(super) fn skip_space(text: &str, at: usize) -> usize {
    at + text.as_bytes()[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
}

fn word(text: &str, at: usize) -> &str {
    let length = text.as_bytes()[at..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    &text[at..at + length]
}

fn is_plain_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_lowercase()) && word != "not"
}

/// What stands between the quote at `start` and the next, and the offset after that. The escapes are those for a
/// backslash, a line break and the quote itself.
fn quoted(text: &str, start: usize) -> Option<(Cow<'_, str>, usize)> {
    let bytes = text.as_bytes();
    let mark = bytes[start];
    let is_special = |&byte: &u8| byte == mark || byte == b'\\' || byte.is_ascii_control();
    let mut content = Cow::Borrowed("");
    let mut at = start + 1;
    loop {
        let length = bytes[at..].iter().position(is_special)?;
        content += &text[at..at + length];
        at += length;
        let escaped = match bytes[at..] {
            [byte, ..] if byte == mark => break,
            [b'\\', b'n', ..] => '\n',
            [b'\\', byte @ (b'\\' | b'"' | b'\''), ..] => char::from(byte),
            _ => return None,
        };
        content.to_mut().push(escaped);
        at += 2;
    }
    let is_faulty = !content.is_ascii() && content.contains(char::REPLACEMENT_CHARACTER);
    (!is_faulty).then(|| (composed(content), at + 1))
}

/// The integer, string or constant at `start`, and the offset after it.
fn argument(terms: &mut Terms, text: &str, start: usize, reserved: impl Fn(&str) -> bool) -> Option<(Term, usize)> {
    match *text.as_bytes().get(start)? {
        b'"' => quoted(text, start).map(|(content, end)| (terms.build(&content, Kind::String, &[]), end)),
        b'\'' => {
            // ASP spelling refuses quotes that a name does not need.
            let (name, end) = quoted(text, start).filter(|(name, _)| !is_name(name, Dialect::Asp))?;
            Some((terms.build(&name, Kind::Name, &[]), end))
        }
        b'-' | b'0'..=b'9' => {
            let end = start + 1 + word(text, start + 1).len();
            Some((terms.integer(text[start..end].parse().ok()?), end))
        }
        _ => {
            let name = Some(word(text, start)).filter(|name| is_plain_name(name) && !reserved(name))?;
            Some((terms.build(name, Kind::Name, &[]), start + name.len()))
        }
    }
}

impl PlainFacts {
    /// The fact at `start` and the offset after it. `reserved` tells the names that stand for something else.
    pub fn read(
        &mut self,
        terms: &mut Terms,
        text: &str,
        start: usize,
        reserved: impl Fn(&str) -> bool,
    ) -> Option<(Term, usize)> {
        let bytes = text.as_bytes();
        let name = word(text, start);
        let mut at = start + name.len();
        if !is_plain_name(name) || bytes.get(at) != Some(&b'(') {
            return None;
        }
        let mut arguments = SmallVec::<[Term; 8]>::new();
        loop {
            let (term, end) = argument(terms, text, skip_space(text, at + 1), &reserved)?;
            arguments.push(term);
            at = end;
            if bytes.get(at) != Some(&b',') {
                break;
            }
        }
        if !bytes[at..].starts_with(b").") || !bytes.get(at + 2).is_none_or(u8::is_ascii_whitespace) {
            return None;
        }
        let last = self.last.filter(|&last| terms.name(last) == name && terms.arity(last) == arguments.len());
        let predicate = *self.last.insert(last.unwrap_or_else(|| terms.functor(name, arguments.len(), Kind::Name)));
        Some((terms.apply(predicate, &arguments), at + 2))
    }
}
