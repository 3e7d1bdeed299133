//! Standard output, standard error and the progress line.

use std::cell::Cell;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::rc::Rc;
use std::time::Duration;

use crate::budget::{Observer, Phase};
use crate::syntax::printable;
use crate::{Diagnostic, Verdict};

const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub fn has_colour(is_terminal: bool) -> bool {
    is_terminal
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub struct Output {
    stdout: BufWriter<Stdout>,
    pub json: bool,
    /// Set where standard output carries a graph or a table instead.
    pub is_muted: bool,
    colour: bool,
    /// The first error in writing. After one, nothing more is written.
    error: Option<io::Error>,
    /// When the progress line was last drawn, if it is on the screen.
    progress: Rc<Cell<Option<Duration>>>,
}

impl Output {
    pub fn new(json: bool) -> Self {
        let colour = has_colour(io::stdout().is_terminal());
        Self {
            stdout: BufWriter::new(io::stdout()),
            json,
            is_muted: false,
            colour,
            error: None,
            progress: Rc::default(),
        }
    }

    /// Draws a progress line on a terminal, once work has gone on for a second.
    pub fn observer(&self) -> Option<Observer> {
        let drawn = self.progress.clone();
        let draw = move |phase, elapsed: Duration| {
            if elapsed >= drawn.get().map_or(PROGRESS_AFTER, |last| last + PROGRESS_INTERVAL) {
                let doing = match phase {
                    Phase::Reading => "reading",
                    Phase::Instantiating => "instantiating",
                    Phase::Solving => "solving",
                    Phase::Deriving => "searching for a derivation",
                    Phase::Checking => "checking",
                };
                let _ = write!(io::stderr(), "\r\x1b[K{doing}, {:.1} s (Ctrl-C stops)", elapsed.as_secs_f64());
                drawn.set(Some(elapsed));
            }
        };
        io::stderr().is_terminal().then(|| Rc::new(draw) as Observer)
    }

    fn clear_progress(&self) {
        if self.progress.take().is_some() {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }

    pub fn raw(&mut self, text: &str) {
        self.clear_progress();
        if self.error.is_none() {
            self.error = self.stdout.write_all(text.as_bytes()).err();
        }
    }

    /// A line of text for people.
    pub fn line(&mut self, text: &str) {
        if !self.json && !self.is_muted {
            self.raw(&printable(text));
            self.raw("\n");
        }
    }

    pub fn indented(&mut self, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|line| self.line(&format!("  {line}")));
    }

    /// A line that starts with a word in the colour of a verdict.
    pub fn headline(&mut self, verdict: Verdict, word: &str, rest: &str) {
        if self.colour && !self.json && !self.is_muted {
            let colour = [(Verdict::Yes, 32), (Verdict::No, 31)]
                .into_iter()
                .find(|own| own.0 == verdict)
                .map_or(33, |own| own.1);
            self.raw(&format!("\x1b[1;{colour}m{word}\x1b[0m"));
            self.line(rest);
        } else {
            self.line(&format!("{word}{rest}"));
        }
    }

    pub fn record(&mut self, record: impl FnOnce() -> serde_json::Value) {
        if self.json {
            self.raw(&record().to_string());
            self.raw("\n");
            self.flush();
        }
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

    /// Gives false if output was lost, other than to a closed pipe.
    pub fn finish(&mut self) -> bool {
        self.flush();
        let lost = self.error.take().filter(|error| error.kind() != ErrorKind::BrokenPipe);
        lost.map(|error| self.error(&format!("cannot write to standard output: {error}"))).is_none()
    }

    pub fn note(&mut self, text: &str) {
        self.flush();
        let _ = writeln!(io::stderr(), "{}", printable(text));
    }

    pub fn error(&mut self, message: &str) {
        self.diagnostics(&[Diagnostic::error(message)]);
    }

    pub fn diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.flush();
            print_diagnostic(diagnostic);
        }
    }
}

pub fn print_diagnostic(diagnostic: &Diagnostic) {
    let text = if has_colour(io::stderr().is_terminal()) { coloured(diagnostic) } else { diagnostic.to_string() };
    let _ = writeln!(io::stderr(), "{text}");
}

/// The diagnostic with its severity in colour. That word follows the place, and ends at a colon.
fn coloured(diagnostic: &Diagnostic) -> String {
    let place = match diagnostic.position() {
        Some((file, line, column)) => format!("{}:{line}:{column}: ", printable(file)),
        None => String::new(),
    };
    let text = diagnostic.to_string();
    for (severity, colour) in [("error:", 31), ("warning:", 33)] {
        if let Some(rest) = text.strip_prefix(&format!("{place}{severity}")) {
            return format!("{place}\x1b[1;{colour}m{severity}\x1b[0m{rest}");
        }
    }
    text
}
