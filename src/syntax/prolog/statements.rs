//! From the pairs of `grammar/prolog.pest` to the term of a statement, or to the argument of a directive.

use super::phrase::Phrase;
use super::pieces::{Pieces, fixity};
use super::reader::{self, CLAUSE};
use super::shapes::signed;
use crate::program::{Affix, Literal, Operators, Span};
use crate::syntax::builder::Builder;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::grammar::END_OF_QUERY;
use crate::syntax::grammar::prolog::Rule;
use crate::syntax::pairs::{Pair, Pairs};
use crate::syntax::tree::Template;

/// The priority of what stands before the `::` of a template.
const DESCRIBED: u32 = 949;

#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    phrase: Pair<'a, Rule>,
    /// The stop, or the place where it is missing.
    ending: Pair<'a, Rule>,
}

impl<'a> Statement<'a> {
    /// From a phrase and its ending.
    pub fn new(mut parts: Pairs<'a, Rule>) -> Parsed<Self> {
        Ok(Self { phrase: parts.take()?, ending: parts.take()? })
    }

    pub fn kind(self) -> Rule {
        self.phrase.rule()
    }

    /// Its first two tokens. For a directive they are its mark and its name.
    pub fn first_words(self) -> [&'a str; 2] {
        let pieces = Pieces::of(self.phrase);
        [pieces.peek(), pieces.second()].map(|piece| piece.map_or("", Pair::text))
    }

    /// The place of a directive's mark and name.
    pub fn heading(self) -> Span {
        self.argument().since(self.phrase)
    }

    fn argument(self) -> Pieces<'a> {
        let mut pieces = Pieces::of(self.phrase);
        pieces.advance();
        pieces.advance();
        pieces
    }

    /// Whether it is a directive with all that follows its name as the argument, as `#show p/1` and `:- include 'f'`.
    pub fn is_named_directive(self, operators: &Operators) -> bool {
        match self.kind() {
            Rule::template | Rule::casp_directive => true,
            Rule::bare_directive => self.argument().peek().is_some_and(|first| {
                fixity(operators, first, Affix::Infix).is_none() || fixity(operators, first, Affix::Prefix).is_some()
            }),
            _ => false,
        }
    }

    pub fn has_argument(self) -> bool {
        self.argument().peek().is_some() || self.ending.rule() != Rule::stop
    }

    /// Whether the directive is written `name(...)`.
    pub fn has_argument_list(self) -> bool {
        self.argument().peek().is_some_and(|first| first.rule() == Rule::arguments)
    }

    pub fn read_argument(self, builder: &mut Builder<'a>) -> Parsed<Phrase> {
        let mut pieces = self.argument();
        let phrase = reader::read(builder, &mut pieces, CLAUSE)?;
        pieces.finish("`.`")?;
        self.finish("`.`")?;
        Ok(phrase)
    }

    /// The whole statement as a term, or the goal of a query.
    pub fn read(self, builder: &mut Builder<'a>) -> Parsed<Phrase> {
        let mut pieces = Pieces::of(self.phrase);
        if self.kind() == Rule::query {
            pieces.advance();
        }
        let phrase = reader::read(builder, &mut pieces, CLAUSE)?;
        let what = if self.is_in_head(phrase.root.span.end) { "`:-` or `.`" } else { "`,` or `.`" };
        pieces.finish(what)?;
        self.finish(what)?;
        Ok(phrase)
    }

    fn is_in_head(self, offset: u32) -> bool {
        self.phrase.inner().take_if(Rule::head).is_some_and(|head| offset <= head.span().end)
    }

    /// For a statement that is a `template`.
    pub fn read_template(self, builder: &mut Builder<'a>) -> Parsed<Template> {
        let mut parts = self.phrase.inner();
        let _heading = [parts.take()?, parts.take()?];
        let mut pieces = Pieces::of(parts.take()?);
        let root = reader::read(builder, &mut pieces, DESCRIBED)?.root;
        let negated = if let Some(("not", &[inner])) = builder.terms.shape(root.term) { Some(inner) } else { None };
        let mut atom = |term| signed(builder.terms, term).ok_or_else(|| Mistake::not_callable(root.span));
        let literal = match negated {
            Some(inner) => Literal::Negative(atom(inner)?),
            None => Literal::Positive(atom(root.term)?),
        };
        pieces.finish("`::`")?;
        let _colons = parts.take()?;
        let template = builder.template(literal, parts.take()?.token())?;
        parts.finish()?;
        self.finish("`.`")?;
        Ok(template)
    }

    fn finish(self, what: &str) -> Parsed<()> {
        if self.ending.rule() == Rule::stop { Ok(()) } else { Err(self.ending.instead_of(what)) }
    }
}

/// The goal of a query that is given alone, whose mark and stop are optional.
pub(super) fn read_lone_query<'a>(builder: &mut Builder<'a>, mut parts: Pairs<'a, Rule>) -> Parsed<Phrase> {
    parts.take_if(Rule::query_mark);
    let mut pieces = Pieces::of(parts.take()?);
    let phrase = reader::read(builder, &mut pieces, CLAUSE)?;
    pieces.finish(END_OF_QUERY)?;
    parts.finish()?;
    Ok(phrase)
}
