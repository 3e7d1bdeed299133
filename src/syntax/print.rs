//! Terms, literals and rules in the user's own spelling. An auxiliary atom prints as the text that it stands for.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::is_name;
use super::spelling::quote;
use crate::program::{DENIAL, Dialect, Label, Literal, Piece, Program, Role};
use crate::term::{CONS, Comparison, Kind, NIL, Number, Operator, TUPLE, Term, Terms, View};

/// Ends the text of a term that was too large to print.
pub(crate) const CUT_MARK: &str = "... (cut short)";
/// A term is cut short if it prints as this many symbols more than a fixed multiple of its distinct subterms.
const SYMBOLS: usize = 1 << 20;
const KEPT_BYTES: usize = 1000;
const BRIEF_BYTES: usize = 160;
/// The priorities of an argument and of a whole clause.
const ARGUMENT: u32 = 999;
const CLAUSE: u32 = 1200;

/// The names of variables and parameters.
pub(crate) type Names = FxHashMap<Term, String>;

#[derive(Clone, Copy)]
pub(crate) struct Printer<'a> {
    pub terms: &'a Terms,
    pub program: &'a Program,
    pub dialect: Dialect,
    pub names: Option<&'a Names>,
    is_brief: bool,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Term(Term, u32),
    /// An operand of an operator, where a name that is an operator needs brackets.
    Operand(Term, u32),
    Text(&'a str),
    /// What follows an item of a list.
    Tail(Term),
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms, program: &'a Program, dialect: Dialect) -> Self {
        Self { terms, program, dialect, names: None, is_brief: false }
    }

    pub fn with_names(self, names: &'a Names) -> Self {
        Self { names: Some(names), ..self }
    }

    /// Shortens every long term, for text that is only for reading.
    pub fn brief(self) -> Self {
        Self { is_brief: true, ..self }
    }

    pub fn without_names(self) -> Self {
        Self { names: None, ..self }
    }

    pub fn term(&self, root: Term) -> String {
        let mut out = String::new();
        let mut tasks = vec![Task::Term(root, ARGUMENT)];
        let mut printed = 0;
        let mut allowed = SYMBOLS;
        while let Some(task) = tasks.pop() {
            printed += 1;
            if self.is_brief && out.len() > BRIEF_BYTES {
                return out + "...";
            }
            if printed == SYMBOLS {
                allowed += 64 * self.distinct_subterms(root);
            }
            if printed > allowed {
                out.truncate(out.floor_char_boundary(KEPT_BYTES));
                return out + CUT_MARK;
            }
            match task {
                Task::Text(text) => push_apart(&mut out, text),
                Task::Operand(term, _) if self.is_operator(term) => {
                    tasks.extend([Task::Text(")"), Task::Term(term, ARGUMENT), Task::Text("(")])
                }
                Task::Operand(term, priority) => tasks.push(Task::Term(term, priority)),
                Task::Term(term, priority) => self.open(term, priority, &mut out, &mut tasks),
                Task::Tail(tail) => match self.terms.shape(tail) {
                    Some((CONS, &[item, rest])) => {
                        tasks.extend([Task::Tail(rest), Task::Term(item, ARGUMENT), Task::Text(",")])
                    }
                    Some((NIL, [])) => out.push(']'),
                    _ => tasks.extend([Task::Text("]"), Task::Term(tail, ARGUMENT), Task::Text("|")]),
                },
            }
        }
        out
    }

    fn distinct_subterms(&self, root: Term) -> usize {
        let mut seen = FxHashSet::default();
        let mut stack = vec![root];
        while let Some(term) = stack.pop() {
            stack.extend(self.terms.arguments(term).iter().filter(|&&argument| seen.insert(argument)));
        }
        seen.len() + self.terms.arguments(root).len()
    }

    /// Prints the start of a term, and leaves the rest as tasks.
    fn open(&self, term: Term, priority: u32, out: &mut String, tasks: &mut Vec<Task<'a>>) {
        let (functor, arguments) = match self.terms.view(term) {
            View::Integer(value) if value < 0 && priority < 200 => {
                return out.extend(["(", itoa::Buffer::new().format(value), ")"]);
            }
            View::Integer(value) => return push_apart(out, itoa::Buffer::new().format(value)),
            View::Variable(number) | View::Parameter(number) => {
                return match self.names.and_then(|names| names.get(&term)) {
                    Some(name) => out.push_str(name),
                    None => _ = write!(out, "_{}{}", char::from(b'A' + (number % 26) as u8), suffix(number / 26)),
                };
            }
            View::Apply(functor, arguments) => (functor, arguments),
        };
        let name = self.terms.name(functor);
        let kind = self.terms.kind(functor);
        let is_prolog = self.dialect == Dialect::Prolog;
        let infix = self.program.operators.unchanged_infix(name).filter(|_| is_prolog && name != "|");
        let mut closer = ")";
        if kind == Kind::Negated {
            push_apart(out, "-");
        }
        match (kind, name, arguments, infix) {
            (Kind::Fraction, ..) if name.starts_with('-') && priority < 200 => return out.extend(["(", name, ")"]),
            (Kind::Fraction, ..) => return push_apart(out, name),
            (Kind::String, ..) => return quote(name, '"', self.dialect, out),
            (Kind::Internal, ..) => push_apart(out, &format!("#{name}")),
            (_, CONS, &[item, rest], _) => {
                out.push('[');
                return tasks.extend([Task::Tail(rest), Task::Term(item, ARGUMENT)]);
            }
            (_, NIL, [], _) => out.push_str(NIL),
            (Kind::Name, _, &[left, right], Some(fixity)) => {
                if fixity.priority > priority {
                    out.push('(');
                    tasks.push(Task::Text(")"));
                }
                let is_negative = self.terms.as_number(right).is_some_and(|value| value < Number::ZERO);
                let gap = Task::Text(if name.starts_with(char::is_alphabetic) || is_negative { " " } else { "" });
                tasks.extend([Task::Operand(right, fixity.right), gap, Task::Text(name), gap]);
                return tasks.push(Task::Operand(left, fixity.left));
            }
            (Kind::Name, "{}", [], _) if is_prolog => out.push_str("{}"),
            (Kind::Name, "{}", &[inner], _) if is_prolog => {
                out.push('{');
                return tasks.extend([Task::Text("}"), Task::Term(inner, CLAUSE)]);
            }
            (_, TUPLE, [], _) if !is_prolog => out.push_str("()"),
            (_, TUPLE, [_], _) if !is_prolog => closer = ",)",
            (_, TUPLE, _, _) if !is_prolog => {}
            _ if self.is_bare(name) => push_apart(out, name),
            _ => quote(name, '\'', self.dialect, out),
        }
        if !arguments.is_empty() {
            out.push('(');
            for (place, &argument) in arguments.iter().rev().enumerate() {
                tasks.extend([Task::Text(if place == 0 { closer } else { "," }), Task::Term(argument, ARGUMENT)]);
            }
        }
    }

    fn is_operator(&self, term: Term) -> bool {
        let is_operator = |name| self.program.operators.is_operator(name) || is_symbolic(name);
        self.terms.shape(term).is_some_and(|(name, arguments)| arguments.is_empty() && is_operator(name))
    }

    fn is_bare(&self, name: &str) -> bool {
        match self.dialect {
            Dialect::Asp => is_name(name, Dialect::Asp) && name != "not",
            Dialect::Prolog => is_name(name, Dialect::Prolog) || is_symbolic(name),
        }
    }

    /// The pieces with each argument filled in.
    pub fn fill(&self, pieces: &[Piece], arguments: &[Term]) -> String {
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Argument(place) => arguments.get(*place).map(|&argument| self.term(argument)).unwrap_or_default(),
        };
        pieces.iter().map(piece).collect()
    }

    pub fn atom(&self, atom: Term) -> String {
        let predicate = self.terms.predicate(atom);
        let arguments = self.terms.arguments(atom);
        match (self.program.auxiliary(predicate), arguments) {
            (Some(auxiliary), &[_, weight, rest]) if auxiliary.role == Role::Element => match self.terms.shape(rest) {
                Some((TUPLE, items)) => {
                    let tuple: Vec<_> = [weight].iter().chain(items).map(|&item| self.term(item)).collect();
                    format!("the tuple ({}) counts", tuple.join(","))
                }
                _ => {
                    "not ".repeat(self.terms.as_integer(weight).map_or(0, |nots| nots.clamp(0, 2) as usize))
                        + &self.term(rest)
                }
            },
            (Some(auxiliary), _) if auxiliary.role == Role::Complement => match self.complemented(atom) {
                Some(text) => format!("not {text}"),
                None => self.fill(&auxiliary.reading, arguments),
            },
            (Some(auxiliary), _) if auxiliary.role != Role::Library => self.fill(&auxiliary.reading, arguments),
            _ => match (self.terms.functor_of(atom).map(|f| (self.terms.kind(f), self.terms.name(f))), arguments) {
                (Some((Kind::Internal, DENIAL)), [label, ..]) => {
                    let statement = self.terms.as_integer(*label).unwrap_or_default() as u32;
                    let values: Vec<_> = arguments.iter().skip(2).map(|&value| self.term(value)).collect();
                    let values = if values.is_empty() { String::new() } else { format!(" for {}", values.join(",")) };
                    format!("<the denial at {} fires{values}>", self.place(Label { statement, part: 0 }))
                }
                (Some((Kind::Internal, "query")), _) => "the query".into(),
                _ => self.term(atom),
            },
        }
    }

    /// For an atom that stands for `not a`: the text of `a`.
    fn complemented(&self, atom: Term) -> Option<String> {
        let rule = self.program.rule(self.program.predicate(self.terms.predicate(atom))?.rules.first()?.0);
        let [Literal::Negative(inner)] = rule.body[..] else { return None };
        let values = self.terms.arguments(rule.heads[0]).iter().zip(self.terms.arguments(atom));
        let names: Names = values.map(|(&variable, &value)| (variable, self.term(value))).collect();
        Some(Printer { names: Some(&names), ..*self }.atom(inner))
    }

    pub fn literal(&self, literal: Literal) -> String {
        let is_prolog = self.dialect == Dialect::Prolog;
        match literal {
            Literal::Positive(atom) => self.atom(atom),
            Literal::Negative(atom) => {
                let text = self.atom(atom);
                let role = self.program.role(self.terms.predicate(atom));
                let compound = matches!(role, Some(Role::Formula | Role::Threshold)) && text.contains(' ');
                match text.strip_prefix("not (").and_then(|inner| inner.strip_suffix(')')) {
                    Some(inner) if inner.contains(':') => inner.into(),
                    _ if compound && !is_bracketed(&text) => format!("not ({text})"),
                    _ => format!("not {text}"),
                }
            }
            Literal::Compare(comparison, left, right) => {
                let symbol = match comparison {
                    Comparison::Unequal if is_prolog => "\\=",
                    Comparison::AtMost if is_prolog => "=<",
                    _ => comparison.symbol(),
                };
                format!("{} {symbol} {}", self.term(left), self.term(right))
            }
            Literal::Precede(comparison, left, right) => {
                let symbol = if comparison == Comparison::AtMost { "=<" } else { comparison.symbol() };
                format!("{} @{symbol} {}", self.term(left), self.term(right))
            }
            Literal::OfSort(sort, term) => format!("{}({})", sort.name(), self.term(term)),
            Literal::NotOfSort(sort, term) => format!("not {}({})", sort.name(), self.term(term)),
            Literal::Compute { operator, result, left, right } => {
                let operation = operation(operator, &self.term(left), &self.term(right), self.dialect);
                format!("{} {} {operation}", self.term(result), if is_prolog { "is" } else { "=" })
            }
            Literal::Range { value, low, high } => {
                format!("{} = {}..{}", self.term(value), self.term(low), self.term(high))
            }
            Literal::Threshold { bound, .. } => format!("the aggregate reaches {}", self.term(bound)),
            Literal::Value { value, .. } => format!("the aggregate can be {}", self.term(value)),
        }
    }

    /// `file:line`.
    pub fn place(&self, label: Label) -> String {
        self.program.span(label.statement).map_or("the query".into(), |span| {
            let source = &self.program.sources[span.source as usize];
            format!("{}:{}", source.name, source.line(span.start))
        })
    }

    /// `file:line:column`.
    pub fn position(&self, label: Label) -> String {
        self.program.span(label.statement).map_or("the query".into(), |span| {
            let source = &self.program.sources[span.source as usize];
            let (line, column) = source.position(span.start);
            format!("{}:{line}:{column}", source.name)
        })
    }

    /// The statement as the user wrote it, on one line, and shortened if it is very long.
    pub fn statement(&self, label: Label) -> String {
        let text = self.program.span(label.statement).map_or("", |span| self.program.text(span));
        let kept = &text[..text.floor_char_boundary(BRIEF_BYTES)];
        let lines: Vec<_> = kept.lines().map(str::trim).collect();
        lines.join(" ") + if kept.len() < text.len() { "..." } else { "" }
    }
}

fn is_bracketed(text: &str) -> bool {
    let mut depth = 0;
    let closer = text.bytes().position(|byte| {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        depth == 0
    });
    closer == Some(text.len() - 1)
}

/// Whether Prolog reads a run of such characters as one name.
fn is_graphic(character: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(character)
}

fn is_symbolic(name: &str) -> bool {
    !name.is_empty() && name.chars().all(is_graphic) && !name.contains('.') && !name.starts_with("/*")
}

/// Adds the text, with a space if it would run together with what is there.
fn push_apart(out: &mut String, text: &str) {
    if text.starts_with(is_graphic) && out.ends_with(is_graphic) {
        out.push(' ');
    }
    out.push_str(text);
}

fn suffix(number: u32) -> String {
    if number == 0 { String::new() } else { number.to_string() }
}

fn operation(operator: Operator, left: &str, right: &str, dialect: Dialect) -> String {
    let is_prolog = dialect == Dialect::Prolog;
    let spellings = match operator {
        Operator::Identity | Operator::Evaluate => return left.into(),
        Operator::Negate => return format!("-({left})"),
        Operator::Absolute if is_prolog => return format!("abs({left})"),
        Operator::Absolute => return format!("|{left}|"),
        Operator::Complement => return format!("{}({left})", if is_prolog { '\\' } else { '~' }),
        Operator::Min => return format!("min({left},{right})"),
        Operator::Max => return format!("max({left},{right})"),
        Operator::Gcd => return format!("gcd({left},{right})"),
        Operator::Floor => return format!("floor({left})"),
        Operator::Ceiling => return format!("ceiling({left})"),
        Operator::Truncate => return format!("truncate({left})"),
        Operator::Round => return format!("round({left})"),
        Operator::Sign => return format!("sign({left})"),
        Operator::ShiftLeft => ["<<"; 2],
        Operator::ShiftRight => [">>"; 2],
        Operator::Add => ["+"; 2],
        Operator::Subtract => ["-"; 2],
        Operator::Multiply => ["*"; 2],
        Operator::Divide => ["/", "//"],
        Operator::Remainder => ["\\", "rem"],
        Operator::FloorDivide => ["div"; 2],
        Operator::Modulo => ["mod"; 2],
        Operator::ExactDivide => ["/"; 2],
        Operator::Power | Operator::ExactPower => ["**"; 2],
        Operator::And => ["&", "/\\"],
        Operator::Or => ["?", "\\/"],
        Operator::Xor => ["^", "xor"],
    };
    format!("{left} {} {right}", spellings[usize::from(is_prolog)])
}
