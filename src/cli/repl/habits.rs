//! The goals that are commands at a Prolog top level, such as `[file].` and `listing.` Where the program has a predicate
//! of that name and arity, the goal is a query like any other.

use std::path::{Path, PathBuf};

use super::help::print_help;
use super::state::Repl;
use super::tokens::{Class, Token, tokens};
use crate::cli::status::Status;
use crate::{Dialect, Program};

/// What is tried after a file's name that is not there as it stands.
const EXTENSIONS: [&str; 3] = ["pl", "lp", "pro"];

pub(super) enum Habit<'a> {
    Halt,
    Work(Work<'a>),
}

pub(super) enum Work<'a> {
    Consult(Vec<&'a str>),
    /// With the whole goal.
    UseModule(&'a str),
    Make,
    /// With a predicate's name, or nothing for all.
    Listing(&'a str),
    Assert(&'a str),
    Retract(&'a str),
    Trace,
    NoTrace,
    Help,
}

/// What stands in a pair of brackets that is all of the text.
struct Bracketed<'a> {
    opening: &'a str,
    /// As the commas part it.
    items: Vec<&'a str>,
    inside: &'a str,
}

impl<'a> Bracketed<'a> {
    fn of(text: &'a str, dialect: Dialect) -> Option<Self> {
        let tokens = tokens(text, dialect);
        let [opening, inner @ .., closing] = &tokens[..] else { return None };
        let mut items = Vec::new();
        let mut start = opening.end();
        let mut depth = 0;
        for token in inner {
            depth += token.change_of_depth();
            if depth < 0 {
                return None;
            }
            if depth == 0 && token.text == "," {
                items.push(text[start..token.start].trim());
                start = token.end();
            }
        }
        items.push(text[start..closing.start].trim());
        let is_whole = opening.class == Class::Opening && closing.class == Class::Closing && depth == 0;
        is_whole.then(|| Self { opening: opening.text, items, inside: text[opening.end()..closing.start].trim() })
    }
}

/// The line without a `?-` before it, and without a full stop or a comment after it.
fn goal(line: &str, dialect: Dialect) -> &str {
    let tokens = tokens(line, dialect);
    let is_part = |token: &&Token<'_>| !token.is_blank() && !matches!(token.text, "?-" | ".");
    let start = tokens.iter().find(is_part).map_or(0, |token| token.start);
    let end = tokens.iter().rfind(is_part).map_or(0, Token::end);
    &line[start..end]
}

/// The items of a list, or else the text as the only one.
fn files(text: &str, dialect: Dialect) -> Vec<&str> {
    Bracketed::of(text, dialect).filter(|list| list.opening == "[").map_or_else(|| vec![text], |list| list.items)
}

fn without_brackets(text: &str, dialect: Dialect) -> &str {
    Bracketed::of(text, dialect).filter(|pair| pair.opening == "(").map_or(text, |pair| pair.inside)
}

impl<'a> Habit<'a> {
    pub fn of(line: &'a str, program: &Program) -> Option<Self> {
        let dialect = program.dialect();
        let goal = goal(line, dialect);
        if let Some(list) = Bracketed::of(goal, dialect).filter(|list| list.opening == "[" && !list.inside.is_empty()) {
            return Some(Self::Work(Work::Consult(list.items)));
        }
        let (name, rest) = goal.split_at(goal.find('(').unwrap_or(goal.len()));
        let arguments = if rest.is_empty() { Vec::new() } else { Bracketed::of(rest, dialect)?.items };
        let habit = match (name, &arguments[..]) {
            ("halt", []) => Self::Halt,
            ("consult" | "ensure_loaded", [argument]) => Self::Work(Work::Consult(files(argument, dialect))),
            ("use_module", [_] | [_, _]) if dialect == Dialect::Prolog => Self::Work(Work::UseModule(goal)),
            ("make", []) => Self::Work(Work::Make),
            ("listing", []) => Self::Work(Work::Listing("")),
            ("listing", [predicate]) => Self::Work(Work::Listing(predicate)),
            ("assert" | "asserta" | "assertz", [clause]) => Self::Work(Work::Assert(without_brackets(clause, dialect))),
            ("retract", [clause]) => Self::Work(Work::Retract(without_brackets(clause, dialect))),
            ("trace", []) => Self::Work(Work::Trace),
            ("notrace", []) => Self::Work(Work::NoTrace),
            ("help", [] | [_]) => Self::Work(Work::Help),
            _ => return None,
        };
        let is_defined = program.predicates().contains(&format!("{name}/{}", arguments.len()));
        (!is_defined).then_some(habit)
    }
}

/// The file that a term such as `family`, `rules/family` or `'~/My rules.pl'` stands for.
fn path(term: &str) -> PathBuf {
    let name = term.trim_matches(['\'', '"']);
    let at_home = name.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    let path = at_home.unwrap_or_else(|| name.into());
    let is_there = |path: &Path| path.exists() && !path.is_dir();
    if is_there(&path) {
        return path;
    }
    EXTENSIONS.iter().map(|extension| path.with_added_extension(extension)).find(|path| is_there(path)).unwrap_or(path)
}

impl Repl<'_> {
    pub fn do_as_in_prolog(&mut self, work: Work<'_>) -> Result<(), Status> {
        match work {
            Work::Consult(files) if files == ["user"] => self.consult_user().map(|()| self.announce())?,
            Work::Consult(files) => self.consult(&files)?,
            Work::UseModule(goal) => self.add(&format!(":- {goal}")).map(|()| self.announce())?,
            Work::Make => self.load_and_announce(&[])?,
            Work::Listing(predicate) => self.list_definition(predicate),
            Work::Assert(clause) => self.add(clause).map(|()| self.announce())?,
            Work::Retract(clause) => self.retract(clause).map(|()| self.announce())?,
            Work::Trace => self.set("trace", "on")?,
            Work::NoTrace => self.set("trace", "off")?,
            Work::Help => print_help(&mut self.session.out),
        }
        Ok(())
    }

    fn consult(&mut self, files: &[&str]) -> Result<(), Status> {
        let (libraries, files): (Vec<_>, Vec<_>) = files.iter().copied().partition(|file| file.starts_with("library("));
        let paths: Vec<_> = files.into_iter().map(path).collect();
        self.load_and_announce(&paths)?;
        libraries.into_iter().try_for_each(|library| self.add(&format!(":- use_module({library})")))
    }

    /// Adds the lines up to the end of the input. Ctrl-C drops them.
    fn consult_user(&mut self) -> Result<(), Status> {
        if self.lines.is_interactive() {
            self.session.out.line("Type statements, and then Ctrl-D.");
            self.session.out.flush();
        }
        let mut text = String::new();
        while let Some(line) = self.lines.line("|: ") {
            match line {
                Ok(line) if line.trim() == "end_of_file." => break,
                Ok(line) => text.extend([&line, "\n"]),
                Err(()) => return Ok(()),
            }
        }
        self.add_text(&text)
    }
}
