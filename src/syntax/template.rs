//! A `#pred` with a mistake. Its sentence changes no meaning, so the mistake is only a warning, as long as no other
//! statement can be lost with it.

use super::token::{Class, Token};

/// Where reading goes on after a statement with a mistake, if that is a template and it is plain where it ends.
pub(super) fn end_of_faulty_template(text: &str, tokens: &[Token<'_>]) -> Option<usize> {
    if !is_template(tokens) {
        return None;
    }
    if let [before @ .., colons, sentence, stop] = tokens
        && colons.text.ends_with(':')
        && sentence.class == Class::Quoted
        && stop.class == Class::Stop
        && !before.iter().skip(1).any(|token| token.text.starts_with('#') || token.text == "::")
    {
        return Some(stop.span.end as usize);
    }
    // Its quotes or its stop are amiss, so the tokens do not tell. It is a line, or two if the sentence has its own.
    let start = tokens[0].span.start as usize;
    let mut lines = text[start..].split_inclusive('\n');
    let mut template = lines.next()?.to_owned();
    if template.trim_end().ends_with("::") {
        template.push_str(lines.next()?);
    }
    let written = template.trim_end();
    let has_other_stop = written.contains(". ") || written.contains(".\t");
    let is_closed = written.ends_with(['.', '\'', '"']);
    (is_closed && !has_other_stop).then_some(start + template.len())
}

/// Whether a statement is `#pred ...` or `:- pred ...`.
fn is_template(tokens: &[Token<'_>]) -> bool {
    match tokens {
        [first, ..] if first.text == "#pred" => true,
        [first, name, next, ..] if name.text == "pred" => {
            let has_sentence = tokens.iter().any(|token| token.text.starts_with("::"));
            first.text == "#" || first.text == ":-" && (has_sentence || next.class == Class::Name)
        }
        _ => false,
    }
}
