//! Colours for the line that is being typed.

use super::tokens::{Class, Token, tokens};
use crate::Dialect;

const KEYWORDS: &[&str] = &["not", "exists", "forall", "\\+", ":-", "|"];

const FAINT: &str = "2";
const GREEN: &str = "32";
const MAGENTA: &str = "35";
const CYAN: &str = "36";
const MARKED: &str = "1;4";

/// With a cursor, the partner of the bracket before it is marked.
pub(super) fn highlighted(line: &str, cursor: Option<usize>, dialect: Dialect) -> String {
    let tokens = tokens(line, dialect);
    let partner = cursor.and_then(|cursor| partner(&tokens, cursor));
    let command_length = if tokens.first().is_some_and(|token| token.text == ":") { 2 } else { 0 };
    let mut text = String::new();
    for (place, token) in tokens.iter().enumerate() {
        let colour = match token.class {
            _ if partner == Some(place) => Some(MARKED),
            _ if place < command_length || KEYWORDS.contains(&token.text) => Some(MAGENTA),
            Class::Word if token.text.starts_with('#') => Some(MAGENTA),
            Class::Comment => Some(FAINT),
            Class::Quoted | Class::Number => Some(GREEN),
            Class::Variable => Some(CYAN),
            Class::Space | Class::Word | Class::Opening | Class::Closing | Class::Symbol => None,
        };
        match colour {
            Some(colour) => text.extend(["\x1b[", colour, "m", token.text, "\x1b[0m"]),
            None => text += token.text,
        }
    }
    text
}

/// The place of the token that opens the bracket which closes at the cursor.
fn partner(tokens: &[Token<'_>], cursor: usize) -> Option<usize> {
    let closing = tokens.iter().position(|token| token.class == Class::Closing && token.end() == cursor)?;
    let mut depth = 0;
    tokens[..=closing].iter().rposition(|token| {
        depth += token.change_of_depth();
        depth == 0
    })
}

#[cfg(test)]
mod tests {
    use super::{Dialect, highlighted};

    /// With each colour as its number in angle brackets.
    fn shown(line: &str, cursor: Option<usize>, dialect: Dialect) -> String {
        highlighted(line, cursor, dialect).replace("\x1b[0m", ">").replace("\x1b[", "<").replace('m', " ")
    }

    #[test]
    fn nothing_inside_quotes_or_a_comment_has_a_colour_of_its_own() {
        let line = r#"not p(X', "a\"Y", #sup) % Z"#;
        assert_eq!(shown(line, None, Dialect::Asp), r#"<35 not> p(<36 X'>, <32 "a\"Y">, <35 #sup>) <2 % Z>"#);
        let line = r"\+ p('A %', 0'', 0'(, _) 'open";
        assert_eq!(shown(line, None, Dialect::Prolog), r"<35 \+> p(<32 'A %'>, <32 0''>, <32 0'(>, <36 _>) <32 'open>");
        assert_eq!(shown(":why é(É)", None, Dialect::Asp), "<35 :><35 why> é(<36 É>)");
    }

    #[test]
    fn the_bracket_that_has_just_been_closed_is_marked() {
        assert_eq!(shown("p(f(a),[b])", Some(11), Dialect::Asp), "p<1;4 (>f(a),[b])");
        assert_eq!(shown("p(f(a),[b])", Some(6), Dialect::Asp), "p(f<1;4 (>a),[b])");
        assert_eq!(shown("a)", Some(2), Dialect::Asp), "a)");
    }
}
