//! What names, strings and numbers stand for, and how to write them so that they read back.

use std::borrow::Cow;
use std::fmt::Write;
use std::str::Chars;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::diagnostic::{Mistake, Parsed};
use super::grammar::is_name;
use super::token::{Class, Token, not_utf8};
use crate::program::Dialect;
use crate::term::{Functor, Kind, Terms};

const ASP_ESCAPES: &str = r#"the escapes are \n, \t, \r, \\, \", \' and \u{41}"#;
const PROLOG_ESCAPES: &str =
    r#"the escapes are \a \b \c \e \f \n \r \s \t \v \\ \" \' \` \101\ \x41\ \u0041 \U00000041"#;

/// The sign that is written before a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Plus,
    Minus,
}

/// What follows a backslash.
enum Escape {
    Character(char),
    /// The text goes on after white space.
    Gap,
}

/// One spelling for accents, whether they were saved composed or not.
pub(super) fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        text
    } else {
        text.nfc().collect::<String>().into()
    }
}

impl<'a> Token<'a> {
    /// The name or string that the token stands for.
    pub fn content(&self) -> Parsed<Cow<'a, str>> {
        match self.class {
            Class::Quoted => {
                Ok(composed(self.unescaped(&self.text[1..self.text.len() - 1], self.text.chars().next())?.into()))
            }
            _ => Ok(composed(self.text.into())),
        }
    }

    /// The text between quotes with each escape, and each doubled `mark`, as one character.
    fn unescaped(&self, inner: &str, mark: Option<char>) -> Parsed<String> {
        if inner.contains(char::REPLACEMENT_CHARACTER) {
            return Err(not_utf8(self.span));
        }
        let mut content = String::new();
        let mut rest = inner.chars();
        while let Some(character) = rest.next() {
            if character != '\\' {
                content.push(character);
                if Some(character) == mark {
                    rest.next();
                }
                continue;
            }
            let (escape, known) = match self.dialect {
                Dialect::Asp => (asp_escape(&mut rest), ASP_ESCAPES),
                Dialect::Prolog => (prolog_escape(&mut rest), PROLOG_ESCAPES),
            };
            match escape.ok_or_else(|| Mistake::with_help(self.span, "unknown escape", known))? {
                Escape::Character(escaped) => content.push(escaped),
                Escape::Gap => rest = rest.as_str().trim_start().chars(),
            }
        }
        Ok(content)
    }

    /// The value of an integer or character token under this sign. `None` if it needs more than 64 bits.
    pub fn value(&self, sign: Sign) -> Parsed<Option<i64>> {
        if sign == Sign::Plus
            && let Ok(decimal) = self.text.parse()
        {
            return Ok(Some(decimal));
        }
        let magnitude = if self.class == Class::Character {
            let character = self.unescaped(&self.text[2..], Some('\''))?.chars().next();
            Some(character.ok_or_else(|| Mistake::new(self.span, "expected a character after 0'"))? as i128)
        } else {
            self.magnitude()?
        };
        Ok(magnitude.and_then(|magnitude| i64::try_from(if sign == Sign::Minus { -magnitude } else { magnitude }).ok()))
    }

    fn magnitude(&self) -> Parsed<Option<i128>> {
        let (radix, digits) = match (self.text.split_at_checked(2), self.text.split_once('\'')) {
            (Some(("0x", digits)), _) => (16, digits),
            (Some(("0o", digits)), _) => (8, digits),
            (Some(("0b", digits)), _) => (2, digits),
            (_, Some((radix, digits))) => (radix.parse().unwrap_or(0), digits),
            _ => (10, self.text),
        };
        if !(2..=36).contains(&radix) {
            return Err(Mistake::new(self.span, "a radix is from 2 to 36"));
        }
        let mut magnitude = Some(0i128);
        for digit in digits.chars().filter(char::is_ascii_alphanumeric) {
            let Some(value) = digit.to_digit(radix) else {
                return Err(Mistake::new(self.span, format!("`{digit}` is no digit in radix {radix}")));
            };
            magnitude = magnitude.and_then(|sum| sum.checked_mul(radix.into())?.checked_add(value.into()));
        }
        Ok(magnitude)
    }

    pub fn too_large(&self) -> Mistake {
        Mistake::new(self.span, "this integer needs more than 64 bits")
    }
}

fn asp_escape(rest: &mut Chars) -> Option<Escape> {
    Some(Escape::Character(match rest.next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'u' => {
            let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            *rest = after.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
        }
        itself @ ('\\' | '"' | '\'') => itself,
        _ => return None,
    }))
}

fn prolog_escape(rest: &mut Chars) -> Option<Escape> {
    if rest.as_str().starts_with(|c: char| c.is_digit(8)) {
        return closed_code(rest, 8);
    }
    Some(Escape::Character(match rest.next()? {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        'c' | '\n' => return Some(Escape::Gap),
        'x' => return closed_code(rest, 16),
        'u' => code(rest, 4, 16)?,
        'U' => code(rest, 8, 16)?,
        itself @ ('\\' | '"' | '\'' | '`') => itself,
        _ => return None,
    }))
}

/// Reads the character whose code has this many digits.
fn code(rest: &mut Chars, length: usize, radix: u32) -> Option<char> {
    let (digits, after) = rest.as_str().split_at_checked(length)?;
    *rest = after.chars();
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

/// Reads all the digits of a code, and the backslash that can close it.
fn closed_code(rest: &mut Chars, radix: u32) -> Option<Escape> {
    let character = code(rest, rest.clone().take_while(|c| c.is_digit(radix)).count(), radix)?;
    if rest.as_str().starts_with('\\') {
        rest.next();
    }
    Some(Escape::Character(character))
}

/// Writes the text between two marks.
pub(crate) fn quote(text: &str, mark: char, dialect: Dialect, out: &mut String) {
    out.push(mark);
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && char::from(*byte) != mark && *byte != b'\\';
    let (plain, rest) = text.split_at(text.bytes().take_while(is_plain).count());
    out.push_str(plain);
    for character in rest.chars() {
        let code = u32::from(character);
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' if dialect == Dialect::Prolog => out.push_str("\\t"),
            '\t' => out.push('\t'),
            _ if character == mark || character == '\\' => out.extend(['\\', character]),
            _ if !character.is_control() && character != char::REPLACEMENT_CHARACTER => out.push(character),
            _ if dialect == Dialect::Prolog => _ = write!(out, "\\x{code:X}\\"),
            _ => _ = write!(out, "\\u{{{code:x}}}"),
        }
    }
    out.push(mark);
}

/// Writes a name so that it is one token in any place.
pub(crate) fn write_name(name: &str, dialect: Dialect, out: &mut String) {
    let name = composed(name.into());
    if is_name(&name, dialect) && name != "not" { out.push_str(&name) } else { quote(&name, '\'', dialect, out) }
}

/// `name/arity`.
pub(crate) fn signature(terms: &Terms, predicate: Functor) -> String {
    let sign = if terms.kind(predicate) == Kind::Negated { "-" } else { "" };
    format!("{sign}{}/{}", terms.name(predicate), terms.arity(predicate))
}

/// The text without the white space that means nothing, for comparing statements and answers.
pub(crate) fn squeezed(text: &str) -> String {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let mut kept = String::new();
    let mut open_quote = None;
    let mut is_after_space = false;
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let is_after_letter = kept.ends_with(is_letter);
        match (open_quote, character) {
            (None, _) if character.is_whitespace() => {
                is_after_space = true;
                continue;
            }
            (None, _) if is_after_space && is_after_letter && is_letter(character) => kept.push(' '),
            // Right after a letter it is a prime, or part of `0'a`.
            (None, '\'') if is_after_letter && !is_after_space => {}
            (None, '"' | '\'') => open_quote = Some(character),
            (Some(mark), _) if character == mark => open_quote = None,
            _ => {}
        }
        is_after_space = false;
        kept.push(character);
        if open_quote.is_some() && character == '\\' {
            kept.extend(characters.next());
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::squeezed;

    #[test]
    fn only_idle_white_space_is_squeezed_out() {
        assert_eq!(squeezed(" p( X' , \"a \\\" b\" ) :-\n not  q( 'c d' ) ."), "p(X',\"a \\\" b\"):-not q('c d').");
    }
}
