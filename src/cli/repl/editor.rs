//! Where the REPL's lines come from: an editor with history, completion and colour, or else a script.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor, Event, EventHandler};

use super::completion::Helper;
use super::reply::{Reply, ReplyKeys};
use super::tokens::{Class, Token, tokens};
use crate::cli::output::{has_colour, print_diagnostic};
use crate::{Diagnostic, Dialect};

const PROMPT: &str = "?- ";
const REPLY_PROMPT: &str = "; for the next answer, a for all, Enter to stop: ";
const ERASE_LAST_LINE: &str = "\x1b[A\r\x1b[K";
/// A line that ends in one of these goes on.
const CONNECTIVES: &[&str] = &[",", ":-", "|", ";", ":"];

pub(super) struct Lines {
    /// `None` where standard input is not a terminal.
    editor: Option<Editor<Helper, DefaultHistory>>,
    reply_keys: ReplyKeys,
    /// A line that was read in place of a reply, and the further statements of a paste.
    unread: VecDeque<String>,
    dialect: Dialect,
}

fn history_file() -> Option<PathBuf> {
    std::env::var_os("SKEPSIS_HISTORY")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".skepsis_history")))
}

/// A terminal can hand over a paste as one line. It is cut after each line that ends in a full stop.
fn pasted_statements(text: &str) -> VecDeque<String> {
    text.split_inclusive(".\n").map(|statement| statement.trim_matches('\n').into()).collect()
}

impl Lines {
    pub fn new() -> Self {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = io::stdin().is_terminal().then(|| Editor::with_config(config).ok()).flatten();
        let reply_keys = ReplyKeys::default();
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Helper::new(has_colour(io::stdout().is_terminal()))));
            editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(reply_keys.clone())));
            // There is no history on a first run.
            let _ = history_file().map(|file| editor.load_history(&file));
        }
        Self { editor, reply_keys, unread: VecDeque::new(), dialect: Dialect::default() }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// The width of the terminal, if the output goes to one.
    pub fn columns(&mut self) -> Option<usize> {
        let (columns, _) = self.editor.as_mut().filter(|_| io::stdout().is_terminal())?.dimensions()?;
        Some(columns.into())
    }

    pub fn know(&mut self, predicates: Vec<String>, dialect: Dialect) {
        self.dialect = dialect;
        if let Some(helper) = self.editor.as_mut().and_then(Editor::helper_mut) {
            helper.predicates = predicates;
            helper.dialect = dialect;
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
        if let Some(line) = self.unread.pop_front() {
            return Some(Ok(line));
        }
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|&length| length > 0)?;
            return Some(Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').trim_end().into()));
        };
        loop {
            match editor.readline(prompt) {
                Ok(text) => {
                    self.unread = pasted_statements(&text);
                    return Some(Ok(self.unread.pop_front().unwrap_or_default()));
                }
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
    pub fn statement(&mut self) -> Option<String> {
        let Ok(mut text) = self.line(PROMPT)? else { return Some(String::new()) };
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
        if text.starts_with(":load") || text.starts_with(":save") {
            return false;
        }
        let mut tokens = tokens(text, self.dialect);
        tokens.retain(|token| !token.is_blank());
        let depth: isize = tokens.iter().map(Token::change_of_depth).sum();
        match &tokens[..] {
            [.., last] if last.text.ends_with('.') => false,
            [_, .., last] if last.class == Class::Symbol && CONNECTIVES.contains(&last.text) => true,
            _ => depth > 0 || text.trim() == ":-",
        }
    }

    /// After an answer. On a terminal one key is enough. Any other line stops the query, and is then read as usual.
    pub fn reply(&mut self) -> Reply {
        if !self.unread.is_empty() {
            return Reply::Stop;
        }
        self.reply_keys.expect();
        let line = self.line(REPLY_PROMPT);
        if let Some(reply) = self.reply_keys.take() {
            self.replace_reply_prompt("");
            return reply;
        }
        let Some(Ok(line)) = line else { return Reply::Stop };
        match line.trim() {
            ";" => return Reply::Next,
            "a" if self.is_interactive() => return Reply::All,
            "" | "." => {}
            _ => {
                self.replace_reply_prompt(&line);
                self.unread.push_front(line);
            }
        }
        Reply::Stop
    }

    /// Takes the prompt off the screen, unless it has run over into a second row. What was typed after it stays.
    fn replace_reply_prompt(&mut self, typed: &str) {
        let fits = self.columns().is_some_and(|columns| REPLY_PROMPT.len() + typed.len() < columns);
        let can_erase = std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        if fits && can_erase && self.unread.is_empty() && !typed.contains(char::is_control) {
            let echo = if typed.is_empty() { String::new() } else { format!("{PROMPT}{typed}\n") };
            let _ = write!(io::stdout(), "{ERASE_LAST_LINE}{echo}");
        }
    }
}
