//! A short cut past the grammar for facts like `edge(1,b).`, of which large inputs mostly consist.
//! It reads only what both dialects read alike, and leaves everything else to the parser.

use smallvec::SmallVec;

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

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_lowercase()) && word != "not"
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
        if !is_name(name) || bytes.get(at) != Some(&b'(') {
            return None;
        }
        let mut arguments = SmallVec::<[Term; 8]>::new();
        loop {
            at = skip_space(text, at + 1);
            let mut argument = word(text, at);
            arguments.push(if is_name(argument) && !reserved(argument) {
                terms.build(argument, Kind::Name, &[])
            } else if bytes.get(at) == Some(&b'"') {
                let inside = |&&byte: &&u8| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\';
                argument = text.get(at..at + 2 + bytes[at + 1..].iter().take_while(inside).count())?;
                terms.build(argument[1..].strip_suffix('"')?, Kind::String, &[])
            } else {
                terms.integer(argument.parse().ok()?)
            });
            at += argument.len();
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
