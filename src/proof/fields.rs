//! The fields of a proof's line: words, numbers, lists and terms. Reading a term does not recurse.

use std::borrow::Cow;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::propositions::ClauseLiteral;
use crate::program::{Label, Literal};
use crate::syntax::Names;
use crate::term::{Kind, Number, TUPLE, Term, Terms, parse_number};

/// The error says what was expected where the reading stopped.
pub(super) type Read<T> = Result<T, &'static str>;

/// The shared terms and the parameters since the last `query` line.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub shared: FxHashMap<u64, Term>,
    parameters: FxHashMap<String, Term>,
    pub names: Names,
}

pub(super) struct Fields<'a> {
    /// What is left of the line.
    pub rest: &'a str,
    pub terms: &'a mut Terms,
    pub vocabulary: &'a mut Vocabulary,
    /// Whether the line may have variables, which are written `_0`, `_1` and so on.
    pub allows_variables: bool,
}

/// How a term begins.
enum Start {
    /// It has no arguments.
    Whole(Term),
    Open(Bracket),
}

enum Bracket {
    Arguments(String, Kind),
    List,
    /// A list that has had its `|`. Its tail is the item at this place.
    Tail(usize),
}

impl<'a> Fields<'a> {
    pub fn at_end(&mut self) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.is_empty() || self.rest.starts_with('%')
    }

    /// Takes the mark if it comes next.
    pub fn eat(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_ascii_start();
        let Some(rest) = self.rest.strip_prefix(mark) else { return false };
        self.rest = rest;
        true
    }

    pub fn expect(&mut self, mark: char, message: &'static str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(message) }
    }

    pub fn word(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let in_word = |&(at, byte): &(usize, u8)| {
            byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 128 || byte == if at == 0 { b'-' } else { b'\'' }
        };
        let (word, rest) = text.split_at(text.bytes().enumerate().take_while(in_word).count());
        self.rest = rest;
        word
    }

    pub fn number<T: FromStr>(&mut self) -> Read<T> {
        self.word().parse().map_err(|_| "expected a number in range")
    }

    pub fn rational(&mut self) -> Read<Number> {
        let word = self.word();
        match word.parse::<i64>() {
            Ok(integer) => Ok(integer.into()),
            Err(_) => parse_number(word).filter(|_| !word.contains(['e', 'E'])).ok_or("expected a number"),
        }
    }

    pub fn label(&mut self) -> Read<Label> {
        Ok(Label { statement: self.number()?, part: if self.eat('.') { self.number()? } else { 0 } })
    }

    /// Items up to a colon or the end of the line.
    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_end() && !self.rest.starts_with(':') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A colon and a list, if they come next.
    pub fn optional_section<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Option<Vec<T>>> {
        if self.eat(':') { self.list(item).map(Some) } else { Ok(None) }
    }

    /// A section that is empty if it is left out.
    pub fn section<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        Ok(self.optional_section(item)?.unwrap_or_default())
    }

    pub fn literal(&mut self) -> Read<Literal> {
        let Some(rest) = self.rest.trim_ascii_start().strip_prefix("not ") else {
            return Ok(Literal::Positive(self.atom()?));
        };
        self.rest = rest;
        Ok(Literal::Negative(self.atom()?))
    }

    pub fn atom(&mut self) -> Read<Term> {
        let atom = self.term()?;
        if self.terms.functor_of(atom).is_some() && !self.terms.is_fraction(atom) {
            Ok(atom)
        } else {
            Err("expected an atom")
        }
    }

    /// The text up to the closing mark.
    pub fn quoted(&mut self, mark: char) -> Read<String> {
        let mut text = String::new();
        let mut rest = self.rest.chars();
        let mut next = || rest.next().ok_or("the quote is not closed");
        loop {
            text.push(match next()? {
                '\\' => match next()? {
                    'n' => '\n',
                    'r' => '\r',
                    escaped => escaped,
                },
                letter if letter == mark => break,
                letter => letter,
            });
        }
        self.rest = rest.as_str();
        Ok(text)
    }

    pub fn term(&mut self) -> Read<Term> {
        // Each bracket that is open, with the place of its first item.
        let mut open = Vec::new();
        let mut items = Vec::new();
        loop {
            match self.start()? {
                Start::Open(bracket) => open.push((bracket, items.len())),
                Start::Whole(term) => {
                    items.push(term);
                    self.close_brackets(&mut open, &mut items)?;
                    if open.is_empty() {
                        break;
                    }
                }
            }
        }
        if !self.allows_variables && self.terms.has_variable(items[0]) {
            return Err("only a table, an exception or a lemma can have a variable");
        }
        Ok(items[0])
    }

    /// After an item: reads on until another one is due or no bracket is open. What a bracket held becomes one item.
    fn close_brackets(&mut self, open: &mut Vec<(Bracket, usize)>, items: &mut Vec<Term>) -> Read<()> {
        while let Some((bracket, first)) = open.last_mut() {
            let term = match bracket {
                _ if self.eat(',') => break,
                Bracket::List if self.eat('|') => {
                    *bracket = Bracket::Tail(items.len());
                    break;
                }
                Bracket::List if self.eat(']') => self.terms.list(&items[*first..], None),
                Bracket::Tail(tail) if items.len() == *tail + 1 && self.eat(']') => {
                    self.terms.list(&items[*first..*tail], Some(items[*tail]))
                }
                Bracket::Arguments(name, kind) if self.eat(')') => self.terms.build(name, *kind, &items[*first..]),
                _ => return Err("expected a comma or a closing bracket"),
            };
            items.truncate(*first);
            items.push(term);
            open.pop();
        }
        Ok(())
    }

    fn start(&mut self) -> Read<Start> {
        let term = if self.eat('$') {
            let number = self.number()?;
            *self.vocabulary.shared.get(&number).ok_or("no `let` has defined this term")?
        } else if self.eat('@') {
            self.ranged()?
        } else if self.eat('"') {
            let text = self.quoted('"')?;
            self.terms.build(&text, Kind::String, &[])
        } else if self.eat('[') {
            if !self.eat(']') {
                return Ok(Start::Open(Bracket::List));
            }
            self.terms.list(&[], None)
        } else if self.eat('(') {
            if !self.eat(')') {
                return Ok(Start::Open(Bracket::Arguments(TUPLE.into(), Kind::Name)));
            }
            self.terms.tuple(&[])
        } else if self.rest.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_digit()) {
            let value = self.rational()?;
            self.terms.number(&value).map_err(|_| "expected a number in range")?
        } else {
            return self.start_with_name();
        };
        Ok(Start::Whole(term))
    }

    /// After the `@` of `@3`, `@3+1` or `@3-2`.
    fn ranged(&mut self) -> Read<Term> {
        let range = self.number()?;
        // A sign after a space starts the next term.
        let has_offset = self.rest.starts_with('-') || self.rest.starts_with('+') && self.eat('+');
        let offset: i64 = if has_offset { self.number()? } else { 0 };
        Term::ranged(range, offset.into()).ok_or("expected a number in range")
    }

    pub fn clause(&mut self) -> Read<Vec<ClauseLiteral>> {
        self.list(|fields| fields.number().map(ClauseLiteral))
    }

    fn start_with_name(&mut self) -> Read<Start> {
        let kind = if self.eat('#') {
            Kind::Internal
        } else if self.eat('-') {
            Kind::Negated
        } else {
            Kind::Name
        };
        let name = if self.eat('\'') {
            Cow::from(self.quoted('\'')?)
        } else {
            match self.word() {
                "" => return Err("expected a term"),
                word if kind == Kind::Name
                    && word.starts_with(|letter: char| letter == '_' || letter.is_uppercase()) =>
                {
                    return Ok(Start::Whole(self.unknown(word)));
                }
                word => Cow::from(word),
            }
        };
        // A bracket after a space starts the next term.
        if self.rest.starts_with('(') && self.eat('(') {
            return Ok(Start::Open(Bracket::Arguments(name.into(), kind)));
        }
        Ok(Start::Whole(self.terms.build(&name, kind, &[])))
    }

    /// A variable, or else a parameter.
    fn unknown(&mut self, name: &str) -> Term {
        if let Some(digits) = name.strip_prefix('_')
            && let Ok(number) = digits.parse()
            && number < 1 << 24
        {
            return Term::variable(number);
        }
        let next = Term::parameter(self.vocabulary.parameters.len() as u32);
        let parameter = *self.vocabulary.parameters.entry(name.into()).or_insert(next);
        self.vocabulary.names.entry(parameter).or_insert_with(|| name.into());
        parameter
    }
}
