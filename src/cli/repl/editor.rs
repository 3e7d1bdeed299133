//! Where the REPL's lines come from: an editor with history, completion and colour, or else a script.

use std::borrow::Cow;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::help::COMMANDS;
use crate::cli::output::{has_colour, print_diagnostic};
use crate::{Diagnostic, Dialect};

#[derive(Default)]
struct Helper {
    /// As `name/arity`.
    predicates: Vec<String>,
    files: FilenameCompleter,
    colour: bool,
}

pub(super) struct Lines {
    /// `None` where standard input is not a terminal.
    editor: Option<Editor<Helper, DefaultHistory>>,
    /// A line that was read in place of a reply.
    unread: Option<String>,
    /// Whether `'` opens a quoted name, rather than being a prime.
    has_quoted_names: bool,
}

/// What the user wants after an answer.
pub(super) enum Reply {
    Next,
    All,
    Stop,
}

fn history_file() -> Option<PathBuf> {
    std::env::var_os("SKEPSIS_HISTORY")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".skepsis_history")))
}

impl Lines {
    pub fn new() -> Self {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = io::stdin().is_terminal().then(|| Editor::with_config(config).ok()).flatten();
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Helper { colour: has_colour(io::stdout().is_terminal()), ..Helper::default() }));
            // There is no history on a first run.
            let _ = history_file().map(|file| editor.load_history(&file));
        }
        Self { editor, unread: None, has_quoted_names: false }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn know(&mut self, predicates: Vec<String>, dialect: Dialect) {
        self.has_quoted_names = dialect == Dialect::Prolog;
        if let Some(helper) = self.editor.as_mut().and_then(Editor::helper_mut) {
            helper.predicates = predicates;
        }
    }

    /// Saves a statement at once, since a hang-up ends the process without warning.
    fn remember(&mut self, statement: &str) {
        let Some(editor) = &mut self.editor else { return };
        // A history that cannot be saved is no reason to fail.
        let _ = editor.add_history_entry(statement);
        if let Some(file) = history_file() {
            let _ = editor.append_history(&file);
        }
    }

    /// `None` at the end of the input, and an error for Ctrl-C.
    pub fn line(&mut self, prompt: &str) -> Option<Result<String, ()>> {
        if let Some(line) = self.unread.take() {
            return Some(Ok(line));
        }
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|&length| length > 0)?;
            return Some(Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').trim_end().into()));
        };
        loop {
            match editor.readline(prompt) {
                Ok(line) => return Some(Ok(line)),
                Err(ReadlineError::Interrupted) => return Some(Err(())),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    let message = "the terminal sent a byte that is not UTF-8, so the line is dropped";
                    print_diagnostic(&Diagnostic::error(message));
                }
                Err(_) => return None,
            }
        }
    }

    /// Lines up to one that leaves nothing open. Ctrl-C drops them.
    pub fn statement(&mut self, prompt: &str) -> Option<String> {
        let Ok(mut text) = self.line(prompt)? else { return Some(String::new()) };
        while self.goes_on(&text) {
            match self.line("|  ") {
                Some(Ok(line)) if !line.trim().is_empty() => text = format!("{text}\n{line}"),
                Some(Err(())) => return Some(String::new()),
                _ => break,
            }
        }
        self.remember(text.trim());
        Some(text)
    }

    fn goes_on(&self, text: &str) -> bool {
        let mut depth = 0i64;
        let mut quote = None;
        let mut code = String::new();
        let mut characters = text.chars();
        while let Some(c) = characters.next() {
            match (quote, c) {
                (Some(_), '\\') => _ = characters.next(),
                (Some(mark), _) => quote = (c != mark).then_some(mark),
                (None, '%') => _ = characters.by_ref().find(|&c| c == '\n'),
                (None, '"') => quote = Some(c),
                (None, '\'') if self.has_quoted_names => quote = Some(c),
                (None, _) => depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c)),
            }
            if c != '%' {
                code.push(c);
            }
        }
        let code = code.trim();
        let is_file = text.starts_with(":load") || text.starts_with(":save");
        !is_file
            && !code.ends_with('.')
            && (depth > 0 || code.len() > 1 && [",", ":-", "|", ";", ":"].iter().any(|end| code.ends_with(end)))
    }

    /// After an answer: `;` for the next, `a` for all. Any other line stops the query, and is then read as usual.
    pub fn reply(&mut self) -> Reply {
        let Some(Ok(line)) = self.line("; for the next answer, a for all, Enter to stop: ") else { return Reply::Stop };
        match line.trim() {
            ";" => return Reply::Next,
            "a" if self.is_interactive() => return Reply::All,
            "" | "." => {}
            _ => self.unread = Some(line),
        }
        Reply::Stop
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        context: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line.starts_with(":save ") {
            return self.files.complete(line, position, context);
        }
        let before = &line[..position];
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let pair = |display: &str, replacement: String| Pair { display: display.into(), replacement };
        let mut pairs: Vec<_> = if &before[..start] == ":" {
            COMMANDS.iter().map(|command| pair(command.name, format!("{} ", command.name))).collect()
        } else {
            let signatures = self
                .predicates
                .iter()
                .filter_map(|signature| Some((signature, signature.trim_start_matches('-').rsplit_once('/')?)));
            signatures
                .map(|(signature, (name, arity))| {
                    pair(signature, if arity == "0" { name.into() } else { format!("{name}(") })
                })
                .collect()
        };
        pairs.retain(|pair| pair.replacement.starts_with(&before[start..]));
        Ok((start, pairs))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let mut out = String::new();
        let mut rest = line;
        while let Some(first) = rest.chars().next().filter(|_| self.colour) {
            let is_command = first == ':' && rest.len() == line.len();
            let length = match first {
                '%' => rest.len(),
                '"' => rest[1..].find('"').map_or(rest.len(), |end| end + 2),
                _ if first.is_alphanumeric() || first == '_' || is_command => rest
                    .char_indices()
                    .skip(1)
                    .find(|&(_, letter)| !letter.is_alphanumeric() && letter != '_')
                    .map_or(rest.len(), |(place, _)| place),
                _ => first.len_utf8(),
            };
            let token;
            (token, rest) = rest.split_at(length);
            let colour = match first {
                '%' => Some("2"),
                '"' | '0'..='9' => Some("32"),
                _ if is_command || matches!(token, "not" | "exists" | "forall") => Some("35"),
                _ => (first.is_uppercase() || first == '_').then_some("36"),
            };
            out += &colour.map_or(token.into(), |colour| format!("\x1b[{colour}m{token}\x1b[0m"));
        }
        if self.colour { out.into() } else { line.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.colour && kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
