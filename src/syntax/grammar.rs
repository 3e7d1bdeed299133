//! The parsers that pest makes from `grammar/`, one for each dialect, and what their rules are to the code that reads
//! their pairs.

use pest::iterators::Pairs;
use pest::{Parser, RuleType};

use super::token::Class;
use crate::budget::Limit;
use crate::program::Dialect;

pub(super) mod asp {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/common.pest"]
    #[grammar = "../grammar/asp.pest"]
    #[grammar = "../grammar/asp_tokens.pest"]
    pub struct Grammar;
}

pub(super) mod prolog {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/common.pest"]
    #[grammar = "../grammar/prolog.pest"]
    #[grammar = "../grammar/prolog_tokens.pest"]
    pub struct Grammar;
}

/// The rules of one dialect.
pub(super) trait Production: RuleType + Send + 'static {
    const DIALECT: Dialect;
    /// The rule that gives the next few tokens of any text.
    const TOKEN_RUN: Self;

    /// The pairs of the rule at the start of the text, if it matches.
    fn apply(self, text: &str) -> Option<Pairs<'_, Self>>;

    /// The same for a rule that matches every text. It fails only where pest has no room left to go on, which must
    /// not be taken for the end of the text.
    fn apply_total(self, text: &str) -> Result<Pairs<'_, Self>, Limit> {
        self.apply(text).ok_or(Limit::Memory)
    }

    fn class(self) -> Class;

    /// For a rule that stands for something missing: what that is. What `no_stop` misses depends on its statement.
    fn missing(self) -> Option<&'static str>;
}

pub(super) const END_OF_QUERY: &str = "`,`, `|`, `:-` or the end of the query";

impl Production for asp::Rule {
    const DIALECT: Dialect = Dialect::Asp;
    const TOKEN_RUN: Self = Self::token_run;

    fn apply(self, text: &str) -> Option<Pairs<'_, Self>> {
        asp::Grammar::parse(self, text).ok()
    }

    fn class(self) -> Class {
        match self {
            Self::word => Class::Name,
            Self::string | Self::quoted => Class::Quoted,
            Self::stop | Self::question_mark | Self::closing_square => Class::Stop,
            Self::float => Class::Float,
            Self::script => Class::Script,
            Self::open_comment => Class::OpenComment,
            Self::stray => Class::Stray,
            _ => Class::Other,
        }
    }

    fn missing(self) -> Option<&'static str> {
        Some(match self {
            Self::no_term => "a term",
            Self::no_variable => "a variable",
            Self::no_colon => "`:`",
            Self::no_colons => "`::`",
            Self::no_closer => "`)`",
            Self::no_sentence => "a sentence in quotes",
            Self::no_set => "`{`",
            Self::no_end_of_set => "`;` or `}`",
            Self::no_penalty => "a weight in square brackets, such as `[1@0]`",
            Self::no_closing_square => "`]`",
            Self::no_constant => "the constant's name",
            Self::no_equals => "`=`",
            Self::no_signature => "`name/arity`",
            Self::no_file => "a file name in quotes",
            Self::no_end_of_query => END_OF_QUERY,
            Self::no_end_of_value => "the end of the value",
            _ => return None,
        })
    }
}

impl Production for prolog::Rule {
    const DIALECT: Dialect = Dialect::Prolog;
    const TOKEN_RUN: Self = Self::token_run;

    fn apply(self, text: &str) -> Option<Pairs<'_, Self>> {
        prolog::Grammar::parse(self, text).ok()
    }

    fn class(self) -> Class {
        match self {
            Self::name => Class::Name,
            Self::string | Self::quoted | Self::codes => Class::Quoted,
            Self::character => Class::Character,
            Self::stop => Class::Stop,
            Self::float => Class::Float,
            Self::open_comment => Class::OpenComment,
            Self::stray | Self::sign => Class::Stray,
            _ => Class::Other,
        }
    }

    fn missing(self) -> Option<&'static str> {
        Some(match self {
            Self::no_variable => "a variable",
            Self::no_colon => "`:`",
            Self::no_colons => "`::`",
            Self::no_closer => "`)`",
            Self::no_sentence => "a sentence in quotes",
            Self::no_end_of_query => END_OF_QUERY,
            Self::no_template => "a template such as `:- pred p :: 'text'`",
            _ => return None,
        })
    }
}

/// Whether the text is one name, which needs no quotes.
pub(super) fn is_name(text: &str, dialect: Dialect) -> bool {
    if text.is_ascii() {
        let is_asp = dialect == Dialect::Asp;
        let word = if is_asp { text.trim_start_matches('_') } else { text };
        let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'' && is_asp;
        return word.starts_with(|c: char| c.is_ascii_lowercase()) && word.chars().all(is_letter);
    }
    let matched = match dialect {
        Dialect::Asp => asp::Rule::word.apply(text).map(|pairs| pairs.as_str()),
        Dialect::Prolog => prolog::Rule::name.apply(text).map(|pairs| pairs.as_str()),
    };
    matched == Some(text)
}
