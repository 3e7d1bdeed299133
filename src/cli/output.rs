//! Standard output, standard error and the progress line.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;

use super::json::{ErrorRecord, LimitRecord};
use super::status::Status;
use super::wrapping::wrapped;
use crate::syntax::{Style, printable};
use crate::{Diagnostic, Error, Improvement, Phase, Progress, Verdict};

const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub fn has_colour(is_terminal: bool) -> bool {
    is_terminal
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn cost_text(costs: &[i64]) -> String {
    let values: Vec<_> = costs.iter().map(i64::to_string).collect();
    match &values[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        _ => format!("{} (highest priority first)", values.join(" ")),
    }
}

/// What standard output carries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    /// A graph or a table, and none of the usual text.
    Raw,
}

pub struct Output {
    stdout: BufWriter<Stdout>,
    pub format: Format,
    colour: bool,
    /// The width at which lines of details are broken, at the REPL on a terminal.
    pub columns: Option<usize>,
    /// The first error in writing. After one, nothing more is written.
    error: Option<io::Error>,
    /// `None` unless standard error is a terminal.
    progress_line: Option<Arc<ProgressLine>>,
}

#[derive(Default)]
struct ProgressLine {
    /// When it was last drawn, if it is on the screen.
    drawn: Mutex<Option<Duration>>,
    /// What it says about the best model so far.
    best: Mutex<String>,
}

impl ProgressLine {
    fn drawn(&self) -> MutexGuard<'_, Option<Duration>> {
        self.drawn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn best(&self) -> MutexGuard<'_, String> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&self, phase: Phase, elapsed: Duration) {
        let mut drawn = self.drawn();
        if elapsed < drawn.map_or(PROGRESS_AFTER, |last| last + PROGRESS_INTERVAL) {
            return;
        }
        let doing = match phase {
            Phase::Reading => "reading",
            Phase::Instantiating => "instantiating",
            Phase::Solving => "solving",
            Phase::Deriving => "searching for a derivation",
            Phase::Checking => "checking",
        };
        let _ = write!(io::stderr(), "\r\x1b[K{doing}{}, {:.1} s (Ctrl-C stops)", self.best(), elapsed.as_secs_f64());
        *drawn = Some(elapsed);
    }
}

impl Output {
    pub fn new(format: Format) -> Self {
        Self {
            stdout: BufWriter::new(io::stdout()),
            format,
            colour: has_colour(io::stdout().is_terminal()),
            columns: None,
            error: None,
            progress_line: io::stderr().is_terminal().then(Arc::default),
        }
    }

    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    /// Draws a progress line on a terminal, once work has gone on for a second.
    pub fn progress(&self) -> Option<Progress> {
        let line = self.progress_line.clone()?;
        Some(Progress::new(move |phase, elapsed| line.draw(phase, elapsed)))
    }

    /// Has the progress line say what the best model so far costs.
    pub fn improvement(&self) -> Option<Improvement> {
        let line = self.progress_line.clone()?;
        Some(Improvement::new(move |costs| *line.best() = format!(", the best model costs {}", cost_text(costs))))
    }

    fn clear_progress(&self) {
        if let Some(line) = &self.progress_line {
            line.best().clear();
        }
        if self.progress_line.as_ref().is_some_and(|line| line.drawn().take().is_some()) {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }

    pub fn raw(&mut self, text: &str) {
        self.clear_progress();
        if self.error.is_none() {
            self.error = self.stdout.write_all(text.as_bytes()).err();
        }
    }

    /// A line of text for people. One that is indented has details. The others, such as answers, are never broken, so that
    /// they can be copied.
    pub fn line(&mut self, text: &str) {
        if self.format == Format::Text {
            let text = printable(text);
            match self.columns.filter(|_| text.starts_with(' ')) {
                Some(columns) => self.raw(&wrapped(&text, columns)),
                None => self.raw(&text),
            }
            self.raw("\n");
        }
    }

    pub fn indented(&mut self, lines: impl IntoIterator<Item = String>) {
        for line in lines {
            self.line(&format!("  {line}"));
        }
    }

    /// A line that starts with a word in the colour of a verdict.
    pub fn headline(&mut self, verdict: Verdict, word: &str, rest: &str) {
        if self.colour && self.format == Format::Text {
            let colour = match verdict {
                Verdict::Yes => 32,
                Verdict::No => 31,
                Verdict::Unknown => 33,
            };
            self.raw(&format!("\x1b[1;{colour}m{word}\x1b[0m"));
            self.line(rest);
        } else {
            self.line(&format!("{word}{rest}"));
        }
    }

    /// A line of JSON, if that is what is asked for.
    pub fn record(&mut self, record: &impl Serialize) {
        if !self.is_json() || self.error.is_some() {
            return;
        }
        self.clear_progress();
        self.error = serde_json::to_writer(&mut self.stdout, record).err().map(io::Error::from);
        self.raw("\n");
        self.flush();
    }

    pub fn flush(&mut self) {
        self.clear_progress();
        if self.error.is_none() {
            self.error = self.stdout.flush().err();
        }
    }

    /// Whether nobody is reading any more.
    pub fn is_closed(&self) -> bool {
        self.error.is_some()
    }

    /// It is an error if output was lost, other than to a closed pipe.
    pub fn finish(&mut self) -> Result<(), Status> {
        self.flush();
        match self.error.take() {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(self.error(&format!("cannot write to standard output: {error}")))
            }
            _ => Ok(()),
        }
    }

    pub fn note(&mut self, text: &str) {
        self.flush();
        let _ = writeln!(io::stderr(), "{}", printable(text));
    }

    /// Reports an error that has no position, and gives its status.
    pub fn error(&mut self, message: &str) -> Status {
        self.diagnostics(&[Diagnostic::error(message)]);
        Status::Error
    }

    /// Reports why a call gave no result, and gives the status. `query` is the one that it was about, if any.
    pub fn fail(&mut self, error: &Error, query: Option<&str>) -> Status {
        match error {
            Error::Invalid(errors) => {
                self.diagnostics(errors);
                if let (Some(query), Some(first)) = (query, errors.first()) {
                    self.record(&ErrorRecord { query, error: first.message() });
                }
                Status::Error
            }
            Error::Limit(limit) => {
                self.headline(Verdict::Unknown, "unknown", &format!(": {limit}"));
                self.record(&LimitRecord::new(query, *limit));
                Status::Unknown
            }
            Error::Rejected(_) | Error::Conditional(_) => self.error(&error.to_string()),
        }
    }

    pub fn diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.flush();
            print_diagnostic(diagnostic);
        }
    }
}

pub fn print_diagnostic(diagnostic: &Diagnostic) {
    let style = if has_colour(io::stderr().is_terminal()) { Style::Terminal } else { Style::Plain };
    let mut text = String::new();
    let _ = diagnostic.write(&mut text, style);
    let _ = writeln!(io::stderr(), "{text}");
}
