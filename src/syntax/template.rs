//! The sentences of `#pred`. They change no meaning, so a slip in one is only a warning.

use super::diagnostic::{Diagnostic, Mistake, Parsed};
use super::lexer::{Class, Token};
use super::parser::Parser;
use crate::program::{Literal, Piece, Span};

pub(super) struct Template {
    pub literal: Literal,
    pub pieces: Vec<Piece>,
    pub warnings: Vec<(Span, Diagnostic)>,
}

impl Parser<'_> {
    /// Reads `'some text about @(X)'`. A slot that names no variable stays as text.
    pub fn sentence(&mut self, literal: Literal) -> Parsed<Template> {
        if !matches!(self.peek().class, Class::String | Class::QuotedName) {
            return Err(self.expected("a sentence in quotes"));
        }
        let sentence = self.advance();
        let content = sentence.content()?;
        let mut template = Template { literal, pieces: Vec::new(), warnings: Vec::new() };
        let mut rest = &*content;
        while let Some((text, after)) = rest.split_once("@(")
            && let Some((slot, after)) = after.split_once(')')
        {
            template.pieces.push(Piece::Text(text.into()));
            let name = slot.split(':').next().unwrap_or(slot).trim();
            if let Some(number) = self.names.get(name).and_then(|variable| variable.as_variable()) {
                template.pieces.push(Piece::Argument(number as usize));
            } else {
                template.pieces.push(Piece::Text(format!("@({slot})")));
                template
                    .warnings
                    .push((sentence.span, Diagnostic::warning(format!("the atom has no variable `{name}`"))));
            }
            rest = after;
        }
        template.pieces.push(Piece::Text(rest.into()));
        Ok(template)
    }
}

/// Whether a statement is `#pred ...` or `:- pred ...`.
pub(super) fn is_template(tokens: &[Token<'_>]) -> bool {
    match tokens {
        [first, ..] if first.text == "#pred" => true,
        [first, name, next, ..] if name.text == "pred" => {
            let has_sentence = tokens.iter().any(|token| token.text.starts_with("::"));
            first.text == "#" || first.text == ":-" && (has_sentence || next.class == Class::Name)
        }
        _ => false,
    }
}

/// For a template with a mistake: the warning, and where reading goes on. The mistake stays an error unless it is plain
/// where the template ends, since the next statement might be lost with it.
pub(super) fn pass_over(mistake: Mistake, text: &str, tokens: &[Token<'_>]) -> Parsed<(Span, Diagnostic, usize)> {
    match (mistake, end_of_template(text, tokens)) {
        (Mistake::At(span, error), Some(end)) => {
            Ok((span, error.into_warning().help("this #pred is passed over"), end))
        }
        (mistake, _) => Err(mistake),
    }
}

fn end_of_template(text: &str, tokens: &[Token<'_>]) -> Option<usize> {
    let start = tokens[0].span.start as usize;
    let end = tokens[tokens.len() - 1].span.end as usize;
    if let [before @ .., colons, sentence, stop] = tokens
        && colons.text.ends_with(':')
        && matches!(sentence.class, Class::String | Class::QuotedName)
        && stop.class == Class::Stop
        && !before.iter().skip(1).any(|token| token.text.starts_with('#') || token.text == "::")
    {
        return Some(end);
    }
    // Its quotes or its stop are amiss, so the tokens do not tell. It is a line, or two if the sentence has its own.
    let mut lines = text[start..].split_inclusive('\n');
    let mut own = lines.next()?.to_owned();
    if own.trim_end().ends_with("::") {
        own.push_str(lines.next()?);
    }
    let written = own.trim_end();
    let has_other_stop = written.contains(". ") || written.contains(".\t");
    let is_closed = written.ends_with(['.', '\'', '"']);
    (is_closed && !has_other_stop).then_some(start + own.len())
}
