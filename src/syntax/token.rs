//! A token with its place, and the mistakes that a token can be by itself.

use super::diagnostic::Mistake;
use crate::program::{Dialect, Span};

/// What matters about a token beyond its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Name,
    /// A string, a name in quotes, or Prolog's text in backquotes.
    Quoted,
    /// Prolog's `0'a`.
    Character,
    /// The full stop, the `?` after a query, or the `]` of an annotation.
    Stop,
    /// The end of the text, where it comes before a stop.
    End,
    Float,
    Script,
    OpenComment,
    /// A character that begins no token, or in Prolog a mathematical sign, which is none unless it is an operator.
    Stray,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
    pub dialect: Dialect,
}

impl Token<'_> {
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
