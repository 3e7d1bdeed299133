//! A rough reading of a line that is being typed. It can stop anywhere, so nothing here is a mistake.

use crate::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Space,
    Comment,
    /// A string, or a name in quotes.
    Quoted,
    Number,
    Variable,
    /// A name, also one that starts with `#`.
    Word,
    Opening,
    Closing,
    /// A comma, a bar, or a run of signs.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.class, Class::Space | Class::Comment)
    }

    /// What it does to the depth of brackets.
    pub fn change_of_depth(&self) -> isize {
        isize::from(self.class == Class::Opening) - isize::from(self.class == Class::Closing)
    }
}

/// Together they are the whole text.
pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some((class, length)) = first_token(&text[start..], dialect) {
        tokens.push(Token { class, text: &text[start..start + length], start });
        start += length;
    }
    tokens
}

fn first_token(text: &str, dialect: Dialect) -> Option<(Class, usize)> {
    let first = text.chars().next()?;
    let after_first = &text[first.len_utf8()..];
    let run = |is_part: &dyn Fn(char) -> bool| text.len() - after_first.trim_start_matches(is_part).len();
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '\'' && dialect == Dialect::Asp;
    let is_sign = |c: char| "+-*/\\^<>=~:.?@&$".contains(c);
    Some(match first {
        _ if first.is_whitespace() => (Class::Space, run(&char::is_whitespace)),
        '%' => (Class::Comment, run(&|c| c != '\n')),
        '"' | '\'' => (Class::Quoted, quoted_length(text, first)),
        '0' if dialect == Dialect::Prolog && after_first.starts_with('\'') => (Class::Number, character_length(text)),
        '0'..='9' => (Class::Number, run(&is_letter)),
        _ if first.is_uppercase() || first == '_' => (Class::Variable, run(&is_letter)),
        _ if first.is_alphabetic() => (Class::Word, run(&is_letter)),
        '#' if after_first.starts_with(char::is_alphabetic) => (Class::Word, run(&is_letter)),
        '(' | '[' | '{' => (Class::Opening, 1),
        ')' | ']' | '}' => (Class::Closing, 1),
        _ if is_sign(first) || first == '#' => (Class::Symbol, run(&is_sign)),
        _ => (Class::Symbol, first.len_utf8()),
    })
}

/// Up to the closing mark, or else to the end of the text.
fn quoted_length(text: &str, mark: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((place, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character == mark {
            return place + 1;
        }
    }
    text.len()
}

/// Of a character's code in Prolog, such as `0'a` or `0'\n`.
fn character_length(text: &str) -> usize {
    let count = if text[2..].starts_with('\\') || text[2..].starts_with("''") { 2 } else { 1 };
    2 + text[2..].chars().take(count).map(char::len_utf8).sum::<usize>()
}
