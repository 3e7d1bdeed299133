//! Cuts one statement into tokens with the grammar in `grammar/`.

use pest::Parser;

use super::diagnostic::Mistake;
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
    /// Prolog's text in backquotes.
    Codes,
    Keyword,
    Symbol,
    /// A mathematical sign outside ASCII, in Prolog.
    Sign,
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
    pub dialect: Dialect,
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
        Token { class, text: &text[from..to], span, dialect }
    };
    let (mut tokens, mut at) = (Vec::new(), start);
    loop {
        budget.spend(32)?;
        let base = at;
        for pair in Grammar::parse(run, &text[base..]).into_iter().flatten() {
            let from = base + pair.as_span().start();
            at = base + pair.as_span().end();
            if pair.as_rule() == Rule::asp_symbol && pair.as_str() == "?-" && !tokens.is_empty() {
                // It opens a query only at the start. In `1?-1` it is two operators.
                tokens.extend([token(Class::Symbol, from, from + 1), token(Class::Symbol, from + 1, at)]);
            } else if pair.as_rule() != Rule::block_opener {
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
        Rule::asp_quoted | Rule::quoted_name => Class::QuotedName,
        Rule::asp_variable | Rule::prolog_variable => Class::Variable,
        Rule::asp_integer | Rule::prolog_integer => Class::Integer,
        Rule::character => Class::Character,
        Rule::asp_string | Rule::prolog_string => Class::String,
        Rule::codes => Class::Codes,
        Rule::keyword => Class::Keyword,
        Rule::asp_symbol | Rule::prolog_symbol => Class::Symbol,
        Rule::sign => Class::Sign,
        Rule::asp_stop | Rule::prolog_stop => Class::Stop,
        Rule::asp_float | Rule::prolog_float => Class::Float,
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

/// Whether the text is one name, which needs no quotes.
pub(super) fn is_name(text: &str, dialect: Dialect) -> bool {
    if text.is_ascii() {
        let is_asp = dialect == Dialect::Asp;
        let word = if is_asp { text.trim_start_matches('_') } else { text };
        let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'' && is_asp;
        return word.starts_with(|c: char| c.is_ascii_lowercase()) && word.chars().all(is_letter);
    }
    let name = if dialect == Dialect::Prolog { Rule::prolog_name } else { Rule::asp_name };
    Grammar::parse(name, text).is_ok_and(|pairs| pairs.as_str() == text)
}

impl Token<'_> {
    /// Whether the other token follows with no space between.
    pub fn touches(&self, next: Token<'_>) -> bool {
        self.span.end == next.span.start
    }

    /// The mistake that this token is, wherever it stands.
    pub fn mistake(&self) -> Option<Mistake> {
        let advise = |message: &str, help| Some(Mistake::with_help(self.span, message, help));
        let class = if self.class == Class::Sign { Class::Stray } else { self.class };
        match (class, self.text) {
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
            (Class::Stray, "\"" | "'" | "`") if self.dialect == Dialect::Prolog => {
                Some(Mistake::new(self.span, "this quote is never closed"))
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

pub(super) fn not_utf8(span: Span) -> Mistake {
    Mistake::with_help(span, "this text is not UTF-8", "it may be Latin-1 or another code page; save the file as UTF-8")
}
