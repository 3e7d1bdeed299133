//! The words and terms of a proof's text. A large term is named once by `let`, so the text is linear in the work.

use std::fmt::{Display, Write};
use std::num::NonZeroU32;

use smallvec::{SmallVec, smallvec};

use super::propositions::ClauseLiteral;
use crate::program::Literal;
use crate::syntax::Names;
use crate::term::{CONS, Functor, Kind, NIL, TUPLE, Term, Terms, View};

/// A term of up to this many symbols is written out wherever it occurs.
const SPELT_OUT: u32 = 16;

#[derive(Default)]
pub(crate) struct Writer {
    text: String,
    /// The line being written, which comes after the `let` lines that it needs.
    line: String,
    /// The number that `let` has given each term, by the term's node. A hash table would miss the cache on long lists.
    shared: Vec<Option<NonZeroU32>>,
    shared_count: u32,
    /// Names for parameters. Those in one case must differ, and none may be `P` and digits.
    pub names: Names,
}

impl Writer {
    /// Adds a line as it is.
    pub fn verbatim(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    /// The text since the last call.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    pub(super) fn end_line(&mut self) {
        self.text.push_str(&self.line[1..]);
        self.text.push('\n');
        self.line.clear();
    }

    /// A query's text, after which no earlier term has a name.
    pub(super) fn query_text(&mut self, text: &str) -> &mut Self {
        self.shared.clear();
        self.shared_count = 0;
        self.line.push(' ');
        quote(text, '"', &mut self.line);
        self
    }

    pub(super) fn word(&mut self, word: impl Display) -> &mut Self {
        let _ = write!(self.line, " {word}");
        self
    }

    pub(super) fn attach(&mut self, mark: &str) {
        self.line.push_str(mark);
    }

    /// Some term with this function symbol.
    pub(super) fn sample(&mut self, terms: &Terms, function: Functor) -> &mut Self {
        let mut line = std::mem::take(&mut self.line) + " ";
        self.spell_application(terms, function, &vec![Term::variable(0); terms.arity(function)], &mut line);
        self.line = line;
        self
    }

    pub(super) fn numbers<T: itoa::Integer>(&mut self, numbers: &[T]) -> &mut Self {
        for &number in numbers {
            self.line.push(' ');
            self.line.push_str(itoa::Buffer::new().format(number));
        }
        self
    }

    pub(super) fn clause(&mut self, literals: &[ClauseLiteral]) -> &mut Self {
        for &ClauseLiteral(number) in literals {
            self.numbers(&[number]);
        }
        self
    }

    pub(super) fn literal(&mut self, terms: &Terms, literal: Literal) -> &mut Self {
        if let Literal::Negative(_) = literal {
            self.word("not");
        }
        self.terms(terms, &literal.terms())
    }

    pub(super) fn section(&mut self, terms: &Terms, items: &[Term]) -> &mut Self {
        if items.is_empty() { self } else { self.word(":").terms(terms, items) }
    }

    pub(super) fn terms(&mut self, terms: &Terms, items: &[Term]) -> &mut Self {
        let mut line = std::mem::take(&mut self.line);
        for &item in items {
            if self.number(item).is_none() {
                for &argument in terms.arguments(item) {
                    self.share(terms, argument);
                }
            }
            line.push(' ');
            self.spell(terms, item, &mut line);
        }
        self.line = line;
        self
    }

    fn needs_name(&self, terms: &Terms, term: Term) -> bool {
        self.number(term).is_none() && terms.weight(term) > SPELT_OUT && !terms.arguments(term).is_empty()
    }

    fn number(&self, term: Term) -> Option<u32> {
        Some((*self.shared.get(term.node()?)?)?.get())
    }

    /// Names the term and its subterms, where they are large. Each is named after its arguments.
    fn share(&mut self, terms: &Terms, root: Term) {
        enum Visit {
            Enter(Term),
            Leave(Term),
        }
        if !self.needs_name(terms, root) {
            return;
        }
        let mut stack: SmallVec<[Visit; 16]> = smallvec![Visit::Enter(root)];
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Enter(term) if self.needs_name(terms, term) => {
                    stack.push(Visit::Leave(term));
                    stack.extend(terms.arguments(term).iter().copied().map(Visit::Enter));
                }
                Visit::Enter(_) => {}
                Visit::Leave(term) => self.write_let(terms, term),
            }
        }
    }

    fn write_let(&mut self, terms: &Terms, term: Term) {
        let Some(node) = term.node() else { return };
        self.shared_count += 1;
        let mut text = std::mem::take(&mut self.text);
        text.extend(["let $", itoa::Buffer::new().format(self.shared_count), " "]);
        self.spell(terms, term, &mut text);
        self.text = text + "\n";
        self.shared.resize(self.shared.len().max(node + 1), None);
        self.shared[node] = NonZeroU32::new(self.shared_count);
    }

    /// The recursion is shallow, because every large argument has a name.
    fn spell(&self, terms: &Terms, term: Term, out: &mut String) {
        if let Some(number) = self.number(term) {
            out.push('$');
            return out.push_str(itoa::Buffer::new().format(number));
        }
        match terms.view(term) {
            View::Integer(value) => out.push_str(itoa::Buffer::new().format(value)),
            View::Parameter(_) if let Some((range, offset)) = term.as_ranged() => {
                _ = if offset == 0 { write!(out, "@{range}") } else { write!(out, "@{range}{offset:+}") }
            }
            View::Parameter(_) if let Some(name) = self.names.get(&term) => out.push_str(name),
            View::Parameter(number) => out.extend(["P", itoa::Buffer::new().format(number)]),
            View::Variable(number) => out.extend(["_", itoa::Buffer::new().format(number)]),
            View::Apply(functor, arguments) => self.spell_application(terms, functor, arguments, out),
        }
    }

    fn spell_application(&self, terms: &Terms, functor: Functor, arguments: &[Term], out: &mut String) {
        let name = terms.name(functor);
        let [opener, separator, closer] = match (terms.kind(functor), name, arguments.len()) {
            (Kind::String, ..) => return quote(name, '"', out),
            (Kind::Fraction, ..) => return out.push_str(name),
            (Kind::Name, CONS, 2) => ['[', '|', ']'],
            (Kind::Name, NIL, 0) => return out.push_str(NIL),
            (Kind::Name, TUPLE, 0) => return out.push_str("()"),
            (Kind::Name, TUPLE, _) => ['(', ',', ')'],
            (kind, ..) => {
                spell_name(kind, name, out);
                ['(', ',', ')']
            }
        };
        for (place, &argument) in arguments.iter().enumerate() {
            out.push(if place == 0 { opener } else { separator });
            self.spell(terms, argument, out);
        }
        if !arguments.is_empty() {
            out.push(closer);
        }
    }
}

fn spell_name(kind: Kind, name: &str, out: &mut String) {
    match kind {
        Kind::Internal => out.push('#'),
        Kind::Negated => out.push('-'),
        _ => {}
    }
    let is_word = name.starts_with(|letter: char| letter.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte));
    if is_word && name != "not" { out.push_str(name) } else { quote(name, '\'', out) }
}

fn quote(text: &str, mark: char, out: &mut String) {
    out.push(mark);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            _ if c == mark || c == '\\' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out.push(mark);
}
