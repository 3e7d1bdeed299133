//! Cuts one statement into tokens with the grammar in `grammar/`, and reads the text of names and strings.

use std::borrow::Cow;

use pest::Parser;
use unicode_normalization::UnicodeNormalization;

use super::diagnostic::{Mistake, Parsed};
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Span};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/common.pest"]
    #[grammar = "../grammar/asp.pest"]
    #[grammar = "../grammar/prolog.pest"]
    pub struct Grammar;
}
use grammar::{Grammar, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Name,
    QuotedName,
    Variable,
    Integer,
    Character,
    String,
    Keyword,
    Symbol,
    /// The full stop, or the `?` after a query.
    Stop,
    /// The end of the text, where it comes before a stop.
    End,
    Float,
    Script,
    OpenComment,
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

/// The tokens from byte `start` up to and including the next stop, or the end.
pub(super) fn statement<'a>(
    text: &'a str,
    source: u32,
    start: usize,
    dialect: Dialect,
    budget: &Budget,
) -> Result<Vec<Token<'a>>, Limit> {
    let run = if dialect == Dialect::Prolog { Rule::prolog_run } else { Rule::asp_run };
    let token = |class, from: usize, to: usize| {
        let span = Span { source, start: from as u32, end: to as u32 };
        Token { class, text: &text[from..to], span }
    };
    let (mut tokens, mut at) = (Vec::new(), start);
    loop {
        budget.spend(32)?;
        let base = at;
        for pair in Grammar::parse(run, &text[base..]).into_iter().flatten() {
            let from = base + pair.as_span().start();
            at = base + pair.as_span().end();
            if pair.as_rule() != Rule::block_opener {
                tokens.push(token(classify(pair.as_rule()), from, at));
            } else if let Some(length) = block_comment_length(&text[from..]) {
                at = from + length;
            } else {
                at = text.len();
                tokens.push(token(Class::OpenComment, from, at));
            }
        }
        if tokens.last().is_some_and(|token| token.class == Class::Stop) {
            return Ok(tokens);
        }
        if at == base {
            let end = tokens.last().map_or(at, |token| token.span.end as usize);
            tokens.push(token(Class::End, end, end));
            return Ok(tokens);
        }
    }
}

fn classify(rule: Rule) -> Class {
    match rule {
        Rule::asp_name | Rule::prolog_name => Class::Name,
        Rule::quoted_name => Class::QuotedName,
        Rule::asp_variable | Rule::prolog_variable => Class::Variable,
        Rule::integer => Class::Integer,
        Rule::character => Class::Character,
        Rule::string => Class::String,
        Rule::keyword => Class::Keyword,
        Rule::asp_symbol | Rule::prolog_symbol => Class::Symbol,
        Rule::asp_stop | Rule::prolog_stop => Class::Stop,
        Rule::float => Class::Float,
        Rule::script => Class::Script,
        Rule::open_comment => Class::OpenComment,
        _ => Class::Stray,
    }
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        match pair {
            b"%*" => (depth, at) = (depth + 1, at + 2),
            b"*%" if depth == 1 => return Some(at + 2),
            b"*%" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    None
}

/// One spelling for accents, whether they were saved composed or not.
fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() { text } else { text.nfc().collect::<String>().into() }
}

impl<'a> Token<'a> {
    /// The name or string that the token stands for.
    pub fn content(&self) -> Parsed<Cow<'a, str>> {
        let inner = match self.class {
            Class::String | Class::QuotedName => &self.text[1..self.text.len() - 1],
            Class::Character => &self.text[2..],
            _ => return Ok(composed(self.text.into())),
        };
        if inner.contains(char::REPLACEMENT_CHARACTER) {
            return Err(not_utf8(self.span));
        }
        let (mut content, mut rest) = (String::new(), inner.chars());
        while let Some(c) = rest.next() {
            content.push(match c {
                '\'' if self.class != Class::String => rest.next().unwrap_or(c),
                '\\' => match rest.next() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(escaped @ ('\\' | '"' | '\'')) => escaped,
                    _ => {
                        return Err(Mistake::with_help(
                            self.span,
                            "unknown escape",
                            r#"the escapes are \n, \t, \\, \" and \'"#,
                        ));
                    }
                },
                _ => c,
            });
        }
        Ok(composed(content.into()))
    }

    /// The value of an integer or character token, negated if asked.
    pub fn integer(&self, negative: bool) -> Parsed<i64> {
        let magnitude = match (self.class, self.text.split_at_checked(2)) {
            (Class::Character, _) => self.content()?.chars().next().map(|c| c as i128),
            (_, Some(("0x", digits))) => i128::from_str_radix(digits, 16).ok(),
            (_, Some(("0o", digits))) => i128::from_str_radix(digits, 8).ok(),
            (_, Some(("0b", digits))) => i128::from_str_radix(digits, 2).ok(),
            _ => self.text.parse().ok(),
        };
        let value = magnitude.and_then(|magnitude| i64::try_from(if negative { -magnitude } else { magnitude }).ok());
        value.ok_or_else(|| Mistake::new(self.span, "this integer needs more than 64 bits"))
    }

    /// The mistake that this token is, wherever it stands.
    pub fn mistake(&self) -> Option<Mistake> {
        let advise = |message: &str, help| Some(Mistake::with_help(self.span, message, help));
        match (self.class, self.text) {
            (Class::Float, _) => {
                Some(Mistake::unsupported(self.span, "a float", "scale the quantity to an integer, such as cents"))
            }
            (Class::Script, _) => {
                Some(Mistake::unsupported(self.span, "a script", "run it beforehand, and load its results as facts"))
            }
            (Class::OpenComment, _) => Some(Mistake::new(self.span, "this comment is never closed")),
            (Class::Stray, "\u{FFFD}") => Some(not_utf8(self.span)),
            (Class::Stray, "“" | "”" | "„" | "«" | "»") => {
                advise("this is a curly quote", "write a straight \" instead")
            }
            (Class::Stray, "‘" | "’" | "′" | "´") => {
                advise("this is a curly quote", "write a straight ' instead")
            }
            (Class::Stray, "–" | "—" | "−" | "‐" | "‑") => {
                advise("this is a typographic dash", "write - instead")
            }
            (Class::Stray, "…") => advise("this is an ellipsis character", "write .. instead"),
            (Class::Stray, "←" | "⟵") => advise("this is an arrow character", "write :- instead"),
            (Class::Stray, "≤" | "≥" | "≠" | "¬" | "∨" | "∧" | "×") => {
                advise("this is a mathematical sign", "spell it in ASCII, as in >=, !=, not, | or *")
            }
            (Class::Stray, "，" | "。" | "（" | "）" | "：" | "；" | "．") => {
                advise("this is full-width punctuation", "write its ASCII form instead")
            }
            (Class::Stray, "\"" | "'") => {
                Some(Mistake::new(self.span, "this quote opens no string that ends on its line"))
            }
            (Class::Stray, "\0") => advise("this is a zero byte", "the file may be binary; save it as UTF-8 text"),
            (Class::Stray, text) => {
                let code = text.chars().next().map_or(0, u32::from);
                Some(Mistake::new(self.span, format!("unexpected character `{text}` (U+{code:04X})")))
            }
            _ => None,
        }
    }
}

fn not_utf8(span: Span) -> Mistake {
    Mistake::with_help(span, "this text is not UTF-8", "it may be Latin-1 or another code page; save the file as UTF-8")
}
