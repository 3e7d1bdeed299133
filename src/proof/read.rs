//! Reads the text of a proof, a line at a time.

use std::io::BufRead;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::{ClauseLiteral, HEADER, Line, Proposition, Rejection};
use crate::budget::Budget;
use crate::calculus::{Inference, Step};
use crate::program::{Dialect, Edition, Label, Literal};
use crate::syntax::Names;
use crate::term::{Kind, TUPLE, Term, Terms};

/// A place where the text is no proof. Lines and columns count from 1.
#[derive(Debug)]
pub(crate) struct Unreadable {
    pub line: usize,
    pub column: usize,
    pub message: String,
    pub text: String,
}

pub(super) struct Reader<R> {
    input: R,
    text: String,
    number: usize,
    names: Vocabulary,
    /// The translation that the proof's version speaks of.
    pub edition: Edition,
}

/// The shared terms and the parameters since the last `query` line.
#[derive(Default)]
struct Vocabulary {
    shared: FxHashMap<u64, Term>,
    parameters: FxHashMap<String, Term>,
    names: Names,
}

impl<R> Reader<R> {
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn excerpt(&self) -> String {
        self.text.trim().chars().take(100).collect()
    }

    pub fn names(&self) -> &Names {
        &self.names.names
    }

    fn unreadable(&self, offset: usize, message: impl Into<String>) -> Rejection {
        let column = self.text.get(..offset).map_or(0, |before| before.chars().count()) + 1;
        Rejection::Unreadable(Unreadable {
            line: self.number.max(1),
            column,
            message: message.into(),
            text: self.text.trim_end().into(),
        })
    }
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Result<Self, Rejection> {
        let mut reader =
            Self { input, text: String::new(), number: 0, names: Vocabulary::default(), edition: Edition::default() };
        if !reader.advance()? {
            return Ok(reader);
        }
        reader.edition = match reader.text.trim() {
            HEADER => Edition::Second,
            "skepsis proof 1" => Edition::First,
            line if line.starts_with(HEADER.trim_end_matches(char::is_numeric)) => {
                return Err(reader.unreadable(0, "this release does not know that version of the proof format"));
            }
            _ => return Err(reader.unreadable(0, format!("expected `{HEADER}`"))),
        };
        Ok(reader)
    }

    /// Reads up to the next line that is not blank or a comment.
    fn advance(&mut self) -> Result<bool, Rejection> {
        loop {
            self.text.clear();
            let length = self.input.read_line(&mut self.text);
            self.number += usize::from(!matches!(length, Ok(0)));
            if length.map_err(|error| self.unreadable(0, error.to_string()))? == 0 {
                return Ok(false);
            }
            if self.number == 1 {
                self.text = self.text.trim_start_matches('\u{FEFF}').into();
            }
            if !matches!(self.text.trim_start().bytes().next(), None | Some(b'%')) {
                return Ok(true);
            }
        }
    }

    pub fn line(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Line>, Rejection> {
        while self.advance()? {
            budget.spend(1 + self.text.len() / 16).map_err(Rejection::Limit)?;
            let mut fields = Fields { rest: &self.text, terms, names: &mut self.names, variables: false };
            let line =
                fields.line().and_then(|line| fields.at_end().then_some(line).ok_or("expected the end of the line"));
            let offset = self.text.len() - fields.rest.len();
            if let Some(line) = line.map_err(|message| self.unreadable(offset, message))? {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }
}

type Read<T> = Result<T, &'static str>;

struct Fields<'a> {
    rest: &'a str,
    terms: &'a mut Terms,
    names: &'a mut Vocabulary,
    /// Whether the line may have variables, which are written `_0`, `_1` and so on.
    variables: bool,
}

impl<'a> Fields<'a> {
    /// `None` for a line that only names a term.
    fn line(&mut self) -> Read<Option<Line>> {
        let step = self.word();
        self.variables = matches!(step, "let" | "table" | "except");
        Ok(Some(match step {
            "let" => {
                let number = self.eat('$').then(|| self.number()).ok_or("expected `$` and a number")??;
                let term = self.term()?;
                self.names.shared.insert(number, term);
                return Ok(None);
            }
            "query" => {
                *self.names = Vocabulary::default();
                let dialect =
                    self.either(["asp", "prolog"], [Dialect::Asp, Dialect::Prolog], "expected `asp` or `prolog`")?;
                let open_universe = self.either(["closed", "open"], [false, true], "expected `closed` or `open`")?;
                Line::Query {
                    dialect,
                    open_universe,
                    text: self.eat('"').then(|| self.quoted('"')).ok_or("expected the query in quotes")??,
                }
            }
            "derivation" => Line::Derivation(self.list(Self::term)?),
            "certificate" => Line::Certificate,
            "order" => {
                let (rule, place, bound) = (self.label()?, self.number()?, self.number()?);
                Line::Order { rule, place, bound, order: self.section(Self::number)?.unwrap_or_default().into() }
            }
            "table" => Line::Table(self.atom()?, self.section(Self::atom)?.unwrap_or_default()),
            "closed" => Line::Closed,
            "fact" => Line::Fact(self.label()?, self.section(Self::term)?.unwrap_or_default()),
            "atom" => Line::Atom(Proposition(self.number()?), self.atom()?),
            "and" => Line::And(Proposition(self.number()?), self.clause()?),
            "gate" => Line::Gate(self.number()?, self.clause()?),
            "rule" => {
                let (id, clause) = (self.number()?, self.clause()?);
                let label = self.eat(':').then(|| self.label()).ok_or("expected `:` and a rule")??;
                Line::Rule(id, clause, label, self.section(Self::term)?.unwrap_or_default())
            }
            "unfounded" => {
                Line::Unfounded(self.number()?, self.clause()?, self.section(Self::atom)?.unwrap_or_default())
            }
            "clause" => Line::Clause(self.number()?, self.clause()?, self.section(Self::number)?.unwrap_or_default()),
            "forget" => Line::Forget(self.list(Self::number)?),
            "holds" => Line::Holds(self.list(Self::term)?, self.eat(':').then(|| self.number()).transpose()?),
            "shapes" => Line::Shapes(
                self.list(Self::term)?,
                self.eat(':').then(|| self.term()).ok_or("expected `:` and a parameter")??,
            ),
            "except" => Line::Except(self.list(Self::term)?),
            "answer" => Line::Answer(self.list(Self::term)?, self.section(Self::term)?),
            "at" => {
                let mut place = || self.number::<usize>()?.checked_sub(1).ok_or("places count from 1");
                let (h_goal, literal, name) = (place()?, place()?, self.word());
                Line::Step(Step { h_goal, literal, inference: self.inference(name)? })
            }
            name => Line::Step(Step { h_goal: 0, literal: 0, inference: self.inference(name)? }),
        }))
    }

    fn inference(&mut self, name: &str) -> Read<Inference> {
        Ok(match name {
            "resolution" => Inference::Resolution(self.label()?, self.section(Self::term)?),
            "hypothesis" => Inference::Hypothesis((!self.at_end()).then(|| self.literal()).transpose()?),
            "contradiction" => Inference::Contradiction(self.literal()?),
            "split" => Inference::Split(self.literal()?),
            "success" => Inference::Success,
            "evaluation" => Inference::Evaluation,
            "failure" => Inference::Failure {
                atom: self.atom()?,
                counter_support: self.section(Self::atom)?.unwrap_or_default(),
                unfounded: self.section(Self::atom)?.unwrap_or_default(),
            },
            _ => return Err("unknown step"),
        })
    }

    fn at_end(&mut self) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.is_empty() || self.rest.starts_with('%')
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let in_word = |&(at, byte): &(usize, u8)| {
            byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 128 || byte == if at == 0 { b'-' } else { b'\'' }
        };
        let word;
        (word, self.rest) = text.split_at(text.bytes().enumerate().take_while(in_word).count());
        word
    }

    fn either<T: Copy>(&mut self, words: [&str; 2], values: [T; 2], message: &'static str) -> Read<T> {
        let word = self.word();
        words.iter().position(|&other| other == word).map(|place| values[place]).ok_or(message)
    }

    fn number<T: FromStr>(&mut self) -> Read<T> {
        self.word().parse().map_err(|_| "expected a number in range")
    }

    fn label(&mut self) -> Read<Label> {
        Ok(Label { statement: self.number()?, part: if self.eat('.') { self.number()? } else { 0 } })
    }

    /// Items up to a colon or the end of the line.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        std::iter::from_fn(|| (!self.at_end() && !self.rest.starts_with(':')).then(|| item(self))).collect()
    }

    fn section<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Option<Vec<T>>> {
        self.eat(':').then(|| self.list(item)).transpose()
    }

    fn clause(&mut self) -> Read<Vec<ClauseLiteral>> {
        self.list(|fields| fields.number().map(ClauseLiteral))
    }

    fn literal(&mut self) -> Read<Literal> {
        let negative = self.rest.trim_ascii_start().strip_prefix("not ").map(|rest| self.rest = rest).is_some();
        Ok(Literal::signed(self.atom()?, !negative))
    }

    fn atom(&mut self) -> Read<Term> {
        let atom = self.term()?;
        self.terms.functor_of(atom).map(|_| atom).ok_or("expected an atom")
    }

    /// The text up to the closing mark.
    fn quoted(&mut self, mark: char) -> Read<String> {
        let (mut text, mut rest) = (String::new(), self.rest.chars());
        loop {
            match rest.next().ok_or("the quote is not closed")? {
                '\\' => text.extend(rest.next().map(|c| {
                    if c == 'n' {
                        '\n'
                    } else if c == 'r' {
                        '\r'
                    } else {
                        c
                    }
                })),
                c if c == mark => break,
                c => text.push(c),
            }
        }
        self.rest = rest.as_str();
        Ok(text)
    }

    fn term(&mut self) -> Read<Term> {
        // Each open bracket has its name, which a list lacks, and where its items begin.
        let (mut open, mut items) = (Vec::<(Option<(String, Kind)>, usize)>::new(), Vec::new());
        loop {
            match self.start()? {
                Ok(term) => items.push(term),
                Err(name) => {
                    open.push((name, items.len()));
                    continue;
                }
            }
            loop {
                let Some((name, first)) = open.last() else {
                    let is_allowed = self.variables || !self.terms.has_variable(items[0]);
                    return is_allowed.then_some(items[0]).ok_or("only a table or an exception can have a variable");
                };
                let term = match name {
                    _ if self.eat(',') => break,
                    None if self.eat('|') => {
                        open.push((Some((String::new(), Kind::String)), items.len()));
                        break;
                    }
                    Some((_, Kind::String)) if items.len() == first + 1 && self.eat(']') => {
                        open.pop();
                        let (tail, first) = (items.pop(), open[open.len() - 1].1);
                        self.terms.list(&items.split_off(first), tail)
                    }
                    None if self.eat(']') => self.terms.list(&items.split_off(*first), None),
                    Some((name, kind)) if *kind != Kind::String && self.eat(')') => {
                        self.terms.build(name, *kind, &items.split_off(*first))
                    }
                    _ => return Err("expected a comma or a closing bracket"),
                };
                open.pop();
                items.push(term);
            }
        }
    }

    /// A term without arguments, or else the name of what has been opened.
    fn start(&mut self) -> Read<Result<Term, Option<(String, Kind)>>> {
        if self.eat('$') {
            let number = self.number()?;
            return self.names.shared.get(&number).map(|&term| Ok(term)).ok_or("no `let` has defined this term");
        } else if self.eat('"') {
            let text = self.quoted('"')?;
            return Ok(Ok(self.terms.build(&text, Kind::String, &[])));
        } else if self.eat('[') {
            return Ok(if self.eat(']') { Ok(self.terms.list(&[], None)) } else { Err(None) });
        } else if self.eat('(') {
            return Ok(if self.eat(')') { Ok(self.terms.tuple(&[])) } else { Err(Some((TUPLE.into(), Kind::Name))) });
        } else if self.rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()) {
            let value = self.number()?;
            return Ok(Ok(self.terms.integer(value)));
        }
        let kind = if self.eat('#') {
            Kind::Internal
        } else if self.eat('-') {
            Kind::Negated
        } else {
            Kind::Name
        };
        let name = if self.eat('\'') {
            self.quoted('\'')?.into()
        } else {
            match self.word() {
                "" => return Err("expected a term"),
                word if kind == Kind::Name && word.starts_with(|c: char| c == '_' || c.is_uppercase()) => {
                    return Ok(Ok(self.unknown(word)));
                }
                word => std::borrow::Cow::from(word),
            }
        };
        let has_arguments = self.rest.starts_with('(') && self.eat('(');
        Ok(if has_arguments { Err(Some((name.into(), kind))) } else { Ok(self.terms.build(&name, kind, &[])) })
    }

    fn unknown(&mut self, name: &str) -> Term {
        if let Some(number) =
            name.strip_prefix('_').and_then(|digits| digits.parse().ok()).filter(|&number| number < 1 << 24)
        {
            return Term::variable(number);
        }
        let next = Term::parameter(self.names.parameters.len() as u32);
        let parameter = *self.names.parameters.entry(name.into()).or_insert(next);
        self.names.names.entry(parameter).or_insert_with(|| name.into());
        parameter
    }
}
