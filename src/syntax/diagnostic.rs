//! Errors and warnings, with the line that they are about. Each keeps only a short stretch of that line, and displays
//! nothing that could steer a terminal.

use std::borrow::Cow;
use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::budget::Limit;
use crate::program::{Label, Program, Query, Refusal, Rule, Source, Span};
use crate::term::Terms;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;
/// Wider than any stretch of a line is shown, so that the renderer cuts nothing more from it.
const WIDTH: usize = 32 * CONTEXT;
const NOT_CALLABLE: &str = "expected an atom or a comparison";

/// An error or a warning about the input. It displays with its position and the marked line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), place: None, help: None }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// The error for a rule that depends on something which has no meaning here. It is the query's, or a source's.
    pub(crate) fn refusing(terms: &Terms, program: &Program, rule: &Rule) -> Option<Self> {
        let refusal = program.refusal(terms, rule)?;
        let mut error = Self::refusal(refusal);
        if let Some(span) = program.span(rule.label.statement) {
            let source = &program.sources[span.source as usize];
            let place = format!("{}:{}", source.name, source.line(span.start));
            error.message +=
                &format!(", and the rule at {place}, which could make the program inconsistent, reaches it");
        }
        Some(error.at(&program.sources[refusal.span.source as usize], refusal.span))
    }

    pub(super) fn refusal(refusal: &Refusal) -> Self {
        Self { help: refusal.help.clone(), ..Self::error(&refusal.message) }
    }

    pub(super) fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub(super) fn into_refusal(self, span: Span) -> Refusal {
        Refusal { span, message: self.message, help: self.help }
    }

    pub(crate) fn at(mut self, source: &Source, span: Span) -> Self {
        let (line, column) = source.position(span.start);
        let (head, tail) = source.text.split_at(span.start as usize);
        let before: Vec<_> = head.chars().rev().take_while(|&c| c != '\n').take(CONTEXT).collect();
        let rest: String = tail.chars().take_while(|&c| c != '\n').take(2 * CONTEXT).collect();
        let (marked, after) = rest.split_at(rest.len().min((span.end - span.start) as usize));
        let before = if column > CONTEXT + 1 { "..." } else { "" }.chars().chain(before.into_iter().rev()).collect();
        let file = source.name.clone();
        self.place = Some(Box::new(Place { file, line, column, before, marked: marked.into(), after: after.into() }));
        self
    }

    /// Places it in a file of which only this line is at hand.
    pub(crate) fn at_line(self, file: &str, line: usize, column: usize, text: &str) -> Self {
        let start = text.char_indices().nth(column - 1).map_or(text.len(), |found| found.0) as u32;
        let mut placed = self
            .at(&Source::new(file.into(), text.to_owned(), Default::default()), Span { source: 0, start, end: start });
        if let Some(place) = &mut placed.place {
            place.line = line;
        }
        placed
    }

    /// Places it at the statement that a rule comes from, which can be the query.
    pub(crate) fn at_statement(self, program: &Program, label: Label, query: &Query) -> Self {
        match program.span(label.statement) {
            Some(span) => self.at(&program.sources[span.source as usize], span),
            None => self.at(
                &Source::query(&query.text, query.dialect),
                Span { source: 0, start: 0, end: query.text.len() as u32 },
            ),
        }
    }

    /// If it lies after so many lines of this file, counts its line from there.
    pub(crate) fn skip_lines(&mut self, file: &str, lines: usize) {
        if let Some(place) = self.place.as_mut().filter(|place| place.file == file && place.line > lines) {
            place.line -= lines;
        }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// What is wrong, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, line and column that it is about. Lines and columns count from 1.
    pub fn position(&self) -> Option<(&str, usize, usize)> {
        self.place.as_ref().map(|place| (place.file.as_str(), place.line, place.column))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, Style::Plain)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    /// With the word `error` or `warning` in colour.
    Terminal,
}

impl Diagnostic {
    pub(crate) fn write(&self, out: &mut dyn fmt::Write, style: Style) -> fmt::Result {
        if let Some((file, line, column)) = self.position() {
            write!(out, "{}:{line}:{column}: ", printable(file))?;
        }
        let (severity, colour) = match self.severity {
            Severity::Error => ("error:", 31),
            Severity::Warning => ("warning:", 33),
        };
        if style == Style::Terminal {
            write!(out, "\x1b[1;{colour}m{severity}\x1b[0m")?;
        } else {
            out.write_str(severity)?;
        }
        write!(out, " {}", printable(&self.message))?;
        if let Some(place) = &self.place {
            // The first row of a snippet is an empty margin.
            for row in place.snippet().lines().skip(1) {
                write!(out, "\n {row}")?;
            }
        }
        if let Some(help) = &self.help {
            write!(out, "\n help: {}", printable(help))?;
        }
        Ok(())
    }
}

impl Place {
    /// The line with its number, and the marks under it.
    fn snippet(&self) -> String {
        let [before, marked, after] = [&self.before, &self.marked, &self.after].map(|text| printable(text));
        let line = format!("{before}{marked}{after}");
        let marks = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
        let snippet = Snippet::source(line).line_start(self.line).annotation(marks);
        Renderer::plain().term_width(WIDTH).render(&[Group::with_level(Level::ERROR).element(snippet)])
    }
}

/// The text with its control characters spelt out, so that it cannot steer a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

/// Why input was not read.
#[derive(Debug)]
pub(crate) enum Failure {
    Invalid(Vec<Diagnostic>),
    Limit(Limit),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}

/// A mistake in a statement, before the line that it is on has been looked up.
#[derive(Debug)]
pub(super) enum Mistake {
    At(Span, Diagnostic),
    Limit(Limit),
}

impl From<Limit> for Mistake {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Refusal> for Mistake {
    fn from(refusal: Refusal) -> Self {
        Self::At(refusal.span, Diagnostic::refusal(&refusal))
    }
}

impl Mistake {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self::At(span, Diagnostic::error(message))
    }

    pub fn with_help(span: Span, message: impl Into<String>, help: &str) -> Self {
        Self::At(span, Diagnostic::error(message).help(help))
    }

    pub fn not_callable(span: Span) -> Self {
        Self::new(span, NOT_CALLABLE)
    }

    /// A variable that stands where an atom must.
    pub fn variable_as_atom(span: Span) -> Self {
        Self::with_help(span, NOT_CALLABLE, "this is a variable; a predicate starts with a small letter")
    }

    /// A construct that would change the program's meaning, with what to write instead.
    pub fn unsupported(span: Span, what: &str, instead: &str) -> Self {
        Self::with_help(span, format!("{what} is not supported"), instead)
    }

    pub fn locate(self, source: &Source) -> Failure {
        match self {
            Self::At(span, diagnostic) => diagnostic.at(source, span).into(),
            Self::Limit(limit) => limit.into(),
        }
    }
}

pub(super) type Parsed<T> = Result<T, Mistake>;
